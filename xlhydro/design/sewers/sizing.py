"""The cheapest sizes over the whole tree, by dynamic programming from the heads down.

A small pipe is cheap but steep, and its depth is paid for by every pipe below it. So each pipe
keeps the few ways of reaching its end that no other way beats in size, level and cost together,
and the choice among them is made at the outfall. Costs are in cubic metres of trench.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from xlhydro.design.sewers.laying import ROUND_OFF, Laid, Run, make_runs
from xlhydro.design.sewers.model import SewerNetwork
from xlhydro.design.sewers.profile import trench_volume
from xlhydro.design.sewers.sized_pipes import SizedPipes, allowed_sizes
from xlhydro.design.sewers.slope_ranges import FlowBand, slope_ranges
from xlhydro.norms.catalogues import PipeSize

# No saving pays for passing the depth limit, and no depth for breaking the code.
_TOO_DEEP, _BREACH = 1e5, 1e12
_WAYS_A_SIZE = 4
_MOST_STARTS = 12
_TABLE_POINTS = 7

_Item = TypeVar("_Item")


class _Choice(NamedTuple):
    """A size that a pipe may take, and what is charged for the limits that it breaks."""

    size: PipeSize
    run: Run
    fine: float


class _Way(NamedTuple):
    """A way to lay a pipe and all above it, with its levels at the end.

    Lowering that end by x costs x (a + b x), where `steepening` is a and b. `above` is a way for
    each feeder.
    """

    cost: float
    bore: float
    invert: float
    surface: float
    steepening: tuple[float, float]
    size: PipeSize
    above: tuple["_Way", ...]

    def lowered(self, height: float) -> float:
        """The cost with the end so much lower."""
        return self.cost + height * (self.steepening[0] + height * self.steepening[1])


def choose_sizes(network: SewerNetwork, band: FlowBand) -> list[PipeSize]:
    """A size for each pipe."""
    tree, choices = network.tree, _choices(network, band)
    ways: dict[int, list[_Way]] = {}
    for pipe in tree.order:
        feeding = [ways.pop(feeder) for feeder in tree.feeders[pipe]]
        ways[pipe] = _ways(network, pipe, choices[pipe], feeding)

    chosen = {
        pipe: _at_outfall(found, float(network.manholes.invert[network.pipes.end[pipe]]))
        for pipe, found in ways.items()
    }
    for pipe in reversed(tree.order):
        chosen.update(zip(tree.feeders[pipe], chosen[pipe].above, strict=True))
    return [chosen[pipe].size for pipe in range(len(choices))]


def _rows(network: SewerNetwork, series: Sequence[Sequence[PipeSize]]) -> SizedPipes:
    pipe = np.repeat(np.arange(len(series)), [len(sizes) for sizes in series])
    return SizedPipes(network, pipe, [size for sizes in series for size in sizes])


def _choices(network: SewerNetwork, band: FlowBand) -> list[list[_Choice]]:
    """Each pipe's sizes from the smallest that serves to the one that may lie flattest."""
    series, tree = allowed_sizes(network), network.tree
    every = _rows(network, series)
    ranges = slope_ranges(every, band)
    # Of sizes that are all overfull, the largest is least so.
    faults = (ranges.is_faulty + ranges.is_overfull * (1 + 1 / every.bore)).tolist()
    # The fitted slope knows no least velocity, so by it any larger size would seem better.
    is_fitted = network.rules.slope_rule == "tkachuk"
    flatness = np.where(is_fitted & ranges.has_room, 0.0, ranges.least).tolist()
    bores, firsts = every.bore.tolist(), np.searchsorted(every.pipe, range(len(series))).tolist()

    kept: list[range] = [range(0)] * len(series)
    for pipe in tree.order:
        rows = range(firsts[pipe], firsts[pipe] + len(series[pipe]))
        floor, reach = (
            max((bores[kept[feeder][side]] for feeder in tree.feeders[pipe]), default=0.0)
            for side in (0, -1)
        )
        wide = [row for row in rows if bores[row] >= floor] or [rows[-1]]
        first = min(wide, key=faults.__getitem__)
        sound = [row for row in wide if faults[row] == faults[first]]
        flattest = first if band.is_small[pipe] else min(sound, key=flatness.__getitem__)
        widest = next((row for row in rows if bores[row] >= reach), rows[-1])
        kept[pipe] = range(first, max(flattest, widest) + 1)

    sized = _rows(network, [[every.sizes[row] for row in rows] for rows in kept])
    runs = iter(make_runs(sized, slope_ranges(sized, band), band.likely, _TABLE_POINTS))
    # A small flow is excused from the least velocity only in the least size that will do.
    return [
        [
            _Choice(
                every.sizes[row],
                next(runs),
                _BREACH * (faults[row] - faults[rows[0]] + (is_small and row > rows[0])),
            )
            for row in rows
        ]
        for rows, is_small in zip(kept, band.is_small.tolist(), strict=True)
    ]


def _ways(
    network: SewerNetwork, pipe: int, choices: list[_Choice], feeding: list[list[_Way]]
) -> list[_Way]:
    """The ways worth keeping for a pipe, from the ways of those that feed it."""
    rules, manholes, start = network.rules, network.manholes, network.pipes.start[pipe]
    ground_start = float(manholes.ground[start])
    ground_end = float(manholes.ground[network.pipes.end[pipe]])
    is_pumped = bool(manholes.is_pumped[start])
    kept: list[_Way] = []
    for size, run, fine in choices:
        bore, length = run.bore, run.length
        # Feeders that are all too wide for it are fined, and there is no other choice.
        fitting = [[way for way in ways if way.bore <= bore] or ways for ways in feeding]
        fine += _BREACH * sum(ways[0].bore > bore for ways in fitting)
        bottom, sides = length * (bore + rules.trench_allowance) / 2, length * rules.side_slope / 3
        highest_drop = rules.least_drop if math.isnan(run.fixed) else math.inf
        found = []
        for line in _lines(run, [] if is_pumped else fitting):
            depth_start, depth_end = ground_start - line.start, ground_end - line.end
            cost = fine + rules.pipe_price * bore * length
            cost += trench_volume(rules, length, bore, depth_start, depth_end)
            if max(depth_start, depth_end) > rules.depth_limit:
                cost += _TOO_DEEP
            if max(line.start - run.top_start, line.end - run.top_end) > ROUND_OFF:
                cost += _BREACH
            above = []
            for ways in fitting:
                joined, way = _join(ways, bore, None if is_pumped else line, highest_drop)
                cost += joined
                above.append(way)
            surface = line.end + line.water
            steepening = bottom + sides * (depth_start + 2 * depth_end), sides
            found.append(_Way(cost, bore, line.end, surface, steepening, size, tuple(above)))
        kept += _unbeaten(found, kept)
    # Only differences matter, and fines that add up would drown them.
    least = min(way.cost for way in kept)
    return [_Way(way.cost - least, *way[1:]) for way in kept] if least > _BREACH else kept


def _lines(run: Run, feeding: list[list[_Way]]) -> list[Laid]:
    """The lines that a pipe takes under the various ways of its feeders."""
    if not feeding or not math.isnan(run.fixed):
        return [run.lay(math.inf, math.inf)]
    bore, top = run.bore, run.top_start
    ceilings = [
        [(min(way.invert, way.invert + way.bore - bore, top), way.surface) for way in ways]
        for ways in feeding
    ]
    # Whichever way one feeder takes, the pipe lies no higher than the best of each other allows.
    invert, surface = map(min, zip(*map(max, ceilings), strict=True))
    surface = min(surface, invert + bore) if len(feeding) > 1 else invert + bore
    distinct = {(min(a, invert), min(b, surface)) for each in ceilings for a, b in each}
    starts = _spread(sorted(distinct), _MOST_STARTS)
    return list({run.lay(*start): None for start in starts})


def _join(
    ways: list[_Way], bore: float, line: Laid | None, highest_drop: float
) -> tuple[float, _Way]:
    """The way of a feeder that is cheapest once it meets a line; None is a pumping station."""
    best, chosen = math.inf, ways[0]
    for way in ways:
        cost = way.cost
        if line and cost < best:
            gap = min(way.invert, way.surface - line.water) - line.start
            crown_gap = way.invert + way.bore - bore - line.start
            # Only a typed invert can be joined by water level with the crown stepping up.
            if gap < -ROUND_OFF or (crown_gap < -ROUND_OFF and highest_drop < math.inf):
                cost += _BREACH
            else:
                # A drop manhole is priced as the steepening that it saves.
                cost = way.lowered(max(0.0, min(gap, crown_gap, highest_drop)))
        if cost < best:
            best, chosen = cost, way
    return best, chosen


def _unbeaten(ways: list[_Way], smaller: list[_Way]) -> list[_Way]:
    """Of the ways in one size, a few that end higher than any cheaper one that is no wider."""
    front: list[_Way] = []
    for way in sorted(ways, key=lambda way: (way.cost, -way.invert)):
        if front and way.invert <= front[-1].invert + ROUND_OFF:
            continue
        crown = way.invert + way.bore
        if not any(
            other.cost <= way.cost
            and other.surface >= way.surface
            and other.invert + other.bore >= crown
            for other in smaller
        ):
            front.append(way)
    return _spread(front, _WAYS_A_SIZE)


def _spread(items: list[_Item], most: int) -> list[_Item]:
    """At most so many items, evenly spaced, with the first and the last among them."""
    if len(items) <= most:
        return items
    return [items[round(at * (len(items) - 1) / (most - 1))] for at in range(most)]


def _at_outfall(ways: list[_Way], fixed: float) -> _Way:
    def cost(way: _Way) -> float:
        gap = 0.0 if math.isnan(fixed) else way.invert - fixed
        return way.cost + _BREACH if gap < -ROUND_OFF else way.lowered(gap)

    return min(ways, key=cost)
