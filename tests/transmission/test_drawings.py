"""Which schemes of a main are drawn, and what stands on them."""

import re
from collections import Counter

import numpy as np
import pytest

import xlhydro
from tests.books import ROOT
from tests.drawings.reading import drawn
from tests.transmission.made_up import CANDIDATES, PROFILE, write_main

EXAMPLE = ROOT / "templates" / "en" / "main.xlsx"


def test_a_rejected_scheme_is_drawn_only_when_it_is_asked_for(tmp_path):
    pages, said = drawn(EXAMPLE, tmp_path)
    profiles = [page for page in pages if page.on("band")]
    assert [page.texts("failed_checks") for page in profiles] == [[], []]
    assert ("main_not_drawn", "") in said
    (gravity,), _ = drawn(EXAMPLE, tmp_path, case="gravity")
    assert gravity.texts("failed_checks")[-1] == "This scheme fails its checks: trench too deep."


def test_with_no_scheme_that_passes_the_pumped_one_is_drawn_with_its_failures(tmp_path):
    (page,), _ = drawn(write_main(tmp_path, PROFILE, CANDIDATES[:2]), tmp_path)
    assert "velocity too high" in page.texts("failed_checks")[-1]


@pytest.fixture(scope="module")
def over_a_hill(tmp_path_factory):
    """The pages and the tables of 35 L/s in 5 km of PE. The summit has no pressure to spare."""
    folder = tmp_path_factory.mktemp("hill")
    lines = (ROOT / "tests" / "samples" / "main-profile.csv").read_text("utf-8").split()[1:]
    profile = [PROFILE[0], *([float(text) for text in line.split(",")] for line in lines)]
    pipes = [["Material", "DN, mm", "Class", "Cost per m"], ["PE100", 250, "SDR 17", 1480]]
    given = {"flow": 35, "source_level": 92, "section_length": 1500, "air_velocity": 30}
    path = write_main(folder, profile, pipes, specification="yes", station_price=1e7, **given)
    return drawn(path, folder)[0], xlhydro.solve(path, folder / "solved.xlsx")["tables"]


def test_the_profile_shows_every_valve_that_the_specification_lists(over_a_hill):
    pages, tables = over_a_hill
    words = " ".join(pages[0].texts("callouts"))
    for item, name in (("air_valve", "Air valve"), ("washout", "Washout")):
        sizes = re.findall(r"\d+", " ".join(re.findall(rf"{name}((?:,? DN\d+)+)", words)))
        bought = [row for row in tables["specification"] if row["item"] == item]
        assert Counter(map(float, sizes)) == {row["dn"]: row["quantity"] for row in bought} != {}
    # 5 km in sections of at most 1.5 km need three valves. The last stands between two points.
    assert words.count("Section valve") == 3
    assert "At 3550 m Section valve" in words


def test_a_scheme_that_is_not_built_says_so(over_a_hill):
    notes = [" ".join(page.texts("notes")) for page in over_a_hill[0] if page.on("band")]
    assert ["shown for comparison" in each for each in notes] == [False, True]


def test_a_surge_that_empties_the_pipe_is_named_in_red(over_a_hill):
    warning = "PE100 SDR17 250×14.8: negative pressure with surge."
    assert over_a_hill[0][0].texts("failed_checks") == [warning]


def test_many_valves_between_two_points_stay_on_the_paper(tmp_path):
    profile = [PROFILE[0], [0, 50], [13000, 60]]
    path = write_main(tmp_path, profile, section_length=500, air_velocity=30)
    (page,), _ = drawn(path, tmp_path, case="pumped")
    assert " ".join(page.texts("callouts")).count("Section valve") == 25
    corners = np.vstack([label.corners for label in page.labels])
    assert 0 < corners[:, 0].min() < corners[:, 0].max() < page.size[0]
