"""Files that are made to exhaust a reader, and ordinary ones that only look so."""

import itertools
import json
import os
import struct
import subprocess
import sys

import pytest

import xlhydro
from tests.books import PIPES, parts_of, said, with_cell, write_book, write_parts
from xlhydro.hosts.file import limits, run_on_file

SHEET, TEXTS = "xl/worksheets/sheet2.xml", "xl/sharedStrings.xml"
MEMORY_CAP = 900 * 2**20
LAUGHS = b'<!DOCTYPE r [<!ENTITY e0 "ha">%b]>' % b"".join(
    b'<!ENTITY e%d "%b">' % (level + 1, b"&e%d;" % level * 10) for level in range(9)
)
MERGE = b'<mergeCell ref="G1:XFD1000"/>'
SPANNING_ROW = b'<t:table-row><t:table-cell t:number-columns-spanned="9000"/></t:table-row>'
DOCUMENT = (
    '<o:document-content xmlns:o="{0}office:1.0" xmlns:t="{0}table:1.0"><o:body><o:spreadsheet>'
    '<t:table t:name="Nodes">%b</t:table></o:spreadsheet></o:body></o:document-content>'
).format("urn:oasis:names:tc:opendocument:xmlns:")


def solve_under_cap(path):
    pytest.importorskip("resource")
    program = (
        f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP},) * 2);"
        "import json, sys, xlhydro; print(json.dumps(xlhydro.solve(*sys.argv[1:])))"
    )
    command = [sys.executable, "-c", program, path, path.with_name("solved.xlsx")]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, env=environment, timeout=120))


def stuffed(part, before, pieces):
    """A workbook with more XML put before a mark in one part."""

    def make(folder):
        parts = parts_of(path := write_book(folder / "book.xlsx"))
        head, mark, tail = parts[part].partition(before)
        return write_parts(path, parts | {part: itertools.chain([head], pieces(), [mark, tail])})

    return make


def numbered(form, count, first=10):
    starts = range(first, first + count, 1000)
    return lambda: (b"".join(form % n for n in range(at, at + 1000)) for at in starts)


def stating_2_gigabytes(folder):
    content = bytearray((path := write_book(folder / "book.xlsx")).read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 2**31)
    path.write_bytes(content)
    return path


def with_empty_parts(folder):
    parts = parts_of(path := write_book(folder / "book.xlsx"))
    return write_parts(path, parts | dict.fromkeys(map(str, range(limits.MOST_PARTS)), b""))


def open_document(rows, prologue=b""):
    parts = {"META-INF/manifest.xml": b"<m/>", "content.xml": prologue + DOCUMENT.encode() % rows}
    return lambda folder: write_parts(folder / "book.ods", parts)


BOMBS = {
    "stated size": (stating_2_gigabytes, "too_large_unpacked"),
    "spaces": (stuffed(SHEET, b"</sheetData>", lambda: [b" " * 2**20] * 100), "too_large_part"),
    "one long row": (
        stuffed(SHEET, b"</row>", numbered(b'<c s="%d"/>', 3_000_000)),
        "too_large_part",
    ),
    "formats": (
        stuffed("xl/styles.xml", b"</cellXfs>", lambda: [b"<xf/>" * 3_000_000]),
        "too_large_part",
    ),
    "rows": (
        stuffed(SHEET, b"</sheetData>", numbered(b'<row r="%d"><c><v>1</v></c></row>', 700_000)),
        "too_many_sheet_rows",
    ),
    "parts": (with_empty_parts, "too_many_parts"),
    "merged ranges": (
        stuffed(SHEET, b"<pageMargins", lambda: [b"<mergeCells>", MERGE * 9, b"</mergeCells>"]),
        "too_many_merged_cells",
    ),
    "merged ranges in a document": (open_document(SPANNING_ROW * 10_000), "too_many_cells"),
    "entities": (stuffed(TEXTS, b"<sst", lambda: [LAUGHS]), "damaged_file"),
    "repeats": (
        open_document(
            b'<t:table-row t:number-rows-repeated="1000000"><t:table-cell o:value-type="float"'
            b' o:value="1" t:number-columns-repeated="16000"/></t:table-row>'
        ),
        "too_many_cells",
    ),
    "entities in a document": (open_document(b"<t:table-row/>", LAUGHS), "damaged_file"),
}


@pytest.mark.parametrize("bomb", BOMBS)
def test_a_bomb_is_refused_under_a_memory_cap(bomb, tmp_path):
    make, code = BOMBS[bomb]
    assert said(solve_under_cap(make(tmp_path))) == [(code, "")]


def test_an_entity_cannot_bring_in_another_file(tmp_path):
    (secret := tmp_path / "secret.txt").write_text("hidden")
    entity = b'<!DOCTYPE sst [<!ENTITY e SYSTEM "%b">]><sst' % secret.as_uri().encode()
    parts = parts_of(path := write_book(tmp_path / "book.xlsx"))
    parts[TEXTS] = parts[TEXTS].replace(b"<sst", entity).replace(b">steel<", b">&e;<")
    assert said(xlhydro.solve(write_parts(path, parts))) == [("damaged_file", "")]


def test_a_sheet_formatted_to_its_last_row_is_ordinary(tmp_path):
    row = b'<row r="%d" ht="20" customHeight="1"><c s="1"/><c s="1"/><c s="1"/></row>'
    path = stuffed(SHEET, b"</sheetData>", numbered(row, 1_048_000, first=577))(tmp_path)
    result = solve_under_cap(path)
    assert result["tables"] == xlhydro.solve(write_book(tmp_path / "plain.xlsx"))["tables"]
    assert parts_of(tmp_path / "solved.xlsx")[SHEET].count(b' ht="20" ') == 1_048_000


def test_a_formula_over_the_whole_sheet_is_ordinary(tmp_path):
    row = b'<row r="9"><c r="Z9"><f t="array" ref="Z9:XFD1048576">G2</f><v>1</v></c></row>'
    assert solve_under_cap(stuffed(SHEET, b"</sheetData>", lambda: [row])(tmp_path))["solved"]


def test_the_longest_texts_in_a_header_and_a_number_are_got_through(tmp_path):
    texts = [f"x{sign * 32_000}y" for sign in ':(, %"']
    header = [*PIPES[0], *texts], [None, None, None, "m", "mm", None, *texts]
    rows = with_cell(PIPES, "D2", "1" * 32_000 + "x")[1:]
    result = solve_under_cap(write_book(tmp_path / "book.xlsx", Pipes=[*header, *rows]))
    assert said(result) == [("not_a_number", "Pipes!D3")]


def test_the_cells_of_all_sheets_count_together(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 30)
    assert said(xlhydro.solve(write_book(tmp_path / "book.xlsx"))) == [("too_many_cells", "")]


@pytest.mark.parametrize(
    ("setting", "value", "code"),
    [
        ("Time step", 0.001, "too_many_steps"),
        ("Report step", 0.15, "too_many_reports"),
        ("Duration", 1e9, "too_large"),
    ],
)
def test_a_simulation_past_the_limits_is_refused_before_it_begins(tmp_path, setting, value, code):
    settings = [
        ("Setting", "Value"),
        *({setting: 0, "Duration": 90_000} | {setting: value}).items(),
    ]
    outcome = run_on_file(
        "simulate", write_book(tmp_path / "book.xlsx", Settings=settings), None
    ).outcome
    assert said(outcome.as_json()) == [(code, "Settings!B2")]
