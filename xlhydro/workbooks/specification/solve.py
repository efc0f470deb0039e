"""Adds the specification and the manhole schedule to a kind's Solve."""

import copy
import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

from xlhydro.locale import DEFAULT_LANGUAGE, Locale
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import Settings
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.write.blocks import ResultSheet
from xlhydro.workbooks.calculation import Calculation, Context, Inputs, Results, Solved
from xlhydro.workbooks.specification.items import metric
from xlhydro.workbooks.specification.purchases import Purchases
from xlhydro.workbooks.specification.schedule import schedule_sheet
from xlhydro.workbooks.specification.schema import WANTS_SPECIFICATION
from xlhydro.workbooks.specification.table import specification_sheet, specification_table
from xlhydro.workbooks.specification.water_manholes import read_water_manholes

SPECIFICATION_KEYS = ("specification", "manhole_schedule")


def with_specification(
    solve: Calculation[Inputs, Solved],
    list_purchases: Callable[[Inputs, Solved, Context], Purchases],
) -> Calculation[Inputs, Solved]:
    """The same Solve with the tables of `SPECIFICATION_KEYS`, and their sheets if asked for."""

    def present(inputs: Inputs, solution: Solved, context: Context) -> Results:
        results = solve.present(inputs, solution, context)
        purchases = list_purchases(inputs, solution, context)
        tables = _tables(purchases, context.locale)
        sheets = itertools.chain(results.sheets, _sheets(purchases, tables, context))
        if context.locale.language != DEFAULT_LANGUAGE:
            # JSON is the same in every language.
            english = copy.copy(context)
            english.locale, english.log = Locale(), Log()
            tables = _tables(list_purchases(inputs, solution, english), english.locale)
        return replace(results, tables={**results.tables, **tables}, sheets=sheets)

    def drawn_tables(inputs: Inputs, solution: Solved, context: Context) -> Iterator[ResultSheet]:
        purchases = list_purchases(inputs, solution, context)
        return _sheets(purchases, _tables(purchases, context.locale), context)

    keys = (*solve.json_keys, *SPECIFICATION_KEYS)
    return replace(solve, json_keys=keys, present=present, drawn_tables=drawn_tables)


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


def _tables(purchases: Purchases, locale: Locale) -> dict[str, ResultTable]:
    schedule = purchases.schedule
    items = [*purchases.items, *(schedule.items if schedule else ())]
    return {
        "specification": specification_table(items, metric(locale)),
        "manhole_schedule": schedule.table if schedule else ResultTable(),
    }


def _sheets(
    purchases: Purchases, tables: dict[str, ResultTable], context: Context
) -> Iterator[ResultSheet]:
    """Typed water manholes get their schedule even with no specification."""
    locale, schedule, table = context.locale, purchases.schedule, tables["specification"]
    is_wanted = purchases.settings.values[WANTS_SPECIFICATION.key] == "yes"
    if schedule and (is_wanted or "water_manholes" in context.shared_tables):
        yield schedule_sheet(schedule.table, schedule.remarks, locale)
    if is_wanted:
        keys = ("lengths", "left_out") if table else ("nothing_bought",)
        remarks = [*purchases.remarks, *(locale.text("specification", key) for key in keys)]
        yield specification_sheet(table, remarks, locale)
