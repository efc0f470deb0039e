"""The button Note in real Calc, and its file in real Writer."""

import contextlib
import re
import shutil
import subprocess
import zipfile

import pypdfium2
import pytest
from lxml import etree

import xlhydro
from tests.books import ROOT, write_book
from tests.components import require
from tests.hosts.calc.documents import cell, cells_in
from tests.hosts.calc.office import until
from tests.hosts.calc.screen import (
    outcome_shown,
    press_and_name_file,
)
from tests.hosts.calc.test_system import press_with_file
from tests.note.reading import M, read_note

TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def test_note_takes_unsaved_cells_and_changes_none(office, tmp_path):
    document = office.open(write_book(tmp_path / "ring.xlsx"))
    cell(document, "Nodes!E2").Value = 95
    before = cells_in(document)
    press_with_file(office, document, "note", tmp_path / "записка.docx")
    assert "Solved" in outcome_shown(office, document)
    assert read_note(tmp_path / "записка.docx").table("Input data. Nodes")[1][-1] == "95.00"
    assert cells_in(document) == before


def test_note_asks_for_a_file(office, tmp_path):
    document = office.open(write_book(tmp_path / "ring.xlsx"))
    press_and_name_file(office, document, "Note", tmp_path / "chosen")
    until((tmp_path / "chosen.docx").exists)
    assert read_note(tmp_path / "chosen.docx").worked


@pytest.mark.usefixtures("needs_calc")
def test_writer_opens_a_note_with_its_headings_equations_chart_and_contents(tmp_path):
    require([name for name in ("lowriter", "lomath") if not shutil.which(name)])
    xlhydro.note(ROOT / "templates" / "uk" / "storm.xlsx", path := tmp_path / "note.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "odt", "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)

    note = read_note(path)
    with zipfile.ZipFile(tmp_path / "note.odt") as file:
        content, names = etree.fromstring(file.read("content.xml")), file.namelist()
        formulas = [file.read(n).decode() for n in names if n.endswith("/content.xml")]
    headings = [
        (int(h.get(f"{TEXT}outline-level")), "".join(h.itertext()))
        for h in content.iter(f"{TEXT}h")
    ]
    assert headings == note.headings
    assert len(formulas) == len(list(note.body.iter(f"{M}oMath"))) > 20
    # Math marks what it cannot parse.
    assert [each for each in formulas if "merror" in each or "¿" in each] == []
    assert sum(name.startswith("Pictures/") for name in names) == 1

    # Writer fills in the contents only when it lays out the pages.
    command[command.index("odt")] = "pdf"
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    with contextlib.closing(pypdfium2.PdfDocument(tmp_path / "note.pdf")) as pdf:
        pages = [page.get_textpage().get_text_range().replace("\r", "") for page in pdf]
    entries = re.findall(r"(?m)^ *(\d+) +(.+?) *\.{3,} *(\d+)$", pages[1])
    assert [title for _, title, _ in entries] == [text for level, text in headings if level == 1]
    for number, title, page in entries:
        assert f" {number} {title} " in " ".join(["", *pages[int(page) - 1].split(), ""])
