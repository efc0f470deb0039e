"""The note of a main works and checks the best scheme too, if that is not the pumped one."""

import numpy as np
import pytest

import xlhydro
from tests.note.test_numbers import assert_equations_hold, assert_results
from tests.transmission.made_up import CANDIDATES, one, random_route, rows_of, write_main

HEADINGS = ["Distance, m", "Ground, m"]
FALLING = [HEADINGS, [0, 50], [1000, 34], [2000, 20], [3000, 4]]
OVER_TWO_HILLS = [HEADINGS, [0, 50], [200, 60], [3000, 45], [3200, 50], [6000, 30]]
# The low greatest end pressure rejects a pumped main that cannot use up the fall.
OPTIONS = {"free_outfall": "yes", "station_price": 1, "maximum_end_pressure": 6.5}


def limits_of(note, scheme):
    return {row[0]: row[2:] for row in note.table("Limits") if row[1].startswith(scheme)}


def test_a_gravity_main(tmp_path, note_of):
    path = write_main(tmp_path, FALLING, **OPTIONS | {"minimum_pressure": 20})
    note, result = note_of(path), xlhydro.solve(path)
    best = one(result, "schemes", best=True)
    assert best["id"] == "gravity"
    assert_equations_hold(note)
    # The flattest stretch falls 14 m in 1000 m.
    assert_results(note, "Gravity reach from 0 m to 3000 m", I=0.014)
    assert_results(note, "Yearly cost of the gravity scheme", Cyear=best["yearly_cost"])
    limits, reach = limits_of(note, "gravity"), one(result, "reaches", scheme="gravity")
    assert limits["Greatest fill"][0] == f"{reach['greatest_fill']:.2f}"
    assert limits["Least velocity in a gravity reach, m/s"][0] == f"{reach['lowest_velocity']:.2f}"
    assert {row[-1] for row in limits.values()} == {"met"}


def test_a_combined_main_pays_for_the_heads_of_all_its_stations(tmp_path, note_of):
    regimes = ["Regime", "pumped", "gravity", "pumped", "gravity", None]
    profile = [[*row, regime] for row, regime in zip(OVER_TWO_HILLS, regimes, strict=True)]
    path = write_main(tmp_path, profile, [CANDIDATES[0], CANDIDATES[3]], **OPTIONS)
    note, result = note_of(path), xlhydro.solve(path)
    best = one(result, "schemes", best=True)
    assert (best["id"], best["stations"]) == ("combined", 2)
    assert_equations_hold(note)
    heads = [row["head_needed"] for row in rows_of(result, "reaches", scheme="combined")]
    assert_results(note, "Pumped reach", Hp=max(heads))
    assert_results(note, "Yearly cost of the combined", Hp=sum(heads), Cyear=best["yearly_cost"])


@pytest.mark.parametrize("seed", range(4))
def test_the_limits_agree_with_the_verdict_of_each_scheme(seed, tmp_path, note_of):
    distance, ground = random_route(np.random.default_rng(seed), 9, relief=9.0)
    profile = [
        HEADINGS,
        *map(list, zip(distance.round().tolist(), ground.round(2).tolist(), strict=True)),
    ]
    outfall = "yes" if seed % 2 else "no"
    options = OPTIONS | {"free_outfall": outfall, "source_level": float(ground[0].round()) - 1}
    path = write_main(tmp_path, profile, **options)
    note, result = note_of(path), xlhydro.solve(path)
    assert_equations_hold(note)
    for scheme in rows_of(result, "schemes"):
        if scheme["best"] or scheme["id"] == "pumped":
            verdicts = {row[-1] for row in limits_of(note, scheme["id"]).values()}
            assert (verdicts == {"met"}) == (scheme["check"] == ["ok"])


def test_a_vacuum_in_a_surge_is_a_limit_that_is_not_met(tmp_path, note_of):
    pipes = [["Material", "DN, mm", "Class", "Cost per m"], ["plastic", 400, "SDR 17", 100]]
    path = write_main(tmp_path, candidates=pipes, station_price=1e7)
    note, pipe = note_of(path), one(xlhydro.solve(path), "candidates")
    value, _, _, verdict = limits_of(note, "pumped")["Least pressure with the surge, m"]
    assert value == f"{pipe['lowest_pressure'] - pipe['surge']:.2f}"
    assert verdict.startswith("not met")
    assert any(line.startswith("Limits that are not met: 1.") for line in note.texts["Summary"])
