"""What a sheet is made of, in millimetres of paper from its lower left corner."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

Point: TypeAlias = tuple[float, float]
Align: TypeAlias = Literal["left", "center", "right"]


class Pen(NamedTuple):
    """A line style: `layer` is a key under ``[layer]``; `weight` and `dashes` are in mm.

    `dashes` gives the lengths of dash and gap in turn.
    """

    layer: str
    weight: float = 0.25
    colour: str = "000000"
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Line:
    """A polyline. A filled polyline is also closed."""

    points: tuple[Point, ...]
    pen: Pen
    is_closed: bool = False
    is_filled: bool = False


@dataclass(frozen=True)
class Circle:
    """A ring or a dot."""

    at: Point
    radius: float
    pen: Pen
    is_filled: bool = False


@dataclass(frozen=True)
class Blanking:
    """A white polygon that hides what was drawn before it: a wipeout in CAD."""

    points: tuple[Point, ...]
    pen: Pen


@dataclass(frozen=True)
class Text:
    """One line, `at` a point of its baseline. `height` is that of a capital, as in CAD."""

    at: Point
    text: str
    height: float
    pen: Pen
    align: Align = "left"
    angle: float = 0.0


Shape: TypeAlias = Line | Circle | Blanking
Item: TypeAlias = Shape | Text


class Box(NamedTuple):
    """An upright rectangle."""

    left: float
    bottom: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height

    @property
    def centre(self) -> Point:
        return self.left + self.width / 2, self.bottom + self.height / 2

    @property
    def corners(self) -> tuple[Point, ...]:
        left, bottom, right, top = self.left, self.bottom, self.right, self.top
        return (left, bottom), (right, bottom), (right, top), (left, top)

    def outline(self, pen: Pen) -> Line:
        """Its four sides."""
        return Line(self.corners, pen, is_closed=True)


class DrawingPaper(NamedTuple):
    """A paper format of GOST 2.301 in landscape, in mm."""

    name: str
    width: float
    height: float


@dataclass(frozen=True)
class DrawingSheet:
    """A finished sheet.

    Attributes
    ----------
    scale : horizontal metres, or units of X and Y, per mm of paper; None if not to scale.
    origin : the X and Y of the paper's corner, for a plan.
    """

    title: str
    paper: DrawingPaper
    items: list[Item]
    scale: float | None = None
    origin: Point | None = None


def paint_of(shape: Shape) -> tuple[Pen, str | None]:
    """The pen of a shape's outline, and the colour inside it, if any."""
    if isinstance(shape, Blanking):
        return shape.pen._replace(weight=0), "FFFFFF"
    return shape.pen, shape.pen.colour if shape.is_filled else None


def stroke(pen: Pen, *points: Point) -> Line:
    """An open line."""
    return Line(points, pen)


def arc(radius: float, first: float = 0.0, last: float = 360.0) -> tuple[Point, ...]:
    """Points about the origin, between two angles in degrees."""
    angles = (math.radians(first + (last - first) * step / 24) for step in range(25))
    return tuple((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)


def moved(items: Iterable[Item], to: Point, angle: float = 0.0) -> list[Item]:
    """Items drawn about the origin, rotated by `angle` [degrees] and moved `to` a point."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))

    def place(point: Point) -> Point:
        return to[0] + point[0] * cos - point[1] * sin, to[1] + point[0] * sin + point[1] * cos

    def move(item: Item) -> Item:
        # Most items are texts and lines, which `replace` would copy three times as slowly.
        if isinstance(item, Text):
            turn = item.angle + angle
            return Text(place(item.at), item.text, item.height, item.pen, item.align, turn)
        if isinstance(item, Line):
            return Line(tuple(map(place, item.points)), item.pen, item.is_closed, item.is_filled)
        if isinstance(item, Circle):
            return replace(item, at=place(item.at))
        return replace(item, points=tuple(map(place, item.points)))

    return list(map(move, items))


def scaled(items: Iterable[Item], share: float) -> list[Item]:
    """Items made smaller or larger about the origin. Their pens stay as they are."""

    def scale(item: Item) -> Item:
        if isinstance(item, Line | Blanking):
            return replace(item, points=tuple((share * x, share * y) for x, y in item.points))
        at = share * item.at[0], share * item.at[1]
        if isinstance(item, Text):
            return replace(item, at=at, height=share * item.height)
        return replace(item, at=at, radius=share * item.radius)

    return list(items if share == 1 else map(scale, items))
