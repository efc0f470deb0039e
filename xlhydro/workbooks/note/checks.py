"""The chapters on the checks that were made, and on those that were not."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlhydro.locale import DEFAULT_LANGUAGE, Locale, catalogues
from xlhydro.sheets.messages import Message
from xlhydro.sheets.results import Highlight, ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.us_units import shown_column
from xlhydro.sheets.write.blocks import Block, Heading, Note
from xlhydro.workbooks.note.figures import as_in_cell
from xlhydro.workbooks.note.outline import LimitCheck
from xlhydro.workbooks.note.wording import without_instructions
from xlhydro.workbooks.report import long_text

_COLUMNS = (
    Column("note_check", "text", width=40),
    *(Column(f"note_{key}", "id") for key in ("place", "value", "limit", "count", "verdict")),
)
# A message about a check that could not be made says so in these words, in its English text.
_NOT_CHECKED = re.compile(r"\bnot (been )?checked\b|\b(is|was|were) not read\b", re.IGNORECASE)


def check_blocks(
    checks: Sequence[LimitCheck], messages: Sequence[Message], locale: Locale
) -> Iterator[Block]:
    """Each limit at the element that is nearest to it, and then the warnings and the remarks."""
    found = [(check, row) for check in checks if (row := _worst_row(check, locale))]
    if found:
        table = ResultTable.from_rows(_COLUMNS, [row for _, row in found])
        failed = [at for at, (check, _) in enumerate(found) if check.fails.any()]
        yield Heading(locale.text("note", "limits"))
        yield Note(locale.text("note", "limits_remark"))
        yield replace(table, highlights=[Highlight("note_verdict", failed)])
    warnings = [each for each in messages if each.severity != "info"]
    remarks = [each for each in messages if each.severity == "info" and not _is_unchecked(each)]
    yield Heading(locale.text("note", "warnings"))
    yield _listed(warnings, locale) if warnings else Note(locale.text("note", "no_warnings"))
    if remarks:
        yield Heading(locale.text("note", "remarks"))
        yield _listed(remarks, locale)


def unchecked_blocks(
    sentences: Sequence[str], messages: Sequence[Message], locale: Locale
) -> Iterator[Block]:
    """The checks for which this workbook lacks the data, and what no such calculation covers."""
    if lacking := [message for message in messages if _is_unchecked(message)]:
        yield Note(locale.text("note", "lacking_data"))
        yield _listed(lacking, locale)
    yield Note(locale.text("note", "out_of_scope"))
    yield as_list(sentences)


def as_list(sentences: Sequence[str]) -> ResultTable:
    """A table of one column of texts, which a note prints as a list."""
    return ResultTable.of([(long_text("assumption"), list(sentences))])


def _is_unchecked(message: Message) -> bool:
    return bool(_NOT_CHECKED.search(catalogues()[DEFAULT_LANGUAGE]["message"][message.code]))


def _listed(messages: Sequence[Message], locale: Locale) -> ResultTable:
    lines = []
    for message in messages:
        place = ", ".join(filter(None, ("!".join(filter(None, message.place)), message.case)))
        text = without_instructions(message.text(locale), locale) or message.text(locale)
        lines.append(f"{text} ({place})" if place else text)
    return as_list(lines)


def _worst_row(check: LimitCheck, locale: Locale) -> tuple[str, ...] | None:
    """The row of the element with the least to spare, or None if no element was checked."""
    values = np.array(check.values, dtype=float)
    limits = np.broadcast_to(np.array(check.limits, dtype=float), values.shape)
    is_checked = np.isfinite(values) & np.isfinite(limits)
    if not is_checked.any():
        return None
    is_failed = check.fails & is_checked
    rows = np.flatnonzero(is_failed if is_failed.any() else is_checked)
    excess = values[rows] - limits[rows]
    worst = rows[excess.argmax() if check.is_greatest else excess.argmin()]

    column = shown_column(check.column, locale)
    name = locale.text("note_check", check.key)
    if column.unit:
        name = f"{name}, {locale.name('unit', column.unit)}"
    value, limit = (
        as_in_cell(number, column.number_format, locale)
        for number in column.from_si([values[worst], limits[worst]])
    )
    failures = int(check.fails.sum())
    return (
        name,
        check.places[worst],
        value,
        f"{'≤' if check.is_greatest else '≥'}\u00a0{limit}",
        str(is_checked.sum()),
        locale.text("note", "not_met" if failures else "met", count=failures),
    )
