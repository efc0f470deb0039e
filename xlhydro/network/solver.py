"""Newton's method on levels and flows: the global gradient method (Todini and Pilati 1988)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask, Numbers
from xlhydro.network.equipment import Pump
from xlhydro.network.links import Links
from xlhydro.network.matrix import NodeMatrix
from xlhydro.network.statuses import Statuses

HEAD_TOLERANCE = 1e-6  # m, on any link
FLOW_TOLERANCE = 1e-8  # m3/s, at any node
# A wide pipe can pass the head test with its flow still wrong, so flows must also have settled.
STEP_TOLERANCE = 1e-7  # m3/s
# The residuals tell how large the next step would be. That estimate must pass by this factor.
_SAFETY = 10
MOST_ITERATIONS = 100

_MOST_SHORTENINGS = 8
# Link states are reviewed after every second early step. Later they are reviewed only when the
# flows have changed by less than this share. Early steps are never shortened, because a change of
# state would cancel the benefit.
_EARLY_STEPS, _NEARLY_SETTLED = 8, 1e-4
# Each change of state allows more iterations, up to this total.
_MOST_WITH_CHANGES = 1000
# An outlet at its limit keeps this conductance in the matrix, or the matrix could be singular.
_TINY_CONDUCTANCE = 1e-9
# Demands can flip between nothing and all. After so many steps they change by a share at most.
_UNDAMPED_STEPS, _DAMPED_OUTLET_STEP = 15, 0.4
_LARGEST_VALVE_STEP = 10.0  # m3/s
_IDLE_TIE = FLOW_TOLERANCE / 10  # m3/s


class Tolerances(NamedTuple):
    """The largest head residual [m] and last change of flow [m3/s] of a converged solve."""

    head: float = HEAD_TOLERANCE
    step: float = STEP_TOLERANCE


@dataclass(frozen=True)
class Loads:
    """What one solve is given. The last node is the outlets' datum.

    Attributes
    ----------
    demand
        The fixed demand of each node [m3/s].
    known_level
        The fixed level of each node [m], or NaN.
    storage
        For the tanks whose level moves within the solve, by node: the inflow [m3/s] that raises
        the tank 1 m above its known level.
    """

    demand: Floats
    known_level: Floats
    storage: Mapping[int, float]


@dataclass(frozen=True)
class Balance:
    """Where the iteration ended. It is a result only if it `converged`.

    `inflow` is what the links, outlets included, bring to each node.
    """

    converged: bool
    iterations: int
    level: Floats
    flow: Floats
    head_loss: Floats
    head_residual: Floats
    inflow: Floats


def net_inflow(start: Indices, end: Indices, flow: Floats, node_count: int) -> Floats:
    """What the links bring to each node, less what they take from it."""
    inflow = np.bincount(end, flow, node_count) - np.bincount(start, flow, node_count)
    return inflow.astype(np.float64, copy=False)


class Solver:
    """Finds the flows, the states and the unknown levels. Each solve starts from the last one.

    `statuses` holds the states of pumps, valves and check valves, and is changed in place.
    `iterations` counts those of all the solves.
    """

    def __init__(
        self, links: Links, statuses: Statuses, is_free: Mask, tolerances: Tolerances
    ) -> None:
        self.links, self.statuses, self.iterations = links, statuses, 0
        self._is_free, self._tolerances = is_free, tolerances
        self._matrices: dict[tuple[int, ...], tuple[NodeMatrix, Mask]] = {}
        self._level, self._states = np.zeros(len(is_free)), statuses.state
        self.flow: Floats | None = None
        self._loss = self._gradient = self._conductance = np.zeros(0)

    def balance(self, loads: Loads, *, keeps_states: bool = False) -> Balance:
        """Iterate until the flows balance and, unless it `keeps_states`, no state changes."""
        links, statuses, tolerances = self.links, self.statuses, self._tolerances
        start, end, powered = links.start, links.end, links.constant_power_pumps
        self._matrix, is_free = self._matrix_for(tuple(loads.storage))
        is_cold = self.flow is None
        flow, loss, gradient = self._first_flows()
        level = np.where(self._is_free, self._level, loads.known_level)
        fall = level[start] - level[end]
        conducts = _conducting(links, statuses, flow, loss, fall)
        if is_cold and links.outlets:
            # Most demands are met in full, so the first step takes them all as met.
            conducts[links.outlet_part] &= np.isinf(links.outlets.most)
        head_residual = (loss - fall) * conducts
        converged, iterations, most, worst = False, 0, MOST_ITERATIONS, math.inf
        while not converged and iterations < most:
            iterations += 1
            conductance = conducts / gradient
            if links.outlets:
                _ease_opening(links, level, flow, head_residual, conductance)
            rise, step = self._newton_step(loads, level, flow, head_residual, conductance)
            if links.outlets and iterations > _UNDAMPED_STEPS:
                limit = _DAMPED_OUTLET_STEP * links.outlets.most
                step[links.outlet_part] = np.clip(step[links.outlet_part], -limit, limit)
            if not math.isfinite(largest_step := _worst(step)):
                break
            level = level + rise
            fall = level[start] - level[end]
            may_shorten = iterations > _EARLY_STEPS and worst > tolerances.head
            flow, loss, gradient = _line_search(
                links, conducts, flow, loss, fall, step, may_shorten
            )
            conducts = _conducting(links, statuses, flow, loss, fall)
            head_residual = (loss - fall) * conducts
            worst = _worst(head_residual)
            converged = worst <= tolerances.head and (
                largest_step <= tolerances.step
                or _worst(head_residual / gradient) <= tolerances.step / _SAFETY
            )

            is_due = converged or (powered and self._has_stalled(flow))
            if not keeps_states and (is_due or self._is_review_due(iterations, flow, step)):
                was = statuses.state
                if statuses.review(level, flow, loads.demand):
                    most = min(max(most, iterations + MOST_ITERATIONS // 2), _MOST_WITH_CHANGES)
                    statuses.impose(flow, was)
                    loss, gradient = links(flow)
                    conducts = _conducting(links, statuses, flow, loss, fall)
                    converged, head_residual = False, (loss - fall) * conducts
            if converged:
                inflow = net_inflow(start, end, flow, len(level))
                surplus = self._surplus(loads, level, inflow)
                converged = _worst(surplus[is_free]) <= FLOW_TOLERANCE
        if not converged:
            inflow = net_inflow(start, end, flow, len(level))
        self.flow, self._level, self._states = flow, level, statuses.state
        self._loss, self._gradient, self._loads = loss, gradient, loads
        self.iterations += iterations
        return Balance(converged, iterations, level, flow, loss, head_residual, inflow)

    def inflow_response(self, rise: Floats) -> Floats:
        """The change of each node's inflow [m3/s] if the fixed levels `rise` [m], linearised."""
        start, end = self.links.start, self.links.end
        pushed = self._conductance * (rise[start] - rise[end])
        rise = rise + self._matrix.solve(net_inflow(start, end, pushed, len(rise)))
        return net_inflow(start, end, self._conductance * (rise[start] - rise[end]), len(rise))

    def loss_response(self, added: Floats) -> tuple[Floats, Floats]:
        """The change of each level [m] and flow [m3/s] for an `added` loss in each link [m].

        It is linearised at the last solution, and no link changes its state.
        """
        assert self.flow is not None
        links, level, flow = self.links, self._level, self.flow
        fall = level[links.start] - level[links.end]
        conducts = _conducting(links, self.statuses, flow, self._loss, fall)
        return self._newton_step(self._loads, level, flow, added, conducts / self._gradient)

    def _matrix_for(self, storing: tuple[int, ...]) -> tuple[NodeMatrix, Mask]:
        if storing not in self._matrices:
            is_free = self._is_free.copy()
            is_free[list(storing)] = True
            kept = {key: each for key, each in self._matrices.items() if not key}
            matrix = NodeMatrix(self.links.start, self.links.end, is_free)
            self._matrices = kept | {storing: (matrix, is_free)}
        return self._matrices[storing]

    def _first_flows(self) -> tuple[Floats, Floats, Floats]:
        for switch in self.statuses.automatic:
            switch.changes = 0
        if self.flow is None:
            self._level = np.zeros(len(self._level))
            flow, loss, gradient = self.links.first_guess()
            self.statuses.impose(flow)
            return flow, loss, gradient
        flow, pipes = self.flow, slice(self.links.first_device)
        if self._states is not self.statuses.state:
            self.statuses.impose(flow := flow.copy(), self._states)
            if not np.array_equal(flow[pipes], self.flow[pipes]):
                return flow, *self.links(flow)
        return flow, *self.links(flow, of_pipes=(self._loss[pipes], self._gradient[pipes]))

    def _surplus(self, loads: Loads, level: Floats, inflow: Floats) -> Floats:
        """The inflow that each node can neither draw nor store."""
        surplus = inflow - loads.demand
        for node, storage in loads.storage.items():
            surplus[node] -= storage * (level[node] - loads.known_level[node])
        if len(self.statuses.cut_off):
            surplus[self.statuses.cut_off] = 0.0
        return surplus

    def _newton_step(
        self, loads: Loads, level: Floats, flow: Floats, head_residual: Floats, conductance: Floats
    ) -> tuple[Floats, Floats]:
        """The rise in each level and the change in each flow.

        Solving for corrections, not for levels, keeps round-off out of the flows. The node that a
        valve holds is tied to its target, which keeps the matrix symmetric and definite. The tie
        carries nothing once the valves' flows have been chosen to meet the targets.
        """
        links, matrix, holding = self.links, self._matrix, self.statuses.holding
        start, end, held = links.start, links.end, [node for _, node in holding]
        self._conductance = in_matrix = conductance
        if links.outlets:
            in_matrix = conductance.copy()
            in_matrix[links.outlet_part] += _TINY_CONDUCTANCE * (
                conductance[links.outlet_part] == 0
            )
        tied = self.statuses.cut_off
        ties: Numbers = 1.0
        if held or loads.storage:
            tied = np.concatenate([tied, [*held, *loads.storage]])
        if loads.storage:
            ties = np.append(np.ones(len(tied) - len(loads.storage)), [*loads.storage.values()])
        matrix.factorise(in_matrix, tied, ties)

        inflow = net_inflow(start, end, flow - conductance * head_residual, len(level))
        surplus = self._surplus(loads, level, inflow)
        if held:
            wanted = np.array([switch.target for switch, _ in holding]) - level[held]
            surplus[held] += wanted
        rise = matrix.solve(surplus)
        # A valve that alone feeds fixed demands has its final flow after the first step.
        if not held or _worst(wanted - rise[held]) <= _IDLE_TIE:
            return rise, conductance * (rise[start] - rise[end] - head_residual)

        effects = np.zeros((len(held), len(level)))
        for effect, (switch, _) in zip(effects, holding, strict=True):
            effect[switch.start], effect[switch.end] = -1.0, 1.0
            effect[:] = matrix.solve(effect)
        # A valve that cannot move its node's level gets a large step, which opens or closes it.
        at_held = effects[:, held].T + 1e-13 * np.eye(len(held))
        valve_steps = np.linalg.solve(at_held, wanted - rise[held])
        valve_steps = np.minimum(np.maximum(valve_steps, -_LARGEST_VALVE_STEP), _LARGEST_VALVE_STEP)
        rise += valve_steps @ effects
        step = conductance * (rise[start] - rise[end] - head_residual)
        step[[switch.index for switch, _ in holding]] = valve_steps
        return rise, step

    def _is_review_due(self, iterations: int, flow: Floats, step: Floats) -> bool:
        if not self.statuses.automatic:
            return False
        if iterations > _EARLY_STEPS:
            return bool(np.abs(step).sum() <= _NEARLY_SETTLED * np.abs(flow).sum() + STEP_TOLERANCE)
        # Until pumps of constant power are near their final flows, nearby levels are unreliable.
        powered = self.links.constant_power_pumps
        return iterations % 2 == 0 and all(abs(step[at]) <= flow[at] / 4 for at in powered)

    def _has_stalled(self, flow: Floats) -> bool:
        """Whether a running pump of constant power has nowhere to send its water."""
        links = self.links
        for at in links.constant_power_pumps:
            pump = links.devices[at - links.first_device]
            if self.statuses.conducts[at] and isinstance(pump, Pump) and flow[at] < pump.flows[0]:
                return True
        return False


def _line_search(
    links: Links,
    conducts: Mask,
    flow: Floats,
    loss: Floats,
    fall: Floats,
    step: Floats,
    may_shorten: bool,
) -> tuple[Floats, Floats, Floats]:
    """Take the step, or the part of it that does not overshoot; give flow, loss and gradient.

    Balanced flows minimise a convex energy, whose rate along the step is (loss - fall) . step.
    Without this test Newton's method can jump between laminar and turbulent flow for ever.
    """
    share = 1.0
    first_rate = float((loss - fall) @ (step * conducts)) if may_shorten else 0.0
    for _ in range(_MOST_SHORTENINGS):
        moved = flow + step if share == 1 else flow + share * step
        links.restrain(flow, moved)
        loss, gradient = links(moved)
        if first_rate >= 0:
            break
        rate = float((loss - fall) @ (step * conducts))
        if rate <= -first_rate / 2:
            break
        share *= max(0.1, first_rate / (first_rate - rate))
    return moved, loss, gradient


def _ease_opening(
    links: Links, level: Floats, flow: Floats, head_residual: Floats, conductance: Floats
) -> None:
    """Give each dry outlet that begins to flow the conductance of its chord, not of its tangent.

    The tangent at zero flow would pin the node at its base level, and drain the nodes around it.
    """
    part = links.outlet_part
    opening = np.flatnonzero((flow[part] <= links.outlets.least) & (head_residual[part] < 0))
    if len(opening):
        at = opening + part.start
        chord = links.outlets.at(opening).flows_at(level) / -head_residual[at]
        conductance[at] = np.minimum(conductance[at], np.maximum(chord, _TINY_CONDUCTANCE))


def _conducting(links: Links, statuses: Statuses, flow: Floats, loss: Floats, fall: Floats) -> Mask:
    """The links whose flow is free to change. An outlet held at a flow limit is left out."""
    if not links.outlets:
        return statuses.conducts
    conducts, part, outlets = statuses.conducts.copy(), links.outlet_part, links.outlets
    excess_loss = loss[part] - fall[part]
    is_shut = (flow[part] <= outlets.least) & (excess_loss > 0)
    conducts[part] &= ~(is_shut | ((flow[part] >= outlets.most) & (excess_loss < 0)))
    return conducts


def _worst(values: Floats) -> float:
    sizes = np.abs(values)
    # On a small array argmax takes a third of the time of max.
    return float(sizes[sizes.argmax()]) if len(sizes) else 0.0
