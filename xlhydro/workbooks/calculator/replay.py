"""Calculating a sheet of a user's calculator again, from the values that were typed into it.

The function that built the sheet runs once more, on a panel that takes its inputs from the
workbook. No saved result is trusted, so the workbook needs no add-in.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlhydro.cells import Cell, CellError, is_blank
from xlhydro.errors import Fault
from xlhydro.functions.arguments import ARGUMENTS
from xlhydro.locale import Locale, languages
from xlhydro.sheets import styles
from xlhydro.sheets.build.template import Template
from xlhydro.sheets.charts import Chart, ChartSheet, Series, SeriesStyle
from xlhydro.sheets.grid import Area, Sheet
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.styles import Style
from xlhydro.sheets.write.blocks import ChartedTable
from xlhydro.workbooks.calculator.formulas import DASH, Operand, Term, term
from xlhydro.workbooks.calculator.panel import Panel
from xlhydro.workbooks.note.figures import as_in_cell

_COLOURS = ("1565C0", "C62828", "2E7D32", "6B6B6B")
_DASHES = (None, "dash", "round_dot", "long_dash")


@dataclass(frozen=True)
class _Written:
    """A cell of the sheet."""

    value: Any
    style: Style


class ReplayedPanel(Panel):
    """Keeps what a sheet's function writes.

    Attributes
    ----------
    inputs, results : each labelled value by the key of its label, with its column.
    charts : each chart with the table of its points.
    call : the name and the arguments of the function that the sheet explains.
    """

    def __init__(self, sheet: Sheet, key: str, locale: Locale) -> None:
        self.inputs: dict[str, tuple[Column, Any]] = {}
        self.results: dict[str, tuple[Column, Any]] = {}
        self.charts: list[ChartedTable] = []
        self.call: tuple[str, list[Any]] | None = None
        self._typed, self._rows_added = sheet, 0
        self._cells: dict[tuple[int, int], _Written] = {}
        super().__init__(Template(locale, None), key)

    def put(self, row: int, left: int, content: Operand, style: Style, span: int = 1) -> Term:
        cell = super().put(row, left, content, style, span)
        if style.fill == styles.INPUT.fill:
            cell = replace(cell, value=self._typed_at(row, left))
        self._cells[row, left] = _Written(cell.value, style)
        return cell

    def entry(self, row: int, left: int, argument: str, value: Operand, span: int = 1) -> Term:
        """As the user typed it, but with a name in the language of this panel."""
        cell, names = super().entry(row, left, argument, value, span), ARGUMENTS[argument].names
        if names and isinstance(cell.value, str):
            try:
                cell = replace(cell, value=self.locale.name(names.group, names.read(cell.value)))
            except Fault:
                return cell
            self._cells[row, left] = replace(self._cells[row, left], value=cell.value)
        return cell

    def ask(self, argument: str, value: Operand, label: str = "") -> Term:
        self._find(label or argument)
        return self._keep(self.inputs, label or argument, super().ask(argument, value, label))

    def ask_number(self, label: str, value: float | None) -> Term:
        self._find(label)
        return self._keep(self.inputs, label, super().ask_number(label, value))

    def choose(self, label: str, names: Any) -> Term:
        self._find(label)
        return self._keep(self.inputs, label, super().choose(label, names))

    def show(self, label: str, formula: Term, number_format: str = "General") -> Term:
        cell = super().show(label, formula, number_format)
        return self._keep(self.results, label, cell, number_format)

    def explain(self, row: int, name: str, *arguments: Operand) -> None:
        self.call = name, [term(each).value for each in arguments]

    def chart(
        self,
        area: Area,
        axes: tuple[str, str],
        lines: Mapping[str, tuple[Sequence[Term], Sequence[Term]]],
        kind: str = "scatter",
    ) -> None:
        # A chart of bars lies on its side on the sheet, and stands upright here.
        across, up = reversed(axes) if kind == "bar" else axes
        x_axis = Column("across", "id" if kind == "bar" else "number", term=self.label(across))
        pairs, series = [], []
        for number, (key, (x_cells, y_cells)) in enumerate(lines.items()):
            x, y = replace(x_axis, key=f"{key} x"), Column(key, term=self.label(key))
            x_values = [each.value for each in x_cells] if kind == "bar" else _numbers(x_cells)
            pairs += [(x, x_values), (y, _numbers(y_cells))]
            look = SeriesStyle(_COLOURS[number], 1.75, _DASHES[number], is_bar=kind == "bar")
            if key == "measured":
                look = replace(look, has_line=False, marker="circle")
            series.append(Series(y, look, x=x))
        y_axis = Column("up", term=self.label(up))
        chart = Chart(
            "note_calculator_chart", x_axis, y_axis, series, 0, 0, has_legend=len(lines) > 1
        )
        table = ResultTable.of(pairs)
        self.charts.append(ChartedTable(table, ChartSheet("", table.columns, [chart])))

    def tables(self) -> Iterator[ResultTable]:
        """The columns under headings. Neighbours of one length make one table."""
        headings = sorted(at for at, each in self._cells.items() if each.style == styles.HEADER)
        group: list[tuple[Column, list[Any]]] = []
        for row, left in headings:
            below: list[_Written] = []
            while cell := self._cells.get((row + len(below) + 1, left)):
                below.append(cell)
            name = self._cells[row, left].value
            is_repeat = any(column.term == name for column, _ in group)
            if group and (is_repeat or len(below) != len(group[0][1])):
                yield _without_blank_rows(group)
                group = []
            # The cells of one column may differ in their formats, so they are given as text.
            texts = [self._text(cell) for cell in below]
            if any(texts):
                group.append((Column(f"{row} {left}", "id", term=name), texts))
        if group:
            yield _without_blank_rows(group)

    def _text(self, cell: _Written) -> str | None:
        if isinstance(cell.value, float):
            return as_in_cell(cell.value, cell.style.number_format, self.locale)
        text: str | None = _shown(cell.value)
        return text

    def _find(self, key: str) -> None:
        """Follow an input's label, in case rows were inserted above it."""
        names = {Locale(language).text("calculator", key) for language in languages()}
        rows = (row for row in sorted(self._typed.rows) if self._typed.cell(row, 0) in names)
        if (row := next(rows, None)) is None:
            raise Fault("note_input_missing", label=self.label(key))
        self._rows_added = row - self._next_input

    def _typed_at(self, row: int, left: int) -> Cell:
        cell = self._typed.cell(row + self._rows_added, left)
        return None if is_blank(cell) else cell

    def _keep(
        self, kept: dict[str, tuple[Column, Any]], key: str, cell: Term, look: str = "General"
    ) -> Term:
        kept[key] = Column(key, term=self.label(key), number_format=look), _shown(cell.value)
        return cell


def _shown(value: Any) -> Any:
    if isinstance(value, CellError):
        return DASH
    if value is None or value == "":
        return None
    return value if isinstance(value, float) else str(value)


def _numbers(cells: Sequence[Term]) -> list[float | None]:
    return [each.value if isinstance(each.value, float) else None for each in cells]


def _without_blank_rows(columns: list[tuple[Column, list[Any]]]) -> ResultTable:
    table = ResultTable.of(columns)
    rows = enumerate(table.rows_in_si())
    return table.take(at for at, row in rows if any(each is not None for each in row.values()))
