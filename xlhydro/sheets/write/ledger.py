"""The hidden sheet on which Solve records which cells are its own.

Each result column and each generated sheet has the set of checksums of the values last written
there. A set, unlike a list of addresses, stays true when rows are sorted, added or deleted.
docs/file-format.md describes the layout.
"""

import functools
import re
import struct
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xlhydro.cells import Cell
from xlhydro.errors import Fault
from xlhydro.locale import DEFAULT_LANGUAGE, catalogues, identify
from xlhydro.sheets.edits import SheetEdit, Value
from xlhydro.sheets.grid import Area, Book, Sheet
from xlhydro.sheets.print_set_up import PrintSetUp

LEDGER_SHEET = "_xlhydro"
FORMAT_VERSION = 1
STATE_CELL = (1, 1)
FIRST_FREE_COLUMN = 5

_FORMAT_LABEL = "xlhydro format"
_STATE_LABEL = "state"
_UNFORMATTED_LABEL = "unformatted"
_PENDING_LABELS = {"pending column": "column", "pending sheet": "sheet"}
_DIGITS = 8
# Old versions of Excel refuse longer texts in a block of values.
_CHUNK = 1000 * _DIGITS


def checksum(value: Cell | Value) -> int:
    """A number that stands for a value, the same after any host has saved it."""
    text = f"{value + 0.0:.12g}" if isinstance(value, float) else "".join(f"'{value}".split())
    return zlib.crc32(text.encode(errors="replace"))


def row_checksum(checksums: Sequence[int]) -> int:
    """A number that stands for a whole row, from the checksums of its values in order."""
    return zlib.crc32(_packed(checksums))


def area_checksum(sheet: Sheet, area: Area) -> int:
    """A number that stands for what a rectangle holds. All formulas count alike."""
    checksum_of = functools.cache(checksum)
    return row_checksum(
        [0 if at in sheet.formulas else checksum_of(sheet.cell(*at)) for at in area.places()]
    )


def _packed(checksums: Sequence[int]) -> bytes:
    return struct.pack(f">{len(checksums)}I", *checksums)


@dataclass
class ChecksumRecord:
    """The checksums of what was written to a column or a sheet, and into how many cells.

    A user may type a value that Solve also wrote, such as OK. So a matching cell with no other
    results in its row counts as Solve's only while fewer than `count` cells have been found.
    A sheet `awaits_formats` if a command was interrupted while it changed them, and a
    record `is_interim` if a command was interrupted before it had written the final ledger.
    """

    checksums: set[int] = field(default_factory=set)
    count: int = 0
    awaits_formats: bool = False
    is_interim: bool = False

    def matches(self, sheet: Sheet, row: int, column: int) -> bool:
        """Whether a cell that holds something holds a value that was written."""
        is_formula = (row, column) in sheet.formulas
        return not is_formula and checksum(sheet.rows[row][column]) in self.checksums


class BlockState(NamedTuple):
    """The `area_checksum` of a block, and how many of its cells belong to one record."""

    checksum: int
    own_cells: int


@dataclass(frozen=True)
class PendingBlock:
    """A block of cells that is about to be written, and its effect on one record.

    `kind` is "column" or "sheet", and `key` is the record's. A block that `adds_heading` makes
    the column's heading Solve's own.
    """

    kind: str
    key: tuple[str, str]
    area: Area
    before: BlockState
    after: BlockState
    adds_heading: bool

    def as_row(self) -> list[Value]:
        """Its row in the ledger."""
        numbers = *self.area, *self.before, *self.after, int(self.adds_heading)
        return [f"pending {self.kind}", *self.key, " ".join(map(str, numbers))]

    @classmethod
    def from_text(cls, kind: str, key: tuple[str, str], text: str) -> "PendingBlock":
        """The block that a row of the ledger describes."""
        top, left, bottom, right, old, old_cells, new, new_cells, adds = map(int, text.split())
        before, after = BlockState(old, old_cells), BlockState(new, new_cells)
        return cls(kind, key, Area(top, left, bottom, right), before, after, bool(adds))

    def add_to(self, record: ChecksumRecord, present: int) -> None:
        """Add its cells to the record's count. The `present` checksum shows if it was written."""
        record.is_interim = True
        if present == self.after.checksum:
            record.count += self.after.own_cells
            if self.adds_heading:
                record.checksums.add(checksum(self.key[1]))
        elif present == self.before.checksum:
            record.count += self.before.own_cells
        else:
            # The user has changed it since. The smaller count cannot claim a user's cell.
            record.count += min(self.before.own_cells, self.after.own_cells)


@dataclass
class Ledger:
    """What the last Solve wrote.

    `columns` are keyed by sheet name and heading, and `sheets` by sheet name and purpose.
    A workbook that `shows_state` has cells that say whether its results are current. Where
    several commands leave results, `inputs` has a checksum of the inputs that each one used.
    While a spreadsheet program is being written to, `pending` lists the blocks to be written.
    `pages` has the print set-up that each sheet was last meant to have.
    It `is_lost` if the workbook has been solved, but the ledger's sheet has been deleted.
    """

    columns: dict[tuple[str, str], ChecksumRecord] = field(default_factory=dict)
    sheets: dict[tuple[str, str], ChecksumRecord] = field(default_factory=dict)
    shows_state: bool = False
    inputs: dict[str, int] = field(default_factory=dict)
    pending: list[PendingBlock] = field(default_factory=list)
    is_lost: bool = False
    pages: dict[str, PrintSetUp] = field(default_factory=dict)

    def records(self, kind: str) -> dict[tuple[str, str], ChecksumRecord]:
        """The records of the kind "column" or "sheet"."""
        return self.columns if kind == "column" else self.sheets

    @property
    def has_results(self) -> bool:
        """Whether a command has written anything. A template only reserves its sheets."""
        return any(record.count for record in self.sheets.values()) or bool(self.columns)

    def split(self, is_taken: Callable[[str], bool]) -> tuple["Ledger", "Ledger"]:
        """Two ledgers: the records whose heading or purpose passes `is_taken`, and the others."""
        taken, others = Ledger(shows_state=self.shows_state), Ledger(is_lost=self.is_lost)
        for key, record in self.columns.items():
            (taken if is_taken(key[1]) else others).columns[key] = record
        for key, record in self.sheets.items():
            (taken if is_taken(key[1]) else others).sheets[key] = record
        return taken, others

    def as_edit(self, book: Book) -> SheetEdit:
        """The ledger's sheet, in place of whatever it holds now."""
        edit = SheetEdit(LEDGER_SHEET, is_hidden=True)
        for row, column, _ in book.sheet(LEDGER_SHEET).cells():
            edit.put(row, column, None)
        records: list[list[Value]] = [[_FORMAT_LABEL, float(FORMAT_VERSION)]]
        records.append([_STATE_LABEL if self.shows_state else None])
        for kind, entries in (("column", self.columns), ("sheet", self.sheets)):
            for (sheet, name), written in sorted(entries.items()):
                text = _packed(sorted(written.checksums)).hex()
                records += [
                    [kind, sheet, name, text[at : at + _CHUNK] or None, float(written.count)]
                    for at in range(0, max(len(text), 1), _CHUNK)
                ]
                if written.awaits_formats:
                    records.append([_UNFORMATTED_LABEL, sheet, name])
        records += [block.as_row() for block in self.pending]
        records += [
            ["inputs", name, None, f"{mark:08x}"] for name, mark in sorted(self.inputs.items())
        ]
        records += [
            ["page", name, None, each.as_text()] for name, each in sorted(self.pages.items())
        ]
        for row, record in enumerate(records):
            edit.rows.setdefault(row, {}).update(enumerate(record))
        return edit


def charted(purpose: str) -> str:
    """The ledger's key for a generated sheet that has a template's charts on it."""
    return f"{purpose} under charts"


def read_ledger(book: Book) -> Ledger:
    """The workbook's ledger, empty if it has none."""
    sheet = book.sheet(LEDGER_SHEET)
    ledger = Ledger(shows_state=sheet.cell(STATE_CELL[0], 0) == _STATE_LABEL)
    if not sheet.rows:
        return ledger
    version = sheet.cell(0, 1)
    if sheet.cell(0, 0) != _FORMAT_LABEL or not isinstance(version, float):
        raise Fault("foreign_ledger", sheet=LEDGER_SHEET)
    if version > FORMAT_VERSION:
        raise Fault("newer_format", version=version, known=FORMAT_VERSION)
    present = functools.cache(lambda name, area: area_checksum(book.sheet(name), area))
    for cells in sheet.rows.values():
        kind, place, name, text = (str(cells.get(column) or "") for column in range(4))
        if _PENDING_LABELS.get(kind, kind) == "column":
            place = _present_name(book, place)
        try:
            if kind == "inputs" and re.fullmatch("[0-9a-f]{8}", text):
                ledger.inputs[place] = int(text, 16)
            elif kind in ("column", "sheet"):
                written = ledger.records(kind).setdefault((place, name), ChecksumRecord())
                written.checksums.update(
                    struct.unpack(f">{len(text) // _DIGITS}I", bytes.fromhex(text))
                )
                written.count = int(float(str(cells.get(4))))
            elif kind == "page":
                ledger.pages[_present_name(book, place)] = PrintSetUp.from_text(text)
            elif kind == _UNFORMATTED_LABEL:
                ledger.sheets[place, name].awaits_formats = True
            elif kind in _PENDING_LABELS:
                block = PendingBlock.from_text(_PENDING_LABELS[kind], (place, name), text)
                block.add_to(ledger.records(block.kind)[block.key], present(place, block.area))
        except (KeyError, TypeError, ValueError, struct.error):
            raise Fault("foreign_ledger", sheet=LEDGER_SHEET) from None
    return ledger


def _present_name(book: Book, recorded: str) -> str:
    """The current name of an input sheet, which may have been renamed to a synonym."""
    if recorded in book.sheet_names:
        return recorded
    keys = tuple(catalogues()[DEFAULT_LANGUAGE]["names"]["sheet"])
    if (meaning := identify("sheet", keys, recorded)) is None:
        return recorded
    return next((n for n in book.sheet_names if identify("sheet", keys, n) == meaning), recorded)
