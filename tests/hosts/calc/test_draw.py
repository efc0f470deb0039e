"""Draw and the plan's chart in real Calc."""

from tests.books import ROOT, write_book
from tests.drawings.reading import node_tables, read_pages
from tests.hosts.calc.documents import cell, cells_in, open_copy
from tests.hosts.calc.office import until
from tests.hosts.calc.screen import (
    outcome_shown,
    press_and_name_file,
)
from tests.hosts.calc.test_system import press_with_file


def test_draw_takes_unsaved_cells_and_changes_none(office, tmp_path):
    document = office.open(write_book(tmp_path / "ring.xlsx"))
    cell(document, "Nodes!E2").Value = 95
    before = cells_in(document)
    press_with_file(office, document, "draw", tmp_path / "схема.dxf")
    assert "Sheets drawn: 2." in outcome_shown(office, document)
    assert node_tables(read_pages(tmp_path / "схема.dxf")[0])["R"][0] == "95.00"
    assert cells_in(document) == before


def test_draw_asks_for_a_file(office, tmp_path):
    document = office.open(write_book(tmp_path / "ring.xlsx"))
    press_and_name_file(office, document, "Draw", tmp_path / "chosen")
    until((tmp_path / "chosen.pdf").exists)
    assert (tmp_path / "chosen.pdf").read_bytes().startswith(b"%PDF")


def test_the_plan_follows_solve_and_leaves_its_table_in_view(office, tmp_path):
    document = open_copy(office, ROOT / "templates" / "en" / "network.xlsx", tmp_path)
    cell(document, "Nodes!H6:I22").setDataArray([[100.0 * n, float(n * n)] for n in range(1, 18)])
    office.dispatch(document, "org.xlhydro:solve")
    assert "Solved" in outcome_shown(office, document)
    sheet = document.Sheets.getByName("Plan")
    diagram = sheet.Charts.getByIndex(0).EmbeddedObject.getFirstDiagram()
    nodes = diagram.getCoordinateSystems()[0].getChartTypes()[0].getDataSeries()[1]
    shown = {each.Values.Role: each.Values for each in nodes.getDataSequences()}
    assert list(shown["values-y"].getData()[:17]) == [n * n for n in range(1, 18)]
    header = next(at for at, value in cells_in(document)["Plan"].items() if value == "Node")
    chart = sheet.DrawPage.getByIndex(0)
    assert chart.Position.Y + chart.Size.Height <= cell(document, f"Plan!{header}").Position.Y
