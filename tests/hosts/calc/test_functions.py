"""Cell functions in real Calc. What they give is in the contract that all hosts share."""

import os
import signal

import openpyxl
import pytest
import xlsxwriter

from tests.books import cells_of
from tests.hosts.calc.documents import cell, shown_by
from tests.hosts.calc.office import until
from xlhydro.functions import hydro_slope
from xlhydro.functions.registry import FUNCTIONS
from xlhydro.locale import Locale


def test_the_wizard_has_every_function_with_its_help(office):
    descriptions = office.service("com.sun.star.sheet.FunctionDescriptions")
    for name, function in FUNCTIONS.items():
        found = {each.Name: each.Value for each in descriptions.getByName(name)}
        assert found["Description"] == function.help(Locale())
        arguments = {each.Name: each.Description for each in found["Arguments"]}
        assert arguments == function.argument_help(Locale())
        assert sum(not each.IsOptional for each in found["Arguments"]) == function.formula.required


def test_formulas_of_an_excel_file_calculate_and_are_saved_with_plain_names(office, tmp_path):
    quoted = '="hydro_slope(" & HYDRO_SLOPE(0,300,"steel")'
    with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
        book.define_name("Loss", '=HYDRO_SLOPE(Sheet1!$A$1,300,"steel")')
        sheet = book.add_worksheet()
        sheet.write_column("A1", [50, 100])
        sheet.autofilter("A4:B5")
        sheet.filter_column("A", "x == shown")
        sheet.write_formula("B5", '=HYDRO_SLOPE(A1,300,"steel")', None, 1)
        sheet.set_row(4, options={"hidden": True})
        sheet.write_formula("B1", '=HYDRO_SLOPE(A1,300.5,"сталь")', None, 1)
        sheet.write_formula("B2", quoted, None, "old")
        sheet.write_formula("B3", "=Loss", None, 1)
        sheet.write_array_formula("C1:C2", '{=HYDRO_SLOPE(A1:A2,300,"steel")}', None, 1)

    for flow in (60, 70):
        document = office.open(path)
        assert not document.isModified()
        cell(document, "A1").Value = flow
        slopes = hydro_slope([flow, 100], 300, "steel").tolist()
        assert cell(document, "B1").Value == hydro_slope(flow, 300.5, "steel")
        assert cell(document, "B2").String in ("old", "hydro_slope(0")
        assert cell(document, "B3").Value == pytest.approx(slopes[0])
        assert cell(document, "B5").Value == pytest.approx(slopes[0])
        assert shown_by(cell(document, "C1:C2")) == [slopes[:1], slopes[1:]]
        document.store()
        document.close(True)

        saved = cells_of(path, formulas=True)["Sheet1"]
        assert saved["B1"] == '=HYDRO_SLOPE(A1,300.5,"сталь")'
        assert saved["B2"].replace(" ", "") == quoted.replace(" ", "")
        assert saved["C1"].text == '=HYDRO_SLOPE(A1:A2,300,"steel")'
        assert openpyxl.load_workbook(path).defined_names["Loss"].value.startswith("HYDRO_SLOPE(")
        assert cells_of(path)["Sheet1"]["C2"] == pytest.approx(slopes[1])


def test_a_typed_formula_survives_save_as_and_reopening(office, tmp_path):
    document = office.open("private:factory/scalc")
    cell(document, "B1").FormulaLocal = '=HYDRO_SLOPE(A1;300;"steel")'
    office.save(document, path := tmp_path / "book.xlsx")
    document.close(True)
    assert cells_of(path, formulas=True)["Sheet1"]["B1"] == '=HYDRO_SLOPE(A1,300,"steel")'
    cell(document := office.open(path), "A1").Value = 80
    assert cell(document, "B1").Value == hydro_slope(80, 300, "steel")


def test_a_killed_worker_is_replaced(office):
    target = cell(office.open("private:factory/scalc"), "A1")
    target.FormulaLocal = '=HYDRO_SLOPE(50;300;"steel")'
    assert target.Value
    (worker,) = office.workers("functions")
    os.kill(worker, signal.SIGKILL)
    until(lambda: not office.workers("functions"))
    target.FormulaLocal = '=HYDRO_SLOPE(51;300;"steel")'
    assert target.Value == hydro_slope(51, 300, "steel")
