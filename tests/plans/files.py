"""Writing small plans, and reading the workbooks that are made from them."""

import json
import sqlite3
import struct
from dataclasses import dataclass
from pathlib import Path

import ezdxf
import openpyxl
import shapely

import xlhydro
from xlhydro.sheets.build.template import HEADER_ROW


@dataclass
class Converted:
    path: Path
    result: dict

    def __post_init__(self):
        assert self.result["written"], self.result["messages"]
        self.book = openpyxl.load_workbook(self.path)

    def rows(self, name):
        header, *rows = list(self.book[name].values)[0 if name == "Columns" else HEADER_ROW :]
        return [dict(zip(header, row, strict=True)) for row in rows if any(row)]

    @property
    def nodes(self):
        name, key = ("Nodes", "Node") if "Nodes" in self.book else ("Manholes", "Manhole")
        return {row[key]: row for row in self.rows(name)}

    @property
    def pipes(self):
        return self.rows("Pipes" if "Pipes" in self.book else "Sewers")

    @property
    def lengths(self):
        return [row["Length, m"] for row in self.pipes]

    @property
    def ends(self):
        return [(row["From"], row["To"]) for row in self.pipes]

    @property
    def places(self):
        return {name: (row["X"], row["Y"]) for name, row in self.nodes.items()}

    @property
    def warnings(self):
        return [each["code"] for each in self.result["messages"] if each["severity"] == "warning"]

    def column(self, heading):
        return {name: row[heading] for name, row in self.nodes.items()}

    def text(self, code):
        return " ".join(each["text"] for each in self.result["messages"] if each["code"] == code)

    def type_in(self, sheet, heading, value, only=None):
        """Fill a column, or its cell in the row whose first cell is `only`."""
        header, *rows = list(self.book[sheet].rows)[HEADER_ROW:]
        at = [cell.value for cell in header].index(heading)
        for row in rows:
            if row[0].value is not None and only in (None, row[0].value):
                row[at].value = value

    def solve(self):
        self.book.save(self.path)
        return xlhydro.solve(self.path)


def convert(plan, **options):
    output = plan.with_name(f"{len(list(plan.parent.iterdir()))}.xlsx")
    return Converted(output, xlhydro.convert(plan, output, **options))


def refusal(plan, **options):
    """The code and the text of the one error. Nothing may be written."""
    result = xlhydro.convert(plan, output := plan.with_name("refused.xlsx"), **options)
    (message,) = result["messages"]
    assert (result["written"], output.exists(), message["severity"]) == (None, False, "error")
    return message["code"], message["text"]


def new_drawing(version="R2010", units=6):
    document = ezdxf.new(version, units=units)
    return document, document.modelspace()


def saved(document, folder, name="plan.dxf"):
    document.saveas(folder / name)
    return folder / name


def drawing_of(folder, *lines, texts=(), units=6):
    document, space = new_drawing(units=units)
    for points in lines:
        space.add_lwpolyline(points)
    for text, place in texts:
        space.add_text(text, height=1).set_placement(place)
    return saved(document, folder)


def write_geojson(path, *features, crs=None):
    """Each feature is its WKT, or its WKT and its attributes."""
    pairs = (each if isinstance(each, tuple) else (each, {}) for each in features)
    listed = [
        {
            "type": "Feature",
            "geometry": wkt and shapely.from_wkt(wkt).__geo_interface__,
            "properties": values,
        }
        for wkt, values in pairs
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed} | named))
    return path


def write_geopackage(path, epsg, **layers):
    """Each layer is its type and a list of WKB with a name, as OGC 12-128 lays them out."""
    database = sqlite3.connect(path)
    database.executescript(
        "CREATE TABLE gpkg_spatial_ref_sys"
        "(srs_name, srs_id, organization, organization_coordsys_id, definition);"
        "CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);"
    )
    database.execute("INSERT INTO gpkg_spatial_ref_sys VALUES ('', 7, 'EPSG', ?, '')", [epsg])
    header = b"GP\0\3" + struct.pack("<i4d", 7, 0, 0, 0, 0)
    for name, (kind, rows) in layers.items():
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'g', ?, 7)", [name, kind])
        database.execute(f'CREATE TABLE "{name}" (fid INTEGER PRIMARY KEY, g BLOB, name TEXT)')
        values = [(wkb and header + wkb, label) for wkb, label in rows]
        database.executemany(f'INSERT INTO "{name}" (g, name) VALUES (?, ?)', values)
    database.commit()
    database.close()
    return path


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path
