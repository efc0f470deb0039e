"""Solve in an Excel whose state or settings are not the plain ones."""

import datetime
import subprocess
import sys
from decimal import Decimal
from types import SimpleNamespace
from unittest.mock import patch

import openpyxl
import pytest
import xlsxwriter

import xlhydro
from tests.books import NODES, PIPES, ROOT, cells_of, with_cell, write_book
from tests.hosts.excel.stand_in import Excel
from tests.hosts.excel.windows import press, run_button
from tests.workbooks.test_layouts import SAME_RING, saved
from xlhydro.hosts.file.opening import open_workbook

TEMPLATE = ROOT / "templates" / "en" / "network.xlsx"
MANUAL, VERY_HIDDEN = -4135, 2


def test_the_stand_in_refuses_a_misspelt_member(tmp_path):
    sheet = Excel(write_book(tmp_path / "book.xlsx")).api.ActiveSheet
    for target, member in [(sheet.PageSetup, "PaperSise"), (sheet.Range("A1").Font, "Colour")]:
        with pytest.raises(NameError, match=member):
            setattr(target, member, 1)


def solve_and_save(path, options):
    excel = Excel(path, **options)
    shown = press(excel)
    excel.model.save(after := path.with_name("after.xlsx"))
    pages = {sheet.name: setup.settings for sheet, setup in excel.pages.items()}
    return shown, after, pages, excel.settings()


def look_of(cell):
    fill = cell.fill.fgColor.rgb[2:] if cell.fill.fill_type else None
    colour = cell.font.color.rgb[2:] if cell.font.color and cell.font.color.type == "rgb" else None
    # Excel keeps a border on only one of the two cells that share it.
    right = cell.border.right, cell.offset(column=1).border.left
    bottom = cell.border.bottom, cell.offset(row=1).border.top
    is_framed = all(any(side and side.style == "thin" for side in each) for each in (right, bottom))
    font = bool(cell.font.b), cell.font.sz, colour or "000000"
    return *font, fill, cell.number_format, bool(cell.alignment.wrap_text), is_framed


@pytest.mark.parametrize("has_decimal_comma", [False, True])
def test_formats_are_those_of_the_command_line(on_windows, tmp_path, has_decimal_comma):
    path = write_book(tmp_path / "book.xlsx", Nodes=with_cell(NODES, "D4", 60))
    xlhydro.solve(path, solved := tmp_path / "solved.xlsx")
    options = {"has_decimal_comma": has_decimal_comma}
    _, after, pages, _ = on_windows(solve_and_save, path, options)
    found = openpyxl.load_workbook(after)
    for sheet in openpyxl.load_workbook(solved):
        assert found[sheet.title].freeze_panes == sheet.freeze_panes
        for cell in [cell for row in sheet for cell in row if cell.value is not None]:
            assert look_of(found[sheet.title][cell.coordinate]) == look_of(cell), cell
    one_page = {"Zoom": False, "FitToPagesWide": 1, "FitToPagesTall": 1}
    assert pages["Report"] == one_page | {"Orientation": 1, "PaperSize": 9}


def solve_under_a_decimal_comma(path):
    excel = Excel(path, has_decimal_comma=True)
    return press(excel), excel.cells(), excel.model.sheet("_xlhydro").value("B2"), excel.calls


def test_a_template_keeps_its_formulas_under_a_decimal_comma(on_windows):
    shown, cells, state, calls = on_windows(solve_under_a_decimal_comma, TEMPLATE)
    assert shown.startswith("Solved")
    assert state == "Solved: the results match the inputs."
    assert cells == on_windows(run_button, TEMPLATE)[0]
    assert calls <= 1500


def test_solve_needs_no_printer(on_windows, tmp_path):
    path = write_book(tmp_path / "book.xlsx")
    shown, _, _, settings = on_windows(solve_and_save, path, {"has_printer": False})
    assert shown.startswith("Solved")
    assert settings["PrintCommunication"] is True


def settings_while_writing(path, **chosen):
    excel, seen = Excel(path), set()
    for name, value in chosen.items():
        setattr(excel.api, name, value)

    def watch(_, member):
        now = excel.settings()
        if member == "Value":
            seen.add((now["ScreenUpdating"], now["EnableEvents"], now["Calculation"]))
        if member == "PaperSize":
            seen.add(now["PrintCommunication"])
        return False

    before, excel.refuses = excel.settings(), watch
    press(excel)
    return seen, before, excel.settings()


def settings_of_a_careful_user(path):
    return settings_while_writing(path, Calculation=MANUAL, EnableEvents=False)


@pytest.mark.parametrize("solve", [settings_while_writing, settings_of_a_careful_user])
def test_excel_is_paused_while_writing_and_left_as_it_was(on_windows, tmp_path, solve):
    seen, before, after = on_windows(solve, write_book(tmp_path / "book.xlsx"))
    assert seen == {(False, False, MANUAL), False}
    assert after == before


def solve_where_no_sheet_can_be_shown(path):
    excel = Excel(path)
    excel.refuses = lambda _, member: member in ("Activate", "Goto")
    return press(excel)


def test_a_sheet_that_cannot_be_shown_does_not_hide_the_outcome(on_windows, tmp_path):
    path = write_book(tmp_path / "book.xlsx", Pipes=with_cell(PIPES, "D2", -1))
    assert "Pipes!D2" in on_windows(solve_where_no_sheet_can_be_shown, path)


def solve_with_a_very_hidden_last_sheet(path):
    excel = Excel(path)
    excel.api.Worksheets("Secret").Visible = VERY_HIDDEN
    press(excel)
    return [(sheet.Name, sheet.Visible) for sheet in excel.api.Worksheets]


def test_new_sheets_go_before_a_very_hidden_last_sheet(on_windows, tmp_path):
    path = write_book(tmp_path / "book.xlsx", Secret=[["mine"]])
    sheets = on_windows(solve_with_a_very_hidden_last_sheet, path)
    assert sheets[-3:] == [("Report", -1), ("_xlhydro", 0), ("Secret", VERY_HIDDEN)]


def solve_with_two_sheets_selected(path):
    excel = Excel(path)
    excel.selected_sheets = 2
    press(excel)
    return list(excel.cells())


def test_selected_sheets_do_not_multiply_the_new_ones(on_windows, tmp_path):
    sheets = on_windows(solve_with_two_sheets_selected, write_book(tmp_path / "book.xlsx"))
    assert sheets == ["Nodes", "Pipes", "Results base", "Loops", "Report", "_xlhydro"]


def read(path, name):
    import xlwings

    from xlhydro.hosts.excel.live_book import as_book

    book = xlwings.Book(impl=xlwings._xlwindows.Book(Excel(path).api.ActiveWorkbook))
    sheet = as_book(book).sheet(name)
    return sheet.rows, sheet.formulas, list(sheet.merged)


def test_long_texts_currency_and_dates_are_read_whole(on_windows, tmp_path):
    long_text, day = "x" * 9000, datetime.datetime(2026, 2, 1)
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("Sheet")
        sheet.write("A1", long_text)
        sheet.write_formula("B1", "=1+1", value=2)
        sheet.write("C1", 0.123456789, book.add_format({"num_format": "$#,##0.00"}))
        sheet.write("D1", day, book.add_format({"num_format": "dd.mm.yyyy"}))
    assert Excel(path).api.ActiveSheet.Range("C1").Value == Decimal("0.1235")
    rows, formulas, _ = on_windows(read, path, "Sheet")
    assert rows == {0: {0: long_text, 1: 2.0, 2: 0.123456789, 3: day}}
    assert formulas == {(0, 1)}


def rows_and_columns_read(path):
    from xlhydro.hosts.excel.windows_book import WindowsBook

    book = WindowsBook(SimpleNamespace(api=Excel(path).api.ActiveWorkbook))
    used = book.used_area("Sheet")
    values = book.values("Sheet", used)
    return str(used), len(values), len(values[0]), book.formulas("Sheet", used)


def test_the_empty_cells_up_to_a_stray_format_are_not_read(on_windows, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("Sheet")
        sheet.write("B2", "first")
        sheet.write("C90", "lowest")
        sheet.write_formula("K7", "=1+1", value=2)
        sheet.write_blank("Z5000", None, book.add_format({"bold": True}))
    assert on_windows(rows_and_columns_read, path) == ("B2:Z5000", 89, 10, {(6, 10): "=1+1"})


@pytest.mark.parametrize("layout", ["a merged material", "a group over its names"])
def test_merged_cells_are_those_of_the_file(on_windows, tmp_path, layout):
    path = saved(tmp_path, **SAME_RING[layout])
    book = open_workbook(path).book
    expected = {name: sorted(book.sheet(name).merged) for name in book.sheet_names}
    assert any(expected.values())
    assert {name: on_windows(read, path, name)[2] for name in expected} == expected


def solve_as_on_a_mac(path):
    """The Mac's class over xlwings' Windows engine. Two parts use AppleScript, and are replaced."""
    from xlhydro.hosts.excel import live_book, mac_book

    excel = Excel(path)
    with (
        patch.object(live_book, "WindowsBook", mac_book.MacBook),
        patch.object(mac_book.MacBook, "obstacle", return_value=None),
        patch.object(mac_book, "read_values", lambda cells: cells.options(ndim=2).value),
        patch("xlwings.App.activate"),
    ):
        before, shown = excel.settings(), press(excel)
    assert excel.settings() == before
    return shown, excel.cells()


def test_the_class_for_a_mac_writes_the_cells_of_the_command_line(on_windows, tmp_path):
    path = saved(tmp_path, **SAME_RING["a merged material"])
    xlhydro.solve(path, solved := tmp_path / "solved.xlsx")
    shown, cells = on_windows(solve_as_on_a_mac, path)
    assert shown.startswith("Solved"), shown
    filled = {name: {at: v for at, v in each.items() if v != ""} for name, each in cells.items()}
    assert filled == cells_of(solved)


def test_a_button_loads_no_library_for_pictures_or_files_until_it_needs_one():
    code = (
        "import sys, xlhydro.hosts.excel.__main__, xlhydro.hosts.excel.live_book;"
        "print(sorted({'matplotlib', 'PIL', 'openpyxl', 'xlsxwriter', 'lxml'} & {*sys.modules}));"
        "import xlhydro.hosts.drawings, matplotlib.figure"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
