"""Naming each sheet that was not read, but looks like more input."""

import itertools
from collections.abc import Collection, Sequence

from xlhydro.cells import Cell, text_in
from xlhydro.locale import DEFAULT_LANGUAGE, Locale, catalogues, fold, identify, is_word
from xlhydro.sheets.grid import Book, Sheet, address
from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.read.answers import answers_of, is_declined, is_same
from xlhydro.sheets.read.header_rows import find_header, is_complete, likely_header_row
from xlhydro.sheets.read.layouts import reading_of
from xlhydro.sheets.read.typed_numbers import is_quantity
from xlhydro.sheets.read.unread_columns import Question, guess_in_words
from xlhydro.sheets.schema import Table

_ROWS_SEARCHED = 30
_UNKNOWN_ID_CODES = ("unknown_node", "misspelt_node", "not_listed")
_MISSING_COLUMN_CODES = ("missing_column", "missing_either_column")


def report_unread_sheets(
    book: Book,
    log: Log,
    locale: Locale,
    *,
    results: Collection[str],
    main_keys: Sequence[str],
    element_keys: Collection[str],
) -> list[Question]:
    """Warn of the sheets that look like input. If a required sheet is missing, any table does.

    Parameters
    ----------
    book : a workbook whose tables have been read.
    log, locale : receive the messages, and give their names.
    results : the names of the sheets that Solve wrote.
    main_keys : the sheets by which any kind of workbook is known, which an answer may name too.
    element_keys : the sheets that would change any result, if this kind of workbook read them.
    """
    reading = reading_of(book)
    _check_answers(book, log, locale)
    parts = [part.sheet for key in reading.sought for part in reading.layout(key).parts]
    other_kinds = main_keys if reading.missing else ()
    choices = [*reading.missing, *other_kinds, *parts, *reading.sought]
    unknown_ids = {str(m.details["value"]) for m in log.messages if m.code in _UNKNOWN_ID_CODES}
    # With a sheet missing, a faulty one may be of another kind of workbook, as Pipes may be sewers.
    faulty = {m.place.sheet for m in log.messages if m.code in _MISSING_COLUMN_CODES}
    questions = [
        Question(name, "", [locale.name("sheet", key) for key in dict.fromkeys(choices)])
        for name in book.sheet_names
        if reading.missing and name in faulty
    ]
    # After an error, some tables have not been looked for.
    has_errors = any(message.severity == "error" for message in log.messages)
    for name in _unread_names(book, results, () if has_errors else element_keys):
        sheet = _top_of(book.sheet(name))
        guesses = _likely_tables(book, sheet)
        said = {each.code for each in log.messages if each.place.sheet == name}
        is_named = not said.isdisjoint(("misspelt_sheet", "duplicate_sheet"))
        has_unknown_id = not unknown_ids.isdisjoint(text_in(cell) for _, _, cell in sheet.cells())
        is_asked = any(is_same(a.sheet, name) and not a.heading for a in answers_of(book).rows)
        is_of_elements = identify("sheet", tuple(element_keys), name)
        is_wanted = reading.missing or has_unknown_id or is_asked or is_of_elements
        is_data = (is_wanted and _is_table(sheet)) or _adds_to_records(book, sheet)
        if not (guesses or is_named or is_data):
            continue
        guesses = guesses or reading.missing
        keys = [*guesses, *choices]
        names = [locale.name("sheet", key) for key in dict.fromkeys(keys)]
        question = Question(name, "", choices=names, guesses=names[: len(set(guesses))])
        questions.append(question)
        if not is_named:
            top = likely_header_row(sheet)
            log.add(
                "warning",
                "column_unread",
                Place(name, address(top, min(sheet.rows[top]))),
                subject=locale.text("text", "unread_sheet", value=name),
                guess=guess_in_words(question.guesses, locale),
            )
    return questions


def is_like_input(book: Book, name: str) -> bool:
    """Whether a sheet has known headings, or lists links: two columns that share their IDs."""
    sheet = _top_of(book.sheet(name))
    if not _is_table(sheet):
        return False
    if _likely_tables(book, sheet):
        return True
    top = likely_header_row(sheet)
    columns = [list(map(text_in, sheet.below(top, at).values())) for at in sorted(sheet.rows[top])]
    return len(columns) > 2 and any(
        (set(starts) & set(ends)) - {""}
        and len(starts) == len(ends)
        and all(start != end for start, end in zip(starts, ends, strict=True))
        for starts, ends in itertools.pairwise(columns)
    )


def _known_keys() -> tuple[str, ...]:
    return tuple(catalogues()[DEFAULT_LANGUAGE]["names"]["sheet"])


def _check_answers(book: Book, log: Log, locale: Locale) -> None:
    """Name each answer that has had no effect."""
    answers, reading = answers_of(book), reading_of(book)
    if answers.sheet is None:
        return
    applied = {a for found in reading.found.values() for a in found.header.answered.values()}
    for answer in answers.rows:
        place = Place(answers.sheet.name, address(answer.row, answers.positions["read_as"]))
        tables = [f.data for (_, name), f in reading.found.items() if is_same(name, answer.sheet)]
        if is_declined(answer):
            continue
        if answer.heading:
            # Without its unit, a known heading would be read in the usual unit with no message.
            has_settings = any(data.has("setting") for data in tables)
            if answer.unit and answer.sheet and answer not in applied and not has_settings:
                log.add("warning", "answer_unused", place)
        elif answer.read_as and not identify("sheet", _known_keys(), answer.read_as):
            known = [locale.name("sheet", each) for each in reading.sought]
            log.add("error", "unknown_answer", place, value=answer.read_as, known=known)
        elif answer.read_as and not tables:
            log.add("info", "answer_unused", place)


def _unread_names(book: Book, results: Collection[str], element_keys: Collection[str]) -> list[str]:
    """The sheets that are not read, answered or written, and are not named for another command."""
    reading, answers = reading_of(book), answers_of(book)
    taken = {*results, *(name for _, name in reading.found), answers.sheet and answers.sheet.name}
    tables = reading.sought.values()
    input_keys = {table.stand_in[1] for table in tables if table.stand_in} | reading.sought.keys()
    input_keys |= {part.sheet for table in tables for part in reading.layout(table.key).parts}
    input_keys.update(element_keys)
    names = []
    for name in book.sheet_names:
        key = identify("sheet", _known_keys(), name)
        key = key or identify("sheet", ("results",), name.partition(" ")[0])
        if name not in taken and not answers.about_sheet(name) and key in (None, *input_keys):
            names.append(name)
    return names


def _top_of(sheet: Sheet) -> Sheet:
    rows = {row: sheet.rows[row] for row in sorted(sheet.rows)[:_ROWS_SEARCHED]}
    return Sheet(sheet.name, rows, formulas=sheet.formulas, merged=sheet.merged)


def _is_table(sheet: Sheet) -> bool:
    """Whether a sheet has numbers under a row of texts."""
    top = likely_header_row(sheet)
    cells = (cell for row, _, cell in sheet.cells() if row > top)
    return len(sheet.rows.get(top, ())) > 1 and any(map(is_quantity, cells))


def _adds_to_records(book: Book, sheet: Sheet) -> bool:
    """Whether a sheet in any language types data beside the IDs of records that were read."""
    top = likely_header_row(sheet)
    columns = {at: sheet.below(top, at) for at in sheet.rows.get(top, ())}
    if len(columns) < 2:
        return False
    found = reading_of(book).found.values()
    listed = [{name for name in each.data.typed("id") if isinstance(name, str)} for each in found]
    # Further to the right, a count could pass for an ID.
    first = sorted(columns)[:2]
    with_ids = next((at for at in first if _are_ids(list(columns[at].values()), listed)), None)
    if with_ids is None:
        return False
    for at in columns.keys() - set(range(with_ids + 1)):
        typed = [cell for row, cell in columns[at].items() if (row, at) not in sheet.formulas]
        is_note = is_word(sheet.cell(top, at), "note") or is_word(
            sheet.cell(top, at), "descriptive"
        )
        has_status = bool(identify("column", ("status",), text_in(sheet.cell(top, at))))
        if typed and not is_note and (has_status or any(map(is_quantity, typed))):
            return True
    return False


def _are_ids(cells: Sequence[Cell], listed: Sequence[set[str]]) -> bool:
    """Whether most cells hold IDs of one table. The rows of any list may be numbered 1, 2, 3."""
    texts = [text_in(cell) for cell in cells]
    if len(texts) > 1 and texts == [str(number + 1) for number in range(len(texts))]:
        return set(texts) in listed
    return any(2 * sum(text in ids for text in texts) > len(texts) for ids in listed)


def _likely_tables(book: Book, sheet: Sheet) -> list[str]:
    """The keys of the tables whose headings the sheet has, from the best match down."""
    if not _is_table(sheet):
        return []
    reading = reading_of(book)
    scores = {key: _score(sheet, table) for key, table in reading.sought.items()}
    own = {fold(str(cell)) for cell in sheet.rows[likely_header_row(sheet)].values()}
    for (key, _), found in reading.found.items():
        data = found.data
        read = {fold(str(data.sheet.cell(data.header_row, at))) for at in data.positions.values()}
        if len(read) > 2 and read <= own:
            scores[key] = max(scores[key], len(read))
    best = max(scores.values(), default=0)
    return [key for key, score in scores.items() if score == best > 0]


def _score(sheet: Sheet, table: Table) -> int:
    """How many inputs a sheet's header names, or 0 unless it could be read as the table."""
    header = find_header(sheet, table)
    columns = [each.column for each in header.headings.values() if not each.odd_suffix]
    has_ends_in_names = {"id", "length"} <= {column.key for column in columns}
    is_readable = is_complete(header, table) or (has_ends_in_names and len(columns) > 2)
    has_numbers = any(column.kind == "number" for column in columns)
    is_keyed = any(column.is_required and not column.is_alias for column in columns)
    return len(columns) if is_readable and has_numbers and is_keyed else 0
