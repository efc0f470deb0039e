"""The pump schedule (section 2.3), as the share of the maximum day that is pumped in each hour.

In a proposal each stage starts and stops once a day, a higher one runs within the hours of the
one below it, and the highest covers the peak hour.
"""

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.demand import Demand
from xlhydro.design.town.model import HOURS, Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics.arrays import Floats, Indices, Mask

# Rates typed to 0.01 % miss a whole day by no more than this.
_TYPING_ROUND_OFF = HOURS * 0.00005
_REWEIGHTINGS = 600


def pump_schedule(town: Town, demand: Demand, choices: Choices) -> Floats:
    """The share of the day's water that is pumped in each hour, as typed or as proposed.

    With a tower, the proposal needs the smallest tank. With no tower, it covers each hour's demand.
    """
    if town.is_village:
        usual = 1.0
    elif town.population > choices.norms.middle("large_town"):
        usual = 3.0
    else:
        usual = 2.0
    stages, shares = int(choices.take("stages", usual)), demand.hourly / demand.hourly.sum()
    best = covering_schedule if town.tower is None else least_tank_schedule
    pumped = choices.take_all("pumping", "schedule", best(shares, stages))
    if town.tower is None:
        for hour in np.flatnonzero(pumped < shares - _TYPING_ROUND_OFF / HOURS).tolist():
            details = {"value": pumped[hour], "least": shares[hour]}
            choices.report(
                "error", "stage_too_low", InputRef("pumping", "schedule", hour), **details
            )
    elif abs(pumped.sum() - 1) > _TYPING_ROUND_OFF:
        choices.report("error", "schedule_sum", InputRef("pumping", "schedule"), value=pumped.sum())
    return pumped


def least_tank_schedule(shares: Floats, stages: int) -> Floats:
    """The schedule of up to three `stages` that needs the least regulating volume.

    >>> least_tank_schedule(np.repeat([0.02, 0.06, 0.045], 8), 3).round(4)[[0, 8, 16]]
    array([0.02 , 0.06 , 0.045])
    """
    windows = _windows(int(np.argmax(shares)))
    if stages == 1:
        runs = np.vstack([np.ones(HOURS, dtype=bool), windows])
        schedules: Floats = runs / runs.sum(axis=1, keepdims=True)
    else:
        steps = windows[_nested(windows, stages - 1)].astype(np.float64)
        steps -= steps.mean(axis=2, keepdims=True)
        fewer = least_tank_schedule(shares, stages - 1)
        schedules = np.vstack(
            [fewer, _best_rates(steps, shares, float(_regulating_shares(fewer, shares)))]
        )
    best: Floats = schedules[np.argmin(_regulating_shares(schedules, shares).round(9))]
    return best


def covering_schedule(shares: Floats, stages: int) -> Floats:
    """The schedule of `stages` that covers every hour's demand with the least surplus."""
    if stages == 1:
        return np.full(HOURS, shares.max())
    windows = _windows(int(np.argmax(shares)))
    stage = windows[_nested(windows, stages - 1)].sum(axis=1)
    schedules = np.zeros(stage.shape)
    for number in range(stages):
        greatest = np.where(stage <= number, shares, 0.0).max(axis=1, keepdims=True)
        schedules += np.where(stage == number, greatest, 0.0)
    best: Floats = schedules[np.argmin(schedules.sum(axis=1))]
    return best


def _windows(peak_hour: int) -> Mask:
    """Every run of consecutive hours that includes the peak hour and is shorter than a day."""
    after_peak = (np.arange(HOURS) - peak_hour) % HOURS
    spans = [(lead, length) for length in range(1, HOURS) for lead in range(length)]
    return np.array([(after_peak + lead) % HOURS < length for lead, length in spans])


def _nested(windows: Mask, count: int) -> Indices:
    """Every window, or every pair of which the second lies inside the first."""
    if count == 1:
        return np.arange(len(windows))[:, None]
    sticks_out = ~windows @ windows.T
    return np.argwhere(~sticks_out & ~np.eye(len(windows), dtype=bool))


def _regulating_shares(schedules: Floats, shares: Floats) -> Floats:
    """The regulating volume that each schedule needs, as a share of the day's water."""
    ranges: Floats = np.ptp(np.cumsum(schedules - shares, axis=-1), axis=-1)
    return ranges


def _best_rates(steps: Floats, shares: Floats, to_beat: float) -> Floats:
    """The schedule that needs the least regulating volume, among all the candidates.

    A candidate is a set of `steps`: the hours in which each higher stage runs. The heights of its
    steps are a minimax fit of the tank's balance. All candidates are fitted at once by Lawson's
    (1961) reweighted least squares. The residual is a lower bound on the volume, so a candidate is
    dropped once its residual reaches `to_beat`.
    """
    terms = np.concatenate([steps.cumsum(axis=2), np.ones((len(steps), 1, HOURS))], axis=1)
    target = np.cumsum(shares - 1 / HOURS)
    weights, best = np.full((len(steps), HOURS), 1 / HOURS), np.full(HOURS, 1 / HOURS)
    for _ in range(_REWEIGHTINGS):
        weighted = terms * weights[:, None]
        normal = weighted @ terms.transpose(0, 2, 1) + 1e-14 * np.eye(terms.shape[1])
        heights = np.linalg.solve(normal, (weighted @ target)[..., None])
        misses = (heights * terms).sum(axis=1) - target
        schedules = 1 / HOURS + (heights[:, :-1] * steps).sum(axis=1)
        is_sound = (heights[:, :-1, 0] >= 0).all(axis=1) & (schedules >= 0).all(axis=1)
        ranges = np.where(is_sound, np.ptp(misses, axis=1), np.inf)
        if ranges.min() < to_beat:
            to_beat, best = ranges.min(), schedules[np.argmin(ranges)]
        kept = 2 * np.sqrt((weights * misses**2).sum(axis=1)) < to_beat - 1e-7
        if not kept.any():
            break
        weights = (weights * np.abs(misses))[kept] + 1e-14
        weights /= weights.sum(axis=1, keepdims=True)
        terms, steps = terms[kept], steps[kept]
    return best
