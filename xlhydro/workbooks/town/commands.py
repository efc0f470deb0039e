"""Simulate, Fire flow and Outages on a town, through the network that is built from it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from xlhydro.design.town.joint_cases import (
    JointCase,
    before_fire,
    designed_levels,
    joint_cases,
    link_loss_and_flow,
    start_of_day,
)
from xlhydro.design.town.model import DAY, HOUR, HOURS
from xlhydro.findings import InputRef
from xlhydro.locale import identify
from xlhydro.network.checks import MARGIN
from xlhydro.network.steps import Step
from xlhydro.sheets.messages import NOWHERE, Place
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.calculation import Calculation, Context, Results
from xlhydro.workbooks.columns import with_case
from xlhydro.workbooks.network.day import DAY_KEYS, run_day
from xlhydro.workbooks.network.day_sheets import DESIGNED_LEVEL, day_sheets
from xlhydro.workbooks.network.day_tables import hours_and_minutes
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.studies.common import SweepResults, present_sweep
from xlhydro.workbooks.network.studies.fireflow import try_fires
from xlhydro.workbooks.network.studies.outages import OUTAGE_KEYS, try_outages
from xlhydro.workbooks.questions import report_unread
from xlhydro.workbooks.town.designing import design_for_network, with_working_pumps
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.network_content import DesignedTown
from xlhydro.workbooks.town.pump_schema import DAY_CASE, NETWORK_CASES
from xlhydro.workbooks.town.schema import case_name
from xlhydro.workbooks.town.solve import SOLVE, SolvedTown
from xlhydro.workbooks.town.town_network import TownNetwork, build_network


def read_for_network(context: Context) -> DesignedTown | None:
    """Read and design a town whose network is to be exported."""
    inputs = SOLVE.read(context)
    report_unread(context.book, context.log, context.locale)
    return None if inputs is None or context.log.has_errors else design_for_network(inputs, context)


def network_cases(town: DesignedTown) -> dict[str, JointCase]:
    """Every case of the town's network by its key, with the peak first and the day last."""
    return joint_cases(town.design, town.pumps) | {DAY_CASE: start_of_day(town.design, town.pumps)}


def network_of_case(
    town: DesignedTown, name: str, place: Place, context: Context
) -> TownNetwork | None:
    """The network with only the case of this name, in any language."""
    cases, key = (
        network_cases(town),
        identify(NETWORK_CASES.group, NETWORK_CASES.keys, name) or name,
    )
    if key not in cases:
        known = [case_name(each, context.locale) for each in cases]
        context.log.add("error", "sweep_no_case", place, value=name, known=known)
        return None
    return build_network(town, {key: cases[key]}, context)


@dataclass(frozen=True)
class SimulatedTown:
    """The solved town, the tables of `DAY_KEYS`, and the day in a few lines."""

    solved: SolvedTown
    day: dict[str, ResultTable]
    summary: list[str]


def _simulate(inputs: TownInputs, context: Context) -> SimulatedTown | None:
    """Solve, and follow the maximum day from midnight."""
    solved, began = SOLVE.calculate(inputs, context), perf_counter()
    town = solved and with_working_pumps(inputs, solved.designed, context)
    network = town and network_of_case(town, DAY_CASE, NOWHERE, context)
    if not (solved and town and network):
        return None
    hours, levels = context.options.get("hours"), list[tuple[float, int]]()
    duration = network.inputs.settings.in_si("duration") if hours is None else to_si(hours, "h")

    def watch(step: Step) -> None:
        levels.extend((level, step.time) for level in step.tank_levels.tolist())

    with network.reporting_to(context) as own:
        day = run_day(network.without_heads_at_works(), round(duration), [], own, watch)
        # The user knows the pump by its make, and not by its units in the network.
        for message in own.log.messages:
            if message.code == "efficiency_assumed":
                message.details["pipes"] = [town.pumps.top.pump.name]
    if day is None:
        return None
    totals = {key: sum(day["energy"][key]) for key in ("volume", "energy", "starts")}
    summary = [context.locale.text("town_line", "day", **totals)]
    if town.design.tower:
        day["tanks"] = _with_designed_level(day["tanks"], town)
        summary.append(_check_lowest_level(*min(levels), town, context))
    context.solver_seconds = (context.solver_seconds or 0.0) + perf_counter() - began
    return SimulatedTown(solved, day, summary)


def _with_designed_level(tanks: ResultTable, town: DesignedTown) -> ResultTable:
    levels, times = designed_levels(town.design), np.array(tanks.values["hour"])
    assert levels is not None
    designed = np.interp(times % DAY, HOUR * np.arange(HOURS + 1), levels)
    return tanks.showing([*tanks.columns, DESIGNED_LEVEL], designed_level=designed)


def _check_lowest_level(level: float, seconds: int, town: DesignedTown, context: Context) -> str:
    """Warn if the tank's lowest `level` [m] is in the fire reserve. Return a line that tells it."""
    assert town.design.tower
    reserve, time = town.design.tower.lowest_level, hours_and_minutes(seconds)
    if reserve - level > MARGIN:
        place = town.inputs.cells.place(InputRef("tank_regulating_layer"))
        context.log.add("warning", "fire_reserve_used", place, depth=reserve - level, time=time)
    return context.locale.text("town_line", "day_tank", level=level, time=time, reserve=reserve)


def _present_day(inputs: TownInputs, simulated: SimulatedTown, context: Context) -> Results:
    results, day = SOLVE.present(inputs, simulated.solved, context), simulated.day
    sheets = day_sheets(day, context.locale.text("town_case_title", DAY_CASE), context)
    return replace(
        results,
        tables={**results.tables, **day},
        summary=[*results.summary, *simulated.summary],
        sheets=itertools.chain(results.sheets, sheets),
    )


@dataclass(frozen=True)
class SweptTown:
    """A finished sweep, and the network of its one case."""

    network: TownNetwork
    sweep: SweepResults


def _without_flow_at_tank(sweep: SweepResults, network: TownNetwork) -> SweepResults:
    """If the tower's pipe is taken to lose nothing, no flow is too great for the tower's node."""
    design, (case,) = network.town.design, network.cases.values()
    if case.tank_level is None or design.town.tower_link or link_loss_and_flow(design)[0]:
        return sweep
    assert design.town.tower is not None
    fires = sweep.tables["fire"]
    is_tower = np.array(fires["id"]) == network.inputs.node_ids[design.town.tower]
    flows = np.where(is_tower, np.nan, fires.values["available_flow"])
    fires, printed = (t.showing(t.columns, available_flow=flows) for t in (fires, sweep.printed))
    return replace(sweep, tables={"fire": fires}, printed=printed)


def _sweep(
    command: str,
    json_keys: tuple[str, ...],
    try_each: Callable[[NetworkInputs, Context], SweepResults | None],
) -> Calculation[TownInputs, SweptTown]:
    """Fires start from the fire case and outages from the peak, or both from the option `case`."""

    def calculate(inputs: TownInputs, context: Context) -> SweptTown | None:
        town, name = design_for_network(inputs, context), context.options.get("case")
        if town is None:
            return None
        is_fire = command == "fireflow" and not name
        if is_fire:
            network = build_network(town, {"fire": before_fire(town.design, town.pumps)}, context)
        else:
            network = network_of_case(town, name or "peak", NOWHERE, context)
        if network is None:
            return None
        with network.reporting_to(context) as own:
            own.options = {**context.options, "case": None}
            sweep = try_each(network.without_heads_at_works(), own)
        if sweep is None:
            return None
        if command == "fireflow":
            sweep = _without_flow_at_tank(sweep, network)
        remarks = [context.text("town_sweep_fire" if is_fire else "town_sweep_works")]
        return SweptTown(network, replace(sweep, remarks=[*remarks, *sweep.remarks]))

    def present(inputs: TownInputs, swept: SweptTown, context: Context) -> Results:
        read = [data for data in inputs.cells.tables.values() if data.rows]
        results = present_sweep(command, swept.network.inputs, swept.sweep, read, context)
        # JSON knows a town's cases by their English keys.
        (key,) = swept.network.cases
        tables = {name: with_case(table, key) for name, table in swept.sweep.tables.items()}
        return replace(results, tables=tables)

    return Calculation(SOLVE.tables, json_keys, SOLVE.read, calculate, present)


SIMULATE = Calculation(
    SOLVE.tables, (*SOLVE.json_keys, *DAY_KEYS), SOLVE.read, _simulate, _present_day
)
FIREFLOW = _sweep("fireflow", ("fire",), try_fires)
OUTAGES = _sweep("outages", OUTAGE_KEYS, try_outages)
