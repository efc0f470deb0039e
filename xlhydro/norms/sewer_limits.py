"""The sewer code's limits (DBN V.2.5-75:2013, as Tkachuk 2022 prints it), by DN in mm."""

import numpy as np

from xlhydro.hydraulics.arrays import Numbers
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.tables import constants, read_table

SYSTEMS = ("sanitary", "storm")
LOCATIONS = ("street", "block")

LEAST_COVER = 0.7  # m above the pipe (8.6.4)
# A storm sewer for a rain that comes three times a year may run slower (8.4.1).
FREQUENT_RAIN_PERIOD, FREQUENT_RAIN_VELOCITY = 1 / 3, 0.6

_HALF_A_SIZE = 25  # mm


def _by_size(table: str, column: str, size: Numbers) -> Numbers:
    """The value in the first row that reaches the size, or NaN beyond the last."""
    rows = read_table(table)
    values = np.array([*(float(row[column]) for row in rows), np.nan])
    return values[np.searchsorted([float(row["size"]) for row in rows], np.round(size, 6))]


def max_fill(size: Numbers, system: str) -> Numbers:
    """The greatest design fill."""
    sanitary = _by_size("sewer_sizes", "max_fill", size)
    return sanitary if system == "sanitary" else np.ones_like(sanitary)


def min_velocity(size: Numbers) -> Numbers:
    """The least velocity [m/s] at the greatest fill."""
    return _by_size("sewer_sizes", "min_velocity", size)


def max_velocity(material: str | None, system: str) -> float:
    """The greatest velocity [m/s]. A pipe of no named material is taken as not of metal."""
    # The catalogue tells steel and grey iron. A lined pipe's wall is its lining.
    is_metal = material is not None and MATERIALS[material].catalogue in ("steel", "cast_iron")
    return constants("sewer_systems", system)["metal" if is_metal else "non_metal"]


def min_size(system: str, location: str) -> float:
    """The least size."""
    return constants("sewer_systems", system)[location]


def printed_min_slope(size: Numbers, kind: str = "usual") -> Numbers:
    """The least slope that the code prints, by the nearest of its sizes; NaN beyond them."""
    # The larger row would be the laxer here, and plastic 160 and 225 stand for 150 and 200.
    return _by_size("sewer_slopes", kind, size - _HALF_A_SIZE)


def exceptional_slope(size: Numbers, material: str | None) -> Numbers:
    """The slope that the code allows on a single pipe by exception; NaN beyond its sizes."""
    return printed_min_slope(size, "exception_plastic" if material == "plastic" else "exception")


def fitted_slope(bore: Numbers) -> Numbers:
    """0.22 d^-0.7, a fit to the slopes at the least velocities (Tkachuk 2022, eq. 5.12)."""
    return 0.22 * bore**-0.7


def recommended_slope(size: Numbers, bore: Numbers) -> Numbers:
    """The fitted slope of a bore [mm], or the printed one where that is steeper."""
    return np.fmax(printed_min_slope(size), fitted_slope(bore))


def frost_cover(frost_depth: float, size: Numbers) -> Numbers:
    """The least cover [m] for a frost depth [m] (8.6.4), which Tkachuk takes to the crown."""
    return np.maximum(frost_depth - np.where(size <= 500, 0.3, 0.5), LEAST_COVER)


def first_guess(flow: Numbers, system: str) -> Numbers:
    """The bore [mm] for a flow [m3/s] at the least slope (Tkachuk 2022, eq. 5.18-5.19)."""
    row = constants("sewer_systems", system)
    return row["guess_factor"] * (1000 * flow) ** row["guess_exponent"]
