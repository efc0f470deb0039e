"""The worked examples of a town's demand, nodal draws and economic diameters."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.demand import Consumer
from xlhydro.design.town.draws import zone_of
from xlhydro.findings import InputRef
from xlhydro.hydraulics import economics, supply
from xlhydro.locale import Locale
from xlhydro.sheets.units import convert
from xlhydro.workbooks.note.steps import MOST_TERMS, WorkedExample, total
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.wording import town_text

_LITRES_IN_M3 = convert(1.0, "m3/day", "L/day")
_SERVED_UNITS = {"length": "m", "population": "persons", "area": "ha"}


def section_example(inputs: TownInputs, locale: Locale, sheet: str, section: str) -> WorkedExample:
    """An example that opens a section of one of the town's sheets."""
    heading, *_ = town_text(inputs, locale, "town_section", section).split("\n")
    return WorkedExample(locale, sheet, heading)


def demand_examples(
    design: TownDesign, inputs: TownInputs, locale: Locale
) -> Iterator[WorkedExample]:
    """One consumer of each kind, the design flows, one node's draw and one pipe's diameter."""
    section = partial(section_example, inputs, locale)
    for table, work in (("zones", _zone), ("enterprises", _works), ("irrigation", _irrigation)):
        consumers = [each for each in design.loading.demand.consumers if each.table == table]
        if consumers:
            consumer, example = max(consumers, key=lambda c: c.mean), section("daily", table)
            example.say(f"for_{table}", name=inputs.ids[table][consumer.at])
            work(example, consumer, inputs)
            yield example
            if table == "zones":
                yield _peak_factor(section("hourly", "peaking"), consumer, inputs)
    yield _design_flows(section("flows", "demand"), design, inputs)
    yield _nodal_draw(section("draws", "peak_draws"), design, inputs)
    yield _economic_diameter(section("diameters", "diameters"), design, inputs)


def _taken(
    example: WorkedExample, consumer: Consumer, inputs: TownInputs, key: str, unit: str = ""
) -> Any:
    """A variable for a consumer's value, whether it was typed or proposed."""
    return example.given(
        key, inputs.choices.taken(InputRef(key, consumer.table, consumer.at)), unit
    )


def _daily(example: WorkedExample, key: str, formula: Any, solved: float, equation: str) -> Any:
    return example.derive(
        key, formula, "m3/day", 0, solved=solved, source="town", equation=equation
    )


def _zone(example: WorkedExample, zone: Consumer, inputs: TownInputs) -> None:
    taken = partial(_taken, example, zone, inputs)
    persons = example.given("population", inputs.town.zones[zone.at].population, "persons")
    litres = taken("specific_demand", "L/(person day)") * persons * taken("local_factor")
    mean = _daily(example, "mean_day", litres / _LITRES_IN_M3, zone.mean, "2.1")
    _daily(example, "maximum_day", mean * taken("day_maximum"), zone.maximum, "2.2")
    _daily(example, "minimum_day", mean * taken("day_minimum"), zone.minimum, "2.3")


def _works(example: WorkedExample, works: Consumer, inputs: TownInputs) -> None:
    taken = partial(_taken, example, works, inputs)
    output = example.given("output", inputs.town.enterprises[works.at].output)
    mean = _daily(example, "mean_day", output * taken("unit_demand", "m3"), works.mean, "2.5")
    _daily(example, "maximum_day", mean * taken("summer_factor"), works.maximum, "2.2")


def _irrigation(example: WorkedExample, watered: Consumer, inputs: TownInputs) -> None:
    land = inputs.town.irrigation[watered.at]
    rate = inputs.choices.taken(InputRef("rate", "irrigation", watered.at))
    if land.area is not None:
        per_area = example.given("watering_rate", rate, "L/m2")
        count = _taken(example, watered, inputs, "waterings")
        litres = per_area * example.given("watered_area", land.area, "m2") * count
        _daily(example, "irrigation_day", litres / _LITRES_IN_M3, watered.mean, "2.4")
    elif land.zone is not None:
        persons = example.given("population", inputs.town.zones[land.zone].population, "persons")
        local = inputs.choices.taken(InputRef("local_factor", "zones", land.zone))
        per_person = example.given("watering_rate", rate, "L/person")
        litres = per_person * persons * example.given("local_factor", local)
        _daily(example, "irrigation_day", litres / _LITRES_IN_M3, watered.mean, "2.1")


def _peak_factor(example: WorkedExample, zone: Consumer, inputs: TownInputs) -> WorkedExample:
    example.say("for_zones", name=inputs.ids["zones"][zone.at])
    if InputRef("beta", "zones", zone.at) not in inputs.choices.proposed:
        row = inputs.choices.norms.row("peaking", "category", inputs.town.category)
        a, b = (example.given(f"peaking_{key}", row[key]) for key in ("a", "b"))
        formula = a + b / example.given("maximum_day", zone.maximum, "m3/day", 0) ** 0.5
        solved = zone.peak_factor
        example.derive("hour_factor", formula, "", 2, solved=solved, source="town", equation="2.10")
        return example
    alpha, beta = (_taken(example, zone, inputs, key) for key in ("alpha", "beta"))
    example.derive("hour_factor", alpha * beta, "", 2, source="town", equation="2.9")
    return example


def _design_flows(example: WorkedExample, design: TownDesign, inputs: TownInputs) -> WorkedExample:
    loading = design.loading
    peak, fire = loading.loads["peak"], design.cases["fire"].load
    hourly = example.given("peak_hourly", peak.total, "m3/h", 1)
    per_second = hourly / convert(1.0, "L/s", "m3/h")
    flow = example.derive("peak_flow", per_second, "L/s", 1, solved=peak.total, source="definition")
    fires = example.given("fire_flow", loading.fire_flow, "L/s", 1)
    example.derive("with_fires", flow + fires, "L/s", 1, solved=fire.total, source="definition")
    storeys = example.given("storeys", max(zone.storeys for zone in design.town.zones))
    heads = map(inputs.choices.norms.middle, ("first_storey_head", "storey_head"))
    example.derive(
        "required_head", supply.required_head(storeys, *heads), "m", 0, source="free_head"
    )
    return example


def _nodal_draw(example: WorkedExample, design: TownDesign, inputs: TownInputs) -> WorkedExample:
    """The node that draws the most from the zones in the peak hour."""
    demand, spread = design.loading.demand, design.loading.spread
    flows = np.array([each.hourly[demand.peak_hour] for each in demand.consumers])
    owners = [zone_of(design.town, each) for each in demand.consumers]
    is_spread = np.array([zone is not None for zone in owners])
    node = int(spread.draws(np.where(is_spread, flows, 0.0)).argmax())
    method = inputs.cells.named["town"].values["draw_method"]
    terms, unit = [], _SERVED_UNITS[method]
    for number, zone in enumerate(np.flatnonzero(spread.served[:, node]).tolist(), start=1):
        given = partial(example.given, number=number, zone=inputs.ids["zones"][zone])
        flow = given("zone_flow", flows[[each == zone for each in owners]].sum(), "L/s", 2)
        part = given(f"served_{method}", spread.served[zone, node], unit)
        terms.append(flow * part / given(f"whole_{method}", spread.served[zone].sum(), unit))
    if point := spread.draws(np.where(is_spread, 0.0, flows))[node]:
        terms.append(example.given("point_draw", point, "L/s", 2))
    if 0 < len(terms) <= MOST_TERMS:
        example.say("for_node", name=inputs.ids["nodes"][node])
        equation = {"length": "3.1", "population": "3.4", "area": "3.5"}[method]
        solved = spread.draws(flows)[node]
        example.derive(
            "demand", total(terms), "L/s", 2, solved=solved, source="town", equation=equation
        )
    return example


def _economic_diameter(
    example: WorkedExample, design: TownDesign, inputs: TownInputs
) -> WorkedExample:
    """The pipe with the greatest economic diameter in the peak hour."""
    found, economy = design.economic["peak"], design.economy
    if not np.any(found.bore > 0):
        return example
    pipe, given = int(np.nanargmax(found.bore)), example.given
    line = design.town.lines[pipe]
    example.say("for_pipe", name=inputs.ids["pipes"][pipe])
    derive = partial(example.derive, source="town")
    flow = given("first_flow", abs(found.flow[pipe]), "m3/s", 1, table_unit="L/s")
    pumped = given("top_stage", design.loading.top_stage, "m3/s", 1, table_unit="L/s")
    share = derive("load_share", flow / pumped, "", 2, solved=found.share[pipe], equation="3.10")
    if economy.allowance:
        allowance = given("allowance", economy.allowance)
    else:
        hours = given("pumping_hours", economy.hours, "hours")
        constants = (
            given("peaking_a", economy.constants[0]),
            given("peaking_b", economy.constants[1]),
        )
        station = given("station_peaking", economy.station_peaking)
        formula = supply.pipe_peaking(flow, hours, station, *constants)
        peaking = derive(
            "pipe_peaking", formula, "", 2, solved=found.peaking[pipe], equation="3.13"
        )
        allowance = example.derive(
            "allowance", supply.growth_allowance(peaking), source="allowance"
        )
    row = line.economics["network"]
    exponents = (
        given("price_exponent", row.alpha),
        given("law_beta", row.beta),
        given("law_m", row.m),
    )
    loading = supply.loading_factor(share, given("abreast", design.abreast[pipe]), *exponents)
    loading = derive("loading_factor", allowance * loading, equation="3.8")
    factor = given("economic_factor", economy.factors[line.material, "network"])
    mean = given("first_supply", economy.supply, "m3/s", 1, table_unit="L/s")
    bore = economics.economic_diameter(mean, factor * loading, *exponents)
    derive("economic_bore", bore, "m", 0, table_unit="mm", solved=found.bore[pipe], equation="3.7")
    return example
