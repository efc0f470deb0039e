"""A real layer: the mains of Micropolis, beside the EPANET model of the same town."""

import math
import re

import networkx
import pytest
import shapely
from scipy.spatial import KDTree

import xlhydro
from tests.books import said
from tests.epanet_files.peer import PUBLIC, needs_public, public_network
from tests.plans.files import Converted

pytestmark = needs_public
FOOT = 0.3048
MAINS = 52_843 * FOOT
# The model's nodes were moved by hand, by up to this distance from the lines of the layer.
MOVED = 20 * FOOT


def imported(folder, name="watermains_v0", **options):
    path = folder / f"{name}.xlsx"
    plan = PUBLIC / "micropolis-gis" / f"{name}.shp"
    return Converted(path, xlhydro.convert(plan, path, length_unit="ft", **options))


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    """The layer leaves a gap at each valve, and the widest is 1.74 m."""
    return imported(tmp_path_factory.mktemp("joined"), snap=2)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """The model's mains, valves and pumps, and the places of their nodes."""
    text = public_network("micropolis", tmp_path_factory.mktemp("model")).read_text("latin-1")

    def rows(section):
        lines = re.search(rf"\[{section}\]([^[]*)", text)[1].splitlines()
        return [line.split() for line in lines if line.strip() and not line.startswith(";")]

    places = {name: (float(x) * FOOT, float(y) * FOOT) for name, x, y in rows("COORDINATES")}
    links = [row for row in rows("PIPES") if row[0].startswith("MA")]
    graph = networkx.Graph()
    for _, start, end, *_ in [*links, *rows("VALVES"), *rows("PUMPS")]:
        graph.add_edge(start, end, length=math.dist(places[start], places[end]))
    return graph, places


def loops(graph):
    return graph.number_of_edges() - len(graph) + networkx.number_connected_components(graph)


def test_the_length_holds_and_each_wide_gap_is_listed(joined, tmp_path):
    usual = imported(tmp_path)
    assert [sum(usual.lengths), sum(joined.lengths)] == pytest.approx([MAINS] * 2, rel=0.001)
    apart, whole = networkx.MultiGraph(usual.ends), networkx.MultiGraph(joined.ends)
    islands = networkx.number_connected_components(apart) - 1
    assert usual.warnings.count("plan_island") == islands > 0
    # Each gap that is closed either joins an island or closes a loop.
    assert usual.warnings.count("plan_near_miss") == islands + loops(whole) - loops(apart)
    assert networkx.is_connected(whole)


def test_each_pipe_is_a_route_of_the_model(joined, model):
    graph, places = model
    names = list(graph)
    gaps, nearest = KDTree([places[name] for name in names]).query(list(joined.places.values()))
    twin = {
        node: (names[at], gap) for node, at, gap in zip(joined.places, nearest, gaps, strict=True)
    }
    for (start, end), length in zip(joined.ends, joined.lengths, strict=True):
        route = networkx.shortest_path_length(graph, twin[start][0], twin[end][0], "length")
        assert route == pytest.approx(length, abs=twin[start][1] + twin[end][1] + MOVED)


def test_the_model_has_the_same_loops_along_the_layer_and_more_mains_elsewhere(joined, model):
    graph, places = model
    lines = shapely.MultiLineString([[joined.places[n] for n in pair] for pair in joined.ends])
    corridor = lines.buffer(MOVED)
    shapely.prepare(corridor)
    along = graph.edge_subgraph(
        pair
        for pair in graph.edges
        if corridor.contains(shapely.LineString([places[n] for n in pair]))
    )
    assert loops(along) == loops(networkx.MultiGraph(joined.ends)) == 22
    assert networkx.is_connected(along)
    assert graph.size("length") > 1.25 * MAINS


def test_sizes_in_inches_and_materials_are_read_and_it_solves(joined):
    answers = {row["Heading"]: (row["Read as"], row["Unit"]) for row in joined.rows("Columns")}
    assert (answers["PIPESIZE"], answers["PIPEMAT"]) == (("Bore", "in"), ("Material", None))
    joined.type_in("Nodes", "Ground, m", 100)
    joined.type_in("Nodes", "Demand, L/s", 0.05)
    joined.type_in("Nodes", "Fixed level, m", 140, only="N1")
    assert said(joined.solve(), "error") == []


def test_the_empty_geometry_of_the_service_connections_is_named(tmp_path):
    assert imported(tmp_path, "waterservcon_v0").text("plan_empty_geometry").count("#460 ") == 1
