"""Newton's method on many trials at once, with every pump and valve keeping its state.

Each trial has a lane: a column of every array, and a block of one sparse matrix, which is
factorised anew at every step. A lane whose trial has balanced is given the next one.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.network.links import Links
from xlhydro.network.losses import LEAST_RESISTANCE
from xlhydro.network.matrix import NodeMatrix
from xlhydro.network.statuses import Statuses
from xlhydro.network.sweeps.baseline import Solved, Trial
from xlhydro.network.sweeps.skeleton import Skeleton

# For the sum of all the links' residuals, which no level's error can exceed.
HEAD_TOLERANCE = 1e-3  # m
_FLOW_TOLERANCE = 1e-7  # m3/s, for the sum over the nodes
_MOST_ITERATIONS = 30
# So many flows in all stay within the processor's cache.
_FLOWS_AT_ONCE, _MOST_LANES = 60_000, 64
# A run that carries nothing keeps this conductance in the matrix alone, lest a pivot be zero.
_SLIGHT = 1e-10
_FIRST_DRAW = 0.05  # m3/s


def _dot(one: Floats, other: Floats) -> Floats:
    products: Floats = np.einsum("ij,ij->j", one, other)
    return products


class Lanes:
    """Solves trials from the `flow` of each link, and the `level` and `demand` of each node.

    `is_known` marks the fixed levels. Either all the trials have a level, or none.
    """

    def __init__(
        self,
        links: Links,
        skeleton: Skeleton,
        statuses: Statuses,
        start: tuple[Floats, Floats],
        demand: Floats,
        is_known: Mask,
    ) -> None:
        self._links, self._skeleton, self._node_demand = links, skeleton, demand
        flow, level = (each.copy() for each in start)
        statuses.impose(flow)
        self._first_flow = skeleton.of_links @ flow[skeleton.closing] + skeleton.paths.T @ demand
        self._first_demand = np.bincount(skeleton.anchor, demand, len(skeleton.kept))
        self._first_conducts = statuses.conducts[skeleton.closing]

        # A valve's node counts as a fixed level, and the valve brings what that node then lacks.
        held = [node for _, node in statuses.holding]
        level[held] = [switch.target for switch, _ in statuses.holding]
        self._first_level, self._is_drawn = level[skeleton.kept], 1.0 - is_known[skeleton.kept]
        self._held = skeleton.anchor[held]
        self._valves = np.searchsorted(skeleton.closing, [s.index for s, _ in statuses.holding])
        self._valve_signs = np.array([1.0 if s.start == n else -1.0 for s, n in statuses.holding])
        self._is_free = ~is_known[skeleton.kept]
        self._is_free[self._held] = False
        self._powered = np.searchsorted(skeleton.closing, links.of_constant_power)
        self._outlets = slice(len(skeleton.closing) - len(links.outlets), None)

    def solve(self, trials: Sequence[Trial], numbers: list[int]) -> Iterator[tuple[Solved, Floats]]:
        """Those of the numbered trials that balance, and their links' flows.

        Neighbours in `numbers` share a lane, so that each starts from the last one's answer.
        """
        count = max(1, min(len(numbers) // 2, _MOST_LANES, _FLOWS_AT_ONCE // len(self._first_flow)))
        queues = [deque(each.tolist()) for each in np.array_split(numbers, count)]
        self._open(count, is_pinned=not math.isnan(trials[numbers[0]].level))
        busy: dict[int, int] = {}
        while busy or any(queues):
            for lane in range(count):
                if lane not in busy and (queue := queues[lane] or max(queues, key=len)):
                    busy[lane] = queue.popleft() if queue is queues[lane] else queue.pop()
                    self._load(lane, trials[busy[lane]])
            with np.errstate(all="ignore"):
                self._step()
                miss = self._measure().tolist()
            if done := [lane for lane in busy if miss[lane] <= 1]:
                yield self._results(done, [busy.pop(lane) for lane in done])
            for lane in list(busy):
                if not math.isfinite(miss[lane]) or self._steps[lane] >= _MOST_ITERATIONS:
                    del busy[lane]
                    self._reset(lane)

    def _open(self, count: int, *, is_pinned: bool) -> None:
        def spread(values: Floats | Indices | Mask) -> Floats:
            return np.repeat(values[:, None], count, axis=1).astype(np.float64)

        skeleton, lanes = self._skeleton, np.arange(count)
        self._flow, self._level = spread(self._first_flow), spread(self._first_level)
        self._demand, self._conducts = spread(self._first_demand), spread(self._first_conducts)
        self._trials, self._steps = [Trial()] * count, np.zeros(count, dtype=np.intp)
        self._draw, self._target = np.zeros((2, count))
        self._anchor = np.zeros(count, dtype=np.intp)
        self._path = np.zeros(self._flow.shape) if is_pinned else None
        # A run that returns to its own anchor has no part in the matrix.
        self._joining = np.flatnonzero(skeleton.start != skeleton.end)
        start, end = (
            (each[self._joining, None] * count + lanes).ravel()
            for each in (skeleton.start, skeleton.end)
        )
        self._matrix = NodeMatrix(start, end, np.repeat(self._is_free, count))
        self._measure()
        self._first = [each[:, 0].copy() for each in self._state()]

    def _state(self) -> tuple[Floats, ...]:
        return (
            *(self._flow, self._level, self._demand, self._conducts),
            *(self._loss, self._gradient, self._gap),
        )

    def _reset(self, lane: int) -> None:
        for values, first in zip(self._state(), self._first, strict=True):
            values[:, lane] = first
        self._trials[lane], self._draw[lane] = Trial(), 0.0

    def _add_draw(self, lane: int, node: int, draw: float) -> None:
        """The losses on its path follow their tangents, so the next step is Newton's own."""
        skeleton = self._skeleton
        self._demand[skeleton.anchor[node], lane] += draw
        for link, sign in skeleton.path(node):
            self._flow[link, lane] += sign * draw
            self._loss[link, lane] += (more := sign * draw * self._gradient[link, lane])
            if run := skeleton.run_of.get(link):
                self._gap[run[0], lane] += run[1] * more

    def _load(self, lane: int, trial: Trial) -> None:
        skeleton, last = self._skeleton, self._trials[lane]
        if last.node >= 0:
            self._add_draw(lane, last.node, -self._draw[lane])
        else:
            self._reset(lane)
        self._trials[lane], self._steps[lane] = trial, 0
        if trial.node >= 0:
            self._draw[lane] = trial.draw or max(self._draw[lane], 0.0) or _FIRST_DRAW
            self._add_draw(lane, trial.node, self._draw[lane])
            if self._path is not None:
                self._path[:, lane] = 0.0
                for link, sign in skeleton.path(trial.node):
                    self._path[link, lane] = sign
                self._anchor[lane], self._target[lane] = skeleton.anchor[trial.node], trial.level
        elif len(trial.dry):
            # With nothing drawn beyond it, the pipe carries nothing even though it is left open.
            for node in trial.dry.tolist():
                self._add_draw(lane, node, -self._node_demand[node])
            is_dry = np.isin(self._links.outlets.node, trial.dry)
            self._conducts[self._outlets, lane][is_dry] = 0.0
            self._flow[self._links.outlet_part, lane][is_dry] = 0.0
        else:
            link = int(np.searchsorted(self._links.active, trial.shut))
            run, sign = skeleton.run_of[link]
            part = slice(*skeleton.runs.indptr[run : run + 2])
            change = skeleton.runs.data[part] * sign * self._flow[link, lane]
            self._flow[skeleton.runs.indices[part], lane] -= change
            self._conducts[run, lane] = 0.0

    def _measure(self) -> Floats:
        """Find the losses; give each lane's worse residual as a multiple of its tolerance."""
        skeleton = self._skeleton
        self._loss, self._gradient = self._links.of_many(self._flow)
        self._gap = skeleton.runs @ self._loss - skeleton.fall @ self._level
        head_miss = _dot(np.abs(self._gap), self._is_moving())
        if self._path is not None:
            head_miss += np.abs(self._spare(self._path))
        lack = skeleton.outflow @ self._flow[skeleton.closing] + self._demand
        flow_miss = self._is_drawn @ np.abs(lack)
        miss: Floats = np.maximum(head_miss / HEAD_TOLERANCE, flow_miss / _FLOW_TOLERANCE)
        return miss

    def _is_moving(self) -> Floats:
        """1 for the runs whose flow is free to change: not an outlet pressed to a limit."""
        if not (outlets := self._links.outlets):
            return self._conducts
        flow, excess = self._flow[self._links.outlet_part], self._gap[self._outlets]
        is_shut = (flow <= outlets.least[:, None]) & (excess > 0)
        is_full = (flow >= outlets.most[:, None]) & (excess < 0)
        is_moving = self._conducts.copy()
        is_moving[self._outlets] *= ~(is_shut | is_full)
        return is_moving

    def _spare(self, path: Floats) -> Floats:
        """By how much each trial's node stands above its target."""
        at_anchor = self._level[self._anchor, np.arange(len(self._anchor))]
        return at_anchor - _dot(path, self._loss) - self._target

    def _step(self) -> None:
        skeleton, outlets = self._skeleton, self._links.outlets
        gradient, run_flow = skeleton.members @ self._gradient, self._flow[skeleton.closing]
        conductance = self._is_moving() / np.maximum(gradient, LEAST_RESISTANCE, out=gradient)
        self._matrix.factorise((conductance[self._joining] + _SLIGHT).ravel(), self._held[:0])

        def respond(residual: Floats, lack: Floats) -> tuple[Floats, Floats]:
            surplus = skeleton.outflow @ (conductance * residual) - lack
            rise = self._matrix.solve(surplus.ravel()).reshape(surplus.shape)
            return rise, conductance * (skeleton.fall @ rise - residual)

        rise, step = respond(self._gap, skeleton.outflow @ run_flow + self._demand)
        if self._path is not None:
            # The draw is one more unknown, and the level at its node one more equation.
            at, steepness = (
                (self._anchor, np.arange(len(self._anchor))),
                self._path * self._gradient,
            )
            pull, unit = skeleton.runs @ steepness, np.zeros(rise.shape)
            unit[at] = 1.0
            unit_rise, unit_step = respond(pull, unit)
            drop = _dot(self._path, steepness) + _dot(pull, unit_step) - unit_rise[at]
            more = (self._spare(self._path) + rise[at] - _dot(pull, step)) / drop
            rise, step = rise + more * unit_rise, step + more * unit_step
            self._draw += more
            self._demand[at] += more
            self._flow += more * self._path
        # On the hyperbola of a constant power, a whole step down could pass zero flow.
        step[self._powered] = np.maximum(step[self._powered], -run_flow[self._powered] / 2)
        if len(self._valves):
            lack = (skeleton.outflow @ (run_flow + step) + self._demand)[self._held]
            step[self._valves] -= self._valve_signs[:, None] * lack
        self._flow += skeleton.of_links @ step
        if outlets:
            drawn = self._flow[self._links.outlet_part]
            np.clip(drawn, outlets.least[:, None], outlets.most[:, None], out=drawn)
        self._level += rise
        self._steps += 1

    def _results(self, lanes: list[int], numbers: list[int]) -> tuple[Solved, Floats]:
        skeleton, loss, flow = self._skeleton, self._loss[:, lanes], self._flow[:, lanes]
        trials = [self._trials[lane] for lane in lanes]
        for column, (lane, trial) in enumerate(zip(lanes, trials, strict=True)):
            if trial.shut >= 0 and not len(trial.dry):
                # The shut pipe holds back whatever its run does not lose.
                link = int(np.searchsorted(self._links.active, trial.shut))
                run, sign = skeleton.run_of[link]
                loss[link, column] -= sign * self._gap[run, lane]
        level = self._level[:, lanes][skeleton.anchor] - skeleton.paths @ loss
        for column, trial in enumerate(trials):
            level[trial.dry, column] = np.nan
        return Solved(numbers, level[:-1], flow[self._links.outlet_part], self._draw[lanes]), flow
