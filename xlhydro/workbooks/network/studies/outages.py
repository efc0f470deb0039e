"""Outages: each pipe and each pump shut in turn."""

from dataclasses import replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.model import Network
from xlhydro.network.sweeps.outages import Outages, pipe_outages
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.results import PASSED, ResultTable, check_column, names_by_row
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import from_si
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.inputs import Case, NetworkInputs
from xlhydro.workbooks.network.studies.common import (
    SWEEP_CHECK,
    SweepResults,
    failing,
    node_names,
    raised_heads,
    solve_sweep_case,
    sweep_calculation,
)

# Programs take every row of `outages` for a pipe, so the pumps have a table of their own.
OUTAGE_KEYS = ("outages", "pump_outages")

_SHARE = Column(
    "delivered_share", unit="%", json_unit="fraction", term="sweep_delivered", number_format="0.0"
)
_LINK = replace(schema.PIPES.column("id"), term="sweep_link")
_CUT_OFF = Column("cut_off", "text", term="sweep_cut_off", width=24)
_CUT_OFF_COUNT = Column("cut_off_count", term="sweep_cut_off_count", number_format="0")
_MOST_NODES_SHOWN = 12
# Shares are shown to 0.1 %. A miss that would not show is no failure.
_MARGIN = 5e-4


def try_outages(inputs: NetworkInputs, context: Context) -> SweepResults | None:
    """Shut each pipe and pump. No junction draws in full below the option `required_head`."""
    start = solve_sweep_case(inputs, context)
    if start is None:
        return None
    case, options = start.solved.case, context.options
    full_head = _full_heads(case, options.get("required_head"), context.log)
    progress = options.get("progress")
    found = pipe_outages(case.network, case.demand_law, full_head, start.controls, progress)
    table = _table(inputs, case.network, found)
    least, log = inputs.settings.values["sweep_least_share"], context.log.in_case(case.id)
    for code in ("low_supply", "no_solution"):
        if pipes := failing(table, code):
            place = inputs.link_place(inputs.link_ids.index(pipes[0]))
            log.add("warning", f"outage_{code}", place, pipes=pipes, count=len(pipes), share=least)

    def text(key: str, **details: object) -> str:
        return context.locale.text("decision", key, share=least, **details)

    passed, cutting = len(failing(table, PASSED)), sum(map(bool, table["cut_off"]))
    summary = [text("outage_count", passed=passed, count=len(table), cutting=cutting)]
    if worst := next((row for row in table.as_json() if row[_SHARE.key] is not None), None):
        summary.append(
            text("outage_worst", pipe=worst["id"], value=from_si(worst[_SHARE.key], "%"))
        )
    law = "fixed" if case.demand_law.form == "fixed" else "following"
    remarks = [text(f"outage_{law}_heads"), text(f"outage_{law}_share")]
    if any((head or 0.0) < 0 for head in table["lowest_free_head"]):
        remarks.append(text("outage_negative"))
    if options.get("required_head") is not None:
        remarks.append(text("common_head", head=options["required_head"]))
    if found.intact_share < 1 - _MARGIN:
        remarks.append(text("outage_intact", value=from_si(found.intact_share, "%")))
    basis = [text("outage_basis")]
    if law == "fixed":
        basis.append(text("outage_law"))
    pipe_ids = set(inputs.link_ids[: len(case.network.pipes)])
    is_pipe = np.array([name in pipe_ids for name in table["id"]], dtype=bool)
    tables = {
        "outages": table.take(np.flatnonzero(is_pipe).tolist()),
        "pump_outages": table.take(np.flatnonzero(~is_pipe).tolist()),
    }
    return SweepResults(start, tables, _printed(table), summary, remarks, basis)


def _full_heads(case: Case, required_head: float | None, log: Log) -> Floats:
    """The free head [m] at which each node gets its whole demand. It must be above zero."""
    nodes, heads = case.network.nodes, raised_heads(case.network, required_head)
    is_unstated = ~(heads > 0) & (nodes.demand > 0) & np.isnan(nodes.fixed_level)
    if case.demand_law.form != "fixed" or not is_unstated.any():
        return heads
    count, head = int(is_unstated.sum()), schema.LEAST_FREE_HEAD
    log.add("info", "outage_head_assumed", NOWHERE, count=count, head=head)
    return np.where(is_unstated, head, heads)


def _table(inputs: NetworkInputs, network: Network, found: Outages) -> ResultTable:
    """The pipes and pumps, from the least delivery up."""
    pipes, least = found.links.tolist(), inputs.settings.in_si("sweep_least_share")
    failures = {"no_solution": found.has_failed, "low_supply": found.share < least - _MARGIN}
    table = ResultTable.of(
        [
            (_LINK, [inputs.link_ids[pipe] for pipe in pipes]),
            (schema.PIPES.column("from"), node_names(inputs, network.start[pipes])),
            (schema.PIPES.column("to"), node_names(inputs, network.end[pipes])),
            (_SHARE, found.share),
            (schema.LOWEST_HEAD, found.lowest_head),
            (Column("lowest_node", "id", term="at"), node_names(inputs, found.lowest_node)),
            (_CUT_OFF, [node_names(inputs, nodes) for nodes in found.cut_off]),
            (replace(SWEEP_CHECK, width=22), check_column(names_by_row(failures))),
        ]
    )
    keys = found.lowest_head, np.nan_to_num(found.share.round(5), nan=-1.0)
    return table.take(np.lexsort(keys).tolist())


def _printed(table: ResultTable) -> ResultTable:
    """The sheet counts the nodes that are cut off, and names only the first of them."""
    cut_off, most = table["cut_off"], _MOST_NODES_SHOWN
    return table.showing(
        [*table.columns[:-2], _CUT_OFF_COUNT, *table.columns[-2:]],
        cut_off_count=[len(nodes) or None for nodes in cut_off],
        cut_off=[[*nodes[:most], "…"] if len(nodes) > most else nodes for nodes in cut_off],
    )


OUTAGES = sweep_calculation("outages", OUTAGE_KEYS, try_outages)
