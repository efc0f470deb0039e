"""Demands, persons and catchments, from points and buildings to the nearest pipe."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.features import Feature, Geometries, Layer, PlanFile, number_in
from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.model import PlanNetwork
from xlhydro.exchange.plans.placing import Placing
from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.locale import identify
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.schema import Table
from xlhydro.sheets.units import from_si
from xlhydro.workbooks.network.schema import NODES
from xlhydro.workbooks.sewers.schema import MANHOLES, SEWERS

_DEMAND, _PERSONS = NODES.column("demand"), MANHOLES.column("persons")
_INFLOW = MANHOLES.column("inflow")
# The amounts that each kind of workbook takes. A layer of water demands serves for sewage too.
_LOADS = {
    "network": Table("loads", (_DEMAND, _PERSONS)),
    "sewer": Table("loads", (_PERSONS, _INFLOW, _DEMAND)),
    "storm": Table("loads", (SEWERS.column("area"),)),
}
_OF_SURFACE = ("runoff_coefficient", "cover_coefficient")
# A point that is farther than this from every pipe [m] is listed.
_FARTHEST = 150.0


def load_features(file: PlanFile, layer: Layer, kind: str, log: Log) -> list[Feature]:
    """A layer's points and buildings. In a drawing, a number that is written alone is one too."""
    if not file.is_drawing or any(each.attributes for each in layer.points):
        features = [*layer.points, *layer.areas]
    elif kind == "storm":
        features = _outlines(layer, log)
    else:
        features = _written_numbers(layer, _LOADS[kind].inputs[0].key, log)
    if not features:
        raise Fault("plan_no_points")
    return features


def _outlines(layer: Layer, log: Log) -> list[Feature]:
    """The catchments of a drawing. A line that does not close has no area."""
    if not layer.areas:
        raise Fault("plan_no_outlines", layer=layer.name)
    unclosed = [line.name for line in layer.lines if not line.shape.is_closed]
    if others := [*unclosed, *(symbol.name for symbol in layer.points if symbol.size)]:
        log.add("warning", "plan_not_outlines", NOWHERE, count=len(others), known=others)
    return layer.areas


def _written_numbers(layer: Layer, key: str, log: Log) -> list[Feature]:
    features, others = [], []
    for text in layer.texts:
        if (number := number_in(text.text)) is not None:
            features.append(replace(text, attributes={key: number}))
        elif any(sign.isdigit() for sign in text.text):
            others.append(text.text)
    if features and others:
        log.add("warning", "plan_not_numbers", NOWHERE, layer=layer.name, known=others)
    return features


def add_loads(
    network: PlanNetwork, features: Sequence[Feature], placing: Placing, notes: PlanLog
) -> None:
    """Add each feature's amount to the network.

    A demand, an inflow or persons go to the two ends of the nearest pipe, and the nearer end takes
    more. A catchment goes to the nearest sewer itself.
    """
    table, log = _LOADS[network.kind], notes.log
    records = [feature.attributes for feature in features]
    attributes = Attributes(table, records, is_in_feet=placing.unit == "ft")
    shapes, shares = placing.shapes(features), np.array([each.share for each in features])
    keys = [column.key for column in table.inputs if attributes.named(column.key)]
    if network.kind == "storm" and shapely.area(shapes).any():
        # A GIS keeps an area in any unit, so the outline is the safer source.
        column, amounts = table.inputs[0], from_si(shapely.area(shapes), "ha")
    elif keys:
        column, amounts = table.column(keys[0]), attributes.numbers(keys[0], log) * shares
    else:
        raise Fault(
            "plan_no_amounts",
            wanted=[c.term for c in table.inputs],
            known=attributes.names or ["—"],
        )
    for feature in itertools.compress(features, np.isnan(amounts)):
        log.add("warning", "plan_no_amount", NOWHERE, feature=feature.name, column=column.term)
    amounts = np.nan_to_num(amounts)

    centres = shapely.centroid(shapes)
    pipe, gaps = _nearest_pipes(network, centres)
    far = np.flatnonzero((gaps > _FARTHEST) & (amounts != 0))
    for each, at in zip(
        far.tolist(), notes.places(shapely.get_coordinates(centres[far])), strict=True
    ):
        details = {"feature": features[each].name, "gap": gaps[each]}
        log.add("warning", "plan_far_load", NOWHERE, at=at, **details)
    if network.kind == "storm":
        of_sewers = Attributes(SEWERS, records, is_in_feet=False)
        for name in (name for key in _OF_SURFACE for name in of_sewers.named(key)):
            log.add("warning", "plan_surface_unread", NOWHERE, name=name)
        _add(network.pipe_inputs, column.key, _totals(pipe, amounts, len(network.pipe_ids)))
    else:
        key = _INFLOW.key if network.kind == "sewer" and column == _DEMAND else column.key
        _add(network.node_inputs, key, _at_ends(network, pipe, centres, amounts))
    total = {"count": len(features), "total": amounts.sum(), "unit": column.unit}
    log.add("info", "plan_loads", NOWHERE, column=column.term, **total)
    if network.kind == "network" and column == _PERSONS:
        log.add("warning", "plan_persons_unused", NOWHERE)


def _nearest_pipes(network: PlanNetwork, centres: Geometries) -> tuple[Indices, Floats]:
    shapes = network.graph.shapes.copy()
    # Nothing is connected to a rising main.
    types = Attributes(SEWERS, network.pipe_records, is_in_feet=False).texts("type")
    shapes[[bool(identify("sewer_pipe", ("rising",), each or "")) for each in types]] = None
    if shapely.is_missing(shapes).all():
        raise Fault("plan_no_places")
    (_, pipe), gaps = shapely.STRtree(shapes).query_nearest(
        centres, return_distance=True, all_matches=False
    )
    return pipe, gaps


def _at_ends(network: PlanNetwork, pipe: Indices, centres: Geometries, amounts: Floats) -> Floats:
    graph = network.graph
    start, end = graph.ends[pipe].T
    to_end = np.nan_to_num(shapely.line_locate_point(graph.shapes[pipe], centres, normalized=True))
    if network.kind == "sewer":
        # What enters at the outfall would load no sewer.
        to_end[~np.isin(end, graph.ends[:, 0])] = 0
    count = len(graph.points)
    return _totals(start, amounts * (1 - to_end), count) + _totals(end, amounts * to_end, count)


def _totals(where: Indices, amounts: Floats, count: int) -> Floats:
    return np.bincount(where, amounts, count).astype(float)


def _add(inputs: dict[str, Floats], key: str, amounts: Floats) -> None:
    inputs[key] = inputs.get(key, 0.0) + amounts
