"""From the cells of a town workbook to the town, and to the choices that are typed."""

import itertools
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlhydro.design.town import model
from xlhydro.design.town.choices import Choices
from xlhydro.design.town.pumps import PumpCandidate
from xlhydro.errors import Fault
from xlhydro.findings import Finding, InputRef
from xlhydro.network.checks import Limits
from xlhydro.network.model import Pipes
from xlhydro.network.topology import components
from xlhydro.norms.methods import full_pipe_law
from xlhydro.norms.town import printed_norms
from xlhydro.sheets.messages import NOWHERE, Place
from xlhydro.sheets.read.ids import index_ids
from xlhydro.sheets.read.table import TableData
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network.pipe_laws import ChosenLaw
from xlhydro.workbooks.pipes import pipe_ids
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.candidates import read_candidates
from xlhydro.workbooks.town.cells import TownCells, read_hours
from xlhydro.workbooks.town.pipework import read_mains, read_pipes

# Head counts that differ from the zone's by less are only rounded.
_COUNT_ROUND_OFF = 0.01


@dataclass(frozen=True)
class TownInputs:
    """A town that is free of faults. `ids` holds those of its zones, nodes, pipes and so on."""

    cells: TownCells
    town: model.Town
    choices: Choices
    ids: dict[str, list[str]]
    pipes: TableData
    laws: list[ChosenLaw]
    candidates: list[PumpCandidate]

    @property
    def tables_read(self) -> list[TableData]:
        """All that was read."""
        return self.cells.everything

    @property
    def node_ids(self) -> list[str]:
        """The ID of each node."""
        return self.ids["nodes"]

    @property
    def link_ids(self) -> list[str]:
        """The ID of each pipe."""
        return self.ids["pipes"]

    def place_of(self, finding: Finding, case: str | None) -> Place:
        """The cell that the message of a finding points at."""
        return self.cells.place(finding.cause) if finding.cause else NOWHERE


class TownReader:
    """Follows what the cells refer to, once each of them is sound in itself."""

    def __init__(self, cells: TownCells, context: Context) -> None:
        self._cells, self._log, self._locale = cells, context.log, context.locale
        self._facts = cells.named["town"].values
        self._catalogue = replace(context.catalogue, is_short=self._facts["size_series"] == "short")
        for data in cells.tables.values():
            if "id" in schema.COLUMNS[data.table.key]:
                index_ids(data, self._log)
        self._ids = {
            key: cells.column(key, "id") for key in ("zones", "enterprises", "buildings", "nodes")
        }
        self._ids["pipes"] = pipe_ids(cells.tables["pipes"])
        self._ids["irrigation"] = [str(at + 1) for at in range(cells.count("irrigation"))]
        self._index = {key: {id: at for at, id in enumerate(ids)} for key, ids in self._ids.items()}

    def read(self) -> TownInputs | None:
        """The town, or None once every fault is in the log."""
        cells, facts, log = self._cells, self._facts, self._log
        choices = Choices(cells.norms.norms, printed_norms(), self._typed())
        table, pipes, lines, laws = read_pipes(
            cells, self._index["nodes"], choices, self._catalogue, log
        )
        mains, streets = read_mains(cells, choices, self._catalogue, log), self._streets()
        feed, tower = (
            self._one("nodes", facts[key], InputRef(key, "town")) for key in ("feed", "tower")
        )
        parts = (
            self._zones(choices),
            self._enterprises(choices),
            self._irrigation(),
            self._buildings(),
        )
        frontages, boreholes = self._frontages(streets), self._boreholes()
        candidates = read_candidates(cells, log)
        if mains is None or feed is None or log.has_errors:
            return None
        self._check_joints(pipes, feed, choices)
        self._check_served(parts[0], frontages)
        limits = cells.named["settings"].values
        town = model.Town(
            *parts,
            frontages,
            cells.tables["nodes"].numbers("ground"),
            pipes,
            lines,
            streets,
            mains,
            feed,
            tower,
            is_village=facts["settlement"] == "village",
            is_eccentric=facts["split"] == "eccentric",
            peaks_by_flow=facts["peak_method"] == "by_flow",
            fits_patterns=facts["pattern_method"] == "fitted",
            laying_depth=facts["frost_depth"] + choices.norms.middle("below_frost"),
            season=facts["season"] or 0.0,
            limits=Limits(**{key: limits[key] for key in Limits.__annotations__}),
            catalogue=self._catalogue,
            tower_law=full_pipe_law("steel"),
            boreholes=boreholes,
            source_ground=boreholes.ground if boreholes else facts["reservoir_ground"],
            category=facts["category"],
            tower_link=facts["tower_link"],
        )
        if log.has_errors:
            return None
        return TownInputs(cells, town, choices, self._ids, table, laws, candidates)

    def _refuse(self, code: str, ref: InputRef, **details: object) -> None:
        self._log.add("error", code, self._cells.place(ref), **details)

    def _need(self, ref: InputRef, reason: str) -> None:
        column = schema.COLUMNS[ref.table][ref.key].header(self._locale)
        self._refuse(
            "town_needs", ref, column=column, reason=self._locale.text("town_reason", reason)
        )

    def _many(self, table: str, text: str | None, ref: InputRef) -> tuple[int, ...]:
        """The records that a cell names, with commas between them, or else spaces or dashes."""
        index = self._index[table]
        names = [text] if text in index else [n.strip() for n in re.split("[,;]", text or "")]
        if not index.keys() >= set(names):
            parts = re.split(r"[-–—,;\s]+", text or "")
            names = parts if index.keys() >= set(parts) else names
        for name in filter(None, names):
            if name not in index:
                self._refuse("not_listed", ref, value=name, sheet=table)
        if text and not any(names):
            self._refuse("not_listed", ref, value=text, sheet=table)
        return tuple(index[name] for name in names if name in index)

    def _one(self, table: str, text: str | None, ref: InputRef) -> int | None:
        if text is not None and text not in self._index[table]:
            self._refuse("not_listed", ref, value=text, sheet=table)
        return self._index[table].get(text or "")

    def _records(self, table: str, *keys: str) -> list[dict[str, Any]]:
        """Some inputs of each record, in SI."""
        data = self._cells.tables.get(table)
        return [{key: record[key] for key in keys} for record in data.records()] if data else []

    def _typed(self) -> dict[InputRef, Any]:
        cells, typed = self._cells, dict[InputRef, Any]()
        for key, value in cells.named["choices"].values.items():
            typed[InputRef(key)] = schema.COLUMNS["choices"][key].to_si(value)
        typed[InputRef("route")] = (
            self._many("nodes", typed[InputRef("route")], InputRef("route")) or None
        )
        for table, data in cells.tables.items():
            judged = {column.key for column in schema.JUDGED.get(table, ())} | {"demand"}
            for (key, case), values in data.values.items():
                for ref, value in zip(cells.refs(table, key, case), values, strict=True):
                    if key in judged and isinstance(value, float):
                        typed[ref] = data.table.column(key).to_si(value)
                    elif key in judged and isinstance(value, str):
                        try:
                            typed[ref] = read_hours(value)
                        except Fault as fault:
                            self._log.refuse(fault, cells.place(ref))
        hours = cells.column("schedule", "hour")
        for at, hour in enumerate(hours):
            if (first := hours.index(hour)) != at:
                place, other = (
                    cells.tables["schedule"].place("hour", each) for each in (at, first)
                )
                self._log.add("error", "duplicate_id", place, value=hour, other=other.cell)
        return {ref: value for ref, value in typed.items() if value is not None}

    def _boreholes(self) -> model.Boreholes | None:
        facts = self._facts
        if facts["source"] != "boreholes":
            return None
        if facts["tower"] is None:
            self._need(InputRef("tower", "town"), "boreholes")
        given = model.Boreholes(
            ground=facts["borehole_ground"],
            pumping_level=facts["pumping_level"],
            pump_level=facts["pump_level"],
            safe_yield=self._cells.named["town"].in_si("borehole_yield"),
        )
        if given.submergence <= 0:
            self._refuse("pump_dry", InputRef("pump_level", "town"), level=given.pumping_level)
        elif given.riser_length <= 0:
            self._refuse("pump_over_ground", InputRef("pump_level", "town"), level=given.ground)
        return given

    def _zones(self, choices: Choices) -> list[model.Zone]:
        records = self._records("zones", "population", "storeys", "amenity")
        for at, zone in enumerate(records):
            if (
                zone["amenity"] is None
                and InputRef("specific_demand", "zones", at) not in choices.typed
            ):
                self._need(InputRef("amenity", "zones", at), "no_demand")
        return [model.Zone(**zone) for zone in records]

    def _enterprises(self, choices: Choices) -> list[model.Enterprise]:
        records = self._records("enterprises", *model.Enterprise.__annotations__)
        for at, works in enumerate(records):
            if (
                not works["industry"]
                and InputRef("unit_demand", "enterprises", at) not in choices.typed
            ):
                self._need(InputRef("industry", "enterprises", at), "no_demand")
            least, most = works["output"] / works["shifts"], works["output"]
            if not least - 1e-9 <= (works["largest_shift"] or least) <= most:
                ref = InputRef("largest_shift", "enterprises", at)
                self._refuse("largest_shift", ref, least=least, most=most)
            works["nodes"] = self._many(
                "nodes", works["nodes"], InputRef("nodes", "enterprises", at)
            )
            works["is_wide"] = works["is_wide"] == "yes"
        return [model.Enterprise(**works) for works in records]

    def _irrigation(self) -> list[model.Irrigation]:
        records = self._records("irrigation", "use", "area", "zone", "node")
        if records and self._facts["season"] is None:
            self._need(InputRef("season", "town"), "irrigation")
        for at, land in enumerate(records):
            is_by_head = land["use"] == "per_person"
            if land["zone"] is None and (is_by_head or land["node"] is None):
                self._need(
                    InputRef("zone", "irrigation", at), "per_person" if is_by_head else "no_node"
                )
            if is_by_head and land["area"]:
                self._refuse("area_not_used", InputRef("area", "irrigation", at))
            if not (is_by_head or land["area"]):
                self._need(InputRef("area", "irrigation", at), "no_area")
            for key in ("zone", "node"):
                land[key] = self._one(f"{key}s", land[key], InputRef(key, "irrigation", at))
        return [model.Irrigation(**land) for land in records]

    def _buildings(self) -> list[model.Building]:
        records = self._records("buildings", *model.Building.__annotations__)
        for at, house in enumerate(records):
            house["node"] = self._one("nodes", house["node"], InputRef("node", "buildings", at))
        return [model.Building(**house) for house in records]

    def _streets(self) -> list[model.Street]:
        streets, is_one_zone = [], len(self._ids["zones"]) == 1
        for at, pipe in enumerate(self._records("pipes", "zone", "sides", "draw_off")):
            ref, is_built = InputRef("zone", "pipes", at), pipe["sides"] > 0
            zones = self._many("zones", pipe["zone"], ref) or (0,) * is_one_zone
            if is_built and not (pipe["zone"] or zones) and self._facts["draw_method"] == "length":
                self._need(ref, "built_up")
            streets.append(model.Street(zones, is_built, pipe["draw_off"]))
        return streets

    def _frontages(self, streets: list[model.Street]) -> list[model.Frontage]:
        """The design lengths (section 3.2), or the persons or areas that the user has listed."""
        if (method := self._facts["draw_method"]) == "length":
            if self._cells.count("districts"):
                place = self._cells.place(InputRef("draw_method", "town"))
                self._log.add("warning", "districts_unused", place)
            pipes = self._records("pipes", "length", "sides")
            return [
                model.Frontage(
                    zone, pipe["length"] * pipe["sides"] / 2 / len(street.zones), pipe=at
                )
                for at, (pipe, street) in enumerate(zip(pipes, streets, strict=True))
                for zone in street.zones
            ]
        frontages = []
        for at, part in enumerate(self._records("districts", "zone", "node", "pipe", method)):
            if (part["node"] is None) == (part["pipe"] is None):
                self._refuse("node_or_pipe", InputRef("node", "districts", at))
            if part[method] is None:
                self._need(InputRef(method, "districts", at), "draw_method")
            zone, pipe, node = (
                self._one(f"{key}s", part[key], InputRef(key, "districts", at))
                for key in ("zone", "pipe", "node")
            )
            frontages.append(model.Frontage(zone or 0, part[method], pipe, node))
        return frontages

    def _check_served(self, zones: list[model.Zone], frontages: list[model.Frontage]) -> None:
        method, totals = self._facts["draw_method"], np.zeros(len(zones))
        for part in frontages:
            totals[part.zone] += part.amount
        for at, (zone, total) in enumerate(zip(zones, totals.tolist(), strict=True)):
            if not total:
                sheet = "pipes" if method == "length" else "districts"
                self._refuse("zone_not_served", InputRef("id", "zones", at), sheet=sheet)
            elif method == "population" and abs(total / zone.population - 1) > _COUNT_ROUND_OFF:
                place = self._cells.place(InputRef("population", "zones", at))
                self._log.add("warning", "head_counts_differ", place, total=total)
        by_node = all(part.pipe is None for part in frontages)
        if frontages and by_node and self._facts["split"] == "eccentric":
            self._log.add(
                "warning", "nothing_to_split", self._cells.place(InputRef("split", "town"))
            )

    def _check_joints(self, pipes: Pipes, feed: int, choices: Choices) -> None:
        nodes = self._ids["nodes"]
        part = components(pipes.start, pipes.end, len(nodes))
        if apart := np.flatnonzero(part != part[feed]).tolist():
            self._refuse(
                "not_joined", InputRef("id", "nodes", apart[0]), nodes=[nodes[n] for n in apart]
            )
        joined = set(map(frozenset, zip(pipes.start.tolist(), pipes.end.tolist(), strict=True)))
        for one, other in itertools.pairwise(choices.typed.get(InputRef("route"), ())):
            if frozenset((one, other)) not in joined:
                self._refuse("route_gap", InputRef("route"), one=nodes[one], other=nodes[other])
