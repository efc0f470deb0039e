"""The built add-in and the template's macro, as far as they can be checked without Excel."""

import re
from importlib import metadata

import pytest
from lxml import etree
from oletools.olevba import VBA_Parser
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import Interpreter, VBAErrorValue
from pyopenvba.interpreter._preprocess import strip_directives
from pyvbaanalysis import analyze_office_file

from tests.books import ROOT, parts_of
from tests.hosts.excel.basic import MACHINE, excel_with_add_in, modules_of
from tests.hosts.excel.windows import PROCESS
from xlhydro.functions import hydro_slope
from xlhydro.functions.registry import FUNCTIONS
from xlhydro.hosts.excel.__main__ import main
from xlhydro.hosts.excel.add_in import build_add_in
from xlhydro.hosts.excel.vba_modules import apple_script, vba_modules
from xlhydro.locale import Locale
from xlhydro.workbooks.commands import COMMANDS, EXCHANGES
from xlhydro.workbooks.kinds import STARTERS
from xlhydro.workbooks.macros import literal

TEMPLATE = ROOT / "templates" / "uk" / "network.xlsm"
PYTHON = r'"C:\Users\Оля К\xlhydro\Scripts\pythonw.exe" -E -P'
SLOPE = 'HYDRO_SLOPE(50, 300, "steel")'


@pytest.fixture(scope="module")
def add_in(tmp_path_factory):
    path = tmp_path_factory.mktemp("add-in") / "xlhydro.xlam"
    path.write_bytes(build_add_in(MACHINE, Locale("uk")))
    return path


def test_another_reader_gets_the_source_back(add_in):
    read = {name: code for _, _, name, code in VBA_Parser(str(add_in)).extract_macros()}
    read = {name.partition(".")[0]: code.replace("\r\n", "\n") for name, code in read.items()}
    for name, source in vba_modules(MACHINE, Locale("uk")).items():
        assert source.isascii()
        assert read[name].endswith(source)
        assert max(map(len, source.splitlines())) < 1023


@pytest.mark.parametrize("file", ["add-in", "template"])
def test_the_static_checker_finds_no_error(add_in, file):
    found = analyze_office_file(add_in if file == "add-in" else TEMPLATE)
    assert len(found) > 2
    said = [(name, each.message[:15]) for name in found for each in found[name]]
    # The button's module must leave Calc's names undeclared.
    assert said == [("Hydro", "Option Explicit")] * (file == "template")


@pytest.mark.parametrize("constants", [{}, {"Win64": False}, {"Mac": True, "Win64": False}])
def test_every_module_parses_on_every_system(add_in, constants):
    modules = modules_of(add_in.read_bytes(), ".xlam") | modules_of(TEMPLATE.read_bytes(), ".xlsm")
    for name, source in modules.items():
        kind = "standard" if name.startswith("Hydro") else "class"
        Interpreter().add_module(
            strip_directives(source, constants=constants), name=name, kind=kind
        )
    assert modules.keys() >= {"Hydro", "HydroFunctions"}


@pytest.mark.parametrize(("file", "kind"), [("add-in", "addin"), ("template", "sheet")])
def test_content_types_and_relationships(add_in, file, kind):
    parts = parts_of(add_in if file == "add-in" else TEMPLATE)
    types = {
        entry.get("PartName") or entry.get("Extension"): entry.get("ContentType")
        for entry in etree.fromstring(parts.pop("[Content_Types].xml"))
    }
    assert types["/xl/workbook.xml"] == f"application/vnd.ms-excel.{kind}.macroEnabled.main+xml"
    assert types["bin"] == "application/vnd.ms-office.vbaProject"
    assert all(f"/{name}" in types or name.rpartition(".")[2] in types for name in parts)
    linked = set()
    for name in filter(lambda name: name.endswith(".rels"), parts):
        for link in etree.fromstring(parts[name]):
            target = re.sub(r"[^/]+/\.\./", "", name.partition("_rels")[0] + link.get("Target"))
            linked.add(target)
    assert linked == {name for name in parts if not name.endswith(".rels")}
    assert b"Smith" not in parts["docProps/core.xml"]


def test_the_ribbon_has_every_button_and_its_callback_exists(add_in):
    parts = parts_of(add_in)
    assert b"2006/relationships/ui/extensibility" in parts["_rels/.rels"]
    buttons = list(etree.fromstring(parts["customUI/customUI.xml"]).iter("{*}button"))
    assert [button.get("tag") for button in buttons] == [*COMMANDS, *EXCHANGES, *STARTERS]
    assert buttons[0].get("label") == "Розрахувати"
    source = "".join(modules_of(add_in.read_bytes(), ".xlam").values())
    for button in buttons:
        assert f"Public Sub {button.get('onAction')}(control As IRibbonControl)" in source


@pytest.mark.parametrize("text", ["", 'λ "f"\n😀', "довгий текст " * 19])
def test_a_literal_reads_back(text):
    read = ExcelApplication().evaluate(literal(text))
    assert read.encode("utf-16", "surrogatepass") == text.encode("utf-16")


def test_help_is_given_for_every_function_and_argument():
    source = vba_modules(MACHINE, Locale("uk"))["HydroHelp"]
    record = r'Debug.Print \1 & "|" & summary & "|" & Join(details, "|")'
    (excel := ExcelApplication()).add_module(
        re.sub(r'Application.MacroOptions Macro:=("\w+").*\n.*', record, source)
    )
    excel.run("HydroDescribe")
    assert excel.console == [
        "|".join([name, each.help(Locale("uk")), *each.argument_help(Locale("uk")).values()])
        for name, each in FUNCTIONS.items()
    ]


def slopes_and_starts(deaths=0, has_library=True):
    excel, outside = excel_with_add_in()
    outside.deaths, outside.has_library = deaths, has_library
    return [excel.evaluate(SLOPE) for _ in range(2)], outside.started


def test_one_server_is_started_by_a_fixed_command(on_windows):
    slopes, started = on_windows(slopes_and_starts)
    assert slopes == [hydro_slope(50, 300, "steel")] * 2
    assert started == [
        rf"C:\Users\Оля К\xlhydro\xlwings64-{metadata.version('xlwings')}.dll",
        f"""{PYTHON} -c "import xlwings; xlwings.serve('$(CLSID)')\"""",
    ]


def test_a_dead_server_is_started_again(on_windows):
    slopes, started = on_windows(slopes_and_starts, 1)
    assert slopes == [hydro_slope(50, 300, "steel")] * 2
    assert len(started) == 4


def test_a_missing_library_gives_not_available_and_is_not_tried_for_each_cell():
    slopes, started = slopes_and_starts(has_library=False)
    assert slopes == [VBAErrorValue(2042)] * 2
    assert len(started) == 1


def test_nothing_of_the_workbook_reaches_the_command_line():
    excel, outside = excel_with_add_in()
    excel.add_workbook()
    excel.add_module(
        'Sub Plant()\nActiveSheet.Name = "xlwings.conf"\n'
        'Range("A1").Value = "INTERPRETER_WIN": Range("B1").Value = "other.exe"\nEnd Sub'
    )
    excel.run("Plant")
    excel.run("HydroCommand", "solve")
    excel.run("HydroCommand", 'solve" -c "print(1)')
    assert outside.started == [f'{PYTHON} -m xlhydro.hosts.excel en "solve {PROCESS}"']
    assert ["does not have this command" in str(dialog) for dialog in excel.dialogs] == [True]


def test_a_failure_of_python_points_to_the_doctor():
    excel, outside = excel_with_add_in()
    excel.add_workbook()
    outside.exit_status = 1
    excel.run("HydroCommand", "solve")
    assert "xlhydro doctor" in str(excel.dialogs)


def test_new_from_template_writes_where_the_macro_asks(tmp_path):
    for _ in range(2):
        main("uk", f"new_network {tmp_path / 'нова книга.xlsx'}")
    assert "xl/charts/chart1.xml" in parts_of(tmp_path / "нова книга.xlsx")


def test_on_a_mac_solve_goes_through_the_script_and_cells_are_not_available():
    excel, outside = excel_with_add_in(Mac=True)
    excel.add_workbook()
    excel.run("HydroCommand", "solve")
    assert outside.started == ["xlhydro.applescript Begin solve 0"]
    assert excel.evaluate(SLOPE) == VBAErrorValue(2042)
    script = apple_script(MACHINE, Locale()).decode("ascii")
    letters = re.search(r"quoted form of \(string id \{(.*?)\}\)", script)[1].split(", ")
    assert "".join(chr(int(each)) for each in letters) == str(MACHINE.interpreter)


def press_the_templates_button(excel):
    # Excel makes an empty variable of an undeclared name, which the interpreter does not.
    excel.add_module("Public StarDesktop, GetProcessServiceManager", name="Undeclared")
    # It also has one project for all files, so it takes no file's name before a macro's.
    source = modules_of(TEMPLATE.read_bytes(), ".xlsm")["Hydro"]
    excel.add_module(source.replace('"xlhydro.xlam!', '"'), name="Hydro")
    excel.run("HydroButton")


def test_the_templates_button_says_when_there_is_no_add_in():
    assert b"[0]!HydroButton" in parts_of(TEMPLATE)["xl/drawings/vmlDrawing1.vml"]
    (excel := ExcelApplication()).add_workbook()
    press_the_templates_button(excel)
    assert "потрібна надбудова xlhydro" in str(excel.dialogs)


def test_the_templates_button_calls_the_add_in(add_in):
    excel, outside = excel_with_add_in()
    excel.add_workbook().name = add_in.name
    press_the_templates_button(excel)
    assert outside.started == [f'{PYTHON} -m xlhydro.hosts.excel en "solve {PROCESS}"']
