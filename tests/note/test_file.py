"""The Word file, and the command that writes it."""

import io
import re

import docx
import pytest
from openxml_audit import OpenXmlValidator
from PIL import Image
from typer.testing import CliRunner

import xlhydro
from tests.books import NODES, PIPES, ROOT, SAMPLES, parts_of, said, with_cell, write_book
from tests.note.reading import W, read_note
from xlhydro.cli import app
from xlhydro.exchange.word.tables import WordTable
from xlhydro.locale import Locale
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column

AWKWARD = ["<w:b/>&amp;", '"q" {0} $x^2$', "SEQ Table \\* MERGEFORMAT"]


def assert_word_would_open(path):
    assert [str(error) for error in OpenXmlValidator().validate(path).errors] == []
    body, styles = read_note(path).body, {style.style_id for style in docx.Document(path).styles}
    used = {each.get(f"{W}val") for each in body.iter(f"{W}pStyle", f"{W}rStyle", f"{W}tblStyle")}
    assert used <= styles
    names = [each.get(f"{W}name") for each in body.iter(f"{W}bookmarkStart")]
    assert len(names) == len(set(names))
    fields = " ".join(each.text for each in body.iter(f"{W}instrText"))
    assert set(re.findall(r"REF (\w+)", fields)) <= set(names)


@pytest.mark.parametrize(
    ("kind", "language", "chart_count"), [("storm", "uk", 1), ("network", "en", 2)]
)
def test_a_note_passes_the_audit_and_has_its_charts(kind, language, chart_count, tmp_path):
    xlhydro.note(ROOT / "templates" / language / f"{kind}.xlsx", path := tmp_path / "a.docx")
    assert_word_would_open(path)
    pictures = [content for name, content in parts_of(path).items() if name.endswith(".png")]
    assert len(pictures) == len(docx.Document(path).inline_shapes) == chart_count
    for content in pictures:
        assert len(Image.open(io.BytesIO(content)).getcolors(1 << 24)) > 100


def test_chapters_have_word_s_own_heading_styles(tmp_path):
    xlhydro.note(write_book(tmp_path / "a.xlsx"), tmp_path / "a.docx")
    paragraphs = docx.Document(tmp_path / "a.docx").paragraphs
    chapters = [each.text for each in paragraphs if each.style.name == "Heading 1"]
    assert chapters == [
        "Summary",
        "Input data",
        "Results: base",
        "Loops and their misclosures",
        "Methods and assumptions",
        "Checks",
        "What was not checked",
        "References",
    ]
    contents = [each.text.split("\t")[1] for each in paragraphs if each.style.name == "toc 1"]
    assert contents == chapters
    # A font or a size that is set on the text itself would not follow a changed style.
    assert not list(read_note(tmp_path / "a.docx").body.iter(f"{W}sz", f"{W}rFonts", f"{W}color"))


def test_a_user_s_text_stays_text(tmp_path):
    names = dict(zip("RAB", AWKWARD, strict=True))
    nodes, pipes = ([[names.get(cell, cell) for cell in row] for row in t] for t in (NODES, PIPES))
    pipes = with_cell(pipes, "A3", "</m:t>\x07}")
    project = [["Project", "A & B <i>"], ["Author", "\x0b" + "x" * 300], ["Designation", "{PAGE}"]]
    route = [["Node"], *([name] for name in AWKWARD)]
    book = write_book(tmp_path / "a.xlsx", Nodes=nodes, Pipes=pipes, Project=project, Route=route)
    xlhydro.note(book, path := tmp_path / "a.docx")
    assert_word_would_open(path)
    note = read_note(path)
    assert [row[0] for row in note.table("Input data. Nodes")[1:]] == AWKWARD
    assert "A & B <i>" in note.text
    assert {each.text.split()[0] for each in note.body.iter(f"{W}instrText")} <= {
        "SEQ",
        "REF",
        "PAGEREF",
    }


def test_the_language_may_differ_from_the_workbook_s(note_of):
    note = note_of(ROOT / "templates" / "en" / "storm.xlsx", lang="uk")
    assert (1, "Вихідні дані") in note.headings
    assert ["Метод", "tkachuk"] in note.table("Налаштування")
    assert note.result("Наповнення", "V")[2] == "м/с"


def test_a_note_has_no_first_pass_and_no_instructions(note_of):
    note = note_of(ROOT / "templates" / "en" / "sewer.xlsx")
    assert "Step 1" not in note.text
    assert "From manhole 3 to manhole 11." in note.texts["Sewer profile"]


def test_a_table_that_is_wider_than_a_landscape_page_is_cut_and_loses_no_column():
    numbers = [(Column(f"c{at}", number_format="0.000"), [1000.0 + at]) for at in range(50)]
    table = WordTable(ResultTable.of([(Column("id", "id"), ["first"]), *numbers]), Locale())
    pieces = list(table.pieces(is_landscape=True))
    assert table.needs_landscape
    assert len(pieces) == 3
    assert all(">first<" in piece for piece in pieces)
    assert re.findall(r">(10\d\d)\.000<", "".join(pieces)) == [str(1000 + at) for at in range(50)]
    assert max(int(re.search(r'tblW w:w="(\d+)', each)[1]) for each in pieces) < 262.5 / 25.4 * 1440


@pytest.mark.parametrize("name", ["faults-in-cells.xlsx", "fault-unbalanced.xlsx"])
def test_a_workbook_that_does_not_solve_gets_no_note_and_the_usual_messages(name, tmp_path):
    (path := tmp_path / "a.docx").write_text("the last note")
    result = xlhydro.note(SAMPLES / name, path)
    assert (result["solved"], result["written"]) == (False, None)
    assert said(result, "error")
    assert result["messages"] == xlhydro.solve(SAMPLES / name)["messages"]
    assert path.read_text() == "the last note"


def test_the_command_replaces_a_note_only_if_it_is_named(tmp_path):
    book, path = write_book(tmp_path / "ring.xlsx"), tmp_path / "ring-note.docx"
    before = book.read_bytes()
    assert CliRunner().invoke(app, ["note", str(book)]).exit_code == 0
    assert read_note(path).worked
    path.write_text("edited")
    refused = CliRunner().invoke(app, ["note", str(book)])
    assert (refused.exit_code, path.read_text()) == (1, "edited")
    assert "name it with -o" in refused.output
    assert (
        CliRunner().invoke(app, ["note", str(book), "-o", str(path), "--lang", "uk"]).exit_code == 0
    )
    assert (1, "Перевірки") in read_note(path).headings
    assert book.read_bytes() == before


def test_wrong_usage(tmp_path):
    book = write_book(tmp_path / "ring.xlsx")
    assert CliRunner().invoke(app, ["note", str(book), "-o", str(book)]).exit_code == 2
    with pytest.raises(xlhydro.HydroError):
        xlhydro.note(book, lang="xx")
    assert said(xlhydro.note(tmp_path / "none.xlsx")) == [("cannot_read", "")]
