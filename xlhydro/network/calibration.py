"""Calibration: the factor on the Ks of each group of pipes that best explains the gauges.

It is least squares, weighted by the accuracy of the gauges. The derivatives come from the solver's
matrix, so one trial costs little more than one solve of each case.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.network.equations import Snapshot
from xlhydro.network.model import Network, Unsolvable
from xlhydro.network.operation import Control, settle_controls
from xlhydro.network.outflows import DemandLaw, with_leaks, with_outlets
from xlhydro.network.steady import solve_afresh, ways_open

LEAST_FACTOR, GREATEST_FACTOR = 0.05, 20.0
# A factor is determined if its standard error is at most this share of it.
GREATEST_ERROR = 0.25
# The fit misses a reading if it is off by more than this many times the reading's accuracy.
GREATEST_MISS = 3.0
# Before any reading, each factor is taken as 1 with this standard error. That is too weak to move
# a factor that the gauges determine, but it gives the others a finite, large error.
_PRIOR_ERROR = 10.0
# Two groups act together if the errors of their factors correlate by more than this.
_TOGETHER = 0.3
# A well-gauged network needs about ten trials, and one with many undetermined groups up to eighty.
_MOST_TRIALS = 200


@dataclass(frozen=True)
class GaugedCase:
    """A case as it stood while gauges were read."""

    network: Network
    law: DemandLaw
    controls: Sequence[Control] = ()


@dataclass(frozen=True)
class Gauges:
    """Readings of levels [m] at nodes and of flows [m3/s] in links.

    Attributes
    ----------
    case, element
        The position of each reading's case, and of its node or its link.
    accuracy
        The standard error of each reading, in the unit of its `value`.
    """

    case: Indices
    element: Indices
    is_flow: Mask
    value: Floats
    accuracy: Floats

    def __len__(self) -> int:
        return len(self.value)


@dataclass(frozen=True)
class Calibration:
    """The fitted factors, and how well the gauges determine them.

    Attributes
    ----------
    factor, error
        Each group's factor on Ks, and its standard error as a share of it. Both are NaN unless the
        group's outcome is "determined".
    outcomes
        For each group: "determined"; "unseen" if it has too little effect on the gauges; "together"
        if its effect cannot be told from that of its `partners`; "beyond_range" if the fit ends at
        a limit; "misfit" if the gauges would determine it, but the fit is too far from their
        readings; or "unsettled" if the fit did not converge.
    before, after
        What each gauge would read with the given Ks, and with the fitted Ks of all groups.
    is_missed
        The readings that the fit misses.
    scatter
        How many times the misses exceed the gauges' accuracy, as a root mean square. It is NaN if
        there are no more readings than the fit needs.
    """

    factor: Floats
    error: Floats
    outcomes: list[str]
    partners: list[list[int]]
    before: Floats
    after: Floats
    is_missed: Mask
    scatter: float


def calibrate(cases: Sequence[GaugedCase], gauges: Gauges, groups: Sequence[Mask]) -> Calibration:
    """Fit one factor on Ks for each group of pipes.

    Parameters
    ----------
    cases
        The cases that `gauges` refer to. Each must have a solution as it is given.
    gauges
        The readings. Each head must be read at a node that a fixed level feeds.
    groups
        The pipes of each group. A pipe in no group keeps its Ks.
    """
    from scipy.optimize import least_squares

    model, start = _Model(cases, gauges, groups), np.ones(len(groups))
    before = model.readings(start)
    prior = np.eye(len(groups)) / _PRIOR_ERROR

    def misses(factor: Floats) -> Floats:
        of_gauges = (model.readings(factor) - gauges.value) / gauges.accuracy
        return np.append(of_gauges, prior @ (factor - 1))

    def derivatives(factor: Floats) -> Floats:
        return np.vstack([model.derivatives(factor) / gauges.accuracy[:, None], prior])

    bounds = LEAST_FACTOR, GREATEST_FACTOR
    fit = least_squares(
        misses, start, derivatives, bounds, ftol=1e-6, xtol=1e-6, max_nfev=_MOST_TRIALS
    )
    factor, effects, miss = fit.x, fit.jac[: len(gauges)], fit.fun[: len(gauges)]

    # A group that the gauges do not feel uses up no reading.
    used = np.trace(_covariance(effects) @ effects.T @ effects)
    spare = len(gauges) - used
    scatter = float(np.sqrt(miss @ miss / spare)) if spare > 0.5 else np.nan
    outcomes, partners = _judge(factor, effects)
    # Misses beyond the stated accuracy show that the gauges or the model are worse than stated.
    error = np.sqrt(np.diag(_covariance(effects / np.fmax(scatter, 1.0)))) / factor
    is_missed = np.abs(miss) > GREATEST_MISS
    # A wrong unit or a closed valve spoils most readings, and no standard error covers that.
    is_spoilt = is_missed.mean() > 0.5
    for group, outcome in enumerate(outcomes):
        if outcome == "determined" and (is_spoilt or error[group] > GREATEST_ERROR):
            outcomes[group] = "misfit"
    if not fit.success:
        outcomes = ["unsettled"] * len(groups)
    is_determined = np.array(outcomes) == "determined"
    return Calibration(
        factor=np.where(is_determined, factor, np.nan),
        error=np.where(is_determined, error, np.nan),
        outcomes=outcomes,
        partners=partners,
        before=before,
        after=gauges.value + miss * gauges.accuracy,
        is_missed=is_missed,
        scatter=scatter,
    )


def _covariance(effects: Floats) -> Floats:
    """The covariance of the factors, from the effect of each on each gauge, in accuracies."""
    information = effects.T @ effects + np.eye(effects.shape[1]) / _PRIOR_ERROR**2
    return np.linalg.inv(information).astype(np.float64)


def _judge(factor: Floats, effects: Floats) -> tuple[list[str], list[list[int]]]:
    """Each group's outcome and its partners, if the gauges are as accurate as stated."""
    covariance = _covariance(effects)
    deviation = np.sqrt(np.diag(covariance))
    correlation = np.abs(covariance) / np.outer(deviation, deviation)
    np.fill_diagonal(correlation, 0.0)
    is_at_limit = (factor < 1.01 * LEAST_FACTOR) | (factor > 0.99 * GREATEST_FACTOR)
    # At a limit the factor says nothing of the group, so its error is compared with 1.
    allowed = GREATEST_ERROR * np.where(is_at_limit, np.maximum(factor, 1.0), factor)
    is_felt = np.linalg.norm(effects, axis=0) * allowed >= 1
    outcomes: list[str] = []
    partners: list[list[int]] = [[] for _ in factor]
    for group, others in enumerate(correlation):
        if deviation[group] <= allowed[group]:
            outcomes.append("beyond_range" if is_at_limit[group] else "determined")
        elif is_felt[group]:
            outcomes.append("together")
            partners[group] = np.flatnonzero(others >= min(_TOGETHER, others.max())).tolist()
        else:
            outcomes.append("unseen")
    return outcomes, partners


class _Model:
    """What the gauges would read with any factors. It keeps the solutions of the last factors."""

    def __init__(self, cases: Sequence[GaugedCase], gauges: Gauges, groups: Sequence[Mask]) -> None:
        self._cases, self._gauges, self._groups = cases, gauges, np.array(groups)
        self._factor: Floats | None = None
        self._solved: list[Snapshot] = []

    def readings(self, factor: Floats) -> Floats:
        """The readings. NaN, where there is no solution, makes the search take a shorter step."""
        readings = np.full(len(self._gauges), np.nan)
        try:
            solved = self._solve(factor)
        except Unsolvable:
            return readings
        for case, snapshot in enumerate(solved):
            self._read(case, snapshot.level, snapshot.flow, readings)
        return readings

    def derivatives(self, factor: Floats) -> Floats:
        """The change of each reading with each factor, by gauge and group."""
        derivatives = np.zeros((len(self._gauges), len(factor)))
        for case, snapshot in enumerate(self._solve(factor)):
            links, flow = snapshot.links, np.zeros(len(snapshot.flow))
            pipes = links.active[: links.first_device]
            slope = links.pipe_losses.friction_slope(snapshot.flow[pipes])
            friction = slope * self._cases[case].network.pipes.length[pipes]
            for group, members in enumerate(self._groups):
                added = np.zeros(len(links.start))
                added[: len(pipes)] = friction * members[pipes] / factor[group]
                rise, step = snapshot.solver.loss_response(added)
                flow[links.active] = step[: len(links.active)]
                self._read(case, rise, flow, derivatives[:, group])
        return derivatives

    def _read(self, case: int, level: Floats, flow: Floats, readings: Floats) -> None:
        gauges = self._gauges
        for is_kind, values in ((gauges.is_flow, flow), (~gauges.is_flow, level)):
            own = is_kind & (gauges.case == case)
            readings[own] = values[gauges.element[own]]

    def _solve(self, factor: Floats) -> list[Snapshot]:
        if self._factor is None or not np.array_equal(factor, self._factor):
            of_pipes = 1 + (factor - 1) @ self._groups
            self._solved = [_solve_case(case, of_pipes) for case in self._cases]
            self._factor = factor.copy()
        return self._solved


def _solve_case(case: GaugedCase, factor: Floats) -> Snapshot:
    def solve(network: Network) -> Snapshot:
        network = with_leaks(with_outlets(network, case.law))
        return solve_afresh(network, ways_open(network))

    pipes = case.network.pipes
    rougher = replace(pipes, resistance_factor=pipes.resistance_factor * factor)
    return settle_controls(replace(case.network, pipes=rougher), case.controls, solve)[1]
