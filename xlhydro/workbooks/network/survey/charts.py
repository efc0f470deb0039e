"""The charts of an existing network: the tests of pipes, the gauges and the forecast."""

from dataclasses import replace

from xlhydro.sheets.charts import Chart, ChartSheet, Series, SeriesStyle
from xlhydro.sheets.schema import Column
from xlhydro.workbooks.network.charts import CASE_STYLES
from xlhydro.workbooks.network.survey.study import (
    AGE,
    KS_BY_LAW,
    LEAST_SPARE,
    MEASURED_HEAD,
    MEASURED_KS,
    YEAR,
)

MISS_BEFORE, MISS_AFTER = (
    Column(key, unit="m", term=f"survey_free_head_{key}", number_format="0.00")
    for key in ("before", "after")
)
CHARTED_CASES = 4

_ROWS, _WIDTH = 500, 400


def _survey_charts() -> ChartSheet:
    blue, red = (each.colour for each in CASE_STYLES[:2])
    dot = SeriesStyle(blue, has_line=False, marker="circle", marker_size=6, marker_outline=1)
    cross = replace(dot, colour=red, marker="diamond")
    tests = [Series(MEASURED_KS, dot), Series(KS_BY_LAW, cross)]
    gauges = [Series(MISS_BEFORE, cross), Series(MISS_AFTER, dot)]
    # A legend would list the unused lines too, so their key stands above their columns.
    lines = [
        Series(LEAST_SPARE.owned_by("", number), replace(style, marker_size=3))
        for number, style in enumerate(CASE_STYLES[:CHARTED_CASES])
    ]
    miss = replace(MISS_AFTER, term="survey_residual_free_head")
    charts = [
        Chart("tests_chart", AGE, Column("ks"), tests, _ROWS, _WIDTH, has_legend=True),
        Chart("gauges_chart", MEASURED_HEAD, miss, gauges, _ROWS, _WIDTH, has_legend=True),
        Chart("forecast_chart", YEAR, LEAST_SPARE, lines, _ROWS, _WIDTH),
    ]
    columns = [each for chart in charts for each in (chart.x, *(s.y for s in chart.series))]
    placed = [replace(chart, left=at * (_WIDTH + 10)) for at, chart in enumerate(charts)]
    return ChartSheet("survey_charts", columns, placed, 25, caption_rows=1, column_width=16)


SURVEY_CHARTS = _survey_charts()
