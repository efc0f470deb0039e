"""The print set-up of sheets in Excel for Windows."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar

from xlhydro.cells import get_column_letter
from xlhydro.hosts.excel.values import print_area_in, print_area_text
from xlhydro.sheets.grid import Area, Pages
from xlhydro.sheets.paper import PAPER_CODES, Paper
from xlhydro.sheets.print_set_up import PrintChange

# Excel's constants.
_PORTRAIT, _LANDSCAPE = 1, 2
_MANUAL_BREAK, _NO_BREAK = -4135, -4142

_Answer = TypeVar("_Answer")


class WindowsPages(Pages):
    """Reads and sets it. Excel refuses both, with the error `refusal`, if it has no printer."""

    def __init__(self, sheets: Mapping[str, Any], refusal: type[Exception]) -> None:
        self._sheets, self._refusal = sheets, refusal
        self._set_up: Callable[[str], Any] = cache(lambda name: sheets[name].PageSetup)
        self._papers: dict[str, Paper] = {}

    def paper(self, name: str) -> Paper | None:
        return self._if_told(lambda: self._read_paper(name))

    def area(self, name: str) -> Area | None:
        return self._if_told(lambda: print_area_in(self._set_up(name).PrintArea))

    def title_rows(self, name: str) -> range | None:
        if (text := self._if_told(lambda: self._set_up(name).PrintTitleRows or "")) is None:
            return None
        rows = [int(row) for row in re.findall(r"\d+", text)]
        return range(rows[0] - 1, rows[-1]) if rows else range(0)

    def change(self, name: str, change: PrintChange) -> None:
        """Set the area, the titles and the paper."""
        set_up = self._set_up(name)
        if change.area:
            set_up.PrintArea = print_area_text(change.area)
        if titles := change.titles:
            row = None if titles.row is None else titles.row + 1
            set_up.PrintTitleRows = f"${row}:${row}" if row else ""
            if titles.column_count:
                set_up.PrintTitleColumns = f"$A:${get_column_letter(titles.column_count)}"
        if change.paper:
            known = _members(self._papers[name]) if name in self._papers else {}
            for member, value in _members(change.paper).items():
                if member not in known or known[member] != value:
                    setattr(set_up, member, value)

    def change_breaks(self, name: str, change: PrintChange) -> None:
        """Remove and add the page breaks."""
        for rows, kind in (
            (change.dropped_breaks, _NO_BREAK),
            (change.added_breaks, _MANUAL_BREAK),
        ):
            for row in rows:
                self._sheets[name].Range(f"{row + 1}:{row + 1}").PageBreak = kind

    def _read_paper(self, name: str) -> Paper | None:
        set_up = self._set_up(name)
        code = set_up.PaperSize
        size = next((size for size, each in PAPER_CODES.items() if each == code), None)
        # The counts of pages apply only while Zoom is False.
        if size is None or set_up.Zoom:
            return None
        counts = int(set_up.FitToPagesWide), int(set_up.FitToPagesTall)
        self._papers[name] = Paper(size, set_up.Orientation == _LANDSCAPE, *counts)
        return self._papers[name]

    def _if_told(self, ask: Callable[[], _Answer]) -> _Answer | None:
        try:
            return ask()
        except self._refusal:
            return None


def _members(paper: Paper) -> dict[str, int]:
    """Excel's settings for a paper. The size is last, because a printer may lack A3."""
    return {
        "Zoom": False,
        "FitToPagesWide": paper.pages_wide,
        "FitToPagesTall": paper.pages_tall or False,
        "Orientation": _LANDSCAPE if paper.is_landscape else _PORTRAIT,
        "PaperSize": PAPER_CODES[paper.size],
    }
