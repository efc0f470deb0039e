"""What Solve adds for an existing network: the forecast and the calibration, as result tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.messages import Log
from xlhydro.sheets.results import ResultTable, check_column
from xlhydro.sheets.schema import Column, column_maker
from xlhydro.workbooks.columns import BORE, CASE, checks_of, with_case
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.schema import NODES, PIPES
from xlhydro.workbooks.network.solving import SolvedCase
from xlhydro.workbooks.network.survey.calibration import CalibratedGroups, calibrate_groups
from xlhydro.workbooks.network.survey.forecast import Forecast, forecast_cases, last_year
from xlhydro.workbooks.network.survey.groups import PipeGroup
from xlhydro.workbooks.network.survey.inputs import Survey

_column = column_maker("survey")
_OUTCOMES = ("determined", "unseen", "together", "beyond_range", "misfit", "unsettled")
_BASES = Vocabulary("ageing_basis", ("typed", "fitted", "estimated", "material", "unknown"))
_YEARS_SHOWN = 10  # the step between the years of the table of Ks

GROUP = Column("group", "id", term="ageing_group", least_width=16)
YEAR = Column("year", term="calendar_year", number_format="0")
AGE = _column("age", digits=0)
MEASURED_KS, KS_BY_LAW = _column("measured_ks", digits=3), _column("ks_by_law", digits=3)
PROPOSED_KS = Column("proposed_ks", decimals=3, number_format="0.000", width=16)
LEAST_SPARE = Column("spare_head", unit="m", term="size_spare_head", number_format="0.00")
MEASURED_HEAD = _column("measured_free_head", "m", 2)
_PIPE, _NODE = PIPES.column("id"), NODES.column("id")
_PIPE_COUNT = Column("pipes", term="pipe_count", is_count=True)
_KS = Column("ks", number_format="0.00")
_GAUGE_CHECK = checks_of("check", ("gauge_missed",))


@dataclass(frozen=True)
class SurveyResults:
    """The forecasts and the calibration of a survey, and their tables for JSON."""

    forecasts: list[Forecast]
    calibrated: CalibratedGroups | None
    tables: dict[str, ResultTable]


def study_survey(inputs: NetworkInputs, solved: list[SolvedCase], log: Log) -> SurveyResults | None:
    """Forecast and calibrate, unless the workbook has neither groups nor measurements."""
    forecasts = forecast_cases(inputs, solved, log)
    if (survey := inputs.survey) is None:
        return None
    calibrated = calibrate_groups(inputs, solved, log)
    tables = {
        "ageing_groups": _groups(survey),
        "pipe_tests": _tests(inputs, survey),
        "ks_by_year": _ks_by_year(inputs, survey),
        "forecast": ResultTable.stacked([_first_years(inputs, each) for each in forecasts]),
        "forecast_years": ResultTable.stacked([_spare_heads(inputs, each) for each in forecasts]),
        "calibration": _factors(calibrated) if calibrated else ResultTable(),
        "head_gauges": _head_gauges(inputs, calibrated) if calibrated else ResultTable(),
        "flow_gauges": _flow_gauges(inputs, calibrated) if calibrated else ResultTable(),
        "proposed_ks": _proposed_ks(inputs, calibrated) if calibrated else ResultTable(),
    }
    return SurveyResults(forecasts, calibrated, tables)


def _groups(survey: Survey) -> ResultTable:
    def row(group: PipeGroup) -> tuple[object, ...]:
        # An estimate differs between the materials of a group, and the greatest is shown.
        a2 = group.a2(None)
        if np.isnan(a2):
            a2 = np.fmax.reduce([each.a2[group.members] for each in survey.ageing], axis=None)
        basis = "unknown" if np.isnan(a2) else group.basis
        misses = np.array([each.test.ks - group.ks_by_law(each) for each in group.tests])
        scatter = np.sqrt(np.mean(misses**2)) if len(misses) else None
        count = int(group.members.sum())
        return group.name, count, group.a1, a2, basis, len(misses), group.fitted_a2, scatter

    columns = (
        replace(GROUP, key="id"),
        _PIPE_COUNT,
        Column("a1", term="ageing_a1", number_format="0.00"),
        Column("a2", term="ageing_a2", number_format="0.000"),
        _column("basis", kind="text", names=_BASES, width=26),
        _column("tests", is_count=True),
        _column("fitted_a2", digits=3),
        _column("rms_residual", digits=3),
    )
    return ResultTable.from_rows(columns, map(row, survey.groups))


def _tests(inputs: NetworkInputs, survey: Survey) -> ResultTable:
    rows = []
    for group in survey.groups:
        for each in group.tests:
            test, by_law = each.test, group.ks_by_law(each)
            pipe = inputs.link_ids[test.pipe], group.name, test.year, each.age, each.local_share
            rows.append((*pipe, test.ks, by_law, test.ks - by_law))
    share = Column("local_share", term="pipe_local_share", number_format="0.00")
    columns = _PIPE, GROUP, YEAR, AGE, share, MEASURED_KS, KS_BY_LAW, _column("residual", digits=3)
    return ResultTable.from_rows(columns, rows)


def ks_of_years(inputs: NetworkInputs, survey: Survey) -> tuple[ResultTable, list[float]]:
    """The aged pipes of the first case that has any, with a column of Ks for each of some years."""
    pairs = zip(inputs.cases, survey.ageing, strict=True)
    dated = [(case, ageing) for case, ageing in pairs if case.is_aged]
    if not dated:
        return ResultTable(), []
    ageing, of_cases, last = dated[0][1], {case.year for case, _ in dated}, last_year(inputs)
    first = np.ceil(min(of_cases) / _YEARS_SHOWN) * _YEARS_SHOWN
    years = sorted({*of_cases, *np.arange(first, last, _YEARS_SHOWN).tolist(), last})
    names, bore = np.empty(len(ageing.laid), dtype=object), ageing.typed.bore
    for group in survey.groups:
        names[group.members] = group.name
    table = ResultTable.of(
        [
            (_PIPE, inputs.link_ids[: len(bore)]),
            (GROUP, names),
            (BORE, bore),
            (replace(YEAR, key="year_laid", term=""), ageing.laid),
            (Column("a2", term="ageing_a2", number_format="0.000"), ageing.a2),
            (replace(_KS, key="new_ks", term="survey_new_ks"), ageing.ks(-np.inf, bore)),
            *(
                (
                    _KS.owned_by(f"{year:g}"),
                    np.where(year < ageing.laid, np.nan, ageing.ks(year, bore)),
                )
                for year in years
            ),
        ]
    )
    return table.take(np.flatnonzero(ageing.is_aged).tolist()), years


def _ks_by_year(inputs: NetworkInputs, survey: Survey) -> ResultTable:
    wide, years = ks_of_years(inputs, survey)
    of_years = [
        wide.showing([_PIPE, YEAR, _KS], year=[year] * len(wide), ks=wide.values[f"ks {year:g}"])
        for year in years
    ]
    return ResultTable.stacked(of_years)


def _first_years(inputs: NetworkInputs, forecast: Forecast) -> ResultTable:
    """The nodes that have a required head, with those that lose it soonest first."""
    case, head = forecast.solved.case, forecast.solved.solution.free_head
    required = case.network.nodes.required_head
    failures = [[] if np.isnan(year) else ["loses_head"] for year in forecast.first_year]
    for node in np.flatnonzero(forecast.first_year == forecast.years[0]):
        failures[node] = ["never_had_head"]
    table = ResultTable.of(
        [
            (YEAR, [case.year] * len(head)),
            (_NODE, inputs.node_ids),
            (replace(NODES.column("required_head"), number_format="0.00"), required),
            (_column("free_head", "m", 2), head),
            (_column("last_free_head", "m", 2), forecast.last_head),
            (_column("first_year", digits=0), forecast.first_year),
            (checks_of("check", ("loses_head", "never_had_head"), 30), check_column(failures)),
        ]
    )
    order = np.lexsort((forecast.last_head - required, forecast.first_year))
    return with_case(table.take(order[~np.isnan(required + head)[order]].tolist()), case.id)


def _spare_heads(inputs: NetworkInputs, forecast: Forecast) -> ResultTable:
    nodes = [inputs.node_ids[node] for node in forecast.tightest]
    pairs = (
        (YEAR, forecast.years),
        (LEAST_SPARE, forecast.least_spare),
        (Column("node", "id"), nodes),
    )
    return with_case(ResultTable.of(pairs), forecast.solved.case.id)


def _factors(calibrated: CalibratedGroups) -> ResultTable:
    groups, fit = calibrated.groups, calibrated.fit
    outcomes = Vocabulary("calibration_outcome", _OUTCOMES)
    return ResultTable.of(
        [
            (replace(GROUP, key="id"), [group.name for group in groups]),
            (_PIPE_COUNT, [int(group.members.sum()) for group in groups]),
            (_column("factor", digits=3), fit.factor),
            (_column("standard_error", "%", 1), fit.error),
            (_column("proposed_a2", digits=3), calibrated.proposed_a2),
            (_column("outcome", kind="text", names=outcomes, width=34), fit.outcomes),
            (
                _column("acts_with", kind="text", width=24),
                [[groups[at].name for at in partners] for partners in fit.partners],
            ),
        ]
    )


def _head_gauges(inputs: NetworkInputs, calibrated: CalibratedGroups) -> ResultTable:
    """Free heads, or levels at a node that has no ground."""
    rows = []
    fit, ids = calibrated.fit, inputs.node_ids
    for at, each in enumerate(calibrated.readings):
        if not each.is_flow:
            case = inputs.cases[each.case]
            ground = np.nan_to_num(case.network.nodes.ground[each.element])
            heads = (level - ground for level in (each.value, fit.before[at], fit.after[at]))
            rows.append((at, (case.id, ids[each.element], *heads)))
    return _gauges(calibrated, rows, _NODE, "free_head", "m")


def _flow_gauges(inputs: NetworkInputs, calibrated: CalibratedGroups) -> ResultTable:
    rows = []
    fit, ids = calibrated.fit, inputs.link_ids
    for at, each in enumerate(calibrated.readings):
        if each.is_flow:
            flows = each.value, fit.before[at], fit.after[at]
            rows.append((at, (inputs.cases[each.case].id, ids[each.element], *flows)))
    return _gauges(calibrated, rows, _PIPE, "flow", "L/s")


def _gauges(
    calibrated: CalibratedGroups,
    rows: Sequence[tuple[int, tuple[object, ...]]],
    element: Column,
    quantity: str,
    unit: str,
) -> ResultTable:
    """`rows` have each reading's position, then its case, its element and its three values."""
    keys = ("measured", "calculated", "fitted", "residual", "accuracy")
    numbers = (_column(key, unit, 2, term=f"survey_{key}_{quantity}") for key in keys)
    missed, whole = calibrated.fit.is_missed, []
    for at, row in rows:
        reading = calibrated.readings[at]
        (check,) = check_column([["gauge_missed"] if missed[at] else []])
        whole.append((*row, reading.value - calibrated.fit.after[at], reading.accuracy, check))
    return ResultTable.from_rows((CASE, element, *numbers, _GAUGE_CHECK), whole)


def _proposed_ks(inputs: NetworkInputs, calibrated: CalibratedGroups) -> ResultTable:
    ks = calibrated.proposed_ks
    return ResultTable.of([(_PIPE, inputs.link_ids[: len(ks)]), (PROPOSED_KS, ks)])
