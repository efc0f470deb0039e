"""Turning each sewer toward its outfall, and finding an outfall that the plan does not name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from xlhydro.errors import Fault
from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.model import PlanNetwork
from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.sheets.messages import NOWHERE

# Ground that falls by less than this [m] says nothing about the direction of flow.
_LEAST_FALL = 0.5
# So many sewers do not agree by chance. They outweigh the ground, as a lift station may.
_FEWEST_AGREEING, _MOST_AGAINST = 10, 0.05
# In a loop, a way against the drawn direction counts as this many times longer.
_AGAINST_DRAWING = 10.0


def direct_sewers(network: PlanNetwork, named: Sequence[str], notes: PlanLog) -> None:
    """Turn the sewers, and mark the outfalls. `named` are the outfalls that the user gave."""
    graph, ids, log = network.graph, network.node_ids, notes.log
    types = network.node_inputs.setdefault("type", [None] * len(ids))
    for node in _find(named, ids):
        types[node] = "outfall"
    outfalls = [node for node, each in enumerate(types) if each == "outfall"]
    for node, is_by_ground in _likely_outfalls(network, outfalls):
        (at,) = notes.places(graph.points[[node]])
        code = "plan_outfall_by_ground" if is_by_ground else "plan_outfall_as_drawn"
        log.add("warning", code, NOWHERE, node=ids[node], at=at)
        types[node] = "outfall"
        outfalls.append(node)

    start, end = graph.ends.T
    lengths = np.maximum(np.nan_to_num(network.graph.lengths, nan=1.0), 1e-3)
    _, below = _ways_down(graph.ends, len(ids), outfalls, lengths, _AGAINST_DRAWING * lengths)
    is_turned = below[end] == start
    ends = np.where(is_turned[:, None], graph.ends[:, ::-1], graph.ends)
    shapes = np.where(is_turned, shapely.reverse(graph.shapes), graph.shapes)
    network.graph, network.is_turned = replace(graph, ends=ends, shapes=shapes), is_turned.any()
    if network.is_turned:
        log.add("info", "plan_turned", NOWHERE, count=int(is_turned.sum()))
    leaving = np.bincount(ends[:, 0], minlength=len(ids))
    leaving[outfalls] += 1
    forks = np.flatnonzero(leaving > 1)
    for node, at in zip(forks.tolist(), notes.places(graph.points[forks]), strict=True):
        log.add("warning", "plan_sewer_loop", NOWHERE, node=ids[node], at=at)


def _find(named: Sequence[str], ids: Sequence[str]) -> list[int]:
    number = {name.casefold(): at for at, name in enumerate(ids)}
    names = [n.strip() for each in named for n in ([each] if each in ids else each.split(","))]
    for name in names:
        if name.casefold() not in number:
            raise Fault("plan_unknown_outfall", value=name, known=list(ids))
    return [number[name.casefold()] for name in names]


def _ways_down(
    ends: Indices, count: int, outfalls: Sequence[int], along: Floats, against: Floats
) -> tuple[Floats, Indices]:
    """Each node's least cost of reaching an outfall, and its next node on that way.

    `along` and `against` are each sewer's costs, in the direction of its drawing and the reverse.
    """
    steps = np.vstack([ends[:, ::-1], ends])
    # The matrix would add up the costs of parallel sewers.
    steps, first = np.unique(steps, axis=0, return_index=True)
    costs = csr_array(
        (np.concatenate([along, against])[first], tuple(steps.T)), shape=(count, count)
    )
    cost, below, _ = dijkstra(costs, indices=outfalls, return_predecessors=True, min_only=True)
    return cost, below


def _likely_outfalls(network: PlanNetwork, known: Sequence[int]) -> list[tuple[int, bool]]:
    """An outfall for each island that has none, and whether the ground decided it."""
    graph, count = network.graph, len(network.node_ids)
    island, degree = graph.islands, graph.degree
    ground = network.node_inputs.get("ground", np.full(count, np.nan))
    leaving = np.bincount(graph.ends[:, 0], minlength=count)
    against = _sewers_against(graph.ends, island)
    members = np.split(np.argsort(island, kind="stable"), np.cumsum(np.bincount(island))[:-1])
    drained = set(island[list(known)].tolist())
    found = []
    for nodes in (each for number, each in enumerate(members) if number not in drained):
        at, is_by_ground = _likely_outfall(
            degree[nodes], leaving[nodes], against[nodes], ground[nodes]
        )
        found.append((int(nodes[at]), is_by_ground))
    return found


def _likely_outfall(
    degree: Indices, leaving: Indices, against: Indices, ground: Floats
) -> tuple[int, bool]:
    """The outfall of one island, and whether the ground decided it.

    For each node, the arrays hold how many sewers meet there, how many of them are drawn away from
    it, how many sewers would be turned if it were the outfall, and its level.
    """
    sewers, is_branched = len(degree) - 1, degree.max() > 2
    is_end = (degree == 1) | (leaving == 0)
    drawn = int(np.where(is_end, against, against + len(degree)).argmin())
    wrong = against[drawn]
    # With loops, only this shows that all the sewers agree.
    if (leaving == 0).sum() == 1:
        drawn, wrong = int(leaving.argmin()), 0
    # A tree may be drawn throughout from its outfall upward.
    if is_branched and wrong and against.max() == sewers and degree[against.argmax()] == 1:
        drawn, wrong = int(against.argmax()), 0
    is_agreed = is_branched and sewers >= _FEWEST_AGREEING and wrong <= _MOST_AGAINST * sewers
    tips = np.flatnonzero((degree == 1) & np.isfinite(ground))
    if is_agreed or not len(tips) or np.isnan(ground[drawn]):
        return drawn, False
    lowest = int(tips[ground[tips].argmin()])
    # A drawing that disagrees with itself gives way to any ground that is not flat.
    fall = np.ptp(ground[tips]) if wrong else ground[drawn] - ground[lowest]
    return (lowest, True) if fall >= _LEAST_FALL else (drawn, False)


def _sewers_against(ends: Indices, island: Indices) -> Indices:
    """For each node as the outfall, how many sewers of a spanning tree would have to be turned."""
    roots, ones = np.unique(island, return_index=True)[1], np.ones(len(ends))
    depth, below = _ways_down(ends, len(island), roots.tolist(), ones, ones)
    drawn = set(map(tuple, ends.tolist()))
    extra, at_root = np.zeros(len(island), dtype=np.intp), np.zeros(len(roots), dtype=np.intp)
    for node in np.argsort(depth, kind="stable")[len(roots) :].tolist():
        is_toward_root = (node, int(below[node])) in drawn
        extra[node] = extra[below[node]] + (1 if is_toward_root else -1)
        at_root[island[node]] += not is_toward_root
    return extra + at_root[island]
