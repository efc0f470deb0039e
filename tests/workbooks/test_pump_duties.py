"""Pumps with no curve, and outages of pumps, in a network workbook."""

import pytest

import xlhydro
from tests.books import said, values_of, with_cell, write_book
from xlhydro.functions import hydro_slope

NODES = [
    ["Node", "Ground, m", "Demand, L/s", "Required head, m", "Fixed level, m"],
    ["R", 50, None, None, 48],
    ["S", 50],
    ["A", 55, 10, 26],
    ["B", 60, 20, 26],
]
PIPES = [
    ["Pipe", "From", "To", "Length, m", "Bore, mm", "Material"],
    ["1", "S", "A", 400, 200, "steel"],
    ["2", "A", "B", 300, 150, "steel"],
]
PUMPS = ["Pump", "From", "To", "Design flow, L/s", "Units", "H0", "S2"]


def book(tmp_path, *pumps, nodes=NODES, pipes=PIPES):
    return write_book(tmp_path / "n.xlsx", Nodes=nodes, Pipes=pipes, Pumps=[PUMPS, *pumps])


def losses(first, second):
    return 400 * hydro_slope(first, 200, "steel") + 300 * hydro_slope(second, 150, "steel")


def test_a_pump_with_no_curve_gives_the_dictating_node_its_head(tmp_path):
    result = xlhydro.solve(book(tmp_path, ["P", "R", "S", None, 2]))
    (pump,) = result["tables"]["pumps"]
    assert (pump["flow"], pump["head"]) == pytest.approx((30, 86 - 48 + losses(30, 20)), abs=1e-4)
    assert ("pump_duty_found", "Pumps!A2") in said(result, "info")
    assert said(result, "warning") == []


def test_towards_a_fixed_level_it_needs_its_design_flow(tmp_path):
    nodes = with_cell(with_cell(NODES, "E5", 90), "C5", None)
    result = xlhydro.solve(book(tmp_path, ["P", "R", "S"], nodes=nodes))
    assert said(result, "error") == [("pump_needs_flow", "Pumps!A2")]
    (pump,) = xlhydro.solve(book(tmp_path, ["P", "R", "S", 25], nodes=nodes))["tables"]["pumps"]
    assert (pump["flow"], pump["head"]) == pytest.approx((25, 90 - 48 + losses(25, 15)), abs=1e-4)


def test_a_booster_after_a_pump_gets_its_own_head(tmp_path):
    pumps = ["P", "R", "S"], ["Q", "A", "B"]
    heads = values_of(xlhydro.solve(book(tmp_path, *pumps, pipes=PIPES[:2])), "pumps", "head")
    first = 81 - 48 + 400 * hydro_slope(30, 200, "steel")
    assert heads == pytest.approx({"P": first, "Q": 5}, abs=1e-4)


@pytest.mark.parametrize(
    ("pump", "level", "found"),
    [
        (["P", "R", "S"], 120, ("pump_not_needed", "Pumps!A2")),
        (["P", "R", "S", None, 0], 48, ("pump_needs_curve", "Pumps!A2")),
        (["P", "R", "S", 30, None, 60, 0.01], 48, ("one_pump_curve", "Pumps!A2")),
    ],
)
def test_a_duty_that_cannot_be_found_is_refused(tmp_path, pump, level, found):
    result = xlhydro.solve(book(tmp_path, pump, nodes=with_cell(NODES, "E2", level)))
    assert said(result, "error") == [found]


def test_outages_stop_one_unit_of_each_running_pump(tmp_path):
    def head_at_b(units):
        return 48 + 60 - 0.02 * (30 / units) ** 2 - losses(30, 20) - 60

    result = xlhydro.outages(book(tmp_path, ["P", "R", "S", None, 3, 60, 0.02]))
    heads = values_of(result, "pump_outages", "lowest_free_head")
    assert heads["P"] == pytest.approx(head_at_b(2), abs=1e-3)
    result = xlhydro.outages(book(tmp_path, ["P", "R", "S", None, 1, 60, 0.02]))
    assert "P" not in values_of(result, "outages", "check")
    (row,) = result["tables"]["pump_outages"]
    assert (row["delivered_share"], row["cut_off"]) == (0, ["S", "A", "B"])
