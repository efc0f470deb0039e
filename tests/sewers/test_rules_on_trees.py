"""The rules that new templates fill in, on random trees under the independent checker."""

import itertools

import numpy as np
import pytest

from tests.sewers.made_up import NEW_RULES, TERRAINS, meddle, random_network
from tests.sewers.sheets import solve
from tests.sewers.test_random_trees import solved_and_examined

CASES = list(itertools.product(TERRAINS, ("sanitary", "storm")))
every_case = pytest.mark.parametrize(("terrain", "system"), CASES)
HEADINGS = ["Sizes up to, mm", "Greatest fill", "Least velocity, m/s", "Greatest velocity, m/s"]
HEADINGS += ["Least slope", "Manhole spacing, m"]
CODE = [HEADINGS, [5000, None, None, None, None, None]]
UTILITY = [HEADINGS, [600, 0.8, 0.75, None, 0, 90], [300, 0.5, 0.6, 3, 0.004, 60]]
UTILITY_RULES = {"Least size": 300, "Small flow up to": 12, "Slope for a small flow": 0.005}
UTILITY_RULES |= {"Slope step": 0.001, "Frost depth": 1.6, "Frost rule to": "invert"}
UTILITY_RULES |= {"Depth limit": 4, "Least drop": 0.5, "Greatest slope": 0.06}


def network_with(rules, seed, terrain, system, count=60):
    network = random_network(seed, count, terrain, system, outfalls=2)
    network[2].update(NEW_RULES | {"Method": ("tkachuk", "dbn", "manning")[seed % 3]} | rules)
    if "Frost depth" in rules:
        for sewer in network[1]:
            sewer["cover"] = None
    return network


def assert_can_be_set_out(result, pipes, settings):
    step = settings["Slope step"]
    for row in result["tables"]["sewers"]:
        pipe = pipes[row["id"]]
        assert pipe.breaks <= {"too_deep", "small_flow"}, row
        if pipe.is_rising:
            continue
        assert pipe.slope / step == pytest.approx(round(pipe.slope / step), abs=1e-6), row
        assert pipe.steps.get("crown", 0) > -1e-6, row
        # No manhole is added that neither the spacing nor a drop needs.
        if not np.any(pipe.drops > 1e-6) and len(pipe.reaches) > 1:
            assert row["length"] / (len(pipe.reaches) - 1) > pipe.spacing, row
        area = (pipe.bore + 0.6) * pipe.depths + 0.5 * pipe.depths**2
        middle = (pipe.bore + 0.6) * pipe.depths.mean(0) + 0.5 * pipe.depths.mean(0) ** 2
        simpson = pipe.reaches * (area.sum(0) + 4 * middle) / 6
        assert row["excavation"] == pytest.approx(simpson.sum(), rel=1e-6)


@every_case
@pytest.mark.parametrize(
    ("rules", "limits"), [({}, CODE), (UTILITY_RULES, UTILITY), ({"Least size": 300}, CODE)]
)
def test_a_free_design_has_round_slopes_and_keeps_every_limit(terrain, system, rules, limits):
    network = network_with(rules, 200 + CASES.index((terrain, system)), terrain, system)
    result, pipes = solved_and_examined(network, limits)
    assert_can_be_set_out(result, pipes, network[2])
    assert result["tables"]["added_manholes"]


@every_case
def test_sewers_may_join_by_water_level_alone(terrain, system):
    network = network_with({"Sewers join by": "water level"}, 250, terrain, system, count=30)
    result, pipes = solved_and_examined(network, CODE)
    assert set().union(*(pipe.breaks for pipe in pipes.values())) <= {"too_deep", "small_flow"}
    assert min(pipe.steps.get("crown", 0) for pipe in pipes.values()) < -0.01
    for row in result["tables"]["sewers"]:
        if steps := pipes[row["id"]].steps:
            is_joined = min(steps["water"], steps["invert"]) <= 0.005 + 0.0005 * row["length"]
            assert is_joined == (row["joint"] != "drop")


@every_case
def test_typed_values_are_kept_under_the_new_rules(terrain, system):
    seed = 300 + CASES.index((terrain, system))
    manholes, sewers, settings, _ = network = network_with({}, seed, terrain, system)
    settings["Add manholes"] = ("yes", "no")[seed // 2 % 2]
    meddle(seed, manholes, sewers)
    result, pipes = solved_and_examined(network, CODE)
    is_long = any("long_reach" in pipe.breaks for pipe in pipes.values())
    assert is_long == (settings["Add manholes"] == "no")
    inverts = {each["id"]: each.get("invert") for each in manholes}
    for sewer, row in zip(sewers, result["tables"]["sewers"], strict=True):
        typed = sewer.get("diameter"), sewer.get("slope"), inverts[sewer["start"]]
        found = row["diameter"], row["slope"], row["invert_start"]
        assert all(one in (None, other) for one, other in zip(typed, found, strict=True))


@pytest.mark.parametrize("terrain", ["flat", "rolling", "rising"])
def test_rising_mains_follow_the_ground_and_the_next_sewer_starts_again(terrain):
    manholes, sewers, settings, _ = network = network_with({}, 400, terrain, "sanitary")
    by_name = {manhole["id"]: manhole for manhole in manholes}
    mains = [sewer for sewer in sewers if int(sewer["start"][1:]) % 7 == 0]
    for sewer in mains:
        sewer |= {"type": "rising main", "material": "plastic"}
        by_name[sewer["start"]]["type"] = "pumping station"
    result, pipes = solved_and_examined(network, CODE)
    assert_can_be_set_out(result, pipes, settings)
    ends = [sewer["end"] for sewer in sewers]
    outlets = {sewer["end"] for sewer in mains if ends.count(sewer["end"]) == 1}
    for sewer, row in zip(sewers, result["tables"]["sewers"], strict=True):
        if sewer in mains:
            assert (row["cover_start"], row["cover_end"]) == pytest.approx([sewer["cover"]] * 2)
        elif sewer["start"] in outlets:
            # It may be lowered a little, to meet the next joint at a round slope.
            assert 0 <= round(row["cover_start"] - sewer["cover"], 6) < 0.15


@pytest.mark.parametrize("terrain", ["flat", "rolling"])
def test_the_invert_is_continuous_along_a_line_of_one_size(terrain):
    manholes, sewers, *_ = random_network(5, 80, terrain, "sanitary", branching=0)
    for sewer in sewers:
        sewer["cover"] = 1
    settings = NEW_RULES | {"Method": "manning", "Depth limit": 100}
    _, pipes = solved_and_examined((manholes, sewers, settings, None), CODE)
    steps = [pipe.steps for pipe in pipes.values() if pipe.steps]
    same_size = [each for each in steps if abs(each["crown"] - each["invert"]) < 1e-9]
    assert len(same_size) > 60
    for each in same_size:
        # A step is there only because the water would rise by more than about 10 mm without it.
        assert abs(each["invert"]) < 1e-6 or each["water"] - each["invert"] < -0.0099, each


@pytest.mark.parametrize("terrain", ["flat", "rolling", "steep"])
@pytest.mark.parametrize("rules", [NEW_RULES, {}])
def test_sewers_are_laid_clear_of_their_crossings(terrain, rules):
    _, _, settings, _ = network = random_network(500, 60, terrain, "sanitary")
    settings |= rules | {"Method": "manning", "Add manholes": "yes"}
    random, crossings = np.random.default_rng(500), []
    # Water mains are put where the sewers would lie without them, give or take a metre.
    for row in solve(*network)["tables"]["sewers"][::3]:
        share = random.uniform(0.05, 0.95)
        level = row["invert_start"] - row["slope"] * share * row["length"] + random.uniform(-1, 0.6)
        crossings.append([row["from"], row["to"], share * row["length"], "water main", level, 200])
    headings = ["From", "To", "Distance, m", "Crosses", "Level, m", "Outside diameter, mm"]
    _, pipes = solved_and_examined(network, CODE, Crossings=[headings, *crossings])
    assert set().union(*(pipe.breaks for pipe in pipes.values())) <= {"too_deep", "small_flow"}
    sides = set()
    for start, end, distance, _, level, _ in crossings:
        pipe = pipes[f"{start}-{end}"]
        invert = pipe.invert[0] - pipe.slope * distance
        above, below = invert - (level + 0.2), level - (invert + pipe.bore)
        assert max(above, below) > 0.4 - 1e-3
        sides.add(above > below)
        assert np.all(np.abs(np.cumsum(pipe.reaches)[:-1] - distance) >= 0.6 - 1e-6)
    assert sides == {True, False}
