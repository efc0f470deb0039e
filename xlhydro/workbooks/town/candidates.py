"""From the sheet Pump candidates to the pumps that may be chosen."""

import itertools
from typing import Any

from xlhydro.design.town.pumps import PumpCandidate
from xlhydro.errors import Fault
from xlhydro.findings import InputRef
from xlhydro.hydraulics.pumps import curve_through
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import TableData
from xlhydro.workbooks.network.pump_curves import typed_parabola
from xlhydro.workbooks.town.cells import TownCells
from xlhydro.workbooks.town.pump_schema import PUMP_CANDIDATES, PUMP_NAMES

_FEWEST_POINTS = 3
# These hold for the whole pump, so they stand in one of its rows, or alike in several.
_OF_WHOLE_PUMP = ("least_speed", "h0", "s1", "s2")


def read_candidates(cells: TownCells, log: Log) -> list[PumpCandidate]:
    """The candidates in the order of their first rows. Rows with one name are one pump's points."""
    rows: dict[str, dict[int, dict[str, Any]]] = {}
    data = cells.tables.get(PUMP_CANDIDATES.key)
    for at, record in enumerate(data.records() if data else ()):
        rows.setdefault(record["pump"], {})[at] = record
    for key in PUMP_NAMES:
        if (name := cells.named["choices"].values[key]) and name not in rows:
            place = cells.place(InputRef(key))
            log.add("error", "not_listed", place, value=name, sheet=PUMP_CANDIDATES.key)
    found = (_candidate(name, own, data, log) for name, own in rows.items() if data)
    return [each for each in found if each]


def _candidate(
    name: str, rows: dict[int, dict[str, Any]], data: TableData, log: Log
) -> PumpCandidate | None:
    first, faults = min(rows), Log()
    whole = {key: _common_value(key, rows, data, faults) for key in _OF_WHOLE_PUMP}
    points = _points(rows, data, faults)
    efficiencies = sorted(
        (row["flow"], row["efficiency"])
        for row in rows.values()
        if row["efficiency"] and row["flow"] is not None
    )
    if len(efficiencies) < 2:
        efficiency = _common_value("efficiency", rows, data, faults)
        efficiencies = [(0.0, efficiency)] if efficiency else []
    log.messages += faults.messages
    if faults.has_errors:
        return None
    has_parabola = any(whole[key] is not None for key in ("h0", "s1", "s2"))
    is_parabola = not points and whole["h0"] and whole["s2"]
    if not is_parabola and (has_parabola or len(points) < _FEWEST_POINTS):
        log.add("error", "candidate_needs_curve", data.place("pump", first), value=name)
        return None
    try:
        curve = typed_parabola(whole) if is_parabola else curve_through(points)
    except Fault as fault:
        log.refuse(fault, data.place("head", first))
        return None
    return PumpCandidate(name, curve, points, efficiencies, whole["least_speed"], first)


def _common_value(key: str, rows: dict[int, dict[str, Any]], data: TableData, log: Log) -> Any:
    typed = {at: row[key] for at, row in rows.items() if row[key] is not None}
    first = min(typed, default=None)
    for at, value in typed.items():
        if first is not None and value != typed[first]:
            other = data.place(key, first).cell
            log.add("error", "candidate_values_differ", data.place(key, at), other=other)
    return None if first is None else typed[first]


def _points(
    rows: dict[int, dict[str, Any]], data: TableData, log: Log
) -> list[tuple[float, float]]:
    """The points by rising flow. The head must fall from each to the next."""
    listed = []
    for at, row in rows.items():
        if (row["flow"] is None) != (row["head"] is None):
            blank = "flow" if row["flow"] is None else "head"
            log.add("error", "candidate_half_point", data.place(blank, at))
        elif row["flow"] is not None:
            listed.append((row["flow"], at, row["head"]))
    listed.sort()
    for (flow, before, head), (next_flow, at, next_head) in itertools.pairwise(listed):
        if next_flow == flow:
            other = data.place("flow", before).cell
            log.add("error", "candidate_flow_repeated", data.place("flow", at), other=other)
        elif next_head >= head:
            other = data.place("head", before).cell
            log.add("error", "pump_curve_rises", data.place("head", at), other=other)
    return [(flow, head) for flow, _, head in listed]
