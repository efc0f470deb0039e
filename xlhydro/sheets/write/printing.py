"""Keeping each sheet's print set-up current, without overriding what the user has changed.

The ledger has the set-up that xlhydro last wanted. A part is changed only if the sheet still has
that. The host is asked only about a part that is to change, because Excel answers slowly.
"""

from collections.abc import Mapping
from dataclasses import replace

from xlhydro.sheets.edits import Value
from xlhydro.sheets.grid import WHOLE_SHEET, Area, Sheet
from xlhydro.sheets.paper import choose_paper, column_points
from xlhydro.sheets.print_set_up import NOT_PRINTED, PrintChange, PrintSetUp, Titles
from xlhydro.sheets.write.pending_edits import PendingEdits

# In a template, the line of the state stands under a sheet's title and hint.
STATE_ROW = 2
# The width [digits] that is assumed for a column which has been added to a template's sheet.
_ADDED_WIDTH = 14


def whole_set_up(wanted: PrintSetUp) -> PrintChange:
    """The change that sets up a new sheet."""
    return PrintChange(
        wanted.paper,
        titles=None if wanted.titles == Titles() else wanted.titles,
        area=None if wanted.area == WHOLE_SHEET else wanted.area,
        added_breaks=wanted.breaks,
    )


def set_up_result_sheet(
    pending: PendingEdits, name: str, wanted: PrintSetUp, *, unrecorded: PrintSetUp
) -> None:
    """Set up a generated sheet. `unrecorded` is what version 0.1.0 would have given it."""
    old, found = pending.ledger.pages.get(name), pending.book.pages
    pending.ledger.pages[name] = wanted
    is_new = name not in pending.book.sheet_names or not (old or pending.book.sheet(name).rows)
    if is_new or found.is_lost(name):
        pending.edit(name).print_change = whole_set_up(wanted)
        return
    change = _change_of_paper(pending, name, old or unrecorded, wanted)
    if old is None and wanted.titles.row is not None:
        rows = found.title_rows(name)
        is_right = rows == _rows_of(wanted.titles) and not wanted.titles.column_count
        is_ours = rows is None or len(rows) < 2
        change = replace(change, titles=wanted.titles if is_ours and not is_right else None)
    old_area = (old or unrecorded).area
    if wanted.area != old_area:
        if (area := found.area(name)) == old_area:
            change = replace(change, area=wanted.area)
        elif area is None:
            # Excel tells nothing while it has no printer. A later command must try again.
            pending.ledger.pages[name] = replace(wanted, area=old_area)
    if change != PrintChange():
        pending.edit(name).print_change = change


def leave_out_of_print(pending: PendingEdits, name: str) -> None:
    """Keep a generated sheet that has no results out of the printed set."""
    old = pending.ledger.pages.get(name)
    # The paper of a sheet of version 0.1.0 is known only when it is written.
    if old and old.area != NOT_PRINTED:
        set_up_result_sheet(pending, name, replace(old, area=NOT_PRINTED), unrecorded=old)


def set_up_input_sheets(pending: PendingEdits) -> None:
    """Print a template's tables without their instructions, and leave out the empty ones."""
    book = pending.book
    for name, old in list(pending.ledger.pages.items()):
        if not old.input_widths or name not in book.sheet_names:
            continue
        wanted = _input_set_up(pending, book.sheet(name), old)
        change = _change_of_paper(pending, name, old, wanted)
        # Deleting a row shortens the area, so a table's area is looked at every time.
        if wanted.area != NOT_PRINTED or old.area != NOT_PRINTED:
            change = replace(change, area=_next_area(book.pages.area(name), old.area, wanted.area))
        if change != PrintChange():
            if book.is_locked(name):
                continue
            pending.edit(name).print_change = change
        pending.ledger.pages[name] = wanted


def _change_of_paper(
    pending: PendingEdits, name: str, old: PrintSetUp, wanted: PrintSetUp
) -> PrintChange:
    """The change of the paper, and of the titles and the breaks, which go with it."""
    found, change = pending.book.pages, PrintChange()
    if wanted.titles != old.titles and found.title_rows(name) in (None, _rows_of(old.titles)):
        change = replace(change, titles=wanted.titles)
    if (wanted.paper, wanted.breaks) == (old.paper, old.breaks):
        return change
    # An interrupted command may have set the new paper already.
    if found.paper(name) not in (old.paper, wanted.paper):
        return replace(change, dropped_breaks=old.breaks)
    return replace(
        change,
        paper=None if wanted.paper == old.paper else wanted.paper,
        dropped_breaks=sorted(set(old.breaks) - set(wanted.breaks)),
        added_breaks=sorted(set(wanted.breaks) - set(old.breaks)),
    )


def _rows_of(titles: Titles) -> range:
    return range(0) if titles.row is None else range(titles.row, titles.row + 1)


def _input_set_up(pending: PendingEdits, sheet: Sheet, old: PrintSetUp) -> PrintSetUp:
    """The set-up for what a sheet of inputs will hold after the edits."""
    # The user may have inserted rows above the table.
    top = min((row for row, column in sheet.formulas if column == 0), default=STATE_ROW)
    header = (old.titles.row or 0) + top - STATE_ROW
    if sheet.cell(header, 0) is None or top > (old.titles.row or 0):
        top, header = STATE_ROW, old.titles.row or 0
    records = [cells for row, cells in sheet.rows.items() if row > header]
    if not records or (old.has_help and not any(1 in cells or 2 in cells for cells in records)):
        return replace(old, area=NOT_PRINTED)
    area = Area(top, 0, max(sheet.rows), len(old.input_widths) - 1)
    if old.has_help:
        return replace(old, area=area)
    written = pending.edits[sheet.name].rows if sheet.name in pending.edits else {}
    if _has_only_hours(sheet, written, header):
        return replace(old, area=NOT_PRINTED)
    headings = {**sheet.rows.get(header, {}), **written.get(header, {})}
    headed = (at for at, cell in headings.items() if cell is not None)
    unheaded = set[int]().union(*records) - headings.keys()
    right = max([area.right, *headed, *unheaded])
    widths = [*old.input_widths, *[_ADDED_WIDTH] * (right + 1 - len(old.input_widths))]
    paper = choose_paper(
        list(map(column_points, widths)),
        is_landscape=old.paper.is_landscape,
        repeated=old.titles.column_count,
    )
    return replace(old, paper=paper, area=area._replace(right=right))


def _has_only_hours(sheet: Sheet, written: Mapping[int, Mapping[int, Value]], header: int) -> bool:
    """Whether a table's rows will hold nothing but 0, 1, 2 and so on, as a blank schedule does."""
    rows = sorted(row for row in sheet.rows if row > header)
    for hour, row in enumerate(rows):
        cells = {**sheet.rows[row], **written.get(row, {})}
        if {at: cell for at, cell in cells.items() if cell not in (None, "")} != {0: hour}:
            return False
    return True


def _next_area(found: Area | None, old: Area, wanted: Area) -> Area | None:
    """The print area of a table of inputs, or None if it is to stay.

    An area that starts at the line of the state is ours, although inserted rows and columns have
    changed it. It must follow the table, or new rows would be missing from the print.
    """
    if found is None or found == wanted:
        return None
    if found in (old, NOT_PRINTED):
        return wanted
    if found[:2] not in (wanted[:2], old[:2]) or found == WHOLE_SHEET:
        return None
    is_narrowed = wanted != NOT_PRINTED and found.right < min(old.right, wanted.right)
    kept = wanted._replace(right=found.right) if is_narrowed else wanted
    return None if kept == found else kept
