"""Where a sewer or a water main crosses something: the gap, the sleeve, and the levels to avoid.

Lengths and levels are in m. The gap is measured at one point, between the outsides of the walls.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, TypeAlias

UTILITIES = ("water", "sewer", "gas", "heat", "cable", "other")
SURFACES = ("road", "railway", "river", "fairway")
SOILS = ("clay", "sand")

Carried: TypeAlias = Literal["water", "sewer"]

# Levels are typed to the millimetre, so a smaller miss is their rounding.
_TOLERANCE = 1.000001e-3
# The room that a manhole needs around its centre. The widest rings, of 2 m bore, take 1.1 m of it.
_MANHOLE_ROOM = 1.5


class Barrel(Protocol):
    """The size of the pipe that is being designed."""

    @property
    def bore(self) -> float:
        """The inner diameter."""

    @property
    def outer_diameter(self) -> float | None:
        """The outside diameter. Where it is not known, the wall is left out."""


class CrossingRule(NamedTuple):
    """The least `gap`, and how far a sleeve reaches `beyond` and clears the pipe. NaN for none."""

    gap: float = math.nan
    beyond: float = math.nan
    clearance: float = math.nan


@dataclass(frozen=True)
class Sleeve:
    """A sleeve's least bore and its length. `is_on_other` if it goes round the crossed pipe."""

    bore: float
    length: float
    is_on_other: bool = False


@dataclass(frozen=True)
class Passing:
    """How a pipe at a known level passes a crossing. A negative `gap` is a clash."""

    invert: float
    is_above: bool
    gap: float
    is_too_close: bool
    sleeve: Sleeve | None


@dataclass(frozen=True)
class Crossing:
    """Something that the `pipe` with this index crosses, at a `distance` from the pipe's start.

    Attributes
    ----------
    carried : what that pipe carries.
    kind : what it crosses, one of `UTILITIES` or `SURFACES`.
    level : a utility's underside, the surface of a road or a railway, or a river's bed.
    width : a utility's outside diameter, or the width of a surface along the pipe.
    """

    pipe: int
    distance: float
    carried: Carried
    kind: str
    level: float
    width: float
    rule: CrossingRule

    @property
    def top(self) -> float:
        """The level of a utility's top, or of the surface."""
        return self.level if self.kind in SURFACES else self.level + self.width

    @property
    def manhole_distance(self) -> float:
        """How far from the crossing's axis a manhole's centre must be, to clear it and a sleeve."""
        is_sleeved = self.kind != "water" and not math.isnan(self.rule.beyond)
        return self.width / 2 + (self.rule.beyond if is_sleeved else 0.0) + _MANHOLE_ROOM

    def forbidden(self, size: Barrel) -> tuple[float, float]:
        """The two levels between which the pipe's invert must not lie.

        The upper one is infinite under a surface. With no rule, only a clash is forbidden.
        """
        gap = 0.0 if math.isnan(self.rule.gap) else self.rule.gap
        below, above = self._touching(size)
        return below - gap, above + gap

    def passing(self, size: Barrel, invert: float) -> Passing:
        """The gap and the sleeve of a pipe whose invert is at this level."""
        below, above = self._touching(size)
        is_above = invert - above > below - invert
        gap = invert - above if is_above else below - invert
        low, high = self.forbidden(size)
        is_too_close = low + _TOLERANCE < invert < high - _TOLERANCE
        return Passing(invert, is_above, gap, is_too_close, self._sleeve(size, is_above=is_above))

    def _touching(self, size: Barrel) -> tuple[float, float]:
        """The inverts at which the pipe would touch from below and from above."""
        wall = (_outside(size) - size.bore) / 2
        below = self.level - size.bore - wall
        if self.kind not in SURFACES:
            return below, self.top + wall
        # Under a road or a railway the cover is that of the sleeve, which is centred on the pipe.
        has_sleeve = not math.isnan(self.rule.beyond)
        return (below - self.rule.clearance / 2 if has_sleeve else below), math.inf

    def _sleeve(self, size: Barrel, *, is_above: bool) -> Sleeve | None:
        """Of a water pipe and a sewer, the water pipe gets a sleeve if it is the lower one."""
        rule, outside = self.rule, _outside(size)
        if math.isnan(rule.beyond):
            return None
        own = Sleeve(outside + rule.clearance, self.width + 2 * rule.beyond)
        if (self.carried, self.kind) == ("sewer", "water"):
            other = Sleeve(self.width + rule.clearance, outside + 2 * rule.beyond, is_on_other=True)
            return other if is_above else None
        if (self.carried, self.kind) == ("water", "sewer") and is_above:
            return None
        return own


def _outside(size: Barrel) -> float:
    return size.outer_diameter or size.bore
