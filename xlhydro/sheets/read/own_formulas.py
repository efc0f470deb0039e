"""Whether a column of the user's formulas is worked out from our results, and so is no input."""

import re
from collections.abc import Collection

from xlhydro.cells import column_index, text_in
from xlhydro.sheets.grid import Sheet

_QUOTED_TEXT = re.compile(r'"[^"]*"')
# Excel writes Sheet!A1, and Calc writes $Sheet.A1.
_OTHER_SHEET = re.compile(r"!|[\w']\.\$?[A-Z]{1,3}\$?\d")
_CELL = r"\$?([A-Z]{1,3})(?:\$?\d+|(?=:))"
_REFERENCE = re.compile(rf"(?<![\w.]){_CELL}(?::\$?([A-Z]{{1,3}})(?:\$?\d+)?)?(?![\w(])")
_TABLE_COLUMN = re.compile(r"\[@?([^\[\]]+)\]")
_DEFINED_NAME = re.compile(r"(?<![\w.])[^\W\d][\w.]*(?![\w.(\[])")


def reads_results(
    sheet: Sheet, position: int, header_row: int, results: Collection[int]
) -> bool | None:
    """Whether a column's formulas read one of the columns of `results`, directly or through others.

    The answer is None if that cannot be told, as when they read another sheet.
    """
    headings = {text_in(cell): at for at, cell in sheet.rows.get(header_row, {}).items()}
    waiting, is_certain = [position], True
    for column in waiting:
        texts = [
            _QUOTED_TEXT.sub("", text)
            for (row, at), text in sheet.formula_texts.items()
            if at == column and row > header_row
        ]
        if not texts and any(at == column and row > header_row for row, at in sheet.formulas):
            is_certain = False
        for text in texts:
            if _OTHER_SHEET.search(text):
                is_certain = False
                continue
            read = {headings[name] for name in _TABLE_COLUMN.findall(text) if name in headings}
            text = _TABLE_COLUMN.sub("[]", text)
            for first, last in _REFERENCE.findall(text):
                ends = [column_index(each) for each in (first, last or first)]
                read.update(range(min(ends), max(ends) + 1))
            if not read.isdisjoint(results):
                return True
            is_certain = is_certain and not _DEFINED_NAME.search(_REFERENCE.sub("", text))
            waiting += read.difference(waiting)
    return False if is_certain else None
