"""What a profile shows. A stretch lies between each station and the next; all lengths are in m."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from xlhydro.drawing.geometry import Pen
from xlhydro.hydraulics.arrays import Floats


@dataclass(frozen=True)
class Station:
    """A point of the route, with what is written over it.

    A manhole or a chamber has a `shaft`: the levels of its floor and its top. `symbols` stand on
    the pipe, and `inlets` are the inverts and bores of pipes that come in from the side.
    """

    name: str
    distance: float
    remarks: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()
    shaft: tuple[float, float] | None = None
    symbols: tuple[tuple[str, float], ...] = ()
    inlets: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Crossed:
    """What the route crosses between its stations, with its place and its `callout`.

    A pipe has its underside at `level`, and a `diameter`. A surface at `level` has a `width`.
    """

    callout: Station
    level: float
    diameter: float
    width: float


@dataclass(frozen=True)
class Trace:
    """A line, by its level at the start and the end of each stretch. NaN leaves a gap."""

    levels: Floats
    pen: Pen
    meaning: str | None = None


@dataclass(frozen=True)
class BandRow:
    """A row of the band, with a cell for each stretch.

    Its `kind` says what a cell holds:

    - ``levels``: the figures at its two ends, written vertically along the ordinates;
    - ``heads``: the same, but written horizontally where there is room;
    - ``each``: one text; ``tall``: the same, with room for three lines;
    - ``runs``: one text, which equal neighbours share;
    - ``names``: nothing, since the stations' names stand there;
    - ``slopes``: the slope; "+", "-" or "" as it rises, falls or is level; and the number of its
      straight run, whose stretches share one cell and one length.

    A `title` may have two texts. Adjacent rows with the same first text show it once, as a group.
    """

    kind: Literal["levels", "heads", "each", "tall", "runs", "names", "slopes"]
    title: tuple[str, ...]
    cells: Sequence[tuple[str, ...]]


@dataclass(frozen=True)
class Profile:
    """A route, with the rows of its band from the top down. A `warning` stands under the title.

    `fittings` stand between the stations. They have callouts and symbols, but no place in the band.
    """

    title: str
    stations: Sequence[Station]
    traces: Sequence[Trace]
    rows: Sequence[BandRow]
    length_text: Callable[[float], str]
    warning: str = ""
    crossings: Sequence[Crossed] = ()
    fittings: Sequence[Station] = ()

    def part(self, first: int, last: int) -> "Profile":
        """The profile between two of its stations."""
        start, end = self.stations[first].distance, self.stations[last].distance
        return replace(
            self,
            crossings=[each for each in self.crossings if start <= each.callout.distance <= end],
            fittings=[each for each in self.fittings if start <= each.distance <= end],
            stations=self.stations[first : last + 1],
            traces=[replace(each, levels=each.levels[first:last]) for each in self.traces],
            rows=[replace(row, cells=row.cells[first:last]) for row in self.rows],
        )
