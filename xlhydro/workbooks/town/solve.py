"""Solve for a town."""

from dataclasses import dataclass
from itertools import chain
from time import perf_counter

from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.corrections import correct_loops, orient_loops
from xlhydro.findings import Finding, InputRef
from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.calculation import Calculation, Context, Results
from xlhydro.workbooks.columns import with_case
from xlhydro.workbooks.findings import report_findings
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.results import CaseResults
from xlhydro.workbooks.network.verification import verification_sheets
from xlhydro.workbooks.specification.solve import with_specification, with_water_manholes
from xlhydro.workbooks.town import demand_tables, network_tables, schema, structure_tables
from xlhydro.workbooks.town.bill_tables import bill_tables
from xlhydro.workbooks.town.cases import as_network, case_results
from xlhydro.workbooks.town.cells import read_cells
from xlhydro.workbooks.town.designing import DesignWithPumps, design_with_pumps, find_inputs
from xlhydro.workbooks.town.inputs import TownInputs, TownReader
from xlhydro.workbooks.town.network_content import DesignedTown
from xlhydro.workbooks.town.proposals import choices_table, proposals
from xlhydro.workbooks.town.pump_results import (
    PUMP_KEYS,
    PumpResults,
    pump_results,
    pump_sheets,
    pump_summary,
)
from xlhydro.workbooks.town.report import town_report
from xlhydro.workbooks.town.sheets import summary_lines, town_sheets
from xlhydro.workbooks.town.specification import list_purchases

_OF_DESIGN = (
    "consumers",
    "demand",
    "hours",
    "tank_balance",
    "stages",
    "fires",
    "loads",
    "draws",
    "economic_diameters",
    "corrections",
    "corrected_flows",
    "mains",
    "tower",
    "reservoirs",
    "boreholes",
    "duty_pumps",
    "fire_pumps",
    "bill",
    "hydrants",
    "fittings",
    *PUMP_KEYS,
)
_OF_NETWORK = ("nodes", "links", "loops", "cases", "route")
# Beyond this nobody follows the corrections, and they converge slowly.
_MOST_CORRECTED_LOOPS = 30


@dataclass(frozen=True)
class SolvedTown:
    """The network that the design has come to, each case's results, and the design's tables.

    `by_sheet` holds the tables that are printed one under another; `tables` holds all.
    """

    network: NetworkInputs
    cases: dict[str, CaseResults]
    by_sheet: dict[str, dict[str, ResultTable]]
    tables: dict[str, ResultTable]
    designed: DesignWithPumps
    pumps: PumpResults

    @property
    def design(self) -> TownDesign:
        """The design itself."""
        return self.designed.design


def _read(context: Context) -> TownInputs | None:
    log, locale = context.log, context.locale
    cells = read_cells(context.book, log, locale)
    return None if log.has_errors else TownReader(cells, context).read()


def _calculate(inputs: TownInputs, context: Context) -> SolvedTown | None:
    began, locale = perf_counter(), context.locale
    designed = design_with_pumps(inputs, context, context.log)
    if designed is None:
        return None
    design = designed.design
    network = as_network(design, inputs, locale)
    cases = case_results(design, network, context.log)
    if cases is None:
        return None
    town = DesignedTown(inputs, design, network, designed.pumps) if designed.pumps else None
    pumps = pump_results(designed.fits, town, context)
    _check_yield(inputs, pumps, context)
    context.solver_seconds = perf_counter() - began

    links = cases["peak"].tables["links"]
    by_sheet = {
        "daily": demand_tables.daily_tables(design, inputs, locale),
        "hourly": demand_tables.hourly_tables(design, inputs, locale),
        "flows": demand_tables.flow_tables(design, inputs, locale),
        "draws": network_tables.draw_tables(design, inputs, locale),
        "diameters": network_tables.diameter_tables(design, inputs, links["dn"], locale),
        "corrections": _corrections(design, inputs, cases, context),
        "structures": {
            "mains": structure_tables.mains_table(design, inputs),
            "tower": structure_tables.tower_table(design),
        },
        "station": {
            "reservoirs": structure_tables.reservoir_table(design),
            "boreholes": structure_tables.borehole_table(design),
            **structure_tables.pump_tables(design, inputs),
        },
        "bill": bill_tables(design, inputs, links),
    }
    tables = {key: table for printed in by_sheet.values() for key, table in printed.items()}
    tables["tank_balance"] = demand_tables.balance_table(design)
    tables["draws"] = network_tables.draws_table(design, inputs)
    tables["economic_diameters"] = network_tables.economic_table(design, inputs)
    return SolvedTown(network, cases, by_sheet, tables | pumps.tables, designed, pumps)


def _check_yield(inputs: TownInputs, pumps: PumpResults, context: Context) -> None:
    """A real pump may give more than the design flow, and so more than its borehole yields."""
    boreholes = inputs.town.boreholes
    if not (boreholes and boreholes.safe_yield):
        return
    results = (each for each in pumps.cases.values() if each.flow > 0)
    flows = [each.flow / each.case.running.units for each in results if each.case.running]
    if flows and max(flows) > boreholes.safe_yield:
        cause = InputRef("borehole_yield", "town")
        found = Finding("pump_over_yield", details={"flow": max(flows)}, cause=cause)
        report_findings([found], inputs, context.log)


def _corrections(
    design: TownDesign, inputs: TownInputs, cases: dict[str, CaseResults], context: Context
) -> dict[str, ResultTable]:
    facts, log = inputs.cells.named["town"], context.log
    method, case = facts.values["corrections"], facts.values["corrected_case"]
    if method == "no":
        return {}
    if case not in cases:
        log.add("warning", "no_such_case", facts.place("corrected_case"))
        return {}
    loops, solved, place = cases[case].loops, cases[case].solved, facts.place("corrections")
    if not 0 < len(loops) <= _MOST_CORRECTED_LOOPS:
        log.add("warning", "no_corrections", place, count=len(loops), most=_MOST_CORRECTED_LOOPS)
        return {}
    loops, pipes = orient_loops(loops), solved.case.network.pipes
    found = correct_loops(pipes, loops, design.first_flows[case], by_hand=method == "andriyashev")
    if not found.is_closed:
        log.add("warning", "corrections_open", place, count=len(found.flows) - 1)
    flows = solved.solution.flow
    return network_tables.correction_tables(found, loops, flows, inputs, context.locale)


def _present(inputs: TownInputs, solution: SolvedTown, context: Context) -> Results:
    tables = {key: solution.tables.get(key, ResultTable()) for key in _OF_DESIGN}
    tables |= {key: _all_cases(solution.cases, key) for key in _OF_NETWORK}
    tables["choices"] = choices_table(inputs)
    cases = solution.cases
    return Results(
        tables,
        summary=summary_lines(solution.tables, context) + pump_summary(solution.pumps, context),
        beside_inputs=proposals(inputs, context.locale),
        sheets=chain(
            town_sheets(inputs, solution.tables, solution.by_sheet, cases, context),
            verification_sheets(solution.network, list(cases.values()), context),
            pump_sheets(solution.pumps, inputs.choices.norms, context),
        ),
        report=town_report(
            inputs,
            solution.network,
            list(cases.values()),
            context,
            is_mains_rated=tables["mains"]["rating"] != [None],
        ),
    )


def _all_cases(cases: dict[str, CaseResults], key: str) -> ResultTable:
    """A table of all cases, which JSON knows by their English keys."""
    table = ResultTable.stacked([with_case(each.tables[key], case) for case, each in cases.items()])
    return table.showing(table.columns, id=list(cases)) if key == "cases" else table


_JSON_KEYS = (*_OF_DESIGN, *_OF_NETWORK, "choices")
_SOLVE = Calculation(schema.REQUIRED_TABLES, _JSON_KEYS, _read, _calculate, _present, find_inputs)
SOLVE = with_specification(with_water_manholes(_SOLVE, needs_depth=False), list_purchases)
