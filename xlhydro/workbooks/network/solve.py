"""Solve and Simulate for a network workbook."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from time import perf_counter

from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.units import to_si
from xlhydro.sheets.write.blocks import BesideInputs, ResultSheet, beside
from xlhydro.workbooks.calculation import Calculation, Context, Results
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.day import DAY_KEYS, run_day
from xlhydro.workbooks.network.day_sheets import day_sheets
from xlhydro.workbooks.network.duty_points import duty_sheet
from xlhydro.workbooks.network.inputs import NetworkInputs, find_inputs, read_inputs
from xlhydro.workbooks.network.plan import plan_sheet
from xlhydro.workbooks.network.report import network_report
from xlhydro.workbooks.network.results import (
    TABLE_KEYS,
    CaseResults,
    all_cases,
    links_of,
    route_levels,
    tabulate,
)
from xlhydro.workbooks.network.route import read_route
from xlhydro.workbooks.network.sheets import case_sheets, case_summary
from xlhydro.workbooks.network.solving import solve_cases, warn_of_still_water
from xlhydro.workbooks.network.specification import list_purchases
from xlhydro.workbooks.network.survey.sheets import survey_sheets, survey_summary, with_proposals
from xlhydro.workbooks.network.survey.study import SurveyResults, study_survey
from xlhydro.workbooks.network.verification import verification_sheets
from xlhydro.workbooks.specification.solve import with_specification, with_water_manholes


@dataclass(frozen=True)
class SolvedNetwork:
    """The results of every case and, after Simulate, the tables of `DAY_KEYS`."""

    cases: list[CaseResults]
    day: dict[str, ResultTable] | None = None
    survey: SurveyResults | None = None


def _read(context: Context) -> NetworkInputs | None:
    inputs = read_inputs(context)
    if inputs is None:
        return None
    return replace(inputs, route=read_route(context, inputs.cases[0].network, inputs.node_ids))


def _solve(inputs: NetworkInputs, context: Context) -> SolvedNetwork | None:
    solved = solve_cases(inputs, context.log)
    if solved is None:
        return None
    warn_of_still_water(inputs, solved, context.log)
    began = perf_counter()
    survey = study_survey(inputs, solved, context.log)
    # The design checks and their messages count as writing.
    context.solver_seconds = sum(each.seconds for each in solved) + perf_counter() - began
    return SolvedNetwork(tabulate(inputs, solved), survey=survey)


def _simulate(inputs: NetworkInputs, context: Context) -> SolvedNetwork | None:
    """Solve, and follow one case through the option `hours`, or those of the settings."""
    solution = _solve(inputs, context)
    if solution is None:
        return None
    began, hours = perf_counter(), context.options.get("hours")
    duration = inputs.settings.in_si("duration") if hours is None else to_si(hours, "h")
    known = solution.cases[inputs.day_case].solved.findings
    day = run_day(inputs, round(duration), known, context)
    context.solver_seconds = (context.solver_seconds or 0.0) + perf_counter() - began
    return replace(solution, day=day) if day else None


def _present(inputs: NetworkInputs, solution: SolvedNetwork, context: Context) -> Results:
    cases = solution.cases
    tables = {key: all_cases(cases, key) for key in TABLE_KEYS} | (solution.day or {})
    summary = [f"{each.solved.case.id}: {case_summary(each, context)}" for each in cases]
    if solution.survey:
        tables |= solution.survey.tables
        summary += survey_summary(inputs, solution.survey, context.locale)
    return Results(
        tables=tables,
        summary=summary,
        beside_inputs=_beside_inputs(inputs, solution),
        sheets=_sheets(inputs, solution, context),
        report=network_report(inputs, cases, context),
    )


def _beside_inputs(inputs: NetworkInputs, solution: SolvedNetwork) -> Iterator[BesideInputs]:
    cases = solution.cases
    first = cases[0].tables
    yield beside(inputs.nodes, first["nodes"])
    of_catalogue = () if any(cases[0].solved.case.sizes) else ("bore", "class")
    pipes = beside(inputs.pipes, links_of(first["links"], "pipe"), optional=of_catalogue)
    yield with_proposals(pipes, solution.survey)
    for key, data in inputs.system.items():
        if data.rows and data.table.results:
            yield beside(data, first[key])
    if inputs.case_table and inputs.case_table.rows:
        yield beside(inputs.case_table, all_cases(cases, "cases"))
    if inputs.route and inputs.route.data and inputs.route.nodes:
        levels = route_levels(cases)
        yield BesideInputs(inputs.route.data, levels.showing(levels.columns[1:]))


def _sheets(
    inputs: NetworkInputs, solution: SolvedNetwork, context: Context
) -> Iterator[ResultSheet]:
    first, followed = solution.cases[0], solution.cases[inputs.day_case]
    yield from case_sheets(solution.cases, context)
    yield plan_sheet(inputs, first, context)
    yield duty_sheet(followed, context)
    yield from verification_sheets(inputs, solution.cases, context)
    if solution.survey:
        yield from survey_sheets(inputs, solution.survey, context.locale)
    if solution.day:
        yield from day_sheets(solution.day, followed.solved.case.id, context)


_SOLVE = Calculation(schema.MAIN_TABLES, TABLE_KEYS, _read, _solve, _present, find_inputs)
SOLVE = with_specification(with_water_manholes(_SOLVE), list_purchases)
SIMULATE = replace(SOLVE, json_keys=(*SOLVE.json_keys, *DAY_KEYS), calculate=_simulate)
