"""From the files of a plan to its network, with its ground, its directions and its loads."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.plans import flaws, survey
from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.directions import direct_sewers
from xlhydro.exchange.plans.drawn import drawn_network
from xlhydro.exchange.plans.features import (
    MOST_LINES,
    Feature,
    Geometries,
    Layer,
    PlanFile,
    check_count,
    heights_of,
)
from xlhydro.exchange.plans.files import layers_with, naming
from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.frames import Frame
from xlhydro.exchange.plans.ground import add_ground
from xlhydro.exchange.plans.labels import PlanText
from xlhydro.exchange.plans.listed import has_listed_ends, listed_network
from xlhydro.exchange.plans.loads import add_loads, load_features
from xlhydro.exchange.plans.marks import NodeMark, as_listed, marks_of, marks_on_lines, texts_of
from xlhydro.exchange.plans.model import PLAN_TABLES, PlanNetwork
from xlhydro.exchange.plans.placing import Placing, place_beside, plan_frame
from xlhydro.exchange.plans.request import OpenChoice, PlanRequest
from xlhydro.hydraulics.arrays import Floats
from xlhydro.locale import identify
from xlhydro.options import DEFAULT_SNAP, LENGTH_UNIT
from xlhydro.sheets.messages import NOWHERE, Log

_SMALLEST_SNAP = 0.001  # m
_OFFERED_SNAPS = tuple(map(str, (DEFAULT_SNAP, 1, 2, 3)))  # m
# Typed lengths that differ from the drawn ones by more than this share suggest another unit.
_LENGTH_TOLERANCE = 0.1


class PlanReader:
    """One attempt at reading a plan and its further files."""

    def __init__(
        self,
        path: Path,
        request: PlanRequest,
        open_file: Callable[[Path, str | None], PlanFile],
        *,
        is_asking: bool,
    ) -> None:
        self._request, self._open_file, self._is_asking = request, open_file, is_asking
        self._kind = request.kind
        self._snap = DEFAULT_SNAP if request.snap is None else max(request.snap, _SMALLEST_SNAP)
        self._log = Log()
        self._plan = open_file(path, request.length_unit)
        self._log.messages += self._plan.log.messages
        self._layers = layers_with(self._plan, request.layer, "layer", "lines")
        self.notes = PlanLog(self._log, Frame())

    def read(self) -> PlanNetwork:
        request = self._request
        is_drawn = any(layer.lines for layer in self._layers)
        network = self._drawn_network() if is_drawn else self._listed_network()
        flaws.report_islands(network.graph, network.node_ids, self.notes)
        is_in_feet = Placing(self.notes.frame).unit == "ft"
        nodes = Attributes(PLAN_TABLES[self._kind][0], network.node_records, is_in_feet=is_in_feet)
        levels = self._survey(network, has_own=bool(nodes.named("ground")))
        if nodes.named("ground"):
            network.node_inputs["ground"] = self._own_ground(network, nodes)
        if levels is not None:
            add_ground(network, levels, self._snap, self.notes)
        if self._kind != "network":
            _add_types(network, nodes)
            direct_sewers(network, request.outfall, self.notes)
        if request.demands or request.demands_layer:
            self._add_loads(network, nodes)
        return network

    def _drawn_network(self) -> PlanNetwork:
        layers = [layer for layer in self._layers if layer.lines]
        lines = [line for layer in layers for line in layer.lines]
        check_count(len(lines), MOST_LINES)
        alike = [line for layer in layers if layer.crs == layers[0].crs for line in layer.lines]
        self._choose_frame(layers[0], alike)
        flaws.report_unusable(self._layers, self._log)
        shapes = np.concatenate([self._own_placing(layer).shapes(layer.lines) for layer in layers])
        marks, texts = self._marks_and_texts(shapes)
        network = drawn_network(
            self._kind, lines, shapes, marks=marks, texts=texts, snap=self._snap, notes=self.notes
        )
        if self._is_asking and self._request.snap is None and self._has_said("plan_near_miss"):
            raise OpenChoice("plan_near_miss", "snap", _OFFERED_SNAPS)
        if np.nan_to_num(heights_of(lines)).any():
            self._log.add("info", "plan_heights_unread", NOWHERE)
        self._compare_lengths(lines, shapely.length(shapes))
        return network

    def _listed_network(self) -> PlanNetwork:
        rows = [row for layer in self._layers for row in layer.rows]
        if not has_listed_ends(self._kind, rows):
            raise Fault("plan_no_lines", known=[layer.name for layer in self._layers])
        check_count(len(rows), MOST_LINES)
        if self._request.nodes is None:
            raise Fault("plan_needs_nodes")
        file = self._open(self._request.nodes)
        with naming(file.path):
            layers = layers_with(file, self._request.nodes_layer, "nodes_layer", "points", "rows")
            if points := [point for layer in layers for point in layer.points]:
                self._choose_frame(layers[0], points)
        nodes = [*points, *(row for layer in layers for row in layer.rows)]
        return listed_network(self._kind, rows, nodes, self.notes)

    def _choose_frame(self, layer: Layer, features: Sequence[Feature]) -> None:
        frame = plan_frame(layer, features, self._request, self._log)
        if self._is_asking and self._has_said("plan_unit_assumed"):
            raise OpenChoice("plan_unit_assumed", "length_unit", LENGTH_UNIT.choices)
        self.notes = PlanLog(self._log, frame)

    def _marks_and_texts(self, shapes: Geometries) -> tuple[list[NodeMark], list[PlanText]]:
        """What shows the nodes: the layers that the user named, or else any that lie on lines."""
        file, table = self._open(self._request.nodes), PLAN_TABLES[self._kind][0]
        marks, texts = [], []
        with naming(file.path):
            named = self._node_layers(file)
            layers = named or [file.layer(name) for name in file.names_with("points", "texts")]
            placings = self._placings(file, layers, shapely.get_coordinates(shapes))
            for layer, placing in zip(layers, placings, strict=True):
                found = marks_of(layer, placing, table, is_drawing=file.is_drawing)
                if named or (layer in self._layers and not file.is_drawing):
                    marks += as_listed(found)
                else:
                    marks += marks_on_lines(found, shapes, self._snap)
                texts += texts_of(layer, placing)
        if named and not texts:
            for layer in map(self._plan.layer, self._plan.names_with("texts")):
                texts += texts_of(layer, self._own_placing(layer))
        return marks, texts

    def _node_layers(self, file: PlanFile) -> list[Layer]:
        """The layers that the user gave as the nodes, if any."""
        names = self._request.nodes_layer
        if not names and (file is self._plan or file.is_drawing):
            return []
        layers = layers_with(file, names, "nodes_layer", "points")
        if not any(layer.points or layer.texts for layer in layers):
            raise Fault("plan_no_points")
        flaws.report_unusable(layers, self._log)
        return layers

    def _placings(self, file: PlanFile, layers: Sequence[Layer], plan: Floats) -> list[Placing]:
        """A drawing's layers share one frame, and only all of them together show which."""
        if not (file.is_drawing and layers):
            return [self._placing(file, layer, layer.points, plan) for layer in layers]
        features = [each for layer in layers for each in (*layer.points, *layer.texts)]
        return [self._placing(file, layers[0], features, plan)] * len(layers)

    def _own_ground(self, network: PlanNetwork, nodes: Attributes) -> Floats:
        """The levels that the nodes state, without those that stand for "not measured"."""
        ground = nodes.numbers("ground", self._log)
        stray = np.flatnonzero(np.isfinite(ground) & ~survey.can_be_ground(ground))
        if len(stray):
            names = [network.node_ids[node] for node in stray.tolist()]
            name = nodes.named("ground")[0]
            self._log.add("warning", "plan_stray_ground", NOWHERE, name=name, nodes=names)
            ground[stray] = np.nan
        return ground

    def _survey(self, network: PlanNetwork, *, has_own: bool) -> Floats | None:
        """The X, Y and level of the survey's points. `has_own` says that the nodes have levels."""
        request, file = self._request, self._open(self._request.ground)
        with naming(file.path):
            if request.ground or any(request.ground_layer):
                found = survey.find_survey(file, request.ground_layer)
            else:
                found = [] if has_own or request.ground_layer else self._own_survey()
            placed = []
            for each in found:
                placing = self._placing(file, each.layer, each.features, network.graph.points)
                placed.append(each.in_metres(placing, file.path.name, self._log))
        return np.vstack(placed) if placed else None

    def _own_survey(self) -> list[survey.SpotLevels]:
        """The spot levels of a drawing, where the user has not said which they are."""
        found = survey.candidates(self._plan, self._layers) if self._plan.is_drawing else []
        if plain := survey.plain_survey(found):
            if not survey.is_named_survey(plain):
                self._log.add("warning", "plan_survey_assumed", NOWHERE, layer=plain.layer.name)
            return [plain]
        if names := sorted(each.layer.name for each in found):
            if self._is_asking:
                raise OpenChoice("plan_which_layer", "ground_layer", [*names, ""])
            self._log.add("warning", "plan_maybe_levels", NOWHERE, known=names)
        return []

    def _add_loads(self, network: PlanNetwork, nodes: Attributes) -> None:
        file = self._open(self._request.demands)
        with naming(file.path):
            kinds = ("points", "areas", "texts")
            for layer in layers_with(file, self._request.demands_layer, "demands_layer", *kinds):
                flaws.report_unusable([layer], self._log)
                features = load_features(file, layer, self._kind, self._log)
                placing = self._placing(file, layer, features, network.graph.points)
                add_loads(network, features, placing, self.notes)
        # What the nodes or the pipes have of their own stays, and the loads come on top.
        pipes = Attributes(PLAN_TABLES[self._kind][1], network.pipe_records, is_in_feet=False)
        for key in ("demand", "inflow", "persons"):
            if key in network.node_inputs:
                network.node_inputs[key] += np.nan_to_num(nodes.numbers(key, self._log))
        if "area" in network.pipe_inputs:
            network.pipe_inputs["area"] += (
                np.nan_to_num(pipes.numbers("area", self._log)) * network.shares
            )

    def _compare_lengths(self, lines: Sequence[Feature], drawn: Floats) -> None:
        """Warn if the lengths that the lines state are not those of their geometry."""
        is_in_feet = Placing(self.notes.frame).unit == "ft"
        stated = Attributes(
            PLAN_TABLES[self._kind][1], [line.attributes for line in lines], is_in_feet=is_in_feet
        )
        lengths = stated.numbers("length", Log()) * [line.share for line in lines]
        is_stated = (lengths > 0) & (drawn > 0)
        # A GIS works out its own lengths in degrees, or as they are stretched on its map.
        if is_stated.any() and not self.notes.frame.projection:
            ratio = float(np.median(lengths[is_stated] / drawn[is_stated]))
            if abs(ratio - 1) > _LENGTH_TOLERANCE:
                self._log.add(
                    "warning",
                    "plan_other_lengths",
                    NOWHERE,
                    name=stated.named("length")[0],
                    ratio=ratio,
                )

    def _has_said(self, code: str) -> bool:
        return any(message.code == code for message in self._log.messages)

    def _open(self, path: Path | None) -> PlanFile:
        """A further file. With no `path`, the plan's own."""
        if path is None or path.resolve() == self._plan.path.resolve():
            return self._plan
        file = self._open_file(path, None)
        self._log.messages += file.log.messages
        return file

    def _own_placing(self, layer: Layer) -> Placing:
        frame = self.notes.frame
        return Placing(frame, layer.crs if frame.crs and not self._request.crs else None)

    def _placing(
        self, file: PlanFile, layer: Layer, features: Sequence[Feature], plan: Floats
    ) -> Placing:
        if file is self._plan:
            return self._own_placing(layer)
        return place_beside(file, layer, features, self.notes.frame, plan, self._log)


def _add_types(network: PlanNetwork, nodes: Attributes) -> None:
    """Take the outfalls and the lift stations from the manholes' attribute Type."""
    types = network.node_inputs.setdefault("type", [None] * len(network.node_ids))
    for node, text in enumerate(nodes.texts("type")):
        types[node] = identify("sewer_manhole", ("pump", "outfall"), text or "") or types[node]
