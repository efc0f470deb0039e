"""The sections that the Report sheets of all kinds share: formulas, sizes and the basis."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from xlhydro.hydraulics.head_loss import Law
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.locale.pipe_names import designation
from xlhydro.norms.catalogues import PipeSize
from xlhydro.norms.materials import MATERIALS
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import Block, Heading
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.catalogue_sheet import OUTER_DIAMETER, RATING, WALL
from xlhydro.workbooks.columns import BORE
from xlhydro.workbooks.pipes import Wall

RATING_SHOWN = replace(RATING, number_format="0.0")
GREATEST_PRESSURE = Column("greatest_pressure", unit="m", term="pipe_pressure", number_format="0.0")
# Laws for full pipes that their sources do not state for part-full ones.
_DERIVED = ("dbn", "shevelev", "dbn_power")


def long_text(term: str) -> Column:
    """The wide first column of a report's table."""
    return Column(term, "text", width=66)


def formula_section(
    counts: Mapping[tuple[str, str], int | None], context: Context, heading: str = "methods"
) -> Iterator[Block]:
    """The head-loss formulas. `counts` gives the pipes of each description and method, if known."""
    columns = [long_text("formula"), Column("method", "id"), Column("pipe_count")]
    table = ResultTable.from_rows(columns, [(*key, count) for key, count in counts.items()])
    yield Heading(context.text(heading))
    yield table if any(counts.values()) else table.showing(columns[:2])


def describe_gravity_law(wall: Wall, law: Law, locale: Locale) -> str:
    """Describe a full pipe's law that is used for a part-full pipe, on four hydraulic radii."""
    radius = locale.text("law", "derived_on_4r" if wall.method in _DERIVED else "on_4r")
    return f"{describe_law(wall.method, wall.given, law, locale)} {radius}"


def size_section(sizes: Iterable[tuple[str, PipeSize]], context: Context) -> Iterator[Block]:
    """The pipes that were taken from a catalogue, if there are any, and where they come from."""
    locale = context.locale
    rows, sources = [], []
    for material, size in sorted(set(sizes), key=_listing_order):
        name = designation(material, size, locale)
        if size.is_class_assumed:
            name = context.text("class_assumed", pipe=name)
        # A pipe for gravity flow has the rating 0, which is no figure to print.
        rows.append((name, size.outer_diameter, size.wall, size.bore, size.rating or None))
        if size.is_own:
            sources.append(locale.text("catalogue", "own"))
        else:
            sources.append(catalogue_source(material, locale))
    if rows:
        columns = (OUTER_DIAMETER, WALL, BORE)
        dimensions = [replace(column, number_format="0.0#") for column in columns]
        yield Heading(context.text("sizes"))
        table = ResultTable.from_rows([long_text("pipe_name"), *dimensions, RATING_SHOWN], rows)
        yield table if any(table.values["rating"]) else table.showing(table.columns[:-1])
        yield ResultTable.of([(long_text("catalogue"), list(dict.fromkeys(sources)))])


def _listing_order(pipe: tuple[str, PipeSize]) -> tuple[object, ...]:
    material, size = pipe
    return material, size.dn, size.pipe_class, size.bore, size.is_class_assumed


def catalogue_source(material: str, locale: Locale) -> str:
    """The standard from which a material's sizes come."""
    family = MATERIALS[material].catalogue
    source = locale.text("catalogue", family or "nominal", material=material)
    return f"{source}. {locale.text('catalogue', 'grade')}" if family == "plastic" else source


def basis_section(
    lines: Sequence[str], read: Iterable[TableData], context: Context
) -> Iterator[Block]:
    """What the results rest on, and which column of the tables was `read` as what."""
    parts = (part for data in read for part in data.parts)
    lines = [*lines, *(_columns_read(part, context.locale) for part in parts)]
    yield Heading(context.text("basis"))
    yield ResultTable.of([(long_text("assumption"), lines)])


def _columns_read(data: TableData, locale: Locale) -> str:
    read = []
    for (key, case), position in data.positions.items():
        heading = data.headings[key, case]
        # A further name of an input is shown as the input's own; Hazen-Williams C says more.
        is_synonym = heading.column.term.startswith("also_") or key == "id"
        column = data.table.column(key) if is_synonym else heading.column
        text = f"{data.header_place(position).cell} → {column.header(locale, case)}"
        if heading.unit not in (None, column.unit):
            text += " " + locale.text("text", "basis_converted", unit=heading.unit)
        elif heading.unit is None and column.unit and column.shows_unit:
            text += " " + locale.text("text", "basis_assumed")
        read.append(text)
    return locale.text("text", "basis_columns", sheet=data.sheet.name, read="; ".join(read))
