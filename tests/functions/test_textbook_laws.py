"""The laws of the textbooks, and what follows from a full pipe's slope."""

import fluids
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.printed import printed
from xlhydro import functions as f

REYNOLDS = np.geomspace(4e3, 1e8, 40)
ROUGHNESS = np.geomspace(1e-6, 0.01, 15)[:, None]
COLEBROOK = np.vectorize(fluids.friction.Clamond)(REYNOLDS, ROUGHNESS)
SMOOTH = np.vectorize(fluids.Prandtl_von_Karman_Nikuradse)(REYNOLDS)


def percent(ours, theirs, digits=1):
    """The least and the greatest deviation, rounded as the sources' are."""
    deviation = 100 * (ours / theirs - 1)
    return round(deviation.min(), digits), round(deviation.max(), digits)


def test_blasius_prandtl_and_nikuradse_equal_fluids():
    blasius = np.vectorize(fluids.Blasius)(REYNOLDS)
    assert_allclose(f.hydro_lambda_re(REYNOLDS, 0, "blasius"), blasius, rtol=1e-12)
    assert_allclose(f.hydro_lambda_re(REYNOLDS, 0, "prandtl"), SMOOTH, rtol=1e-9)
    rough = np.vectorize(fluids.von_Karman)(ROUGHNESS)
    assert_allclose(f.hydro_lambda_re(1e8, ROUGHNESS, "nikuradse"), rough, rtol=1e-12)


@pytest.mark.parametrize(("method", "most"), [("colebrook_smooth", 1.9), ("altshul_smooth", 3.8)])
def test_smooth_laws_follow_prandtl(method, most):
    assert max(map(abs, percent(f.hydro_lambda_re(REYNOLDS, 0, method), SMOOTH))) <= most


@pytest.mark.parametrize(
    ("method", "least", "most"), [("frenkel", -1.2, 2.7), ("altshul_log", -9.6, 6)]
)
def test_explicit_laws_follow_colebrook(method, least, most):
    low, high = percent(f.hydro_lambda_re(REYNOLDS, ROUGHNESS, method), COLEBROOK)
    assert least <= low <= high <= most


@pytest.mark.parametrize(
    ("method", "c", "b"),
    [
        ("nikuradse", 2, 1.14),
        ("altshul_rough", 1.8, 1.8),
        ("teplov", 1.8, 1.65),
        ("fedorov_rough", 2, 1.07),
    ],
)
def test_rough_laws_have_their_other_printed_form(method, c, b):
    inverse_root = f.hydro_lambda_re(1e7, ROUGHNESS, method) ** -0.5
    assert_allclose(inverse_root, c * np.log10(1 / ROUGHNESS) + b, atol=0.004, rtol=0)


def test_shifrinson_is_altshul_without_viscosity():
    assert f.hydro_lambda_re(1e5, 0.002, "shifrinson") == pytest.approx(
        fluids.Alshul_1952(1e30, 0.002)
    )


@pytest.mark.parametrize(
    ("velocity", "k", "n", "b"), [(0.5, 5.37e-4, 1.76, 0.24), (3, 5.79e-4, 1.8, 0.2)]
)
def test_iso_has_its_printed_slopes_and_temperature_factor(velocity, k, n, b):
    flow, at_20 = velocity * np.pi * 10, k * velocity**n / 0.2 ** (3 - n)
    assert f.hydro_slope(flow, 200, "plastic", "iso_10501", 20) == pytest.approx(at_20)
    at_5 = at_20 * (1.518 / 1.0034) ** b
    assert f.hydro_slope(flow, 200, "plastic", "iso_10501", 5) == pytest.approx(at_5, rel=1e-3)


@pytest.mark.parametrize(
    ("material", "allowance"), [("steel_new", 1.15 * 1.18), ("cast_iron_new", 1.15)]
)
def test_the_laboratory_formulas_with_their_allowances_are_the_code(material, allowance):
    flows = np.linspace(0.3, 4, 20) * np.pi * 22.5
    # The code's constants are for a viscosity of 1.3e-6, which is that of 10.2 °C.
    bare = f.hydro_lambda(flows, 300, material, "shevelev_laboratory", 10.2)
    assert max(map(abs, percent(allowance * bare, f.hydro_lambda(flows, 300, material), 2))) <= 0.12


def test_shevelevs_smooth_limit_follows_prandtl():
    flows = np.geomspace(4e3, 9e5, 20) * f.hydro_viscosity(10) * np.pi * 25
    smooth = np.vectorize(fluids.Prandtl_von_Karman_Nikuradse)(f.hydro_reynolds(flows, 100))
    assert_allclose(f.hydro_lambda(flows, 100, "steel_new", "shevelev_smooth"), smooth, rtol=0.05)


def test_tkachuks_plastic_row_is_that_of_two_hundredths_of_a_millimetre():
    by_roughness = f.hydro_slope(50, 200, 0.02, "tkachuk_plastic")
    assert by_roughness == pytest.approx(f.hydro_slope(50, 200, "plastic", "tkachuk"), rel=0.0025)


def test_sewage_by_hand():
    assert f.hydro_lambda_sewage(1e4, 1) == pytest.approx(1.765 * 10**-1.52)


@pytest.mark.parametrize(
    ("reynolds", "zone"),
    [
        (2300, "laminar"),
        (2400, "critical"),
        (1e4, "smooth"),
        (1.1e4, "transitional"),
        (5e5, "rough"),
    ],
)
def test_zones(reynolds, zone):
    assert f.hydro_zone(reynolds, 0.001) == zone


def test_velocity_and_reynolds_number_of_the_printed_sewer():
    fill = f.hydro_fill(8.85, 200, 0.007, "concrete", "tkachuk")
    assert f.hydro_velocity(8.85, 200, fill) == pytest.approx(0.685, abs=5e-4)
    # Tkachuk 2022, fig. 5.3, takes a viscosity of 1.31e-6.
    reynolds = f.hydro_reynolds(8.85, 200, fill) * f.hydro_viscosity(10) / 1.31e-6
    assert reynolds == pytest.approx(94433, abs=0.5)


def test_shear_balances_the_weight_of_the_water():
    weight_along = 9810 * np.pi * 0.1**2 * 0.005
    assert f.hydro_shear(0.005, 200) * np.pi * 0.2 == pytest.approx(weight_along)


def test_specific_resistance_is_shevelevs():
    assert f.hydro_resistance(200, 300, "steel") == pytest.approx(0.001735 / 0.3**5.3, rel=1e-3)


def test_equivalent_c_gives_the_same_slope():
    c = f.hydro_hazen_c([5, 50, 500], 300, "steel")
    assert_allclose(
        f.hydro_slope([5, 50, 500], 300, c, "hazen_williams"),
        f.hydro_slope([5, 50, 500], 300, "steel"),
    )


def test_measured_friction_factors():
    rows = printed("laboratory_lambda")
    factor = f.hydro_lambda_measured(1000 * rows.flow, rows.bore, rows.loss / 10)
    assert_allclose(factor * (3.14 / np.pi) ** 2, rows.factor, rtol=1e-4)
