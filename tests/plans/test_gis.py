"""GIS files and tables: their geometries, their coordinate systems and their attributes."""

import datetime
import math
import struct

import pyproj
import pytest
import shapefile
import shapely

from tests.books import assert_excel_would_open, cells_of, said, values_of
from tests.plans.files import convert, refusal, write_geojson, write_geopackage, write_text
from xlhydro.exchange.plans.frames import Frame

UTM = "urn:ogc:def:crs:EPSG::32636"
KYIV = [(30.52, 50.45), (30.53, 50.452), (30.528, 50.46)]


def line(*points):
    return shapely.LineString(points).wkt


def settings_of(made):
    return {row["Setting"]: row["Value"] for row in made.rows("Settings")}


@pytest.mark.parametrize("system", [None, "EPSG:4326", "EPSG:3857"])
def test_degrees_and_web_mercator_give_true_lengths_and_lead_back(system, tmp_path):
    move = pyproj.Transformer.from_crs(4326, system or 4326, always_xy=True).transform
    points = [move(*point) for point in KYIV]
    made = convert(write_geojson(tmp_path / "a.geojson", line(*points), crs=system))
    geodesic = pyproj.Geod(ellps="WGS84").line_length(*zip(*KYIV, strict=True))
    assert made.lengths == [pytest.approx(geodesic, rel=1e-5)]
    assert "longitude 30.5280 and latitude 50.4520" in made.text("plan_projected")
    stated = settings_of(made)
    assert stated["Projection of X and Y"] == "EPSG:32636"
    frame = Frame.from_settings(
        {"coordinate_system": stated["Coordinate system"], "projection": "EPSG:32636"}
    )
    assert frame.to_plan([made.places["N1"]])[0] == pytest.approx(points[0], rel=1e-9)


def write_shapefile(path, points, *, prj=None, encoding="utf-8", value="чавун"):
    with shapefile.Writer(path, shapefile.POLYLINEZ, encoding=encoding) as writer:
        writer.field("Матеріал" if encoding != "utf-8" else "MAT", "C", 30)
        writer.field("LAID", "D")
        writer.linez([[(*point, 90, 7) for point in part] for part in points])
        writer.record(value, datetime.date(1984, 5, 17))
        writer.null()
        writer.record("", None)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if prj:
        path.with_suffix(".prj").write_text(pyproj.CRS(prj).to_wkt("WKT1_ESRI"))
    return path


def test_a_shapefile_in_state_plane_feet_with_parts_z_and_m(tmp_path):
    parts = [
        [(3_550_000, 10_200_000), (3_551_000, 10_200_000)],
        [(3_550_400, 10_200_000), (3_550_400, 10_200_500)],
    ]
    made = convert(write_shapefile(tmp_path / "mains.shp", parts, prj=2277))
    assert made.lengths == [121.92, 182.88, 152.4]
    assert settings_of(made)["Coordinate system"] == "EPSG:2277"
    assert made.warnings == ["plan_empty_geometry"]
    assert made.text("plan_empty_geometry").startswith("mains #1 ")
    assert [row["LAID"] for row in made.pipes] == ["1984-05-17"] * 3


@pytest.mark.parametrize(
    ("encoding", "cpg"), [("cp1251", None), ("cp1251", "1251"), ("cp866", "OEM 866")]
)
def test_the_code_page_of_a_shapefile_is_found(encoding, cpg, tmp_path):
    path = write_shapefile(tmp_path / "a.shp", [[(0, 0), (500, 0)]], encoding="cp1251")
    table = path.with_suffix(".dbf")
    table.write_bytes(
        table.read_bytes().replace("чавун".encode("cp1251"), "чавун".encode(encoding))
    )
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)
    assert "чавун" in convert(path).pipes[0].values()


def test_degrees_with_no_system_are_refused_until_it_is_given(tmp_path):
    path = write_shapefile(tmp_path / "a.shp", [KYIV])
    for options in ({}, {"length_unit": "m"}):
        code, text = refusal(path, **options)
        assert (code, "--crs" in text) == ("plan_maybe_degrees", True)
    assert 1600 < convert(path, crs="EPSG:4326").lengths[0] < 1700


def test_a_system_that_does_not_fit_is_refused_until_a_unit_is_given(tmp_path):
    path = write_shapefile(tmp_path / "a.shp", [[(1000, 1000), (1500, 1000)]], prj=4326)
    assert refusal(path)[0] == "plan_outside_crs"
    made = convert(path, length_unit="m")
    assert (made.lengths, made.warnings[0]) == ([500], "plan_crs_set_aside")


def test_a_geopackage_gives_its_nodes_and_its_arcs(tmp_path):
    def wkb(kind, *points):
        return struct.pack(
            f"<BII{3 * len(points)}d",
            1,
            1000 + kind,
            len(points),
            *(c for x, y in points for c in (400_000 + x, 5_500_000 + y, 0)),
        )

    curve = (
        struct.pack("<BII", 1, 1009, 2)
        + wkb(2, (0, 0), (50, 0))
        + wkb(8, (50, 0), (70, 20), (50, 40))
    )
    wells = [
        (shapely.Point(400_000 + x, 5_500_000 + y).wkb, name)
        for x, y, name in ((0, 0, "A"), (20, 0, "B"), (50, 40, "C"))
    ]
    path = write_geopackage(
        tmp_path / "місто #1.gpkg",
        32636,
        труби=("COMPOUNDCURVE", [(curve, "P7"), (None, "P8")]),
        wells=("POINT", wells),
    )
    before = path.read_bytes()
    made = convert(path)
    assert made.ends == [("A", "B"), ("B", "C")]
    assert made.lengths == pytest.approx([20, 30 + 20 * math.pi], abs=0.002)
    assert [row["Pipe"] for row in made.pipes] == ["P7.1", "P7.2"]
    assert max(row["X"] for row in made.rows("Vertices")) == pytest.approx(400_070, abs=0.01)
    assert (made.warnings, path.read_bytes()) == (["plan_empty_geometry"], before)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('name,wkt\nP1,"LINESTRING M (0 0 1, 30 40 2)"\n', "utf-8-sig"),
        ("Ділянка;X1;Y1;X2;Y2\r\nP1;0;0;30,000;40,0\r\n", "cp1251"),
        ("id\tstart_x\tstart_y\tend_x\tend_y\nP1\t0\t0\t30\t40\n", "utf-16"),
    ],
)
def test_a_table_of_lines(text, encoding, tmp_path):
    made = convert(write_text(tmp_path / "pipes.csv", text, encoding))
    assert (made.lengths, made.pipes[0]["Pipe"]) == ([50], "P1")
    assert made.warnings == ["plan_unit_assumed"]


def test_tables_of_pipes_and_nodes_keep_their_names_and_typed_lengths(tmp_path):
    pipes = write_text(
        tmp_path / "pipes.csv", "from,to,length_m\n007,1.10,55\n1.10,1.1,\n1.1,lost,9\n"
    )
    nodes = write_text(
        tmp_path / "nodes.csv",
        "node,x,y,ground_m\n007,0,0,5\n1.10,30,40,6\n1.1,30,60,\nspare,1,1,1\n",
    )
    assert refusal(pipes)[0] == "plan_needs_nodes"
    made = convert(pipes, nodes=nodes, length_unit="m")
    assert made.lengths == [55, 20, 9]
    assert made.column("Ground, m") == {"007": 5, "1.10": 6, "1.1": None, "lost": None}
    assert made.warnings == ["plan_unlisted_nodes", "plan_unused_nodes"]


def test_from_and_to_name_the_nodes_even_if_a_line_is_drawn_backward(tmp_path):
    features = [
        (
            line((400_000 + a, 5_500_000), (400_000 + b, 5_500_000)),
            {"FROM_NODE": start, "TO_NODE": end},
        )
        for a, b, start, end in ((0, 50, "A", "B"), (90, 50, "B", "C"), (90, 120, "C", "D"))
    ]
    assert convert(write_geojson(tmp_path / "a.json", *features, crs=UTM)).ends == [
        ("A", "B"),
        ("C", "B"),
        ("C", "D"),
    ]


@pytest.fixture
def with_attributes(tmp_path):
    values = {
        "Diameter": 150,
        "KIND": "cast iron",
        "Status": "Active",
        "DEPTH": 1.8,
        "Length": 1640,
        "Check": 1,
    }
    return write_geojson(
        tmp_path / "a.geojson",
        (line((400_000, 5_500_000), (400_500, 5_500_000)), values),
        ("POINT (400000 5500000)", {"name": "S", "elev": 100, "Fixed level": 130}),
        ("POINT (400500 5500000)", {"name": "J", "elev": 95, "Demand, m3/h": 36}),
        ("POINT (400500 5500100)", {"name": "stray"}),
        crs=UTM,
    )


def test_attributes_arrive_as_columns_and_the_sheet_columns_says_what_they_are(with_attributes):
    made = convert(with_attributes)
    assert {row["Heading"]: (row["Read as"], row["Unit"]) for row in made.rows("Columns")} == {
        "name": ("not input", None),
        "elev": ("not input", None),
        "Fixed level": ("Fixed level", "m"),
        "Demand, m3/h": ("Demand", "m³/h"),
        "Diameter": ("Bore", "mm"),
        "KIND": ("Material", None),
        "Status (plan)": ("not input", None),
        "DEPTH": (None, None),
        "Length": ("not input", None),
        "Check (plan)": ("not input", None),
    }
    assert made.warnings == ["plan_node_off_lines", "plan_other_lengths"]
    assert_excel_would_open(made.path)
    result = made.solve()
    assert values_of(result, "links", "flow") == {"S-J": pytest.approx(10)}
    assert values_of(result, "links", "length") == {"S-J": 500}
    assert [code for code, _ in said(result, "warning")] == ["column_unread"]


def test_a_workbook_in_ukrainian_solves_too(with_attributes):
    made = convert(with_attributes, lang="uk")
    assert "Перевірка плану" in made.book
    assert values_of(made.solve(), "links", "flow") == {"S-J": pytest.approx(10)}


def test_attribute_text_stays_text(tmp_path):
    texts = ["=1+1", "{=SUM(1)}", "+380", "@a", "007", "1-2", "http://a.b", "<r>x</r>", "#N/A", "-"]
    values = {f"=a{at}": text for at, text in enumerate(texts)} | {"name": "=A1", "big": 10**20 + 1}
    made = convert(
        write_geojson(
            tmp_path / "=b.geojson", (line((0, 0), (500, 0)), values | {"odd": "a\0\ud800b"})
        )
    )
    kinds = {
        cell.data_type
        for row in made.book["Pipes"].iter_rows(min_row=5)
        for cell in row
        if isinstance(cell.value, str)
    }
    assert kinds == {"s"}
    shown = {str(value).lstrip("\u2060") for value in cells_of(made.path)["Pipes"].values()}
    assert {*texts, "=A1", "=a0", "100000000000000000001", "a  b"} <= shown
    assert_excel_would_open(made.path)
