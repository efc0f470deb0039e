"""What a town buys: pumps, tanks, hydrants, valves and pipes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from xlhydro.design.town.chain import TownDesign
from xlhydro.locale import Locale
from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.specification import items
from xlhydro.workbooks.specification.items import Purchase
from xlhydro.workbooks.specification.purchases import Purchases
from xlhydro.workbooks.specification.water_manholes import water_schedule
from xlhydro.workbooks.town.inputs import TownInputs

if TYPE_CHECKING:
    from xlhydro.workbooks.town.solve import SolvedTown


def list_purchases(inputs: TownInputs, solution: SolvedTown, context: Context) -> Purchases:
    """An existing pipe is left out with its hydrants and valves."""
    locale, tables = items.metric(context.locale), solution.tables
    is_new = [answer != "yes" for answer in inputs.cells.column("pipes", "existing")]
    bought = [
        *_pumps(solution, locale),
        *_tanks(tables, locale),
        *_network(solution, is_new, locale),
        *_mains(solution, locale),
        *_boreholes(solution.design, locale),
    ]
    remarks = [locale.text("specification", "town_left_out")]
    if solution.design.wells:
        remarks.append(locale.text("specification", "standby_boreholes"))
    for duty in () if solution.designed.pumps else tables["fire_pumps"].as_json():
        remarks.append(locale.text("specification", "fire_duty", **duty))
    if "yes" in tables["fittings"]["duplicate"]:
        remarks.append(locale.text("specification", "duplicate_lines"))
    schedule = water_schedule(context, inputs.town.laying_depth)
    return Purchases(bought, remarks, schedule)


def _pumps(solution: SolvedTown, locale: Locale) -> Iterator[Purchase]:
    """The chosen makes, or else pumps that are known only by their duty."""
    (duty,), chosen = solution.tables["duty_pumps"].rows_in_si(), solution.designed.pumps
    kind = "borehole_pump" if solution.design.wells else "pump"
    counts = {"working": int(duty["count"]), "standby": int(duty["standby"] or 0)}
    notes = [locale.text("specification", "standby" if duty["standby"] else "no_standby", **counts)]
    fire, for_fire = chosen and chosen.fire, 0
    if chosen and fire and fire.pump == chosen.top.pump:
        for_fire = fire.units
        notes.append(locale.text("specification", "in_fire", count=fire.units))
    count = max(counts["working"], for_fire) + counts["standby"]
    mark = chosen.top.pump.name if chosen else None
    flow, head = duty["unit_flow"], duty["head"]
    yield items.pump_item(kind, flow, head, count, locale, mark=mark, note="; ".join(notes))
    if fire and not for_fire:
        flow, head, mark = fire.duty.flow / fire.units, fire.duty.head, fire.pump.name
        note = locale.text("specification", "no_standby", working=fire.units)
        yield items.pump_item("fire_pump", flow, head, fire.units, locale, mark=mark, note=note)


def _boreholes(design: TownDesign, locale: Locale) -> Iterator[Purchase]:
    if wells := design.wells:
        name = locale.text("specification", "borehole", level=float(wells.given.pump_level))
        yield Purchase("equipment", "borehole", name, wells.count)
        length, size = wells.count * wells.given.riser_length, wells.riser
        riser = items.pipe_item(design.mains.given.line.material, size, size.bore, length, locale)
        yield replace(
            riser, kind="borehole_pipe", note=locale.text("specification", "borehole_pipe")
        )


def _tanks(tables: Mapping[str, ResultTable], locale: Locale) -> Iterator[Purchase]:
    for kind, key in (("tower", "tower"), ("reservoir", "reservoirs")):
        for tank in tables[key].rows_in_si():
            sizes = {size: float(tank[size]) for size in ("volume", "shaft") if size in tank}
            yield Purchase(
                "equipment", kind, locale.text("specification", kind, **sizes), tank["count"]
            )


def _masses(tables: Mapping[str, ResultTable]) -> dict[tuple[str, float], float | None]:
    """The masses [kg/m] of the bill, by material and bore."""
    return {(row["material"], row["bore"]): row["mass"] for row in tables["bill"].rows_in_si()}


def _network(solution: SolvedTown, is_new: list[bool], locale: Locale) -> Iterator[Purchase]:
    links, sizes = solution.cases["peak"].tables["links"], solution.network.cases[0].sizes
    masses, fittings = _masses(solution.tables), solution.tables["fittings"].rows_in_si()
    for at, (link, fitted) in enumerate(zip(links.rows_in_si(), fittings, strict=True)):
        if not is_new[at]:
            continue
        size, material, bore = sizes[at], link["material"], link["bore"]
        yield items.valve_item("hydrant", None, fitted["hydrants"], locale)
        yield items.pipe_valve_item("valve", size, bore, fitted["valves"], locale)
        yield items.valve_item("washout", None, fitted["washouts"], locale)
        yield items.pipe_item(material, size, bore, link["length"], locale, masses[material, bore])


def _mains(solution: SolvedTown, locale: Locale) -> Iterator[Purchase]:
    tables, size = solution.tables, solution.design.mains.size
    for row in tables["bill"].rows_in_si():
        if row["service"] == "main":
            yield items.pipe_item(
                row["material"], size, size.bore, row["length"], locale, row["mass"]
            )
    for mains in tables["mains"].rows_in_si():
        if not mains["length"]:
            continue
        if mains["relief_valve"]:
            yield items.valve_item("relief_valve", mains["relief_valve"], mains["lines"], locale)
        if mains["damper_size"]:
            yield items.valve_item("damper", mains["damper_size"], mains["damper_count"], locale)
