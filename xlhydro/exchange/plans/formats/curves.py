"""Well-known binary with circular arcs (ISO 13249-3), which Shapely cannot measure or cut."""

import cmath
import io
import math
import struct

import numpy as np
import shapely

from xlhydro.exchange.plans.features import ARC_STEP, Geometry
from xlhydro.hydraulics.arrays import Floats

_LINE, _POLYGON, _ARCS, _COMPOUND, _CURVED_POLYGON, _LINES, _SURFACES = 2, 3, 8, 9, 10, 11, 12


@np.errstate(all="ignore")
def shape_from_wkb(content: bytes) -> Geometry:
    """A geometry with chords in place of its arcs, or None if it is faulty."""
    try:
        if _ARCS <= _read_type(io.BytesIO(content))[1] <= _SURFACES:
            return _read_shape(io.BytesIO(content))
        return shapely.from_wkb(content, on_invalid="ignore")
    except (
        struct.error,
        ValueError,
        NotImplementedError,
        RecursionError,
        shapely.errors.ShapelyError,
    ):
        return None


def _read_type(stream: io.BytesIO) -> tuple[str, int, int]:
    """The order of bytes, the type, and how many numbers a point has."""
    order = "<" if stream.read(1) == b"\x01" else ">"
    dimensions, kind = divmod(struct.unpack(f"{order}I", stream.read(4))[0], 1000)
    return order, kind, 2 + (dimensions + 1) // 2


def _read_shape(stream: io.BytesIO) -> Geometry:
    order, kind, width = _read_type(stream)

    def count() -> int:
        return int(struct.unpack(f"{order}I", stream.read(4))[0])

    def points() -> Floats:
        content = stream.read(8 * width * count())
        return np.frombuffer(content, dtype=f"{order}f8").reshape(-1, width)[:, :2]

    if kind == _LINE:
        return shapely.LineString(points())
    if kind == _ARCS:
        given = [complex(x, y) for x, y in points()]
        arcs = (_arc(*given[at : at + 3]) for at in range(0, len(given) - 2, 2))
        return shapely.LineString([(each.real, each.imag) for arc in arcs for each in arc])
    if kind == _POLYGON:
        shell, *holes = (points() for _ in range(count()))
        return shapely.Polygon(shell, holes)
    members = [_read_shape(stream) for _ in range(count())]
    if kind == _COMPOUND:
        return shapely.LineString(shapely.get_coordinates(members))
    if kind == _CURVED_POLYGON:
        shell, *holes = map(shapely.get_coordinates, members)
        return shapely.Polygon(shell, holes)
    return shapely.GeometryCollection(members)


def _arc(start: complex, middle: complex, end: complex) -> list[complex]:
    """Points along the arc through three points."""
    if start == end:
        centre, angle = (start + middle) / 2, math.tau
    else:
        ratio = (middle - start) / (end - start)
        if not abs(ratio.imag) > 1e-9:
            return [start, middle, end]
        centre = start + (end - start) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
        angle = cmath.phase((end - centre) / (start - centre)) % math.tau
        # With its middle left of the chord, an arc turns clockwise.
        angle -= math.tau if ratio.imag > 0 else 0
    steps = math.ceil(abs(angle) / ARC_STEP)
    turns = (cmath.rect(1, angle * step / steps) for step in range(1, steps))
    return [start, *(centre + (start - centre) * turn for turn in turns), end]
