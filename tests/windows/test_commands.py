"""Every command gives Linux's numbers on the installed copy, so nothing it needs was pruned."""

import contextlib
import json
import math
import re
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import docx
import ezdxf
import openpyxl
import pytest
import typer
from lxml import etree
from PIL import Image

from tests.plans.estate import DRAWING
from tests.plans.test_gis import KYIV, write_shapefile
from xlhydro.cli import app

HERE = Path(__file__).parent
DRIVER = HERE / "inside/run_commands.py"
CLI = typer.main.get_command(app)
# The two systems' C libraries round the last digit of a power or a logarithm differently.
TOLERANCE = 1e-9
# The economic diameter lies at a flat minimum of the cost, so it has only half of a float's digits.
CALCULATOR_TOLERANCE = 1e-7
_NOT_WRITTEN = (".json", ".xls", ".ods", ".csv", ".shp", ".shx", ".dbf", ".prj")


def choices(*arguments):
    """What the command line offers in place of a wrong argument."""
    with pytest.raises(typer.BadParameter) as refusal:
        CLI.main(list(arguments), standalone_mode=False)
    return refusal.value.message.partition("one of: ")[2].split(", ")


KINDS = choices("new", "wrong")
DESIGNS = [template for template in KINDS if template != "calculator"]
DRAWING_SUFFIXES = choices("draw", "network.xlsx", "-o", "drawing.wrong")
# They run in this order, and later ones read the files of earlier ones.
COMMAND_LINES = [
    *(f"new {template}" for template in KINDS),
    "new network мережа.xlsm --lang uk",
    "new sewer blank.xlsx --blank",
    *(f"solve {design}.xlsx --json -o {design}-solved.xlsx" for design in DESIGNS),
    "solve мережа.xlsm",
    "solve town-plain.xls --json -o from-xls.xlsx",
    "solve town-plain.ods --json -o from-ods.xlsx",
    "convert network.xlsx network.inp",
    "convert system.inp system.xlsx",
    "solve grid.inp --json",
    "simulate system.inp --hours 6 --json -o day.xlsx",
    "size network.xlsx --seconds 600 --json -o sized.xlsx",
    "adopt sized.xlsx --json -o adopted.xlsx",
    "fireflow network.xlsx --flow 20 --json -o fires.xlsx",
    "outages network.xlsx --json -o outages.xlsx",
    *(f"draw мережа.xlsm --sheet 1 -o схема{suffix}" for suffix in DRAWING_SUFFIXES),
    *(f"draw {design}.xlsx -o {design}.dxf" for design in DESIGNS),
    # It has no coordinates, so its scheme is laid out automatically.
    "draw town-plain.ods -o laid-out.pdf",
    "note network.xlsx -o записка.docx",
    "convert estate.dxf estate.xlsx --kind sewer --layer SEWER --demands-layer HOUSES",
    "convert mains.shp from-shp.xlsx --ground survey.csv",
    "convert placed.inp placed.xlsx",
    "convert placed.xlsx мережа.gpkg",
    "convert placed.xlsx мережа.geojson",
    "convert мережа.gpkg from-gpkg.xlsx",
    "convert мережа.geojson from-geojson.xlsx",
    "convert sewer.xlsx sewer.inp",
]
# These have no numbers, and have a test of their own.
ADD_IN_COMMANDS = ["install", "uninstall", "doctor"]


def grid_file(side):
    """An EPANET file that is large enough for the sparse solver."""
    count = side * side
    ends = [(node, node + 1) for node in range(count) if (node + 1) % side]
    ends += [(node, node + side) for node in range(count - side)]
    lines = ["[OPTIONS]", "Units LPS", "[RESERVOIRS]", "R 60", "[JUNCTIONS]"]
    lines += [f"{node} 0 0.1" for node in range(count)]
    lines += ["[PIPES]", "main R 0 100 500 120"]
    lines += [f"{start}-{end} {start} {end} 100 200 120" for start, end in ends]
    lines += ["[COORDINATES]", "R -100 0"]
    lines += [f"{node} {100 * (node % side)} {100 * (node // side)}" for node in range(count)]
    return "\n".join(lines)


def prepared(folder):
    shutil.copytree(HERE / "samples", folder)
    (folder / "grid.inp").write_text(grid_file(side=20))
    (folder / "placed.inp").write_text(grid_file(side=3))
    shutil.copy(DRAWING, folder)
    write_shapefile(folder / "mains.shp", [KYIV], prj=4326)
    (folder / "survey.csv").write_text("lon,lat,z\n30.5,50.44,100\n30.56,50.44,104\n30.5,50.5,98\n")
    (folder / "commands.json").write_text(json.dumps([line.split() for line in COMMAND_LINES]))
    return folder


@pytest.fixture(scope="session")
def on_linux(needs_wine, tmp_path_factory):
    folder = prepared(tmp_path_factory.mktemp("linux") / "work")
    subprocess.run([sys.executable, DRIVER], cwd=folder, check=True)
    return folder


@pytest.fixture(scope="session")
def on_installed_copy(wine):
    folder = prepared(wine.home / "Мої проєкти")
    wine.python(DRIVER, cwd=folder)
    return folder


def leaves(content, place=""):
    """Nested lists and dictionaries as one flat dictionary."""
    if not isinstance(content, dict | list | tuple):
        return {place: content}
    parts = content.items() if isinstance(content, dict) else enumerate(content)
    return {at: leaf for key, part in parts for at, leaf in leaves(part, f"{place}/{key}").items()}


def is_same(actual, expected, tolerance=TOLERANCE):
    if isinstance(actual, int | float) and isinstance(expected, int | float):
        return math.isclose(actual, expected, rel_tol=tolerance, abs_tol=tolerance)
    return actual == expected


def assert_same(actual, expected, tolerance=TOLERANCE):
    actual, expected = leaves(actual), leaves(expected)
    assert actual.keys() == expected.keys()
    pairs = {place: (actual[place], expected[place]) for place in expected}
    assert {place: pair for place, pair in pairs.items() if not is_same(*pair, tolerance)} == {}


def result_in(folder, line):
    result = json.loads((folder / "results.json").read_text())[COMMAND_LINES.index(line)]
    assert result["status"] == 0, result["printed"]
    return json.loads(result["printed"]) if "--json" in line else result["printed"]


def rows_of(sheet):
    """The report names the place of the largest residual. In rounding noise that is by chance."""
    for row in sheet.values:
        is_noise = sheet.title in ("Report", "Звіт") and is_same(row[2], 0)
        yield row[:4] if is_noise else row


def content_of(path):
    """A workbook's values, a drawing's texts, or the size of a picture or of each page."""
    match path.suffix:
        case ".xlsx" | ".xlsm":
            book = openpyxl.load_workbook(path, data_only=True)
            shown = [sheet for sheet in book if sheet.sheet_state == "visible"]
            return {sheet.title: list(rows_of(sheet)) for sheet in shown}
        case ".inp":
            return path.read_text(encoding="utf-8").splitlines()
        case ".dxf":
            return sorted(text.dxf.text for text in ezdxf.readfile(path).query("TEXT"))
        case ".gpkg":
            with contextlib.closing(sqlite3.connect(path)) as database:
                return database.execute("SELECT id, flow FROM links").fetchall()
        case ".geojson":
            return json.loads(path.read_bytes())
        case ".docx":
            return [
                paragraph.text
                for paragraph in docx.Document(path).paragraphs
                if paragraph.style.name.startswith("Heading")
            ]
        case ".svg":
            return etree.parse(path).getroot().get("viewBox")
        case ".png":
            with Image.open(path) as picture:
                return picture.size
        case ".pdf":
            return re.findall(rb"/MediaBox \[[^]]+\]", path.read_bytes())
    raise AssertionError(f"say how to compare {path.name}")


def test_every_command_has_a_case():
    assert {line.split()[0] for line in COMMAND_LINES} | {*ADD_IN_COMMANDS} == {*CLI.commands}


def test_the_user_has_a_cyrillic_name_and_the_code_page(wine):
    done = wine.python("-c", "import locale, sys; print(ascii([locale.getencoding(), sys.prefix]))")
    folder = r"C:\users\Олена\AppData\Local\Programs\xlhydro"
    assert done.stdout.strip() == ascii([f"cp{wine.code_page}", folder])


@pytest.mark.parametrize("line", COMMAND_LINES)
def test_a_command_prints_what_it_prints_on_linux(line, on_installed_copy, on_linux):
    assert_same(result_in(on_installed_copy, line), result_in(on_linux, line))


def test_the_written_files_hold_what_they_hold_on_linux(on_installed_copy, on_linux):
    def written(folder):
        paths = (path for path in folder.iterdir() if path.suffix not in _NOT_WRITTEN)
        return {path.name: content_of(path) for path in paths}

    actual, expected = written(on_installed_copy), written(on_linux)
    assert all(expected.values())
    calculator = "calculator.xlsx"
    assert_same(actual.pop(calculator), expected.pop(calculator), CALCULATOR_TOLERANCE)
    assert_same(actual, expected)


def test_the_add_in_is_removed_installed_and_found_in_order(wine):
    wine.xlhydro("uninstall")
    assert not wine.add_in.exists()
    wine.xlhydro("install")
    assert wine.add_in.exists()
    wine.xlhydro("doctor")


def test_the_batch_file_shows_the_help(wine):
    done = wine.run("cmd", "/c", r".\xlhydro.cmd", "--help", cwd=wine.folder)
    assert all(command in done.stdout for command in CLI.commands)
