"""CSV tables of points or lines, and the lists of points that survey instruments write."""

import csv
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import shapely

from xlhydro.errors import Fault
from xlhydro.exchange.code_pages import decode
from xlhydro.exchange.plans.features import (
    Geometry,
    Layer,
    PlanFile,
    as_value,
    check_count,
    number_in,
    read_bytes,
)
from xlhydro.exchange.plans.frames import DEGREES, read_crs
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.read.headings import read_heading
from xlhydro.sheets.schema import Column

_LINE_ENDS = ("gis_x1", "gis_y1", "gis_x2", "gis_y2")
_GEOMETRY_COLUMNS = (
    *(Column(key, unit="m") for key in ("x", "y", *_LINE_ENDS)),
    Column("gis_longitude"),
    Column("gis_latitude"),
    Column("gis_wkt", "text"),
)
_OTHER_AXES = tuple(Column(key, unit="m", term=f"gis_{key}") for key in ("x", "y"))
_SRID = re.compile(r"(?i)^SRID=\d+;")
# A cell may hold a whole line as WKT.
_LONGEST_CELL = 2**24


def read_csv(path: Path, _unit: str | None) -> PlanFile:
    """The table as one layer. Its rows have WKT, X and Y, X1 to Y2, or no geometry."""
    log, layer = Log(), Layer(path.stem)
    rows = _rows(decode(read_bytes(path), log))
    if not rows:
        raise Fault("plan_empty")
    first = rows[0][1]
    if sum(number_in(cell) is not None for cell in first) >= 3:
        headings = _headings_of_survey(first)
        log.add("info", "plan_no_headings", NOWHERE, path=path.name, known=headings)
    else:
        headings = [
            f"{name} [{at + 1}]" if name in first[:at] or not name else name
            for at, name in enumerate(rows.pop(0)[1])
        ]
    positions, as_shape = _geometry(layer, headings)
    for number, cells in rows:
        if any(cells[len(headings) :]):
            raise Fault("plan_long_row", row=number)
        cells += [""] * (len(headings) - len(cells))
        others = (at for at in range(len(headings)) if at not in positions)
        attributes = {headings[at]: as_value(cells[at]) for at in others}
        layer.add_feature(number, as_shape([cells[at] for at in positions]), attributes)
    return PlanFile.of(path, [layer], log)


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """The rows that are not blank, each with the number of its line."""
    check_count(text.count("\n") - 1)
    lines = text.splitlines(keepends=True)
    # Excel may name the separator in a line of its own.
    top = next(
        (
            at
            for at, line in enumerate(lines)
            if line.strip() and not line.startswith(("sep=", "# "))
        ),
        0,
    )
    first = re.sub(r'"[^"]*"', "", "".join(lines[top : top + 1]))
    is_spaced = sum(number_in(word) is not None for word in first.split()) >= 3
    marks = "\t;" if is_spaced else "\t;,"
    separator = next((mark for mark in marks if mark in first), " ")
    if separator == " ":
        lines = [line.strip() + "\n" for line in lines]
    csv.field_size_limit(_LONGEST_CELL)
    reader = csv.reader(lines[top:], delimiter=separator, skipinitialspace=True)
    try:
        rows = [(top + reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise Fault("plan_damaged", form="CSV", reason=str(error)) from error
    return [row for row in rows if any(row[1])]


def _headings_of_survey(first: Sequence[str]) -> list[str]:
    """Three numbers are X, Y and Z. A point's name may stand before them, and a remark after."""
    is_named = len(first) > 3 and number_in(first[3]) is not None
    return [*(["Name"] if is_named else []), "X", "Y", "Z", "Remark"]


def _geometry(
    layer: Layer, headings: Sequence[str]
) -> tuple[list[int], Callable[[list[str]], Geometry]]:
    """The columns that hold the geometry, and what makes it. The layer gets their unit."""
    found: dict[str, tuple[int, str | None]] = {}
    # Beside a column Y, a column N holds the points' numbers, and not the north.
    for columns in (_GEOMETRY_COLUMNS, _OTHER_AXES):
        for at, text in enumerate(headings):
            if (heading := read_heading(text, columns)) and not heading.odd_suffix:
                found.setdefault(heading.column.key, (at, heading.unit))
    if "gis_wkt" in found:
        return [found["gis_wkt"][0]], _from_wkt
    for keys in (_LINE_ENDS, ("x", "y"), ("gis_longitude", "gis_latitude")):
        if found.keys() >= set(keys):
            layer.unit = found[keys[0]][1]
            layer.crs = read_crs(DEGREES) if "gis_longitude" in keys else None
            return [found[key][0] for key in keys], _from_numbers
    return [], _from_numbers


def _from_wkt(cells: list[str]) -> Geometry:
    try:
        shape = shapely.from_wkt(_SRID.sub("", cells[0]), on_invalid="ignore")
    except NotImplementedError:
        return None
    return None if re.search("(?i)curve|circular", cells[0]) else shape


def _from_numbers(cells: list[str]) -> Geometry:
    numbers = list(map(number_in, cells))
    if not numbers or None in numbers:
        return None
    return (
        shapely.Point(numbers)
        if len(numbers) == 2
        else shapely.LineString([numbers[:2], numbers[2:]])
    )
