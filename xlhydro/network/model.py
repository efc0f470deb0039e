"""A network and its solution, as arrays in SI units. NaN marks what is not given or not known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.head_loss import LOCAL_LOSS, Law
from xlhydro.network.equipment import NO_OUTLETS, Outlets, Pump, Tank, Valve


@dataclass(frozen=True)
class Nodes:
    """Junctions and fixed levels.

    A negative `demand` is a supply. In a part of the network with no fixed level, the node that
    `takes_balance` supplies whatever the others draw.

    Attributes
    ----------
    ground
        Ground level [m].
    demand
        Flow drawn from the node [m3/s].
    required_head
        Required free head [m], or NaN.
    fixed_level
        Water level of a reservoir or tank [m]; NaN for a junction.
    """

    ground: Floats
    demand: Floats
    required_head: Floats
    fixed_level: Floats
    takes_balance: Mask

    def __len__(self) -> int:
        return len(self.ground)


@dataclass(frozen=True)
class LawGroup:
    """The pipes that follow one law. An array of constants has one value for each of `pipes`."""

    pipes: Indices
    law: Law
    local_loss: float = LOCAL_LOSS


@dataclass(frozen=True)
class Pipes:
    """Pipes between nodes, by index. Flow is positive from `start` to `end`.

    `resistance_factor` is Ks, which multiplies the friction loss; `zeta` is the sum of the
    local loss coefficients. The pipes `with_check_valve` pass flow forward only.
    Each metre of pipe has cracks of `leak_area` [m2], which grow by `leak_expansion` [m2] for each
    metre of free head. Where Ks depends on the bores, as that of aged pipes does,
    `factor_of_bore` gives it.
    """

    start: Indices
    end: Indices
    length: Floats
    bore: Floats
    resistance_factor: Floats
    zeta: Floats
    is_open: Mask
    laws: tuple[LawGroup, ...]
    with_check_valve: tuple[int, ...] = ()
    leak_area: Floats | None = None
    leak_expansion: Floats | None = None
    factor_of_bore: Callable[[Floats], Floats] | None = None

    def __len__(self) -> int:
        return len(self.start)

    def with_bores(self, bore: Floats) -> "Pipes":
        """The same pipes in other sizes."""
        factor = self.factor_of_bore(bore) if self.factor_of_bore else self.resistance_factor
        return replace(self, bore=bore, resistance_factor=factor)


@dataclass(frozen=True)
class Network:
    """A network at one moment. Its links are numbered: the pipes, then the `devices`.

    What `outlets` draw comes on top of the nodes' demands.
    """

    nodes: Nodes
    pipes: Pipes
    devices: tuple[Pump | Valve, ...] = ()
    tanks: tuple[Tank, ...] = ()
    outlets: Outlets = NO_OUTLETS

    @cached_property
    def start(self) -> Indices:
        """Each link's first node."""
        return np.append(self.pipes.start, np.array([d.start for d in self.devices], np.intp))

    @cached_property
    def end(self) -> Indices:
        """Each link's second node."""
        return np.append(self.pipes.end, np.array([d.end for d in self.devices], np.intp))

    @cached_property
    def bore(self) -> Floats:
        """Each link's bore; NaN for a pump."""
        of_devices = [d.bore if isinstance(d, Valve) else np.nan for d in self.devices]
        return np.append(self.pipes.bore, of_devices)

    @cached_property
    def is_open(self) -> Mask:
        """The links that are not set closed."""
        return np.append(self.pipes.is_open, np.array([d.is_open for d in self.devices], bool))


# A callback that receives the finished share of a long run, from 0 to 1. It may raise to cancel.
Progress: TypeAlias = Callable[[float], None]


def part_of(progress: Progress | None, first: float, last: float) -> Progress | None:
    """A progress callback for a stage that runs from share `first` to share `last` of the whole."""
    return progress and (lambda share: progress(first + share * (last - first)))


class Unsolvable(Exception):
    """The network has no solution, or none was found."""

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__(findings)
        self.findings = findings


@dataclass(frozen=True)
class Solution:
    """A balanced network. A part that no source reaches holds NaN.

    Attributes
    ----------
    level, free_head
        Each node's hydraulic head, and that head above the ground [m].
    demand
        What each node really draws [m3/s]. It is negative at a source.
    flow, velocity, head_loss, friction_slope
        For each link [m3/s, m/s, m, m/m].
    state
        Each link's `statuses.State`.
    flow_residual
        Each node's continuity error [m3/s].
    head_residual
        Each link's head loss minus the fall in level along it [m].
    dictating_nodes, floating_sources
        For each part with no fixed level: the node that has exactly its required head, and the node
        that supplies the balance.
    """

    level: Floats
    free_head: Floats
    demand: Floats
    flow: Floats
    velocity: Floats
    head_loss: Floats
    friction_slope: Floats
    state: Indices
    flow_residual: Floats
    head_residual: Floats
    iterations: int
    dictating_nodes: tuple[int, ...]
    findings: tuple[Finding, ...]
    floating_sources: tuple[int, ...] = ()
