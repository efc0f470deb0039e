"""What a network buys: its pipes, pumps and valves that do not exist yet."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from xlhydro.locale import Locale
from xlhydro.sheets.units import from_si
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.specification import items
from xlhydro.workbooks.specification.items import Purchase
from xlhydro.workbooks.specification.purchases import Purchases
from xlhydro.workbooks.specification.water_manholes import typed_hydrants, water_schedule

if TYPE_CHECKING:
    from xlhydro.workbooks.network.solve import SolvedNetwork


def list_purchases(inputs: NetworkInputs, solution: SolvedNetwork, context: Context) -> Purchases:
    """The pipes have the sizes of the first case."""
    locale, schedule = items.metric(context.locale), water_schedule(context)
    bought = [
        *_pumps(inputs, solution, locale),
        *typed_hydrants(schedule, locale),
        *_valves(inputs, locale),
        *_pipes(inputs, locale),
    ]
    first, remarks = inputs.cases[0], [locale.text("specification", "network_left_out")]
    if any(case.sizes != first.sizes for case in inputs.cases):
        remarks.append(locale.text("specification", "first_case", case=first.id))
    return Purchases(bought, remarks, schedule)


def _pipes(inputs: NetworkInputs, locale: Locale) -> Iterator[Purchase]:
    case, data = inputs.cases[0], inputs.pipes
    pipes, materials = case.network.pipes, data.column("material", case.id)
    bores, lengths = case.network.bore.tolist(), pipes.length.tolist()
    new = [at for at, answer in enumerate(data.column("existing")) if answer != "yes"]
    yield from items.pipe_items(
        ((materials[at], case.sizes[at], bores[at], lengths[at]) for at in new), locale
    )
    statuses = [data.column("status", each.id) for each in inputs.cases]
    for at in new:
        if any(status[at] == "check_valve" for status in statuses):
            yield items.pipe_valve_item("check_valve", case.sizes[at], bores[at], 1, locale)


def _pumps(inputs: NetworkInputs, solution: SolvedNetwork, locale: Locale) -> Iterator[Purchase]:
    """Each pump has the duty of the case in which one unit gives the most."""
    if (data := inputs.system.get("pumps")) is None:
        return
    by_case = [
        (data.column("units", each.solved.case.id), each.tables["pumps"].values)
        for each in solution.cases
    ]
    for at, pump in enumerate(data.records()):
        if pump["existing"] == "yes":
            continue
        duties = [
            (results["flow"][at] / units[at], results["head"][at])
            for units, results in by_case
            if units[at] and results["flow"][at] > 0 and results["head"][at] > 0
        ]
        flow, head = max(duties, default=(None, None))
        count = max(1, *(units[at] for units, _ in by_case))
        yield items.pump_item("pump", flow, head, count, locale, places=[pump["id"]])


def _valves(inputs: NetworkInputs, locale: Locale) -> Iterator[Purchase]:
    data = inputs.system.get("valves")
    for valve in data.records(inputs.cases[0].id) if data else ():
        if valve["existing"] != "yes":
            dn = from_si(valve["bore"], "mm")
            yield items.valve_item(valve["type"], dn, 1, locale, places=[valve["id"]])
