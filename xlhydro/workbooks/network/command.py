"""Solve and Simulate, from a host's grids to the edits that it must make."""

from collections.abc import Callable
from functools import partial
from time import perf_counter

from xlhydro.errors import Fault
from xlhydro.locale import Locale
from xlhydro.workbooks.draft import Draft
from xlhydro.workbooks.grids import Book
from xlhydro.workbooks.layout import Layout
from xlhydro.workbooks.ledger import LEDGER_SHEET, Ledger, charted, read_ledger
from xlhydro.workbooks.messages import Log, Place
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.charts import CHARTED_TOP
from xlhydro.workbooks.network.day import DAY_KEYS, Progress, day_sheet, pump_flow_sheet, run_day
from xlhydro.workbooks.network.duty_points import duty_sheet
from xlhydro.workbooks.network.inputs import NetworkInputs, read_inputs
from xlhydro.workbooks.network.report import report_sheet, verdict
from xlhydro.workbooks.network.results import TABLE_KEYS, CaseResults, all_cases, links_of, tabulate
from xlhydro.workbooks.network.route import Route, read_route
from xlhydro.workbooks.network.sheets import case_sheet, case_summary, loops_sheet
from xlhydro.workbooks.network.solving import SolvedCase, solve_cases
from xlhydro.workbooks.outcome import Outcome, refusal
from xlhydro.workbooks.reader import TableData, detect_language, sheets_named
from xlhydro.workbooks.result_columns import ColumnWriter, ResultColumn
from xlhydro.workbooks.result_sheets import SheetWriter
from xlhydro.workbooks.settings import SETTINGS, read_settings, read_title_block
from xlhydro.workbooks.tables import Columns

_Day = dict[str, Columns]


def solve_book(book: Book, *, with_edits: bool = True) -> Outcome:
    """Read, check and solve a network workbook."""
    return _calculate(book, with_edits, None)


def simulate_book(
    book: Book,
    *,
    with_edits: bool = True,
    hours: float | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Solve, and follow the first case through `hours`, by default those of the settings."""

    def follow(inputs: NetworkInputs, first: SolvedCase, log: Log) -> _Day | None:
        duration = inputs.settings.values["duration"] if hours is None else hours
        return run_day(inputs, duration, first.findings, log, progress)

    return _calculate(book, with_edits, follow)


def _calculate(
    book: Book,
    with_edits: bool,
    follow: Callable[[NetworkInputs, SolvedCase, Log], _Day | None] | None,
) -> Outcome:
    began = perf_counter()
    locale = book_locale(book)
    try:
        old = read_ledger(book)
    except Fault as fault:
        return refusal(fault, locale, Place(LEDGER_SHEET, "A1"))
    log = Log()
    settings = read_settings(book, schema.SETTING_ROWS, log, locale)
    inputs = read_inputs(book, settings, log, locale)
    route = read_route(book, inputs, log, locale) if inputs else None
    read = perf_counter()
    solved = solve_cases(inputs, log) if inputs else None
    checked, day = perf_counter(), None
    if follow and inputs and solved:
        day = follow(inputs, solved[0], log)
        solved = solved if day else None
    balanced = perf_counter()

    results = tabulate(inputs, solved, route) if inputs and solved else []
    tables = {key: all_cases(results, key) for key in TABLE_KEYS}
    if follow:
        tables |= day or {key: {} for key in DAY_KEYS}
    had_results = any(record.count for record in old.sheets.values()) or bool(old.columns)
    outcome = Outcome(bool(results), locale, [], tables, had_results=had_results)
    # Solve, pressed in a workbook that holds no network, must not add a report to it.
    is_network = any(sheets_named(book, table.key) for table in (schema.NODES, schema.PIPES))
    if with_edits and (is_network or outcome.had_results):
        draft = Draft(book, Ledger(shows_state=old.shows_state), log, locale)
        outcome.report_sheet = _put_results(draft, old, inputs, results, route, day)
        outcome.edits = draft.finish(_tables_read(inputs, route) if inputs and results else None)
    outcome.messages = log.digest()
    outcome.summary = [verdict(outcome.solved, outcome.messages, locale)]
    outcome.summary += [f"{r.solved.case.id}: {case_summary(r, locale)}" for r in results]
    written = perf_counter()
    # The design checks and their messages count as writing.
    solving = (
        (sum(each.seconds for each in solved) if solved else checked - read) + balanced - checked
    )
    outcome.seconds = {"read": read - began, "solve": solving, "write": written - read - solving}
    return outcome


def book_locale(book: Book) -> Locale:
    """The language that the settings name, or else the one that the workbook is typed in."""
    detected = detect_language(book, (schema.NODES, schema.PIPES, schema.CASES, SETTINGS))
    named = read_settings(book, schema.SETTING_ROWS, Log(), Locale(detected)).values["language"]
    return Locale(named if isinstance(named, str) else detected)


def _tables_read(inputs: NetworkInputs, route: Route | None) -> list[TableData]:
    optional = inputs.case_table, inputs.settings.data, route.data if route else None
    return [inputs.nodes, inputs.pipes, *filter(None, optional), *inputs.system.values()]


def _put_results(
    draft: Draft,
    old: Ledger,
    inputs: NetworkInputs | None,
    results: list[CaseResults],
    route: Route | None,
    day: _Day | None,
) -> str:
    """Replace the old results by the new ones, if any; give the name of the report's sheet."""
    columns, sheets = ColumnWriter(draft, old), SheetWriter(draft, old)
    block, locale = read_title_block(draft.book), draft.locale
    if inputs and results:
        _put_columns(columns, inputs, results, route)
        _put_sheets(sheets, results, block, locale)
        if results[0].tables["pumps"]["id"] or sheets.has(charted("pump_curves")):
            _put_charted(
                sheets, "pump_curves", partial(duty_sheet, results[0], block, locale), locale
            )
        if day:
            case = inputs.cases[0].id
            _put_charted(sheets, "day", partial(day_sheet, day, case, block, locale), locale)
            if day["pump_flows"]["id"]:
                flows = partial(pump_flow_sheet, day, case, block, locale)
                sheets.put("day of pumps", locale.name("sheet", "pump_flows"), flows)

    def remark(key: str) -> str:
        gone = "case_gone" if key.startswith("case ") else "not_calculated"
        code = "press_simulate" if key.startswith("day") else gone
        return locale.text("text", code if results else "state_failed")

    sheets.void_rest(remark, but="report")
    return sheets.put(
        "report",
        locale.name("sheet", "report"),
        lambda: report_sheet(draft.log.digest(), inputs, results, block, locale),
    )


def _put_columns(
    writer: ColumnWriter, inputs: NetworkInputs, results: list[CaseResults], route: Route | None
) -> None:
    first = results[0].tables
    writer.put(inputs.nodes, [ResultColumn(c, first["nodes"][c.key]) for c in schema.NODES.results])
    has_sizes = any(results[0].solved.case.sizes)
    pipes = links_of(first["links"], "pipe")
    of_catalogue = schema.BORE_USED, schema.CLASS_USED
    writer.put(
        inputs.pipes,
        [
            ResultColumn(c, pipes[c.key], is_needed=has_sizes or c not in of_catalogue)
            for c in schema.PIPES.results
        ],
    )
    for key, data in inputs.system.items():
        if data.rows and data.table.results:
            writer.put(data, [ResultColumn(c, first[key][c.key]) for c in data.table.results])
    if inputs.case_table and inputs.case_table.rows:
        cases = all_cases(results, "cases")
        writer.put(inputs.case_table, [ResultColumn(c, cases[c.key]) for c in schema.CASES.results])
    if route and route.nodes:
        profile = [ResultColumn(c, first["route"][c.key]) for c in schema.ROUTE.results]
        profile += [
            ResultColumn(schema.LEVEL, each.tables["route"]["level"], each.solved.case.id)
            for each in results
        ]
        writer.put(route.data, profile)


def _put_charted(
    writer: SheetWriter, key: str, lay_out: Callable[[int], Layout], locale: Locale
) -> None:
    """Write a sheet, leaving room for the charts if the template has put some on it."""
    purpose, top = (charted(key), CHARTED_TOP) if writer.has(charted(key)) else (key, 0)
    writer.put(purpose, locale.name("sheet", key), partial(lay_out, top))


def _put_sheets(
    writer: SheetWriter, results: list[CaseResults], block: dict[str, str], locale: Locale
) -> None:
    for each in results:
        case = each.solved.case.id
        name = f"{locale.name('sheet', 'results')} {case}"
        writer.put(f"case {case}", name, partial(case_sheet, each, block, locale))
    writer.put("loops", locale.name("sheet", "loops"), partial(loops_sheet, results, block, locale))
