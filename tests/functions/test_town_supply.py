"""Tkachuk and Shadura 2010: the worked example, and appendices 5 and 6.1."""

import pytest

from tests.functions.test_arguments import in_cells
from tests.printed import printed
from xlhydro import HydroError
from xlhydro import functions as f
from xlhydro.cells import CellError


def test_required_head():
    assert f.hydro_required_head([1, 2, 5]).tolist() == [10, 14, 26]


def test_peak_factor():
    assert f.hydro_peak_factor([50, 10_000, 56_000, 2e6], 1.2) == pytest.approx(
        [1.2 * 4.5, 1.2 * 1.3, 1.2 * 1.144, 1.2]
    )


def test_fire_flow_reads_a_band_up_to_and_including():
    persons = [1000, 1001, 10_000, 56_000, 500_000, 500_001]
    assert f.hydro_fire_flow(persons, 3).tolist() == [10, 10, 15, 35, 80, 85]
    assert f.hydro_fire_flow(persons[:4], 2).tolist() == [5, 10, 10, 25]
    assert f.hydro_fire_flow(persons, 2, "fires").tolist() == [1, 1, 1, 2, 3, 3]
    assert f.hydro_fire_flow(66_000, 5, "all fires") == 70


def test_a_row_outside_the_table_fails_alone_and_names_the_range():
    assert in_cells("HYDRO_FIRE_FLOW", [[2e5], [5e3]], 2.0) == [[CellError("#NUM!")], [10]]
    with pytest.raises(HydroError, match="0 to 100000"):
        f.hydro_fire_flow(200_000, 2)


def test_regulating_volume():
    hours = printed("town_hours")
    assert f.hydro_regulating_volume(hours.share, hours.pumping) == pytest.approx([1.03 + 1.05])
    with pytest.raises(HydroError, match="must agree"):
        f.hydro_regulating_volume([1, 2, 3], [None, 3, 3])
