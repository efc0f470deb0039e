"""One step of sizing as a linear programme, for HiGHS (Huangfu and Hall 2018).

Its unknowns are the share of each pipe that takes each other size (Alperovits and Shamir 1977),
and in each case the changes of level and of flow. With whole shares it is an integer programme.
"""

import ctypes
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from xlhydro.hydraulics.arrays import Floats, Indices, Numbers
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.model import Network, Solution
from xlhydro.network.sizing.problem import VELOCITY_WEIGHT, Design, Loading, Problem
from xlhydro.network.sizing.response import Response, respond

# Costs go to HiGHS in these parts of the design's cost, and flows in L/s.
_COST_PARTS, _LITRE = 1e4, 1e-3
# A metre of missing head counts as this share of the cost, which no sizes would ask for it.
PENALTY = 1.0
_ABSURD_LOSS = 1e4  # m
_C_LIBRARY = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)


@dataclass(frozen=True)
class Step:
    """The positions found, if any. `is_cut_short` says that the time ran out first."""

    position: Floats | None
    is_cut_short: bool


class Programme:
    """The choice among `choices`, which has a row of positions for each alternative."""

    def __init__(
        self, problem: Problem, design: Design, choices: Floats, margin: float = 0.0
    ) -> None:
        """Heads are kept `margin` [m] above the required ones, and velocities below likewise."""
        self._problem, self._design, self._margin = problem, design, margin
        self._entries: list[list[Floats]] = []
        self._columns: list[list[Floats]] = []
        self._rows: list[list[Floats]] = []
        self._slacks: list[Indices] = []
        choices = np.sort(choices, axis=0)
        bores = problem.bores(choices)
        responses = [
            respond(network, solution, loading.has_set_flow, problem.pipes, bores)
            for loading, (network, solution) in zip(problem.loadings, design.solved, strict=True)
        ]
        is_new = (np.diff(choices, axis=0, prepend=-1.0) > 0) & (choices != design.position)
        for each in responses:
            is_new &= (np.abs(each.added) < _ABSURD_LOSS) | (choices > design.position)
        self._chosen = np.nonzero(is_new)
        self._pipe, self._positions = self._chosen[1], choices[self._chosen]
        self._areas = (bore_area(bores) - bore_area(problem.bores(design.position)))[self._chosen]
        costs = (problem.costs(choices) - problem.costs(design.position))[self._chosen]
        parts = _COST_PARTS / max(design.cost, problem.scale / 10)
        self._shares = self._add_columns(costs * parts, 0.0, 1.0)
        # With the present cost in the objective, HiGHS's relative gap is one of the whole cost.
        self._add_columns(np.full(1, design.cost * parts), 1.0, 1.0)
        # A pipe must move if its present position is not among its choices.
        must_move = ~(choices == design.position).any(axis=0) & is_new.any(axis=0)
        self._put(
            self._add_rows(np.where(must_move, 1.0, -np.inf), 1.0)[self._pipe], self._shares, 1.0
        )
        for loading, solved, each in zip(problem.loadings, design.solved, responses, strict=True):
            self._add_case(loading, *solved, each)

    def limit_changes(self, is_counted: Floats, most: int) -> None:
        """Let only so many of the counted pipes change, since their effects do not quite add up."""
        self._put(self._add_rows(np.full(1, -np.inf), most), self._shares, is_counted[self._pipe])

    def solve(
        self,
        seconds: float,
        *,
        is_whole: bool,
        gap: float = 0.0,
        nodes: int | None = None,
        is_strict: bool = False,
    ) -> Step:
        """Find the cheapest shares. Unless it `is_strict`, a limit may be missed at a price."""
        if not len(self._shares):
            return Step(self._design.position, False)
        cost, least, most = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        lower, upper = map(np.concatenate, zip(*self._rows, strict=True))
        if is_strict:
            most[np.concatenate(self._slacks)] = 0.0
        matrix = coo_matrix((values, (rows, columns)), shape=(len(lower), len(cost)))
        result = _quiet_milp(
            cost,
            integrality=(np.arange(len(cost)) < len(self._shares)) * is_whole,
            bounds=Bounds(least, most),
            constraints=LinearConstraint(matrix, lower, upper),
            options={"time_limit": max(seconds, 1e-3), "mip_rel_gap": gap, "node_limit": nodes},
        )
        is_cut_short = "time limit" in result.message.lower()
        if result.x is None:
            return Step(None, is_cut_short)
        position, shares = self._design.position, result.x[self._shares]
        moves = (shares.round() if is_whole else shares) * (self._positions - position[self._pipe])
        position = position + np.bincount(self._pipe, moves, len(position))
        return Step(np.clip(position.round(6), 0.0, self._problem.last), is_cut_short)

    def _add_case(
        self, loading: Loading, network: Network, solution: Solution, response: Response
    ) -> None:
        problem, links, fall = self._problem, response.links, response.fall.tocoo()
        spare = (solution.free_head - network.nodes.required_head)[response.free] - self._margin
        is_held = np.isin(np.arange(len(spare)), response.held)
        rises = self._add_columns(
            np.zeros(len(spare)), np.where(is_held, 0.0, -np.inf), np.where(is_held, 0.0, np.inf)
        )
        slack = self._add_columns(np.full(1, PENALTY * _COST_PARTS), 0.0, np.inf)
        self._slacks.append(slack)
        needy = np.flatnonzero(~np.isnan(spare) & ~is_held)
        rows = self._add_rows(-spare[needy], np.inf)
        self._put(rows, rises[needy], 1.0)
        self._put(rows, slack, 1.0)

        # Along each link, the fall in level follows its tangent and its new size.
        varying = np.flatnonzero((links < 0) | ~loading.has_set_flow[links])
        changes = np.full(len(links), -1)
        changes[varying] = self._add_columns(np.zeros(len(varying)), -np.inf, np.inf)
        scale = np.ones(len(links))
        scale[varying] = 1 / np.maximum(response.gradient[varying] * _LITRE, 1.0)
        rows = self._add_rows(np.zeros(len(links)), 0.0)
        self._put(rows[fall.row], rises[fall.col], fall.data * scale[fall.row])
        self._put(rows[varying], changes[varying], -(response.gradient * _LITRE * scale)[varying])
        place = np.full(len(network.start), -1)
        place[links[links >= 0]] = np.flatnonzero(links >= 0)
        own = place[problem.pipes[self._pipe]]
        is_open = own >= 0
        added = response.added[self._chosen] * scale[own]
        self._put(rows[own[is_open]], self._shares[is_open], -added[is_open])

        # At each node the changes of flow cancel. A valve that holds a node passes what it must.
        moving, holding = changes[fall.row] >= 0, response.holding.tocoo()
        nodes, at = np.unique(np.append(fall.col[moving], holding.col), return_inverse=True)
        passed = self._add_columns(np.zeros(holding.shape[0]), -np.inf, np.inf)
        self._put(
            self._add_rows(np.zeros(len(nodes)), 0.0)[at],
            np.append(changes[fall.row[moving]], passed[holding.row]),
            np.append(fall.data[moving], holding.data),
        )
        if np.isfinite(problem.maximum_velocity):
            pipes = varying[(links[varying] >= 0) & (links[varying] < len(network.pipes))]
            self._limit_velocities(network, solution, links[pipes], changes[pipes])

    def _limit_velocities(
        self, network: Network, solution: Solution, pipes: Indices, changes: Indices
    ) -> None:
        """Each flow, in its present direction, stays within its area times the limit."""
        limit = self._problem.maximum_velocity * (1 - self._margin / VELOCITY_WEIGHT)
        flow, capacity = solution.flow[pipes], limit * bore_area(network.bore[pipes])
        slack = self._add_columns(np.full(1, PENALTY * _COST_PARTS * VELOCITY_WEIGHT), 0.0, np.inf)
        self._slacks.append(slack)
        rows = self._add_rows(np.full(len(pipes), -np.inf), (capacity - np.abs(flow)) / _LITRE)
        self._put(rows, changes, np.sign(flow))
        self._put(rows, slack, -capacity / _LITRE)
        row_of = np.full(len(network.pipes), -1)
        row_of[pipes] = rows
        own = row_of[self._problem.pipes[self._pipe]]
        self._put(own[own >= 0], self._shares[own >= 0], -limit * self._areas[own >= 0] / _LITRE)

    def _add_columns(self, cost: Floats, least: Numbers, most: Numbers) -> Indices:
        return _extend(self._columns, cost, least, most)

    def _add_rows(self, lower: Floats, upper: Numbers) -> Indices:
        return _extend(self._rows, lower, upper)

    def _put(self, rows: Indices, columns: Indices, values: Numbers) -> None:
        self._entries.append(list(np.broadcast_arrays(rows, columns, values)))


def _quiet_milp(cost: Floats, **arguments: object) -> Any:
    """HiGHS prints a stray line now and then, which would spoil the JSON on standard output."""
    try:
        output = os.dup(1)
    except OSError:  # A windowed Python has none.
        return milp(cost, **arguments)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        return milp(cost, **arguments)
    finally:
        _C_LIBRARY.fflush(None)
        os.dup2(output, 1)
        os.close(output)


def _extend(blocks: list[list[Floats]], *values: Numbers) -> Indices:
    """Add a block of rows or columns, and give their numbers."""
    first = sum(len(block[0]) for block in blocks)
    blocks.append(list(np.broadcast_arrays(*values)))
    return first + np.arange(len(blocks[-1][0]))
