"""The sections of a SWMM input file that is being written."""

from collections.abc import Iterable

import numpy as np

_WIDTH = 12  # characters of a column
_LONGEST_TITLE = 240  # characters
# Each section in its order, with SWMM's own headings of its columns.
_HEADINGS = {
    "OPTIONS": "Option Value",
    "JUNCTIONS": "Name Elevation MaxDepth InitDepth SurDepth Aponded",
    "OUTFALLS": "Name Elevation Type Stage Gated",
    "STORAGE": "Name Elevation MaxDepth InitDepth Shape A1 A2 A0 SurDepth Fevap",
    "CONDUITS": "Name FromNode ToNode Length Roughness InOffset OutOffset InitFlow MaxFlow",
    "PUMPS": "Name FromNode ToNode PumpCurve Status Startup Shutoff",
    "XSECTIONS": "Link Shape Geom1 Geom2 Geom3 Geom4 Barrels",
    "INFLOWS": "Node Constituent TimeSeries Type Mfactor Sfactor Baseline",
    "CURVES": "Name Type Depth Flow",
    "REPORT": "Option Value",
    "COORDINATES": "Node X-Coord Y-Coord",
    "VERTICES": "Link X-Coord Y-Coord",
}


class SwmmText:
    """Collects the lines of each section."""

    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = {section: [] for section in _HEADINGS}

    def put(self, section: str, *words: str | float) -> None:
        """Add a line. Numbers get at most six decimals."""
        shown = (word if isinstance(word, str) else _number(word) for word in words)
        self._lines[section].append(_in_columns(shown))

    def content(self, titles: Iterable[str]) -> bytes:
        """The file in UTF-8. Empty titles and empty sections are left out."""
        one_line = (" ".join(title.split()).lstrip('[;" ')[:_LONGEST_TITLE] for title in titles)
        blocks = [["[TITLE]", *filter(None, one_line)]]
        for section, lines in self._lines.items():
            if lines:
                headings = _in_columns(f";;{_HEADINGS[section]}".split())
                blocks.append([f"[{section}]", headings, *lines])
        return "\n".join("\n".join([*block, ""]) for block in blocks).encode()


def _number(value: float) -> str:
    return np.format_float_positional(round(float(value), 6) + 0.0, trim="-")


def _in_columns(words: Iterable[str]) -> str:
    return " ".join(word.ljust(_WIDTH) for word in words).rstrip()
