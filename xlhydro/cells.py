"""What a cell can hold, its column's letters, and how text is read as a number or an ID."""

import datetime
import math
import re
from dataclasses import dataclass
from functools import cache, reduce
from typing import TypeAlias

from xlhydro.errors import Fault


@dataclass(frozen=True)
class CellError:
    """A spreadsheet error such as ``#DIV/0!``."""

    text: str


@dataclass(frozen=True)
class UnsavedFormula:
    """A formula whose value the file does not hold."""


Cell: TypeAlias = float | str | bool | datetime.datetime | CellError | UnsavedFormula | None

# Invisible characters in text that is pasted from a web page or a PDF.
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
DASHES = "-\u2212\u2010\u2011\u2012\u2013\u2014"
_SPACES_AND_DASHES = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f'’", " ")
    | dict.fromkeys(DASHES, "-")
    | dict.fromkeys(_INVISIBLE, "")
)
# The ways to type a number: 1250.5 or 1250,5; 1 250,5; 1,250.5 or 1.250,5. "1,250" is ambiguous.
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[+-]?\d{1,3}( \d{3})+([.,]\d*)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d*)?", re.ASCII)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
_PICKET = re.compile(r"(?i)(?:ПК|PK)\s*([0-9]{1,6})(?:\s*\+\s*([0-9]{1,2}(?:[.,][0-9]+)?))?")


@cache
def get_column_letter(number: int) -> str:
    """The letters of a column; A is number 1. openpyxl has this too, but is slow to import.

    >>> get_column_letter(1), get_column_letter(27), get_column_letter(16384)
    ('A', 'AA', 'XFD')
    """
    if number < 1:
        raise ValueError(number)
    before, last = divmod(number - 1, 26)
    return (get_column_letter(before) if before else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    """The position of a column, counted from zero.

    >>> column_index("A"), column_index("AMJ")
    (0, 1023)
    """
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0) - 1


def is_blank(cell: object) -> bool:
    """Whether a cell looks empty."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_dash(cell: object) -> bool:
    """Whether a cell has the dash that printed tables put for no value."""
    return isinstance(cell, str) and cell.strip() in ("-", "\u2013", "\u2014", "\u2212")


def holds_number(cell: Cell) -> bool:
    """Whether a cell can be read as a number."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    text = cell.strip().translate(_SPACES_AND_DASHES)
    return any(form.fullmatch(text) for form in (_PLAIN, _SPACED, _GROUPED))


def as_number(cell: Cell) -> float:
    """The number in a cell, however it was typed.

    >>> as_number("1 250,5"), as_number("1,250.5"), as_number("0,125")
    (1250.5, 1250.5, 0.125)
    """
    number = cell if isinstance(cell, float) else _parse_number(as_text(cell, "not_a_number"))
    if not math.isfinite(number):
        raise Fault("not_a_number", value=str(cell))
    return number


def as_chainage(cell: Cell) -> float | None:
    """The distance [m] typed as a station (picket) of 100 m plus metres, or None if it is not.

    >>> as_chainage("ПК5+20,5"), as_chainage("ПК 12"), as_chainage("5+200")
    (520.5, 1200.0, None)
    """
    found = _PICKET.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if not found:
        return None
    pickets, metres = found[1], found[2] or "0"
    return 100 * int(pickets) + float(metres.replace(",", "."))


def text_in(cell: Cell) -> str:
    """A text or a number as `as_text` gives it. Any other cell gives an empty text."""
    return as_text(cell) if isinstance(cell, str | float) else ""


def as_text(cell: Cell, code: str = "not_text") -> str:
    """A cell as an ID or a name. The number 7 gives "7", and "007" stays as it is.

    `code` is the fault to raise if the cell holds TRUE or FALSE.
    """
    if isinstance(cell, str):
        return cell.strip().strip(_INVISIBLE).strip()
    if isinstance(cell, float):
        # Adding zero turns -0.0 into 0.0.
        return f"{cell + 0.0:.15g}"
    if isinstance(cell, CellError):
        raise Fault("cell_error", value=cell.text)
    if isinstance(cell, UnsavedFormula):
        raise Fault("unsaved_formula")
    if isinstance(cell, datetime.datetime):
        raise Fault("date", value=f"{cell:%d.%m.%Y}")
    raise Fault(code, value=str(cell).upper())


def _parse_number(typed: str) -> float:
    text = typed.translate(_SPACES_AND_DASHES)
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise Fault(
            "ambiguous_number",
            value=typed,
            whole=text.replace(",", ""),
            decimal=text.replace(",", "."),
        )
    if _PLAIN.fullmatch(text) or _SPACED.fullmatch(text):
        return float(text.replace(" ", "").replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    raise Fault("not_a_number", value=typed)
