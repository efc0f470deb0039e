"""Solve for a transmission main."""

from collections.abc import Iterator

import numpy as np

from xlhydro.design.transmission.model import NO_POINT, PUMPED, ROUND_OFF
from xlhydro.design.transmission.pressure import checked_pressures, greatest_pressures
from xlhydro.design.transmission.study import study_main
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable, check_column, names_by_row
from xlhydro.sheets.write.blocks import BesideInputs, ResultSheet
from xlhydro.workbooks.calculation import Calculation, Context, Results
from xlhydro.workbooks.specification.solve import with_specification, with_water_manholes
from xlhydro.workbooks.transmission import schema
from xlhydro.workbooks.transmission.crossings import beside_crossings, crossing_table
from xlhydro.workbooks.transmission.detail_messages import log_details
from xlhydro.workbooks.transmission.detail_sheets import (
    design_sheet,
    pressure_sheet,
    system_curve_sheet,
)
from xlhydro.workbooks.transmission.inputs import MainInputs, read_inputs
from xlhydro.workbooks.transmission.messages import log_findings, pipe_verdict, scheme_verdict
from xlhydro.workbooks.transmission.profiles import profile_sheet
from xlhydro.workbooks.transmission.report import main_report
from xlhydro.workbooks.transmission.results import TABLE_KEYS, SolvedMain, tabulate
from xlhydro.workbooks.transmission.sheets import comparison_sheet, cost_sheet, schemes_sheet
from xlhydro.workbooks.transmission.specification import list_purchases
from xlhydro.workbooks.transmission.verification import verification_sheets


def _calculate(inputs: MainInputs, context: Context) -> SolvedMain:
    study = study_main(inputs.main, list(inputs.by_pipe), inputs.chosen)
    log_findings(inputs, study, context.log, context.locale)
    crossings = crossing_table(inputs.crossings, study, context.log)
    solved = SolvedMain(inputs, study, tabulate(inputs, study) | {"crossings": crossings})
    log_details(solved, context.log, context.locale)
    return solved


def _present(inputs: MainInputs, solved: SolvedMain, context: Context) -> Results:
    return Results(
        solved.tables,
        summary=[pipe_verdict(solved, context), scheme_verdict(solved, context)],
        beside_inputs=_beside_inputs(solved),
        sheets=_sheets(solved, context),
        report=main_report(inputs, context),
    )


def _sheets(solved: SolvedMain, context: Context) -> Iterator[ResultSheet]:
    yield design_sheet(solved, context)
    yield comparison_sheet(solved, context)
    yield cost_sheet(solved, context)
    yield schemes_sheet(solved, context)
    for scheme in solved.study.schemes:
        yield profile_sheet(solved, scheme, context)
    yield pressure_sheet(solved, context)
    yield system_curve_sheet(solved, context)
    yield from verification_sheets(solved, context)


def _beside_inputs(solved: SolvedMain) -> Iterator[BesideInputs]:
    if (listing := solved.inputs.listing) and listing.rows:
        yield _beside_candidates(solved, listing)
    yield _beside_profile(solved)
    yield from beside_crossings(solved.inputs.crossings, solved.tables["crossings"])


def _beside_candidates(solved: SolvedMain, listing: TableData) -> BesideInputs:
    """Each pipe by itself. A pipe that is meant only for gravity has no results here."""
    rows = dict(zip(solved.study.pumped, solved.tables["candidates"].rows_in_si(), strict=False))
    records = [rows.get(each.pipe, {}) for each in solved.inputs.candidates]
    table = ResultTable.from_records(schema.CANDIDATES.results, records)
    return BesideInputs(listing, table)


def _beside_profile(solved: SolvedMain) -> BesideInputs:
    """The pumped scheme's points, each with the limits that are not kept there."""
    inputs, design = solved.inputs, solved.study.adopted
    reach, limits = design.reaches[0], inputs.main.limits
    is_negative = reach.pressure < -ROUND_OFF
    is_over = greatest_pressures(reach, inputs.main) > reach.rating + ROUND_OFF
    is_over_with_surge = checked_pressures(reach, inputs.main) > reach.rating + ROUND_OFF
    broken = {
        "negative_pressure": is_negative,
        "low_pressure": ~is_negative & (reach.pressure < limits.minimum_pressure - ROUND_OFF),
        "over_rating": is_over,
        "surge_over_rating": is_over_with_surge & ~is_over,
        "deep_trench": reach.depth > limits.maximum_depth + ROUND_OFF,
    }
    codes = names_by_row(broken)
    codes[-1] += [each.code for each in design.failures if each.code.endswith("end_pressure")]
    profile = solved.tables["profile"]
    points = profile.take(at for at, scheme in enumerate(profile["scheme"]) if scheme == PUMPED)
    unchecked = [design.checks_not_made] * len(codes)
    checked = points.showing(schema.PROFILE.results, check=check_column(codes), unchecked=unchecked)
    typed = np.flatnonzero(reach.points != NO_POINT)
    return BesideInputs(inputs.profile, checked.take(typed[np.argsort(inputs.order)].tolist()))


_SOLVE = Calculation(schema.TABLES, (*TABLE_KEYS, "crossings"), read_inputs, _calculate, _present)
SOLVE = with_specification(with_water_manholes(_SOLVE), list_purchases)
