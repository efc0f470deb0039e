"""The sheets of the town template."""

from dataclasses import replace
from typing import Any

from xlhydro.design.town.model import HOURS
from xlhydro.locale import Locale
from xlhydro.norms.town import NORMS, printed_norms
from xlhydro.sheets import styles
from xlhydro.sheets.build.template import Template
from xlhydro.sheets.schema import Column, Table
from xlhydro.sheets.write.layout import LINE_HEIGHT
from xlhydro.workbooks.examples import Example
from xlhydro.workbooks.network.charts import DAY_CHARTS
from xlhydro.workbooks.specification.schema import NEW_DOCUMENT_VALUES
from xlhydro.workbooks.template import numbered_steps
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.charts import BALANCE_CHARTS, LEVEL_CHART
from xlhydro.workbooks.town.norm_tables import NORM_COLUMNS, norm_columns
from xlhydro.workbooks.town.proposals import proposal_prefix
from xlhydro.workbooks.town.pump_chart import CURVES_CHART
from xlhydro.workbooks.town.schema import case_name
from xlhydro.workbooks.town.sheets import WIDE_SHEETS

# These are read if the user adds them.
_LEFT_OUT = {
    "nodes": (
        "natural_ground",
        "demand",
    ),
    "pipes": ("existing", "bedding", "roughness", "method", "zeta", "rating"),
}
_NORM_WIDTHS = (42, 12)
_NEW_PAGES = ("industry", "beta", "works_fires", "prices", "repair_times")


def add_sheets(template: Template, *, is_blank: bool) -> None:
    """Add the sheets, with the worked example unless they are blank."""
    locale = template.locale
    example = Example(__package__, locale, is_blank=is_blank)

    def reserve(*keys: str) -> None:
        for key in keys:
            template.reserve_sheet(key, landscape=key in WIDE_SHEETS)

    title, steps = locale.text("text", "town_title"), numbered_steps(locale, "town_step", 7)
    template.title_page(title, example.text("project"), steps)
    reserve("summary")
    # These drop-down lists are the first columns of norms.
    for norm in ("domestic", "watering", "industry"):
        names, count = NORM_COLUMNS[norm][0].names, len(printed_norms().tables[norm])
        assert names
        template.lists[names] = template.list_range("norms", _norm_tops()[norm] + 3, count)
    usual = {"size_series": "all", "pattern_method": "fitted"}
    facts = usual | example.settings(schema.TOWN_ROWS, "town")
    template.settings(schema.TOWN_ROWS, facts, "town")
    for table in schema.TABLES:
        _add_table(template, table, example.rows(table))
    chosen = example.settings(schema.CHOICE_ROWS, "choices")
    template.settings(schema.CHOICE_ROWS, chosen, "choices", results=[schema.PROPOSED])
    # The book's formula is stated only for bores from 100 mm, and a village has smaller pipes.
    method = {} if is_blank else {"method": "tkachuk"}
    template.settings(schema.SETTING_ROWS, method | NEW_DOCUMENT_VALUES)
    _norms(template)

    reserve("daily", "hourly")
    template.chart_sheet(BALANCE_CHARTS)
    reserve("flows", "draws", "diameters")
    if not is_blank:
        reserve("corrections")
    template.chart_sheet(LEVEL_CHART)
    reserve("structures", "station")
    if not is_blank:
        template.reserve_sheet("joint_operation")
    template.chart_sheet(CURVES_CHART)
    reserve("bill")
    template.chart_sheet(DAY_CHARTS)
    template.reserve_heights()


def _add_table(template: Template, table: Table, rows: list[dict[str, Any]]) -> None:
    """Add a sheet of inputs, with a column of proposals after each column of choices."""
    locale, columns, proposed = template.locale, [], []
    for column in schema.as_shown(table).without(*_LEFT_OUT.get(table.key, ())):
        for case in ("peak", "transit", "fire") if column.by_case else [None]:
            name = case and case_name(case, locale)
            columns.append(column.owned_by(name, case) if name else column)
            if column in schema.JUDGED.get(table.key, ()):
                proposed.append(column.owned_by(proposal_prefix(locale, name)))
                columns.append(proposed[-1])
    if table is schema.SCHEDULE and not rows:
        rows = [{"hour": hour} for hour in range(HOURS)]
    hint = f"town_{table.key}" if table in (schema.NODES, schema.PIPES) else None
    template.table(table, rows, columns=columns, results=proposed, hint=hint)


def _norm_tops() -> dict[str, int]:
    """The row of each norm's title. Its source, its header and its rows follow."""
    tops, row = {}, 4
    for norm in NORMS:
        tops[norm] = row
        row += len(printed_norms().tables[norm]) + 4
    return tops


def _norms(template: Template) -> None:
    sheet, locale = template.add_sheet("norms", landscape=False), template.locale
    sheet.set_h_pagebreaks([_norm_tops()[norm] for norm in _NEW_PAGES])
    sheet.set_column(0, 0, _NORM_WIDTHS[0])
    sheet.set_column(1, 12, _NORM_WIDTHS[1])
    sheet.write(0, 0, locale.name("sheet", "norms"), template.format(styles.TITLE))
    for row, line in enumerate(locale.text("hint", "norms").split("\n"), start=1):
        sheet.write(row, 0, line, template.format(styles.REMARK))
    for norm, top in _norm_tops().items():
        rows = printed_norms().tables[norm]
        columns = norm_columns(norm, rows, locale)
        sheet.write(top, 0, locale.name("town_norm", norm), template.format(styles.HEADING))
        sheet.write(top + 1, 0, locale.text("town_source", norm), template.format(styles.REMARK))
        sheet.set_row(top + 2, 3 * LINE_HEIGHT + 3)
        for at, column in enumerate(columns):
            sheet.write(top + 2, at, column.header(locale), template.format(styles.HEADER))
            style = replace(column.style(styles.INPUT), align="center" if at else "left")
            style = replace(style, wrap=False, align="left") if column.key == "shafts" else style
            for row, record in enumerate(rows, start=top + 3):
                sheet.write(
                    row, at, _shown(column, record[column.key], locale), template.format(style)
                )


def _shown(column: Column, value: Any, locale: Locale) -> Any:
    if isinstance(value, tuple):
        return " ".join(each if isinstance(each, str) else f"{each:g}" for each in value)
    return column.show(value, locale)
