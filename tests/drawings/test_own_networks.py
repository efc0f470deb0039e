"""Networks and sewers of other shapes than the examples'."""

import itertools
import re

import networkx
import numpy as np
import pytest

import xlhydro
from tests.books import NODES, PIPES, with_cell, with_column, write_book
from tests.drawings import made_up, reading
from tests.drawings.reading import assert_shows, bands, drawn
from tests.drawings.test_examples import assert_sewer_band, row_headed

SQUARE = [("A", "B", 400), ("B", "C", 300), ("C", "D", 400), ("D", "A", 300), ("C", "E", 200)]
PLACES = {"A": (0, 0), "B": (400, 0), "C": (400, 300), "D": (0, 300), "E": (600, 300)}
SHAPES = {
    "one pipe": [(1, 2)],
    "tree": list(networkx.random_labeled_tree(18, seed=3).edges),
    "grid": list(networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(3, 4)).edges),
    # Distances alone would draw this with crossings.
    "nested rings": list(networkx.dodecahedral_graph().edges),
    "parallel": [(1, 2), (1, 2), (2, 1), (2, 3)],
    "long line": list(itertools.pairwise(range(25))),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_planar_network_is_laid_out_clear(shape, tmp_path):
    (page,), _ = drawn(made_up.network(tmp_path / "a.xlsx", SHAPES[shape]), tmp_path, sheet=1)
    assert (reading.crossings(page), reading.overlaps(page), reading.struck_out(page)) == (
        0,
        [],
        [],
    )
    assert len(page.on("pipes")) == len(SHAPES[shape])
    assert page.size[0] <= 594


def test_crossing_pipes_and_separate_parts_keep_their_labels(tmp_path):
    pipes = [*itertools.product("ABC", "XYZ"), ("R", "S"), ("U", "V")]
    path = made_up.network(tmp_path / "a.xlsx", pipes, sources="AR")
    (page,), _ = drawn(path, tmp_path, sheet=1)
    assert reading.crossings(page) > 0
    assert (reading.overlaps(page), reading.struck_out(page)) == ([], [])
    tables = reading.node_tables(page)
    assert len(tables) == 10
    assert tables["U"][:2] == ["–", "–"]
    assert page.texts("failed_checks").count("no source") == 3


def test_x_and_y_are_the_coordinates_of_the_dxf(tmp_path):
    places = {name: (x + 3_400_000, y + 5_600_000) for name, (x, y) in PLACES.items()}
    (page, _), _ = drawn(made_up.network(tmp_path / "a.xlsx", SQUARE, places=places), tmp_path)
    for name, at in reading.node_places(page).items():
        assert page.corner + at * page.scale == pytest.approx(places.pop(name), abs=1e-6)
    assert (places, page.scale) == ({}, 2)
    assert "Calculation scheme (1:2000)" in page.texts()


def test_x_and_y_that_are_not_metres_get_no_scale(tmp_path):
    places = {name: (x / 100, y / 100) for name, (x, y) in PLACES.items()}
    (page,), _ = drawn(
        made_up.network(tmp_path / "a.xlsx", SQUARE, places=places), tmp_path, sheet=1
    )
    assert page.corner + reading.node_places(page)["C"] * page.scale == pytest.approx((4, 3))
    assert not any("1:" in text for text in page.texts())


@pytest.mark.parametrize(
    ("lacking", "code"), [("BE", "drawing_some_places"), ("BCDE", "drawing_few_places")]
)
def test_a_missing_place_names_its_cell(lacking, code, tmp_path):
    places = {name: at for name, at in PLACES.items() if name not in lacking}
    path = made_up.network(tmp_path / "a.xlsx", SQUARE, places=places)
    (page,), said = drawn(path, tmp_path, sheet=1)
    assert said[0] == (code, "Nodes!F3")
    assert (len(reading.node_places(page)), reading.overlaps(page)) == (5, [])


def test_a_crowded_plan_is_a_map_with_a_scheme_beside_it(tmp_path):
    pipes = [(0, 1, 90_000), *((node, node + 1, 10) for node in range(1, 12))]
    places = {"0": (-90_000, 0)} | {str(node): (10 * node, 0) for node in range(1, 13)}
    path = made_up.network(tmp_path / "a.xlsx", pipes, places=places)
    (plan, scheme, profile), said = drawn(path, tmp_path)
    assert ("drawing_crowded", "") in said
    assert "Free heads and velocities" in plan.texts()
    assert len(reading.node_tables(scheme)) == 13
    assert reading.overlaps(profile) == []


def test_a_large_network_is_a_map(tmp_path):
    pipes = list(networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(18, 19)).edges)
    path = made_up.network(tmp_path / "a.xlsx", pipes)
    (page,), said = drawn(path, tmp_path, sheet=1)
    assert ("drawing_map", "") in said
    assert len(page.on("pipes")) == len(pipes)
    heads = [row["free_head"] for row in xlhydro.solve(path)["tables"]["nodes"][1:]]
    assert {f"{min(heads):.2f}", f"{max(heads):.2f}"} <= set(page.texts("node_labels"))


def test_a_failed_check_is_named_on_both_sheets(tmp_path):
    path = write_book(tmp_path / "a.xlsx", Nodes=with_cell(NODES, "D4", 55))
    (scheme, profile), said = drawn(path, tmp_path)
    assert ("drawing_warnings", "") in said
    assert reading.node_tables(scheme)["B"][-1] == "head too low"
    assert scheme.texts("failed_checks") == ["B", "head too low"]
    assert profile.texts("failed_checks") == ["head too low"]


def test_a_loop_round_another_is_numbered_outside_it(tmp_path):
    # The two shortest loops share the way by D, so that by B surrounds that by C.
    places = {"A": (0, 0), "E": (900, 0), "B": (450, 400), "C": (450, 280), "D": (450, 0)}
    lengths = {"B": 600, "C": 530, "D": 450}
    pipes = [(end, middle, length) for middle, length in lengths.items() for end in "AE"]
    path = made_up.network(tmp_path / "a.xlsx", pipes, places=places)
    (page,), _ = drawn(path, tmp_path, sheet=1)
    at, numbers = (
        reading.node_places(page),
        {e.text: e.at for e in page.labels if e.layer == "loops"},
    )
    loops = {"".join(sorted(row["nodes"])): row for row in xlhydro.solve(path)["tables"]["loops"]}
    outer, inner = (reading.Path([at[n] for n in loops[k]["nodes"]]) for k in ("ABDE", "ACDE"))
    number = numbers[loops["ABDE"]["id"]]
    assert (outer.contains_point(number), inner.contains_point(number)) == (True, False)


def test_a_profile_tells_of_parallel_and_closed_pipes(tmp_path):
    pipes = with_column([*PIPES, ["4", "A", "R", 400, 200, "steel"]], "Status", None, "closed")
    (page,), _ = drawn(write_book(tmp_path / "a.xlsx", Pipes=pipes), tmp_path, route="RAB", sheet=2)
    band = {head: [each.text for each in cells] for head, cells in bands(page)[0]}
    assert band["Diameter, mm"] == ["2×Ø200", "Ø150"]
    assert band["Pipe and material"] == ["steel", "steel; closed"]


def test_a_lone_required_head_is_drawn(tmp_path):
    path = write_book(tmp_path / "a.xlsx", Nodes=with_cell(NODES, "D3", None))
    (page,), _ = drawn(path, tmp_path, route="RAB", sheet=2)
    (tick,), (ground,) = page.on("required_levels"), page.on("ground")
    # 26 m over the ground at B, at 1:500.
    assert "Vertical 1:500" in page.texts()
    assert tick.points.mean(axis=0) - ground.points[-1] == pytest.approx((0, 52))


def test_a_small_dense_network_fills_its_paper(tmp_path):
    path = made_up.network(tmp_path / "a.xlsx", list(itertools.combinations(range(6), 2)))
    (page,), _ = drawn(path, tmp_path, sheet=1)
    assert np.ptp(list(reading.node_places(page).values()), axis=0)[1] > page.size[1] / 2
    assert (reading.overlaps(page), reading.struck_out(page)) == ([], [])


def test_two_nodes_at_one_point_need_no_larger_paper(tmp_path):
    places = {"R": (0, 0), "A": (100, 0), "B": (100, 0)}
    path = made_up.network(tmp_path / "a.xlsx", ["RA", "AB", "RB"], places=places)
    (page,), _ = drawn(path, tmp_path, sheet=1)
    assert (page.size[0], reading.overlaps(page), reading.struck_out(page)) == (420, [], [])


def test_long_names_stand_upright_in_the_band(tmp_path):
    names = [f"JUNCTION-{number}" for number in range(1000, 1006)]
    pipes = [(*ends, 900 if at == 2 else 10) for at, ends in enumerate(itertools.pairwise(names))]
    (page,), _ = drawn(made_up.network(tmp_path / "a.xlsx", pipes), tmp_path, route=names, sheet=2)
    assert [each.text for each in dict(bands(page)[0])["Node number"]] == names
    assert (reading.overlaps(page), reading.struck_out(page)) == ([], [])


def test_a_long_sewer_is_split_with_nothing_lost(tmp_path):
    path = made_up.collector(tmp_path / "a.xlsx")
    (_, *pages), _ = drawn(path, tmp_path)
    tables = xlhydro.solve(path)["tables"]
    pipes = {(row["from"], row["to"]): row for row in tables["sewers"]}
    assert len(pages) > 1
    for page in pages:
        assert (reading.overlaps(page), reading.struck_out(page)) == ([], [])
        (band,), (ground,) = bands(page), page.on("ground")
        names = [each.text for each in row_headed(band, "row_manhole", "en")]
        route = [pipes.pop(ends) for ends in itertools.pairwise(names)]
        assert_sewer_band(band, route, "en")
        # The band makes room for a short pipe, but the pipe keeps its length.
        steps = np.diff(ground.points[:, 0]) * page.scale
        assert steps == pytest.approx([row["length"] for row in route])
    assert pipes == {}
    callouts = " ".join(text for page in pages for text in page.texts("callouts"))
    for word in ("Drop", "Lift"):
        heights = [row[word.lower()] for row in tables["manholes"] if row[word.lower()]]
        assert heights
        assert_shows(list(dict.fromkeys(re.findall(rf"{word} (\S+)", callouts))), heights, 2)
