"""The crossings of a sewer network, each on the sewer that its row names."""

from dataclasses import replace

import numpy as np

from xlhydro.design.sewers.checks import LEVEL_TOLERANCE
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import Mark, TableData, read_table
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.crossings import CROSSINGS, CrossingInputs, check_crossings, read_crossing
from xlhydro.workbooks.pipes import pipe_ids

_SEWER = Column("sewer", "id", term="sewer_id", topic="crossing_sewer")
_ENDS = tuple(Column(key, "id", topic=f"crossing_{key}", width=9) for key in ("from", "to"))
SEWER_CROSSINGS = replace(CROSSINGS, inputs=(_SEWER, *_ENDS, *CROSSINGS.inputs))
# From and To name any sewer, so the template does without the column of IDs.
TEMPLATE_COLUMNS = (*SEWER_CROSSINGS.without("sewer"), *CROSSINGS.results)


def read_crossings(manholes: TableData, sewers: TableData, context: Context) -> CrossingInputs:
    """The optional sheet. What comes back is of use only if no error is logged."""
    log = context.log
    data = read_table(context.book, SEWER_CROSSINGS, log, context.locale, is_optional=True)
    if not data or not data.rows:
        return CrossingInputs(data)
    ends = list(zip(sewers.column("from"), sewers.column("to"), strict=True))
    by_ends = {pair: at for at, pair in enumerate(ends)}
    by_name = {name: at for at, name in enumerate(pipe_ids(sewers))}
    ground = dict(zip(manholes.column("id"), manholes.numbers("ground").tolist(), strict=True))
    length, crossings = sewers.numbers("length"), []
    rows = zip(*map(data.column, ("sewer", "from", "to")), strict=True)
    for at, (name, start, end) in enumerate(rows):
        if Mark.FAULTY in (name, start, end):
            continue
        named = [by_name.get(name)] if name else []
        if start or end or not name:
            named.append(by_ends.get((start, end)))
        if (pipe := named[0]) is None or pipe != named[-1]:
            place = data.place("sewer" if name else "from", at)
            log.add("error", "crossing_unknown_sewer", place)
            continue
        levels = np.array([ground.get(manhole, np.nan) for manhole in ends[pipe]])
        if np.all(np.isfinite([*levels, length[pipe]])):
            route = np.array([0.0, length[pipe]]), levels
            crossings.append(read_crossing(data, at, "sewer", pipe, route, log))
    return CrossingInputs(data, tuple(filter(None, crossings)))


def crossing_table(
    inputs: CrossingInputs, laid: LaidSewers, sewer_ids: list[str], log: Log
) -> ResultTable:
    """The results of each crossing. A sewer that has one is straight from end to end."""
    pipes = [crossing.pipe for crossing in inputs.crossings]
    inverts = laid.invert[0, pipes] - laid.slope[pipes] * [c.distance for c in inputs.crossings]
    sizes = [laid.sized.sizes[pipe] for pipe in pipes]
    table = check_crossings(inputs, list(zip(sizes, inverts.tolist(), strict=True)), log)
    _log_manholes_in_the_way(inputs, laid, log)
    return table.showing([_SEWER, *table.columns], sewer=[sewer_ids[pipe] for pipe in pipes])


def _log_manholes_in_the_way(inputs: CrossingInputs, laid: LaidSewers, log: Log) -> None:
    """No manhole can stand on a crossing or in our sleeve. Added ones avoid it if they can."""
    reaches = laid.reaches
    for at, crossing in enumerate(inputs.crossings):
        assert inputs.data is not None
        if laid.sized.is_rising[crossing.pipe]:
            continue
        room = crossing.manhole_distance
        places = np.unique(reaches.distance[:, reaches.pipe == crossing.pipe])
        nearest = float(places[np.argmin(np.abs(places - crossing.distance))])
        if abs(nearest - crossing.distance) < room - LEVEL_TOLERANCE:
            place = inputs.data.place("distance", at)
            log.add("warning", "crossing_at_manhole", place, value=nearest, limit=room)
