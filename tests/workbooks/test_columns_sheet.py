"""Nothing is passed over in silence, and the sheet Columns settles what a heading is."""

import random

import openpyxl
import pytest
from openpyxl.utils import get_column_letter

import xlhydro
from tests.books import (
    NODES,
    PIPES,
    ROOT,
    assert_excel_would_open,
    cells_of,
    retype,
    said,
    with_cell,
    with_column,
    write_book,
)
from xlhydro.hosts.file.workbook import Workbook
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book, Sheet
from xlhydro.sheets.read.layouts import reading_of
from xlhydro.sheets.read.settings import SETTINGS
from xlhydro.workbooks.runner import run_command

_ = None
HEADER = ["Sheet", "Heading", "Read as", "Unit"]
RELEASED = ROOT / "tests" / "released" / "0.1.0"
COUNT = 4  # columns of each kind
KINDS = ("network", "town", "sewer", "storm", "main")
NOTES = ("title", "source", "name")
ABOUT_READING = {"column_unread", "column_past_gap", "doubtful_ks", "listed_twice", "wall_unused"}


def questions(path):
    return [row[:4] for row in openpyxl.load_workbook(path)["Columns"].values][1:]


@pytest.mark.parametrize(
    "values", [(1.5, 2), (True, False), ("yes", "no"), ("closed",), ("12 m", "1,5 m"), ("=1+1",)]
)
def test_unread_data_gets_a_warning_at_its_heading(solve, values):
    result = solve(Pipes=with_column(PIPES, "Xyz", *values))
    assert said(result, "warning") == [("column_unread", "Pipes!G1")]


@pytest.mark.parametrize("values", [(_, "x"), ("✓",), ("igen", "nem"), ("brak", "żaden", 12)])
def test_marks_and_a_number_among_words_are_data(solve, values):
    result = solve(Pipes=with_column(PIPES, "Xyz", *values))
    assert said(result, "warning") == [("column_unread", "Pipes!G1")]


@pytest.mark.parametrize(
    "words",
    [
        ("otwarty", "zamknięty", "otwarty"),
        (_, "zamknięty"),
        ("zawór zwrotny", "otwarty", "zamknięty od czasu przebudowy skrzyżowania"),
    ],
)
def test_unknown_words_are_named_and_then_refused(solve, words):
    pipes = with_column(PIPES, "Stan", *words)
    (warning,) = solve(Pipes=pipes)["messages"]
    assert (warning["code"], warning["cell"]) == ("column_unread", "G1")
    assert "Status" in warning["text"].partition("It might be: ")[2].split(", ")[:2]
    result = solve(Pipes=pipes, Columns=[HEADER, ["Pipes", "Stan", "Status"]])
    assert not result["solved"]
    assert all("Use one of: open, closed" in each["text"] for each in result["messages"])


@pytest.mark.parametrize(
    ("heading", "texts"),
    [
        ("Uwagi", ("przebudowa planowana na przyszły rok", _, "sprawdzić średnicę w terenie")),
        ("Street", ("High Street", "High Street", "Mill Lane")),
        ("Remarks", ("new", "old", "new")),
    ],
)
def test_prose_and_descriptions_are_notes(solve, heading, texts):
    assert said(solve(Pipes=with_column(PIPES, heading, *texts))) == []


def optional_text_columns(kind):
    """Each optional column of names or references, with its table."""
    book = Workbook((ROOT / "templates" / "en" / f"{kind}.xlsx").read_bytes()).book
    run_command("solve", book, with_edits=False)
    found = (each.data for each in reading_of(book).found.values())
    return book, [
        (data, column)
        for data in found
        if SETTINGS.inputs[0] not in data.table.inputs
        for column in data.table.inputs
        if column.kind != "number" and not (column.is_required or column.is_alias)
        if data.rows and column.key not in NOTES
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_every_optional_text_column_of_unknown_words_is_named(kind):
    book, columns = optional_text_columns(kind)
    chance = random.Random(kind)
    assert columns
    for data, column in columns:
        heading, *words = ("".join(chance.choices("bcdfgjkqvwxz", k=9)) for _word in range(3))
        name, top = data.sheet.name, data.header_row
        position = data.positions.get((column.key, None), max(data.sheet.rows[top]) + 1)
        filled = chance.sample(data.rows, chance.randint(1, len(data.rows)))
        cells = {row: chance.choice(words) if row in filled else None for row in data.rows}
        changed = changed_book(book, name, (top, position), heading, cells=cells)
        result = run_command("solve", changed, with_edits=False).as_json()
        place = f"{name}!{get_column_letter(position + 1)}{top + 1}"
        assert ("column_unread", place) in said(result, "warning"), (name, column.key)
        if column.names:
            answers = [HEADER, [name, heading, column.header(Locale())]]
            changed = changed_book(book, name, (top, position), heading, answers, cells)
            result = run_command("solve", changed, with_edits=False).as_json()
            refused = {cell for _code, cell in said(result, "error")}
            assert f"{name}!{get_column_letter(position + 1)}{min(filled) + 1}" in refused


def test_formulas_are_told_by_what_they_read(tmp_path):
    path = write_book(tmp_path / "book.xlsx", Pipes=with_column(PIPES, "Mine"))
    xlhydro.solve(path, path)
    assert cells_of(path)["Pipes"]["H1"] == "Flow, L/s"
    retype(path, "Pipes", G2="=P2+1", G3="=P3+1", P1="Hourly", P2="=H2*3.6", P3="=H3*3.6")
    assert said(xlhydro.solve(path), "warning") == []
    retype(path, "Pipes", P2="=D2*0.01", P3="=D3*0.01")
    unread = [("column_unread", "Pipes!G1"), ("column_unread", "Pipes!P1")]
    assert said(xlhydro.solve(path), "warning") == unread


def test_the_state_line_watches_the_answers(tmp_path):
    xlhydro.new("network", path := tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(path)
    book.create_sheet("More")
    for row in PIPES:
        book["More"].append(row)
    book.save(path)
    # The first Solve adds the sheet Columns, and the second finds an answer there.
    for count, last in enumerate(("Read as", "not input"), start=1):
        assert xlhydro.solve(path, path)["solved"]
        ledger = openpyxl.load_workbook(path)["_xlhydro"]
        (watch,) = (cell for cell in ledger[1] if "Columns'!C1" in str(cell.value))
        assert f"-{count})" in watch.value
        assert ledger.cell(1 + count, watch.column).value == last
        retype(path, "Columns", C2="not input")


def test_the_warning_says_what_the_column_might_be(solve):
    result = solve(Nodes=with_cell(NODES, "C1", "Verbrauch (l/s)"))
    (text,) = (each["text"] for each in result["messages"] if each["code"] == "column_unread")
    assert "“Verbrauch (l/s)”" in text
    assert "It might be: Demand" in text


def test_notes_and_formulas_on_results_get_no_warning(tmp_path):
    notes = with_column(PIPES, "Street", "High Street", "by the old mill")
    path = write_book(tmp_path / "book.xlsx", Pipes=notes, Costs=[["Item", "Sum"], ["Dig", 5]])
    xlhydro.solve(path, path)
    retype(path, "Pipes", P1="Mine", P2="=H2*3.6", P3="=H3*3.6")
    assert said(xlhydro.solve(path, path), "warning", "error") == []
    assert "Columns" not in cells_of(path)


@pytest.mark.parametrize("kind", KINDS)
def test_a_released_template_gets_no_question(kind):
    outcome = run_command("solve", Workbook((RELEASED / f"{kind}.xlsx").read_bytes()).book)
    assert outcome.solved
    assert not ABOUT_READING & {message.code for message in outcome.messages}
    assert not {"Columns", "Стовпці"} & {edit.name for edit in outcome.edits}


def test_any_table_is_solved_without_renaming(tmp_path, solve):
    nodes = [["Knoten", "Gelände [m]", "Entnahme", "Mindestdruck", "Wasserspiegel"], NODES[1]]
    nodes += [["A", 48, 36, 26], ["B", 47, 72, 26]]
    pipes = [["Rohr", "von", "nach", "Länge (km)", "Weite", "Werkstoff"]]
    pipes += [[*row[:3], row[3] / 1000, *row[4:]] for row in PIPES[1:]]
    typed = write_book(tmp_path / "typed.xlsx", Nodes=_, Pipes=_, Sheet1=nodes, Sheet2=pipes)
    path = tmp_path / "answered.xlsx"
    assert not xlhydro.solve(typed, path)["solved"]
    assert questions(path) == [("Sheet1", _, _, _), ("Sheet2", _, _, _)]
    assert_excel_would_open(path)

    retype(path, "Columns", C2="Nodes", C3="Pipes")
    assert not xlhydro.solve(path, path)["solved"]
    assert [row[1] for row in questions(path)[2:]] == [*nodes[0], *pipes[0]]
    lists = openpyxl.load_workbook(path)["Columns"].data_validations.dataValidation
    choices = {str(each.sqref): each.formula1.strip('"').split(",") for each in lists}
    names = [heading.partition(",")[0] for heading in (*NODES[0], *PIPES[0])]
    assert all(name in choices[f"C{row}"] for row, name in enumerate(names, start=4))
    assert "m³/h" in choices["D6"]

    retype(path, "Columns", D6="m³/h", **{f"C{row}": n for row, n in enumerate(names, start=4)})
    answers = questions(path)
    result = xlhydro.solve(path, path)
    assert (result["tables"], said(result, "warning")) == (solve()["tables"], [])
    assert questions(path) == answers


@pytest.mark.parametrize("is_stacked", [True, False])
def test_two_tables_may_share_a_sheet(tmp_path, solve, is_stacked):
    beside = [
        [*node, _, *pipe] for node, pipe in zip(with_cell(NODES, "E3", _), PIPES, strict=True)
    ]
    path = write_book(
        tmp_path / "shared.xlsx",
        Nodes=_,
        Pipes=_,
        Sheet1=[*NODES, [], ["The pipes"], *PIPES] if is_stacked else beside,
        Columns=[HEADER, ["Sheet1", _, "Nodes"], ["Sheet1", _, "Pipes"]],
    )
    typed = cells_of(path)["Sheet1"]
    for _press in range(2):
        result = xlhydro.solve(path, path)
        assert (result["tables"], said(result, "warning")) == (solve()["tables"], [])
    assert typed.items() <= cells_of(path)["Sheet1"].items()


def test_a_second_sheet_joins_the_first(solve):
    parts = {"Pipes": PIPES[:3], "Pipes 2": [PIPES[0], PIPES[3]]}
    joined = solve(**parts, Columns=[HEADER, ["Pipes 2", _, "Pipes"]])
    assert (joined["tables"], said(joined)) == (solve()["tables"], [])
    assert solve(**parts, Columns=[HEADER, ["Pipes 2", _, "not input"]]) == solve(Pipes=PIPES[:3])
    parts["Pipes 2"] = with_cell(parts["Pipes 2"], "C2", "Z")
    faulty = solve(**parts, Columns=[HEADER, ["Pipes 2", _, "Pipes"]])
    assert said(faulty) == [("unknown_node", "Pipes 2!C2")]


@pytest.mark.parametrize(
    ("heading", "answer", "twin"),
    [
        ("ks", ["ks", "Roughness"], "Roughness"),
        ("ks", ["ks", "Ks"], "Коефіцієнт збільшення опору"),
        ("Roughness", ["Roughness", "not input"], _),
        (_, ["[G]", "Zeta"], "Zeta"),
        ("Length, m", ["Length, m [G]", "Zeta"], "Zeta"),
    ],
)
def test_an_answer_wins_over_the_heading(solve, heading, answer, twin):
    pipes = with_column(PIPES, heading, 0.15, 0.15, 0.15)
    result = solve(Pipes=pipes, Columns=[HEADER, ["Pipes", *answer]])
    expected = solve(Pipes=with_cell(pipes, "G1", twin))
    assert (result["tables"], said(result, "warning", "error")) == (expected["tables"], [])


@pytest.mark.parametrize(
    ("answer", "code", "place"),
    [
        (["Pipes", "Xyz (m3/Tag)", "Colour"], "unknown_answer", "Columns!C2"),
        (["Pipes", "Xyz (m3/Tag)", "Length", "L/s"], "unknown_unit", "Pipes!G1"),
        (["Pipes", "Xyz (m3/Tag)", "Length"], "unknown_unit", "Pipes!G1"),
        (["Pipes", _, "Colours"], "unknown_answer", "Columns!C2"),
    ],
)
def test_a_faulty_answer_stops_solve(solve, answer, code, place):
    result = solve(Pipes=with_column(PIPES, "Xyz (m3/Tag)", 1, 2, 3), Columns=[HEADER, answer])
    assert not result["solved"]
    assert (code, place) in said(result, "error")


def test_a_typed_result_that_could_be_an_input_is_named(solve):
    nodes = with_column([row[:4] for row in NODES], "Level, m", 90)
    assert ("column_unread", "Nodes!E1") in said(solve(Nodes=nodes), "warning")


def test_a_unit_for_a_heading_that_is_not_there_gets_a_warning(solve):
    result = solve(Columns=[HEADER, ["Pipes", "Lenght, m", _, "ft"]])
    assert said(result) == [("answer_unused", "Columns!C2")]


def test_a_sheet_that_lists_an_unknown_node_is_named(solve):
    sheets = {"Nodes": [NODES[0], *NODES[2:]], "Quellen": [["Quelle", "Niveau"], ["R", 90]]}
    assert said(solve(**sheets), "warning") == [("column_unread", "Quellen!A1")]
    answered = solve(**sheets, Columns=[HEADER, ["Quellen", _, "Reservoirs"]])
    assert ("missing_column", "Quellen!A1") in said(answered)


def test_the_users_own_sheet_of_that_name_is_kept(tmp_path):
    own = [["Column", "Load, kN"], ["C1", 250]]
    path = write_book(tmp_path / "book.xlsx", Pipes=with_column(PIPES, "Xyz", 5), Columns=own)
    xlhydro.solve(path, path)
    retype(path, "Columns (2)", C2="not input")
    assert said(xlhydro.solve(path, path), "warning") == []
    assert cells_of(path)["Columns"] == {"A1": "Column", "B1": "Load, kN", "A2": "C1", "B2": 250}


def changed_book(book, name, place, heading, answers=(), cells=None):
    def read(wanted):
        if wanted == "Columns":
            return Sheet(wanted, {at: dict(enumerate(row)) for at, row in enumerate(answers)})
        sheet = book.sheet(wanted)
        rows = dict(sheet.rows)
        if wanted == name:
            rows[place[0]] = rows[place[0]] | {place[1]: heading}
            for row, cell in (cells or {}).items():
                rows[row] = rows[row] | {place[1]: cell}
        return Sheet(wanted, rows, sheet.formulas, merged=sheet.merged)

    return Book([*book.sheet_names, "Columns"], read)


def input_columns(book):
    """Each column that holds inputs. A title is a note, and may be passed over."""
    return [
        (data.sheet.name, (data.header_row, position))
        for data in (found.data for found in reading_of(book).found.values())
        for (key, _), position in data.positions.items()
        if key not in NOTES and any(data.sheet.cell(row, position) is not None for row in data.rows)
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_a_meaningless_heading_is_named_and_its_answer_restores_the_result(kind):
    book = Workbook((RELEASED / f"{kind}.xlsx").read_bytes()).book
    original = run_command("solve", book, with_edits=False).as_json()["tables"]
    chance, columns = random.Random(kind), input_columns(book)
    for name, (row, position) in chance.sample(columns, min(COUNT, len(columns))):
        heading = "".join(chance.choices("bcdfgjkqvwxz", k=7))
        changed = changed_book(book, name, (row, position), heading)
        result = run_command("solve", changed, with_edits=False).as_json()
        cell, meant = (
            f"{get_column_letter(position + 1)}{row + 1}",
            book.sheet(name).cell(row, position),
        )
        is_named = ("column_unread", f"{name}!{cell}") in said(result, "warning")
        assert is_named or not result["solved"], meant

        changed = changed_book(
            book, name, (row, position), heading, [HEADER, [name, heading, meant]]
        )
        result = run_command("solve", changed, with_edits=False).as_json()
        assert result["tables"] == original, meant
        assert "column_unread" not in {code for code, _ in said(result)}
