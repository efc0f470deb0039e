"""Each open pipe and each running pump shut in turn. Units are SI."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.network.equipment import Pump
from xlhydro.network.model import Network, Progress, Unsolvable, part_of
from xlhydro.network.operation import Control
from xlhydro.network.outflows import DemandLaw, with_leaks, with_outlets
from xlhydro.network.sweeps.baseline import Baseline, Solved, lowest
from xlhydro.network.sweeps.sweep import Sweep

# A dictating node has its required head only to round-off.
_HEAD_MARGIN = 1e-3  # m


@dataclass(frozen=True)
class Outages:
    """For each of `links`, what shutting it does. An unknown value is NaN or -1.

    Attributes
    ----------
    cut_off
        The nodes that lose their last source.
    lowest_head, lowest_node
        The lowest free head [m] among the served nodes that still have a source, and its node.
    share, intact_share
        The share of the total demand that is delivered, with the pipe shut and with none shut.
    has_failed
        The outages with no solution for the heads, the share or both.
    """

    links: Indices
    cut_off: list[list[int]]
    lowest_head: Floats
    lowest_node: Indices
    share: Floats
    intact_share: float
    has_failed: Mask


def pipe_outages(
    network: Network,
    law: DemandLaw,
    full_head: Floats,
    controls: Sequence[Control] = (),
    progress: Progress | None = None,
) -> Outages:
    """Shut each open pipe, and one unit of each running pump.

    With no fixed level, the source is held at its ordinary level.

    The heads are those with the demands drawn by `law`. If that leaves a node short of its
    `full_head` [m], the share comes from a second solve in which each node draws
    q = demand sqrt(H/full_head), from nothing up to its demand (Wagner, Shamir and Marks 1988).
    Under a `law` that follows the head, the one solve gives both.
    Raises `Unsolvable` only if the network has no solution with every pipe as it is.

    Parameters
    ----------
    network
        The network with no pipe shut.
    law
        How the demands depend on the free head.
    full_head
        The free head at which each node gets its full demand [m].
    controls
        The controls on junction pressures.
    progress
        Called with the share of the work that is done.
    """
    baseline = Baseline.of(with_outlets(network, law), controls)
    may_fail = np.ones(len(network.start), dtype=bool)
    may_fail[len(network.pipes) :] = [isinstance(each, Pump) for each in network.devices]
    links, demand = np.flatnonzero(baseline.network.is_open & may_fail), network.nodes.demand
    asked = np.where(baseline.is_junction, np.maximum(demand, 0.0), 0.0)
    first_outlet = len(with_leaks(network).outlets)

    def shares(base: Baseline, level: Floats, outflow: Floats) -> Floats:
        """The delivered share of demand. The first outlets, emitters and leaks, do not count."""
        outlets = base.network.outlets
        steady = np.minimum(asked, np.maximum(base.network.nodes.demand, 0.0))
        varying = np.minimum(outflow, outlets.flow[:, None])[first_outlet:].sum(axis=0)
        missing: Floats = asked.sum() - steady @ ~np.isnan(level) - varying
        return 1 - missing / (asked.sum() or 1.0)

    def intact(base: Baseline) -> float:
        level = base.solution.level
        return float(shares(base, level[:, None], base.network.outlets.flows_at(level)[:, None])[0])

    cut_off: list[list[int]] = [[] for _ in links]
    (head, share), node = np.full((2, len(links)), np.nan), np.full(len(links), -1)
    is_lost = (baseline.is_junction & ~np.isnan(baseline.solution.level))[:, None]
    needed = np.where(asked > 0, full_head - _HEAD_MARGIN, -np.inf)[:, None]
    ground, is_served = network.nodes.ground[:, None], baseline.is_served[:, None]

    def note_cut_off(numbers: list[int], solved: Solved) -> None:
        for number, is_cut in zip(numbers, (np.isnan(solved.level) & is_lost).T, strict=True):
            cut_off[number] = np.flatnonzero(is_cut).tolist()

    sweep, has_heads = Sweep(baseline), np.zeros(len(links), dtype=bool)
    for solved in sweep.run(sweep.outages(links.tolist()), part_of(progress, 0.0, 0.4)):
        free_head, has_heads[solved.trials] = solved.level - ground, True
        head[solved.trials], node[solved.trials] = lowest(free_head, is_served)
        note_cut_off(solved.trials, solved)
        is_short = (free_head < needed).any(axis=0) & (law.form == "fixed")
        share[solved.trials] = np.where(
            is_short, np.nan, shares(baseline, solved.level, solved.outflow)
        )

    short = np.flatnonzero(np.isnan(share))
    if law.form == "fixed" and len(short):
        nodes = replace(baseline.network.nodes, required_head=full_head)
        pressure_driven = with_outlets(replace(baseline.network, nodes=nodes), DemandLaw("epanet"))
        with contextlib.suppress(Unsolvable):
            baseline = replace(Baseline.of(pressure_driven, controls), held=baseline.held)
            sweep = Sweep(baseline)
            trials = sweep.outages(links[short].tolist())
            for solved in sweep.run(trials, part_of(progress, 0.4, 1.0)):
                numbers = short[solved.trials]
                share[numbers] = shares(baseline, solved.level, solved.outflow)
                note_cut_off(numbers.tolist(), solved)
    has_failed = ~has_heads | np.isnan(share)
    return Outages(links, cut_off, head, node, share, intact(baseline), has_failed)
