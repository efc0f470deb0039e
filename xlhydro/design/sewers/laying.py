"""One pipe in one size, and the highest position that it may take.

Pipes are laid one by one, where plain floats are faster than arrays. The water depth is
interpolated in a table, which is calculated for all pipes at once.
"""

import math
from bisect import bisect
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhydro.design.sewers.line_manholes import flights_of
from xlhydro.design.sewers.sized_pipes import SizedPipes
from xlhydro.design.sewers.slope_ranges import SlopeRanges
from xlhydro.hydraulics.arrays import Floats

ROUND_OFF = 1e-9

_TABLE_POINTS = 40
_LEAST_SHARE_OF_FILL = 0.15


class Laid(NamedTuple):
    """A pipe's slope [m/m], its inverts [m] at the start and the end, and its water depth [m]."""

    slope: float
    start: float
    end: float
    water: float

    def lowered(self, height: float) -> "Laid":
        """The same pipe, lower by `height` [m] at both ends."""
        return Laid(self.slope, self.start - height, self.end - height, self.water)


class ForbiddenBand(NamedTuple):
    """At `distance` from a pipe's start, its invert may not lie between two levels. All is in m."""

    distance: float
    low: float
    high: float


@dataclass(slots=True)
class PipeToLay:
    """One pipe in one size, with the bounds on its slope and levels. Lengths are in m.

    Attributes
    ----------
    joint_height : the bore if pipes join crown to crown, or else 0.
    least, most : the least and the greatest slope [m/m].
    top_start, top_end : the highest inverts that keep the least cover.
    fixed : the typed invert at the start, or NaN.
    flights : in how many flights it lies at its greatest slope, with added drops between them.
    log_slopes, waters : a table of the water depth by the logarithm of the slope.
    step : designed slopes are whole multiples of this [m/m].
    water_rise : how far the water may rise into this pipe before the invert must step down.
    bands : the levels that its crossings forbid.
    """

    bore: float
    joint_height: float
    length: float
    least: float
    most: float
    top_start: float
    top_end: float
    fixed: float
    flights: float
    log_slopes: list[float]
    waters: list[float]
    step: float
    water_rise: float
    bands: tuple[ForbiddenBand, ...] = ()

    def water(self, slope: float) -> float:
        """The depth of the water at a slope."""
        if slope <= self.least:
            return self.waters[0]
        x, xs, ys = math.log(slope), self.log_slopes, self.waters
        at = bisect(xs, x, 1)
        if at == len(xs):
            return ys[-1]
        return ys[at - 1] + (ys[at] - ys[at - 1]) * (x - xs[at - 1]) / (xs[at] - xs[at - 1])

    def rounded_up(self, slope: float) -> float:
        """The next slope that is a whole number of steps."""
        return math.ceil(slope / self.step - 1e-6) * self.step

    def lay(self, invert: float, surface: float) -> Laid:
        """Lay the pipe as high as it may be.

        At its start, the invert may be no higher than `invert`, and the water no higher than
        `surface`. A typed invert overrides both.
        """
        is_free = math.isnan(self.fixed)
        start = min(invert, self.top_start) if is_free else self.fixed
        allowed = self.water_rise + ROUND_OFF
        while True:
            slope = (start - self.top_end) / self.length
            slope = self.least if slope <= self.least else min(self.rounded_up(slope), self.most)
            water = self.water(slope)
            if not is_free or start + water <= surface + allowed:
                break
            # A lower start flattens the pipe, which deepens its water again.
            start, allowed = surface - water, ROUND_OFF
        laid = self._from(start, slope, water)
        return self._dipped(laid) if self.bands and not is_free else laid

    def lay_at(self, slope: float, invert: float, surface: float) -> Laid:
        """Like `lay`, but at a given slope."""
        water, start = self.water(slope), self.fixed
        if math.isnan(start):
            start = min(invert, self.top_start)
            if start + water > surface + self.water_rise:
                start = surface - water
        return self._from(start, slope, water)

    def blocking_band(self, start: float, slope: float) -> ForbiddenBand | None:
        """A band that the pipe would run through, if there is any."""
        for band in self.bands:
            if band.low + ROUND_OFF < start - slope * band.distance < band.high:
                return band
        return None

    def room_above_bands(self, laid: Laid) -> float:
        """How far [m] the pipe could be lowered before it meets a band that it passes over."""
        gaps = (laid.start - laid.slope * band.distance - band.high for band in self.bands)
        return min((gap for gap in gaps if gap >= 0), default=math.inf)

    def _from(self, start: float, slope: float, water: float) -> Laid:
        """The pipe from `start`, or from a lower level if its cover or a crossing needs that."""
        fall = slope * self.length
        if not math.isnan(self.fixed):
            return Laid(slope, start, start - fall, water)
        if start - fall > self.top_end:
            # The ground is steeper than the pipe may be, so the pipe starts lower, after a drop.
            if self.flights > 1 and slope >= self.most - ROUND_OFF:
                drop = (self.top_start - self.top_end - fall) / self.flights
                return Laid(slope, min(start, self.top_start - drop), self.top_end, water)
            start = self.top_end + fall
        while self.bands and (band := self.blocking_band(start, slope)):
            start = band.low + slope * band.distance
        return Laid(slope, start, start - fall, water)

    def _dipped(self, laid: Laid) -> Laid:
        """Take a pipe with a typed start under its crossings by a steeper slope, if it can be."""
        slope = laid.slope
        while band := self.blocking_band(laid.start, slope):
            needed = (laid.start - band.low) / max(band.distance, ROUND_OFF)
            slope = max(self.rounded_up(needed), slope + self.step)
            if slope > self.most:
                return laid
        return self._from(laid.start, slope, self.water(slope))


def pipes_to_lay(
    sized: SizedPipes, ranges: SlopeRanges, flow: Floats, points: int = _TABLE_POINTS
) -> list[PipeToLay]:
    """Prepare each row of `sized` for its `flow` [m3/s], with a table of `points` water depths."""
    network = sized.network
    pipes, rules = network.pipes, network.rules
    flow = flow[sized.pipe]
    fullest = sized.run(flow, ranges.least)[0]
    # The depth changes fastest in a nearly full pipe, so the points are closest there.
    shares = _LEAST_SHARE_OF_FILL ** (np.linspace(0, 1, points) ** 1.5)
    steeper = (sized.slope(flow, np.where(flow > 0, fullest, 1.0) * share) for share in shares[1:])
    with np.errstate(all="ignore"):
        log_slopes = np.log(np.fmax.accumulate([ranges.least, *steeper]))
    columns = (
        sized.bore,
        sized.joint_height,
        pipes.length[sized.pipe],
        ranges.least,
        ranges.most,
        *sized.highest_invert,
        network.manholes.invert[pipes.start[sized.pipe]],
        flights_of(sized, ranges.most)[0],
        log_slopes.T,
        np.outer(fullest * sized.bore, shares),
    )
    given = rules.grade_step, rules.allowed_rise
    rows = zip(*(column.tolist() for column in columns), strict=True)
    prepared = [PipeToLay(*row, *given) for row in rows]  # type: ignore[call-arg]
    for crossing in network.crossings:
        for row in range(*np.searchsorted(sized.pipe, [crossing.pipe, crossing.pipe + 1])):
            prepared[row].bands += (
                ForbiddenBand(crossing.distance, *crossing.forbidden(sized.sizes[row])),
            )
    return prepared
