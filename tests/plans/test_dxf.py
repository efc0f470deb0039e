"""What drawings hold: curves, mirrored entities, blocks, texts and code pages."""

import math

import pytest
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Matrix44, Vec2
from ezdxf.render.mleader import ConnectionSide

from tests.plans.files import convert, drawing_of, new_drawing, refusal, saved

_QUARTER = math.tan(math.pi / 8)
_BULGED = [(10, 0, 0), (30, 0, _QUARTER), (50, 20, 0)]
# How each is drawn, its length, and its ends.
CURVES = {
    "bulge": (lambda s: s.add_lwpolyline(_BULGED, "xyb"), 20 + 10 * math.pi, [(10, 0), (50, 20)]),
    "old bulge": (
        lambda s: s.add_polyline2d(_BULGED, "xyb"),
        20 + 10 * math.pi,
        [(10, 0), (50, 20)],
    ),
    "arc": (lambda s: s.add_arc((30, 20), 20, 270, 90), 20 * math.pi, [(30, 0), (30, 40)]),
    "3D": (
        lambda s: s.add_polyline3d([(10, 0, 90), (40, 0, 80), (40, 40, 99)]),
        70,
        [(10, 0), (40, 40)],
    ),
    "ellipse": (
        lambda s: s.add_ellipse((30, 0), (20, 0), 1, 0, math.pi),
        20 * math.pi,
        [(50, 0), (10, 0)],
    ),
    "spline": (
        lambda s: s.add_open_spline([(10, 0), (20, 0), (30, 0), (50, 0)]),
        40,
        [(10, 0), (50, 0)],
    ),
    "multiline": (lambda s: s.add_mline([(10, 0), (40, 0), (40, 40)]), 70, [(10, 0), (40, 40)]),
}


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("name", CURVES)
def test_a_curve_has_its_length_and_its_place_even_if_mirrored(name, mirror, tmp_path):
    draw, length, ends = CURVES[name]
    document, space = new_drawing()
    draw(space).transform(Matrix44.scale(mirror, 1, 1))
    made = convert(saved(document, tmp_path))
    assert made.lengths == [pytest.approx(length, abs=0.002)]
    assert sorted(made.places.values()) == sorted((mirror * x, y) for x, y in ends)
    if "bulge" in name:
        bends = [(row["X"], row["Y"]) for row in made.rows("Vertices")]
        assert [math.dist(b, (mirror * 30, 20)) for b in bends] == pytest.approx(
            [20] * len(bends), abs=0.001
        )


def test_the_lines_in_nested_blocks_lie_where_they_are_shown(tmp_path):
    document, space = new_drawing()
    document.blocks.new("street").add_line((0, 0), (30, 0))
    document.blocks.new("district").add_blockref("street", (5, 0), {"rotation": 90})
    space.add_blockref("district", (100, 0), {"layer": "B1", "xscale": -2, "yscale": 2})
    space.add_line((0, 0), (9, 9), {"layer": "other"})
    made = convert(saved(document, tmp_path), layer="b1")
    assert list(made.places.values()) == [(90, 0), (90, 60)]


def test_blocks_name_the_nodes_and_lines_that_stop_at_their_rims_join(tmp_path):
    document, space = new_drawing()
    symbol = document.blocks.new("well")
    symbol.add_circle((0, 0), 1)
    symbol.add_line((-1, 0), (1, 0))
    for number, x in enumerate((0, 40, 70, 100), start=1):
        block = space.add_blockref("well", (x, 0))
        block.add_attrib("НОМЕР", f"ВК-{number}")
        block.add_attrib("ВІДМІТКА", f"10{number},250")
    space.add_line((1, 0), (39, 0))
    space.add_line((41, 0), (99, 0))
    made = convert(saved(document, tmp_path))
    assert made.ends == [("ВК-1", "ВК-2"), ("ВК-2", "ВК-3"), ("ВК-3", "ВК-4")]
    assert made.lengths == [40, 30, 30]
    assert list(made.column("Ground, m").values()) == [101.25, 102.25, 103.25, 104.25]


def test_names_come_from_texts_of_every_type_and_not_from_figures(tmp_path):
    document, space = new_drawing()
    space.add_lwpolyline([(0, 0), (40, 0), (80, 0), (100, 30), (140, 30)])
    space.add_text("K1", height=2).set_placement((-1, 2), align=TextEntityAlignment.RIGHT)
    space.add_mtext(r"{\fArial|b1;\C1;K2}\P101.25", {"insert": (41, 4), "char_height": 2})
    space.add_text("K3", height=2).set_placement((-81, 2)).transform(Matrix44.scale(-1, 1, 1))
    leader = space.add_multileader_mtext("Standard")
    leader.set_content("K4")
    leader.add_leader_line(ConnectionSide.left, [Vec2(140, 30)])
    leader.build(insert=Vec2(170, 60))
    for text, place in (("DN 200", (100, 31)), ("L=40", (0, 1)), ("P1", (20, 1)), ("P2", (60, 1))):
        space.add_text(text, height=2).set_placement(place)
    made = convert(saved(document, tmp_path))
    assert made.ends == [("K1", "K2"), ("K2", "K3"), ("K3", "K4")]
    assert [row["Pipe"] for row in made.pipes] == ["P1", "P2", "K3-K4"]


def test_a_repeated_name_is_listed_and_a_doubled_text_is_not(tmp_path):
    texts = [("K1", (0, 1)), ("K1", (0, 1)), ("K2", (50, 1)), ("K2", (90, 1)), ("K3", (130, 1))]
    made = convert(
        drawing_of(tmp_path, [(0, 0), (50, 0), (90, 0), (130, 0), (170, 0)], texts=texts)
    )
    assert list(made.nodes) == ["K1", "K2", "K2 (2)", "K3", "N1"]
    assert made.warnings == ["plan_repeated_name"]


def test_spot_levels_that_happen_to_lie_on_a_pipe_do_not_split_it(tmp_path):
    document, space = new_drawing()
    space.add_line((0, 0), (100, 0))
    for x in range(-20, 140, 20):
        for y in (-20, 0, 20):
            space.add_point((x, y, 100 + x / 100), {"layer": "points"})
    made = convert(saved(document, tmp_path))
    assert made.column("Ground, m") == {"N1": 100, "N2": 101}


@pytest.mark.parametrize(
    ("version", "encoding", "stated"),
    [
        ("R12", "cp1251", b"ANSI_1251"),
        ("R2000", "cp1251", b"ANSI_1252"),
        ("R2000", "cp1252", b"ANSI_1252"),
        ("R2018", "cp1252", b"ANSI_1252"),
    ],
)
def test_cyrillic_survives_whatever_code_page_is_stated(version, encoding, stated, tmp_path):
    document, space = new_drawing(version)
    document.encoding = encoding
    space.add_line((0, 0), (50, 0), {"layer": "Водопровід"})
    space.add_text("ПГ-1").set_placement((1, 1))
    path = saved(document, tmp_path)
    path.write_bytes(path.read_bytes().replace(b"ANSI_1251", stated))
    made = convert(path, layer="Водопровід")
    assert made.ends == [("ПГ-1", "N1")]
    assert made.warnings == (["plan_unit_assumed"] if version == "R12" else [])


def test_a_binary_drawing_is_read(tmp_path):
    document, space = new_drawing(units=2)
    space.add_line((0, 0), (100, 0))
    document.saveas(path := tmp_path / "plan.dxf", fmt="bin")
    assert convert(path).lengths == [30.48]


@pytest.mark.parametrize(
    ("units", "length", "meant"), [(4, 250, "m"), (6, 250_000, "mm"), (0, 250_000, "mm")]
)
def test_an_unlikely_unit_is_refused_with_its_remedy(units, length, meant, tmp_path):
    path = drawing_of(tmp_path, [(0, 0), (length, 0)], units=units)
    code, text = refusal(path)
    assert (code, "--length-unit" in text) == ("plan_unlikely_unit", True)
    assert convert(path, length_unit=meant).lengths == [250]


def test_several_layers_must_be_chosen_among(tmp_path):
    document, space = new_drawing()
    for at, layer in enumerate(("В1", "В2", "Roads")):
        space.add_line((50 * at, 0), (50 * at + 50, 0), {"layer": layer})
    path = saved(document, tmp_path)
    assert refusal(path)[1].endswith("With --layer, name one or more of: Roads, В1, В2.")
    assert refusal(path, layer="K1")[0] == "plan_no_layer"
    assert (
        convert(path, layer=["В1", "В2"]).lengths
        == convert(path, layer="B1, B2").lengths
        == [50, 50]
    )


def test_what_cannot_be_read_on_the_layer_is_listed(tmp_path):
    document, space = new_drawing()
    space.add_line((0, 0), (50, 0))
    space.add_xline((0, 0), (1, 1))
    document.add_xref_def("other.dwg", "other")
    space.add_blockref("other", (0, 0))
    loop = document.blocks.new("loop")
    loop.add_blockref("loop", (0, 0))
    space.add_blockref("loop", (500, 500))
    assert convert(saved(document, tmp_path)).warnings == [
        "plan_references",
        "plan_unread_entities",
    ]


@pytest.mark.parametrize("letters", ["", "Д"])
def test_names_are_found_among_sizes_house_numbers_and_the_words_of_a_map(letters, tmp_path):
    document, space = new_drawing()
    space.add_lwpolyline([(30 * at, 0) for at in range(13)])

    def write(text, x, y, layer):
        space.add_text(text, height=1, dxfattribs={"layer": layer}).set_placement((x, y))

    for at in range(12):
        write(f"{letters}{at + 1}", 30 * at + 1, 2, "notes")
        write("d200", 30 * at + 14, 1, "notes")
        write("30", 30 * at + 14, -2, "notes")
        write(str(50 + at), 30 * at, -1 if at == 3 else -25, "map")
    write("lawn", 361, 1, "map")
    made = convert(saved(document, tmp_path))
    assert list(made.nodes) == [*(f"{letters}{at}" for at in range(1, 13)), "N1"]
    assert made.pipes[0]["Pipe"] == f"{letters}1-{letters}2"
