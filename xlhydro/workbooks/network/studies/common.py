"""What sizing and the sweeps share: a case ready to solve, held levels, and their sheets."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.network.equipment import Pump
from xlhydro.network.model import Network
from xlhydro.network.operation import Control, network_at
from xlhydro.sheets import styles
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.write.blocks import GAP, Block, Note, ResultSheet
from xlhydro.workbooks.calculation import Calculation, Context, Results
from xlhydro.workbooks.columns import checks_of, with_case
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.inputs import Case, NetworkInputs, read_inputs
from xlhydro.workbooks.network.report import hydraulics_sections
from xlhydro.workbooks.network.results import tabulate
from xlhydro.workbooks.network.solving import SolvedCase, solve_cases
from xlhydro.workbooks.report import basis_section

_FAILURES = ("low_head", "low_head_elsewhere", "low_supply", "cut_off", "no_solution")
SWEEP_CHECK = checks_of("check", _FAILURES, width=30)


def at_its_time(case: Case) -> tuple[Network, list[Control]]:
    """The case's network with its patterns applied, and the controls that watch its junctions."""
    if case.time is None:
        return case.network, []
    return network_at(case.network, case.schedule, case.time)


def is_consumer(network: Network) -> Mask:
    """The junctions that a common required head is meant for: all but a pump's bare suction."""
    is_junction = np.isnan(network.nodes.fixed_level)
    suctions = [each.start for each in network.devices if isinstance(each, Pump)]
    is_junction[suctions] &= network.nodes.demand[suctions] > 0
    return is_junction


def raised_heads(network: Network, least: float | None) -> Floats:
    """The required heads, with none below `least` if that is given."""
    typed = network.nodes.required_head
    return typed if least is None else np.where(is_consumer(network), np.fmax(typed, least), typed)


def solve_quietly(inputs: NetworkInputs, case: Case, log: Log) -> SolvedCase | None:
    """The ordinary solve of one case. What it says of the design is left to Solve."""
    own = Log()
    solved = solve_cases(replace(inputs, cases=[case]), own)
    log.messages += [each for each in own.messages if not solved or each.code == "cut_off"]
    return solved[0] if solved else None


def report_held(inputs: NetworkInputs, solved: SolvedCase, context: Context) -> list[str]:
    """Log which sources are held at their solved levels, and return that as lines of text."""
    lines, case = [], solved.case.id
    for node in solved.solution.floating_sources:
        details = {"node": inputs.node_ids[node], "level": float(solved.solution.level[node])}
        place = inputs.nodes.place("id", node)
        context.log.in_case(case).add("info", "source_held", place, **details)
        lines.append(context.locale.text("decision", "held", case=case, **details))
    return lines


def opening(summary: Sequence[str], remarks: Sequence[str]) -> list[Block]:
    """The lines above the first table of a study's sheet."""
    return [*(Note(line, styles.BOLD) for line in summary), *map(Note, remarks), GAP]


def study_report(
    inputs: NetworkInputs,
    solved: list[SolvedCase],
    basis: Sequence[str],
    context: Context,
    read: Sequence[TableData] = (),
) -> Iterator[Block]:
    """The residuals, the formulas and what the results rest on.

    `read` are the tables that the user typed, if these are not the network's nodes and pipes.
    """
    yield from hydraulics_sections(inputs, tabulate(inputs, solved), context)
    lines = [*basis, context.text("basis_losses")]
    yield from basis_section(lines, read or (inputs.nodes, inputs.pipes), context)


@dataclass(frozen=True)
class SweepCase:
    """The case that a sweep starts from, solved, and the lines that tell of its held levels."""

    solved: SolvedCase
    controls: list[Control]
    held: list[str]


def solve_sweep_case(inputs: NetworkInputs, context: Context) -> SweepCase | None:
    """Solve the case that the option `case` names, or else the settings, or else the first."""
    name, settings = context.options.get("case"), inputs.settings
    place = NOWHERE if name else settings.places.get("sweep_case", NOWHERE)
    name = name or settings.values["sweep_case"] or inputs.cases[0].id
    case = next((each for each in inputs.cases if each.id.casefold() == name.casefold()), None)
    if case is None:
        known = [each.id for each in inputs.cases]
        context.log.add("error", "sweep_no_case", place, value=name, known=known)
        return None
    solved = solve_quietly(inputs, case, context.log)
    if solved is None:
        return None
    return SweepCase(solved, at_its_time(case)[1], report_held(inputs, solved, context))


def node_names(inputs: NetworkInputs, nodes: Iterable[int]) -> list[str | None]:
    """The nodes' IDs, with None for -1."""
    return [inputs.node_ids[node] if node >= 0 else None for node in nodes]


def failing(table: ResultTable, code: str) -> list[str]:
    """The IDs of the rows that fail one check."""
    return [name for name, codes in zip(table["id"], table["check"], strict=True) if code in codes]


@dataclass(frozen=True)
class SweepResults:
    """A finished sweep: its tables for JSON, the table of its sheet, and its lines of text."""

    start: SweepCase
    tables: Mapping[str, ResultTable]
    printed: ResultTable
    summary: list[str]
    remarks: list[str]
    basis: list[str]


def present_sweep(
    command: str,
    inputs: NetworkInputs,
    sweep: SweepResults,
    read: Sequence[TableData],
    context: Context,
) -> Results:
    """A sweep's one sheet and its report. For `read`, see `study_report`."""
    solved, locale = sweep.start.solved, context.locale
    title = locale.text("decision", f"{command}_title", case=solved.case.id)
    blocks = [*opening(sweep.summary, [*sweep.start.held, *sweep.remarks]), sweep.printed]
    basis = [*sweep.basis, locale.text("decision", "sweep_basis")]
    return Results(
        tables={key: with_case(table, solved.case.id) for key, table in sweep.tables.items()},
        summary=sweep.summary,
        sheets=[ResultSheet(command, title, blocks, landscape=False, repeats_header=True)],
        report=study_report(inputs, [solved], basis, context, read),
    )


def sweep_calculation(
    command: str,
    json_keys: tuple[str, ...],
    calculate: Callable[[NetworkInputs, Context], SweepResults | None],
) -> Calculation[NetworkInputs, SweepResults]:
    """A command that tries one thing at each node or link, and writes one sheet."""

    def present(inputs: NetworkInputs, sweep: SweepResults, context: Context) -> Results:
        return present_sweep(command, inputs, sweep, (), context)

    return Calculation(schema.MAIN_TABLES, json_keys, read_inputs, calculate, present)
