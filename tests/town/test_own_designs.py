"""With nothing judged by the user, the rules reach a sound design."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.books import said
from tests.town import made_up
from tests.town.example import Example, column, one
from xlhydro.locale import Locale
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.schema import case_name


def assert_sound(result, least_dn=100):
    """The limits, checked on the tables and not by the program's own checks."""
    # The sizes serve the greatest fires. A smaller fire on a long dead end may get its warning.
    assert dict(said(result, "warning", "error")).keys() <= {"lesser_fire_short"}
    nodes, links = result["tables"]["nodes"], result["tables"]["links"]
    assert min(n["free_head"] - (n["required_head"] or 0) for n in nodes) > -0.005
    assert max(n["free_head"] for n in nodes) < 60.005
    assert min(n["free_head"] for n in nodes if n["case"] == "fire") == approx(10)
    assert max(link["velocity"] for link in links) < 2.505
    assert min(link["dn"] for link in links) >= least_dn
    stored = one(result, "reservoirs")
    room = stored["count"] * stored["length"] * stored["width"] * stored["depth"]
    assert room >= stored["needed_volume"]
    for tower in result["tables"]["tower"]:
        area = tower["count"] * np.pi / 4 * tower["diameter"] ** 2
        assert area * tower["fire_layer"] >= tower["fire_volume"]
        assert area * tower["regulating_layer"] >= tower["regulating_volume"]


def with_nothing_typed():
    example = Example().without_pumps()
    for table in schema.TABLES:
        for judged in schema.JUDGED.get(table.key, ()):
            cases = [case_name(key, Locale()) for key in ("peak", "fire", "transit")]
            for case in cases if judged.by_case else [None]:
                example.column(
                    Locale().name("sheet", table.key), judged.header(Locale(), case), [None] * 24
                )
    example.column("Choices", "Value", [None] * len(schema.CHOICE_ROWS))
    return example.column("Enterprises", "Industry and unit of output", ["dairy", "knitwear"])


@pytest.mark.parametrize("material", [None, "cast iron", "steel", "ductile iron", "concrete"])
def test_the_example_with_nothing_typed(material):
    result = with_nothing_typed().column("Pipes", "Material", [material] * 20).solve()
    assert {each["typed"] for each in result["tables"]["choices"]} == {None}
    assert_sound(result)


def test_the_three_trunks_from_the_feed_get_about_equal_first_flows():
    flows = column(with_nothing_typed().solve(), "economic_diameters", "flow", "peak")[[0, 9, 10]]
    assert flows == approx([flows.mean()] * 3, rel=0.25)


@pytest.mark.parametrize("tower", [None, "0", "4"])
def test_a_branched_village(tower):
    result = made_up.solve(made_up.village(**{"Tower node": tower}))
    assert_sound(result, least_dn=75)
    assert result["tables"]["loops"] == []
    assert len(result["tables"]["tower"]) == (tower is not None)


def test_a_village_with_no_tower_by_hand():
    result = made_up.solve(made_up.village())
    # Class 4 is 165 L, Km 1.15, Kday 1.2; K = 1.3 x 1.84 takes pattern 2.5, whose top is 10.4 %.
    peak = 1400 * 165 * 1.15 * 1.2 * 0.104 / 3600
    assert one(result, "demand")["peak_flow"] == approx(peak)
    assert one(result, "duty_pumps")["flow"] == approx(peak)
    # The first pipe carries all but the half of its own draw-off that is drawn at the feed.
    assert column(result, "links", "flow", "peak")[0] == approx(peak * (1 - 200 / 1270))
    assert one(result, "fire_pumps")["flow"] == approx(peak + 10)
    duty, feed = one(result, "duty_pumps"), column(result, "nodes", "level", "peak")[0]
    water = one(result, "reservoirs")["lowest_level"]
    assert water + duty["head"] - 2 - duty["mains_loss"] == approx(feed)
    assert one(result, "fire_pumps")["mains_loss"] < 15


@pytest.mark.parametrize("tower", ["far", "head", None])
@pytest.mark.parametrize("seed", range(3))
def test_a_town_of_five_zones(seed, tower):
    result = made_up.solve(made_up.town(seed, 40, 5, tower))
    assert_sound(result)
    assert column(result, "consumers", "kind").tolist().count("zone") == 5


@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.integers(1, 5),
    st.sampled_from(["far", "head", None]),
    st.sampled_from(["by length", "by head count", "by area"]),
    st.sampled_from(["symmetric", "eccentric"]),
)
def test_water_is_conserved(seed, zone_count, tower, method, split):
    sheets = made_up.town(
        seed, 12, zone_count, tower, {"Nodal draws": method, "Split of a pipe’s draw": split}
    )
    sheets["Districts"] = [["Zone", "Node", "Pipe", "Population", "Area, ha"]] + [
        [zone, *((start, None) if at % 2 else (None, pipe)), length, sides]
        for at, (pipe, start, _, length, zone, sides, _) in enumerate(sheets["Pipes"][1:])
    ]
    result = made_up.solve(sheets)
    day, hourly = column(result, "consumers", "maximum").sum(), column(result, "hours", "demand")
    assert hourly.sum() == approx(day)
    if tower:
        assert column(result, "stages", "hourly_flow") @ column(
            result, "stages", "duration"
        ) == approx(day)
    for load in result["tables"]["loads"]:
        case, hour = load["case"], int(load["hour"].split("-")[0])
        draws, fires = (column(result, "draws", key, case) for key in ("demand", "fire_flow"))
        if case != "minimum":
            assert 3.6 * draws.sum() == approx(hourly[hour])
        assert (draws + fires).sum() == approx(load["from_pumps"] + load["from_tower"])
        left = -draws - fires
        left[0] += load["from_pumps"]
        left[-1 if tower == "far" else 0] += load["from_tower"]
        for link in (each for each in result["tables"]["links"] if each["case"] == case):
            left[[int(link["from"]), int(link["to"])]] += -link["flow"], link["flow"]
        assert np.abs(left).max() < 1e-4


@pytest.mark.parametrize(
    ("split", "draw_off", "ends", "downstream"),
    [
        ("symmetric", "uniform", [0, 1], 0.5),
        ("symmetric", "rising", [0, 1], 0.75),
        ("symmetric", "rising", [1, 0], 0.25),
        ("eccentric", "uniform", [1, 0], 0.53),
        ("eccentric", "rising", [0, 1], 0.70),
        ("eccentric", "rising", [1, 0], 0.39),
        ("eccentric", "falling", [0, 1], 0.39),
    ],
)
def test_the_splits_of_tkachuk_2022(split, draw_off, ends, downstream):
    sheets = made_up.village(**{"Split of a pipe’s draw": split})
    sheets["Nodes"] = sheets["Nodes"][:3]
    sheets["Pipes"] = [["From", "To", "Length, m", "Draw-off"], [*ends, 200, draw_off]]
    draws = column(made_up.solve(sheets), "draws", "demand", "peak")
    assert draws[1] / draws.sum() == approx(downstream)


def test_a_pipe_on_a_border_gives_half_to_each_zone():
    sheets = made_up.village()
    sheets["Zones"].append(["Hill", 1400, 2, 4])
    zones = ["Zone", "Village", "Village, Hill", "Hill", "Hill", "Village"]
    sheets["Pipes"] = [[*row, zone] for row, zone in zip(sheets["Pipes"], zones, strict=True)]
    result = made_up.solve(sheets)
    half = one(result, "demand")["peak_flow"] / 2
    at_node_2 = half * (87.5 / 725 + (87.5 + 95 + 90) / 545)
    assert column(result, "draws", "demand", "peak")[2] == approx(at_node_2)
    assert column(result, "nodes", "required_head", "peak").tolist() == [10, 14, 14, 14, 14, 10]


@pytest.mark.parametrize("seed", range(2))
def test_the_proposed_fire_is_the_worst_of_all(seed):
    sheets = made_up.town(seed, 36, 1, None, persons_a_node=200)
    del sheets["Enterprises"], sheets["Irrigation"]
    result = made_up.solve(sheets)
    sizes = ["DN", *column(result, "links", "dn", "peak")]
    sheets["Pipes"] = [[*row, dn] for row, dn in zip(sheets["Pipes"], sizes, strict=True)]
    flow, rows, heads = one(result, "demand")["fire_flow"], sheets["Nodes"], []
    for node in range(1, len(rows)):
        sheets["Nodes"] = [
            [*row, {0: "Fire flow", node: flow}.get(at)] for at, row in enumerate(rows)
        ]
        heads.append(one(made_up.solve(sheets), "fire_pumps")["head"])
    assert one(result, "fire_pumps")["head"] == approx(max(heads))


def test_an_hour_that_needs_more_head_than_the_peak_sets_the_tower():
    # The pumps stop before the evening peak, and the tower alone must reach the high ground.
    sheets = made_up.village(**{"Tower node": "5"})
    sheets["Pump schedule"] = [
        ["Hour from", "Pumping, %"],
        *([h, 10 * (4 <= h < 14)] for h in range(24)),
    ]
    sheets["Zones"] = [[*sheets["Zones"][0], "Pattern K"], [*sheets["Zones"][1], 1.9]]
    result = made_up.solve(sheets)
    loads = {each["case"]: each for each in result["tables"]["loads"]}
    assert (loads["peak"]["hour"], loads["worst"]["hour"]) == ("12-13", "18-19")
    assert_sound(result, least_dn=75)


def test_a_shaft_that_is_typed_too_low_fails_the_check():
    example = Example()
    example.named("Choices", "Height of the tower’s shaft", 24)
    result = example.solve()
    needed = one(result, "tower")["needed_shaft"]
    assert column(result, "nodes", "free_head", "peak")[4] == approx(26 - (needed - 24))
    assert "low_head" in dict(said(result, "warning"))
