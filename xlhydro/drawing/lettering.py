"""Measuring and fitting text.

All is measured in DejaVu Sans, which comes with matplotlib. Arial, which a DXF names, is narrower.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

from xlhydro.drawing.geometry import Box, Item, Pen, Text

FONT = "DejaVu Sans"
FONT_FILE = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
CAPITAL = 0.729  # of the font's size
TINY, SMALL, NORMAL, LARGE, HEADING = 1.8, 2.0, 2.5, 3.5, 5.0
LEADING = 1.55  # from baseline to baseline, in heights

_PADDING = 0.6
# A line breaks at a space, but not before a unit or a dash.
_BREAK = re.compile(r" (?!(?:[^\W\d]{1,2}|[^\W\d]/[^\W\d]|‰)(?:[;,.]|$)|[–—] )")


@cache
def _font() -> FT2Font:
    return FT2Font(str(FONT_FILE))


@cache
def _advance(letter: str) -> float:
    if not has_glyph(letter):
        return 1.2 / CAPITAL
    _font().set_size(100, 72)
    glyph = _font().load_char(ord(letter), LoadFlags.NO_HINTING)
    return glyph.linearHoriAdvance / 65536 / 100 / CAPITAL


def has_glyph(letter: str) -> bool:
    """Whether a PDF or a picture can show the letter."""
    return _font().get_char_index(ord(letter)) != 0


def plain(text: str) -> str:
    """The text on one line, with spaces for control characters and whatever XML forbids."""
    if not text.isprintable():
        is_hidden = ("Cc", "Cf", "Cs", "Cn")
        text = "".join(" " if unicodedata.category(each) in is_hidden else each for each in text)
    return " ".join(text.split())


def width(text: str, height: float = NORMAL) -> float:
    """The length of a line."""
    return height * _length(text)


@lru_cache(maxsize=16384)
def _length(text: str) -> float:
    return sum(map(_advance, plain(text)))


def widest(lines: Sequence[str], height: float = NORMAL) -> float:
    """The length of the longest line."""
    return max((width(line, height) for line in lines), default=0.0)


def wrap(text: str, room: float, height: float = NORMAL, *, splits_words: bool = True) -> list[str]:
    """The text in lines no longer than `room`.

    >>> wrap("Ground level, m", 20)
    ['Ground', 'level, m']
    """
    if width(text, height) <= room:
        return list(filter(None, [plain(text)]))
    lines: list[str] = []
    for word in filter(None, _BREAK.split(plain(text))):
        if lines and width(f"{lines[-1]} {word}", height) <= room:
            lines[-1] += f" {word}"
            continue
        lines.append("")
        for letter in word:
            if splits_words and lines[-1] and width(lines[-1] + letter, height) > room:
                lines.append("")
            lines[-1] += letter
    return lines


def stacked(lines: Sequence[str], box: Box, height: float, pen: Pen, is_left: bool) -> list[Item]:
    """Lines of text, centred vertically in a box, and left-aligned or centred across it."""
    x, middle = box.centre
    first = middle + ((len(lines) - 1) * LEADING - 1) * height / 2
    x = box.left + 2 * _PADDING if is_left else x
    return [
        Text((x, first - at * LEADING * height), line, height, pen, "left" if is_left else "center")
        for at, line in enumerate(lines)
    ]


def fit_in_box(
    text: str, box: Box, pen: Pen, most: float = NORMAL, *, is_left: bool = False
) -> list[Item] | None:
    """The text at the largest height that fits a box with no word split, or None."""
    room = box.width - max((3 if is_left else 2) * _PADDING, 0.03 * box.width)
    for height in (each for each in (HEADING, LARGE, 3.0, NORMAL, SMALL, TINY) if each <= most):
        lines = wrap(text, room, height, splits_words=False)
        if widest(lines, height) <= room and len(lines) * LEADING * height <= box.height:
            return stacked(lines, box, height, pen, is_left)
    return None


def force_into_box(
    text: str, box: Box, pen: Pen, most: float = NORMAL, *, is_left: bool = False
) -> list[Item]:
    """The text in a box, even if words must be split and the end replaced by dots."""
    if (items := fit_in_box(text, box, pen, most, is_left=is_left)) is not None:
        return items
    height = 0.8 * TINY
    count = max(1, int(box.height / (LEADING * height)))
    lines = wrap(text, box.width - 3 * _PADDING, height)
    if len(lines) > count:
        lines[count - 1 :] = [lines[count - 1][:-2] + "…"]
    return stacked(lines, box, height, pen, is_left)
