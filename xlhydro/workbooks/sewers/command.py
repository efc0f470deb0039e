"""Solve for a workbook of sewers, from a host's grids to the edits that it must make."""

from functools import partial

from xlhydro.design.sewers.checks import check
from xlhydro.design.sewers.first_pass import FirstPass, first_pass
from xlhydro.design.sewers.profile import Profile
from xlhydro.design.sewers.review import design
from xlhydro.errors import Fault
from xlhydro.workbooks.grids import Book
from xlhydro.workbooks.messages import NOWHERE
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.result_columns import ColumnWriter, ResultColumn
from xlhydro.workbooks.result_sheets import SheetWriter
from xlhydro.workbooks.run import Answer, Run
from xlhydro.workbooks.sewers import results, route, schema, sheets
from xlhydro.workbooks.sewers.findings import Findings
from xlhydro.workbooks.sewers.inputs import SewerInputs, read_inputs
from xlhydro.workbooks.sewers.report import add_report
from xlhydro.workbooks.sewers.steps import STEP_KEYS, step_tables, steps_sheet
from xlhydro.workbooks.tables import Columns

TABLE_KEYS = ("manholes", "sewers", "quantities", "profile", *STEP_KEYS)
# The printable tables take five times the memory of all else, and nobody prints so many rows.
MOST_PRINTED_PIPES = 1500


def solve_book(book: Book, *, with_edits: bool = True) -> Outcome:
    """Design what is blank in a sanitary or storm workbook, and check the whole."""
    run = Run(book, schema.MAIN_TABLES)
    inputs = read_inputs(book, run.log, run.locale)
    run.has_read()
    tables: dict[str, Columns] = {key: {} for key in TABLE_KEYS}
    answer = None
    if inputs:
        try:
            first = first_pass(inputs.network)
            final = design(inputs.network)
            run.has_solved()
            tables |= _tabulate(run, inputs, first, final)
            answer = _answer(run, inputs, final, tables)
        except Fault as fault:
            run.log.refuse(fault, inputs.sewers.header_place())
    return run.finish(answer, tables, with_edits=with_edits)


def _tabulate(
    run: Run, inputs: SewerInputs, first: FirstPass, final: Profile
) -> dict[str, Columns]:
    checks = check(final)
    Findings(inputs, final, checks, run.log).report()
    sewers = results.sewer_table(inputs, final, checks)
    return {
        "manholes": results.manhole_table(inputs, final, checks),
        "sewers": sewers,
        "quantities": results.quantity_table(sewers),
        "profile": route.profile_table(sewers, route.choose_route(inputs, run.log)),
        **step_tables(inputs, first),
    }


def _sheets_left_out(run: Run, inputs: SewerInputs, sewers: Columns) -> tuple[str, ...]:
    wanted = inputs.settings.values["long_tables"]
    if wanted is None and len(sewers["id"]) > MOST_PRINTED_PIPES:
        run.log.add("info", "sewer_long_tables", NOWHERE, limit=MOST_PRINTED_PIPES)
    elif wanted != "no":
        return () if sheets.has_gathered_flows(sewers) else ("sewer_flows",)
    return "results", "sewer_flows", "sewer_steps"


def _answer(run: Run, inputs: SewerInputs, final: Profile, tables: dict[str, Columns]) -> Answer:
    locale, sewers, figures = run.locale, tables["sewers"], results.summary(tables)
    left_out = _sheets_left_out(run, inputs, sewers)

    def put(columns: ColumnWriter, writer: SheetWriter) -> None:
        for data in (inputs.manholes, inputs.sewers):
            table = tables[data.table.key]
            spare = () if sheets.has_nominal_sizes(sewers) else (schema.DN,)
            shown = data.table.results
            columns.put(
                data, [ResultColumn(c, table[c.key], is_needed=c not in spare) for c in shown]
            )
        layouts = {
            "results": partial(sheets.design_sheet, sewers, figures),
            "sewer_flows": partial(sheets.flow_sheet, sewers),
            "sewer_quantities": partial(sheets.quantity_sheet, tables["quantities"], figures),
            "sewer_steps": partial(steps_sheet, tables),
        }
        profile = partial(route.profile_sheet, tables["profile"], run.block, locale)
        writer.put_charted("sewer_profile", profile)
        for key, lay_out in layouts.items():
            if key not in left_out:
                writer.put(key, locale.name("sheet", key), partial(lay_out, run.block, locale))

    return Answer(
        summary=[sheets.summary_line(figures, locale)],
        read=inputs.read,
        put=put,
        report=lambda layout: add_report(layout, inputs, final),
    )
