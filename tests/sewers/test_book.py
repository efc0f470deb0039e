"""The two worked examples of Tkachuk 2022, at the precision of their print."""

import numpy as np
import pytest

from tests.books import ROOT, said
from tests.printed import printed
from tests.sewers.checker import examine
from tests.sewers.sheets import RIVNE, book_example, column, solve

AS_IN_THE_BOOK = {"Method": "tkachuk", "Least slope by": "tkachuk"}
RAIN = {"sanitary": None, "storm": RIVNE}
SIDES = ("start", "end")
both_systems = pytest.mark.parametrize("system", RAIN)


def worst(found, expected):
    return np.nanmax(np.abs(found - expected))


def first_steps(system):
    # The author rounds the storm sizes by judgement, and the sanitary ones by his rule.
    typed = {"diameter": printed("sewer_storm_steps").diameter} if system == "storm" else {}
    return solve(*book_example(system, **typed), AS_IN_THE_BOOK, RAIN[system])


def iteration(system, number):
    levels = vars(printed(f"sewer_{system}_levels"))
    return {key: values[levels["iteration"] == number] for key, values in levels.items()}


def check_as_printed(system, table):
    """Solve with the printed sizes, slopes, ground and start inverts typed in."""
    manholes, sewers = book_example(system, diameter=table["diameter"], slope=table["slope"])
    starts = zip(table["start"], table["ground_start"], table["invert_start"], strict=True)
    for start, ground, invert in starts:
        manholes[int(start) - 1] |= {"ground": ground, "invert": invert}
    return manholes, sewers, {"Method": "tkachuk"}, RAIN[system]


@both_systems
def test_steps_1_to_5(system):
    result, book = first_steps(system), printed(f"sewer_{system}_steps")
    limits = getattr(printed("sewer_example_manholes"), system)
    assert worst(column(result, "crown_limit", "step_1"), limits) < 1e-9
    level, size = (0.0004, 0.5) if system == "storm" else (0.0005, 0.4)
    tolerances = {
        "step_2": {"calculated_diameter": size, "diameter": 0},
        "step_3": {"terrain_slope": 5e-6},
        "step_4": {"recommended_slope": 5e-6, "expedient_slope": 5e-6},
        "step_5": {"slope": 5e-6}
        | dict.fromkeys(("refined_crown_end", "adopted_crown_start", "adopted_crown_end"), level),
    }
    if system == "storm":
        tolerances["step_2"] |= {"flow": 0.05, "pipe_time": 0.004, "rain_time": 0.004}
    for step, by_key in tolerances.items():
        for key, tolerance in by_key.items():
            assert worst(column(result, key, step), getattr(book, key)) <= tolerance, key


def test_the_stated_rule_rounds_storm_sizes_up_and_still_surcharges_one():
    result = solve(*book_example("storm"), AS_IN_THE_BOOK, RIVNE)
    sizes = [600, 600, 600, 800, 400, 800, 1000, 800, 400, 1200]
    assert column(result, "diameter", "step_2").tolist() == sizes
    surcharged = [row["id"] for row in result["tables"]["step_6"] if "surcharged" in row["check"]]
    assert surcharged == ["5-7"]


def assert_hydraulics(result, key, system, table):
    tolerances = {"fill": 0.008, "velocity": 0.014}
    level, depth, names = 0.0015, 0.005, ("crown", "water", "invert")
    if system == "storm":
        tolerances = {"fill": 0.006, "velocity": 0.007, "flow": 0.4, "rain_time": 0.06}
        level, depth, names = 0.0011, 0.006, ("crown", "invert")
        # The last pipe's printed time is left over from step 2.
        assert worst(column(result, "pipe_time", key)[:-1], table["pipe_time"][:-1]) <= 0.06
    tolerances |= {f"{name}_{side}": level for name in names for side in SIDES}
    if key == "sewers":
        tolerances |= {f"depth_{side}": depth for side in SIDES}
    for name, tolerance in tolerances.items():
        assert worst(column(result, name, key), table[name]) <= tolerance + 1e-9, name


@both_systems
def test_step_6_follows_from_the_first_five(system):
    result, table = first_steps(system), iteration(system, 1)
    assert column(result, "slope", "step_6").tolist() == table["slope"].tolist()
    assert_hydraulics(result, "step_6", system, table)


@both_systems
@pytest.mark.parametrize("number", [1, 2])
def test_steps_6_and_7_with_the_authors_choices(system, number):
    table = iteration(system, number)
    assert_hydraulics(solve(*check_as_printed(system, table)), "sewers", system, table)


def test_the_rules_of_step_7_make_the_authors_sanitary_choice():
    # He flattens 3-6 to 0.00570, so that the water is level across manhole 6.
    table = iteration("sanitary", 2)
    result = solve(*book_example("sanitary", diameter=table["diameter"]), AS_IN_THE_BOOK)
    assert result["tables"]["sewers"][2]["joint"] == "water"
    # Ours are rounded towards the safe side, so the last digit may differ by one.
    assert worst(column(result, "slope"), table["slope"]) < 1.001e-5


def test_by_his_least_slope_the_sanitary_sizes_are_the_authors():
    result = solve(*book_example("sanitary"), AS_IN_THE_BOOK)
    assert column(result, "diameter").tolist() == iteration("sanitary", 2)["diameter"].tolist()
    assert failing(result, "low_slope") == ["3-6", "5-7", "6-7", "9-10"]


def failing(result, failure):
    return [row["id"] for row in result["tables"]["sewers"] if failure in row["check"]]


def test_checking_the_sanitary_design_finds_where_it_is_short_of_the_code():
    result = solve(*check_as_printed("sanitary", iteration("sanitary", 2)))
    assert failing(result, "low_slope") == ["3-6", "5-7", "6-7", "9-10"]
    # The book's rounded eq. 5.4 gives 0.71 m/s for 5-7; the exact fill gives just under 0.7.
    assert failing(result, "low_velocity") == ["3-6", "5-7", "6-7", "9-10"]
    assert ("sewer_exceptional_slope", "Sewers!H4") in said(result, "warning")
    assert failing(result, "water_rises") == []
    first = solve(*check_as_printed("sanitary", iteration("sanitary", 1)))
    assert failing(first, "water_rises") == ["3-6"]


def test_checking_the_first_storm_design_finds_its_two_surcharged_pipes():
    result = solve(*check_as_printed("storm", iteration("storm", 1)))
    assert failing(result, "surcharged") == ["6-7", "10-11"]


def test_checking_the_final_storm_design_finds_the_fault_at_manhole_7():
    manholes, sewers, *rest = check_as_printed("storm", iteration("storm", 2))
    result = solve(manholes, sewers, *rest)
    (message,) = (each for each in result["messages"] if each["code"] == "sewer_invert_rises")
    assert (message["severity"], message["sheet"], message["cell"]) == ("warning", "Manholes", "C8")
    assert message["text"].startswith("At manhole 7, the fixed invert is 0.071 m above")
    assert failing(result, "invert_rises") == ["6-7"]
    assert [m["id"] for m in result["tables"]["manholes"] if "invert_rises" in m["check"]] == ["7"]

    # With the crown lowered to 199.379, as for the pipes that arrive, the fault is gone.
    manholes[6]["invert"], sewers[6]["slope"] = 198.579, 0.00639
    mended = solve(manholes, sewers, *rest)
    assert failing(mended, "invert_rises") == []
    pipe, last = (mended["tables"]["sewers"][at] for at in (6, 9))
    assert (round(pipe["fill"], 2), round(pipe["velocity"], 2)) == (0.64, 1.91)
    assert (round(last["flow"]), round(last["fill"], 2)) == (1232, 0.98)


@both_systems
@pytest.mark.parametrize("method", ["tkachuk", None])
def test_left_to_itself_the_design_passes_every_limit(system, method):
    manholes, sewers = book_example(system)
    result = solve(manholes, sewers, {"Method": method}, RAIN[system])
    assert said(result, "warning", "error") == []
    pipes = examine(manholes, sewers, {"Method": method}, RAIN[system], result)
    assert [pipe.breaks for pipe in pipes.values()] == [set()] * 10


@both_systems
def test_the_manual_compares_the_excavation_with_the_books(system):
    table, length = iteration(system, 2), printed(f"sewer_{system}_steps").length
    # The book's depth at manhole 3 is taken from a ground that is 0.10 m too low.
    depths = table["depth_start"] + 0.1 * (table["start"] == 3), table["depth_end"]
    result = solve(*book_example(system), {"Method": "tkachuk"}, RAIN[system])
    ours = [column(result, f"depth_{side}") for side in SIDES]

    def volume(diameter, start, end):
        # Simpson's rule is exact for a trapezoid whose depth changes evenly.
        areas = [(diameter / 1000 + 0.6 + 0.5 * h) * h for h in (start, (start + end) / 2, end)]
        return np.sum(length * (areas[0] + 4 * areas[1] + areas[2]) / 6)

    own = volume(column(result, "diameter"), *ours)
    assert column(result, "excavation", "quantities").sum() == pytest.approx(own)
    by_his_rule = solve(*book_example(system), AS_IN_THE_BOOK, RAIN[system])
    volumes = volume(table["diameter"], *depths), own, column(by_his_rule, "excavation").sum()
    row = f"| {system} | {' | '.join(f'{each:,.0f}' for each in volumes)} |"
    assert row in (ROOT / "docs" / "sewers.md").read_text(encoding="utf-8")
