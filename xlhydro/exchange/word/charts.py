"""The charts that the sheets declare, as pictures for the note."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Bbox

from xlhydro.exchange.word.styles import PORTRAIT_WIDTH
from xlhydro.locale import Locale
from xlhydro.sheets.charts import Chart, Series
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.us_units import shown_column
from xlhydro.sheets.write.blocks import ChartedTable
from xlhydro.workbooks.note.figures import as_in_cell

_INCH, _DOTS_AN_INCH = 25.4, 200
_HEIGHT, _PLAN_HEIGHT = 90, 150  # mm
_LABEL_ROOM = 0.12  # of the height, above a profile
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "x": "x"}
_DASHES = {"dash": "--", "round_dot": ":", "long_dash": "-."}
# A user's text is never read as a formula.
_STYLE = {"font.family": "STIXGeneral", "font.size": 10, "text.parse_math": False}
_LEVEL = Column("note_level_axis", unit="m")


class ChartPicture(NamedTuple):
    """A chart's title, and its picture as a PNG file."""

    title: str
    content: bytes


def chart_pictures(charted: ChartedTable, locale: Locale) -> Iterator[ChartPicture]:
    """Each chart that has anything to show."""
    for chart in charted.charts.charts:
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            # The tables give any name that the chart's font cannot show.
            warnings.filterwarnings("ignore", "Glyph")
            content = _picture(chart, charted.table, locale)
        if content:
            axes = {"x": chart.x.header(locale), "y": chart.y.header(locale)}
            yield ChartPicture(locale.text("text", chart.title, **axes), content)


def _picture(chart: Chart, table: ResultTable, locale: Locale) -> bytes | None:
    is_plan = (chart.x.key, chart.y.key) == ("x", "y")
    size = PORTRAIT_WIDTH / _INCH, (_PLAN_HEIGHT if is_plan else _HEIGHT) / _INCH
    figure = Figure(size, layout="constrained")
    axes = figure.add_subplot()
    drawn = [(each, _draw(axes, chart, each, table, locale)) for each in chart.series]
    if not any(artist for _, artist in drawn):
        return None
    named = [(artist, _name(s, table, locale)) for s, artist in drawn if artist and not s.label]
    if named and (chart.has_legend or any(each.style.sign for each in chart.series)):
        artists, names = zip(*named, strict=True)
        figure.legend(artists, names, loc="outside lower center", ncols=2, frameon=False)

    # A sheet's chart measures levels from a datum, since Excel's axis would start at zero.
    y = chart.y if chart.heights_column is None else _LEVEL
    for axis, column in ((axes.xaxis, chart.x), (axes.yaxis, y)):
        axis.set_label_text(shown_column(replace(column, owner=None), locale).header(locale))
        if column.kind == "number":
            axis.set_major_formatter(FuncFormatter(lambda at, _: _tick(at, locale)))
        else:
            axis.set_tick_params(rotation=90)
    if is_plan:
        axes.set_aspect("equal", adjustable="datalim")
    axes.margins(y=0.08)
    axes.grid(color="#DDDDDD", linewidth=0.5)
    axes.set_axisbelow(True)
    _arrange_labels(axes, is_plan=is_plan)
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=_DOTS_AN_INCH, pil_kwargs={"compress_level": 3})
    return content.getvalue()


def _draw(axes: Axes, chart: Chart, series: Series, table: ResultTable, locale: Locale) -> Any:
    """Draw one series and return it, or None if it has no points."""
    across = series.x or chart.x
    if series.y.key not in table or across.key not in table:
        return None
    first, last = series.rows or (1, len(table))
    x, y = (_shown(table, column, locale)[first - 1 : last] for column in (across, series.y))
    if np.all(np.isnan(y)):
        return None
    style, colour = series.style, f"#{series.style.colour}"
    if style.is_bar:
        return axes.bar(x, y, color=colour)
    if series.x is None and style.has_line and style.marker:
        # A line of marked points passes over the rows of the other lines.
        x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    (line,) = axes.plot(
        x,
        y,
        color=colour,
        linewidth=0.7 * (style.width or 1.5),
        linestyle=_DASHES.get(style.dash or "", "-") if style.has_line else "none",
        marker=_MARKERS.get(style.marker or "", "o") if style.marker else None,
        markersize=0.7 * style.marker_size,
    )
    if series.label:
        name = _name(series, table, locale)
        axes.annotate(name, (x[0], y[0]), xytext=(4, 4), textcoords="offset points")
    return line


def _arrange_labels(axes: Axes, *, is_plan: bool) -> None:
    """Turn the names along a profile upright, and hide any name that an earlier one would cover."""
    if not axes.texts:
        return
    if not is_plan:
        for label in axes.texts:
            label.set(rotation=90, horizontalalignment="center", fontsize=9, position=(0, 5))
        bottom, top = axes.get_ylim()
        axes.set_ylim(bottom, top + _LABEL_ROOM * (top - bottom))
    for label in axes.texts:
        label.set_in_layout(False)
    axes.figure.figure.draw_without_rendering()
    taken: list[Bbox] = []
    for label in axes.texts:
        if (box := label.get_window_extent()).count_overlaps(taken):
            label.set_visible(False)
        else:
            taken.append(box)


def _shown(table: ResultTable, declared: Column, locale: Locale) -> Any:
    column = shown_column(table.column(declared.key), locale)
    values = column.from_si(table.values[column.key])
    return np.array(values, dtype=float if column.kind == "number" else str)


def _name(series: Series, table: ResultTable, locale: Locale) -> str:
    if series.name_cell:
        column, row = series.name_cell
        return str(table.values[column.key][row - 1])
    return replace(table.column(series.y.key), shows_unit=False).header(locale)


def _tick(number: float, locale: Locale) -> str:
    return as_in_cell(number, "#,##0.######" if abs(number) >= 1e4 else "0.######", locale)
