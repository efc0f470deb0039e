"""The town's report: the network's balance, the source of each norm, and the basis."""

from collections.abc import Iterator, Sequence

from xlhydro.locale.laws import describe_law
from xlhydro.norms.methods import default_method
from xlhydro.norms.town import NORMS
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.write.blocks import Block, Heading
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import YES_OR_NO
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.report import hydraulics_sections
from xlhydro.workbooks.network.results import CaseResults
from xlhydro.workbooks.report import basis_section, long_text
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.schema import town_column
from xlhydro.workbooks.town.wording import town_text


def town_report(
    inputs: TownInputs,
    network: NetworkInputs,
    cases: Sequence[CaseResults],
    context: Context,
    *,
    is_mains_rated: bool,
) -> Iterator[Block]:
    """What follows the messages."""
    locale, cells = context.locale, inputs.cells
    yield from hydraulics_sections(network, cases, context)
    sources = [f"{locale.name('town_norm', n)}. {locale.text('town_source', n)}" for n in NORMS]
    answers = ["yes" if norm in cells.norms.changed else "no" for norm in NORMS]
    changed = town_column("changed", kind="id", names=YES_OR_NO)
    yield Heading(context.text("town_norms"))
    yield ResultTable.of([(long_text("source"), sources), (changed, answers)])

    facts = cells.named["town"].values
    layouts = {None: "no_tower", inputs.town.feed: "head_tower"}
    keys = (
        "norms",
        layouts.get(inputs.town.tower, "counter_reservoir"),
        "minimum",
        "fires",
        "class_with_pumps" if inputs.choices.taken("pump") else "class",
    )
    lines = [town_text(inputs, locale, "town_basis", key) for key in keys]
    if inputs.town.boreholes and inputs.town.boreholes.safe_yield is None:
        lines.append(locale.text("town_basis", "yield_unknown"))
    mains, method = inputs.town.mains, cells.named["settings"].values["method"]
    material = mains.line.material
    law = describe_law(method or default_method(material), material, mains.law, locale)
    if mains.length and not is_mains_rated:
        lines.append(locale.text("town_basis", "mains_unrated"))
    lines += [
        locale.text("town_basis", "mains", law=law),
        locale.text("town_basis", "draws", method=facts["draw_method"], split=facts["split"]),
        locale.text("text", "basis_solver"),
        locale.text("text", "basis_losses"),
        locale.text("text", "basis_limits", **vars(inputs.town.limits)),
    ]
    yield from basis_section(lines, [data for data in cells.tables.values() if data.rows], context)
