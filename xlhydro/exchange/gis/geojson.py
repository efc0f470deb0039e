"""GeoJSON (RFC 7946). Any system but WGS 84 is named in the member `crs` of the 2008 format."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from xlhydro.exchange.gis.layers import ResultLayer
from xlhydro.exchange.plans.frames import DEGREES, read_crs

if TYPE_CHECKING:
    from pyproj import CRS


def write_geojson(layers: Sequence[ResultLayer], crs: "CRS | None") -> bytes:
    """One collection, with a feature on each line. The property `layer` tells the layers apart."""
    head = '"type": "FeatureCollection"'
    if crs and not crs.equals(read_crs(DEGREES), ignore_axis_order=True):
        authority = crs.to_authority(min_confidence=100)
        name = "urn:ogc:def:crs:{}::{}".format(*authority) if authority else crs.to_wkt()
        head += f', "crs": {_as_json({"type": "name", "properties": {"name": name}})}'
    features = ",\n".join(_as_json(each) for layer in layers for each in _features(layer))
    return f'{{{head}, "features": [\n{features}\n]}}\n'.encode()


def _features(layer: ResultLayer) -> Iterator[dict[str, Any]]:
    columns = (attribute.values for attribute in layer.attributes.values())
    for shape, *values in zip(layer.shapes, *columns, strict=True):
        geometry = None
        if shape:
            coordinates = shape[0] if layer.geometry == "Point" else shape
            geometry = {"type": layer.geometry, "coordinates": coordinates}
        properties = {"layer": layer.name} | dict(zip(layer.attributes, values, strict=True))
        yield {"type": "Feature", "properties": properties, "geometry": geometry}


def _as_json(value: dict[str, Any]) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
