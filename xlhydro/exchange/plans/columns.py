"""Attributes as further columns of a sheet, and what the sheet Columns is to say of each."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlhydro.exchange.plans.attributes import Attributes
from xlhydro.exchange.plans.features import AttributeValue, number_in
from xlhydro.locale import Locale, fold, identify, is_word
from xlhydro.sheets.edits import Value
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.read.headings import ColumnHeading, read_heading
from xlhydro.sheets.schema import Column
from xlhydro.sheets.styles import Style
from xlhydro.sheets.units import convert
from xlhydro.workbooks.network.content import protected

_LONGEST_HEADING = 60  # characters
_WIDEST = 30  # characters
# One or two letters, such as C or n, may mean anything. Solve judges them by their values.
_LONGEST_SYMBOL = 2
# Outer diameters [mm] of plastic pipes (ISO 161-1) that are no nominal size of a metal pipe.
_PLASTIC_SIZES = (63, 90, 110, 140, 160, 180, 225, 280, 315, 355, 560, 630, 710)


@dataclass(frozen=True)
class AttributeColumn(Column):
    """A column that a plan brought. Its heading is its `term`, and its values stay as they are."""

    def header(self, locale: Locale, case: str | None = None) -> str:
        return protected(self.term)

    def help(self, locale: Locale) -> str:
        return locale.text("help", "plan_attribute")

    def show(self, value: Any, locale: Locale) -> Value:
        return protected(value) if isinstance(value, str) else value

    def style(self, base: Style) -> Style:
        return replace(base, number_format=self.number_format)


@dataclass(frozen=True)
class ShownAttribute:
    """An attribute on its sheet.

    Attributes
    ----------
    name : its name in the plan.
    column : its column.
    verdict : "read", "copied" into an input, "unused", or "open" for the user to decide.
    meant : the input that its name or its values suggest, if any.
    unit : the unit in which it is read, if it has one.
    """

    name: str
    column: AttributeColumn
    verdict: str
    meant: Column | None = None
    unit: str | None = None


def show_attributes(
    attributes: Attributes, settled: Collection[str], locale: Locale, log: Log
) -> list[ShownAttribute]:
    """A column for each attribute.

    Parameters
    ----------
    attributes : those of the nodes or of the pipes.
    settled : the keys of the inputs that no attribute is read as, since the plan gives them.
    locale, log : the workbook's language, and where to say what was assumed.
    """
    table, shown = attributes.table, {}
    read: set[str] = set()
    own = {c.header(locale).casefold(): c.key for c in (*table.results, *table.inputs)}
    taken: set[str] = set()
    # Of two attributes for one input, the one with the input's own name is read.
    by_input = [
        name for h in attributes.headings.values() for name in attributes.named(h.column.key)
    ]
    for name in dict.fromkeys([*by_input, *attributes.headings, *attributes.names]):
        values = [value for value in attributes.values(name) if value is not None]
        verdict, meant = _judge(name, values, attributes, settled, read)
        unit = (
            attributes.unit(name, log)
            if verdict == "read" and name in attributes.headings
            else None
        )
        if meant and meant.key == "dn" and unit == "in":
            # The catalogues list metric sizes, and a size in inches is close to the bore.
            meant = next(column for column in table.inputs if column.key in ("bore", "diameter"))
            verdict = "unused" if meant.key in read else verdict
        if verdict == "read" and meant:
            read.add(meant.key)
            if meant.key in ("bore", "diameter"):
                _check_bores(name, values, unit or "mm", log)
        heading = " ".join(name.split())[:_LONGEST_HEADING] or "?"
        replaces = meant.key if meant and verdict == "read" else None
        while heading.casefold() in taken or own.get(heading.casefold(), replaces) != replaces:
            heading = locale.text("text", "plan_heading", name=heading)
        taken.add(heading.casefold())
        shown[name] = ShownAttribute(name, _column(heading, values), verdict, meant, unit)
    return [shown[name] for name in attributes.names]


def report_read(shown: Sequence[ShownAttribute], sheet: str, locale: Locale, log: Log) -> None:
    """Say which attributes of a sheet are read, and as what."""
    if found := [
        f"{each.name} → {locale.name('column', each.meant.term)}"
        for each in shown
        if each.verdict == "read" and each.meant
    ]:
        log.add("info", "plan_attributes_read", NOWHERE, sheet=sheet, known=found)


def _check_bores(name: str, values: Sequence[AttributeValue], unit: str, log: Log) -> None:
    """Solve does not doubt a column that the sheet Columns has answered, so this must."""
    numbers = filter(None, map(number_in, set(values)))
    sizes = {round(convert(number, unit, "mm"), 3) for number in numbers}
    if outer := sorted(sizes.intersection(_PLASTIC_SIZES)):
        log.add("warning", "plan_outer_sizes", NOWHERE, name=name, known=[f"{n:g}" for n in outer])


def _judge(
    name: str,
    values: Sequence[AttributeValue],
    attributes: Attributes,
    settled: Collection[str],
    read: Collection[str],
) -> tuple[str, Column | None]:
    table, heading = attributes.table, attributes.headings.get(name)
    if heading is None:
        if is_word(name, "row_number") or read_heading(name, table.results):
            return "unused", None
        material = next((column for column in table.inputs if column.key == "material"), None)
        if material and "material" not in read and 2 * _count_named(material, values) > len(values):
            return "read", material
        return "open", None
    meant = _as_solve_names_it(heading, attributes)
    if meant.key in settled:
        return "copied", meant
    is_symbol = meant.is_alias and len(fold(heading.name)) <= _LONGEST_SYMBOL
    if heading.odd_suffix or is_symbol or meant.term == "also_fixed_level":
        return "open", meant
    # A utility's Status says "in service", and its Type says "main".
    is_other = meant.names and meant.key != "material" and _count_named(meant, values) < len(values)
    is_other = is_other or (
        meant.kind == "number"
        and meant.unit != "mm"
        and not any(number_in(v) is not None for v in values)
    )
    return "unused" if is_other or meant.key in read else "read", meant


def _as_solve_names_it(heading: ColumnHeading, attributes: Attributes) -> Column:
    column = heading.column
    is_further_name = (
        column.term.startswith(("gis_", "also_")) and column.term != "also_fixed_level"
    )
    return attributes.table.column(column.key) if is_further_name else column


def _count_named(column: Column, values: Sequence[AttributeValue]) -> int:
    names = column.names
    return sum(bool(names and identify(names.group, names.keys, str(value))) for value in values)


def _column(heading: str, values: Sequence[AttributeValue]) -> AttributeColumn:
    texts = [value for value in values if isinstance(value, str)]
    width = min(max(map(len, [*texts, " " * 8])) + 2, _WIDEST)
    # A cell that is not formatted as text would turn 1-2 into a date once it is edited.
    number_format = "@" if len(texts) == len(values) else "General"
    return AttributeColumn(
        f"attribute {heading}", "text", term=heading, width=width, number_format=number_format
    )
