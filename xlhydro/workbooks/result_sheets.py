"""Placing generated sheets without overwriting any cell of the user's."""

import itertools
import re
from collections.abc import Callable

from xlhydro.workbooks import styles
from xlhydro.workbooks.draft import Draft
from xlhydro.workbooks.grids import Area, address
from xlhydro.workbooks.layout import Layout
from xlhydro.workbooks.ledger import Ledger, checksum, is_own
from xlhydro.workbooks.messages import Place

_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")
_LONGEST_SHEET_NAME = 31


class SheetWriter:
    """Writes generated sheets. The next Solve finds each by its `key`."""

    def __init__(self, draft: Draft, old: Ledger) -> None:
        self._draft, self._old = draft, old
        names = draft.book.sheet_names
        self._old_sheets = {key: name for name, key in old.sheets if name in names}

    def put(self, key: str, name: str, lay_out: Callable[[], Layout]) -> str:
        """Write a generated sheet under `name`, or a free name like it; give the name used.

        `lay_out` is called again if the sheet has to move, so that a report can tell of that.
        """
        layout = lay_out()
        own = self._old_sheets.pop(key, None)
        if own is not None and (foreign := self._clear_sheet(own, key, layout)):
            place, own = Place(own, address(*foreign)), None
            self._draft.log.add("warning", "sheet_kept", place, sheet=self._free_name(name))
            layout = lay_out()
        edit = self._draft.edit(own or self._free_name(name))
        rows, width = layout.rows, len(layout.widths)
        for row, values in enumerate(rows):
            edit.rows.setdefault(row, {}).update(enumerate(values + [None] * (width - len(values))))
        edit.formats += layout.formats
        edit.widths.update(layout.widths)
        edit.heights.update(layout.heights())
        edit.page = layout.page
        values_written = {value for values in rows for value in values if value is not None}
        self._draft.ledger.sheets[edit.name, key] = set(map(checksum, values_written))
        return edit.name

    def void_rest(self, remark: str, *, but: str) -> None:
        """Leave only a remark on each generated sheet that has not been written this time."""
        for key, name in list(self._old_sheets.items()):
            if key == but:
                continue
            del self._old_sheets[key]
            self._draft.ledger.sheets[name, key] = {checksum(remark)}
            self._clear_sheet(name, key, Layout(self._draft.locale))
            edit = self._draft.edit(name)
            if 0 in edit.rows.get(0, {}) or self._draft.book.sheet(name).cell(0, 0) is None:
                edit.put(0, 0, remark)
                edit.formats.append((Area(0, 0, 0, 0), styles.BAD))

    def _clear_sheet(self, name: str, key: str, layout: Layout) -> tuple[int, int] | None:
        """Clear our cells, and give the first of the user's that lies in the way of `layout`."""
        sheet, edit, written = (
            self._draft.book.sheet(name),
            self._draft.edit(name),
            self._old.sheets[name, key],
        )
        in_the_way, own = [], []
        for row, column, _ in sheet.cells():
            if is_own(sheet, row, column, written):
                own.append((row, column))
            elif row < len(layout.rows) and column < max(1, len(layout.widths)):
                in_the_way.append((row, column))
        for row, column in own:
            edit.put(row, column, None)
        if own:
            bottom, right = (max(indices) for indices in zip(*own, strict=True))
            edit.formats.append((Area(0, 0, bottom, right), styles.PLAIN))
        return min(in_the_way, default=None)

    def _free_name(self, wanted: str) -> str:
        taken = {name.casefold() for name in (*self._draft.book.sheet_names, *self._draft.edits)}
        stem = _NOT_IN_SHEET_NAMES.sub("_", wanted)
        suffixes = (f" ({number})" if number > 1 else "" for number in itertools.count(1))
        names = (stem[: _LONGEST_SHEET_NAME - len(suffix)].strip() + suffix for suffix in suffixes)
        return next(name for name in names if name.casefold() not in taken)
