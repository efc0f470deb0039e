"""The job of a village: 900 persons on one borehole, typed into the blank template of a town."""

import csv

from openpyxl.utils import coordinate_to_tuple, get_column_letter

from tests.books import ROOT, cells_of
from xlhydro.hosts.file import new_file
from xlhydro.hosts.file.workbook import Workbook
from xlhydro.locale import Locale
from xlhydro.sheets.build.template import HEADER_ROW
from xlhydro.sheets.edits import SheetEdit
from xlhydro.workbooks.town import schema

NAMED = {
    "town": {
        "settlement": "village",
        "category": 3,
        "feed": "T",
        "tower": "T",
        "main_length": 120,
        "source": "boreholes",
        "borehole_ground": 110,
        "pumping_level": 72,
        "pump_level": 62,
        "frost_depth": 1.1,
        "season": 120,
    },
    "choices": {"network_material": "plastic"},
}

# The first pump is the job's. The other two are made up: one too weak, and one too strong.
PUMPS = {
    "16-75": ((0, 92), (4.44, 75), (6, 58)),
    "10-50": ((0, 64), (2.78, 50), (4, 36)),
    "25-100": ((0, 122), (6.94, 100), (9, 80)),
}


def _sample(name, keys, ids):
    lines = (ROOT / "tests" / "samples" / f"village-{name}.csv").read_text("utf-8").splitlines()
    return [
        {key: text if key in ids else float(text) for key, text in zip(keys, row, strict=True)}
        for row in csv.reader(lines[1:])
    ]


def records():
    """The rows of each table, by column key."""
    return {
        "zones": [{"id": "1", "population": 900, "storeys": 2, "amenity": "gas_heaters"}],
        "irrigation": [{"use": "per_person", "zone": "1"}],
        "nodes": _sample("nodes", ("id", "ground", "x", "y"), ids={"id"}),
        "pipes": _sample("pipes", ("from", "to", "length"), ids={"from", "to"}),
        "pump_candidates": [
            {"pump": name, "flow": flow, "head": head}
            for name, points in PUMPS.items()
            for flow, head in points
        ],
    }


def entries(blank, locale):
    """What the user types into the `blank` template: the sheet, the cell and the value."""
    cells = cells_of(blank)
    for table, values in NAMED.items():
        sheet = locale.name("sheet", table)
        rows = {text: at[1:] for at, text in cells[sheet].items() if at[0] == "A"}
        for key, value in values.items():
            column = schema.COLUMNS[table][key]
            yield sheet, f"B{rows[column.header(locale)]}", column.show(value, locale)
    for table, rows in records().items():
        sheet = locale.name("sheet", table)
        letters = (get_column_letter(at) for at in range(1, 40))
        headings = {cells[sheet].get(f"{letter}{HEADER_ROW + 1}"): letter for letter in letters}
        for row, record in enumerate(rows, start=HEADER_ROW + 2):
            for key, value in record.items():
                column = schema.COLUMNS[table][key]
                yield sheet, f"{headings[column.header(locale)]}{row}", column.show(value, locale)


def build(path, locale=None):
    """Write the filled-in workbook, not yet solved, and return its path."""
    locale = locale or Locale()
    new_file("town", path, locale, is_blank=True)
    edits = {}
    for sheet, cell, value in entries(path, locale):
        row, column = coordinate_to_tuple(cell)
        edits.setdefault(sheet, SheetEdit(sheet)).put(row - 1, column - 1, value)
    path.write_bytes(Workbook(path.read_bytes()).edited(list(edits.values())))
    return path
