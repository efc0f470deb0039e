"""From the sheets of pumps, valves and tanks to a case's equipment."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from xlhydro.errors import Fault
from xlhydro.network.equipment import Outlets, Pump, Tank, Valve
from xlhydro.network.model import Network, Nodes
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.ids import Directory, link_ends
from xlhydro.sheets.read.settings import Settings
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.network.pump_curves import typed_curve

_Points: TypeAlias = list[tuple[float, float]]


def setting_in_si(device: Pump | Valve, typed: float) -> float:
    """A typed setting. Only a flow is not in SI already."""
    return to_si(typed, "L/s") if isinstance(device, Valve) and device.kind == "fcv" else typed


def may_be_negative(device: Pump | Valve | None) -> bool:
    """Whether its setting is a free head."""
    return isinstance(device, Valve) and device.kind in ("prv", "psv")


def listed_curves(tables: Mapping[str, TableData]) -> Directory[_Points]:
    """The points of each curve, as typed."""
    curves: Directory[_Points] = Directory("curves")
    if listed := tables.get("curves"):
        for name, x, y in zip(*map(listed.column, ("id", "x", "y")), strict=True):
            curves.targets.setdefault(name, []).append((x, y))
    return curves


@dataclass
class EquipmentReader:
    """Reads the equipment of one case from `tables` whose cells are free of faults."""

    tables: Mapping[str, TableData]
    node_index: dict[str, int]
    case: str
    log: Log

    def equip(self, network: Network, settings: Settings) -> Network:
        """The network with its pumps, valves, tanks and emitters."""
        return replace(
            network,
            devices=(*self._pumps(), *self._valves(network.nodes)),
            tanks=tuple(self._tanks(network.nodes)),
            outlets=self._emitters(network.nodes, settings),
        )

    def _records(self, data: TableData) -> list[dict[str, Any]]:
        """Each row by its keys, with the points of its curve and the numbers of its nodes."""
        columns: dict[str, list[Any]] = {}
        columns["points"] = listed_curves(self.tables).follow(data, "curve", self.log)
        if "from" in (column.key for column in data.table.inputs):
            ends = link_ends(data, self.node_index, self.log)
            columns["start"], columns["end"] = (each.tolist() for each in ends)
        else:
            columns["node"] = Directory("nodes", self.node_index).follow(data, "id", self.log)
        records = enumerate(data.records(self.case))
        return [row | {key: values[at] for key, values in columns.items()} for at, row in records]

    def _pumps(self) -> list[Pump]:
        data, pumps = self.tables.get("pumps"), []
        for at, row in enumerate(self._records(data) if data else ()):
            assert data
            if row["curve"] and not row["points"]:
                continue
            if row["units"] % 1:
                self.log.add("error", "whole_units", data.place("units", at, self.case))
            try:
                curve = typed_curve(row)
            except Fault as fault:
                self.log.refuse(fault, data.place("curve", at))
                continue
            is_on = row["status"] == "open" and row["units"] > 0
            units = max(row["units"], 1.0)
            pumps.append(Pump(row["start"], row["end"], curve, row["speed"], units, is_on))
        return pumps

    def _valves(self, nodes: Nodes) -> list[Valve]:
        data, valves = self.tables.get("valves"), []
        holders: dict[int, str] = {}
        for at, row in enumerate(self._records(data) if data else ()):
            assert data
            kind, setting, status = row["type"], row["setting"], row["status"]
            points = [(to_si(flow, "L/s"), loss) for flow, loss in row["points"] or ()]
            valve = Valve(row["start"], row["end"], kind, row["bore"], None, row["zeta"])
            valve = replace(valve, curve=tuple(points), is_open=status != "closed")
            place = data.place("setting", at, self.case)
            if kind == "gpv":
                if not _rises(points, strictly=False):
                    self.log.add("error", "bad_valve_curve", data.place("curve", at))
            elif status is None and setting is None:
                self.log.add("error", "missing_setting", place)
            elif status is None and setting < 0 and not may_be_negative(valve):
                self.log.add("error", "negative_setting", place)
            elif status is None:
                valve = replace(valve, setting=setting_in_si(valve, setting))
            # A control may set it later, so it is judged whatever its status.
            held = replace(valve, setting=0.0, is_open=True).held_node
            if held is not None and not math.isnan(nodes.fixed_level[held]):
                self.log.add("error", "valve_at_fixed_level", place)
            elif held is not None and holders.setdefault(held, row["id"]) != row["id"]:
                self.log.add("error", "node_held_twice", place, other=holders[held])
            valves.append(valve)
        return valves

    def _tanks(self, nodes: Nodes) -> list[Tank]:
        data, tanks = self.tables.get("tanks"), []
        for at, row in enumerate(self._records(data) if data else ()):
            assert data
            lowest, highest, volumes = row["lowest_level"], row["highest_level"], row["points"]
            if row["node"] is None or (row["curve"] and not volumes):
                continue
            if self._is_shut_off(row["node"]):
                continue
            if row["diameter"] and not volumes:
                volumes = [(lowest, 0.0), (lowest + 1, math.pi * row["diameter"] ** 2 / 4)]
            if not _rises(volumes or [], strictly=True):
                self.log.add("error", "bad_tank_shape", data.place("diameter", at))
            elif not lowest <= nodes.fixed_level[row["node"]] <= highest:
                self.log.add("error", "tank_start", data.place("id", at), value=row["id"])
            else:
                tanks.append(Tank(row["node"], lowest, highest, volumes, row["overflow"] == "yes"))
        return tanks

    def _is_shut_off(self, node: int) -> bool:
        """Whether a tank has no level in this case, but has one in another, as in a fire."""
        nodes = self.tables["nodes"]
        levels = (values for (key, _), values in nodes.values.items() if key == "fixed_level")
        has_level = any(isinstance(values[node], float) for values in levels)
        return has_level and nodes.column("fixed_level", self.case)[node] is None

    def _emitters(self, nodes: Nodes, settings: Settings) -> Outlets:
        flow = self.tables["nodes"].numbers("emitter", self.case)
        at = np.flatnonzero((flow > 0) & np.isnan(nodes.fixed_level))
        ones = np.ones(len(at))
        exponent = settings.values["emitter_exponent"] * ones
        least = (-np.inf if settings.values["emitter_backflow"] == "yes" else 0.0) * ones
        return Outlets(
            at, nodes.ground[at], ones, flow[at], exponent, exponent, least, np.inf * ones
        )


def _rises(points: _Points, *, strictly: bool) -> bool:
    steps = list(itertools.pairwise(points))
    return bool(steps) and all(a[0] < b[0] and (a[1] < b[1] or not strictly) for a, b in steps)
