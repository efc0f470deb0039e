"""Laying out the blocks of a result sheet as cells, formats and widths."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlhydro.locale import Locale
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets import styles
from xlhydro.sheets.charts import ChartSheet
from xlhydro.sheets.edits import Page, Value, runs
from xlhydro.sheets.grid import WHOLE_SHEET, Area
from xlhydro.sheets.messages import SEVERITIES, Log, Message, verdict
from xlhydro.sheets.paper import DEFAULT_WIDTH, LEAST_SCALE, Paper, chart_points, column_points
from xlhydro.sheets.print_set_up import NOT_PRINTED, PrintSetUp, Titles, title_column_count
from xlhydro.sheets.results import Highlight, ResultTable, failed_rows
from xlhydro.sheets.schema import Column
from xlhydro.sheets.styles import Style
from xlhydro.sheets.us_units import shown_column
from xlhydro.sheets.write.blocks import (
    GAP,
    ChartedTable,
    Facts,
    FormulaTable,
    Heading,
    Messages,
    Note,
    ResultSheet,
    Verdict,
)
from xlhydro.sheets.write.formula_cells import PlacedTable, put_formulas
from xlhydro.sheets.write.pagination import LINE_HEIGHT as LINE_HEIGHT
from xlhydro.sheets.write.pagination import SheetShape, TableRows, moved_row, paginate, reflowed

_NARROWEST, _NUMBER_WIDTH = 6, 8
# Columns of prose are at least this wide. They may be narrowed to a share, to keep a sheet on A4.
_PROSE_WIDTH, _NARROWED_SHARE = 30, 0.75
# Words take a little less room than the digits in which a column's width is counted.
_LETTERS_PER_DIGIT = 1.02
_FACT_COLUMNS = (Column("quantity", "text", width=56), Column("value", width=14))
_MESSAGE_COLUMNS = (
    Column("message", "text", width=66),
    Column("severity", "id", names=Vocabulary("severity", SEVERITIES)),
    Column("case", "id"),
    Column("sheet", "id"),
    Column("cell", "id"),
)


def text_height(text: str, width: float) -> float:
    """The height in points of wrapped text. Calc does not fit rows when it opens a file."""
    letters = int(width * _LETTERS_PER_DIGIT)
    return LINE_HEIGHT * (1 if len(text) <= letters else len(textwrap.wrap(text, letters)))


@dataclass
class Layout:
    """The cells of a result sheet, filled from the top. Columns widen to fit its tables."""

    locale: Locale
    rows: list[list[Value]] = field(default_factory=list)
    formats: list[tuple[Area, Style]] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    page: Page = field(default_factory=Page)
    print_set_up: PrintSetUp = field(default_factory=PrintSetUp)
    _lines: dict[int, tuple[str, Style]] = field(default_factory=dict)
    _tables: list[TableRows] = field(default_factory=list)
    _charts: ChartSheet | None = None
    _pinned_rows: int = 0
    _prose_columns: set[int] = field(default_factory=set)
    _long_texts: list[tuple[int, int, str]] = field(default_factory=list)
    _chart_rows: list[int] = field(default_factory=list)

    def add_line(self, text: str | None = None, style: Style = styles.PLAIN) -> None:
        """Add a line of text, or an empty one."""
        self.formats.append((Area(len(self.rows), 0, len(self.rows), 0), style))
        if text:
            self._lines[len(self.rows)] = text, style
        self.rows.append([text])

    def add_heading(self, text: str) -> None:
        """Add an empty line and a heading."""
        self.add_line()
        self.add_line(text, styles.HEADING)

    def add_table(self, table: ResultTable, *, is_whole: bool = False) -> None:
        """Add a table with its header, and its row of totals if it has one.

        No further header is put between the rows of a table that `is_whole`.
        """
        if table.totals:
            table = _with_total_row(table, table.total_label or self.locale.name("word", "total"))
        table = table.showing(shown_column(column, self.locale) for column in table.columns)
        header = len(self.rows)
        columns = table.columns
        headings = [column.header(self.locale) for column in columns]
        shown = [c.show_all(c.from_si(table.values[c.key]), self.locale) for c in columns]
        self.rows += [list(headings), *map(list, zip(*shown, strict=True))]
        self.formats.append((Area(header, 0, header, len(columns) - 1), styles.HEADER))
        titles = title_column_count([column.kind for column in columns])
        self._tables.append(
            TableRows(self._start(header), header, len(self.rows), titles, is_whole)
        )
        for position, column in enumerate(columns):
            self._format_column(table, position)
            needed = _width(column, headings[position], shown[position])
            self.widths[position] = max(self.widths.get(position, _NARROWEST), needed)
            if column.kind == "text" and needed >= _PROSE_WIDTH:
                self._prose_columns.add(position)
            texts = [headings[position], *(() if column.kind == "number" else shown[position])]
            self._long_texts += [
                (row, position, text)
                for row, text in enumerate(texts, header)
                if isinstance(text, str) and len(text) >= _NARROWED_SHARE * needed - 1
            ]

    def add_facts(self, facts: Facts) -> None:
        """Add a table of single values, each in the format of its own column."""
        in_si = ((shown_column(column, self.locale), value) for column, value in facts.values)
        converted = ((column, column.from_si([value])[0]) for column, value in in_si)
        known = [(column, value) for column, value in converted if value is not None]
        rows = [(column.header(self.locale), None) for column, _ in known]
        first = len(self.rows) + 1
        self.add_table(ResultTable.from_rows(_FACT_COLUMNS, rows))
        for row, (column, value) in enumerate(known, first):
            self.rows[row][1] = shown = column.show(value, self.locale)
            style = replace(column.style(styles.BODY), align="right")
            self.formats.append((Area(row, 1, row, 1), style))
            self.widths[1] = max(self.widths[1], _width(column, "-", [shown]))

    def add_chart_space(self, block: ChartedTable, datum: str | None) -> None:
        """Leave room for the charts, and add the datum, the notes and the key under them."""
        charts = block.charts
        for _ in range(max(1, charts.header_row - charts.caption_rows - len(self.rows))):
            self._chart_rows.append(len(self.rows))
            self.add_line()
        captions = [Note(datum, styles.HEADING)] if datum else []
        captions += map(Note, block.notes)
        for row in range(charts.caption_rows):
            caption = captions[row] if row < len(captions) else GAP
            self.add_line(caption.text, caption.style)
        row, self._pinned_rows = len(self.rows) - 1, len(self.rows)
        self._charts = charts
        for position, look in sorted(charts.signs().items()):
            if position < len(block.table.columns):
                self.rows[row] += [*[None] * (position - len(self.rows[row])), look.sign]
                style = replace(styles.PLAIN, colour=look.colour, bold=True, align="center")
                self.formats.append((Area(row, position, row, position), style))

    def heights(self) -> dict[int, float | None]:
        """The height of each row whose text wraps or that a chart covers, and None for the rest."""
        heights: dict[int, float | None] = dict.fromkeys(range(len(self.rows)))
        # Calc would fit an empty row lower, and the chart would then hide its datum and its key.
        heights |= dict.fromkeys(self._chart_rows, LINE_HEIGHT)
        for row, position, text in self._long_texts:
            if (height := text_height(text, self.widths[position] - 1)) > LINE_HEIGHT:
                heights[row] = max(heights[row] or 0, height + 2)
        return heights

    def fit_to_pages(self, sheet: ResultSheet) -> list[int]:
        """Set up the print, wrap long lines and repeat headers. Give the rows for `moved_row`."""
        self._narrow_prose(Paper("A4", sheet.landscape))
        widths, reach = [self.widths[at] for at in sorted(self.widths)], 0.0
        if charts := self._charts:
            reach = chart_points(charts.width, charts.column_width or DEFAULT_WIDTH, widths)
        shape = SheetShape(
            widths, self.heights(), self._lines, self._tables, reach, self._pinned_rows
        )
        pages = paginate(shape, is_landscape=sheet.landscape)
        inserted = pages.inserted_rows()

        def moved(row: int) -> int:
            return moved_row(row, inserted)

        if inserted:
            self.rows = reflowed(self.rows, pages)
            self.formats = [
                (area._replace(top=moved(area.top), bottom=moved(area.bottom)), style)
                for area, style in self.formats
            ]
            texts, self._long_texts = self._long_texts, []
            copies = {moved(row) - 1: header for row, header in pages.headers.items()}
            for row, position, text in texts:
                rows = [moved(row), *(at for at, header in copies.items() if header == row)]
                self._long_texts += [(at, position, text) for at in rows]
            for row in copies:
                self.formats.append((Area(row, 0, row, len(self.rows[row]) - 1), styles.HEADER))
            for row, parts in pages.wrapped.items():
                area = Area(moved(row) + 1, 0, moved(row) + len(parts) - 1, 0)
                self.formats.append((area, self._lines[row][1]))

        last = self._tables[-1] if self._tables else None
        header = (
            moved(last.header) if last and (sheet.repeats_header or pages.does_run_on) else None
        )
        is_split = last and pages.paper.pages_wide > 1
        has_content = last or any(isinstance(block, Verdict) for block in sheet.blocks)
        self.page = Page(sheet.landscape, header if sheet.repeats_header else None, sheet.is_frozen)
        self.print_set_up = PrintSetUp(
            pages.paper,
            Titles(header, max(table.title_columns for table in self._tables) if is_split else 0),
            area=WHOLE_SHEET if has_content else NOT_PRINTED,
            breaks=tuple(moved(row) - (row in pages.headers) for row in pages.breaks),
        )
        return inserted

    def _narrow_prose(self, paper: Paper) -> None:
        """Narrow the columns of prose, if that lets the sheet stay on this paper."""
        excess = sum(map(column_points, self.widths.values())) - paper.width / LEAST_SCALE
        prose = sum(column_points(self.widths[at]) - column_points(0) for at in self._prose_columns)
        if 0 < excess <= (1 - _NARROWED_SHARE) * prose and not self._charts:
            for at in self._prose_columns:
                self.widths[at] = int(self.widths[at] * (1 - excess / prose))

    def _start(self, header: int) -> int:
        """The row of the heading that stands over a table, or else that of the table's header."""
        after = self._tables[-1].end if self._tables else 0
        lines = (row for row in range(after, header) if row in self._lines)
        return next((row for row in lines if self._lines[row][1] == styles.HEADING), header)

    def _format_column(self, table: ResultTable, position: int) -> None:
        """Format a column of the table that has just been added."""
        column, top = table.columns[position], len(self.rows) - len(table)
        style = column.style(styles.BODY)
        self.formats.append((Area(top, position, len(self.rows) - 1, position), style))

        def restyle(rows: Iterable[int], style: Style) -> None:
            self.formats += [
                (Area(top + first, position, top + last, position), style)
                for first, last in runs(list(rows))
            ]

        restyle(failed_rows(column, table.values[column.key]), styles.failed(style))
        restyle(table.bold_rows, replace(style, bold=True, fill=styles.SUM_FILL))
        for highlight in table.highlights:
            if highlight.key == column.key:
                restyle(highlight.rows, replace(styles.failed(style), bold=highlight.is_bold))


def lay_out(
    sheet: ResultSheet,
    locale: Locale,
    title_block: Mapping[str, str],
    log: Log,
    *,
    has_charts: bool,
    datum: str | None,
) -> Layout:
    """Lay out a sheet. `datum` is the line that says what its chart measures heights from."""
    layout = Layout(locale)
    layout.add_line(sheet.title, styles.TITLE)
    entries = {key: f"{locale.name('column', key)}: {text}" for key, text in title_block.items()}
    for line in filter(None, (entries.pop("project", ""), "   ·   ".join(entries.values()))):
        layout.add_line(line, styles.REMARK)
    with_formulas = {}
    for block in sheet.blocks:
        match block:
            case Heading(text):
                layout.add_heading(text)
            case Note(text, style):
                layout.add_line(text, style)
            case ResultTable():
                layout.add_table(block)
            case Facts():
                layout.add_facts(block)
            case ChartedTable():
                _check_positions(block)
                if has_charts:
                    layout.add_chart_space(block, datum)
                else:
                    layout.add_line()
                layout.add_table(block.table)
            case FormulaTable(key, table):
                with_formulas[key] = PlacedTable(block, top=len(layout.rows) + 1)
                layout.add_table(table, is_whole=True)
            case Verdict(is_solved):
                messages = log.digest()
                is_clean = all(message.severity == "info" for message in messages)
                style = styles.GOOD if is_clean else styles.BAD
                layout.add_line(verdict(is_solved, messages, locale), style)
            case Messages() if log.messages:
                layout.add_heading(locale.text("text", "messages"))
                layout.add_table(_message_table(log.digest(), locale))
    if sheet.column_width:
        layout.widths = dict.fromkeys(layout.widths, sheet.column_width)
    inserted = layout.fit_to_pages(sheet)
    placed = {k: replace(t, top=moved_row(t.top, inserted)) for k, t in with_formulas.items()}
    put_formulas(layout.rows, placed)
    return layout


def _check_positions(block: ChartedTable) -> None:
    """Raise if the columns are not in the declared order: the chart would draw wrong numbers."""
    for found, declared in zip(block.table.columns, block.charts.columns, strict=False):
        if found.key != declared.key:
            raise ValueError(f"{block.charts.key}: {found.key} stands in place of {declared.key}")


def _message_table(messages: Sequence[Message], locale: Locale) -> ResultTable:
    rows = [(each.text(locale), each.severity, each.case, *each.place) for each in messages]
    serious = [row for row, each in enumerate(messages) if each.severity != "info"]
    table = ResultTable.from_rows(_MESSAGE_COLUMNS, rows)
    return replace(table, highlights=[Highlight("severity", serious)])


def _with_total_row(table: ResultTable, label: str) -> ResultTable:
    last: dict[str, object] = {table.columns[0].key: label}
    last |= {key: np.nansum(np.array(table.values[key], dtype=float)) for key in table.totals}
    values = {each.key: [*table.values[each.key], last.get(each.key)] for each in table.columns}
    return replace(table, values=values, bold_rows=[*table.bold_rows, len(table)])


def _width(column: Column, heading: str, values: list[Value]) -> float:
    """Room for the heading's longest word and for the values; text wraps at the column's width."""
    if column.kind == "number":
        largest = max((abs(value) for value in values if isinstance(value, float)), default=0.0)
        digits = len(f"{largest:,.0f}") + len(column.number_format.partition(".")[2]) + 1
        longest = max(_NUMBER_WIDTH - 2, len(column.number_format) + 1, digits)
    else:
        longest = max((len(value) for value in set(values) if isinstance(value, str)), default=0)
    if column.kind == "text":
        longest = min(longest, int(column.width))
    return max(column.least_width, 2 + max(longest, *map(len, heading.split())))
