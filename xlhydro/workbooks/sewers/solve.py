"""Solve for a workbook of sanitary or storm sewers: design what is blank, and check the whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from time import perf_counter

from xlhydro.design.sewers.checks import check
from xlhydro.design.sewers.first_pass import first_pass
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.design.sewers.review import design
from xlhydro.errors import Fault
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.write.blocks import ResultSheet, beside
from xlhydro.workbooks.calculation import Calculation, Context, Results
from xlhydro.workbooks.findings import report_findings
from xlhydro.workbooks.sewers import results, route, schema, sheets
from xlhydro.workbooks.sewers.added_manholes import (
    added_manhole_sheet,
    added_manhole_table,
    reach_table,
)
from xlhydro.workbooks.sewers.inputs import SewerInputs, read_inputs
from xlhydro.workbooks.sewers.messages import SewerReview
from xlhydro.workbooks.sewers.operation import OPERATION_KEYS, operation_sheets, with_operation
from xlhydro.workbooks.sewers.report import sewer_report
from xlhydro.workbooks.sewers.specification import list_purchases
from xlhydro.workbooks.sewers.steps import STEP_KEYS, step_tables, steps_sheet
from xlhydro.workbooks.sewers.verification import verification_sheets
from xlhydro.workbooks.specification.solve import with_specification

# The printable tables take five times the memory of all else, and nobody prints so many rows.
MOST_PRINTED_PIPES = 1500


@dataclass(frozen=True)
class SolvedSewers:
    """The laid network and its result tables. Those of the steps may be left out."""

    profile: LaidSewers
    tables: dict[str, ResultTable]


def _calculate(inputs: SewerInputs, context: Context) -> SolvedSewers | None:
    began, log = perf_counter(), context.log
    try:
        first = first_pass(inputs.network) if _has_long_tables(inputs, log) else None
        final = design(inputs.network)
        context.solver_seconds = perf_counter() - began
        checks = check(final)
        report_findings(SewerReview(inputs, final, checks).findings(), inputs, log)
        sewers = results.sewer_table(inputs, final, checks)
        added = added_manhole_table(inputs, final)
        reaches = reach_table(final, sewers, added, route.choose_route(inputs, log))
        tables = {
            "manholes": results.manhole_table(inputs, final, checks),
            "sewers": sewers,
            "added_manholes": added,
            "quantities": results.quantity_table(sewers),
            "profile": route.profile_table(reaches),
        }
        tables = with_operation(tables, inputs, final, log)
        return SolvedSewers(final, tables | (step_tables(inputs, first) if first else {}))
    except Fault as fault:
        log.refuse(fault, inputs.sewers.header_place())
        return None


def _has_long_tables(inputs: SewerInputs, log: Log) -> bool:
    wanted = inputs.settings.values["long_tables"]
    if wanted is None and len(inputs.link_ids) > MOST_PRINTED_PIPES:
        log.add("info", "sewer_long_tables", NOWHERE, limit=MOST_PRINTED_PIPES)
        return False
    return bool(wanted != "no")


def _present(inputs: SewerInputs, solution: SolvedSewers, context: Context) -> Results:
    tables, figures = solution.tables, results.summary(solution.tables)
    optional = () if sheets.has_nominal_sizes(tables["sewers"]) else ("dn",)
    return Results(
        tables,
        summary=[sheets.summary_line(figures, context)],
        beside_inputs=[
            beside(inputs.manholes, tables["manholes"]),
            beside(inputs.sewers, tables["sewers"], optional),
            *inputs.crossings.beside_inputs(tables["crossings"]),
        ],
        sheets=chain(
            _sheets(tables, figures, context),
            operation_sheets(tables, inputs, context),
            verification_sheets(inputs, solution.profile, context),
        ),
        report=sewer_report(inputs, solution.profile, context),
    )


def _sheets(
    tables: dict[str, ResultTable], figures: ResultTable, context: Context
) -> Iterator[ResultSheet]:
    if "step_1" in tables:
        yield sheets.design_sheet(tables["sewers"], figures, context)
        if sheets.has_gathered_flows(tables["sewers"]):
            yield sheets.flow_sheet(tables["sewers"], context)
        yield steps_sheet(tables, context)
    if tables["added_manholes"]:
        yield added_manhole_sheet(tables["added_manholes"], context)
    yield sheets.quantity_sheet(tables["quantities"], figures, context)
    yield route.profile_sheet(tables["profile"], context)


_JSON_KEYS = (
    "manholes",
    "sewers",
    "added_manholes",
    "quantities",
    "profile",
    *OPERATION_KEYS,
    *STEP_KEYS,
)
_SOLVE = Calculation(schema.MAIN_TABLES, _JSON_KEYS, read_inputs, _calculate, _present)
SOLVE = with_specification(_SOLVE, list_purchases)
