"""The sheet Measurements: readings of gauges, and tests of single pipes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.ageing import new_pipe_slopes
from xlhydro.network.model import Network
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import TableData
from xlhydro.workbooks.network.survey.schema import BEST_FLOW_ACCURACY, FLOW_ACCURACY_SHARE

_HEADS = ("free_head", "level")
_RESISTANCES = ("head_loss", "slope", "gradient", "ks")


class SurveyedCase(NamedTuple):
    """A case before its pipes are aged. Its `year`, and the year a pipe was `laid`, may be NaN."""

    id: str
    year: float
    laid: Floats
    network: Network


class GaugeReading(NamedTuple):
    """A level [m] at a node or a flow [m3/s] in a link, and the row and the `key` of its cell."""

    row: int
    key: str
    case: int
    element: int
    value: float
    accuracy: float

    @property
    def is_flow(self) -> bool:
        """Whether it is a flow."""
        return self.key == "flow"


class PipeTest(NamedTuple):
    """The Ks of one pipe with its fittings, and the row and the `key` of the cell that gave it."""

    row: int
    key: str
    case: int
    pipe: int
    year: float
    ks: float


@dataclass
class Measurements:
    """The rows of the sheet, by what they serve."""

    gauges: list[GaugeReading] = field(default_factory=list)
    tests: list[PipeTest] = field(default_factory=list)


class MeasurementReader:
    """Checks each row against the network. `nodes` and `links` give the position of each ID."""

    def __init__(
        self,
        data: TableData,
        cases: Sequence[SurveyedCase],
        nodes: Mapping[str, int],
        links: Mapping[str, int],
        log: Log,
    ) -> None:
        self._data, self._cases, self._log = data, cases, log
        self._nodes, self._links = nodes, links
        self._found = Measurements()

    def read(self) -> Measurements:
        """The rows that have no fault. The others are in the log."""
        for row, record in enumerate(self._data.records()):
            heads = [key for key in _HEADS if record[key] is not None]
            resistances = [key for key in _RESISTANCES if record[key] is not None]
            is_of_node = bool(heads) or record["node"] is not None
            is_of_pipe = bool(resistances) or (record["pipe"], record["flow"]) != (None, None)
            if is_of_node:
                self._read_head(row, record, heads)
            if resistances:
                self._read_test(row, record, resistances)
            elif is_of_pipe:
                self._read_flow(row, record)
            elif not is_of_node:
                self._log.add("error", "measurement_empty", self._data.place("node", row))
        return self._found

    def _read_head(self, row: int, record: dict[str, Any], keys: list[str]) -> None:
        node = self._element(row, record, "node")
        if len(keys) != 1:
            self._log.add("error", "measurement_needs_head", self._data.place("free_head", row))
            return
        case = self._gauged_case(row, record)
        if node is None or case is None:
            return
        level = record[keys[0]]
        if keys == ["free_head"]:
            level += self._cases[case].network.nodes.ground[node]
        if np.isnan(level):
            self._log.add("error", "measurement_needs_ground", self._data.place("free_head", row))
            return
        reading = GaugeReading(row, keys[0], case, node, level, record["head_accuracy"])
        self._found.gauges.append(reading)

    def _read_flow(self, row: int, record: dict[str, Any]) -> None:
        link, flow = self._element(row, record, "pipe"), record["flow"]
        if flow is None:
            self._log.add("error", "measurement_needs_flow", self._data.place("flow", row))
            return
        case = self._gauged_case(row, record)
        if link is not None and case is not None:
            usual = max(FLOW_ACCURACY_SHARE * abs(flow), BEST_FLOW_ACCURACY)
            reading = GaugeReading(row, "flow", case, link, flow, record["flow_accuracy"] or usual)
            self._found.gauges.append(reading)

    def _read_test(self, row: int, record: dict[str, Any], keys: list[str]) -> None:
        log, place = self._log, self._data.place
        pipe, key = self._element(row, record, "pipe"), keys[-1]
        case = 0 if record["case"] is None else self._named_case(row, record["case"])
        if pipe is None or case is None:
            return
        pipes, laid = self._cases[case].network.pipes, self._cases[case].laid
        year, flow = record["year"], record["flow"]
        if pipe >= len(pipes) or np.isnan(pipes.bore[pipe] + laid[pipe]):
            log.add("error", "test_needs_year_laid", place("pipe", row), value=record["pipe"])
        elif len(keys) > 1 or (key == "ks" and flow is not None):
            log.add("error", "test_overstated", place(key, row))
        elif key != "ks" and not flow:
            log.add("error", "measurement_needs_flow", place("flow", row))
        elif key != "ks" and flow * record[key] <= 0:
            log.add("error", "test_against_flow", place(key, row))
        elif year is None or year < laid[pipe]:
            log.add("error", "test_needs_year", place("year", row), laid=float(laid[pipe]))
        else:
            ks = record[key]
            if key != "ks":
                # Tkachuk 2022, eq. 3.20, by the pipe's own method.
                slope = abs(ks) / (pipes.length[pipe] if key == "head_loss" else 1.0)
                ks = slope / new_pipe_slopes(pipes, np.full(len(pipes), abs(flow)))[pipe]
            self._found.tests.append(PipeTest(row, key, case, pipe, year, float(ks)))

    def _element(self, row: int, record: dict[str, Any], key: str) -> int | None:
        name, place = record[key], self._data.place(key, row)
        known = self._nodes if key == "node" else self._links
        if name is None:
            self._log.add("error", "measurement_needs_place", place, column=f"measured_{key}")
        elif name not in known and key == "node":
            self._log.add("error", "unknown_node", place, value=name)
        elif name not in known:
            self._log.add("error", "not_listed", place, value=name, sheet="link_sheets")
        return known.get(name)

    def _named_case(self, row: int, name: str) -> int | None:
        for at, case in enumerate(self._cases):
            if case.id.casefold() == name.casefold():
                return at
        self._log.add(
            "error", "not_listed", self._data.place("case", row), value=name, sheet="cases"
        )
        return None

    def _gauged_case(self, row: int, record: dict[str, Any]) -> int | None:
        """The case whose demands and levels held while a gauge was read."""
        if record["case"] is None and len(self._cases) > 1:
            known = [case.id for case in self._cases]
            self._log.add("error", "gauge_needs_case", self._data.place("case", row), known=known)
            return None
        case = 0 if record["case"] is None else self._named_case(row, record["case"])
        if case is not None and abs((record["year"] or np.nan) - self._cases[case].year) > 0:
            place = self._data.place("year", row)
            self._log.add("warning", "gauge_of_other_year", place, name=self._cases[case].id)
        return case
