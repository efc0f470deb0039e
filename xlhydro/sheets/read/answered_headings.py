"""Reading a heading in the way that the user has stated on the sheet Columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from xlhydro.cells import get_column_letter
from xlhydro.locale import is_word
from xlhydro.sheets.grid import Answer, Sheet
from xlhydro.sheets.read.answers import is_declined, is_same
from xlhydro.sheets.read.headings import (
    ColumnHeading,
    read_heading,
    read_unit,
    split_case,
    split_unit,
    with_unit,
)
from xlhydro.sheets.schema import Column

# Headings in any language put a unit in brackets, after a comma, or after their word for "in".
_UNIT_PLACES = re.compile(
    r"[(\[]([^()\[\]]+)[)\]]|,([^,()\[\]]+)$|\s(?:in|en|em|w|в|у)\s+(\S+)$"
    r"|(\S+/\S+|1:\w)$"
)
# These share the column of a roughness in mm, but have no unit to choose.
_BARE_COEFFICIENTS = ("roughness_hazen_williams", "roughness_manning")
# As in Länge/km and LengthFt, but not in kg/m.
_JOINED_UNIT = re.compile(r"(?:(?<=\w{4})/|(?<=[a-z])(?=[A-Z]))(\w+)$")
# As in "m n.p.m." and "m ü. NN", which are metres above the sea.
_METRES_OF = re.compile(r"(?i)[mм][\s.]+[^\W\d][^/]*")


def with_letter(text: str, position: int) -> str:
    """The name of a column whose heading is missing or repeated.

    >>> with_letter("start", 5), with_letter("", 5)
    ('start [F]', '[F]')
    """
    return f"{text} [{get_column_letter(position + 1)}]".strip()


def answer_for(sheet: Sheet, texts: Sequence[str], position: int) -> Answer | None:
    """The answer for a column whose header holds these `texts`, if there is one."""
    if not sheet.answers:
        return None
    names = [with_letter(text, position) for text in texts or [""]] + list(reversed(texts))
    return next((a for name in names for a in sheet.answers if is_same(a.heading, name)), None)


def heading_at(
    sheet: Sheet, text: str, position: int, columns: Sequence[Column]
) -> ColumnHeading | None:
    """The column that one cell of a header names, by its answer or else by its own words."""
    own = read_heading(text, columns)
    answer = answer_for(sheet, [text], position)
    return answered_heading(answer, [text], own, columns) if answer else own


def answered_heading(
    answer: Answer, texts: Sequence[str], own: ColumnHeading | None, columns: Sequence[Column]
) -> ColumnHeading | None:
    """The heading that an answer gives. What the answer leaves blank comes from the header.

    Parameters
    ----------
    answer : the row of the sheet Columns.
    texts : what the header holds in this column, from the top.
    own : the heading that these texts give by themselves.
    columns : the inputs of the table.
    """
    if is_declined(answer):
        return None
    meant = read_heading(answer.read_as, columns) if answer.read_as else own
    if meant is None or (answer.read_as and meant.odd_suffix):
        return None
    case = meant.case or (own and own.case)
    if not case and texts and meant.column.by_case:
        case = split_case(texts[-1])[0]
    heading = ColumnHeading(meant.column, meant.name, case or None, answer=answer)
    if answer.unit:
        return with_unit(heading, answer.unit)
    if meant.unit:
        return replace(heading, unit=meant.unit)
    # The brackets of a known name, such as Length (Scaled), hold no unit.
    if own and not own.odd_suffix and not own.unit and len(texts) == 1:
        return heading
    return _with_stated_unit(heading, texts)


def _with_stated_unit(heading: ColumnHeading, texts: Sequence[str]) -> ColumnHeading:
    """The heading with the unit that the header states. An unknown one needs an answer too."""
    column = heading.column
    if column.kind != "number":
        return heading
    suffixes = [*(split_unit(text)[1] for text in texts), *texts[1:]]
    placed = [part for text in texts for part in _parts_like_units(text, column)]
    joined = [found[1] for text in texts if (found := _JOINED_UNIT.search(text))]
    has_unit = (column.unit or column.row_units) and column.term not in _BARE_COEFFICIENTS
    for text in (*suffixes, *placed):
        if read_unit(text, column) or with_unit(heading, text).is_reciprocal:
            return with_unit(heading, text)
    if has_unit and (unknown := next(filter(_is_like_unit, suffixes), None)):
        return with_unit(heading, unknown)
    for text in joined:
        if read_unit(text, column):
            return with_unit(heading, text)
    if not (has_unit and placed):
        return heading
    return with_unit(heading, "m" if _METRES_OF.fullmatch(placed[-1]) else placed[-1])


def _parts_like_units(text: str, column: Column) -> list[str]:
    """The parts of a heading that stand where a unit would. A year or a symbol is no unit."""
    parts = ("".join(groups).strip() for groups in _UNIT_PLACES.findall(text))
    worded = (part for part in parts if any(map(str.isalpha, part)))
    return [part for part in worded if read_unit(part) or not read_heading(part, [column])]


def _is_like_unit(text: str) -> bool:
    return bool(read_unit(text)) or is_word(text, "other_unit") or "/" in text
