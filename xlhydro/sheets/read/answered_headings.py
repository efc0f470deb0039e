"""Reading a heading in the way that the user has stated on the sheet Columns."""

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
    return _with_stated_unit(heading, texts)


def _with_stated_unit(heading: ColumnHeading, texts: Sequence[str]) -> ColumnHeading:
    """The heading with the unit that the header states. An unknown one needs an answer too."""
    if heading.column.kind != "number":
        return heading
    suffixes = [split_unit(text)[1] for text in texts]
    for text in (*suffixes, *texts[1:]):
        has_unit = heading.column.unit or heading.column.row_units
        if read_unit(text, heading.column) or (has_unit and _is_like_unit(text)):
            return with_unit(heading, text)
    return heading


def _is_like_unit(text: str) -> bool:
    return bool(read_unit(text)) or is_word(text, "other_unit") or "/" in text
