"""The chapter of input data: every table that the calculation read, as it was understood."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from xlhydro.cells import as_text, is_blank
from xlhydro.locale import Locale
from xlhydro.sheets.read.settings import SETTINGS
from xlhydro.sheets.read.table import Mark, TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.us_units import shown_column
from xlhydro.sheets.write.blocks import Block, Facts, Heading, Note

_LONG_TEXT = 30
# These settings say what the program writes, and change no result.
_OUTPUT_SETTINGS = (
    "live_formulas",
    "specification",
    "export_case",
    "corrections",
    "corrected_case",
)


def input_blocks(
    tables: Sequence[TableData], settings: Mapping[str, Sequence[Block]], locale: Locale
) -> Iterator[Block]:
    """A section for each of the `settings`, and for each other table that holds anything."""
    sections = {key: list(_design_values(blocks)) for key, blocks in settings.items()}
    for data in tables:
        if data.table.key not in sections and (table := input_table(data, locale)):
            sections[data.table.key] = _with_common_text_below(table, locale)
    for key, blocks in sections.items():
        if blocks:
            yield Heading(locale.name("sheet", key))
            yield from blocks


def input_table(data: TableData, locale: Locale) -> ResultTable:
    """The columns that hold a value, each followed by its overrides in the cases."""
    if data.table.inputs[: len(SETTINGS.inputs)] == SETTINGS.inputs:
        return _named_values(data)
    pairs = []
    # A further name of an input has the key of the input itself.
    for column in map(data.table.column, dict.fromkeys(each.key for each in data.table.inputs)):
        cases = [case for key, case in data.values if key == column.key]
        for case in sorted(cases, key=lambda case: case is not None):
            values = [_in_si(column, value) for value in data.values[column.key, case]]
            if any(value is not None for value in values):
                shown = with_all_digits(column, locale)
                pairs.append((shown if case is None else shown.owned_by(case), values))
    return ResultTable.of(pairs)


def _design_values(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        if not isinstance(block, Facts):
            yield block
        elif values := [each for each in block.values if each[0].key not in _OUTPUT_SETTINGS]:
            yield replace(block, values=values)


def _with_common_text_below(table: ResultTable, locale: Locale) -> list[Block]:
    """A long text that every row repeats, such as a source, is given once under the table."""
    columns, notes = [table.columns[0]], []
    for column in table.columns[1:]:
        text, *others = table.values[column.key]
        is_long = isinstance(text, str) and not column.names and len(text) > _LONG_TEXT
        if is_long and others and all(other == text for other in others):
            notes.append(Note(f"{column.header(locale)}: {text}"))
        else:
            columns.append(column)
    return [table.showing(columns), *notes]


def with_all_digits(column: Column, locale: Locale) -> Column:
    """A typed value is not rounded, although a result in the same column would be."""
    whole, _, decimals = column.number_format.partition(".")
    # A value that is converted to US units has no last digit.
    if whole in ("General", "@") or shown_column(column, locale) != column:
        return column
    return replace(column, number_format=f"{whole}.{decimals.ljust(6, '#')}")


def _in_si(column: Column, value: Any) -> Any:
    return "—" if isinstance(value, Mark) else column.to_si(value)


def _named_values(data: TableData) -> ResultTable:
    """A sheet of named values as it was typed."""
    if not all(data.has(column.key) for column in SETTINGS.inputs):
        return ResultTable()
    positions = [data.positions[column.key, None] for column in SETTINGS.inputs]
    rows = ([data.sheet.cell(row, position) for position in positions] for row in data.rows)
    filled = [map(as_text, row) for row in rows if not any(map(is_blank, row))]
    return ResultTable.from_rows(SETTINGS.inputs, filled)
