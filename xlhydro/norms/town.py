"""The norm tables of a town's supply, as Tkachuk and Shadura 2010 print them.

They follow SNiP 2.04.02-84 and have not been checked against DBN V.2.5-74:2013. The tables keep
their printed units, and the look-ups give SI. A band reads "over ... up to and including".
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from xlhydro.errors import Fault
from xlhydro.hydraulics.arrays import Floats, Numbers
from xlhydro.norms.tables import read_table

# A blank is None, and a column of lists holds tuples.
NormRow: TypeAlias = Mapping[str, Any]

NORMS = (
    "ranges",
    "domestic",
    "watering",
    "industry",
    "beta",
    "peaking",
    "patterns",
    "town_fires",
    "building_fires",
    "works_fires",
    "indoor_fires",
    "prices",
    "towers",
    "reservoirs",
    "repair_times",
    "dampers",
    "masses",
)
LISTS = ("resistances", "hazards", "shafts")

_LOW_STOREYS = 2
# Beyond appendix 6.1, each further 100 000 persons add 5 L/s, up to the million where SNiP stops.
_POPULATION_STEP, _FLOW_STEP, _LARGEST_POPULATION = 1e5, 5.0, 1e6


class OutsideNorm(Fault):
    """A table has no row for the input that `key` names."""

    cell_error = "#NUM!"

    def __init__(self, code: str, key: str, /, **details: object) -> None:
        super().__init__(code, **details)
        self.key = key


@dataclass(frozen=True)
class TownNorms:
    """The rows of each table in `NORMS`."""

    tables: Mapping[str, Sequence[NormRow]]

    def row(self, norm: str, key: str, value: object) -> NormRow:
        """The row that has a value in one column."""
        for row in self.tables[norm]:
            if row[key] == value:
                return row
        raise OutsideNorm(
            "norm_lacks_row", key, norm=norm, known=[r[key] for r in self.tables[norm]]
        )

    def range(self, name: str) -> tuple[float, float]:
        """The least and the greatest value that the book recommends for a quantity."""
        row = self.row("ranges", "row", name)
        return row["least"], row["most"]

    def middle(self, name: str) -> float:
        """The middle of the `range` of a quantity."""
        return sum(self.range(name)) / 2

    def count(self, name: str) -> int:
        """The `middle` of a quantity that is a whole number, rounded up."""
        return math.ceil(self.middle(name))

    def beta(self, population: Numbers) -> Numbers:
        """The factor beta of the hourly peak, interpolated linearly by the population."""
        points = np.array(sorted((row["population"], row["beta"]) for row in self.tables["beta"]))
        beta: Numbers = np.interp(population, points[:, 0], points[:, 1])
        return beta

    def patterns(self) -> dict[float, Floats]:
        """For each peak factor, the share of the day's water in each hour."""
        rows = sorted(self.tables["patterns"], key=lambda row: row["hour"])
        factors = [key for key in rows[0] if key != "hour"]
        return {float(key): np.array([row[key] for row in rows]) / 100 for key in factors}

    def fire_count(self, population: float) -> int:
        """How many fires a settlement has at once.

        >>> printed_norms().fire_count(10_000), printed_norms().fire_count(10_001)
        (1, 2)
        """
        return int(self._settlement(population)[0]["fires"])

    def zone_fire(self, population: float, storeys: float) -> float:
        """The outdoor flow [m3/s] for one fire in a residential zone."""
        row, extra = self._settlement(population)
        key = "low_flow" if storeys <= _LOW_STOREYS else "high_flow"
        if row[key] is None:
            rows = [each for each in self.tables["town_fires"] if each[key] is not None]
            raise _outside("town_fires", rows, "population")
        return float(row[key] + extra) / 1000

    def building_fire(self, kind: str, storeys: float, volume: float, *, is_rural: bool) -> float:
        """The outdoor flow [m3/s] for a dwelling or a public building of `volume` [m3]."""
        rows = self._matching("building_fires", kind=kind)
        row = _within("building_fires", rows, storeys=storeys, volume=volume / 1000)
        if is_rural and row["rural_flow"]:
            return float(row["rural_flow"]) / 1000
        return float(row["flow"]) / 1000

    def works_fire(self, resistance: str, hazard: str, volume: float, *, is_wide: bool) -> float:
        """The outdoor flow [m3/s] for an industrial building of `volume` [m3]."""
        form = "yes" if is_wide else "no"
        rows = self._matching("works_fires", is_wide=form, resistance=resistance, hazard=hazard)
        return float(_within("works_fires", rows, volume=volume / 1000)["flow"]) / 1000

    def indoor_fire(self, kind: str, volume: float, **building: Any) -> float:
        """The flow [m3/s] of a building's own hydrants: none if it is below every band.

        `building` gives `storeys` and `corridor` [m], or `resistance` and `hazard`.
        """
        named = {key: value for key, value in building.items() if isinstance(value, str)}
        sizes = {key: value for key, value in building.items() if key not in named}
        sizes["volume"] = volume / 1000
        rows = [row for row in self.tables["indoor_fires"] if _has(row, kind=kind, **named)]
        rows = [r for r in rows if all(size > (r[f"{k}_over"] or 0) for k, size in sizes.items())]
        if not rows:
            return 0.0
        row = _within("indoor_fires", rows, **sizes)
        return float(row["jets"] * row["jet_flow"]) / 1000

    def indoor_resistances(self) -> set[str]:
        """The degrees of fire resistance that the table of indoor fires covers."""
        return {each for row in self.tables["indoor_fires"] for each in row["resistances"] or ()}

    def repair_time(self, dn: float, depth: float) -> float:
        """The time [s] to repair a main of size `dn` [mm] that lies `depth` [m] deep."""
        row = _within("repair_times", self.tables["repair_times"], dn=dn)
        return 3600 * float(row["deep_time" if depth > 2 else "shallow_time"])

    def _settlement(self, population: float) -> tuple[NormRow, float]:
        """The row of town fires for a population, and the flow [L/s] to add beyond the table."""
        rows = self.tables["town_fires"]
        last = max(rows, key=lambda row: row["population_to"] or math.inf)
        beyond = population - (last["population_to"] or math.inf)
        if beyond <= 0:
            return _within("town_fires", rows, population=population), 0.0
        if population > _LARGEST_POPULATION:
            high = max(_LARGEST_POPULATION, last["population_to"])
            raise OutsideNorm("outside_norm", "population", norm="town_fires", low=0.0, high=high)
        return last, _FLOW_STEP * math.ceil(beyond / _POPULATION_STEP)

    def _matching(self, norm: str, **names: str) -> Sequence[NormRow]:
        rows = self.tables[norm]
        for key, name in names.items():
            if not (kept := [row for row in rows if _has(row, **{key: name})]):
                known = dict.fromkeys(each for row in rows for each in _names(row, key))
                raise OutsideNorm("norm_lacks_row", key, norm=norm, known=list(known))
            rows = kept
        return rows


@cache
def printed_norms() -> TownNorms:
    """The tables as they are shipped."""
    return TownNorms(
        {
            norm: [
                {key: _value(key, text) for key, text in row.items()}
                for row in read_table(f"town/{norm}")
            ]
            for norm in NORMS
        }
    )


def _value(key: str, text: str) -> Any:
    if key in LISTS and text:
        return tuple(_value("", each) for each in text.split())
    return float(text) if text[:1].isdigit() else text or None


def _names(row: NormRow, key: str) -> Sequence[str]:
    return [row[key]] if key in row else row[f"{key}s"] or ()


def _has(row: NormRow, **names: str) -> bool:
    return all(name in _names(row, key) for key, name in names.items())


def _within(norm: str, rows: Sequence[NormRow], **sizes: float) -> NormRow:
    """The first row whose bands hold all the sizes."""
    for key, size in sizes.items():
        kept = [r for r in rows if (r[f"{key}_over"] or 0) < size <= (r[f"{key}_to"] or math.inf)]
        if not kept:
            raise _outside(norm, rows, key)
        rows = kept
    return rows[0]


def _outside(norm: str, rows: Sequence[NormRow], key: str) -> OutsideNorm:
    low = min((row[f"{key}_over"] or 0.0 for row in rows), default=0.0)
    high = max((row[f"{key}_to"] or math.inf for row in rows), default=0.0)
    return OutsideNorm("outside_norm", key, norm=norm, low=low, high=high)
