"""The print set-up in a file: the paper and the breaks in a sheet, and two defined names."""

import re

from xlhydro.cells import get_column_letter
from xlhydro.hosts.file.limits import Element
from xlhydro.hosts.file.package import add, child, tag
from xlhydro.hosts.file.references import parse_area
from xlhydro.hosts.file.sheet_order import SHEET_ORDER
from xlhydro.sheets.grid import LAST_COLUMN, WHOLE_SHEET, Area, quoted
from xlhydro.sheets.paper import PAPER_CODES, Paper
from xlhydro.sheets.print_set_up import PrintChange, Titles, stated_area

PRINT_AREA, PRINT_TITLES = "_xlnm.Print_Area", "_xlnm.Print_Titles"

_SHEET_NAME = re.compile(r"('(?:[^']|'')*'|[^'!,]*)!")


def paper_of(worksheet: Element) -> Paper | None:
    """The paper of a sheet that is fitted to the width of A4 or A3, and otherwise None."""
    options = worksheet.find(f"{tag('sheetPr')}/{tag('pageSetUpPr')}")
    page = worksheet.find(tag("pageSetup"))
    if options is None or page is None or options.get("fitToPage") not in ("1", "true"):
        return None
    sizes = (size for size, code in PAPER_CODES.items() if page.get("paperSize") == str(code))
    size, counts = next(sizes, None), [page.get(key, "1") for key in ("fitToWidth", "fitToHeight")]
    if size is None or not all(map(str.isdecimal, counts)):
        return None
    return Paper(size, page.get("orientation") == "landscape", *map(int, counts))


def fit_to_pages(worksheet: Element) -> None:
    """Let the count of pages decide the scale. This stands in the sheet's head."""
    options = child(worksheet, "sheetPr", SHEET_ORDER)
    child(options, "pageSetUpPr", ("tabColor", "outlinePr", "pageSetUpPr")).set("fitToPage", "1")


def change_pages(worksheet: Element, change: PrintChange) -> None:
    """Set the paper and the breaks, which stand in the sheet's tail."""
    if paper := change.paper:
        child(worksheet, "pageSetup", SHEET_ORDER).attrib.update(
            {
                "paperSize": str(PAPER_CODES[paper.size]),
                "fitToWidth": str(paper.pages_wide),
                "fitToHeight": str(paper.pages_tall),
                "orientation": "landscape" if paper.is_landscape else "portrait",
            }
        )
    if change.dropped_breaks or change.added_breaks:
        breaks = child(worksheet, "rowBreaks", SHEET_ORDER)
        rows = {int(each.get("id", 0)) for each in breaks if each.get("man") in ("1", "true")}
        rows = rows.difference(change.dropped_breaks).union(change.added_breaks)
        breaks.clear()
        for row in sorted(rows):
            add(breaks, "brk", id=row, max=LAST_COLUMN, man=1)
        breaks.attrib.update(dict.fromkeys(("count", "manualBreakCount"), str(len(rows))))
        if not rows:
            worksheet.remove(breaks)


def area_in(text: str) -> Area | None:
    """The print area that a defined name gives, or None if it is not one rectangle."""
    if not text:
        return WHOLE_SHEET
    area = parse_area(_SHEET_NAME.sub("", text))
    return area and stated_area(area)


def title_rows_in(text: str) -> range:
    """The rows that a defined name repeats."""
    rows = re.search(r"\$(\d+):\$(\d+)", _SHEET_NAME.sub("", text))
    return range(int(rows[1]) - 1, int(rows[2])) if rows else range(0)


def area_text(sheet: str, area: Area) -> str:
    """The defined name's text for a print area. The whole sheet needs none."""
    return "" if area == WHOLE_SHEET else f"{quoted(sheet)}!{area.absolute()}"


def titles_text(sheet: str, titles: Titles) -> str:
    """The defined name's text for the repeated columns and row."""
    parts = []
    if titles.column_count:
        parts.append(f"$A:${get_column_letter(titles.column_count)}")
    if titles.row is not None:
        parts.append(f"${titles.row + 1}:${titles.row + 1}")
    return ",".join(f"{quoted(sheet)}!{part}" for part in parts)
