"""Size pipes, Adopt sizes, Fire flow and Outages in Excel's model and in real Calc."""

import ctypes
import shutil
from unittest.mock import patch

import pytest

from tests.books import PIPES, cells_of, write_book
from tests.decisions.made_up import PRICE_SHEET, town_file
from tests.decisions.peer import run
from tests.hosts.calc.documents import cells_in
from tests.hosts.calc.screen import outcome_shown, press_and_cancel
from tests.hosts.excel import stand_in
from tests.hosts.excel.windows import PROCESS, shown_dialogs

BUTTONS = ("size", "adopt", "outages", "fireflow")


def press_in_excel(path, buttons, is_escape_down=False):
    """The cells after these buttons, and the last outcome shown."""
    import xlwings

    from xlhydro.hosts.excel.__main__ import main

    book = stand_in.Workbook(path)
    program = xlwings.App(impl=xlwings._xlwindows.App(xl=book.Application))
    keys = patch.object(
        ctypes.windll.user32, "GetAsyncKeyState", return_value=0x8000 * is_escape_down
    )
    with patch("xlwings.apps", {PROCESS: program}), keys:
        for button in buttons:
            main("en", f"{button} {PROCESS}")
    return book.cells(), shown_dialogs()[-1]


@pytest.fixture
def small(tmp_path):
    """A workbook, and its cells after the same commands on the command line."""
    path = write_book(tmp_path / "book.xlsx", Pipes=PIPES[:3], Prices=PRICE_SHEET)
    copy = tmp_path / shutil.copy(path, tmp_path / "copy.xlsx")
    assert all(run(button, copy, copy)["solved"] for button in BUTTONS)
    return path, cells_of(copy)


@pytest.fixture
def endless(tmp_path):
    """A workbook whose sizing would take minutes."""
    rows = [line.split() for line in town_file(tmp_path, 0, 150).read_text().splitlines()]
    nodes = [["Node", "Ground, m", "Demand, L/s", "Required head, m", "Fixed level, m"]]
    nodes += [[*row, 20] for row in rows if len(row) == 3]
    nodes += [[row[0], 0, None, None, row[1]] for row in rows if row[0][0] == "n" and len(row) == 2]
    pipes = [["Pipe", "From", "To", "Length, m", "Material"]]
    pipes += [[*row[:4], "plastic"] for row in rows if len(row) == 6]
    settings = [["Setting", "Value"], ["Seconds for sizing", 100]]
    sheets = {"Nodes": nodes, "Pipes": pipes, "Prices": PRICE_SHEET, "Settings": settings}
    return write_book(tmp_path / "book.xlsx", **sheets)


def test_excel_gives_the_cells_of_the_command_line(on_windows, small):
    cells, shown = on_windows(press_in_excel, small[0], BUTTONS)
    assert cells == small[1]
    assert "No fire flow is given" in shown


def test_escape_stops_sizing_in_excel(on_windows, endless):
    cells, shown = on_windows(press_in_excel, endless, ["size"], True)
    assert "cancelled" in shown
    assert cells == cells_of(endless)


def test_calc_gives_the_cells_of_the_command_line(office, small):
    document = office.open(small[0])
    for button in BUTTONS:
        office.dispatch(document, f"org.xlhydro:{button}")
    assert "No fire flow is given" in outcome_shown(office, document)
    assert cells_in(document) == small[1]


def test_sizing_shows_its_progress_in_calc_and_is_cancelled(office, endless):
    document = office.open(endless)
    before = cells_in(document)
    press_and_cancel(office, document, "Size pipes")
    assert "cancelled" in outcome_shown(office, document)
    assert cells_in(document) == before
