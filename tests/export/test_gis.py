"""GeoJSON and GeoPackage files, read back by GDAL."""

import json
import math
import sqlite3
import struct

import openpyxl
import pyogrio
import pyproj
import pytest

import xlhydro
from tests.books import said, write_book
from tests.sewers.estate import write_estate
from tests.sewers.records import manhole, settings, sewer, sheets_of
from tests.sewers.sheets import fill_in

each_format = pytest.mark.parametrize("suffix", [".geojson", ".gpkg"])
NODES = [
    ["Node", "Ground, m", "Demand, L/s", "Fixed level, m", "X", "Y", "fire: Demand, L/s"],
    ["Башта", 100, None, 130, 300_000, 5_600_000],
    ["1-2", 101, 5, None, 300_300, 5_600_000, 20],
    ["007", 102, 3, None, 300_300, 5_600_400],
]
PIPES = [
    ["Pipe", "From", "To", "Length, m", "DN, mm", "Material"],
    ["a", "Башта", "1-2", 500, 160, "PVC"],
    ["b", "007", "1-2", 400, 110, "PE100"],
]
VERTICES = [["Link", "X", "Y"], ["a", 300_000, 5_600_100], ["a", 300_300, 5_600_100]]
LINE = [(300_000, 5_600_000), (300_000, 5_600_100), (300_300, 5_600_100), (300_300, 5_600_000)]
LOCAL_GRID = "+proj=tmerc +lon_0=26.25 +x_0=300000 +y_0=-10 +ellps=krass +units=m"


def read(path):
    """Each layer's features by their IDs, and the coordinate system. `points` is the geometry."""
    layers, system = {}, None
    for name, _ in pyogrio.list_layers(path):
        about, _, shapes, columns = pyogrio.raw.read(path, layer=name)
        system = about["crs"] and pyproj.CRS(about["crs"])
        for shape, *values in zip(shapes, *(each.tolist() for each in columns), strict=True):
            values = [None if each != each else each for each in values]
            feature = dict(zip(about["fields"], values, strict=True)) | {"points": points_of(shape)}
            layers.setdefault(feature.get("layer", name), {})[feature["id"]] = feature
    return layers, system


def points_of(wkb):
    if wkb is None:
        return None
    order, kind = struct.unpack_from("<BI", wkb)
    assert order == 1
    return list(struct.iter_unpack("<dd", wkb[{1: 5, 2: 9}[kind] :]))


def exported(book, suffix):
    answer = xlhydro.convert(book, book.with_suffix(suffix))
    return answer, *read(book.with_suffix(suffix))


def network(folder, values=(), **changed):
    sheets = {"Nodes": NODES, "Pipes": PIPES, "Vertices": VERTICES}
    sheets |= {"Cases": [["Case"], ["peak"], ["fire"]], "Settings": settings(dict(values))}
    return write_book(folder / "network.xlsx", **sheets | changed)


def assert_holds(features, rows, prefix="", keys=None):
    """Every value of Solve's JSON is in the file."""
    assert list(features) == [row["id"] for row in rows]
    for row in rows:
        if "exact_material" in row:
            row["material"] = row.pop("exact_material")
        for key in keys or row.keys() - {"x", "y"}:
            value = ", ".join(row[key]) or None if isinstance(row[key], list) else row[key]
            assert features[row["id"]][prefix + key] == pytest.approx(value), key


@each_format
def test_a_network_has_its_results_of_every_case_its_bends_and_its_system(suffix, tmp_path):
    book = network(tmp_path, {"Coordinate system": "EPSG:32635"})
    answer, layers, system = exported(book, suffix)
    assert (said(answer, "warning"), system.to_epsg()) == ([], 32635)
    assert layers["links"]["a"]["points"] == LINE
    assert layers["nodes"]["007"]["points"] == [(300_300, 5_600_400)]
    flows = [(each["flow"], each["fire: flow"]) for each in layers["links"].values()]
    assert flows == [pytest.approx((8, 23)), pytest.approx((-3, -3))]
    tables = xlhydro.solve(book, tmp_path / "solved.xlsx")["tables"]
    for name, keys in (("nodes", ("free_head", "check")), ("links", ("velocity", "head_loss"))):
        peak, fire = ([r for r in tables[name] if r["case"] == case] for case in ("peak", "fire"))
        assert_holds(layers[name], peak)
        assert_holds(layers[name], fire, "fire: ", keys)


@each_format
def test_a_plan_in_degrees_goes_back_to_degrees(suffix, tmp_path):
    # On the central meridian of UTM zone 35, the meridian's arc to 50° is 5,540,847.04 m.
    nodes = [*NODES[:3], ["007", 102, 3, None, 500_000, 0.9996 * 5_540_847.04]]
    values = {"Coordinate system": "EPSG:4326", "Projection of X and Y": "EPSG:32635"}
    book = network(tmp_path, values, Nodes=nodes)
    _, layers, system = exported(book, suffix)
    assert system.to_epsg() == 4326
    assert layers["nodes"]["007"]["points"] == [pytest.approx((27, 50), abs=1e-7)]
    if suffix == ".geojson":
        assert "crs" not in json.loads(book.with_suffix(suffix).read_bytes())


@each_format
@pytest.mark.parametrize(
    ("typed", "metres"), [("EPSG:2277", 1200 / 3937), ("EPSG:5564", 1), (LOCAL_GRID, 1)]
)
def test_a_system_in_feet_with_north_first_or_with_no_code_is_kept(typed, metres, suffix, tmp_path):
    _, layers, system = exported(network(tmp_path, {"Coordinate system": typed}), suffix)
    assert system.equals(pyproj.CRS(typed))
    assert layers["links"]["a"]["points"] == [
        pytest.approx((x / metres, y / metres), rel=1e-12) for x, y in LINE
    ]


def test_a_plan_with_no_system_keeps_its_unit_and_geojson_is_warned_of(tmp_path):
    book = network(tmp_path, {"Unit of the plan": "mm"})
    answer, layers, system = exported(book, ".gpkg")
    assert layers["links"]["a"]["points"] == [(1000 * x, 1000 * y) for x, y in LINE]
    assert said(answer, "warning") == []
    assert system is None or system.is_engineering
    warned = said(exported(book, ".geojson")[0], "warning")
    assert warned == [("gis_geojson_no_system", "Settings!A1")]


@each_format
def test_the_estate_has_its_sewers_manholes_and_station(suffix, tmp_path):
    book = write_estate(tmp_path / "estate.xlsx")
    _, layers, _ = exported(book, suffix)
    tables = xlhydro.solve(book, book)["tables"]
    assert set(layers) == {"sewers", "manholes", "stations"}
    for name, features in layers.items():
        assert_holds(features, tables[name])
    for pipe in layers["sewers"].values():
        assert math.dist(*pipe["points"]) == pytest.approx(pipe["length"])
    assert layers["stations"]["LS"]["points"] == layers["manholes"]["LS"]["points"]


@each_format
def test_an_added_manhole_of_a_storm_sewer_lies_on_its_bent_line(suffix, tmp_path):
    manholes = [manhole("A", 100, {"X": 0, "Y": 0}), manhole("B", 99, {"X": 20, "Y": 60})]
    rows = sheets_of(manholes, [sewer("A", "B", 80, {"Area, ha": 1, "z": 0.2})])
    rows["Rain"] = settings({"q20": 100, "n": 0.7, "Return period": 1, "Inlet time": 10})
    rows["Vertices"] = [["Link", "X", "Y"], ["A-B", 20, 0]]
    book = write_book(tmp_path / "storm.xlsx", Nodes=None, Pipes=None, **rows)
    _, layers, _ = exported(book, suffix)
    assert layers["sewers"]["A-B"]["points"] == [(0, 0), (20, 0), (20, 60)]
    assert layers["added_manholes"]["A.1"]["points"] == [(20, 20)]


def test_a_town_has_its_design_cases(tmp_path):
    book = xlhydro.new("town", tmp_path / "town.xlsx", lang="uk")
    # The example's 17 nodes have no X and Y.
    fill_in(book, **{"Вузли": [{"X": 100 * at, "Y": at**2} for at in range(17)]})
    opened = openpyxl.load_workbook(book)
    opened["Налаштування"].append(["Система координат", "EPSG:5564"])
    opened.save(book)
    _, layers, system = exported(book, ".gpkg")
    assert system.to_epsg() == 5564
    rows = xlhydro.solve(book, book)["tables"]["links"]
    assert_holds(layers["links"], [row for row in rows if row["case"] == "peak"])
    fire = [row for row in rows if row["case"] == "fire"]
    assert_holds(layers["links"], fire, "fire: ", ["flow"])
    assert all(len(link["points"]) == 2 for link in layers["links"].values())


@each_format
def test_a_node_with_no_place_keeps_its_results_and_is_named(suffix, tmp_path):
    nodes = [*NODES[:3], NODES[3][:5]]
    book = network(tmp_path, {"Coordinate system": "EPSG:32635"}, Nodes=nodes)
    answer, layers, _ = exported(book, suffix)
    assert said(answer, "warning") == [("gis_some_places", "Nodes!F4")]
    assert [link["points"] for link in layers["links"].values()] == [LINE, None]
    assert layers["nodes"]["007"]["demand"] == 3


@each_format
@pytest.mark.parametrize(
    ("values", "changed", "fault"),
    [
        ({"Coordinate system": "EPSG:1"}, {}, ("plan_unknown_crs", "Settings!B2")),
        ({"Coordinate system": "EPSG:4326"}, {}, ("plan_projection_missing", "Settings!B2")),
        (
            {"Coordinate system": "EPSG:4326", "Projection of X and Y": "mine"},
            {},
            ("plan_unknown_crs", "Settings!B3"),
        ),
        (
            {"Coordinate system": "mine", "Projection of X and Y": "EPSG:32635"},
            {},
            ("plan_unknown_crs", "Settings!B2"),
        ),
        ({}, {"Nodes": [NODES[0], *(r[:4] for r in NODES[1:])]}, ("gis_no_places", "Nodes!E2")),
        (
            {},
            {"Pipes": [*PIPES[:2], ["b", "007", "1-2", -4, 110, "PVC"]]},
            ("not_above", "Pipes!D3"),
        ),
    ],
)
def test_bad_input_names_its_cell_and_writes_nothing(values, changed, fault, suffix, tmp_path):
    target = tmp_path / f"out{suffix}"
    answer = xlhydro.convert(network(tmp_path, values, **changed), target)
    assert (said(answer, "error"), target.exists()) == ([fault], False)


@each_format
def test_an_existing_file_is_not_replaced(suffix, tmp_path):
    target = tmp_path / f"out{suffix}"
    target.write_text("mine")
    answer = xlhydro.convert(network(tmp_path), target)
    assert (said(answer), target.read_text()) == ([("file_exists", "")], "mine")


def test_more_cases_than_a_geopackage_has_columns_for_are_refused(tmp_path):
    cases = [["Case"], ["fire"], *([f"c{number}"] for number in range(500))]
    answer = xlhydro.convert(network(tmp_path, Cases=cases), tmp_path / "out.gpkg")
    assert said(answer, "error") == [("gis_too_many_cases", "")]


def test_a_geopackage_is_sound_and_lists_its_extent(tmp_path):
    book = network(tmp_path, {"Coordinate system": "EPSG:32635"})
    exported(book, ".gpkg")
    database = sqlite3.connect(book.with_suffix(".gpkg"))
    assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert database.execute("PRAGMA foreign_key_check").fetchall() == []
    database.close()
    extent = pyogrio.read_info(book.with_suffix(".gpkg"), layer="links")["total_bounds"]
    assert extent == (300_000, 5_600_000, 300_300, 5_600_400)
