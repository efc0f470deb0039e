"""The slopes at which a pipe of a given size obeys the code."""

from dataclasses import dataclass

import numpy as np

from xlhydro.design.sewers.model import FINEST_STEP
from xlhydro.design.sewers.sized_pipes import SizedPipes
from xlhydro.design.sewers.small_flows import SmallFlows
from xlhydro.hydraulics.arrays import Floats, Mask

# The slope for a velocity comes from an interpolated fill. This relative margin covers its error.
_MARGIN = 2e-5
_STEEPEST = 0.9


@dataclass(frozen=True)
class FlowBand:
    """The range of flows [m3/s] that each pipe is designed for.

    A storm flow changes with the velocities upstream, so it is not known exactly until the design
    is done. `small` says which pipes need not reach the least velocity, and `excused_slope` [m/m]
    is the least slope of such a pipe in its least size.
    """

    low: Floats
    likely: Floats
    high: Floats
    small: SmallFlows
    excused_slope: Floats


@dataclass(frozen=True)
class SlopeRanges:
    """The slopes that each row may take: its typed slope, or whole steps from `least` to `most`.

    If no slope keeps all the limits, `least` ignores the least velocity. If the pipe is overfull at
    every slope, the range ignores its flow altogether.

    Attributes
    ----------
    is_overfull : no allowed slope keeps the fill within its limit.
    is_faulty : the row breaks the limit of fill or another limit.
    has_room : the least slope is set by the size or the velocity, not by the fill.
    is_slow : the flow is small, and the row cannot reach the least velocity at the excused slope.
    """

    least: Floats
    most: Floats
    is_overfull: Mask
    is_faulty: Mask
    has_room: Mask
    is_slow: Mask


def slope_ranges(sized: SizedPipes, band: FlowBand) -> SlopeRanges:
    """The slopes [m/m] at which each row keeps the limits for every flow in the band."""
    # In a nearly full pipe more flow runs slower, so either end of the band may govern.
    is_single_flow = np.array_equal(band.low, band.high)
    flows = [
        each[sized.pipe] for each in ((band.high,) if is_single_flow else (band.low, band.high))
    ]

    def for_velocity(velocity: Floats) -> Floats:
        return np.array([sized.slope_for_velocity(flow, velocity) for flow in flows])

    def round_up(slope: Floats) -> Floats:
        return np.round(np.ceil(np.clip(slope, step, 1e3) / step - 1e-9) * step, 9)

    def round_down(slope: Floats) -> Floats:
        return np.round(np.floor(slope / step + 1e-9) * step, 9)

    rules = sized.network.rules
    step = rules.grade_step
    is_small = is_slow = band.small.is_small[sized.pipe]
    excusing = band.small.excusing_slope(sized)
    is_excused = np.isfinite(excusing)
    if rules.slope_rule == "tkachuk":
        of_size = cleansing = np.round(sized.recommended_slope / FINEST_STEP) * FINEST_STEP
    else:
        of_size = sized.least_slope(is_small)
        cleansing = for_velocity(sized.min_velocity).max(axis=0) * (1 + _MARGIN)
        # The excuse is no duty: a larger pipe may do better without it.
        is_slow = is_small & (cleansing > band.excused_slope[sized.pipe])
        cleansing = np.where(is_slow & ~is_excused, 0.0, np.minimum(cleansing, excusing))
        cleansing = np.maximum(of_size, cleansing)
    carrying = sized.carrying_slope(flows[-1])
    at_max_velocity = for_velocity(sized.max_velocity).min(axis=0) * (1 - _MARGIN)
    if rules.greatest_slope is None:
        # Eq. 5.13 caps the slope. The cap may be exceeded to keep the depth limit or a typed
        # invert, because the code limits only the velocity.
        steepest = np.maximum(sized.max_slope, round_up(sized.slope_within_depth))
        steepest = np.minimum(steepest, _STEEPEST)
    else:
        steepest = np.full_like(sized.bore, rules.greatest_slope)

    least, most = (
        round_up(np.maximum(cleansing, carrying)),
        round_down(np.minimum(at_max_velocity, steepest)),
    )
    is_overfull, is_faulty = round_up(carrying) > most, least > most
    least = np.where(
        is_faulty, round_up(np.maximum(of_size, np.where(is_overfull, 0, carrying))), least
    )
    most = np.maximum(least, np.where(is_overfull, round_down(steepest), most))

    typed = sized.given_slope
    is_typed = np.isfinite(typed)
    is_wrong = (typed < np.maximum(cleansing, carrying)) | (typed > at_max_velocity)
    return SlopeRanges(
        least=np.where(is_typed, typed, least),
        most=np.where(is_typed, typed, most),
        is_overfull=np.where(is_typed, typed < carrying, is_overfull),
        is_faulty=np.where(is_typed, is_wrong, is_faulty) | (is_slow & ~is_excused),
        has_room=carrying <= cleansing,
        is_slow=is_slow,
    )
