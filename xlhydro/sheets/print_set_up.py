"""How a sheet is printed: what xlhydro wants, what a host finds, and what it must change."""

import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from typing import NamedTuple

from xlhydro.sheets.grid import WHOLE_SHEET, Area
from xlhydro.sheets.paper import Paper

# A visible sheet can be left out of the print only by an empty print area. This is AMJ1, in the
# last column that older versions of Calc have.
NOT_PRINTED = Area(0, 1023, 0, 1023)
_ALL_OF_OLD_CALC = WHOLE_SHEET._replace(right=NOT_PRINTED.right)
_MOST_TITLE_COLUMNS = 3


class Titles(NamedTuple):
    """The row of headings, and the count of first columns, that every page repeats."""

    row: int | None = None
    column_count: int = 0


@dataclass(frozen=True)
class PrintSetUp:
    """A sheet's set-up, as the ledger records it.

    Attributes
    ----------
    breaks : the rows that start a page.
    input_widths : on a template's sheet of inputs, the widths of the printed columns [digits].
    has_help : the sheet lists settings, and has their explanations after those columns.
    """

    paper: Paper = field(default_factory=Paper)
    titles: Titles = field(default_factory=Titles)
    area: Area = WHOLE_SHEET
    breaks: tuple[int, ...] = ()
    input_widths: tuple[float, ...] = ()
    has_help: bool = False

    def as_text(self) -> str:
        """Its cell in the ledger."""
        return json.dumps(astuple(self), separators=(",", ":"))

    @classmethod
    def from_text(cls, text: str) -> "PrintSetUp":
        """The set-up that a cell of the ledger describes."""
        paper, titles, area, breaks, widths, has_help = json.loads(text)
        return cls(
            Paper(*paper), Titles(*titles), Area(*area), tuple(breaks), tuple(widths), has_help
        )


@dataclass(frozen=True)
class PrintChange:
    """What a host must set. None leaves a part as it is, and `WHOLE_SHEET` clears the area."""

    paper: Paper | None = None
    titles: Titles | None = None
    area: Area | None = None
    dropped_breaks: Sequence[int] = ()
    added_breaks: Sequence[int] = ()


def title_column_count(kinds: Sequence[str]) -> int:
    """How many of a table's first columns name its rows, from the columns' kinds."""
    others = (at for at, kind in enumerate(kinds) if kind != "id")
    return max(1, min(next(others, len(kinds)), _MOST_TITLE_COLUMNS))


def stated_area(area: Area) -> Area:
    """A print area that a host has read. All rows of all columns are the same as no area."""
    return WHOLE_SHEET if area.overlap(_ALL_OF_OLD_CALC) == _ALL_OF_OLD_CALC else area
