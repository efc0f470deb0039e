"""The sheets of the network template."""

from typing import Any

from xlhydro.norms.town import printed_norms
from xlhydro.sheets.build.template import Template
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.examples import Example
from xlhydro.workbooks.network.charts import DAY_CHARTS, PLAN_CHART, PUMP_CHART, ROUTE_CHART
from xlhydro.workbooks.network.content import Content, protected
from xlhydro.workbooks.network.schema import CASES, NODES, PIPES, PRICES, ROUTE, SETTING_ROWS
from xlhydro.workbooks.network.survey.charts import SURVEY_CHARTS
from xlhydro.workbooks.network.survey.inputs import SURVEY_COLUMNS
from xlhydro.workbooks.network.survey.schema import SURVEY_TABLES
from xlhydro.workbooks.network.system_schema import KEPT_LINES, SYSTEM_TABLES, VERTICES
from xlhydro.workbooks.specification.schema import NEW_DOCUMENT_VALUES
from xlhydro.workbooks.template import numbered_steps

# The columns in which the example's cases differ from the peak hour.
_BY_CASE = {
    "nodes": (
        ("demand", "fire"),
        ("fire_flow", "fire"),
        ("demand", "transit"),
        ("fixed_level", "transit"),
        ("demand", "day"),
        ("fixed_level", "day"),
        ("type", "day"),
    ),
    "pumps": (("status", "day"),),
}
# Few jobs need these columns, so they are there only if they have values.
_RARE_COLUMNS = (
    "natural_ground",
    "bedding",
    "leak_area",
    "leak_expansion",
    "energy_price",
    "price_pattern",
)


def add_sheets(template: Template, *, is_blank: bool, content: Content | None = None) -> None:
    """Add the sheets of the network workbook.

    Parameters
    ----------
    template : the workbook that is being built.
    is_blank : leave out the worked example.
    content : the records and settings to fill in, such as those of an EPANET file.
    """
    locale, given = template.locale, content or Content()
    example = Example(__package__, locale, is_blank=is_blank)

    def add(table: Table, **options: Any) -> None:
        template.table(table, given.template_rows(table) or example.rows(table), **options)

    def columns(table: Table, *left_out: str) -> list[Column]:
        unused = (key for key in _RARE_COLUMNS if not given.uses(table, key))
        of_cases = (
            table.column(key).owned_by(locale.text("example", case), case)
            for key, case in (() if is_blank else _BY_CASE.get(table.key, ()))
        )
        inputs = given.with_attributes(table, table.without(*left_out, *unused))
        return [*inputs, *of_cases, *table.results]

    title = locale.text("text", "network_title")
    project = protected(given.project) if given.project else example.text("project")
    template.title_page(title, project, numbered_steps(locale, "network_step", 8))
    left_out = () if is_blank else ("fire_flow", "emitter")
    add(NODES, columns=columns(NODES, "net_inflow", *left_out))
    # The example is a new design, with no years and no measurements.
    undated = ("local_share",) if is_blank else SURVEY_COLUMNS
    add(PIPES, columns=columns(PIPES, "method", "rating", *undated))
    add(CASES, columns=[*CASES.without(*undated), *CASES.results])
    # A converted file must be sized as the file itself is.
    sizing = {"size_least": printed_norms().middle("town_least_size"), "size_to_head": "yes"}
    is_new = content is None or content.is_new_design
    settings = sizing | NEW_DOCUMENT_VALUES | example.settings(SETTING_ROWS) if is_new else {}
    template.settings(given.with_coordinates(SETTING_ROWS), {**settings, **given.settings})
    add(ROUTE, charts=ROUTE_CHART)
    template.chart_sheet(PLAN_CHART)
    for table in SYSTEM_TABLES:
        if table != VERTICES or given.rows.get(table.key):
            add(table, columns=columns(table))
    if given.rows.get(KEPT_LINES.key):
        add(KEPT_LINES)
    add(PRICES, hint=None if is_blank else "example_prices")
    template.chart_sheet(PUMP_CHART)
    template.chart_sheet(DAY_CHARTS)
    if is_blank:
        for table in SURVEY_TABLES:
            add(table)
        template.chart_sheet(SURVEY_CHARTS)
