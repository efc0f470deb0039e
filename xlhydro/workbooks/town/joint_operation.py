"""Pumps, mains, network and tower solved together in each case, with the pumps' flow free."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town.joint_cases import EMERGENCIES, JointCase
from xlhydro.design.town.model import LOWEST_CATEGORY
from xlhydro.errors import Severity
from xlhydro.findings import Finding, InputRef
from xlhydro.network.checks import MARGIN
from xlhydro.network.energy import water_power
from xlhydro.network.model import Unsolvable
from xlhydro.network.outflows import DemandLaw, with_outlets
from xlhydro.network.steady import solve_network
from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.units import from_si, to_si
from xlhydro.workbooks.findings import report_findings
from xlhydro.workbooks.network.inputs import Case
from xlhydro.workbooks.network.solving import SolvedCase, solve_cases
from xlhydro.workbooks.town.town_network import TownNetwork

JOINT_FAILURES = (
    *("low_head", "high_head", "high_velocity", "over_rating", "low_supply", "off_schedule"),
    *("pump_above_shut_off", "pump_beyond_curve", "no_solution"),
)

_OF_BALANCE = ("peak", "transit")
# These get a message in the first case that fails them, and only a mark in the others.
_ALIKE_IN_ALL_CASES = ("over_rating", "pump_beyond_curve")
# Shares are shown to 0.1 %.
_SHARE_MARGIN = 5e-4


@dataclass(frozen=True)
class JointResult:
    """One case in SI. Where it has no solution, the values are NaN.

    Attributes
    ----------
    flow, head, power : of all the running units. The power [W] is NaN with no efficiency.
    margin, node : the least free head above the required head in the town, and its node.
    supply_share : in an emergency, the share of the scheduled flow that the pumps still give.
    """

    case: JointCase
    flow: float = np.nan
    head: float = np.nan
    power: float = np.nan
    margin: float = np.nan
    node: int | None = None
    supply_share: float = np.nan
    failures: tuple[str, ...] = ("no_solution",)


def operate_jointly(network: TownNetwork, log: Log) -> dict[str, JointResult]:
    """Solve and check every case of the network. What fails is logged at the town's cells."""
    results, reported = {}, set[tuple[str, tuple[int, ...]]]()
    for (key, joint), case in zip(network.cases.items(), network.inputs.cases, strict=True):
        solved = solve_cases(replace(network.inputs, cases=[case]), Log())
        if solved:
            result = _measure(network, key, joint, solved[0])
            found = dict(_check(network, key, result, solved[0]))
        else:
            result = JointResult(joint)
            found = {"no_solution": Finding("joint_unsolved", cause=_pump_ref(joint))}
        failures = tuple(code for code, each in found.items() if each.severity != "info")
        results[key] = replace(result, failures=failures)
        for code, finding in found.items():
            if code not in _ALIKE_IN_ALL_CASES or (code, finding.links) not in reported:
                reported.add((code, finding.links))
                named = replace(finding, details=finding.details | {"regime": key})
                report_findings([named], _Located(network), log)
    return results


def _measure(network: TownNetwork, key: str, joint: JointCase, solved: SolvedCase) -> JointResult:
    case, solution = solved.case, solved.solution
    first = len(case.network.pipes)
    running = first + np.flatnonzero(case.network.is_open[first : first + len(case.drives)])
    flow, head, power = float(np.nansum(solution.flow[running])), np.nan, np.nan
    if joint.running:
        units, speed = joint.running.units, joint.running.speed
        head, drive = -float(solution.head_loss[running[0]]), case.drives[running[0] - first]
        if not drive.is_assumed and head > 0:
            useful = to_si(water_power(np.array(flow), np.array(head), 1.0), "kW")
            power = float(useful) / drive.efficiency_at(flow / units, speed)
    margins = (solution.free_head - case.network.nodes.required_head)[: network.node_count]
    node = None if np.isnan(margins).all() else int(np.nanargmin(margins))
    share = np.nan
    if key in EMERGENCIES:
        share = (flow if joint.tank_level is not None else _delivered(case)) / joint.scheduled
    margin = np.nan if node is None else float(margins[node])
    return JointResult(joint, flow, head, power, margin, node, share)


def _delivered(case: Case) -> float:
    """With no tower, what the pumps give [m3/s] when a node below its required head draws less."""
    try:
        solution = solve_network(with_outlets(case.network, DemandLaw("epanet")))
    except Unsolvable:
        return np.nan
    first = len(case.network.pipes)
    return float(np.nansum(solution.flow[first : first + len(case.drives)]))


def _check(
    network: TownNetwork, key: str, result: JointResult, solved: SolvedCase
) -> Iterator[tuple[str, Finding]]:
    """Each failed check of `JOINT_FAILURES`, with the finding at its worst element."""
    joint, is_emergency = result.case, key in EMERGENCIES
    if result.node is not None and result.margin < -MARGIN:
        # In an emergency the code asks for a share of the supply, and not for the full head.
        severity: Severity = "info" if is_emergency else "warning"
        details = {"head": -result.margin}
        code = "joint_low_head_emergency" if is_emergency else "joint_low_head"
        yield "low_head", Finding(code, (result.node,), details=details, severity=severity)
    high = [f for f in solved.findings if f.code == "high_head" and f.nodes[0] < network.node_count]
    if worst := max(high, key=lambda each: each.details["head"], default=None):
        yield "high_head", replace(worst, code="joint_high_head")
    fast = (each for each in solved.findings if each.code == "high_velocity")
    if worst := max(fast, key=lambda each: each.details["velocity"], default=None):
        severity = "info" if is_emergency else "warning"
        yield "high_velocity", replace(worst, code="joint_high_velocity", severity=severity)
    over = (each for each in solved.findings if each.code == "over_rating")
    if worst := max(over, key=lambda f: f.details["pressure"] - f.details["rating"], default=None):
        yield "over_rating", replace(worst, code="joint_over_rating")
    if is_emergency:
        yield from _check_supply(network, key, result)
    if joint.running:
        yield from _check_pumps(network, key, result)


def _check_supply(
    network: TownNetwork, key: str, result: JointResult
) -> Iterator[tuple[str, Finding]]:
    """Eq. 4.2. A standby pump, or the break that the lowest category allows, covers a pump out."""
    inputs = network.town.inputs
    least = inputs.choices.taken("emergency_share")
    if result.supply_share >= least - _SHARE_MARGIN:
        return
    details = {"share": from_si(result.supply_share, "%"), "least": from_si(least, "%")}
    if key == "main_out":
        yield "low_supply", Finding("joint_main_out", details=details, cause=InputRef("main_lines"))
        return
    cause = InputRef("standby_pumps", "town")
    if inputs.cells.named["town"].values["standby_pumps"]:
        found = Finding("joint_standby_starts", details=details, severity="info", cause=cause)
    elif inputs.town.category == LOWEST_CATEGORY:
        found = Finding("joint_supply_breaks", details=details, severity="info", cause=cause)
    else:
        found = Finding("joint_pump_out", details=details, cause=cause)
    yield "low_supply", found


def _check_pumps(
    network: TownNetwork, key: str, result: JointResult
) -> Iterator[tuple[str, Finding]]:
    joint = result.case
    assert joint.running
    running, cause = joint.running, _pump_ref(joint)
    least, most = running.pump.flow_range
    unit_flow = result.flow / running.units / running.speed
    if result.flow <= 0 < joint.load.total:
        yield "pump_above_shut_off", Finding("joint_no_flow", cause=cause)
    elif not least <= unit_flow <= most:
        details = {"flow": unit_flow, "least_flow": least, "most_flow": most}
        yield "pump_beyond_curve", Finding("joint_off_curve", details=details, cause=cause)
    if key in _OF_BALANCE and joint.tank_level is not None:
        departure = result.flow / joint.scheduled - 1
        # A level switch stops pumps that give more than was assumed.
        is_harmless = departure > 0 and network.town.design.loading.automatic
        most = network.town.inputs.choices.norms.middle("flow_departure")
        if abs(departure) > most and not is_harmless:
            details = {
                "flow": result.flow,
                "scheduled_flow": joint.scheduled,
                "tower_flow": joint.load.total - result.flow,
                "assumed_flow": joint.load.total - joint.scheduled,
            }
            yield "off_schedule", Finding("joint_off_schedule", details=details, cause=cause)


def _pump_ref(joint: JointCase) -> InputRef:
    row = joint.running and joint.running.pump.row
    return InputRef("pump", "pump_candidates", row or 0)


@dataclass(frozen=True)
class _Located:
    """The network's nodes and links, at the town's cells."""

    network: TownNetwork

    @property
    def node_ids(self) -> list[str]:
        return self.network.inputs.node_ids

    @property
    def link_ids(self) -> list[str]:
        return self.network.inputs.link_ids

    def place_of(self, finding: Finding, case: str | None) -> Place:
        origins = self.network.records.origins
        if finding.links:
            cause = origins["pipes"][finding.links[0]]
        else:
            cause = finding.cause or origins["nodes"][finding.nodes[0]]
        return self.network.town.inputs.cells.place(cause)
