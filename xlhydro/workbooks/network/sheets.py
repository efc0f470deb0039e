"""The printable sheets of a network or a town: one for each case, and the loops."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xlhydro.sheets.results import Record, ResultTable
from xlhydro.sheets.write.blocks import GAP, Block, Heading, Note, ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import CASE, FLOW, HEAD_LOSS, SLOPE, VELOCITY, case_purpose
from xlhydro.workbooks.network.results import LOOP, LOOP_PIPES, CaseResults, all_cases, links_of
from xlhydro.workbooks.network.schema import CHECK, MISCLOSURE, PIPES
from xlhydro.workbooks.network.system_schema import PUMPS, VALVES

# Beyond this many rows nobody checks the loops pipe by pipe, and each gets a single row.
MOST_LOOP_ROWS = 5000

_NODE_KEYS = ("id", "ground", "demand", "required_head", "level", "free_head", "check")
_PIPE_KEYS = ("id", "from", "to", "length", "dn", "class", "bore", "material", "roughness")
_LOOP_COLUMNS = (
    CASE,
    LOOP,
    replace(PIPES.column("id"), key="pipe"),
    *map(PIPES.column, ("from", "to", "length", "bore")),
    FLOW,
    replace(HEAD_LOSS, number_format="0.000"),
    replace(MISCLOSURE, is_centred=True),
)


def case_sheets(results: Sequence[CaseResults], context: Context) -> Iterator[ResultSheet]:
    """A sheet for each case, and then the loops."""
    for each in results:
        yield _case_sheet(each, context)
    yield _loops_sheet(results, context)


def case_summary(results: CaseResults, context: Context) -> str:
    """A case's outcome in one line."""
    (summary,) = results.tables["cases"].as_json()
    keys = ("demand", "dictating_node", "lowest_free_head", "highest_velocity")
    known = (key for key in keys if summary[key] is not None)
    return "; ".join(context.text(f"summary_{key}", value=summary[key]) for key in known)


def _case_sheet(results: CaseResults, context: Context) -> ResultSheet:
    case, nodes = results.solved.case, results.tables["nodes"]
    blocks: list[Block] = [
        Note(case_summary(results, context)),
        Heading(context.text("nodes")),
        nodes.showing(map(nodes.column, _NODE_KEYS)),
    ]
    for table in (PUMPS, VALVES):
        if devices := results.tables[table.key]:
            columns = (*table.inputs[:3], *table.results)
            blocks += [Heading(context.text(table.key)), devices.showing(columns)]
    pipes = links_of(results.tables["links"], "pipe")
    # A column that says nothing about any pipe is left out.
    inputs = [
        column
        for column in map(pipes.column, (*_PIPE_KEYS, "ks", "zeta", "status"))
        if any(value != column.default for value in pipes[column.key])
    ]
    blocks += [
        Heading(context.text("pipes")),
        pipes.showing([*inputs, FLOW, VELOCITY, SLOPE, HEAD_LOSS, CHECK]),
        Note(context.text("signs")),
    ]
    if case.is_aged:
        blocks.append(Note(context.locale.text("survey", "case_year", year=case.year)))
    title = context.text("case_title", case=f"{case.id} — {case.title}" if case.title else case.id)
    name = f"{context.locale.name('sheet', 'results')} {case.id}"
    return ResultSheet(case_purpose(case.id), title, blocks, name, repeats_header=True)


def _loops_sheet(results: Sequence[CaseResults], context: Context) -> ResultSheet:
    """Each loop's pipes, with flows and losses signed along the loop, and its misclosure."""
    title = context.text("loops_title")
    row_count = sum(len(loop.pipes) + 1 for each in results for loop in each.loops)
    if not row_count:
        return ResultSheet("loops", title, [Note(context.text("no_loops"))])
    if row_count > MOST_LOOP_ROWS:
        table = all_cases(results, "loops").showing([CASE, LOOP, LOOP_PIPES, MISCLOSURE])
    else:
        rows = [row for each in results for row in _loop_rows(each)]
        sums = [at for at, row in enumerate(rows) if "misclosure" in row]
        table = replace(ResultTable.from_records(_LOOP_COLUMNS, rows), bold_rows=sums)
    blocks: list[Block] = [Note(context.text("loops_signs")), GAP, table]
    return ResultSheet("loops", title, blocks, landscape=False, repeats_header=True, is_frozen=True)


def _loop_rows(results: CaseResults) -> Iterator[Record]:
    links, solution = results.tables["links"].values, results.solved.solution
    for loop, listed in zip(results.loops, results.tables["loops"].rows_in_si(), strict=True):
        label, nodes = {"case": results.solved.case.id, "id": listed["id"]}, listed["nodes"]
        flows, losses = loop.signed(solution.flow), loop.signed(solution.head_loss)
        for at, pipe in enumerate(loop.pipes):
            ends = {"from": nodes[at], "to": nodes[(at + 1) % len(nodes)]}
            size = {key: links[key][pipe] for key in ("length", "bore")}
            signed = {"flow": flows[at], "head_loss": losses[at]}
            yield {**label, "pipe": links["id"][pipe], **ends, **size, **signed}
        yield label | {"pipe": "Σ", "misclosure": listed["misclosure"]}
