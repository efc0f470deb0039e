"""From the sheets to a network of sewers, with every fault reported in one pass."""

from dataclasses import dataclass

import numpy as np

from xlhydro.design.sewers.model import Manholes, SewerNetwork, SewerPipes
from xlhydro.design.sewers.tree import find_forks, find_loops
from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.sheets.messages import NOWHERE, Log, Place
from xlhydro.sheets.read.ids import index_ids, link_ends
from xlhydro.sheets.read.settings import Settings, read_settings
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.read.table import Mark, TableData, read_table
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.coordinates import COORDINATE_ROWS
from xlhydro.workbooks.crossings import CrossingInputs
from xlhydro.workbooks.network.vertices import Bends, bends_by_link, read_vertices
from xlhydro.workbooks.pipes import pipe_ids
from xlhydro.workbooks.sewers import schema
from xlhydro.workbooks.sewers.crossings import read_crossings
from xlhydro.workbooks.sewers.limits import read_limits, read_rules
from xlhydro.workbooks.sewers.loads import SewerLoad, read_rain, read_sewage
from xlhydro.workbooks.sewers.pipe_kinds import PipeKinds, read_kinds
from xlhydro.workbooks.sewers.stations import check_rising_mains


@dataclass(frozen=True)
class SewerInputs:
    """A network, and the sheets that it was read from."""

    network: SewerNetwork
    manholes: TableData
    sewers: TableData
    node_ids: list[str]
    link_ids: list[str]
    settings: Settings
    load: SewerLoad
    kinds: PipeKinds
    crossings: CrossingInputs
    limits: TableData | None
    vertex_table: TableData | None = None

    @property
    def tables_read(self) -> list[TableData]:
        """Every table that the results depend on."""
        optional = filter(
            None, [self.settings.data, self.crossings.data, self.limits, self.vertex_table]
        )
        return [self.manholes, self.sewers, *optional, *self.load.read]

    def vertices(self) -> Bends:
        """The X and Y of the bends of each sewer that has any, by its ID."""
        return bends_by_link(self.vertex_table)

    def place_of(self, finding: Finding, case: str | None) -> Place:
        """The cell that the message of a finding points at."""
        if (cause := finding.cause) is None:
            return NOWHERE
        return (self.manholes if cause.table == "manholes" else self.sewers).place(
            cause.key, cause.at
        )


def read_inputs(context: Context) -> SewerInputs | None:
    """The inputs, or None after an error."""
    book, log, locale = context.book, context.log, context.locale
    manholes, sewers = (read_table(book, table, log, locale) for table in schema.MAIN_TABLES)
    for data in filter(None, (manholes, sewers)):
        if not data.rows:
            log.add("error", "empty_table", data.header_place())
    has_areas = sewers is not None and _is_used(sewers, "area", "total_area")
    has_rain_sheet = bool(sheets_named(book, schema.RAIN))
    is_storm = has_areas or has_rain_sheet
    # A workbook with no sheet of rain may have the rain among its settings.
    rain_rows = schema.RAIN_ROWS if has_areas and not has_rain_sheet else ()
    settings = read_settings(book, schema.SETTING_ROWS + COORDINATE_ROWS + rain_rows, log, locale)
    if is_storm:
        load = read_rain(settings, manholes, sewers, context)
    else:
        load = read_sewage(settings, manholes, context)
    limits, limits_sheet = read_limits(settings, "storm" if is_storm else "sanitary", context)
    index = index_ids(manholes, log) if manholes and manholes.rows and manholes.has("id") else None
    if not sewers or not sewers.rows:
        return None

    start, end = link_ends(sewers, index, log)
    index_ids(sewers, log)
    pairs = list(zip(sewers.column("from"), sewers.column("to"), strict=True))
    ids = pipe_ids(sewers)
    ends = {
        at: pair
        for at, pair in enumerate(pairs)
        if all(isinstance(name, str) for name in pair) and pair[0] != pair[1]
    }
    _check_tree(sewers, ends, ids, log)
    if not (sewers.has("material") or sewers.has("roughness")):
        heading = schema.SEWERS.column("material").header(locale)
        log.add("error", "missing_column", sewers.header_place(), column=heading)
    kinds = read_kinds(sewers, settings.values["method"], context.catalogue, log)
    _check_covers(sewers, settings, log)
    if not manholes or index is None:
        return None
    _check_heads(manholes, sewers, ends, index, log, is_storm=is_storm)
    check_rising_mains(manholes, sewers, index, log)
    crossings = read_crossings(manholes, sewers, context)
    vertices = read_vertices(context, ids)
    slope = _slopes(manholes, sewers, ends, index, log)
    if log.has_errors or load.model is None:
        return None

    network = SewerNetwork(
        _manholes(manholes),
        _pipes(sewers, start, end, kinds, slope, load),
        tuple(kinds.kinds),
        load.model,
        read_rules(settings),
        limits,
        context.sewer_limits,
        crossings.crossings,
    )
    return SewerInputs(
        network,
        manholes,
        sewers,
        list(index),
        ids,
        settings,
        load,
        kinds,
        crossings,
        limits_sheet,
        vertices,
    )


def _is_used(data: TableData, *keys: str) -> bool:
    return any(value is not None for key in keys for value in data.column(key))


def _blank_rows(data: TableData, *keys: str) -> list[bool]:
    """Whether each record leaves all these inputs blank."""
    rows = zip(*map(data.column, keys), strict=True)
    return [all(value is None for value in row) for row in rows]


def _check_tree(
    sewers: TableData, ends: dict[int, tuple[str, str]], ids: list[str], log: Log
) -> None:
    for pipes in find_forks(ends):
        names, manhole = [ids[at] for at in pipes], ends[pipes[0]][0]
        for at in pipes:
            log.add("error", "sewer_fork", sewers.place("from", at), manhole=manhole, pipes=names)
    for pipes in find_loops(ends):
        names = [ids[at] for at in pipes]
        for at in pipes:
            log.add("error", "sewer_loop", sewers.place("to", at), pipes=names)


def _check_covers(sewers: TableData, settings: Settings, log: Log) -> None:
    if settings.values["frost_depth"] is not None:
        return
    if not sewers.has("cover"):
        log.add("error", "sewer_missing_cover", sewers.header_place())
        return
    for at, is_blank in enumerate(_blank_rows(sewers, "cover")):
        if is_blank:
            log.add("error", "sewer_missing_cover", sewers.place("cover", at))


def _check_heads(
    manholes: TableData,
    sewers: TableData,
    ends: dict[int, tuple[str, str]],
    index: dict[str, int],
    log: Log,
    *,
    is_storm: bool,
) -> None:
    """A head pipe that nothing enters is dry, which is an error where nothing enters any pipe."""
    areas, inflows = ("area", "total_area"), ("inflow", "concentrated_inflow", "persons")
    is_gathered = _is_used(sewers, *areas) if is_storm else _is_used(manholes, *inflows)
    no_own, no_inflow = _blank_rows(sewers, "flow", *areas), _blank_rows(manholes, *inflows)
    fed = {end for _, end in ends.values()}
    code = "sewer_no_catchment" if is_storm else "sewer_no_flow"
    key = next((key for key in areas if is_storm and sewers.has(key)), "flow")
    passed_on = []
    for at, (start, _) in ends.items():
        if not no_own[at] or start not in index or not no_inflow[index[start]]:
            continue
        if start in fed:
            passed_on.append(at)
        else:
            log.add("warning" if is_gathered else "error", code, sewers.place(key, at))
    if passed_on and not is_gathered:
        place = sewers.place("flow", passed_on[0])
        log.add("info", "sewer_flow_passed_on", place, count=len(passed_on))


def _slopes(
    manholes: TableData,
    sewers: TableData,
    ends: dict[int, tuple[str, str]],
    index: dict[str, int],
    log: Log,
) -> Floats:
    """The typed slopes, and those of pipes of a typed size between two typed inverts."""
    slope, length = sewers.numbers("slope"), sewers.numbers("length")
    invert, types = manholes.numbers("fixed_invert").tolist(), manholes.column("type")
    no_slope, no_size = _blank_rows(sewers, "slope"), _blank_rows(sewers, "diameter", "dn")
    goes_on = {start for start, _ in ends.values()}
    is_rising = [kind == "rising" for kind in sewers.column("type")]
    derived = []
    for at, (start, end) in ends.items():
        if is_rising[at]:
            continue
        # Only an existing sewer, which has a size, can be level or rise.
        if no_size[at] and slope[at] <= 0:
            log.add("error", "sewer_designed_no_fall", sewers.place("slope", at))
        if no_size[at] or not no_slope[at] or start not in index or end not in index:
            continue
        # The invert of a pumping station is that of the pipe that leaves it.
        if types[index[end]] in ("pump", Mark.FAULTY) and end in goes_on:
            continue
        slope[at] = (invert[index[start]] - invert[index[end]]) / length[at]
        if abs(slope[at]) < 1:
            derived.append(at)
        elif np.isfinite(slope[at]):
            place = manholes.place("fixed_invert", index[end])
            log.add(
                "error",
                "sewer_inverts_too_steep",
                place,
                start=start,
                end=end,
                value=float(slope[at]),
            )
    if derived:
        log.add(
            "info", "sewer_between_inverts", sewers.place("slope", derived[0]), count=len(derived)
        )
    return slope


def _manholes(data: TableData) -> Manholes:
    return Manholes(
        ground=data.numbers("ground"),
        invert=data.numbers("fixed_invert"),
        inflow=data.numbers("inflow"),
        concentrated_inflow=data.numbers("concentrated_inflow"),
        is_pumped=np.array(data.column("type")) == "pump",
        persons=data.numbers("persons"),
        outfall_level=data.numbers("outfall_level"),
        x=data.numbers("x"),
        y=data.numbers("y"),
    )


def _pipes(
    data: TableData, start: Indices, end: Indices, kinds: PipeKinds, slope: Floats, load: SewerLoad
) -> SewerPipes:
    coefficient = data.numbers("cover_coefficient")
    if isinstance(load.mean_coefficient, float):
        coefficient = np.nan_to_num(coefficient, nan=load.mean_coefficient)
    return SewerPipes(
        start,
        end,
        length=data.numbers("length"),
        cover_start=data.numbers("cover"),
        cover_end=data.numbers("end_cover"),
        kind=np.array(kinds.of_pipe, dtype=np.intp),
        is_in_block=np.array(data.column("location")) == "block",
        size=kinds.sizes,
        slope=slope,
        flow=data.numbers("flow"),
        area=data.numbers("area"),
        total_area=data.numbers("total_area"),
        cover_coefficient=coefficient,
        runoff_coefficient=data.numbers("runoff_coefficient"),
        inlet_time=data.numbers("inlet_time"),
        is_rising=np.array(data.column("type")) == "rising",
    )
