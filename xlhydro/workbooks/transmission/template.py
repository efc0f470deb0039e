"""The sheets of the main's template."""

from xlhydro.sheets.build.template import Template
from xlhydro.sheets.charts import ChartSheet
from xlhydro.workbooks.crossings import CROSSINGS
from xlhydro.workbooks.examples import Example
from xlhydro.workbooks.specification.schema import NEW_DOCUMENT_VALUES
from xlhydro.workbooks.template import numbered_steps
from xlhydro.workbooks.transmission import schema
from xlhydro.workbooks.transmission.charts import (
    COST_CHART,
    PRESSURE_CHART,
    PROFILE_CHARTS,
    SYSTEM_CHART,
)

# Left blank, these rules are off. A new workbook starts with them on.
_NEW_RULES = {"allows_for_surge": "yes", "class_step": 100.0, "test_rule": "en_805"}


def add_sheets(template: Template, *, is_blank: bool) -> None:
    """Add the sheets, with the worked example unless they are blank."""
    locale = template.locale
    example = Example(__package__, locale, is_blank=is_blank)
    title, steps = locale.text("text", "main_title"), numbered_steps(locale, "main_step", 6)
    template.title_page(title, example.text("main_project"), steps)
    # The example's hints say which of its values are made up.
    hint = "main" if is_blank else "main_example"
    values = _NEW_RULES | NEW_DOCUMENT_VALUES
    values |= example.settings(schema.SETTING_ROWS, schema.MAIN.key)
    template.settings(schema.SETTING_ROWS, values, schema.MAIN.key, hint=f"{hint}_main")
    columns = [*schema.PROFILE.without("natural_ground", "bedding"), *schema.PROFILE.results]
    points = example.rows(schema.PROFILE)
    template.table(schema.PROFILE, points, columns=columns, hint=f"{hint}_profile")
    # A pipe is named by its material, name, DN, class and bore together.
    pipes = example.rows(schema.CANDIDATES)
    template.table(schema.CANDIDATES, pipes, hint="main_candidates", title_columns=5)
    template.table(CROSSINGS)
    # These have no charts. They are made now only to stand before the sheets that do.
    for key in ("main_design", "main_comparison", "main_schemes"):
        template.chart_sheet(ChartSheet(key, columns=(), charts=()))
    for charts in (COST_CHART, *PROFILE_CHARTS.values(), PRESSURE_CHART, SYSTEM_CHART):
        template.chart_sheet(charts)
    template.reserve_heights()
