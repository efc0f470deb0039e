"""Adding the open questions to the sheet Columns. Its rows are the user's, and never change."""

from collections.abc import Sequence
from dataclasses import replace

from xlhydro.locale import Locale
from xlhydro.sheets import styles
from xlhydro.sheets.edits import DropDown, Page, SheetEdit
from xlhydro.sheets.grid import Area, Book, Sheet, free_sheet_name
from xlhydro.sheets.print_set_up import NOT_PRINTED, PrintSetUp, Titles
from xlhydro.sheets.read.answers import (
    ANSWER_SHEET,
    ANSWER_TERMS,
    Answers,
    answers_of,
    answers_on,
    is_same,
)
from xlhydro.sheets.read.unread_columns import Question, guess_in_words
from xlhydro.sheets.write.layout import LINE_HEIGHT, text_height
from xlhydro.sheets.write.printing import whole_set_up

ANSWER_WIDTHS = {"sheet": 18, "heading": 30, "read_as": 26, "unit": 12, "answer_hint": 70}
_LONGEST_LIST = 255  # characters, in Excel


def ask_questions(book: Book, questions: Sequence[Question], locale: Locale) -> SheetEdit | None:
    """The edit that lists the questions which the sheet does not have yet, if there are any."""
    answers = answers_of(book)
    new = [
        question
        for question in questions
        if not any(
            is_same(row.sheet, question.sheet) and is_same(row.heading, question.heading)
            for row in answers.rows
        )
    ]
    if not new:
        return None
    if answers.sheet is None:
        edit, positions, last = (
            _new_sheet(book, locale),
            dict(zip(ANSWER_WIDTHS, range(5), strict=True)),
            0,
        )
    else:
        edit, positions = SheetEdit(answers.sheet.name), dict(answers.positions)
        last, header = max(answers.sheet.rows), answers.sheet.rows[answers.header_row]
        for term in (*ANSWER_TERMS, "answer_hint"):
            name = locale.name("column", term)
            named = [at for at, cell in header.items() if cell == name]
            if term not in positions and named:
                positions[term] = named[0]
            elif term not in positions:
                used = (at for _, at, _ in answers.sheet.cells())
                positions[term] = max(*used, *positions.values()) + 1
                _add_heading(edit, answers.header_row, positions[term], term, locale)
    for row, question in enumerate(new, start=last + 1):
        _add_question(edit, row, positions, question, locale)
    return edit


def answers_after(book: Book, asked: SheetEdit | None) -> Answers:
    """What the sheet Columns will hold once the questions are `asked`."""
    answers = answers_of(book)
    if asked is None:
        return answers
    rows = dict(answers.sheet.rows) if answers.sheet else {}
    for row, cells in asked.rows.items():
        texts = {at: cell for at, cell in cells.items() if isinstance(cell, str)}
        rows[row] = {**rows.get(row, {}), **texts}
    return answers_on(Sheet(asked.name, rows)) or answers


def _new_sheet(book: Book, locale: Locale) -> SheetEdit:
    # An interrupted Solve may have left the sheet empty.
    wanted = locale.name("sheet", ANSWER_SHEET)
    taken = [name for name in book.sheet_names if name != wanted or book.sheet(name).rows]
    edit = SheetEdit(free_sheet_name(wanted, taken), page=Page(header_row=0, is_frozen=True))
    edit.print_change = whole_set_up(PrintSetUp(titles=Titles(0), area=NOT_PRINTED))
    for position, term in enumerate(ANSWER_WIDTHS):
        _add_heading(edit, 0, position, term, locale)
    edit.heights[0] = 2 * LINE_HEIGHT
    return edit


def _add_heading(edit: SheetEdit, row: int, position: int, term: str, locale: Locale) -> None:
    edit.put(row, position, locale.name("column", term))
    edit.format_rows([row], position, styles.HEADER)
    edit.widths[position] = ANSWER_WIDTHS[term]


def _add_question(
    edit: SheetEdit, row: int, positions: dict[str, int], question: Question, locale: Locale
) -> None:
    declined = locale.name("word", "not_input")
    advice = locale.text("text", "ask_column" if question.heading else "ask_sheet", word=declined)
    hint = f"{guess_in_words(question.guesses, locale)} {advice}"
    text, entry = (replace(s, number_format="@", wrap=True) for s in (styles.BODY, styles.INPUT))
    cells = {
        "sheet": (question.sheet, text),
        "heading": (question.heading or None, text),
        "read_as": (None, entry),
        "unit": (None, entry if question.heading else text),
        "answer_hint": (hint, replace(styles.REMARK, wrap=True, border=True)),
    }
    for term, (value, style) in cells.items():
        edit.put(row, positions[term], value)
        edit.format_rows([row], positions[term], style)
    heading_height = text_height(question.heading, ANSWER_WIDTHS["heading"])
    edit.heights[row] = max(text_height(hint, ANSWER_WIDTHS["answer_hint"]), heading_height) + 4
    for term, names in (("read_as", [declined, *question.choices]), ("unit", question.units)):
        if names:
            cell = Area(row, positions[term], row, positions[term])
            edit.drop_downs.append(DropDown(cell, as_many_as_fit(names)))


def as_many_as_fit(names: Sequence[str]) -> list[str]:
    """The first names of a list. A comma would split a name, and is not needed to read it."""
    fitting: list[str] = []
    for name in names:
        plain = name.replace(",", "").replace(";", "")
        if len(",".join([*fitting, plain])) <= _LONGEST_LIST:
            fitting.append(plain)
    return fitting
