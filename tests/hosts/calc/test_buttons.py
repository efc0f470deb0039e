"""The buttons in real Calc."""

import contextlib
import os
import signal

import pytest

from tests.books import ROOT, SAMPLES, write_book
from tests.hosts.calc import screen
from tests.hosts.calc.documents import cell, cells_in, open_copy
from tests.hosts.calc.office import running_office, until
from tests.hosts.calc.screen import click, open_dialog, outcome_shown, window_of
from xlhydro.functions import hydro_slope
from xlhydro.functions.registry import FUNCTIONS
from xlhydro.locale import Locale

SOLVE = "org.xlhydro:solve"
TOWN, TEMPLATE = SAMPLES / "town-plain.xlsx", ROOT / "templates" / "en" / "network.xlsm"
FIRST_FLOW = pytest.approx(111.45, abs=0.01)
RUN_MACROS = 4


def first_flow(document):
    pipes = cells_in(document)["Pipes"]
    heading = next(address for address, value in pipes.items() if value == "Flow, L/s")
    return pipes.get(f"{heading[0]}{int(heading[1:]) + 1}")


def undo(office, document):
    office.dispatch(document, ".uno:Undo")
    until(document.UndoManager.isRedoPossible)


def test_a_click_on_the_toolbar_solves_and_one_undo_restores(office, tmp_path):
    document = open_copy(office, TOWN, tmp_path)
    before = cells_in(document)
    click(office, window_of(document), "Solve", screen.TOOL_BAR)
    assert "Solved. base: demand" in outcome_shown(office, document)
    assert first_flow(document) == FIRST_FLOW
    after = cells_in(document)

    assert document.UndoManager.getAllUndoActionTitles() == ["xlhydro: Solve"]
    undo(office, document)
    assert cells_in(document) == before
    assert cell(document, "Nodes!E1").IsCellBackgroundTransparent
    document.UndoManager.redo()
    assert cells_in(document) == after


def test_a_click_on_the_sheets_button_solves_and_one_undo_restores(office, tmp_path):
    document = open_copy(office, TEMPLATE, tmp_path, MacroExecutionMode=RUN_MACROS)
    cell(document, "Pipes!M6").Formula = ""
    cell(document, "Nodes!B6").Value += 1
    before = cells_in(document, formulas=True)
    assert "have changed" in cell(document, "Project!A11").String
    click(office, window_of(document), "Solve", screen.DOCUMENT)
    assert "node 5 dictates" in outcome_shown(office, document)
    assert first_flow(document) == FIRST_FLOW
    assert cell(document, "Project!A11").String == "Solved: the results match the inputs."
    undo(office, document)
    assert cells_in(document, formulas=True) == before
    assert "have changed" in cell(document, "Project!A11").String


def test_the_sheets_button_survives_saving(office, tmp_path):
    document = open_copy(office, TEMPLATE, tmp_path, MacroExecutionMode=RUN_MACROS)
    for _ in range(2):
        document.store()
        document.close(True)
        document = office.open(tmp_path / "open.xlsm", MacroExecutionMode=RUN_MACROS)
    click(office, window_of(document), "Solve", screen.DOCUMENT)
    assert "node 5 dictates" in outcome_shown(office, document)


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_solve_knows_its_own_cells_after_saving(office, tmp_path, suffix):
    office.dispatch(document := open_copy(office, TOWN, tmp_path), SOLVE)
    solved = cells_in(document)
    office.save(document, path := tmp_path / f"saved{suffix}")
    document.close(True)
    office.dispatch(document := office.open(path), SOLVE)
    assert cells_in(document) == solved


def test_the_page_set_up_comes_back_after_redo(office, tmp_path):
    office.dispatch(document := open_copy(office, TOWN, tmp_path), SOLVE)
    undo(office, document)
    document.UndoManager.redo()
    office.dispatch(document, SOLVE)
    assert document.Sheets.getByName("Loops").PageStyle.startswith("xlhydro A4 portrait")


def is_in_print_preview(document):
    # The view that is being closed refuses to give its name.
    with contextlib.suppress(AssertionError):
        return document.CurrentController.ViewControllerName == "PrintPreview"
    return False


def test_print_preview_is_left_alone(office, tmp_path):
    before = cells_in(document := open_copy(office, TOWN, tmp_path))
    office.dispatch(document, ".uno:PrintPreview")
    until(lambda: is_in_print_preview(document))
    office.dispatch(document, SOLVE)
    assert cells_in(document) == before


def test_a_script_can_solve_a_hidden_document_with_no_screen(needs_calc, tmp_path):
    with running_office(is_headless=True) as office:
        office.dispatch(document := open_copy(office, TOWN, tmp_path, Hidden=True), SOLVE)
        assert first_flow(document) == FIRST_FLOW


def test_the_state_line_follows_the_inputs(office, tmp_path):
    document = open_copy(office, TEMPLATE.with_suffix(".xlsx"), tmp_path)
    for length, state in ((541, "Inputs have changed"), (540, "Solved")):
        cell(document, "Pipes!D6").Value = length
        assert cell(document, "Pipes!A3").String.startswith(state)


def test_a_value_that_is_still_being_typed_counts(office, tmp_path):
    document = office.open(write_book(tmp_path / "book.xlsx"))
    document.CurrentController.select(cell(document, "Nodes!E2"))
    office.xdotool("search", "--sync", "--onlyvisible", "--name", "book.xlsx", "sleep", 0.5)
    office.xdotool("type", "95")
    click(office, window_of(document), "Solve", screen.TOOL_BAR)
    outcome_shown(office, document)
    assert cell(document, "Nodes!F2").Value == 95


@pytest.mark.parametrize(("starter", "flow"), [("network", FIRST_FLOW), ("network_blank", None)])
def test_new_from_template_opens_an_untitled_workbook(office, starter, flow):
    office.dispatch(office.open("private:factory/scalc"), f"org.xlhydro:new_{starter}")
    (new,) = (each for each in office.documents() if each.Sheets.hasByName("Pipes"))
    assert new.URL == ""
    assert first_flow(new) == flow


def test_filtered_rows_get_their_own_results(office, tmp_path):
    plain = open_copy(office, TOWN, tmp_path)
    office.dispatch(plain, SOLVE)
    expected = cells_in(plain)
    plain.close(True)

    document = open_copy(office, TOWN, tmp_path)
    table = cell(document, "Pipes!A1:G21")
    choice = table.createFilterDescriptor(True)
    choice.ContainsHeader = True
    longer = office.uno.Enum("com.sun.star.sheet.FilterOperator", "GREATER")
    rule = {"Field": 3, "Operator": longer, "IsNumeric": True, "NumericValue": 500}
    choice.setFilterFields([office.struct("sheet.TableFilterField", **rule)])
    table.filter(choice)
    visible = table.queryVisibleCells().RangeAddressesAsString
    assert visible.count("Pipes") > 1
    before = cells_in(document)
    office.dispatch(document, SOLVE)
    assert cells_in(document) == expected
    assert table.queryVisibleCells().RangeAddressesAsString == visible
    undo(office, document)
    assert cells_in(document) == before


def test_a_read_only_workbook_is_left_alone(office, tmp_path):
    document = open_copy(office, TOWN, tmp_path, ReadOnly=True)
    before = cells_in(document)
    office.dispatch(document, SOLVE)
    assert "open for reading only" in outcome_shown(office, document)
    assert cells_in(document) == before


def held_in_solve(office, folder):
    """The town and its cells, the dialog that waits, and the worker, which has been halted."""
    office.dispatch(office.open(write_book(folder / "warm.xlsx")), SOLVE)
    office.close_documents()
    before = cells_in(document := open_copy(office, TOWN, folder))
    (worker,) = office.workers("commands")
    os.kill(worker, signal.SIGSTOP)
    click(office, window_of(document), "Solve", screen.TOOL_BAR)
    return document, before, open_dialog(office), worker


def test_a_write_that_calc_refuses_takes_back_the_others(office, tmp_path):
    document, before, _, worker = held_in_solve(office, tmp_path)
    document.Sheets.getByName("Pipes").protect("")
    os.kill(worker, signal.SIGCONT)
    assert "Calc refused a change" in outcome_shown(office, document)
    assert cells_in(document) == before


@pytest.mark.parametrize("ending", ["killed", "cancelled"])
def test_a_worker_that_is_killed_or_cancelled_writes_nothing(office, tmp_path, ending):
    document, before, dialog, worker = held_in_solve(office, tmp_path)
    if ending == "killed":
        os.kill(worker, signal.SIGKILL)
    else:
        click(office, dialog, "Cancel", screen.DIALOG)
    cause = {"killed": "Python stopped before", "cancelled": "The calculation was cancelled"}[
        ending
    ]
    assert f"Nothing was written. {cause}" in outcome_shown(office, document)
    until(lambda: not office.workers("commands"))
    assert cells_in(document) == before
    assert not document.UndoManager.isUndoPossible()

    office.dispatch(document, SOLVE)
    assert first_flow(document) == FIRST_FLOW


def test_in_ukrainian_with_decimal_commas(needs_calc, tmp_path):
    with running_office("uk") as office:
        office.dispatch(office.open("private:factory/scalc"), "org.xlhydro:new_network")
        (document,) = (each for each in office.documents() if each.Sheets.hasByName("Ділянки"))
        cell(document, "Ділянки!D6").FormulaLocal = "540,0"
        click(office, window_of(document), "Розрахувати", screen.TOOL_BAR)
        assert "26,00 м" in outcome_shown(office, document)
        assert cell(document, "Ділянки!N6").String == "111,45"
        assert cell(document, "Ділянки!A3").String.startswith("Розраховано")

        cell(document, "D1").FormulaLocal = '=HYDRO_SLOPE(50,5;"300,5";"чавун")'
        slope = hydro_slope(50.5, 300.5, "cast_iron")
        assert cell(document, "D1").Value == slope
        office.save(document, tmp_path / "book.xlsx")
        document.close(True)
        (document := office.open(tmp_path / "book.xlsx")).calculateAll()
        assert cell(document, "D1").Value == slope

        descriptions = office.service("com.sun.star.sheet.FunctionDescriptions")
        found = {each.Name: each.Value for each in descriptions.getByName("HYDRO_SLOPE")}
        assert found["Description"] == FUNCTIONS["HYDRO_SLOPE"].help(Locale("uk"))
