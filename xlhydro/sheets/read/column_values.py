"""Reading the cells of a table's columns, with a message for every faulty cell."""

from bisect import bisect_left, bisect_right
from typing import Any

from xlhydro.cells import Cell, is_blank, is_dash
from xlhydro.errors import Fault
from xlhydro.locale import Locale, fold, is_word
from xlhydro.sheets.grid import address
from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.read.headings import ColumnHeading
from xlhydro.sheets.read.layouts import TableLayout
from xlhydro.sheets.read.link_names import ENDS, ends_of
from xlhydro.sheets.read.table_data import Mark, TableData
from xlhydro.sheets.read.typed_numbers import doubtful_points, read_value
from xlhydro.sheets.schema import Column


def read_values(data: TableData, layout: TableLayout, log: Log, locale: Locale) -> None:
    """Fill in the values of a table that has been located. A faulty cell gives `Mark.FAULTY`."""
    for slot, position in data.positions.items():
        data.values[slot] = _read_column(data, position, data.headings[slot], layout, log, locale)
    if layout.split:
        _spread_split_cells(data, log, locale)
    if data.has_ends_in_names:
        _read_ends(data, log)


def _spread_split_cells(data: TableData, log: Log, locale: Locale) -> None:
    """Put each value of a cell such as PE100 SDR 17 under the input that it belongs to."""
    split = [
        (key, case, at, value)
        for (key, case), values in data.values.items()
        for at, value in enumerate(values)
        if type(value) is dict
    ]
    for key, case, at, parts in split:
        data.values[key, case][at] = parts.get(key)
    for key, case, at, parts in split:
        place = Place(data.sheet.name, address(data.rows[at], data.positions[key, case]))
        for other, value in parts.items():
            values = data.values.setdefault((other, case), [None] * len(data.rows))
            if values[at] is None:
                values[at] = value
                data.origins[other, at] = place
            elif values[at] is not Mark.FAULTY and not _agree(values[at], value):
                name = data.table.column(other).header(locale)
                cell = data.place(other, at, case).cell
                log.add("error", "cells_disagree", place, column=name, other=cell)


def _agree(one: Any, other: Any) -> bool:
    """Whether two values are the same. A class may be typed as 17 or as SDR 17."""
    if isinstance(one, str) and isinstance(other, str):
        return fold(one).endswith(fold(other)) or fold(other).endswith(fold(one))
    return bool(one == other)


def _read_ends(data: TableData, log: Log) -> None:
    pairs: list[tuple[object, object]] = []
    for at, name in enumerate(data.values["id", None]):
        try:
            pairs.append(ends_of(name) if isinstance(name, str) else (Mark.FAULTY, Mark.FAULTY))
        except Fault as fault:
            log.refuse(fault, data.place("id", at))
            pairs.append((Mark.FAULTY, Mark.FAULTY))
    for side, key in enumerate(ENDS):
        data.values[key, None] = [pair[side] for pair in pairs]


def _cells_of_column(
    data: TableData, position: int, heading: ColumnHeading, log: Log
) -> list[Cell]:
    """The cells of a column, one for each record.

    A value in cells that are merged downwards applies to each row. For an amount it is an error.
    Merging may leave values in the covered cells. Nobody sees them, so they do not count.
    """
    sheet = data.sheet
    cells = [sheet.rows[row].get(position) for row in data.rows]
    for area in sheet.merged:
        if not area.left <= position <= area.right or area.top <= data.last_header_row:
            continue
        shared = sheet.cell(area.top, position) if area.left == position else None
        first = bisect_left(data.rows, area.top + 1 if area.left == position else area.top)
        end = bisect_right(data.rows, area.bottom)
        if first < end and heading.column.is_additive and not is_blank(shared):
            log.add("error", "merged_amount", Place(sheet.name, address(area.top, position)))
        cells[first:end] = [shared] * (end - first)
    return cells


def _read_column(
    data: TableData,
    position: int,
    heading: ColumnHeading,
    layout: TableLayout,
    log: Log,
    locale: Locale,
) -> list[Any]:
    is_typed = data.sheet.supplied_rows is None
    read_cell = _read_typed_cell if is_typed else _read_supplied_cell
    cells = _cells_of_column(data, position, heading, log)
    # Excel is asked for the formats of a column only when they are needed.
    is_ratio = heading.column.quantity == "ratio" and not heading.odd_suffix
    # Most columns repeat a few texts, and reading text is the slow part.
    texts: dict[str, Any] = {}
    if is_typed and heading.column.kind == "number":
        texts |= doubtful_points(cells)
    values: list[Any] = []
    for row, cell in zip(data.rows, cells, strict=True):
        try:
            if isinstance(cell, str):
                if cell not in texts:
                    texts[cell] = _read_text(cell, heading, data, layout)
                if isinstance(texts[cell], Fault):
                    raise texts[cell]
                values.append(texts[cell])
            elif is_ratio and cell is not None and (row, position) in data.sheet.percent_cells:
                values.append(read_value(cell, heading, is_percent=True))
            else:
                values.append(read_cell(cell, heading))
        except Fault as fault:
            values.append(Mark.FAULTY)
            place = Place(data.sheet.name, address(row, position))
            log.add(
                "error", fault.code, place, **fault.details, column=heading.column.header(locale)
            )
    numbers = [value for value in values if isinstance(value, float)]
    if heading.column.is_unusual(numbers):
        unit = heading.unit or heading.column.unit
        log.add("warning", "unusual_unit", data.header_place(position), unit=unit)
    return values


def _read_text(text: str, heading: ColumnHeading, data: TableData, layout: TableLayout) -> Any:
    """The value of a text, or the values by key if the text gives several inputs."""
    if data.sheet.supplied_rows is not None:
        return _read_supplied_cell(text, heading)
    try:
        return _read_typed_cell(text, heading)
    except Fault:
        parts = layout.split(data.table, heading, text) if layout.split else None
        if not parts:
            raise
    return {key: data.table.column(key).read(cell) for key, cell in parts.items()}


def _read_supplied_cell(cell: Cell, heading: ColumnHeading) -> Any:
    """A cell that a program filled. No word or dash in it has a special meaning."""
    if cell is not None:
        return heading.column.read(cell)
    if heading.column.is_required:
        raise Fault("missing_value")
    return None


def _read_typed_cell(cell: Cell, heading: ColumnHeading) -> Any:
    column: Column = heading.column
    # In a case's column a dash is not accepted: it could mean "no change" or "no value".
    is_none = is_dash(cell) and heading.case is None
    if is_blank(cell) or (is_none and not (column.kind == "id" and column.is_required)):
        if column.is_required and heading.case is None:
            raise Fault("missing_value")
        return None
    if column.by_case and not column.is_required and is_word(cell, "none"):
        return Mark.CLEARED
    return Mark.FAULTY if heading.odd_suffix else read_value(cell, heading)
