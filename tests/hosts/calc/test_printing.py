"""The printed set, measured in the PDF that Calc makes."""

import contextlib
import math
from typing import NamedTuple

import pypdfium2
import pytest

import xlhydro
from tests.books import cells_of, write_book
from tests.hosts.calc.documents import cell
from tests.network.made_up import street_sheets
from xlhydro.hosts.file.opening import open_workbook
from xlhydro.locale import Locale
from xlhydro.workbooks.registry import KINDS
from xlhydro.workbooks.sewers.route import PROFILE_CHART

LEAST_SIZE = 7  # points
A3_WIDTH = 1191


class PrintedPage(NamedTuple):
    text: str
    least_size: float
    width: int


def printed(office, document, path):
    document.storeToURL(path.as_uri(), office.properties(FilterName="calc_pdf_Export"))
    with contextlib.closing(pypdfium2.PdfDocument(path)) as pdf:
        return list(map(measured, pdf))


def measured(page):
    texts = page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])
    sizes = [each.get_font_size() * math.hypot(*each.get_matrix().get()[:2]) for each in texts]
    text = squeezed(page.get_textpage().get_text_bounded())
    return PrintedPage(text, min(sizes), round(page.get_width()))


def squeezed(text):
    """Spaces and line breaks of a PDF's text are guessed from the letters' places."""
    return "".join(text.split())


def has_text(pages, text):
    return any(squeezed(text) in page.text for page in pages)


def assert_readable(pages):
    worst = min(pages, key=lambda page: page.least_size)
    assert worst.least_size >= LEAST_SIZE, worst.text[:200]


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_template_prints_readably_and_without_instructions(office, tmp_path, kind, language):
    xlhydro.new(kind, path := tmp_path / "book.xlsx", lang=language)
    pages, locale = printed(office, office.open(path), tmp_path / "set.pdf"), Locale(language)
    assert_readable(pages)
    assert not has_text(pages, locale.text("text", "how_to_use"))
    # No footer names these sheets. The catalogue is empty.
    for name in (locale.name("sheet", key) for key in ("contents", "lists", "catalogue")):
        footers = [f"{name} {at} / {len(pages)}" for at in range(1, len(pages) + 1)]
        assert not any(map(has_text, ([page] for page in pages), footers))
    assert has_text(pages, f"{locale.name('sheet', 'project')} 1 /") or kind == "town"
    if KINDS[kind].has_solve:
        assert has_text(pages, locale.text("text", "report_title"))
        assert has_text(pages, locale.text("text", "state_current"))
        assert not has_text(pages, locale.text("help", "unit_system")[:40])
        book = open_workbook(path).book
        sheets = map(book.sheet, book.sheet_names)
        hints = [each.cell(1, 0) for each in sheets if any(a.holds(1, 0) for a in each.merged)]
        assert len(hints) > 4
        assert not [hint for hint in hints if has_text(pages, hint[:40])]


def test_every_page_of_long_tables_has_their_header(office, tmp_path):
    document = office.open(write_book(tmp_path / "book.xlsx", **street_sheets(150)))
    office.dispatch(document, "org.xlhydro:solve")
    for name in document.Sheets.ElementNames:
        if name in ("Nodes", "Pipes", "Loops", "Report"):
            document.Sheets.getByName(name).IsVisible = False
    pages = printed(office, document, tmp_path / "set.pdf")
    assert len(pages) >= 8
    assert_readable(pages)
    assert all(has_text([page], "Ground, m") or has_text([page], "Length, m") for page in pages)


def test_calc_sets_up_the_sheets_that_it_fills(office, tmp_path):
    """A blank template has no print areas, and its reserved sheets are not printed."""
    xlhydro.new("sewer", blank := tmp_path / "blank.xlsx", blank=True)
    xlhydro.new("sewer", example := tmp_path / "example.xlsx")
    document = office.open(blank)
    source, heads = cells_of(example), cells_of(blank)
    for name, count in (("Manholes", "ABCDE"), ("Sewers", "ABCDEFGHIJ")):
        for place, value in source[name].items():
            column, row = place[0], place[1:]
            is_typed = column in count and row.isdigit() and int(row) > 5
            if is_typed and heads[name][f"{column}5"] == source[name][f"{column}5"]:
                kind = "String" if isinstance(value, str) else "Value"
                setattr(cell(document, f"{name}!{place}"), kind, value)
    office.dispatch(document, "org.xlhydro:solve")
    assert cell(document, "Sewers!A3").String.startswith("Solved")
    assert "Sewer profile" in [cell(document, f"Contents!B{row}").String for row in range(6, 16)]
    for saved in (None, "saved.xlsx", "saved.ods"):
        shown = office.open(office.save(document, tmp_path / saved)) if saved else document
        pages = printed(office, shown, tmp_path / "set.pdf")
        assert_readable(pages)
        assert has_text(pages, f"Report {len(pages)} / {len(pages)}")
        assert any(page.width == A3_WIDTH and has_text([page], "Step 6") for page in pages)
        assert has_text(pages, Locale().text("text", PROFILE_CHART.charts[0].title))
        assert not has_text(pages, Locale().text("hint", "sewer_sanitary")[:40])


def test_calc_keeps_the_users_paper_and_follows_a_new_row(office, tmp_path):
    xlhydro.new("network", path := tmp_path / "book.xlsx")
    document = office.open(path)
    styles = document.StyleFamilies.getByName("PageStyles")
    report, prices = map(document.Sheets.getByName, ("Report", "Prices"))
    styles.getByName(report.PageStyle).PageScale = 50
    (area,) = prices.getPrintAreas()
    row = area.EndRow + 2
    cell(document, f"Prices!A{row}").String = "steel"
    # An error makes the report short enough for one page.
    cell(document, "Pipes!B6").String = "nowhere"
    office.dispatch(document, "org.xlhydro:solve")
    assert styles.getByName(report.PageStyle).PageScale == 50
    assert [each.EndRow for each in prices.getPrintAreas()] == [row - 1]
