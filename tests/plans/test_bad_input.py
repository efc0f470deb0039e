"""A faulty plan gets a message that names its file and the cause, and nothing is overwritten."""

import random

import pytest
import shapely
from typer.testing import CliRunner

import xlhydro
from tests.plans.files import (
    convert,
    drawing_of,
    refusal,
    write_geojson,
    write_geopackage,
    write_text,
)
from tests.plans.test_gis import write_shapefile
from xlhydro.cli import app
from xlhydro.exchange.plans import features, reader

LINE = [(400_000, 5_500_000), (400_500, 5_500_000)]
_WKB = shapely.LineString(LINE).wkb
WRITERS = {
    "dxf": lambda folder: drawing_of(folder, LINE, texts=[("K1", LINE[0])]),
    "shp": lambda folder: write_shapefile(folder / "a.shp", [LINE]),
    "gpkg": lambda folder: write_geopackage(
        folder / "a.gpkg", 32636, a=("LINESTRING", [(_WKB, "P")])
    ),
    "geojson": lambda folder: write_geojson(folder / "a.geojson", shapely.LineString(LINE).wkt),
    "csv": lambda folder: write_text(folder / "a.csv", "x1,y1,x2,y2\n0,0,500,0\n"),
}


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("damage", ["empty", "half", "noise", "missing"])
def test_a_damaged_file_is_refused_by_its_name(form, damage, tmp_path):
    path = WRITERS[form](tmp_path)
    whole = path.read_bytes()
    path.unlink()
    contents = {
        "empty": b"",
        "half": whole[: len(whole) // 2],
        "noise": random.Random(0).randbytes(999),
    }
    if damage in contents:
        path.write_bytes(contents[damage])
    assert str(path) in refusal(path)[1]


@pytest.mark.parametrize("form", WRITERS)
def test_stray_bytes_give_a_workbook_or_a_message(form, tmp_path, monkeypatch):
    monkeypatch.setattr("xlhydro.exchange.plans.workbook.build_template", lambda *_, **__: b"book")
    path, rng = WRITERS[form](tmp_path), random.Random(0)
    whole, outcomes = path.read_bytes(), set()
    for trial in range(40):
        content = bytearray(whole)
        for _ in range(rng.choice([1, 3])):
            content[rng.randrange(len(content))] = rng.choice(b'\0\xff9-e,"\n')
        path.write_bytes(content)
        result = xlhydro.convert(path, tmp_path / f"{trial}.xlsx")
        assert result["written"] or str(path) in result["messages"][0]["text"]
        outcomes.add(bool(result["written"]))
    assert True in outcomes


def test_faulty_geometries_are_listed_and_the_rest_is_read(tmp_path):
    geometries = [
        '{"type": "LineString", "coordinates": [[0, 0, 1, 2], [500, 0]]}',
        '{"type": "LineString", "coordinates": [[0, 0]]}',
        '{"type": "LineString", "coordinates": [[0, 0], [NaN, 1e400]]}',
        '{"type": "MultiLineString", "coordinates": []}',
        '{"type": "Pipe", "coordinates": "a"}',
        "null",
    ]
    listed = ",".join(f'{{"geometry": {each}, "properties": null}}' for each in geometries)
    made = convert(
        write_text(tmp_path / "a.geojson", f'{{"features": [{listed}, 7]}}'), length_unit="m"
    )
    assert (made.lengths, made.warnings) == ([500], ["plan_empty_geometry"] * 6)


def test_a_further_file_is_named_in_its_own_refusal(tmp_path):
    plan = WRITERS["dxf"](tmp_path)
    other = write_text(tmp_path / "other.csv", "a,b\n1,2\n")
    for option in ("nodes", "ground", "demands"):
        assert refusal(plan, **{option: other})[1].startswith(str(other))


def test_another_format_is_refused_with_the_remedy(tmp_path):
    for name in ("a.dwg", "renamed.dxf"):
        assert "Save it as DXF" in refusal(write_text(tmp_path / name, "AC1032"))[1]


def test_nothing_is_overwritten(tmp_path):
    mine = write_text(tmp_path / "mine.xlsx", "mine")
    result = xlhydro.convert(WRITERS["dxf"](tmp_path), mine)
    assert (result["messages"][0]["code"], mine.read_text()) == ("file_exists", "mine")


def test_what_is_too_large_is_refused_before_it_is_worked_on(tmp_path, monkeypatch):
    with (huge := tmp_path / "huge.dxf").open("wb") as stream:
        stream.truncate(features.LARGEST_PLAN + 1)
    assert refusal(huge)[0] == "plan_too_large"
    assert (
        refusal(
            write_text(tmp_path / "long.csv", "x,y\n" + "1,2\n" * (features.MOST_FEATURES + 1))
        )[0]
        == "plan_too_many"
    )
    wide = write_geojson(
        tmp_path / "wide.json", ("LINESTRING (0 0, 500 0)", dict.fromkeys(range(201), 1))
    )
    assert refusal(wide)[0] == "plan_too_many_attributes"
    monkeypatch.setattr(reader, "MOST_LINES", 1)
    assert refusal(drawing_of(tmp_path, LINE, LINE))[0] == "plan_too_many"


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "town"},
        {"snap": -1},
        {"length_unit": "yard"},
        {"outfall": "K1"},
        {"layer": [None, 1.5]},
    ],
)
def test_a_wrong_option_is_wrong_usage(options, tmp_path):
    with pytest.raises(xlhydro.HydroError, match=next(iter(options))):
        xlhydro.convert(tmp_path / "a.dxf", tmp_path / "a.xlsx", **options)


def test_the_command_line_takes_the_options_for_a_plan_only(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(app, ["convert", *map(str, arguments)])

    plan = WRITERS["dxf"](tmp_path)
    done = run(
        plan,
        tmp_path / "a.xlsm",
        "--kind",
        "storm",
        "--layer",
        "0",
        "--layer",
        "0",
        "--snap",
        "0",
        "--length-unit",
        "ft",
    )
    assert (done.exit_code, "152.4 m in all" in done.output) == (0, True)
    assert run(plan, tmp_path / "b.xlsx", "--layer", "none").exit_code == 1
    assert run(plan, tmp_path / "a.inp").exit_code == 2
    assert run(tmp_path / "a.inp", tmp_path / "b.xlsx", "--snap", "1").exit_code == 2
