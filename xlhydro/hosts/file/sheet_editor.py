"""Changing a worksheet's XML, with its elements in the order that Excel demands."""

import copy
from collections.abc import Callable, Iterator

from lxml import etree

from xlhydro.hosts.file.batches import Batches
from xlhydro.hosts.file.drop_downs import set_drop_downs
from xlhydro.hosts.file.limits import Element
from xlhydro.hosts.file.package import MAIN, add, child, tag
from xlhydro.hosts.file.print_xml import change_pages, fit_to_pages
from xlhydro.hosts.file.row_editor import RowEditor, SavedValues
from xlhydro.hosts.file.sheet_order import SHEET_ORDER
from xlhydro.sheets.edits import Page, SheetEdit
from xlhydro.sheets.grid import Area, Sheet, address
from xlhydro.sheets.paper import FOOTER, MARGINS
from xlhydro.sheets.styles import Style


def new_sheet(page: Page | None) -> Element:
    """An empty worksheet. With a `page`, it has margins and a footer, and shows no grid."""
    root = etree.Element(tag("worksheet"), nsmap={None: MAIN})
    add(root, "sheetData")
    if page:
        add(child(root, "sheetViews", SHEET_ORDER), "sheetView", showGridLines=0, workbookViewId=0)
        add(root, "pageMargins", **MARGINS, header=0.3, footer=0.3)
        add(add(root, "headerFooter"), "oddFooter").text = FOOTER
    return root


def edit_sheet(
    rows: Batches,
    old: Sheet,
    edit: SheetEdit,
    saved: SavedValues,
    format_index: Callable[[Style], str],
) -> Iterator[bytes]:
    """The sheet with an edit applied and new `saved` values. Its formats are added at once."""
    root = rows.head_tree()
    if edit.rows:
        child(root, "dimension", SHEET_ORDER).set("ref", str(_extent(old, edit)))
    for column, width in edit.widths.items():
        _set_width(child(root, "cols", SHEET_ORDER), column + 1, width)
    if edit.page and edit.page.is_frozen and edit.page.header_row is not None:
        _freeze(root, edit.page.header_row + 1)
    if edit.print_change and edit.print_change.paper:
        fit_to_pages(root)
    editor = RowEditor(rows, old, edit, saved, format_index)

    def pieces() -> Iterator[bytes]:
        yield rows.head_from(root)
        yield from editor.edited()
        if edit.drop_downs or edit.print_change:
            frame = rows.frame()
            if edit.drop_downs:
                set_drop_downs(frame, edit.drop_downs)
            if edit.print_change:
                change_pages(frame, edit.print_change)
            yield rows.tail_from(frame)
        else:
            yield rows.tail

    return pieces()


def _extent(old: Sheet, edit: SheetEdit) -> Area:
    """From A1 to the last row and column that will hold something. Some readers stop there."""
    bottom = right = 0
    for row in old.rows.keys() | edit.rows.keys():
        cells = {**old.rows.get(row, {}), **edit.rows.get(row, {})}
        for column in sorted(cells, reverse=True):
            if cells[column] is not None:
                bottom, right = max(bottom, row), max(right, column)
                break
    return Area(0, 0, bottom, right)


def _set_width(columns: Element, number: int, width: float) -> None:
    """Give one column a width, splitting the span of columns that it may lie in."""
    spans = {int(span.get("min", 1)): span for span in columns.iterchildren(tag("col"))}
    for first, span in list(spans.items()):
        last = int(span.get("max", first))
        if first <= number <= last:
            for start, end in ((first, number - 1), (number, number), (number + 1, last)):
                if start <= end:
                    spans[start] = copy.deepcopy(span)
                    spans[start].attrib.update({"min": str(start), "max": str(end)})
    if number not in spans:
        spans[number] = add(columns, "col", min=number, max=number)
    # The format counts the cell's padding, which is 5 pixels or 0.71 of a digit.
    spans[number].attrib.update({"width": f"{width + 0.71:g}", "customWidth": "1"})
    spans[number].attrib.pop("hidden", None)
    columns[:] = [spans[first] for first in sorted(spans)]


def _freeze(root: Element, rows: int) -> None:
    view = root.find(f"{tag('sheetViews')}/{tag('sheetView')}")
    if view is not None:
        corner = address(rows, 0)
        view[:] = [
            add(
                view,
                "pane",
                ySplit=rows,
                topLeftCell=corner,
                activePane="bottomLeft",
                state="frozen",
            )
        ]
