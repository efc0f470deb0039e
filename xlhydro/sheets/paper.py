"""Choosing the smallest paper on which a sheet's print can be read. Lengths are in points."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

# In inches, as a file states them. The left one leaves room for binding.
MARGINS = {"left": 0.8, "right": 0.4, "top": 0.6, "bottom": 0.7}
FOOTER = "&L&A&R&P / &N"
# The numbers by which a file and Excel name the sizes.
PAPER_CODES: dict[Literal["A4", "A3"], int] = {"A4": 9, "A3": 8}
PAPER_SIDES = {"A4": (595, 842), "A3": (842, 1191)}
DEFAULT_WIDTH = 8.43  # digits

_INCH = 72
# The smallest text has 10 points and must keep 7. Calc rounds a scale down to a whole per cent.
LEAST_SCALE = 0.72
# Excel's rows and columns differ a little from Calc's, so no page is planned to be quite full.
PAGE_FILL = 0.95
# A digit of Calibri 11 is 0.507 of its size, and a column has 0.71 of a digit as padding.
_DIGIT, _PADDING = 5.58, 0.71
# The mean width of a letter as a share of its size. Cyrillic letters are wider than Latin ones.
_LETTER = 0.5
_MOST_PAGES_WIDE = 20
# On the screen, a digit has 7 pixels and a column's padding has 5.
_DIGIT_PIXELS, _PADDING_PIXELS = 7, 5


class Paper(NamedTuple):
    """A size of paper, and the count of pages that a sheet is fitted to. 0 means any count."""

    size: Literal["A4", "A3"] = "A4"
    is_landscape: bool = True
    pages_wide: int = 1
    pages_tall: int = 0

    @property
    def width(self) -> float:
        """The width between the margins."""
        side = PAPER_SIDES[self.size][self.is_landscape]
        return side - _INCH * (MARGINS["left"] + MARGINS["right"])

    @property
    def height(self) -> float:
        """The height between the margins."""
        side = PAPER_SIDES[self.size][not self.is_landscape]
        return side - _INCH * (MARGINS["top"] + MARGINS["bottom"])


def column_points(width: float) -> float:
    """The width of a column that is given in digits."""
    return (width + _PADDING) * _DIGIT


def chart_points(pixels: float, built: float, widths: Sequence[float]) -> float:
    """How far a chart reaches. Calc stretches it if its columns are wider than they were `built`.

    `built` and the present `widths` are in digits.
    """
    span = pixels / (built * _DIGIT_PIXELS + _PADDING_PIXELS)
    covered = [*widths, *[DEFAULT_WIDTH] * math.ceil(span)]
    stretched = sum(map(column_points, covered[: int(span)]))
    return max(
        stretched + span % 1 * column_points(covered[int(span)]), span * column_points(built)
    )


def fewest_pages(height: float, paper: Paper) -> int:
    """Onto how many pages rows of this height can be fitted, with nothing under 7 points."""
    return math.ceil(LEAST_SCALE * height / (PAGE_FILL * paper.height))


def letters_in(width: float, font_size: float) -> float:
    """About how many letters a line of this width holds."""
    return width / (_LETTER * font_size)


def choose_paper(columns: Sequence[float], *, is_landscape: bool, repeated: int = 0) -> Paper:
    """The first paper that holds columns of these widths with nothing under 7 points.

    A table that is too wide for A3 is split, and each page starts with the `repeated` columns.

    >>> [choose_paper([100] * count, is_landscape=False)[:3] for count in (7, 10, 15, 16)]
    [('A4', False, 1), ('A4', True, 1), ('A3', True, 1), ('A4', True, 2)]
    """
    for paper in _papers(is_landscape=is_landscape):
        if _pages_across(columns, paper.width / LEAST_SCALE, repeated) <= paper.pages_wide:
            break
    return paper


def greatest_scale(columns: Sequence[float], paper: Paper, repeated: int = 0) -> float:
    """The scale at which the columns would fill the paper's pages. A sheet is never enlarged."""
    needed = sum(columns) + (paper.pages_wide - 1) * sum(columns[:repeated])
    return min(1.0, paper.pages_wide * paper.width / max(needed, 1.0))


def _papers(*, is_landscape: bool) -> Iterator[Paper]:
    yield Paper("A4", is_landscape)
    yield from (Paper("A4"), Paper("A3"), Paper("A4", pages_wide=2))
    yield from (Paper("A3", pages_wide=count) for count in range(2, _MOST_PAGES_WIDE + 1))


def _pages_across(columns: Sequence[float], page_width: float, repeated: int) -> int:
    count, used = 1, sum(columns[:repeated])
    for width in itertools.islice(columns, repeated, None):
        if used + width > page_width:
            count, used = count + 1, sum(columns[:repeated])
        used += width
    return count
