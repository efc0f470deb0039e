"""From the years, the groups and the measurements of a workbook to the pipes of each case."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from xlhydro.errors import Severity
from xlhydro.hydraulics.ageing import OLDEST_MEASURED
from xlhydro.hydraulics.arrays import Mask
from xlhydro.network.ageing import AgeingPipes
from xlhydro.norms.ageing import USUAL_LOCAL_SHARE, corrodes
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import TableData, read_table
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network.pipe_laws import ChosenLaw
from xlhydro.workbooks.network.pump_curves import lacking_curves
from xlhydro.workbooks.network.schema import PIPES
from xlhydro.workbooks.network.survey.groups import PipeGroup, is_typed, local_shares, read_groups
from xlhydro.workbooks.network.survey.measurements import (
    GaugeReading,
    MeasurementReader,
    Measurements,
    SurveyedCase,
)
from xlhydro.workbooks.network.survey.schema import GROUPS, MEASUREMENTS
from xlhydro.workbooks.pipes import pipe_ids

# The columns of Pipes and Cases that mean nothing without groups or measurements.
SURVEY_COLUMNS = ("year", "year_laid", "ageing_group", "local_share")
# No pipe is this much smoother or rougher than a new one.
_LIKELY_KS = (0.5, 50.0)


@dataclass(frozen=True)
class SurveySheets:
    """The sheets Ageing groups and Measurements if they have rows, and the faults of the latter."""

    groups: TableData | None
    measurements: TableData | None
    faults: Log

    @property
    def tables(self) -> list[TableData]:
        """Those that have rows."""
        return [data for data in (self.groups, self.measurements) if data]

    def as_read(self, table: Table) -> Table:
        """A table with the checks that its years get. With neither sheet, they may be any text."""

        def checked(column: Column) -> Column:
            if column.key in SURVEY_COLUMNS and not self.tables:
                return replace(column, kind="text")
            # Even where unusual values are accepted, 75 must not pass for a year.
            return PIPES.column(column.key) if column.key == "year_laid" else column

        return replace(table, inputs=tuple(map(checked, table.inputs)))


@dataclass(frozen=True)
class Survey:
    """What is known of an existing network. `ageing` has the pipes of each case."""

    sheets: SurveySheets
    groups: list[PipeGroup]
    gauges: list[GaugeReading]
    ageing: list[AgeingPipes]


def read_survey_sheets(context: Context, tables: Collection[Table]) -> SurveySheets:
    """Read the two sheets, if they are among the workbook's optional `tables`."""
    faults, found = Log(), []
    for table, log in ((GROUPS, context.log), (MEASUREMENTS, faults)):
        data = None
        if table in tables:
            data = read_table(context.book, table, log, context.locale, is_optional=True)
        found.append(data if data and data.rows else None)
    if not found[1]:
        _pass_on(faults, context.log, is_needed=False)
    return SurveySheets(found[0], found[1], faults)


def warn_of_unused_years(tables: Sequence[TableData | None], log: Log) -> None:
    """Name each column of years or groups that is filled in a workbook with neither sheet."""
    for data in filter(None, tables):
        for (key, case), position in data.positions.items():
            if key in SURVEY_COLUMNS and any(data.values[key, case]):
                log.add("warning", "ageing_needs_law", data.header_place(position))


def read_survey(
    sheets: SurveySheets,
    pipes: TableData,
    cases: Sequence[SurveyedCase],
    indices: tuple[Mapping[str, int], Mapping[str, int]],
    context: Context,
) -> Survey | None:
    """The groups, the gauges and the ageing of each case, or None once the faults are in the log.

    `indices` give the position of each node and of each link by its ID.
    """
    log, found = context.log, Measurements()
    if (data := sheets.measurements) is not None:
        if not sheets.faults.has_errors:
            found = MeasurementReader(data, cases, *indices, sheets.faults).read()
        is_aged = any(np.isfinite(case.year - case.laid).any() for case in cases)
        _pass_on(sheets.faults, log, is_needed=is_aged)
        if sheets.faults.has_errors and not is_aged:
            log.add("warning", "measurements_unused", data.header_place())
            found = Measurements()
        if found.gauges and lacking_curves(cases[0].network):
            # Such a pump gives the head that the design needs, whatever the real one gave.
            log.add("warning", "gauges_need_curve", data.header_place())
            found = replace(found, gauges=[])
        for test in found.tests:
            if not _LIKELY_KS[0] <= test.ks <= _LIKELY_KS[1]:
                log.add("warning", "test_unlikely", data.place(test.key, test.row), ks=test.ks)
    groups = read_groups(pipes, sheets.groups, cases, found.tests, context.locale, log)
    if log.has_errors:
        return None
    return Survey(sheets, groups, found.gauges, [_ageing(pipes, case, groups) for case in cases])


def _pass_on(faults: Log, log: Log, *, is_needed: bool) -> None:
    """A faulty measurement stops the command only if the Ks of a case may depend on it."""
    for each in faults.messages:
        is_eased = each.severity == "error" and not is_needed
        log.messages.append(replace(each, severity="warning") if is_eased else each)


def _ageing(pipes: TableData, case: SurveyedCase, groups: list[PipeGroup]) -> AgeingPipes:
    materials = pipes.column("material", case.id)
    a1, a2 = np.empty((2, len(pipes.rows)))
    for group in groups:
        members, of_material = np.flatnonzero(group.members).tolist(), cache(group.a2)
        a1[members] = group.a1
        a2[members] = [of_material(materials[pipe]) for pipe in members]
    # A case may replace a pipe of a group by one that does not corrode.
    for pipe, (usual, own) in enumerate(zip(pipes.column("material"), materials, strict=True)):
        if usual and own and own != usual and not corrodes(own):
            a2[pipe] = 0.0
    a2[is_typed(pipes, "ks", case.id)] = np.nan
    return AgeingPipes(case.network.pipes, case.laid, a1, a2, local_shares(pipes, case.id))


def report_ageing(
    pipes: TableData,
    case: SurveyedCase,
    ageing: AgeingPipes,
    laws: Sequence[ChosenLaw],
    log: Log,
    *,
    sized: Collection[int] = (),
) -> None:
    """Say which pipes a case ages, and why it does not age the others."""
    ids = np.array(pipe_ids(pipes), dtype=object)

    def name_pipes(severity: Severity, code: str, key: str, which: Mask, **details: object) -> None:
        if which.any():
            place = pipes.place(key, int(which.argmax()), case.id)
            log.add(severity, code, place, pipes=ids[which].tolist(), **details)

    has_year, is_aged = ~np.isnan(ageing.laid), ageing.is_aged
    if np.isnan(case.year):
        has_law = (ageing.a2 > 0) | ~np.isnan(pipes.numbers("local_share"))
        name_pipes("warning", "case_needs_year", "year_laid", has_year | has_law)
        return
    age, has_ks = case.year - ageing.laid, is_typed(pipes, "ks", case.id)
    name_pipes(
        "error", "not_yet_laid", "year_laid", (age < 0) & ageing.typed.is_open, year=case.year
    )
    name_pipes("warning", "pipe_needs_year", "year_laid", ~has_year & ~has_ks)
    name_pipes("warning", "ks_not_aged", "ks", has_ks)
    name_pipes("warning", "group_needs_law", "ageing_group", has_year & ~has_ks & ~is_aged)
    grows = is_aged & (ageing.a2 > 0)
    for method in dict.fromkeys(law.method for law in laws if law.method != "tkachuk"):
        follows = np.zeros(len(ids), dtype=bool)
        follows[np.concatenate([law.group.pipes for law in laws if law.method == method])] = True
        name_pipes("warning", "ageing_of_other_method", "material", grows & follows, method=method)
    is_replaced = np.isin(np.arange(len(ids)), list(sized)) & ~np.isnan(ageing.typed.bore)
    name_pipes("warning", "sized_as_aged", "year_laid", grows & is_replaced & (age > 0))
    is_assumed = np.isnan(pipes.numbers("local_share")) & (ageing.local_share > 0)
    name_pipes(
        "info", "local_share_assumed", "local_share", is_aged & is_assumed, share=USUAL_LOCAL_SHARE
    )
    is_older = grows & (age > OLDEST_MEASURED)
    name_pipes("info", "older_than_measured", "year_laid", is_older, age=OLDEST_MEASURED)
    name_pipes("info", "pipes_aged", "year_laid", is_aged, year=case.year, count=int(is_aged.sum()))
