"""The folder that the installer unpacks: a private Windows Python with xlhydro in it."""

import re
import shutil
import tempfile
import zipfile
from pathlib import Path, PurePosixPath

from tools.installer import HERE, pins
from tools.installer.manual import write_manual
from tools.installer.pruning import is_unused

_PACKAGES = "Lib/site-packages"
# With this list in a ._pth file, Python ignores the packages and settings of any other Python.
_IMPORT_PATH = ("DLLs", "Lib", _PACKAGES, f"{_PACKAGES}/win32", f"{_PACKAGES}/win32/lib")
# Windows looks for DLLs beside python.exe.
_DLL_FOLDERS = ("Library/bin", f"{_PACKAGES}/pywin32_system32")
_LICENCE_NAME = re.compile(r"(LICEN[CS]E|COPYING|NOTICE)(?!.*\.py$)", re.IGNORECASE)


def stage(folder: Path) -> None:
    """Fill a new folder with all that is installed. It needs neither Wine nor NSIS."""
    pins.fetch()
    for pin in pins.read_pins("runtime"):
        _add_conda_package(pin, folder)
    for pin in pins.read_pins("wheels"):
        _add_wheel(pin.path, folder)
    with tempfile.TemporaryDirectory() as scratch:
        pins.run_module("hatchling", "build", "--target=wheel", f"--directory={scratch}")
        _add_wheel(next(Path(scratch).glob("*.whl")), folder)
    write_manual(folder / "manual")
    shutil.copy(HERE / "add_in_step.py", folder)
    path_file = folder / f"python{pins.PYTHON_VERSION.replace('.', '')}._pth"
    _write_lines(path_file, [entry.replace("/", "\\") for entry in _IMPORT_PATH])
    _write_lines(folder / "xlhydro.cmd", ['@"%~dp0python.exe" -m xlhydro %*'])


def _add_conda_package(pin: pins.Pin, folder: Path) -> None:
    from rattler.package_streaming import extract

    with tempfile.TemporaryDirectory() as scratch:
        unpacked = Path(scratch)
        extract(pin.path, unpacked)
        licences = folder / "licences" / pin.name
        if pin.name == "libsqlite":
            # Its package has no licence file.
            _write(licences / "NOTICE.txt", b"SQLite is in the public domain.\r\n")
        else:
            shutil.copytree(unpacked / "info/licenses", licences)
        shutil.rmtree(unpacked / "info")
        for path in unpacked.rglob("*"):
            place = _place_of(PurePosixPath(path.relative_to(unpacked).as_posix()))
            if path.is_file() and not is_unused(place):
                _write(folder / place, path.read_bytes())


def _add_wheel(wheel: Path, folder: Path) -> None:
    licences = folder / "licences" / wheel.name.split("-")[0]
    with zipfile.ZipFile(wheel) as archive:
        for member in archive.infolist():
            path = PurePosixPath(member.filename)
            top, *inner = path.parts
            if not top.endswith(".data"):
                place = _place_of(_PACKAGES / path)
            elif inner[:1] == ["data"]:
                place = PurePosixPath(*inner[1:])
            else:
                continue
            if member.is_dir() or is_unused(place):
                continue
            content = archive.read(member)
            _write(folder / place, content)
            if top.endswith(".dist-info") and inner[0] == "licenses":
                _write(licences.joinpath(*inner[1:]), content)
            elif _LICENCE_NAME.match(path.name):
                _write(licences / (path.name if top.endswith(".dist-info") else path), content)


def _place_of(path: PurePosixPath) -> PurePosixPath:
    is_moved = path.suffix == ".dll" and str(path.parent) in _DLL_FOLDERS
    return PurePosixPath(path.name) if is_moved else path


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _write_lines(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\r\n")
