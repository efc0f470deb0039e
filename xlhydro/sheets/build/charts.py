"""Drawing declared charts into a template with XlsxWriter."""

from typing import Any

from xlhydro.locale import Locale
from xlhydro.sheets.charts import Chart, ChartSheet, Series
from xlhydro.sheets.write.heights import HEIGHTS

_PLAIN = {"bold": False}
_GRID = {"visible": True, "line": {"color": "#DDDDDD"}}
_BAR_GAP = 12  # per cent of a bar's width
_FREE_FLOATING = 3


def add_charts(workbook: Any, sheet: Any, declared: ChartSheet, locale: Locale) -> None:
    """Put the `declared` charts on an XlsxWriter sheet."""
    for chart in declared.charts:
        has_bars = any(series.style.is_bar for series in chart.series)
        if has_bars:
            drawn, lines = (workbook.add_chart({"type": kind}) for kind in ("column", "line"))
        else:
            kind = {"type": "scatter", "subtype": "straight_with_markers"}
            drawn = lines = workbook.add_chart(kind)
        for number, series in enumerate(chart.series):
            options = _ranges(sheet.name, declared, chart, number, locale) | _series_format(series)
            (drawn if series.style.is_bar else lines).add_series(options)
        if has_bars and lines.series:
            drawn.combine(lines)
        _add_frame(drawn, chart, locale, has_bars=has_bars)
        place = {"x_offset": chart.left, "y_offset": declared.top}
        sheet.insert_chart(
            declared.chart_row, 0, drawn, place | {"object_position": _FREE_FLOATING}
        )


def _add_frame(drawn: Any, chart: Chart, locale: Locale, *, has_bars: bool) -> None:
    """Set the title, the axes, the legend and the size."""
    x_axis = {"name": chart.x.header(locale), "name_font": _PLAIN}
    y_axis = {"name": chart.y.header(locale), "name_font": _PLAIN, "num_format": chart.y_format}
    y_axis["major_gridlines"] = _GRID
    if has_bars:
        x_axis |= {"label_position": "low", "num_font": {"rotation": -90}}
    else:
        x_axis |= {"num_format": "General", "major_gridlines": _GRID, "crossing": "min"}
        y_axis["crossing"] = "min"
    drawn.set_x_axis(x_axis)
    drawn.set_y_axis(y_axis)
    drawn.set_title({"name": locale.text("text", chart.title), "name_font": {"size": 12}})
    labelled = [number for number, series in enumerate(chart.series) if series.label]
    legend = {"position": "bottom", "delete_series": labelled}
    drawn.set_legend(legend if chart.has_legend else {"none": True})
    drawn.set_size({"width": chart.width, "height": chart.height})


def _ranges(
    sheet: str, declared: ChartSheet, chart: Chart, number: int, locale: Locale
) -> dict[str, Any]:
    """The cells from which one series takes its name and its points."""
    series, top = chart.series[number], declared.header_row
    column, row = series.name_cell or (series.y, 0)
    name_cell = [sheet, top + row, declared.position(column)]
    first, last = series.rows or (1, chart.row_count)
    x, y = declared.position(series.x or chart.x), declared.position(series.y)
    if chart.heights_column is not None:
        sheet, top = locale.name("sheet", HEIGHTS), 0
        x, y = chart.heights_column, chart.heights_column + 1 + number
    return {
        "name": series.y.header(locale) if series.has_fixed_name else name_cell,
        "categories": [sheet, top + first, x, top + last, x],
        "values": [sheet, top + first, y, top + last, y],
    }


def _series_format(series: Series) -> dict[str, Any]:
    style, label = series.style, series.label
    paint = {"color": f"#{style.colour}"}
    if style.is_bar:
        return {"fill": paint, "gap": _BAR_GAP}
    formats: dict[str, Any] = {"marker": {"type": "none"}}
    formats["line"] = _without_none(**paint, width=style.width, dash_type=style.dash)
    if not style.has_line:
        formats["line"] = {"none": True}
    if style.marker:
        fill = {"none": True} if style.is_hollow else paint
        border = _without_none(**paint, width=style.marker_outline)
        formats["marker"] = {"type": style.marker, "size": style.marker_size, "fill": fill}
        formats["marker"]["border"] = border
    if style.marker_outline:
        # Calc paints a marker in the colour of its series, even when no line is drawn.
        formats["fill"] = paint
    if label:
        formats["data_labels"] = _without_none(
            series_name=True,
            position=label.position,
            font=paint if label.is_coloured else None,
            fill={"color": "#FFFFFF"} if label.is_on_white else None,
        )
    return formats


def _without_none(**options: object) -> dict[str, object]:
    return {key: value for key, value in options.items() if value is not None}
