"""A sewer design as the text of a SWMM 5 input file, in L/s and m.

The format is that of the SWMM 5.2 User's Manual, appendix D. The run starts from the design's own
flows and levels.
"""

import math

import numpy as np

from xlhydro.design.sewers.checks import LEVEL_TOLERANCE
from xlhydro.design.sewers.grade_line import grade_line
from xlhydro.design.sewers.stations import LiftStation, design_stations
from xlhydro.exchange.swmm.names import Names
from xlhydro.exchange.swmm.sections import SwmmText
from xlhydro.exchange.swmm.steady_state import (
    balancing_inflows,
    hours_to_settle,
    manning_coefficients,
)
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.units import from_si
from xlhydro.version import __version__
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.polylines import divided_line
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.solve import SolvedSewers

# SWMM needs a date, and this one means nothing.
_DATE = "01/01/2000"
_OPTIONS: dict[str, str | float] = {
    "FLOW_UNITS": "LPS",
    "FLOW_ROUTING": "DYNWAVE",
    "LINK_OFFSETS": "ELEVATION",
    "START_DATE": _DATE,
    "END_DATE": _DATE,
    "REPORT_STEP": "00:05:00",
    "ROUTING_STEP": 1,
    "VARIABLE_STEP": 0.75,
    "MINIMUM_STEP": 0.1,
    # With less damping, the flow in a rising main can swing for ever.
    "INERTIAL_DAMPING": "FULL",
    "HEAD_TOLERANCE": 1e-4,
    "MAX_TRIALS": 20,
}
# A point of a rising main is sealed. No pump lifts the water this far [m] above the ground.
_SEALED = 1000.0
# The well's floor is not designed. It is put this far [m] below the stop level.
_SUMP = 0.5
# This far [m] above its start level a pump gives this much more, so that a full well recovers.
_RESERVE_DEPTH, _RESERVE_FACTOR = 0.1, 1.05
# The area [m2] of a well into which nothing flows: a ring of 1 m.
_IDLE_WELL_AREA = math.pi / 4


def write_swmm(inputs: SewerInputs, solution: SolvedSewers, context: Context) -> bytes:
    """The file's content in UTF-8."""
    text = _Writer(inputs, solution, context).sections()
    remarks = [context.text("swmm_title", version=__version__), context.text("swmm_inflows")]
    return text.content([context.title_block.get("project", ""), *remarks])


class _Writer:
    """Writes each pipe with the manhole or station at its start, and with its outfall if any."""

    def __init__(self, inputs: SewerInputs, solution: SolvedSewers, context: Context) -> None:
        self._text, self._network, self._laid = SwmmText(), inputs.network, solution.profile
        self._grade = grade_line(self._laid)
        self._stations = {each.manhole: each for each in design_stations(self._laid, self._grade)}
        self._node_names, self._link_names = Names(), Names()
        self._nodes = self._node_names.typed(inputs.node_ids, inputs.manholes, context.log)
        self._links = self._link_names.typed(inputs.link_ids, inputs.sewers, context.log)
        self._added = [
            self._node_names.new(name) for name in solution.tables["added_manholes"]["id"]
        ]
        self._outfalls: set[int] = set()

        manholes, sewers = (solution.tables[key].values for key in ("manholes", "sewers"))
        self._floors = np.asarray(manholes["invert"])
        self._levels = np.array([sewers["grade_start"], sewers["grade_end"]])
        # Where a rising main needs no pressure, it runs downhill part full. SWMM finds that depth.
        is_free = self._network.pipes.is_rising & (
            self._levels <= self._laid.crown + LEVEL_TOLERANCE
        )
        self._levels[is_free] = self._laid.invert[is_free]
        self._points = np.column_stack([inputs.network.manholes.x, inputs.network.manholes.y])
        bends = inputs.vertices()
        self._bends = [bends.get(name, []) for name in inputs.link_ids]
        self._roughness = manning_coefficients(self._laid, self._grade.is_drowned)
        self._first_reaches = np.searchsorted(self._laid.reaches.pipe, range(len(self._links) + 1))

    def sections(self) -> SwmmText:
        options = _OPTIONS | {"END_TIME": f"{hours_to_settle(self._laid):02}:00:00"}
        for name, value in options.items():
            self._text.put("OPTIONS", name, value)
        for elements in ("NODES", "LINKS"):
            self._text.put("REPORT", elements, "ALL")
        inflows = from_si(balancing_inflows(self._laid), "L/s").round(6).tolist()
        for pipe, inflow in enumerate(inflows):
            if inflow:
                node = self._nodes[self._network.pipes.start[pipe]]
                self._text.put("INFLOWS", node, "FLOW", '""', "FLOW", 1, 1, inflow)
            self._write_reaches(pipe, self._write_start(pipe), self._write_end(pipe))
        return self._text

    def _write_start(self, pipe: int) -> str:
        """Write what stands at a pipe's start, and return the node that the pipe leaves."""
        manhole = int(self._network.pipes.start[pipe])
        name, floor = self._nodes[manhole], self._floors[manhole]
        self._place(name, self._points[manhole])
        if station := self._stations.get(manhole):
            name, floor = self._node_names.new(f"{name}.out"), self._laid.invert[0, pipe]
            self._place(name, self._points[manhole])
            self._write_station(station, name)
        ground, level = self._network.manholes.ground[manhole], self._levels[0, pipe]
        self._write_junction(name, pipe, floor, ground, level)
        return name

    def _write_end(self, pipe: int) -> str:
        """Return the node at a pipe's end, and write it if it is an outfall."""
        manhole = int(self._network.pipes.end[pipe])
        name = self._nodes[manhole]
        if not self._network.ends_at_outfall[pipe]:
            return name
        # An outfall of SWMM takes one pipe, so each further pipe gets an outfall of its own.
        if manhole in self._outfalls:
            name = self._node_names.new(name)
        self._outfalls.add(manhole)
        level = self._network.manholes.outfall_level[manhole]
        if level > self._laid.invert[1, pipe]:
            boundary: tuple[str | float, ...] = "FIXED", level
        else:
            is_uniform = self._laid.slope[pipe] > 0 and not self._network.pipes.is_rising[pipe]
            boundary = "NORMAL" if is_uniform else "FREE", ""
        self._text.put("OUTFALLS", name, self._laid.invert[1, pipe], *boundary, "NO")
        self._place(name, self._points[manhole])
        return name

    def _write_junction(
        self, name: str, leaving: int, floor: float, ground: float, level: float
    ) -> None:
        """Water that reaches the ground escapes, except from a rising main."""
        depth = max(ground - floor, self._laid.sized.bore[leaving])
        sealed = _SEALED if self._network.pipes.is_rising[leaving] else 0.0
        first_depth = min(max(level - floor, 0.0), depth + sealed)
        self._text.put("JUNCTIONS", name, floor, depth, first_depth, sealed, 0)

    def _write_station(self, station: LiftStation, outlet: str) -> None:
        """A wet well of the working volume, and a pump of the design flow that is running."""
        text, well = self._text, self._nodes[station.manhole]
        floor = station.stop_level - _SUMP
        start_depth = station.start_level - floor
        top = max(self._network.manholes.ground[station.manhole], station.start_level)
        area = station.working_volume / (start_depth - _SUMP) or _IDLE_WELL_AREA
        text.put("STORAGE", well, floor, top - floor, start_depth, "FUNCTIONAL", 0, 0, area, 0, 0)
        pump, flow = self._link_names.new(f"{well}.pump"), from_si(station.flow, "L/s")
        text.put("PUMPS", pump, well, outlet, pump, "ON", start_depth, _SUMP)
        text.put("CURVES", pump, "PUMP4", _SUMP, flow)
        text.put("CURVES", pump, "", start_depth, flow)
        text.put("CURVES", pump, "", start_depth + _RESERVE_DEPTH, _RESERVE_FACTOR * flow)

    def _write_reaches(self, pipe: int, start: str, end: str) -> None:
        """A conduit for each reach, and the added manholes. The first reach has the pipe's ID."""
        laid, text, name = self._laid, self._text, self._links[pipe]
        reaches, first, last = laid.reaches, *self._first_reaches[pipe : pipe + 2]
        # Every reach but the first of each pipe starts at an added manhole, in the same order.
        nodes = [start, *self._added[first - pipe : last - pipe - 1], end]
        shares = reaches.distance[0, first:last] / self._network.pipes.length[pipe]
        ends = self._points[[self._network.pipes.start[pipe], self._network.pipes.end[pipe]]]
        lines = divided_line(np.array([ends[0], *self._bends[pipe], ends[1]]), shares[1:])
        depths = self._levels[:, pipe] - laid.invert[:, pipe]
        flow = from_si(laid.flows.flow[pipe], "L/s")
        for number, (reach, line) in enumerate(zip(range(first, last), lines, strict=True)):
            link, (invert, end_invert) = name, reaches.invert[:, reach]
            if number:
                link = self._link_names.new(f"{name}.{number}")
                level = invert + np.interp(shares[number], (0, 1), depths)
                self._write_junction(nodes[number], pipe, invert, reaches.ground[0, reach], level)
                self._place(nodes[number], line[0])
            length = reaches.distance[1, reach] - reaches.distance[0, reach]
            figures = length, self._roughness[pipe], invert, end_invert, flow, 0
            text.put("CONDUITS", link, *nodes[number : number + 2], *figures)
            text.put("XSECTIONS", link, "CIRCULAR", laid.sized.bore[pipe], 0, 0, 0, 1)
            for bend in line[1:-1]:
                self._place(link, bend, "VERTICES")

    def _place(self, name: str, point: Floats, section: str = "COORDINATES") -> None:
        if all(map(math.isfinite, point)):
            self._text.put(section, name, *point)
