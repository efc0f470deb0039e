"""The manhole schedules: the codes' rules at their limits, and examples worked by hand."""

import random
import re

import pytest

import xlhydro
from tests.books import cells_of, column_of, retype, said, with_column, write_book
from tests.sewers.sheets import RIVNE, book_example, chain, sheets, solve_sheets
from xlhydro.design.manholes import drop_kind, sewer_manhole, water_manhole
from xlhydro.norms.manholes import manhole_norms

NORMS = manhole_norms()
HEIGHTS = {"1ПП10-2": 150, "1ПП15-2": 150, "2ПП20-2-1": 160, "Л": 80, "В": 140}
WATER = ["Manhole", "DN", "Length of fittings, m", "Width of fittings, m", "Pipe depth, m"]


def schedule_of(result):
    assert result["solved"], result["messages"]
    return {row["id"]: row for row in result["tables"]["manhole_schedule"]}


def bought(result, item):
    return {
        r["mark"]: r["quantity"] for r in result["tables"]["specification"] if r["item"] == item
    }


def built_height(row):
    """The height [mm] of a row's parts. A ring's mark ends with its height in dm."""
    rings = sum(100 * int(mark.split(".")[1]) for mark in row["rings"])
    neck = 300 * row["neck_rings"] + 70 * row["support_rings"] + row["make_up"]
    return rings + HEIGHTS[row["slab"]] + neck + HEIGHTS[row["cover"]]


def test_the_sanitary_example_has_36_manholes_and_one_riser():
    settings = {"Method": "tkachuk", "Add manholes": "yes"}
    result = solve_sheets(sheets(*book_example("sanitary"), settings))
    rows = schedule_of(result)
    assert [row["kind"] for row in rows.values()].count("added") == 25
    assert len(rows) == sum(bought(result, "base").values()) == bought(result, "cover")["В"] == 36
    deep = [rows[name] for name in ("7", "10", "11")]
    assert [row["depth"] for row in deep] == pytest.approx([2.48, 2.63, 2.26], abs=0.005)
    assert [row["diameter"] for row in deep] == [1500] * 3
    assert {name: row["drop_kind"] for name, row in rows.items() if row["drop_kind"]} == {
        "7": ["riser"]
    }
    assert rows["7"]["drop"] == pytest.approx(1.20, abs=0.005)
    for row in rows.values():
        assert row["diameter"] == (1500 if row["depth"] > 1.8 else 1000)
        assert row["dn"] + built_height(row) == pytest.approx(1000 * row["depth"], abs=1e-3)


def test_the_storm_example_has_17_added_manholes():
    settings = {"Method": "tkachuk", "Add manholes": "yes"}
    rows = schedule_of(solve_sheets(sheets(*book_example("storm"), settings, RIVNE)))
    assert ([row["kind"] for row in rows.values()].count("added"), len(rows)) == (17, 28)


@pytest.mark.parametrize(
    ("pipe", "depth", "diameter"),
    [(0.6, 1.8, 1.0), (0.6, 1.81, 1.5), (0.7, 1.8, 1.5), (1.0, 3, 1.5), (1.2, 3, 2.0)],
)
def test_the_largest_pipe_and_the_depth_set_the_diameter(pipe, depth, diameter):
    assert sewer_manhole(NORMS, pipe, depth, "road", 1.8).diameter == diameter


def test_a_larger_pipe_gets_a_chamber_and_a_shallow_manhole_no_parts():
    large, shallow = (
        sewer_manhole(NORMS, 1.4, 3, "road", 1.8),
        sewer_manhole(NORMS, 0.2, 0.7, "road", 1.8),
    )
    assert (large.chamber, large.stack) == (pytest.approx((1.8, 1.9)), None)
    assert (shallow.stack, shallow.checks) == (None, ("too_shallow",))


@pytest.mark.parametrize(
    ("pipe", "drop", "kind"),
    [
        *((0.6, 0.5, None), (0.5, 0.51, "riser"), (0.5, 6, "riser"), (0.5, 6.1, "special")),
        *((0.6, 0.51, "weir"), (0.8, 0.3, "weir"), (0.6, 3, "weir"), (0.6, 3.1, "special")),
        (0.55, 1, "special"),
    ],
)
def test_the_kind_of_a_drop(pipe, drop, kind):
    assert drop_kind(NORMS, pipe, drop) == kind


def test_the_parts_reach_the_cover_with_a_low_neck_and_all_the_working_height_that_fits():
    dice = random.Random(3)
    for _ in range(500):
        pipe, surface = dice.choice([0.15, 0.4, 1.0, 1.2]), dice.choice(["road", "open_land"])
        depth = pipe + dice.randrange(600, 7000) / 1000
        stack = sewer_manhole(NORMS, pipe, depth, surface, 1.8).stack
        top = depth + (0.2 if surface == "open_land" else 0)
        assert pipe + sum(p.height for p in stack.parts) + stack.make_up == pytest.approx(top)
        neck = stack.make_up + sum(p.height for p in stack.parts if p.mark in ("КС7.3", "КО6"))
        assert stack.make_up < 0.07
        assert neck < (0.5 + 1e-9 if stack.working_height > 1.79 else 0.3)


def test_surfaces_existing_manholes_and_the_depth_for_wide_ones_are_the_users():
    manholes, sewers = chain([100, 99.8, 99.6, 99.4], 40, flow=10, cover=2)
    typed = sheets(manholes, sewers, {"Surface at manholes": "grass", "Wide manholes below, m": 3})
    typed["Manholes"] = with_column(typed["Manholes"], "Surface", "road", "open land")
    typed["Manholes"] = with_column(typed["Manholes"], "Existing", None, None, None, "yes")
    result = solve_sheets(typed)
    *new, old = schedule_of(result).values()
    assert [row["top"] - row["ground"] for row in new] == pytest.approx([0, 0.2, 0.05])
    assert (old["kind"], old["base"], old["check"]) == ("existing", None, None)
    assert (bought(result, "cover"), bought(result, "base")) == ({"Л": 2, "В": 1}, {"ПН10": 3})


def test_shallow_manholes_are_named_if_a_specification_is_asked_for():
    typed = chain([100, 99.5], 40, flow=3, cover=0.5, dn=200)
    for answer, count in (("yes", 1), ("no", 0)):
        result = solve_sheets(sheets(*typed, {"Specification": answer, "Least cover, m": 0.3}))
        assert said(result).count(("manholes_too_shallow", "Settings!B2")) == count
        assert schedule_of(result)["0"]["check"] == ["too_shallow"]
        assert bought(result, "manhole") == {None: 2}


def test_pipes_that_are_joined_by_their_crowns_make_no_drop():
    manholes, sewers = chain([100, 99.8, 99.6], 40, flow=[30, 700], dn=[300, 1000], cover=2)
    result = solve_sheets(sheets(manholes, sewers))
    upper, lower = result["tables"]["sewers"]
    assert upper["invert_end"] - lower["invert_start"] > 0.5
    assert schedule_of(result)["1"]["drop_kind"] == []


def test_dn_300_under_a_frost_of_1_4_m_has_no_room_for_its_slab():
    manhole, floor, needed = water_manhole(
        NORMS, 300, (0.8, 0.6), 1.4 + 0.5, "road", has_sockets=False
    )
    assert (floor, needed) == pytest.approx((2.15, 2.1))
    assert (manhole.diameter, manhole.stack, manhole.checks) == (2.0, None, ("no_room_for_slab",))


@pytest.mark.parametrize(
    ("fittings", "has_sockets", "diameter", "chamber"),
    [
        # With gaps of 0.3 m, the first is 1.2 by 0.9 m, and its diagonal is just 1.5 m.
        ((0.6, 0.3), False, 1.5, None),
        ((0.6, 0.3), True, 2.0, None),
        ((1.4, 0.9), False, 2.5, None),
        ((2.0, 1.0), False, None, (2.6, 1.6)),
    ],
)
def test_a_ring_holds_the_diagonal_of_the_fittings(fittings, has_sockets, diameter, chamber):
    manhole = water_manhole(NORMS, 150, fittings, 2.5, "road", has_sockets=has_sockets).manhole
    assert (manhole.diameter, manhole.chamber) == (diameter, chamber and pytest.approx(chamber))
    assert (manhole.stack is None) == (diameter not in (1.5, 2.0))


def test_typed_water_manholes_are_numbered_checked_and_bought(tmp_path):
    typed = [
        [*WATER, "Hydrant", "Count"],
        ["V1", 150, 0.6, 0.3, 2.2],
        [None, 150, 0.6, 0.3, 2.2, "yes", 3],
        ["Large", 400, 0.6, 0.3, 3.5, "yes"],
    ]
    path = write_book(tmp_path / "a.xlsx", **{"Water manholes": typed})
    solved = tmp_path / "b.xlsx"
    result = xlhydro.solve(path, solved)
    rows = schedule_of(result)
    assert list(rows) == ["V1", "FH-1", "FH-2", "FH-3", "Large"]
    assert said(result, "warning") == [("manhole_fails", "Water manholes!B4")]
    assert rows["Large"]["check"] == ["hydrant_on_large_pipe"]
    assert built_height(rows["FH-1"]) == pytest.approx(2200 + 250)
    assert (bought(result, "hydrant"), bought(result, "base")) == ({None: 4}, {"ПН15": 5})
    assert column_of(solved, "Manhole schedule", "Floor depth, m")[:5] == [2.45] * 4 + [3.75]
    assert "Specification" not in cells_of(solved)


def test_faulty_water_manholes_are_all_named(tmp_path):
    typed = [[*WATER, "Count"], ["A", 150, 0.6, 0.3], ["A", 150, 600, 0.3, 2, 1.5]]
    result = xlhydro.solve(write_book(tmp_path / "a.xlsx", **{"Water manholes": typed}))
    cells = sorted(re.sub(".*!", "", place) for _, place in said(result, "error"))
    assert (result["solved"], cells) == (False, ["A3", "C3", "E2", "F3"])


def test_another_command_keeps_the_schedule_until_the_fittings_change(tmp_path):
    typed = [WATER, ["V1", 150, 0.6, 0.3, 2.2]]
    path = write_book(tmp_path / "a.xlsx", **{"Water manholes": typed})
    xlhydro.solve(path, path)
    assert said(xlhydro.outages(path, path, required_head=10), "error") == []
    assert "ПН15" in cells_of(path)["Manhole schedule"].values()
    retype(path, "Water manholes", C2=1.0)
    xlhydro.outages(path, path, required_head=10)
    assert "ПН15" not in cells_of(path)["Manhole schedule"].values()
