"""Verification of a main: the loss along each stretch of each scheme, against its levels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.transmission.model import GRAVITY, PUMPED, Pipe
from xlhydro.design.transmission.reach import Reach
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import BORE, FLOW
from xlhydro.workbooks.transmission.results import SolvedMain
from xlhydro.workbooks.verification import pipes
from xlhydro.workbooks.verification.live_table import LiveTable
from xlhydro.workbooks.verification.sheet import verification_sheet, wants_verification

_STRETCH = Column("stretch", "id", term="stretch_number")
_START, _END = (Column(f"stretch_{end}", unit="m", number_format="0.0") for end in ("start", "end"))
_LEVELS = {
    PUMPED: pipes.END_LEVELS,
    GRAVITY: [Column(end, term=f"sewer_invert_{end}") for end in ("start", "end")],
}


@dataclass(frozen=True)
class _Stretch:
    """A length of one pipe and one slope. Its `levels` are piezometric, or else inverts."""

    pipe: Pipe
    distances: Sequence[float]
    levels: Sequence[float]
    fill: float


def verification_sheets(solved: SolvedMain, context: Context) -> Iterator[ResultSheet]:
    """The sheet Verification, if the settings ask for it."""
    if not wants_verification(solved.inputs.settings):
        return
    sections = []
    for scheme, design in solved.study.schemes.items():
        for regime in (PUMPED, GRAVITY):
            reaches = design.reaches_in(regime) if design else []
            if stretches := [each for reach in reaches for each in _stretches(reach)]:
                name = context.locale.name("main_scheme", scheme)
                table = _table(f"{scheme} {regime}", regime, stretches, solved, context)
                sections.append((context.text(f"verification_{regime}_main", scheme=name), table))
    yield verification_sheet(sections, ["verification_main"], context)


def _stretches(reach: Reach) -> Iterator[_Stretch]:
    if reach.regime == PUMPED:
        for pipe, first, last in reach.parts:
            ends = [first, last]
            yield _Stretch(pipe, reach.distance[ends].tolist(), reach.level[ends].tolist(), 1.0)
    else:
        for last in (np.flatnonzero(np.diff(reach.distance) > 0) + 1).tolist():
            ends = [last - 1, last]
            distances, inverts = reach.distance[ends].tolist(), reach.invert[ends].tolist()
            yield _Stretch(reach.pipe, distances, inverts, reach.fill[last])


def _table(
    key: str, regime: str, stretches: Sequence[_Stretch], solved: SolvedMain, context: Context
) -> LiveTable:
    count, every_row = len(stretches), np.arange(len(stretches))
    table = LiveTable(key, [(_STRETCH, [str(row + 1) for row in range(count)])], context.locale)
    for side, column in enumerate((_START, _END)):
        table.give(column, np.array([each.distances[side] for each in stretches]))
    table.subtract(pipes.LENGTH, every_row, _END.key, _START.key)
    table.give(BORE, np.array([each.pipe.bore for each in stretches]))
    pipes.give_factor(table, pipes.KS, np.array([each.pipe.ks for each in stretches]), usual=1)
    table.give(FLOW, np.full(count, solved.inputs.main.flow))
    if regime == GRAVITY:
        table.give(pipes.FILL, np.array([each.fill for each in stretches]))
    for side, column in enumerate(_LEVELS[regime]):
        levels = np.array([each.levels[side] for each in stretches])
        table.give(replace(column, unit="m", number_format="0.000"), levels)
    for pipe in dict.fromkeys(each.pipe for each in stretches):
        rows = np.flatnonzero([each.pipe is pipe for each in stretches])
        if regime == GRAVITY:
            assert pipe.sewer
            pipes.calculate_gravity_pipes(table, rows, pipe.sewer)
        else:
            assert pipe.friction
            pipes.calculate_full_pipes(table, rows, pipe.friction.deciding)
    table.subtract(pipes.FALL, every_row, "start", "end")
    pipes.check_levels(table, np.ones(count, dtype=bool))
    return table
