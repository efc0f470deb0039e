"""A fire at each junction in turn. Units are SI."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.network.model import Network, Progress
from xlhydro.network.operation import Control
from xlhydro.network.sweeps.baseline import Baseline, Trial, lowest
from xlhydro.network.sweeps.sweep import Sweep
from xlhydro.network.topology import walk


@dataclass(frozen=True)
class FireHeads:
    """For each node, what a fire there leaves. Where it is not known, that is NaN or -1.

    `worst_node` is the other served node with the lowest free head, which is `worst_head`.
    A fixed level is not tried. A fire that `has_failed` has no solution.
    """

    free_head: Floats
    worst_head: Floats
    worst_node: Indices
    has_failed: Mask


def residual_heads(
    network: Network,
    flow: float,
    controls: Sequence[Control] = (),
    progress: Progress | None = None,
) -> FireHeads:
    """Add `flow` [m3/s] to the demand of each junction in turn.

    With no fixed level, the source is held at the level that it has without the fire.
    Raises `Unsolvable` only if the network has no solution without it.
    """
    baseline, count = Baseline.of(network, controls), len(network.nodes)
    nodes = _in_walking_order(baseline, baseline.is_junction)
    heads = FireHeads(
        np.full(count, np.nan), np.full(count, np.nan), np.full(count, -1), baseline.is_junction
    )
    ground, is_served = network.nodes.ground[:, None], baseline.is_served[:, None]
    for solved in Sweep(baseline).run([Trial(node, flow) for node in nodes.tolist()], progress):
        burning, free_head = nodes[solved.trials], solved.level - ground
        own = burning, np.arange(len(burning))
        heads.free_head[burning], free_head[own] = free_head[own], np.nan
        heads.worst_head[burning], heads.worst_node[burning] = lowest(free_head, is_served)
        heads.has_failed[burning] = False
    return heads


def available_flows(
    network: Network,
    free_head: float,
    controls: Sequence[Control] = (),
    progress: Progress | None = None,
) -> Floats:
    """For each node, the further draw [m3/s] that leaves it just `free_head` [m].

    It is 0 where the head is no higher without it, infinite at a level that is fixed or held
    above it, and NaN where there is no solution.
    """
    baseline = Baseline.of(network, controls)
    has_spare = baseline.solution.free_head > free_head
    is_fixed = ~np.isnan(baseline.network.nodes.fixed_level)
    flows = np.where(has_spare, np.where(is_fixed, np.inf, np.nan), 0.0)
    nodes = _in_walking_order(baseline, has_spare & ~is_fixed)
    levels = network.nodes.ground + free_head
    trials = [Trial(node, level=levels[node]) for node in nodes.tolist()]
    for solved in Sweep(baseline).run(trials, progress):
        flows[nodes[solved.trials]] = np.maximum(solved.draw, 0.0)
    return flows


def _in_walking_order(baseline: Baseline, is_chosen: Mask) -> Indices:
    """The chosen nodes, so that most follow a neighbour, whose answer is a good start."""
    network = baseline.network
    order, _ = walk(network.start, network.end, ~np.isnan(network.nodes.fixed_level))
    order = np.append(order, np.setdiff1d(np.arange(len(is_chosen)), order))
    return order[is_chosen[order]]
