import json

import pytest
from typer.testing import CliRunner

import xlhydro
from tests.books import PIPES, assert_excel_would_open, cells_of, said, with_cell, write_book
from xlhydro.cli import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_new_then_solve(run, tmp_path):
    assert run("new network").exit_code == 0
    before = (tmp_path / "network.xlsx").read_bytes()
    result = run("solve network.xlsx")
    assert result.exit_code == 0
    assert "node 5 dictates" in result.stdout
    assert (tmp_path / "network.xlsx").read_bytes() == before
    assert cells_of(tmp_path / "network-solved.xlsx") == cells_of(tmp_path / "network.xlsx")


def test_new_never_overwrites(run, tmp_path):
    (tmp_path / "mine.xlsx").write_text("mine")
    assert run("new network mine.xlsx").exit_code == 1
    assert (tmp_path / "mine.xlsx").read_text() == "mine"


@pytest.mark.parametrize("language", ["en", "uk"])
def test_a_blank_template_asks_to_be_filled_in(run, tmp_path, language):
    assert run(f"new network --blank --lang {language}").exit_code == 0
    assert_excel_would_open(tmp_path / "network.xlsx")
    assert [code for code, _ in said(xlhydro.solve("network.xlsx"))] == ["empty_table"] * 2


def test_json_is_all_that_is_printed_and_nothing_is_written(run, tmp_path):
    path = write_book(tmp_path / "book.xlsx")
    printed = json.loads(run("solve book.xlsx --json --timings").stdout)
    assert list(printed.pop("seconds")) == ["read", "solve", "write"]
    assert printed == xlhydro.solve(path)
    assert list(tmp_path.iterdir()) == [path]
    assert printed["tables"]["nodes"][0].keys() >= {"case", "id", "level", "free_head", "demand"}
    link_keys = {"case", "id", "flow", "velocity", "head_loss", "status"}
    assert printed["tables"]["links"][0].keys() >= link_keys


def test_bad_input_exits_with_1_and_names_cell_cause_and_remedy(run, tmp_path):
    write_book(tmp_path / "book.xlsx", Pipes=with_cell(PIPES, "D2", -400))
    result = run("solve book.xlsx")
    assert result.exit_code == 1
    assert "Pipes!D2: “Length, m” is -400, but must be above 0. Correct it." in result.stdout


@pytest.mark.parametrize(
    "line",
    ["solve", "new bridge", "new network --lang de", "new network a.csv", "solve a.xlsx -o b.csv"],
)
def test_wrong_usage_exits_with_2(run, line):
    assert run(line).exit_code == 2
