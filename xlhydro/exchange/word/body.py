"""The chapters as the markup of a document's body, with their numbered tables and formulas."""

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from xlhydro.exchange.word import equations, markup, styles
from xlhydro.exchange.word.markup import KEEP_WITH_NEXT, TAB, paragraph, run, twips
from xlhydro.exchange.word.tables import WordTable, table_markup
from xlhydro.locale import Locale
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.styles import BAD
from xlhydro.sheets.write.blocks import Facts, Heading, Note
from xlhydro.workbooks.note.chapters import Chapter, NotePart, Picture
from xlhydro.workbooks.note.printed_steps import Figure, PrintedStep
from xlhydro.workbooks.note.steps import Quantity
from xlhydro.workbooks.note.wording import as_sentence

_NUMBER_WIDTH = 12  # mm, beside a formula

_Item: TypeAlias = NotePart | WordTable


def chapter_bookmark(number: int) -> str:
    """The name by which the contents refer to a chapter."""
    return f"_Toc{number:09}"


def _is_list(table: ResultTable) -> bool:
    first, *others = table.columns
    return not others and first.kind == "text" and not first.names


@dataclass
class Body:
    """Collects the markup of the chapters.

    Attributes
    ----------
    add_picture : stores a PNG file with its description, and returns the markup that shows it.
    page_setup : the markup that ends a section of upright or of landscape pages.
    repeated_headings : the headings of sections that several chapters have.
    """

    locale: Locale
    add_picture: Callable[[bytes, str], str]
    page_setup: Callable[[bool], str]
    repeated_headings: Collection[str]
    markup: list[str] = field(default_factory=list)
    is_landscape: bool = False
    _is_opening: bool = False
    _counts: dict[str, int] = field(default_factory=dict)
    _bookmarks: Iterator[int] = field(default_factory=itertools.count)
    _formulas: dict[str, int] = field(default_factory=dict)
    _explained: set[tuple[str, float, str]] = field(default_factory=set)

    def add_chapter(self, number: int, chapter: Chapter) -> None:
        """Add a chapter. A section with a wide table goes onto landscape pages."""
        title = chapter.title
        heading = markup.bookmark(next(self._bookmarks), chapter_bookmark(number), run(title))
        for at, section in enumerate(self._sections(chapter.parts)):
            is_wide = any(isinstance(each, WordTable) and each.needs_landscape for each in section)
            has_steps = any(isinstance(each, PrintedStep | Picture) for each in section)
            # Turning the page back for a few small tables would waste more paper than it saves.
            self._turn_page(is_wide or (self.is_landscape and at > 0 and not has_steps))
            if at == 0:
                self.markup.append(paragraph("Heading1", heading))
                self._is_opening = True
            for item in section:
                if isinstance(item, Heading):
                    title = self._table_title(item.text, chapter.title)
                self._add(item, title)
                self._is_opening = isinstance(item, Heading)

    def _table_title(self, heading: str, chapter: str) -> str:
        """A section's tables take its heading, with the chapter's where that says too little."""
        if heading == self.locale.text("note", "all_results"):
            return chapter
        return f"{chapter}. {heading}" if heading in self.repeated_headings else heading

    def _sections(self, parts: Sequence[NotePart]) -> list[list[_Item]]:
        """The parts in groups that share a page's orientation. Each starts with a heading."""
        sections: list[list[_Item]] = [[]]
        for part in parts:
            has_content = not all(isinstance(each, Note | Heading) for each in sections[-1])
            if isinstance(part, Heading) and has_content:
                sections.append([])
            if isinstance(part, Facts) or (isinstance(part, ResultTable) and not _is_list(part)):
                sections[-1].append(WordTable(part, self.locale))
            else:
                sections[-1].append(part)
        return sections

    def _turn_page(self, is_landscape: bool) -> None:
        if is_landscape != self.is_landscape:
            self.markup.append(paragraph("TableTextSmall", "", self.page_setup(self.is_landscape)))
            self.is_landscape = is_landscape

    def _add(self, item: _Item, title: str) -> None:
        if isinstance(item, Heading):
            self._explained.clear()
            self.markup.append(paragraph("Heading2", run(item.text)))
        elif isinstance(item, Note):
            emphasis = '<w:rStyle w:val="FailedCheck"/>' if item.style == BAD else ""
            # A line under a heading leads to what follows, and must not end a page with it.
            keeping = KEEP_WITH_NEXT if self._is_opening else ""
            self.markup.append(paragraph("BodyText", run(item.text or "", emphasis), keeping))
        elif isinstance(item, ResultTable):
            (column,) = item.columns
            lines = column.show_all(column.from_si(item.values[column.key]), self.locale)
            self.markup += [paragraph("ListBullet", run(str(line))) for line in lines if line]
        elif isinstance(item, WordTable):
            self._add_table(item, title)
        elif isinstance(item, Picture):
            self._add_charts(item)
        elif isinstance(item, PrintedStep):
            self._add_step(item)

    def _add_table(self, table: WordTable, title: str) -> None:
        for at, piece in enumerate(table.pieces(is_landscape=self.is_landscape)):
            if at == 0:
                caption = self._caption("Table", "table", title)
            else:
                caption = run(self.locale.text("note", "continued", number=self._counts["Table"]))
            self.markup += [paragraph("Caption", caption), piece]

    def _add_charts(self, picture: Picture) -> None:
        # matplotlib is slow to load, and a note may have no chart.
        from xlhydro.exchange.word.charts import chart_pictures

        for title, content in chart_pictures(picture.charted, self.locale):
            self.markup.append(paragraph("Figure", self.add_picture(content, title)))
            self.markup.append(paragraph("FigureCaption", self._caption("Figure", "figure", title)))

    def _add_step(self, printed: PrintedStep) -> None:
        """The formula with its source and its symbols, and then with its numbers.

        A formula that the note has given before is referred to by its number.
        """
        step, locale = printed.step, self.locale
        formula = equations.in_symbols(printed, locale)
        name = as_sentence(step.result.meaning)
        if number := self._formulas.get(formula):
            before, after = locale.text("note", "by_formula", name=name, number="\0").split("\0")
            lead = run(before) + markup.field(f"REF _Ref{number:09} \\h", str(number)) + run(after)
            self.markup.append(paragraph("BodyText", lead, KEEP_WITH_NEXT))
        else:
            lead = run(f"{name} ({step.source}):")
            self.markup += [paragraph("BodyText", lead, KEEP_WITH_NEXT), self._numbered(formula)]
        new = [n for n, each in step.quantities.items() if self._is_new(each, printed.values[n][0])]
        if not number:
            self._add_symbols(printed, new, KEEP_WITH_NEXT)
        self.markup.append(
            paragraph("Equation", equations.displayed(equations.in_numbers(printed, locale)))
        )
        if number:
            self._add_symbols(printed, new)
        self._is_new(step.result, printed.results[0])

    def _is_new(self, quantity: Quantity, figure: Figure) -> bool:
        """Whether this section has not yet given the quantity in this unit. From now on it has."""
        key = quantity.symbol, quantity.amount, figure.unit
        is_new = key not in self._explained
        self._explained.add(key)
        return is_new

    def _add_symbols(self, printed: PrintedStep, names: Sequence[str], keeping: str = "") -> None:
        for at, name in enumerate(names):
            quantity = printed.step.quantities[name]
            letter, _, subscript = quantity.symbol.partition("_")
            value = equations.figures_in_words(printed.values[name], self.locale)
            is_last = at == len(names) - 1
            line = [
                run(self.locale.text("note", "where")) if at == 0 else "",
                TAB,
                run(letter, "<w:i/>" if len(letter) == 1 else ""),
                run(subscript, '<w:vertAlign w:val="subscript"/>') if subscript else "",
                run(f" = {value} — {quantity.meaning}{'.' if is_last else ';'}"),
            ]
            self.markup.append(paragraph("Symbols", "".join(line), keeping))

    def _numbered(self, formula: str) -> str:
        """A formula with its number at the right. Beside text, Word would set it in small type."""
        counter = self._next("Equation")
        number = self._formulas[formula] = self._counts["Equation"]
        counter = markup.bookmark(next(self._bookmarks), f"_Ref{number:09}", counter)
        room = styles.LANDSCAPE_WIDTH if self.is_landscape else styles.PORTRAIT_WIDTH
        widths = [twips(each) for each in (_NUMBER_WIDTH, room - 2 * _NUMBER_WIDTH, _NUMBER_WIDTH)]
        cells = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/><w:vAlign w:val="center"/></w:tcPr>'
            f"{paragraph('Equation', content, KEEP_WITH_NEXT)}</w:tc>"
            for width, content in zip(
                widths,
                ("", equations.displayed(formula), run("(") + counter + run(")")),
                strict=True,
            )
        )
        return table_markup("TableNormal", widths, [f"<w:tr>{cells}</w:tr>"])

    def _caption(self, sequence: str, word: str, title: str) -> str:
        label = run(self.locale.text("note", word) + "\u00a0")
        return label + self._next(sequence) + run(f" – {title}")

    def _next(self, sequence: str) -> str:
        """The field that counts the next table, figure or formula."""
        self._counts[sequence] = number = self._counts.get(sequence, 0) + 1
        return markup.field(f"SEQ {sequence} \\* ARABIC", str(number))
