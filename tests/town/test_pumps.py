"""The choice of a town's pumps, and their joint operation with mains, network and tower."""

import math

import numpy as np
import pytest

from tests.books import said
from tests.town import made_up
from tests.town.example import Example, column, one
from tests.town.made_up import solve
from tests.town.with_pumps import WELL_PUMP, on_borehole, parabola, with_candidates
from xlhydro.functions import hydro_bore, hydro_slope

CANDIDATES = "Pump candidates"


def by_case(result):
    return {row["case"]: row for row in result["tables"]["joint_operation"]}


def small_town(*rows, tower="head", facts=None, choices=None):
    return with_candidates(made_up.town(1, 12, 2, tower, facts), *rows, choices=choices)


@pytest.fixture(scope="module")
def duty():
    """The small town's flow [L/s] and head [m], and the same in a fire."""
    result = solve(made_up.town(1, 12, 2, "head"))
    return [
        one(result, table)[key]
        for table in ("duty_pumps", "fire_pumps")
        for key in ("flow", "head")
    ]


@pytest.fixture(scope="module")
def example():
    return Example().solve()


def test_the_books_pump_needs_three_units_and_five_in_a_fire(example):
    _, top, fire = example["tables"]["pump_stages"]
    assert (top["flow"], top["head"]) == (
        pytest.approx(314.9, abs=0.05),
        pytest.approx(47.43, abs=0.005),
    )
    assert [top["needed_units"], fire["needed_units"]] == pytest.approx([2.87, 4.34], abs=0.005)
    assert top["needed_speed"] == pytest.approx(0.9926, abs=5e-5)
    assert column(example, "pump_stages", "units").tolist() == [2, 3, 5]
    assert one(example, "duty_pumps")["count"] == 3
    assert said(example, "warning") == []


def with_norm(label, value):
    example = Example()
    for right in (1, 2):
        example.named("Norms", label, value, right=right)
    return example


def test_our_own_limits_on_pumps_are_on_the_sheet_norms():
    # The book's pump needs 2.87 units, and gives 345 L/s where the schedule has 315 L/s.
    assert "no_pump_fits" in dict(said(with_norm("Most units of one pump*", 2).solve()))
    result = with_norm("Share by which pumps may miss the schedule*", 0.05).solve()
    assert by_case(result)["peak"]["check"] == ["off_schedule"]
    assert one(with_norm("Fewest duty pumps", 4).solve(), "duty_pumps")["count"] == 4


def test_the_spare_head_on_the_sheet_norms_decides_between_two_pumps():
    def chosen(share):
        example = with_norm("Share by which a pump’s head may be high*", share)
        # Three units of it give 67.5 m, which is 42 % above the duty.
        for heading, value in {"Pump": "large", "H0, m": 100, "S2": 0.00295}.items():
            example.cell(CANDIDATES, heading, 1, value)
        example.cell(CANDIDATES, "Efficiency", 1, 0.9)
        example.named("Norms", "Fewest duty pumps", 3)
        example.named("Norms", "Fewest duty pumps", 3, right=2)
        return by_case(example.solve())["peak"]["pump"]

    assert chosen(0.25) != "large" == chosen(0.5)


def test_repair_sections_follow_the_chosen_pumps_curve():
    def needed_sections(example):
        example.named("Choices", "S of the pumps’ curve", None)
        return one(example.solve(), "mains")["needed_sections"]

    # Section 4.1 has S = 96 s2/m5 for three units, and 0.86 sections. With S = 0, eq. 4.5 has more.
    assert needed_sections(Example()) == pytest.approx(0.86, abs=0.005)
    expected = 0.49 * 3 * 45.05 / (0.51 * (10 + 45.05))
    assert needed_sections(Example().without_pumps()) == pytest.approx(expected, abs=0.005)


def test_the_pump_that_comes_nearest_is_named_when_none_fits():
    steep = [["steep", 0, 120], ["steep", 1, 90], ["steep", 2, 20]]
    near = [["near", 0, 92], ["near", 3.5, 75], ["near", 5, 50]]
    (warning,) = (m for m in solve(on_borehole(*steep, *near))["messages"] if "fits" in m["code"])
    assert warning["cell"] == "A5"


def test_the_books_four_fire_pumps_fall_short():
    example = Example()
    typed = example.named("Choices", "Pumps in a fire", 4)
    result = example.solve()
    fire = by_case(result)["fire"]
    assert [fire["head"], fire["least_margin"]] == pytest.approx([47.71, -0.38], abs=0.005)
    assert fire["check"] == ["low_head"]
    assert said(result, "warning") == [("below_need", typed), ("joint_low_head", "Nodes!A10")]


def test_the_added_cases_draw_what_the_demand_tables_say(example):
    cases, demand = by_case(example), one(example, "demand")
    assert cases["mean_hour"]["demand"] == pytest.approx(demand["maximum"] / 86.4)
    assert cases["mean_day"]["demand"] == pytest.approx(demand["mean"] / 86.4)
    least = column(example, "tank_balance", "drawn").min() / 100 * demand["maximum"] / 3.6
    assert cases["least_hour"]["demand"] == pytest.approx(least)
    assert cases["pump_out"]["units"] == cases["main_out"]["units"] - 1 == 2


def test_each_working_point_lies_on_both_curves(example):
    cases, curves = by_case(example), example["tables"]["system_curves"]
    for key in ("peak", "transit", "minimum"):
        (row,) = (r for r in curves if r["case"] == key and r["flow"] == cases[key]["flow"])
        by_formula = 57.8 - 864 * (row["flow"] / 1000 / cases[key]["units"]) ** 2
        assert [row["pumps_head"], row["system_head"]] == pytest.approx([by_formula] * 2, abs=1e-3)
    # The fire's flow is fixed, so the pumps' spare head stays in the network.
    (row,) = (r for r in curves if r["case"] == "fire" and r["flow"] == cases["fire"]["flow"])
    assert row["pumps_head"] - row["system_head"] == pytest.approx(3.25, abs=0.005)


def test_one_main_out_gives_the_flow_of_eq_4_3(duty):
    flow, head = duty[:2]
    settings = {"Settings": made_up.named({"Method": "manning"})}
    pump = parabola("A", 1.3 * head, flow / 2, head * 1.02)
    facts, choices = {"Length of the mains, m": 9000}, {"Material of the network": "concrete"}
    result = solve(small_town(pump, facts=facts, choices=choices) | settings)
    mains, water, out = one(result, "mains"), one(result, "reservoirs"), by_case(result)["main_out"]
    assert mains["sections"] > 1
    lift = (
        one(result, "tower")["lowest_level"] - (water["highest_level"] + water["lowest_level"]) / 2
    )
    # Eq. 4.4 for two lines. Manning's loss goes with the square of the flow.
    shut = mains["resistance"] * (1 + 3 / mains["sections"])
    station = 2 / (one(result, "duty_pumps")["flow"] / 1000) ** 2
    pumps = 1e6 * pump[-1] / out["units"] ** 2
    expected = 1000 * math.sqrt((1.3 * head - lift) / (pumps + station + shut))
    assert out["flow"] == pytest.approx(expected, abs=0.01)
    assert out["supply_share"] == pytest.approx(expected / out["scheduled_flow"], abs=1e-4)


def test_the_most_efficient_pump_that_fits_is_chosen_unless_another_is_typed(duty):
    flow, head = duty[:2]
    rows = [
        parabola("weak", 0.9 * head, flow, 0.5 * head, 0.9),
        parabola("huge", 2 * head, flow, 1.9 * head, 0.88),
        parabola("plain", 1.4 * head, flow / 2, 1.01 * head, 0.7),
        parabola("good", 1.4 * head, flow / 3, 1.01 * head, 0.8),
    ]
    result = solve(small_town(*rows))
    assert column(result, "pump_candidates", "units").tolist() == [None, 2, 2, 3]
    assert by_case(result)["peak"]["pump"] == "good"
    assert by_case(solve(small_town(*rows, choices={"Chosen pump": "plain"})))["peak"]["units"] == 2
    assert by_case(solve(small_town(*rows, choices={"Duty pumps": 2})))["peak"]["pump"] == "plain"


def test_a_drive_slows_each_stage_to_its_duty(duty):
    flow, head = duty[:2]
    pump = parabola("A", 1.6 * head, flow / 2, 1.3 * head, least_speed=0.5)
    *stages, fire = solve(small_town(pump))["tables"]["pump_stages"]
    for stage in stages:
        exact = math.sqrt(
            (stage["head"] + pump[-1] * (stage["flow"] / stage["units"]) ** 2) / pump[5]
        )
        assert exact <= stage["speed"] < exact + 0.001
    assert fire["speed"] == 1


def test_a_pump_that_is_too_large_is_far_from_the_schedule(duty):
    flow, head = duty[:2]
    result = solve(small_town(parabola("A", 1.3 * head, flow, 1.1 * head)))
    assert "off_schedule" in by_case(result)["peak"]["check"]
    assert ("joint_off_schedule", f"{CANDIDATES}!A2") in said(result, "warning")


def test_a_fire_that_the_duty_pump_cannot_serve_gets_another_pump_or_a_warning():
    example = Example()
    example.named("Choices", "Free head in a fire", 25)
    assert ("no_fire_pump_fits", f"{CANDIDATES}!A6") in said(example.solve(), "warning")
    for heading, value in (("Pump", "fire"), ("H0, m", 120), ("S2", 0.001)):
        example.cell(CANDIDATES, heading, 1, value)
    example.named("Choices", "Chosen pump", "Д500-65")
    cases = by_case(example.solve())
    assert (cases["peak"]["pump"], cases["fire"]["pump"]) == ("Д500-65", "fire")
    assert cases["fire"]["head"] == pytest.approx(120 - 0.001 * (cases["fire"]["flow"] / 2) ** 2)


@pytest.mark.parametrize("typed", [{}, {"Resistance of the station": 900}])
def test_the_proposed_fire_pumps_give_the_fire_its_head(duty, typed):
    _, head, fire_flow, fire_head = duty
    pump = parabola("A", 2 * max(head, fire_head), fire_flow / 3, fire_head + 0.001)
    result = solve(small_town(pump, choices=typed))
    fire, more = by_case(result)["fire"], max(0, 900 * (fire_flow / 1000) ** 2 - 3) * len(typed)
    assert result["tables"]["pump_stages"][-1]["head"] == pytest.approx(fire_head + more)
    assert fire["least_margin"] == pytest.approx(fire["head"] - fire_head - more, abs=1e-3)
    assert fire["least_margin"] >= 0


def test_with_no_tower_one_pump_out_is_judged_by_what_is_delivered():
    plain = one(solve(made_up.village()), "duty_pumps")
    pump = parabola("A", 1.25 * plain["head"], plain["flow"] / 2, plain["head"] * 1.001)
    result = solve(with_candidates(made_up.village(), pump))
    peak, out = by_case(result)["peak"], by_case(result)["pump_out"]
    assert peak["flow"] == pytest.approx(peak["demand"]) and peak["from_tower"] is None
    # One unit gives half the flow at the full head, and sqrt(5) times that at no head.
    assert 0.5 < out["supply_share"] < 1
    assert out["least_margin"] < 0


def test_one_pump_out_is_a_warning_unless_a_standby_covers_it():
    def found(**facts):
        result = solve(on_borehole(facts={"System category": 2} | facts))
        return [m["severity"] for m in result["messages"] if "% of the scheduled" in m["text"]]

    assert (found(), found(**{"Standby pumps": 1})) == (["warning"], ["info"])


def test_a_borehole_pump_works_where_its_curve_meets_the_lift_and_the_losses():
    result = solve(on_borehole())
    peak, duty, tower = by_case(result)["peak"], one(result, "duty_pumps"), one(result, "tower")
    exponent = math.log(34 / 17) / math.log(6 / 4.44)
    assert peak["head"] == pytest.approx(92 - 17 * (peak["flow"] / 4.44) ** exponent, abs=1e-4)
    sizes = {120: one(result, "mains")["dn"], 48: one(result, "boreholes")["riser_size"]}
    in_pipes = sum(
        length * hydro_slope(peak["flow"], hydro_bore(dn, "PE100"), "PE100")
        for length, dn in sizes.items()
    )
    losses = in_pipes + duty["station_loss"] * (peak["flow"] / duty["flow"]) ** 2
    assert peak["head"] == pytest.approx(tower["lowest_level"] - 72 + losses, abs=1e-3)
    assert peak["power"] == pytest.approx(9.81e-3 * peak["flow"] * peak["head"] / 0.62, rel=1e-3)
    fire = by_case(result)["fire"]
    assert (fire["units"], fire["check"]) == (0, ["ok"]) and fire["from_tower"] == fire["demand"]
    assert not [code for code, _ in said(result, "warning") if code.startswith("joint")]


def test_no_pump_that_fits_is_named_at_its_cell_and_the_design_stays():
    weak = [["small", 0, 50], ["small", 3, 40], ["small", 5, 20]]
    slow = [["slow", 0, 90], ["slow", 1, 80], ["slow", 2, 50]]
    result = solve(on_borehole(*weak, *slow))
    assert ("no_pump_fits", f"{CANDIDATES}!A5") in said(result, "warning")
    assert result["solved"] and result["tables"]["joint_operation"] == []
    assert column(result, "pump_candidates", "fits").tolist() == ["no", "no"]


@pytest.mark.parametrize(
    ("rows", "code", "cell"),
    [
        ([["A", 0, 92], ["A", 6, 58], ["A", 4, 95]], "pump_curve_rises", "C4"),
        ([["A", 0, 92], ["A", 4, 80], ["A", 4, 70]], "candidate_flow_repeated", "B4"),
        ([*WELL_PUMP, ["deep", 7]], "candidate_half_point", "C5"),
        (WELL_PUMP[:2], "candidate_needs_curve", "A2"),
        ([*WELL_PUMP, parabola("deep", 92, 4, 75)], "candidate_needs_curve", "A2"),
        ([parabola("A", 92, 4, 99)], "not_above", "H2"),
        ([parabola("A", 92, 4, 75), parabola("A", 90, 4, 73)], "candidate_values_differ", "F3"),
    ],
)
def test_a_faulty_curve_is_refused_at_its_cell(rows, code, cell):
    assert said(solve(on_borehole(*rows)), "error") == [(code, f"{CANDIDATES}!{cell}")]


def test_a_chosen_pump_must_be_listed():
    result = solve(on_borehole(choices={"Chosen pump": "other"}))
    assert said(result, "error") == [("not_listed", "Choices!B3")]


def test_efficiencies_at_several_points_are_read_at_the_working_flow():
    rows = [["A", 0, 92], ["A", 4.44, 75, 0.6], ["A", 6, 58, 0.5]]
    peak = by_case(solve(on_borehole(*rows)))["peak"]
    efficiency = np.interp(peak["flow"], [4.44, 6], [0.6, 0.5])
    assert peak["power"] == pytest.approx(9.81e-3 * peak["flow"] * peak["head"] / efficiency, 1e-3)
