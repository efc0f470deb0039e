"""The network of a table whose pipes name their ends, and have no geometry of their own."""

from collections.abc import Sequence

import numpy as np
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.features import Feature
from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.model import PLAN_TABLES, PlanNetwork
from xlhydro.exchange.plans.naming import distinct_pipe_ids
from xlhydro.exchange.plans.placing import Placing
from xlhydro.exchange.plans.topology import PlanGraph
from xlhydro.sheets.messages import NOWHERE


def has_listed_ends(kind: str, rows: Sequence[Feature]) -> bool:
    """Whether rows have the columns From and To."""
    pipes = Attributes(PLAN_TABLES[kind][1], [row.attributes for row in rows], is_in_feet=False)
    return bool(pipes.named("from") and pipes.named("to"))


def listed_network(
    kind: str, rows: Sequence[Feature], nodes: Sequence[Feature], notes: PlanLog
) -> PlanNetwork:
    """The pipes of `rows` between the `nodes`. A pipe with no length is taken as straight."""
    node_table, pipe_table = PLAN_TABLES[kind]
    placing, log = Placing(notes.frame), notes.log
    is_in_feet = placing.unit == "ft"
    pipes = Attributes(pipe_table, [row.attributes for row in rows], is_in_feet=is_in_feet)
    pairs = list(zip(pipes.texts("from"), pipes.texts("to"), strict=True))
    for row, (start, end) in zip(rows, pairs, strict=True):
        if not (start and end) or start == end:
            raise Fault("plan_no_ends", feature=row.name)
    names = list(dict.fromkeys(str(name) for pair in pairs for name in pair))
    listed = _by_name(
        Attributes(node_table, [n.attributes for n in nodes], is_in_feet=is_in_feet), nodes, names
    )
    if missing := [name for name in names if name not in listed]:
        log.add("warning", "plan_unlisted_nodes", NOWHERE, count=len(missing), nodes=missing)
    number = {name: at for at, name in enumerate(names)}
    if unused := [name for name in listed if name not in number]:
        log.add("warning", "plan_unused_nodes", NOWHERE, count=len(unused), nodes=unused)

    features = [listed.get(name, Feature(name, None)) for name in names]
    places = placing.shapes(features)
    points = np.column_stack([shapely.get_x(places), shapely.get_y(places)])
    ends = np.array([(number[str(start)], number[str(end)]) for start, end in pairs])
    is_placed = np.isfinite(points[ends]).all(axis=(1, 2))
    shapes = np.full(len(ends), None)
    if is_placed.any():
        shapes[is_placed] = shapely.linestrings(points[ends[is_placed]])
    typed = pipes.numbers("length", log)
    lengths = np.where(np.isnan(typed), shapely.length(shapes), typed)
    graph = PlanGraph(points, ends, shapes, lengths, np.arange(len(ends)), np.arange(0))
    records = [feature.attributes for feature in features]
    return PlanNetwork(kind, graph, rows, records, names, distinct_pipe_ids(pipes.ids()))


def _by_name(
    attributes: Attributes, nodes: Sequence[Feature], used: Sequence[str]
) -> dict[str, Feature]:
    """The nodes, by the attribute that has the most of the names that the pipes use."""
    columns = (attributes.as_texts(name) for name in [*attributes.named("id"), *attributes.names])
    names = max(columns, key=lambda column: len(set(column) & set(used)), default=[])
    found: dict[str, Feature] = {}
    for name, node in zip(names, nodes, strict=False):
        if name and found.setdefault(name, node) is not node:
            raise Fault("plan_node_twice", value=name, feature=node.name, other=found[name].name)
    return found
