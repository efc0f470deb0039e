"""A network and its solution, as arrays in SI units. NaN marks what is not given or not known."""

from dataclasses import dataclass, field

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.head_loss import LOCAL_LOSS, Law


@dataclass(frozen=True)
class Nodes:
    """Junctions and fixed levels.

    A negative `demand` is a supply. In a part of the network with no fixed level, the node that
    `takes_balance` supplies whatever the others draw.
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
    """The pipes that follow one law. Constants that are arrays run parallel to `pipes`."""

    pipes: Indices
    law: Law
    local_loss: float = LOCAL_LOSS


@dataclass(frozen=True)
class Pipes:
    """Pipes between nodes, by index. Flow is positive from `start` to `end`.

    `resistance_factor` is Ks, which multiplies the friction loss; `zeta` is the sum of the
    local loss coefficients.
    """

    start: Indices
    end: Indices
    length: Floats
    bore: Floats
    resistance_factor: Floats
    zeta: Floats
    is_open: Mask
    laws: tuple[LawGroup, ...]

    def __len__(self) -> int:
        return len(self.start)


@dataclass(frozen=True)
class Network:
    """A network in one design case."""

    nodes: Nodes
    pipes: Pipes


@dataclass(frozen=True)
class Finding:
    """Something to tell the user about some nodes or pipes. `details` are in SI."""

    code: str
    nodes: tuple[int, ...] = ()
    pipes: tuple[int, ...] = ()
    details: dict[str, float] = field(default_factory=dict)


class Unsolvable(Exception):
    """The network has no solution, or none was found."""

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__(findings)
        self.findings = findings


@dataclass(frozen=True)
class Solution:
    """A balanced network. A part that no source reaches holds NaN.

    `demand` is what each node really draws, so a source shows its supply as a negative one.
    `flow_residual` is each node's miss of continuity; `head_residual` is each pipe's loss less
    the fall in level along it.
    """

    level: Floats
    free_head: Floats
    demand: Floats
    flow: Floats
    velocity: Floats
    head_loss: Floats
    friction_slope: Floats
    flow_residual: Floats
    head_residual: Floats
    iterations: int
    dictating_nodes: tuple[int, ...]
    findings: tuple[Finding, ...]
