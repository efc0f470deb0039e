"""Equipment symbols, centred on the origin. For a symbol on a pipe, the flow runs along X."""

from xlhydro.drawing import pens
from xlhydro.drawing.geometry import Blanking, Box, Circle, Item, Line, Pen, arc, moved, stroke

SIZE = 7.0  # the side of a square that holds any of them

_PEN = pens.EQUIPMENT


def arrow(pen: Pen = pens.ARROW, length: float = 3.6) -> list[Item]:
    """A filled arrowhead that points along X."""
    half = length / 2
    return [
        Line(
            ((half, 0), (-half, 0.55 * half), (-half, -0.55 * half)),
            pen,
            is_closed=True,
            is_filled=True,
        )
    ]


def _water(level: float, half: float) -> list[Item]:
    """The symbol of a water surface: a line with two shorter lines under it."""
    return [
        stroke(_PEN._replace(weight=0.18), (-reach, level - depth), (reach, level - depth))
        for reach, depth in ((half, 0), (0.55 * half, 0.7), (0.25 * half, 1.4))
    ]


def _masking(*points: tuple[float, float]) -> list[Item]:
    return [Blanking(points, _PEN), Line(points, _PEN, is_closed=True)]


_PUMP: list[Item] = [
    Blanking(arc(2.6), _PEN),
    Circle((0, 0), 2.6, _PEN),
    Line(((2.6, 0), (-1.3, 2.25), (-1.3, -2.25)), _PEN, is_closed=True, is_filled=True),
]
_INLET, _OUTLET = ((0, 0), (-3, 1.8), (-3, -1.8)), ((0, 0), (3, 1.8), (3, -1.8))
_VALVE = _masking(*_INLET) + _masking(*_OUTLET)

SYMBOLS: dict[str, list[Item]] = {
    "pump": _PUMP,
    "valve": [*_VALVE, stroke(_PEN, (0, 0), (0, 2.6)), stroke(_PEN, (-1.2, 2.6), (1.2, 2.6))],
    "section_valve": _VALVE,
    "check_valve": [*_VALVE, Line(_INLET, _PEN, is_closed=True, is_filled=True)],
    "station": [*_masking(*Box(-3.5, -3.5, 7, 7).corners), *_PUMP[1:]],
    "source": [Circle((0, 0), 3.4, _PEN), *_water(0.7, 3.3)],
    "borehole": [Circle((0, 0), 3.4, _PEN), Circle((0, 0), 1.5, _PEN, is_filled=True)],
    "reservoir": [
        stroke(_PEN, (-3.5, 2.6), (-3.5, -2.6), (3.5, -2.6), (3.5, 2.6)),
        *_water(1.2, 3.5),
    ],
    "tower": [
        Line(((-2.6, 0), (2.6, 0), (2.6, 2.7), (0, 3.5), (-2.6, 2.7)), _PEN, is_closed=True),
        Line(((-1.0, 0), (-1.8, -3.5), (1.8, -3.5), (1.0, 0)), _PEN, is_closed=True),
        *_water(2.0, 2.6),
    ],
    "outfall": [
        stroke(_PEN, (0, 3.5), (0, 1.5)),
        *moved(arrow(_PEN, 2.8), (0, 0.6), -90),
        *_water(-1.4, 3.5),
    ],
    "air_valve": [stroke(_PEN, (0, 0), (0, 2.2)), Circle((0, 3.2), 1.0, _PEN)],
    "washout": [stroke(_PEN, (0, 0), (0, -2.2)), *moved(arrow(_PEN, 2.4), (0, -3.2), -90)],
}
