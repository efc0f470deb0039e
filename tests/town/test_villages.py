"""Small settlements, and the book's methods that its worked example does not use."""

import math

import pytest
from pytest import approx

import xlhydro
from tests.books import ROOT, cells_of, said
from tests.town import made_up, village_job
from tests.town.example import Example, column, one
from xlhydro.functions import hydro_bore, hydro_slope
from xlhydro.locale import Locale

WORKS = {
    "Mark": "A",
    "Shifts": 2,
    "Output a day": 16,
    "Demand for a unit, m³": 5,
    "Building volume, 1000 m³": 10,
    "Fire hazard category": "В",
    "Fire resistance": "II",
    "Nodes": "2",
}


def solve(population=1400, choices=None, works=None, **facts):
    sheets = made_up.village(**facts) | {"Choices": made_up.named(choices or {})}
    sheets["Zones"][1][1] = population
    if works:
        sheets["Enterprises"] = [list(WORKS | works), list((WORKS | works).values())]
    return made_up.solve(sheets)


def peak_factor(result):
    demand = one(result, "demand")
    return 24 * demand["peak_hourly"] / demand["maximum"]


def test_the_sample_has_its_own_peak(tmp_path):
    sample = ROOT / "tests" / "samples" / "designs" / "small-village.xlsx"
    result = xlhydro.solve(sample, tmp_path / "solved.xlsx")
    assert said(result, "warning") == []
    assert one(result, "demand")["peak_hourly"] == approx(10.2, abs=0.05)
    assert peak_factor(result) == approx(1.3 * 3.5)
    assert column(result, "hours", "demand").sum() == approx(one(result, "demand")["maximum"])
    assert cells_of(tmp_path / "solved.xlsx")["Summary"]["A1"].startswith(
        "Water supply of the vill"
    )


@pytest.mark.parametrize(("population", "beta"), [(100, 4.5), (750, 2.2), (1500, 1.8), (6000, 1.4)])
def test_a_fitted_pattern_has_the_zones_factor(population, beta):
    result = solve(population, **{"Hourly pattern": "fitted"})
    assert peak_factor(result) == approx(1.3 * beta)
    assert column(result, "hours", "demand").min() > 0


def test_a_printed_pattern_that_understates_the_peak_is_noted():
    # 1.3 × 1.7 is 2.21, and the nearest pattern peaks at 8.5 %.
    result = solve(2000)
    assert peak_factor(result) == approx(24 * 0.085)
    assert "peak_understated" in dict(said(result, "info"))


@pytest.mark.parametrize(("typed", "factor"), [(2, 24 * 0.085), (3.2, 3.2)])
def test_a_typed_pattern_wins(typed, factor):
    sheets = made_up.village(**{"Hourly pattern": "fitted"})
    sheets["Zones"] = [[*sheets["Zones"][0], "Pattern K"], [*sheets["Zones"][1], typed]]
    assert peak_factor(made_up.solve(sheets)) == approx(factor)


def test_eq_2_10():
    facts = {"Peak factor": "by daily flow", "Hourly pattern": "fitted"}
    result = solve(**facts)
    assert peak_factor(result) == approx(1.17 + 17.7 / math.sqrt(one(result, "demand")["maximum"]))
    result = solve(500, **facts)
    assert peak_factor(result) == approx(1.3 * 2.5)
    assert said(result, "warning") == [("too_small_for_peaking", "Zones!A2")]


def test_showers_are_drawn_in_the_hour_after_each_shift():
    without = column(solve(), "hours", "demand")
    drawn = column(solve(works={"Showers after a shift, m³": 8}), "hours", "demand") - without
    # Of 80 m³, the two shifts from 8:00 draw 64 m³ in 16 hours.
    assert drawn == approx([8] + [0] * 7 + [4] * 8 + [12] + [4] * 7, abs=1e-6)
    result = solve(works={"Showers after a shift, m³": 41})
    assert said(result, "error") == [("showers_over_demand", "Enterprises!I2")]


@pytest.mark.parametrize(
    ("degree", "hazard", "outdoor", "indoor"),
    [("IIIа", "В", 20, 10), ("IIIa", "Г", 15, 5), ("IIIб", "В", 30, 10), ("IVa", "Д", 30, 5)],
)
def test_the_further_degrees_of_fire_resistance(degree, hazard, outdoor, indoor):
    result = solve(works={"Fire resistance": degree, "Fire hazard category": hazard})
    (fire,) = (row for row in result["tables"]["fires"] if row["id"] == "A")
    assert (fire["outdoor"], fire["indoor"]) == (outdoor, indoor)
    assert said(result, "warning") == [("indoor_fire_assumed", "Enterprises!G2")]


def test_a_released_town_has_not_changed_its_norms(tmp_path):
    xlhydro.solve(ROOT / "tests" / "released" / "0.1.0" / "town.xlsx", tmp_path / "town.xlsx")
    report = cells_of(tmp_path / "town.xlsx")["Звіт"]
    rows = [at[1:] for at, text in report.items() if "Ткачук, Шадура, 2010, " in str(text)]
    answers = [text for at, text in report.items() if at[1:] in rows and text in ("так", "ні")]
    assert answers == ["ні"] * 17


@pytest.mark.parametrize("cone", [1.0, 4.0])
def test_a_conical_tank(cone):
    choices = {"Height of the tank’s conical bottom, m": cone, "Diameter of the tank, m": 4}
    tower = one(solve(choices=choices, **{"Tower node": "0"}), "tower")

    def held(depth):
        """By a thousand discs."""
        radii = (2 * min(1, (at + 0.5) * depth / 1000 / cone) for at in range(1000))
        return sum(math.pi * radius**2 * depth / 1000 for radius in radii)

    assert held(tower["fire_depth"]) == approx(tower["fire_volume"], rel=1e-5)
    whole = tower["fire_depth"] + tower["regulating_depth"]
    assert held(whole) == approx(tower["needed_volume"], rel=1e-5)


def test_the_profile_reaches_the_node_that_sets_the_pumps():
    sheets = made_up.village()
    # The hill beside the feed dictates in the peak hour, and the far end in a fire.
    sheets["Nodes"][6] = [5, 107]
    result = made_up.solve(sheets)
    assert one(result, "fire_pumps")["head"] > one(result, "duty_pumps")["head"]
    dictating = {row["id"]: row["dictating_node"] for row in result["tables"]["cases"]}
    assert dictating["peak"] == "5" != dictating["fire"]
    assert column(result, "route", "id", "peak").tolist() == ["0", "1", "2", dictating["fire"]]


def test_the_rules_on_the_sheet_norms_are_followed():
    example = Example()
    for label, value in (
        ("Pipe’s bottom below", 0.3),
        ("Free head for each further", 5),
        ("Minutes of fire", 20),
        ("Fewest reservoirs", 3),
        ("Most hydrants in", 1),
        ("A relief valve’s bore", 0.2),
        ("Step of a water layer", 0.25),
    ):
        example.named("Norms", label, value)
        example.named("Norms", label, value, right=2)
    result = example.solve()
    assert column(result, "fittings", "laying_depth") == approx(1.4 + 0.3)
    assert 10 + 5 * 4 in column(result, "nodes", "required_head", "peak")
    tower, peak = one(result, "tower"), one(result, "demand")["peak_flow"]
    assert tower["fire_volume"] == approx(1.2 * (peak + 35))
    assert tower["fire_layer"] == math.ceil(4 * tower["fire_depth"]) / 4
    assert one(result, "reservoirs")["count"] == 3
    assert (
        column(result, "fittings", "sections").max() == column(result, "fittings", "hydrants").max()
    )
    assert one(result, "mains")["relief_valve"] == 100


def test_the_hours_of_a_shift_are_on_the_sheet_norms():
    example = Example()
    for right in (1, 2):
        example.named("Norms", "Hours of a shift", 12, right=right)
    shifts = example.cell("Enterprises", "Shifts", 0, 3)
    assert ("shifts_over_day", shifts) in said(example.solve(), "error")

    for right in (1, 2):
        example.named("Norms", "Hours of a shift", 4, right=right)
    hourly, usual = (column(each.solve(), "hours", "demand") for each in (example, Example()))
    # Three shifts from 8:00 now end at 20:00, and the same water is drawn by then.
    assert hourly[21] < usual[21]
    assert hourly[9] > usual[9]
    assert hourly.sum() == approx(usual.sum())


def test_a_smaller_fire_that_needs_more_head_than_the_greatest_is_named():
    def solved(lane_size):
        sheets = made_up.village(**{"Length of the mains, m": 0})
        sheets["Enterprises"] = [list(WORKS), list((WORKS | {"Nodes": "0"}).values())]
        sheets["Nodes"] = [["Node", "Ground, m"], [0, 100], [1, 95], [2, 97]]
        sheets["Pipes"] = [
            ["From", "To", "Length, m", "DN", "Material", "Sides built up"],
            [0, 1, 500, 160, "PE100", 2],
            [0, 2, 300, lane_size, "PE100", 2],
        ]
        return made_up.solve(sheets)

    result = solved(90)
    (warning,) = (each for each in result["messages"] if each["code"] == "lesser_fire_short")
    assert (warning["severity"], warning["cell"]) == ("warning", "A4")
    # The works burn at the feed. A house at the end of the lane needs 10 L/s and 10 m.
    in_fire = {row["id"]: row for row in result["tables"]["nodes"] if row["case"] == "fire"}
    flow = 10 + in_fire["2"]["demand"]
    needed = 97 + 10 + 300 * hydro_slope(flow, hydro_bore(90, "PE100"), "PE100")
    assert f"{needed - in_fire['0']['level']:.2f} m more" in warning["text"]
    assert "lesser_fire_short" not in dict(said(solved(160)))


def test_the_job_of_the_village(tmp_path):
    job = village_job.build(tmp_path / "village.xlsx", Locale("uk"))
    result = xlhydro.solve(job, tmp_path / "solved.xlsx")
    # Its only pump may fail, and the sheet says why that case passes.
    remarks = cells_of(tmp_path / "solved.xlsx")["Сумісна робота"].values()
    assert Locale("uk").text("text", "town_pump_out_remark") in remarks
    assert said(result, "warning", "error") == []
    # 900 persons at 195 L and 70 L for watering, with Km of 1.15 and Kday of 1.2.
    assert one(result, "demand")["maximum"] == approx(0.9 * 1.15 * (195 * 1.2 + 70))
    summary = cells_of(tmp_path / "solved.xlsx")["Підсумок"]
    assert summary["A1"] == "Водопостачання села: підсумок"
    assert "16-75" in summary.values()
