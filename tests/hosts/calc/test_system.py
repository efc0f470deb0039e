"""Import, Simulate and Export in real Calc."""

import pytest

import xlhydro
from tests.epanet_files.made_up import made_up_file
from tests.epanet_files.peer import levels_by_epanet, worst_miss
from tests.export.swmm_run import run_swmm
from tests.export.test_gis import read
from tests.hosts.calc import screen
from tests.hosts.calc.documents import cell, cells_in
from tests.hosts.calc.office import until
from tests.hosts.calc.screen import click, open_dialog, outcome_shown, press_and_cancel, window_of
from tests.sewers.estate import write_estate


def press_with_file(office, document, button, path):
    helper, named = (
        office.service("com.sun.star.frame.DispatchHelper"),
        office.properties(URL=path.as_uri()),
    )
    helper.executeDispatch(document.CurrentController.Frame, f"org.xlhydro:{button}", "", 0, named)


@pytest.fixture
def imported(office, tmp_path):
    (path := tmp_path / "мережа.inp").write_text(made_up_file(6))
    press_with_file(office, office.open("private:factory/scalc"), "import", path)
    return until(lambda: [each for each in office.documents() if each.Sheets.hasByName("Day")])[0]


def test_import_simulate_and_export(office, imported, tmp_path):
    assert "Solved" in outcome_shown(office, imported)
    office.dispatch(imported, "org.xlhydro:simulate")
    until(lambda: cell(imported, "Day!A50").Value == 24)
    assert cell(imported, "Day!E25").String == "tower: Level, m"
    expected = levels_by_epanet(tmp_path / "мережа.inp", 24)["tower"]
    assert cell(imported, "Day!E50").Value == pytest.approx(expected, abs=0.01)

    press_with_file(office, imported, "export", tmp_path / "back")
    until((tmp_path / "back.inp").exists)
    result = xlhydro.solve(tmp_path / "мережа.inp")
    assert worst_miss(result, levels_by_epanet(tmp_path / "back.inp"))[0] < 0.01


def test_a_long_run_shows_its_progress_and_is_cancelled(office, imported):
    settings = cells_in(imported)["Settings"]
    label = next(address for address, value in settings.items() if value == "Duration, h")
    cell(imported, f"Settings!B{label[1:]}").Value = 90_000
    before = cells_in(imported)
    press_and_cancel(office, imported, "Simulate")
    assert "cancelled" in outcome_shown(office, imported)
    assert cells_in(imported) == before


def test_export_asks_for_a_file(office, imported, tmp_path):
    click(office, window_of(imported), "Export", screen.TOOL_BAR)
    open_dialog(office)
    office.xdotool("sleep", 0.5, "type", str(tmp_path / "chosen.inp"))
    office.xdotool("key", "Return")
    until((tmp_path / "chosen.inp").exists)
    assert xlhydro.solve(tmp_path / "chosen.inp")["solved"]


def test_export_writes_a_sewer_for_swmm_and_for_a_gis(office, tmp_path):
    estate = office.open(write_estate(tmp_path / "estate.xlsx"))
    press_with_file(office, estate, "export", tmp_path / "estate.inp")
    until((tmp_path / "estate.inp").exists)
    assert run_swmm(tmp_path / "estate.inp").links["LS.pump"].flow == pytest.approx(6.944, abs=0.01)
    click(office, window_of(estate), "Export", screen.TOOL_BAR)
    open_dialog(office)
    office.xdotool("sleep", 0.5, "type", str(tmp_path / "estate.gpkg"))
    office.xdotool("key", "Return")
    until((tmp_path / "estate.gpkg").exists)
    assert len(read(tmp_path / "estate.gpkg")[0]["sewers"]) == 24
