"""Slopes for all the pipes of a network, once their sizes are known.

Going downstream, each pipe is laid as high as it may be. Going back upstream, a pipe that ends a
little above the next pipe is made steeper to meet it.

With a slope step, two rules are added. A straight run of one size keeps one grade where that costs
little depth. And since a round slope seldom meets a joint exactly, the pipe is then lowered by the
rest of the gap, together with the pipes that it continues.
"""

import math
from typing import NamedTuple

import numpy as np

from xlhydro.design.sewers.laying import ROUND_OFF, Laid, PipeToLay
from xlhydro.design.sewers.model import SewerNetwork
from xlhydro.hydraulics.arrays import Floats

# Levels closer than this [m] are one level.
_SAME_LEVEL = 1e-5
# A run that turns by less than this is straight.
_GREATEST_TURN = math.radians(10)
# A held grade changes the water depths, and so the steps at joints. It stays this far [m] from the
# depth limit, a typed invert and a crossing.
_RESERVE = 0.05


class ChosenGrades(NamedTuple):
    """Each pipe's slope [m/m], and the highest invert [m] at which it may start."""

    slope: Floats
    highest_start: Floats


class _Joint(NamedTuple):
    """The lowest invert and water surface with which a pipe may end, and the allowed rise [m]."""

    invert: float
    surface: float
    water_rise: float = 0.0

    def gap(self, placed: Laid) -> float:
        """How far [m] the pipe's end could be lowered before it meets the joint."""
        by_invert, by_water = placed.end - self.invert, placed.end + placed.water - self.surface
        return by_invert if by_invert <= by_water + self.water_rise else by_water


def lay_pipes(network: SewerNetwork, prepared: list[PipeToLay]) -> ChosenGrades:
    """The grade of each pipe. A typed slope is kept."""
    rules, laying = network.rules, _Laying(network, prepared)
    if rules.slope_step is None:
        laying.meet_joints()
    else:
        laying.hold_grades()
        laying.meet_joints_in_steps()
    laid = [laying.laid[pipe] for pipe in range(len(prepared))]
    slopes, typed = np.round([each.slope for each in laid], 12), network.pipes.slope
    # Elsewhere the levels follow from the slopes alone, and are calculated with exact water depths.
    is_set = network.is_crossed | bool(rules.slope_step or rules.allowed_rise)
    starts = np.where(is_set, [each.start for each in laid], np.inf)
    return ChosenGrades(np.where(np.isnan(typed), slopes, typed), starts)


class _Laying:
    """The pipes of a network, first laid as high as they may be, and then adjusted."""

    def __init__(self, network: SewerNetwork, prepared: list[PipeToLay]) -> None:
        self._network, self._tree, self._prepared = network, network.gravity_tree, prepared
        pipes, manholes = network.pipes, network.manholes
        self._is_pumped = manholes.is_pumped[pipes.start].tolist()
        self._fixed_ends = network.fixed_end.tolist()
        deepest = manholes.ground - network.rules.depth_limit
        self._deepest = deepest[np.array([pipes.start, pipes.end])].T.tolist()
        self.laid: dict[int, Laid] = {}
        for pipe in self._tree.order:
            self.laid[pipe] = prepared[pipe].lay(*self._ceiling(pipe))

    def meet_joints(self) -> None:
        """Steepen each pipe that would end a little above its joint."""
        for pipe in reversed(self._tree.order):
            if (joint := self._joint(pipe)) and self._must_meet(pipe, joint):
                to_lay = self._prepared[pipe]
                step = to_lay.step if math.isnan(self._fixed_ends[pipe]) else ROUND_OFF
                ceiling = self._ceiling(pipe)
                self.laid[pipe] = _steepened(to_lay, self.laid[pipe], ceiling, joint, step)

    def meet_joints_in_steps(self) -> None:
        """Like `meet_joints`, but by whole steps of slope, and then by lowering the pipe."""
        room: dict[int, float] = {}
        is_continued = {pipe: self._gap(pipe) < _SAME_LEVEL for pipe in self._tree.order}
        for pipe in self._tree.order:
            above = (room[feeder] for feeder in self._feeders(pipe) if is_continued[feeder])
            room[pipe] = min(self._room_to_lower(pipe), min(above, default=math.inf))

        lowered: dict[int | None, float] = {}
        for pipe in reversed(self._tree.order):
            if not (joint := self._joint(pipe)) or not self._must_meet(pipe, joint):
                continue
            to_lay, placed = self._prepared[pipe], self.laid[pipe]
            ceiling = placed.start, math.inf
            passed_up = lowered.get(self._tree.below[pipe], 0.0) if is_continued[pipe] else 0.0
            if joint.gap(placed) > passed_up + _SAME_LEVEL:
                placed = _steepened(to_lay, placed, ceiling, joint, to_lay.step)
            gap = joint.gap(placed)
            most = min(room[pipe], passed_up + to_lay.step * to_lay.length + placed.water)
            if gap > ROUND_OFF:
                if gap <= min(most, to_lay.room_above_bands(placed)):
                    placed, lowered[pipe] = placed.lowered(gap), gap
                elif not math.isnan(self._fixed_ends[pipe]):
                    # A typed invert comes before a round slope.
                    placed = _steepened(to_lay, placed, ceiling, joint, ROUND_OFF)
            self.laid[pipe] = placed

    def hold_grades(self) -> None:
        """Lay the pipes again, with one grade for as much of each straight run as can have it."""
        floors, runs = self._floors(), self._runs()
        # The grade of each pipe of a run, and the invert at which it is to start.
        planned: dict[int, tuple[float, float]] = {}
        for pipe in self._tree.order:
            to_lay, ceiling = self._prepared[pipe], self._ceiling(pipe)
            placed = to_lay.lay(*ceiling)
            if pipe not in planned or abs(planned[pipe][1] - placed.start) > _SAME_LEVEL:
                planned.pop(pipe, None)
                planned |= self._longest_grade(pipe, placed.start, runs, floors)
            if pipe in planned:
                # Under a crossing a steeper pipe could start higher, but that would break the run.
                highest = placed.start if to_lay.bands else ceiling[0]
                held = to_lay.lay_at(planned[pipe][0], highest, ceiling[1])
                if abs(held.start - placed.start) < _SAME_LEVEL:
                    placed = placed if to_lay.blocking_band(held.start, held.slope) else held
            self.laid[pipe] = placed

    def _longest_grade(
        self, first: int, start: float, runs: dict[int, int], floors: dict[int, float]
    ) -> dict[int, tuple[float, float]]:
        """The plan for the pipes from `first` on that can share a grade, if two or more can."""
        least, most, distance, grade = 0.0, math.inf, 0.0, 0.0
        distances: dict[int, float] = {}
        pipe: int | None = first
        while pipe is not None:
            to_lay = self._prepared[pipe]
            end = distance + to_lay.length
            least = to_lay.rounded_up(max(least, to_lay.least, (start - to_lay.top_end) / end))
            most = min(most, to_lay.most, (start - floors[pipe]) / end)
            if least > most + ROUND_OFF:
                break
            distances[pipe], distance, grade = distance, end, least
            pipe = runs.get(pipe)
        if len(distances) < 2:
            return {}
        return {pipe: (grade, start - grade * at) for pipe, at in distances.items()}

    def _runs(self) -> dict[int, int]:
        """The next pipe of each pipe that goes straight on, in the same size and with no step."""
        pipes, manholes = self._network.pipes, self._network.manholes
        east, north = (each[pipes.end] - each[pipes.start] for each in (manholes.x, manholes.y))
        bearings, is_typed = np.arctan2(north, east).tolist(), np.isfinite(pipes.slope).tolist()
        runs = {}
        for pipe in self._tree.order:
            placed, to_lay = self.laid[pipe], self._prepared[pipe]
            if is_typed[pipe] or not math.isnan(to_lay.fixed):
                continue
            straight = [
                feeder
                for feeder in self._feeders(pipe)
                if self._prepared[feeder].bore == to_lay.bore
                and not is_typed[feeder]
                and abs(self.laid[feeder].end - placed.start) < _SAME_LEVEL
                # With no coordinates the turn is NaN, and the run counts as straight.
                and not math.cos(bearings[feeder] - bearings[pipe]) < math.cos(_GREATEST_TURN)
            ]
            if straight:
                runs[min(straight, key=lambda at: abs(self.laid[at].slope - placed.slope))] = pipe
        return runs

    def _floors(self) -> dict[int, float]:
        """The lowest invert [m] at which each pipe may end for the sake of a held grade."""
        spare: dict[int, float] = {}
        for pipe in reversed(self._tree.order):
            placed, below = self.laid[pipe], self._tree.below[pipe]
            rooms = [
                placed.start - self._deepest[pipe][0],
                placed.end - self._deepest[pipe][1],
                self._prepared[pipe].room_above_bands(placed),
            ]
            spare[pipe] = self._network.rules.depth_for_grade
            if not math.isnan(self._fixed_ends[pipe]):
                rooms.append(self._gap(pipe))
            elif below is not None:
                spare[pipe] = min(spare[pipe], spare[below] + max(0.0, self._gap(pipe)))
            # A limit that is broken already needs another remedy, and is no reason to change grade.
            kept = (room - _RESERVE for room in rooms if room > -ROUND_OFF)
            spare[pipe] = max(0.0, min(spare[pipe], min(kept, default=math.inf)))
        return {pipe: self.laid[pipe].end - spare[pipe] for pipe in spare}

    def _room_to_lower(self, pipe: int) -> float:
        """How far [m] a pipe alone may be lowered. One with a typed start or inner drops stays."""
        to_lay, placed = self._prepared[pipe], self.laid[pipe]
        inner_drop = placed.start - placed.slope * to_lay.length - placed.end
        if not math.isnan(to_lay.fixed) or inner_drop > _SAME_LEVEL:
            return 0.0
        room = min(placed.start - self._deepest[pipe][0], placed.end - self._deepest[pipe][1])
        return min(room if room >= 0 else math.inf, to_lay.room_above_bands(placed))

    def _feeders(self, pipe: int) -> list[int]:
        return [] if self._is_pumped[pipe] else self._tree.feeders[pipe]

    def _ceiling(self, pipe: int) -> tuple[float, float]:
        """The highest invert and water surface [m] that its feeders allow at a pipe's start."""
        invert = surface = math.inf
        for feeder in self._feeders(pipe):
            placed, height = self.laid[feeder], self._prepared[feeder].joint_height
            invert = min(
                invert, placed.end, placed.end + height - self._prepared[pipe].joint_height
            )
            surface = min(surface, placed.end + placed.water)
        return invert, surface

    def _joint(self, pipe: int) -> _Joint | None:
        """What a pipe's end has to meet. It meets nothing at a station or a free outfall."""
        below, fixed = self._tree.below[pipe], self._fixed_ends[pipe]
        if below is None:
            return None if math.isnan(fixed) else _Joint(fixed, -math.inf)
        if self._is_pumped[below]:
            return None
        placed, to_lay = self.laid[below], self._prepared[below]
        wider = max(0.0, to_lay.joint_height - self._prepared[pipe].joint_height)
        return _Joint(placed.start + wider, placed.start + placed.water, to_lay.water_rise)

    def _gap(self, pipe: int) -> float:
        joint = self._joint(pipe)
        return joint.gap(self.laid[pipe]) if joint else math.inf

    def _must_meet(self, pipe: int, joint: _Joint) -> bool:
        """Whether a pipe is to come down to its joint, instead of ending in a drop."""
        is_fixed = not math.isnan(self._fixed_ends[pipe])
        return is_fixed or joint.gap(self.laid[pipe]) < self._network.rules.least_drop


def _steepened(
    to_lay: PipeToLay, placed: Laid, ceiling: tuple[float, float], joint: _Joint, step: float
) -> Laid:
    """Make a pipe steeper by whole steps [m/m], until its end meets the joint.

    `ceiling` holds the highest invert and water surface at its start. The pipe stays as it is if
    its greatest slope cannot meet the joint, or if it would run into a crossing.
    """
    gap = joint.gap(placed)
    if gap < step * to_lay.length or joint.gap(to_lay.lay_at(to_lay.most, *ceiling)) > 0:
        return placed
    # A steeper pipe has shallower water, so its start may rise, by at most the water's depth.
    steepest = min(to_lay.most, placed.slope + (gap + placed.water) / to_lay.length)
    low, high = 0, math.ceil((steepest - placed.slope) / step) + 1
    while high - low > 1:
        middle = (low + high) // 2
        is_above = joint.gap(to_lay.lay_at(placed.slope + middle * step, *ceiling)) >= 0
        low, high = (middle, high) if is_above else (low, middle)
    steeper = to_lay.lay_at(min(placed.slope + low * step, to_lay.most), *ceiling)
    if to_lay.bands and (
        steeper.start < placed.start - ROUND_OFF
        or to_lay.blocking_band(steeper.start, steeper.slope)
    ):
        return placed
    return steeper
