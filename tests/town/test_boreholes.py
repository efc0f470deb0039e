"""A village on boreholes, and pumps that the tank's level controls. Values are worked by hand."""

import numpy as np
import pytest
from pytest import approx

from tests.books import said
from tests.town import made_up
from tests.town.example import column, one
from xlhydro.design.town.level_control import AutomaticPumps

SOURCE = {
    "Source": "boreholes",
    "Tower node": "0",
    "System category": 3,
    "Length of the mains, m": 120,
    "Ground at the reservoirs, m": None,
    "Ground at the boreholes, m": 98,
    "Pumping water level, m": 60,
    "Level of the borehole pump, m": 50,
}


def solve(choices=None, facts=None, **sheets):
    village = made_up.village(**SOURCE | (facts or {}))
    return made_up.solve(village | {"Choices": made_up.named(choices or {})} | sheets)


@pytest.fixture(scope="module")
def result():
    return solve()


def test_there_is_one_main_one_pump_and_no_reservoir(result):
    assert said(result, "warning", "error") == []
    assert result["tables"]["reservoirs"] == result["tables"]["fire_pumps"] == []
    assert one(result, "mains")["lines"] == one(result, "boreholes")["count"] == 1
    day = one(result, "demand")["maximum"]
    assert one(result, "duty_pumps")["flow"] == approx(day / 20 / 3.6)


def test_the_pump_lifts_from_the_pumping_level_through_the_riser():
    result = solve({"DN of the mains, mm": 90, "DN of the riser, mm": 90})
    pump, tower = one(result, "duty_pumps"), one(result, "tower")
    assert pump["lift"] == approx((tower["lowest_level"] + tower["highest_level"]) / 2 - 60)
    assert pump["riser_loss"] / pump["mains_loss"] == approx(48 / 120)
    losses = pump["riser_loss"] + 2 + pump["mains_loss"]
    assert pump["head"] == approx(pump["lift"] + losses)
    assert pump["greatest_head"] == approx(tower["highest_level"] - 60 + losses)
    # The mains begin at the wellhead, above the riser.
    at_wellhead = tower["highest_level"] + 2 + pump["mains_loss"] - 98
    assert one(result, "mains")["greatest_pressure"] == approx(at_wellhead)


@pytest.mark.parametrize("category", [2, 3])
def test_the_tower_holds_the_water_for_the_whole_fire(category):
    result = solve(facts={"System category": category})
    hourly = column(result, "hours", "demand")
    busiest = max(hourly[at] + hourly[at - 1] + hourly[at - 2] for at in range(24))
    inflow = 0 if category == 3 else one(result, "duty_pumps")["flow"]
    assert one(result, "tower")["fire_volume"] == approx(3 * 3.6 * (10 - inflow) + busiest)
    assert column(result, "loads", "from_pumps", "fire") == approx([inflow])
    assert (("single_main", "Choices!A1") in said(result, "warning")) == (category == 2)


@pytest.mark.parametrize("tower", ["0", "3"])
def test_the_fire_has_its_head_when_the_tank_is_all_but_empty(tower):
    facts = {"Tower node": tower, "Length of the tower’s link, m": 40}
    result = solve({"Volume of a tower’s tank, m³": 310}, facts)
    loss = next(r["proposed"] for r in result["tables"]["choices"] if r["key"] == "link_loss_fire")
    assert loss > 0
    level = column(result, "nodes", "level", "fire")[int(tower)]
    assert level == approx(one(result, "tower")["floor_level"] - loss)
    assert column(result, "nodes", "free_head", "fire").min() == approx(10)
    assert column(result, "nodes", "free_head", "peak").min() > 10
    assert said(result, "warning", "error") == []


def test_the_fire_is_at_the_node_that_needs_the_highest_tower():
    facts, sizes = {"Tower node": "3"}, made_up.village()["Pipes"]
    pipes = [[*sizes[0], "DN, mm"], *([*row, 125] for row in sizes[1:])]

    def shaft(burning):
        header, *rows = made_up.village()["Nodes"]
        nodes = [
            [*header, "Fire flow, L/s"],
            *([*r, 10 if r[0] == burning else None] for r in rows),
        ]
        return one(solve(facts=facts, Pipes=pipes, Nodes=nodes), "tower")["needed_shaft"]

    assert shaft(None) == approx(max(map(shaft, range(6))))


def test_a_low_shaft_fails_the_fire():
    result = solve({"Height of the tower’s shaft, m": 15})
    assert "fire" in {each["case"] for each in result["messages"] if each["severity"] == "warning"}


def test_the_yield_sets_the_number_of_boreholes():
    facts = {"Yield of a borehole, L/s": 2}
    result = solve({"Flow of the automatic pumps, L/s": 5}, facts)
    assert one(result, "boreholes")["count"] == 3
    assert one(result, "boreholes")["flow"] == approx(5 / 3)
    result = solve({"Flow of the automatic pumps, L/s": 5, "Duty pumps": 2}, facts)
    assert said(result, "warning") == [("over_yield", "Choices!B3")]


def test_a_real_pump_may_overdraw_a_borehole_that_yields_the_design_flow():
    curve = [["Pump", "Flow, L/s", "Head, m"], ["P", 0, 110], ["P", 7, 90], ["P", 11, 60]]

    def warnings(safe_yield):
        result = solve(facts={"Yield of a borehole, L/s": safe_yield}, **{"Pump candidates": curve})
        assert one(result, "boreholes")["count"] == 1
        return [code for code, _ in said(result, "warning")]

    assert "pump_over_yield" in warnings(6)
    assert "pump_over_yield" not in warnings(11)


def test_a_deep_borehole_overloads_its_riser_but_not_its_mains():
    facts = {"Pumping water level, m": -60, "Level of the borehole pump, m": -70}
    assert [code for code, _ in said(solve(facts=facts), "warning")] == ["riser_over_rating"]


@pytest.mark.parametrize(
    ("choices", "facts", "severity", "code"),
    [
        ({}, {"Tower node": None}, "error", "town_needs"),
        ({}, {"Pumping water level, m": None}, "error", "town_value_needed"),
        (
            {},
            {"Pumping water level, m": 38, "Level of the borehole pump, m": 48},
            "error",
            "pump_dry",
        ),
        ({}, {"Ground at the boreholes, m": 9.8}, "error", "pump_over_ground"),
        ({}, {"Ground at the reservoirs, m": 98}, "warning", "other_source"),
        ({"Flow of the automatic pumps, L/s": 1}, {}, "error", "pumps_too_small"),
        ({"DN of the riser, mm": 32}, {}, "warning", "riser_too_fast"),
        ({"Inflow assured in a fire, m³/h": 100}, {}, "warning", "inflow_over_pumps"),
    ],
)
def test_a_slip_is_named_with_its_cell(choices, facts, severity, code):
    found = dict(said(solve(choices, facts), severity))
    assert found[code].startswith("Choices!B" if choices else "Town!B")


def test_boreholes_follow_a_typed_schedule():
    schedule = [["Hour from", "Pumping, %"], *([hour, 5 * (hour >= 4)] for hour in range(24))]
    result = solve(**{"Pump schedule": schedule})
    assert one(result, "stages")["hours"] == "4-24"
    assert one(result, "tower")["switching_volume"] is None


def test_level_control_needs_a_tower():
    sheets = made_up.village() | {"Choices": made_up.named({"Pump control": "by tank level"})}
    assert said(made_up.solve(sheets), "error") == [("control_needs_tower", "Choices!B2")]


def test_pumps_that_cover_the_peak_need_only_the_volume_of_eq_4_10():
    choices = {"Pump control": "by tank level", "Pump starts an hour": 5}
    sheets = made_up.village(**{"Tower node": "3"}) | {"Choices": made_up.named(choices)}
    result = made_up.solve(sheets)
    peak = one(result, "demand")["peak_hourly"]
    assert one(result, "tower")["regulating_volume"] == approx(peak / (4 * 5))
    # The pumps stand for a part of each hour, and the tower alone must then give the heads.
    assert column(result, "loads", "from_pumps", "worst") == approx([0])
    assert column(result, "loads", "from_pumps", "transit") == approx([peak / 3.6])


def test_the_tank_lasts_a_day_of_switching_second_by_second(result):
    tower, flow = one(result, "tower"), one(result, "duty_pumps")["flow"] * 3.6
    drawn, step = column(result, "hours", "demand"), 1 / 3600
    below_top, lowest, is_running, starts = 0.0, 0.0, False, []
    for second in range(2 * 86400):
        below_top += step * (drawn[second // 3600 % 24] - (flow if is_running else 0))
        lowest = max(lowest, below_top)
        if not is_running and below_top >= tower["switching_volume"]:
            starts.append(second)
        is_running = below_top >= tower["switching_volume"] or (is_running and below_top > 0)
    assert tower["highest_level"] - tower["start_level"] == approx(0.2)
    area = np.pi / 4 * tower["diameter"] ** 2
    assert area * (tower["start_level"] - tower["lowest_level"]) >= tower["full_volume"]
    assert tower["full_volume"] - 0.01 <= lowest <= tower["regulating_volume"] + 0.01
    assert np.bincount(np.array(starts) // 3600).max() <= np.ceil(4.5)


def test_automatic_pumps_give_the_whole_day():
    drawn = np.random.default_rng(0).uniform(0, 1, 24) ** 3
    pumped = AutomaticPumps(1.05 * drawn.mean(), 4).mean_flows(drawn)
    assert pumped.sum() == approx(drawn.sum())
    assert pumped.max() <= 1.05 * drawn.mean()
