"""The design's proposals, each beside the cell where another value may be typed."""

from collections.abc import Iterator
from typing import Any

from xlhydro.findings import InputRef
from xlhydro.locale import Locale
from xlhydro.sheets.edits import runs
from xlhydro.sheets.read.headings import read_heading
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import convert
from xlhydro.sheets.us_units import in_unit
from xlhydro.sheets.write.blocks import BesideInputs
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.cells import CASE_KEYS, column_of, is_proposal
from xlhydro.workbooks.town.inputs import TownInputs


def proposal_prefix(locale: Locale, case: str | None) -> str:
    """What goes before the heading of a column of proposals, such as ``auto fire``."""
    return f"{locale.name('word', 'auto')} {case or ''}".strip()


def hours_text(hours: tuple[int, ...]) -> str:
    """Hours as spans of the day.

    >>> hours_text((5, 6, 23))
    '5-7, 23-24'
    """
    return ", ".join(f"{first}-{last + 1}" for first, last in runs(list(hours)))


def proposals(inputs: TownInputs, locale: Locale) -> Iterator[BesideInputs]:
    """A column of proposals for each column of choices that a sheet has."""
    cells, proposed = inputs.cells, inputs.choices.proposed
    for table, judged in schema.JUDGED.items():
        if not cells.count(table):
            continue
        data, results = cells.tables[table], []
        for column in judged:
            cases = [case for key, case in data.positions if key == column.key]
            if not cases and not column.by_case:
                cases = [None]
            for case in cases:
                refs = cells.refs(table, column.key, case)
                values = [_in_words(ref, proposed.get(ref), inputs) for ref in refs]
                prefix = _standing_prefix(data, column, case) or proposal_prefix(locale, case)
                results.append((column.owned_by(prefix), values))
        yield BesideInputs(data, ResultTable.of(results))

    choices = cells.named["choices"]
    if choices.data and choices.data.rows:
        shown: list[Any] = [None] * len(choices.data.rows)
        for key, at in choices.records.items():
            column = column_of(InputRef(key))
            value = as_typed(InputRef(key), proposed.get(InputRef(key)), inputs)
            # The user may have given the choice's name another unit, and may copy the proposal.
            if isinstance(value, float) and (unit := choices.units.get(key)):
                value, column = convert(value, column.unit, unit), in_unit(column, unit)
            shown[at] = (
                _rounded(column, value) if isinstance(value, float) else column.show(value, locale)
            )
        yield BesideInputs(choices.data, ResultTable.of([(schema.PROPOSED, shown)]))


def as_typed(ref: InputRef, value: Any, inputs: TownInputs) -> Any:
    """A choice as the user would type it."""
    return column_of(ref).from_si([_in_words(ref, value, inputs)])[0]


def _in_words(ref: InputRef, value: Any, inputs: TownInputs) -> Any:
    """A route or some hours as text. Any other choice stays as it is."""
    if isinstance(value, tuple):
        is_route = ref.key == "route"
        return ", ".join(inputs.ids["nodes"][at] for at in value) if is_route else hours_text(value)
    return value


def choices_table(inputs: TownInputs) -> ResultTable:
    """Every choice that was made, for JSON."""
    choices = inputs.choices
    rows = []
    for ref in {**choices.proposed, **choices.typed}:
        case, _, key = ref.key.rpartition(" ")
        ids = inputs.ids.get(ref.table)
        owner = ids[ref.at] if ids else None if ref.table == "choices" else str(ref.at)
        values = [
            as_typed(ref, each.get(ref), inputs) for each in (choices.proposed, choices.typed)
        ]
        if values != [None, None]:
            rows.append((ref.table, owner, case or None, key, *values))
    keys = ("sheet", "id", "case", "key", "proposed", "typed")
    # Each row has a unit of its own, so the values are converted already.
    return ResultTable.from_rows([Column(key, "text") for key in keys], rows)


def _rounded(column: Column, value: float) -> float:
    """The proposals share one column, and so one format."""
    is_general = column.number_format == "General"
    return round(value, 4 if is_general else len(column.number_format.partition(".")[2]))


def _standing_prefix(data: TableData, column: Column, case: str | None) -> str | None:
    """The prefix that the sheet has for this column already, perhaps in another language."""
    for cell in data.sheet.rows[data.header_row].values():
        heading = read_heading(cell, [column]) if isinstance(cell, str) else None
        prefix = (heading and heading.case) or ""
        if is_proposal(prefix) and CASE_KEYS.get(prefix.partition(" ")[2]) == CASE_KEYS.get(
            case or ""
        ):
            return prefix
    return None
