"""The designed town as the records of a network workbook.

Water goes from the source through the pumps, any risers, the station's own loss and the mains to
the feed node. The tank hangs on the tower's node. The town's own nodes and pipes come first.
"""

import functools
import itertools
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlhydro.design.town.chain import TownDesign
from xlhydro.design.town.joint_cases import JointCase, link_loss_and_flow
from xlhydro.design.town.pumps import ChosenPumps, PumpCandidate, RunningPumps
from xlhydro.design.town.tower import Tower
from xlhydro.findings import InputRef
from xlhydro.hydraulics.head_loss import EPANET_LOCAL_LOSS
from xlhydro.hydraulics.pumps import Parabola
from xlhydro.locale import Locale
from xlhydro.norms.catalogues import STANDARD_CATALOGUE, PipeSize
from xlhydro.norms.methods import default_method, full_pipe_law, methods_of
from xlhydro.sheets.results import Record
from xlhydro.sheets.schema import Column, Table
from xlhydro.sheets.units import from_si, to_si
from xlhydro.workbooks.coordinates import COORDINATE_ROWS
from xlhydro.workbooks.network.content import Content
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.schema import CASES, NODES, PIPES, ROUTE, SETTING_ROWS
from xlhydro.workbooks.network.system_schema import (
    CONTROLS,
    CURVES,
    DEMANDS,
    PATTERNS,
    PUMPS,
    TANKS,
    VALVES,
)
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.pump_schema import DAY_CASE
from xlhydro.workbooks.town.schema import case_name

# A tank at its limit passes no water, so its limits lie this far [m] beyond the cases' levels.
_LEVEL_PLAY = 0.001
# The length [m] of a tower's pipe that is to lose nothing.
_NO_LENGTH = 0.001
# A tower's tank is small, and its level changes the pumps' flow within an hour. In hours.
_TIME_STEP = 0.25
_LEFT_OUT_OF_TEMPLATE = ("method", "rating")
# A control at 0:00 would also act on a steady case that is exported, so it acts a second later.
_MIDNIGHT = 1.0


@dataclass(frozen=True)
class DesignedTown:
    """What the network is built from. `pipework` holds the town's own pipes with their sizes."""

    inputs: TownInputs
    design: TownDesign
    pipework: NetworkInputs
    pumps: ChosenPumps


@dataclass(frozen=True)
class TownContent:
    """The records, and for each record of a table the town's input that it comes from."""

    content: Content
    origins: Mapping[str, list[InputRef]]


def network_content(
    town: DesignedTown, cases: Mapping[str, JointCase], locale: Locale, project: str | None = None
) -> TownContent:
    """The network with these `cases`, by their keys. Its names are in the language of `locale`.

    The case `DAY_CASE` follows the maximum day from midnight. The others are steady.
    """
    builder = _Builder(town, cases, locale)
    builder.build()
    columns = {table: list(each) for table, each in builder.further_columns.items()}
    content = Content(project, builder.rows, builder.settings(), attributes=columns)
    return TownContent(content, builder.origins)


class _Builder:
    def __init__(self, town: DesignedTown, cases: Mapping[str, JointCase], locale: Locale) -> None:
        self._inputs, self._design, self._pipework = town.inputs, town.design, town.pipework
        self._town, self._pumps, self._locale = town.design.town, town.pumps, locale
        self._cases = {case_name(key, locale): case for key, case in cases.items()}
        self._keys = list(cases)
        self._day = case_name(DAY_CASE, locale) if DAY_CASE in cases else None
        self._taken = {*town.inputs.node_ids, *town.inputs.link_ids}
        self.rows: dict[str, list[Record]] = {}
        self.origins: dict[str, list[InputRef]] = {}
        self.further_columns: dict[str, dict[Column, None]] = {}

    def build(self) -> None:
        for key, name in zip(self._keys, self._cases, strict=True):
            title = self._locale.text("town_case_title", key)
            hour = 0.0 if name == self._day else None
            self._add(CASES, InputRef("feed", "town"), id=name, title=title, hour=hour)
        self._add_town_nodes()
        self._add_town_pipes()
        for node in self._design.route:
            self._add(ROUTE, InputRef("route"), id=self._inputs.node_ids[node])
        self._add_mains(self._add_station())
        if self._design.tower:
            self._add_tower(self._design.tower)
        if self._day:
            self._add_day_demands(self._day)
        for key in _LEFT_OUT_OF_TEMPLATE:
            if any(row.get(key) for row in self.rows[PIPES.key]):
                self.further_columns.setdefault(PIPES.key, {})[PIPES.column(key)] = None

    def settings(self) -> dict[str, Any]:
        """The town's settings, and those of its choices that a network has too."""
        typed, choices = self._inputs.cells.named["settings"].values, self._inputs.choices
        values = {each.key: typed.get(each.key, each.default) for each in SETTING_ROWS}
        values |= {each.key: typed[each.key] for each in COORDINATE_ROWS if typed[each.key]}
        return values | {
            "language": self._locale.language,
            "day_case": self._day,
            "time_step": _TIME_STEP,
            "energy_price": choices.typed.get(InputRef("tariff")),
            "sweep_fire_head": choices.taken("fire_head"),
            "sweep_fire_flow": typed["sweep_fire_flow"] or from_si(self._greatest_fire(), "L/s"),
            "sweep_least_share": from_si(choices.taken("emergency_share"), "%"),
        }

    def _greatest_fire(self) -> float:
        loading = self._design.loading
        if loading.typed_fires is None:
            return max(fire.flow for fire in loading.fires.chosen)
        return float(loading.typed_fires.max())

    def _add(
        self,
        table: Table,
        origin: InputRef,
        by_case: Mapping[str, Collection[Any]] | None = None,
        /,
        **values: Any,
    ) -> None:
        """Add a record from values in SI. A case gets a value only if it is not the first's."""
        record = {key: _in_unit(table, key, value) for key, value in values.items()}
        for key, listed in (by_case or {}).items():
            shown = [_in_unit(table, key, value) for value in listed]
            record.setdefault(key, shown[0])
            for name, value in zip(self._cases, shown, strict=True):
                if value != record[key]:
                    column = table.column(key).owned_by(name)
                    record[column.key] = value
                    self.further_columns.setdefault(table.key, {})[column] = None
        self.rows.setdefault(table.key, []).append(record)
        self.origins.setdefault(table.key, []).append(origin)

    def _name(self, key: str, *numbers: int) -> str:
        """An ID for a part of the works, which none of the town's nodes and pipes has."""
        name = self._locale.text("town_part", key) + ".".join(map(str, numbers))
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _add_town_nodes(self) -> None:
        loads, count = [case.load for case in self._cases.values()], len(self._town.ground)
        # The day's draws are on the sheet Demands, with a pattern for each consumer.
        draws = [
            np.zeros(count) if name == self._day else case.load.draws
            for name, case in self._cases.items()
        ]
        fires = [np.broadcast_to(load.fires, count) for load in loads]
        heads = [load.required_head for load in loads]
        plan = [self._inputs.cells.column("nodes", key) for key in ("x", "y")]
        for at, (name, x, y) in enumerate(zip(self._inputs.node_ids, *plan, strict=True)):
            by_case = {
                "demand": [each[at] for each in draws],
                "fire_flow": [each[at] or None for each in fires],
                "required_head": [each[at] for each in heads],
            }
            ground = self._town.ground[at]
            own = {"id": name, "ground": ground, "x": x, "y": y, "fire_flow": None}
            self._add(NODES, InputRef("id", "nodes", at), by_case, **own)

    def _add_town_pipes(self) -> None:
        case, pipes = self._pipework.cases[0], self._town.pipes
        keys = ("from", "to", "dn", "class", "bore", "material", "roughness", "method", "rating")
        for at, typed in enumerate(self._pipework.pipes.records()):
            values = {key: typed[key] for key in keys}
            if size := case.sizes[at]:
                values |= self._size(size, typed["material"], typed["class"], typed["rating"])
            values |= {"length": pipes.length[at], "ks": pipes.resistance_factor[at]}
            values |= {"id": self._inputs.link_ids[at], "zeta": pipes.zeta[at] or None}
            self._add(PIPES, InputRef("id", "pipes", at), **values)

    def _size(
        self, size: PipeSize, material: str, pipe_class: str | None, rating: float | None = None
    ) -> Record:
        """A size by its DN. With no sheet Catalogue, an office's own pipe needs its bore."""
        record = {"dn": size.dn, "class": pipe_class, "material": material, "rating": rating}
        if self._town.catalogue.own_rows:
            return record | {"class": None, "bore": size.bore, "rating": rating or size.rating}
        return record

    def _add_station(self) -> str:
        """Add the source, the pumps and the station's loss. Return the mains' first node."""
        design, wells, ground = self._design, self._design.wells, self._town.source_ground
        origin = InputRef("main_length", "town")
        source, header = self._name("well" if wells else "reservoir"), self._name("header")
        levels = [case.water_level for case in self._cases.values()]
        self._add(
            NODES, origin, {"fixed_level": levels}, id=source, ground=ground if wells else None
        )
        self._add(NODES, origin, id=header, ground=ground)
        # The fire pumps may be of another kind. Each unit is a link, so that it can be switched.
        kinds = {each.pump.name: each.pump for each in self._all_running()}
        numbers = itertools.count(1)
        for pump in kinds.values():
            curve = self._add_curves(pump)
            count = max(each.units for each in self._all_running() if each.pump is pump)
            for unit, number in zip(range(count), numbers, strict=False):
                end = self._add_riser(number, header) if wells else header
                self._add_pump(pump, unit, {"from": source, "to": end, **curve}, number)

        mains = design.mains
        outlet = self._inputs.node_ids[self._town.feed]
        if mains.given.length:
            outlet = self._name("outlet")
            self._add(NODES, origin, id=outlet, ground=ground)
        bore = mains.size.bore * math.sqrt(mains.lines)
        duties = ((case.running or self._pumps.top).duty for case in self._cases.values())
        zetas = [duty.station_resistance * bore**4 / EPANET_LOCAL_LOSS for duty in duties]
        valve = {"id": self._name("station"), "from": header, "to": outlet, "type": "tcv"}
        self._add(VALVES, InputRef("station_resistance"), {"setting": zetas}, bore=bore, **valve)
        return outlet

    def _all_running(self) -> list[RunningPumps]:
        return [*self._pumps.stages, *filter(None, [self._pumps.fire])]

    def _add_curves(self, pump: PumpCandidate) -> Record:
        """Add a pump's curves, and return the values that its records on Pumps need."""
        origin, values = _origin(pump), dict[str, Any]()
        if isinstance(curve := pump.curve, Parabola):
            scale = to_si(1.0, "L/s")
            values |= {"h0": curve.h0, "s1": curve.s1 * scale or None, "s2": curve.s2 * scale**2}
        else:
            values["curve"] = pump.name
            for flow, head in pump.points:
                self._add(CURVES, origin, id=pump.name, x=from_si(flow, "L/s"), y=head)
        if len(pump.efficiencies) < 2:
            return values | {"efficiency": pump.efficiency(0.0)}
        name = f"{pump.name}_{self._locale.text('town_part', 'efficiency')}"
        for flow, share in pump.efficiencies:
            self._add(CURVES, origin, id=name, x=from_si(flow, "L/s"), y=from_si(share, "%"))
        return values | {"efficiency_curve": name}

    def _add_riser(self, number: int, header: str) -> str:
        """Add a well's riser, and return its foot."""
        wells, origin = self._design.wells, InputRef("riser_size")
        assert wells
        foot, mains = self._name("foot", number), wells.mains
        self._add(NODES, origin, id=foot, ground=wells.given.pump_level)
        size = self._size(wells.riser, mains.line.material, mains.pipe_class)
        ends = {"id": self._name("riser", number), "from": foot, "to": header}
        self._add(PIPES, origin, length=wells.given.riser_length, ks=mains.ks, **ends, **size)
        return foot

    def _add_pump(self, pump: PumpCandidate, unit: int, values: Record, number: int) -> None:
        def speed(running: RunningPumps | None) -> float:
            return running.speed if running and running.pump is pump and unit < running.units else 0

        speeds = [speed(case.running) for case in self._cases.values()]
        by_case: dict[str, list[Any]] = {
            "status": ["open" if each else "closed" for each in speeds],
            "speed": [each or 1.0 for each in speeds],
        }
        name = self._name("pump", number)
        self._add(PUMPS, _origin(pump), by_case, id=name, **values)
        if self._day:
            self._add_controls(name, list(map(speed, self._pumps.hourly)))

    def _add_controls(self, pump: str, speeds: list[float]) -> None:
        """Switch a pump by the tank's level, or else by the hours of the schedule."""

        def add(speed: float, **when: Any) -> None:
            status = {0.0: "closed", 1.0: "open"}.get(speed)
            action = {"status": status, "setting": None if status else speed}
            self._add(CONTROLS, InputRef("pump_control"), link=pump, **action, **when)

        tower = self._design.tower
        if not (tower and self._design.loading.automatic):
            for hour, speed in enumerate(speeds):
                if speed != speeds[hour - 1]:
                    add(speed, when="clock", value=hour or from_si(_MIDNIGHT, "h"))
        elif speeds[0]:
            add(speeds[0], when="below", node=self._tank, value=tower.start_level)
            add(0.0, when="above", node=self._tank, value=tower.highest_level)

    @functools.cached_property
    def _tank(self) -> str:
        return self._name("tank")

    def _add_mains(self, outlet: str) -> None:
        """Add each repair section of each line. The ground between their ends is taken as even."""
        mains, town, origin = self._design.mains, self._town, InputRef("main_size")
        if not mains.given.length:
            return
        sections, joints = mains.sections or 1, [outlet]
        grounds = np.linspace(town.source_ground, town.ground[town.feed], sections + 1)
        for number in range(1, sections):
            joints.append(self._name("joint", number))
            self._add(NODES, origin, id=joints[-1], ground=round(grounds[number], 2))
        joints.append(self._inputs.node_ids[town.feed])
        values = self._size(mains.size, mains.given.line.material, mains.given.pipe_class)
        values |= {"length": mains.given.length / sections, "ks": mains.given.ks}
        is_out = ["closed" if case.is_main_out else "open" for case in self._cases.values()]
        for line, section in itertools.product(range(mains.lines), range(sections)):
            name = self._name("main", line + 1, section + 1)
            ends = {"id": name, "from": joints[section], "to": joints[section + 1]}
            by_case = {"status": is_out} if (line, section) == (0, 0) else None
            self._add(PIPES, origin, by_case, **ends, **values)

    def _add_tower(self, tower: Tower) -> None:
        """Equal towers stand as one tank of their whole area, with a pipe for each."""
        assert self._town.tower is not None
        tank, origin, name = tower.tank, InputRef("tower", "town"), self._tank
        levels = [case.tank_level for case in self._cases.values()]
        fixed = [tower.lowest_level if level is None else level for level in levels]
        self._add(NODES, origin, {"fixed_level": fixed}, id=name, ground=tower.floor_level)
        limits = {
            "lowest_level": tower.floor_level - _LEVEL_PLAY,
            "highest_level": tower.highest_level + _LEVEL_PLAY,
        }
        if tank.cone:
            for depth, volume in tank.shape:
                self._add(CURVES, origin, id=name, x=tower.floor_level + depth, y=volume)
            self._add(TANKS, origin, id=name, curve=name, **limits)
        else:
            diameter = tank.diameter * math.sqrt(tank.count)
            self._add(TANKS, origin, id=name, diameter=diameter, **limits)
        pipe = {"from": name, "to": self._inputs.node_ids[self._town.tower], **self._link(tower)}
        status = {"status": ["closed" if level is None else "open" for level in levels]}
        for number in range(1, tank.count + 1):
            self._add(PIPES, origin, status, id=self._name("link", number), **pipe)

    def _link(self, tower: Tower) -> Record:
        """A tower's steel pipe, with the Ks or the length that gives it the design's loss."""
        settings = self._inputs.cells.named["settings"].values
        own_method = None if settings["method"] in methods_of("steel") else default_method("steel")
        law = full_pipe_law("steel", own_method or settings["method"], settings["temperature"])
        size = STANDARD_CATALOGUE.size("steel", tower.pipework.size, None)
        loss, flow = link_loss_and_flow(self._design)
        length, ks = self._town.tower_link or _NO_LENGTH, 1.0
        if loss > 0 and flow > 0:
            equivalent = loss / float(law.slope(flow / tower.tank.count, size.bore))
            length = self._town.tower_link or max(round(equivalent, 2), _NO_LENGTH)
            ks = equivalent / length
        method = own_method if settings["method"] else None
        return {"length": length, "dn": size.dn, "material": "steel", "method": method, "ks": ks}

    def _add_day_demands(self, day: str) -> None:
        """Each consumer's mean flow of the maximum day at its nodes, and its hourly pattern."""
        loading = self._design.loading
        for consumer, shares in zip(loading.demand.consumers, loading.spread.shares, strict=True):
            origin = InputRef("id", consumer.table, consumer.at)
            pattern = self._name(consumer.table, consumer.at + 1)
            for factor in consumer.hourly / consumer.maximum:
                self._add(PATTERNS, origin, id=pattern, factor=factor)
            for node in np.flatnonzero(shares).tolist():
                flows = [consumer.maximum * shares[node] if n == day else 0.0 for n in self._cases]
                name = self._inputs.node_ids[node]
                self._add(DEMANDS, origin, {"demand": flows}, id=name, pattern=pattern)


def _origin(pump: PumpCandidate) -> InputRef:
    if pump.row is None:
        return InputRef("duty_pumps")
    return InputRef("pump", "pump_candidates", pump.row)


def _in_unit(table: Table, key: str, value: Any) -> Any:
    """A number in SI as the table's column holds it."""
    if value is None or isinstance(value, str):
        return value
    column = table.column(key)
    return float(value) if column.keeps_unit else from_si(float(value), column.unit)
