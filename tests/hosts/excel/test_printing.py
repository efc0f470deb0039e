"""Excel gets the print set-up that the command line writes."""

import openpyxl

import xlhydro
from tests.books import ROOT, write_book
from tests.hosts.excel.stand_in import Excel, PageSetup
from tests.hosts.excel.windows import press
from tests.network.made_up import street_sheets


def described(page):
    return page.saved | page.settings, page.breaks


def set_ups_after_solve(path):
    excel = Excel(path, models_looks=False)
    press(excel)
    return {sheet.name: described(excel.page_of(sheet)) for sheet in excel.sheets}


def assert_as_in_a_file(found, path, names):
    xlhydro.solve(path, path)
    book = openpyxl.load_workbook(path)
    for name in names:
        assert found[name] == described(PageSetup(book[name])), name


def test_new_sheets_get_their_paper_titles_and_breaks(on_windows, tmp_path):
    path = write_book(tmp_path / "book.xlsx", **street_sheets(90))
    found = on_windows(set_ups_after_solve, path)
    assert len(found["Results base"][1]) >= 2
    assert_as_in_a_file(found, path, ["Results base", "Loops", "Report"])


def test_a_released_workbook_gets_larger_paper_unless_the_user_has_chosen(on_windows, tmp_path):
    book = openpyxl.load_workbook(ROOT / "tests" / "released" / "0.1.0" / "storm.xlsx")
    book["Design steps"].page_setup.orientation = "portrait"
    book.save(path := tmp_path / "book.xlsx")
    found = on_windows(set_ups_after_solve, path)
    assert [found[name][0]["PaperSize"] for name in ("Results", "Design steps")] == [8, 9]
    assert_as_in_a_file(found, path, ["Results", "Design steps", "Sewers"])
