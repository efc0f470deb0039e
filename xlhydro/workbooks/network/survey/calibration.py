"""Calibration of a workbook's groups from its gauges, and the Ks and a2 that it proposes."""

from dataclasses import dataclass

import numpy as np

from xlhydro.hydraulics.ageing import fit_growth
from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.ageing import zeta_share
from xlhydro.network.calibration import GREATEST_MISS, Calibration, GaugedCase, Gauges, calibrate
from xlhydro.network.sources import trace_sources
from xlhydro.sheets.messages import Log
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.solving import SolvedCase
from xlhydro.workbooks.network.studies.common import at_its_time
from xlhydro.workbooks.network.survey.groups import PipeGroup
from xlhydro.workbooks.network.survey.inputs import Survey
from xlhydro.workbooks.network.survey.measurements import GaugeReading


@dataclass(frozen=True)
class CalibratedGroups:
    """The fit of some `groups` to the `readings`, and what it proposes for the year of one `case`.

    `proposed_ks` has a value for each pipe, and `proposed_a2` for each group. NaN is no proposal.
    """

    groups: list[PipeGroup]
    readings: list[GaugeReading]
    fit: Calibration
    case: str
    proposed_ks: Floats
    proposed_a2: Floats


def calibrate_groups(
    inputs: NetworkInputs, solved: list[SolvedCase], log: Log
) -> CalibratedGroups | None:
    """Calibrate, if the workbook has gauges and groups for it."""
    survey = inputs.survey
    if survey is None or survey.sheets.measurements is None:
        return None
    readings = _usable_readings(survey, solved, log)
    groups = [group for group in survey.groups if group.typed["calibrate"] == "yes"]
    if readings and not groups:
        log.add("warning", "nothing_to_calibrate", survey.sheets.measurements.header_place())
    if not (readings and groups):
        return None
    gauged = sorted({each.case for each in readings})
    cases = []
    for case in (inputs.cases[at] for at in gauged):
        network, controls = at_its_time(case)
        cases.append(GaugedCase(network, case.demand_law, controls))
    gauges = Gauges(
        case=np.array([gauged.index(each.case) for each in readings]),
        element=np.array([each.element for each in readings]),
        is_flow=np.array([each.is_flow for each in readings]),
        value=np.array([each.value for each in readings]),
        accuracy=np.array([each.accuracy for each in readings]),
    )
    fit = calibrate(cases, gauges, [group.members for group in groups])
    ks, a2 = _proposals(inputs, survey, gauged[0], groups, fit)
    calibrated = CalibratedGroups(groups, readings, fit, inputs.cases[gauged[0]].id, ks, a2)
    _report(calibrated, inputs, survey, log)
    return calibrated


def _usable_readings(survey: Survey, solved: list[SolvedCase], log: Log) -> list[GaugeReading]:
    """A level means nothing in a part with no fixed level, whose levels the design sets."""
    assert survey.sheets.measurements is not None
    levels = {}
    for at in {each.case for each in survey.gauges}:
        network, levels[at] = solved[at].case.network, solved[at].solution.level.copy()
        for part in trace_sources(network, network.is_open).floating:
            levels[at][part.nodes] = np.nan
    usable = []
    for each in survey.gauges:
        calculated = solved[each.case].solution.flow if each.is_flow else levels[each.case]
        if np.isnan(calculated[each.element]):
            log.add("warning", "gauge_unfed", survey.sheets.measurements.place(each.key, each.row))
        else:
            usable.append(each)
    return usable


def _proposals(
    inputs: NetworkInputs, survey: Survey, at: int, groups: list[PipeGroup], fit: Calibration
) -> tuple[Floats, Floats]:
    """The Ks to type for each pipe, and the a2 by which each group's law comes nearest to it."""
    case, ageing = inputs.cases[at], survey.ageing[at]
    pipes = case.network.pipes
    # A pipe with a typed Ks has its Zeta as local losses again.
    folded = np.where(pipes.zeta == 0, zeta_share(ageing.typed, pipes.bore), 0.0)
    age, ks, a2 = case.year - ageing.laid, np.full(len(pipes), np.nan), []
    for group, factor, error in zip(groups, fit.factor, fit.error, strict=True):
        ks[group.members] = (factor * pipes.resistance_factor - folded)[group.members]
        dated = group.members & (age > 0)
        of_time = (ks - 1 - ageing.local_share)[dated]
        growth = fit_growth(age[dated], pipes.bore[dated], of_time, group.a1)
        # The law only adds resistance, so no a2 stands for pipes clearly below their new Ks.
        is_below_new = of_time.sum() < -GREATEST_MISS * error * ks[dated].sum()
        a2.append(np.nan if is_below_new else growth)
    return np.where(ks > 0, ks, np.nan), np.array(a2)


def _report(calibrated: CalibratedGroups, inputs: NetworkInputs, survey: Survey, log: Log) -> None:
    data, fit = survey.sheets.measurements, calibrated.fit
    assert data is not None
    for group, outcome, partners in zip(calibrated.groups, fit.outcomes, fit.partners, strict=True):
        place = inputs.pipes.place("ageing_group", int(group.members.argmax()))
        if outcome == "unseen":
            log.add("warning", "group_unseen", place, value=group.name)
        elif outcome == "together":
            others = [calibrated.groups[at].name for at in partners]
            log.add("warning", "groups_act_together", place, value=group.name, others=others)
        elif outcome == "beyond_range":
            log.add("warning", "group_beyond_range", place, value=group.name)
    pairs = zip(calibrated.groups, fit.outcomes, strict=True)
    if refused := [group.name for group, outcome in pairs if outcome == "misfit"]:
        log.add("warning", "calibration_misfit", data.header_place(), groups=refused)
    if "unsettled" in fit.outcomes:
        log.add("warning", "calibration_unsettled", data.header_place())
    if np.isnan(fit.scatter) and "determined" in fit.outcomes:
        log.add("warning", "calibration_unchecked", data.header_place())
    for each, after, is_missed in zip(calibrated.readings, fit.after, fit.is_missed, strict=True):
        if is_missed:
            is_reversed = each.is_flow and after * each.value < 0
            times = abs(float(after) - each.value) / each.accuracy
            code = "gauge_reversed" if is_reversed else "gauge_missed"
            log.add("warning", code, data.place(each.key, each.row), times=times)
