"""Naming each column of data that was not read, with the inputs that it might be."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from xlhydro.cells import Cell, holds_number, is_blank, is_dash, text_in
from xlhydro.errors import Fault
from xlhydro.locale import Locale, fold, identify, is_word, spellings
from xlhydro.sheets.grid import LAST_ROW, Book, address
from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.read.answered_headings import with_letter
from xlhydro.sheets.read.answers import answers_of, is_declined
from xlhydro.sheets.read.column_choice import filled_cells
from xlhydro.sheets.read.headings import (
    LONGEST_HEADING,
    ColumnHeading,
    misspelt_column,
    read_heading,
    read_unit,
    reworded_column,
    split_unit,
)
from xlhydro.sheets.read.layouts import FoundTable, reading_of
from xlhydro.sheets.read.link_names import ENDS
from xlhydro.sheets.read.own_formulas import reads_results
from xlhydro.sheets.read.record_check import listed_ids
from xlhydro.sheets.read.typed_numbers import holds_years, is_quantity, read_value
from xlhydro.sheets.read.words import are_terms
from xlhydro.sheets.schema import Column

_SAMPLE_SIZE = 200  # cells
_MOST_GUESSES = 4
_LONGEST_SYMBOL = 3  # letters
_LONGEST_CODE = 12  # characters
_LEVEL_KEY = re.compile(r"invert|ground|level")
_YEAR = re.compile(r"(18|19|20)\d\d")
_DEEPEST = 10  # m between the ground and a level of a pipe
# These messages stand at a heading, and an answer on the sheet Columns settles them.
_ANSWERABLE = (
    "column_apart",
    "column_past_gap",
    "depth_or_level",
    "doubtful_ks",
    "duplicate_column",
    "misspelt_column",
    "unknown_unit",
)

# These name a column that was not read, and their remedy lies elsewhere.
_NOT_ANSWERABLE = ("doubtful_group", "not_by_case", "unknown_case")

# Finds the sheet and the position of each column that Solve wrote. That is slow on a long table.
_FindResults: TypeAlias = Callable[[], Collection[tuple[str, int]]]


@dataclass(frozen=True)
class Question:
    """What the sheet Columns is to ask about a heading, or with no `heading` about a sheet.

    `guesses` are the likeliest of the `choices`. All names are in the workbook's language.
    """

    sheet: str
    heading: str
    choices: Sequence[str]
    guesses: Sequence[str] = ()
    units: Sequence[str] = ()


def report_unread_columns(
    book: Book, find_results: _FindResults, log: Log, locale: Locale
) -> list[Question]:
    """Warn of the data in the tables found that was not read."""
    by_header: dict[tuple[str, int], list[FoundTable]] = {}
    for (_, name), found in reading_of(book).found.items():
        if found.data.sheet.supplied_rows is None:
            by_header.setdefault((name, found.header.row), []).append(found)
    questions: list[Question] = []
    for tables in by_header.values():
        questions += _SheetSurvey(book, tables, find_results, log, locale).questions()
    return questions


class _SheetSurvey:
    """The columns under one header. Two tables may read them, as on a sheet of tanks."""

    def __init__(
        self,
        book: Book,
        tables: list[FoundTable],
        find_results: _FindResults,
        log: Log,
        locale: Locale,
    ) -> None:
        self._book, self._tables, self._find_results = book, tables, find_results
        self._log, self._locale = log, locale
        self._data, self._header = tables[0].data, tables[0].header
        self._sheet = sheet = self._data.sheet
        self._read = {at for each in tables for at in each.data.positions.values()}
        self._said: dict[str | None, set[str]] = {}
        for message in log.messages:
            if message.place.sheet == sheet.name and message.severity != "info":
                self._said.setdefault(message.place.cell, set()).add(message.code)
        self._lacks_column = any(
            not codes.isdisjoint(("missing_column", "missing_either_column"))
            for codes in self._said.values()
        )
        # Without all its required columns, the rows of a table cannot be told from notes.
        top, end = self._data.last_header_row, tables[0].end or LAST_ROW + 1
        under = (row for row in sorted(sheet.rows) if top < row < end)
        records = {row for each in tables for row in each.data.rows}
        self._rows = list(under) if self._lacks_column else sorted(records)
        self._positions = sorted(
            set[int]().union(
                *(sheet.rows.get(row, ()) for row in (*self._header.rows, *self._rows))
            )
        )

    @cached_property
    def _results(self) -> set[int]:
        return {position for name, position in self._find_results() if name == self._sheet.name}

    def questions(self) -> Iterator[Question]:
        names = {at: self._name(at) for at in self._positions}
        uses = Counter(name.casefold() for name in names.values())
        for position, name in names.items():
            if position in self._header.answered:
                self._check_answer(position)
                continue
            cells = (address(row, position) for row in self._header.rows)
            said = set[str]().union(*(self._said.get(cell, ()) for cell in cells))
            is_open = not said.isdisjoint(_ANSWERABLE) or self._may_be_misread(position)
            is_named = not said.isdisjoint(_NOT_ANSWERABLE)
            if not is_open and (is_named or not self._is_unread_data(position)):
                continue
            if not name or uses[name.casefold()] > 1:
                name = with_letter(name, position)
            question = self._question(position, name)
            if not is_open:
                self._warn(position, question)
            yield question

    def _may_be_misread(self, position: int) -> bool:
        """A missing column may have a short heading that is a symbol in another language."""
        heading = self._header.headings.get(position)
        if not (self._lacks_column and heading and position in self._read):
            return False
        return len(fold(heading.name)) < _LONGEST_SYMBOL and not heading.column.is_required

    def _name(self, position: int) -> str:
        """The lowest text of the header that is not just a unit."""
        texts = self._header.texts(self._sheet, position)
        names = [text for text in texts if not (read_unit(text) or is_dash(text))] or texts
        is_usable = names and len(names[-1]) <= LONGEST_HEADING
        return " ".join(names[-1].split()) if is_usable else ""

    def _cells(self, position: int) -> dict[int, Cell]:
        cells = ((row, self._sheet.rows[row].get(position)) for row in self._rows)
        return {row: cell for row, cell in cells if not (is_blank(cell) or is_dash(cell))}

    def _sample(self, position: int) -> list[Cell]:
        return list(self._cells(position).values())[:_SAMPLE_SIZE]

    def _check_answer(self, position: int) -> None:
        answer = self._header.answered[position]
        if is_declined(answer) or any(position in each.header.headings for each in self._tables):
            return
        answers = answers_of(self._book)
        assert answers.sheet is not None
        # An answer that is meant for every sheet need not suit each of them.
        if answer.read_as and answer.sheet:
            place = Place(answers.sheet.name, address(answer.row, answers.positions["read_as"]))
            known = self._names(self._inputs())
            self._log.add("error", "unknown_answer", place, value=answer.read_as, known=known)
        elif self._is_unread_data(position):
            self._warn(position, self._question(position, answer.heading))

    def _warn(self, position: int, question: Question) -> None:
        locale = self._locale
        subject = locale.text("text", "unread_column", value=question.heading)
        self._log.add(
            "warning",
            "column_unread",
            self._data.header_place(position),
            subject=subject,
            guess=guess_in_words(question.guesses, locale),
        )

    def _is_unread_data(self, position: int) -> bool:
        if position in self._read or any(position in each.passed_over for each in self._tables):
            return False
        if self._is_result(position):
            return False
        cells = self._cells(position)
        if not cells or position in self._results or self._is_apart(position):
            return False
        are_formulas = all((row, position) in self._sheet.formulas for row in cells)
        if are_formulas and self._works_on_results(position):
            return False
        if self._lacks_column:
            return True
        sample = self._sample(position)
        if self._numbers_the_rows(position, sample):
            return False
        is_data = [
            isinstance(cell, bool) or is_quantity(cell) or _is_yes_or_no(cell) for cell in sample
        ]
        headings = self._header.texts(self._sheet, position)
        if any(is_word(text, "note") for text in headings):
            return 2 * sum(is_data) >= len(sample)
        # Most rows may say "none" in a language that we do not know.
        if any(is_data) or self._holds_names(position, sample):
            return True
        texts = [text_in(cell) for cell in sample]
        is_descriptive = any(is_word(text, "descriptive") for text in headings)
        return are_terms(texts) and not is_descriptive and not all(map(read_unit, texts))

    def _works_on_results(self, position: int) -> bool:
        """Whether formulas read our results. If their text cannot tell, their place does."""
        results = self._results.union(filter(self._is_named_result, self._positions))
        does_read = reads_results(self._sheet, position, self._data.header_row, results)
        if does_read is None:
            return any(at < position for at in results) and not self._resembled(position)
        return does_read

    def _is_named_result(self, position: int) -> bool:
        results = [column for each in self._tables for column in each.data.table.results]
        texts = self._header.texts(self._sheet, position)
        return position not in self._read and any(read_heading(text, results) for text in texts)

    def _is_result(self, position: int) -> bool:
        """Whether a column holds results. If they are the user's, Solve names it as it writes."""
        if not self._is_named_result(position):
            return False
        if not self._resembled(position):
            return True
        # The user's own design flow could serve as an input, but not that of an earlier Solve.
        has_other_results = sum(map(self._is_named_result, self._positions)) > 1
        return has_other_results and not self._results

    def _is_apart(self, position: int) -> bool:
        """Whether a column stands past an empty one, and does not follow the table's rows."""
        nearest = min(self._read, key=lambda at: abs(at - position), default=position)
        between = range(min(nearest, position), max(nearest, position))
        if set(between) <= set(self._positions):
            return False
        has_heading = bool(self._header.texts(self._sheet, position))
        is_aligned = filled_cells(self._data, position).keys() <= set(self._rows)
        return bool(self._header.second_table) or not (has_heading and is_aligned)

    def _numbers_the_rows(self, position: int, sample: Sequence[Cell]) -> bool:
        texts = self._header.texts(self._sheet, position)
        is_headed_so = all(is_word(text, "row_number") or text in "№#" for text in texts)
        return is_headed_so and all(map(holds_number, sample)) and position == self._positions[0]

    def _holds_names(self, position: int, sample: Sequence[Cell]) -> bool:
        """Whether texts are names or IDs that an input could hold, rather than notes."""
        texts = [text_in(cell) for cell in sample]
        if all(map(read_unit, texts)):
            return False
        is_codes = all(len(text) <= _LONGEST_CODE and len(text.split()) <= 2 for text in texts)
        is_codes = is_codes and all(text.isupper() or any(map(str.isdigit, text)) for text in texts)
        layout = reading_of(self._book).layout(self._data.table.key)
        for column in filter(self._is_lacking, self._inputs()):
            if column.names:
                if 2 * sum(_reads(column, text, None) for text in texts) >= len(texts):
                    return True
            elif column.kind == "id" and not column.is_alias:
                is_first = column.key == "id" and position == self._positions[0]
                if is_codes or (is_first and len(set(texts)) == len(texts)):
                    return True
                listed = () if column.key in ENDS else layout.refers_to.get(column.term, ())
                if not listed_ids(self._book, listed).isdisjoint(texts):
                    return True
        return False

    def _inputs(self) -> list[Column]:
        """The inputs that an answer may name, without the further names of each."""
        reading = reading_of(self._book)
        found: dict[str, Column] = {}
        for each in self._tables:
            layout = reading.layout(each.data.table.key)
            further = {*layout.synonyms.values(), layout.label}
            found |= {c.term: c for c in each.data.table.inputs if c.term not in further}
        return list(found.values())

    def _is_lacking(self, column: Column) -> bool:
        """Whether an input has no column yet, or could have one more for a case."""
        is_absent = not any((column.key, None) in each.data.positions for each in self._tables)
        return is_absent or (column.by_case and len(self._tables[0].cases) > 1)

    def _resembled(self, position: int) -> Column | None:
        """The input that the heading's words suggest, unless the sheet has it."""
        name, inputs = self._name(position), self._data.table.inputs
        named = read_heading(name, inputs)
        meant = named.column if named else misspelt_column(name, inputs)
        meant = meant or reworded_column(name, inputs) or _named_in(name, inputs)
        meant = meant or self._shortened(position, name)
        if meant is None or any(each.data.has(meant.key) for each in self._tables):
            return None
        offered = self._inputs()
        return meant if meant in offered else self._data.table.column(meant.key)

    def _shortened(self, position: int, name: str) -> Column | None:
        """The input whose name ends with the heading, as with a Level typed for a few nodes."""
        ending = fold(split_unit(name)[0])
        for column in self._data.table.inputs:
            is_optional = column.kind == "number" and not (column.is_required or column.is_expected)
            is_named = any(each.endswith(ending) for each in spellings("column", column.term))
            if is_named and len(ending) > _LONGEST_SYMBOL and is_optional:
                return column if 2 * len(self._cells(position)) <= len(self._rows) else None
        return None

    def _question(self, position: int, name: str) -> Question:
        sample, texts = self._sample(position), self._header.texts(self._sheet, position)
        stated = (text for whole in texts for text in (split_unit(whole)[1], whole))
        unit = next(filter(None, map(read_unit, stated)), None)
        is_numeric = bool(sample) and all(map(is_quantity, sample))

        def suits(column: Column) -> bool:
            if holds_years(column):
                return all(map(_is_like_year, sample))
            if unit and unit not in column.suitable_units:
                return False
            if is_numeric and column.kind != "number" and not column.is_required:
                return False
            return all(_reads(column, cell, unit) for cell in sample)

        resembled, inputs = self._resembled(position), self._inputs()
        absent = [c for c in inputs if not any(each.data.has(c.key) for each in self._tables)]
        likely = sorted(filter(suits, absent), key=lambda c: not (c.is_required or c.is_expected))
        if is_numeric:
            likely.sort(key=lambda c: not (c.is_required or self._is_typical(c, sample)))
        elif sample and not any(is_quantity(c) or isinstance(c, datetime.datetime) for c in sample):
            words = self._inputs_for_words(absent, [text_in(cell) for cell in sample])
            likely = [c for c in likely if c.is_required and c.kind == "number"] + words
        # A symbol says less about a column than the fact that a required one is missing.
        if self._lacks_column and len(fold(name)) < _LONGEST_SYMBOL:
            resembled = None
        guesses = [resembled] if resembled else likely[:_MOST_GUESSES]
        ordered = [*guesses, *likely, *filter(suits, inputs), *inputs]
        units = (u for c in ordered if c.unit or c.row_units for u in c.suitable_units)
        return Question(
            self._sheet.name,
            name,
            choices=self._names(ordered),
            guesses=self._names(guesses),
            units=[self._locale.name("unit", each) for each in dict.fromkeys(units)],
        )

    def _is_typical(self, column: Column, sample: Sequence[Cell]) -> bool:
        """Whether numbers look like years, or like levels near the ground of this workbook."""
        numbers = [cell for cell in sample if isinstance(cell, float)]
        if not numbers:
            return False
        if holds_years(column):
            return all(map(_is_like_year, numbers))
        if not (_LEVEL_KEY.search(column.key) and self._grounds):
            return False
        lowest, highest = min(self._grounds) - _DEEPEST, max(self._grounds) + _DEEPEST
        return 0 < lowest <= min(numbers) and max(numbers) <= highest

    @cached_property
    def _grounds(self) -> list[float]:
        tables = (found.data for found in reading_of(self._book).found.values())
        return [v for data in tables for v in data.typed("ground") if isinstance(v, float)]

    def _inputs_for_words(self, absent: Sequence[Column], texts: Sequence[str]) -> list[Column]:
        """The inputs that a column of texts might be, the likeliest first.

        Known names and listed IDs decide. Otherwise the count of different texts does: a state has
        two or three, and an ID has one for each row.
        """
        layout, kinds = reading_of(self._book).layout(self._data.table.key), set(texts)
        columns = [column for column in absent if column.kind != "number"]

        def known_count(column: Column) -> int:
            if column.names:
                return sum(_reads(column, text, None) for text in kinds)
            return len(kinds & listed_ids(self._book, layout.refers_to.get(column.term, ())))

        if known := [column for column in columns if 2 * known_count(column) >= len(kinds)]:
            return known
        is_unique = len(kinds) == len(texts) == len(self._rows)
        needed = [c for c in columns if c.is_required and (is_unique or c.key != "id")]
        named = [c for c in columns if c.names and len(c.names.keys) >= len(kinds)]
        named.sort(key=lambda c: (not c.is_expected, len(c.names.keys) if c.names else 0))
        own_ids = [c for c in columns if c.key == "id" and is_unique]
        if any(character.isdigit() for text in kinds for character in text):
            return [*needed, *own_ids, *(c for c in columns if not c.names and c.key != "id")]
        return [*needed, *named, *own_ids]

    def _names(self, columns: Sequence[Column]) -> list[str]:
        return list(dict.fromkeys(self._locale.name("column", c.term) for c in columns))


def guess_in_words(guesses: Sequence[str], locale: Locale) -> str:
    """A sentence that says what an unread sheet or column might be."""
    return locale.text(
        "text", "unread_guess" if guesses else "unread_no_guess", names=list(guesses)
    )


def _named_in(text: str, columns: Sequence[Column]) -> Column | None:
    """The numeric input that one word of a heading names."""
    by_term = {column.term: column for column in columns if column.kind == "number"}
    words = (word for word in split_unit(text)[0].split() if len(word) > _LONGEST_SYMBOL)
    return by_term.get(
        next(filter(None, (identify("column", tuple(by_term), w) for w in words)), "")
    )


def _reads(column: Column, cell: Cell, unit: str | None) -> bool:
    try:
        read_value(cell, ColumnHeading(column, "", unit=unit))
    except Fault:
        return False
    return True


def _is_like_year(cell: Cell) -> bool:
    return isinstance(cell, datetime.datetime) or bool(_YEAR.fullmatch(text_in(cell)))


def _is_yes_or_no(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(
        identify("answer", ("yes", "no"), cell) or is_word(cell, "true_or_false")
    )
