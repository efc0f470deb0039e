"""The columns whose unit differs from row to row: valve settings, curves, controls and rules.

The reader converts a number that has a unit, in its cell or in the heading. Only here is it known
what each row measures, and so whether that unit suits it.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from xlhydro.locale import Locale
from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.read.table_data import has_us_headings
from xlhydro.sheets.read.typed_numbers import StatedNumber
from xlhydro.sheets.units import convert, units_like
from xlhydro.sheets.us_units import UsLocale
from xlhydro.workbooks.network.system_schema import SETTING_UNITS, US_QUANTITIES


class _Measure(NamedTuple):
    """The unit in which a row's value is held, and whether it may be typed as a pressure."""

    unit: str
    is_head: bool = False

    def suits(self, unit: str) -> bool:
        return unit in units_like(self.unit, is_head=self.is_head)


_NUMBER, _TIME, _FLOW = _Measure(""), _Measure("h"), _Measure("L/s")
_LEVEL, _HEAD = _Measure("m"), _Measure("m", is_head=True)
# The X and Y of a curve, by the table and the column that name it.
_CURVE_USES = {
    ("pumps", "curve"): (_FLOW, _HEAD),
    ("pumps", "efficiency_curve"): (_FLOW, _Measure("%")),
    ("valves", "curve"): (_FLOW, _HEAD),
    ("tanks", "curve"): (_LEVEL, _Measure("m3")),
}
_RULE_QUANTITIES = {
    "level": _LEVEL,
    "free_head": _HEAD,
    **dict.fromkeys(("demand", "flow", "system_demand"), _FLOW),
    **dict.fromkeys(("fill_time", "drain_time", "time", "clock"), _TIME),
    **{key: _Measure(unit, is_head=unit == "psi") for key, (_, unit) in US_QUANTITIES.items()},
}


def report_metric_values(
    tables: Mapping[str, TableData], locale: Locale, log: Log, beside: Sequence[TableData] = ()
) -> None:
    """Refuse a unit that does not suit its row. Under US units, warn of numbers with no unit.

    Headings in US units count as the setting does, on these `tables` and on those `beside` them.
    """
    if has_us_headings([*tables.values(), *beside]):
        locale = UsLocale(locale.language)
    unstated: dict[tuple[str, str], Place] = {}
    for table, key, at, measure in _measured_cells(tables):
        data = tables[table]
        for (column, case), values in data.values.items():
            if column != key or not isinstance(values[at], float):
                continue
            place = data.place(key, at, case)
            if isinstance(values[at], StatedNumber):
                values[at] = _in_row_unit(values[at], measure, place, log)
            elif locale.unit(measure.unit) != measure.unit:
                unstated.setdefault((table, key), place)
    for (table, _), place in unstated.items():
        if table == "rules":
            log.add("warning", "rule_value_is_metric", place)
        else:
            log.add("warning", "value_is_metric", place)


def _in_row_unit(number: StatedNumber, measure: _Measure, place: Place, log: Log) -> float:
    # A heading such as "Setting, psi" says nothing of a pump's speed, a time or an efficiency.
    # A rule's quantity, such as "flow, gpm", is nearer to the number than the heading is.
    is_own_unit = measure.unit in ("", "h", "%") and not measure.suits(number.unit)
    is_named = measure.unit in {unit for _, unit in US_QUANTITIES.values()}
    if not number.is_from_cell and (is_own_unit or is_named):
        return number.typed
    if measure.suits(number.unit):
        return float(f"{convert(number.typed, number.unit, measure.unit):.14g}")
    if measure.unit:
        known = units_like(measure.unit, is_head=measure.is_head)
        log.add("error", "unit_unsuited", place, unit=number.unit, known=known)
    else:
        log.add("error", "unit_unwanted", place, unit=number.unit)
    return number


def _rows(tables: Mapping[str, TableData], table: str) -> Iterator[tuple[int, dict[str, Any]]]:
    return enumerate(tables[table].records() if table in tables else ())


def _measured_cells(tables: Mapping[str, TableData]) -> Iterator[tuple[str, str, int, _Measure]]:
    """The table, the column and the record of each such value, with what it measures."""
    settings = {}
    for at, row in _rows(tables, "valves"):
        unit = SETTING_UNITS.get(row["type"], "")
        settings[row["id"]] = _Measure(unit, is_head=unit == "m")
        yield "valves", "setting", at, settings[row["id"]]
    uses: dict[str, list[tuple[_Measure, _Measure]]] = {}
    for (table, key), axes in _CURVE_USES.items():
        for name in set(tables[table].column(key) if table in tables else ()):
            uses.setdefault(name, []).append(axes)
    for at, row in _rows(tables, "curves"):
        for x, y in uses.get(row["id"], ()):
            yield "curves", "x", at, x
            yield "curves", "y", at, y
    for at, row in _rows(tables, "controls"):
        yield "controls", "value", at, _TIME if row["when"] in ("time", "clock") else _LEVEL
        yield "controls", "setting", at, settings.get(row["link"], _NUMBER)
    for at, row in _rows(tables, "rules"):
        if row["quantity"] == "setting":
            yield "rules", "value", at, settings.get(row["element"], _NUMBER)
        else:
            yield "rules", "value", at, _RULE_QUANTITIES.get(row["quantity"], _NUMBER)
