"""Slopes for pipes of known sizes: first each as high as it can lie, then to meet at the joints.

The pipes are taken one by one, so this works on plain floats, and reads the depth of the water
from a table that is made for all pipes at once.
"""

import math
from bisect import bisect
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhydro.design.sewers.model import SewerNetwork
from xlhydro.design.sewers.profile import SLOPE_STEP
from xlhydro.design.sewers.sized_pipes import SizedPipes
from xlhydro.design.sewers.slope_ranges import SlopeRanges
from xlhydro.hydraulics.arrays import Floats

ROUND_OFF = 1e-9

_TABLE_POINTS = 40
_LEAST_SHARE_OF_FILL = 0.15


class Laid(NamedTuple):
    """A pipe's slope, its two inverts, and the depth of its water."""

    slope: float
    start: float
    end: float
    water: float


@dataclass(slots=True)
class Run:
    """One pipe in one size.

    Attributes
    ----------
    least, most : its slopes.
    top_start, top_end : the highest inverts that have their cover.
    fixed : the typed invert at its start, or NaN.
    log_slopes, waters : the depth of its water, from the least slope up.
    """

    bore: float
    length: float
    least: float
    most: float
    top_start: float
    top_end: float
    fixed: float
    log_slopes: list[float]
    waters: list[float]

    def water(self, slope: float) -> float:
        """The depth of the water at a slope."""
        if slope <= self.least:
            return self.waters[0]
        x, xs, ys = math.log(slope), self.log_slopes, self.waters
        at = bisect(xs, x, 1)
        if at == len(xs):
            return ys[-1]
        return ys[at - 1] + (ys[at] - ys[at - 1]) * (x - xs[at - 1]) / (xs[at] - xs[at - 1])

    def lay(self, invert: float, surface: float) -> Laid:
        """The highest line that starts with its invert and its water no higher than these."""
        is_free = math.isnan(self.fixed)
        start = min(invert, self.top_start) if is_free else self.fixed
        while True:
            slope = (start - self.top_end) / self.length
            if slope <= self.least:
                slope = self.least
            else:
                slope = min(math.ceil(slope / SLOPE_STEP - 1e-6) * SLOPE_STEP, self.most)
            water = self.water(slope)
            if not is_free or start + water <= surface + ROUND_OFF:
                break
            # A lower start flattens the pipe, which deepens its water again.
            start = surface - water
        fall = slope * self.length
        if is_free and start - fall > self.top_end:
            # The ground falls faster than the pipe may, so it starts below a drop.
            start = self.top_end + fall
        return Laid(slope, start, start - fall, water)

    def lay_at(self, slope: float, invert: float, surface: float) -> Laid:
        """The same at a given slope."""
        water, fall, start = self.water(slope), slope * self.length, self.fixed
        if math.isnan(start):
            start = min(invert, surface - water, self.top_start, self.top_end + fall)
        return Laid(slope, start, start - fall, water)


def make_runs(
    sized: SizedPipes, ranges: SlopeRanges, flow: Floats, points: int = _TABLE_POINTS
) -> list[Run]:
    """A run for each row, with so many `points` in its table."""
    pipes, manholes = sized.network.pipes, sized.network.manholes
    start, end = pipes.start[sized.pipe], pipes.end[sized.pipe]
    flow = flow[sized.pipe]
    fullest = sized.run(flow, ranges.least)[0]
    # The depth changes fastest in a nearly full pipe, so the points are closest there.
    shares = _LEAST_SHARE_OF_FILL ** (np.linspace(0, 1, points) ** 1.5)
    steeper = (sized.slope(flow, np.where(flow > 0, fullest, 1.0) * share) for share in shares[1:])
    with np.errstate(all="ignore"):
        slopes = np.fmax.accumulate([ranges.least, *steeper])
    columns = (
        *(sized.bore, pipes.length[sized.pipe], ranges.least, ranges.most),
        manholes.ground[start] - sized.covers[0] - sized.bore,
        manholes.ground[end] - sized.covers[1] - sized.bore,
        manholes.invert[start],
        np.log(slopes).T,
        np.outer(fullest * sized.bore, shares),
    )
    return [Run(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def lay_pipes(network: SewerNetwork, runs: list[Run]) -> Floats:
    """Each pipe's slope."""
    tree, manholes, pipes = network.tree, network.manholes, network.pipes
    is_pumped = manholes.is_pumped[pipes.start].tolist()
    laid: dict[int, Laid] = {}
    ceilings: dict[int, tuple[float, float]] = {}
    for pipe in tree.order:
        invert = surface = math.inf
        for feeder in () if is_pumped[pipe] else tree.feeders[pipe]:
            line = laid[feeder]
            invert = min(invert, line.end, line.end + runs[feeder].bore - runs[pipe].bore)
            surface = min(surface, line.end + line.water)
        ceilings[pipe] = invert, surface
        laid[pipe] = runs[pipe].lay(invert, surface)

    fixed_ends = manholes.invert[pipes.end].tolist()
    for pipe in reversed(tree.order):
        below, is_fixed = tree.below[pipe], not math.isnan(fixed_ends[pipe])
        if below is None and is_fixed:
            joint = _Joint(fixed_ends[pipe], -math.inf)
        elif below is not None and not is_pumped[below]:
            line, wider = laid[below], max(0.0, runs[below].bore - runs[pipe].bore)
            joint = _Joint(line.start + wider, line.start + line.water)
        else:
            continue
        if is_fixed or joint.gap(laid[pipe]) < network.rules.least_drop:
            laid[pipe] = _steepened(runs[pipe], laid[pipe], ceilings[pipe], joint, exact=is_fixed)
    slopes = np.round([laid[pipe].slope for pipe in range(len(runs))], 12)
    return np.where(np.isnan(pipes.slope), slopes, pipes.slope)


class _Joint(NamedTuple):
    """The lowest invert and water surface with which a pipe may end."""

    invert: float
    surface: float

    def gap(self, line: Laid) -> float:
        return min(line.end - self.invert, line.end + line.water - self.surface)


def _steepened(
    run: Run, line: Laid, ceiling: tuple[float, float], joint: _Joint, *, exact: bool
) -> Laid:
    """The line that meets the joint, or the old one if none may be so steep.

    Its slope is in whole steps unless it is to be `exact`, to meet a typed level.
    """
    step = ROUND_OFF if exact else SLOPE_STEP
    gap = joint.gap(line)
    if gap < step * run.length or joint.gap(run.lay_at(run.most, *ceiling)) > 0:
        return line
    # Steeper means shallower water, which may let the start rise, but by no more than its depth.
    steepest = min(run.most, line.slope + (gap + line.water) / run.length)
    low, high = 0, math.ceil((steepest - line.slope) / step) + 1
    while high - low > 1:
        middle = (low + high) // 2
        is_above = joint.gap(run.lay_at(line.slope + middle * step, *ceiling)) >= 0
        low, high = (middle, high) if is_above else (low, middle)
    return run.lay_at(min(line.slope + low * step, run.most), *ceiling)
