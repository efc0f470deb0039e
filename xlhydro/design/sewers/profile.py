"""Pipes as they are laid: their levels, their joints and their trenches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhydro.design.sewers.costs import drop_cost, laying_cost, pipe_cost, trench_volume
from xlhydro.design.sewers.flows import Flows, run_network
from xlhydro.design.sewers.line_manholes import Reaches, divide, flights_of
from xlhydro.design.sewers.sized_pipes import SizedPipes
from xlhydro.hydraulics.arrays import Floats, Indices

JOINTS = ("crown", "water", "invert", "drop", "pump", "outfall", "pressure")

# A step at a joint is a drop only if it exceeds this [m] plus the effect of rounding the slope.
_SLACK = 0.005
# Water depths come from a table while pipes are laid, which moves levels by less than this [m].
_NO_DROP = 1e-4


@dataclass(frozen=True)
class LaidSewers:
    """Every pipe with its slope and levels, in SI. A level has two rows: starts and ends."""

    sized: SizedPipes
    slope: Floats
    flows: Flows
    fill: Floats
    velocity: Floats
    invert_start: Floats

    @cached_property
    def flights(self) -> Floats:
        """In how many flights each pipe lies. Added drops stand between its flights."""
        end = self.invert_start - self.slope * self.sized.network.pipes.length
        # A pipe that starts deep enough needs no drop.
        needs_drop = end > self.sized.highest_invert[1] + _NO_DROP
        return np.where(needs_drop, flights_of(self.sized, self.slope)[0], 1.0)

    @cached_property
    def reaches(self) -> Reaches:
        """The pieces into which added manholes divide the pipes."""
        return divide(self.sized, self.slope, self.invert_start, self.flights)

    @cached_property
    def added_manholes(self) -> Indices:
        """How many manholes are added along each pipe."""
        return np.bincount(self.reaches.pipe) - 1

    @cached_property
    def inner_drop(self) -> Floats:
        """How far [m] each pipe falls in its added manholes."""
        end = self.invert_start - self.slope * self.sized.network.pipes.length
        return np.where(self.flights > 1, np.maximum(end - self.sized.highest_invert[1], 0.0), 0.0)

    @cached_property
    def invert(self) -> Floats:
        """The level [m] of the inside of the pipe's bottom (eq. 5.22-5.23)."""
        fall = self.slope * self.sized.network.pipes.length
        return np.array([self.invert_start, self.invert_start - fall - self.inner_drop])

    @cached_property
    def crown(self) -> Floats:
        """The level [m] of the inside of the pipe's top. The wall is ignored, as in the book."""
        return self.invert + self.sized.bore

    @cached_property
    def water(self) -> Floats:
        """The water's surface in uniform flow (eq. 5.24)."""
        return self.invert + self.fill * self.sized.bore

    @cached_property
    def ground(self) -> Floats:
        """The ground at the two manholes."""
        ground, pipes = self.sized.network.manholes.ground, self.sized.network.pipes
        return np.array([ground[pipes.start], ground[pipes.end]])

    @cached_property
    def depth(self) -> Floats:
        """From the ground to the invert (eq. 5.25)."""
        return self.ground - self.invert

    @cached_property
    def excavation(self) -> Floats:
        """The volume of each trench."""
        volume = self._trenches(self.reaches.invert)[0]
        return np.asarray(np.bincount(self.reaches.pipe, volume), dtype=np.float64)

    @cached_property
    def cost(self) -> Floats:
        """The cost of each pipe, with its trench, its drops and the manhole that starts each reach.

        A drop at its end costs as much as the steepening that it saves, up to the least drop.
        """
        sized, reaches = self.sized, self.reaches
        network, rules, length = sized.network, sized.network.rules, sized.network.pipes.length
        gap = np.maximum(np.nan_to_num(self._gap), 0.0)
        gap = np.where(np.isnan(network.fixed_end), np.minimum(gap, rules.least_drop), gap)
        steepened = reaches.invert - (gap / length)[reaches.pipe] * reaches.distance
        volume, depth = self._trenches(steepened)
        has_manhole = np.where(sized.is_rising[reaches.pipe], 0.0, 1.0)
        laying = np.bincount(reaches.pipe, laying_cost(rules, volume, has_manhole, depth))
        drops = (self.flights - 1) * drop_cost(rules, length, sized.bore, sized.least_depth)
        per_metre = np.array([pipe_cost(rules, size) for size in sized.sizes])
        return np.asarray(laying + drops + per_metre * length)

    def _trenches(self, invert: Floats) -> tuple[Floats, Floats]:
        """The volume and the mean depth of the trench of each reach, down to these inverts."""
        reaches, rules = self.reaches, self.sized.network.rules
        depth = np.maximum(reaches.ground - invert, 0.0)
        volume = trench_volume(rules, reaches.length, self.sized.bore[reaches.pipe], *depth)
        return np.asarray(volume), depth.mean(axis=0)

    @cached_property
    def steps(self) -> Floats:
        """How far [m] the crown, the water and the invert fall in the manhole at each pipe's end.

        They are NaN at a pumping station, after a rising main and at an outfall. At an outfall with
        a typed invert, the third row is the fall to that invert.
        """
        network = self.sized.network
        manholes, end = network.manholes, network.pipes.end
        below = np.array([-1 if pipe is None else pipe for pipe in network.gravity_tree.below])
        steps = np.array(
            [each[1] - each[0][below] for each in (self.crown, self.water, self.invert)]
        )
        steps[:, (below < 0) | manholes.is_pumped[end]] = np.nan
        steps[2] = np.where(network.ends_at_outfall, self.invert[1] - network.fixed_end, steps[2])
        return steps

    @cached_property
    def _gap(self) -> Floats:
        """How far [m] each pipe ends above its joint, or NaN if it has none."""
        is_by_crown = self.sized.network.rules.joint_level == "crown"
        return np.asarray(np.fmin.reduce(self.steps if is_by_crown else self.steps[1:], axis=0))

    @cached_property
    def joint(self) -> list[str]:
        """How each pipe ends: one of `JOINTS`."""
        network = self.sized.network
        slack = _SLACK + network.rules.grade_step * network.pipes.length
        misses = np.nan_to_num(np.abs(self.steps), nan=np.inf)
        # The crown comes first where levels agree to the millimetre.
        nearest = np.array(JOINTS)[np.argmin(np.round(misses, 3), axis=0)]
        kinds = {
            "drop": self._gap > slack,
            "outfall": network.ends_at_outfall,
            "pump": network.manholes.is_pumped[network.pipes.end],
            "pressure": network.pipes.is_rising,
        }
        joints: list[str] = np.select(list(kinds.values()), list(kinds), nearest).tolist()
        return joints

    @cached_property
    def drop(self) -> Floats:
        """The height [m] from invert to invert where a pipe ends in a drop. Elsewhere NaN."""
        return np.where(np.array(self.joint) == "drop", self.steps[2], np.nan)


def highest_profile(
    sized: SizedPipes, slope: Floats, highest_start: Floats | float = np.inf
) -> LaidSewers:
    """Pipes of these sizes and slopes, each as high as its cover and the pipes above it allow.

    No free pipe starts above its `highest_start` [m].
    """
    network, bore = sized.network, sized.bore
    pipes, manholes, tree = network.pipes, network.manholes, network.gravity_tree
    flows, fill, velocity = run_network(sized, slope)
    fall = slope * pipes.length
    top_start, top_end = sized.highest_invert
    flights, drop = flights_of(sized, slope)
    covered = np.minimum(top_start - np.maximum(drop, 0.0), highest_start)
    highest_ends = np.where(flights > 1, top_end, np.inf).tolist()
    fixed = manholes.invert[pipes.start]
    start = np.where(np.isnan(fixed), covered, fixed).tolist()
    is_free = (np.isnan(fixed) & ~manholes.is_pumped[pipes.start]).tolist()
    heights, waters, falls = sized.joint_height.tolist(), (fill * bore).tolist(), fall.tolist()
    rise = network.rules.allowed_rise
    for pipe in tree.order:
        if (below := tree.below[pipe]) is not None and is_free[below]:
            step = max(0.0, heights[below] - heights[pipe], waters[below] - waters[pipe] - rise)
            end = min(start[pipe] - falls[pipe], highest_ends[pipe])
            start[below] = min(start[below], end - step)
    return LaidSewers(sized, slope, flows, fill, velocity, np.array(start))
