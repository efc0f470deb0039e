"""Levels from a survey, and demands from points and buildings."""

import itertools
import random

import pyproj
import pytest
import shapely

from tests.plans import untidy
from tests.plans.files import (
    convert,
    drawing_of,
    new_drawing,
    refusal,
    saved,
    write_geojson,
    write_text,
)

LINES = [(1010, 2010), (1190, 2030)], [(1100, 2020), (1095, 2090)]


def plane(x, y):
    return 100 + 0.013 * (x - 1000) - 0.027 * (y - 2000)


def spots():
    rng = random.Random(1)
    inner = [(rng.uniform(1000, 1200), rng.uniform(2000, 2100)) for _ in range(40)]
    return [
        (x, y, plane(x, y)) for x, y in [*itertools.product((1000, 1200), (2000, 2100)), *inner]
    ]


def as_table(heading, row, separator=",", decimal="."):
    def write(folder):
        rows = (separator.join(map(str, row(*spot))).replace(".", decimal) for spot in spots())
        return write_text(folder / "survey.csv", heading + "\n".join(rows))

    return write


def as_drawing(add):
    def write(folder):
        document, space = new_drawing()
        document.blocks.new("spot").add_circle((0, 0), 0.2)
        for spot in spots():
            add(space, *spot)
        return saved(document, folder, "survey.dxf")

    return write


def as_layer(feature):
    return lambda folder: write_geojson(folder / "survey.geojson", *(feature(*s) for s in spots()))


def text_beside_point(space, x, y, z):
    space.add_point((x, y), {"layer": "crosses"})
    space.add_text(f"{z:.9f}".replace(".", ","), height=0.3).set_placement((x + 0.3, y + 0.2))


def contours(folder):
    document, space = new_drawing()
    for level in range(90, 111):
        points = [(x, 2000 + (plane(x, 2000) - level) / 0.027) for x in range(900, 1301, 50)]
        space.add_lwpolyline(points, dxfattribs={"elevation": level})
    return saved(document, folder, "survey.dxf")


SURVEYS = {
    "table": (as_table("x,y,z\n", lambda *spot: spot), []),
    "numbered points": (as_table("N,X,Y,H\n", lambda *spot: (7, *spot)), []),
    "table in Ukrainian": (as_table("X;Y;Відмітка\n", lambda *spot: spot, ";", ","), []),
    "levels in feet": (as_table("x,y,elevation_ft\n", lambda x, y, z: (x, y, z / 0.3048)), []),
    "instrument, north first": (
        as_table("", lambda x, y, z: (7, y, x, z, "GND"), " "),
        ["plan_axes_swapped"],
    ),
    "points": (as_drawing(lambda space, *spot: space.add_point(spot)), []),
    "texts": (as_drawing(lambda s, x, y, z: s.add_text(f"{z:.9f}").set_placement((x, y))), []),
    "texts beside points": (as_drawing(text_beside_point), []),
    "blocks": (
        as_drawing(lambda s, x, y, z: s.add_blockref("spot", (x, y)).add_attrib("ELEV", str(z))),
        [],
    ),
    "contours": (contours, []),
    "GIS with Z": (as_layer(lambda *spot: "POINT Z ({} {} {})".format(*spot)), []),
    "GIS with an attribute": (as_layer(lambda x, y, z: (f"POINT ({x} {y})", {"H": z})), []),
}


@pytest.mark.parametrize("form", SURVEYS)
def test_a_plane_of_points_gives_exact_levels(form, tmp_path):
    write, warnings = SURVEYS[form]
    made = convert(drawing_of(tmp_path, *LINES), ground=write(tmp_path))
    expected = {name: plane(*place) for name, place in made.places.items()}
    assert made.column("Ground, m") == pytest.approx(expected, abs=1e-8)
    assert (len(expected), made.warnings) == (4, warnings)


def test_a_survey_in_metres_serves_a_drawing_in_millimetres(tmp_path):
    plan = drawing_of(tmp_path, [(1000 * x, 1000 * y) for x, y in LINES[0]], units=4)
    made = convert(plan, ground=SURVEYS["table"][0](tmp_path))
    assert made.column("Ground, m")["N1"] == pytest.approx(plane(1010, 2010))
    assert made.warnings == ["plan_other_unit"]


def test_a_survey_in_degrees_serves_a_plan_in_a_grid(tmp_path):
    move = pyproj.Transformer.from_crs(32636, 4326, always_xy=True).transform
    survey = as_table("lon,lat,alt\n", lambda x, y, z: (*move(400_000 + x, 5_500_000 + y), z))(
        tmp_path
    )
    plan = drawing_of(tmp_path, [(400_000 + x, 5_500_000 + y) for x, y in LINES[0]])
    assert refusal(plan, ground=survey)[0] == "plan_needs_crs"
    made = convert(plan, ground=survey, crs="EPSG:32636")
    assert made.column("Ground, m")["N1"] == pytest.approx(plane(1010, 2010), abs=1e-6)


def test_a_node_outside_the_survey_is_left_blank_and_named(tmp_path):
    plan = drawing_of(tmp_path, [(1000, 2050), (1203, 2050)], texts=[("far", (1203, 2051))])
    made = convert(plan, ground=SURVEYS["table"][0](tmp_path))
    assert made.column("Ground, m") == {"N1": pytest.approx(plane(1000, 2050)), "far": None}
    assert "The node far at (1203.00, 2050.00)" in made.text("plan_outside_survey")


def test_levels_in_a_row_serve_the_route_and_faulty_ones_are_named(tmp_path):
    text = "x,y,z\n0,0,100\n100,0,102\n100,0,103\n40,0,0\n60,0,-9999\n70,0,n/a\n"
    made = convert(
        drawing_of(tmp_path, [(10, 0), (50, 0)]), ground=write_text(tmp_path / "s.csv", text)
    )
    assert made.column("Ground, m") == pytest.approx({"N1": 100.2, "N2": 101})
    assert made.warnings == ["plan_levels_left_out", "plan_two_levels"]
    assert "(3)" in made.text("plan_levels_left_out")


def test_figures_on_an_unknown_layer_are_not_taken_for_ground_unasked(tmp_path):
    texts = [(f"{z:.9f}", (x, y)) for x, y, z in spots()]
    made = convert(plan := drawing_of(tmp_path, LINES[0], texts=texts))
    assert (made.column("Ground, m")["N1"], made.warnings) == (None, ["plan_maybe_levels"])
    assert convert(plan, ground_layer="0").column("Ground, m")["N1"] == pytest.approx(
        plane(1010, 2010)
    )


@pytest.mark.parametrize("seed", range(2))
def test_demands_add_up(seed, tmp_path):
    network, rng = untidy.streets(5, seed), random.Random(seed)
    plan = untidy.untidy_drawing(tmp_path / "plan.dxf", network, seed)
    features = []
    for _ in range(200):
        x, y = 6_320_000 + rng.uniform(-50, 400), 5_590_000 + rng.uniform(-50, 330)
        shapes = (
            shapely.Point(x, y),
            shapely.MultiPolygon(
                [shapely.box(x, y, x + 9, y + 9), shapely.box(x + 40, y, x + 45, y + 5)]
            ),
        )
        features.append((rng.choice(shapes).wkt, {"Demand, m3/day": rng.uniform(0, 20)}))
    made = convert(
        plan, layer=untidy.PIPES, demands=write_geojson(tmp_path / "a.geojson", *features)
    )
    total = sum(values["Demand, m3/day"] for _, values in features) / 86.4
    assert sum(made.column("Demand, L/s").values()) == pytest.approx(total, rel=1e-10)


def test_the_nearer_end_takes_more_and_what_is_doubtful_is_named(tmp_path):
    demands = write_text(tmp_path / "d.csv", "x,y,demand\n25,10,4\n50,-3,\n100,900,1\n")
    made = convert(drawing_of(tmp_path, [(0, 0), (100, 0)]), demands=demands)
    assert made.column("Demand, L/s") == {"N1": 3, "N2": 2}
    assert made.warnings == ["plan_attribute_unit", "plan_far_load", "plan_no_amount"]


def test_persons_load_the_sewers_and_none_are_lost_at_the_outfall(tmp_path):
    people = write_text(tmp_path / "d.csv", "x,y,Population\n25,10,40\n190,5,7\n")
    plan = drawing_of(tmp_path, [(0, 0), (100, 0)], [(100, 0), (200, 0)])
    assert convert(plan, kind="sewer", demands=people).column("Persons") == {
        "N1": 30,
        "N2": 17,
        "N3": 0,
    }
    water = convert(plan, demands=people)
    assert (sum(water.column("Persons").values()), water.warnings) == (47, ["plan_persons_unused"])


def test_catchments_go_to_the_nearest_storm_sewer(tmp_path):
    areas = write_geojson(
        tmp_path / "a.geojson", shapely.box(0, 0, 100, 50).wkt, shapely.box(100, -30, 200, 0).wkt
    )
    made = convert(
        drawing_of(tmp_path, [(0, 0), (100, 0)], [(100, 0), (200, 0)]), kind="storm", demands=areas
    )
    assert [row["Catchment area, ha"] for row in made.pipes] == [0.5, 0.3]


def test_a_file_with_no_amounts_is_refused_with_its_attributes(tmp_path):
    demands = write_text(tmp_path / "d.csv", "x,y,storeys\n25,10,4\n")
    code, text = refusal(drawing_of(tmp_path, [(0, 0), (100, 0)]), demands=demands)
    assert (code, "d.csv" in text, "storeys" in text) == ("plan_no_amounts", True, True)


def test_the_z_of_a_node_is_left_for_the_user_to_name(tmp_path):
    plan = write_geojson(tmp_path / "a.json", "LINESTRING Z (0 0 7, 500 0 8)", "POINT Z (0 0 98.5)")
    made = convert(plan)
    assert (made.column("geometry.z")["N1"], made.column("Ground, m")["N1"]) == (98.5, None)
    assert made.rows("Columns")[0]["Read as"] is None
    assert "Z values" in made.text("plan_heights_unread")
