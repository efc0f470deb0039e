"""From the shim's messages to sheets, and from edits to what the shim sets in Calc."""

import datetime
from collections.abc import Callable, Iterator
from typing import Any

from openpyxl.formula.tokenizer import Token, Tokenizer

from xlhydro.cells import CellError
from xlhydro.hosts.live import press
from xlhydro.sheets import styles
from xlhydro.sheets.edits import CellBlock, DropDown, Formula, SheetEdit, Value, runs
from xlhydro.sheets.grid import WHOLE_SHEET, Area, Book, Pages, Sheet
from xlhydro.sheets.paper import Paper
from xlhydro.sheets.print_set_up import stated_area
from xlhydro.sheets.styles import Style

# Calc measures in hundredths of a millimetre. A column's width is counted in digits of Calibri 11.
_DIGIT, _COLUMN_PADDING = 198, 132
_POINT = 2540 / 72

_Read = Callable[[str], dict[str, Any]]


def answer_command(
    command: str,
    document: dict[str, Any],
    read: _Read,
    progress: Callable[[float], bool] | None = None,
) -> dict[str, Any]:
    """Run a command on a document whose sheets `read` fetches from the shim."""

    def obstacle(name: str) -> str | None:
        if document["is_read_only"]:
            return "book_read_only"
        if name not in document["sheets"]:
            return "book_protected" if document["is_protected"] else None
        return "sheet_protected" if name in document["protected_sheets"] else None

    book = as_book(document, read)
    response = press(command, book, obstacle, progress)
    return vars(response) | {"edits": [_edit(edit, book) for edit in response.edits]}


def as_book(document: dict[str, Any], read: _Read) -> Book:
    """A document, whose sheets are fetched when they are needed."""
    epoch = datetime.datetime(*document["epoch"])
    pages: dict[str, dict[str, Any]] = {}

    def read_sheet(name: str) -> Sheet:
        content = read(name)
        pages[name] = content["page"]
        return _sheet(name, content, epoch)

    def page_of(name: str) -> dict[str, Any]:
        book.sheet(name)
        return pages[name]

    book = Book(document["sheets"], read_sheet)
    book.pages, book.is_locked = _Pages(page_of), document["protected_sheets"].__contains__
    return book


class _Pages(Pages):
    """The print set-ups that the shim sends with the sheets."""

    def __init__(self, page_of: _Read) -> None:
        self._page_of = page_of

    def paper(self, name: str) -> Paper | None:
        paper = self._page_of(name)["paper"]
        return Paper(*paper) if paper else None

    def area(self, name: str) -> Area | None:
        first, *others = self._page_of(name)["areas"] or [WHOLE_SHEET]
        return None if others else stated_area(Area(*first))

    def title_rows(self, name: str) -> range:
        return range(*self._page_of(name)["title_rows"])

    def is_lost(self, name: str) -> bool:
        return bool(self._page_of(name)["is_lost"])


def _sheet(name: str, content: dict[str, Any], epoch: datetime.datetime) -> Sheet:
    sheet = Sheet(name, merged=[Area(*each) for each in content["merged"]])
    sheet.tables = [Area(*each) for each in content["tables"]]
    for top, left, rows in content["blocks"]:
        for row, values in enumerate(rows, top):
            if cells := {at: value for at, value in enumerate(values, left) if value != ""}:
                sheet.rows.setdefault(row, {}).update(cells)
    for row, column in _places(content["formulas"]):
        sheet.formulas.add((row, column))
        sheet.rows.setdefault(row, {}).setdefault(column, None)
    for row, left, texts in content["formula_texts"]:
        sheet.formula_texts |= {(row, column): text for column, text in enumerate(texts, left)}
    for row, column, text in content["errors"]:
        sheet.rows[row][column] = CellError(text)
    # To Calc a date or a logical value is a number with a format.
    for row, column in _places(content["dates"]):
        if isinstance(days := sheet.cell(row, column), float) and abs(days) < 600_000:
            sheet.rows[row][column] = epoch + datetime.timedelta(days)
    for row, column in _places(content["logicals"]):
        if isinstance(number := sheet.cell(row, column), float):
            sheet.rows[row][column] = bool(number)
    shown = _places(content["per_cents"])
    sheet.percent_cells = {at for at in shown if isinstance(sheet.cell(*at), float)}
    return sheet


def _places(areas: list[list[int]]) -> Iterator[tuple[int, int]]:
    for top, left, bottom, right in areas:
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                yield row, column


def _edit(edit: SheetEdit, book: Book) -> dict[str, Any]:
    formulas = _take_formulas(edit)
    old = book.sheet(edit.name) if edit.name in book.sheet_names else None
    blocks = [
        (
            area,
            [["" if value is None else value for value in row] for row in values],
            old is not None and (bool(formulas) or _fills_or_empties(old, area, values)),
        )
        for area, values in edit.blocks()
    ]
    return {
        "name": edit.name,
        "blocks": blocks,
        "formulas": formulas,
        "formats": [(_style_properties(style), areas) for style, areas in edit.format_layers()],
        "widths": [(at, round(w * _DIGIT) + _COLUMN_PADDING) for at, w in edit.widths.items()],
        "fitted_rows": runs(list(edit.heights)) if old else [],
        "tall_rows": _tall_rows(edit),
        "page": edit.page and vars(edit.page),
        "print_change": edit.print_change and vars(edit.print_change),
        "is_hidden": edit.is_hidden,
        "axis_titles": edit.axis_titles,
        "tables": list(edit.tables.items()),
        "drop_downs": [(each.area, _choices(each)) for each in edit.drop_downs],
    }


def _take_formulas(edit: SheetEdit) -> list[CellBlock]:
    """Empty the cells of the formulas, and give them as blocks of their own in Calc's syntax."""
    formulas = SheetEdit(edit.name)
    for row, cells in edit.rows.items():
        if Formula in map(type, cells.values()):
            for column, value in cells.items():
                if isinstance(value, Formula):
                    formulas.put(row, column, _formula(value))
                    cells[column] = None
    return list(formulas.blocks())


def _tall_rows(edit: SheetEdit) -> list[tuple[int, int, int]]:
    """The first row, last row and height of each run of wrapped rows.

    Calc fits a row to the text on the screen. In print the text is wider, and would be cut off.
    """
    rows: dict[int, list[int]] = {}
    for row, height in edit.heights.items():
        if height:
            rows.setdefault(round(height * _POINT), []).append(row)
    return [(*run, height) for height, found in rows.items() for run in runs(found)]


def _choices(drop_down: DropDown) -> str:
    if isinstance(drop_down.choices, Area):
        return drop_down.source().removeprefix("=")
    return ";".join('"' + text.replace('"', '""') + '"' for text in drop_down.choices)


def _fills_or_empties(old: Sheet, area: Area, values: list[list[Value]]) -> bool:
    """Whether a block fills a cell that was empty, or empties one."""
    columns = range(area.left, area.right + 1)
    return any(
        [value is not None for value in row]
        != list(map(old.rows.get(at, {}).__contains__, columns))
        for at, row in enumerate(values, area.top)
    )


def _formula(formula: Formula) -> str:
    """A formula in the syntax of Calc's programming interface.

    >>> _formula(Formula('''IF('a!b'!A1:A5=0,"x, y!",B1)''', 0.0))
    '=IF($\\'a!b\\'.A1:A5=0;"x, y!";B1)'
    """
    pieces = ["="]
    for token in Tokenizer(f"={formula.text}").items:
        sheet, _, cells = token.value.rpartition("!")
        if token.subtype == Token.RANGE and sheet:
            pieces.append(f"${sheet}.{cells}")
        else:
            pieces.append(";" if token.type == Token.SEP else token.value)
    return "".join(pieces)


def _style_properties(style: Style) -> dict[str, Any] | None:
    """A style as Calc's properties, or None for a cell with no format."""
    if style == styles.PLAIN:
        return None
    return {
        "CharWeight": 150.0 if style.bold else 100.0,
        "CharHeight": float(style.size),
        "CharColor": int(style.colour, 16),
        "CellBackColor": int(style.fill, 16) if style.fill else -1,
        "IsTextWrapped": style.wrap,
        "HoriJustify": "STANDARD" if style.align == "general" else style.align.upper(),
        "NumberFormat": style.number_format,
        "border": int(styles.BORDER_COLOUR, 16) if style.border else None,
    }
