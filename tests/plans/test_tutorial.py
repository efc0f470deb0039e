"""The estate goes from plan to profile by the tutorial's steps, and gets the typed job's design."""

import re
import shutil

import pytest
from typer.testing import CliRunner

import xlhydro
from tests.books import ROOT, said
from tests.plans.estate import DRAWING
from tests.plans.files import Converted
from tests.sewers.estate import typed
from tests.sewers.sheets import fill_in
from xlhydro.cli import app
from xlhydro.hosts.exchange import Dialogs, import_file
from xlhydro.locale import Locale

PAGE = (ROOT / "docs" / "tutorial-plan.md").read_text("utf-8")


def rows_under(heading):
    table = re.search(rf"(?m)^\| {heading} .*\n.*\n((?:\|.*\n)+)", PAGE)[1]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()]


def test_the_command_gives_the_design_of_the_typed_job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DRAWING, tmp_path)
    printed = CliRunner().invoke(app, re.search("(?m)^xlhydro (.*)", PAGE)[1]).output
    assert "Warning" not in printed
    for figure in ("Nodes: 25. Pipes: 24, 1155.0 m", "SPOT LEVELS", "turned (4)", "total is 1000"):
        assert figure in printed
    made = Converted(tmp_path / "estate.xlsx", {"written": True})
    for sheet, row, heading, value in rows_under("Sheet"):
        number = float(value) if value[0].isdigit() else value
        made.type_in(sheet, heading, number, only=None if row == "every row" else row)
    result = made.solve()
    assert said(result, "warning", "error") == []

    job = xlhydro.new("sewer", tmp_path / "typed.xlsx", blank=True)
    fill_in(job, **{sheet: rows for sheet, rows in typed().items() if sheet != "Crossings"})
    expected = {row["id"]: row for row in xlhydro.solve(job)["tables"]["sewers"]}
    keys = ("length", "flow", "dn", "slope", "invert_start", "invert_end")
    assert len(result["tables"]["sewers"]) == len(expected)
    for row in result["tables"]["sewers"]:
        assert [row[key] for key in keys] == pytest.approx([expected[row["id"]][k] for k in keys])
    assert xlhydro.draw(made.path, "profile.dxf")["written"]
    assert (tmp_path / "profile.dxf").read_text("utf-8").count("\nK13\n") >= 2


def test_the_button_asks_the_tutorials_questions(tmp_path):
    path, answers = shutil.copy(DRAWING, tmp_path / DRAWING.name), rows_under("Question")

    def choose(question, names, _is_multiple):
        asked, answer = answers.pop(0)
        assert question.replace(" of estate.dxf", "") == asked
        return [names.index(answer.split(".")[0].strip("`"))]

    response, written = import_file(path, Locale(), Dialogs(choose, lambda _: path))
    assert (answers, response.severity, written) == ([], "info", tmp_path / "estate.xlsx")
