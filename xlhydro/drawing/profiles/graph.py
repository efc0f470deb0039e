"""The lines of a profile above its band, with manholes, callouts and the scale of levels."""

import itertools
import math
from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from xlhydro.drawing import pens, symbols
from xlhydro.drawing.geometry import (
    Blanking,
    Box,
    Item,
    Line,
    Pen,
    Point,
    Text,
    arc,
    moved,
    stroke,
)
from xlhydro.drawing.lettering import LEADING, NORMAL, SMALL, widest, wrap
from xlhydro.drawing.profiles.band import HEAD_WIDTH, LEAD
from xlhydro.drawing.profiles.model import Crossed, Profile, Station, Trace
from xlhydro.drawing.scales import ratio
from xlhydro.locale import Locale

# Where ordinates are too close for their figures, they bend apart in a strip under the datum.
_FAN_HEIGHT = 5.0
_LONGEST_CALLOUT, _SHAFT_WIDTH, _HIGH_STEP = 38.0, 2.4, 15.0
_LONGEST_HORIZONTAL, _TICK = 65.0, 4.0
_CALLOUT_PITCH = LEADING * SMALL + 0.3


def callout_lines(station: Station, room: float = _LONGEST_CALLOUT) -> list[tuple[str, Pen]]:
    """What is written over a station."""
    return [
        (line, pen)
        for texts, pen in ((station.remarks, pens.CALLOUT), (station.failures, pens.FAILED))
        for text in texts
        for line in wrap(text, room, SMALL)
    ]


def callout_width(station: Station) -> float:
    """The paper that a station's callout needs across, if it is written upward."""
    return len(callout_lines(station)) * _CALLOUT_PITCH + 2


class Graph:
    """A profile at two scales, standing on the origin, which is the band's upper left corner.

    `places` are where the stations truly are, and `columns` where the band has them.
    """

    def __init__(
        self,
        profile: Profile,
        places: Sequence[float],
        columns: Sequence[float],
        scales: tuple[float, float],
        locale: Locale,
    ) -> None:
        self._places, self._scale = places, scales[1]
        levels = np.concatenate(
            [
                *(trace.levels.ravel() for trace in profile.traces),
                *(station.shaft or () for station in profile.stations),
                [crossing.level for crossing in profile.crossings],
            ]
        )
        levels = levels[np.isfinite(levels)] if np.isfinite(levels).any() else np.zeros(1)
        # The staff is marked in whole metres or whole yards, about 10 mm apart.
        shown = locale.convert(1.0, "m")
        self._pitch = 10 * round(shown) / shown
        self._step = self._pitch * self._scale
        self._datum = self._step * math.floor(levels.min() / self._step - 0.55)
        is_fanned = not np.allclose(places, columns)
        self._base = _FAN_HEIGHT if is_fanned else 0.0
        self.items: list[Item] = []
        marks = max(2, math.ceil((levels.max() - self._datum) / self._step))
        self.height = self._base + self._pitch * marks + 2

        self._tops = tops = self._highest(profile.traces)
        self._add_staff(scales, locale)
        if is_fanned:
            self.items.append(
                stroke(pens.BAND_RULING, (HEAD_WIDTH, self._base), (places[-1] + LEAD, self._base))
            )
        for x, column, top in zip(places, columns, tops, strict=True):
            self.items.append(stroke(pens.ORDINATE, (column, 0), (x, self._base), (x, top)))
        for trace in profile.traces:
            self.items += [Line(tuple(run), trace.pen) for run in self._runs(trace)]
        for station, x in zip(profile.stations, places, strict=True):
            self._add_structures(station, x)
        distances = [station.distance for station in profile.stations]
        callouts = list(zip(profile.stations, places, tops, columns, strict=True))

        def add_between(callout: Station) -> Point:
            x, top, column = (
                float(np.interp(callout.distance, distances, each))
                for each in (places, tops, columns)
            )
            callouts.append((callout, x, top, column))
            return x, top

        for crossing in profile.crossings:
            self._add_crossing(crossing, add_between(crossing.callout), scales[0])
        for fitting in profile.fittings:
            x, top = add_between(fitting)
            lowest = min(level for _, level in fitting.symbols)
            self.items.append(stroke(pens.CALLOUT, (x, self._y(lowest)), (x, top)))
            self._add_structures(fitting, x)
        stations, xs, heights, claimed = zip(*sorted(callouts, key=itemgetter(1)), strict=True)
        for at, bounds in self._bounds(stations, claimed, heights).items():
            self._add_callout(stations[at], (xs[at], heights[at]), claimed[at], bounds)

    def _add_crossing(self, crossing: Crossed, top: Point, horizontal_scale: float) -> None:
        """A ring or a surface, with a leader up to the highest line."""
        x, y = top[0], self._y(crossing.level)
        pen = pens.FAILED if crossing.callout.failures else pens.EQUIPMENT
        if crossing.diameter:
            half = max(crossing.diameter / self._scale, 1.0) / 2
            across = min(half, max(crossing.diameter / horizontal_scale / 2, 0.35 * _SHAFT_WIDTH))
            ring = tuple((x + across * cos, y + half + half * sin) for cos, sin in arc(1))
            self.items.append(Line(ring, pen, is_closed=True))
            y += 2 * half
        else:
            half = max(crossing.width / horizontal_scale, _TICK) / 2
            self.items.append(stroke(pen._replace(weight=1.0), (x - half, y), (x + half, y)))
        self.items.append(stroke(pens.CALLOUT, (x, y), top))

    def _bounds(
        self, stations: Sequence[Station], columns: Sequence[float], heights: Sequence[float]
    ) -> dict[int, Point]:
        """For each station, the left and right limits of its callout on the paper.

        Each gets the width that it needs, and half of the free space beside it. A station with no
        callout gets no room, unless it is much higher than a neighbour.
        """
        tops = np.pad(heights, 1, "edge")
        is_high = tops[1:-1] - np.minimum(tops[:-2], tops[2:]) > _HIGH_STEP
        claims = [at for at, each in enumerate(stations) if callout_lines(each) or is_high[at]]
        halves = np.array([callout_width(stations[at]) for at in claims]) / 2
        middles = np.clip(
            np.take(columns, claims), HEAD_WIDTH + halves, columns[-1] + LEAD - halves
        )
        borders = ((middles + halves)[:-1] + (middles - halves)[1:]) / 2
        bounds = itertools.pairwise([HEAD_WIDTH + 0.5, *borders.tolist(), columns[-1] + LEAD])
        return dict(zip(claims, bounds, strict=False))

    def _y(self, level: float) -> float:
        return self._base + float(level - self._datum) / self._scale

    def _highest(self, traces: Sequence[Trace]) -> list[float]:
        """The height of the highest line at each station."""
        starts, ends = np.fmax.reduce([trace.levels for trace in traces]).T
        highest = np.fmax(np.append(starts, np.nan), np.append(np.nan, ends))
        return [self._y(level) for level in np.where(np.isnan(highest), self._datum, highest)]

    def _runs(self, trace: Trace) -> list[list[Point]]:
        """The unbroken parts of a line. A step at a station is vertical; a lone point is a tick."""
        runs: list[list[Point]] = [[]]
        for at, pair in enumerate(trace.levels.tolist()):
            for x, level in zip(self._places[at : at + 2], pair, strict=True):
                if math.isnan(level):
                    runs.append([])
                elif (x, self._y(level)) not in runs[-1][-1:]:
                    runs[-1].append((x, self._y(level)))
        ticks = [[(x - _TICK, y), (x + _TICK, y)] for run in runs if len(run) == 1 for x, y in run]
        return [run for run in runs if len(run) > 1] + ticks

    def _add_staff(self, scales: tuple[float, float], locale: Locale) -> None:
        """The levelling staff, the scales and the datum."""
        pen, count = pens.BAND_RULING, int((self.height - self._base) // self._pitch)
        for mark in range(count + 1):
            y = self._base + self._pitch * mark
            if mark < count:
                corners = Box(HEAD_WIDTH - 1.5, y, 1.5, self._pitch).corners
                self.items.append(Line(corners, pen, is_closed=True, is_filled=mark % 2 == 0))
            if mark:
                level = f"{locale.convert(self._datum + mark * self._step, 'm'):.0f}"
                self.items.append(
                    Text((HEAD_WIDTH - 2.5, y - 1), level, SMALL, pens.BAND_LABEL, "right")
                )
        lines = (
            locale.text("drawing", "datum", level=locale.convert(float(self._datum), "m")),
            locale.text("drawing", "vertical", scale=ratio(scales[1])),
            locale.text("drawing", "horizontal", scale=ratio(scales[0])),
        )
        for y, line in zip((1.8, 9.0, 13.5), lines, strict=True):
            height = NORMAL if widest(lines[1:]) < HEAD_WIDTH - 11 else SMALL
            self.items.append(Text((1.2, self._base + y), line, height, pens.BAND_LABEL))

    def _add_structures(self, station: Station, x: float) -> None:
        if station.shaft:
            floor, top = map(self._y, station.shaft)
            shaft = Box(x - _SHAFT_WIDTH / 2, floor, _SHAFT_WIDTH, top - floor)
            pen = pens.FAILED if station.failures else pens.MANHOLE
            self.items += [Blanking(shaft.corners, pens.MANHOLE), shaft.outline(pen)]
        for invert, bore in station.inlets:
            # The vertical scale stretches its ring.
            half = max(bore / self._scale, 1.0) / 2
            across, middle = min(half, 0.35 * _SHAFT_WIDTH), self._y(invert) + half
            ring = tuple((x + across * cos, middle + half * sin) for cos, sin in arc(1))
            self.items.append(Line(ring, pens.MANHOLE._replace(weight=0.25), is_closed=True))
        for name, level in station.symbols:
            self.items += moved(symbols.SYMBOLS[name], (x, self._y(level)))

    def _add_callout(
        self, station: Station, foot: Point, column: float, bounds: Sequence[float]
    ) -> None:
        """Write horizontally if the lines fit between the `bounds`, and otherwise vertically."""
        if not (lines := callout_lines(station)):
            return
        room = bounds[1] - bounds[0] - 2
        words = " ".join(station.remarks + station.failures).split()
        level = callout_lines(station, min(room, _LONGEST_HORIZONTAL))
        is_horizontal = widest(words, SMALL) + 4 < room and len(level) <= len(lines) + 2
        lines = level if is_horizontal else lines
        length, depth = widest([line for line, _ in lines], SMALL), len(lines) * _CALLOUT_PITCH
        half = (length + 1 if is_horizontal else depth) / 2
        middle = min(max(column, bounds[0] + half + 0.5), bounds[1] - half - 0.5)
        # The text stands clear of every line that passes under it.
        under = np.clip([*self._places, middle], middle - half, middle + half)
        y = max(float(np.interp(under, self._places, self._tops).max()), foot[1]) + 3
        self.items.append(stroke(pens.CALLOUT, foot, (column, y)))
        self.items.append(stroke(pens.CALLOUT, (middle - half, y), (middle + half, y)))
        for at, (line, pen) in enumerate(lines, start=1):
            if is_horizontal:
                place = middle, y + 1 + depth - at * _CALLOUT_PITCH
                self.items.append(Text(place, line, SMALL, pen, "center"))
            else:
                place = middle - half + (at - 0.5) * _CALLOUT_PITCH + SMALL / 2, y + 1
                self.items.append(Text(place, line, SMALL, pen, angle=90))
        self.height = max(self.height, y + 1 + (depth if is_horizontal else length))
