"""Pipe sizes as drawings and orders write them: Ø200, DN 200, 160×9.5, PE100 SDR17 160."""

import re
from dataclasses import replace

from xlhydro.cells import Cell, as_number
from xlhydro.errors import Fault
from xlhydro.locale import identify, is_word
from xlhydro.locale.pipe_names import MATERIAL, PIPE_CLASS
from xlhydro.norms.catalogues import STANDARD_CATALOGUE
from xlhydro.norms.materials import MATERIALS
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.headings import ColumnHeading, read_unit
from xlhydro.sheets.read.table_data import Mark, TableData
from xlhydro.sheets.schema import Column, Table
from xlhydro.sheets.units import convert

COLUMNS = (
    Column("outer", unit="mm", term="pipe_outer", least=5, most=20000),
    Column("wall", unit="mm", term="pipe_wall", above=0, most=1000),
)

_NUMBER = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(rf"(?i)(?:SDR|SN)[\s-]*{_NUMBER}")
_SIZE = re.compile(
    r"(?i)(?:^|(?<=[\s,;]))(?:(?P<nominal>DN|[DД][уy]|OD)|[Ø⌀∅ФDД])?[\s=]*"
    rf"(?P<size>{_NUMBER})(?:\s*[xх×*]\s*(?P<wall>{_NUMBER}))?"
    r"""(?:\s*(?P<unit>mm|мм|in|["″”]))?(?=$|[\s;])"""
)
# In 600×400 the second number is a height, and no wall.
_THICKEST_WALL = 0.25  # of the outer diameter


def split_designation(table: Table, heading: ColumnHeading, text: str) -> dict[str, Cell] | None:
    """The material, the class and the size [mm] in one text, or None if it has anything else."""
    key, keys = heading.column.key, {column.key for column in table.inputs}
    bore_key = _bore_key(table)
    if key not in ("material", "dn", bore_key):
        return None
    found: dict[str, Cell] = {}
    if pipe_class := _CLASS.search(text):
        found["class"] = pipe_class[0]
        text = text.replace(pipe_class[0], " ")
    sizes = list(_SIZE.finditer(text))
    # The 100 of "PE 100" is a part of the material's name.
    if sizes and not identify(MATERIAL.group, MATERIAL.keys, text):
        written = sizes[-1]
        text = text[: written.start()] + text[written.end() :]
        unit = _unit_of(written, heading)
        size = convert(as_number(written["size"]), unit, "mm")
        if written["wall"]:
            wall = convert(as_number(written["wall"]), unit, "mm")
            if wall > _THICKEST_WALL * size:
                return None
            found[bore_key] = round(size - 2 * wall, 9)
        elif key == bore_key and not (written["nominal"] or pipe_class):
            found[bore_key] = size
        else:
            found["dn"] = size
    if name := text.strip(" ,;-"):
        if not identify(MATERIAL.group, MATERIAL.keys, name):
            return None
        found["material"] = name
    has_size = "dn" in found or bore_key in found
    is_whole = "material" in found if key == "material" else has_size
    return found if is_whole and keys >= found.keys() else None


def _unit_of(size: re.Match[str], heading: ColumnHeading) -> str:
    """The unit in the cell wins over the heading's. A DN is in millimetres under any heading."""
    if size["unit"]:
        return read_unit(size["unit"]) or "in"
    is_dn = size["nominal"] and size["nominal"].upper() != "OD"
    return "mm" if is_dn else heading.unit or "mm"


def bore_from_outside(pipes: TableData, log: Log) -> None:
    """Take the bore from the outer diameter and the wall. For plastics that diameter is the DN."""
    if not (pipes.has("outer") or pipes.has("wall")):
        return
    key = _bore_key(pipes.table)
    columns = map(pipes.typed, (key, "dn", "outer", "wall", "material"))
    for at, (bore, dn, outer, wall, material) in enumerate(zip(*columns, strict=True)):
        is_plastic = material in MATERIALS and MATERIALS[material].is_plastic
        if outer is None and is_plastic and bore is None and wall is not None:
            outer, dn = dn, None
        place = pipes.place("outer" if pipes.has("outer") else "wall", at)
        if outer is None and wall is not None:
            log.add("warning", "wall_unused", pipes.header_place(pipes.positions["wall", None]))
        if outer is None or bore is not None:
            continue
        if Mark.FAULTY in (outer, wall, material):
            pipes.put(key, at, Mark.FAULTY, place)
        elif wall is not None and wall <= _THICKEST_WALL * outer:
            pipes.put(key, at, round(outer - 2 * wall, 9), place)
        elif wall is None and dn is None and is_plastic:
            pipes.put("dn", at, outer, place)
        elif wall is not None or dn is None:
            log.add("error", "outer_needs_wall", place)
            pipes.put(key, at, Mark.FAULTY, place)


def diameter_with_class(pipes: TableData, log: Log) -> None:
    """A plain Diameter of 160 beside SDR 11 is the size of the pipe as sold, and not its bore."""
    key = _bore_key(pipes.table)
    heading = pipes.headings.get((key, None))
    if heading is None or heading.answer or not is_word(heading.name, "diameter"):
        return
    if ("dn", None) in pipes.positions or not pipes.has("class"):
        return
    rows = zip(*map(pipes.typed, (key, "material", "class")), strict=True)
    sold = [(at, row[0]) for at, row in enumerate(rows) if _is_sold_size(*row)]
    for at, size in sold:
        place = pipes.place(key, at)
        pipes.put("dn", at, size, place)
        pipes.put(key, at, None, place)
    if not sold:
        return
    log.add("info", "diameter_is_dn", pipes.header_place(pipes.positions[key, None]))
    if all(value is None for value in pipes.typed(key)):
        pipes.positions["dn", None] = pipes.positions.pop((key, None))
        del pipes.headings[key, None]
        pipes.headings["dn", None] = replace(heading, column=pipes.table.column("dn"), name="DN")


def _is_sold_size(size: object, material: object, typed_class: object) -> bool:
    if not (isinstance(size, float) and isinstance(material, str) and isinstance(typed_class, str)):
        return False
    pipe_class = identify(PIPE_CLASS.group, PIPE_CLASS.keys, typed_class)
    if pipe_class is None or not MATERIALS[material].is_plastic:
        return False
    try:
        STANDARD_CATALOGUE.size(material, size, pipe_class)
    except Fault:
        return False
    return True


def _bore_key(table: Table) -> str:
    """The key of the inner diameter, which sewers call their diameter."""
    return "bore" if any(column.key == "bore" for column in table.inputs) else "diameter"
