"""Lines become the nodes and pipes that their draughtsman meant, and doubts are listed."""

import math
import random

import numpy as np
import pytest
import shapely

import xlhydro
from tests.books import column_of, values_of, write_book
from tests.plans import untidy
from tests.plans.files import convert, drawing_of
from xlhydro.exchange.plans.topology import find_duplicates, join_lines
from xlhydro.hosts.exchange import Dialogs, import_file
from xlhydro.locale import Locale


@pytest.mark.parametrize("seed", range(4))
def test_an_untidy_drawing_gives_the_same_topology_and_heads(seed, tmp_path):
    network = untidy.streets(6, seed)
    path = untidy.untidy_drawing(tmp_path / "план.dxf", network, seed)
    assert untidy.PIPES.encode("cp1251") in path.read_bytes()
    made = convert(path, layer=untidy.PIPES)
    assert sorted(map(sorted, made.ends)) == sorted(map(sorted, network.pipes))
    assert set(made.warnings) <= {"plan_duplicate"}

    nodes = [[name, 100, 1.5, 140 if name == "В1" else None] for name in network.places]
    pipes = [[*pair, network.length(*pair), 150, "steel"] for pair in network.pipes]
    typed = write_book(
        tmp_path / "typed.xlsx",
        Nodes=[["Node", "Ground, m", "Demand, L/s", "Fixed level, m"], *nodes],
        Pipes=[["From", "To", "Length, m", "DN, mm", "Material"], *pipes],
    )
    made.type_in("Nodes", "Ground, m", 100)
    made.type_in("Nodes", "Demand, L/s", 1.5)
    made.type_in("Nodes", "Fixed level, m", 140, only="В1")
    made.type_in("Pipes", "DN, mm", 150)
    made.type_in("Pipes", "Material", "steel")
    expected = values_of(xlhydro.solve(typed), "nodes", "level")
    loss = 140 - min(expected.values())
    assert loss > 2
    # No length is out by more than two slips in the shortest pipe, so neither is any loss.
    share = 2 * untidy.LARGEST_SLIP / min(row[2] for row in pipes)
    assert values_of(made.solve(), "nodes", "level") == pytest.approx(expected, abs=share * loss)


@pytest.mark.parametrize("seed", range(30))
def test_ends_that_slip_in_any_direction_give_the_same_pipes(seed):
    network, rng = untidy.streets(7, seed), np.random.default_rng(seed)
    lines = untidy.untidy_lines(network, seed)
    for points in lines:
        points[[0, -1]] += rng.uniform(-0.03, 0.03, (2, 2))
    tips = {name for run in network.runs for name in (run[0], run[-1])}
    marks = np.array([p for name, p in network.places.items() if name not in tips]).reshape(-1, 2)
    shapes = np.array([shapely.LineString(points) for points in lines])
    graph = join_lines(shapes, marks, np.zeros(len(marks)), snap=0.5)
    duplicates = find_duplicates(graph, snap=0.5)
    names = [
        min(network.places, key=lambda n: math.dist(network.places[n], p)) for p in graph.points
    ]
    assert len(set(names)) == len(names)
    kept = (pair for pipe, pair in enumerate(graph.ends) if pipe not in duplicates)
    assert sorted(sorted(names[node] for node in pair) for pair in kept) == sorted(
        map(sorted, network.pipes)
    )


@pytest.mark.parametrize("seed", range(60))
def test_any_scribble_gives_pipes_that_run_between_their_nodes(seed):
    rng = random.Random(seed)
    lines = [
        [(rng.randint(0, 12) * 0.4, rng.randint(0, 12) * 0.4) for _ in range(rng.randint(2, 4))]
        for _ in range(8)
    ]
    shapes = np.array([shapely.LineString(points) for points in [*lines, [(0, 0), (50, 0)]]])
    graph = join_lines(shapes, np.zeros((0, 2)), np.zeros(0), snap=0.5)
    for side, position in enumerate((0, -1)):
        tips = shapely.get_coordinates(shapely.get_point(graph.shapes, position))
        assert tips.tolist() == graph.points[graph.ends[:, side]].tolist()
    assert (graph.ends[:, 0] != graph.ends[:, 1]).all()
    assert graph.lengths.min() > 0.001
    assert graph.degree.min() > 0


@pytest.mark.parametrize("slip", [0.3, 0, -0.3])
def test_a_branch_splits_the_line_at_which_it_aims(slip, tmp_path):
    branch = [(70, 40), (40 + 0.6 * slip, 0.8 * slip)]
    made = convert(drawing_of(tmp_path, [(0, 0), (100, 0)], branch))
    assert made.lengths == [40, 60, 50]
    assert (made.places["N2"], made.warnings) == ((40, 0), [])


def test_lines_that_cross_do_not_join(tmp_path):
    made = convert(drawing_of(tmp_path, [(0, 0), (100, 0)], [(40, -30), (40, 30)]))
    assert made.lengths == [100, 60]
    assert "(40.00, 0.00)" in made.text("plan_crossings")
    assert "(40.00, -30.00)" in made.text("plan_island")


def test_a_vertex_in_common_is_no_junction_but_is_listed(tmp_path):
    made = convert(
        drawing_of(tmp_path, [(0, 0), (40, 5), (100, 0)], [(40, -30), (40, 5), (45, 30)])
    )
    assert len(made.pipes) == 2
    assert "(40.00, 5.00)" in made.text("plan_shared_vertex")


def test_a_near_miss_is_listed_in_the_plans_unit_and_a_larger_snap_joins_it(tmp_path):
    lines = [(0, 0), (100_000, 0)], [(40_000, 30_000), (40_000, 800)]
    made = convert(path := drawing_of(tmp_path, *lines, units=4))
    assert made.warnings == ["plan_island", "plan_near_miss"]
    assert "(40000.00, 800.00)" in made.text("plan_near_miss")
    assert "0.80 m" in made.text("plan_near_miss")
    assert made.text("plan_near_miss") in [row[1] for row in made.book["Plan check"].values]
    assert convert(path, snap=1).lengths == [40, 60, 30]


def test_a_line_over_a_part_of_another_counts_once_but_a_bypass_stays(tmp_path):
    bypass = [(20, 0), (20, 10), (60, 10), (60, 0)]
    made = convert(drawing_of(tmp_path, [(0, 0), (100, 0)], [(60, 0.1), (20, 0.1)], bypass))
    assert made.lengths == [20, 40, 40, 60]
    assert made.warnings == ["plan_duplicate"]
    assert "(40.00, 0.00)" in made.text("plan_duplicate")
    assert len({row["Pipe"] for row in made.pipes}) == 4


def test_a_ring_and_a_line_that_ends_on_itself_get_the_nodes_that_they_need(tmp_path):
    ring = [(0, 0), (50, 0), (50, 50), (0, 50), (0, 0)]
    lasso = [(100, 0), (200, 0), (200, 40), (160, 40), (160, 0.2)]
    made = convert(drawing_of(tmp_path, ring, lasso))
    assert made.lengths == pytest.approx([100, 100, 60, 80, 80], abs=0.11)
    assert sum(made.lengths) == 420


def test_a_line_that_is_shorter_than_the_snap_is_listed(tmp_path):
    made = convert(
        drawing_of(
            tmp_path,
            [(0, 0), (50, 0)],
            [(50, 0), (50.2, 0)],
            [(50.2, 0), (90, 0)],
            [(9, 9), (9, 9)],
        )
    )
    assert made.warnings == ["plan_short_line"] * 2
    assert len(made.nodes) == 3


def test_bends_are_kept_from_the_first_node_to_the_second(tmp_path):
    made = convert(drawing_of(tmp_path, [(0, 0), (15, 0), (30, 0), (30, 40), (60, 80)]))
    assert made.lengths == [120]
    assert [tuple(row.values()) for row in made.rows("Vertices")] == [
        ("N1-N2", 30, 0),
        ("N1-N2", 30, 40),
    ]


def test_the_button_offers_a_larger_snap_after_a_near_miss(tmp_path):
    def choose(question, names, _is_multiple):
        return [names.index("1 m") if "gap" in question else 0]

    path = drawing_of(tmp_path, [(0, 0), (100, 0)], [(40, 30), (40, 0.8)])
    _, written = import_file(path, Locale(), Dialogs(choose, open_file=None))
    assert column_of(written, "Pipes", "Length, m") == [40, 60, 30]
