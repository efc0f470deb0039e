"""Solve on the town and on the main, in real Calc."""

import pytest

import xlhydro
from tests.books import ROOT, cells_of
from tests.hosts.calc.documents import cell, cells_in, open_copy

SOLVE = "org.xlhydro:solve"
CHANGED = "Inputs have changed since the last Solve. Solve again."


def saying(text, document):
    return {name for name, cells in cells_in(document).items() if text in cells.values()}


@pytest.mark.parametrize(
    ("template", "place", "level", "printed", "charted"),
    [
        (
            "town",
            "Nodes!B6",
            31.0,
            {"Summary", "Pump station", "Results fire"},
            "Piezometric lines",
        ),
        ("main", "Profile!C6", 7.0, {"Comparison", "Cost chart", "Report"}, "Pumped profile"),
    ],
)
def test_a_change_shows_until_solve_gives_what_the_command_does(
    office, tmp_path, template, place, level, printed, charted
):
    document = open_copy(office, ROOT / "templates" / "en" / f"{template}.xlsx", tmp_path)
    names = list(document.Sheets.ElementNames)
    assert saying(CHANGED, document) == set()
    cell(document, place).Value = level
    assert saying(CHANGED, document) >= {*printed, charted}

    xlhydro.solve(office.save(document, tmp_path / "changed.xlsx"), tmp_path / "solved.xlsx")
    office.dispatch(document, SOLVE)
    assert saying(CHANGED, document) == set()
    assert list(document.Sheets.ElementNames) == names
    assert not document.Sheets.getByName("Chart heights").IsVisible
    solved, expected = cells_in(document), cells_of(tmp_path / "solved.xlsx")
    for name in (*printed, charted, "Chart heights"):
        assert solved[name] == pytest.approx({k: v for k, v in expected[name].items() if v != ""})

    # The chart itself has the new ground of the first point, over a datum that has followed it.
    datum = 30 if template == "town" else 0
    assert f"Datum of the chart: {datum} m" in solved[charted].values()
    chart = document.Sheets.getByName(charted).Charts.getByIndex(0).EmbeddedObject
    (kind,) = chart.FirstDiagram.CoordinateSystems[0].ChartTypes
    ground = {each.Values.Role: each.Values.Data for each in kind.DataSeries[0].DataSequences}
    assert ground["values-y"][0] == level - datum

    office.dispatch(document, SOLVE)
    assert cells_in(document) == solved
    cell(document, place).Value = level + 1
    assert saying(CHANGED, document) >= printed
