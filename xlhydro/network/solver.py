"""Newton's method on levels and flows: the global gradient method (Todini and Pilati 1988).

The solver sees links only through their loss and its gradient, so a pump or a valve is one more
function of flow.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.network.matrix import NodeMatrix

LinkLosses: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]

HEAD_TOLERANCE = 1e-6  # m, on any link
FLOW_TOLERANCE = 1e-8  # m3/s, at any node
# A wide pipe can pass the head test with its flow still wrong, so flows must also have settled.
STEP_TOLERANCE = 1e-7  # m3/s
MOST_ITERATIONS = 100

_MOST_SHORTENINGS = 8


@dataclass(frozen=True)
class Balance:
    """Where the iteration ended. It is a result only if it `converged`."""

    converged: bool
    iterations: int
    level: Floats
    flow: Floats
    head_loss: Floats
    head_residual: Floats
    flow_residual: Floats


def net_inflow(start: Indices, end: Indices, flow: Floats, node_count: int) -> Floats:
    """What the links bring to each node, less what they take from it."""
    inflow = np.bincount(end, flow, node_count) - np.bincount(start, flow, node_count)
    return inflow.astype(np.float64)


def balance(
    start: Indices,
    end: Indices,
    losses: LinkLosses,
    typical_flow: Floats,
    demand: Floats,
    known_level: Floats,
) -> Balance:
    """Find the flows and the unknown levels, which are NaN in `known_level`.

    Every node must have a path to a known level.
    """
    is_free = np.isnan(known_level)
    matrix = NodeMatrix(start, end, is_free)

    def surplus(flow: Floats) -> Floats:
        return np.where(is_free, net_inflow(start, end, flow, len(demand)) - demand, 0.0)

    # The first step solves a linear network, so no flow circulates and no direction is assumed.
    level, flow, loss = np.nan_to_num(known_level), np.zeros(len(start)), np.zeros(len(start))
    gradient = losses(typical_flow)[0] / typical_flow
    head_residual = loss - (level[start] - level[end])

    converged, iterations = False, 0
    while not converged and iterations < MOST_ITERATIONS:
        iterations += 1
        # Solving for corrections, not for levels, keeps round-off out of the flows.
        conductance = 1 / gradient
        rise = matrix.solve(conductance, surplus(flow - conductance * head_residual))
        step = conductance * (rise[start] - rise[end] - head_residual)
        if not np.isfinite(step).all():
            break
        level = level + rise
        fall = level[start] - level[end]
        may_shorten = iterations > 1 and _worst(head_residual) > HEAD_TOLERANCE
        flow, loss, gradient = _advance(losses, flow, loss, fall, step, may_shorten)
        head_residual = loss - fall
        converged = (
            _worst(head_residual) <= HEAD_TOLERANCE
            and _worst(surplus(flow)) <= FLOW_TOLERANCE
            and _worst(step) <= STEP_TOLERANCE
        )
    return Balance(converged, iterations, level, flow, loss, head_residual, surplus(flow))


def _advance(
    losses: LinkLosses, flow: Floats, loss: Floats, fall: Floats, step: Floats, may_shorten: bool
) -> tuple[Floats, Floats, Floats]:
    """Take the step, or the part of it that does not overshoot; give flow, loss and gradient.

    Balanced flows minimise a convex energy, whose rate along the step is (loss - fall) . step.
    Without this test Newton can hop for ever across the bend between laminar and turbulent flow.
    """
    first_rate, share = float(np.sum((loss - fall) * step)), 1.0
    for _ in range(_MOST_SHORTENINGS):
        moved = flow + share * step
        loss, gradient = losses(moved)
        rate = float(np.sum((loss - fall) * step))
        if not may_shorten or first_rate >= 0 or rate <= -first_rate / 2:
            break
        share *= max(0.1, first_rate / (first_rate - rate))
    return moved, loss, gradient


def _worst(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))
