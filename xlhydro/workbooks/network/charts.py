"""The charts of the network template: the route, the plan, the pumps and the day."""

from dataclasses import replace

from xlhydro.sheets.charts import Chart, ChartSheet, Label, Series, SeriesStyle
from xlhydro.sheets.schema import Column
from xlhydro.workbooks.columns import FLOW, FREE_HEAD, LEVEL
from xlhydro.workbooks.network.schema import LOWEST_HEAD, NODES, ROUTE, TOTAL_DEMAND
from xlhydro.workbooks.network.system_schema import HOUR, PUMP_HEAD, PUMPS

CURVE_POINTS = 21
# In an .ods file Calc keeps so many cells for every series of the chart, even one of one point.
MOST_PLAN_ROWS = 2500

_NAMED_TIME, _NAMED_NODES = 4, 30
_COLOURS = ("1565C0", "C62828", "2E7D32", "7B1FA2", "EF6C00", "00838F")
_BLUE, _RED = _COLOURS[:2]

# The lines of levels differ in black-and-white print too.
GROUND_STYLE = SeriesStyle("8A5A2B", 2.25, sign="▬▬")
REQUIRED_STYLE = SeriesStyle("6B6B6B", 1.5, "dash", sign="– – –")
CASE_STYLES = (
    SeriesStyle(_COLOURS[0], 1.5, marker="circle", sign="─●─"),
    SeriesStyle(_COLOURS[1], 1.5, marker="square", sign="─■─"),
    SeriesStyle(_COLOURS[2], 1.5, marker="triangle", sign="─▲─"),
    SeriesStyle(_COLOURS[3], 1.5, marker="diamond", sign="─◆─"),
    SeriesStyle(_COLOURS[4], 1.5, marker="x", sign="─×─"),
)


def case_series(count: int) -> list[Series]:
    """The lines of the levels of the first cases."""
    return [Series(LEVEL.owned_by("", number), CASE_STYLES[number]) for number in range(count)]


def _route() -> ChartSheet:
    distance, ground, required = ROUTE.results
    series = [Series(ground, GROUND_STYLE), Series(required, REQUIRED_STYLE), *case_series(4)]
    chart = Chart("route_chart", distance, LEVEL, series, row_count=300, width=850)
    columns = [ROUTE.column("id"), distance, *(each.y for each in series)]
    return ChartSheet(
        ROUTE.key, columns, [chart], chart_row=3, top=4, caption_rows=2, landscape=False
    )


def _plan() -> ChartSheet:
    """The pipes and the nodes by X and Y. The first nodes are named, and failed ones are red."""
    node, x, y = map(NODES.column, ("id", "x", "y"))
    failed_y, pipe_x, pipe_y = (Column(f"plan_{key}", width=14) for key in ("failed", "x", "y"))
    dots = Series(y, SeriesStyle(_BLUE, has_line=False, marker="circle", marker_size=4))
    named = [
        replace(dots, rows=(row, row), name_cell=(node, row), label=Label(is_on_white=True))
        for row in range(1, _NAMED_NODES + 1)
    ]
    series = [
        Series(pipe_y, SeriesStyle(_BLUE, 1.5), x=pipe_x, has_fixed_name=True),
        replace(dots, has_fixed_name=True),
        *named,
        Series(failed_y, replace(dots.style, colour=_RED, marker_size=10), has_fixed_name=True),
    ]
    # It must end above its table in Calc too, whose rows are lower than Excel's.
    chart = Chart("plan_chart", x, y, series, MOST_PLAN_ROWS, width=720, height=610)
    columns = (node, x, y, FREE_HEAD, failed_y, pipe_x, pipe_y)
    return ChartSheet("plan", columns, [chart], header_row=40, landscape=False, column_width=14)


def _pump_curves() -> ChartSheet:
    """The curves of the first running pumps, each with its duty point and its name."""
    pump, series = PUMPS.column("id"), []
    for number, colour in enumerate(_COLOURS):
        row = 1 + number * (CURVE_POINTS + 1)
        curve = Series(PUMP_HEAD, SeriesStyle(colour, 1.75), name_cell=(pump, row))
        point = replace(curve, style=SeriesStyle(colour, marker="circle", marker_size=9))
        series += [
            replace(curve, rows=(row + 1, row + CURVE_POINTS)),
            replace(point, rows=(row, row), label=Label("right", is_coloured=True)),
        ]
    chart = Chart("duty_chart", FLOW, PUMP_HEAD, series, row_count=0, width=700)
    columns = (pump, FLOW, PUMP_HEAD, Column("point", "text", width=20))
    return ChartSheet("pump_curves", columns, [chart])


def _day() -> ChartSheet:
    """The levels of the first tanks, and the lowest free head."""
    tanks, series = [LEVEL.owned_by("", number) for number in range(len(_COLOURS))], []
    for number, (tank, colour) in enumerate(zip(tanks, _COLOURS, strict=True), 1):
        line = Series(tank, SeriesStyle(colour, 1.75))
        # A legend would list the unused lines too, so each line is named at a time of its own.
        row = number * _NAMED_TIME
        name = replace(line, rows=(row, row), label=Label(is_coloured=True))
        series += [line, name]
    levels = Chart("tank_chart", HOUR, LEVEL, series, row_count=2000, width=560)
    lowest = [Series(LOWEST_HEAD, SeriesStyle(_BLUE, 1.75))]
    heads = Chart("head_chart", HOUR, LOWEST_HEAD, lowest, row_count=2000, width=430, left=570)
    return ChartSheet("day", [*HOUR_COLUMNS, *tanks], [levels, heads])


HOUR_COLUMNS = (HOUR, TOTAL_DEMAND, LOWEST_HEAD, Column("node", "id", term="at"))
ROUTE_CHART, PLAN_CHART, PUMP_CHART, DAY_CHARTS = _route(), _plan(), _pump_curves(), _day()
