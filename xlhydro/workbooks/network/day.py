"""Following one case through time."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlhydro.findings import Finding
from xlhydro.locale import is_word
from xlhydro.network.model import Unsolvable
from xlhydro.network.simulation import simulate
from xlhydro.network.steps import Step
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.findings import report_findings
from xlhydro.workbooks.network.charts import HOUR_COLUMNS
from xlhydro.workbooks.network.day_tables import DayRecord, hours_and_minutes
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.ratings import run_rating_findings
from xlhydro.workbooks.network.solving import report_failure

MOST_STEPS, MOST_VALUES = 1_000_000, 2_000_000
DAY_KEYS = (
    "hours", "tanks", "pump_flows", "energy", "water_balance", "head_ranges", "node_levels",
    "link_flows",
)  # fmt: skip


def run_day(
    inputs: NetworkInputs,
    duration: int,
    known: list[Finding],
    context: Context,
    watch: Callable[[Step], None] | None = None,
) -> dict[str, ResultTable] | None:
    """The tables of `DAY_KEYS` over a `duration` [s], or None if some moment has no solution.

    Each thing that goes wrong with the equipment is reported once, with its first hour, unless it
    is already `known`. `watch` is called with every step.
    """
    case, log, progress = (
        inputs.cases[inputs.day_case],
        context.log,
        context.options.get("progress"),
    )
    if np.isnan(case.network.nodes.fixed_level).all():
        log.add("error", "day_needs_level", inputs.nodes.header_place())
        return None
    nodes = _followed("nodes", inputs.node_ids, inputs, context)
    links = _followed("links", inputs.link_ids, inputs, context)
    if log.has_errors or _is_too_long(inputs, duration, len(nodes) + len(links), log):
        return None
    record = DayRecord(inputs, nodes, links)
    reported = {(each.code, each.nodes, each.links) for each in known}
    try:
        for step in simulate(case.network, case.schedule, case.demand_law, duration):
            record.add(step)
            if watch:
                watch(step)
            for finding in step.findings:
                if (key := (finding.code, finding.nodes, finding.links)) not in reported:
                    reported.add(key)
                    since = hours_and_minutes(step.time)
                    timed = replace(finding, details=finding.details | {"since": since})
                    report_findings([timed], inputs, log.in_case(case.id))
            if progress:
                progress(step.time / max(duration, 1))
    except Unsolvable as failure:
        report_failure(failure, inputs, case, log)
        return None
    findings = [*record.findings(), *run_rating_findings(case, record.highest_heads, known)]
    report_findings(findings, inputs, log.in_case(case.id))
    return record.tables()


def _followed(kind: str, ids: Sequence[str], inputs: NetworkInputs, context: Context) -> list[int]:
    """The "nodes" or the "links" that the option of that name lists, or else the setting."""
    option, key = context.options.get(kind), f"followed_{kind}"
    typed = option or inputs.settings.values[key] or ""
    index = {name: at for at, name in enumerate(ids)}
    if typed in index:
        return [index[typed]]
    if is_word(typed, "every"):
        return list(index.values())
    # An ID may have a comma in it, so a list with semicolons is divided only by those.
    names = filter(None, map(str.strip, typed.split(";" if ";" in typed else ",")))
    chosen = []
    for name in dict.fromkeys(names):
        if name in index:
            chosen.append(index[name])
        else:
            place = NOWHERE if option else inputs.settings.place(key)
            sheet = "nodes" if kind == "nodes" else "link_sheets"
            context.log.add("error", "not_listed", place, value=name, sheet=sheet)
    return chosen


def _is_too_long(inputs: NetworkInputs, duration: int, followed_count: int, log: Log) -> bool:
    case = inputs.cases[inputs.day_case]
    network, schedule = case.network, case.schedule
    keys = ("time_step", "report_step", "pattern_step")
    shortest = min(keys, key=lambda key: getattr(schedule, key))
    width = len(HOUR_COLUMNS) + len(network.tanks) + len(case.drives) + followed_count
    for code, key, count, limit in (
        ("too_many_steps", shortest, duration // getattr(schedule, shortest), MOST_STEPS),
        ("too_many_reports", "report_step", duration // schedule.report_step * width, MOST_VALUES),
    ):
        if count > limit:
            log.add("error", code, inputs.settings.place(key), count=count, limit=limit)
            return True
    return False
