"""The water tower (section 4.2.1): its tank, its pipes, and its height."""

import math
from dataclasses import dataclass

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.diameters import bore_for, next_size
from xlhydro.design.town.level_control import AutomaticPumps
from xlhydro.design.town.loads import CaseLoad
from xlhydro.design.town.model import HOUR, Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.hydraulics.supply import regulating_volume, tank_depth, tank_volume
from xlhydro.norms.town import NormRow

_MINUTE = 60.0  # s
_UPRIGHT = 1.0  # m/m
# Heights are shown to 0.01 m. A typed height this near to the needed height counts as equal to it.
_SHOWN = 0.005
_CONE_POINTS = 6


@dataclass(frozen=True)
class TowerTank:
    """The tanks of `count` equal towers. Lengths are in m.

    `volume` [m3] is that of one tank. The other volumes are totals for all tanks. A layer is a
    depth rounded up. `shafts` holds the standard heights of this tower. `cone` is the height of a
    conical bottom, and depths are measured from its tip. `switching_volume` is the part of the
    regulating volume in which automatic pumps start and stop. `switching_depth` is its depth, or
    the least depth that level switches need if that is more.
    """

    full_volume: float
    regulating_volume: float
    fire_volume: float
    count: int
    volume: float
    diameter: float
    fire_depth: float
    regulating_depth: float
    fire_layer: float
    regulating_layer: float
    shafts: tuple[float, ...]
    cone: float
    switching_volume: float
    switching_depth: float

    @property
    def saved_volume(self) -> float:
        """The volume that the pumps' self-regulation takes off the tanks."""
        return self.full_volume + self.switching_volume - self.regulating_volume

    @property
    def shape(self) -> list[tuple[float, float]]:
        """Depths from the floor to the top water, each with the volume of all tanks below it."""
        area, top = bore_area(self.diameter), self.fire_layer + self.regulating_layer
        in_cone = np.linspace(0.0, min(self.cone, top), _CONE_POINTS).tolist()
        depths = sorted({*in_cone, top})
        return [(each, self.count * tank_volume(each, area, self.cone)) for each in depths]


@dataclass(frozen=True)
class Pipework:
    """One tower's pipes, by DN, and the losses [m] between the tanks and the network.

    `loss_in_fire` is None if the tower is shut off in a fire.
    """

    flow: float
    size: float
    velocity: float
    overflow: float
    overflow_size: float
    drain_size: float
    loss_out: float
    loss_in: float
    loss_in_fire: float | None


@dataclass(frozen=True)
class Tower:
    """A tower: its needed and its chosen shaft [m], and the levels [m] of its regulating layer."""

    tank: TowerTank
    pipework: Pipework
    needed_shaft: float
    shaft: float
    lowest_level: float
    highest_level: float

    @property
    def floor_level(self) -> float:
        """The level of the empty tank."""
        return self.lowest_level - self.tank.fire_layer

    @property
    def start_level(self) -> float:
        """The level at which automatic pumps start. They stop at the `highest_level`."""
        return self.highest_level - self.tank.switching_depth


def first_fire_volume(peak: CaseLoad, fire: float, choices: Choices) -> float:
    """The water [m3] for one `fire` [m3/s] in the peak hour, until fire pumps start (eq. 4.11)."""
    return _MINUTE * choices.norms.middle("tank_fire_minutes") * (peak.total + fire)


def design_tank(
    town: Town,
    hourly: list[CaseLoad],
    reserve: float,
    automatic: AutomaticPumps | None,
    choices: Choices,
) -> TowerTank:
    """Size the tanks (eq. 4.7-4.14) for the day's balance and a fire `reserve` [m3].

    With `automatic` pumps, the balance holds only the hours in which they fall behind the demand.
    """
    pumped, drawn = np.array([(load.pumped, load.total) for load in hourly]).T
    full = HOUR * regulating_volume(pumped, drawn)
    switching, least_switching = 0.0, 0.0
    if automatic:
        switching = automatic.switching_volume
        least_switching = choices.norms.middle("switching_depth")
        regulating = full + switching
    else:
        kind = "counter_regulation" if town.has_counter_reservoir else "head_regulation"
        regulating = (1 - choices.from_range("regulation", kind)) * full
    cone, step = choices.take("tank_cone", 0.0), choices.norms.middle("layer_step")

    def fitting(count: int) -> NormRow | None:
        for row in sorted(choices.norms.tables["towers"], key=lambda each: each["volume"]):
            depth = tank_depth((regulating + reserve) / count, bore_area(row["diameter"]), cone)
            if (
                count * row["volume"] >= regulating + reserve
                and depth + least_switching + 2 * step <= row["height"]
            ):
                return row
        return None

    counts = range(1, choices.norms.count("standard_towers") + 1)
    count = int(choices.take("tower_count", float(next(filter(fitting, counts), 1))))
    needed, standard = (regulating + reserve) / count, fitting(count)
    volume = choices.take(
        "tank_volume", standard["volume"] if standard else 10.0 * math.ceil(needed / 10)
    )
    if volume < needed:
        choices.report("warning", "below_need", "tank_volume", value=volume, least=needed)
    standard = next((r for r in choices.norms.tables["towers"] if r["volume"] == volume), None)
    special = round(
        (choices.norms.middle("tank_proportion") * volume / bore_area(1.0)) ** (1 / 3), 1
    )
    diameter = choices.take("tank_diameter", standard["diameter"] if standard else special)
    standard = standard if standard and standard["diameter"] == diameter else None
    limits = choices.norms.range("tank_proportion")
    least, most = (round((each * volume / bore_area(1.0)) ** (1 / 3), 1) for each in limits)
    if not standard and not least <= diameter <= most:
        details = {"value": diameter, "least": least, "most": most}
        choices.report("info", "outside_advice", "tank_diameter", **details)

    fire_depth, at_start, at_stop = (
        tank_depth(each, bore_area(diameter), cone)
        for each in (reserve / count, needed - switching / count, needed)
    )
    switching_depth = max(at_stop - at_start, least_switching)
    depths = fire_depth, at_start - fire_depth + switching_depth
    fire_layer = choices.at_least("tank_fire_layer", depths[0], step)
    regulating_layer = choices.at_least("tank_regulating_layer", depths[1], step)
    if standard and (depth := fire_layer + regulating_layer) > standard["height"] + _SHOWN:
        choices.report("warning", "too_deep", "tank_volume", depth=depth, room=standard["height"])
    shafts = tuple(standard["shafts"] or ()) if standard else ()
    return TowerTank(
        full_volume=full,
        regulating_volume=regulating,
        fire_volume=reserve,
        count=count,
        volume=volume,
        diameter=diameter,
        fire_depth=depths[0],
        regulating_depth=depths[1],
        fire_layer=fire_layer,
        regulating_layer=regulating_layer,
        shafts=shafts,
        cone=cone,
        switching_volume=switching,
        switching_depth=switching_depth,
    )


def design_pipework(
    town: Town,
    tank: TowerTank,
    hourly: list[CaseLoad],
    loads: dict[str, CaseLoad],
    fire_outflow: float | None,
    choices: Choices,
) -> Pipework:
    """Size the tower's steel pipes for the greatest flow in or out in the `hourly` loads.

    If the tower feeds a fire, they have the least DN or more, and carry its `fire_outflow` [m3/s]
    within the velocity limit.


    The overflow pipe is two sizes smaller than the supply pipe. It is made larger if a vertical
    pipe of that size could not carry the overflow.
    """
    sizes, law = town.catalogue.standard().series("steel"), town.tower_law
    flow = max(abs(load.to_tower) for load in hourly) / tank.count
    fastest = choices.norms.range("tower_velocity")[1]
    at = next_size(sizes, bore_for(flow, fastest))
    if fire_outflow is not None:
        for_fire = bore_for(fire_outflow / tank.count, town.limits.maximum_velocity)
        under_least = sum(size.dn < choices.taken("least_size") for size in sizes[:-1])
        at = max(at, next_size(sizes, for_fire), under_least)
    overflow = (max(load.pumped for load in hourly) - loads["minimum"].total) / tank.count
    passing = next_size(sizes, float(law.bore(max(overflow, 1e-6), _UPRIGHT)))
    drain = min(
        max(sizes[at].dn, choices.norms.range("drain_size")[0]),
        choices.norms.range("drain_size")[1],
    )

    def loss(flow: float) -> float:
        slope = law.slope(max(flow / tank.count, 1e-9), sizes[at].bore)
        return round(float(slope) * town.tower_link, 2)

    filling = loads.get("transit") or max(hourly, key=lambda load: load.to_tower)
    resting = (load for load in hourly if load.hour == loads["peak"].hour and not load.pumped)
    emptying = next(resting, loads["peak"])
    in_fire = None if fire_outflow is None else choices.take("link_loss_fire", loss(fire_outflow))
    return Pipework(
        flow=flow,
        size=sizes[at].dn,
        velocity=flow / bore_area(sizes[at].bore),
        overflow=overflow,
        overflow_size=sizes[max(passing, at - 2)].dn,
        drain_size=drain,
        loss_out=choices.take("link_loss_out", loss(-emptying.to_tower)),
        loss_in=choices.take("link_loss_in", loss(filling.to_tower)),
        loss_in_fire=in_fire,
    )


def raise_tower(
    town: Town, tank: TowerTank, pipework: Pipework, level: float, room: float, choices: Choices
) -> Tower:
    """Find the tower's height (eq. 4.15-4.18) from the `level` [m] that its node needs.

    A standard shaft is proposed if it is only a little too high. `room` [m] is how far the highest
    free head may still rise.
    """
    assert town.tower is not None
    ground = choices.take("tower_ground", float(town.ground[town.tower]))
    needed = level + pipework.loss_out - ground - tank.fire_layer
    excess = min(room, choices.norms.middle("shaft_excess"))
    near = [each for each in tank.shafts if 0 <= each - needed <= excess]
    shaft = choices.take("shaft", min(near, default=max(needed, 0.0)))
    shaft = needed if abs(shaft - needed) < _SHOWN else shaft
    lowest = ground + shaft + tank.fire_layer
    return Tower(tank, pipework, needed, shaft, lowest, lowest + tank.regulating_layer)


def check_shaft(town: Town, tower: Tower, choices: Choices) -> None:
    """Report a tower that needs no shaft, or whose shaft exceeds the maximum free head."""
    if max(tower.shaft, tower.needed_shaft) <= 0:
        choices.report("info", "ground_tank", InputRef("tower", "town"))
    elif tower.shaft > town.limits.maximum_free_head:
        choices.report("warning", "tall_shaft", "tower_ground", shaft=tower.shaft)
