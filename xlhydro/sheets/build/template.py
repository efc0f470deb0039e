"""The parts that every template is made of: a title page, input tables, settings and lists."""

import datetime
import io
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import xlsxwriter

from xlhydro.locale import Locale
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets import styles
from xlhydro.sheets.build.chart_defaults import with_stated_defaults
from xlhydro.sheets.build.charts import add_charts
from xlhydro.sheets.build.contents import fill_contents
from xlhydro.sheets.build.macros import BUTTON_MACRO, button_project
from xlhydro.sheets.charts import ChartSheet
from xlhydro.sheets.edits import Formula
from xlhydro.sheets.grid import LAST_ROW, Area, Book, Sheet, address, quoted
from xlhydro.sheets.paper import (
    DEFAULT_WIDTH,
    FOOTER,
    MARGINS,
    PAPER_CODES,
    Paper,
    chart_points,
    choose_paper,
    column_points,
    fewest_pages,
)
from xlhydro.sheets.print_set_up import NOT_PRINTED, PrintSetUp, Titles, title_column_count
from xlhydro.sheets.read.settings import SETTINGS, TITLE_BLOCK
from xlhydro.sheets.schema import HEADER_ROW as HEADER_ROW
from xlhydro.sheets.schema import Column, Table
from xlhydro.sheets.styles import Style
from xlhydro.sheets.write.contents import CONTENTS
from xlhydro.sheets.write.heights import HEIGHTS
from xlhydro.sheets.write.layout import LINE_HEIGHT, text_height
from xlhydro.sheets.write.ledger import LEDGER_SHEET, STATE_CELL, ChecksumRecord, Ledger, charted
from xlhydro.sheets.write.printing import STATE_ROW

# The hidden column of the sheet Lists that holds `Template.spare_names`.
SPARE_COLUMN = 2

# Excel's limit for a list that is stored in its drop-down, with commas between the names.
_LONGEST_LIST = 255
_STATE_LINE_WIDTH = 420.0  # points
_TITLE_HEADER = "&L&B&14&A"
# A fixed date keeps the built file the same from one build to the next.
_CREATED = datetime.datetime(2026, 1, 1)


class Template:
    """A workbook being built. It is not solved: Solve fills it like any other workbook.

    If `button` names a command, the file is an ``.xlsm`` with a button for it on each input sheet.
    """

    def __init__(self, locale: Locale, button: str | None) -> None:
        self.locale = locale
        self._output = io.BytesIO()
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self._output, options)
        # The cell ranges of the lists that are too long to be stored in a drop-down itself.
        self.lists: dict[Vocabulary, str] = {}
        # The names of the other lists that a drop-down cannot hold, one list after another.
        self.spare_names: list[str] = []
        self._formats: dict[tuple[Style, str], Any] = {}
        self._reserved: dict[tuple[str, str], ChecksumRecord] = {}
        self._button, self._shows_state = button, False
        self._pages: dict[str, PrintSetUp] = {}
        self._roles: dict[str, list[str]] = {"input": [], "result": [], "reference": []}
        self._contents = self.add_sheet(CONTENTS, landscape=False)
        self._roles["reference"].clear()
        self._pages[self._contents.name] = PrintSetUp(Paper("A4", False), area=NOT_PRINTED)
        if button:
            project = io.BytesIO(button_project(button, locale))
            self.workbook.add_vba_project(project, is_stream=True)

    def format(self, style: Style, vertical: str = "vcenter") -> Any:
        """XlsxWriter's format for a style."""
        if (style, vertical) not in self._formats:
            properties = {
                "font_name": styles.FONT,
                "font_size": style.size,
                "bold": style.bold,
                "font_color": f"#{style.colour}",
                "text_wrap": style.wrap,
                "valign": vertical,
            }
            if style.number_format != "General":
                properties["num_format"] = style.number_format
            if style.align != "general":
                properties["align"] = style.align
            if style.fill:
                properties["bg_color"] = f"#{style.fill}"
            if style.border:
                properties |= {"border": 1, "border_color": f"#{styles.BORDER_COLOUR}"}
            self._formats[style, vertical] = self.workbook.add_format(properties)
        return self._formats[style, vertical]

    def title_page(
        self, title: str, project: str | None, steps: Sequence[str], warning: Formula | None = None
    ) -> Any:
        """Add the title block, the state of the results or else a `warning`, and the `steps`."""
        self.workbook.set_properties({"title": title, "created": _CREATED})
        sheet, locale = self.add_sheet("project", landscape=False, role="input"), self.locale
        self._contents.write(0, 0, title, self.format(styles.TITLE))
        sheet.set_column(0, 0, 14)
        sheet.set_column(1, 1, 84)
        sheet.write(0, 0, title, self.format(styles.TITLE))
        for row, key in enumerate(TITLE_BLOCK, start=2):
            entry = replace(styles.INPUT, align="left")
            if key == "date":
                entry = replace(entry, number_format="dd.mm.yyyy")
            sheet.write(row, 0, locale.name("column", key), self.format(styles.HEADER))
            sheet.write(row, 1, project if key == "project" else None, self.format(entry))
            sheet.set_row(row, 21)
        below = 3 + len(TITLE_BLOCK)
        if warning:
            sheet.write_formula(
                below, 0, f"={warning.text}", self.format(styles.BAD), warning.value
            )
        else:
            self._add_state_cell(sheet, below)
        self._add_button(sheet)
        sheet.print_area(0, 0, below, 1)

        sheet.write(below + 2, 0, locale.text("text", "how_to_use"), self.format(styles.HEADING))
        for number, step in enumerate(steps, start=1):
            row = below + 2 + number
            sheet.write(row, 0, number, self.format(replace(styles.HEADING, align="center"), "top"))
            sheet.write(row, 1, step, self.format(Style(wrap=True), "top"))
            sheet.set_row(row, text_height(step, 88) + 6)
        legend = (
            ("input", styles.INPUT),
            ("result", styles.RESULT),
            ("failed", styles.failed(styles.BODY)),
        )
        for row, (name, style) in enumerate(legend, start=below + 4 + len(steps)):
            sheet.write_blank(row, 0, None, self.format(style))
            sheet.write(
                row, 1, " " + locale.text("text", f"key_{name}"), self.format(styles.REMARK)
            )
        return sheet

    def table(
        self,
        table: Table,
        records: Sequence[Mapping[str, Any]] = (),
        *,
        columns: Sequence[Column] | None = None,
        results: Collection[Column] = (),
        hint: str | None = None,
        charts: ChartSheet | None = None,
        title_columns: int | None = None,
    ) -> Any:
        """Add a sheet of inputs. Whole columns are formatted, so any added row looks right.

        Parameters
        ----------
        records : the rows to fill in, by column key and in the columns' units.
        columns : the columns to show, if not all the table's inputs and results.
        results : those of `columns` that are results, besides the table's own.
        hint : the key under ``[hint]`` of the text above the table, if not the table's key.
        charts : the charts that stand above the table.
        title_columns : how many columns name a row on each printed page, if not only its IDs.
        """
        columns = (*table.inputs, *table.results) if columns is None else columns
        header_row = charts.header_row if charts else HEADER_ROW
        headings = [column.header(self.locale) for column in columns]
        widths = [
            max(column.width + (2 if column.owner else 0), 2 + max(map(len, heading.split())))
            for column, heading in zip(columns, headings, strict=True)
        ]
        sheet = self._headed_sheet(table.key, hint, widths, header_row)
        for position, column in enumerate(columns):
            is_result = column in table.results or column in results
            style = self.format(column.style(styles.RESULT if is_result else styles.INPUT))
            sheet.set_column(position, position, widths[position], style)
            header = self.format(styles.RESULT_HEADER if is_result else styles.HEADER)
            sheet.write(header_row, position, headings[position], header)
            if is_result:
                continue
            self._validate(sheet, Area(header_row + 1, position, LAST_ROW, position), column)
            for row, record in enumerate(records, start=header_row + 1):
                if (value := record.get(column.key)) is not None:
                    sheet.write(row, position, column.show(value, self.locale), style)
        heights = (
            text_height(text, width - 1) for text, width in zip(headings, widths, strict=True)
        )
        sheet.set_row(header_row, max(3 * LINE_HEIGHT, *heights) + 3)
        sheet.ignore_errors({"number_stored_as_text": str(Area(0, 0, LAST_ROW, len(columns)))})
        reach = _STATE_LINE_WIDTH
        if charts:
            self._add_charts_of_inputs(sheet, charts, headings)
            widths += [column.width for column in charts.columns[len(widths) :]]
            reach = chart_points(charts.width, DEFAULT_WIDTH, ())
        while sum(map(column_points, widths)) < reach:
            widths.append(DEFAULT_WIDTH)
        title_columns = title_columns or title_column_count([column.kind for column in columns])
        self._print_inputs(sheet, widths, Titles(header_row, title_columns))
        return sheet

    def settings(
        self,
        rows: Sequence[Column],
        values: Mapping[str, Any],
        key: str = SETTINGS.key,
        *,
        results: Sequence[Column] = (),
        hint: str | None = None,
    ) -> Any:
        """Add a sheet of settings, each with any `results` and with what it means."""
        locale = self.locale
        headings = [*SETTINGS.inputs, *results, Column("meaning", "text", width=80)]
        sheet = self._headed_sheet(key, hint, [each.width for each in headings], HEADER_ROW)
        for position, column in enumerate(headings):
            sheet.set_column(position, position, column.width)
            style = styles.RESULT_HEADER if column in results else styles.HEADER
            sheet.write(HEADER_ROW, position, column.header(locale), self.format(style))
        heights = [HEADER_ROW * float(LINE_HEIGHT)]
        for row, column in enumerate(rows, start=HEADER_ROW + 1):
            value = column.show(values.get(column.key, column.default), locale)
            meaning = column.help(locale)
            entry = replace(styles.INPUT, align="center")
            entry = column.style(entry) if column.kind == "id" else entry
            sheet.write(row, 0, column.header(locale), self.format(replace(styles.BODY, wrap=True)))
            sheet.write(row, 1, value, self.format(entry))
            for position, result in enumerate(results, start=2):
                sheet.write_blank(row, position, None, self.format(result.style(styles.RESULT)))
            remark = replace(styles.REMARK, wrap=True, border=True)
            sheet.write(row, len(headings) - 1, meaning, self.format(remark))
            name_height = text_height(column.header(locale), headings[0].width - 2)
            heights.append(max(text_height(meaning, 88), name_height) + 4)
            sheet.set_row(row, heights[-1])
            self._validate(sheet, Area(row, 1, row, 1), column)
        widths = [each.width for each in headings[:-1]]
        self._print_inputs(sheet, widths, Titles(HEADER_ROW), settings_height=sum(heights))
        return sheet

    def finish(self) -> bytes:
        """Fill in the contents, add the ledger, and return the file."""
        fill_contents(
            self._contents,
            self.format,
            self.locale,
            inputs=self._roles["input"],
            reference=self._roles["reference"],
            has_results=self._shows_state,
        )
        if self._shows_state:
            self._add_state_cell(self._contents, STATE_ROW)
            self._add_button(self._contents, column=3)
        ledger = self.workbook.add_worksheet(LEDGER_SHEET)
        ledger.hide()
        edit = Ledger({}, self._reserved, self._shows_state, pages=self._pages).as_edit(
            Book([], Sheet)
        )
        if self._shows_state:
            edit.put(*STATE_CELL, self.locale.text("text", "state_unsolved"))
        for row, cells in edit.rows.items():
            for column, value in cells.items():
                ledger.write(row, column, value)
        self.workbook.close()
        return with_stated_defaults(self._output.getvalue())

    def add_sheet(
        self,
        key: str,
        *,
        landscape: bool = True,
        role: Literal["input", "result", "reference"] = "reference",
    ) -> Any:
        """An empty sheet, set up for A4. A sheet for reference is left out of the printed set."""
        sheet = self.workbook.add_worksheet(self.locale.name("sheet", key))
        sheet.add_write_handler(str, _write_text)
        sheet.hide_gridlines(2)
        sheet.set_margins(**MARGINS)
        sheet.set_footer(FOOTER)
        _set_paper(sheet, Paper("A4", landscape))
        self._roles[role].append(sheet.name)
        if role != "input":
            sheet.print_area(*NOT_PRINTED)
        if role == "result":
            self._pages[sheet.name] = PrintSetUp(Paper("A4", landscape), area=NOT_PRINTED)
        return sheet

    def reserve_sheet(self, key: str, *, landscape: bool = True) -> Any:
        """Add a sheet that a command will fill, to keep its place among the others."""
        sheet = self.add_sheet(key, landscape=landscape, role="result")
        self._reserved[sheet.name, key] = ChecksumRecord()
        return sheet

    def chart_sheet(self, declared: ChartSheet) -> None:
        """Add a sheet with charts, under which a command will write their table."""
        sheet = self.add_sheet(declared.key, landscape=declared.landscape, role="result")
        self._reserved[sheet.name, charted(declared.key)] = ChecksumRecord()
        if declared.column_width:
            sheet.set_column(0, len(declared.columns) - 1, declared.column_width)
        add_charts(self.workbook, sheet, declared, self.locale)

    def reserve_heights(self) -> None:
        """Add the hidden sheet that the charts of levels read."""
        sheet = self.reserve_sheet(HEIGHTS)
        sheet.hide()
        del self._pages[sheet.name]

    def _print_inputs(
        self, sheet: Any, widths: Sequence[float], titles: Titles, *, settings_height: float = 0
    ) -> None:
        """Choose the paper. Solve sets the print area, which leaves out the title and the hint.

        A list of settings does not grow as a table does, so it is fitted to few pages.
        """
        columns = list(map(column_points, widths))
        paper = choose_paper(columns, is_landscape=False, repeated=titles.column_count)
        paper = paper._replace(pages_tall=fewest_pages(settings_height, paper))
        _set_paper(sheet, paper)
        sheet.set_header(_TITLE_HEADER)
        sheet.repeat_rows(titles.row)
        if titles.column_count:
            sheet.repeat_columns(0, titles.column_count - 1)
        self._pages[sheet.name] = PrintSetUp(
            paper, titles, input_widths=tuple(widths), has_help=bool(settings_height)
        )

    def _add_charts_of_inputs(self, sheet: Any, charts: ChartSheet, headings: list[str]) -> None:
        """Add charts above inputs. Solve cannot write there, so formulas fill in the legend."""
        row = charts.header_row - charts.caption_rows
        for position, look in charts.signs().items():
            style = replace(styles.REMARK, colour=look.colour, bold=True, align="center", wrap=True)
            # The format hides the 0 of a heading that Solve has not added.
            style = replace(style, number_format=f';;;"{look.sign} "@')
            is_spare = position >= len(headings)
            formula = f"={address(charts.header_row, position)}"
            shown = 0 if is_spare else headings[position]
            sheet.write_formula(row, position, formula, self.format(style, "top"), shown)
            if is_spare:
                sheet.set_column(position, position, charts.columns[position].width)
        sheet.set_row(row, 42, self.format(styles.PLAIN))
        add_charts(self.workbook, sheet, charts, self.locale)

    def _headed_sheet(
        self, key: str, hint_key: str | None, widths: Sequence[float], header_row: int
    ) -> Any:
        """A sheet with its title, a hint and the state of the results above its table."""
        sheet, hint = self.add_sheet(key, role="input"), self.locale.text("hint", hint_key or key)
        # The columns' formats would otherwise shade these rows too.
        for row in range(header_row):
            sheet.set_row(row, None, self.format(styles.PLAIN))
        sheet.write(0, 0, self.locale.name("sheet", key), self.format(styles.TITLE))
        last = next(
            (at for at in range(len(widths)) if sum(widths[: at + 1]) > 110), len(widths) - 1
        )
        sheet.merge_range(
            1, 0, 1, last, hint, self.format(replace(styles.REMARK, wrap=True), "top")
        )
        sheet.set_row(
            1, text_height(hint, 1.1 * sum(widths[: last + 1])), self.format(styles.PLAIN)
        )
        self._add_state_cell(sheet, STATE_ROW)
        self._add_button(sheet)
        # An empty row keeps the title out of the range that Sort picks.
        sheet.set_row(header_row - 1, 6, self.format(styles.PLAIN))
        if header_row == HEADER_ROW:
            sheet.freeze_panes(header_row + 1, 0)
        return sheet

    def _add_button(self, sheet: Any, column: int = 2) -> None:
        """Put the button in the title's row, at a column's edge, where Calc cannot shift it."""
        if self._button:
            sheet.set_row(0, 27, self.format(styles.PLAIN))
            caption = self.locale.text("button", self._button)
            place = {"y_offset": 3, "width": 130, "height": 30}
            sheet.insert_button(0, column, place | {"macro": BUTTON_MACRO, "caption": caption})

    def _add_state_cell(self, sheet: Any, row: int) -> None:
        self._shows_state = True
        source = f"={quoted(LEDGER_SHEET)}!{address(*STATE_CELL, absolute=True)}"
        unsolved = self.locale.text("text", "state_unsolved")
        sheet.write_formula(row, 0, source, self.format(styles.BAD), unsolved)
        rule = {
            "type": "cell",
            "criteria": "==",
            "value": f'"{self.locale.text("text", "state_current")}"',
            "format": self.workbook.add_format({"font_color": f"#{styles.GOOD.colour}"}),
        }
        sheet.conditional_format(row, 0, row, 0, rule)

    def list_range(self, sheet: str, top: int, count: int, column: int = 0) -> str:
        """The source of a drop-down list that stands in a column of a sheet."""
        first, last = (address(row, column, absolute=True) for row in (top, top + count - 1))
        return f"={quoted(self.locale.name('sheet', sheet))}!{first}:{last}"

    def list_rule(self, names: Vocabulary) -> dict[str, Any]:
        """XlsxWriter's rule for a drop-down list."""
        shown = [self.locale.name(names.group, key) for key in names.keys]
        fits = len(",".join(shown)) <= _LONGEST_LIST and not any("," in name for name in shown)
        if not fits and names not in self.lists:
            top = len(self.spare_names)
            self.lists[names] = self.list_range("lists", top, len(shown), SPARE_COLUMN)
            self.spare_names += shown
        source = self.lists.get(names, shown)
        # Other spellings are understood too, so a name outside the list is not refused.
        return {"validate": "list", "source": source, "error_type": "warning"}

    def _validate(self, sheet: Any, area: Area, column: Column) -> None:
        """Add a column's help, and its drop-down list or its limits."""
        locale = self.locale
        rule: dict[str, Any] = {"validate": "any"}
        if column.names:
            rule = self.list_rule(column.names)
        elif column.kind == "number" and column.owner is None and not column.row_units:
            # Only Solve checks a column that also takes the word "none", or a number with its unit.
            least = max(column.least, column.above + 1e-9)
            limits = locale.text(
                "text", "between", least=max(column.least, column.above), most=column.most
            )
            rule = {"validate": "decimal", "criteria": "between", "error_message": limits}
            rule |= {"minimum": f"={least:.9f}".rstrip("0").rstrip("."), "maximum": column.most}
        sheet.data_validation(*area, rule | {"input_message": column.help(locale)})


def _set_paper(sheet: Any, paper: Paper) -> None:
    sheet.set_paper(PAPER_CODES[paper.size])
    sheet.fit_to_pages(paper.pages_wide, paper.pages_tall)
    if paper.is_landscape:
        sheet.set_landscape()
    else:
        sheet.set_portrait()


def _write_text(sheet: Any, row: int, column: int, text: str, *look: Any) -> int:
    """Write text as text. XlsxWriter's `write` would make a formula of ``{=...}``."""
    write = sheet.write_string if text else sheet.write_blank
    return int(write(row, column, text, *look))
