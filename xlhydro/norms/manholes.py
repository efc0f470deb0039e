"""The precast parts of manholes, and the codes' dimensions. Lengths are in m."""

from functools import cache
from typing import NamedTuple

from xlhydro.norms.tables import constants, read_table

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


@cache
def all_parts() -> tuple[ManholePart, ...]:
    """The parts from the base up, with the rings of each diameter from the highest down."""
    return tuple(
        ManholePart(
            row["mark"],
            row["kind"],
            diameter=float(row["diameter"] or 0) / 1000,
            height=float(row["height"] or 0) / 1000,
            mass=float(row["mass"]),
        )
        for row in read_table("manhole_parts")
    )


@cache
def parts_of(kind: str, diameter: float) -> tuple[ManholePart, ...]:
    """The parts of one kind that suit a manhole of this diameter."""
    return tuple(p for p in all_parts() if p.kind == kind and p.diameter in (0, diameter))


def manhole_rule(key: str) -> float:
    """A length from ``data/sewer_manholes.csv``."""
    return constants("sewer_manholes", key)["value"]


def water_clearances(dn: float) -> WaterClearances | None:
    """The row of the smallest listed size that is not below `dn` [mm]; None above the table."""
    rows = (WaterClearances(*map(float, row.values())) for row in read_table("water_manholes"))
    return next((row for row in rows if dn <= row.dn), None)
