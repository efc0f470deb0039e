"""The network of a plan whose pipes are drawn as lines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from xlhydro.exchange.plans import flaws
from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.features import AttributeValue, Feature, Geometries
from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.labels import PlanText, corners_of, letters_of, read_names
from xlhydro.exchange.plans.marks import NodeMark
from xlhydro.exchange.plans.model import PLAN_TABLES, PlanNetwork
from xlhydro.exchange.plans.naming import distinct_node_ids, distinct_pipe_ids, names_from_ends
from xlhydro.exchange.plans.topology import PlanGraph, find_duplicates, join_lines
from xlhydro.hydraulics.arrays import Floats
from xlhydro.locale import identify, is_word
from xlhydro.sheets.messages import NOWHERE

_SPECIAL_MANHOLES = ("pump", "outfall")


def drawn_network(
    kind: str,
    lines: Sequence[Feature],
    shapes: Geometries,
    *,
    marks: Sequence[NodeMark],
    texts: Sequence[PlanText],
    snap: float,
    notes: PlanLog,
) -> PlanNetwork:
    """Join the lines, name the nodes and the pipes, and list what is doubtful.

    Parameters
    ----------
    kind : the kind of workbook.
    lines, shapes : the features, and their geometries in X and Y.
    marks : the points that the plan shows as nodes.
    texts : the texts that may be names.
    snap : the distance [m] within which ends join.
    notes : receives the messages.
    """
    graph = _joined(shapes, marks, snap)
    places = np.vstack([graph.points, corners_of(graph)]) if texts else graph.points
    labels, pipe_labels = read_names(texts, graph, places)
    if any(place >= len(graph.points) for place in labels):
        # One polyline often runs through many manholes, which only their names show.
        named = (places[place].tolist() for place in labels if place >= len(graph.points))
        marks = [*marks, *(NodeMark(Feature("", None), x, y) for x, y in named)]
        graph = _joined(shapes, marks, snap)
        labels, pipe_labels = read_names(texts, graph, graph.points)

    attributes = Attributes(
        PLAN_TABLES[kind][1], [line.attributes for line in lines], is_in_feet=False
    )
    flaws.report_short_lines(graph, shapes, lines, notes)
    duplicates = find_duplicates(graph, snap)
    flaws.report_duplicates(graph, duplicates, lines, notes)
    of_ends = names_from_ends(graph, attributes.texts("from"), attributes.texts("to"))
    kept = np.setdiff1d(np.arange(len(graph.ends)), list(duplicates))
    pipe_labels = {duplicates.get(pipe, pipe): name for pipe, name in pipe_labels.items()}
    graph = graph.take(kept)
    of_lines, pipes = attributes.ids(), zip(kept.tolist(), graph.source.tolist(), strict=True)
    pipe_ids = distinct_pipe_ids([of_lines[line] or pipe_labels.get(at) for at, line in pipes])
    flaws.report_near_misses(graph, lines, snap, notes)
    flaws.report_crossings(graph, notes)

    records, of_marks = _from_marks(marks, graph, notes)
    names = of_ends | labels | of_marks
    node_ids = distinct_node_ids([names.get(n) for n in range(len(graph.points))], graph, notes)
    graph = replace(graph, lengths=_true_lengths(graph, notes))
    network = PlanNetwork(kind, graph, lines, records, node_ids, pipe_ids)
    if kind != "network":
        network.node_inputs["type"] = _types_in_words(texts, graph, node_ids)
    return network


def _joined(shapes: Geometries, marks: Sequence[NodeMark], snap: float) -> PlanGraph:
    points = np.array([(mark.x, mark.y) for mark in marks]).reshape(-1, 2)
    return join_lines(shapes, points, np.array([mark.radius for mark in marks]), snap)


def _true_lengths(graph: PlanGraph, notes: PlanLog) -> Floats:
    """The lengths on the plan. A projection that xlhydro chose must not stretch them."""
    frame, lengths = notes.frame, graph.lengths
    if frame.projection is None:
        return lengths
    return lengths / frame.scale_at(frame.to_plan(graph.points.mean(axis=0)[None])[0])


def _from_marks(
    marks: Sequence[NodeMark], graph: PlanGraph, notes: PlanLog
) -> tuple[list[Mapping[str, AttributeValue]], dict[int, str]]:
    """The attributes of each node, and the names that marks give. The first mark at a node wins."""
    records: list[Mapping[str, AttributeValue]] = [{} for _ in graph.points]
    names: dict[int, str] = {}
    listed: dict[int, NodeMark] = {}
    for mark, node in zip(marks, graph.node_of_mark.tolist(), strict=True):
        if mark.is_listed and (node < 0 or (node in listed and mark.feature.attributes)):
            (at,) = notes.places(np.array([[mark.x, mark.y]]))
            code = "plan_node_off_lines" if node < 0 else "plan_nodes_merged"
            notes.log.add("warning", code, NOWHERE, at=at, feature=mark.name or mark.feature.name)
        if node >= 0:
            records[node] = (
                {**mark.feature.attributes, **records[node]}
                if records[node]
                else mark.feature.attributes
            )
            if mark.name:
                names.setdefault(node, mark.name)
            if mark.is_listed and mark.feature.attributes:
                listed[node] = mark
    return records, names


def _types_in_words(
    texts: Sequence[PlanText], graph: PlanGraph, names: Sequence[str]
) -> list[str | None]:
    """The type of each manhole whose name, or a text beside it, says what it is."""
    types = [_type_named(letters_of(name)) for name in names]
    tree = KDTree(graph.points)
    for text in texts:
        if named := _type_named(letters_of(text.text)):
            gap, node = tree.query([text.x, text.y])
            types[node] = named if gap <= text.reach else types[node]
    return types


def _type_named(letters: str) -> str | None:
    if is_word(letters, "plan_outfall"):
        return "outfall"
    return identify("sewer_manhole", _SPECIAL_MANHOLES, letters)
