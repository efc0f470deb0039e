"""Pipes of given sizes: their limits, and their fill and velocity at a flow. All is in SI."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlhydro.design.sewers.loads import Rain
from xlhydro.design.sewers.model import SewerNetwork
from xlhydro.errors import NumberFault
from xlhydro.hydraulics.arrays import Floats, Indices, Mask, Numbers
from xlhydro.hydraulics.part_full import Sewer, fill_of_area, section
from xlhydro.norms.catalogues import PipeSize
from xlhydro.norms.sewer_limits import fitted_slope

# No law has an answer for a dry pipe, so this flow [m3/s] stands in for any smaller one.
TRICKLE = 1e-7
# No law has an answer for a level pipe either. This slope [m/m] stands in until it is overruled.
_ANY_SLOPE = 0.01
# Drops that the depth limit keeps lower than this [m] are not worth a manhole each.
_LOWEST_ADDED_DROP = 0.2


@dataclass(frozen=True)
class SizedPipes:
    """Rows that each pair the index of a `pipe` with a size.

    While sizes are being chosen, a pipe has one row for each size that it may take.
    """

    network: SewerNetwork
    pipe: Indices
    sizes: Sequence[PipeSize]

    @classmethod
    def of(cls, network: SewerNetwork, sizes: Sequence[PipeSize]) -> "SizedPipes":
        """Every pipe, with one size each."""
        return cls(network, np.arange(len(sizes)), sizes)

    @cached_property
    def dn(self) -> Floats:
        """The nominal size [mm], by which the limits are looked up."""
        return np.array([size.dn for size in self.sizes], dtype=np.float64)

    @cached_property
    def bore(self) -> Floats:
        """The inner diameter."""
        return np.array([size.bore for size in self.sizes], dtype=np.float64)

    @cached_property
    def joint_height(self) -> Floats:
        """How far above the invert lies the level that may not step up at a joint."""
        is_by_crown = self.network.rules.joint_level == "crown"
        return self.bore if is_by_crown else np.zeros_like(self.bore)

    @cached_property
    def covers(self) -> tuple[Floats, Floats]:
        """The least cover at the start and at the end."""
        pipes, frost = self.network.pipes, self.network.rules.frost_depth
        limits = self.network.limits
        against_frost = limits.frost_cover(frost or 0.0, self.dn)
        if self.network.rules.frost_level == "invert":
            against_frost = np.maximum(against_frost - self.bore, limits.least_cover)
        start, end = pipes.cover_start[self.pipe], pipes.cover_end[self.pipe]
        start = np.where(np.isnan(start), against_frost, start)
        return start, np.where(np.isnan(end), start, end)

    @cached_property
    def is_rising(self) -> Mask:
        """Which rows are rising mains."""
        return self.network.pipes.is_rising[self.pipe]

    @cached_property
    def highest_invert(self) -> tuple[Floats, Floats]:
        """The inverts at the start and at the end that just keep the least cover."""
        pipes, ground = self.network.pipes, self.network.manholes.ground
        return (
            ground[pipes.start[self.pipe]] - self.covers[0] - self.bore,
            ground[pipes.end[self.pipe]] - self.covers[1] - self.bore,
        )

    @cached_property
    def least_depth(self) -> Floats:
        """The mean depth of the invert at the least cover."""
        return np.asarray(np.mean(self.covers, axis=0) + self.bore)

    @cached_property
    def given_slope(self) -> Floats:
        """The typed slope, or that at which a rising main follows the ground. Elsewhere NaN."""
        network, pipe = self.network, self.pipe
        typed = network.manholes.invert[network.pipes.start[pipe]], network.fixed_end[pipe]
        start, end = np.where(np.isnan(typed), self.highest_invert, typed)
        slope = network.pipes.slope[pipe]
        following = np.round((start - end) / network.pipes.length[pipe], 12)
        return np.where(self.is_rising & np.isnan(slope), following, slope)

    @cached_property
    def highest_drop(self) -> Floats:
        """The highest drop that keeps the depth limit, where drops may be added. Elsewhere inf."""
        network, rules = self.network, self.network.rules
        # A millimetre is spared, so that round-off does not pass the limit.
        height = rules.depth_limit - np.maximum(*self.covers) - self.bore - 0.001
        is_free = np.isnan(network.manholes.invert[network.pipes.start]) & ~network.is_crossed
        may_drop = is_free[self.pipe] & ~self.is_rising & (height >= _LOWEST_ADDED_DROP)
        return np.where(may_drop & rules.adds_manholes, height, np.inf)

    @cached_property
    def max_spacing(self) -> Floats:
        """The greatest distance between manholes. A rising main needs none."""
        return np.where(self.is_rising, np.inf, self.network.limits.max_spacing(self.dn))

    @cached_property
    def max_fill(self) -> Floats:
        """The code's greatest fill."""
        return np.asarray(self.network.limits.max_fill(self.dn, self.network.system))

    @cached_property
    def min_velocity(self) -> Floats:
        """The code's least velocity."""
        is_frequent = isinstance(self.network.load, Rain) and self.network.load.is_frequent
        return np.asarray(self.network.limits.min_velocity(self.dn, is_frequent_rain=is_frequent))

    @cached_property
    def max_velocity(self) -> Floats:
        """The code's greatest velocity."""
        network = self.network
        velocity, kinds = np.empty_like(self.dn), network.pipes.kind[self.pipe]
        for _, rows in self._rows_by_law:
            material = network.kinds[kinds[rows[0]]].material
            velocity[rows] = network.limits.max_velocity_by_size(
                self.dn[rows], material, network.system
            )
        return velocity

    @cached_property
    def min_slope(self) -> Floats:
        """The listed least slope. With none, the slope that gives the least velocity (eq. 5.11)."""
        printed = self.network.limits.listed_min_slope(self.dn)
        return np.where(np.isfinite(printed), printed, self._at_max_fill(self.min_velocity))

    def least_slope(self, is_small: Mask) -> Floats:
        """Like `min_slope`, but a small flow takes the slope for small flows, if that is given."""
        of_small_flow = self.network.rules.small_flow_slope
        if of_small_flow is None:
            return self.min_slope
        return np.where(is_small, of_small_flow, self.min_slope)

    @cached_property
    def max_slope(self) -> Floats:
        """The slope of the greatest velocity at the greatest fill (eq. 5.13)."""
        return self._at_max_fill(self.max_velocity)

    @cached_property
    def slope_within_depth(self) -> Floats:
        """The slope that a pipe needs to have its cover at its end, when it starts deepest.

        The deepest start is the typed invert, or else the depth limit.
        """
        network, pipe = self.network, self.pipe
        manholes, start = network.manholes, network.pipes.start[pipe]
        fixed, deepest = manholes.invert[start], manholes.ground[start] - network.rules.depth_limit
        fall: Floats = np.where(np.isnan(fixed), deepest, fixed) - self.highest_invert[1]
        return fall / network.pipes.length[pipe]

    @cached_property
    def recommended_slope(self) -> Floats:
        """The least slope by the chosen rule."""
        if self.network.rules.slope_rule == "tkachuk":
            return np.asarray(fitted_slope(1000 * self.bore))
        return self.min_slope

    def slope(self, flow: Floats, fill: Numbers) -> Floats:
        """The slope at which each flow runs at a fill."""
        wet = np.maximum(flow, TRICKLE)
        return self._by_law(lambda law, *given: law.slope(*given), wet, fill, self.bore)

    def carrying_slope(self, flow: Floats) -> Floats:
        """The least slope at which a flow is within both the greatest fill and the full flow."""
        return np.maximum(self.slope(flow, self.max_fill), self.slope(flow, 1.0))

    def slope_for_velocity(self, flow: Floats, velocity: Floats) -> Floats:
        """The slope at which a flow has a velocity; 0 if it is faster even in a full pipe."""
        fill = fill_of_area(np.maximum(flow, TRICKLE) / velocity, self.bore)
        # A film of water is outside the range of some laws, and no slope makes it fast.
        with np.errstate(all="ignore"):
            slope = np.nan_to_num(self.slope(flow, fill), nan=np.inf, posinf=np.inf)
        return np.where(fill < 1, slope, 0.0)

    def capacity(self, slope: Floats, fill: Numbers) -> Floats:
        """The flow at a fill (eq. 5.26). It is NaN for a rising main and a pipe with no fall."""
        falls = (slope > 0) & ~self.is_rising
        slope = np.where(falls, slope, _ANY_SLOPE)
        flow = self._by_law(lambda law, *given: law.flow(*given), fill, self.bore, slope)
        return np.where(falls, flow, np.nan)

    def run(self, flow: Floats, slope: Floats) -> tuple[Floats, Floats]:
        """Fill and velocity. A rising main runs full, as does a pipe that is too flat."""
        falls = (slope > 0) & ~self.is_rising
        slope = np.where(falls, slope, _ANY_SLOPE)
        fill = self._by_law(_fill, np.maximum(flow, TRICKLE), self.bore, slope)
        fill = np.where(falls, fill, 1.0)
        return np.where(flow > 0, fill, 0.0), flow / section(fill, self.bore)[0]

    def _at_max_fill(self, velocity: Floats) -> Floats:
        # The fill is the code's, so that a designer's greater fill never narrows the slopes.
        fill = self.network.code_limits.max_fill(self.dn, self.network.system)
        return self.slope(velocity * section(fill, self.bore)[0], fill)

    @cached_property
    def _rows_by_law(self) -> list[tuple[Sewer, Indices]]:
        kind = self.network.pipes.kind[self.pipe]
        order = np.argsort(kind, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(kind[order])) + 1)
        return [(self.network.kinds[kind[rows[0]]].law, rows) for rows in groups]

    def _by_law(self, formula: Callable[..., Numbers], *given: Numbers) -> Floats:
        result, columns = np.empty_like(self.bore), np.broadcast_arrays(*given)
        for law, rows in self._rows_by_law:
            result[rows] = formula(law, *(column[rows] for column in columns))
        return result


def _fill(law: Sewer, flow: Floats, bore: Floats, slope: Floats) -> Floats:
    try:
        return np.asarray(law.fill(flow, bore, slope))
    except NumberFault as fault:
        if fault.code != "sewer_overloaded":
            raise
        fill, free = np.ones_like(flow), ~fault.where
    fill[free] = law.fill(flow[free], bore[free], slope[free])
    return fill


def least_dn(network: SewerNetwork) -> Floats:
    """The code's least size [mm] for each pipe."""
    block, street = (network.limits.min_size(network.system, each) for each in ("block", "street"))
    return np.where(network.pipes.is_in_block, block, street)


def allowed_sizes(network: SewerNetwork) -> list[tuple[PipeSize, ...]]:
    """The sizes that each pipe may take: its typed size, or its series from the least size up."""
    pipes = network.pipes
    wanted = list(zip(pipes.kind.tolist(), least_dn(network).tolist(), strict=True))
    series = {
        (kind, least): tuple(size for size in network.kinds[kind].sizes if size.dn >= least)
        or network.kinds[kind].sizes[-1:]
        for kind, least in set(wanted)
    }
    return [(size,) if size else series[key] for size, key in zip(pipes.size, wanted, strict=True)]


def smallest_pipes(network: SewerNetwork) -> SizedPipes:
    """Each pipe in the least size that the code allows it, or a smaller typed one."""
    blank = replace(network, pipes=replace(network.pipes, size=[None] * len(network.pipes.size)))
    sizes = [
        typed if typed and typed.bore < allowed[0].bore else allowed[0]
        for typed, allowed in zip(network.pipes.size, allowed_sizes(blank), strict=True)
    ]
    return SizedPipes.of(network, sizes)
