"""GeoPackage (OGC 12-128), which is an SQLite database."""

import contextlib
import functools
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from xlhydro.errors import Fault
from xlhydro.exchange.plans.features import (
    MOST_FEATURES,
    MOST_LINES,
    Geometry,
    Layer,
    PlanFile,
    check_count,
    kinds_in,
)
from xlhydro.exchange.plans.formats.curves import shape_from_wkb
from xlhydro.exchange.plans.frames import read_crs

if TYPE_CHECKING:
    from pyproj import CRS

_KINDS = {
    **dict.fromkeys(("POINT", "MULTIPOINT"), "points"),
    **dict.fromkeys(("LINESTRING", "MULTILINESTRING", "CURVE", "MULTICURVE"), "lines"),
    **dict.fromkeys(("CIRCULARSTRING", "COMPOUNDCURVE"), "lines"),
    **dict.fromkeys(("POLYGON", "MULTIPOLYGON", "CURVEPOLYGON", "MULTISURFACE"), "areas"),
}
# A geometry's header is 8 bytes and an envelope, whose size its flags give (clause 2.1.3).
_HEADER_BYTES, _ENVELOPE_BYTES = 8, {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}


def read_geopackage(path: Path, _unit: str | None) -> PlanFile:
    """The file's tables of features."""
    with _opened(path) as database:
        query = "SELECT table_name, geometry_type_name FROM gpkg_geometry_columns ORDER BY 1"
        types = {str(name): str(kind).upper() for name, kind in database.execute(query)}
    read = functools.cache(functools.partial(_read_layer, path))
    kinds = {
        name: {_KINDS[kind]} if kind in _KINDS else kinds_in(read(name))
        for name, kind in types.items()
    }
    return PlanFile(path, kinds, read)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    address = path.resolve().as_uri()
    # SQLite takes the server of a Windows share only as a part of the path.
    if not address.startswith("file:///"):
        address = address.replace("file://", "file:////", 1)
    try:
        with contextlib.closing(sqlite3.connect(f"{address}?mode=ro", uri=True)) as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            yield database
    except sqlite3.Error as error:
        raise Fault("plan_damaged", path=str(path), form="GeoPackage", reason=str(error)) from error


def _read_layer(path: Path, name: str) -> Layer:
    table = '"' + name.replace('"', '""') + '"'
    with _opened(path) as database:
        query = (
            "SELECT column_name, geometry_type_name, srs_id "
            "FROM gpkg_geometry_columns WHERE table_name = ?"
        )
        geometry, kind, system = database.execute(query, [name]).fetchone()
        layer = Layer(name, _crs(database, system))
        limit = MOST_LINES if _KINDS.get(str(kind).upper()) == "lines" else MOST_FEATURES
        check_count(database.execute(f"SELECT count(*) FROM {table}").fetchone()[0], limit)
        keys = [row[1] for row in database.execute(f"PRAGMA table_info({table})") if row[5]]
        rows = database.execute(f"SELECT * FROM {table}")
        names = [column[0] for column in rows.description]
        geometry = next((each for each in names if each.lower() == str(geometry).lower()), None)
        for number, row in enumerate(rows, start=1):
            values = dict(zip(names, row, strict=True))
            shape = _shape(values.pop(geometry, None))
            layer.add_feature(values[keys[0]] if keys else number, shape, values)
    return layer


def _crs(database: sqlite3.Connection, system: int) -> "CRS | None":
    query = (
        "SELECT organization, organization_coordsys_id, definition, srs_name "
        "FROM gpkg_spatial_ref_sys WHERE srs_id = ?"
    )
    row = database.execute(query, [system]).fetchone()
    # The systems -1 and 0 stand for none, and GDAL has an "Undefined SRS" of its own.
    if row is None or system in (-1, 0) or str(row[3]).startswith("Undefined"):
        return None
    with contextlib.suppress(Fault):
        return read_crs(f"{row[0]}:{row[1]}")
    return None if row[2] == "undefined" else read_crs(str(row[2]))


def _shape(blob: object) -> Geometry:
    if not isinstance(blob, bytes) or len(blob) < _HEADER_BYTES or not blob.startswith(b"GP"):
        return None
    envelope = _ENVELOPE_BYTES.get(blob[3] >> 1 & 7)
    return None if envelope is None else shape_from_wkb(blob[_HEADER_BYTES + envelope :])
