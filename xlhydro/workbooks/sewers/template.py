"""The sheets of the sanitary and storm templates."""

import math
from collections.abc import Sequence

from xlhydro.norms import sewer_flows
from xlhydro.norms.sewer_flows import Curve
from xlhydro.norms.sewer_limits import PRINTED_SEWER_LIMITS
from xlhydro.sheets.build.template import HEADER_ROW, Template
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.draw.schema import NATURAL_GROUND, OWN_BEDDING
from xlhydro.workbooks.examples import Example
from xlhydro.workbooks.network.content import Content, protected
from xlhydro.workbooks.network.system_schema import VERTICES
from xlhydro.workbooks.sewers import schema
from xlhydro.workbooks.sewers.crossings import SEWER_CROSSINGS, TEMPLATE_COLUMNS
from xlhydro.workbooks.sewers.load_schema import RAIN_CURVE
from xlhydro.workbooks.sewers.loads import IMPERVIOUS
from xlhydro.workbooks.sewers.route import PROFILE_CHART
from xlhydro.workbooks.specification.schema import NEW_DOCUMENT_VALUES

# The design rules that a new workbook starts with. They are blank in workbooks of version 0.1.0.
_NEW_RULES = {
    "slope_step": 0.0005,
    "adds_manholes": "yes",
    "greatest_slope": 0.15,
    "manhole_price": 10.0,
    **NEW_DOCUMENT_VALUES,
}
# Stands for any larger size [mm] in the last row of Limits.
_LARGEST_SIZE = 5000.0


def add_sanitary_sheets(
    template: Template, *, is_blank: bool, content: Content | None = None
) -> None:
    """Add the sheets, with the worked example or a plan's `content` unless they are blank."""
    given = content or Content()
    example = Example(__package__, template.locale, is_blank=is_blank)
    _add_network(template, example, given, "sanitary")
    _add_settings(template, example, given, schema.SETTING_ROWS)
    _add_limits(template, "sanitary")
    _add_factors(template, schema.PEAKING, sewer_flows.PEAKING["maximum"], "sewer_source_peaking")
    template.table(SEWER_CROSSINGS, columns=TEMPLATE_COLUMNS)
    template.chart_sheet(PROFILE_CHART)


def add_storm_sheets(template: Template, *, is_blank: bool, content: Content | None = None) -> None:
    """Add the sheets, with the worked example or a plan's `content` unless they are blank."""
    locale, given = template.locale, content or Content()
    example = Example(__package__, locale, is_blank=is_blank)
    _add_network(template, example, given, "storm")
    template.settings(schema.RAIN_ROWS, example.settings(schema.RAIN_ROWS, "rain"), schema.RAIN)
    settings = [row for row in schema.SETTING_ROWS if row not in schema.SEWAGE_ROWS]
    _add_settings(template, example, given, settings)
    _add_limits(template, "storm")
    surfaces = [
        {
            "surface": locale.name("sewer_surface", key),
            "cover_coefficient": value,
            "source": locale.text("text", f"sewer_source_{'pervious' if value else key}"),
        }
        for key, value in ({IMPERVIOUS: None} | sewer_flows.SURFACES).items()
    ]
    template.table(schema.SURFACES, surfaces)
    _add_factors(template, schema.AREA_FACTORS, sewer_flows.AREA_FACTORS, "sewer_source_area")
    template.table(RAIN_CURVE)
    template.table(SEWER_CROSSINGS, columns=TEMPLATE_COLUMNS)
    template.chart_sheet(PROFILE_CHART)


def _add_network(template: Template, example: Example, given: Content, system: str) -> None:
    """Add the title page, the manholes and the sewers."""
    locale, manholes, sewers = template.locale, schema.MANHOLES, schema.SEWERS
    keys = ("fill_in", system, "keep", "settings", "solve", "read")
    steps = [locale.text("text", f"sewer_how_{key}") for key in keys]
    title = locale.text("text", f"sewer_{system}_title")
    project = protected(given.project) if given.project else example.text(f"sewer_{system}")
    template.title_page(title, project, steps)
    if system == "storm":
        of_manholes, of_sewers = manholes.without("persons", "inflow"), sewers.without("roughness")
    else:
        of_manholes = list(manholes.inputs)
        of_sewers = sewers.without("roughness", "end_cover", *schema.STORM_INPUTS)
    of_manholes = [column for column in of_manholes if column != NATURAL_GROUND]
    of_sewers = [column for column in of_sewers if column != OWN_BEDDING]
    of_manholes = given.with_attributes(manholes, of_manholes)
    of_sewers = given.with_attributes(sewers, of_sewers)
    rows = given.template_rows(manholes) or example.rows(manholes)
    template.table(manholes, rows, columns=[*of_manholes, *manholes.results])
    # Solve adds the column of DN where a catalogue makes it differ from the bore.
    columns = [*of_sewers, *(column for column in sewers.results if column.key != "dn")]
    rows = given.template_rows(sewers) or example.rows(sewers, system)
    sheet = template.table(sewers, rows, columns=columns, hint=f"sewer_{system}")
    sheet.freeze_panes(HEADER_ROW + 1, 3)
    if bends := given.template_rows(VERTICES):
        template.table(VERTICES, bends)


def _add_settings(
    template: Template, example: Example, given: Content, rows: Sequence[Column]
) -> None:
    values = {**_NEW_RULES, **example.settings(rows), **given.settings}
    template.settings(given.with_coordinates(rows), values, hint="sewer_settings")


def _add_limits(template: Template, system: str) -> None:
    source = template.locale.text("text", "sewer_source_limits")
    rows = [
        {key: value for key, value in vars(row).items() if not math.isnan(value)}
        | {"size": min(row.size, _LARGEST_SIZE), "source": source}
        for row in PRINTED_SEWER_LIMITS.by_row(system)
    ]
    template.table(schema.LIMITS, rows)


def _add_factors(template: Template, table: Table, curve: Curve, source_key: str) -> None:
    x, y, _ = table.inputs
    source = template.locale.text("text", source_key)
    points = zip(x.from_si(curve.x), curve.y, strict=True)
    template.table(table, [{x.key: at, y.key: factor, "source": source} for at, factor in points])
