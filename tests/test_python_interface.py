"""The commands as Python functions do what the command line does."""

import inspect
import json
import pkgutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import xlhydro
from tests.books import ROOT, cells_of, said, write_book
from xlhydro.cli import app
from xlhydro.workbooks.registry import COMMANDS

WITH_OPTIONS = ["solve", "simulate", "size", "fireflow", "outages"]


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prices.csv").write_text("diameter_mm,cost_per_m\n100,10\n150,16\n250,30\n")
    pipes = [["From", "To", "Length, m", "Bore, mm", "Material"]]
    pipes += [["R", "A", 400, 200, "steel"], ["A", "B", 300, 150, "steel"]]
    return write_book(tmp_path / "book.xlsx", Pipes=pipes)


def command_line(command, *arguments, **options):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    return CliRunner().invoke(app, [command, *arguments, *flags], catch_exceptions=False)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("simulate", {"hours": 2}),
        ("size", {"prices": "prices.csv", "required_head": 38, "max_velocity": 2, "seconds": 20}),
        ("fireflow", {"flow": 15, "case": "base"}),
        ("outages", {"required_head": 60, "case": "base"}),
    ],
)
def test_a_function_returns_the_json_of_its_command(command, options, tmp_path):
    function, before = getattr(xlhydro, command), set(tmp_path.iterdir())
    result = function("book.xlsx", **options)
    assert result["solved"]
    assert result == json.loads(command_line(command, "book.xlsx", "--json", **options).stdout)
    assert result != function("book.xlsx")
    assert set(tmp_path.iterdir()) == before

    function("book.xlsx", "python.xlsx", **options)
    command_line(command, "book.xlsx", output="command.xlsx", **options)
    assert cells_of("python.xlsx").keys() == cells_of("command.xlsx").keys()


@pytest.mark.parametrize("command", WITH_OPTIONS)
def test_a_function_takes_and_describes_every_option_of_its_command(command):
    function, options = getattr(xlhydro, command), COMMANDS[command].options
    names = ["path", "output", *(option.name for option in options)]
    assert list(inspect.signature(function).parameters) == names
    assert [option for option in options if option.help not in function.__doc__] == []


@pytest.mark.parametrize("name", [*WITH_OPTIONS, "draw", "convert", "new"])
def test_help_describes_every_parameter(name):
    function = getattr(xlhydro, name)
    for parameter in inspect.signature(function).parameters:
        assert f"\n{parameter} : " in inspect.getdoc(function)


@pytest.mark.parametrize(
    ("command", "arguments", "options"),
    [
        ("simulate", ["book.xlsx"], {"hours": -1}),
        ("simulate", ["book.xlsx"], {"hours": float("nan")}),
        ("simulate", ["book.xlsx"], {"hours": "long"}),
        ("size", ["book.xlsx"], {"seconds": 0}),
        ("size", ["book.xlsx"], {"max_velocity": float("inf")}),
        ("fireflow", ["book.xlsx"], {"flow": True}),
        ("outages", ["book.xlsx"], {"required_head": 1001}),
        ("draw", ["book.xlsx"], {"sheet": 0}),
        ("draw", ["book.xlsx"], {"sheet": 1.5}),
        ("draw", ["book.xlsx"], {"route": "A"}),
        ("draw", ["book.xlsx"], {"lang": "xx"}),
        ("draw", ["book.xlsx"], {"output": "book.doc"}),
        ("convert", ["book.xlsx", "other.doc"], {}),
        ("new", ["bridge"], {}),
        ("new", ["calculator", "calculator.xlsm"], {}),
        ("new", ["network"], {"lang": "xx"}),
    ],
)
def test_both_refuse_the_same_usage_and_write_nothing(command, arguments, options, tmp_path):
    before = set(tmp_path.iterdir())
    with pytest.raises(xlhydro.HydroError) as caught:
        getattr(xlhydro, command)(*arguments, **options)
    assert caught.value.code == "wrong_usage"
    assert command_line(command, *arguments, **options).exit_code == 2
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("command", "arguments", "options"),
    [
        ("solve", [None], {}),
        ("solve", ["book.xlsx", True], {}),
        ("simulate", ["book.xlsx"], {"nodes": 5}),
        ("draw", ["book.xlsx"], {"route": 5}),
        ("convert", ["book.xlsx", None], {}),
        ("new", [["network"]], {}),
    ],
)
def test_an_argument_of_a_wrong_type_is_a_wrong_usage(command, arguments, options):
    with pytest.raises(xlhydro.HydroError) as caught:
        getattr(xlhydro, command)(*arguments, **options)
    assert caught.value.code == "wrong_usage"


def test_simulate_takes_lists_of_ids():
    tables = xlhydro.simulate("book.xlsx", hours=0, nodes=["B", "A"], links=("A-B",))["tables"]
    assert [row["id"] for row in tables["node_levels"] + tables["link_flows"]] == ["B", "A", "A-B"]


def test_draw_writes_beside_the_file_or_says_why_not(tmp_path):
    result = xlhydro.draw("book.xlsx", route=["R", "A", "B"], sheet=1, lang="uk")
    assert result["written"] == "book-drawings.pdf"
    assert (tmp_path / result["written"]).read_bytes().startswith(b"%PDF")
    result = xlhydro.draw("book.xlsx", "none.dxf", sheet=99)
    assert (result["written"], said(result, "error")) == (None, [("drawing_no_sheet", "")])


def test_convert_goes_both_ways_and_replaces_no_file():
    assert xlhydro.convert("book.xlsx", "book.inp")["written"] == "book.inp"
    assert xlhydro.convert("book.inp", "back.xlsx", lang="uk")["written"] == "back.xlsx"
    assert "Вузли" in cells_of("back.xlsx")
    result = xlhydro.convert("book.inp", "back.xlsx")
    assert (result["written"], said(result)) == (None, [("file_exists", "")])


def test_new_writes_a_template_and_replaces_no_file():
    path = xlhydro.new("network", blank=True)
    assert path.name == "network.xlsx"
    assert [code for code, _ in said(xlhydro.solve(path))] == ["empty_table"] * 2
    with pytest.raises(xlhydro.HydroError) as caught:
        xlhydro.new("network", path)
    assert caught.value.code == "file_exists"


def test_no_submodule_can_hide_a_function():
    assert {each.name for each in pkgutil.iter_modules(xlhydro.__path__)}.isdisjoint(
        xlhydro.__all__
    )


def test_importing_the_package_loads_nothing_else_of_it_and_no_library():
    script = "import sys, xlhydro; print(*sys.modules)"
    loaded = set(
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    )
    ours = {name.partition(".")[2] for name in loaded if name.startswith("xlhydro.")}
    assert ours == {"api", "errors", "options", "version"}
    assert loaded.isdisjoint({"numpy", "typer", "lxml", "openpyxl"})
