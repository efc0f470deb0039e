"""The worked examples and the checks in the calculation note of a town."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlhydro.findings import InputRef
from xlhydro.locale import Locale
from xlhydro.norms.town import printed_norms
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import Block, Facts, Heading, Note
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import FREE_HEAD, case_purpose
from xlhydro.workbooks.network.note import network_checks, network_examples, network_not_checked
from xlhydro.workbooks.note.inputs import input_table, with_all_digits
from xlhydro.workbooks.note.outline import LimitCheck, Outline, failing, typed_settings
from xlhydro.workbooks.town.demand_steps import demand_examples
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.norm_tables import WorkbookNorms, norm_columns
from xlhydro.workbooks.town.pump_chart import CURVES_CHART
from xlhydro.workbooks.town.pump_steps import pump_examples
from xlhydro.workbooks.town.solve import SolvedTown
from xlhydro.workbooks.town.structure_steps import structure_examples

# The structures follow from the levels of the cases, so a reader needs the cases before them.
_ORDER = (
    "summary",
    "daily",
    "hourly",
    "flows",
    "tank_balance",
    "draws",
    "diameters",
    "corrections",
    case_purpose(""),
    "loops",
    "levels",
)


def outline(inputs: TownInputs, solution: SolvedTown, context: Context) -> Outline:
    """The town's own part of its note."""
    locale, cases, named = context.locale, list(solution.cases.values()), inputs.cells.named
    settings = {key: typed_settings(each) for key, each in named.items()}
    not_checked = [locale.text("note_scope", "town_norms"), *network_not_checked(cases, locale)]
    if inputs.town.mains.length and solution.design.mains.size.rating is None:
        not_checked.insert(1, locale.text("note_scope", "mains_rating"))
    if inputs.town.boreholes and inputs.town.boreholes.safe_yield is None:
        not_checked.insert(0, locale.text("town_basis", "yield_unknown"))
    settings["choices"] = list(_choices(inputs, locale))
    settings["norms"] = list(_edited_norms(inputs.cells.norms, locale))
    schedule = inputs.cells.tables.get("schedule")
    # A template lists the hours in advance.
    if schedule and len(input_table(schedule, locale).columns) == 1:
        settings["schedule"] = []
    return Outline(
        examples=[
            *demand_examples(solution.design, inputs, locale),
            *structure_examples(solution.design, inputs, locale),
            *pump_examples(solution, inputs, locale),
            *network_examples(solution.network, cases, locale),
        ],
        checks=[*network_checks(solution.network, cases), *_joint_checks(solution, locale)],
        subject=locale.text("drawing", "subject_village") if inputs.town.is_village else "",
        not_checked=not_checked,
        settings=settings,
        first=_ORDER,
        charts_only=(CURVES_CHART.key,),
        # The result sheets give the values that were taken, whether typed or proposed.
        shown_elsewhere=(*inputs.cells.tables, *named),
    )


def _joint_checks(solution: SolvedTown, locale: Locale) -> Iterator[LimitCheck]:
    """The heads that the chosen pumps really give, if there are candidates."""
    if table := solution.tables.get("joint_operation"):
        cases = table.column("case").show_all(table["case"], locale)
        places = [f"{node} ({case})" for node, case in zip(table["node"], cases, strict=True)]
        # In an emergency, only the share of the flow that is still supplied is checked.
        is_emergency = [share is not None for share in table["supply_share"]]
        spare = np.where(is_emergency, np.nan, table.values["least_margin"])
        fails = failing(table, "low_head")
        yield LimitCheck("joint_head", FREE_HEAD, places, spare, 0.0, fails, is_greatest=False)


def _choices(inputs: TownInputs, locale: Locale) -> Iterator[Block]:
    """The choices that were typed, and then the proposals that were taken for the others."""
    choices, settings = inputs.choices, inputs.cells.named["choices"]
    if typed := typed_settings(settings):
        yield Note(locale.text("note", "typed_choices"))
        yield from typed
    proposals: list[tuple[Column, object]] = []
    for key, column in settings.columns.items():
        value = choices.proposed.get(InputRef(key))
        if key not in settings.places and isinstance(value, str | int | float):
            proposals.append((column, value))
    yield Note(locale.text("note", "proposed_choices"))
    yield Facts(proposals)


def _edited_norms(norms: WorkbookNorms, locale: Locale) -> Iterator[Block]:
    """The tables that differ from their source, in which a reviewer could not look them up."""
    if norms.changed:
        yield Note(locale.text("note", "edited_norms"))
    for norm in norms.changed:
        rows = norms.norms.tables[norm]
        columns = norm_columns(norm, rows, locale)
        cells = [[_norm_cell(each, row[each.key], locale) for each in columns] for row in rows]
        edited = [at for at, row in enumerate(rows) if row not in printed_norms().tables[norm]]
        shown = [with_all_digits(column, locale) for column in columns]
        yield Heading(locale.name("town_norm", norm))
        yield replace(ResultTable.from_rows(shown, cells), bold_rows=edited)


def _norm_cell(column: Column, value: object, locale: Locale) -> object:
    return locale.format_field(value, "") if isinstance(value, tuple) else column.to_si(value)
