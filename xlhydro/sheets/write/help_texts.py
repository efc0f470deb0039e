"""Keeping a template's own hints and explanations in step with the setting Units."""

import re
from collections.abc import Iterator

from xlhydro.locale import catalogues
from xlhydro.sheets.read.layouts import reading_of
from xlhydro.sheets.read.settings import SETTINGS
from xlhydro.sheets.us_units import UsLocale
from xlhydro.sheets.write.pending_edits import PendingEdits

_EQUIVALENT = re.compile(r" \(\d[^()]*\)")


def renew_help_texts(pending: PendingEdits) -> None:
    """Add or remove the US values in such texts. A text that the user has changed stays."""
    is_us = isinstance(pending.locale, UsLocale)
    cells = [each for each in _texts_beside_inputs(pending) if is_us or _EQUIVALENT.search(each[3])]
    if not cells:
        return
    pairs = _metric_and_us(pending.locale.language)
    wanted = dict(pairs) if is_us else {us: metric for metric, us in pairs}
    for name, row, column, text in cells:
        if text in wanted and not pending.book.is_locked(name):
            pending.edit(name).put(row, column, wanted[text])


def _texts_beside_inputs(pending: PendingEdits) -> Iterator[tuple[str, int, int, str]]:
    """The texts above each table, and those in the rows of settings."""
    for found in reading_of(pending.book).found.values():
        data, sheet = found.data, found.data.sheet
        is_of_settings = SETTINGS.inputs[0] in data.table.inputs
        for row in (*range(data.header_row), *(data.rows if is_of_settings else ())):
            for column, cell in sheet.rows.get(row, {}).items():
                if isinstance(cell, str) and (row, column) not in sheet.formulas:
                    yield sheet.name, row, column, cell


def _metric_and_us(language: str) -> Iterator[tuple[str, str]]:
    locale = UsLocale(language)
    for table in ("help", "hint"):
        for key, metric in catalogues()[language][table].items():
            if "{" not in metric and (us := locale.text(table, key)) != metric:
                yield metric, us
