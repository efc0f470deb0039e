"""Orders a command's writes so that the next command can recover if any of them fails.

Excel takes one block of values at a time, and cannot undo them. So an interim ledger is
written first, which lists both the old and the new results and each block to come. From what those
blocks hold, `read_ledger` later tells how far the writing went.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from xlhydro.locale import Locale
from xlhydro.sheets.edits import CellBlock, Formula, SheetEdit, Value
from xlhydro.sheets.grid import LAST_ROW, WHOLE_SHEET, Area, Book, Sheet
from xlhydro.sheets.write.cuts import Cuts
from xlhydro.sheets.write.ledger import (
    LEDGER_SHEET,
    STATE_CELL,
    BlockState,
    ChecksumRecord,
    Ledger,
    PendingBlock,
    area_checksum,
    checksum,
    read_ledger,
)
from xlhydro.sheets.write.old_columns import find_columns


@dataclass(frozen=True)
class SheetWrite:
    """An edit, and its values as blocks in writing order. `is_blank`: the sheet was empty."""

    edit: SheetEdit
    blocks: list[CellBlock]
    is_blank: bool
    cuts: Cuts = field(default_factory=Cuts)


# A record's kind and its key.
_RecordName: TypeAlias = tuple[str, tuple[str, str]]
# The part of a sheet in which each record's values stand. A column's heading is just above it.
_Claims: TypeAlias = dict[_RecordName, Area]


def plan_writes(
    book: Book, edits: list[SheetEdit], locale: Locale, cuts: Mapping[str, Cuts]
) -> list[SheetWrite]:
    """The writes in order: the interim ledger, the `edits` of other sheets, the final ledger.

    `cuts` says by sheet where its blocks must be divided.
    """
    final = next(edit for edit in edits if edit.name == LEDGER_SHEET)
    ledger_sheet = book.sheet(LEDGER_SHEET)
    new_ledger_sheet = _written(ledger_sheet, list(final.blocks()))
    old = read_ledger(book)
    new = read_ledger(Book([*book.sheet_names, LEDGER_SHEET], lambda _: new_ledger_sheet))
    interim, writes = _union(old, new), []
    for edit in edits:
        if edit is not final:
            own_cuts = cuts.get(edit.name, Cuts())
            writes.append(_plan_sheet(book.sheet(edit.name), edit, own_cuts, old, new, interim))

    first = interim.as_edit(book)
    if interim.shows_state:
        first.put(*STATE_CELL, locale.text("text", "state_changed"))
    first_blocks = _in_one_block(ledger_sheet, first)
    # The final ledger also empties every cell of the interim one.
    rows = {row: dict.fromkeys(cells) for row, cells in first.rows.items()}
    for row, cells in final.rows.items():
        rows.setdefault(row, {}).update(cells)
    last = replace(final, rows=rows)
    return [
        SheetWrite(first, first_blocks, is_blank=not ledger_sheet.rows),
        *writes,
        SheetWrite(last, _in_one_block(ledger_sheet, last), is_blank=False),
    ]


def _union(old: Ledger, new: Ledger) -> Ledger:
    """The checksums of both ledgers, with the old counts."""
    # Results that are half replaced must not pass as current.
    inputs = dict(old.inputs.items() & new.inputs.items())
    union = Ledger(shows_state=old.shows_state, inputs=inputs, pages=old.pages)
    for kind in ("column", "sheet"):
        for key in old.records(kind) | new.records(kind):
            record = old.records(kind).get(key, ChecksumRecord())
            added = new.records(kind).get(key, ChecksumRecord()).checksums
            if kind == "column":
                # A heading is Solve's only once it is written: the user may type the same.
                added = added - {checksum(key[1])}
            union.records(kind)[key] = replace(record, checksums=record.checksums | added)
    return union


def _plan_sheet(
    sheet: Sheet, edit: SheetEdit, cuts: Cuts, old: Ledger, new: Ledger, interim: Ledger
) -> SheetWrite:
    """Order one sheet's blocks, and list them in the `interim` ledger."""
    is_generated = any(name == sheet.name for name, _ in interim.sheets)
    # From the top, so that no value stands without its heading.
    blocks = _in_one_block(sheet, edit) if is_generated else sorted(edit.blocks(), key=_area)
    blocks = cuts.blocks(blocks)
    old_claims, new_claims = _claims(old, sheet), _claims(new, _written(sheet, blocks))
    if not is_generated:
        given_up = [cells for name, cells in old_claims.items() if new_claims.get(name) != cells]
        blocks = sorted(cuts.blocks(_clearing(edit, given_up)), key=_area, reverse=True) + blocks

    for block in _pending(sheet, blocks, old_claims, new_claims):
        interim.pending.append(block)
        record = interim.records(block.kind)[block.key]
        # An edit covers all of a record's cells, so its blocks give the whole count.
        record.count = 0
        if is_generated and edit.formats:
            record.awaits_formats = True
    return SheetWrite(edit, blocks, is_blank=not sheet.rows, cuts=cuts)


def _pending(
    sheet: Sheet, blocks: list[CellBlock], old: _Claims, new: _Claims
) -> Iterator[PendingBlock]:
    """What each block does to each record."""
    sheet = _written(sheet, [])
    for area, values in blocks:
        old_checksum, old_counts = area_checksum(sheet, area), _counts(sheet, area, old)
        _write(sheet, area, values)
        new_checksum, new_counts = area_checksum(sheet, area), _counts(sheet, area, new)
        headed = {name for name, cells in new.items() if area.holds(cells.top - 1, cells.left)}
        for name in sorted({*old_counts, *new_counts, *headed}):
            before = BlockState(old_checksum, old_counts.get(name, 0))
            after = BlockState(new_checksum, new_counts.get(name, 0))
            yield PendingBlock(*name, area, before, after, adds_heading=name in headed)


def _claims(ledger: Ledger, sheet: Sheet) -> _Claims:
    claims = {("sheet", key): WHOLE_SHEET for key in ledger.sheets if key[0] == sheet.name}
    records = {key[1]: record for key, record in ledger.columns.items() if key[0] == sheet.name}
    for position, column in find_columns(sheet, records).items():
        cells = Area(column.header_row + 1, position, LAST_ROW, position)
        claims["column", (sheet.name, column.heading)] = cells
    return claims


def _clearing(edit: SheetEdit, given_up: list[Area]) -> list[CellBlock]:
    """Blocks that empty the columns that are given up, from the bottom to their headings.

    Otherwise old values could be left under no heading, or under another.
    """
    clearing = SheetEdit(edit.name)
    for cells in given_up:
        for row, values in edit.rows.items():
            if row >= cells.top - 1 and cells.left in values:
                clearing.put(row, cells.left, None)
    return list(clearing.blocks())


def _in_one_block(sheet: Sheet, edit: SheetEdit) -> list[CellBlock]:
    """The edit as one block, which cannot be half written; or several if other cells lie inside."""
    columns = {column for cells in edit.rows.values() for column in cells}
    if not columns:
        return []
    area = Area(min(edit.rows), min(columns), max(edit.rows), max(columns))
    for row, column, _ in sheet.cells():
        if column not in edit.rows.get(row, ()) and area.holds(row, column):
            return list(edit.blocks())
    span = range(area.left, area.right + 1)
    rows = (edit.rows.get(row, {}) for row in range(area.top, area.bottom + 1))
    return [(area, [list(map(cells.get, span)) for cells in rows])]


def _area(block: CellBlock) -> Area:
    return block[0]


def _counts(sheet: Sheet, area: Area, claims: _Claims) -> dict[_RecordName, int]:
    """How many values each record has in an area, if it reaches into it."""
    return {
        name: sum(
            sheet.cell(*at) is not None and at not in sheet.formulas for at in shared.places()
        )
        for name, cells in claims.items()
        if (shared := area.overlap(cells))
    }


def _written(sheet: Sheet, blocks: list[CellBlock]) -> Sheet:
    """A copy of a sheet's cells, as they will be after some blocks."""
    rows = {row: dict(cells) for row, cells in sheet.rows.items()}
    copy = Sheet(sheet.name, rows, set(sheet.formulas))
    for area, values in blocks:
        _write(copy, area, values)
    return copy


def _write(sheet: Sheet, area: Area, values: list[list[Value]]) -> None:
    sheet.formulas -= {at for at in sheet.formulas if area.holds(*at)}
    for row, row_values in enumerate(values, start=area.top):
        cells = sheet.rows.setdefault(row, {})
        for column, value in enumerate(row_values, start=area.left):
            if isinstance(value, Formula):
                sheet.formulas.add((row, column))
                cells[column] = value.value
            elif value is None:
                cells.pop(column, None)
            else:
                cells[column] = value
        if not cells:
            del sheet.rows[row]
