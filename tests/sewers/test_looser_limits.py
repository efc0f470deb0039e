"""A looser limit gives no dearer design. benchmarks/sewer_limits.py tries many more trees."""

import pytest

from tests.sewers.looser_limits import FINE_GRADES, LOOSER, rises_of_cost
from tests.sewers.sheets import chain, column, solve

# Water depths come from a table while sewers are laid, which moves levels by micrometres.
ROUND_OFF = 1e-6
# One fine step moves the end of a 120 m sewer by 1.2 mm, which is 0.15 m3 of some 5,000.
ONE_FINE_STEP = 3e-5


@pytest.mark.parametrize("name", LOOSER)
@pytest.mark.parametrize("terrain", ["flat", "rolling", "steep"])
def test_a_looser_limit_is_no_dearer(terrain, name):
    rises = [rises_of_cost(seed, terrain, "sanitary", name, FINE_GRADES) for seed in (0, 11)]
    assert max(rises[0] + rises[1]) <= ONE_FINE_STEP


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("terrain", "name"), [("flat", "Least size"), ("steep", "Depth limit")])
def test_round_grades_do_not_make_a_smaller_size_or_a_greater_depth_dearer(seed, terrain, name):
    assert max(rises_of_cost(seed, terrain, "sanitary", name)) <= ROUND_OFF


def slope_of(flow, settings=(), **limits):
    rows = [["Sizes up to, mm", "Manhole spacing, m", *limits], [5000, 1000, *limits.values()]]
    result = solve(*chain([100, 100], flow=flow), dict(settings), Limits=rows)
    assert column(result, "check") == [["ok"]]
    return column(result, "slope")[0]


def test_a_larger_least_size_lets_a_small_flow_lie_no_flatter_unless_its_slope_is_typed():
    assert slope_of(1) == slope_of(1, {"Least size": 300}) == 0.007
    assert slope_of(1, {"Least size": 300}, **{"Least slope": 0.004}) == 0.004


def test_a_lower_least_velocity_keeps_the_excuse_of_a_small_flow():
    # In DN 200, 4 L/s needs 0.012 for 0.7 m/s and 0.009 for 0.63 m/s.
    assert slope_of(4, **{"Least velocity, m/s": 0.63}) == 0.007


def test_stricter_limits_make_a_sewer_no_steeper_than_the_cleansing_slope():
    assert 0.007 < slope_of(5.5) < 0.01
    assert slope_of(5.5, **{"Least velocity, m/s": 1}) == 0.01
    assert slope_of(5.5, {"Least size": 300}) == 0.01
