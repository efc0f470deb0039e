"""The slopes at which a pipe of a given size obeys the code."""

from dataclasses import dataclass

import numpy as np

from xlhydro.design.sewers.profile import SLOPE_STEP
from xlhydro.design.sewers.sized_pipes import SizedPipes
from xlhydro.hydraulics.arrays import Floats, Mask

# A slope for a velocity rests on an interpolated fill, whose error this covers.
_MARGIN = 2e-5
_STEEPEST = 0.9


@dataclass(frozen=True)
class FlowBand:
    """The flows that each pipe is designed for: a storm flow moves with the design above it.

    Up to `excused_dn` [mm], a pipe is excused from the least velocity.
    """

    low: Floats
    likely: Floats
    high: Floats
    excused_dn: Floats

    @property
    def is_small(self) -> Mask:
        """Which flows are too small for the least velocity."""
        return self.excused_dn > 0


@dataclass(frozen=True)
class SlopeRanges:
    """The slopes that each row may take: a typed one, or whole steps from `least` to `most`.

    A row that cannot obey the code is left the slopes of its size, whatever its flow.

    Attributes
    ----------
    is_overfull : no such slope keeps its fill within the limit.
    is_faulty : it breaks that or another limit.
    has_room : its fill is not what sets its least slope.
    """

    least: Floats
    most: Floats
    is_overfull: Mask
    is_faulty: Mask
    has_room: Mask


def slope_ranges(sized: SizedPipes, band: FlowBand) -> SlopeRanges:
    """The ranges for every flow in the band."""
    # In a nearly full pipe more flow runs slower, so either end of the band may govern.
    is_one = np.array_equal(band.low, band.high)
    flows = [each[sized.pipe] for each in ((band.high,) if is_one else (band.low, band.high))]

    def for_velocity(velocity: Floats) -> Floats:
        return np.array([sized.slope_for_velocity(flow, velocity) for flow in flows])

    is_small = band.is_small[sized.pipe]
    if sized.network.rules.slope_rule == "tkachuk":
        of_size = cleansing = np.round(sized.recommended_slope / SLOPE_STEP) * SLOPE_STEP
    else:
        of_size = sized.min_slope
        cleansing = for_velocity(sized.min_velocity).max(axis=0) * (1 + _MARGIN)
        cleansing = np.maximum(of_size, np.where(is_small, 0.0, cleansing))
    carrying = sized.carrying_slope(flows[-1])
    wearing = for_velocity(sized.max_velocity).min(axis=0) * (1 - _MARGIN)
    # The code limits the velocity, so the slope of eq. 5.13 yields to the depth limit.
    steepest = np.minimum(np.maximum(sized.max_slope, _up(sized.slope_within_depth)), _STEEPEST)

    least, most = _up(np.maximum(cleansing, carrying)), _down(np.minimum(wearing, steepest))
    is_overfull, is_faulty = _up(carrying) > most, least > most
    least = np.where(is_faulty, _up(np.maximum(of_size, np.where(is_overfull, 0, carrying))), least)
    most = np.maximum(least, np.where(is_overfull, _down(steepest), most))

    typed = sized.network.pipes.slope[sized.pipe]
    is_typed = np.isfinite(typed)
    is_wrong = (typed < np.maximum(cleansing, carrying)) | (typed > wearing)
    is_oversized = is_small & (sized.dn > band.excused_dn[sized.pipe])
    return SlopeRanges(
        least=np.where(is_typed, typed, least),
        most=np.where(is_typed, typed, most),
        is_overfull=np.where(is_typed, typed < carrying, is_overfull),
        is_faulty=np.where(is_typed, is_wrong, is_faulty) | is_oversized,
        has_room=carrying <= cleansing,
    )


def _up(slope: Floats) -> Floats:
    return np.round(np.ceil(np.minimum(slope, 1e3) / SLOPE_STEP - 1e-9) * SLOPE_STEP, 9)


def _down(slope: Floats) -> Floats:
    return np.round(np.floor(slope / SLOPE_STEP + 1e-9) * SLOPE_STEP, 9)
