"""The round of the sheet Columns in Calc: from the warning to the answer to the result."""

import pytest

import xlhydro
from tests.books import NODES, PIPES, with_cell, with_column, write_book
from tests.hosts.calc.documents import cell, cells_in


def test_an_answer_from_the_list_brings_the_column_in(office, tmp_path):
    nodes = with_cell(with_cell(with_cell(NODES, "C1", "Entnahme"), "C3", 36), "C4", 72)
    document = office.open(write_book(tmp_path / "book.xlsx", Nodes=nodes))
    office.dispatch(document, "org.xlhydro:solve")
    cells = cells_in(document)
    assert any("“Entnahme” was not read" in str(each) for each in cells["Report"].values())
    assert (cells["Columns"]["A2"], cells["Columns"]["B2"]) == ("Nodes", "Entnahme")
    for place, answer in (("Columns!C2", "Demand"), ("Columns!D2", "m³/h")):
        assert f'"{answer}"' in cell(document, place).Validation.getFormula1()
        cell(document, place).String = answer

    office.dispatch(document, "org.xlhydro:solve")
    answered = cells_in(document)
    assert not any("was not read" in str(each) for each in answered["Report"].values())
    assert answered["Columns"] == cells["Columns"] | {"C2": "Demand", "D2": "m³/h"}
    # The two pipes from the reservoir carry 36 + 72 m³/h.
    assert answered["Pipes"]["G2"] + answered["Pipes"]["G4"] == pytest.approx(30)


def test_a_changed_answer_marks_the_results_as_stale(office, tmp_path):
    xlhydro.new("network", path := tmp_path / "book.xlsx")
    document = office.open(path)
    cell(document, "Pipes!Z5").String = "Xyz"
    cell(document, "Pipes!Z6").Value = 2
    for answer in ("not input", ""):
        office.dispatch(document, "org.xlhydro:solve")
        assert cell(document, "Pipes!A3").String.startswith("Solved")
        cell(document, "Columns!C2").String = answer
        assert cell(document, "Pipes!A3").String.startswith("Inputs have changed")


def test_formulas_to_the_left_of_the_results_are_told_by_what_they_read(office, tmp_path):
    path = write_book(tmp_path / "book.xlsx", Pipes=with_column(PIPES, "Mine"))
    xlhydro.solve(path, path)
    document = office.open(path)
    for source, is_named in (("H", False), ("D", True)):
        for row in (2, 3, 4):
            cell(document, f"Pipes!G{row}").Formula = f"={source}{row}*3.6"
        office.dispatch(document, "org.xlhydro:solve")
        report = cells_in(document)["Report"].values()
        assert any("“Mine” was not read" in str(each) for each in report) == is_named
