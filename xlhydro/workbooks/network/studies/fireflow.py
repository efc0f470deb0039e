"""Fire flow: a fire at each junction in turn."""

from dataclasses import replace

import numpy as np

from xlhydro.network.checks import MARGIN
from xlhydro.network.model import Progress, part_of
from xlhydro.network.outflows import with_outlets
from xlhydro.network.sweeps.fire import available_flows, residual_heads
from xlhydro.norms.tables import constants
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.results import PASSED, ResultTable, check_column, names_by_row
from xlhydro.sheets.schema import Column, column_maker
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import FREE_HEAD
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.studies.common import (
    SWEEP_CHECK,
    SweepCase,
    SweepResults,
    failing,
    node_names,
    solve_sweep_case,
    sweep_calculation,
)

_sweep_column = column_maker("sweep")


def try_fires(inputs: NetworkInputs, context: Context) -> SweepResults | None:
    """Add the option `flow` [L/s] at each junction of a case in turn."""
    start = solve_sweep_case(inputs, context)
    if start is None:
        return None
    flow = context.options.get("flow") or _typed_flow(inputs, context.log)
    table = _sweep(inputs, start, to_si(flow, "L/s"), context.options.get("progress"))
    least, log = (
        inputs.settings.values["sweep_fire_head"],
        context.log.in_case(start.solved.case.id),
    )
    for code in ("low_head", "low_head_elsewhere", "no_solution"):
        if nodes := failing(table, code):
            place = inputs.nodes.place("id", inputs.node_ids.index(nodes[0]))
            log.add("warning", f"fire_{code}", place, nodes=nodes, count=len(nodes), head=least)

    def text(key: str, **details: object) -> str:
        return context.locale.text("decision", key, flow=flow, head=least, **details)

    summary = [text("fire_count", passed=len(failing(table, PASSED)), count=len(table))]
    if worst := next((row for row in table.as_json() if row["free_head"] is not None), None):
        summary.append(text("fire_worst", node=worst["id"], value=worst["free_head"]))
    remarks = [text("fire_elsewhere"), text("fire_available")]
    if start.held:
        remarks.append(text("fire_unlimited"))
    printed = table.showing(column for column in table.columns if column.key != "fire_flow")
    return SweepResults(start, {"fire": table}, printed, summary, remarks, [text("fire_basis")])


def _typed_flow(inputs: NetworkInputs, log: Log) -> float:
    """The flow [L/s] in the settings, or else the largest at any node, or else a village's."""
    if flow := inputs.settings.values["sweep_fire_flow"]:
        return float(flow)
    flow, node, case = max(
        (flow, -node, case.id)
        for case in inputs.cases
        for node, flow in enumerate(inputs.nodes.column("fire_flow", case.id))
    )
    if flow:
        log.add("info", "fire_flow_taken", inputs.nodes.place("fire_flow", -node, case), flow=flow)
        return float(flow)
    flow = constants("limits", "small_town_fire_flow")["value"]
    log.add("warning", "fire_flow_assumed", NOWHERE, flow=flow)
    return float(flow)


def _sweep(
    inputs: NetworkInputs, start: SweepCase, flow: float, progress: Progress | None
) -> ResultTable:
    """The junctions, from the lowest free head up."""
    case, least = start.solved.case, inputs.settings.in_si("sweep_fire_head")
    network = with_outlets(case.network, case.demand_law)
    heads = residual_heads(network, flow, start.controls, part_of(progress, 0.0, 0.3))
    available = available_flows(network, least, start.controls, part_of(progress, 0.3, 1.0))
    failures = {
        "no_solution": heads.has_failed | np.isnan(available),
        "cut_off": np.isnan(heads.free_head) & ~heads.has_failed,
        "low_head": heads.free_head < least - MARGIN,
        "low_head_elsewhere": heads.worst_head < least - MARGIN,
    }
    finite = np.where(np.isinf(available), np.nan, available)
    table = ResultTable.of(
        [
            (schema.NODES.column("id"), inputs.node_ids),
            (Column("fire_flow", unit="L/s"), [flow] * len(available)),
            (_sweep_column("ordinary_head", "m", 2), start.solved.solution.free_head),
            (replace(FREE_HEAD, term="sweep_own_head"), heads.free_head),
            (_sweep_column("worst_node", kind="id"), node_names(inputs, heads.worst_node)),
            (_sweep_column("worst_head", "m", 2), heads.worst_head),
            (_sweep_column("available_flow", "L/s", 1), finite),
            (SWEEP_CHECK, check_column(names_by_row(failures))),
        ]
    )
    order = np.argsort(np.nan_to_num(heads.free_head, nan=-np.inf), kind="stable")
    # The works of a town have no ground level, and no hydrants.
    is_tried = np.isnan(network.nodes.fixed_level) & ~np.isnan(network.nodes.ground)
    return table.take(order[is_tried[order]].tolist())


FIREFLOW = sweep_calculation("fireflow", ("fire",), try_fires)
