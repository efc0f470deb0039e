"""Result tables as Word tables that fit the page. Their cells are those that a sheet gets."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from xlhydro.exchange.word.markup import KEEP_WITH_NEXT, paragraph, run, twips
from xlhydro.exchange.word.styles import CELL_MARGIN, LANDSCAPE_WIDTH, PORTRAIT_WIDTH, TABLE_SIZES
from xlhydro.locale import Locale
from xlhydro.sheets import styles
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.styles import Style
from xlhydro.sheets.write.blocks import Facts
from xlhydro.sheets.write.layout import Layout
from xlhydro.workbooks.note.figures import as_in_cell

_MM_PER_POINT = 25.4 / 72
_LINE_SPACING = 1.2
# Widths are counted in ems. A longer word is broken, and a longer text is wrapped if it must be.
_LONGEST_WORD, _LONGEST_UNWRAPPED = 12.0, 9.0
# A long text gets room for about three lines, but may not claim more than this.
_WIDEST_NEEDED = 16.0
# A heading that is turned on its side is wrapped at this length.
_TURNED_LENGTH = 11.0
# With more spare room [mm], the eye would not follow a row from one number to the next.
_MOST_PADDING = 16
# A table of so few rows is not divided between pages.
_SHORT_TABLE = 12
_FAILED_COLOUR = styles.failed(styles.BODY).colour


class _Cell(NamedTuple):
    """The text of a cell, and its look on the sheet."""

    text: str
    style: Style


@dataclass(frozen=True)
class _Lettering:
    """How a table is set: in which paragraph style, and with its headings upright or turned."""

    style: str
    is_turned: bool

    def millimetres(self, ems: float) -> float:
        """The width of a column that holds so much text."""
        return ems * TABLE_SIZES[self.style] * _MM_PER_POINT + 2 * CELL_MARGIN


_LETTERINGS = (
    _Lettering("TableText", is_turned=False),
    _Lettering("TableTextSmall", is_turned=False),
    _Lettering("TableTextSmall", is_turned=True),
)


class WordTable:
    """A table's cells, with the headings in the first row, and the room that they need."""

    def __init__(self, block: ResultTable | Facts, locale: Locale) -> None:
        self._rows = _cells(block, locale)
        self._headings = [cell.text for cell in self._rows[0]]
        texts = [{cell.text for cell in column[1:]} for column in zip(*self._rows, strict=True)]
        self._whole = [max(map(_ems, column), default=0.0) for column in texts]
        self._least = [
            max(
                min(whole, _LONGEST_UNWRAPPED),
                min(whole / 2.5, _WIDEST_NEEDED),
                *map(_longest_word, column),
                1.0,
            )
            for whole, column in zip(self._whole, texts, strict=True)
        ]

    @property
    def needs_landscape(self) -> bool:
        """Whether it is too wide for an upright page."""
        return sum(self._least_widths(_LETTERINGS[-1])) > PORTRAIT_WIDTH

    def pieces(self, *, is_landscape: bool) -> Iterator[str]:
        """Its markup. A table that is wider than the page is cut, and repeats its first column."""
        room = LANDSCAPE_WIDTH if is_landscape else PORTRAIT_WIDTH
        fitting = (each for each in _LETTERINGS if sum(self._least_widths(each)) <= room)
        lettering = next(fitting, _LETTERINGS[-1])
        least = self._least_widths(lettering)
        share = sum(least[1:]) / math.ceil(sum(least[1:]) / (room - least[0]) or 1)
        columns = [0]
        for at in range(1, len(least)):
            used = sum(least[each] for each in columns)
            if used + least[at] > room + 1e-6 or used - least[0] >= share:
                yield self._markup(columns, lettering, room)
                columns = [0]
            columns.append(at)
        yield self._markup(columns, lettering, room)

    def _least_widths(self, lettering: _Lettering) -> list[float]:
        if lettering.is_turned:
            lines = (math.ceil(1.15 * _ems(each) / _TURNED_LENGTH) for each in self._headings)
            headings = [count * _LINE_SPACING for count in lines]
        else:
            headings = [_longest_word(heading) for heading in self._headings]
        return [
            lettering.millimetres(max(each)) for each in zip(headings, self._least, strict=True)
        ]

    def _widths(self, columns: Sequence[int], lettering: _Lettering, room: float) -> list[int]:
        """Spare room goes to the texts that wrap, then to all columns, and then to a first text."""
        all_least = self._least_widths(lettering)
        least = [all_least[at] for at in columns]
        wanted = [max(lettering.millimetres(self._whole[at]) - all_least[at], 0) for at in columns]
        spare = room - sum(least)
        granted = min(1.0, spare / sum(wanted)) if any(wanted) else 0.0
        padding = min((spare - granted * sum(wanted)) / len(columns), _MOST_PADDING)
        widths = [a + granted * b + padding for a, b in zip(least, wanted, strict=True)]
        if self._rows[-1][0].style.align == "left":
            widths[0] += room - sum(widths)
        return list(map(twips, widths))

    def _markup(self, columns: Sequence[int], lettering: _Lettering, room: float) -> str:
        widths = self._widths(columns, lettering, room)
        height, turning = "", ""
        if lettering.is_turned:
            length = min(max(_ems(self._headings[at]) for at in columns), _TURNED_LENGTH)
            height = f'<w:trHeight w:val="{twips(lettering.millimetres(length + 1))}"/>'
            turning = '<w:textDirection w:val="btLr"/>'
        headings = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{turning}<w:vAlign w:val="center"/>'
            f"</w:tcPr>{_cell_text(self._rows[0][at], lettering.style, True, True)}</w:tc>"
            for at, width in zip(columns, widths, strict=True)
        )
        rows = [f"<w:tr><w:trPr><w:cantSplit/>{height}<w:tblHeader/></w:trPr>{headings}</w:tr>"]
        last = len(self._rows) - 1
        for number, row in enumerate(self._rows[1:], start=1):
            is_kept = number < last and (last <= _SHORT_TABLE or number in (1, last - 1))
            cells = "".join(
                f"<w:tc>{_cell_text(row[at], lettering.style, is_kept, False)}</w:tc>"
                for at in columns
            )
            rows.append(f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>")
        return table_markup("TableGrid", widths, rows)


def table_markup(style: str, widths: Sequence[int], rows: Sequence[str]) -> str:
    """A table of fixed column widths [twips], from the markup of its rows."""
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>'
        f"{''.join(rows)}</w:tbl>"
    )


def _cells(block: ResultTable | Facts, locale: Locale) -> list[list[_Cell]]:
    layout = Layout(locale)
    if isinstance(block, Facts):
        layout.add_facts(block)
    else:
        layout.add_table(block)
    looks = [[styles.BODY] * len(row) for row in layout.rows]
    for area, style in layout.formats:
        for row in looks[area.top : area.bottom + 1]:
            row[area.left : area.right + 1] = [style] * (area.right - area.left + 1)

    def cell(value: object, style: Style) -> _Cell:
        if isinstance(value, int | float):
            return _Cell(as_in_cell(value, style.number_format, locale), style)
        return _Cell("" if value is None else str(value), style)

    return [list(map(cell, row, look)) for row, look in zip(layout.rows, looks, strict=True)]


def _cell_text(cell: _Cell, style: str, is_kept: bool, is_heading: bool) -> str:
    look, emphasis = cell.style, ""
    if look.colour == _FAILED_COLOUR:
        emphasis = '<w:rStyle w:val="FailedCheck"/>'
    elif look.bold and not is_heading:
        emphasis = '<w:rStyle w:val="Strong"/>'
    alignment = f'<w:jc w:val="{"right" if look.align == "general" else look.align}"/>'
    properties = (KEEP_WITH_NEXT if is_kept else "") + alignment
    return paragraph(style, run(cell.text, emphasis) if cell.text else "", properties)


def _longest_word(text: str) -> float:
    return min(max(map(_ems, text.split(" "))), _LONGEST_WORD)


def _ems(text: str) -> float:
    """The width of a text in Times, with a little to spare for bold."""
    return sum(map(_letter_ems, text)) + 0.15


@lru_cache(maxsize=1024)
def _letter_ems(letter: str) -> float:
    if letter in " \u00a0.,:;'’/ijlftrії-()":
        return 0.31
    if letter in "mwмшщжюфMWМШЩЖЮ%‰—":
        return 0.8
    return 0.73 if letter.isupper() else 0.52
