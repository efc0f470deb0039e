"""The file host, Excel and Calc give the same cells."""

import datetime
import re
import shutil

import numpy as np
import openpyxl
import pytest
from openpyxl.workbook.protection import WorkbookProtection

import xlhydro
from tests.books import (
    NODES,
    PIPES,
    ROOT,
    SAMPLES,
    cells_of,
    parts_of,
    retype,
    with_cell,
    with_column,
    write_book,
)
from tests.hosts.calc.documents import cell, cells_in, shown_by
from tests.hosts.calc.screen import outcome_shown
from tests.hosts.excel.basic import call_wrapper
from tests.hosts.excel.windows import run_button
from tests.workbooks.test_layouts import SAME_RING, saved
from tools.examples import example_arguments
from xlhydro import functions
from xlhydro.functions import hydro_slope
from xlhydro.functions.registry import FUNCTIONS


@pytest.fixture(params=["excel", "calc"])
def press_solve(request):
    """Solve a file in a program; give its cells, the place selected, and the outcome shown."""
    if request.param == "excel":
        return lambda path: request.getfixturevalue("on_windows")(run_button, path)

    def in_calc(path):
        office = request.getfixturevalue("office")
        document = office.open(path)
        # Calc 7.4 does not take this protection from the file.
        if b'lockStructure="1"' in parts_of(path)["xl/workbook.xml"]:
            document.protect("")
        office.dispatch(document, "org.xlhydro:solve")
        selected = document.CurrentSelection.AbsoluteName.replace("$", "").replace(".", "!")
        return cells_in(document), selected, outcome_shown(office, document)

    return in_calc


def constants(cells, path):
    """The cells less formulas, dates and errors, which each host gives in a form of its own."""
    typed = cells_of(path, formulas=True)

    def is_plain(value):
        is_text = isinstance(value, str) and not re.match(r"#|=(?!cmd)", value)
        return value is None or is_text or type(value) in (int, float)

    return {
        name: {at: value for at, value in sheet.items() if is_plain(typed.get(name, {}).get(at))}
        for name, sheet in cells.items()
    }


def copy_of(path):
    return lambda folder: folder / shutil.copy(path, folder)


def made(**sheets):
    return lambda folder: write_book(folder / "book.xlsx", **sheets)


def solved_and_then(**typed):
    def make(folder):
        xlhydro.solve(path := write_book(folder / "book.xlsx"), path)
        retype(path, "Pipes", **typed)
        return path

    return make


def typed_as_text(text):
    def make(folder):
        book = openpyxl.load_workbook(path := write_book(folder / "book.xlsx"))
        book["Pipes"]["A2"].value = text
        book["Pipes"]["A2"].data_type = "s"
        book.save(path)
        return path

    return make


BOOKS = {
    "town": copy_of(SAMPLES / "town-plain.xlsx"),
    "extras": copy_of(SAMPLES / "town-with-extras.xlsx"),
    "template": copy_of(ROOT / "templates" / "uk" / "network.xlsx"),
    "unbalanced": copy_of(SAMPLES / "fault-unbalanced.xlsx"),
    "faults": made(Pipes=with_cell(with_cell(PIPES, "C3", "Z"), "E4", "1,250")),
    "own_column": made(Pipes=with_column(PIPES, "Flow, L/s", 15, "=D3/10", 15)),
    "texts": made(
        Pipes=[
            [name, *row[1:]] for name, row in zip(["Pipe", "+1", "007", "1-2"], PIPES, strict=True)
        ]
    ),
    "markup": made(
        Pipes=[
            [name, *row[1:]]
            for name, row in zip(["Pipe", "<b>&amp;", "@SUM(A1)", "-2+3"], PIPES, strict=True)
        ]
    ),
    "formula_as_text": typed_as_text("=cmd|' /C calc'!A0"),
    "as_printed": copy_of(SAMPLES / "town-as-printed-uk.xlsx"),
    "merged": lambda folder: saved(folder, **SAME_RING["a merged material"]),
    "grouped": lambda folder: saved(folder, **SAME_RING["a group over its names"]),
    "date": made(Pipes=with_cell(PIPES, "A3", datetime.datetime(2026, 2, 1))),
    "logical": made(Nodes=with_cell(NODES, "C3", True)),
    "verified": made(Settings=[["Setting", "Value"], ["Live formulas", "yes"]]),
    "again": solved_and_then(D2=900),
    "spoilt": solved_and_then(D3=-1),
}


@pytest.mark.parametrize("book", BOOKS)
def test_solve_gives_the_cells_of_the_command_line(press_solve, book, tmp_path):
    path = BOOKS[book](tmp_path)
    result = xlhydro.solve(path, solved := tmp_path / "solved.xlsx")
    cells, selected, shown = press_solve(path)
    assert constants(cells, solved) == constants(cells_of(solved), solved)
    if not result["solved"]:
        first = next(message for message in result["messages"] if message["cell"])
        assert selected == f"{first['sheet']}!{first['cell']}"
        assert result["messages"][0]["text"] in shown


@pytest.mark.parametrize(
    ("lock", "cause"), [("sheet", "Pipes is protected"), ("book", "structure")]
)
def test_protection_stops_solve_before_it_writes(press_solve, tmp_path, lock, cause):
    book = openpyxl.load_workbook(path := write_book(tmp_path / "book.xlsx"))
    book["Pipes"].protection.sheet = lock == "sheet"
    book.security = WorkbookProtection(lockStructure=lock == "book", workbookPassword="word")
    book.save(path)
    cells, _, shown = press_solve(path)
    assert cells == cells_of(path)
    assert "Nothing was written" in shown
    assert cause in shown


@pytest.fixture(params=["excel", "calc"])
def calculate(request):
    """The grid that a formula gives, of the expected size, with its arguments in cells."""
    if request.param == "excel":
        on_windows = request.getfixturevalue("on_windows")
        return lambda name, arguments, _: on_windows(call_wrapper, name, arguments)

    def in_calc(name, arguments, shape):
        document = request.getfixturevalue("office").open("private:factory/scalc", Hidden=True)
        sheet, references = document.Sheets.getByIndex(0), []
        for position, argument in enumerate(arguments, start=1):
            grid = argument if isinstance(argument, list) else [[argument]]
            left = 10 * position
            cells = sheet.getCellRangeByPosition(left, 0, left + len(grid[0]) - 1, len(grid) - 1)
            cells.setDataArray([["" if value is None else value for value in row] for row in grid])
            if argument == "#DIV/0!":
                cells.getCellByPosition(0, 0).Formula = "=1/0"
            references.append("" if argument is None else cells.AbsoluteName)
        formula = f"={name}({';'.join(references)})"
        if shape == (1, 1):
            cell(document, "A1").FormulaLocal = formula
        target = sheet.getCellRangeByPosition(0, 0, shape[1] - 1, shape[0] - 1)
        if shape != (1, 1):
            target.setArrayFormula(formula.replace(name, f"ORG.XLHYDRO.FUNCTIONS.{name}"))
        return shown_by(target)

    return in_calc


def assert_grid(calculate, name, arguments, expected):
    grid = calculate(name, arguments, (len(expected), len(expected[0])))
    assert grid == [
        [v if isinstance(v, str) else pytest.approx(v, rel=1e-12) for v in row] for row in expected
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_gives_the_python_value(calculate, name):
    arguments = example_arguments(FUNCTIONS[name])
    expected = np.atleast_2d(getattr(functions, name.lower())(*arguments)).tolist()
    in_cells = [[[v] for v in each] if isinstance(each, list) else each for each in arguments]
    assert_grid(calculate, name, in_cells, expected)


def slope(flow, bore=300):
    return hydro_slope(flow, bore, "steel")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (
            [[[50], [None], ["many"], [60]], 300, "сталь"],
            [[slope(50)], [""], ["#VALUE!"], [slope(60)]],
        ),
        ([50, [[300, -1]], "steel"], [[slope(50), "#NUM!"]]),
        (
            [[[50], [60]], [[200, 300]], "steel"],
            [[slope(50, 200), slope(50)], [slope(60, 200), slope(60)]],
        ),
        ([50, 300, "steel", None, 10], [[slope(50)]]),
        ([50, 300, "steel", [[None]], [[None]]], [[slope(50)]]),
        ([50, 300, "wood"], [["#VALUE!"]]),
        ([50, 300, 130], [["#NUM!"]]),
        (["#DIV/0!", 300, "steel"], [["#DIV/0!"]]),
    ],
)
def test_ranges_blanks_and_errors(calculate, arguments, expected):
    assert_grid(calculate, "HYDRO_SLOPE", arguments, expected)
