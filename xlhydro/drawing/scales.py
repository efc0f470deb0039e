"""The formats of GOST 2.301 and the scales of GOST 2.302."""

from typing import NamedTuple

from xlhydro.drawing.geometry import DrawingPaper

A3, A2 = DrawingPaper("A3", 420, 297), DrawingPaper("A2", 594, 420)
A1, A0 = DrawingPaper("A1", 841, 594), DrawingPaper("A0", 1189, 841)
LONG_A4, LONG_A3 = DrawingPaper("A4×3", 630, 297), DrawingPaper("A3×3", 891, 420)
USUAL_PAPERS = (A3, A2, A1, A0)
LONG_PAPERS = (
    LONG_A4,
    DrawingPaper("A4×4", 841, 297),
    DrawingPaper("A4×5", 1051, 297),
    LONG_A3,
    DrawingPaper("A3×4", 1189, 420),
)

# Scales as metres per millimetre of paper, from 1:100 down.
SCALES = (
    0.1,
    0.2,
    0.5,
    1.0,
    2.0,
    5.0,
    10.0,
    20.0,
    25.0,
    *(step * 10.0**power for power in range(1, 9) for step in (5, 10, 20)),
)


class Format(NamedTuple):
    """The paper and the scales [m per mm] that the user has asked for. None leaves the choice."""

    paper: DrawingPaper | None = None
    scale: float | None = None
    profile_scale: float | None = None
    vertical_scale: float | None = None


def scale_to_fit(metres: float, room: float) -> float:
    """The largest scale at which a length takes no more than `room` millimetres.

    >>> ratio(scale_to_fit(2260, 300))
    '1:10000'
    """
    return next((scale for scale in SCALES if metres <= scale * room), SCALES[-1])


def ratio(scale: float) -> str:
    """A scale as it is printed."""
    return f"1:{1000 * scale:.0f}"
