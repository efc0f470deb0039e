"""Solving each case, and pinning what the solver finds to cells."""

from dataclasses import dataclass

from xlhydro.network.checks import check_design
from xlhydro.network.model import Finding, Solution, Unsolvable
from xlhydro.network.steady import solve_network
from xlhydro.workbooks.messages import Log, Place, Severity
from xlhydro.workbooks.network.inputs import Case, NetworkInputs

_REMARKS = {"round_off", "long_dead_end"}
# The input that the user would change first; any other finding points at the ID.
_CAUSES = {
    "low_head": "required_head",
    "idle_source": "type",
    "several_sources": "type",
    "no_required_head": "required_head",
    "round_off": "demand",
    "demand_exceeds_supply": "demand",
    "supply_exceeds_demand": "demand",
}


@dataclass(frozen=True)
class SolvedCase:
    """A case with its solution and everything that was noticed in it."""

    case: Case
    solution: Solution
    findings: list[Finding]


def solve_cases(inputs: NetworkInputs, log: Log) -> list[SolvedCase] | None:
    """Every case solved and checked, or None if any has no solution."""
    solved = []
    for case in inputs.cases:
        try:
            solution = solve_network(case.network)
        except Unsolvable as failure:
            for finding in failure.findings:
                severity: Severity = "warning" if finding.code == "cut_off" else "error"
                _tell(finding, severity, inputs, case, log)
        else:
            checks = check_design(case.network, solution, inputs.limits)
            solved.append(SolvedCase(case, solution, [*solution.findings, *checks]))
    if len(solved) < len(inputs.cases):
        return None
    for each in solved:
        for finding in each.findings:
            _tell(
                finding, "info" if finding.code in _REMARKS else "warning", inputs, each.case, log
            )
    return solved


def _tell(
    finding: Finding, severity: Severity, inputs: NetworkInputs, case: Case, log: Log
) -> None:
    nodes = [inputs.node_ids[node] for node in finding.nodes]
    pipes = [inputs.pipe_ids[pipe] for pipe in finding.pipes]
    details = {
        key: float(f"{value * (1000 if key.endswith('flow') else 1):.7g}")
        for key, value in finding.details.items()
    }
    place = _place(finding, inputs, case)
    log.in_case(case.id).add(severity, finding.code, place, nodes=nodes, pipes=pipes, **details)


def _place(finding: Finding, inputs: NetworkInputs, case: Case) -> Place:
    if finding.pipes:
        return inputs.pipes.place("id", finding.pipes[0])
    if not finding.nodes:
        return inputs.nodes.header_place()
    node, key = finding.nodes[0], _CAUSES.get(finding.code, "id")
    if key == "demand" and not inputs.nodes.has("demand"):
        key = "net_inflow"
    return inputs.nodes.place(key, node, case.id)
