"""What is to be sized, and how a design is evaluated. Units are SI.

A design gives each sized pipe a position: an index into its list of sizes. A fractional position is
a split pipe. For example, 2.25 is three quarters of size 2 and a quarter of size 3. Only the search
uses split pipes; a result has whole positions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask, Numbers
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.equipment import Valve
from xlhydro.network.model import Network, Solution, Unsolvable
from xlhydro.network.operation import Control, solve_controlled
from xlhydro.network.outflows import DemandLaw, with_outlets
from xlhydro.network.steady import ways_open
from xlhydro.network.topology import sole_feeds

# The search takes "no pipe" as one of this bore [m], which carries next to nothing.
NO_PIPE = 1e-3
# Metres of head that count as much as a velocity of twice the limit.
VELOCITY_WEIGHT = 10.0
# What a metre above the greatest head counts for. A required head matters much more.
HIGH_HEAD_WEIGHT = 0.02
_ROUND_OFF = 1e-6  # m
_NOTABLE_GAIN = 0.01  # share of the total violation
_COST_OF_HEAD = 0.02  # of the cost, for each metre


@dataclass(frozen=True)
class SizingCase:
    """A design case, whose levels must be fixed. `controls` are those that watch junctions.

    The nodes are to have a `reserve` [m] above their required heads. Their free heads must not be
    above `greatest_head` [m], where that is not NaN.
    """

    network: Network
    law: DemandLaw = DemandLaw()  # noqa: RUF009
    controls: Sequence[Control] = ()
    reserve: Numbers = 0.0
    greatest_head: Numbers = np.nan

    def spare_head(self, solution: Solution) -> Floats:
        """Each node's free head above its required head and reserve [m], or NaN."""
        need: Floats = self.network.nodes.required_head + self.reserve
        return solution.free_head - need

    def headroom(self, solution: Solution) -> Floats:
        """How far each node's free head is below its greatest head [m], or NaN."""
        headroom: Floats = self.greatest_head - solution.free_head
        return headroom

    @cached_property
    def has_set_flow(self) -> Mask:
        """The links whose flow no size can change: closed, or the sole feed of fixed demands."""
        network = with_outlets(self.network, self.law)
        is_set = ~np.logical_or(*ways_open(network))
        is_set[[control.link for control in self.controls]] = False
        links, is_source = np.flatnonzero(~is_set), ~np.isnan(network.nodes.fixed_level)
        is_source[network.outlets.node] = True
        is_set[links[list(sole_feeds(network.start[links], network.end[links], is_source))]] = True
        return is_set

    @cached_property
    def regulators(self) -> dict[int, Valve]:
        """The valves that hold a node's level, by link."""
        devices = enumerate(self.network.devices, len(self.network.pipes))
        return {at: d for at, d in devices if isinstance(d, Valve) and d.held_node is not None}

    @cached_property
    def sole_reducers(self) -> dict[int, Valve]:
        """The pressure-reducing valves that are a zone's only feed and have no control."""
        is_plain = self.has_set_flow[: len(self.network.start)] & self.network.is_open
        is_plain[[control.link for control in self.controls]] = False
        return {at: v for at, v in self.regulators.items() if v.kind == "prv" and is_plain[at]}


@dataclass(frozen=True)
class SizedNetwork:
    """A design, with its cost and the solution of each case.

    `violation` is the sum of the amounts by which limits are missed [m], and `worst_violation` is
    the largest of them. `scale` is `Problem.scale`.
    """

    position: Floats
    cost: float
    solved: list[tuple[Network, Solution]]
    violation: float
    worst_violation: float
    scale: float

    @property
    def is_feasible(self) -> bool:
        """Whether it meets every limit."""
        return self.violation <= _ROUND_OFF

    @property
    def rank(self) -> tuple[float, float]:
        """A sort key, lower is better: the violation first, and then the cost."""
        return 0.0 if self.is_feasible else round(self.violation, 4) + _ROUND_OFF, self.cost

    def improves_on(self, other: "SizedNetwork") -> bool:
        """Whether it beats `other` by enough to keep searching.

        If both are infeasible, only a smaller violation counts, not a lower cost.
        """
        if other.is_feasible:
            return self.rank < other.rank
        return self.is_feasible or self.violation < (1 - _NOTABLE_GAIN) * other.violation

    @property
    def penalised_cost(self) -> float:
        """The cost plus an estimate of the cost of removing the worst violation."""
        return (
            self.cost * (1 + _COST_OF_HEAD * self.worst_violation)
            + self.worst_violation**2 * self.scale
        )


@dataclass(frozen=True)
class Problem:
    """A pipe sizing problem.

    Attributes
    ----------
    cases
        The design cases. A design must meet the limits in all of them.
    pipes
        The indices of the pipes to size.
    sizes
        For each of `pipes`, pairs of a bore [m] and the whole pipe's cost, by rising bore. A bore
        of 0 means no pipe.
    maximum_velocity
        The velocity limit [m/s]. It does not apply to a pipe that is not sized and whose flow no
        size can change.
    """

    cases: Sequence[SizingCase]
    pipes: Indices
    sizes: Sequence[Sequence[tuple[float, float]]]
    maximum_velocity: float = np.inf

    @cached_property
    def last(self) -> Floats:
        """Each pipe's greatest position."""
        return np.array([len(each) - 1.0 for each in self.sizes])

    @cached_property
    def is_looped(self) -> Mask:
        """The sized pipes whose flow can change in some case."""
        is_set: Mask = np.all([each.has_set_flow[self.pipes] for each in self.cases], axis=0)
        return ~is_set

    @cached_property
    def scale(self) -> float:
        """A typical total cost: the cost with every pipe at the middle of its list."""
        return float(self.costs(self.last / 2).sum()) or 1.0

    @cached_property
    def _table(self) -> Floats:
        """Bores, then costs, by pipe and position. The greatest size repeats to fill a row."""
        width = int(self.last.max()) + 2
        rows = [[*each, *[each[-1]] * (width - len(each))] for each in self.sizes]
        return np.array(rows, dtype=np.float64).transpose(2, 0, 1)

    def _around(self, table: Floats, position: Floats) -> tuple[Floats, Floats, Floats]:
        rows, whole = np.arange(len(self.pipes)), position.astype(np.intp)
        return table[rows, whole], table[rows, whole + 1], position - whole

    def bores(self, position: Floats) -> Floats:
        """The bores, mixed in series as d^-5. The last axis of `position` is that of the pipes."""
        low, high, share = self._around(np.maximum(self._table[0], NO_PIPE), position)
        mixed = low * (1 + share * ((low / high) ** 5 - 1)) ** -0.2
        return np.where(low > NO_PIPE, mixed, low + share * (high - low))

    def costs(self, position: Floats) -> Floats:
        """Each pipe's cost."""
        low, high, share = self._around(self._table[1], position)
        return low + share * (high - low)

    def least(self, design: SizedNetwork) -> Floats:
        """Each pipe's smallest position. A pipe with a set flow must exist and be wide enough."""
        needed = np.zeros(len(self.pipes))
        for case, (network, solution) in zip(self.cases, design.solved, strict=True):
            area = np.abs(np.nan_to_num(solution.flow)) / self.maximum_velocity
            is_bound = case.has_set_flow & network.is_open
            needed = np.maximum(needed, (np.maximum(area, 1e-12) * is_bound)[self.pipes])
        too_small = bore_area(self._table[0]) < needed[:, None] * (1 - 1e-9)
        least: Floats = np.minimum(too_small.sum(axis=1), self.last)
        return least

    def is_limited(self, case: SizingCase) -> Mask:
        """The pipes that the velocity limit holds for."""
        is_limited = ~case.has_set_flow[: len(case.network.pipes)]
        is_limited &= is_limited[self.pipes].any()
        is_limited[self.pipes] = True
        return is_limited

    def misses(self, case: SizingCase, solution: Solution) -> tuple[Floats, Floats]:
        """What each node lacks of its head [m], and each pipe's velocity over the limit [m/s].

        A node that is cut off is left out, since no size would serve it.
        """
        velocity = solution.velocity[: len(case.network.pipes)] * self.is_limited(case)
        short = -case.spare_head(solution)
        return np.fmax(short, 0.0), np.fmax(velocity - self.maximum_velocity, 0.0)

    def evaluate(self, position: Floats) -> SizedNetwork:
        """Solve every case in full. Raises `Unsolvable`."""
        solved, misses, bores = [], [], self.bores(position)
        for case in self.cases:
            network, bore = case.network, case.network.pipes.bore.copy()
            bore[self.pipes] = bores
            network = replace(network, pipes=network.pipes.with_bores(bore))
            network, solution = solve_controlled(network, case.law, case.controls)
            solved.append((with_outlets(network, case.law), solution))
            short, fast = self.misses(case, solution)
            misses += [short, VELOCITY_WEIGHT * fast / self.maximum_velocity]
            misses.append(HIGH_HEAD_WEIGHT * np.fmax(-case.headroom(solution), 0.0))
        violation, cost = np.concatenate(misses), float(self.costs(position).sum())
        return SizedNetwork(
            position=position,
            cost=cost,
            solved=solved,
            violation=float(violation.sum()),
            worst_violation=float(violation.max()),
            scale=self.scale,
        )

    def attempt(self, position: Floats) -> SizedNetwork | None:
        """Like `evaluate`, but return None if a case has no solution."""
        try:
            return self.evaluate(position)
        except Unsolvable:
            return None
