"""How a design case changes the inputs."""

import pytest

from tests.books import NODES, PIPES, said, values_of, with_cell, with_column

CASES = [
    ["Case", "Title", "Demand factor", "Required head, m"],
    ["peak"],
    ["fire", "Fire at B", 0.5, 10],
]


def test_with_no_cases_the_one_case_is_base(solve):
    assert list(values_of(solve(), "cases", "case")) == ["base"]


def test_the_factor_scales_draws_but_no_supply_and_no_fire_flow(solve):
    nodes = [*NODES, ["well", 48, -4], ["C", 48, 6]]
    nodes = with_column(nodes, "Fire: Demand, L/s", None, 16)
    nodes = with_column(nodes, "fire: Fire flow, L/s", None, None, 15)
    pipes = [*PIPES, [4, "well", "A", 50, 100, "steel"], [5, "C", "A", 50, 100, "steel"]]
    result = solve(Nodes=nodes, Pipes=pipes, Cases=CASES)
    peak, fire = (values_of(result, "nodes", "demand", case) for case in ("peak", "fire"))
    assert peak == pytest.approx({"R": -32, "A": 10, "B": 20, "well": -4, "C": 6})
    assert fire == pytest.approx({"R": -32, "A": 8, "B": 25, "well": -4, "C": 3})


def test_none_clears_a_level_and_the_case_head_then_dictates(solve):
    nodes = with_column(with_column(NODES, "fire: Fixed level, m", "none"), "Type", "source")
    result = solve(Nodes=nodes, Cases=CASES)
    assert values_of(result, "nodes", "level", "peak")["R"] == 90
    assert values_of(result, "nodes", "free_head", "fire")["R"] == pytest.approx(10)
    assert values_of(result, "cases", "dictating_node") == {"peak": None, "fire": "R"}


def test_a_case_may_close_a_pipe(solve):
    result = solve(Pipes=with_column(PIPES, "fire: Status", "closed"), Cases=CASES)
    assert values_of(result, "links", "flow", "fire") == pytest.approx({"1": 0, "2": -5, "3": 15})
    assert [loop["case"] for loop in result["tables"]["loops"]] == ["peak"]


def test_a_column_for_an_unlisted_case_is_reported(solve):
    result = solve(Nodes=with_column(NODES, "fier: Demand, L/s", None, 16), Cases=CASES)
    assert said(result) == [("unknown_case", "Nodes!F1")]


@pytest.mark.parametrize("heading", ["Demand, L/s (fire)", "Fire Demand, L/s", "demand_fire"])
def test_an_override_headed_without_its_colon_is_reported(solve, heading):
    result = solve(Nodes=with_column(NODES, heading, None, 16), Cases=CASES)
    assert said(result) == [("misspelt_column", "Nodes!F1")]
    assert "“fire: Demand, L/s”" in result["messages"][0]["text"]


def test_a_failed_check_belongs_to_its_case(solve):
    result = solve(Nodes=with_cell(NODES, "E2", 73), Cases=CASES)
    assert {(each["code"], each["case"]) for each in result["messages"]} == {("low_head", "peak")}


def test_one_case_without_a_solution_fails_them_all(solve):
    result = solve(Nodes=with_column(NODES, "fire: Fixed level, m", "none"), Cases=CASES)
    assert not result["solved"]
    assert [(each["code"], each["case"]) for each in result["messages"]] == [("no_source", "fire")]
