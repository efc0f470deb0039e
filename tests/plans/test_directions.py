"""Sewers are directed toward their outfall."""

import random

import pytest

from tests.books import said
from tests.plans.files import convert, drawing_of, refusal, write_geojson, write_text


def tree(seed, count=16):
    """The places of a comb of manholes that drains to M0, and its sewers."""
    rng, places, sewers = random.Random(seed), {"M0": (0, 0)}, []
    for at in range(1, count):
        is_trunk = at % 2
        below = f"M{max(at - 2, 0)}" if is_trunk else f"M{at - 1}"
        x, y = places[below]
        places[f"M{at}"] = (
            (x + rng.uniform(30, 40), y) if is_trunk else (x, y + rng.uniform(30, 40))
        )
        sewers.append((f"M{at}", below))
    return places, sewers


def drawn(folder, seed, turned, *texts):
    places, sewers = tree(seed)
    rng = random.Random(seed)
    lines = [
        [places[name] for name in pair][:: -1 if rng.random() < turned else 1] for pair in sewers
    ]
    return drawing_of(folder, *lines, texts=[*places.items(), *texts]), sewers


def sloping(folder, slope):
    rows = (f"{x},{y},{100 + slope * (x + y)}" for x in (-9, 400) for y in (-9, 60))
    return write_text(folder / "ground.csv", "x,y,z\n" + "\n".join(rows))


@pytest.mark.parametrize("seed", range(3))
def test_the_ground_directs_sewers_that_are_drawn_at_random(seed, tmp_path):
    plan, sewers = drawn(tmp_path, seed, 0.5)
    made = convert(plan, kind="sewer", ground=sloping(tmp_path, 0.004))
    assert made.ends == sewers
    assert [name for name, kind in made.column("Type").items() if kind] == ["M0"]
    assert "plan_outfall_by_ground" in made.warnings


@pytest.mark.parametrize("turned", [0, 1])
def test_a_tree_that_is_drawn_one_way_throughout_outweighs_the_ground(turned, tmp_path):
    plan, sewers = drawn(tmp_path, 0, turned)
    made = convert(plan, kind="storm", ground=sloping(tmp_path, -0.004))
    assert made.ends == sewers
    assert "plan_outfall_as_drawn" in made.warnings


@pytest.mark.parametrize(("texts", "outfall"), [([("Випуск", (-1, -2))], None), ([], "m0")])
def test_a_named_outfall_outweighs_everything(texts, outfall, tmp_path):
    plan, sewers = drawn(tmp_path, 1, 0.6, *texts)
    made = convert(plan, kind="sewer", ground=sloping(tmp_path, -0.004), outfall=outfall)
    assert made.ends == sewers
    assert not any("outfall" in code for code in made.warnings)
    assert refusal(plan, kind="sewer", outfall="M99")[0] == "plan_unknown_outfall"


def test_a_loop_is_named_with_its_place(tmp_path):
    lines = [(0, 0), (50, 0)], [(50, 0), (90, 0)], [(0, 0), (20, 40)], [(20, 40), (50, 0)]
    made = convert(drawing_of(tmp_path, *lines), kind="sewer")
    assert "N1 at (0.00, 0.00)" in made.text("plan_sewer_loop")


def test_a_turned_sewer_keeps_its_bends_and_its_added_manholes_follow_them(tmp_path):
    plan = drawing_of(tmp_path, [(0, 0), (0, 30), (20, 30), (20, 70)])
    made = convert(plan, kind="sewer", outfall="N1")
    assert [(row["X"], row["Y"]) for row in made.rows("Vertices")] == [(20, 30), (0, 30)]
    made.type_in("Manholes", "Ground, m", 100)
    for heading, value in (("Material", "concrete"), ("Flow, L/s", 10), ("Cover, m", 1)):
        made.type_in("Sewers", heading, value)
    result = made.solve()
    assert said(result, "error") == []
    added = result["tables"]["added_manholes"]
    assert [(row["distance"], row["x"], row["y"]) for row in added] == [(45, 15, 30)]


def test_the_inverts_of_a_split_line_are_not_read_and_its_area_is_shared(tmp_path):
    path = write_geojson(
        tmp_path / "a.geojson",
        ("LINESTRING (0 0, 400 0)", {"US invert": 99, "Area, ha": 2}),
        "LINESTRING (100 90, 100 0)",
    )
    made = convert(path, kind="storm", length_unit="m")
    assert [row["Area, ha"] for row in made.pipes] == pytest.approx([0.5, 1.5, None])
    assert made.rows("Columns")[0]["Read as"] == "not input"
    assert "plan_attribute_of_line" in made.warnings
