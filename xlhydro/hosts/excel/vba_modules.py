"""The add-in's VBA: the modules in ``vba/`` filled in, and a wrapper for each cell function.

xlwings' own VBA is not used. It takes settings and code from the active workbook, and pastes the
workbook's name into a shell command.
"""

import subprocess
from importlib import metadata
from importlib.resources import files
from pathlib import Path, PurePath

from xlhydro.functions.registry import FUNCTIONS, CellFunction
from xlhydro.hosts.machine import ISOLATION, Machine
from xlhydro.locale import Locale, catalogues
from xlhydro.workbooks.commands import COMMANDS, EXCHANGES
from xlhydro.workbooks.kinds import STARTERS
from xlhydro.workbooks.macros import EXCEL_ADD_IN, literal

MAC_SCRIPT = "xlhydro.applescript"

_BUTTON_MODULE = "xlhydro.hosts.excel"
# xlwings' library puts the identifier of the server in place of $(CLSID).
_SERVE = "import xlwings; xlwings.serve('$(CLSID)')"

_APPLE_SCRIPT = """\
on Launcher(request)
    return quoted form of (string id {{{interpreter}}}) & " {arguments} " & quoted form of request
end Launcher

on Begin(request)
    do shell script "test -x " & quoted form of (string id {{{interpreter}}})
    do shell script Launcher(request) & " > /dev/null 2>&1 &"
    return "done"
end Begin

on Complete(request)
    do shell script Launcher(request)
    return "done"
end Complete
"""


def library_path(machine: Machine, bits: int) -> PurePath:
    """Where xlwings' library for Excel is, or would be on Windows."""
    name = f"xlwings{bits}-{metadata.version('xlwings')}.dll"
    for file in metadata.files("xlwings") or ():
        if file.name == name:
            return Path(str(file.locate())).resolve()
    folder = machine.interpreter.parent
    return (folder.parent if folder.name.lower() == "scripts" else folder) / name


def windowless(machine: Machine) -> PurePath:
    """The interpreter that opens no console window."""
    is_console = machine.interpreter.name.lower() == "python.exe"
    return machine.interpreter.with_name("pythonw.exe") if is_console else machine.interpreter


def vba_modules(machine: Machine, locale: Locale) -> dict[str, str]:
    """The source of each module, by its name."""

    def command(*arguments: str) -> str:
        return literal(f'"{windowless(machine)}" {subprocess.list2cmdline(ISOLATION + arguments)}')

    texts = catalogues()[locale.language]["add_in"]
    blanks = {key: literal(text) for key, text in texts.items()} | {
        "xlwings": metadata.version("xlwings"),
        "library_32": literal(str(library_path(machine, 32))),
        "library_64": literal(str(library_path(machine, 64))),
        "server_command": command("-c", _SERVE),
        "button_command": command("-m", _BUTTON_MODULE, locale.language),
        "dispatcher": "xlhydro.hosts.excel.dispatcher",
        "script": MAC_SCRIPT,
        "add_in": EXCEL_ADD_IN,
        "commands": ", ".join(map(literal, [*COMMANDS, *EXCHANGES])),
        "starters": ", ".join(map(literal, STARTERS)),
    }
    sources = sorted((files("xlhydro.hosts.excel") / "vba").iterdir(), key=lambda each: each.name)
    modules = {
        source.name.removesuffix(".bas"): source.read_text(encoding="ascii").format_map(blanks)
        for source in sources
    }
    wrappers = "".join(map(_wrapper, FUNCTIONS.values()))
    return modules | {"HydroFunctions": f"Option Explicit\n{wrappers}", "HydroHelp": _help(locale)}


def apple_script(machine: Machine, locale: Locale) -> bytes:
    """The script through which Excel for Mac starts Python. Like the VBA, it is ASCII."""
    return _APPLE_SCRIPT.format(
        interpreter=", ".join(str(ord(letter)) for letter in str(machine.interpreter)),
        arguments=" ".join([*ISOLATION, "-m", _BUTTON_MODULE, locale.language]),
    ).encode("ascii")


def _wrapper(function: CellFunction) -> str:
    names = [argument.name for argument in function.formula.arguments]
    parameters = ", ".join(
        "Optional " * (position >= function.formula.required) + f"{name} As Variant"
        for position, name in enumerate(names)
    )
    values = ", ".join(f"HydroValue({name})" for name in names)
    return (
        f"\nPublic Function {function.name}({parameters}) As Variant\n"
        f'    {function.name} = HydroEvaluate(Array("{function.name}", {values}))\n'
        "End Function\n"
    )


def _help(locale: Locale) -> str:
    """A procedure for each function, because VBA limits the size of one to 64 kB."""
    calls, procedures = [], []
    for name, function in FUNCTIONS.items():
        texts = list(function.argument_help(locale).values())
        calls.append(f"    Describe_{name}\n")
        procedures += [
            f"\nPrivate Sub Describe_{name}()\n",
            f"    Dim summary As String, details(1 To {len(texts)}) As String\n",
            f"    summary = {literal(function.help(locale))}\n",
            *(f"    details({at}) = {literal(text)}\n" for at, text in enumerate(texts, start=1)),
            f'    Application.MacroOptions Macro:="{name}", Description:=summary, _\n',
            '        Category:="xlhydro", ArgumentDescriptions:=details\n',
            "End Sub\n",
        ]
    opening = "Option Explicit\nOption Private Module\n\nPublic Sub HydroDescribe()\n"
    return "".join([opening, "    On Error Resume Next\n", *calls, "End Sub\n", *procedures])
