"""The layers of a GIS file, whatever its format."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from xlhydro.sheets.results import ResultTable

# The points of a feature, each east and north; or None if its place is not known.
FeaturePoints: TypeAlias = list[list[float]] | None


class Attribute(NamedTuple):
    """One value for each feature, all of one type. None is a blank."""

    kind: Literal["text", "real", "integer"]
    values: list[Any]


@dataclass(frozen=True)
class ResultLayer:
    """Features of one geometry, in the coordinates of the file."""

    name: str
    geometry: Literal["Point", "LineString"]
    shapes: Sequence[FeaturePoints]
    attributes: Mapping[str, Attribute]


def attributes_of(table: ResultTable) -> dict[str, Attribute]:
    """The keys and units of the table's JSON. A list becomes one text, and X and Y are left out."""
    attributes = {}
    for key, values in table.json_columns().items():
        column = table.column(key)
        if column.kind != "number":
            texts = (", ".join(each) if isinstance(each, list) else each for each in values)
            attributes[key] = Attribute("text", [text or None for text in texts])
        elif column.is_count:
            attributes[key] = Attribute("integer", values)
        elif key not in ("x", "y"):
            numbers = [each if each is None or math.isfinite(each) else None for each in values]
            attributes[key] = Attribute("real", numbers)
    return attributes
