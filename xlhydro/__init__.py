"""Water-supply and sewer hydraulics in a spreadsheet."""

from xlhydro.api import convert, draw, fireflow, new, note, outages, simulate, size, solve
from xlhydro.errors import HydroError
from xlhydro.version import __version__

__all__ = [
    "HydroError",
    "__version__",
    "convert",
    "draw",
    "fireflow",
    "new",
    "note",
    "outages",
    "simulate",
    "size",
    "solve",
]
