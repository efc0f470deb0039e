"""The units that a cell may be in, and the one place where they are converted."""

import re
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Amount = TypeVar("Amount", float, NDArray[np.float64])

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
# The international foot [m], the US gallon [m3] and the pound [kg], all exact (NIST SP 811, B.8).
_FOOT, _GALLON, _POUND = 0.3048, 3.785411784e-3, 0.45359237
_PSI = 6894.757293168  # Pa
# A pressure is held as the head of water that gives it.
_WATER_WEIGHT = 9810  # N/m3

# The words in a column's term that make its metres a pressure, or some other head of water.
_PRESSURE_TERM = re.compile(r"pressure|rating|surge|(free|required|demand|spare|fire)_head")
_HEAD_TERM = re.compile(r"(^|_)(head|h0|loss|misclosure)(_|$)")


class Unit(NamedTuple):
    """What a unit measures, and its size in SI, which is `times` / `per`.

    The size is a fraction so that 350 mm is exactly the 0.35 m of a catalogue.
    """

    quantity: str
    times: float = 1
    per: float = 1


UNITS = {
    "": Unit(""),
    "m": Unit("length"),
    "mm": Unit("length", per=1000),
    "cm": Unit("length", per=100),
    "km": Unit("length", times=1000),
    "ft": Unit("length", times=3048, per=10_000),
    "in": Unit("length", times=254, per=10_000),
    "mi": Unit("length", times=5280 * _FOOT),
    "kPa": Unit("pressure", times=1000, per=_WATER_WEIGHT),
    "MPa": Unit("pressure", times=1_000_000, per=_WATER_WEIGHT),
    "bar": Unit("pressure", times=100_000, per=_WATER_WEIGHT),
    "kgf/cm2": Unit("pressure", times=98_066.5, per=_WATER_WEIGHT),
    "psi": Unit("pressure", times=_PSI, per=_WATER_WEIGHT),
    "L/s": Unit("flow", per=1000),
    "L/min": Unit("flow", per=1000 * _MINUTE),
    "L/h": Unit("flow", per=1000 * _HOUR),
    "m3/s": Unit("flow"),
    "m3/h": Unit("flow", per=_HOUR),
    "m3/day": Unit("flow", per=_DAY),
    "m3/year": Unit("flow", per=365 * _DAY),
    "L/day": Unit("flow", per=1000 * _DAY),
    "ML/day": Unit("flow", times=1000, per=_DAY),
    "gpm": Unit("flow", times=_GALLON, per=_MINUTE),
    "gpd": Unit("flow", times=_GALLON, per=_DAY),
    "MGD": Unit("flow", times=1_000_000 * _GALLON, per=_DAY),
    "cfs": Unit("flow", times=_FOOT**3),
    "m/s": Unit("velocity"),
    "ft/s": Unit("velocity", times=_FOOT),
    "s": Unit("time"),
    "°C": Unit("temperature"),
    "kW": Unit("power", times=1000),
    "hp": Unit("power", times=745.69987158227),
    "h": Unit("time", times=_HOUR),
    "min": Unit("time", times=_MINUTE),
    "years": Unit("time", times=365 * _DAY),
    "m2": Unit("area"),
    "ha": Unit("area", times=10_000),
    "ft2": Unit("area", times=_FOOT**2),
    "acres": Unit("area", times=43_560 * _FOOT**2),
    "m3": Unit("volume"),
    "gal": Unit("volume", times=_GALLON),
    "ft3": Unit("volume", times=_FOOT**3),
    "yd3": Unit("volume", times=27 * _FOOT**3),
    "fraction": Unit("ratio"),
    "%": Unit("ratio", per=100),
    "‰": Unit("ratio", per=1000),
    "1000 m3": Unit("volume", times=1000),
    "L/(person day)": Unit("flow for a person", per=1000 * _DAY),
    "gal/(person day)": Unit("flow for a person", times=_GALLON, per=_DAY),
    "kg/m": Unit("mass of a metre"),
    "lb/ft": Unit("mass of a metre", times=_POUND, per=_FOOT),
    "t": Unit("mass", times=1000),
    "s2/m5": Unit("resistance"),
    "s2/m6": Unit("resistance of a metre"),
    "m/(L/s)": Unit("head loss for a flow", times=1000),
    "L/(s ha)": Unit("depth of water a second", per=10_000_000),
    "mm/h": Unit("depth of water a second", per=1000 * _HOUR),
    "in/h": Unit("depth of water a second", times=254, per=10_000 * _HOUR),
}


def is_pressure(term: str) -> bool:
    """Whether the metres of a column or a placeholder are a pressure, as a free head is."""
    return bool(_PRESSURE_TERM.search(term))


@cache
def suitable_units(quantity: str, term: str) -> tuple[str, ...]:
    """The units that a column may be in. Only a head of water may be given as a pressure.

    >>> "psi" in suitable_units("length", "free_head"), "psi" in suitable_units("length", "ground")
    (True, False)
    """
    return _units_of(quantity, is_head=is_pressure(term) or bool(_HEAD_TERM.search(term)))


def units_like(unit: str, *, is_head: bool) -> tuple[str, ...]:
    """The units that measure the same as `unit`. A length that `is_head` may be a pressure."""
    return _units_of(UNITS[unit].quantity, is_head=is_head)


@cache
def _units_of(quantity: str, *, is_head: bool) -> tuple[str, ...]:
    is_either = quantity == "pressure" or (quantity == "length" and is_head)
    quantities = ("length", "pressure") if is_either else (quantity,)
    return tuple(key for key, unit in UNITS.items() if key and unit.quantity in quantities)


def to_si(amount: Amount, unit: str) -> Amount:
    """Convert a number or an array from one of `UNITS` to SI.

    >>> to_si(350.0, "mm")
    0.35
    """
    return amount * UNITS[unit].times / UNITS[unit].per


def from_si(amount: Amount, unit: str) -> Amount:
    """Convert a number or an array from SI to one of `UNITS`."""
    return amount * UNITS[unit].per / UNITS[unit].times


def convert(amount: float, unit: str, wanted: str) -> float:
    """Convert a number between two units of the same quantity."""
    return amount if unit == wanted else from_si(to_si(amount, unit), wanted)
