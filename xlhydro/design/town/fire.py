"""The fires that a town is designed for (section 2.4)."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.model import HOUR, HOURS, Enterprise, Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics.arrays import Floats
from xlhydro.norms.town import OutsideNorm

_HECTARE = 1e4  # m2


@dataclass(frozen=True)
class FirePlace:
    """A row of a `table` where up to `count` fires may burn at once, and the flows for one."""

    table: str
    at: int
    count: int
    outdoor: float
    indoor: float

    @property
    def flow(self) -> float:
        """The whole flow [m3/s] for one fire."""
        return self.outdoor + self.indoor


@dataclass(frozen=True)
class Fires:
    """All `places` where a fire may burn, and the place `chosen` for each design fire."""

    places: list[FirePlace]
    chosen: list[FirePlace]

    @property
    def flow(self) -> float:
        """The flow [m3/s] for all the fires at once."""
        return sum(each.flow for each in self.chosen)


def town_fires(town: Town, choices: Choices) -> Fires:
    """As many fires as the population calls for, at the places that need the most water."""
    norms, count, places = choices.norms, 1, []
    with choices.reporting_faults(InputRef("population", "zones")):
        count = norms.fire_count(town.population)
    # A corridor that is not known is taken as long, which needs more jets.
    for at, zone in enumerate(town.zones):
        with choices.reporting_faults(InputRef("id", "zones", at)):
            outdoor = norms.zone_fire(zone.population, zone.storeys)
            indoor = norms.indoor_fire(
                "residential", math.inf, storeys=zone.storeys, corridor=math.inf
            )
            places.append(FirePlace("zones", at, count, outdoor, indoor))
    for at, works in enumerate(town.enterprises):
        with choices.reporting_faults(InputRef("id", "enterprises", at)):
            kind = {"resistance": works.resistance, "hazard": works.hazard}
            outdoor = norms.works_fire(**kind, volume=works.volume, is_wide=works.is_wide)
            indoor = _indoor_works_fire(works, at, choices)
            is_large = (works.site_area or 0) > _HECTARE * norms.middle("large_site")
            most = min(count, 2 if is_large else 1)
            places.append(FirePlace("enterprises", at, most, outdoor, indoor))
    for at, house in enumerate(town.buildings):
        with choices.reporting_faults(InputRef("id", "buildings", at)):
            outdoor = norms.building_fire(
                house.kind, house.storeys, house.volume, is_rural=town.is_village
            )
            indoor = norms.indoor_fire(
                house.kind, house.volume, storeys=house.storeys, corridor=house.corridor or math.inf
            )
            places.append(FirePlace("buildings", at, 1, outdoor, indoor))
    possible = [place for place in places for _ in range(place.count)]
    fires = Fires(places, sorted(possible, key=lambda place: -round(place.flow, 9))[:count])
    _compare_with_one_zone(town, fires, choices)
    return fires


def fire_reserve(drawn: Floats, fire: float, inflow: float, choices: Choices) -> float:
    """The fire reserve [m3] (eq. 4.23), for a fire in the consecutive hours that draw the most.

    The flows are in m3/s: what is `drawn` in each hour, the `fire` flow, and the assured `inflow`.
    """
    hours = choices.from_range("fire_hours")
    weights = np.clip(hours - np.arange(HOURS), 0, 1)
    busiest = max(float(np.roll(drawn, -start) @ weights) for start in range(HOURS))
    return max(0.0, HOUR * ((fire - inflow) * hours + busiest) - choices.take("spared_volume", 0.0))


def _indoor_works_fire(works: Enterprise, at: int, choices: Choices) -> float:
    """The indoor flow [m3/s]. A degree that the table lacks gets the greatest flow of all."""
    norms, listed = choices.norms, choices.norms.indoor_resistances()

    def flow_of(degree: str) -> float:
        return norms.indoor_fire("industrial", works.volume, resistance=degree, hazard=works.hazard)

    if works.resistance in listed:
        return flow_of(works.resistance)
    flows = [0.0]
    for degree in listed:
        with contextlib.suppress(OutsideNorm):
            flows.append(flow_of(degree))
    ref = InputRef("resistance", "enterprises", at)
    choices.report("warning", "indoor_fire_assumed", ref, degree=works.resistance, flow=max(flows))
    return max(flows)


def _compare_with_one_zone(town: Town, fires: Fires, choices: Choices) -> None:
    """Note if the town as a single zone would need a greater fire flow.

    A zone's fire flow depends on its own population, so dividing a town into zones lowers it.
    """
    with contextlib.suppress(OutsideNorm):
        whole = choices.norms.zone_fire(town.population, max(zone.storeys for zone in town.zones))
        if fires.chosen and whole > fires.chosen[-1].flow * (1 + 1e-9):
            flows = {"taken_flow": fires.chosen[-1].flow, "whole_flow": whole}
            choices.report("info", "fires_by_zone", InputRef("population", "zones"), **flows)
