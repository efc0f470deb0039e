"""The template's charts. They stand above the tables that Solve writes."""

from typing import Any

from xlhydro.workbooks.charts import CHART_ROW, CHARTED_TOP, scatter_chart
from xlhydro.workbooks.main import schema
from xlhydro.workbooks.main.charted import (
    COST_COLUMNS,
    COST_WIDTH,
    LINES,
    MOST_CHARTED_ROWS,
    PROFILE_TOP,
    profile_columns,
)
from xlhydro.workbooks.template import Template

_MOST_CHARTED_PIPES = 1000
_RED = "#C62828"
_PROFILE_SIZE = {"width": 860, "height": 570}


def _line(colour: str, width: float, dash: str = "solid") -> dict[str, Any]:
    return {
        "line": {"color": colour, "width": width, "dash_type": dash},
        "marker": {"type": "none"},
    }


def _signs(colour: str, marker: str, size: int, *, is_filled: bool = True) -> dict[str, Any]:
    paint = {"color": colour}
    fill = paint if is_filled else {"none": True}
    looks = {"type": marker, "size": size, "fill": fill, "border": paint | {"width": 1.5}}
    # Calc paints a marker in the colour of its series, even when no line is drawn.
    return {"line": {"none": True}, "fill": paint, "marker": looks}


_PROFILE_SERIES = {
    "ground": _line("#8A5A2B", 2.25),
    "invert": _line("#444444", 1.25),
    "level": _line("#1565C0", 1.75),
    "cautionary": _line("#8C8C8C", 1.25, "dash"),
    "vacuum_mark": _line("#E53935", 5.5),
    "pumping_station_mark": _signs("#7B1FA2", "square", 8),
    "air_valve_mark": _signs("#2E7D32", "triangle", 9),
    "washout_mark": _signs("#EF6C00", "diamond", 9),
}


def _series(sheet: Any, top: int, x: int, y: int, count: int) -> dict[str, Any]:
    across, up = ([sheet.name, top + 1, at, top + count, at] for at in (x, y))
    return {"name": [sheet.name, top, y], "categories": across, "values": up}


def add_cost_chart(template: Template) -> None:
    """A line for each material, with the rejected pipes and the best one marked."""
    sheet = template.reserve_sheet("main_cost_chart")
    chart = scatter_chart(template, "main_cost_chart", schema.BORE, schema.YEARLY_COST, 900)
    chart.y_axis["num_format"] = schema.YEARLY_COST.number_format
    sheet.set_portrait()
    # Calc stretches a chart with the columns under it, so they start as wide as Solve makes them.
    sheet.set_column(0, len(COST_COLUMNS) + len(LINES) - 1, COST_WIDTH)
    looks = {len(COST_COLUMNS) - 1: _signs("#81C784", "circle", 16)}
    looks |= {
        position: _signs(f"#{colour}", marker, 6) | {"line": {"color": f"#{colour}", "width": 1.5}}
        for position, (colour, marker, _) in enumerate(LINES, start=len(COST_COLUMNS))
    }
    looks[len(COST_COLUMNS) - 2] = _signs(_RED, "x", 11, is_filled=False)
    for position, look in looks.items():
        bores = COST_COLUMNS.index(schema.BORE)
        chart.add_series(_series(sheet, CHARTED_TOP, bores, position, _MOST_CHARTED_PIPES) | look)
    sheet.insert_chart(CHART_ROW, 0, chart, {"y_offset": 2, "object_position": 3})


def add_profile_chart(template: Template, scheme: str) -> None:
    """The ground, the pipe and the grade line of a scheme, with what stands on it."""
    sheet = template.reserve_sheet(f"main_{scheme}")
    sheet.set_portrait()
    columns = profile_columns(scheme)
    level, distances = schema.metres("elevation"), columns.index(schema.DISTANCE)
    chart = scatter_chart(
        template, "main_profile_chart", schema.DISTANCE, level, _PROFILE_SIZE["width"]
    )
    for position, column in enumerate(columns):
        if look := _PROFILE_SERIES.get(column.key):
            series = _series(sheet, PROFILE_TOP, distances, position, MOST_CHARTED_ROWS)
            chart.add_series(series | look | {"name": template.locale.name("column", column.term)})
    chart.set_legend({"position": "bottom"})
    chart.set_size(_PROFILE_SIZE)
    sheet.insert_chart(CHART_ROW, 0, chart, {"y_offset": 2, "object_position": 3})
