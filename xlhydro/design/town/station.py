"""The pump station: its clean-water reservoirs (section 4.2.2) and its pumps (section 4.3)."""

import math
from dataclasses import dataclass

import numpy as np

from xlhydro.design.town.balancing import Balanced
from xlhydro.design.town.boreholes import Wells
from xlhydro.design.town.choices import Choices
from xlhydro.design.town.fire import fire_reserve
from xlhydro.design.town.levels import Cases
from xlhydro.design.town.loads import CaseLoad
from xlhydro.design.town.mains import MainsDesign
from xlhydro.design.town.model import DAY, HOUR, HOURS, Town
from xlhydro.design.town.tower import Tower, TowerTank
from xlhydro.findings import InputRef
from xlhydro.hydraulics.supply import regulating_volume
from xlhydro.network.checks import MARGIN
from xlhydro.norms.town import NormRow


@dataclass(frozen=True)
class Reservoirs:
    """Equal reservoirs of one `standard` size. Volumes [m3] are of all together."""

    regulating_volume: float
    own_use_volume: float
    fire_volume: float
    count: int
    standard: NormRow
    regulating_depth: float
    own_use_depth: float
    fire_depth: float
    fire_layer: float
    highest_level: float
    lowest_level: float
    floor_level: float


@dataclass(frozen=True)
class WaterLevels:
    """The source's `mean` and `lowest` levels [m] in normal service, and its lowest in a `fire`."""

    mean: float
    lowest: float
    fire: float


@dataclass(frozen=True)
class Duty:
    """A flow [m3/s] of the pumps, and the parts of the head [m] that it needs (eq. 4.25)."""

    flow: float
    lift: float
    station_loss: float
    mains_loss: float
    network_loss: float
    riser_loss: float = 0.0

    @property
    def head(self) -> float:
        """The whole head."""
        return self.lift + self.station_loss + self.mains_loss + self.network_loss + self.riser_loss


def design_reservoirs(
    town: Town, hourly: list[CaseLoad], tank: TowerTank | None, fire: float, choices: Choices
) -> Reservoirs:
    """Size the reservoirs (eq. 4.19-4.24) for an even inflow and a `fire` flow [m3/s]."""
    pumped, drawn = np.array([(load.pumped, load.total) for load in hourly]).T
    mean = float(drawn.mean())
    regulating = HOUR * regulating_volume(np.full(HOURS, pumped.mean()), pumped)
    if np.ptp(pumped) < 1e-9 * mean:
        regulating = HOUR * choices.norms.middle("even_reserve") * float(drawn.max())
    # The volume that the pumps' self-regulation saves in the tower is stored in the reservoirs.
    regulating += tank.saved_volume if tank else 0.0
    own_use = choices.from_range("own_use_share") * mean * DAY
    inflow = choices.take("assured_inflow", mean)
    volumes = regulating, own_use, fire_reserve(drawn, fire, inflow, choices)

    count, standard = _standard_size(sum(volumes), choices)
    area = count * standard["length"] * standard["width"]
    depths = [volume / area for volume in volumes]
    layer = choices.at_least("reservoir_fire_layer", depths[2], choices.norms.middle("layer_step"))
    if (depth := depths[0] + depths[1] + layer) > standard["depth"]:
        choices.report(
            "warning", "too_deep", "reservoir_volume", depth=depth, room=standard["depth"]
        )
    top = town.source_ground + choices.from_range("top_water")
    floor = top - standard["depth"]
    return Reservoirs(
        regulating_volume=regulating,
        own_use_volume=own_use,
        fire_volume=volumes[2],
        count=count,
        standard=standard,
        regulating_depth=depths[0],
        own_use_depth=depths[1],
        fire_depth=depths[2],
        fire_layer=layer,
        highest_level=top,
        lowest_level=floor + layer,
        floor_level=floor,
    )


def pump_duty(
    town: Town,
    flow: float,
    cases: Cases,
    mains: MainsDesign,
    source: Reservoirs | Wells,
    tower: Tower | None,
    choices: Choices,
) -> Duty:
    """The pumps' duty at the top stage's `flow` [m3/s].

    They lift between the mean levels of source and tank (eq. 4.26). With no tower, the pumps alone
    must hold the head. The lift then starts at the source's lowest level.
    """
    water = water_levels(source)
    if tower is None:
        lift, loss = _about_dictating_node(town, cases["peak"], water.lowest)
    else:
        lift = (tower.lowest_level + tower.highest_level) / 2 - water.mean
        levels = {"peak": tower.lowest_level, "transit": tower.highest_level}
        losses = [cases[key].level(town.feed) - levels[key] for key in levels if key in cases]
        loss = sum(losses) / len(losses) if town.has_counter_reservoir else 0.0
    riser = source.riser_loss(flow) if isinstance(source, Wells) else 0.0
    return Duty(flow, lift, choices.from_range("station_loss"), mains.loss(flow), loss, riser)


def fire_pump_duty(
    town: Town, fire: Balanced, mains: MainsDesign, reservoirs: Reservoirs, choices: Choices
) -> Duty:
    """The pumps' duty in the `fire` case, in which they lift from the floor (eq. 4.27)."""
    lift, loss = _about_dictating_node(town, fire, reservoirs.floor_level)
    flow = fire.load.pumped
    return Duty(flow, lift, choices.from_range("fire_station_loss"), mains.loss(flow), loss)


def water_levels(source: Reservoirs | Wells) -> WaterLevels:
    """The levels from which the pumps lift."""
    if isinstance(source, Wells):
        level = source.given.pumping_level
        return WaterLevels(mean=level, lowest=level, fire=level)
    mean = (source.lowest_level + source.highest_level) / 2
    return WaterLevels(mean=mean, lowest=source.lowest_level, fire=source.floor_level)


def greatest_head(
    town: Town, cases: Cases, mains: MainsDesign, duty: Duty, water: float, tower: Tower | None
) -> float:
    """The most that the duty pumps must give [m], from the source's lowest `water` level.

    Eq. 4.25 is for mean levels, and a pump that gives no more than that cannot fill the tank.
    """
    running = (case for key, case in cases.items() if key != "fire" and case.load.pumped > 0)
    levels = [case.level(town.feed) + mains.loss(case.load.pumped) for case in running]
    if tower and not town.has_counter_reservoir:
        levels.append(tower.highest_level + tower.pipework.loss_in + duty.mains_loss)
    return max(levels, default=water) + duty.station_loss + duty.riser_loss - water


def check_heads(town: Town, heads: list[float], choices: Choices) -> None:
    """Warn if a pump head [m] is not positive, or is too high for the mains' material."""
    if min(heads) <= 0:
        key = "pumping_level" if town.boreholes else "reservoir_ground"
        choices.report("warning", "no_pumping", InputRef(key, "town"), head=min(heads))
    # The head that lifts the water out of a borehole does not reach the mains.
    buried = town.source_ground - town.boreholes.pumping_level if town.boreholes else 0.0
    head, limit = max(heads) - buried, choices.norms.middle("steel_head")
    if head > limit and not town.mains.line.is_steel:
        choices.report("warning", "steel_needed", "main_material", head=head, limit=limit)


def check_mains_rating(
    town: Town, cases: Cases, mains: MainsDesign, pumped_level: float, choices: Choices
) -> float:
    """Warn if the mains are above their rating, and return their greatest pressure [m].

    It is taken at their two ends. `pumped_level` [m] is the highest level that the pumps must give.
    """
    at_feed = max(case.level(town.feed) for case in cases.values()) - town.ground[town.feed]
    pressure = float(max(pumped_level - town.source_ground, at_feed))
    rating = mains.size.rating
    if mains.given.length and rating is not None and pressure > rating + MARGIN:
        choices.report(
            "warning", "mains_over_rating", "main_class", pressure=pressure, rating=rating
        )
    return pressure


def _about_dictating_node(town: Town, case: Balanced, water: float) -> tuple[float, float]:
    dictating = case.level(case.solution.dictating_nodes[0])
    return dictating - water, case.level(town.feed) - dictating


def _standard_size(volume: float, choices: Choices) -> tuple[int, NormRow]:
    """The number and size of standard reservoirs for a `volume` [m3]: fewest, then smallest.

    Room is left for rounding the fire layer up.
    """
    step, least = choices.norms.middle("layer_step"), choices.norms.count("fewest_reservoirs")

    def holds(row: NormRow) -> float:
        room = row["length"] * row["width"] * (row["depth"] - step)
        return float(min(row["useful_volume"], room))

    rows = sorted(choices.norms.tables["reservoirs"], key=holds)
    fewest = max(least, math.ceil(volume / holds(rows[-1])))
    count = int(choices.take("reservoir_count", float(fewest)))
    if count < least:
        choices.report("warning", "single_reservoir", "reservoir_count", count=least)
    standard = next((row for row in rows if count * holds(row) >= volume), rows[-1])
    with choices.reporting_faults("reservoir_volume"):
        chosen = choices.take("reservoir_volume", standard["volume"])
        standard = choices.norms.row("reservoirs", "volume", chosen)
    choices.stop_on_errors()
    if count * standard["useful_volume"] < volume:
        details = {"value": standard["useful_volume"], "least": volume / count}
        choices.report("warning", "below_need", "reservoir_volume", **details)
    return count, standard
