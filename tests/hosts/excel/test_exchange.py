"""Import and Export through xlwings, with a stand-in for Excel."""

import ctypes
from unittest.mock import patch

import pytest

import xlhydro
from tests.books import SAMPLES
from tests.epanet_files.made_up import made_up_file
from tests.hosts.excel import windows
from tests.hosts.excel.stand_in import Excel
from xlhydro.hosts.excel.__main__ import main


def press(button, chosen):
    """The workbooks that a button opens, and the texts that it shows."""
    excel = Excel(SAMPLES / "town-plain.xlsx")
    excel.chosen = chosen
    shown = windows.press(excel, button)
    return [book.FullName for book in excel.api.Workbooks][1:], shown


def press_where_excel_is_not_found():
    with patch("xlwings.apps", {}):
        main("en", f"import {windows.PROCESS}")
    return ctypes.windll.user32.MessageBoxW.call_args.args[1]


def test_import_opens_a_new_workbook_and_spares_an_old_one(on_windows, tmp_path):
    (tmp_path / "x.inp").write_text(made_up_file(5))
    (tmp_path / "x.xlsx").write_text("mine")
    opened, shown = on_windows(press, "import", str(tmp_path / "x.inp"))
    assert opened == [str(tmp_path / "x (2).xlsx")]
    assert shown.startswith("Solved")
    assert (tmp_path / "x.xlsx").read_text() == "mine"


def test_export_says_what_it_changed(on_windows, tmp_path):
    _, shown = on_windows(press, "export", str(tmp_path / "x.inp"))
    assert "equivalent Hazen-Williams C" in shown
    assert xlhydro.solve(tmp_path / "x.inp")["solved"]


def test_export_writes_the_kind_of_file_that_is_chosen(on_windows, tmp_path):
    # This town has no X and Y.
    _, shown = on_windows(press, "export", str(tmp_path / "x.gpkg"))
    assert "A GIS file needs the place of each node" in shown
    assert list(tmp_path.glob("x.*")) == []


def test_a_cancelled_dialog_does_nothing(on_windows):
    assert on_windows(press, "import", False) == ([], "")


@pytest.mark.parametrize("button", ["import", "export", "draw"])
def test_a_web_address_is_named_as_the_cause(on_windows, button):
    address = "https://d.docs.live.net/1a2b/Documents/x.inp"
    opened, shown = on_windows(press, button, address)
    assert opened == []
    assert f"{address} is a web address" in shown


def test_an_excel_that_cannot_be_found_is_told_of(on_windows):
    assert "Open any workbook" in on_windows(press_where_excel_is_not_found)
