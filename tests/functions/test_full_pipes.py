"""Full pipes against printed tables, WaterCAD and fluids."""

import fluids
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize_scalar

from tests.printed import printed
from xlhydro.functions import hydro_econ_diameter, hydro_lambda, hydro_lambda_re, hydro_slope
from xlhydro.hydraulics.water import viscosity

# Abdulameer and WaterCAD write Swamee-Jain's 0.25/lg^2 as 1.325/ln^2.
ROUNDED_SWAMEE_JAIN = 1.325 / (0.25 * np.log(10) ** 2)


def flow_at(velocity, bore):
    return velocity * np.pi / 4 * bore**2 / 1000


def temperature_at(kinematic_viscosity):
    return brentq(lambda temperature: viscosity(temperature) - kinematic_viscosity, 1, 99)


def moody_chart():
    reynolds, roughness = np.meshgrid(np.geomspace(4000, 1e8, 30), [0, *np.geomspace(1e-7, 0.05)])
    return reynolds.ravel(), roughness.ravel()


@pytest.mark.parametrize(
    ("method", "peer", "tolerance"),
    [
        (None, fluids.Colebrook, 1e-9),
        ("altshul", fluids.friction.Alshul_1952, 1e-12),
        # fluids writes (6.97/Re)^0.9 for 5.74/Re^0.9.
        ("swamee_jain", fluids.friction.Swamee_Jain_1976, 1e-5),
    ],
)
def test_friction_factor_equals_fluids(method, peer, tolerance):
    reynolds, roughness = moody_chart()
    expected = [peer(*point) for point in zip(reynolds.tolist(), roughness.tolist(), strict=True)]
    assert_allclose(hydro_lambda_re(reynolds, roughness, method), expected, rtol=tolerance)


def test_colebrook_is_within_5_percent_of_measured_smooth_pipes():
    table = printed("smooth_pipe")
    assert_allclose(hydro_lambda_re(table.reynolds, 0), table.factor, rtol=0.05)


def test_laminar_flow_follows_poiseuille():
    assert_allclose(hydro_lambda_re([10, 1000, 2320], 0.01), [6.4, 0.064, 64 / 2320], rtol=1e-12)


@pytest.mark.parametrize("method", ["colebrook", "swamee_jain", "altshul", "dstu", "epanet_dw"])
def test_loss_rises_without_a_jump_from_laminar_to_turbulent_flow(method):
    reynolds = np.arange(1500.0, 5000.0)
    loss = hydro_lambda_re(reynolds, 0.001, method) * reynolds**2
    rise = np.diff(loss) / loss[1:]
    assert rise.min() > 0
    assert rise.max() < 0.002


def test_dstu_meets_the_rough_pipe_law_at_its_reynolds_number():
    roughness = np.array([1e-4, 1e-3, 1e-2])
    expected = [fluids.friction.von_Karman(each) for each in roughness]
    assert_allclose(hydro_lambda_re(500 / roughness, roughness, "dstu"), expected, rtol=1e-12)


def test_dstu_follows_colebrook_in_plastic_pipes():
    reynolds = np.geomspace(1e4, 1e6, 9)
    expected = [fluids.Colebrook(each, 1e-4) for each in reynolds.tolist()]
    assert_allclose(hydro_lambda_re(reynolds, 1e-4, "dstu"), expected, rtol=0.06)


def test_viscosity_is_that_of_iapws():
    temperature = np.array([1, 4, 10, 15, 20, 22, 40, 60, 80, 99])
    iapws = [1.7312, 1.5673, 1.3063, 1.1386, 1.0034, 0.95653, 0.65785, 0.474, 0.36433, 0.29671]
    assert_allclose(1e6 * viscosity(temperature), iapws, rtol=0.0035)


def test_shevelev_rows_for_plastic():
    table = printed("shevelev_plastic")
    assert_allclose(1000 * hydro_slope(table.flow, table.bore, "plastic"), table.slope, rtol=0.01)


@pytest.mark.parametrize("method", ["shevelev", "dbn", "dbn_power"])
def test_shevelev_resistance_of_used_steel(method):
    table = printed("shevelev_resistance")
    flow = flow_at(2.0, table.bore)
    slope = hydro_slope(flow, table.bore, "steel", method)
    assert_allclose(slope / (flow / 1000) ** 2, table.resistance, rtol=0.01)


def test_every_row_of_the_code_equals_its_other_printing():
    row = printed("snip")
    expected = row.a * (row.a0 + row.c / row.velocity) ** row.m * row.velocity**2
    slope = hydro_slope(flow_at(row.velocity, 300), 300, row.material)
    # The coefficient a is printed to three digits.
    assert_allclose(1000 * slope, expected / 0.3 ** (row.m + 1), rtol=1e-3)


@pytest.mark.parametrize(
    ("material", "method", "k", "beta", "m"),
    [
        # Tkachuk 2022, tables 2.2 and 2.3; asbestos cement takes the row for polymer lining.
        ("steel_new", "dbn_power", 0.00179, 1.9, 5.1),
        ("cast_iron_new", "dbn_power", 0.00179, 1.9, 5.1),
        ("cast_iron", "dbn_power", 0.001735, 2, 5.3),
        ("asbestos_cement", "dbn_power", 0.00118, 1.85, 4.89),
        ("concrete", "dbn_power", 0.001688, 1.85, 4.89),
        ("ductile_iron", "dbn_power", 0.001486, 1.85, 4.89),
        ("plastic", "dbn_power", 0.001052, 1.774, 4.774),
        ("grp", "dbn_power", 0.001144, 1.774, 4.774),
        ("steel_new", "tkachuk", 0.00148, 1.93, 5.08),
        ("cast_iron_new", "tkachuk", 0.00163, 1.81, 4.9),
        ("asbestos_cement", "tkachuk", 0.00118, 1.85, 4.89),
        ("concrete", "tkachuk", 0.001688, 1.85, 4.89),
        ("concrete_centrifuged", "tkachuk", 0.001486, 1.85, 4.89),
        ("plastic", "tkachuk", 0.00103, 1.87, 4.94),
        ("grp", "tkachuk", 0.001144, 1.774, 4.774),
    ],
)
def test_power_laws_have_the_printed_constants(material, method, k, beta, m):
    assert hydro_slope(80, 250, material, method) == pytest.approx(k * 0.08**beta / 0.25**m)


def test_darcy_weisbach_equals_watercad():
    table, temperature = printed("watercad"), temperature_at(1.139e-6)
    for pipe in (table.roughness, table.material):
        slope = hydro_slope(1000 * table.flow, table.bore, pipe, "swamee_jain", temperature)
        assert_allclose(1000 * slope * ROUNDED_SWAMEE_JAIN, table.darcy, rtol=1.3e-4)


def as_with_rounded_constants(slope, flow, bore, c):
    """A slope by EPANET's constants, turned into one by V = 0.849 C R^0.63 I^0.54."""
    rounded = (flow / (np.pi / 4 * bore**2) / (0.849 * c * (bore / 4) ** 0.63)) ** (1 / 0.54)
    in_feet = 4.727 * (flow / 0.028317 / c) ** 1.852 / (bore / 0.3048) ** 4.871
    return slope * rounded / in_feet


def test_hazen_williams_equals_watercad_but_for_its_constants():
    table = printed("watercad")
    for pipe in (table.c, table.material):
        slope = hydro_slope(1000 * table.flow, table.bore, pipe, "hazen_williams")
        slope = as_with_rounded_constants(slope, table.flow, table.bore / 1000, table.c)
        assert_allclose(1000 * slope, table.hazen_williams, rtol=1.3e-4)


def test_laboratory_tables():
    table, temperature = printed("laboratory"), temperature_at(1.01e-6)
    for method, rounding in (("swamee_jain", ROUNDED_SWAMEE_JAIN), ("altshul", 1)):
        factor = hydro_lambda(1000 * table.flow, 100, table.roughness, method, temperature)
        assert_allclose(factor * rounding, getattr(table, method), rtol=3e-8)
    slope = hydro_slope(1000 * table.flow, 100, 150, "hazen_williams")
    loss = 10 * as_with_rounded_constants(slope, table.flow, 0.1, 150)
    assert_allclose(loss, table.hazen_williams, rtol=2e-7)


@pytest.mark.parametrize("method", ["dbn", "tkachuk", "colebrook", "dstu", "epanet_dw"])
def test_warm_water_loses_less_head(method):
    cold, warm = hydro_slope(10, 150, "plastic", method, [5, 20])
    assert 0.9 * cold < warm < cold


def test_lambda_of_a_slope_law_is_the_equivalent_one():
    slope, velocity = hydro_slope(flow_at(1.5, 200), 200, 120, "hazen_williams"), 1.5
    factor = hydro_lambda(flow_at(velocity, 200), 200, 120, "hazen_williams")
    assert factor == pytest.approx(slope * 0.2 * 2 * 9.81 / velocity**2)


@pytest.mark.parametrize(
    ("material", "service", "factor", "alpha", "beta", "m"),
    [
        # Tkachuk and Shadura 2010, appendix 9.
        ("steel", None, 1.003, 1.1, 1.93, 5.08),
        ("steel", "network", 0.978, 1.15, 1.93, 5.08),
        ("cast_iron", "main", 0.921, 1.6, 1.81, 4.9),
        ("ductile_iron", "network", 0.918, 1.5, 1.81, 4.9),
        ("concrete", "main", 0.982, 2.05, 1.85, 4.89),
        ("concrete", "network", 0.955, 2.4, 1.85, 4.89),
        ("plastic", "main", 0.784, 1.8, 1.774, 4.774),
        ("plastic", "network", 0.814, 1.5, 1.774, 4.774),
    ],
)
def test_economic_diameter_is_the_least_of_a_cost_curve(material, service, factor, alpha, beta, m):
    def cheapest(flow, factor):
        """Laying plus pumping, priced so that `factor` is the best bore for 1 m3/s."""
        energy = alpha / m * factor ** (alpha + m) * flow ** (beta + 1)
        found = minimize_scalar(
            lambda bore: bore**alpha + energy / bore**m, bounds=(0.01, 3), options={"xatol": 1e-9}
        )
        return 1000 * found.x

    assert hydro_econ_diameter(90, material, None, service) == pytest.approx(cheapest(0.09, factor))
    assert hydro_econ_diameter(400, material, 1.2, service) == pytest.approx(cheapest(0.4, 1.2))
