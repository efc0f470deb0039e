"""Crossings of sewers. Expected values are worked by hand."""

import numpy as np
import pytest

from tests.books import said
from tests.sewers.records import manhole, row, sewer, solved, table
from xlhydro.design.sewers.manhole_places import places_clear_of

# PVC 250 SN8 has a wall of 7.3 mm. Its underside falls from 98.00 to 97.65 m, so at 20 m it is at
# 97.86 m and its top at 98.11 m.
WALL = 0.0073
WATER = {"Crosses": "water main", "Outside diameter, mm": 325}


def crossed(*crossings, is_fixed=True, pipe=()):
    manholes = [manhole("A", 100, {"Concentrated inflow, L/s": 15}), manhole("B", 100)]
    if is_fixed:
        manholes[0]["Fixed invert, m"], manholes[1]["Fixed invert, m"] = 98 + WALL, 97.65 + WALL
    rows = ({"From": "A", "To": "B", "Distance, m": 20} | each for each in crossings)
    sewers = [sewer("A", "B", 50, {"DN": 250} | dict(pipe))]
    return solved(manholes, sewers, Crossings=table(*rows))


def test_a_water_pipe_too_close_above_fails_the_crossing_and_the_sewer():
    result = crossed(WATER | {"Level, m": 98.4})
    (found,) = result["tables"]["crossings"]
    assert (found["gap"], found["gap_needed"]) == (pytest.approx(0.29), 0.4)
    assert (found["passes"], found["sleeve_length"]) == ("below", None)
    assert found["check"] == row(result, "sewers", "A-B")["check"] == ["too_close"]
    assert said(result, "warning") == [("crossing_too_close", "Crossings!F2")]


@pytest.mark.parametrize(
    ("typed", "gap", "bore", "length"),
    [
        (WATER | {"Level, m": 97}, 0.535, 525, 20.25),
        (WATER | {"Level, m": 97, "Soil": "clay"}, 0.535, 525, 10.25),
        (WATER | {"Level, m": 97, "Sleeve beyond each side, m": 2}, 0.535, 525, 4.25),
        (WATER | {"Level, m": 98.4, "Least gap, m": 0.2}, 0.29, None, None),
        ({"Crosses": "railway"}, 100 - 98.21, 450, 16),
        ({"Crosses": "road", "Width, m": 7, "Level, m": 99.5}, 99.5 - 98.21, 450, 13),
        ({"Crosses": "river", "Level, m": 98.7}, 0.59, None, None),
    ],
)
def test_the_gap_and_the_sleeve_follow_the_rule_or_the_row(typed, gap, bore, length):
    (found,) = crossed(typed)["tables"]["crossings"]
    expected = pytest.approx((gap, bore, length))
    assert (found["gap"], found["sleeve_bore"], found["sleeve_length"]) == expected
    assert found["check"] == ["ok"]


def test_a_free_sewer_is_laid_to_clear_a_crossing():
    result = crossed(WATER | {"Level, m": 98.6}, is_fixed=False)
    pipe = row(result, "sewers", "A-B")
    top = pipe["invert_start"] - 20 * pipe["slope"] + 0.25 - WALL
    assert 98.15 <= top <= 98.2 + 1e-6
    assert said(result, "warning") == []


def road(width, distance):
    return {"Crosses": "road", "Width, m": width, "Distance, m": distance}


@pytest.mark.parametrize(
    ("typed", "places"),
    [
        ([WATER | {"Level, m": 99, "Distance, m": 38}], [40]),
        ([WATER | {"Level, m": 99, "Distance, m": 39.5}], [39.5 + 0.325 / 2 + 1.5]),
        # A sleeve reaches 3 m beyond a road, and a manhole's centre stands 1.5 m beyond that.
        ([road(8, 31)], [40]),
        ([road(8, 33)], [41.5]),
        ([road(8, 45)], [36.5]),
        # No one manhole from 30 to 50 m is clear, so there are two.
        ([road(23, 40)], [24, 56]),
        ([road(8, 33), road(8, 47)], [24.5, 55.5]),
    ],
)
def test_added_manholes_stand_clear_of_crossings_and_their_sleeves(typed, places):
    result = crossed(*typed, is_fixed=False, pipe={"Length, m": 80})
    added, pipe = result["tables"]["added_manholes"], row(result, "sewers", "A-B")
    assert [each["distance"] for each in added] == pytest.approx(places)
    inverts = [pipe["invert_start"] - pipe["slope"] * place for place in places]
    assert [each["invert"] for each in added] == pytest.approx(inverts)
    assert said(result, "warning") == []


def test_the_fewest_manholes_that_clear_random_crossings_are_found():
    random = np.random.default_rng(0)
    for _ in range(200):
        length = int(random.integers(20, 300))
        barred = [(a, a + random.integers(1, 16)) for a in random.integers(-5, length, 3)]
        places = places_clear_of(barred, length, 50)
        free = [at for at in range(1, length) if not any(a < at < b for a, b in barred)]
        fewest = {0: 0}
        for at in (*free, length):
            fewest[at] = 1 + min(count for place, count in fewest.items() if at - place <= 50)
        assert len(places) - 1 == fewest[length]
        assert 0 < np.diff(places).min() <= np.diff(places).max() <= 50 + 1e-9
        assert not any(a + 1e-9 < at < b - 1e-9 for at in places[1:-1] for a, b in barred)


@pytest.mark.parametrize("typed", [{"Crosses": "railway", "Distance, m": 75}, road(50, 40)])
def test_a_manhole_that_cannot_be_moved_off_a_crossing_is_questioned(typed):
    result = crossed(typed, is_fixed=False, pipe={"Length, m": 80})
    assert said(result, "warning") == [("crossing_at_manhole", "Crossings!C2")]


def test_a_run_keeps_one_grade_below_a_crossing():
    # On their own, the first sewer needs 0.007 and the second 0.0075.
    inflows = {"A": 1.6, "B": 1, "C": None}
    manholes = [manhole(name, 100, {"Concentrated inflow, L/s": inflows[name]}) for name in "ABC"]
    crossing = WATER | {"From": "A", "To": "B", "Distance, m": 10, "Level, m": 98.9}
    sewers = [sewer("A", "B", 50), sewer("B", "C", 50)]
    result = solved(manholes, sewers, {"Slope step": 0.0005}, Crossings=table(crossing))
    first, second = result["tables"]["sewers"]
    assert first["slope"] == second["slope"] == 0.0075
    assert first["invert_end"] == pytest.approx(second["invert_start"])
    assert first["check"] == second["check"] == ["ok"]


@pytest.mark.parametrize("kind", ["road", "river"])
@pytest.mark.parametrize(("level", "is_odd"), [(2.5, True), (1000.5, True), (100.5, False)])
def test_a_surface_far_from_the_ground_is_questioned(kind, level, is_odd):
    result = crossed({"Crosses": kind, "Level, m": level, "Width, m": 7}, is_fixed=False)
    assert (("crossing_odd_level", "Crossings!E2") in said(result, "warning")) == is_odd


def test_a_check_that_cannot_be_made_is_named():
    gas = {"Crosses": "gas main", "Level, m": 99, "Outside diameter, mm": 100}
    assert crossed(gas)["tables"]["crossings"][0]["check"] == ["gap_unchecked"]
    result = crossed(WATER | {"Level, m": 99}, pipe={"Material": "concrete"})
    assert result["tables"]["crossings"][0]["check"] == ["wall_unknown"]
    assert ("crossing_odd_level", "Crossings!F2") in said(crossed(WATER | {"Level, m": 1.8}))


def test_faults_of_crossings_name_their_cells():
    water = WATER | {"Level, m": 99}
    faults = water | {"Distance, m": 60}, water | {"To": "C"}, WATER, water | {"Crosses": "tram"}
    assert sorted(said(crossed(*faults), "error")) == [
        ("crossing_beyond_pipe", "Crossings!C2"),
        ("crossing_missing", "Crossings!F4"),
        ("crossing_unknown_sewer", "Crossings!A3"),
        ("unknown_crossing_kind", "Crossings!D5"),
    ]
