"""The command Export to a GIS file, for a network, a town or a sewer."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from xlhydro.errors import Fault
from xlhydro.exchange.gis.geojson import write_geojson
from xlhydro.exchange.gis.layers import ResultLayer
from xlhydro.exchange.gis.places import read_places
from xlhydro.exchange.gis.results import network_layers, sewer_layers
from xlhydro.exchange.solving import export_solved
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import NOWHERE
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.registry import KINDS, kind_of, load

if TYPE_CHECKING:
    from pyproj import CRS

_Format: TypeAlias = Callable[[Sequence[ResultLayer], "CRS | None"], bytes]


def export_geojson(book: Book) -> tuple[Outcome, bytes | None]:
    """The messages, and the content of the GeoJSON file. The content is None after an error."""
    return _export(book, write_geojson)


def export_geopackage(book: Book) -> tuple[Outcome, bytes | None]:
    """The messages, and the content of the GeoPackage. The content is None after an error."""
    # GeoJSON does without Shapely.
    from xlhydro.exchange.gis.geopackage import write_geopackage

    return _export(book, write_geopackage)


def _export(book: Book, write_format: _Format) -> tuple[Outcome, bytes | None]:
    kind = kind_of(book)
    solve = load(KINDS[kind].commands["solve"])
    return export_solved(book, solve, partial(_write, kind, write_format), "gis_exported")


def _write(
    kind: str, write_format: _Format, inputs: Any, solution: Any, context: Context
) -> bytes | None:
    """`inputs` and `solution` are those of the Solve of this `kind` of workbook."""
    if KINDS[kind].is_gravity:
        nodes, make_layers = inputs.manholes, partial(sewer_layers, solution.tables)
    elif kind == "town":
        inputs = solution.network
        nodes, make_layers = inputs.nodes, partial(network_layers, solution.cases)
    else:
        cases = {each.solved.case.id: each for each in solution.cases}
        nodes, make_layers = inputs.nodes, partial(network_layers, cases)
    log = context.log
    if (places := read_places(nodes, inputs.vertices(), inputs.settings, log)) is None:
        return None
    if places.frame.crs is None:
        place = inputs.settings.place("coordinate_system")
        if write_format is write_geojson:
            log.add("warning", "gis_geojson_no_system", place)
        else:
            log.add("info", "gis_no_system", place)
    try:
        return write_format(make_layers(places), places.frame.crs)
    except Fault as fault:
        log.refuse(fault, NOWHERE)
        return None
