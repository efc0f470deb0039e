"""The network's report: the proof of balance, and what was computed how."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlhydro.hydraulics.water import DESIGN_TEMPERATURE
from xlhydro.locale.laws import describe_law
from xlhydro.network.solver import FLOW_TOLERANCE, HEAD_TOLERANCE
from xlhydro.norms.catalogues import PipeSize
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import from_si
from xlhydro.sheets.write.blocks import Block, Heading
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import CASE
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.rating_report import rating_section
from xlhydro.workbooks.network.results import CaseResults
from xlhydro.workbooks.report import basis_section, formula_section, long_text, size_section

_BALANCE_COLUMNS = (
    long_text("residual"),
    CASE,
    Column("value", decimals=None, number_format="0.0E+00"),
    Column("tolerance", decimals=None, number_format="0.0E+00"),
    Column("at", "id"),
)


def network_report(
    inputs: NetworkInputs, results: Sequence[CaseResults], context: Context
) -> Iterator[Block]:
    """What follows the messages."""
    yield from hydraulics_sections(inputs, results, context)
    yield from basis_section(list(_basis(inputs, context)), inputs.tables_read, context)


def hydraulics_sections(
    inputs: NetworkInputs, results: Sequence[CaseResults], context: Context
) -> Iterator[Block]:
    """The residuals, the head-loss formulas, the catalogues' sizes and the ratings."""
    yield Heading(context.text("balance"))
    rows = (row for each in results for row in _residuals(inputs, each, context))
    yield ResultTable.from_rows(_BALANCE_COLUMNS, rows)

    pipes: dict[tuple[str, str], set[int]] = {}
    sizes = set[tuple[str, PipeSize]]()
    for case in (each.solved.case for each in results):
        for law in case.laws:
            key = describe_law(law.method, law.material, law.group.law, context.locale), law.method
            pipes.setdefault(key, set()).update(law.group.pipes.tolist())
        pairs = zip(inputs.pipes.column("material", case.id), case.sizes, strict=True)
        sizes.update((material, size) for material, size in pairs if size)
    yield from formula_section({key: len(members) for key, members in pipes.items()}, context)
    yield from size_section(sizes, context)
    yield from rating_section(inputs, [each.solved for each in results], context)


def _residuals(
    inputs: NetworkInputs, results: CaseResults, context: Context
) -> Iterator[tuple[object, ...]]:
    case, solution = results.solved.case.id, results.solved.solution
    (summary,) = results.tables["cases"].as_json()
    node = inputs.node_ids[int(np.argmax(np.abs(solution.flow_residual)))]
    pipe = inputs.link_ids[int(np.argmax(np.abs(np.nan_to_num(solution.head_residual))))]
    flow_tolerance = from_si(FLOW_TOLERANCE, "L/s")
    yield context.text("worst_flow"), case, summary["flow_residual"], flow_tolerance, node
    worst_head = context.text("worst_head", iterations=solution.iterations)
    yield worst_head, case, summary["head_residual"], HEAD_TOLERANCE, pipe


def _basis(inputs: NetworkInputs, context: Context) -> Iterator[str]:
    yield context.text("basis_solver")
    yield context.text("basis_losses")
    if (temperature := inputs.settings.values["temperature"]) is None:
        yield context.text("basis_default_temperature", value=DESIGN_TEMPERATURE)
    else:
        yield context.text("basis_temperature", value=temperature)
    yield context.text("basis_limits", **vars(inputs.limits))
    if "pumps" in inputs.system and inputs.system["pumps"].rows:
        yield context.text("basis_pumps")
    for case in inputs.cases:
        if case.is_aged:
            law_of_ageing = context.locale.text("survey", "law")
            yield context.locale.text(
                "survey", "basis", case=case.id, year=case.year, law=law_of_ageing
            )
        if (law := case.demand_law).form != "fixed":
            exponents = list(law.exponents)
            yield context.text("basis_demands", case=case.id, form=law.form, exponents=exponents)
