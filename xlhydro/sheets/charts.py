"""A chart, declared once. A template draws it, and Solve writes the table that it reads.

Solve changes only the titles of its axes. So a chart reads fixed ranges that are longer than most
tables, and it has a series for as many cases or elements as it can ever show.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from xlhydro.locale import Locale, languages
from xlhydro.sheets.schema import Column
from xlhydro.sheets.us_units import UsLocale, shown_column


@dataclass(frozen=True)
class SeriesStyle:
    """How a series looks. Colours are RRGGBB; dashes and markers have XlsxWriter's names.

    `sign` imitates it in text, for a key that stands in cells. A chart's own legend would list the
    unused series too.
    """

    colour: str
    width: float | None = None
    dash: str | None = None
    has_line: bool = True
    marker: str | None = None
    marker_size: int = 6
    marker_outline: float | None = None
    is_hollow: bool = False
    is_bar: bool = False
    sign: str = ""


@dataclass(frozen=True)
class Label:
    """The name of a series, written beside its points."""

    position: Literal["above", "right"] = "above"
    is_coloured: bool = False
    is_on_white: bool = False


@dataclass(frozen=True)
class Series:
    """A line or a set of points. It is named by the heading cell of its column `y`.

    Attributes
    ----------
    x : its column across, if that is not the chart's.
    rows : its first and last row in the table, counted from 1, if it does not take all.
    name_cell : a column and a row of the table, whose cell names the series instead. Calc takes no
        label from a cell, so a named point must be a series of its own.
    has_fixed_name : the heading is written into the chart, and does not follow the cell.
    """

    y: Column
    style: SeriesStyle
    x: Column | None = None
    rows: tuple[int, int] | None = None
    name_cell: tuple[Column, int] | None = None
    has_fixed_name: bool = False
    label: Label | None = None


@dataclass(frozen=True)
class Chart:
    """A chart of one table. `x` and `y` name its axes, and `title` is a key under ``[text]``.

    Attributes
    ----------
    row_count : how many rows of the table it reads.
    left, width, height : its place and size [pixels].
    heights_column : for a chart of levels, where its values start on the hidden sheet of heights.
    """

    title: str
    x: Column
    y: Column
    series: Sequence[Series]
    row_count: int
    width: int
    height: int = 372
    left: int = 0
    has_legend: bool = False
    y_format: str = "General"
    heights_column: int | None = None


@dataclass(frozen=True)
class ChartSheet:
    """A template's sheet on which charts stand above their table.

    Attributes
    ----------
    key : the sheet's purpose and name.
    columns : the table's columns in order, with a spare one for each further series.
    chart_row, top : the row in which the charts start, and how far below its edge [pixels].
    caption_rows : the rows between the charts and the table, for the datum, notes and the key.
    column_width : Calc stretches a chart with its columns, so they start as Solve will set them.
    """

    key: str
    columns: Sequence[Column]
    charts: Sequence[Chart]
    header_row: int = 24
    chart_row: int = 4
    top: int = 0
    caption_rows: int = 0
    landscape: bool = True
    column_width: float | None = None

    def position(self, column: Column) -> int:
        """Where a column stands, found by its key."""
        return [each.key for each in self.columns].index(column.key)

    @property
    def width(self) -> int:
        """How far to the right its charts reach [pixels]."""
        return max((chart.left + chart.width for chart in self.charts), default=0)

    @property
    def axes(self) -> list[Column]:
        """The columns that name the axes of its charts."""
        return [axis for chart in self.charts for axis in (chart.x, chart.y)]

    def signs(self) -> dict[int, SeriesStyle]:
        """The styles that have a sign in the key, by the position of their column."""
        series = (each for chart in self.charts for each in chart.series)
        return {self.position(each.y): each.style for each in series if each.style.sign}


def axis_titles(axes: Iterable[Column], locale: Locale) -> dict[str, str]:
    """What each axis may be called in the other system of units, and its title in this system."""
    titles = {}
    for column, language in itertools.product(axes, languages()):
        axis = replace(column, owner=None)
        wanted = shown_column(axis, locale).header(Locale(language))
        for other in (Locale(language), UsLocale(language)):
            if (title := shown_column(axis, other).header(other)) != wanted:
                titles[title] = wanted
    return titles
