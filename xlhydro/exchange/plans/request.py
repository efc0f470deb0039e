"""What the user asks for when a plan is converted. It loads no numerical library."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from xlhydro.errors import Fault

# The reader of each kind of file.
READERS = {
    ".dxf": "xlhydro.exchange.plans.formats.dxf:read_dxf",
    ".shp": "xlhydro.exchange.plans.formats.shapefiles:read_shapefile",
    ".gpkg": "xlhydro.exchange.plans.formats.geopackage:read_geopackage",
    **dict.fromkeys((".geojson", ".json"), "xlhydro.exchange.plans.formats.geojson:read_geojson"),
    **dict.fromkeys((".csv", ".txt", ".xyz"), "xlhydro.exchange.plans.formats.tables:read_csv"),
}
IMPORT_SUFFIXES = (".inp", *READERS)
# Plans that must first be saved in another format. Their refusal says so.
_UNREAD_SUFFIXES = (".dwg", ".dgn", ".kml", ".kmz", ".zip", ".dbf", ".shx", ".tab", ".mif")


@dataclass(frozen=True)
class PlanRequest:
    """The values of `PLAN_OPTIONS`, which describe them."""

    kind: str = "network"
    layer: Sequence[str] = ()
    nodes: Path | None = None
    nodes_layer: Sequence[str] = ()
    ground: Path | None = None
    ground_layer: Sequence[str] = ()
    demands: Path | None = None
    demands_layer: Sequence[str] = ()
    snap: float | None = None
    length_unit: str | None = None
    crs: str | None = None
    outfall: Sequence[str] = ()


class OpenChoice(Fault):
    """A refusal that one more option settles. The Import button asks for it instead."""

    def __init__(
        self, code: str, option: str, choices: Sequence[str], /, **details: object
    ) -> None:
        super().__init__(code, known=list(choices), flag=option.replace("_", "-"), **details)
        self.option, self.choices = option, list(choices)


# Gives the value of the option that settles an `OpenChoice`.
ChoiceMaker: TypeAlias = Callable[[OpenChoice], Any]


def is_plan(path: Path) -> bool:
    """Whether a file has the suffix of a plan."""
    return path.suffix.lower() in (*READERS, *_UNREAD_SUFFIXES)
