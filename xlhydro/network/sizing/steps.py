"""Improving one design: linear steps to the cheapest split pipes near it, then to whole sizes."""

import math
from time import monotonic

import numpy as np

from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.model import Progress
from xlhydro.network.sizing.problem import Design, Problem
from xlhydro.network.sizing.programme import Programme

SEED = 1

_MOST_LINEAR_STEPS, _LEAST_REACH = 40, 0.03
_GAIN = 0.01  # of the cost, for each size of reach
_MOST_WHOLE_STEPS, _IDLE_STEPS, _MOST_CHANGES = 30, 3, 8
# So many pipes on loops may move in an integer step. One with a set flow is less work.
_FREE_PIPES, _SET_FLOW_WEIGHT = 30, 0.25
_GAP, _BRANCHINGS = 5e-5, 20
_MARGIN = 2e-4  # m


class OutOfTime(Exception):
    """The time allowed has passed."""


class Steps:
    """Keeps the `best` design of whole sizes that has been solved: feasible first, then cheap."""

    def __init__(self, problem: Problem, seconds: float, progress: Progress | None) -> None:
        self._problem, self._seconds, self._progress = problem, seconds, progress
        self._end = monotonic() + seconds
        self.best = problem.judge(problem.last)
        self.least = problem.least(self.best)
        has_set_flow = np.all([each.has_set_flow for each in problem.loadings], axis=0)
        self.is_looped = ~has_set_flow[problem.pipes]
        self.random = np.random.default_rng(SEED)

    def seconds_left(self) -> float:
        """Tell the progress; raise `OutOfTime` if none are left."""
        left = self._end - monotonic()
        if self._progress:
            self._progress(min(1 - left / self._seconds, 1.0))
        if left <= 0:
            raise OutOfTime
        return left

    def attempt(self, position: Floats) -> Design | None:
        """Solve a design, and keep it if it is whole and the best."""
        design = self._problem.attempt(position)
        if design and not (position % 1).any() and design.rank < self.best.rank:
            self.best = design
        return design

    def relax(self, design: Design, reach: float = 2.0) -> Design:
        """Successive linear programming, in which a pipe may be of two sizes.

        A pipe moves by at most `reach` sizes a step, which shrinks once the steps gain little.
        """
        for _ in range(_MOST_LINEAR_STEPS):
            now, span = design.position, math.ceil(reach)
            whole = np.floor(now) + np.arange(-span, span + 2)[:, None]
            choices = np.vstack([np.clip(whole, now - reach, now + reach), now])
            position = self._choose(design, choices, is_whole=False)
            found = None if position is None else self.attempt(position)
            is_gaining = found and found.merit < design.merit * (1 - _GAIN * reach)
            reach *= 1.0 if is_gaining else 0.7 if reach > 0.4 else 0.4
            design = found or design
            if reach < _LEAST_REACH:
                break
        # Rounded up it is dear, but often feasible, should the time run out.
        self.attempt(np.ceil(design.position - 0.01) + 0.0)
        return design

    def settle(self, design: Design) -> None:
        """Integer steps, each from the full solve of the last, until they gain nothing.

        Changes on loops do not quite add up, so fewer are allowed after a step that misses.
        """
        most, record, idle = len(self.least), (np.inf, np.inf), 0
        for _ in range(_MOST_WHOLE_STEPS):
            position = self._choose(design, self._neighbours(design), is_whole=True, most=most)
            found = self.attempt(np.ceil(design.position) if position is None else position)
            most = min(most, _MOST_CHANGES)
            if not (found and found.is_feasible):
                most = max(most // 2, 1)
            design = found or design
            idle, record = 0 if design.rank < record else idle + 1, min(record, design.rank)
            if idle >= _IDLE_STEPS:
                return

    def _neighbours(self, design: Design) -> Floats:
        """The choices for an integer step, which is slow unless most pipes stay as they are.

        Those that may move are the split ones, then some that a linear step moves, then any.
        """
        now, count = design.position, len(self.least)
        # A small network has few ways to fill the gaps between sizes, so it looks wider.
        span = min(1 + _FREE_PIPES // count, 4)
        choices = now.round() + np.arange(-span, span + 1)[:, None]
        weight = np.where(self.is_looped, 1.0, _SET_FLOW_WEIGHT)
        if weight.sum() <= _FREE_PIPES:
            return choices
        wanted = self._choose(design, choices, is_whole=False)
        is_moved = np.zeros(count) if wanted is None else wanted != now
        order = np.argsort(self.random.random(count) - is_moved - 2 * (now % 1 > 0))
        kept = order[np.cumsum(weight[order]) > _FREE_PIPES]
        choices[:, kept] = np.clip(choices[:, kept], np.floor(now[kept]), np.ceil(now[kept]))
        return choices

    def solve_exactly(self) -> bool:
        """Choose among all sizes at once; say whether the best is now proven the cheapest.

        Every flow must be set, and every level a sum of losses.
        """
        everything = np.arange(self._problem.last.max() + 1)[:, None] + 0 * self.least
        programme = Programme(self._problem, self.best, self._within(everything))
        step = programme.solve(self.seconds_left(), is_whole=True, is_strict=True)
        design = None if step.position is None else self.attempt(step.position)
        if step.is_cut_short:
            raise OutOfTime
        return bool(design and design.is_feasible)

    def _within(self, choices: Floats) -> Floats:
        return np.clip(choices, self.least, self._problem.last)

    def _choose(
        self, design: Design, choices: Floats, *, is_whole: bool, most: int | None = None
    ) -> Floats | None:
        programme = Programme(self._problem, design, self._within(choices), _MARGIN)
        if most is not None:
            programme.limit_changes(1.0 * self.is_looped, most)
        step = programme.solve(self.seconds_left(), is_whole=is_whole, gap=_GAP, nodes=_BRANCHINGS)
        if step.is_cut_short:
            if step.position is not None:
                self.attempt(step.position)
            raise OutOfTime
        return step.position
