"""Every limit that a laid network breaks, whether its pipes were typed or designed."""

from typing import NamedTuple

import numpy as np

from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.design.sewers.sized_pipes import least_dn
from xlhydro.design.sewers.small_flows import SmallFlows
from xlhydro.hydraulics.arrays import Floats, Mask, Numbers

FAILURES = (
    "surcharged",
    "overfull",
    "low_velocity",
    "high_velocity",
    "low_slope",
    "small_size",
    "shrinks",
    "low_cover",
    "too_deep",
    "invert_rises",
    "water_rises",
    "high_slope",
    "no_fall",
    "long_reach",
)
# A rising main is held to these alone. Its station has checks of its own.
_OF_RISING_MAINS = ("low_cover", "too_deep", "invert_rises")
# These follow from uniform flow, which a pipe with no fall does not have.
_OF_UNIFORM_FLOW = ("surcharged", "overfull", "low_velocity", "low_slope", "small_flow")
# Levels are typed to the millimetre, so a smaller miss is their rounding.
LEVEL_TOLERANCE = 1.000001e-3

_ROUND_OFF = 1e-9


class Check(NamedTuple):
    """Which pipes fail a limit, with each pipe's value and limit."""

    fails: Mask
    value: Floats
    limit: Floats


def check(profile: LaidSewers) -> dict[str, Check]:
    """Check every pipe against each of `FAILURES`.

    The extra key `small_flow` marks the slow pipes that are excused from `low_velocity`. A level
    that rises across a manhole is reported for the pipe that arrives there.
    """
    sized, flow = profile.sized, profile.flows.flow
    network = sized.network
    full_bore = sized.capacity(profile.slope, 1.0)
    surcharged = _above(flow, full_bore, _ROUND_OFF * full_bore)
    overfull = _above(profile.fill, sized.max_fill)
    slow = _below(profile.velocity, sized.min_velocity)
    small = SmallFlows.of(network, flow)
    is_excused = profile.slope >= small.excusing_slope(sized) - _ROUND_OFF

    widest = np.zeros_like(network.manholes.ground)
    np.maximum.at(widest, network.pipes.end, np.where(sized.is_rising, 0.0, sized.bore))
    cover = profile.ground - profile.crown
    needed = np.maximum(sized.covers, network.limits.least_cover)
    worse = np.argmin(cover - needed, axis=0), sized.pipe
    _, water_step, invert_step = profile.steps
    reach = np.zeros_like(flow)
    np.maximum.at(reach, profile.reaches.pipe, profile.reaches.length)
    checks = {
        "surcharged": surcharged,
        "overfull": overfull._replace(fails=overfull.fails & ~surcharged.fails),
        "low_velocity": slow._replace(fails=slow.fails & ~is_excused),
        "high_velocity": _above(profile.velocity, sized.max_velocity),
        "low_slope": _below(profile.slope, sized.least_slope(small.is_small)),
        "small_size": _below(sized.dn, least_dn(network)),
        "shrinks": _below(sized.bore, widest[network.pipes.start]),
        "low_cover": _below(cover[worse], needed[worse], LEVEL_TOLERANCE),
        "too_deep": _above(profile.depth.max(axis=0), network.rules.depth_limit),
        "invert_rises": _above(-invert_step, 0.0, LEVEL_TOLERANCE),
        "water_rises": _above(-water_step, network.rules.allowed_rise, LEVEL_TOLERANCE),
        "high_slope": _above(profile.slope, network.rules.greatest_slope or np.inf),
        "no_fall": Check(profile.slope <= 0, profile.slope, np.zeros_like(reach)),
        "long_reach": _above(reach, sized.max_spacing, LEVEL_TOLERANCE),
        "small_flow": slow._replace(fails=slow.fails & is_excused),
    }
    for name, found in checks.items():
        if name not in _OF_RISING_MAINS:
            found.fails[sized.is_rising] = False
        if name in _OF_UNIFORM_FLOW:
            found.fails[profile.slope <= 0] = False
    return checks


def _above(value: Floats, limit: Numbers, tolerance: Numbers = _ROUND_OFF) -> Check:
    return Check(value > limit + tolerance, value, np.broadcast_to(limit, value.shape))


def _below(value: Floats, limit: Floats, tolerance: float = _ROUND_OFF) -> Check:
    return Check(value < limit - tolerance, value, limit)
