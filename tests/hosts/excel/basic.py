"""A built file's VBA in pyOpenVBA's interpreter, with stand-ins for what lies outside Excel."""

import functools
import tempfile
from pathlib import Path, PureWindowsPath

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, VBAArray, VBAErrorValue, VBAInt, VBAObject, method
from pyopenvba.interpreter._preprocess import strip_directives

from tests.hosts.excel.windows import PROCESS, call_udf
from xlhydro.hosts.excel.add_in import build_add_in
from xlhydro.hosts.machine import Machine
from xlhydro.locale import Locale

MACHINE = Machine("win32", PureWindowsPath(r"C:\Users\Оля К\xlhydro\Scripts\python.exe"))
ERRORS = {2007: "#DIV/0!", 2015: "#VALUE!", 2036: "#NUM!", 2042: "#N/A", 2045: "#SPILL!"}

# The interpreter cannot call a library, so this module takes the place of the declarations.
_LIBRARIES = f"""
Public Outside As Object
Public Sub Attach(given): Set Outside = given: End Sub
Public Function LoadLibraryA(path): LoadLibraryA = Outside.Load(path): End Function
Public Function GetCurrentProcessId(): GetCurrentProcessId = {PROCESS}: End Function
Public Function AppleScriptTask(script, handler, request)
    Outside.Run script & " " & handler & " " & request, 0, False
    AppleScriptTask = "done"
End Function
Public Function XLPyDLLActivateAuto(ByRef connection, commandLine, mode)
    Set connection = Outside.Activate(commandLine)
End Function
"""


def _to_com(value):
    """A value as pywin32 hands it to Python."""
    if isinstance(value, VBAArray):
        rows, *columns = (range(low, high + 1) for low, high in value.bounds)
        if not columns:
            return tuple(_to_com(value.get([row])) for row in rows)
        return tuple(tuple(_to_com(value.get([r, c])) for c in columns[0]) for r in rows)
    if isinstance(value, VBAErrorValue):
        return -2146828288 + value.number
    return None if value is EMPTY else value


def _from_com(value):
    if not isinstance(value, list | tuple):
        return VBAInt(value, "Long") if type(value) is int else value
    if not isinstance(value[0], list | tuple):
        return VBAArray([(0, len(value) - 1)], items=list(map(_from_com, value)))
    items = [_from_com(each) for column in zip(*value, strict=True) for each in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


class Outside(VBAObject):
    """xlwings' library and server, and the shell. `started` lists the command lines."""

    def __init__(self):
        self.started, self.has_library, self.deaths, self.exit_status = [], True, 0, 0
        self.on_run = lambda line: None

    @method
    def Load(self, path):
        self.started.append(path)
        return VBAInt(int(self.has_library), "Long")

    @method
    def Activate(self, line):
        self.started.append(line)
        return self

    @method
    def CallUDF(self, module, name, arguments):
        if self.deaths:
            self.deaths -= 1
            raise VBARuntimeError(462, "The remote server is unavailable")
        return _from_com(call_udf(module, name, _to_com(arguments)))

    @method
    def Run(self, line, style, waits):
        self.started.append(line)
        self.on_run(line)
        return VBAInt(self.exit_status, "Long")


def modules_of(content, suffix):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"file{suffix}")).write_bytes(content)
        with ExcelFile(path) as file:
            return file.vba_modules()


@functools.cache
def add_in_modules():
    return modules_of(build_add_in(MACHINE, Locale()), ".xlam")


def excel_with_add_in(**constants):
    excel, outside = ExcelApplication(), Outside()
    for name, source in (add_in_modules() | {"HydroLibraries": _LIBRARIES}).items():
        if name.startswith("Hydro"):
            excel.add_module(strip_directives(source, constants=constants), name=name)
    excel.interpreter.host.create = lambda _: outside
    excel.run("Attach", outside)
    return excel, outside


def call_wrapper(name, arguments):
    """What a formula gives. Each argument, a value or a grid, stands in cells; None is omitted."""
    excel, _ = excel_with_add_in()
    excel.add_workbook()
    numbers = {text: number for number, text in ERRORS.items()}
    lines, ranges = [], []
    for column, argument in enumerate(arguments, start=1):
        grid = argument if isinstance(argument, list) else [[argument]]
        for row, values in enumerate(grid, start=1):
            for at, value in enumerate(values, start=10 * column):
                if value in numbers:
                    lines.append(f"Cells({row}, {at}).Value = CVErr({numbers[value]})")
                elif value is not None:
                    lines.append(f"Cells({row}, {at}).Value = " + repr(value).replace("'", '"'))
        cells = f"Cells(1, {10 * column}).Resize({len(grid)}, {len(grid[0])})"
        ranges.append("" if argument is None else cells)
    call = f"Formula = {name}({', '.join(ranges).rstrip(', ')})"
    excel.add_module("\n".join(["Function Formula()", *lines, call, "End Function"]), name="Test")
    result = excel.run("Formula")
    row = result if isinstance(result, list) else [result]
    grid = row if isinstance(row[0], list) else [row]
    return [[ERRORS[v.number] if isinstance(v, VBAErrorValue) else v for v in row] for row in grid]
