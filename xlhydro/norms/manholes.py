"""The precast parts of manholes, and the codes' dimensions. Lengths are in m."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from xlhydro.norms.tables import read_table

SURFACES = ("road", "grass", "open_land")


class ManholePart(NamedTuple):
    """A part as it is sold. `diameter` is that of its manhole, or 0 if it suits any."""

    mark: str
    kind: str
    diameter: float
    height: float
    mass: float  # kg


class WaterClearances(NamedTuple):
    """A row of Tkachuk and Shadura 2010, table 5.1. The last three are gaps to the wall."""

    dn: float
    under_pipe: float
    working_height: float
    side: float
    flange: float
    socket: float


@dataclass(frozen=True)
class ManholeNorms:
    """What manholes are built from, and by which rules.

    Attributes
    ----------
    parts : from the base up, with the rings of each diameter from the highest down.
    rules : the lengths of ``data/sewer_manholes.csv``, by key.
    clearances : of water manholes, from the smallest pipe up.
    """

    parts: tuple[ManholePart, ...]
    rules: Mapping[str, float]
    clearances: tuple[WaterClearances, ...]

    def parts_of(self, kind: str, diameter: float) -> list[ManholePart]:
        """The parts of one kind that suit a manhole of this diameter."""
        return [p for p in self.parts if p.kind == kind and p.diameter in (0, diameter)]

    def cover_rise(self, surface: str) -> float:
        """How far the cover stands above one of `SURFACES`."""
        return self.rules[f"cover_above_{surface}"]

    def water_clearances(self, dn: float) -> WaterClearances | None:
        """The row of the smallest listed size that is not below `dn` [mm]; None above the table."""
        return next((row for row in self.clearances if dn <= row.dn), None)


@cache
def manhole_norms() -> ManholeNorms:
    """The printed parts and rules."""
    parts = tuple(
        ManholePart(
            row["mark"],
            row["kind"],
            diameter=float(row["diameter"] or 0) / 1000,
            height=float(row["height"] or 0) / 1000,
            mass=float(row["mass"]),
        )
        for row in read_table("manhole_parts")
    )
    rules = {row["row"]: float(row["value"]) for row in read_table("sewer_manholes")}
    rows = (WaterClearances(*map(float, row.values())) for row in read_table("water_manholes"))
    return ManholeNorms(parts, rules, tuple(rows))
