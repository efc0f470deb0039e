"""Economic factors, costs and price lists."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.printed import printed
from xlhydro import HydroError
from xlhydro import functions as f

# Abdulameer 2023: roughness in mm, and the price a d^b in dollars with d in mm.
KARBALA = {
    "ductile_iron": (0.3, 13.472, 0.4612),
    "grp": (0.03, 0.0046, 1.5644),
    "concrete": (0.5, 0.002, 1.7959),
    "plastic": (0.01, 0.0012, 1.8197),
}
# His energy costs 7301.4 a year for each m3/s lifted by a metre.
TARIFF = 7301.4 / 9.81 / 8760
# Tkachuk and Shadura 2010, appendix 9.
CHARGES = {"steel": 0.055, "cast_iron": 0.024, "concrete": 0.04, "plastic": 0.026}
# Years 0 and 1 with no discount bear half the price each, so twice a price is its yearly cost.
TWO_YEARS = 0, 1


def test_all_eight_printed_factors():
    rows = printed("economic_factors")
    charge = [CHARGES[each] for each in rows.material]
    factor = f.hydro_econ_factor(
        rows.material, 1.02, 0.7, rows.price, 0.16, 25, rows.service, charge
    )
    assert_allclose(factor, rows.factor, atol=5e-4, rtol=0)


@pytest.mark.parametrize(("method", "bore"), [("tkachuk", 302.092), ("dbn", 301.354)])
def test_the_least_cost_of_an_independent_calculation(method, bore):
    found = f.hydro_cost_diameter(
        100, "steel_new", 4, 0.7, 2 * 9000, 1.4, *TWO_YEARS, 0.046 / 2, ks=1.3, method=method
    )
    assert found == pytest.approx(bore, abs=1e-3)


@pytest.mark.parametrize("charge", [0.03, 0, None])
def test_costs_and_the_factor_give_one_diameter(charge):
    flows, factor = (
        [5, 100, 2000],
        f.hydro_econ_factor("cast_iron", 6, 0.8, 40000, 0.1, 40, None, charge, 5000),
    )
    by_costs = f.hydro_cost_diameter(
        flows, "cast_iron", 6, 0.8, 40000, 1.6, 0.1, 40, charge, 5000, None, "tkachuk"
    )
    assert_allclose(by_costs, f.hydro_econ_diameter(flows, "cast_iron", factor), rtol=1e-6)


def test_a_life_of_zero_which_is_a_blank_cell_in_calc_is_refused():
    with pytest.raises(HydroError, match="life must be at least 1"):
        f.hydro_cost_diameter(100, "steel", 1.02, 0.7, 4298, 1.1, 0.16, 0)


def test_discounting_is_the_sum_over_the_years():
    for rate in (0, 0.08):
        worth = sum((1 + rate) ** -year for year in range(31))
        assert f.hydro_cost(0, 1000, "grp", 1, 1, 500, 1.5, rate, 30) == pytest.approx(500 / worth)


def test_the_printed_prices_of_karbala():
    rows = printed("karbala_costs")
    roughness, a, b = np.array([KARBALA[each] for each in rows.material]).T
    price = f.hydro_cost(
        1000 * rows.flow, rows.bore, roughness, 0, 1, 2 * a * 1000**b, b, *TWO_YEARS
    )
    assert_allclose(price, rows.price, atol=0.5, rtol=0)


def test_the_printed_energy_costs_of_karbala():
    rows = printed("karbala_costs")
    flow, pipe = 1000 * rows.flow, np.array([KARBALA[each][0] for each in rows.material])
    # His water is at 15 °C, and his formula has the constant 1.325.
    slopes = [f.hydro_slope(flow, rows.bore, pipe, "swamee_jain", t) for t in (15, 10)]
    ks = slopes[0] / slopes[1] * 1.325 / (0.25 * np.log(10) ** 2)
    energy = f.hydro_cost(
        flow, rows.bore, pipe, TARIFF, 1, 0, 1, *TWO_YEARS, ks=ks, method="swamee_jain"
    )
    assert_allclose(energy, rows.energy, atol=0.07, rtol=0)


@pytest.mark.parametrize(
    ("material", "flow", "bore"), [("grp", 1160, 754), ("plastic", 1160, 693), ("grp", 4630, 1393)]
)
def test_the_continuous_optima_of_karbala(material, flow, bore):
    _, a, b = KARBALA[material]
    found = f.hydro_cost_diameter(
        flow, material, TARIFF, 1, 2 * a * 1000**b, b, *TWO_YEARS, method="swamee_jain"
    )
    assert found == pytest.approx(bore, rel=0.003)


def test_a_price_list_gives_back_its_law():
    bores = np.array([100, 200, 300, 500, 800])
    costs = 700 + 9000 * (bores / 1000) ** 1.4
    assert_allclose(f.hydro_fit_price(bores, costs), [9000, 1.4, 700, 0], atol=0.01)
    assert_allclose(f.hydro_fit_price(bores, costs, 1)[[0, 2]], np.polyfit(bores / 1000, costs, 1))
