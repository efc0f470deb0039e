"""Making a command's edits in a document, in blocks and as one undo step."""

from __future__ import annotations

from typing import Any

import uno
from com.sun.star.lang import Locale
from com.sun.star.sheet.CellFlags import FORMULA, HARDATTR
from com.sun.star.table import BorderLine2, CellRangeAddress
from com.sun.star.table.CellVertJustify2 import CENTER
from com.sun.star.uno import RuntimeException

from .pages import NO_PAGE_STYLE, change_page
from .reading import cells, tables_of

_THIN = 26
_UNSORTED = 1


def apply_edits(document: Any, edits: list[dict[str, Any]], title: str) -> None:
    """Make all the edits or, if Calc refuses one, none."""
    if not edits:
        return
    history, view = document.UndoManager, document.CurrentController
    new = [edit for edit in edits if not document.Sheets.hasByName(edit["name"])]
    document.lockControllers()
    document.addActionLock()
    # Calc drops a step in which nothing happened, and undo must not then take the user's last one.
    earlier = history.getAllUndoActionTitles()
    history.enterUndoContext(title)
    is_done = False
    try:
        for edit in new:
            _add_sheet(document, edit)
        for edit in edits:
            _write(document, edit)
        is_done = True
    finally:
        history.leaveUndoContext()
        document.removeActionLock()
        document.unlockControllers()
        if not is_done and history.getAllUndoActionTitles() != earlier:
            history.undo()
            history.clearRedo()

    # Not sooner: a change of sheet makes Calc cut an open undo step to its last 100 actions.
    shown = view.ActiveSheet
    for edit in edits:
        if edit["axis_titles"]:
            _title_axes(document.Sheets.getByName(edit["name"]), edit["axis_titles"])
    for edit in new:
        if (page := edit["page"]) and page["is_frozen"] and page["header_row"] is not None:
            view.setActiveSheet(document.Sheets.getByName(edit["name"]))
            view.freezeAtPosition(0, page["header_row"] + 1)
            view.setActiveSheet(shown)


def _title_axes(sheet: Any, titles: dict[str, str]) -> None:
    for chart in sheet.Charts:
        diagram = chart.EmbeddedObject.Diagram
        for axis in ("X", "Y"):
            if getattr(diagram, f"Has{axis}AxisTitle", False):
                title = getattr(diagram, f"{axis}AxisTitle")
                if title.String in titles:
                    title.String = titles[title.String]


def _add_sheet(document: Any, edit: dict[str, Any]) -> None:
    document.Sheets.insertNewByName(edit["name"], document.Sheets.Count)
    sheet = document.Sheets.getByName(edit["name"])
    sheet.PageStyle = NO_PAGE_STYLE
    if edit["is_hidden"]:
        sheet.IsVisible = False


def _write(document: Any, edit: dict[str, Any]) -> None:
    sheet = document.Sheets.getByName(edit["name"])
    # The worker has checked this. Check again: formatting a protected sheet crashes Calc.
    if sheet.isProtected():
        raise RuntimeException(edit["name"], None)
    for area, _, fills_or_empties in edit["blocks"]:
        if fills_or_empties:
            # Calc's undo and redo never empty a cell that setDataArray filled, and never remove a
            # column's first format. Entering and clearing an array formula first makes them do
            # both.
            cells(sheet, area).setArrayFormula("=0")
            cells(sheet, area).clearContents(FORMULA)
    # Formats go first, while there is less text whose rows they would have to fit.
    _apply_formats(document, sheet, edit)
    for area, rows, _ in edit["blocks"]:
        cells(sheet, area).setDataArray(rows)
    for area, rows in edit["formulas"]:
        cells(sheet, area).setFormulaArray(rows)
    for top, bottom in edit["fitted_rows"]:
        cells(sheet, (top, 0, bottom, 0)).Rows.OptimalHeight = True
    for top, bottom, height in edit["tall_rows"]:
        cells(sheet, (top, 0, bottom, 0)).Rows.Height = height
    for area, wider in edit["tables"]:
        tables_of(document, sheet)[tuple(area)].setDataArea(cells(sheet, wider).RangeAddress)
        # Calc puts a filter's button only into the headings that it had when it was switched on.
        if (table := tables_of(document, sheet)[tuple(wider)]).AutoFilter:
            table.AutoFilter = False
            table.AutoFilter = True
    for area, choices in edit["drop_downs"]:
        _set_drop_down(cells(sheet, area), choices)


def _set_drop_down(target: Any, choices: str) -> None:
    rule = target.Validation
    rule.Type = uno.Enum("com.sun.star.sheet.ValidationType", "LIST")
    rule.ShowErrorMessage, rule.IgnoreBlankCells, rule.ShowList = False, True, _UNSORTED
    rule.setFormula1(choices)
    target.Validation = rule


def _apply_formats(document: Any, sheet: Any, edit: dict[str, Any]) -> None:
    index = sheet.RangeAddress.Sheet
    for style_properties, areas in edit["formats"]:
        ranges = document.createInstance("com.sun.star.sheet.SheetCellRanges")
        ranges.addRangeAddresses(
            [
                CellRangeAddress(index, left, top, right, bottom)
                for top, left, bottom, right in areas
            ],
            False,
        )
        if style_properties is None:
            ranges.clearContents(HARDATTR)
        else:
            values = _properties(document, style_properties)
            ranges.setPropertyValues(tuple(values), tuple(values.values()))
    for column, width in edit["widths"]:
        target = sheet.Columns.getByIndex(column)
        # Setting a width would show a column that the user has hidden.
        if target.IsVisible and abs(target.Width - width) > 2:
            target.Width = width
    if edit["print_change"]:
        change_page(document, sheet, edit["print_change"])


def _properties(document: Any, style_properties: dict[str, Any]) -> dict[str, Any]:
    values = dict(style_properties, VertJustify=CENTER)
    colour = values.pop("border")
    line = BorderLine2() if colour is None else BorderLine2(Color=colour, LineWidth=_THIN)
    values.update({f"{side}Border2": line for side in ("Top", "Bottom", "Left", "Right")})
    values["HoriJustify"] = uno.Enum(
        "com.sun.star.table.CellHoriJustify", style_properties["HoriJustify"]
    )
    # Converted to the user's locale, a format shows the user's decimal mark.
    code, english = style_properties["NumberFormat"], Locale("en", "US", "")
    values["NumberFormat"] = (
        0 if code == "General" else document.NumberFormats.addNewConverted(code, english, Locale())
    )
    return dict(sorted(values.items()))
