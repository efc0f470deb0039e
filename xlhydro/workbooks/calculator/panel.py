"""One sheet of the calculator: inputs on the left, results on the right, and tables below."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from xlhydro.functions.arguments import ARGUMENTS
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets import styles
from xlhydro.sheets.build.template import Template
from xlhydro.sheets.grid import Area, address
from xlhydro.sheets.styles import Style
from xlhydro.sheets.write.layout import LINE_HEIGHT, text_height
from xlhydro.workbooks.calculator.formulas import DASH, Operand, Term, hydro, if_any, or_else, term

COLUMNS = 13

_WIDTH, _WIDTH_IN_PIXELS, _ROW_IN_PIXELS = 10, 75, 20
_TOP, _LABEL_SPAN, _VALUE_SPAN, _RESULTS_LEFT = 4, 4, 2, 7
_COLOURS = ("1565C0", "C62828", "2E7D32", "6B6B6B")
_DASHES = ("solid", "dash", "round_dot", "long_dash")


class Panel:
    """Builds one sheet. A method that writes a cell returns a `Term` that refers to the cell."""

    def __init__(self, template: Template, key: str) -> None:
        self._template, self.locale = template, template.locale
        self.sheet = template.add_sheet(key, role="input")
        self.sheet.fit_to_pages(1, 1)
        self.sheet.set_column(0, COLUMNS - 1, _WIDTH)
        self._next_input = self._next_result = _TOP
        self.sheet.write(0, 0, self.sheet.name, template.format(styles.TITLE))
        hint = self.locale.text("calculator_hint", key)
        self.put(1, 0, hint, replace(styles.REMARK, wrap=True), COLUMNS)
        self.sheet.set_row(1, text_height(hint, 1.15 * _WIDTH * COLUMNS))
        self.put(2, 0, add_in_warning(template), styles.BAD)
        self.sheet.set_row(3, 4)

    @property
    def free_row(self) -> int:
        """The first row for a table, under the inputs and results so far."""
        return max(self._next_input, self._next_result) + 1

    @property
    def last_result(self) -> Area:
        """The cell that `show` has just written."""
        row, left = self._next_result - 1, _RESULTS_LEFT + _LABEL_SPAN
        return Area(row, left, row, left)

    def label(self, key: str) -> str:
        """A label's text."""
        return self.locale.text("calculator", key)

    def put(self, row: int, left: int, content: Operand, style: Style, span: int = 1) -> Term:
        """Write a formula or a constant."""
        look, value = self._template.format(style), term(content).value
        if span > 1:
            self.sheet.merge_range(row, left, row, left + span - 1, None, look)
        if isinstance(content, Term):
            self.sheet.write_formula(row, left, f"={content.text}", look, value)
        else:
            self.sheet.write(row, left, value, look)
        return Term(address(row, left, absolute=True), value)

    def heading(self, row: int, left: int, key: str, span: int = 1) -> None:
        """A table's heading."""
        self.put(row, left, self.label(key), styles.HEADER, span)

    def entry(self, row: int, left: int, argument: str, value: Operand, span: int = 1) -> Term:
        """An input cell, with the help and the list or limits of a function's argument."""
        known, rule = ARGUMENTS[argument], {"validate": "decimal", "criteria": ">=", "value": 0}
        if known.names:
            rule = self._template.list_rule(known.names)
            value = self.locale.name(known.names.group, value) if isinstance(value, str) else value
        help_text = self.locale.text("argument", "pipe" if argument == "parameter" else argument)
        self.sheet.data_validation(row, left, row, left, rule | {"input_message": help_text})
        return self.put(row, left, value, replace(styles.INPUT, align="center"), span)

    def ask(self, argument: str, value: Operand, label: str = "") -> Term:
        """Add the next input cell, with its label."""
        row, self._next_input = self._next_input, self._next_input + 1
        self.put(row, 0, self.label(label or argument), styles.BODY, _LABEL_SPAN)
        return self.entry(row, _LABEL_SPAN, argument, value, _VALUE_SPAN)

    def ask_number(self, label: str, value: float | None) -> Term:
        """Add the next input cell, for a positive number that needs no help but its label."""
        row, self._next_input = self._next_input, self._next_input + 1
        self.put(row, 0, self.label(label), styles.BODY, _LABEL_SPAN)
        rule = {"validate": "decimal", "criteria": ">", "value": 0}
        self.sheet.data_validation(row, _LABEL_SPAN, row, _LABEL_SPAN, rule)
        style = replace(styles.INPUT, align="center")
        return self.put(row, _LABEL_SPAN, value, style, _VALUE_SPAN)

    def choose(self, label: str, names: Vocabulary) -> Term:
        """Add the next input as a drop-down list, with its first name selected."""
        row, self._next_input = self._next_input, self._next_input + 1
        self.put(row, 0, self.label(label), styles.BODY, _LABEL_SPAN)
        self.sheet.data_validation(
            row, _LABEL_SPAN, row, _LABEL_SPAN, self._template.list_rule(names)
        )
        style = replace(styles.INPUT, align="center")
        return self.put(row, _LABEL_SPAN, names.keys[0], style, _VALUE_SPAN)

    def show(self, label: str, formula: Term, number_format: str = "General") -> Term:
        """Add the next result cell, with its label."""
        row, self._next_result = self._next_result, self._next_result + 1
        self.put(row, _RESULTS_LEFT, self.label(label), styles.BODY, _LABEL_SPAN)
        return self.result(row, _RESULTS_LEFT + _LABEL_SPAN, formula, number_format, _VALUE_SPAN)

    def result(self, row: int, left: int, formula: Term, number_format: str, span: int = 1) -> Term:
        """Write a result cell, which shows a dash if the formula gives an error."""
        style = replace(styles.RESULT, number_format=number_format, align="center")
        return self.put(row, left, or_else(formula), style, span)

    def table(
        self, top: int, left: int, columns: Mapping[str, tuple[Sequence[Term], str]], lines: int = 3
    ) -> list[list[Term]]:
        """Columns of results under their headings, each with its number format."""
        self.sheet.set_row(top, lines * LINE_HEIGHT + 2)
        written = []
        for at, (key, (formulas, number_format)) in enumerate(columns.items(), left):
            self.heading(top, at, key)
            rows = enumerate(formulas, top + 1)
            written.append([self.result(row, at, each, number_format) for row, each in rows])
        return written

    def highlight(self, area: Area, condition: str, style: Style) -> None:
        """Colour the cells that meet a condition. Write the condition for the top-left cell."""
        colours = {"font_color": f"#{style.colour}"}
        if style.fill:
            colours["bg_color"] = f"#{style.fill}"
        rule = {"type": "formula", "criteria": f"={condition}"}
        self.sheet.conditional_format(
            *area, rule | {"format": self._template.workbook.add_format(colours)}
        )

    def chart(
        self,
        area: Area,
        axes: tuple[str, str],
        lines: Mapping[str, tuple[Sequence[Term], Sequence[Term]]],
        kind: str = "scatter",
    ) -> None:
        """A chart over an area. A line named "measured" is drawn as points."""
        options = {"type": kind}
        if kind == "scatter":
            options["subtype"] = "straight"
        chart = self._template.workbook.add_chart(options)
        for number, (key, (x_cells, y_cells)) in enumerate(lines.items()):
            paint = {"color": f"#{_COLOURS[number]}"}
            look: dict[str, Any] = {"line": paint | {"width": 1.75, "dash_type": _DASHES[number]}}
            if kind == "bar":
                look = {"fill": paint, "gap": 50}
            elif key == "measured":
                marker = {"type": "circle", "size": 6, "fill": paint, "border": paint}
                look = {"line": {"none": True}, "marker": marker}
            categories, values = (
                f"='{self.sheet.name}'!{each[0].text}:{each[-1].text}"
                for each in (x_cells, y_cells)
            )
            series = {"name": self.label(key), "categories": categories, "values": values}
            chart.add_series(series | look)
        grid = {"visible": True, "line": {"color": "#DDDDDD"}}
        x_axis, y_axis = (
            {
                "name": self.label(key),
                "name_font": {"bold": False},
                "major_gridlines": grid,
                "num_format": "General",
            }
            for key in axes
        )
        chart.set_x_axis(x_axis)
        top_down = {"reverse": True, "crossing": "max"} if kind == "bar" else {}
        chart.set_y_axis(y_axis | top_down)
        chart.set_title({"none": True})
        chart.set_legend({"position": "bottom"} if len(lines) > 1 else {"none": True})
        width = (area.right - area.left + 1) * _WIDTH_IN_PIXELS - 10
        chart.set_size({"width": width, "height": (area.bottom - area.top + 3) * _ROW_IN_PIXELS})
        self.sheet.insert_chart(area.top, area.left, chart, {"x_offset": 10})

    def explanation(self, name: str, *arguments: Operand) -> Term:
        """A call's explanation, in the workbook's language."""
        return or_else(hydro("EXPLAIN", f"HYDRO_{name}", *arguments, self.locale.language))

    def explain_dashes(self, row: int, reasons: Sequence[tuple[Term, Term]]) -> None:
        """Add a line that says why a result is a dash. `reasons` pairs results with their texts.

        The line shows the text of the first result that is a dash, and is otherwise empty.
        """
        shown = term(" ")
        for result, reason in reversed(reasons):
            shown = if_any([result], [DASH], reason, shown)
        self.put(row, 0, shown, replace(styles.BAD, size=10, wrap=True), COLUMNS)
        self.sheet.set_row(row, 3 * LINE_HEIGHT)

    def explain(self, row: int, name: str, *arguments: Operand) -> None:
        """Add a block that shows how a call is calculated, or why it fails."""
        self.put(row, 0, self.label("working"), styles.HEADING)
        working = self.explanation(name, *arguments)
        self.put(row + 1, 0, working, Style(size=10, wrap=True), COLUMNS)
        lines = str(working.value).splitlines()
        height = sum(text_height(line, 1.3 * _WIDTH * COLUMNS) for line in lines)
        self.sheet.set_row(row + 1, height)


def add_in_warning(template: Template) -> Term:
    """A text that shows when formulas are calculated without the add-in."""
    probe, text = hydro("VISCOSITY", 10), term(template.locale.text("calculator", "no_add_in"))
    return Term(f'IF(ISERROR({probe.text}),{text.text}," ")', " ")
