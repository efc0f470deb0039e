"""Adds the specification and the manhole schedule to a kind's Solve."""

import copy
import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xlhydro.locale import Locale
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import SETTINGS, Settings, read_settings
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.write.blocks import ResultSheet
from xlhydro.workbooks.calculation import Calculation, Context, Inputs, Results, Solved
from xlhydro.workbooks.specification.items import metric
from xlhydro.workbooks.specification.purchases import Purchases
from xlhydro.workbooks.specification.schedule import schedule_sheet
from xlhydro.workbooks.specification.schema import WANTS_SPECIFICATION, WATER_MANHOLES
from xlhydro.workbooks.specification.table import specification_sheet, specification_table
from xlhydro.workbooks.specification.water_manholes import read_water_manholes

SPECIFICATION_KEYS = ("specification", "manhole_schedule")


def with_specification(
    solve: Calculation[Inputs, Solved],
    list_purchases: Callable[[Inputs, Solved, Context], Purchases],
) -> Calculation[Inputs, Solved]:
    """The same Solve with the tables of `SPECIFICATION_KEYS`, and their sheets if asked for."""

    def sheets(inputs: Inputs, solution: Solved, context: Context) -> list[ResultSheet]:
        """Typed water manholes get their schedule even with no specification."""
        is_wanted = _is_wanted(context)
        if not is_wanted and WATER_MANHOLES.key not in context.shared_tables:
            return []
        purchases, locale = list_purchases(inputs, solution, context), context.locale
        found = []
        if schedule := purchases.schedule:
            found.append(schedule_sheet(schedule.table, schedule.remarks, locale))
        if is_wanted:
            table = _specification(purchases, locale)
            found.append(specification_sheet(table, _remarks(purchases, table, locale), locale))
        return found

    def json_tables(inputs: Inputs, solution: Solved, context: Context) -> dict[str, ResultTable]:
        # JSON is the same in every language.
        english = copy.copy(context)
        english.locale, english.log = Locale(), Log()
        purchases = list_purchases(inputs, solution, english)
        return {
            "specification": _specification(purchases, english.locale),
            "manhole_schedule": purchases.schedule.table if purchases.schedule else ResultTable(),
        }

    def present(inputs: Inputs, solution: Solved, context: Context) -> Results:
        results = solve.present(inputs, solution, context)
        return replace(
            results,
            sheets=itertools.chain(results.sheets, sheets(inputs, solution, context)),
            more_tables=partial(json_tables, inputs, solution, context),
        )

    keys = (*solve.json_keys, *SPECIFICATION_KEYS)
    return replace(solve, json_keys=keys, present=present, drawn_tables=sheets)


def with_water_manholes(
    solve: Calculation[Inputs, Solved], *, needs_depth: bool = True
) -> Calculation[Inputs, Solved]:
    """The same Solve, which also reads the sheet Water manholes into its context."""

    def read_sheet(context: Context) -> None:
        if data := read_water_manholes(context, needs_depth=needs_depth):
            context.shared_tables[data.table.key] = data

    def read(context: Context) -> Inputs | None:
        inputs = solve.read(context)
        read_sheet(context)
        return None if context.log.has_errors else inputs

    def find_inputs(context: Context) -> tuple[Settings, list[TableData]]:
        assert solve.find_inputs
        read_sheet(context)
        return solve.find_inputs(context)

    return replace(solve, read=read, find_inputs=find_inputs if solve.find_inputs else None)


def _is_wanted(context: Context) -> bool:
    """Each kind has read the setting already, and has reported its faults."""
    found = (
        read_settings(context.book, (WANTS_SPECIFICATION,), Log(), context.locale, sheet)
        for sheet in (SETTINGS.key, "main")
    )
    return any(settings.values[WANTS_SPECIFICATION.key] == "yes" for settings in found)


def _specification(purchases: Purchases, locale: Locale) -> ResultTable:
    parts = purchases.schedule.items if purchases.schedule else ()
    return specification_table([*purchases.items, *parts], metric(locale))


def _remarks(purchases: Purchases, table: ResultTable, locale: Locale) -> list[str]:
    remarks = list(purchases.remarks)
    if not table:
        return [*remarks, locale.text("specification", "nothing_bought")]
    if "precast" in table["group"]:
        remarks.append(locale.text("manhole_remark", "parts"))
    if purchases.schedule is None:
        remarks.append(locale.text("specification", "manholes_left_out"))
    return [*remarks, *(locale.text("specification", key) for key in ("lengths", "left_out"))]
