"""The whole calculation, in the order of the book."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town import balancing, detailing, station
from xlhydro.design.town.balancing import Balanced, TownSizes
from xlhydro.design.town.boreholes import Wells, check_riser_rating, design_wells
from xlhydro.design.town.choices import Choices
from xlhydro.design.town.demand import Demand, town_demand
from xlhydro.design.town.diameters import (
    Economic,
    EconomicFactors,
    allowed_sizes,
    bore_for,
    check_least_size,
    economy,
    nearest_size,
)
from xlhydro.design.town.draws import Spread, required_heads, spread_over_nodes, with_typed_draws
from xlhydro.design.town.fire import Fires, fire_reserve, town_fires
from xlhydro.design.town.fire_nodes import typed_fires, worst_fires
from xlhydro.design.town.first_flows import even_flows, first_flows, lines_abreast, route_through
from xlhydro.design.town.lesser_fires import check_lesser_fires
from xlhydro.design.town.level_control import AutomaticPumps, automatic_pumps
from xlhydro.design.town.levels import Levels
from xlhydro.design.town.loads import (
    CASES,
    CaseLoad,
    design_loads,
    fire_load,
    hourly_loads,
    level_node,
)
from xlhydro.design.town.mains import MainsDesign, design_mains
from xlhydro.design.town.model import HOURS, LOWEST_CATEGORY, Town
from xlhydro.design.town.schedule import pump_schedule
from xlhydro.design.town.tower import (
    Pipework,
    Tower,
    TowerTank,
    check_shaft,
    design_pipework,
    design_tank,
    first_fire_volume,
)
from xlhydro.findings import InputRef
from xlhydro.hydraulics.arrays import Floats

# Wider pipes may move the worst fire nodes, which may call for wider pipes.
_MOST_ROUNDS = 6
# A proposal that is typed back as it is shown may be greater by this factor.
_TYPING_ROUND_OFF = 1.01


@dataclass(frozen=True)
class TownLoads:
    """What the town draws and what is pumped, before any pipe is sized.

    With `automatic` pumps, `schedule` and `hourly` hold their mean flow in each hour.
    """

    demand: Demand
    schedule: Floats
    fires: Fires
    typed_fires: Floats | None
    spread: Spread
    hourly: list[CaseLoad]
    loads: dict[str, CaseLoad]
    automatic: AutomaticPumps | None

    @property
    def fire_flow(self) -> float:
        """The flow [m3/s] for all the fires."""
        return self.fires.flow if self.typed_fires is None else float(self.typed_fires.sum())

    @property
    def top_stage(self) -> float:
        """The flow [m3/s] of the highest pump stage, which is the most pumped without a fire."""
        return max(load.pumped for load in (*self.hourly, *self.loads.values()))

    @property
    def pumping_hours(self) -> float:
        """How many hours the pumps run on the maximum day."""
        if self.automatic:
            return self.automatic.hours_run(self.demand)
        return float(np.count_nonzero(self.schedule))

    @property
    def peaking(self) -> float:
        """The pumps' greatest flow divided by the mean flow of the maximum day (eq. 3.12)."""
        if self.automatic:
            return self.automatic.flow / self.demand.maximum
        return HOURS * float(self.schedule.max())

    @property
    def states(self) -> list[CaseLoad]:
        """Every load of the maximum day. Automatic pumps may both run and stand within an hour."""
        if self.automatic:
            return self.automatic.running(self.hourly) + self.automatic.resting(self.hourly)
        return self.hourly


@dataclass(frozen=True)
class TownDesign:
    """Every result of the design, in SI.

    Attributes
    ----------
    abreast : for each pipe, the number of parallel lines that share its flow.
    first_flows : the preliminary flows of the peak, the transit and the fire.
    economic : the economic bores of the peak and the transit.
    source : what the pumps draw from.
    duty, fire_duty : the pumps' flow and head at the top stage and in a fire. Boreholes have no
        fire duty, because their tower feeds the fire.
    greatest_head : the most head that the duty pumps must give.
    mains_pressure : the greatest pressure in the mains [m].
    hydrants : a hydrant's reach and the spacing of hydrants, for each zone.
    route : the nodes along which the profile is drawn.
    """

    town: Town
    loading: TownLoads
    economy: EconomicFactors
    abreast: Floats
    first_flows: dict[str, Floats]
    economic: dict[str, Economic]
    sizing: TownSizes
    cases: dict[str, Balanced]
    mains: MainsDesign
    tower: Tower | None
    source: station.Reservoirs | Wells
    duty: station.Duty
    fire_duty: station.Duty | None
    greatest_head: float
    mains_pressure: float
    hydrants: list[tuple[float, float]]
    route: tuple[int, ...]

    @property
    def reservoirs(self) -> station.Reservoirs | None:
        """The clean-water reservoirs, if they are the source."""
        return self.source if isinstance(self.source, station.Reservoirs) else None

    @property
    def wells(self) -> Wells | None:
        """The boreholes, if they are the source."""
        return self.source if isinstance(self.source, Wells) else None

    @property
    def water(self) -> station.WaterLevels:
        """The levels from which the pumps lift."""
        return station.water_levels(self.source)


def design_town(town: Town, choices: Choices) -> TownDesign:
    """Design a town's supply, from its demand to the head of its pumps.

    Parameters
    ----------
    town : the facts about the town, in SI.
    choices : the norm tables and the typed choices. Proposals and findings are added to it.

    Raises
    ------
    Refusal : if the inputs have errors. They are in `choices.findings`.
    Unsolvable : if a case cannot be balanced.
    """
    loading = load_town(town, choices)
    loads, peak = loading.loads, loading.loads["peak"]
    factors = economy(town, loading.demand, loading.pumping_hours, loading.peaking, choices)
    least = choices.from_range(
        "least_size", f"{'village' if town.is_village else 'town'}_least_size"
    )
    for pipe in np.flatnonzero(np.isnan(town.pipes.bore)).tolist():
        line = town.lines[pipe]
        if (line.material, "network") not in factors.factors or not line.sizes:
            choices.report("error", "size_needed", InputRef("dn", "pipes", pipe))
    inflow = _borehole_inflow(town, loading, choices) if town.boreholes else None
    flows = loading.top_stage, peak.total + loading.fire_flow if inflow is None else inflow
    mains = design_mains(town, loading.demand, flows, factors, choices)

    abreast = choices.take_all(
        "abreast", "pipes", lines_abreast(town, peak.network(town, town.pipes.bore))
    )
    first = {key: first_flows(town, loads[key], key, choices) for key in loads if key != "minimum"}
    economic = {
        key: factors.bores(flow, loading.top_stage, abreast, town.lines, "network")
        for key, flow in first.items()
    }
    sizing = _rounded(town, np.max([each.bore for each in economic.values()], axis=0), least)

    levels = Levels(town, mains, _storage(town, loading, inflow, choices), choices)
    in_fire = fire_load(peak, choices.from_range("fire_head"), inflow)
    loads, fires = _size_for_checks(town, loading, in_fire, sizing, levels, choices)
    loading = replace(loading, fires=fires) if loading.typed_fires is None else loading
    first["fire"] = first_flows(town, loads["fire"], "fire", choices)
    cases, tower = levels.final(balancing.balance(town, loads, sizing.bores))
    for pipe, (size, bore) in enumerate(zip(sizing.proposals, sizing.bores, strict=True)):
        ref = InputRef("dn", "pipes", pipe)
        choices.take(ref, size.dn if size else None)
        check_least_size(bore, ref, choices)

    if tower:
        check_shaft(town, tower, choices)
    check_lesser_fires(
        town,
        loading.fires,
        cases["fire"],
        choices,
        spread=loading.spread,
        bores=sizing.bores,
        mains=mains,
        tower=tower,
    )
    source = _source(town, loading, mains, tower, choices)
    water = station.water_levels(source)
    duty = station.pump_duty(town, loading.top_stage, cases, mains, source, tower, choices)
    greatest = station.greatest_head(town, cases, mains, duty, water.lowest, tower)
    heads, outlets = [duty.head, greatest], [water.lowest + greatest - duty.riser_loss]
    needs = levels.needs(cases)
    governing, fire_duty = max(needs, key=needs.__getitem__), None
    if isinstance(source, Wells):
        check_riser_rating(source, greatest, choices)
    else:
        fire_duty = station.fire_pump_duty(town, cases["fire"], mains, source, choices)
        heads.append(fire_duty.head)
        outlets.append(water.fire + fire_duty.head)
        governing = "fire" if fire_duty.head > greatest else governing
    station.check_heads(town, heads, choices)
    pressure = station.check_mains_rating(town, cases, mains, max(outlets), choices)
    route = choices.take("route", _profile_route(town, cases[governing]))
    hydrants = detailing.hydrant_spacings(town, choices)
    choices.stop_on_errors()
    return TownDesign(
        town=town,
        loading=loading,
        economy=factors,
        abreast=abreast,
        first_flows=first,
        economic=economic,
        sizing=sizing,
        cases=cases,
        mains=mains,
        tower=tower,
        source=source,
        duty=duty,
        fire_duty=fire_duty,
        greatest_head=greatest,
        mains_pressure=pressure,
        hydrants=hydrants,
        route=route,
    )


def _rounded(town: Town, bores: Floats, least: float) -> TownSizes:
    """The sizes nearest to the economic bores [m], but no smaller than the size `least` [mm]."""
    sizing = TownSizes([], [], [], town.pipes.bore)
    for line, bore in zip(town.lines, bores.tolist(), strict=True):
        sizes = [] if math.isnan(bore) else allowed_sizes(line, least)
        sizing.sizes.append(sizes)
        sizing.steps.append(nearest_size(sizes, bore) if sizes else 0)
        is_least = sizes and line.sizes[nearest_size(line.sizes, bore)] not in sizes
        sizing.reasons.append("least" if is_least else "economic")
    return sizing


def load_town(town: Town, choices: Choices) -> TownLoads:
    """Demand, schedule, fires and nodal draws."""
    demand, fires = town_demand(town, choices), town_fires(town, choices)
    choices.stop_on_errors()
    if automatic := automatic_pumps(town, demand, choices):
        schedule = automatic.mean_flows(demand.hourly) / demand.hourly.sum()
    else:
        schedule = pump_schedule(town, demand, choices)
    choices.stop_on_errors()
    spread = spread_over_nodes(town, demand.consumers)
    heads = required_heads(town, spread, choices)
    hourly = hourly_loads(town, demand, schedule, spread, heads)
    if town.is_eccentric:
        spread = spread_over_nodes(
            town, demand.consumers, even_flows(town, hourly[demand.peak_hour])
        )
        hourly = hourly_loads(town, demand, schedule, spread, heads)
    running = automatic.running(hourly) if automatic else hourly
    loads = {
        key: replace(load, draws=with_typed_draws(load.draws, key, choices))
        for key, load in design_loads(town, demand, running, spread).items()
    }
    typed = typed_fires(town, fires, choices)
    return TownLoads(demand, schedule, fires, typed, spread, hourly, loads, automatic)


def _profile_route(town: Town, case: Balanced) -> tuple[int, ...]:
    """The nodes from the feed, through the tower, to the dictating node of a `case`.

    If the feed is the dictating node, the route ends at the node with the lowest level.
    """
    last = case.solution.dictating_nodes[0]
    last = int(np.argmin(case.solution.level)) if last == town.feed else last
    route = route_through(town, [town.feed, level_node(town), last])
    # The route to the tower may have passed that node already.
    return route[: route.index(level_node(town)) + 1] if route.count(last) > 1 else route


def _borehole_inflow(town: Town, loading: TownLoads, choices: Choices) -> float:
    """The flow [m3/s] that the boreholes are sure to give in a fire."""
    assured = 0.0 if town.category == LOWEST_CATEGORY else loading.top_stage
    inflow = choices.take("assured_inflow", assured)
    if inflow > loading.top_stage * _TYPING_ROUND_OFF:
        details = {"value": inflow, "most": loading.top_stage}
        choices.report("warning", "inflow_over_pumps", "assured_inflow", **details)
    return inflow


def _storage(
    town: Town, loading: TownLoads, inflow: float | None, choices: Choices
) -> tuple[TowerTank, Pipework] | None:
    """The tank and its pipes. With boreholes, which give `inflow` [m3/s], it feeds the fires."""
    if town.tower is None:
        return None
    typed, peak = loading.typed_fires, loading.loads["peak"]
    greatest = loading.fires.chosen[0].flow if typed is None else float(typed.max())
    reserve, outflow = first_fire_volume(peak, greatest, choices), None
    if inflow is not None:
        whole = fire_reserve(loading.demand.hourly, loading.fire_flow, inflow, choices)
        reserve, outflow = max(reserve, whole), max(0.0, peak.total + loading.fire_flow - inflow)
    tank = design_tank(town, loading.hourly, reserve, loading.automatic, choices)
    return tank, design_pipework(town, tank, loading.states, loading.loads, outflow, choices)


def _source(
    town: Town, loading: TownLoads, mains: MainsDesign, tower: Tower | None, choices: Choices
) -> station.Reservoirs | Wells:
    if town.boreholes:
        return design_wells(town, loading.top_stage, mains, choices)
    choices.take("duty_pumps", float(choices.norms.count("fewest_duty_pumps")))
    tank = tower.tank if tower else None
    return station.design_reservoirs(town, loading.hourly, tank, loading.fire_flow, choices)


def _size_for_checks(
    town: Town,
    loading: TownLoads,
    in_fire: CaseLoad,
    sizing: TownSizes,
    levels: Levels,
    choices: Choices,
) -> tuple[dict[str, CaseLoad], Fires]:
    """Find the fire nodes and the worst hour, and widen the pipes for them.

    `in_fire` is the fire case without its fires. Return the load of every case, and the fires with
    the places that they were given.
    """
    for _ in range(_MOST_ROUNDS):
        before = sizing.bores
        worst, placed = worst_fires(town, loading.fires, in_fire, loading.spread, before)
        fires = worst if loading.typed_fires is None else loading.typed_fires
        loads = loading.loads | {"fire": replace(in_fire, fires=fires)}
        if hour := balancing.worst_hour(town, loading.states, loads["peak"], before):
            loads["worst"] = hour
        typed = choices.typed_in("fire first_flow", "pipes", len(before))
        first = even_flows(town, loads["fire"], typed)
        sizing.widen(bore_for(first, town.limits.maximum_velocity), "velocity")
        balancing.enlarge(town, sizing, loads, levels.least)
        if (sizing.bores == before).all():
            break
    choices.take_all("fire_flow", "nodes", np.where(worst > 0, worst, np.nan))
    return {key: loads[key] for key in CASES if key in loads}, placed
