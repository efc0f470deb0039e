"""What a town buys: pumps, tanks, hydrants, valves and pipes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from xlhydro.locale import Locale
from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.specification import items
from xlhydro.workbooks.specification.items import Item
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
        *_pumps(tables, locale),
        *_tanks(tables, locale),
        *_network(solution, is_new, locale),
        *_mains(inputs, tables, locale),
    ]
    remarks = [locale.text("specification", "town_left_out")]
    for duty in tables["fire_pumps"].as_json():
        remarks.append(locale.text("specification", "fire_duty", **duty))
    if "yes" in tables["fittings"]["duplicate"]:
        remarks.append(locale.text("specification", "duplicate_lines"))
    schedule = water_schedule(context, inputs.town.laying_depth)
    return Purchases(inputs.cells.named["settings"], bought, remarks, schedule)


def _pumps(tables: Mapping[str, ResultTable], locale: Locale) -> Iterator[Item]:
    for duty in tables["duty_pumps"].rows_in_si():
        working, standby = duty["count"], duty["standby"] or 0
        counts = {"working": int(working), "standby": int(standby)}
        note = locale.text("specification", "standby" if standby else "no_standby", **counts)
        flow, head = duty["unit_flow"], duty["head"]
        yield items.pump_item("pump", flow, head, working + standby, locale, note=note)


def _tanks(tables: Mapping[str, ResultTable], locale: Locale) -> Iterator[Item]:
    for kind, key in (("tower", "tower"), ("reservoir", "reservoirs")):
        for tank in tables[key].rows_in_si():
            sizes = {size: float(tank[size]) for size in ("volume", "shaft") if size in tank}
            yield Item(
                "equipment", kind, locale.text("specification", kind, **sizes), tank["count"]
            )


def _masses(tables: Mapping[str, ResultTable]) -> dict[tuple[str, float], float | None]:
    """The masses [kg/m] of the bill, by material and bore."""
    return {(row["material"], row["bore"]): row["mass"] for row in tables["bill"].rows_in_si()}


def _network(solution: SolvedTown, is_new: list[bool], locale: Locale) -> Iterator[Item]:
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


def _mains(inputs: TownInputs, tables: Mapping[str, ResultTable], locale: Locale) -> Iterator[Item]:
    for row in tables["bill"].rows_in_si():
        if row["service"] == "main":
            material, catalogue = row["material"], inputs.town.catalogue
            size = catalogue.size(material, row["dn"], row["class"])
            yield items.pipe_item(material, size, row["bore"], row["length"], locale, row["mass"])
    for mains in tables["mains"].rows_in_si():
        if not mains["length"]:
            continue
        if mains["relief_valve"]:
            yield items.valve_item("relief_valve", mains["relief_valve"], mains["lines"], locale)
        if mains["damper_size"]:
            yield items.valve_item("damper", mains["damper_size"], mains["damper_count"], locale)
