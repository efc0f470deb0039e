"""The chapters of a note, from the inputs and from the `Results` that the sheets are made of."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from xlhydro.locale import Locale, catalogues
from xlhydro.sheets import styles
from xlhydro.sheets.messages import NOWHERE, Log, Message
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import (
    BesideInputs,
    Block,
    ChartedTable,
    Facts,
    Heading,
    Note,
    ResultSheet,
)
from xlhydro.version import __version__
from xlhydro.workbooks.calculation import Context, Results
from xlhydro.workbooks.note.checks import as_list, check_blocks, unchecked_blocks
from xlhydro.workbooks.note.inputs import input_blocks, input_table
from xlhydro.workbooks.note.outline import LimitCheck, Outline
from xlhydro.workbooks.note.printed_steps import PrintedStep, printed
from xlhydro.workbooks.note.steps import WorkedExample
from xlhydro.workbooks.note.wording import as_sentence, without_instructions

# This sheet repeats the results as live formulas, which a note cannot hold.
_LEFT_OUT = ("verification",)
# The inputs that tell a row with no ID from the others.
_NAMING = ("from", "to", "distance", "kind")


@dataclass(frozen=True)
class Picture:
    """The charts of a table, without the table."""

    charted: ChartedTable


NotePart: TypeAlias = Heading | Note | ResultTable | Facts | Picture | PrintedStep


@dataclass(frozen=True)
class Chapter:
    """A numbered chapter. A table of one column of texts stands for a list."""

    title: str
    parts: Sequence[NotePart]


def chapters_of(
    tables_read: Sequence[TableData], results: Results, outline: Outline, context: Context
) -> list[Chapter]:
    """All the chapters of a solved workbook, in order."""
    locale = context.locale
    left_out = {*_LEFT_OUT, *outline.left_out}
    sheets = [sheet for sheet in results.sheets if sheet.purpose not in left_out]
    sheets += outline.more_sheets
    sheets.sort(key=lambda sheet: _rank(sheet.purpose, outline.first))
    calculation = calculation_chapters(sheets, outline, context.log, locale)
    if further := list(_beside_inputs(results.beside_inputs, outline, locale)):
        calculation.append(Chapter(locale.text("note", "further_results"), further))
    inputs = _parts(input_blocks(tables_read, outline.settings, locale))
    basis = _parts(_basis(results.report, tables_read, left_out, context))
    # Presenting the results may have added messages.
    messages = context.log.digest()
    summary: list[NotePart] = [
        Note(locale.text("note", "purpose", version=__version__)),
        as_list(results.summary),
        *_verdict(outline.checks, messages, locale),
        Note(locale.text("note", "how_to_read")),
    ]
    checks = _parts(check_blocks(outline.checks, messages, locale))
    unchecked = _parts(unchecked_blocks(outline.not_checked, messages, locale))
    return with_references(
        [
            Chapter(locale.text("note", "summary"), summary),
            Chapter(locale.text("note", "inputs"), inputs),
            *calculation,
            Chapter(locale.text("note", "basis"), basis),
            Chapter(locale.text("note", "checks"), checks),
            Chapter(locale.text("note", "not_checked"), unchecked),
        ],
        locale,
    )


def calculation_chapters(
    sheets: Sequence[ResultSheet], outline: Outline, log: Log, locale: Locale
) -> list[Chapter]:
    """A chapter for each sheet that has a table or a chart, with its worked examples first."""
    purposes = {sheet.purpose for sheet in sheets}
    # A large workbook may lack the sheet that an example belongs to.
    homeless = [example for example in outline.examples if example.sheet not in purposes]
    chapters = [Chapter(locale.text("note", "calculation"), _worked(homeless, [], log))]
    for sheet in sheets:
        examples = [example for example in outline.examples if example.sheet == sheet.purpose]
        blocks = (_as_statement(b, locale) if isinstance(b, Note) else b for b in sheet.blocks)
        parts = _parts(blocks, with_charted_tables=sheet.purpose not in outline.charts_only)
        chapters.append(Chapter(sheet.title, _worked(examples, parts, log)))
    return [each for each in chapters if not all(isinstance(p, Note | Heading) for p in each.parts)]


def with_references(chapters: list[Chapter], locale: Locale) -> list[Chapter]:
    """Add the list of the works that the chapters cite."""
    text = "\n".join(text for chapter in chapters for text in _texts(chapter))
    entries = (each.split(" | ") for each in catalogues()[locale.language]["note_work"].values())
    works = [work for cited_as, work in entries if cited_as in text]
    if not works:
        return chapters
    parts: list[NotePart] = [as_list(works), Note(locale.text("note", "codes_quoted"))]
    return [*chapters, Chapter(locale.text("note", "references"), parts)]


def _verdict(
    checks: Sequence[LimitCheck], messages: Sequence[Message], locale: Locale
) -> Iterator[Note]:
    failure_count = sum(bool(check.fails.any()) for check in checks)
    warning_count = sum(message.severity != "info" for message in messages)
    if failure_count:
        yield Note(locale.text("note", "has_failures", count=failure_count), styles.BAD)
    if warning_count:
        yield Note(locale.text("note", "has_warnings", count=warning_count), styles.BAD)
    if not failure_count and not warning_count:
        yield Note(locale.text("note", "passes"))


def _as_statement(note: Note, locale: Locale) -> Note:
    text = without_instructions(note.text or "", locale)
    # What stands before a colon is a user's name for a case.
    return replace(note, text=as_sentence(text) if text and ":" not in text else text)


def _rank(purpose: str, first: Sequence[str]) -> int:
    return next((at for at, start in enumerate(first) if purpose.startswith(start)), len(first))


def _parts(blocks: Iterable[Block], *, with_charted_tables: bool = True) -> list[NotePart]:
    """A sheet's blocks without the gaps. The verdict and the messages are given elsewhere."""
    parts: list[NotePart] = []
    heading = None
    for block in blocks:
        if isinstance(block, Heading):
            # A sheet repeats the heading over each piece of a long table.
            if block != heading:
                parts.append(block)
            heading = block
        elif isinstance(block, ChartedTable):
            parts.append(Picture(block))
            if with_charted_tables:
                parts.append(_filled_columns(block.table))
        elif isinstance(block, Note | ResultTable | Facts) and _has_content(block):
            parts.append(block)
    return parts


def _has_content(block: Note | ResultTable | Facts) -> bool:
    if isinstance(block, Note):
        return bool(block.text)
    return len(block.values if isinstance(block, Facts) else block) > 0


def _filled_columns(table: ResultTable) -> ResultTable:
    """A table without the columns that are blank throughout."""

    def is_filled(column: Column) -> bool:
        return any(each not in (None, []) for each in column.from_si(table.values[column.key]))

    return table.showing(filter(is_filled, table.columns))


def _worked(examples: Sequence[WorkedExample], parts: list[NotePart], log: Log) -> list[NotePart]:
    """Put each example into the section of its title, or else before the sheet's own parts."""
    opening: dict[str, list[NotePart]] = {}
    for example in examples:
        steps = [(step, printed(step, example.locale)) for step in example.steps]
        for step in (step for step, shown in steps if shown is None):
            log.add("info", "note_step_left_out", NOWHERE, quantity=step.result.meaning)
        section = opening.setdefault(example.title, [])
        section += map(Note, example.remarks)
        section += [shown for _, shown in steps if shown]
    own: list[NotePart] = []
    for part in parts:
        own.append(part)
        if isinstance(part, Heading):
            own += opening.pop(part.text, [])
    if not opening:
        return own
    # The lines that open a sheet stay first. A table that follows them needs a heading now.
    first = next((at for at, part in enumerate(own) if not isinstance(part, Note)), len(own))
    worked = [part for title, section in opening.items() for part in (Heading(title), *section)]
    if first < len(own) and not isinstance(own[first], Heading):
        worked.append(Heading(examples[0].locale.text("note", "all_results")))
    return [*own[:first], *worked, *own[first:]]


def _beside_inputs(
    results: Iterable[BesideInputs], outline: Outline, locale: Locale
) -> Iterator[NotePart]:
    """The results that stand only beside the inputs, each row with the inputs that name it."""
    for beside in results:
        key, typed = beside.data.table.key, input_table(beside.data, locale)
        if key in outline.shown_elsewhere or not typed:
            continue
        first, *others = typed.columns
        naming = [first, *(each for each in others if first.key != "id" and each.key in _NAMING)]
        names = [
            (replace(each, key=f"typed {each.key}"), typed.values[each.key]) for each in naming
        ]
        if columns := _filled_columns(beside.table).columns:
            yield Heading(locale.name("sheet", key))
            yield ResultTable.of([*names, *((c, beside.table.values[c.key]) for c in columns)])


def _basis(
    report: Iterable[Block],
    tables_read: Sequence[TableData],
    left_out: Collection[str],
    context: Context,
) -> Iterator[Block]:
    """The report, without its lines on which cell was read as what: the note has the inputs."""
    names = (part.sheet.name for data in tables_read for part in data.parts)
    openings = (context.text("basis_columns", sheet=name, read="\0") for name in names)
    on_cells = tuple(text.partition("\0")[0] for text in openings)
    is_shown = True
    for block in report:
        if isinstance(block, Heading):
            is_shown = block.text not in left_out
        if isinstance(block, ResultTable) and block.columns == as_list([]).columns:
            (lines,) = block.values.values()
            block = as_list(
                [
                    without_instructions(line, context.locale)
                    for line in lines
                    if not line.startswith(on_cells)
                ]
            )
        if is_shown:
            yield block


def _texts(chapter: Chapter) -> Iterator[str]:
    """The texts of a chapter in which a work may be cited."""
    yield chapter.title
    for part in chapter.parts:
        if isinstance(part, Note | Heading):
            yield part.text or ""
        elif isinstance(part, PrintedStep):
            yield part.step.source
        elif isinstance(part, ResultTable) and part.columns[0].kind == "text":
            yield from map(str, part.values[part.columns[0].key])
