"""Solve on the sewer templates in real Calc."""

import shutil

import pytest

import xlhydro
from tests.books import ROOT, cells_of, retype
from tests.hosts.calc.documents import cell, cells_in, open_copy
from tests.hosts.calc.screen import outcome_shown


@pytest.mark.parametrize(
    ("template", "manholes", "profile"),
    [("en/sewer", "Manholes", "Sewer profile"), ("uk/storm", "Колодязі", "Профіль колектора")],
)
def test_solve_gives_the_cells_of_the_command_line(office, tmp_path, template, manholes, profile):
    source = ROOT / "templates" / f"{template}.xlsx"
    shutil.copy(source, on_disk := tmp_path / "file.xlsx")
    retype(on_disk, manholes, B12=199.5)
    assert xlhydro.solve(on_disk, on_disk)["solved"]

    document = open_copy(office, source, tmp_path)
    state = cell(document, f"{manholes}!A3").String
    cell(document, f"{manholes}!B12").Value = 199.5
    assert cell(document, f"{manholes}!A3").String != state
    office.dispatch(document, "org.xlhydro:solve")
    outcome_shown(office, document)

    found, before = cells_in(document), cells_of(source)
    numbers = {
        (sheet, address): value
        for sheet, cells in cells_of(on_disk).items()
        for address, value in cells.items()
        if sheet != "_xlhydro" and isinstance(value, int | float)
    }
    assert sum(value != before[sheet].get(at) for (sheet, at), value in numbers.items()) > 100
    assert {(sheet, at): found[sheet].get(at) for sheet, at in numbers} == pytest.approx(numbers)
    assert found[manholes]["A3"] == state
    assert document.Sheets.getByName(profile).Charts.Count == 1
