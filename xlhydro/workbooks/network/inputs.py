"""From the cells of a network workbook to one checked network for each case."""

from dataclasses import dataclass, field, replace

import numpy as np

from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.network.checks import Limits
from xlhydro.network.energy import Drive
from xlhydro.network.model import Network, Nodes, Pipes
from xlhydro.network.operation import Schedule, network_at
from xlhydro.network.outflows import DemandLaw
from xlhydro.norms.catalogues import PipeSize
from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.read.ids import index_ids, link_ends
from xlhydro.sheets.read.settings import Settings, read_settings
from xlhydro.sheets.read.table import TableData, locate_table, read_table
from xlhydro.sheets.schema import Table
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.coordinates import COORDINATE_ROWS
from xlhydro.workbooks.network.drives import read_drives
from xlhydro.workbooks.network.equipment import EquipmentReader
from xlhydro.workbooks.network.input_checks import (
    check_deep_levels,
    check_node_columns,
    check_pipe_columns,
    check_temperature,
    check_usual_roughness,
)
from xlhydro.workbooks.network.metric_values import report_metric_values
from xlhydro.workbooks.network.pipe_laws import ChosenLaw, choose_laws
from xlhydro.workbooks.network.pump_curves import lacking_curves, needed_curves, with_curves
from xlhydro.workbooks.network.route import Route
from xlhydro.workbooks.network.schedule import read_demand_law, read_schedule
from xlhydro.workbooks.network.schema import (
    BASE_CASE,
    CASES,
    NODES,
    PIPES,
    PRICES,
    ROUTE,
    SETTING_ROWS,
)
from xlhydro.workbooks.network.survey.inputs import (
    Survey,
    SurveySheets,
    read_survey,
    read_survey_sheets,
    report_ageing,
    warn_of_unused_years,
)
from xlhydro.workbooks.network.survey.measurements import SurveyedCase
from xlhydro.workbooks.network.survey.schema import GROUPS, MEASUREMENTS
from xlhydro.workbooks.network.system_schema import RULES, SYSTEM_TABLES, VERTICES
from xlhydro.workbooks.network.vertices import (
    Bends,
    bends_by_link,
    is_users_own_sheet,
    report_unknown_links,
)
from xlhydro.workbooks.pipes import pipe_ids, read_bores, read_ratings

# The input that the user would change first; any other finding points at the ID.
_CAUSES = {
    "low_head": "required_head",
    "idle_source": "type",
    "several_sources": "type",
    "no_required_head": "required_head",
    "round_off": "demand",
    "still_water": "demand",
    "demand_exceeds_supply": "demand",
    "supply_exceeds_demand": "demand",
}


@dataclass(frozen=True)
class Case:
    """A design case, with the choices that were made for its pipes.

    With no `time` [s], its patterns and controls are left aside. `ratings` are the allowed
    pressures of its pipes [m], with NaN where they are not known. Its pipes are aged to its `year`,
    unless that is NaN.
    """

    id: str
    title: str | None
    network: Network
    sizes: list[PipeSize | None]
    laws: list[ChosenLaw]
    ratings: Floats
    schedule: Schedule = field(default_factory=Schedule)
    demand_law: DemandLaw = field(default_factory=DemandLaw)
    time: int | None = None
    drives: list[Drive] = field(default_factory=list)
    year: float = np.nan

    @property
    def is_aged(self) -> bool:
        """Whether its pipes have the Ks of its year."""
        return self.network.pipes.factor_of_bore is not None


@dataclass(frozen=True)
class NetworkInputs:
    """Everything that was read, free of faults. `system` holds the optional tables found."""

    nodes: TableData
    pipes: TableData
    case_table: TableData | None
    system: dict[str, TableData]
    settings: Settings
    node_ids: list[str]
    link_ids: list[str]
    cases: list[Case]
    limits: Limits
    route: Route | None = None
    survey: Survey | None = None

    @property
    def tables_read(self) -> list[TableData]:
        """The tables that have a bearing on the flows and the levels."""
        used = [data for data in self.system.values() if data.rows]
        used += self.survey.sheets.tables if self.survey else []
        return [*filter(None, (self.nodes, self.pipes, self.case_table)), *used]

    @property
    def day_case(self) -> int:
        """The position of the case that Simulate follows."""
        named = (self.settings.values.get("day_case") or "").casefold()
        return next((at for at, case in enumerate(self.cases) if case.id.casefold() == named), 0)

    def vertices(self) -> Bends:
        """The X and Y of the bends of each link that has any, by its ID."""
        return bends_by_link(self.system.get("vertices"))

    def place_of(self, finding: Finding, case: str | None) -> Place:
        """The cell that the message of a finding points at."""
        if finding.links:
            return self.link_place(finding.links[0])
        if not finding.nodes:
            return self.nodes.header_place()
        key = _CAUSES.get(finding.code, "id")
        if key == "demand" and not self.nodes.has("demand"):
            key = "net_inflow"
        return self.nodes.place(key, finding.nodes[0], case)

    def link_tables(self) -> list[TableData]:
        """The tables of links, in the order in which the links are numbered."""
        return [self.pipes, *filter(None, map(self.system.get, ("pumps", "valves")))]

    def link_place(self, link: int) -> Place:
        """The cell that names a link."""
        for data in self.link_tables():
            if link < len(data.rows):
                break
            link -= len(data.rows)
        return data.place("id", link)


@dataclass(frozen=True)
class _CaseRow:
    id: str
    title: str | None = None
    demand_factor: float = 1.0
    required_head: float = np.nan
    hour: float = np.nan
    peaking: float = 1.0
    year: float = np.nan


def read_inputs(context: Context, *, is_sizing: bool = False) -> NetworkInputs | None:
    """Read the network, or return None once every fault is in the log.

    For sizing, a pipe that is not existing may lack a size. Its bore is then NaN.
    """
    book, log, locale = context.book, context.log, context.locale
    settings = read_settings(book, SETTING_ROWS + COORDINATE_ROWS, log, locale)
    surveyed = read_survey_sheets(context, _survey_tables(context))
    case_table = read_table(book, surveyed.as_read(CASES), log, locale, is_optional=True)
    case_rows = _case_rows(case_table, log)
    case_ids = [row.id for row in case_rows]
    is_lenient = settings.values["unusual_values"] == "yes"
    nodes, pipes, *others = (
        read_table(
            book,
            surveyed.as_read(table.lenient() if is_lenient else table),
            log,
            locale,
            cases=case_ids,
            is_optional=table in SYSTEM_TABLES,
        )
        for table in (NODES, PIPES, *_system_tables(context))
    )
    system = {data.table.key: data for data in others if data}
    for data in (nodes, pipes):
        if data is not None and not data.rows:
            log.add("error", "empty_table", data.header_place())

    node_index = None
    node_sets = []
    if nodes is not None:
        check_node_columns(nodes, log, locale)
        node_index = index_ids(nodes, log) if nodes.has("id") and nodes.rows else None
        node_sets = [_case_nodes(nodes, row, log.in_case(row.id)) for row in case_rows]
    if pipes is None:
        return None
    check_pipe_columns(pipes, log, locale, is_sizing=is_sizing)
    index_ids(pipes, log)
    start, end = link_ends(pipes, node_index, log)
    cases, to_be_sized = [], set(sized_pipes(pipes) if is_sizing else ())
    for position, row in enumerate(case_rows):
        bores, sizes = read_bores(
            pipes, row.id, context.catalogue, log.in_case(row.id), may_be_blank=to_be_sized
        )
        laws = choose_laws(pipes, row.id, bores, settings, log.in_case(row.id))
        if node_sets:
            network = Network(node_sets[position], _case_pipes(pipes, row, start, end, bores, laws))
            ratings = read_ratings(pipes, row.id, sizes, context.catalogue)
            cases.append(Case(row.id, row.title, network, sizes, laws, ratings, year=row.year))
    if nodes is None or log.has_errors:
        return None

    check_temperature(settings, (law for case in cases for law in case.laws), log)
    report_metric_values(system, locale, log, beside=(nodes, pipes))
    if is_lenient:
        check_usual_roughness(pipes, cases[0].id, cases[0].laws, log)
    day_case = settings.values["day_case"]
    if day_case and day_case.casefold() not in map(str.casefold, case_ids):
        log.add("error", "not_listed", settings.place("day_case"), value=day_case, sheet="cases")
    limits = Limits(**{key: settings.values[key] for key in Limits.__annotations__})
    ids = nodes.column("id"), pipe_ids(pipes)
    inputs = NetworkInputs(nodes, pipes, case_table, system, settings, *ids, cases, limits)
    equipped = _with_system(inputs, case_rows, log)
    aged = equipped and _with_survey(equipped, surveyed, to_be_sized, context)
    if aged and lacking_curves(aged.cases[0].network):
        aged = _with_needed_curves(aged, log)
    return None if log.has_errors else aged


def find_inputs(context: Context) -> tuple[Settings, list[TableData]]:
    """The settings and all the tables, whether or not they can be solved."""
    book, log, locale = context.book, context.log, context.locale
    settings = read_settings(book, SETTING_ROWS + COORDINATE_ROWS, log, locale)
    # A longer search makes no earlier proposal wrong.
    settings.places.pop("size_seconds", None)
    listed = read_table(book, CASES, log, locale, is_optional=True)
    ids = [each for each in listed.column("id") if isinstance(each, str)] if listed else []
    others = (NODES, PIPES, ROUTE, PRICES, *_system_tables(context), *_survey_tables(context))
    found = [locate_table(book, table, log, locale, cases=ids or [BASE_CASE]) for table in others]
    return settings, [data for data in (listed, *found) if data]


def _system_tables(context: Context) -> list[Table]:
    """The optional tables, without those whose name an older workbook uses for its own sheet."""
    tables = list(SYSTEM_TABLES)
    for table, key in ((RULES, "clause"), (VERTICES, "id")):
        if is_users_own_sheet(context, table, key):
            tables.remove(table)
    return tables


def _survey_tables(context: Context) -> list[Table]:
    """The tables of an existing network, unless an older workbook has its own under their names."""
    keys = ((GROUPS, ["id"]), (MEASUREMENTS, ["node", "pipe"]))
    return [table for table, own in keys if not is_users_own_sheet(context, table, *own, least=2)]


def _with_survey(
    inputs: NetworkInputs, sheets: SurveySheets, sized: set[int], context: Context
) -> NetworkInputs | None:
    """Age the pipes of every case that has a year."""
    log = context.log
    if not sheets.tables:
        warn_of_unused_years((inputs.pipes, inputs.case_table), log)
        return inputs
    typed = [
        SurveyedCase(case.id, case.year, inputs.pipes.numbers("year_laid", case.id), case.network)
        for case in inputs.cases
    ]
    nodes, links = (
        {n: at for at, n in enumerate(ids)} for ids in (inputs.node_ids, inputs.link_ids)
    )
    survey = read_survey(sheets, inputs.pipes, typed, (nodes, links), context)
    if survey is None:
        return None
    cases = []
    for case, as_typed, ageing in zip(inputs.cases, typed, survey.ageing, strict=True):
        report_ageing(inputs.pipes, as_typed, ageing, case.laws, log.in_case(case.id), sized=sized)
        is_aged = not np.isnan(case.year) and ageing.is_aged.any()
        pipes = ageing.in_year(case.year) if is_aged else ageing.typed
        cases.append(replace(case, network=replace(case.network, pipes=pipes)))
    return None if log.has_errors else replace(inputs, cases=cases, survey=survey)


def _with_system(inputs: NetworkInputs, rows: list[_CaseRow], log: Log) -> NetworkInputs | None:
    """Add the equipment and the schedule to every case."""
    tables, settings = {"nodes": inputs.nodes, **inputs.system}, inputs.settings
    link_ids = inputs.link_ids + [id for d in inputs.link_tables()[1:] for id in d.column("id")]
    node_index, link_index = index_ids(inputs.nodes, log), dict[str, int]()
    for link, name in enumerate(link_ids):
        if (first := link_index.setdefault(name, link)) != link:
            other = "!".join(map(str, inputs.link_place(first)))
            log.add("error", "duplicate_id", inputs.link_place(link), value=name, other=other)
    if "tanks" in tables:
        index_ids(tables["tanks"], log)
    if "vertices" in tables:
        report_unknown_links(tables["vertices"], link_index, "link_sheets", log)
    networks = [
        EquipmentReader(tables, node_index, case.id, log.in_case(case.id)).equip(
            case.network, settings
        )
        for case in inputs.cases
    ]
    if log.has_errors:
        return None

    cases, indices = [], (node_index, link_index)
    for case, row, equipped in zip(inputs.cases, rows, networks, strict=True):
        own_log = log.in_case(case.id)
        check_deep_levels(inputs.nodes, equipped, case.id, own_log)
        network, schedule = read_schedule(
            tables, equipped, indices, case.id, row.demand_factor, settings, own_log
        )
        law = read_demand_law(inputs.nodes, network, case.id, row.peaking, settings, own_log)
        time = None if np.isnan(row.hour) else round(to_si(row.hour, "h"))
        drives = read_drives(tables, case.id, settings, own_log)
        cases.append(
            replace(
                case, network=network, schedule=schedule, demand_law=law, time=time, drives=drives
            )
        )
    return None if log.has_errors else replace(inputs, link_ids=link_ids, cases=cases)


def _with_needed_curves(inputs: NetworkInputs, log: Log) -> NetworkInputs:
    """Give each pump with no curve the curve through its duty at the case's time."""
    networks = {
        c.id: c.network if c.time is None else network_at(c.network, c.schedule, c.time)[0]
        for c in inputs.cases
    }
    curves = needed_curves(networks, inputs.system["pumps"], inputs, log)
    cases = [replace(c, network=with_curves(c.network, curves[c.id])) for c in inputs.cases]
    return replace(inputs, cases=cases)


def _case_rows(data: TableData | None, log: Log) -> list[_CaseRow]:
    if data is None:
        return [_CaseRow(BASE_CASE)]
    ids, titles = data.column("id"), data.column("title")
    keys = ("demand_factor", "required_head", "hour", "peaking", "year")
    numbers = [data.numbers(key) for key in keys]
    # Headings name cases without regard to case, so "Fire" and "fire" are one.
    first = index_ids(data, log, ignore_case=True).values()
    rows = [_CaseRow(ids[at], titles[at], *(each[at] for each in numbers)) for at in first]
    return rows or [_CaseRow(BASE_CASE)]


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
    statuses = pipes.column("status", case.id)
    # Leaks are typed in mm² for 100 m of pipe.
    leak_scale = to_si(1.0, "mm") ** 2 / 100
    area, expansion = (
        leak_scale * pipes.numbers(key, case.id) for key in ("leak_area", "leak_expansion")
    )
    has_leaks = area.any() or expansion.any()
    return Pipes(
        start=start,
        end=end,
        length=pipes.numbers("length", case.id),
        bore=bores,
        resistance_factor=pipes.numbers("ks", case.id),
        zeta=pipes.numbers("zeta", case.id),
        is_open=np.array([status != "closed" for status in statuses]),
        laws=tuple(law.group for law in laws),
        with_check_valve=tuple(at for at, each in enumerate(statuses) if each == "check_valve"),
        leak_area=area if has_leaks else None,
        leak_expansion=expansion if has_leaks else None,
    )


def sized_pipes(pipes: TableData) -> list[int]:
    """The pipes that Size pipes chooses a size for: all but the existing ones."""
    return [at for at, answer in enumerate(pipes.column("existing")) if answer != "yes"]
