"""Reading and changing a sheet's print set-up. Lengths are in hundredths of a millimetre."""

from __future__ import annotations

from typing import Any

from com.sun.star.table import CellRangeAddress

NO_PAGE_STYLE = "Default"

_OUR_STYLES = "xlhydro "
_SIDES = {"A4": (21000, 29700), "A3": (29700, 42000)}
_SIDE_TOLERANCE = 100
_MARGINS = {"LeftMargin": 2000, "RightMargin": 1000, "TopMargin": 1500, "BottomMargin": 700}


def read_page(document: Any, sheet: Any) -> dict[str, Any]:
    """The paper, the print areas and the repeated rows."""
    style = _styles(document).getByName(sheet.PageStyle)
    sides = sorted((style.Width, style.Height))
    sizes = [
        size
        for size, exact in _SIDES.items()
        if all(abs(one - other) < _SIDE_TOLERANCE for one, other in zip(sides, exact))
    ]
    paper = sizes and [sizes[0], style.IsLandscape, style.ScaleToPagesX, style.ScaleToPagesY]
    rows = sheet.getTitleRows()
    return {
        "paper": paper,
        "is_lost": sheet.PageStyle == NO_PAGE_STYLE and not style.ScaleToPagesX,
        "areas": [
            (a.StartRow, a.StartColumn, a.EndRow, a.EndColumn) for a in sheet.getPrintAreas()
        ],
        "title_rows": (rows.StartRow, rows.EndRow + 1) if sheet.getPrintTitleRows() else (0, 0),
    }


def change_page(document: Any, sheet: Any, change: dict[str, Any]) -> None:
    """Set the parts of the set-up that are given."""
    index = sheet.RangeAddress.Sheet
    if change["paper"]:
        _set_paper(document, sheet, *change["paper"])
    if change["area"]:
        _forget_name(sheet, "Print_Area")
        # With no area at all, Calc would leave the sheet out. It trims this one to what is used.
        top, left, bottom, right = change["area"]
        right = min(right, sheet.Columns.Count - 1)
        sheet.setPrintAreas((CellRangeAddress(index, left, top, right, bottom),))
    if change["titles"]:
        _forget_name(sheet, "Print_Titles")
        row, column_count = change["titles"]
        if row is None:
            sheet.setPrintTitleRows(False)
        else:
            sheet.setTitleRows(CellRangeAddress(index, 0, row, 0, row))
        if column_count:
            sheet.setTitleColumns(CellRangeAddress(index, 0, 0, column_count - 1, 0))
    for key, is_break in (("dropped_breaks", False), ("added_breaks", True)):
        for row in change[key]:
            sheet.Rows.getByIndex(row).IsStartOfNewPage = is_break


def _forget_name(sheet: Any, ending: str) -> None:
    """Calc keeps a file's print range as a name too, and would save that old range again."""
    for name in sheet.NamedRanges.ElementNames:
        if name in (f"_xlnm.{ending}", f"Excel_BuiltIn_{ending}"):
            sheet.NamedRanges.removeByName(name)


def _add_footer(document: Any, style: Any) -> None:
    """The sheet's name on the left, and the page's number on the right, as in a template."""
    # The first number 0 goes on counting from the sheet before.
    style.FooterIsOn, style.FirstPageNumber = True, 0
    footer = style.RightPageFooterContent
    for text, fields in (
        (footer.LeftText, ["SheetName"]),
        (footer.CenterText, []),
        (footer.RightText, ["PageNumber", "PageCount"]),
    ):
        text.String = ""
        for at, kind in enumerate(fields):
            if at:
                text.insertString(_end_of(text), " / ", False)
            field = document.createInstance(f"com.sun.star.text.TextField.{kind}")
            text.insertTextContent(_end_of(text), field, False)
    style.RightPageFooterContent = footer


def _end_of(text: Any) -> Any:
    cursor = text.createTextCursor()
    cursor.gotoEnd(False)
    return cursor


def _styles(document: Any) -> Any:
    return document.StyleFamilies.getByName("PageStyles")


def _set_paper(
    document: Any, sheet: Any, size: str, is_landscape: bool, wide: int, tall: int
) -> None:
    """A sheet from a file has a page style of its own. Other sheets share ours."""
    name, styles = sheet.PageStyle, _styles(document)
    is_shared = sum(other.PageStyle == name for other in document.Sheets) > 1
    if is_shared or name == NO_PAGE_STYLE or name.startswith(_OUR_STYLES):
        lie = "landscape" if is_landscape else "portrait"
        name = f"{_OUR_STYLES}{size} {lie} {wide}x{tall}"
        is_new = not styles.hasByName(name)
        if is_new:
            styles.insertByName(name, document.createInstance("com.sun.star.style.PageStyle"))
            for margin, length in _MARGINS.items():
                styles.getByName(name).setPropertyValue(margin, length)
            _add_footer(document, styles.getByName(name))
        sheet.PageStyle = name
        if not is_new:
            return
    style = styles.getByName(name)
    style.IsLandscape = is_landscape
    style.Width, style.Height = reversed(_SIDES[size]) if is_landscape else _SIDES[size]
    style.ScaleToPagesX, style.ScaleToPagesY = wide, tall
