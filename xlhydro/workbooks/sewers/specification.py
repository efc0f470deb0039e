"""What sewers buy: the pumps of their stations, manhole parts, valves, sleeves and pipes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from xlhydro.locale import Locale
from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.manhole_schedule import sewer_schedule
from xlhydro.workbooks.specification import items
from xlhydro.workbooks.specification.items import Purchase
from xlhydro.workbooks.specification.purchases import Purchases

if TYPE_CHECKING:
    from xlhydro.workbooks.sewers.solve import SolvedSewers


def list_purchases(inputs: SewerInputs, solution: SolvedSewers, context: Context) -> Purchases:
    """A sewer's length is that between the centres of its manholes."""
    locale, sized, tables = items.metric(context.locale), solution.profile.sized, solution.tables
    materials, lengths = inputs.sewers.column("material"), inputs.network.pipes.length.tolist()
    pipes = (
        (materials[at], sized.sizes[at], sized.sizes[at].bore, lengths[at])
        for at, answer in enumerate(inputs.sewers.column("existing"))
        if answer != "yes"
    )
    bought = [
        *_stations(inputs, tables["stations"], locale),
        *items.pipe_items(pipes, locale),
        *items.sleeve_items(tables["crossings"], locale),
    ]
    schedule = sewer_schedule(inputs, solution.profile, tables, context)
    return Purchases(bought, schedule=schedule)


def _stations(inputs: SewerInputs, stations: ResultTable, locale: Locale) -> Iterator[Purchase]:
    existing = dict(zip(inputs.node_ids, inputs.manholes.column("existing"), strict=True))
    for station in stations.rows_in_si():
        if existing[station["id"]] != "yes":
            duty, places = (station["flow"], station["head"]), (station["id"],)
            note = locale.text("specification", "station_duty")
            yield items.pump_item("sewage_pumps", *duty, 1, locale, note=note, places=places)
            name = locale.text("specification", "wet_well", volume=float(station["working_volume"]))
            yield Purchase("equipment", "wet_well", name, 1, places=places)
        for kind in ("air_valve", "washout"):
            for place in station[f"{kind}s"]:
                if existing.get(place) != "yes":
                    yield items.valve_item(kind, None, 1, locale, places=[place])
