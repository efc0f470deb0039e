"""Run the commands on small files, and record what they answer.

Only the command line is used, as a user's script would use it.
"""

import contextlib
import json
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import ezdxf.filemanagement
import openpyxl
from typer.testing import CliRunner

from xlhydro.cli import app

# A pump, a reducing valve, a ring, and a tank that neither fills nor empties in six hours.
_SYSTEM = """\
[JUNCTIONS]
J1 20 0
J2 25 12 day
J3 28 10 day
J4 24 8 day
J5 5 0
J6 4 5
[RESERVOIRS]
R1 20
[TANKS]
T1 55 4 0 10 12 0
[PIPES]
P1 J1 J2 500 250 120
P2 J2 J3 400 200 120
P3 J3 J4 400 100 120
P4 J2 J4 600 150 120
P5 J3 T1 200 200 120
P6 J5 J6 300 100 120
[PUMPS]
PU1 R1 J1 HEAD pump
[VALVES]
V1 J4 J5 100 PRV 30 0
[CURVES]
pump 40 42
[PATTERNS]
day 1.0 0.6 0.8 1.4 1.6 1.2
[TIMES]
Duration 6:00
[OPTIONS]
Units LPS
"""
# No size changes a flow here, so the search for sizes ends with a proof and not by the clock.
_BRANCHED = """\
[JUNCTIONS]
J1 20 10
J2 24 15
J3 18 6
[RESERVOIRS]
R1 60
[PIPES]
P1 R1 J1 900 300 130
P2 J1 J2 650 300 130
P3 J1 J3 420 300 130
[OPTIONS]
Units LPS
"""
# A branch that ends on a main, and a survey that lies in one plane.
_PLAN = """\
{"type": "FeatureCollection",
 "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32635"}},
 "features": [
  {"type": "Feature", "properties": {"Name": "Main", "DN": 160}, "geometry":
   {"type": "LineString", "coordinates": [[500000, 5600000], [500300, 5600000]]}},
  {"type": "Feature", "properties": {"Name": "Branch", "DN": 110}, "geometry":
   {"type": "LineString", "coordinates": [[500100, 5600080], [500100, 5600000]]}}
]}
"""
_SURVEY = "X,Y,Z\n499900,5599900,100\n500400,5599900,95\n500400,5600200,95\n499900,5600200,100\n"
_PRICES = "diameter_mm,cost_per_m\n80,31\n100,40\n150,67\n200,98\n300,171\n"
_IDS = {"J1", "J2", "J3", "J4", "J5", "J6", "R1", "T1"}

_MAKING = (
    "convert system.inp system.xlsx",
    "convert branched.inp branched.xlsx --lang uk",
    "size branched.xlsx --prices prices.csv --required-head 26 -o sized.xlsx",
    "new network blank.xlsx --blank",
)
_RUNS = (
    "solve system.xlsx --json -o solved.xlsx",
    "simulate system.xlsx --json -o simulated.xlsx",
    "simulate system.inp --hours 2 --json",
    "fireflow system.xlsx --flow 40 --json -o fires.xlsx",
    "outages system.xlsx --required-head 20 --json -o outages.xlsx",
    "size branched.xlsx --prices prices.csv --required-head 26 --max-velocity 1.5 --json",
    "adopt sized.xlsx --json -o adopted.xlsx",
    "convert system.xlsx exported.inp",
    "simulate exported.inp --json",
    "convert system.inp imported.xlsx --lang uk",
    "solve imported.xlsx --json",
    "draw system.xlsx -o drawn.dxf",
    "note system.xlsx -o note.docx",
    "convert plan.geojson plan.xlsx --ground survey.csv --snap 0.1",
    "convert ../sewer.xlsx swmm.inp",
    "convert ../town.xlsx of-town.xlsx",
    "solve blank.xlsx --json",
    "solve faulty.xlsx --json",
    "fireflow system.xlsx --flow 40 --case none --json",
)
# How the solver went is no part of a design, and a title may be reworded.
_NOT_PROMISED = ("iterations", "flow_residual", "head_residual", "title")


def record(folder: Path) -> None:
    """Add the folder ``runs`` to a release's `folder`: the files, and the answers to `_RUNS`."""
    runs = folder / "runs"
    runs.mkdir()
    with contextlib.chdir(runs):
        _make_files()
    # The tables of the templates are in results.json. Here they gain their messages.
    templates = sorted(json.loads((folder / "results.json").read_text(encoding="utf-8")))
    answers = replay(folder, [*_RUNS, *(f"solve ../{kind}.xlsx --json" for kind in templates)])
    for line in answers.keys() - _RUNS:
        del answers[line]["tables"]
    write_json(runs / "answers.json", answers)


def replay(folder: Path, lines: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The answer to each command line, run in order in a copy of a release's folder ``runs``."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch, "release"))
        with contextlib.chdir(copy / "runs"):
            return {line: _answer(line) for line in lines}


def write_json(path: Path, content: dict[str, dict[str, Any]]) -> None:
    """Write JSON with a line for each entry of the second level."""
    groups = []
    for group, entries in content.items():
        lines = (json.dumps({key: each}, ensure_ascii=False)[1:-1] for key, each in entries.items())
        groups.append(f'"{group}": {{\n  ' + ",\n  ".join(lines) + "\n}")
    path.write_text("{\n" + ",\n".join(groups) + "\n}\n", encoding="utf-8")


def _make_files() -> None:
    texts = {"system.inp": _SYSTEM, "branched.inp": _BRANCHED, "prices.csv": _PRICES}
    texts |= {"plan.geojson": _PLAN, "survey.csv": _SURVEY}
    for name, text in texts.items():
        Path(name).write_text(text, encoding="utf-8", newline="\n")
    for line in _MAKING:
        if _answer(line)["exit_status"]:
            raise RuntimeError(f"xlhydro {line} failed")
    book = openpyxl.load_workbook("system.xlsx")
    wrong: dict[object, Any] = {500: -500, 600: "long"}
    for row in book["Pipes"].iter_rows():
        for cell in row:
            if cell.value in wrong:
                cell.value = wrong[cell.value]
    book.save("faulty.xlsx")


def _answer(line: str) -> dict[str, Any]:
    before = set(Path().iterdir())
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    answer: dict[str, Any] = {"exit_status": result.exit_code}
    if "--json" in line:
        printed = json.loads(result.stdout)
        keys = ("code", "severity", "sheet", "cell")
        answer["messages"] = [[each[key] for key in keys] for each in printed["messages"]]
        answer["tables"] = {key: _columns(rows) for key, rows in printed["tables"].items() if rows}
    for path in set(Path().iterdir()) - before:
        if path.suffix == ".xlsx":
            answer["sheets"] = openpyxl.load_workbook(path).sheetnames
        elif path.suffix == ".dxf":
            entities = ezdxf.filemanagement.readfile(path).entitydb.values()
            texts = {each.dxf.text for each in entities if each.dxftype() == "TEXT"}
            answer["drawn_nodes"] = sorted(texts & _IDS)
    return answer


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """A table in the order of its IDs, since round-off may swap rows that rank equal."""
    rows = sorted(rows, key=lambda row: row.get("id") or "")
    return {key: [row[key] for row in rows] for key in rows[0] if key not in _NOT_PROMISED}
