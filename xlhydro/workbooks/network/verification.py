"""Verification of a network or a town: each pipe's loss against its levels, each node's balance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.head_loss import DarcyLaw, Law
from xlhydro.network.model import Network
from xlhydro.network.statuses import State
from xlhydro.norms.methods import METHODS
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import to_si
from xlhydro.sheets.write.blocks import ResultSheet
from xlhydro.sheets.write.formula_cells import other_cell
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import BORE, FLOW, LEVEL
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.pipe_laws import ChosenLaw
from xlhydro.workbooks.network.results import CaseResults
from xlhydro.workbooks.verification import pipes
from xlhydro.workbooks.verification.live_table import LiveTable
from xlhydro.workbooks.verification.sheet import verification_sheet, wants_verification
from xlhydro.workbooks.verification.typed_cells import follow_typed_cells

_FLOW_TOLERANCE = 1e-6  # m3/s

_FLOW = replace(FLOW, number_format="0.000")
_LEVEL = replace(LEVEL, number_format="0.0000")
# Its unit depends on the method, so it is shown as typed.
_ROUGHNESS = Column("roughness")
_DEMAND = replace(_FLOW, key="demand", term="demand")
_INFLOW = replace(_FLOW, key="inflow", term="flow_from_links")
_IMBALANCE = replace(_FLOW, key="imbalance", term="misclosure")


def verification_sheets(
    inputs: NetworkInputs, cases: Sequence[CaseResults], context: Context
) -> Iterator[ResultSheet]:
    """The sheet Verification, if the settings ask for it."""
    if not wants_verification(inputs.settings):
        return
    sections = []
    for number, results in enumerate(cases):
        case, network = results.solved.case.id, results.solved.case.network
        nodes = _nodes(f"nodes {number}", results, context)
        links = _links(f"links {number}", inputs, results, context)
        _check_levels(links, nodes, network)
        _check_balance(nodes, links, network)
        sections.append((context.text("verification_links", case=case), links))
        sections.append((context.text("verification_nodes", case=case), nodes))
    yield verification_sheet(sections, ["verification_network"], context)


def _nodes(key: str, results: CaseResults, context: Context) -> LiveTable:
    nodes, solution = results.tables["nodes"], results.solved.solution
    table = LiveTable(key, [(nodes.column("id"), nodes.values["id"])], context.locale)
    table.give(_LEVEL, solution.level)
    table.give(_DEMAND, solution.demand)
    return table


def _links(key: str, inputs: NetworkInputs, results: CaseResults, context: Context) -> LiveTable:
    """Every link with its flow, and each open pipe with the loss that this flow gives."""
    case, solution, links = results.solved.case, results.solved.solution, results.tables["links"]
    network, device_count = case.network, len(case.network.devices)
    names = [(links.column(each), links.values[each]) for each in ("id", "from", "to")]
    table = LiveTable(key, names, context.locale)

    def of_pipes(values: Floats) -> Floats:
        return np.append(values, np.full(device_count, np.nan))

    table.give(pipes.LENGTH, of_pipes(network.pipes.length))
    table.give(BORE, of_pipes(network.pipes.bore))
    follow_typed_cells(table, pipes.LENGTH, context.book, inputs.pipes, ["length"], case.id)
    follow_typed_cells(table, BORE, context.book, inputs.pipes, ["bore", "dn"], case.id)
    if any(law.material is None for law in case.laws):
        roughness = np.array(inputs.pipes.column("roughness", case.id), dtype=float)
        table.give(_ROUGHNESS, of_pipes(roughness))
    pipes.give_factor(table, pipes.KS, of_pipes(network.pipes.resistance_factor), usual=1)
    pipes.give_factor(table, pipes.ZETA, of_pipes(network.pipes.zeta), usual=0)
    for column in (_ROUGHNESS, pipes.KS):
        if column.key in table:
            follow_typed_cells(table, column, context.book, inputs.pipes, [column.key], case.id)
    table.give(_FLOW, solution.flow)

    is_open = (solution.state != State.CLOSED) & ~np.isnan(solution.flow)
    is_open[len(network.pipes) :] = False
    is_still = is_open & (table.values("flow") == 0)
    for column in (pipes.VELOCITY, pipes.SLOPE, pipes.HEAD_LOSS):
        table.give(column, np.where(is_still, 0.0, np.nan))
    temperature = inputs.settings.values["temperature"]
    for chosen in case.laws:
        for rows, law in _laws(chosen, is_open & ~is_still, table, temperature):
            pipes.calculate_full_pipes(table, rows, law, chosen.group.local_loss)
    return table


def _laws(
    chosen: ChosenLaw, is_flowing: Mask, table: LiveTable, temperature: float | None
) -> Iterator[tuple[Indices, Law]]:
    """A group's pipes that have a flow, and their law with the roughness taken from its cell."""
    rows, law = chosen.group.pipes[is_flowing[chosen.group.pipes]], chosen.group.law
    if not len(rows):
        return
    if chosen.material:
        yield rows, law
    elif chosen.method == "fedorov":
        # Its other constant is looked up by the roughness, which no formula can follow.
        roughness = table.values("roughness")[rows]
        for value in np.unique(roughness):
            yield rows[roughness == value], METHODS[chosen.method].law(value, temperature)
    elif isinstance(law, DarcyLaw):
        yield rows, replace(law, roughness=to_si(table.cell("roughness", rows), "mm"))
    else:
        yield rows, METHODS[chosen.method].law(table.cell("roughness", rows), temperature)


def _check_levels(links: LiveTable, nodes: LiveTable, network: Network) -> None:
    is_checked, level = ~np.isnan(links.values(pipes.HEAD_LOSS.key)), nodes.values("level")
    ends = network.start, network.end
    formulas = {
        row: "-".join(other_cell(nodes.key, "level", each[row]) for each in ends)
        for row in np.flatnonzero(is_checked).tolist()
    }
    fall = np.where(is_checked, level[network.start] - level[network.end], np.nan)
    links.put(pipes.FALL, fall, formulas)
    pipes.check_levels(links, is_checked)


def _check_balance(nodes: LiveTable, links: LiveTable, network: Network) -> None:
    count, flow = len(network.nodes), links.values("flow")
    terms: list[list[str]] = [[] for _ in range(count)]
    for sign, ends in (("+", network.end), ("-", network.start)):
        for link in np.flatnonzero(~np.isnan(flow)).tolist():
            terms[ends[link]].append(sign + other_cell(links.key, "flow", link))
    known = np.nan_to_num(flow)
    inflow = np.bincount(network.end, known, count) - np.bincount(network.start, known, count)
    is_checked = ~np.isnan(nodes.values("level"))
    rows = np.flatnonzero(is_checked)
    sums = {row: "".join(terms[row]).removeprefix("+") for row in rows.tolist() if terms[row]}
    nodes.put(_INFLOW, np.where(is_checked, inflow, np.nan), sums)
    nodes.subtract(_IMBALANCE, rows, _INFLOW.key, _DEMAND.key)
    nodes.check(_IMBALANCE.key, _FLOW_TOLERANCE, is_checked)
