"""Choosing the pump, and how many units run in each stage and in a fire (section 4.3)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.choices import Choices
from xlhydro.design.town.mains import with_sections
from xlhydro.design.town.model import HOURS
from xlhydro.design.town.station import Duty
from xlhydro.findings import InputRef
from xlhydro.hydraulics.pumps import Points, PumpCurve, curve_through
from xlhydro.network.equipment import Pump

_LOWER_STAGES = ("stage_1_pumps", "stage_2_pumps")
_SPEED_STEP = 0.001
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class DutyPoint:
    """A flow [m3/s] of all the units together, and the head [m] that it needs.

    The station's own pipes lose `station_resistance` [s2/m5] times the square of the flow.
    """

    flow: float
    head: float
    station_resistance: float


@dataclass(frozen=True)
class PumpCandidate:
    """A pump that may be chosen. Flows [m3/s] are those of one unit at full speed.

    Attributes
    ----------
    points : the flows and heads [m] that its curve was made from. Empty for a parabola.
    efficiencies : flows and the efficiency [-] at each. One pair holds at every flow.
    least_speed : the least relative speed of its drive, or None if its speed is fixed.
    row : its first row in the table of candidates, or None for a pump that is only assumed.
    """

    name: str
    curve: PumpCurve
    points: Points = ()
    efficiencies: Points = ()
    least_speed: float | None = None
    row: int | None = None

    @property
    def flow_range(self) -> tuple[float, float]:
        """The least and the greatest flow for which its curve is known."""
        least, _, most = self.curve.flows
        return least, (self.points[-1][0] if len(self.points) > 1 else most)

    def head(self, flow: float, units: int, speed: float = 1.0) -> float:
        """The head [m] of equal `units` that give `flow` together, by the affinity laws."""
        return Pump(0, 0, self.curve, speed, units).head(flow)[0]

    def efficiency(self, flow: float) -> float | None:
        """The efficiency at a flow of one unit, if it is known."""
        if not self.efficiencies:
            return None
        flows, efficiencies = zip(*self.efficiencies, strict=True)
        return float(np.interp(flow, flows, efficiencies))

    def units_needed(self, duty: DutyPoint) -> float:
        """The units that meet a duty, not rounded. Infinite if no number of them lifts so high."""
        if duty.head >= self.curve.shut_off:
            return math.inf
        return duty.flow / _least(lambda q: self.head(q, 1) <= duty.head, *self.flow_range)

    def speed_needed(self, duty: DutyPoint, units: int) -> float | None:
        """The relative speed at which `units` just meet a duty, or None if full speed is short."""
        if self.head(duty.flow, units) < duty.head - _ROUND_OFF:
            return None
        return _least(lambda speed: self.head(duty.flow, units, speed) >= duty.head, 0.01, 1.0)


@dataclass(frozen=True)
class RunningPumps:
    """Equal `units` of one pump at a relative `speed`, and the `duty` that they are meant for."""

    pump: PumpCandidate
    units: int
    speed: float
    duty: DutyPoint


@dataclass(frozen=True)
class PumpFit:
    """How a candidate meets the duty of the top stage, and the duty in a fire.

    Attributes
    ----------
    needed, fire_needed : the units needed, not rounded. They are infinite if it cannot lift.
    units : the whole number of units, or None if the pump does not fit.
    spare_head : what those units give above the duty's head at their least speed [m].
    """

    pump: PumpCandidate
    needed: float
    fire_needed: float | None
    units: int | None = None
    spare_head: float | None = None
    efficiency: float | None = None


@dataclass(frozen=True)
class ChosenPumps:
    """What runs in each stage from the lowest up, in each hour of the day, and in a fire.

    `fire` is None if the tower feeds the fire.
    """

    stages: list[RunningPumps]
    hourly: list[RunningPumps | None]
    fire: RunningPumps | None

    @property
    def top(self) -> RunningPumps:
        """The highest stage."""
        return self.stages[-1]


def fit_pumps(
    design: TownDesign, candidates: Sequence[PumpCandidate], choices: Choices
) -> list[PumpFit]:
    """Try each candidate on the design's duties. A well holds exactly one pump."""
    duty, fire = _duties(design, choices)
    fewest, most = _unit_range(design, choices)
    fits = []
    for pump in candidates:
        needed, fire_needed = pump.units_needed(duty), pump.units_needed(fire) if fire else None
        # The duty is for mean levels, but the pump must also fill the tank from a low source.
        if needed > most + _ROUND_OFF or pump.curve.shut_off <= design.greatest_head:
            fits.append(PumpFit(pump, needed, fire_needed))
            continue
        units = max(fewest, _whole(needed), int(choices.typed.get(InputRef("duty_pumps"), 0)))
        spare = max(0.0, pump.head(duty.flow, units, pump.least_speed or 1.0) - duty.head)
        efficiency = pump.efficiency(duty.flow / max(needed, 1.0))
        fits.append(PumpFit(pump, needed, fire_needed, units, spare, efficiency))
    return fits


def choose_pumps(
    design: TownDesign, fits: Sequence[PumpFit], choices: Choices
) -> ChosenPumps | None:
    """Propose the best of the candidates, and their units. None if no candidate fits."""
    duty, by_name = _duties(design, choices)[0], {fit.pump.name: fit for fit in fits}
    fitting = sorted((fit for fit in fits if fit.units), key=lambda fit: _rank(fit, duty, choices))
    name = choices.take("pump", fitting[0].pump.name if fitting else None)
    if name is None or math.isinf(by_name[name].needed):
        nearest = min(fits, key=lambda fit: (fit.needed, -fit.pump.curve.shut_off))
        nearest = by_name[name] if name else nearest
        _report_misfit(design, nearest.pump, choices)
        return None
    chosen = by_name[name]
    if chosen.units is None:
        _report_misfit(design, chosen.pump, choices)
    return _run(design, chosen.pump, _fire_pump(design, chosen, fits, choices), choices)


def with_pump_curve(design: TownDesign, pumps: ChosenPumps, choices: Choices) -> TownDesign:
    """The design with the repair sections of its mains counted from the chosen pumps' curve.

    Eq. 4.5 needs S of H = H0 - S*Q**2. It is taken between the duty's flow and the flow that must
    remain in a repair, at full speed, so that the equation holds for a curve of any shape.
    """
    if design.mains.lines == 1:
        return design
    pump, units, flow = pumps.top.pump, pumps.top.units, pumps.top.duty.flow
    left = choices.taken("emergency_share") * flow
    resistance = (pump.head(left, units) - pump.head(flow, units)) / (flow**2 - left**2)
    return replace(design, mains=with_sections(design.mains, flow, max(0.0, resistance), choices))


def assume_pumps(design: TownDesign, name: str, choices: Choices) -> ChosenPumps | None:
    """With no candidates: pumps whose curves pass through the duty points, by EPANET's rule.

    None if the water needs no pumping.
    """
    units = int(choices.taken("duty_pumps"))

    def through(duty: DutyPoint, name: str) -> PumpCandidate:
        points = [(duty.flow / units, duty.head)]
        return PumpCandidate(name, curve_through(points), points)

    duty, fire = _duties(design, choices)
    if duty.head <= 0:
        return None
    pump = through(duty, name)
    fire_pump = through(fire, f"{name}2") if fire and fire.head > 0 else pump
    # Nothing is proposed to the user for pumps that do not exist.
    typed = {**choices.typed, InputRef("duty_pumps"): units}
    unseen = Choices(choices.norms, choices.printed_norms, typed)
    return _run(design, pump, fire_pump, unseen)


def _duties(design: TownDesign, choices: Choices) -> tuple[DutyPoint, DutyPoint | None]:
    """The duty of the highest stage, and of the pumps in a fire if there are any (eq. 4.25-4.27).

    The station loses what the design allows at each duty. A typed resistance holds for both.
    """

    def point(duty: Duty) -> DutyPoint:
        allowed = duty.station_loss / duty.flow**2
        resistance = choices.typed.get(InputRef("station_resistance"), allowed)
        head = duty.head + max(0.0, resistance - allowed) * duty.flow**2
        return DutyPoint(duty.flow, head, resistance)

    return point(design.duty), point(design.fire_duty) if design.fire_duty else None


def _unit_range(design: TownDesign, choices: Choices) -> tuple[int, int]:
    """The fewest and the most units that may serve the highest stage."""
    if design.wells:
        return design.wells.count, design.wells.count
    most = choices.norms.count("most_units")
    typed = int(choices.typed.get(InputRef("duty_pumps"), 0))
    return choices.norms.count("fewest_duty_pumps"), max(most, typed)


def _rank(fit: PumpFit, duty: DutyPoint, choices: Choices) -> tuple[float, ...]:
    """The best comes first: the most efficient of the pumps that have no other drawback."""
    assert fit.units and fit.spare_head is not None
    most = choices.norms.count("most_units")
    return (
        fit.units > choices.typed.get(InputRef("duty_pumps"), most),
        fit.spare_head > choices.norms.middle("spare_head") * duty.head,
        (fit.fire_needed or 0.0) > most,
        -(fit.efficiency or 0.0),
        fit.units,
        fit.spare_head,
    )


def _report_misfit(design: TownDesign, pump: PumpCandidate, choices: Choices) -> None:
    duty, _ = _duties(design, choices)
    choices.report(
        "warning",
        "no_pump_fits",
        InputRef("pump", "pump_candidates", pump.row or 0),
        name=pump.name,
        flow=duty.flow,
        head=duty.head,
        greatest_head=max(design.greatest_head, duty.head),
        count=_unit_range(design, choices)[1],
        shut_off_head=pump.curve.shut_off,
        given_flow=duty.flow / pump.units_needed(duty),
    )


def _fire_pump(
    design: TownDesign, chosen: PumpFit, fits: Sequence[PumpFit], choices: Choices
) -> PumpCandidate:
    """The duty pump if it can serve the fire, or else the candidate that needs the fewest units."""
    if design.fire_duty is None:
        return chosen.pump
    most = choices.norms.count("most_units")
    able = [fit for fit in fits if (fit.fire_needed or 0.0) <= most]
    proposal = chosen
    if chosen not in able:
        proposal = min(able, key=lambda fit: _whole(fit.fire_needed or 0.0), default=chosen)
    name = choices.take("fire_pump", proposal.pump.name)
    taken = next(fit for fit in fits if fit.pump.name == name)
    if taken not in able:
        ref, fire = InputRef("pump", "pump_candidates", taken.pump.row or 0), design.fire_duty
        details = {"name": name, "flow": fire.flow, "head": fire.head, "count": most}
        choices.report("warning", "no_fire_pump_fits", ref, **details)
    return taken.pump


def _run(
    design: TownDesign, pump: PumpCandidate, fire_pump: PumpCandidate, choices: Choices
) -> ChosenPumps:
    """Propose the fewest units that meet each duty. A drive slows down to meet it exactly."""
    (top, duty_in_fire), flows = _duties(design, choices), _hourly_flows(design)
    *lower, highest = sorted(set(flows) - {0.0})
    fewest, most = _unit_range(design, choices)
    if design.wells:
        top_units = design.wells.count
    else:
        needed = max(fewest, min(pump.units_needed(top), most))
        top_units = _take_units("duty_pumps", needed, pump.units_needed(top), choices)
    stages, lift = {}, design.duty.lift
    for number, flow in enumerate(lower):
        # Every loss of eq. 4.25 falls with the square of the flow.
        duty = replace(top, flow=flow, head=lift + (top.head - lift) * (flow / top.flow) ** 2)
        needed = min(pump.units_needed(duty), top_units)
        units = _whole(needed)
        if number < len(_LOWER_STAGES):
            units = _take_units(_LOWER_STAGES[number], needed, needed, choices)
        stages[flow] = _running(pump, min(units, top_units) if design.wells else units, duty)
    stages[highest] = _running(pump, top_units, top)

    fire = None
    if duty_in_fire:
        needed = fire_pump.units_needed(duty_in_fire)
        proposed = needed if needed <= most else top_units
        units = _take_units("fire_pumps", proposed, needed, choices)
        fire = RunningPumps(fire_pump, units, 1.0, duty_in_fire)
    choices.take("station_resistance", design.duty.station_loss / top.flow**2)
    return ChosenPumps(list(stages.values()), [stages.get(flow) for flow in flows], fire)


def _hourly_flows(design: TownDesign) -> list[float]:
    """The flow [m3/s] of the stage of each hour. Automatic pumps have one stage."""
    loading = design.loading
    if loading.automatic:
        return [design.duty.flow] * HOURS
    flows: list[float] = (HOURS * loading.demand.maximum * loading.schedule).round(9).tolist()
    return flows


def _take_units(key: str, proposed: float, needed: float, choices: Choices) -> int:
    units = int(choices.take(key, float(_whole(proposed))))
    if units < needed - _ROUND_OFF and needed <= choices.norms.count("most_units"):
        choices.report("warning", "below_need", key, value=float(units), least=round(needed, 2))
    return units


def _running(pump: PumpCandidate, units: int, duty: DutyPoint) -> RunningPumps:
    speed = 1.0
    if pump.least_speed and (needed := pump.speed_needed(duty, units)):
        speed = max(pump.least_speed, round(_SPEED_STEP * _whole(needed / _SPEED_STEP), 9))
    return RunningPumps(pump, units, speed, duty)


def _whole(amount: float) -> int:
    return max(1, math.ceil(amount - _ROUND_OFF))


def _least(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The least value at which `holds` is true, or else `high`. SciPy is too slow to import."""
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
