"""Layers, with the line weights of GOST 2.303. Coloured lines also differ in black and white."""

from xlhydro.drawing.geometry import Pen

_BLUE, _RED, _BROWN = "0D47A1", "D80F0F", "8F4A08"

FRAME = Pen("frame", 0.7)
RULING = Pen("frame", 0.25)
STAMP = Pen("title_block")
NOTE = Pen("notes")

PIPE = Pen("pipes", 0.6, _BLUE)
CLOSED_PIPE = Pen("closed_pipes", 0.35, _BLUE, (2.5, 1.5))
ARROW = Pen("arrows", 0.18, _BLUE)
PIPE_LABEL = Pen("pipe_labels", 0.18)
NODE = Pen("nodes", 0.35)
NODE_LABEL = Pen("node_labels", 0.18)
EQUIPMENT = Pen("equipment", 0.35)
LOOP = Pen("loops", 0.25, "555555")
FAILED = Pen("failed_checks", 0.35, _RED)
FAILED_PIPE = Pen("failed_checks", 1.0, _RED)

TABLE = Pen("tables", 0.5)
TABLE_RULING = Pen("tables", 0.18)
TABLE_LABEL = Pen("table_labels")

BAND = Pen("band", 0.5)
BAND_RULING = Pen("band", 0.18)
BAND_LABEL = Pen("band_labels")
ORDINATE = Pen("ordinates", 0.13, "555555")
GROUND = Pen("ground", 0.35, _BROWN)
NATURAL_GROUND = Pen("natural_ground", 0.25, _BROWN, (3.0, 1.5))
PIPE_WALL = Pen("pipes", 0.5)
MANHOLE = Pen("manholes", 0.35)
CALLOUT = Pen("callouts", 0.18)
WATER = Pen("levels", 0.18, _BLUE, (2.0, 1.0))
LEVELS = (
    Pen("levels", 0.5, _BLUE),
    Pen("levels", 0.5, _RED, (8.0, 1.5)),
    Pen("levels", 0.5, "2E7D32", (8.0, 1.2, 0.6, 1.2)),
    Pen("levels", 0.5, "7B1FA2", (8.0, 1.2, 0.6, 1.2, 0.6, 1.2)),
    Pen("levels", 0.5, "E65100", (3.0, 1.5)),
    Pen("levels", 0.5, "00838F", (0.8, 1.2)),
)
REQUIRED_LEVELS = tuple(
    Pen("required_levels", 0.25, level.colour, (2.0 + number, 1.0, *(0.4, 1.0) * number))
    for number, level in enumerate(LEVELS)
)
