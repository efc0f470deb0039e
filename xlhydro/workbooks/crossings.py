"""The sheet Crossings of a sewer network or a main: reading it, its results and its messages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhydro.design.crossings import (
    SOILS,
    SURFACES,
    UTILITIES,
    Barrel,
    Carried,
    Crossing,
    CrossingRule,
    Passing,
)
from xlhydro.hydraulics.arrays import Floats
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.tables import constants
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import Mark, TableData
from xlhydro.sheets.results import ResultTable, check_column
from xlhydro.sheets.schema import Table, column_maker
from xlhydro.sheets.units import from_si
from xlhydro.sheets.write.blocks import BesideInputs, beside
from xlhydro.workbooks.columns import checks_of

crossing_column = column_maker("crossing", width=11)

# A level that is farther [m] from the ground was probably typed as a depth.
_FARTHEST_FROM_GROUND = 20.0
_NEEDED = {"road": ("width",), "railway": (), "river": ("level",), "fairway": ("level",)}

_KIND = crossing_column(
    "kind",
    kind="text",
    names=Vocabulary("crossing_kind", UTILITIES + SURFACES),
    is_required=True,
    width=17,
)
CROSSINGS = Table(
    "crossings",
    (
        crossing_column("distance", "m", is_required=True, takes_chainage=True),
        _KIND,
        crossing_column("level", "m", 2, least=-1e4, most=1e4),
        crossing_column("outer_diameter", "mm", least=5, most=20_000),
        crossing_column("width", "m", least=0, most=1e4),
        crossing_column(
            "soil", kind="text", names=Vocabulary("crossing_soil", SOILS), default="sand"
        ),
        crossing_column("least_gap", "m", 2, least=0, most=50),
        crossing_column("sleeve_beyond", "m", least=0, most=100),
    ),
    (
        crossing_column("invert", "m", 3),
        crossing_column(
            "passes", kind="text", names=Vocabulary("crossing_side", ("above", "below"))
        ),
        crossing_column("gap", "m", 3),
        crossing_column("gap_needed", "m", 2),
        crossing_column("sleeve_bore", "mm", 0),
        crossing_column("sleeve_length", "m", 2),
        checks_of("crossing_check", ("too_close", "gap_unchecked", "wall_unknown")),
    ),
)


@dataclass(frozen=True)
class CrossingInputs:
    """The sheet, if the workbook has it, and the crossing of each of its rows."""

    data: TableData | None = None
    crossings: tuple[Crossing, ...] = ()

    @property
    def tables_read(self) -> list[TableData]:
        """The table that the results depend on, even while it is empty."""
        return [self.data] if self.data else []

    def beside_inputs(self, table: ResultTable) -> list[BesideInputs]:
        """The results that stand beside the rows."""
        return [beside(self.data, table)] if self.data else []


def read_crossing(
    data: TableData, at: int, carried: Carried, pipe: int, ground: tuple[Floats, Floats], log: Log
) -> Crossing | None:
    """The crossing of one row, or None after an error.

    Parameters
    ----------
    data, at : the sheet and the index of the row.
    carried, pipe : what the designed pipe carries, and its index.
    ground : the rising distances [m] along that pipe, and the ground level [m] at each.
    log : receives a message for each fault.
    """
    row = {
        column.key: column.to_si(data.values[column.key, None][at])
        if data.has(column.key)
        else None
        for column in CROSSINGS.inputs
    }
    kind, distance = row["kind"], row["distance"]
    if Mark.FAULTY in row.values() or kind is None or distance is None:
        return None
    before = len(log.messages)
    least, most = float(ground[0][0]), float(ground[0][-1])
    if not least <= distance <= most:
        place = data.place("distance", at)
        log.add("error", "crossing_beyond_pipe", place, value=distance, least=least, most=most)
    size_key, other_key = "outer_diameter", "width"
    if kind in SURFACES:
        size_key, other_key = other_key, size_key
    for key in _NEEDED.get(kind, ("level", "outer_diameter")):
        if row[key] is None:
            log.add(
                "error", "crossing_missing", data.place(key, at), kind=kind, key=f"crossing_{key}"
            )
    if row[other_key] is not None:
        place = data.place(other_key, at)
        log.add("warning", "crossing_unused", place, kind=kind, key=f"crossing_{size_key}")
    if Log(log.messages[before:]).has_errors:
        return None

    surface = float(np.interp(distance, *ground))
    level = surface if row["level"] is None else row["level"]
    is_in_the_air = kind in UTILITIES and level >= surface
    if is_in_the_air or abs(level - surface) >= _FARTHEST_FROM_GROUND:
        log.add(
            "warning", "crossing_odd_level", data.place("level", at), value=level, ground=surface
        )
    return Crossing(pipe, distance, carried, kind, level, row[size_key] or 0.0, _rule(carried, row))


def crossing_rule(carried: Carried, kind: str, soil: str) -> CrossingRule:
    """The textbook's rule for a pipe that crosses one of `UTILITIES` or `SURFACES`.

    >>> crossing_rule("sewer", "water", "sand")
    CrossingRule(gap=0.4, beyond=10.0, clearance=0.2)
    """
    if {carried, kind} == {"water", "sewer"}:
        return CrossingRule(**constants("crossings", f"water_{soil}"))
    return CrossingRule(**constants("crossings", kind)) if kind in SURFACES else CrossingRule()


def _rule(carried: Carried, row: dict[str, Any]) -> CrossingRule:
    """The textbook's rule, with the values that the row replaces."""
    rule = crossing_rule(carried, row["kind"], row["soil"] or CROSSINGS.column("soil").default)
    if row["least_gap"] is not None:
        rule = rule._replace(gap=row["least_gap"])
    if row["sleeve_beyond"] is not None:
        clearance = crossing_rule(carried, "road", SOILS[0]).clearance
        rule = rule._replace(beyond=row["sleeve_beyond"], clearance=clearance)
    return rule


def check_crossings(
    inputs: CrossingInputs, laid: Sequence[tuple[Barrel, float]], log: Log
) -> ResultTable:
    """The results of every crossing, from the size and the invert [m] of the pipe at each."""
    records, data = [], inputs.data
    for at, (crossing, (size, invert)) in enumerate(zip(inputs.crossings, laid, strict=True)):
        assert data is not None
        passing = crossing.passing(size, invert)
        sleeve, is_utility = passing.sleeve, crossing.kind in UTILITIES
        _log_structures(data, at, crossing, passing, log)
        records.append(
            {
                "distance": crossing.distance,
                "kind": crossing.kind,
                "level": crossing.level,
                "outer_diameter": crossing.width if is_utility else None,
                "width": None if is_utility else crossing.width,
                "invert": invert,
                "passes": "above" if passing.is_above else "below",
                "gap": passing.gap,
                "gap_needed": crossing.rule.gap,
                "sleeve_bore": sleeve and sleeve.bore,
                "sleeve_length": sleeve and sleeve.length,
                "check": check_column([_failures(data, at, crossing, size, passing, log)])[0],
            }
        )
    return ResultTable.from_records([*CROSSINGS.inputs[:5], *CROSSINGS.results], records)


def _failures(
    data: TableData, at: int, crossing: Crossing, size: Barrel, passing: Passing, log: Log
) -> list[str]:
    failures, typed_gap = [], data.place("least_gap", at)
    if passing.is_too_close:
        failures.append("too_close")
        low, _ = crossing.forbidden(size)
        details = {"value": passing.gap, "limit": np.nan_to_num(crossing.rule.gap).item()}
        place = data.place("level", at)
        log.add("warning", "crossing_too_close", place, kind=crossing.kind, level=low, **details)
    if math.isnan(crossing.rule.gap):
        failures.append("gap_unchecked")
        log.add("warning", "crossing_no_rule", typed_gap, kind=crossing.kind, value=passing.gap)
    elif size.outer_diameter is None and not _is_typed(data, "least_gap", at):
        failures.append("wall_unknown")
        log.add("warning", "crossing_wall_unknown", typed_gap)
    return failures


def _is_typed(data: TableData, key: str, at: int) -> bool:
    return data.has(key) and data.values[key, None][at] is not None


def _log_structures(
    data: TableData, at: int, crossing: Crossing, passing: Passing, log: Log
) -> None:
    """What the rule wants built, and what of it is not checked."""
    place = data.place("kind", at)
    if crossing.kind in ("river", "fairway"):
        log.add("warning", "crossing_river", place)
    if not (sleeve := passing.sleeve):
        return
    details = {"bore": from_si(sleeve.bore, "mm"), "length": sleeve.length}
    if {crossing.carried, crossing.kind} == {"water", "sewer"}:
        log.add("warning", "crossing_water_under_sewer", place, **details)
    elif crossing.kind in ("road", "railway"):
        log.add("info", "crossing_under_road", place, **details)
