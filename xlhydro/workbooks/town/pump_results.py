"""The result tables and sheets of the choice of pumps and of their joint operation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from xlhydro.design.town.joint_cases import joint_cases
from xlhydro.design.town.pumps import ChosenPumps, PumpFit
from xlhydro.norms.town import TownNorms
from xlhydro.sheets.results import ResultTable, check_column
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import from_si
from xlhydro.sheets.write.blocks import Block, ChartedTable, Heading, Note, ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import YES_OR_NO, checks_of
from xlhydro.workbooks.network.system_schema import PUMP_HEAD
from xlhydro.workbooks.town.joint_operation import JOINT_FAILURES, JointResult, operate_jointly
from xlhydro.workbooks.town.network_content import DesignedTown
from xlhydro.workbooks.town.pump_chart import CURVES_CHART, charted_curves, pump_and_system_curves
from xlhydro.workbooks.town.pump_schema import NETWORK_CASES, pump_column
from xlhydro.workbooks.town.schema import town_column
from xlhydro.workbooks.town.town_network import build_network

PUMP_KEYS = ("pump_candidates", "pump_stages", "joint_operation", "system_curves")

_PUMP = Column("pump", "id")
_UNITS = pump_column("units", digits=0)
_SPEED = Column("speed", number_format="0.000")
_FLOW = pump_column("flow", "L/s", 1, term="town_from_pumps")


@dataclass(frozen=True)
class PumpResults:
    """The tables of `PUMP_KEYS` that there are, and the solved cases by their keys."""

    tables: dict[str, ResultTable] = field(default_factory=dict)
    cases: dict[str, JointResult] = field(default_factory=dict)


def pump_results(
    fits: Sequence[PumpFit], town: DesignedTown | None, context: Context
) -> PumpResults:
    """Compare the candidates. If one was chosen, `town` has it, and is solved in every case."""
    if not fits:
        return PumpResults()
    tables = {"pump_candidates": _candidates(fits, town.pumps if town else None)}
    network = town and build_network(town, joint_cases(town.design, town.pumps), context)
    if not (town and network):
        return PumpResults(tables)
    cases = operate_jointly(network, context.log)
    tables["pump_stages"] = _stages(town.pumps)
    tables["joint_operation"] = _joint_operation(cases, town)
    tables["system_curves"] = pump_and_system_curves(network, cases)
    return PumpResults(tables, cases)


def pump_sheets(results: PumpResults, norms: TownNorms, context: Context) -> Iterator[ResultSheet]:
    """The sheets Joint operation and System curves, in a workbook that has candidates."""
    locale, blocks = context.locale, list[Block]()
    departure = from_si(norms.middle("flow_departure"), "%")
    limits = {"count": norms.count("most_units"), "share": departure}
    for key in PUMP_KEYS[:3]:
        if table := results.tables.get(key):
            heading, *remarks = locale.text("town_section", key, **limits).split("\n")
            known = (c for c in table.columns if any(each is not None for each in table[c.key]))
            blocks += [Heading(heading), table.showing(known), *map(Note, remarks)]
    if "pump_out" in results.cases:
        blocks.append(Note(context.text("town_pump_out_remark")))
    if blocks:
        yield ResultSheet("joint_operation", locale.text("town_title", "joint_operation"), blocks)
    if curves := results.tables.get("system_curves"):
        yield ResultSheet(
            CURVES_CHART.key,
            locale.text("town_title", CURVES_CHART.key),
            [
                ChartedTable(charted_curves(curves, results.cases, locale), CURVES_CHART),
                Note(context.text("town_curves_remark")),
            ],
            landscape=CURVES_CHART.landscape,
            column_width=CURVES_CHART.column_width,
        )


def pump_summary(results: PumpResults, context: Context) -> list[str]:
    """The chosen pumps in the peak hour, in one line."""
    table = results.tables.get("joint_operation")
    peak = table.as_json()[0] if table else {}
    return [context.locale.text("town_line", "chosen_pumps", **peak)] if peak.get("head") else []


def _candidates(fits: Sequence[PumpFit], pumps: ChosenPumps | None) -> ResultTable:
    def finite(units: float | None) -> float | None:
        return units if units is not None and math.isfinite(units) else None

    chosen = [each.pump for each in (pumps.top, pumps.fire) if each] if pumps else []
    columns = [
        replace(_PUMP, key="id"),
        pump_column("shut_off_head", "m", 2),
        pump_column("needed_units", digits=2),
        pump_column("needed_fire_units", digits=2),
        pump_column("fits", kind="text", names=YES_OR_NO),
        _UNITS,
        pump_column("extra_head", "m", 2),
        Column("efficiency", number_format="0.00"),
        pump_column("chosen", kind="text", names=YES_OR_NO),
    ]
    rows = (
        (
            fit.pump.name,
            fit.pump.curve.shut_off,
            finite(fit.needed),
            finite(fit.fire_needed),
            "yes" if fit.units else "no",
            fit.units,
            fit.spare_head,
            fit.efficiency,
            "yes" if fit.pump in chosen else "no",
        )
        for fit in fits
    )
    return ResultTable.from_rows(columns, rows)


def _stages(pumps: ChosenPumps) -> ResultTable:
    """The stages from the lowest up, and then the fire."""
    listed = {str(number): each for number, each in enumerate(pumps.stages, 1)}
    if pumps.fire:
        listed["fire"] = pumps.fire
    columns = [
        pump_column("id", kind="text", term="town_pump_stage", names=NETWORK_CASES),
        _PUMP,
        pump_column("flow", "L/s", 1, term="town_duty_flow"),
        pump_column("head", "m", 2, term="town_duty_head"),
        pump_column("needed_units", digits=2),
        _UNITS,
        pump_column("needed_speed", digits=4),
        _SPEED,
    ]
    rows = []
    for name, each in listed.items():
        pump, duty, needed = each.pump, each.duty, each.pump.units_needed(each.duty)
        counts = (needed if math.isfinite(needed) else None), each.units
        speeds = pump.speed_needed(duty, each.units), each.speed
        rows.append((name, pump.name, duty.flow, duty.head, *counts, *speeds))
    return ResultTable.from_rows(columns, rows)


def _joint_operation(cases: dict[str, JointResult], town: DesignedTown) -> ResultTable:
    columns = [
        Column("case", "text", names=NETWORK_CASES, width=24),
        _PUMP,
        _UNITS,
        _SPEED,
        pump_column("demand", "L/s", 1, term="total_demand"),
        _FLOW,
        pump_column("scheduled_flow", "L/s", 1),
        PUMP_HEAD,
        Column("power", unit="kW", term="power_drawn", number_format="0.0"),
        town_column("from_tower", "L/s", 1),
        pump_column("assumed_from_tower", "L/s", 1),
        pump_column("least_margin", "m", 2, term="size_spare_head"),
        Column("node", "id", term="at"),
        pump_column("supply_share", "%", 1, json_unit="fraction"),
        checks_of("check", JOINT_FAILURES),
    ]
    records = []
    for key, result in cases.items():
        case, running = result.case, result.case.running
        record = {
            "case": key,
            "pump": running and running.pump.name,
            "units": running.units if running else 0,
            "speed": running and running.speed,
            "demand": case.load.total,
            "flow": result.flow,
            "scheduled_flow": case.scheduled,
            "head": result.head,
            "power": result.power,
            "least_margin": result.margin,
            "node": None if result.node is None else town.inputs.node_ids[result.node],
            "supply_share": result.supply_share,
            "check": check_column([list(result.failures)])[0],
        }
        if town.design.tower:
            record["from_tower"] = case.load.total - result.flow
            record["assumed_from_tower"] = case.load.total - case.scheduled
        records.append(record)
    return ResultTable.from_records(columns, records)
