"""Putting the add-in where Excel loads it, taking it away, and finding why it may not work."""

from pathlib import Path

from xlhydro.errors import Fault
from xlhydro.hosts.excel.add_in import build_add_in, read_stamp, stamp
from xlhydro.hosts.excel.vba_modules import MAC_SCRIPT, apple_script, library_path, windowless
from xlhydro.hosts.file import write_whole
from xlhydro.hosts.machine import Machine
from xlhydro.locale import Locale, languages
from xlhydro.workbooks.macros import EXCEL_ADD_IN
from xlhydro.workbooks.messages import NOWHERE, Log

NAME = "Excel"

_MAC_STARTUP = "UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
_STORE_PACKAGE = "Microsoft.Office.Desktop_8wekyb3d8bbwe"
_SOFTWARE = ("SOFTWARE\\Policies\\Microsoft", "SOFTWARE\\Microsoft")
_DEFENDER_RULES = "Windows Defender\\Windows Defender Exploit Guard\\ASR\\Rules"
_NO_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_EXCEL_SECURITY = "Office\\16.0\\Excel\\Security"


def is_present(machine: Machine) -> bool:
    """Whether Excel is on the machine."""
    if machine.system == "darwin":
        return (machine.root / "Applications/Microsoft Excel.app").exists()
    is_registered = machine.registry("HKEY_CLASSES_ROOT\\Excel.Application\\CurVer", "")
    return machine.system == "win32" and bool(is_registered or _is_from_store(machine))


def packages(machine: Machine, locale: Locale) -> dict[str, bytes]:
    """The files to install, by name."""
    script = {MAC_SCRIPT: apple_script(machine, locale)} if machine.system == "darwin" else {}
    return {EXCEL_ADD_IN: build_add_in(machine, locale), **script}


def install(machine: Machine, locale: Locale, log: Log) -> None:
    """Put the add-in in Excel's start-up folder, in place of an earlier one."""
    places = _own_places(machine)
    for name, content in packages(machine, locale).items():
        write_whole(places[name], content, with_folders=True)
    log.add("info", "installed", NOWHERE, program=NAME)


def uninstall(machine: Machine, log: Log) -> None:
    """Delete the add-in."""
    found = [path for path in _own_places(machine).values() if path.exists()]
    for path in found:
        try:
            path.unlink()
        except OSError as error:
            raise Fault("cannot_remove", path=str(path), reason=error.strerror) from error
    log.add("info", "uninstalled" if found else "nothing_to_uninstall", NOWHERE, program=NAME)


def diagnose(machine: Machine, log: Log) -> None:
    """Check the installed add-in, and what is known to stop xlwings."""
    places = _own_places(machine)
    if all(path.exists() for path in places.values()):
        _check_stamp(machine, places[EXCEL_ADD_IN], log)
    else:
        log.add("error", "not_installed", NOWHERE, program=NAME)
    if machine.system == "darwin":
        log.add("info", "excel_for_mac", NOWHERE)
    else:
        _check_paths(machine, log)
        _check_policies(machine, log)


def _own_places(machine: Machine) -> dict[str, Path]:
    """Where each file goes. An add-in of the same name that is not ours is refused."""
    if machine.system == "darwin":
        library = machine.home / "Library"
        places = {
            EXCEL_ADD_IN: library / "Group Containers" / _MAC_STARTUP / EXCEL_ADD_IN,
            MAC_SCRIPT: library / "Application Scripts/com.microsoft.Excel" / MAC_SCRIPT,
        }
    else:
        roaming = Path(machine.environment.get("APPDATA", machine.home / "AppData/Roaming"))
        places = {EXCEL_ADD_IN: roaming / "Microsoft/Excel/XLSTART" / EXCEL_ADD_IN}
    add_in = places[EXCEL_ADD_IN]
    if add_in.exists() and read_stamp(add_in.read_bytes()) is None:
        raise Fault("foreign_add_in", path=str(add_in))
    return places


def _check_stamp(machine: Machine, add_in: Path, log: Log) -> None:
    built = read_stamp(add_in.read_bytes()) or {}
    language = built["language"] if built["language"] in languages() else languages()[0]
    present = stamp(machine, Locale(language))
    if built == present:
        log.add("info", "up_to_date", NOWHERE, program=NAME)
    elif built["python"] != present["python"]:
        log.add("error", "other_python", NOWHERE, path=built["python"])
    elif built["xlwings"] != present["xlwings"]:
        log.add("error", "other_xlwings", NOWHERE, old=built["xlwings"], new=present["xlwings"])
    else:
        log.add("error", "out_of_date", NOWHERE, program=NAME)


def _check_paths(machine: Machine, log: Log) -> None:
    for needed in (windowless(machine), library_path(machine, 32), library_path(machine, 64)):
        if not Path(needed).exists():
            log.add("error", "missing_file", NOWHERE, path=str(needed))
    path = str(machine.interpreter)
    # xlwings' library passes the path in the system's code page, and expands $(...) in it.
    is_lossy = path.encode(machine.code_page, "replace").decode(machine.code_page) != path
    if is_lossy or "$(" in path or path.count("%") > 1:
        log.add("error", "awkward_path", NOWHERE, path=path)
    if any(part.lower().startswith("onedrive") for part in machine.interpreter.parts):
        log.add("warning", "python_in_onedrive", NOWHERE, path=path)


def _check_policies(machine: Machine, log: Log) -> None:
    def is_on(hive: str, key: str, name: str) -> bool:
        return any(machine.registry(f"{hive}\\{s}\\{key}", name) in (1, "1") for s in _SOFTWARE)

    if _is_from_store(machine):
        log.add("warning", "excel_from_store", NOWHERE)
    if is_on("HKEY_LOCAL_MACHINE", _DEFENDER_RULES, _NO_CHILD_PROCESSES):
        log.add("error", "child_processes_blocked", NOWHERE)
    barring = ("DisableAllAddins", "RequireAddinSig")
    if any(is_on("HKEY_CURRENT_USER", _EXCEL_SECURITY, name) for name in barring):
        log.add("error", "add_ins_barred", NOWHERE)


def _is_from_store(machine: Machine) -> bool:
    local = Path(machine.environment.get("LOCALAPPDATA", machine.home / "AppData/Local"))
    return (local / "Packages" / _STORE_PACKAGE).exists()
