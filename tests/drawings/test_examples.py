"""The shipped examples, read back from DXF and compared with Solve's JSON."""

import functools
import itertools
import re

import numpy as np
import pytest

import xlhydro
from tests.books import ROOT
from tests.drawings import reading
from tests.drawings.reading import assert_shows, bands, drawn
from xlhydro.locale import Locale

KINDS = ("network", "town", "sewer", "storm", "main")
every_language = pytest.mark.parametrize("language", ["en", "uk"])


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    @functools.cache
    def pages_and_tables(kind, language):
        source = ROOT / "templates" / language / f"{kind}.xlsx"
        pages, _ = drawn(source, tmp_path_factory.mktemp(kind), language)
        # The tables at the end of the set have tests of their own.
        pages = [page for page in pages if not page.on("tables")]
        return pages, xlhydro.solve(source)["tables"]

    return pages_and_tables


def rows_of(tables, table, **wanted):
    return [row for row in tables[table] if wanted.items() <= row.items()]


def row_headed(band, key, language):
    return next(cells for head, cells in band if Locale(language).text("drawing", key) in head)


def without_repeats(ends, decimals):
    """The figures at the stations: one where a pipe leaves as the last arrived."""
    shown = [ends[0][0]]
    for (_, arrives), (leaves, _) in itertools.pairwise([*ends, (None, None)]):
        is_same = None in (arrives, leaves) or round(arrives + 1e-9, decimals) == round(
            leaves + 1e-9, decimals
        )
        shown += [arrives if arrives is not None else leaves] if is_same else [arrives, leaves]
    return [each for each in shown if each is not None]


def is_clockwise(points):
    return (
        sum((b[0] - a[0]) * (b[1] + a[1]) for a, b in itertools.pairwise([*points, points[0]])) > 0
    )


def straight_runs(pipes):
    """The length and the slope [‰] of each straight line of pipes, from lengths and inverts."""
    runs = []
    for length, start, end in pipes:
        slope = 1000 * (start - end) / length
        if runs and runs[-1][1:] == pytest.approx((slope, start), abs=1e-5):
            length += runs.pop()[0]
        runs.append((length, slope, end))
    # The length stands at the left of a falling diagonal, and at the right of a rising one.
    return [
        value
        for length, slope, _ in runs
        for value in (length, abs(slope))[:: 1 if slope >= 0 else -1]
    ]


@every_language
@pytest.mark.parametrize("kind", KINDS)
def test_no_label_touches_another_or_a_line(example, kind, language):
    pages, _ = example(kind, language)
    assert len(pages) >= (2 if kind == "main" else 3)
    for page in pages:
        assert (reading.overlaps(page), reading.struck_out(page)) == ([], [])
        assert not any("…" in text or text.startswith("*") for text in page.texts())


@every_language
@pytest.mark.parametrize("kind", ["network", "town"])
def test_a_scheme_shows_what_is_solved(example, kind, language):
    pages, tables = example(kind, language)
    assert len(pages) == len(tables["cases"]) + 1
    for page, case in zip(pages, tables["cases"], strict=False):
        assert reading.crossings(page) == 0
        at_nodes, along = reading.node_tables(page), reading.pipe_labels(page)
        for node in rows_of(tables, "nodes", case=case["id"]):
            values = [node[key] for key in ("level", "free_head", "ground", "demand")]
            assert_shows(at_nodes.pop(node["id"])[:4], [v for v in values if v is not None], 2)
        for pump in rows_of(tables, "pumps", case=case["id"]) if "pumps" in tables else ():
            assert any(text.endswith(f" {pump['id']}") for text in page.texts())
            for ends in ((pump["from"], pump["to"]), (pump["to"], pump["from"])):
                along.pop(ends, None)
        for pipe in rows_of(tables, "links", case=case["id"], kind="pipe"):
            (texts,) = along.pop((pipe["from"], pipe["to"])[:: 1 if pipe["flow"] > 0 else -1])
            assert_shows(
                texts, [pipe["length"], pipe["dn"], abs(pipe["flow"]), abs(pipe["head_loss"])], 2
            )
        assert (at_nodes, along) == ({}, {})

        places = reading.node_places(page)
        rings = [c for layer, c, radius in page.circles if layer == "nodes" and radius > 4]
        dictating = [name for name, at in places.items() for ring in rings if np.allclose(at, ring)]
        assert dictating == [case["dictating_node"]] * bool(case["dictating_node"])
        numbers = {label.text: label.at for label in page.labels if label.layer == "loops"}
        for loop in rows_of(tables, "loops", case=case["id"]):
            outline = reading.Path([places[node] for node in loop["nodes"]])
            at = numbers.pop(loop["id"])
            # Two parallel pumps make a loop whose nodes alone enclose nothing.
            if len(loop["nodes"]) == 2:
                continue
            assert outline.contains_point(at)
            arcs = (shape.points for shape in page.on("loops") if not shape.is_closed)
            arc = min(arcs, key=lambda points: np.hypot(*(points.mean(axis=0) - at)))
            assert is_clockwise(arc) == is_clockwise(outline.vertices)
        assert numbers == {}


def test_the_town_shows_its_pumps_and_its_tower(example):
    pages, tables = example("town", "en")
    for page, load in zip(pages, tables["loads"], strict=False):
        captions = page.texts("equipment")
        assert_shows(captions, [load["from_pumps"], abs(load["from_tower"])], 2)
        assert captions[1].startswith("takes") == (load["from_tower"] < -0.005)


def test_the_towers_own_draw_includes_its_fire(example):
    pages, tables = example("town", "en")
    (draw,) = rows_of(tables, "draws", case="fire", id="3")
    values = [draw["demand"] + draw["fire_flow"], draw["fire_flow"]]
    assert_shows(reading.node_tables(pages[1])["3"][4:], values, 2)


@every_language
@pytest.mark.parametrize("kind", ["network", "town"])
def test_the_piezometric_profile_has_every_case(example, kind, language):
    pages, tables = example(kind, language)
    page, cases = pages[-1], [case["id"] for case in tables["cases"]]
    (band,), routes = bands(page), [rows_of(tables, "route", case=case) for case in cases]
    required = dict.fromkeys(tuple(row["required_level"] for row in route) for route in routes)
    levels = [*required, *([row["level"] for row in route] for route in routes)]
    for (_, cells), values in zip(band[-len(levels) :], levels, strict=True):
        assert_shows(cells, values, 2)
    assert_shows(row_headed(band, "row_ground", language), [r["ground"] for r in routes[0]], 2)
    assert [each.text for each in row_headed(band, "row_node", language)] == list("12345")

    # The book's scales are 1:10 000 and 1:500, and the lines must truly have them.
    assert sum("1:10000" in text or "1:500" in text for text in page.texts()) == 2
    lines = np.array([shape.points for shape in page.on("levels")]) * (page.scale, 0.5)
    solved = np.array([[(row["distance"], row["level"]) for row in route] for route in routes])
    assert lines - lines[0, 0] == pytest.approx(solved - solved[0, 0], abs=1e-6)


def test_the_band_is_that_of_appendix_19(example):
    (band,) = bands(example("town", "uk")[0][-1])
    rows = [[each.text for each in cells] for _, cells in band]
    bottom, ground, natural, pipe, bedding, size, slopes = rows[:7]
    # The book has the tower's 53.9 at node 3, and elsewhere the same.
    assert bottom == ["48,10", "52,20", "51,90", "50,10", "48,60"]
    assert ground == ["50,00", "54,10", "53,80", "52,00", "50,50"]
    assert (natural, pipe, bedding, size) == ([], ["чавун ЛА"], [], ["Ø300", "Ø200"])
    assert slopes == ["4,1", "990", "420", "0,7", "400", "4,5", "450", "3,3"]


@every_language
@pytest.mark.parametrize("kind", ["sewer", "storm"])
def test_a_sewer_shows_what_is_solved(example, kind, language):
    (scheme, *profiles), tables = example(kind, language)
    pipes = {(row["from"], row["to"]): row for row in tables["sewers"]}
    manholes = {row["id"]: row for row in tables["manholes"]}
    at_nodes, along = reading.node_tables(scheme), reading.pipe_labels(scheme)
    for name, row in manholes.items():
        assert_shows(at_nodes[name][:3], [row["ground"], row["invert"], row["depth"]], [2, 3, 2])
    for ends, row in pipes.items():
        values = [
            row["length"],
            row["dn"],
            1000 * row["slope"],
            row["flow"],
            row["fill"],
            row["velocity"],
        ]
        assert_shows(along[ends][0], values, [2, 2, 2, 1, 2, 2])

    pipes = reaches_of(tables)
    manholes |= {row["id"]: row for row in tables["added_manholes"]}
    for page, band in [(each, rows) for each in profiles for rows in bands(each)]:
        names = row_headed(band, "row_manhole", language)
        route = [pipes.pop(ends) for ends in itertools.pairwise(each.text for each in names)]
        assert_sewer_band(band, route, language)
        steps = np.diff([each.at[0] for each in names]) * page.scale
        assert steps == pytest.approx([row["length"] for row in route], abs=1e-6)
        callouts = [each for each in page.labels if each.layer == "callouts"]
        depths = [each for each in callouts if re.fullmatch(r"\d+[.,]\d\d", each.text)]
        for name in names:
            nearest = min(depths, key=lambda each: abs(each.at[0] - name.at[0]))
            assert_shows([nearest], [manholes[name.text]["depth"]], 2)
    assert pipes == {}


def test_a_sewers_lines_have_the_stated_scales(example):
    (_, page, *_), tables = example("sewer", "en")
    assert {"Horizontal 1:2000", "Vertical 1:100", "Datum 196.00"} <= set(page.texts())
    pipes = {row["from"]: row for row in tables["sewers"]}
    route = [pipes[name] for name in ("3", "6", "7", "10")]
    distances = np.cumsum([0, *(row["length"] for row in route)])
    (ground,), (invert, crown) = page.on("ground"), page.on("pipes")
    origin = (
        ground.points[0, 0],
        max(
            shape.points[:, 1].max() for shape in page.on("band") if np.ptp(shape.points[:, 0]) > 61
        ),
    )
    for key, line in (("ground", ground), ("invert", invert), ("crown", crown)):
        shown = (line.points - origin) * (2, 0.1) + (0, 196)
        for row, ends in zip(route, itertools.pairwise(distances), strict=True):
            for point in zip(ends, (row[f"{key}_start"], row[f"{key}_end"]), strict=True):
                assert np.hypot(*(shown - point).T).min() < 1e-6


def reaches_of(tables):
    """The sewers, divided at their added manholes, by the names of their ends."""
    reaches = {}
    for row in tables["sewers"]:
        first, last = (
            {"id": row[end], "ground": row[f"ground_{side}"], "invert": row[f"invert_{side}"]}
            for end, side in (("from", "start"), ("to", "end"))
        )
        added = rows_of(tables, "added_manholes", sewer=row["id"])
        for start, end in itertools.pairwise([first, *added, last]):
            reach = {"length": row["length"] / (len(added) + 1)}
            for key in ("ground", "invert"):
                reach |= {f"{key}_start": start[key], f"{key}_end": end[key]}
            reaches[start["id"], end["id"]] = reach
    return reaches


def assert_sewer_band(band, route, language):
    for key, decimals in (("invert", 3), ("ground", 2)):
        ends = [(row[f"{key}_start"], row[f"{key}_end"]) for row in route]
        assert_shows(
            row_headed(band, f"row_{key}", language), without_repeats(ends, decimals), decimals
        )
    slopes = straight_runs((row["length"], row["invert_start"], row["invert_end"]) for row in route)
    assert_shows(row_headed(band, "row_slope", language), slopes, 2)
    assert_shows(row_headed(band, "row_distance", language), [row["length"] for row in route], 2)


@every_language
def test_a_main_shows_each_scheme(example, language, tmp_path):
    (pumped, combined), tables = example("main", language)
    source = ROOT / "templates" / language / "main.xlsx"
    (gravity,), _ = drawn(source, tmp_path, language, case="gravity")
    pages = pumped, gravity, combined
    for page, scheme in zip(pages, tables["schemes"], strict=True):
        (band,), points = bands(page), rows_of(tables, "profile", scheme=scheme["id"])
        stretches = [(a, b) for a, b in itertools.pairwise(points) if a["distance"] < b["distance"]]
        heads = {"distance": "chainage"} | {key: key for key in ("invert", "ground", "depth")}
        is_gravity = scheme["id"] == "gravity"
        heads |= {"level": "water"} if is_gravity else {"level": "level", "pressure": "pressure"}
        for key, row in heads.items():
            values = without_repeats([(a[key], b[key]) for a, b in stretches], 2)
            assert_shows(row_headed(band, f"row_{row}", language), values, 2)
        slopes = straight_runs(
            (b["distance"] - a["distance"], a["invert"], b["invert"]) for a, b in stretches
        )
        assert_shows(row_headed(band, "row_slope", language), slopes, 2)
        named = Locale(language).text("legend", "air_valve")
        places = {point["distance"] for point in points if "air_valve" in point["fittings"]}
        places |= {row["distance"] for row in rows_of(tables, "air_valves", scheme=scheme["id"])}
        assert " ".join(page.texts("callouts")).count(named) == len(places)


def test_a_scheme_of_a_main_that_fails_says_so_in_red(example, tmp_path):
    (pumped, _), tables = example("main", "en")
    (gravity,), _ = drawn(ROOT / "templates" / "en" / "main.xlsx", tmp_path, case="gravity")
    assert pumped.texts("failed_checks") == []
    *marks, verdict = gravity.texts("failed_checks")
    assert verdict == "This scheme fails its checks: trench too deep."
    # The example allows a trench of 6 m.
    deep = [row for row in rows_of(tables, "profile", scheme="gravity") if row["depth"] > 6]
    assert " ".join(marks).count("trench too deep") == len(deep)
