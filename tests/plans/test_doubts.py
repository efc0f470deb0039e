"""What a plan holds that could be misread or passed over must get a message."""

import pyproj
import pytest
from typer.testing import CliRunner

import xlhydro
from tests.plans.files import convert, drawing_of, new_drawing, refusal, saved, write_geojson
from xlhydro.cli import app
from xlhydro.exchange.plans.frames import Frame, read_crs
from xlhydro.hosts.exchange import export_file
from xlhydro.hosts.file.opening import open_workbook

UTM = "EPSG:32636"
LINES = (
    "LINESTRING (500000 5600000, 500050 5600000)",
    "LINESTRING (500050 5600000, 500100 5600000)",
)


def with_pipe(units=6, length=100):
    document, space = new_drawing(units=units)
    space.add_line((0, 0), (length, 0), dxfattribs={"layer": "P"})
    return document, space


@pytest.mark.parametrize("no_data", [-9999, 0])
def test_a_mark_for_no_data_is_no_ground_and_makes_no_outfall(tmp_path, no_data):
    levels = {"A": no_data, "B": 100, "C": 99}
    nodes = [
        (f"POINT ({500000 + 50 * at} 5600000)", {"Name": name, "RIM_ELEV": level})
        for at, (name, level) in enumerate(levels.items())
    ]
    made = convert(write_geojson(tmp_path / "k.geojson", *LINES, *nodes, crs=UTM), kind="sewer")
    assert made.column("Ground, m") == {"A": None, "B": 100, "C": 99}
    assert made.ends == [("A", "B"), ("B", "C")]
    assert made.text("plan_stray_ground").endswith(": A.")


@pytest.mark.parametrize("z_in_metre", [1, 1000])
def test_low_ground_in_a_drawing_in_millimetres(tmp_path, z_in_metre):
    document, space = with_pipe(units=4, length=100_000)
    for x, level in ((0, 1.5), (100_000, 2.0)):
        for y in (-9000, 9000):
            space.add_point((x, y, level * z_in_metre), dxfattribs={"layer": "topo"})
    made = convert(saved(document, tmp_path))
    assert list(made.column("Ground, m").values()) == pytest.approx([1.5, 2.0])
    assert made.warnings == ["plan_survey"]


def test_a_rim_over_an_invert_belongs_to_its_manhole(tmp_path):
    document, space = with_pipe()
    for x, text in ((0, r"100.00\P98.00"), (100, r"99.50\P97.20")):
        space.add_circle((x, 0), 0.5, dxfattribs={"layer": "P"})
        space.add_mtext(text, dxfattribs={"layer": "levels", "insert": (x + 1, -1)})
    made = convert(saved(document, tmp_path))
    assert list(made.column("Ground, m").values()) == [100, 99.5]
    assert set(made.warnings) == {"plan_two_levels"}


def test_a_long_main_in_metres_with_the_millimetres_of_its_template(tmp_path):
    plan = drawing_of(tmp_path, [(0, 0), (30_000, 0)], units=4)
    assert "only 30.0 m across" in convert(plan).text("plan_small")
    assert not convert(plan, length_unit="mm").warnings


@pytest.mark.parametrize("kind", ["network", "sewer"])
@pytest.mark.parametrize(("size", "is_outer"), [(160, True), (0.16, True), (150, False)])
def test_an_outer_size_that_is_read_as_the_bore(tmp_path, kind, size, is_outer):
    plan = write_geojson(tmp_path / "w.geojson", (LINES[0], {"Diameter": size}), crs=UTM)
    assert ("plan_outer_sizes" in convert(plan, kind=kind).warnings) == is_outer


def test_an_invert_that_is_not_read_is_not_listed_as_read(tmp_path):
    plan = write_geojson(tmp_path / "k.geojson", (LINES[0], {"UP_INV": 98.5}), crs=UTM)
    made = convert(plan, kind="sewer", outfall="N1")
    assert "UP_INV" in made.text("plan_attribute_of_line")
    assert not made.text("plan_attributes_read")


@pytest.mark.parametrize("code", ["EPSG:5564", "EPSG:28406", "EPSG:2180", "EPSG:4326", UTM])
def test_a_shapefiles_system_keeps_its_code(code):
    text = pyproj.CRS(code).to_wkt("WKT1_ESRI")
    assert Frame(read_crs(text)).as_settings() == {"coordinate_system": code}


def test_a_local_grid_does_not_take_the_code_of_its_name():
    text = pyproj.CRS("EPSG:5564").to_wkt("WKT1_ESRI").replace("6500000", "300000")
    assert "300000" in Frame(read_crs(text)).as_settings()["coordinate_system"]


def test_an_invisible_line_is_no_pipe(tmp_path):
    document, space = with_pipe()
    space.add_line((0, 0), (0, 70), dxfattribs={"layer": "P", "invisible": 1})
    assert convert(saved(document, tmp_path)).lengths == [100]


def test_pipes_in_a_block_with_attributes_are_named(tmp_path):
    document, space = with_pipe()
    document.blocks.new("STAGE").add_line((0, 0), (0, 70), dxfattribs={"layer": "P"})
    space.add_blockref("STAGE", (100, 0)).add_attrib("YEAR", "2030")
    assert "STAGE" in convert(saved(document, tmp_path)).text("plan_unread_entities")


def test_catchments_that_add_no_area_are_named(tmp_path):
    document, space = with_pipe()
    on_layer = {"dxfattribs": {"layer": "A"}}
    space.add_lwpolyline([(0, 0), (100, 0), (100, 50), (0, 50)], close=True, **on_layer)
    unclosed = space.add_lwpolyline([(0, 60), (100, 60), (100, 90), (0, 60.2)], **on_layer)
    small = space.add_lwpolyline([(0, -20), (7, -20), (7, -13)], close=True, **on_layer)
    space.add_hatch(dxfattribs={"layer": "H"}).paths.add_polyline_path([(0, 0), (90, 0), (0, 90)])
    plan, options = saved(document, tmp_path), {"kind": "storm", "layer": "P"}
    text = convert(plan, demands_layer="A", **options).text("plan_not_outlines")
    assert text.endswith(f"(2): A #{unclosed.dxf.handle}, A #{small.dxf.handle}.")
    assert refusal(plan, demands_layer="H", **options)[0] == "plan_no_outlines"


def test_a_catchments_coefficient_is_not_passed_over_in_silence(tmp_path):
    outline = "POLYGON ((500000 5600000, 500100 5600000, 500100 5600050, 500000 5600000))"
    areas = write_geojson(tmp_path / "a.geojson", (outline, {"C": 0.9}), crs=UTM)
    plan = write_geojson(tmp_path / "k.geojson", *LINES, crs=UTM)
    assert "plan_surface_unread" in convert(plan, kind="storm", demands=areas).warnings


def test_a_text_that_is_no_plain_number_is_named(tmp_path):
    document, space = with_pipe()
    for text in ("0.5", "Q=1.2", "school"):
        space.add_text(text, dxfattribs={"layer": "Q"}).set_placement((50, 30))
    made = convert(saved(document, tmp_path), demands_layer="Q")
    assert made.text("plan_not_numbers").endswith(": Q=1.2.")


def test_a_plans_workbook_is_a_success(tmp_path):
    plan = drawing_of(tmp_path, [(0, 0), (100, 0)])
    assert CliRunner().invoke(app, ["convert", str(plan), str(tmp_path / "a.xlsx")]).exit_code == 0


def test_only_a_town_becomes_another_workbook(tmp_path):
    source, target = xlhydro.new("network", tmp_path / "a.xlsx", blank=True), tmp_path / "b.xlsx"
    for given in (source, tmp_path / "missing.xlsx"):
        assert CliRunner().invoke(app, ["convert", str(given), str(target)]).exit_code == 2
    with pytest.raises(xlhydro.HydroError, match="only a town"):
        xlhydro.convert(source, target)


def test_a_main_is_told_what_can_be_exported(tmp_path):
    source = xlhydro.new("main", tmp_path / "a.xlsx", blank=True)
    (message,) = xlhydro.convert(source, tmp_path / "a.inp")["messages"]
    assert message["code"] == "no_export"


def test_export_does_not_replace_the_towns_own_workbook(tmp_path):
    town = xlhydro.new("town", tmp_path / "town.xlsx")
    before = town.read_bytes()
    export_file(open_workbook(town).book, town)
    assert town.read_bytes() == before


def test_an_outer_size_is_read_as_dn_once_the_sheet_columns_says_so(tmp_path):
    pipe = (LINES[0], {"Diameter": 160, "Material": "PE100"})
    made = convert(write_geojson(tmp_path / "w.geojson", pipe, crs=UTM))
    assert made.book["Columns"]["B2"].value == "Diameter"
    made.book["Columns"]["C2"] = "DN"
    made.type_in("Pipes", "Class", "SDR17")
    made.type_in("Nodes", "Ground, m", 100)
    made.type_in("Nodes", "Fixed level, m", 130, only="N1")
    result = made.solve()
    assert result["solved"], result["messages"]
    # ISO 4427-2 gives this pipe a wall of 9.5 mm.
    assert result["tables"]["links"][0]["bore"] == pytest.approx(160 - 2 * 9.5)
