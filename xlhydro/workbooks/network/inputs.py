"""From the cells of a network workbook to one checked network for each case."""

import difflib
from collections import Counter
from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.locale import Locale, fold, identify
from xlhydro.network.checks import Limits
from xlhydro.network.model import Network, Nodes, Pipes
from xlhydro.norms.catalogues import PipeSize
from xlhydro.norms.methods import stated_ranges
from xlhydro.workbooks.grids import Book
from xlhydro.workbooks.messages import Log, Place
from xlhydro.workbooks.network.pipe_laws import ChosenLaw, choose_laws, read_bores
from xlhydro.workbooks.network.schema import BASE_CASE, CASES, NODES, PIPES
from xlhydro.workbooks.reader import TableData, read_table
from xlhydro.workbooks.settings import Settings

_MOST_HINTS = 20


@dataclass(frozen=True)
class Case:
    """A design case, with the choices that were made for its pipes."""

    id: str
    title: str | None
    network: Network
    sizes: list[PipeSize | None]
    laws: list[ChosenLaw]


@dataclass(frozen=True)
class NetworkInputs:
    """Everything that was read, free of faults."""

    nodes: TableData
    pipes: TableData
    case_table: TableData | None
    settings: Settings
    node_ids: list[str]
    pipe_ids: list[str]
    cases: list[Case]
    limits: Limits


@dataclass(frozen=True)
class _CaseRow:
    id: str
    title: str | None = None
    demand_factor: float = 1.0
    required_head: float = np.nan


def read_inputs(book: Book, settings: Settings, log: Log, locale: Locale) -> NetworkInputs | None:
    """Read the network, or give None once every fault is in the log."""
    case_table = read_table(book, CASES, log, locale, is_optional=True)
    case_rows = _case_rows(case_table, log)
    case_ids = [row.id for row in case_rows]
    nodes = read_table(book, NODES, log, locale, cases=case_ids)
    pipes = read_table(book, PIPES, log, locale, cases=case_ids)
    for data in (nodes, pipes):
        if data is not None and not data.rows:
            log.add("error", "empty_table", data.header_place())

    node_index = None
    node_sets = []
    if nodes is not None:
        _check_node_columns(nodes, log, locale)
        node_index = _index_ids(nodes, log) if nodes.has("id") and nodes.rows else None
        node_sets = [_case_nodes(nodes, row, log.in_case(row.id)) for row in case_rows]
    if pipes is None:
        return None
    _check_pipe_columns(pipes, log, locale)
    _index_ids(pipes, log)
    start, end = _pipe_ends(pipes, node_index, log)
    cases = []
    for position, row in enumerate(case_rows):
        bores, sizes = read_bores(pipes, row.id, log.in_case(row.id))
        laws = choose_laws(pipes, row.id, bores, settings, log.in_case(row.id))
        if node_sets:
            network = Network(node_sets[position], _case_pipes(pipes, row, start, end, bores, laws))
            cases.append(Case(row.id, row.title, network, sizes, laws))
    if nodes is None or log.has_errors:
        return None

    _check_temperature(settings, cases, log)
    limits = Limits(**{key: settings.values[key] for key in Limits.__annotations__})
    ids = nodes.column("id"), _pipe_ids(pipes)
    return NetworkInputs(nodes, pipes, case_table, settings, *ids, cases, limits)


def _case_rows(data: TableData | None, log: Log) -> list[_CaseRow]:
    if data is None:
        return [_CaseRow(BASE_CASE)]
    ids, titles = data.column("id"), data.column("title")
    factors, heads = data.numbers("demand_factor"), data.numbers("required_head")
    # Headings name cases without regard to case, so "Fire" and "fire" are one.
    first = _index_ids(data, log, ignore_case=True).values()
    rows = [_CaseRow(ids[at], titles[at], factors[at], heads[at]) for at in first]
    return rows or [_CaseRow(BASE_CASE)]


def _index_ids(data: TableData, log: Log, *, ignore_case: bool = False) -> dict[str, int]:
    """The record that each typed ID belongs to."""
    index: dict[str, int] = {}
    for at, typed in enumerate(data.column("id")):
        if isinstance(typed, str):
            first = index.setdefault(typed.casefold() if ignore_case else typed, at)
            if first != at:
                other = data.place("id", first).cell
                log.add("error", "duplicate_id", data.place("id", at), value=typed, other=other)
    return index


def _check_node_columns(nodes: TableData, log: Log, locale: Locale) -> None:
    if not nodes.has("ground"):
        heading = NODES.column("ground").header(locale)
        log.add("error", "missing_column", nodes.header_place(), column=heading)
    if not (nodes.has("demand") or nodes.has("net_inflow")):
        heading = NODES.column("demand").header(locale)
        log.add("warning", "no_demand_column", nodes.header_place(), column=heading)
    for (key, case), position in nodes.positions.items():
        if key in ("demand", "net_inflow"):
            # A case's column may hold a few supplies alone, so it is judged with what it inherits.
            signs = np.sign(nodes.numbers(key, case)) * (1 if key == "demand" else -1)
            supplies, draws = int((signs < 0).sum()), int((signs > 0).sum())
            has_both = nodes.has("demand") and nodes.has("net_inflow")
            if supplies > draws and not (has_both and supplies < len(nodes.rows) / 2):
                place = nodes.header_place(position)
                log.add("warning", f"reversed_{key}", place, supplies=supplies, draws=draws)


def _check_pipe_columns(pipes: TableData, log: Log, locale: Locale) -> None:
    for either in (("bore", "dn"), ("material", "roughness")):
        if not any(map(pipes.has, either)):
            one, other = (PIPES.column(key).header(locale) for key in either)
            log.add("error", "missing_either_column", pipes.header_place(), one=one, other=other)
    for slot, heading in pipes.headings.items():
        if identify("word", ("diameter",), heading.name):
            log.add("info", "diameter_is_bore", pipes.header_place(pipes.positions[slot]))


def _case_nodes(nodes: TableData, case: _CaseRow, log: Log) -> Nodes:
    demand, inflow = nodes.numbers("demand", case.id), nodes.numbers("net_inflow", case.id)
    for at in np.flatnonzero(~np.isnan(demand) & ~np.isnan(inflow)).tolist():
        log.add("error", "demand_and_inflow", nodes.place("net_inflow", at, case.id))
    draw = np.nan_to_num(demand) - np.nan_to_num(inflow)
    draw = np.where(draw > 0, draw * case.demand_factor, draw) + nodes.numbers("fire_flow", case.id)

    if nodes.has("ground"):
        levels = (nodes.column(key, case.id) for key in ("ground", "fixed_level"))
        for at, given in enumerate(zip(*levels, strict=True)):
            if given == (None, None):
                log.add("error", "missing_ground", nodes.place("ground", at, case.id))

    fixed_level = nodes.numbers("fixed_level", case.id)
    required = nodes.numbers("required_head", case.id)
    if not np.isnan(case.required_head):
        overrides = nodes.values.get(("required_head", case.id), [None] * len(nodes.rows))
        inherits = np.array([value is None for value in overrides], dtype=bool)
        # A reservoir with no required head of its own is no place to fight a fire from.
        is_reservoir = ~np.isnan(fixed_level) & np.isnan(required)
        required = np.where(inherits & ~is_reservoir, case.required_head, required)
    is_source = np.array([kind == "source" for kind in nodes.column("type", case.id)], dtype=bool)
    return Nodes(nodes.numbers("ground", case.id), draw, required, fixed_level, is_source)


def _case_pipes(
    pipes: TableData,
    case: _CaseRow,
    start: Indices,
    end: Indices,
    bores: Floats,
    laws: list[ChosenLaw],
) -> Pipes:
    return Pipes(
        start=start,
        end=end,
        length=pipes.numbers("length", case.id),
        bore=bores,
        resistance_factor=pipes.numbers("ks", case.id),
        zeta=pipes.numbers("zeta", case.id),
        is_open=np.array([status == "open" for status in pipes.column("status", case.id)]),
        laws=tuple(law.group for law in laws),
    )


def _pipe_ends(
    pipes: TableData, node_index: dict[str, int] | None, log: Log
) -> tuple[Indices, Indices]:
    known = node_index or {}
    starts, ends = pipes.column("from"), pipes.column("to")
    hints = _MOST_HINTS
    for at, pair in enumerate(zip(starts, ends, strict=True)):
        for key, node in zip(("from", "to"), pair, strict=True):
            if node_index is not None and isinstance(node, str) and node not in known:
                hints -= 1
                _report_unknown_node(node, known if hints > 0 else {}, pipes.place(key, at), log)
        if isinstance(pair[0], str) and pair[0] == pair[1]:
            log.add("error", "same_ends", pipes.place("to", at), value=pair[0])
    start, end = (np.array([known.get(n, 0) for n in ids], dtype=np.intp) for ids in (starts, ends))
    return start, end


def _report_unknown_node(node: str, known: dict[str, int], place: Place, log: Log) -> None:
    alike = [other for other in known if fold(other).lstrip("0") == fold(node).lstrip("0")]
    if similar := alike or difflib.get_close_matches(node, known, n=1, cutoff=0.8):
        log.add("error", "misspelt_node", place, value=node, similar=similar[0])
    else:
        log.add("error", "unknown_node", place, value=node)


def _pipe_ids(pipes: TableData) -> list[str]:
    """The typed IDs, with From-To for a blank; parallel pipes are numbered."""
    ids = pipes.column("id")
    taken = set(ids)
    uses: Counter[str] = Counter()
    for at, ends in enumerate(zip(pipes.column("from"), pipes.column("to"), strict=True)):
        stem = "-".join(ends)
        while ids[at] is None:
            uses[stem] += 1
            name = stem if uses[stem] == 1 else f"{stem} ({uses[stem]})"
            if name not in taken:
                ids[at] = name
                taken.add(name)
    return ids


def _check_temperature(settings: Settings, cases: list[Case], log: Log) -> None:
    temperature = settings.values["temperature"]
    least, most = stated_ranges("tkachuk")["temperature"]
    is_used = any(law.method == "tkachuk" for case in cases for law in case.laws)
    if is_used and temperature is not None and not least <= temperature <= most:
        place = settings.places["temperature"]
        log.add("warning", "temperature_out_of_range", place, least=least, most=most)
