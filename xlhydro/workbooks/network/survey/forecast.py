"""The forecast: each case that has a year is solved for every year, with the same demands."""

from dataclasses import dataclass, replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.ageing import AgeingPipes
from xlhydro.network.checks import MARGIN
from xlhydro.network.model import Unsolvable
from xlhydro.network.sources import hold_sources
from xlhydro.sheets.messages import Log
from xlhydro.workbooks.network.inputs import Case, NetworkInputs
from xlhydro.workbooks.network.solving import SolvedCase, solve_case

# With no setting, the forecast goes this far beyond the earliest year of a case.
_USUAL_SPAN = 50  # years


@dataclass(frozen=True)
class Forecast:
    """The free heads of one case through the `years`.

    Attributes
    ----------
    first_year : for each node, the first year in which it lacks its required head, or NaN.
    last_head : each node's free head in the last year [m].
    least_spare, tightest : for each year, the least head to spare [m], and its node.
    unaged : how many open pipes keep one Ks, because it is typed or they have no year or no a2.
    """

    solved: SolvedCase
    years: Floats
    first_year: Floats
    last_head: Floats
    least_spare: Floats
    tightest: list[int]
    unaged: int


def last_year(inputs: NetworkInputs) -> float:
    """The year in which the forecast ends. It is never before the year of a case."""
    years = [case.year for case in inputs.cases if case.is_aged]
    typed = inputs.settings.values["forecast_to"]
    return float(np.ceil(max(*years, typed or min(years) + _USUAL_SPAN)))


def forecast_cases(inputs: NetworkInputs, solved: list[SolvedCase], log: Log) -> list[Forecast]:
    """A forecast for each case that has aged pipes and required heads."""
    forecasts = []
    ageings = inputs.survey.ageing if inputs.survey else []
    for case, each, ageing in zip(inputs.cases, solved, ageings, strict=False):
        if not case.is_aged:
            continue
        own_log = log.in_case(case.id)
        if np.isnan(case.network.nodes.required_head + each.solution.level).all():
            own_log.add("info", "forecast_needs_heads", inputs.nodes.header_place())
        elif found := _follow(inputs, case, each, ageing, own_log):
            forecasts.append(found)
    if typed := inputs.settings.values["forecast_to"]:
        place = inputs.settings.place("forecast_to")
        if not forecasts:
            log.add("warning", "forecast_not_made", place)
        elif typed < last_year(inputs):
            log.add("warning", "forecast_extended", place, year=last_year(inputs))
    return forecasts


def _follow(
    inputs: NetworkInputs, case: Case, solved: SolvedCase, ageing: AgeingPipes, log: Log
) -> Forecast | None:
    network, held = hold_sources(case.network, solved.solution)
    for node in held:
        details = {"node": inputs.node_ids[node], "level": float(solved.solution.level[node])}
        log.add("info", "forecast_source_held", inputs.nodes.place("id", node), **details)
    # Before its youngest pipe was laid, the network was another one.
    in_use = ageing.laid[ageing.laid <= case.year]
    first = np.ceil(in_use.max() if len(in_use) else case.year)
    required = np.where(np.isnan(solved.solution.level), np.nan, network.nodes.required_head)
    first_year, head = np.full((2, len(required)), np.nan)
    years, least_spare, tightest = [], [], []
    for year in np.arange(first, last_year(inputs) + 1).tolist():
        aged = replace(case, network=replace(network, pipes=ageing.in_year(year)))
        try:
            head = solve_case(aged)[1].free_head
        except Unsolvable:
            log.add("warning", "forecast_cut_short", inputs.pipes.header_place(), year=year)
            break
        # A node that a stalled pump has cut off has no head at all.
        spare = np.nan_to_num(head, nan=0.0) - required
        first_year[np.isnan(first_year) & (spare < -MARGIN)] = year
        years.append(year)
        least_spare.append(np.nanmin(spare))
        tightest.append(int(np.nanargmin(spare)))
    if not years:
        return None
    return Forecast(
        solved=solved,
        years=np.array(years),
        first_year=first_year,
        last_head=head,
        least_spare=np.array(least_spare),
        tightest=tightest,
        unaged=int((ageing.typed.is_open & ~ageing.is_aged).sum()),
    )
