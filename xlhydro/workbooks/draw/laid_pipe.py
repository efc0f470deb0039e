"""The lines and the band that the profiles of sewers and of mains share."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhydro.drawing import pens
from xlhydro.drawing.profiles.model import BandRow, Trace
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.results import Record
from xlhydro.workbooks.draw.job import Job


def both_ends(pipes: Sequence[Record], key: str) -> Floats:
    """A level at the start and at the end of each pipe."""
    return np.array([(pipe[f"{key}_start"], pipe[f"{key}_end"]) for pipe in pipes], dtype=float)


def level_row(
    job: Job, pipes: Sequence[Record], key: str, digits: int, *, may_lie: bool = False
) -> BandRow:
    """A band row with a value at each end of each pipe. `may_lie` allows horizontal text."""
    cells = [
        tuple(job.figure(value, digits, term=key) if np.isfinite(value) else "" for value in pair)
        for pair in both_ends(pipes, key).tolist()
    ]
    return BandRow("heads" if may_lie else "levels", (job.say(f"row_{key}"),), cells)


def with_site(
    pipes: Sequence[Record], natural: Sequence[float], beddings: Sequence[str | None]
) -> list[Record]:
    """A route's pipes with their own `beddings`, and the `natural` ground [m] at their ends."""
    return [
        {**pipe, "natural_ground_start": start, "natural_ground_end": end, "bedding": bedding}
        for pipe, (start, end), bedding in zip(
            pipes, itertools.pairwise(natural), beddings, strict=True
        )
    ]


def ground_traces(job: Job, pipes: Sequence[Record]) -> list[Trace]:
    """The design ground, and the natural ground wherever it is typed."""
    traces = [Trace(both_ends(pipes, "ground"), pens.GROUND, job.locale.text("legend", "ground"))]
    if has_natural_ground(pipes):
        meaning = job.locale.text("legend", "natural_ground")
        traces.append(Trace(both_ends(pipes, "natural_ground"), pens.NATURAL_GROUND, meaning))
    return traces


def has_natural_ground(pipes: Sequence[Record]) -> bool:
    """Whether the natural ground is typed anywhere along a route."""
    return bool(np.isfinite(both_ends(pipes, "natural_ground")).any())


def ground_title(job: Job, pipes: Sequence[Record]) -> tuple[str]:
    """Beside a natural ground, the ground of the calculation is the design ground."""
    return (job.say("row_design_ground" if has_natural_ground(pipes) else "row_ground"),)


def bedding_row(job: Job, pipes: Sequence[Record]) -> BandRow:
    """What each pipe lies on. The row stays empty where nothing is typed."""
    cells = [(pipe["bedding"] or job.bedding or "",) for pipe in pipes]
    return BandRow("runs", (job.say("row_bedding"),), cells)


def pipe_traces(job: Job, pipes: Sequence[Record]) -> list[Trace]:
    """The ground and the pipe."""
    return [
        *ground_traces(job, pipes),
        Trace(both_ends(pipes, "invert"), pens.PIPE_WALL, job.locale.text("legend", "walls")),
        Trace(both_ends(pipes, "crown"), pens.PIPE_WALL),
    ]


def pipe_rows(
    job: Job, pipes: Sequence[Record], names: Sequence[str], digits: int
) -> list[BandRow]:
    """The rows of form 2 of GOST 21.704-2011, down to the slope. Inverts have `digits` decimals."""
    inverts, falls = both_ends(pipes, "invert"), np.array([pipe["slope"] for pipe in pipes])
    # Pipes share a cell only if its slope and length lead from the first invert to the last.
    is_broken = (np.abs(inverts[1:, 0] - inverts[:-1, 1]) > 1e-6) | (np.abs(np.diff(falls)) > 1e-8)
    slopes = list(map(job.slope, falls.tolist(), [0, *is_broken.cumsum().tolist()]))
    return [
        level_row(job, pipes, "invert", digits),
        replace(level_row(job, pipes, "ground", 2), title=ground_title(job, pipes)),
        level_row(job, pipes, "natural_ground", 2),
        BandRow("runs", (job.say("row_pipe"),), [(name,) for name in names]),
        bedding_row(job, pipes),
        BandRow("slopes", (job.say("row_slope"), job.say("row_length")), slopes),
    ]
