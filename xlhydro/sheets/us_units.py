"""Showing results in US units. The calculation, its tables and the catalogues stay metric.

A number is always converted together with the name of its unit. What this module cannot be sure
of keeps its metric number and unit, and may get the US value in brackets.
"""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from xlhydro.locale import DEFAULT_LANGUAGE, Locale, catalogues
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import UNITS, convert, is_pressure

UNIT_SYSTEM = Column("unit_system", "text", names=Vocabulary("unit_system", ("si", "us")))

_US_UNITS = {
    "m": "ft",
    "mm": "in",
    "cm": "in",
    "km": "mi",
    "kPa": "psi",
    "MPa": "psi",
    "bar": "psi",
    "kgf/cm2": "psi",
    "L/s": "gpm",
    "L/min": "gpm",
    "m3/h": "gpm",
    "m3/s": "cfs",
    "m3/day": "gpd",
    "m3/year": "gpd",
    "L/day": "gpd",
    "m/s": "ft/s",
    "m2": "ft2",
    "ha": "acres",
    "m3": "gal",
    "L/(person day)": "gal/(person day)",
    "kg/m": "lb/ft",
    "L/(s ha)": "in/h",
    "mm/h": "in/h",
}
_SOLID_TERM = re.compile(r"excavation|earth|trench|backfill|bedding|concrete|pipe_price")
# A nominal size is the name under which a pipe is sold. X and Y only place a node.
_METRIC_TERM = re.compile(r"(^|_)(dn|size)(_|$)|^[xy]$")

# The texts in which {head}, {value} and {limit} are pressures. Other heads are shown in feet.
_PRESSURE_KEY = re.compile(r"pressure|rating|free_head")
_PRESSURE_TEXTS = frozenset(
    (
        "common_head",
        "day_negative_head",
        "extremes",
        "fire_available",
        "fire_basis",
        "fire_count",
        "fire_low_head",
        "fire_low_head_elsewhere",
        "fire_worst",
        "high_head",
        "low_head",
        "negative_head",
        "outage_head_assumed",
        "size_unserved",
    )
)
# Formulas keep the units that their constants were fitted in.
_METRIC_TABLES = ("law", "method")
# The figures of a drawing are converted where they are drawn, so here each unit is only renamed.
_DRAWING_TABLES = ("drawing", "legend")

_FIELD = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_FIGURE = re.compile(r"\d+(?:[.,]\d+)?")
_RANGE = r"(?: ?[-–] ?| (?:to|and|or|до|і|й|та|або) )"
_COUNT = re.compile(r"count|iterations|passed|number|slope|factor|share|fill|period|time|hour")
_SIGNIFICANT_DIGITS = 4


class UsLocale(Locale):
    """Texts in one language, in which each placeholder before a unit is converted with that unit.

    >>> UsLocale().text("text", "chart_datum", datum=30.48)
    'Datum of the chart: 100 ft'
    """

    def unit(self, unit: str, term: str = "") -> str:
        if _METRIC_TERM.search(term):
            return unit
        if unit == "m" and is_pressure(term):
            return "psi"
        return "yd3" if unit == "m3" and _SOLID_TERM.search(term) else _US_UNITS.get(unit, unit)

    def convert(self, amount: float, unit: str, term: str = "") -> float:
        return convert(amount, unit, self.unit(unit, term))

    def text(self, table: str, key: str, /, **details: object) -> str:
        texts = self._catalogue[table]
        # A text that gives one unit for a level and a pressure has a version of its own.
        if f"{key}_us" in texts:
            return super().text(table, f"{key}_us", **details)
        text = texts[key]
        if table in _DRAWING_TABLES:
            text, details = self._relabelled(text, key, details)
        elif table not in _METRIC_TABLES and "=" not in text:
            is_solid = bool(_SOLID_TERM.search(catalogues()[DEFAULT_LANGUAGE][table].get(key, "")))
            keeps_metric = not self._is_convertible(text, details)
            text = self._with_equivalents(text, is_solid=is_solid)
            text, details = self._converted(
                text, key, details, is_solid=is_solid, keeps_metric=keeps_metric
            )
        return self.vformat(text, (), details)

    def _with_equivalents(self, text: str, *, is_solid: bool) -> str:
        """A figure in the text itself is a metric rule. It stays, with its US value after it."""
        patterns = _patterns(self.language)

        def with_equivalent(found: re.Match[str]) -> str:
            unit = patterns.units[found["unit"]]
            wanted = self.unit(unit, "earth" if is_solid else "")
            # A figure in mm is mostly the name of a pipe.
            if wanted == unit or unit == "mm":
                return found[0]

            def number(figure: re.Match[str]) -> str:
                amount = convert(float(figure[0].replace(",", ".")), unit, wanted)
                return self.format_field(*_rounded(amount, None, unit, wanted))

            numbers = _FIGURE.sub(number, found["numbers"])
            return f"{found[0]} ({numbers} {self.name('unit', wanted)})"

        return patterns.figure.sub(with_equivalent, text)

    def _is_convertible(self, text: str, details: Mapping[str, object]) -> bool:
        """Whether the unit of each of a text's numbers is known."""
        if re.search(rf"\d{_RANGE}\{{", text):
            return False
        bare = _patterns(self.language).quantity.sub("", text)
        return not any(
            isinstance(details.get(name), int | float)
            and not (_COUNT.search(name) or _METRIC_TERM.search(name))
            for name, _ in _FIELD.findall(bare)
        )

    def _converted(
        self,
        text: str,
        key: str,
        details: Mapping[str, object],
        *,
        is_solid: bool = False,
        keeps_metric: bool = False,
    ) -> tuple[str, dict[str, object]]:
        patterns, shown = _patterns(self.language), dict(details)

        def quantity(found: re.Match[str]) -> str:
            unit = patterns.units.get(found["unit"], "")
            names = [name for name, _ in _FIELD.findall(found["numbers"])]
            wanted = self.unit(
                unit, "earth" if is_solid and unit == "m3" else _term(key, names[-1])
            )
            if wanted == unit or not all(isinstance(details[n], int | float) for n in names):
                return found[0]

            def number(field: re.Match[str]) -> str:
                name, amount = f"shown{len(shown)}", details[field[1]]
                assert isinstance(amount, int | float)
                shown[name], spec = _rounded(convert(amount, unit, wanted), field[2], unit, wanted)
                return f"{{{name}:{spec}}}"

            converted = f"{_FIELD.sub(number, found['numbers'])} {self.name('unit', wanted)}"
            return f"{found[0]} ({converted})" if keeps_metric else converted

        return patterns.quantity.sub(quantity, text), shown

    def _relabelled(
        self, text: str, key: str, details: Mapping[str, object]
    ) -> tuple[str, dict[str, object]]:
        patterns = _patterns(self.language)
        text, shown = self._converted(text, key, details)

        def label(found: re.Match[str]) -> str:
            term = _term(key, found["name"] or "value")
            unit = patterns.units[found["unit"]]
            return found[0].removesuffix(found["unit"]) + self.name("unit", self.unit(unit, term))

        return patterns.label.sub(label, text), shown


def are_us_units(units: Collection[str | None]) -> bool:
    """Whether some of the units are US units, and none is metric."""
    return not _US_UNITS.keys() & units and any(unit in _US_UNITS.values() for unit in units)


def shown_column(column: Column, locale: Locale) -> Column:
    """A result column in the locale's units."""
    return column if column.keeps_unit else in_unit(column, locale.unit(column.unit, column.term))


def in_unit(column: Column, unit: str) -> Column:
    """A result column in another unit, with the decimal places that show as much."""
    if unit == column.unit:
        return column
    decimals = len(column.number_format.partition(".")[2])
    if column.number_format == "General":
        decimals = 2
    decimals = decimals_in(unit, decimals, column.unit)
    return replace(column, unit=unit, number_format=f"0.{'0' * decimals}".rstrip("."))


def _term(key: str, name: str) -> str:
    """What a placeholder measures, in the words of a column's term."""
    if name not in ("head", "value", "limit", "least", "most"):
        return name
    return "pressure" if key in _PRESSURE_TEXTS or _PRESSURE_KEY.search(key) else name


def decimals_in(wanted: str, decimals: int, unit: str) -> int:
    """The decimal places in the `wanted` unit that are about as fine as `decimals` in `unit`."""
    return max(0, decimals + math.floor(0.6 - math.log10(convert(1.0, unit, wanted))))


def _rounded(amount: float, spec: str | None, unit: str, wanted: str) -> tuple[float, str]:
    """A converted number and its format. A typed 26 m must not become 36.99316 psi."""
    if fixed := re.fullmatch(r"([+]?)\.(\d)f", spec or ""):
        return amount, f"{fixed[1]}.{decimals_in(wanted, int(fixed[2]), unit)}f"
    if abs(amount) >= 10**_SIGNIFICANT_DIGITS:
        return amount, ".0f"
    return float(f"{amount:.{_SIGNIFICANT_DIGITS}g}"), spec or ""


class _Patterns(NamedTuple):
    """A language's `units` by name; placeholders or figures with their unit; and a lone unit."""

    units: dict[str, str]
    quantity: re.Pattern[str]
    figure: re.Pattern[str]
    label: re.Pattern[str]


@cache
def _patterns(language: str) -> _Patterns:
    names = catalogues()[language]["names"]["unit"]
    units = {names.get(key, [key])[0]: key for key in UNITS if key}
    # US units are left out, because "in" is a word.
    units = {name: key for name, key in units.items() if key not in _US_UNITS.values()}
    longest_first = sorted(units, key=len, reverse=True)
    unit = rf"(?P<unit>{'|'.join(map(re.escape, longest_first))})(?![\w/·²³])"
    field = r"\{\w+(?::[^{}]*)?\}"
    figure = _FIGURE.pattern
    return _Patterns(
        units,
        quantity=re.compile(rf"(?P<numbers>{field}(?:{_RANGE}{field})*) ?{unit}"),
        # The end of "100 000 m" is no figure of its own.
        figure=re.compile(
            rf"(?<![\w.,/·^–-])(?<!\d\s)(?P<numbers>{figure}(?:{_RANGE}{figure})*) {unit}"
        ),
        label=re.compile(rf"(?:\{{(?P<name>\w+)\}} |, ){unit}"),
    )
