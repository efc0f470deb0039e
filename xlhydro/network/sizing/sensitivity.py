"""How the levels and flows of a solved case change with pipe sizes, linearised. Units are SI.

Each link keeps its tangent, fall = loss + gradient * change of flow, and a new size adds a fixed
loss to it. That loss is chosen so that the pipe, with its own nonlinear law, balances against the
rest of the network taken as linear (Thevenin's theorem). For a pipe with a set flow it is simply
the new loss less the old, and the equations are exact.
"""

from functools import cached_property

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.equipment import Valve
from xlhydro.network.links import Links
from xlhydro.network.losses import PipeLosses
from xlhydro.network.matrix import NodeMatrix
from xlhydro.network.model import Network, Solution
from xlhydro.network.statuses import State

# A pipe with no flow has no gradient, and would seem to carry any flow without loss. Its gradient
# is taken at this velocity instead.
_SLOW = 0.03  # m/s
_NEWTON_STEPS = 6


class Sensitivity:
    """The links that conduct, outlets included, and the nodes whose level `is_free`.

    Attributes
    ----------
    links : their numbers in the network; an outlet has -1.
    start, end : their nodes. An outlet ends at the datum, an extra last node.
    gradient : of each link [m per m3/s].
    valves : rows of the start, the end and the node held, for each valve that holds one.
    """

    def __init__(self, network: Network, solution: Solution, has_set_flow: Mask) -> None:
        self._network, self._solution, self._has_set_flow = network, solution, has_set_flow
        is_wet, outlets = ~np.isnan(solution.level), network.outlets
        active = np.flatnonzero((solution.state == State.OPEN) & is_wet[network.start])
        outflow = outlets.flows_at(solution.level)
        varying = np.flatnonzero(
            (outlets.least < outflow) & (outflow < outlets.most) & is_wet[outlets.node]
        )
        links = Links(network, active, outlets.at(varying))
        flow, pipes = np.append(solution.flow[active], outflow[varying]), slice(links.first_device)
        flow[pipes] = np.maximum(
            np.abs(flow[pipes]), _SLOW * bore_area(network.bore[active[pipes]])
        )
        loss, self.gradient = links(flow)
        self._exponent = self.gradient[pipes] * flow[pipes] / loss[pipes]

        self.links = np.append(active, np.full(len(varying), -1))
        self.start, self.end = links.start, links.end
        self._place = np.full(len(network.start), -1)
        self._place[active] = np.arange(len(active))
        self.is_free = np.append(is_wet & np.isnan(network.nodes.fixed_level), False)
        valves = [
            (valve.start, valve.end, valve.held_node)
            for at, valve in enumerate(network.devices, len(network.pipes))
            if isinstance(valve, Valve) and valve.held_node is not None
            if solution.state[at] == State.ACTIVE and is_wet[valve.start]
        ]
        self.valves = np.array(valves, dtype=np.intp).reshape(-1, 3).T

    def place(self, pipes: Indices) -> Indices:
        """Where these pipes stand among the links, or -1 for one that does not conduct."""
        return self._place[pipes]

    @cached_property
    def _matrix(self) -> NodeMatrix:
        """A node that a valve holds counts as a fixed level."""
        is_free = self.is_free.copy()
        is_free[self.valves[2]] = False
        # A slight tie to the datum keeps a zone behind a flow-control valve from drifting.
        free, datum = np.flatnonzero(is_free), len(is_free) - 1
        ends = np.append(self.start, free), np.append(self.end, np.full(len(free), datum))
        matrix = NodeMatrix(*ends, is_free)
        matrix.factorise(np.append(1 / self.gradient, np.full(len(free), 1e-12)), free[:0])
        return matrix

    def rises(self, place: int) -> Floats:
        """How far every level rises for each metre of loss that is added to one link."""
        pushed = np.zeros(len(self.is_free))
        if place < 0:
            return pushed
        pushed[self.start[place]] += 1 / self.gradient[place]
        pushed[self.end[place]] -= 1 / self.gradient[place]
        return self._matrix.solve(pushed)

    def added_loss(self, pipes: Indices, bores: Floats, rises: Floats | None = None) -> Floats:
        """The loss [m] that each of `bores` adds. They have a column for each of `pipes`.

        `rises` has a row for each pipe, if the caller has them already.
        """
        network, flow, all_added = self._network, self._solution.flow, np.zeros(bores.shape)
        conducting = np.flatnonzero(self._place[pipes] >= 0)
        pipes, bores = pipes[conducting], bores[:, conducting]
        losses = np.array([_losses(network, pipes, row, flow) for row in bores])
        present = _losses(network, pipes, network.bore[pipes], flow)
        added_loss = losses - present
        looped = np.flatnonzero(~self._has_set_flow[pipes] & (present != 0))
        if len(looped):
            at = self._place[pipes[looped]]
            rows = map(self.rises, at.tolist()) if rises is None else rises[conducting[looped]]
            ends = zip(rows, self.start[at].tolist(), self.end[at].tolist(), strict=True)
            # The share of an added loss that shows as a fall between the pipe's own ends.
            felt = np.array([row[start] - row[end] for row, start, end in ends])
            gradient, exponent = self.gradient[at], self._exponent[at]
            bypass = np.maximum(1 / np.maximum(felt, 1e-12) - 1, 0.0) / gradient
            old, before = present[looped], flow[pipes[looped]]
            ratio = np.maximum(losses[:, looped] / old, 1e-30)
            share = _flow_share(ratio, bypass * old / before, exponent)
            added_loss[:, looped] = old * (ratio * share**exponent - 1) - gradient * before * (
                share - 1
            )
        all_added[:, conducting] = added_loss
        return all_added


def _losses(network: Network, pipes: Indices, bores: Floats, flow: Floats) -> Floats:
    bore = network.pipes.bore.copy()
    bore[pipes] = bores
    return PipeLosses(network.pipes.with_bores(bore), pipes)(flow[pipes])[0]


def _flow_share(ratio: Floats, bypass: Floats, exponent: Floats) -> Floats:
    """The new flow over the old, y, of a pipe whose resistance is multiplied by `ratio`.

    It solves y - 1 = bypass (1 - ratio y^exponent), from above, where Newton cannot overshoot.
    """
    share = np.minimum(1 + bypass, ((1 + 1 / np.maximum(bypass, 1e-30)) / ratio) ** (1 / exponent))
    for _ in range(_NEWTON_STEPS):
        pull = bypass * ratio * share**exponent
        share = share - (share - 1 - bypass + pull) / (1 + exponent * pull / share)
    return share
