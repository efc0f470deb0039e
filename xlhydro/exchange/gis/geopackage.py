"""GeoPackage 1.3 (OGC 12-128r17): an SQLite database with a table for each layer."""

import contextlib
import sqlite3
import struct
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.gis.layers import ResultLayer
from xlhydro.exchange.plans.frames import DEGREES, read_crs

if TYPE_CHECKING:
    from pyproj import CRS

# SQLite allows a table 2,000 columns, and two are the feature's number and its geometry.
_MOST_ATTRIBUTES = 1998
# The numbers of the systems in the file: unknown and flat, and one that has no EPSG code.
_UNKNOWN_SYSTEM, _OWN_SYSTEM = -1, 100_000
# The flags of a geometry's header: little-endian, with no envelope (clause 2.1.3).
_FLAGS = 1
_TYPES = {"text": "TEXT", "real": "REAL", "integer": "INTEGER"}
# The tables and the two rows that the standard requires (annex C, and requirement 11).
_REQUIRED = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10300;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL PRIMARY KEY,
    organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL,
    definition TEXT NOT NULL,
    description TEXT
);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY,
    data_type TEXT NOT NULL,
    identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE,
    min_y DOUBLE,
    max_x DOUBLE,
    max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id)
);
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
    column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
    z TINYINT NOT NULL,
    m TINYINT NOT NULL,
    PRIMARY KEY (table_name, column_name)
);
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
"""


def write_geopackage(layers: Sequence[ResultLayer], crs: "CRS | None") -> bytes:
    """The file's content. A layer with too many attributes raises `Fault`."""
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_REQUIRED)
        # Every GeoPackage lists WGS 84, used or not.
        _add_system(database, read_crs(DEGREES))
        system = _add_system(database, crs) if crs else _UNKNOWN_SYSTEM
        for layer in layers:
            _add_features(database, layer, system)
            _list_layer(database, layer, system)
        database.commit()
        return database.serialize()


def _add_system(database: sqlite3.Connection, crs: "CRS") -> int:
    """List a coordinate system, and return its number in the file."""
    import pyproj

    code = crs.to_epsg(min_confidence=100)
    number = code or _OWN_SYSTEM
    try:
        definition = crs.to_wkt("WKT1_GDAL")
    except pyproj.exceptions.CRSError:
        # The standard asks for the first form of WKT, which cannot describe every system.
        definition = crs.to_wkt()
    row = crs.name, number, "EPSG" if code else "NONE", number, definition
    database.execute("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", row)
    return number


def _add_features(database: sqlite3.Connection, layer: ResultLayer, system: int) -> None:
    if len(layer.attributes) > _MOST_ATTRIBUTES:
        raise Fault("gis_too_many_cases", count=len(layer.attributes), limit=_MOST_ATTRIBUTES)
    columns = ["fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", f"geom {layer.geometry.upper()}"]
    for key, attribute in layer.attributes.items():
        quoted = key.replace('"', '""')
        columns.append(f'"{quoted}" {_TYPES[attribute.kind]}')
    database.execute(f"CREATE TABLE {layer.name} ({', '.join(columns)})")

    header = struct.pack("<2sBBi", b"GP", 0, _FLAGS, system)
    make = shapely.Point if layer.geometry == "Point" else shapely.LineString
    shapes = shapely.to_wkb([shape and make(shape) for shape in layer.shapes])
    blobs = (shape and header + shape for shape in shapes)
    rows = zip(blobs, *(attribute.values for attribute in layer.attributes.values()), strict=True)
    marks = ", ?" * len(layer.attributes)
    database.executemany(f"INSERT INTO {layer.name} VALUES (NULL, ?{marks})", rows)


def _list_layer(database: sqlite3.Connection, layer: ResultLayer, system: int) -> None:
    points = np.array([point for shape in layer.shapes for point in shape or ()])
    extent = [*points.min(axis=0), *points.max(axis=0)] if len(points) else [None] * 4
    database.execute(
        "INSERT INTO gpkg_contents "
        "(table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id) "
        "VALUES (?, 'features', ?, ?, ?, ?, ?, ?)",
        (layer.name, layer.name, *extent, system),
    )
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
        (layer.name, layer.geometry.upper(), system),
    )
