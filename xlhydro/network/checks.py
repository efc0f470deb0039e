"""Design checks on a solved network."""

from dataclasses import dataclass

import numpy as np

from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.network.model import Network, Solution
from xlhydro.network.topology import peel_branches
from xlhydro.network.wells import is_in_well

# Heads and velocities are shown to 0.01. A limit missed by less than would show is not a failure.
MARGIN = 0.005


@dataclass(frozen=True)
class Limits:
    """Design limits: maximum free head [m], maximum velocity [m/s], longest dead end [m]."""

    maximum_free_head: float
    maximum_velocity: float
    longest_dead_end: float


def check_design(network: Network, solution: Solution, limits: Limits) -> list[Finding]:
    """Every node and pipe that breaks a limit."""
    head, required = solution.free_head, network.nodes.required_head
    is_checked = ~is_in_well(network)
    negative = (head < -MARGIN) & is_checked
    most = np.full(len(head), limits.maximum_free_head)
    fast = np.flatnonzero(
        solution.velocity[: len(network.pipes)] > limits.maximum_velocity + MARGIN
    ).tolist()
    return [
        *_heads("negative_head", negative, head, np.zeros(len(head))),
        *_heads("low_head", (head < required - MARGIN) & ~negative, head, required),
        *_heads("high_head", (head > most + MARGIN) & is_checked, head, most),
        *(
            Finding(
                "high_velocity",
                links=(pipe,),
                details={"velocity": solution.velocity[pipe], "limit": limits.maximum_velocity},
            )
            for pipe in fast
        ),
        *_dead_ends(network, solution, limits.longest_dead_end),
    ]


def _heads(code: str, failed: Mask, head: Floats, limit: Floats) -> list[Finding]:
    return [
        Finding(code, (node,), details={"head": head[node], "limit": limit[node]})
        for node in np.flatnonzero(failed).tolist()
    ]


def _dead_ends(network: Network, solution: Solution, longest: float) -> list[Finding]:
    """One finding for each branch off a loop or a source, measured to its farthest tip."""
    nodes = network.nodes
    is_source = ~np.isnan(nodes.fixed_level) | nodes.takes_balance | (nodes.demand < 0)
    stripped = peel_branches(network, kept=is_source | np.isnan(solution.level))
    on_branch = {outer for outer, _, _ in stripped}
    farthest: dict[int, tuple[float, int]] = {}
    findings = []
    for outer, pipe, inner in stripped:
        beyond, tip = farthest.get(outer, (0.0, outer))
        length = beyond + (float(network.pipes.length[pipe]) if pipe < len(network.pipes) else 0.0)
        if inner in on_branch:
            farthest[inner] = max(farthest.get(inner, (0.0, inner)), (length, tip))
        elif length > longest:
            details = {"length": length, "limit": longest}
            findings.append(Finding("long_dead_end", (inner, tip), (pipe,), details))
    return sorted(findings, key=lambda finding: finding.links)
