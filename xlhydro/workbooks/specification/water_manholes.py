"""The schedule of water manholes, from the fittings that the designer has assembled."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

from xlhydro.design.manholes import LARGEST_DN_WITH_HYDRANT, Manhole, water_manhole
from xlhydro.locale import Locale
from xlhydro.norms.manholes import SURFACES, manhole_norms
from xlhydro.sheets.read.ids import index_ids
from xlhydro.sheets.read.table import TableData, read_table
from xlhydro.sheets.results import Record, ResultTable
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.specification import schedule
from xlhydro.workbooks.specification.items import Purchase, metric, valve_item
from xlhydro.workbooks.specification.purchases import ManholeSchedule
from xlhydro.workbooks.specification.schema import WATER_MANHOLES, manhole_column

_COLUMNS = (
    schedule.MANHOLE,
    *map(WATER_MANHOLES.column, ("dn", "hydrant", "surface")),
    manhole_column("floor_depth", "m", 2),
    manhole_column("needed_height", "m", 1),
    *schedule.SIZE_COLUMNS,
    *schedule.PART_COLUMNS,
    schedule.CHECK,
)


def read_water_manholes(context: Context, *, needs_depth: bool) -> TableData | None:
    """The optional sheet. It `needs_depth` if the workbook has no depth of laying of its own."""
    log = context.log
    data = read_table(context.book, WATER_MANHOLES, log, context.locale, is_optional=True)
    if data is None or not data.rows:
        return data
    index_ids(data, log)
    for at, count in enumerate(data.column("count")):
        if isinstance(count, float) and not count.is_integer():
            log.add("error", "manhole_count", data.place("count", at))
    for at, depth in enumerate(data.column("pipe_depth") if needs_depth else ()):
        if depth is None:
            log.add("error", "manhole_needs_depth", data.place("pipe_depth", at))
    return data


def water_schedule(context: Context, laying_depth: float = math.nan) -> ManholeSchedule | None:
    """A row for each manhole, or None if none is typed. `laying_depth` [m] serves blank depths."""
    data = context.shared_tables.get(WATER_MANHOLES.key)
    if data is None or not data.rows:
        return None
    typed, records = data.records(), list[Record]()
    manholes: dict[str, Manhole] = {}
    for at, (row, names) in enumerate(zip(typed, _names(typed, context), strict=True)):
        surface = row["surface"] or SURFACES[0]
        manhole, floor_depth, needed_height = water_manhole(
            manhole_norms(),
            row["dn"],
            (row["fittings_length"], row["fittings_width"]),
            row["pipe_depth"] or laying_depth,
            surface,
            has_sockets=row["ends"] == "sockets",
        )
        if row["hydrant"] == "yes" and row["dn"] > LARGEST_DN_WITH_HYDRANT:
            manhole = replace(manhole, checks=(*manhole.checks, "hydrant_on_large_pipe"))
        if manhole.checks:
            details = {"name": names[0], "checks": list(manhole.checks)}
            context.log.add("warning", "manhole_fails", data.place("dn", at), **details)
        sizes = {"surface": surface, "floor_depth": floor_depth, "needed_height": needed_height}
        record = row | sizes | schedule.manhole_record(manhole)
        records += [record | {"id": name} for name in names]
        manholes |= dict.fromkeys(names, manhole)
    keys = ("water_rules", "water_size", "water_hydrant", "parts", "make_up")
    return ManholeSchedule(
        ResultTable.from_records(_COLUMNS, records),
        list(schedule.manhole_items(manholes, metric(context.locale))),
        [context.locale.text("manhole_remark", key) for key in keys],
    )


def _names(typed: list[Record], context: Context) -> Iterator[list[str]]:
    """The names of each row's manholes. Those with a hydrant are numbered apart from the others."""
    taken = {row["id"] for row in typed}
    for row in typed:
        if row["id"] and row["count"] == 1:
            yield [row["id"]]
            continue
        key = "hydrant_prefix" if row["hydrant"] == "yes" else "manhole_prefix"
        prefix = row["id"] or context.locale.text("specification", key)
        free = (name for n in itertools.count(1) if (name := f"{prefix}-{n}") not in taken)
        names = list(itertools.islice(free, int(row["count"])))
        taken.update(names)
        yield names


def typed_hydrants(manholes: ManholeSchedule | None, locale: Locale) -> list[Purchase]:
    """The hydrants of a schedule, for a workbook that counts none itself."""
    count = manholes.table["hydrant"].count("yes") if manholes else 0
    return [valve_item("hydrant", None, count, locale)]
