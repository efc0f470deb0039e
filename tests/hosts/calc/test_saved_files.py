"""Files that Calc itself has saved, given to the command line."""

import io

import pytest
from msoffcrypto.format.ooxml import OOXMLFile

import xlhydro
from tests.books import (
    PIPES,
    ROOT,
    SAMPLES,
    assert_excel_would_open,
    cells_of,
    parts_of,
    said,
    with_column,
    write_book,
)
from tests.hosts.calc.documents import cell, open_copy

FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".xls": "MS Excel 97", ".ods": "calc8"}
each_old_kind = pytest.mark.parametrize("suffix", [".xls", ".ods"])


def saved_as(office, document, path, **options):
    properties = office.properties(FilterName=FILTERS[path.suffix], **options)
    document.storeToURL(path.as_uri(), properties)
    return path


@each_old_kind
@pytest.mark.parametrize("sample", ["town-as-printed-uk", "town-with-extras"])
def test_another_format_is_solved_into_a_new_workbook(office, tmp_path, sample, suffix):
    sample = SAMPLES / f"{sample}.xlsx"
    path = saved_as(office, open_copy(office, sample, tmp_path), tmp_path / f"book{suffix}")
    before, solved = path.read_bytes(), tmp_path / "solved.xlsx"
    result, expected = xlhydro.solve(path, solved), xlhydro.solve(sample)
    assert result["tables"] == expected["tables"] == xlhydro.solve(solved)["tables"]
    assert said(result) == [*said(expected), ("values_copied", "")]
    assert path.read_bytes() == before
    after = cells_of(solved)
    formulas = cells_of(sample, formulas=True)
    for name, cells in cells_of(sample).items():
        assert cells.items() & formulas[name].items() <= after[name].items()
    assert_excel_would_open(solved)


@each_old_kind
def test_errors_and_dates_keep_their_cells_in_another_format(office, tmp_path, suffix):
    document = open_copy(office, SAMPLES / "faults-in-cells.xlsx", tmp_path)
    cell(document, "Pipes!G12").Formula = "=1/0"
    found = said(xlhydro.solve(saved_as(office, document, tmp_path / f"book{suffix}")), "error")
    assert {("cell_error", "Pipes!G12"), ("date", "Pipes!A9")} < set(found)


@each_old_kind
def test_a_solved_template_keeps_one_set_of_results(office, tmp_path, suffix):
    template = ROOT / "templates" / "en" / "network.xlsx"
    document = open_copy(office, template, tmp_path)
    cell(document, "Pipes!D6").Value = 999
    path = saved_as(office, document, tmp_path / f"book{suffix}")
    solved = tmp_path / "solved.xlsx"
    assert said(xlhydro.solve(path, solved), "error") == []
    before, after = cells_of(template), cells_of(solved)
    assert {name: cells.keys() for name, cells in after.items() if name in ("Pipes", "Loops")} == {
        name: before[name].keys() for name in ("Pipes", "Loops")
    }
    assert list(after) == list(before)
    assert after["Project"]["A11"] == before["Project"]["A11"]


@pytest.mark.parametrize("suffix", FILTERS)
def test_an_encrypted_truncated_or_misnamed_file_says_so(office, tmp_path, suffix):
    document = office.open(write_book(tmp_path / "source.xlsx"))
    path = saved_as(office, document, tmp_path / f"book{suffix}", Password="word")
    if suffix == ".xlsx":
        # Calc 7.4 takes no password for this format from a program.
        with path.open("wb") as stream:
            OOXMLFile(io.BytesIO((tmp_path / "source.xlsx").read_bytes())).encrypt("word", stream)
    assert said(xlhydro.solve(path)) == [("encrypted_file", "")]
    content = saved_as(office, document, path).read_bytes()
    path.write_bytes(content[: len(content) // 2])
    assert said(xlhydro.solve(path)) == [("truncated_file", "")]
    for other in FILTERS.keys() - {suffix}:
        path.with_suffix(other).write_bytes(content)
        (message,) = xlhydro.solve(path.with_suffix(other))["messages"]
        assert message["text"].endswith(f"Rename it to end in {suffix}.")


def test_a_workbook_that_is_open_in_calc_is_not_replaced(office, tmp_path):
    office.open(path := write_book(tmp_path / "book.xlsx"))
    assert said(xlhydro.solve(path, path)) == [("open_file", "")]


def test_a_pivot_table_survives_and_formulas_on_results_are_calculated_anew(office, tmp_path):
    source = write_book(tmp_path / "source.xlsx", Pipes=with_column(PIPES, "Flow, L/s"), Mine=[[1]])
    document = office.open(source)
    pivots = document.Sheets.getByName("Mine").DataPilotTables
    pivot = pivots.createDataPilotDescriptor()
    pivot.SourceRange = cell(document, "Pipes!A1:F4").RangeAddress
    pivot.DataPilotFields.getByName("Material").Orientation = 2
    pivot.DataPilotFields.getByName("Length, m").Orientation = 4
    pivots.insertNewByName("Lengths", cell(document, "Mine!D5").CellAddress, pivot)
    cell(document, "Mine!A2").Formula = "=$Pipes.G2+$Pipes.G4"
    cell(document, "Mine!A3").Formula = '=INDIRECT("A2")*2'
    path = saved_as(office, document, tmp_path / "book.xlsx")

    xlhydro.solve(path, solved := tmp_path / "solved.xlsx")
    before, after = parts_of(path), parts_of(solved)
    of_pivot = {name: content for name, content in before.items() if "pivot" in name}
    assert len(of_pivot) > 2
    assert of_pivot.items() < after.items()
    document = office.open(solved)
    assert document.Sheets.getByName("Mine").DataPilotTables.Count == 1
    # The two pipes from the reservoir carry both demands.
    assert [cell(document, f"Mine!A{row}").Value for row in (2, 3)] == pytest.approx([30, 60])
