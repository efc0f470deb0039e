"""The model space of a DXF drawing, read by ezdxf."""

import io
import itertools
import logging
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import ezdxf.bbox
import ezdxf.filemanagement
import ezdxf.path
import ezdxf.recover
import shapely
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.math import Vec3
from ezdxf.tools.codepage import toencoding
from ezdxf.tools.text import plain_mtext

from xlhydro.errors import Fault
from xlhydro.exchange.code_pages import likely_encoding
from xlhydro.exchange.plans.features import (
    ARC_STEP,
    Feature,
    Layer,
    PlanFile,
    as_value,
    check_count,
    is_usable,
    plain_text,
    plain_values,
    read_bytes,
)
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.units import from_si

# The values of $INSUNITS. The US survey foot is 0.0002% longer than the foot.
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 21: "ft"}
# A block, a circle or a closed outline up to this width [m] is a symbol, such as a manhole.
_WIDEST_SYMBOL = 8.0
_DEEPEST_BLOCK = 20
_CURVE_ERROR = 1e-5  # of a spline's or an ellipse's size
# These can be no pipe, so they are passed over without a word.
_DECORATIONS = {"ATTDEF", "DIMENSION", "HATCH", "IMAGE", "LEADER", "SOLID", "VIEWPORT", "WIPEOUT"}
_LINES = "LINE ARC LWPOLYLINE POLYLINE MLINE SPLINE INSERT"
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(\S+)")
_VERSION = re.compile(rb"\$ACADVER\s+1\s+(\S+)")
_FIRST_IN_UTF8 = b"AC1021"
_ENTITY_ERRORS = (DXFError, ArithmeticError, LookupError, TypeError, ValueError, AttributeError)


def read_dxf(path: Path, unit: str | None) -> PlanFile:
    """The drawing's layers. `unit` is the drawing's unit, if the user gave it."""
    log = Log()
    # It would print a remark on each fault that it repairs.
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    document = _document(path, log)
    # Before R2000 a drawing states no unit, and ezdxf fills in one of its own.
    is_stated = b"$INSUNITS" in read_bytes(path)
    stated = _UNITS.get(document.header.get("$INSUNITS")) if is_stated else None
    reader = _EntityReader(stated, widest_symbol=from_si(_WIDEST_SYMBOL, unit or stated or "m"))
    reader.read(document.modelspace())
    if reader.references:
        log.add(
            "warning", "plan_references", NOWHERE, path=path.name, known=sorted(reader.references)
        )
    return PlanFile.of(path, reader.layers.values(), log, is_drawing=True)


def _document(path: Path, log: Log) -> Any:
    content = read_bytes(path)
    if content.startswith(b"AC10"):
        raise Fault("plan_other_format")
    try:
        if content.startswith(b"AutoCAD Binary DXF"):
            return ezdxf.filemanagement.readfile(path)
        encoding = _encoding(content, log)
        try:
            text = io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")
            return ezdxf.filemanagement.read(text)
        except DXFError:
            # A file that was cut short would be repaired into a part of the plan.
            if not content.rstrip(b"\r\n \x1a\0").endswith(b"EOF"):
                raise
            document, _ = ezdxf.recover.read(io.BytesIO(content))
            log.add("warning", "plan_repaired", NOWHERE, path=path.name)
            return document
    except (*_ENTITY_ERRORS, StopIteration) as error:
        raise Fault("plan_damaged", form="DXF", reason=str(error).strip()[:200]) from error


def _encoding(content: bytes, log: Log) -> str:
    """Many programs state the Western code page whatever they write, so that is not trusted."""
    code_page, version = _CODE_PAGE.search(content), _VERSION.search(content)
    stated = toencoding(code_page[1].decode("latin-1").upper()) if code_page else "cp1252"
    is_old = version is None or version[1] < _FIRST_IN_UTF8
    is_utf8 = likely_encoding(content, Log()).startswith("utf")
    return (
        stated if is_old and stated != "cp1252" and not is_utf8 else likely_encoding(content, log)
    )


class _EntityReader:
    """Sorts entities into layers, in world coordinates, so a mirrored one lies where it is seen."""

    def __init__(self, unit: str | None, widest_symbol: float) -> None:
        self.layers: dict[str, Layer] = {}
        # The names of the external references, whose entities are in other files.
        self.references: set[str] = set()
        self._unit, self._widest_symbol = unit, widest_symbol
        self._block_widths: dict[str, float] = {}
        self._count = 0

    def read(
        self, entities: Iterable[Any], owner: tuple[Layer, str] | None = None, depth: int = 0
    ) -> None:
        """Read the model space, or the entities of a block. `owner` is its layer and its name."""
        for entity in entities:
            self._count += 1
            check_count(self._count)
            # A dynamic block keeps the states that it does not show as invisible entities.
            if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                continue
            layer = self._layer_of(entity, owner[0] if owner else None)
            name = owner[1] if owner else f"{layer.name} #{entity.dxf.handle}"
            try:
                self._add(entity, layer, name, depth)
            except _ENTITY_ERRORS:
                layer.rows.append(Feature(name, None))

    def _layer_of(self, entity: Any, of_block: Layer | None) -> Layer:
        name = _decoded(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
        # In a block, layer 0 stands for the layer that the block is inserted on.
        if of_block and name == "0":
            return of_block
        if (key := name.casefold()) not in self.layers:
            self.layers[key] = Layer(name, unit=self._unit)
        return self.layers[key]

    def _add(self, entity: Any, layer: Layer, name: str, depth: int) -> None:
        kind = entity.dxftype()
        if kind == "INSERT":
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                self._add_block(each, layer, name, depth)
        elif kind == "POINT":
            layer.points.append(Feature(name, _point(entity.dxf.location)))
        elif kind == "CIRCLE" and 2 * entity.dxf.radius <= self._widest_symbol:
            centre = _point(entity.ocs().to_wcs(entity.dxf.center))
            layer.points.append(Feature(name, centre, size=entity.dxf.radius))
        elif kind in ("TEXT", "MTEXT", "MULTILEADER", "MLEADER"):
            layer.texts.extend(_texts(entity, name))
        elif (points := _points_along(entity)) is not None:
            self._add_line(points, layer, name)
        elif kind not in _DECORATIONS:
            layer.unread[kind] += 1

    def _add_line(self, points: list[Vec3], layer: Layer, name: str) -> None:
        line = shapely.linestrings([point.xyz for point in points]) if len(points) > 1 else None
        if line is None or not is_usable(line):
            layer.rows.append(Feature(name, None))
            return
        if len(points) > 3 and points[0].isclose(points[-1]):
            left, bottom, right, top = line.bounds
            if (width := max(right - left, top - bottom)) <= self._widest_symbol:
                centre = shapely.Point((left + right) / 2, (bottom + top) / 2)
                layer.points.append(Feature(name, centre, size=width / math.sqrt(2)))
                return
            layer.areas.append(Feature(name, shapely.Polygon(line)))
        layer.lines.append(Feature(name, line))

    def _add_block(self, insert: Any, layer: Layer, name: str, depth: int) -> None:
        self._count += 1
        check_count(self._count)
        block = insert.block()
        if block is None or depth > _DEEPEST_BLOCK:
            raise ValueError(name)
        if block.block.is_xref:
            self.references.add(_decoded(block.name))
            return
        width = self._block_width(block) * abs(insert.dxf.xscale)
        if width > self._widest_symbol and not insert.attribs:
            self.read(insert.virtual_entities(), (layer, name), depth + 1)
            return
        if width > self._widest_symbol:
            # It is mostly a symbol with a long label, but it may hold pipes.
            for held in {self._layer_of(each, layer) for each in block.query(_LINES)}:
                held.unread[f"INSERT {_decoded(block.name)}"] += 1
        texts = {_decoded(each.dxf.tag): _decoded(each.plain_text()) for each in insert.attribs}
        attributes = plain_values({tag: as_value(text) for tag, text in texts.items()})
        point = _point(insert.ocs().to_wcs(insert.dxf.insert))
        layer.points.append(
            Feature(name, point, attributes, size=min(width, self._widest_symbol) / 2)
        )

    def _block_width(self, block: Any) -> float:
        """The width of a block's lines. One that holds other blocks spans their points too."""
        if block.name not in self._block_widths:
            # A block that holds itself must not be measured for ever.
            self._block_widths[block.name] = 0.0
            plain = (e for e in block if e.dxftype() not in ("INSERT", "ATTDEF", "TEXT", "MTEXT"))
            box = ezdxf.bbox.extents(plain, fast=True)
            box.extend(each.dxf.insert for each in block.query("INSERT TEXT MTEXT"))
            inner = (each for each in block.query("INSERT") if each.block() is not None)
            widths = [self._block_width(each.block()) * abs(each.dxf.xscale) for each in inner]
            own = max(box.size.x, box.size.y) if box.has_data else 0.0
            self._block_widths[block.name] = max([own, *widths])
        return self._block_widths[block.name]


def _point(place: Vec3) -> Any:
    point = shapely.Point(place.xyz)
    if not is_usable(point):
        raise ValueError(place)
    return point


def _points_along(entity: Any) -> list[Vec3] | None:
    """The points of a line of any type, or None if the entity is no line."""
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind in ("ARC", "CIRCLE"):
        start = entity.dxf.start_angle if kind == "ARC" else 0.0
        span = ((entity.dxf.end_angle - start) % 360 if kind == "ARC" else 0.0) or 360.0
        steps = math.ceil(math.radians(span) / ARC_STEP)
        return list(entity.vertices(start + span * step / steps for step in range(steps + 1)))
    if kind == "LWPOLYLINE" or (
        kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)
    ):
        return _polyline_points(entity)
    if kind == "MLINE":
        points = entity.get_locations()
        return [*points, points[0]] if entity.is_closed else list(points)
    if kind in ("SPLINE", "ELLIPSE"):
        curve = ezdxf.path.make_path(entity)
        size = ezdxf.path.bbox([curve], fast=True).size.magnitude
        if not 0 < size < math.inf:
            return []
        exact = entity.construction_tool()
        return list(exact.flattening(_CURVE_ERROR * size))
    return None


def _polyline_points(polyline: Any) -> list[Vec3]:
    """The vertices, with points along each bulge."""
    if polyline.dxftype() == "LWPOLYLINE":
        vertices = list(
            zip(polyline.vertices_in_wcs(), (b for (b,) in polyline.get_points("b")), strict=True)
        )
    else:
        # A smoothed polyline also lists the corners of its frame, which it does not pass through.
        pairs = zip(polyline.points_in_wcs(), polyline.vertices, strict=True)
        vertices = [
            (p, v.dxf.bulge) for p, v in pairs if not v.dxf.flags & v.SPLINE_FRAME_CONTROL_POINT
        ]
    if polyline.is_closed:
        vertices += vertices[:1]
    points = [point for point, _ in vertices[:1]]
    # Seen from above, the arcs of a mirrored polyline turn the other way.
    turn = math.copysign(1, Vec3(polyline.dxf.extrusion).z)
    for (start, bulge), (end, _) in itertools.pairwise(vertices):
        if bulge and not start.isclose(end):
            points += _bulge_points(start, end, turn * bulge)
        points.append(end)
    return points


def _bulge_points(start: Vec3, end: Vec3, bulge: float) -> list[Vec3]:
    """The points between the ends of an arc. A bulge is the tangent of a quarter of its angle."""
    angle, chord = 4 * math.atan(bulge), end - start
    centre = start + chord / 2 + chord.orthogonal() * (1 - bulge**2) / (4 * bulge)
    steps = math.ceil(abs(angle) / ARC_STEP)
    return [centre + (start - centre).rotate(angle * step / steps) for step in range(1, steps)]


def _texts(entity: Any, name: str) -> Iterator[Feature]:
    """Each line of a text, at the point that the text is attached to."""
    if entity.dxftype() == "TEXT":
        _, left, right = entity.get_placement()
        place = entity.ocs().to_wcs(left if right is None else left.lerp(right))
        text, height = entity.plain_text(), entity.dxf.height
    elif entity.dxftype() == "MTEXT":
        place, height = entity.dxf.insert, entity.dxf.char_height
        text = plain_mtext(_decoded(entity.text))
    elif content := entity.context.mtext:
        lines = (line for leader in entity.context.leaders for line in leader.lines)
        place = next((line.vertices[0] for line in lines if line.vertices), content.insert)
        text, height = plain_mtext(_decoded(content.default_content)), entity.context.char_height
    else:
        return
    for line in _decoded(str(text)).splitlines():
        if line.strip():
            yield Feature(name, _point(place), text=plain_text(line), size=height)


def _decoded(text: str) -> str:
    """A text with letters in place of codes such as ``\\U+041A``."""
    return decode_mif_to_unicode(decode_dxf_unicode(text)) if "\\" in text else text
