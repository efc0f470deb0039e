"""Solving each case and checking it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from xlhydro.errors import Severity
from xlhydro.findings import Finding
from xlhydro.network.checks import check_design
from xlhydro.network.model import Network, Solution, Unsolvable
from xlhydro.network.operation import solve_at
from xlhydro.network.outflows import with_outlets
from xlhydro.network.steady import solve_network
from xlhydro.norms.ranges import full_pipe_quantities, out_of_range
from xlhydro.sheets.messages import Log
from xlhydro.workbooks.findings import report_findings
from xlhydro.workbooks.network.inputs import Case, NetworkInputs
from xlhydro.workbooks.network.ratings import rating_findings

_STILL = 0.003  # m/s, a thousandth of the highest usual velocity
_NEGLIGIBLE_LOSS = 0.01  # m
_REMARKS = {"round_off", "long_dead_end"}


@dataclass(frozen=True)
class SolvedCase:
    """A case as it stands at its time, its solution, what was noticed, and the seconds taken."""

    case: Case
    solution: Solution
    findings: list[Finding]
    seconds: float


def solve_cases(inputs: NetworkInputs, log: Log) -> list[SolvedCase] | None:
    """Every case solved and checked, or None if any has no solution."""
    solved = []
    for case in inputs.cases:
        began = perf_counter()
        try:
            network, solution = solve_case(case)
        except Unsolvable as failure:
            report_failure(failure, inputs, case, log)
        else:
            seconds = perf_counter() - began
            findings = [*solution.findings, *check_design(network, solution, inputs.limits)]
            findings += rating_findings(replace(case, network=network), solution)
            findings += _range_findings(case, solution, inputs.settings.values["temperature"])
            findings += _power_findings(case, solution)
            solved.append(SolvedCase(replace(case, network=network), solution, findings, seconds))
    if len(solved) < len(inputs.cases):
        return None
    for each in solved:
        graded = (replace(f, severity="info") if f.code in _REMARKS else f for f in each.findings)
        report_findings(graded, inputs, log.in_case(each.case.id))
    return solved


def solve_case(case: Case) -> tuple[Network, Solution]:
    """A case's network as it stands at its time, and its solution. It may raise `Unsolvable`."""
    if case.time is None:
        return case.network, solve_network(with_outlets(case.network, case.demand_law))
    moment = solve_at(case.network, case.schedule, case.demand_law, case.time)
    return moment.network, moment.solution


def _range_findings(case: Case, solution: Solution, temperature: float | None) -> Iterator[Finding]:
    """The pipes that run outside the stated range of their formula.

    Every network has slow pipes. They get only a remark, and none where their loss is negligible.
    """
    for law in case.laws:
        pipes = law.group.pipes
        velocity, bore = solution.velocity[pipes], case.network.pipes.bore[pipes]
        matters = np.abs(solution.head_loss[pipes]) >= _NEGLIGIBLE_LOSS
        # Tkachuk's range of temperatures has a message of its own, at the setting.
        checked = None if law.method == "tkachuk" else temperature
        quantities = full_pipe_quantities(law.group.law, velocity, bore, checked)
        for found in out_of_range(law.method, quantities):
            is_named = found.pipes & (matters if found.is_only_slow else velocity > 0)
            if links := tuple(pipes[is_named].tolist()):
                details = {"method": law.method, "quantity": found.quantity}
                severity: Severity = "info" if found.is_only_slow else "warning"
                yield Finding("out_of_range", links=links, details=details, severity=severity)


def _power_findings(case: Case, solution: Solution) -> Iterator[Finding]:
    """Why the power of a running pump is blank."""
    drives = enumerate(case.drives, len(case.network.pipes))
    running = {link: drive for link, drive in drives if solution.flow[link] > 0}
    if links := tuple(link for link in running if solution.head_loss[link] > 0):
        yield Finding("power_beyond_curve", links=links, severity="info")
    if links := tuple(link for link, drive in running.items() if drive.is_assumed):
        yield Finding("power_needs_efficiency", links=links, severity="info")


def warn_of_still_water(inputs: NetworkInputs, solved: list[SolvedCase], log: Log) -> None:
    """Demands in m3/s under a heading in L/s show only in how slowly the water moves."""
    fastest = max(np.nan_to_num(each.solution.velocity).max(initial=0.0) for each in solved)
    drawing = np.flatnonzero(solved[0].case.network.nodes.demand > 0).tolist()
    if drawing and 0 < fastest < _STILL and inputs.settings.values["unusual_values"] != "yes":
        found = Finding("still_water", (drawing[0],), details={"velocity": fastest})
        report_findings([found], inputs, log.in_case(solved[0].case.id))


def report_failure(failure: Unsolvable, inputs: NetworkInputs, case: Case, log: Log) -> None:
    """Log why a case has no solution."""
    graded = (f if f.code == "cut_off" else replace(f, severity="error") for f in failure.findings)
    report_findings(graded, inputs, log.in_case(case.id))
