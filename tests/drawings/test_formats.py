"""The choice of paper and scale, the band's typed rows, and the tables of the set."""

import itertools

import numpy as np
import pytest

import xlhydro
from tests.books import NODES, PIPES, said, with_column, write_book
from tests.drawings import made_up, reading
from tests.drawings.reading import assert_shows, bands, drawn
from tests.drawings.test_command import ODD, draw
from tests.drawings.test_own_networks import PLACES, SQUARE
from tests.sewers.estate import write_estate
from tests.sewers.sheets import chain, sheets
from tests.transmission.made_up import PROFILE, write_main
from xlhydro.errors import HydroError
from xlhydro.hosts.drawings import draw_open_book
from xlhydro.hosts.file.opening import open_workbook

FORM_1 = [20, 130, 60, 35, 45, 20, 20, 25, 40]


def settings(**values):
    return [["Setting", "Value"], *([key.replace("_", " "), v] for key, v in values.items())]


def square(folder, **values):
    return made_up.network(folder / "a.xlsx", SQUARE, places=PLACES, Settings=settings(**values))


def band_of(page):
    return {head: [each.text for each in cells] for head, cells in bands(page)[0]}


def table_of(page):
    """The edges of a table's columns and rows, and the texts of each row under the head."""
    lines = [shape.points for shape in page.on("tables")]
    xs = sorted({20, 415} | {round(a[0], 3) for a, b in lines if abs(a[0] - b[0]) < 1e-6})
    ys = sorted({round(a[1], 3) for a, b in lines if b[0] - a[0] > 390}, reverse=True)
    labels = [each for each in page.labels if each.layer == "table_labels"]
    rows = [
        [
            " ".join(e.text for e in labels if left < e.at[0] < right and low < e.at[1] < high)
            for left, right in itertools.pairwise(xs)
        ]
        for high, low in itertools.pairwise(ys)
    ]
    return xs, ys, rows


@pytest.fixture(scope="module")
def estate(tmp_path_factory):
    path = write_estate(tmp_path_factory.mktemp("estate") / "a.xlsx")
    return drawn(path, path.parent)[0], xlhydro.solve(path)["tables"]


def test_25_manholes_take_less_paper_than_a2_and_keep_every_figure(estate):
    (scheme, *_), tables = estate
    assert scheme.size.prod() < 594 * 420
    assert "Calculation scheme (1:2000)" in scheme.texts()
    assert (reading.overlaps(scheme), reading.struck_out(scheme)) == ([], [])
    assert {row["id"] for row in tables["manholes"]} <= set(scheme.texts("node_labels"))
    sizes = [text for text in scheme.texts("pipe_labels") if "Ø" in text]
    assert len(sizes) == len(tables["sewers"])
    # A leader that ran through another manhole would seem to be that manhole's.
    dots = [shape.points.mean(axis=0) for shape in scheme.on("nodes")]
    for start, tip in (shape.points for shape in scheme.on("node_labels") if not shape.is_closed):
        along = np.linspace(start, tip, 200)
        assert sum(np.hypot(*(along - dot).T).min() < 0.85 for dot in dots) <= 1


def test_the_specification_has_form_1_and_every_row_of_the_json(estate):
    pages, tables = estate
    rows = []
    for page in (each for each in pages if "Product code" in each.texts()):
        xs, ys, own = table_of(page)
        assert (page.size.tolist(), np.diff(xs).tolist()) == ([420, 297], FORM_1)
        assert (292 - ys[0], -np.diff(ys).max()) == (32, 8)
        assert own[-1][0], "A heading must not end a sheet."
        rows += [row for row in own if row[0]]
    for row, item in zip(rows, tables["specification"], strict=True):
        assert row[:3] == [str(item["position"]), item["name"], item["mark"] or ""]
        assert_shows([row[6]], [item["quantity"]], 2)


def test_the_schedule_has_every_manhole_with_its_depth(estate):
    pages, tables = estate
    rows = [row for page in pages if "Rings" in page.texts() for row in table_of(page)[2]]
    assert [row[0] for row in rows] == [row["id"] for row in tables["manhole_schedule"]]
    assert_shows([row[6] for row in rows], [r["depth"] for r in tables["manhole_schedule"]], 2)
    for page in (each for each in pages if each.on("tables")):
        assert (reading.overlaps(page), reading.struck_out(page)) == ([], [])


def test_the_buttons_follow_the_settings_and_an_option_overrides_them(tmp_path):
    path = square(tmp_path, paper="A1", scale_of_drawings=1000, vertical_scale_of_profiles=100)
    draw_open_book(open_workbook(path).book, tmp_path / "button.dxf")
    scheme, profile = reading.read_pages(tmp_path / "button.dxf")
    assert (scheme.size[0], scheme.scale) == (841, 1)
    assert (profile.size[0], profile.scale) == (841, 1)
    assert "Vertical 1:100" in profile.texts()
    places = reading.node_places(scheme)
    assert places["C"] - places["A"] == pytest.approx((400, 300))

    options = "--paper", "a2", "--scale", 2500, "--profile-scale", 5000, "--vertical-scale", 200
    assert draw(path, "-o", tmp_path / "command.dxf", *options).exit_code == 0
    scheme, profile = reading.read_pages(tmp_path / "command.dxf")
    assert [(each.size[0], each.scale) for each in (scheme, profile)] == [(594, 2.5), (594, 5)]
    assert {"Horizontal 1:5000", "Vertical 1:200"} <= set(profile.texts())


def test_a_scale_alone_takes_the_smallest_paper_that_holds_the_plan(tmp_path):
    xlhydro.draw(square(tmp_path), tmp_path / "a.dxf", scale=1000, sheet=1)
    (scheme,) = reading.read_pages(tmp_path / "a.dxf")
    # The plan is then 600 mm wide, and A2 is 594.
    assert (scheme.size[0], scheme.scale) == (841, 1)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"scale": 200}, "drawing_plan_too_large"),
        ({"scale": 1000, "paper": "A2"}, "drawing_plan_too_large"),
        ({"profile_scale": 200}, "drawing_profile_too_long"),
        ({"vertical_scale": 100, "paper": "A3"}, "drawing_profile_too_high"),
    ],
)
def test_a_scale_that_cannot_fit_is_refused_and_never_changed(options, code, tmp_path):
    result = xlhydro.draw(square(tmp_path), **options)
    assert (result["written"], said(result, "error")) == (None, [(code, "")])


def test_a_wrong_paper_or_scale_is_named(tmp_path):
    result = xlhydro.draw(square(tmp_path, paper="B5", scale_of_drawings=0.39))
    assert [place for _, place in said(result, "error")] == ["Settings!B2", "Settings!B3"]
    for options in ({"paper": "B5"}, {"scale": 5}, {"vertical_scale": "1:100"}):
        with pytest.raises(HydroError):
            xlhydro.draw(tmp_path / "a.xlsx", **options)


def test_a_scale_for_a_scheme_that_has_none_is_not_passed_over(tmp_path):
    (_, profile), messages = drawn(write_book(tmp_path / "a.xlsx"), tmp_path, scale=5000)
    assert (("drawing_no_scale", "") in messages, profile.scale) == (True, 5)


def test_a_sewers_band_has_form_2_and_only_what_is_typed(tmp_path):
    manholes, sewers = chain([100, 99.5, 99, 98.5], [80, 40, 40], flow=10)
    typed = sheets(manholes, sewers, {"Add manholes": "yes"})
    (_, page), _ = drawn(write_book(tmp_path / "a.xlsx", Nodes=None, Pipes=None, **typed), tmp_path)
    band = band_of(page)
    assert [head.split()[0] for head in band][:5] == [
        "Invert",
        "Ground",
        "Natural",
        "Pipe",
        "Bedding",
    ]
    assert (band["Natural ground level, m"], band["Bedding"], page.on("natural_ground")) == (
        [],
        [],
        [],
    )

    typed["Settings"].append(["Bedding", "sand"])
    typed["Manholes"] = with_column(typed["Manholes"], "Natural ground, m", 100.4, 99.2, None, 98)
    typed["Sewers"] = with_column(typed["Sewers"], "Bedding", None, None, "concrete")
    (_, page), _ = drawn(write_book(tmp_path / "a.xlsx", Nodes=None, Pipes=None, **typed), tmp_path)
    band = band_of(page)
    # The first sewer has one added manhole, half way.
    assert band["Natural ground level, m"] == ["100.40", "99.80", "99.20", "98.00"]
    assert band["Design ground level, m"][:3] == ["100.00", "99.75", "99.50"]
    assert band["Bedding"] == ["sand", "concrete"]
    (ground,), (natural, _) = page.on("ground"), page.on("natural_ground")
    assert "Vertical 1:100" in page.texts()
    assert natural.points - ground.points[:3] == pytest.approx(
        np.array([(0, 4), (0, 0.5), (0, -3)])
    )


def test_a_mains_band_has_what_is_typed(tmp_path):
    profile = with_column(PROFILE, "Natural ground, m", 50.5, 56.5, None, 61)
    profile = with_column(profile, "Bedding", None, None, "piles")
    (page,), _ = drawn(write_main(tmp_path, profile, bedding="sand"), tmp_path, case="pumped")
    assert band_of(page)["Natural ground level, m"] == ["50.50", "56.50", "61.00"]
    assert band_of(page)["Bedding"] == ["sand", "piles", "sand"]


def test_a_networks_band_has_what_is_typed_as_plain_text(tmp_path):
    nodes = with_column(NODES, "Natural ground, m", 50.2, 48.3, 47.4)
    path = write_book(tmp_path / "a.xlsx", Nodes=nodes, Pipes=with_column(PIPES, "Bedding", ODD))
    (page,), _ = drawn(path, tmp_path, route="RAB", sheet=2)
    assert band_of(page)["Natural ground level, m"] == ["50.20", "48.30", "47.40"]
    assert [text.replace("\u200c", "") for text in band_of(page)["Bedding"]] == [ODD]
