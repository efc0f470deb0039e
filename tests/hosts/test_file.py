"""What happens to a file on disk."""

import os
import zipfile

import pytest
import xlsxwriter

import xlhydro
from tests.books import (
    NODES,
    PIPES,
    SAMPLES,
    assert_excel_would_open,
    cells_of,
    parts_of,
    said,
    values_of,
    with_column,
    write_book,
)


@pytest.mark.filterwarnings("ignore:Sparkline")
@pytest.mark.parametrize("sample", sorted(SAMPLES.iterdir()), ids=lambda path: path.stem)
def test_every_cell_is_kept_and_the_file_is_valid(sample, tmp_path):
    xlhydro.solve(sample, solved := tmp_path / "solved.xlsx")
    assert_excel_would_open(solved)
    after = cells_of(solved, formulas=True)
    for sheet, cells in cells_of(sample, formulas=True).items():
        assert cells.items() <= after[sheet].items()


def test_chart_text_box_comment_sparkline_formula_and_name_survive(tmp_path):
    sample = SAMPLES / "town-with-extras.xlsx"
    xlhydro.solve(sample, solved := tmp_path / "solved.xlsx")
    before, after = parts_of(sample), parts_of(solved)
    for part, mark in {
        "xl/charts/chart1.xml": b"<c:ser>",
        "xl/drawings/drawing1.xml": b'txBox="1"',
        "xl/comments1.xml": b"<comment ",
        "xl/worksheets/sheet4.xml": b"<x14:sparkline>",
    }.items():
        assert mark in after[part]
        assert after[part] == before[part]
    assert b"<f>" in after["xl/worksheets/sheet4.xml"]
    name = before["xl/workbook.xml"].partition(b"<definedName ")[2].partition(b"</definedName>")[0]
    assert name
    assert name in after["xl/workbook.xml"]


def test_a_formula_on_the_results_never_keeps_a_stale_value(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        for name, rows in (("Nodes", NODES), ("Pipes", with_column(PIPES, "Flow, L/s"))):
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        book.define_name("flows", "=Pipes!$G$2:$G$4")
        sheet = book.add_worksheet("Mine")
        for row, formula in enumerate(["SUM(flows)", "A1*2", "Pipes!G2", "SUM(Pipes!D:D)"]):
            sheet.write_formula(row, 0, formula, None, 1500)
    flow = values_of(xlhydro.solve(path, path), "links", "flow")["1"]
    assert cells_of(path)["Mine"] == {"A3": pytest.approx(flow), "A4": 1500}
    assert cells_of(path, formulas=True)["Mine"]["A2"] == "=A1*2"
    assert_excel_would_open(path)


def with_broken_sheet(path):
    parts = parts_of(write_book(path)) | {"xl/worksheets/sheet1.xml": b"<worksheet"}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda path: None, "cannot_read"),
        (lambda path: path.write_text("Node,Ground"), "not_a_workbook"),
        (lambda path: path.write_bytes(write_book(path).read_bytes()[:2000]), "not_a_workbook"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" * 200), "old_or_encrypted_file"),
        (with_broken_sheet, "damaged_file"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, spoil, code):
    spoil(path := tmp_path / "book.xlsx")
    assert said(xlhydro.solve(path, tmp_path / "solved.xlsx")) == [(code, "")]
    assert not (tmp_path / "solved.xlsx").exists()


def test_a_failed_write_leaves_the_original_whole(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    before = (path := write_book(tmp_path / "book.xlsx")).read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    assert said(xlhydro.solve(path, path)) == [("cannot_write", "")]
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]
