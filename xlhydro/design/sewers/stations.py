"""Lift stations: the pump's head, the wet well, and the checks of the rising main. All is in SI."""

import math
from dataclasses import dataclass

import numpy as np

from xlhydro.design.sewers.grade_line import GradeLine
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.design.transmission.reach import turning_points
from xlhydro.findings import Finding, InputRef
from xlhydro.hydraulics.arrays import Floats
from xlhydro.hydraulics.head_loss import bore_area

# The check of each finding that is a broken limit.
STATION_FAILURES = {
    "station_pump_too_small": "pump_too_small",
    "station_low_velocity": "low_velocity",
    "station_high_velocity": "high_velocity",
    "station_small_bore": "small_size",
    "station_over_rating": "over_rating",
    "station_rating_unknown": "rating_unchecked",
}

_HOUR, _ROUND_OFF = 3600.0, 1e-9


@dataclass(frozen=True)
class LiftStation:
    """A station with its duty. One that only lifts into a gravity sewer has no `main`.

    Attributes
    ----------
    manhole, outlet : where it stands, and where its pump discharges.
    main : the pipes of the rising main, in the order of the flow.
    inflow, flow : the peak inflow and the pump's flow.
    start_level, stop_level : the levels of the wet well at which the pump starts and stops.
    lift, friction : from the stop level to the point that sets the head, and the loss on the way.
    head : their sum with the station's own loss.
    grade, pressure : the piezometric level and the greatest pressure head, at each point of the
        main. Surge is not included.
    air_valves, washouts : the manholes at the main's summits and hollows.
    findings : what is wrong with it.
    """

    manhole: int
    outlet: int
    main: list[int]
    inflow: float
    flow: float
    start_level: float
    stop_level: float
    working_volume: float
    lift: float
    friction: float
    head: float
    grade: Floats
    pressure: Floats
    air_valves: list[int]
    washouts: list[int]
    findings: list[Finding]

    @property
    def well_diameter(self) -> float:
        """The least diameter of a round well that holds the working volume between its levels."""
        return math.sqrt(4 / math.pi * self.working_volume / (self.start_level - self.stop_level))


def working_volume(flow: float, starts: float) -> float:
    """The volume [m3] between the start and stop levels of a pump of `flow` [m3/s].

    At an inflow q a cycle lasts V/q + V/(Q - q). It is shortest, 4 V/Q, at q = Q/2, and must
    then allow no more than `starts` an hour.

    >>> round(working_volume(0.02, 10), 3)
    1.8
    """
    return flow * _HOUR / starts / 4


def design_stations(laid: LaidSewers, grade: GradeLine) -> list[LiftStation]:
    """Every station that a pipe leaves, in the order of the manholes."""
    network = laid.sized.network
    leaving = [network.tree.leaving[at] for at in np.flatnonzero(network.manholes.is_pumped)]
    return [_station(laid, grade, pipe) for pipe in leaving if pipe is not None]


def _station(laid: LaidSewers, grade: GradeLine, first: int) -> LiftStation:
    network = laid.sized.network
    pipes, rules = network.pipes, network.load.pumping
    pump, flow = laid.flows.pumps.get(first), float(laid.flows.flow[first])
    main = list(pump.sizes) if pump else []
    inflow = pump.inflow if pump else flow
    points = [int(pipes.start[first]), *pipes.end[main].tolist()]

    feeders = network.tree.feeders[first]
    inlet = laid.invert[1, feeders].min() if feeders else laid.invert[0, first]
    start_level = float(inlet) - rules.start_below_inlet
    stop_level = start_level - rules.working_depth

    crown, invert = (np.append(each[0, first], each[1, main]) for each in (laid.crown, laid.invert))
    slopes = [
        network.kinds[pipes.kind[pipe]].law.law.slope(flow, laid.sized.bore[pipe]) if flow else 0.0
        for pipe in main
    ]
    lost = np.append(0.0, np.cumsum(slopes * pipes.length[main]))
    # The water must pass every summit, and leave against the level at the outlet.
    needed = crown.copy()
    needed[-1] = np.fmax(crown[-1], grade.manholes[points[-1]] if main else grade.pipes[0, first])
    dictating = int(np.argmax(needed + lost))
    # Beyond a summit that sets the head, the water runs down with a free surface.
    levels = np.maximum.accumulate((needed + lost)[::-1])[::-1] - lost
    lift, friction = float(needed[dictating]) - stop_level, float(lost[dictating])
    pressure = levels - invert

    findings = _main_findings(laid, main, pressure)
    if flow < inflow * (1 - _ROUND_OFF):
        details = {"flow": flow, "peak_flow": inflow}
        cause = InputRef("flow", "sewers", first)
        findings.append(Finding("station_pump_too_small", (), (first,), details, cause=cause))
    if not feeders:
        cause = InputRef("type", "manholes", points[0])
        findings.append(Finding("station_no_inlet", (points[0],), cause=cause))
    if main:
        findings += _outlet_findings(laid, main[-1])
    summits, hollows = turning_points(crown)
    return LiftStation(
        manhole=points[0],
        outlet=points[-1],
        main=main,
        inflow=inflow,
        flow=flow,
        start_level=start_level,
        stop_level=stop_level,
        working_volume=working_volume(flow, rules.pump_starts),
        lift=lift,
        friction=friction,
        head=max(lift + friction + rules.station_loss, 0.0),
        grade=levels,
        pressure=pressure,
        air_valves=[points[at] for at in summits],
        washouts=[points[at] for at in hollows],
        findings=findings,
    )


def _outlet_findings(laid: LaidSewers, last: int) -> list[Finding]:
    """A main whose `last` pipe ends under the next sewer would leave that manhole standing full."""
    network = laid.sized.network
    outlet, below = int(network.pipes.end[last]), network.tree.below[last]
    if below is None or network.manholes.is_pumped[outlet]:
        return []
    if laid.crown[1, last] >= laid.invert[0, below]:
        return []
    details = {"value": float(laid.invert[0, below] - laid.invert[1, last])}
    cause = InputRef("to", "sewers", last)
    return [Finding("station_outlet_low", (outlet,), (), details, cause=cause)]


def _main_findings(laid: LaidSewers, main: list[int], pressure: Floats) -> list[Finding]:
    rules, found = laid.sized.network.load.pumping, []

    def report_fault(code: str, pipe: int, key: str, **details: float) -> None:
        found.append(Finding(code, (), (pipe,), details, cause=InputRef(key, "sewers", pipe)))

    for at, pipe in enumerate(main):
        size = laid.sized.sizes[pipe]
        velocity = float(laid.flows.flow[pipe] / bore_area(size.bore))
        if velocity < (least := rules.rising_least_velocity) - _ROUND_OFF:
            report_fault("station_low_velocity", pipe, "flow", value=velocity, limit=least)
        if velocity > (most := rules.rising_greatest_velocity) + _ROUND_OFF:
            report_fault("station_high_velocity", pipe, "dn", value=velocity, limit=most)
        if size.bore < rules.rising_least_bore - _ROUND_OFF:
            report_fault(
                "station_small_bore", pipe, "dn", bore=size.bore, least_bore=rules.rising_least_bore
            )
        greatest = float(pressure[at : at + 2].max())
        if size.rating is None:
            report_fault("station_rating_unknown", pipe, "material", value=greatest)
        elif greatest > size.rating:
            report_fault("station_over_rating", pipe, "class", value=greatest, limit=size.rating)
    return found
