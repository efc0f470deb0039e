"""The town's result sheets, and its summary for the screen."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from xlhydro.locale import Locale
from xlhydro.sheets.charts import ChartSheet
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import (
    Block,
    ChartedTable,
    Facts,
    Heading,
    Note,
    ResultSheet,
    Verdict,
)
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network import schema as network
from xlhydro.workbooks.network.results import CaseResults, all_cases, route_levels
from xlhydro.workbooks.network.sheets import case_sheets
from xlhydro.workbooks.town.charts import BALANCE_CHARTS, FIRE_LEVEL, LEVEL_CHART
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.schema import town_column
from xlhydro.workbooks.town.wording import town_text

WIDE_SHEETS = ("diameters",)

# The tables of one row, which are printed as lists, and the keys that the summary takes from each.
_SUMMED_UP = {
    "demand": (
        "population",
        "annual",
        "maximum",
        "peak_hour",
        "peak_flow",
        "fire_count",
        "fire_flow",
    ),
    "mains": ("length", "lines", "material", "dn"),
    "tower": ("count", "volume", "shaft", "lowest_level", "highest_level"),
    "reservoirs": ("count", "volume", "highest_level", "floor_level"),
    "boreholes": ("count", "pumping_level", "hours_run"),
    "duty_pumps": ("flow", "head", "greatest_head", "count", "standby"),
    "fire_pumps": ("flow", "head"),
}
_OF_JOINT_OPERATION = ("case", "pump", "units", "flow", "head", "least_margin", "check")


def town_sheets(
    inputs: TownInputs,
    tables: Mapping[str, ResultTable],
    by_sheet: Mapping[str, Mapping[str, ResultTable]],
    cases: Mapping[str, CaseResults],
    context: Context,
) -> Iterator[ResultSheet]:
    """All the sheets, in the order in which they are added to a workbook that lacks them."""
    results = list(cases.values())
    yield _summary_sheet(inputs, tables, results, context)
    for key, printed in by_sheet.items():
        if printed:
            yield _sheet_of_tables(key, printed, inputs, context.locale)
    in_fire = FIRE_LEVEL, cases["fire"].tables["route"].values["required_level"]
    balance = _charted(tables["tank_balance"], BALANCE_CHARTS, context.locale)
    levels = _charted(route_levels(results, in_fire), LEVEL_CHART, context.locale)
    yield balance
    yield replace(levels, repeats_header=True)
    yield from case_sheets(results, context)


def summary_lines(tables: Mapping[str, ResultTable], context: Context) -> list[str]:
    """The design in a few lines."""
    keys = (key for key in ("demand", "duty_pumps", "tower") if tables[key])
    return [context.locale.text("town_line", key, **tables[key].as_json()[0]) for key in keys]


def _summary_sheet(
    inputs: TownInputs,
    tables: Mapping[str, ResultTable],
    results: list[CaseResults],
    context: Context,
) -> ResultSheet:
    """What the design comes to, and how each case stands, on one page."""
    facts = [fact for key, keys in _SUMMED_UP.items() for fact in tables[key].facts(*keys)]
    length = sum(results[0].tables["links"].values["length"])
    title = Column("title", "text", term="case", width=50)
    blocks: list[Block] = [
        Verdict(),
        Heading(context.text("town_main_figures")),
        Facts([*facts, (town_column("network_length", "m", 0), length)]),
        Heading(context.text("town_cases")),
        all_cases(results, "cases").showing([title, *network.CASES.results]),
    ]
    if joint := tables.get("joint_operation"):
        shown = joint.showing(map(joint.column, _OF_JOINT_OPERATION))
        blocks += [Heading(context.text("town_chosen_pumps")), shown]
    blocks.append(Note(context.text("town_summary_norms")))
    return ResultSheet(
        "summary",
        town_text(inputs, context.locale, "town_title", "summary"),
        blocks,
        landscape=False,
    )


def _sheet_of_tables(
    purpose: str, tables: Mapping[str, ResultTable], inputs: TownInputs, locale: Locale
) -> ResultSheet:
    """Each table that has rows, under its heading and above its remarks."""
    blocks: list[Block] = []
    for key, table in tables.items():
        heading, *remarks = town_text(inputs, locale, "town_section", key.split()[0]).split("\n")
        if key == "corrected_loops":
            case = inputs.cells.named["town"].values["corrected_case"]
            heading = f"{locale.text('town_case_title', case)}. {heading}"
        if table:
            shown = Facts(table.facts()) if key in _SUMMED_UP else table
            blocks += [Heading(heading), shown, *map(Note, remarks)]
    return ResultSheet(
        purpose,
        town_text(inputs, locale, "town_title", purpose),
        blocks,
        landscape=purpose in WIDE_SHEETS,
        repeats_header=list(tables)[-1] not in _SUMMED_UP,
    )


def _charted(table: ResultTable, charts: ChartSheet, locale: Locale) -> ResultSheet:
    return ResultSheet(
        charts.key,
        locale.text("town_title", charts.key),
        [ChartedTable(table, charts)],
        landscape=charts.landscape,
        column_width=charts.column_width,
    )
