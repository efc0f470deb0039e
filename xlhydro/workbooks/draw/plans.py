"""The sheets of a network's schemes, by its X and Y or by a layout that is made for it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlhydro.drawing.geometry import DrawingSheet, Point
from xlhydro.drawing.layout.automatic import MOST_UNTANGLED, arrange
from xlhydro.drawing.layout.completion import complete
from xlhydro.drawing.schemes.model import Plan, Scheme
from xlhydro.drawing.schemes.sheets import labelled_sheets, map_sheets
from xlhydro.sheets.messages import NOWHERE
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import Record
from xlhydro.workbooks.draw.job import Job
from xlhydro.workbooks.polylines import point_along


def scheme_sheets(
    job: Job,
    nodes: TableData,
    links: Sequence[Record],
    schemes: Sequence[Scheme],
    vertices: Mapping[str, Sequence[Point]] | None = None,
) -> list[DrawingSheet]:
    """A labelled scheme for each case, or a map where the labels have no room.

    `vertices` are the X and Y of the bends of links, by ID.
    """
    plan = _plan(job, nodes, links)
    if vertices and plan.is_given:
        bent = ((at, vertices.get(link["id"])) for at, link in enumerate(links))
        plan = replace(plan, bends={at: np.array(points) for at, points in bent if points})
    plan = _with_line_manholes(plan, schemes[0])
    wanted, locale = job.format, job.locale
    if wanted.scale and not plan.is_to_scale:
        job.log.add("info", "drawing_no_scale", NOWHERE)
    if sheets := labelled_sheets(plan, schemes, wanted, locale):
        return sheets
    maps = map_sheets(plan, schemes, wanted, locale)
    if plan.is_given and len(plan.places) <= MOST_UNTANGLED:
        places = arrange(len(plan.places), plan.ends, plan.lengths)
        made = Plan(places, plan.ends, plan.lengths, is_given=False)
        sheets = labelled_sheets(_with_line_manholes(made, schemes[0]), schemes, wanted, locale)
    if wanted.paper or (wanted.scale and plan.is_to_scale):
        job.log.add("warning", "drawing_format_crowded", NOWHERE)
    else:
        job.log.add("info", "drawing_crowded" if sheets else "drawing_map", NOWHERE)
    return maps + (sheets or [])


def _with_line_manholes(plan: Plan, scheme: Scheme) -> Plan:
    places = [point_along(plan.path(each.link), each.share) for each in scheme.line_manholes]
    return replace(plan, line_manholes=np.reshape(places, (-1, 2)))


def _plan(job: Job, nodes: TableData, links: Sequence[Record]) -> Plan:
    names = nodes.column("id")
    index = {name: at for at, name in enumerate(names)}
    ends = np.array([(index[link["from"]], index[link["to"]]) for link in links])
    lengths = np.array([link["length"] or 0.0 for link in links])
    given = np.column_stack([nodes.numbers("x"), nodes.numbers("y")])
    is_known = np.isfinite(given).all(axis=1)
    lacking = np.flatnonzero(~is_known).tolist()

    is_usable = 2 * is_known.sum() >= len(names) and np.ptp(given[is_known], axis=0).any()
    if np.isfinite(given).any() and (lacking or not is_usable):
        first = lacking[0] if lacking else 0
        place = nodes.place("y" if lacking and np.isfinite(given[first, 0]) else "x", first)
        code = "drawing_some_places" if is_usable else "drawing_few_places"
        job.log.add("warning", code, place, nodes=[names[at] for at in lacking])
    if not is_usable:
        return Plan(arrange(len(names), ends, lengths), ends, lengths, is_given=False)
    return Plan(complete(given, ends) if lacking else given, ends, lengths, is_given=True)
