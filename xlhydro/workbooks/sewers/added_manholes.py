"""The manholes that Solve adds along sewers: their names, their table, and the reaches between."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhydro.design.sewers.checks import LEVEL_TOLERANCE
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.sheets.results import ResultTable, names_by_row
from xlhydro.sheets.schema import Column, Values
from xlhydro.sheets.write.blocks import GAP, Block, Note, ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import DEPTH
from xlhydro.workbooks.polylines import point_along
from xlhydro.workbooks.sewers import schema
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.schema import MANHOLES, SIDES, level, sewer_column

_COLUMNS = (
    MANHOLES.column("id"),
    Column("sewer", "id", term="sewer_id"),
    sewer_column("distance", "m", 1, term="sewer_from_start"),
    *(replace(MANHOLES.column(key), number_format="0.00") for key in ("x", "y", "ground")),
    replace(level("invert"), term="sewer_route_invert"),
    DEPTH,
    level("drop", 2),
    schema.NOTES,
)


def added_manhole_table(inputs: SewerInputs, profile: LaidSewers) -> ResultTable:
    """The added manholes, sewer after sewer. Those after the manhole K1 are K1.1, K1.2, ..."""
    reaches, pipes = profile.reaches, inputs.network.pipes
    at = np.flatnonzero(reaches.number)
    pipe, distance = reaches.pipe[at], reaches.distance[0, at]
    start, share = pipes.start[pipe], distance / pipes.length[pipe]
    taken, names = set(inputs.node_ids), []
    for manhole, number in zip(start.tolist(), reaches.number[at].tolist(), strict=True):
        name = f"{inputs.node_ids[manhole]}.{number}"
        while name in taken:
            name += "'"
        taken.add(name)
        names.append(name)
    ground, invert = reaches.ground[0, at], reaches.invert[0, at]
    step = reaches.invert[1, at - 1] - invert
    is_drop = step > LEVEL_TOLERANCE
    values: list[Values] = [
        names,
        [inputs.link_ids[each] for each in pipe.tolist()],
        distance,
        *_places(inputs, pipe, share).T,
        ground,
        invert,
        ground - invert,
        np.where(is_drop, step, np.nan),
        names_by_row({"drop": is_drop}),
    ]
    return ResultTable.of(zip(_COLUMNS, values, strict=True))


def _places(inputs: SewerInputs, pipe: Indices, share: Floats) -> Floats:
    """The X and Y of points at a share of each sewer's length, along its bends."""
    pipes, manholes, bends = inputs.network.pipes, inputs.network.manholes, inputs.vertices()
    points = np.column_stack([manholes.x, manholes.y])
    start, end = points[pipes.start[pipe]], points[pipes.end[pipe]]
    places: Floats = start + share[:, None] * (end - start)
    for at, each in enumerate(pipe.tolist()):
        if between := bends.get(inputs.link_ids[each]):
            places[at] = point_along(np.vstack([start[at], between, end[at]]), share[at])
    return places


def added_manhole_sheet(table: ResultTable, context: Context) -> ResultSheet:
    """The table for setting out, without the columns that are empty."""
    used = (c for c in table.columns if any(value not in (None, []) for value in table[c.key]))
    shown = table.showing(used)
    title = context.locale.name("sheet", "sewer_added")
    blocks: list[Block] = [Note(context.text("sewer_added_remark")), GAP, shown]
    return ResultSheet("sewer_added", title, blocks, landscape=False, repeats_header=True)


def reach_table(
    profile: LaidSewers, sewers: ResultTable, added: ResultTable, route: Sequence[int]
) -> ResultTable:
    """The rows of `sewers` along a route, with each divided at its `added` manholes."""
    reaches = profile.reaches
    firsts = np.searchsorted(reaches.pipe, route)
    counts = profile.added_manholes[list(route)] + 1
    at = np.array([row for a, b in zip(firsts, counts, strict=True) for row in range(a, a + b)])
    if len(at) == len(route):
        return sewers.take(route)
    pipe, number = reaches.pipe[at], reaches.number[at]
    table, share = sewers.take(pipe.tolist()), reaches.distance[:, at]
    share = share / profile.sized.network.pipes.length[pipe]

    # Levels are straight along a sewer, except that its own levels step down at added drops.
    straight = profile.invert[0, pipe] * (1 - share) + profile.invert[1, pipe] * share
    stepped = reaches.invert[:, at] - straight
    signs = {"invert": 1, "crown": 1, "water": 1, "grade": 1, "depth": -1, "cover": -1}
    values: dict[str, Values] = {"length": np.diff(reaches.distance[:, at], axis=0)[0]}
    for name in (key.removesuffix("_start") for key in table.values if key.endswith("_start")):
        start, end = (np.asarray(table.values[f"{name}_{side}"]) for side in SIDES)
        levels = start * (1 - share) + end * share + signs.get(name, 0) * stepped
        values |= {f"{name}_{side}": row for side, row in zip(SIDES, levels, strict=True)}

    # Every reach but the first of each sewer starts at an added manhole, in the same order.
    names, rows = added.values["id"], (at - pipe - 1).tolist()
    is_last = (number == profile.added_manholes[pipe]).tolist()
    typed = zip(table.values["from"], table.values["to"], strict=True)
    starts, ends = [], []
    for (start_name, end_name), row, later, last in zip(typed, rows, number, is_last, strict=True):
        starts.append(names[row] if later else start_name)
        ends.append(end_name if last else names[row + 1])
    return table.showing(table.columns, **values, **{"from": starts, "to": ends})
