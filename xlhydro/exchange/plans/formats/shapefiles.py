"""ESRI Shapefiles, read by pyshp."""

import codecs
import io
import logging
import re
import struct
import warnings
from pathlib import Path
from typing import Any

import shapefile
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.code_pages import decode, likely_encoding
from xlhydro.exchange.plans.features import (
    MOST_FEATURES,
    MOST_LINES,
    Geometry,
    Layer,
    PlanFile,
    check_count,
    read_bytes,
)
from xlhydro.exchange.plans.formats.geojson import as_shape
from xlhydro.exchange.plans.frames import read_crs
from xlhydro.sheets.messages import NOWHERE, Log

_READ_ERRORS = (shapefile.ShapefileException, struct.error, ValueError, LookupError, AssertionError)
# Byte 29 of a .dbf file names its code page. Programs write the Western ones without thought, so
# those are not trusted.
_CODE_PAGE_BYTE = 29
_CODE_PAGES = {0x26: "cp866", 0x65: "cp866", 0xC8: "cp1250", 0xC9: "cp1251", 0xCA: "cp1254"}
_TYPE_BYTE, _LINE_TYPES = 32, (shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM)
_HEADER_BYTES, _INDEX_ENTRY_BYTES = 100, 8


def read_shapefile(path: Path, _unit: str | None) -> PlanFile:
    """The file's one layer, with the attributes and the system of the files beside it."""
    log, layer = Log(), Layer(path.stem)
    shapes = read_bytes(path)
    index, table, system, code_page = (_beside(path, s) for s in (".shx", ".dbf", ".prj", ".cpg"))
    if system.strip():
        layer.crs = read_crs(decode(system, Log()))
    if not table:
        log.add("warning", "plan_no_dbf", NOWHERE, path=path.name)
    contents = {"shp": shapes, "shx": index, "dbf": table}
    streams = {key: io.BytesIO(content) for key, content in contents.items() if content}
    encoding = _encoding(table, code_page, log)
    # It would print remarks on the rings of polygons.
    logging.getLogger("shapefile").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            count = _count(shapes, index)
            check_count(count, MOST_LINES if shapes[_TYPE_BYTE] in _LINE_TYPES else MOST_FEATURES)
            reader = shapefile.Reader(**streams, encoding=encoding, encodingErrors="replace")
            _add_features(layer, reader, count, has_table=bool(table))
    except _READ_ERRORS as error:
        raise Fault("plan_damaged", form="Shapefile", reason=str(error)[:200]) from error
    return PlanFile.of(path, [layer], log)


def _count(shapes: bytes, index: bytes) -> int:
    """The number of shapes. The header has a mark, and the length in words of two bytes."""
    mark, words = struct.unpack(">i20xi", shapes[:28])
    if mark != 9994:
        raise ValueError("wrong header")
    if 2 * words > len(shapes):
        raise ValueError(f"{len(shapes)} of {2 * words} bytes")
    if index:
        return (len(index) - _HEADER_BYTES) // _INDEX_ENTRY_BYTES
    return len(shapefile.Reader(shp=io.BytesIO(shapes)))


def _add_features(layer: Layer, reader: Any, count: int, *, has_table: bool) -> None:
    if has_table and reader.numRecords != count:
        raise ValueError(f".shp: {count}, .dbf: {reader.numRecords}")
    for at in range(count):
        record = reader.record(at) if has_table else None
        is_deleted = has_table and record is None
        if not is_deleted:
            layer.add_feature(at, _shape(reader, at), {} if record is None else record.as_dict())


def _shape(reader: Any, at: int) -> Geometry:
    try:
        shape = reader.shape(at)
        if shape.shapeType in (shapefile.POINTZ, shapefile.MULTIPOINTZ, shapefile.POLYLINEZ):
            shape.points = [(*xy[:2], z) for xy, z in zip(shape.points, shape.z, strict=True)]
        return shapely.Point() if not shape.points else as_shape(shape.__geo_interface__)
    # It also raises for a line of no points, which real files have.
    except (*_READ_ERRORS, shapefile.GeoJSON_Error, shapefile.RingSamplingError):
        return None


def _beside(path: Path, suffix: str) -> bytes:
    """The content of the file of the same name with this suffix, or nothing."""
    names = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((read_bytes(name) for name in names if name.is_file()), b"")


def _encoding(table: bytes, code_page: bytes, log: Log) -> str:
    stated = code_page.decode("ascii", errors="ignore").strip()
    if number := re.fullmatch(r"(?i)(?:ANSI|OEM)?\s*(8859)?-?(\d+)", stated):
        stated = f"iso8859-{number[2]}" if number[1] else f"cp{number[2]}"
    try:
        b"a".decode(stated)
        return codecs.lookup(stated).name
    except (LookupError, ValueError):
        pass
    if len(table) > _CODE_PAGE_BYTE and table[_CODE_PAGE_BYTE] in _CODE_PAGES:
        return _CODE_PAGES[table[_CODE_PAGE_BYTE]]
    # The header is binary, apart from the names of the fields.
    start = int.from_bytes(table[8:10], "little")
    names = (table[at : at + 11].partition(b"\0")[0] for at in range(32, start - 32, 32))
    # UTF-8 that was cut at the end of a field is still UTF-8.
    text = re.sub(
        rb"(?<=[\xd0\xd1][\x80-\xbf])[\xd0\xd1](?![\x80-\xbf])",
        b"",
        b" ".join([*names, table[start:]]),
    )
    return likely_encoding(text, log).removesuffix("-sig")
