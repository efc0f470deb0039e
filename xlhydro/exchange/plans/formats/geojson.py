"""GeoJSON (RFC 7946), and its older form that names a coordinate system."""

import json
from pathlib import Path
from typing import Any

import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.code_pages import decode
from xlhydro.exchange.plans.features import (
    MOST_LINES,
    Geometry,
    Layer,
    PlanFile,
    check_count,
    read_bytes,
)
from xlhydro.exchange.plans.frames import DEGREES, looks_like_degrees, read_crs
from xlhydro.sheets.messages import Log

_SHAPE_ERRORS = (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError)


def read_geojson(path: Path, _unit: str | None) -> PlanFile:
    """The file's one layer."""
    log = Log()
    content = read_bytes(path)
    check_count(content.count(b'LineString"'), MOST_LINES)
    try:
        root = json.loads(decode(content, log))
    except (ValueError, RecursionError) as error:
        raise Fault("plan_damaged", form="GeoJSON", reason=str(error)) from error
    records = _records(root)
    check_count(len(records))
    layer = Layer(root["name"] if isinstance(root.get("name"), str) else path.stem)
    for number, record in enumerate(records, start=1):
        members = record if isinstance(record, dict) else {}
        properties = members.get("properties")
        attributes = dict(properties) if isinstance(properties, dict) else {}
        if "id" in members:
            attributes.setdefault("id", members["id"])
        layer.add_feature(number, as_shape(members.get("geometry")), attributes)
    if root.get("crs"):
        layer.crs = read_crs(_crs_name(root["crs"]))
    # Many programs write metres here, against the standard.
    elif looks_like_degrees([*layer.lines, *layer.points, *layer.areas]):
        layer.crs = read_crs(DEGREES)
    return PlanFile.of(path, [layer], log)


def as_shape(geometry: Any) -> Geometry:
    """A GeoJSON geometry as Shapely's, or None if it is faulty."""
    try:
        return shapely.geometry.shape({**geometry, **_without_measures(geometry)})
    except (*_SHAPE_ERRORS, OverflowError, RecursionError):
        return None


def _without_measures(geometry: Any) -> dict[str, Any]:
    """The coordinates without a fourth number, and without a third that only some points have."""

    def cut(nested: Any) -> Any:
        if not nested or not isinstance(nested[0], list | tuple):
            return nested[:3]
        if nested[0] and not isinstance(nested[0][0], list | tuple):
            count = min(3, *map(len, nested))
            return [point[:count] for point in nested]
        return [cut(part) for part in nested if part]

    return {"coordinates": cut(geometry["coordinates"])} if "coordinates" in geometry else {}


def _records(root: Any) -> list[Any]:
    if isinstance(root, dict) and isinstance(root.get("features"), list):
        return list(root["features"])
    if isinstance(root, dict) and "geometry" in root:
        return [root]
    if isinstance(root, dict) and ("coordinates" in root or "geometries" in root):
        return [{"geometry": root}]
    raise Fault("plan_damaged", form="GeoJSON", reason="no features")


def _crs_name(crs: Any) -> str:
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(properties, dict):
        return str(crs)
    return f"EPSG:{properties['code']}" if "code" in properties else str(properties.get("name"))
