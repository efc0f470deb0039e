"""The worked examples of a town's mains, tower, reservoirs, pumps and hydrants."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.model import HOUR, HOURS
from xlhydro.design.town.station import Duty, Reservoirs
from xlhydro.design.town.tower import Tower
from xlhydro.hydraulics import supply
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.norms.methods import default_method
from xlhydro.sheets.units import convert
from xlhydro.workbooks.note.head_loss_steps import full_pipe_steps
from xlhydro.workbooks.note.steps import WorkedExample, total
from xlhydro.workbooks.town.demand_steps import section_example
from xlhydro.workbooks.town.inputs import TownInputs

# The m3 that 1 L/s gives in a minute.
_IN_A_MINUTE = 0.06


def structure_examples(
    design: TownDesign, inputs: TownInputs, locale: Locale
) -> Iterator[WorkedExample]:
    """Each structure that the town has."""
    section = partial(section_example, inputs, locale)
    if design.mains.given.length:
        yield _mains(section("structures", "mains"), design, inputs)
    if design.tower:
        example = section("structures", "tower")
        _tank(example, design, design.tower, inputs)
        _shaft(example, design.tower, inputs)
        yield example
    if design.reservoirs:
        yield _reservoirs(section("station", "reservoirs"), design, design.reservoirs, inputs)
    yield _pump_head(section("station", "duty_pumps"), design, design.duty)
    if design.fire_duty:
        yield _pump_head(section("station", "fire_pumps"), design, design.fire_duty)
    yield _hydrants(section("bill", "hydrants"), design, inputs)


def _volume(example: WorkedExample, key: str, formula: Any, solved: float, equation: str) -> Any:
    return example.derive(key, formula, "m3", 1, solved=solved, source="town", equation=equation)


def _height(example: WorkedExample, key: str, formula: Any, solved: float, equation: str) -> Any:
    return example.derive(key, formula, "m", 2, solved=solved, source="town", equation=equation)


def mains_pipe_steps(example: WorkedExample, inputs: TownInputs, **solved: float) -> Any:
    """Work a pipe that is made like the mains, and return its slope. See `full_pipe_steps`."""
    mains = inputs.town.mains
    material = mains.line.material
    method = inputs.cells.named["settings"].values["method"] or default_method(material)
    description = describe_law(method, material, mains.law, example.locale)
    _, slope = full_pipe_steps(example, mains.law, description, ks=mains.ks, **solved)
    return slope


def _mains(example: WorkedExample, design: TownDesign, inputs: TownInputs) -> WorkedExample:
    mains, flow, taken = design.mains, design.duty.flow, inputs.choices.taken
    line = mains.given
    example.say("one_line", count=mains.lines)
    slope = mains_pipe_steps(
        example,
        inputs,
        flow=flow / mains.lines,
        bore=mains.size.bore,
        velocity=mains.velocity(flow),
        slope=mains.loss(flow) / line.length,
    )
    loss = slope * example.given("length", line.length, "m")
    example.derive("mains_loss", loss, "m", 2, solved=mains.loss(flow), source="definition")
    if mains.raw_sections:
        station = taken("station_resistance") + taken("pump_resistance")
        formula = supply.repair_sections(
            example.given("mains_resistance", mains.resistance, "s2/m5", 2),
            example.given("station_resistance", station, "s2/m5", 2),
            example.given("main_lines", mains.lines),
            example.given("emergency_share", taken("emergency_share")),
        )
        solved = mains.raw_sections
        example.derive("sections", formula, "", 2, solved=solved, source="town", equation="4.5")
    return example


def _tank(example: WorkedExample, design: TownDesign, tower: Tower, inputs: TownInputs) -> None:
    tank, loading, given = tower.tank, design.loading, example.given
    full = given("full_volume", tank.full_volume, "m3", 1)
    if pumps := loading.automatic:
        flow, starts = given("pump_flow", pumps.flow, "m3/h", 1), given("starts", pumps.starts)
        formula = supply.switching_volume(flow, starts)
        switching = _volume(example, "switching_volume", formula, tank.switching_volume, "4.10")
        formula, equation = full + switching, "4.8, 4.10"
    else:
        formula, equation = (
            (1 - given("regulation", inputs.choices.taken("regulation"))) * full,
            "4.9",
        )
    regulating = _volume(example, "regulating_volume", formula, tank.regulating_volume, equation)
    if design.wells:
        fire = _fire_reserve(example, design, tank.fire_volume, inputs)
    else:
        typed = loading.typed_fires
        greatest = max(each.flow for each in loading.fires.chosen) if typed is None else typed.max()
        flows = given("peak_flow", loading.loads["peak"].total, "L/s", 1)
        flows += given("one_fire", greatest, "L/s", 1)
        factor = _IN_A_MINUTE * inputs.choices.norms.middle("tank_fire_minutes")
        fire = _volume(example, "fire_volume", factor * flows, tank.fire_volume, "4.11")
    _volume(
        example, "tank_volume", regulating + fire, tank.regulating_volume + tank.fire_volume, "4.7"
    )
    if not tank.cone:
        area = bore_area(given("tank_diameter", tank.diameter, "m"))
        if tank.count > 1:
            area = given("tower_count", tank.count) * area
        _height(example, "fire_depth", fire / area, tank.fire_depth, "4.13")
        # Level switches may need a deeper layer than eq. 4.14 gives.
        if not loading.automatic:
            _height(example, "regulating_depth", regulating / area, tank.regulating_depth, "4.14")


def _shaft(example: WorkedExample, tower: Tower, inputs: TownInputs) -> None:
    tank, loss, ground = tower.tank, tower.pipework.loss_out, inputs.choices.taken("tower_ground")

    def given(key: str, metres: float) -> Any:
        return example.given(key, metres, "m", 2)

    level = given("tower_node_level", ground + tower.needed_shaft + tank.fire_layer - loss)
    site, layer = given("ground", ground), given("fire_layer", tank.fire_layer)
    needed = level + given("link_loss", loss) - site - layer
    _height(example, "needed_shaft", needed, tower.needed_shaft, "4.15")
    formula = site + given("shaft", tower.shaft) + layer
    lowest = _height(example, "tank_lowest", formula, tower.lowest_level, "4.17")
    formula = lowest + given("regulating_layer", tank.regulating_layer)
    _height(example, "tank_highest", formula, tower.highest_level, "4.18")


def _fire_reserve(
    example: WorkedExample, design: TownDesign, solved: float, inputs: TownInputs
) -> Any:
    taken, given = inputs.choices.taken, example.given
    hours, drawn = taken("fire_hours"), [load.total for load in design.loading.hourly]
    if not solved:
        return given("fire_volume", solved, "m3", 1)
    fire = convert(1.0, "L/s", "m3/h") * given("fire_flow", design.loading.fire_flow, "L/s", 1)
    inflow = given("assured_inflow", taken("assured_inflow"), "m3/h", 1)
    formula = (fire - inflow) * given("fire_hours", hours, "hours")
    weights = np.clip(hours - np.arange(HOURS), 0, 1)
    busiest = max(np.roll(drawn, -start) @ weights for start in range(HOURS))
    formula += given("busiest_volume", HOUR * busiest, "m3", 1)
    if spared := taken("spared_volume"):
        formula -= given("spared_volume", spared, "m3", 1)
    return _volume(example, "fire_volume", formula, solved, "4.23")


def _reservoirs(
    example: WorkedExample, design: TownDesign, found: Reservoirs, inputs: TownInputs
) -> WorkedExample:
    given, standard = example.given, found.standard
    share = given("own_use_share", inputs.choices.taken("own_use_share"))
    day = given("maximum_day", design.loading.demand.maximum, "m3/day", 0)
    own_use = _volume(example, "own_use_volume", share * day, found.own_use_volume, "4.22")
    fire = _fire_reserve(example, design, found.fire_volume, inputs)
    regulating = given("regulating_volume", found.regulating_volume, "m3", 1)
    whole = found.regulating_volume + found.fire_volume + found.own_use_volume
    _volume(example, "reservoir_volume", regulating + fire + own_use, whole, "4.19")
    area = given("reservoir_count", found.count)
    area *= given("reservoir_length", standard["length"], "m")
    area *= given("reservoir_width", standard["width"], "m")
    _height(example, "fire_depth", fire / area, found.fire_depth, "4.24")
    return example


def _pump_head(example: WorkedExample, design: TownDesign, duty: Duty) -> WorkedExample:
    def given(key: str, metres: float) -> Any:
        return example.given(key, metres, "m", 2)

    water, tower = design.water, design.tower
    if duty is design.duty and tower:
        tank = given("tank_lowest", tower.lowest_level) + given("tank_highest", tower.highest_level)
        lift = _height(
            example, "lift", tank / 2 - given("source_level", water.mean), duty.lift, "4.26"
        )
    else:
        case, lowest = ("peak", water.lowest) if duty is design.duty else ("fire", water.fire)
        balanced = design.cases[case]
        level = given("dictating_level", balanced.level(balanced.solution.dictating_nodes[0]))
        lift = _height(example, "lift", level - given("source_level", lowest), duty.lift, "4.27")
    keys = ("riser_loss", "station_loss", "mains_loss", "network_loss")
    losses = [given(key, getattr(duty, key)) for key in keys if getattr(duty, key)]
    _height(example, "pump_head", total([lift, *losses]), duty.head, "4.25")
    return example


def _hydrants(example: WorkedExample, design: TownDesign, inputs: TownInputs) -> WorkedExample:
    given, taken = example.given, inputs.choices.taken
    example.say("for_zones", name=inputs.ids["zones"][0])
    reach = supply.hydrant_reach(
        given("storeys", design.town.zones[0].storeys),
        given("hose_length", taken("hose_length"), "m"),
        given("hose_factor", taken("hose_factor")),
        given("jet_reach", taken("jet_reach"), "m"),
    )
    solved, _ = design.hydrants[0]
    example.derive(
        "hydrant_reach", reach, "m", 0, solved=solved, source="town", equation="5.1, 5.2"
    )
    return example
