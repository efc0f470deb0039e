"""The sheets Ageing, Forecast and Calibration, their charts, and their lines of summary."""

from collections.abc import Iterator

import numpy as np

from xlhydro.locale import Locale
from xlhydro.network.calibration import GREATEST_ERROR, GREATEST_MISS
from xlhydro.sheets.results import Highlight, ResultTable
from xlhydro.sheets.schema import Column, Values
from xlhydro.sheets.units import from_si
from xlhydro.sheets.write.blocks import (
    BesideInputs,
    Block,
    ChartedTable,
    Heading,
    Note,
    ResultSheet,
)
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.studies.common import opening
from xlhydro.workbooks.network.survey import charts, study
from xlhydro.workbooks.network.survey.calibration import CalibratedGroups
from xlhydro.workbooks.network.survey.forecast import Forecast
from xlhydro.workbooks.network.survey.study import SurveyResults


def survey_summary(inputs: NetworkInputs, results: SurveyResults, locale: Locale) -> list[str]:
    """A line for each forecast, and one for the calibration."""
    lines = [_forecast_summary(inputs, each, locale) for each in results.forecasts]
    if results.calibrated:
        lines.append(_calibration_summary(results.calibrated, locale))
    return lines


def with_proposals(pipes: BesideInputs, results: SurveyResults | None) -> BesideInputs:
    """The results beside the pipes, with the Ks that calibration proposes."""
    if results is None or results.calibrated is None:
        return pipes
    columns = [*pipes.table.columns, study.PROPOSED_KS]
    table = pipes.table.showing(columns, proposed_ks=results.calibrated.proposed_ks)
    return BesideInputs(pipes.data, table, pipes.optional)


def survey_sheets(
    inputs: NetworkInputs, results: SurveyResults, locale: Locale
) -> Iterator[ResultSheet]:
    """The sheets that have anything to show."""
    assert inputs.survey is not None
    by_year, _ = study.ks_of_years(inputs, inputs.survey)
    if by_year or results.tables["pipe_tests"]:
        yield _ageing_sheet(results.tables, by_year, locale)
    if results.forecasts:
        yield _forecast_sheet(inputs, results, locale)
    if results.calibrated:
        yield _calibration_sheet(results.calibrated, results.tables, locale)
    blocks = [ChartedTable(_charted(results), charts.SURVEY_CHARTS)]
    key, width = charts.SURVEY_CHARTS.key, charts.SURVEY_CHARTS.column_width
    yield ResultSheet(key, locale.name("sheet", key), blocks, column_width=width, needs_charts=True)


def _ageing_sheet(
    tables: dict[str, ResultTable], by_year: ResultTable, locale: Locale
) -> ResultSheet:
    blocks: list[Block] = [Note(locale.text("survey", key)) for key in ("law", "law_terms")]
    blocks += [Heading(locale.text("survey", "groups")), tables["ageing_groups"]]
    if tests := tables["pipe_tests"]:
        blocks += [Heading(locale.text("survey", "tests")), tests]
        blocks.append(Note(locale.text("survey", "tests_remark")))
    if by_year:
        blocks += [Heading(locale.text("survey", "ks_by_year")), by_year]
    return ResultSheet("ageing", locale.text("survey", "ageing_title"), blocks)


def _forecast_summary(inputs: NetworkInputs, forecast: Forecast, locale: Locale) -> str:
    """A forecast that leaves pipes unaged is too hopeful, so its verdict never stands alone."""
    verdict = _forecast_verdict(inputs, forecast, locale)
    if not forecast.unaged:
        return verdict
    return f"{verdict} {locale.text('survey', 'forecast_unaged', count=forecast.unaged)}"


def _forecast_verdict(inputs: NetworkInputs, forecast: Forecast, locale: Locale) -> str:
    case, first, last = forecast.solved.case.id, forecast.years[0], forecast.years[-1]
    count = int((~np.isnan(forecast.first_year)).sum())
    if not count:
        return locale.text("survey", "forecast_holds", case=case, first=first, last=last)
    year = np.nanmin(forecast.first_year)
    node = inputs.node_ids[forecast.tightest[int(year - first)]]
    key = "forecast_short_at_once" if year == first else "forecast_short"
    return locale.text("survey", key, case=case, node=node, year=year, last=last, count=count)


def _forecast_sheet(inputs: NetworkInputs, results: SurveyResults, locale: Locale) -> ResultSheet:
    summary = [_forecast_summary(inputs, each, locale) for each in results.forecasts]
    remarks = [locale.text("survey", key) for key in ("forecast_basis", "forecast_start")]
    if results.calibrated:
        remarks.append(locale.text("survey", "forecast_uncalibrated"))
    if any(each.solved.solution.floating_sources for each in results.forecasts):
        remarks.append(locale.text("survey", "forecast_held"))
    blocks = [*opening(summary, remarks), results.tables["forecast"]]
    return ResultSheet(
        "forecast", locale.text("survey", "forecast_title"), blocks, repeats_header=True
    )


def _calibration_summary(calibrated: CalibratedGroups, locale: Locale) -> str:
    return locale.text(
        "survey",
        "calibration_summary",
        determined=calibrated.fit.outcomes.count("determined"),
        groups=len(calibrated.groups),
        matched=int((~calibrated.fit.is_missed).sum()),
        readings=len(calibrated.readings),
    )


def _calibration_sheet(
    calibrated: CalibratedGroups, tables: dict[str, ResultTable], locale: Locale
) -> ResultSheet:
    def text(key: str, **details: object) -> str:
        return locale.text("survey", key, **details)

    fit, factors = calibrated.fit, tables["calibration"]
    refused = [at for at, outcome in enumerate(fit.outcomes) if outcome != "determined"]
    remarks = [
        text("calibration_basis"),
        text("calibration_limits", error=from_si(GREATEST_ERROR, "%"), miss=GREATEST_MISS),
        text("how_to_adopt", case=calibrated.case),
    ]
    if fit.scatter > 1:
        remarks.append(text("calibration_scatter", times=fit.scatter))
    if refused:
        remarks.append(text("calibration_with_refused"))
    # A column that says nothing about any group is left out.
    columns = [c for c in factors.columns if c.key == "factor" or any(factors[c.key])]
    blocks = [
        *opening([_calibration_summary(calibrated, locale)], remarks),
        ResultTable(columns, factors.values, highlights=[Highlight("outcome", refused)]),
    ]
    for key in ("head_gauges", "flow_gauges"):
        if tables[key]:
            blocks += [Heading(text(key)), tables[key]]
    return ResultSheet("calibration", text("calibration_title"), blocks)


def _charted(results: SurveyResults) -> ResultTable:
    """The columns of the three charts, side by side."""
    tests, gauges = results.tables["pipe_tests"], results.tables["head_gauges"]
    pairs: list[tuple[Column, Values]] = [
        (column, tests.values[column.key])
        for column in (study.AGE, study.MEASURED_KS, study.KS_BY_LAW)
    ]
    measured, before, after = (
        np.array(gauges.values.get(key, ())) for key in ("measured", "calculated", "fitted")
    )
    pairs += [
        (study.MEASURED_HEAD, measured),
        (charts.MISS_BEFORE, measured - before),
        (charts.MISS_AFTER, measured - after),
    ]
    forecasts = results.forecasts[: charts.CHARTED_CASES]
    years = sorted({year for each in forecasts for year in each.years.tolist()})
    pairs.append((study.YEAR, years))
    for number, each in enumerate(forecasts):
        spare = dict(zip(each.years.tolist(), each.least_spare.tolist(), strict=True))
        column = study.LEAST_SPARE.owned_by(each.solved.case.id, number)
        pairs.append((column, [spare.get(year) for year in years]))
    return ResultTable.of(pairs)
