"""A well in a network gets no false warning, and keeps the true ones."""

import pytest

import xlhydro
from tests.books import ROOT, retype, said, values_of

SAMPLE = ROOT / "tests" / "samples" / "designs" / "borehole.xlsx"


@pytest.fixture
def borehole(tmp_path):
    (path := tmp_path / "borehole.xlsx").write_bytes(SAMPLE.read_bytes())
    return path


def test_the_sample_has_no_warning(borehole):
    result = xlhydro.solve(borehole)
    assert said(result, "warning") == []
    assert ("taken_as_well", "Nodes!C2") in said(result, "info")
    assert list(values_of(result, "nodes", "check").values()) == [["ok"]] * 3


def test_nor_has_its_day(borehole):
    assert said(xlhydro.simulate(borehole), "warning") == []


def test_the_water_outside_a_riser_bears_part_of_its_pressure(borehole):
    # At shut-off the foot of the riser has 72 + 103 - 62 m inside, and 72 - 62 m outside.
    retype(borehole, "Curves", C2=103)
    (message,) = (m for m in xlhydro.solve(borehole)["messages"] if m["severity"] == "warning")
    assert message["code"] == "over_rating"
    assert "103.00 m" in message["text"]


def test_an_outlet_above_the_water_is_checked(borehole):
    retype(borehole, "Nodes", B3=72.1)
    assert said(xlhydro.solve(borehole), "warning") == [("high_head", "Nodes!A3")]


def test_a_deep_level_with_a_pipe_is_no_well(borehole):
    retype(borehole, "Pipes", A3="Well", B3="T", C3=1000, D3=32, E3="PE100")
    assert ("level_under_ground", "Nodes!C2") in said(xlhydro.solve(borehole), "warning")
