"""The layers of a solved network, town or sewer."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from xlhydro.exchange.gis.layers import Attribute, ResultLayer, attributes_of
from xlhydro.exchange.gis.places import Places
from xlhydro.sheets.results import ResultTable

if TYPE_CHECKING:
    from xlhydro.workbooks.network.results import CaseResults

# These are written for every case. Any other attribute is written for a case that changes it.
_RESULTS = ("level", "free_head", "demand", "flow", "velocity", "head_loss", "check")


def network_layers(cases: Mapping[str, "CaseResults"], places: Places) -> list[ResultLayer]:
    """Nodes and links with the first case's results. A further case adds `case: key`."""
    nodes, links = (
        {name: case.tables[key] for name, case in cases.items()} for key in ("nodes", "links")
    )
    first = next(iter(cases))
    return [
        ResultLayer("nodes", "Point", places.of_nodes(nodes[first]["id"]), _of_cases(nodes)),
        ResultLayer("links", "LineString", places.of_links(links[first]), _of_cases(links)),
    ]


def _of_cases(tables: Mapping[str, ResultTable]) -> dict[str, Attribute]:
    (name, table), *further = tables.items()
    first = attributes_of(table)
    attributes = first | {"case": Attribute("text", [name] * len(table))}
    for name, table in further:
        for key, attribute in attributes_of(table).items():
            if key in _RESULTS or attribute != first[key]:
                attributes[f"{name}: {key}"] = attribute
    return attributes


def sewer_layers(tables: Mapping[str, ResultTable], places: Places) -> list[ResultLayer]:
    """Manholes and sewers, and the added manholes and the stations if there are any."""
    added = tables["added_manholes"].values
    points = {
        "manholes": places.of_nodes(tables["manholes"]["id"]),
        "added_manholes": places.points(np.column_stack([added["x"], added["y"]])),
        "stations": places.of_nodes(tables["stations"]["id"]),
    }
    sewers = tables["sewers"]
    layers = [ResultLayer("sewers", "LineString", places.of_links(sewers), attributes_of(sewers))]
    for key, shapes in points.items():
        if shapes:
            layers.append(ResultLayer(key, "Point", shapes, attributes_of(tables[key])))
    return layers
