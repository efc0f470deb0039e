"""The sizes of sewer and water manholes, and the precast parts that build them. Lengths are in m.

The sewers' rules are those of SN RK 4.01-03-2013, 7.4 and 7.5. The water manholes follow Tkachuk
and Shadura 2010, section 5.3.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from xlhydro.norms.manholes import ManholeNorms, ManholePart

LARGEST_DN_WITH_HYDRANT = 300  # mm

_WATER_RINGS = (1.0, 1.5, 2.0, 2.5)
_LARGEST_WATER_CHAMBER = (4.0, 4.5)
_RING_STEP = 0.3
_ROUND_OFF = 1e-6


class Stack(NamedTuple):
    """A manhole's parts from the base up. `make_up` is the height that mortar must fill."""

    parts: tuple[ManholePart, ...]
    working_height: float
    make_up: float


@dataclass(frozen=True)
class Manhole:
    """A round manhole has a `diameter`. A chamber has its least inner length and width instead.

    `stack` is None if the listed parts cannot build it. `checks` are the codes of what is wrong.
    """

    diameter: float | None = None
    chamber: tuple[float, float] | None = None
    stack: Stack | None = None
    checks: tuple[str, ...] = ()


class WaterManhole(NamedTuple):
    """A water manhole, the depth of its floor, and the working height that its fittings need."""

    manhole: Manhole
    floor_depth: float | None = None
    needed_height: float | None = None


def stack_parts(
    norms: ManholeNorms, diameter: float, height: float, working_height: float, surface: str
) -> Stack | None:
    """The parts that fill the `height` from the foot of the rings to the top of the cover.

    The rings give the `working_height`, or as much of it as there is room for. In a deep manhole
    they go higher, which keeps the neck low enough to be 0.7 m wide. None if no ring has room.

    >>> from xlhydro.norms.manholes import manhole_norms
    >>> [part.mark for part in stack_parts(manhole_norms(), 1.0, 2.5, 1.8, "road").parts]
    ['ПН10', 'КС10.9', 'КС10.9', '1ПП10-2', 'КС7.3', 'КО6', 'В']
    """
    (base,), (slab,) = norms.parts_of("base", diameter), norms.parts_of("slab", diameter)
    (cover,) = norms.parts_of("heavy_cover" if surface == "road" else "light_cover", diameter)
    room = height - slab.height - cover.height
    for_low_neck = _steps_to_cover(room - norms.rules["highest_neck"])
    wanted = max(_steps_to_cover(working_height), for_low_neck)
    steps = min(wanted, math.floor(room / _RING_STEP + _ROUND_OFF))
    if steps < 1:
        return None
    rings, _ = _fill(steps * _RING_STEP, norms.parts_of("ring", diameter))
    neck_parts = norms.parts_of("neck_ring", diameter) + norms.parts_of("support_ring", diameter)
    neck, make_up = _fill(room - steps * _RING_STEP, neck_parts)
    return Stack((base, *rings, slab, *neck, cover), steps * _RING_STEP, make_up)


def _steps_to_cover(height: float) -> int:
    return math.ceil(height / _RING_STEP - _ROUND_OFF)


def _fill(height: float, parts: list[ManholePart]) -> tuple[list[ManholePart], float]:
    """As many of each part in turn as fit into a height, and the height that is left."""
    used = []
    for part in parts:
        count = math.floor(height / part.height + _ROUND_OFF)
        used += [part] * count
        height -= count * part.height
    return used, max(height, 0.0)


def sewer_manhole(
    norms: ManholeNorms, pipe: float, depth: float, surface: str, deepest_narrow: float
) -> Manhole:
    """The manhole on sewers of which the largest has the diameter `pipe`.

    `depth` is measured to the lowest invert. Below `deepest_narrow` the manhole is 1.5 m wide or
    more. The rings start above the channel, which is as high as the pipe and is cast in place.
    """
    is_deep = depth > deepest_narrow + _ROUND_OFF
    for width in ("wide", "widest") if is_deep else ("narrow", "wide", "widest"):
        if pipe <= norms.rules[f"largest_pipe_in_{width}"] + _ROUND_OFF:
            diameter, height = norms.rules[width], depth + norms.cover_rise(surface) - pipe
            stack = stack_parts(norms, diameter, height, norms.rules["working_height"], surface)
            return Manhole(diameter, stack=stack, checks=() if stack else ("too_shallow",))
    length, across = (pipe + norms.rules[f"chamber_{k}_over_pipe"] for k in ("length", "width"))
    return Manhole(chamber=(length, across))


def drop_kind(norms: ManholeNorms, pipe: float, drop: float) -> str | None:
    """How a pipe of this diameter falls by `drop`: "riser", "weir", "special", or None if freely.

    >>> from xlhydro.norms.manholes import manhole_norms
    >>> [drop_kind(manhole_norms(), *each) for each in [(0.3, 0.5), (0.3, 1.2), (0.8, 1.2)]]
    [None, 'riser', 'weir']
    """

    def is_within(kind: str) -> bool:
        return drop <= norms.rules[f"highest_{kind}"] + _ROUND_OFF

    def takes_pipe(kind: str) -> bool:
        return pipe <= norms.rules[f"largest_pipe_with_{kind}"] + _ROUND_OFF

    if takes_pipe("free_drop") and is_within("free_drop"):
        return None
    if takes_pipe("riser") and is_within("riser"):
        return "riser"
    if pipe >= norms.rules["smallest_pipe_with_weir"] - _ROUND_OFF and is_within("weir"):
        return "weir"
    return "special"


def water_manhole(
    norms: ManholeNorms,
    dn: float,
    fittings: tuple[float, float],
    pipe_depth: float,
    surface: str,
    *,
    has_sockets: bool,
) -> WaterManhole:
    """The manhole around assembled fittings.

    Parameters
    ----------
    norms : the parts and the clearances.
    dn : the size of the largest pipe [mm].
    fittings : the length and the width of the assembly.
    pipe_depth : from the ground to the bottom of the pipe.
    surface : one of `SURFACES`.
    has_sockets : whether the assembly ends in sockets, which need more room than flanges.
    """
    if (gaps := norms.water_clearances(dn)) is None:
        return WaterManhole(Manhole(checks=("beyond_table",)))
    length = fittings[0] + 2 * (gaps.socket if has_sockets else gaps.flange)
    width = fittings[1] + 2 * gaps.side
    floor, needed = pipe_depth + gaps.under_pipe, _steps_to_cover(gaps.working_height) * _RING_STEP
    # The book gives no rule for a round manhole. Ours is that it holds the rectangle's diagonal.
    rings = [each for each in _WATER_RINGS if math.hypot(length, width) <= each + _ROUND_OFF]
    if not rings:
        sides = zip(sorted((length, width)), _LARGEST_WATER_CHAMBER, strict=True)
        fits = all(side <= most + _ROUND_OFF for side, most in sides)
        manhole = Manhole(chamber=(length, width), checks=() if fits else ("beyond_table",))
    elif not norms.parts_of("ring", rings[0]):
        manhole = Manhole(rings[0])
    else:
        stack = stack_parts(norms, rings[0], floor + norms.cover_rise(surface), needed, surface)
        if stack and stack.working_height >= needed - _ROUND_OFF:
            manhole = Manhole(rings[0], stack=stack)
        else:
            manhole = Manhole(rings[0], checks=("no_room_for_slab",))
    return WaterManhole(manhole, floor, needed)
