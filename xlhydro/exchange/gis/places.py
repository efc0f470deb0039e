"""Where a workbook's nodes and links lie, in the coordinates that its plan came with."""

from collections.abc import Iterable

import numpy as np

from xlhydro.errors import Fault
from xlhydro.exchange.gis.layers import FeaturePoints
from xlhydro.exchange.plans.frames import Frame
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import Settings
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.network.vertices import Bends

# A tenth of a millimetre in degrees, and far less in any other unit.
_DECIMALS = 9


class Places:
    """The shapes of nodes and links. A fault of the coordinate system raises `Fault`."""

    def __init__(self, nodes: TableData, bends: Bends, settings: Settings) -> None:
        self.frame = Frame.from_settings(settings.values)
        points = np.column_stack([nodes.numbers("x"), nodes.numbers("y")])
        self._nodes = dict(zip(nodes.column("id"), self.points(points), strict=True))
        corners = np.reshape([point for line in bends.values() for point in line], (-1, 2))
        moved = iter(self._in_plan(corners))
        self._bends = {link: [next(moved) for _ in line] for link, line in bends.items()}

    def points(self, places: Floats) -> list[FeaturePoints]:
        """A point for each row of X and Y [m]."""
        is_known = np.isfinite(places[:, 0]) & np.isfinite(places[:, 1])
        moved = iter(self._in_plan(places[is_known]))
        return [[next(moved)] if each else None for each in is_known.tolist()]

    def of_nodes(self, names: Iterable[str]) -> list[FeaturePoints]:
        """The point of each of these nodes."""
        return [self._nodes[name] for name in names]

    def of_links(self, links: ResultTable) -> list[FeaturePoints]:
        """The line of each link, from its first node through its bends."""
        rows = zip(
            links["id"], self.of_nodes(links["from"]), self.of_nodes(links["to"]), strict=True
        )
        return [
            [*start, *self._bends.get(name, ()), *end] if start and end else None
            for name, start, end in rows
        ]

    def _in_plan(self, places: Floats) -> list[list[float]]:
        if not len(places):
            return []
        moved: list[list[float]] = self.frame.to_plan(places).round(_DECIMALS).tolist()
        return moved


def read_places(nodes: TableData, bends: Bends, settings: Settings, log: Log) -> Places | None:
    """The places, or None after an error. A node with no X or Y gets a warning."""
    lacks_x, lacks_y = (np.isnan(nodes.numbers(key)) for key in ("x", "y"))
    if lacking := np.flatnonzero(lacks_x | lacks_y).tolist():
        place = nodes.place("x" if lacks_x[lacking[0]] else "y", lacking[0])
        if len(lacking) == len(lacks_x):
            log.add("error", "gis_no_places", place)
            return None
        names = nodes.column("id")
        log.add("warning", "gis_some_places", place, nodes=[names[at] for at in lacking])
    try:
        return Places(nodes, bends, settings)
    except Fault as fault:
        projection = settings.values.get("projection")
        is_projection = projection and projection.startswith(fault.details.get("value", ""))
        log.refuse(fault, settings.place("projection" if is_projection else "coordinate_system"))
        return None
