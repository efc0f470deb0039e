"""The cases in which pumps, mains, network and tower are solved together (section 2.5)."""

from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.loads import CASES, CaseLoad
from xlhydro.design.town.model import HOUR
from xlhydro.design.town.pumps import ChosenPumps, RunningPumps
from xlhydro.hydraulics.arrays import Floats
from xlhydro.hydraulics.head_loss import bore_area

EMERGENCIES = ("pump_out", "main_out")
JOINT_CASES = (*CASES, "mean_hour", "least_hour", "mean_day", *EMERGENCIES)

_LOW_TANK = ("peak", "worst")


@dataclass(frozen=True)
class JointCase:
    """What is drawn, what runs and where the water stands. The pumps' flow is not given.

    Attributes
    ----------
    running : None while the pumps stand.
    scheduled : the flow [m3/s] that the design takes the pumps to give.
    water_level, tank_level : of the source and of the tank [m]. With None, no tank takes part.
    is_main_out : one repair section of one line of the mains is shut.
    """

    load: CaseLoad
    running: RunningPumps | None
    scheduled: float
    water_level: float
    tank_level: float | None
    is_main_out: bool = False


def joint_cases(design: TownDesign, pumps: ChosenPumps) -> dict[str, JointCase]:
    """The design's own cases, the mean and least hours, and the two emergencies."""
    tower, loading = design.tower, design.loading
    low, high = (tower.lowest_level, tower.highest_level) if tower else (None, None)
    middle = (tower.lowest_level + tower.highest_level) / 2 if tower else None

    def case(load: CaseLoad, running: RunningPumps | None, level: float | None) -> JointCase:
        scheduled = running.duty.flow if running else 0.0
        return JointCase(
            load, running, scheduled if tower else load.total, design.water.mean, level
        )

    def mean_case(draws: Floats) -> JointCase:
        """The stage nearest to the demand. With no tower it must also cover the demand."""
        load = replace(loading.hourly[0], draws=draws)
        able = [each for each in pumps.stages if tower or each.duty.flow >= load.total]
        nearest = min(able, key=lambda each: abs(each.duty.flow - load.total), default=pumps.top)
        return case(load, nearest, middle)

    cases = {}
    for key, balanced in design.cases.items():
        load = balanced.load
        if key == "fire":
            cases[key] = _fire_case(design, pumps)
        else:
            running = pumps.hourly[load.hour] if load.pumped > 0 else None
            cases[key] = case(load, running, low if key in _LOW_TANK else high)
    least = min(loading.hourly, key=lambda load: load.total)
    means = np.array([consumer.mean for consumer in loading.demand.consumers])
    cases["mean_hour"] = mean_case(np.mean([load.draws for load in loading.hourly], axis=0))
    cases["least_hour"] = case(least, pumps.hourly[least.hour], high)
    cases["mean_day"] = mean_case(loading.spread.draws(means))

    at_top = case(cases["peak"].load, pumps.top, low)
    remaining = replace(pumps.top, units=pumps.top.units - 1, speed=1.0)
    cases["pump_out"] = replace(at_top, running=remaining if remaining.units else None)
    if design.mains.lines > 1 and design.mains.given.length:
        cases["main_out"] = replace(at_top, running=replace(pumps.top, speed=1.0), is_main_out=True)
    return cases


def before_fire(design: TownDesign, pumps: ChosenPumps) -> JointCase:
    """The fire case with no fire in it yet, to which Fire flow adds a fire at each node."""
    fire = _fire_case(design, pumps)
    return replace(fire, load=replace(fire.load, fires=0.0))


def start_of_day(design: TownDesign, pumps: ChosenPumps) -> JointCase:
    """Midnight of the maximum day, with the tank as its designed balance has it."""
    load, levels = design.loading.hourly[0], designed_levels(design)
    level = None if levels is None else float(levels[0])
    return JointCase(load, pumps.hourly[0], load.pumped, design.water.mean, level)


def designed_levels(design: TownDesign) -> Floats | None:
    """The tank's level [m] at each hour from 0 to 24 by its balance, or None with no tower.

    The balance is scaled to the regulating volume, which the pumps' self-regulation makes smaller.
    Automatic pumps keep the water above the level of their start, except while they fall behind.
    """
    if not (tower := design.tower):
        return None
    stored = np.cumsum([0.0, *(load.to_tower for load in design.loading.hourly)])
    tank = tower.tank
    if design.loading.automatic:
        area = tank.count * bore_area(tank.diameter)
        levels = tower.start_level - HOUR * (stored.max() - stored) / area
    else:
        filled = (stored - stored.min()) / (np.ptp(stored) or 1.0)
        levels = tower.lowest_level + tank.regulating_depth * filled
    # A typed layer may be thinner than the balance needs.
    within: Floats = np.clip(levels, tower.floor_level, tower.highest_level)
    return within


def link_loss_and_flow(design: TownDesign) -> tuple[float, float]:
    """The loss [m] between tank and network on which the tower's height rests, and its flow."""
    assert design.tower
    pipework, loading = design.tower.pipework, design.loading
    if pipework.loss_in_fire is not None:
        return pipework.loss_in_fire, -design.cases["fire"].load.to_tower
    peak = loading.loads["peak"]
    if (outflow := peak.total if loading.automatic else -peak.to_tower) > 0:
        return pipework.loss_out, outflow
    return pipework.loss_in, max(load.to_tower for load in loading.states)


def _fire_case(design: TownDesign, pumps: ChosenPumps) -> JointCase:
    """Fire pumps work with the tower shut off. With none, the tower gives its last water."""
    load, water = design.cases["fire"].load, design.water.fire
    if pumps.fire:
        return JointCase(load, pumps.fire, load.total, water, None)
    assert design.tower
    running = pumps.top if load.pumped > 0 else None
    return JointCase(load, running, load.pumped, water, design.tower.floor_level)
