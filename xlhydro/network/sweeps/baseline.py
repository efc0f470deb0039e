"""The solved network that a sweep starts from, and the trials made on it. Units are SI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.network.equipment import Pump, Valve
from xlhydro.network.model import Network, Solution
from xlhydro.network.operation import Control, solve_controlled
from xlhydro.network.outflows import DemandLaw, with_leaks
from xlhydro.network.sources import hold_sources
from xlhydro.network.steady import ways_open
from xlhydro.network.topology import components


@dataclass(frozen=True)
class Trial:
    """One change to the baseline, of one of three kinds.

    An extra `draw` [m3/s] at a `node`; the unknown draw that brings a `node` to a `level` [m]; or a
    pipe or one unit of a pump that is `shut`. `cut_off_nodes` are those that only that pipe feeds.
    """

    node: int = -1
    draw: float = 0.0
    level: float = math.nan
    shut: int = -1
    cut_off_nodes: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))


@dataclass(frozen=True)
class Solved:
    """Some trials by number, with a column for each: every `level`, and each outlet's flow.

    `draw` is the further draw at each trial's node.
    """

    trials: list[int]
    level: Floats
    outflow: Floats
    draw: Floats

    def only(self, columns: list[int]) -> "Solved":
        """The trials in these columns."""
        trials = [self.trials[column] for column in columns]
        return Solved(trials, self.level[:, columns], self.outflow[:, columns], self.draw[columns])


@dataclass(frozen=True)
class Baseline:
    """A solved network in which every fed part has a fixed level.

    `held` are the sources that were fixed at their solved levels for that purpose. `controls` are
    the controls on junction pressures.
    """

    network: Network
    solution: Solution
    held: list[int]
    controls: Sequence[Control]

    @classmethod
    def of(cls, network: Network, controls: Sequence[Control] = ()) -> "Baseline":
        """Solve a network, or raise `Unsolvable`."""
        network, solution = solve_controlled(with_leaks(network), DemandLaw(), controls)
        network, held = hold_sources(network, solution)
        return cls(network, solution, held, controls)

    @property
    def is_junction(self) -> Mask:
        """The nodes that were given no fixed level."""
        is_junction = np.isnan(self.network.nodes.fixed_level)
        is_junction[self.held] = True
        return is_junction

    @property
    def is_served(self) -> Mask:
        """The junctions that draw water or have a required head; if there are none, all.

        The suction of a pump has no consumer, and would always have the lowest head.
        """
        nodes = self.network.nodes
        is_served = (nodes.demand > 0) | ~np.isnan(nodes.required_head)
        is_served[self.network.outlets.node] = True
        is_served &= self.is_junction
        return is_served if is_served.any() else self.is_junction

    def solve(self, number: int, trial: Trial) -> Solved:
        """One trial by the general solver, which may raise `Unsolvable`."""
        network = self.network if trial.shut < 0 else _shut(self.network, trial.shut)
        demand, is_pinned = network.nodes.demand.copy(), not math.isnan(trial.level)
        if is_pinned:
            network = _pinned(network, trial.node, trial.level)
        elif trial.node >= 0:
            demand[trial.node] += trial.draw
        network = replace(network, nodes=replace(network.nodes, demand=demand))
        # No control can start what is out of service.
        controls = [each for each in self.controls if each.link != trial.shut]
        _, solution = solve_controlled(network, DemandLaw(), controls)

        outflow, draw = network.outlets.flows_at(solution.level), trial.draw
        if is_pinned:
            usual = demand[trial.node] + outflow[network.outlets.node == trial.node].sum()
            draw = solution.demand[trial.node] - usual
        return Solved([number], solution.level[:, None], outflow[:, None], np.array([draw]))


def lowest(free_head: Floats, is_counted: Mask) -> tuple[Floats, Indices]:
    """In each column, the lowest head of the counted nodes and its node; or NaN and -1."""
    heads = np.where(is_counted & ~np.isnan(free_head), free_head, np.inf)
    node = np.argmin(heads, axis=0)
    head = heads[node, np.arange(len(node))]
    return np.where(head < np.inf, head, np.nan), np.where(head < np.inf, node, -1)


def _shut(network: Network, link: int) -> Network:
    is_open, devices = network.pipes.is_open.copy(), list(network.devices)
    if link < len(is_open):
        is_open[link] = False
    else:
        pump = devices[link - len(is_open)]
        assert isinstance(pump, Pump)
        fewer = (
            replace(pump, units=pump.units - 1) if pump.units > 1 else replace(pump, is_on=False)
        )
        devices[link - len(is_open)] = fewer
    pipes = replace(network.pipes, is_open=is_open)
    network = replace(network, pipes=pipes, devices=tuple(devices))
    # A part that keeps only a typed supply has nothing to set its levels, and counts as cut off.
    nodes, joins = network.nodes, np.logical_or(*ways_open(network))
    part = components(network.start[joins], network.end[joins], len(nodes))
    is_fed = np.isin(part, part[~np.isnan(nodes.fixed_level)])
    nodes = replace(nodes, demand=nodes.demand * is_fed, takes_balance=nodes.takes_balance & is_fed)
    return replace(network, nodes=nodes)


def _pinned(network: Network, node: int, level: float) -> Network:
    """The node at a fixed level. A valve that held it is then either wide open or closed."""
    devices = list(network.devices)
    for at, valve in enumerate(devices):
        if isinstance(valve, Valve) and valve.held_node == node:
            is_short = level < network.nodes.ground[node] + (valve.setting or 0.0)
            devices[at] = replace(valve, setting=None, is_open=is_short == (valve.kind == "prv"))
    fixed_level = network.nodes.fixed_level.copy()
    fixed_level[node] = level
    nodes = replace(network.nodes, fixed_level=fixed_level)
    return replace(network, nodes=nodes, devices=tuple(devices))
