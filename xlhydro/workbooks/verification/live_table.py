"""A table in which some columns are given, and the others are formulas of those."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.expressions import Expression, variable
from xlhydro.locale import Locale
from xlhydro.sheets.results import PASSED, ResultTable
from xlhydro.sheets.schema import Column, Values
from xlhydro.sheets.units import from_si, to_si
from xlhydro.sheets.us_units import shown_column
from xlhydro.sheets.write.blocks import FormulaTable
from xlhydro.sheets.write.formula_cells import own_cell
from xlhydro.workbooks.columns import checks_of
from xlhydro.workbooks.verification.formula_text import formula_text

FAILED, NOT_CHECKED = "fails", "not_checked"
# It is no usual column of checks, which would colour all that is not OK once and for all.
# It is wide enough for the word of a failure, which appears only when a reviewer changes a cell.
CHECK = replace(checks_of("verification", (FAILED, NOT_CHECKED)), term="live_check", least_width=15)
_STEP = Column("step", term="formula_step", decimals=None, number_format="0.0000E+00")


class LiveTable:
    """Columns are added from the left. Values and expressions are in SI, whatever the sheet shows.

    The `key` tells the table from the others on its sheet.
    """

    def __init__(self, key: str, names: Iterable[tuple[Column, Values]], locale: Locale) -> None:
        self.key, self._locale = key, locale
        names = list(names)
        self._columns = {column.key: column for column, _ in names}
        self._values: dict[str, Any] = {column.key: values for column, values in names}
        self._formulas: dict[str, dict[int, str]] = {}
        self._count = len(names[0][1])

    def __contains__(self, key: str) -> bool:
        return key in self._columns

    def give(self, column: Column, values: Floats) -> None:
        """Add a column of plain numbers."""
        numbers, column = self._numbers(column), self._columns[column.key]
        # The formulas see only the digits that are written.
        written = column.show_all(column.from_si(values), self._locale)
        numbers[:] = to_si(np.array(written, dtype=float), column.unit)

    def cell(self, key: str, rows: Indices) -> Any:
        """A column's cell in each of the `rows`, as an expression."""
        unit = self._columns[key].unit
        return to_si(variable(own_cell(key), from_si(self._values[key][rows], unit)), unit)

    def values(self, key: str) -> Floats:
        """A column's numbers."""
        numbers: Floats = self._values[key]
        return numbers

    def shown(self, key: str) -> Floats:
        """A column's numbers in the unit of the sheet."""
        return from_si(self.values(key), self._columns[key].unit)

    def calculate(self, column: Column, rows: Indices, expression: Any) -> None:
        """Fill some rows of a column with the formula of an expression of their cells."""
        self._numbers(column)[rows] = expression.value

        def add_step(part: Expression, text: str) -> str:
            step = self._free_step(rows)
            self._numbers(step)[rows] = part.value
            self.put_formulas(step, dict.fromkeys(rows.tolist(), text))
            return own_cell(step.key)

        in_unit = from_si(expression, self._columns[column.key].unit)
        self.put_formulas(column, dict.fromkeys(rows.tolist(), formula_text(in_unit, add_step)))

    def subtract(self, column: Column, rows: Indices, first: str, *others: str) -> None:
        """Fill some rows of a column with one cell less `others`. All have the same unit."""
        keys, numbers = [key for key in (first, *others) if key in self], self._numbers(column)
        if len(rows):
            minuend, *subtrahends = (self._values[key][rows] for key in keys)
            numbers[rows] = minuend - sum(subtrahends)
            self.put_formulas(column, dict.fromkeys(rows.tolist(), "-".join(map(own_cell, keys))))

    def put(self, column: Column, values: Floats, formulas: dict[int, str]) -> None:
        """Add a column of `formulas`, by row, with the `values` that they give."""
        self._numbers(column)[:] = values
        self.put_formulas(column, formulas)

    def put_formulas(self, column: Column, by_row: dict[int, str]) -> None:
        """Put formulas, in the unit of the sheet, in place of the values that they give."""
        self._formulas.setdefault(column.key, {}).update(by_row)

    def check(self, key: str, tolerance: float, is_checked: Mask) -> None:
        """Add the column Check, which passes where the column `key` is near zero."""
        passed, failed = (self._locale.name("verification", each) for each in (PASSED, FAILED))
        limit = from_si(tolerance, self._columns[key].unit)
        test = f'IF(ABS({own_cell(key)})<={limit:.3G},"{passed}","{failed}")'
        rows = np.flatnonzero(is_checked).tolist()
        self._columns[CHECK.key] = CHECK
        self.put_formulas(CHECK, dict.fromkeys(rows, f'IFERROR({test},"{failed}")'))
        verdicts = np.where(np.abs(self._values[key]) <= tolerance, PASSED, FAILED)
        self._values[CHECK.key] = np.where(is_checked, verdicts, NOT_CHECKED).tolist()

    @property
    def has_steps(self) -> bool:
        """Whether a formula was too long for one cell."""
        return any(column.term == _STEP.term for column in self._columns.values())

    @property
    def verdicts(self) -> Sequence[str]:
        """What the column Check says of each row."""
        verdicts: list[str] = self._values[CHECK.key]
        return verdicts

    def as_block(self) -> FormulaTable:
        """The table for a sheet, with the steps of long formulas last."""
        columns = sorted(self._columns.values(), key=lambda column: column.term == _STEP.term)
        checks = [[verdict] for verdict in self.verdicts]
        table = ResultTable(columns, self._values | {CHECK.key: checks})
        return FormulaTable(self.key, table, self._formulas)

    def _free_step(self, rows: Indices) -> Column:
        """The first column of steps that these rows have not used."""
        steps = (_STEP.owned_by(str(number)) for number in itertools.count(1))
        return next(step for step in steps if rows[0] not in self._formulas.get(step.key, ()))

    def _numbers(self, column: Column) -> Floats:
        if column.key not in self._columns:
            # A formula gives every digit, so its saved value must too.
            self._columns[column.key] = replace(shown_column(column, self._locale), decimals=None)
            self._values[column.key] = np.full(self._count, np.nan)
        return self.values(column.key)
