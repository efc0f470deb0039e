"""What a plan's file holds, whatever its format, and how large it may be."""

import datetime
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from xlhydro.cells import as_text
from xlhydro.errors import Fault
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.messages import Log

if TYPE_CHECKING:
    from pyproj import CRS

AttributeValue: TypeAlias = str | float
Geometry: TypeAlias = Any
Geometries: TypeAlias = NDArray[np.object_]

_MEGABYTE = 2**20
# A file that is read whole takes about ten times its size in memory.
LARGEST_PLAN = 150 * _MEGABYTE
MOST_FEATURES = 1_000_000
MOST_LINES = 250_000
MOST_ATTRIBUTES = 200
# Arcs become chords of this angle [rad], which are 0.001% shorter.
ARC_STEP = math.radians(1)

_LARGEST_COORDINATE = 1e12
_LONGEST_TEXT = 32_000  # characters: what a cell holds
_LONGEST_NUMBER = 10**15  # a cell keeps 15 digits
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(slots=True, eq=False)
class Feature:
    """A line, a point, an area or a text, in the coordinates of its file.

    Attributes
    ----------
    name : how the user finds it: its layer, and its number or its handle.
    shape : its geometry. A row of a table may have none.
    attributes : its values that are not blank, by their names.
    text : what a text says.
    size : the radius of a symbol, or the height of a text.
    share : the part of its `attributes`' amounts that it stands for, as one of several parts.
    """

    name: str
    shape: Geometry
    attributes: Mapping[str, AttributeValue] = field(default_factory=dict)
    text: str = ""
    size: float = 0.0
    share: float = 1.0


@dataclass(eq=False)
class Layer:
    """The features of one layer.

    Attributes
    ----------
    name : its name.
    crs, unit : the coordinate system or the unit that the file states, if any.
    lines, points, areas, texts : its features. Each part of a feature is listed by itself.
    rows : the features that have no usable geometry.
    unread : how many entities of each unknown type it has.
    """

    name: str
    crs: "CRS | None" = None
    unit: str | None = None
    lines: list[Feature] = field(default_factory=list)
    points: list[Feature] = field(default_factory=list)
    areas: list[Feature] = field(default_factory=list)
    texts: list[Feature] = field(default_factory=list)
    rows: list[Feature] = field(default_factory=list)
    unread: Counter[str] = field(default_factory=Counter)

    def add_feature(self, number: object, shape: Geometry, attributes: Mapping[str, Any]) -> None:
        """Add a feature of a GIS file or a table. `shape` is None if it could not be read."""
        name, values = f"{self.name} #{number}", plain_values(attributes)
        parts = _parts(shape) if is_usable(shape) else []
        if not parts:
            self.rows.append(Feature(name, None, values))
        sizes = [part.area or part.length or 1.0 for part in parts]
        whole = sum(sizes)
        for part, size in zip(parts, sizes, strict=True):
            share = size / whole
            of_kind = (self.points, self.lines, self.areas)[shapely.get_dimensions(part)]
            of_kind.append(Feature(name, part, values, share=share))


@dataclass
class PlanFile:
    """A file's layers. A large GIS file has many, so each is read only when it is needed.

    Attributes
    ----------
    path : the file.
    kinds : for each layer, which of "lines", "points", "areas", "texts" and "rows" it has.
    layer : gives a layer by its name.
    log : what was noticed while reading.
    is_drawing : it is a CAD drawing, whose texts stand in for attributes.
    """

    path: Path
    kinds: Mapping[str, set[str]]
    layer: Callable[[str], Layer]
    log: Log = field(default_factory=Log)
    is_drawing: bool = False

    @classmethod
    def of(
        cls, path: Path, layers: Iterable[Layer], log: Log, *, is_drawing: bool = False
    ) -> "PlanFile":
        """A file that has been read whole."""
        by_name = {layer.name: layer for layer in layers}
        kinds = {name: kinds_in(layer) for name, layer in by_name.items()}
        return cls(path, kinds, by_name.__getitem__, log, is_drawing)

    def names_with(self, *kinds: str) -> list[str]:
        """The layers that have any of these kinds of feature."""
        return [name for name, held in self.kinds.items() if not held.isdisjoint(kinds)]


def kinds_in(layer: Layer) -> set[str]:
    """The kinds of feature that a layer has."""
    return {kind for kind in ("lines", "points", "areas", "texts", "rows") if getattr(layer, kind)}


def shapes_of(features: Sequence[Feature]) -> Geometries:
    """The features' geometries as one array."""
    shapes = np.empty(len(features), dtype=object)
    shapes[:] = [feature.shape for feature in features]
    return shapes


def heights_of(features: Sequence[Feature]) -> Floats:
    """The Z of every point of these features, or NaN where it has none."""
    return np.asarray(shapely.get_coordinates(shapes_of(features), include_z=True)[:, 2])


def is_usable(shape: Geometry) -> bool:
    """Whether a geometry has points, and all of them are finite. GIS marks no data by -1e38."""
    points = shapely.get_coordinates(shape)
    return bool(len(points)) and bool(np.abs(points).max() < _LARGEST_COORDINATE)


def read_bytes(path: Path) -> bytes:
    """The content of a file that is to be read whole."""
    if path.stat().st_size > LARGEST_PLAN:
        raise Fault("plan_too_large", limit=LARGEST_PLAN // _MEGABYTE)
    return path.read_bytes()


def check_count(count: int, limit: int = MOST_FEATURES) -> None:
    """Refuse more features than the `limit`."""
    if count > limit:
        raise Fault("plan_too_many", limit=limit)


def plain_values(attributes: Mapping[str, Any]) -> dict[str, AttributeValue]:
    """Attributes as the numbers and texts that cells can hold, without the blank ones."""
    values = ((str(name), _plain_value(value)) for name, value in attributes.items())
    return {name: value for name, value in values if value is not None}


def plain_text(text: str) -> str:
    """A text that a cell can hold."""
    return _NOT_IN_XML.sub(" ", text[:_LONGEST_TEXT]).strip()


def number_in(value: AttributeValue | None) -> float | None:
    """The number that a value is. Programs write no thousands marks, so a comma is decimal.

    >>> number_in("101,250"), number_in("K1")
    (101.25, None)
    """
    if isinstance(value, str):
        return float(value.replace(",", ".")) if _NUMBER.fullmatch(value) else None
    return value


def as_value(text: str) -> AttributeValue:
    """A text of a file that has no types. It becomes a number only if nothing is lost.

    >>> as_value("12.5"), as_value("007"), as_value("1.10")
    (12.5, '007', '1.10')
    """
    number = number_in(text)
    return number if number is not None and as_text(number) == text else text


def _plain_value(value: Any) -> AttributeValue | None:
    if value is None or isinstance(value, bytes):
        return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return plain_text(value) or None
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < _LONGEST_NUMBER:
        return float(value)
    return plain_text(json.dumps(value, ensure_ascii=False))


def _parts(shape: Geometry) -> list[Geometry]:
    if not isinstance(shape, shapely.geometry.base.BaseMultipartGeometry):
        return [] if shape.is_empty else [shape]
    return [part for member in shape.geoms for part in _parts(member)]
