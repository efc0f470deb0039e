"""Making workbooks as a user would, and reading them back with another library."""

import re
import zipfile
from pathlib import Path

import openpyxl
import xlsxwriter
from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple
from openxml_audit import OpenXmlValidator

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"

NODES = [
    ["Node", "Ground, m", "Demand, L/s", "Required head, m", "Fixed level, m"],
    ["R", 50, None, None, 90],
    ["A", 48, 10, 26],
    ["B", 47, 20, 26],
]
PIPES = [
    ["Pipe", "From", "To", "Length, m", "Bore, mm", "Material"],
    ["1", "R", "A", 400, 200, "steel"],
    ["2", "A", "B", 300, 150, "steel"],
    ["3", "R", "B", 800, 150, "plastic"],
]


def write_book(path, **sheets):
    """A workbook of the given sheets, with a small ring for `Nodes` and `Pipes` unless given."""
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in ({"Nodes": NODES, "Pipes": PIPES} | sheets).items():
            if rows is not None:
                sheet = book.add_worksheet(name)
                for at, row in enumerate(rows):
                    sheet.write_row(at, 0, row)
    return path


def with_column(rows, heading, *values):
    """A table with one more column."""
    cells = [heading, *values, *[None] * len(rows)]
    padded = [[*row, *[None] * (len(rows[0]) - len(row))] for row in rows]
    return [[*row, cell] for row, cell in zip(padded, cells, strict=False)]


def with_cell(rows, address, value):
    """A table with one cell changed."""
    row, column = coordinate_to_tuple(address)
    changed = [[*each, *[None] * (len(rows[0]) - len(each))] for each in rows]
    changed[row - 1][column - 1] = value
    return changed


def retype(path, sheet, **cells):
    """Change some cells of a saved workbook."""
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        book[sheet][address] = value
    book.save(path)


def cells_of(path, *, formulas=False):
    """Every value, by sheet and address."""
    return {
        sheet.title: {c.coordinate: c.value for row in sheet for c in row if c.value is not None}
        for sheet in openpyxl.load_workbook(path, data_only=not formulas)
    }


def column_of(path, sheet, heading):
    """The values under a heading."""
    rows = list(openpyxl.load_workbook(path, data_only=True)[sheet].values)
    top = next(at for at, row in enumerate(rows) if heading in row)
    return [row[rows[top].index(heading)] for row in rows[top + 1 :]]


def values_of(result, table, key, case=None):
    """One column of a JSON table, by ID."""
    return {r["id"]: r[key] for r in result["tables"][table] if case in (None, r["case"])}


def said(result, *severities):
    """The code and the place of each message, or of those of some severities."""
    return [
        (each["code"], "!".join(filter(None, (each["sheet"], each["cell"]))))
        for each in result["messages"]
        if not severities or each["severity"] in severities
    ]


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_parts(path, parts):
    """A zip. A part may be given as pieces, so that a huge one is never held whole."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            with archive.open(name, "w") as stream:
                stream.writelines([content] if isinstance(content, bytes) else content)
    return path


def assert_excel_would_open(path):
    """The schema, and three faults that its validator misses and Excel refuses."""
    # That one only says that Excel will store the texts in its own way.
    errors = OpenXmlValidator().validate(path).errors
    assert [str(error) for error in errors if error.id != "Excel_InlineStrCells"] == []
    parts = parts_of(path)
    style_count = len(etree.fromstring(parts["xl/styles.xml"]).find("{*}cellXfs"))
    for name in filter(re.compile(r"xl/worksheets/[^/]+\.xml").fullmatch, parts):
        cells = etree.fromstring(parts[name]).findall("{*}sheetData/{*}row/{*}c")
        order = [coordinate_to_tuple(cell.get("r")) for cell in cells]
        assert order == sorted(set(order))
        assert [row for row, _ in order] == [int(cell.getparent().get("r")) for cell in cells]
        assert max((int(cell.get("s", 0)) for cell in cells), default=0) < style_count
        numbers = [cell.findtext("{*}v") or "0" for cell in cells if cell.get("t", "n") == "n"]
        assert all(re.fullmatch(r"-?[\d.]+(e[+-]?\d+)?", each, re.IGNORECASE) for each in numbers)
