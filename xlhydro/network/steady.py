"""The steady state of a network in one design case."""

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.losses import PipeLosses
from xlhydro.network.model import Finding, Network, Nodes, Solution, Unsolvable
from xlhydro.network.solver import Balance, balance, net_inflow
from xlhydro.network.sources import FloatingPart, trace_sources

_TYPICAL_VELOCITY = 0.5  # m/s
_WORST_PIPES_NAMED = 5


def solve_network(network: Network) -> Solution:
    """Balance the network, or raise `Unsolvable`."""
    nodes, pipes = network.nodes, network.pipes
    feeding = trace_sources(network)
    active = np.flatnonzero(pipes.is_open & feeding.is_fed[pipes.start])
    start, end, area = pipes.start[active], pipes.end[active], bore_area(pipes.bore)

    # A floating part is solved about its source and lifted afterwards; a cut-off one sits out.
    known_level = np.where(feeding.is_fed, nodes.fixed_level, 0.0)
    known_level[[part.source for part in feeding.floating]] = 0.0
    losses = PipeLosses(pipes, active)
    with np.errstate(all="ignore"):
        state = balance(
            start, end, losses, _TYPICAL_VELOCITY * area[active], nodes.demand, known_level
        )
    if not state.converged:
        raise Unsolvable([_failure(state, active)])

    level = np.where(feeding.is_fed, state.level, np.nan)
    findings = feeding.findings
    dictating = tuple(_lift(level, nodes, part, findings) for part in feeding.floating)
    drawn = np.where(
        np.isnan(known_level), nodes.demand, net_inflow(start, end, state.flow, len(nodes))
    )

    def for_all_pipes(values: Floats) -> Floats:
        spread = np.where(pipes.is_open, np.nan, 0.0)
        spread[active] = values
        return spread

    flow = for_all_pipes(state.flow)
    return Solution(
        level=level,
        free_head=level - nodes.ground,
        demand=np.where(feeding.is_fed, drawn, np.nan),
        flow=flow,
        velocity=np.abs(flow) / area,
        head_loss=for_all_pipes(state.head_loss),
        friction_slope=for_all_pipes(losses.friction_slope(state.flow)),
        flow_residual=state.flow_residual,
        head_residual=for_all_pipes(state.head_residual),
        iterations=state.iterations,
        dictating_nodes=dictating,
        findings=tuple(findings),
    )


def _lift(level: Floats, nodes: Nodes, part: FloatingPart, findings: list[Finding]) -> int:
    """Move a part's levels until its worst node has just its required head; give that node.

    Tkachuk and Shadura 2010, eq. 3.22.
    """
    required = nodes.required_head[part.nodes]
    is_unstated = np.isnan(required).all()
    shortfall = nodes.ground[part.nodes] + (0.0 if is_unstated else required) - level[part.nodes]
    dictating = int(part.nodes[np.nanargmax(shortfall)])
    level[part.nodes] += np.nanmax(shortfall)
    if is_unstated:
        findings.append(Finding("no_required_head", (dictating,)))
    return dictating


def _failure(state: Balance, active: Indices) -> Finding:
    miss = np.abs(state.head_residual)
    worst = np.argsort(-np.nan_to_num(miss, nan=np.inf), kind="stable")[:_WORST_PIPES_NAMED]
    details = {"iterations": float(state.iterations), "head": float(miss[worst[0]])}
    return Finding("no_convergence", pipes=tuple(active[worst].tolist()), details=details)
