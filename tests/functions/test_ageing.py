"""Ks from age and from measurements, and fitted laws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit

from tests.printed import printed
from xlhydro import HydroError
from xlhydro import functions as f

FIELD, SECTIONS = printed("ageing_field"), printed("ageing_sections")
OF_SECTION = [SECTIONS.section.tolist().index(each) for each in FIELD.section]


def test_measured_ks_of_the_field_study():
    ours = f.hydro_ks_measured(FIELD.flow, FIELD.bore, FIELD.slope, FIELD.material, "tkachuk")
    misses = np.sort(np.abs(ours - FIELD.ks)[FIELD.section != "3-4-7"])
    assert len(misses) == 40
    assert (misses[-2:] <= [0.008, 0.018]).all()


@pytest.mark.parametrize("pipe", ["steel", "plastic", 0.5])
def test_a_measured_ks_gives_back_the_measured_loss_by_default(pipe):
    ks = f.hydro_ks_measured(100, 300, 0.02, pipe)
    assert f.hydro_head_loss(100, 300, 1000, pipe, ks=ks) == pytest.approx(20)


def test_the_law_follows_the_field_study():
    ours = f.hydro_ks_law(
        FIELD.age, FIELD.bore, SECTIONS.a2[OF_SECTION], 1, SECTIONS.local_share[OF_SECTION]
    )
    assert (np.sort(np.abs(ours / FIELD.ks - 1))[-2:] <= [0.045, 0.067]).all()


@pytest.mark.parametrize(
    ("name", "to_mm", "tolerance"), [("sections", 1, 5e-4), ("kharkiv", 1000, 5e-3)]
)
def test_the_printed_constants_for_each_size(name, to_mm, tolerance):
    rows = printed(f"ageing_{name}")
    assert_allclose(
        f.hydro_ks_law(9, to_mm * rows.bore, rows.a2) - 1, rows.a2_for_size, atol=tolerance, rtol=0
    )


def test_the_kharkiv_mains_by_petrosovs_law():
    rows, age = printed("ageing_kharkiv"), np.arange(1, 38)[:, None]
    new = f.hydro_lambda(1.2 * 250 * np.pi * rows.bore**2, 1000 * rows.bore, "steel_new")
    assert_allclose(new, rows.calculated, atol=1e-4, rtol=0)
    ours = f.hydro_ks_law(age, 1000 * rows.bore, rows.a2, rows.a1, rows.local_share)
    assert_allclose(ours, (rows.a + rows.b * np.sqrt(12 * age)) / rows.adopted, rtol=0.12)


def test_the_worked_example():
    local = f.hydro_ks_local(14.07, 200, 290, "cast_iron")
    assert local == pytest.approx(0.30, abs=0.005)
    assert f.hydro_ks_law(25, 200, 0.86, 1, local) == pytest.approx(2.67, abs=0.005)


@pytest.mark.parametrize(
    ("material", "water", "service", "estimate", "coating", "a2"),
    [
        ("steel", 2, "main", "low", None, 0.01),
        ("steel", 4, "dead_end", "high", "bitumen", 16),
        ("cast_iron", 3, "network", None, None, 0.205 * 5.5),
        ("cast_iron", 3, "network", "high", "bitumen", 0.3 * 0.2 * 7.5),
        ("cast_iron", 5, "main", "low", "bitumen", 1),
        ("plastic", 5, "dead_end", None, None, 0),
        ("ductile_iron", 4, "main", None, None, 0),
    ],
)
def test_ks_from_water_and_service_by_hand(material, water, service, estimate, coating, a2):
    assert f.hydro_ks(9, 255.4, material, water, service, 0.2, estimate, coating) == pytest.approx(
        1.2 + 1.1 * a2
    )


def test_no_upper_factor_is_made_up_for_the_worst_water():
    with pytest.raises(HydroError, match="only the low estimate"):
        f.hydro_ks(9, 200, "steel", 5, "main")


@pytest.mark.parametrize("group", [("1-2", "2-8", "1-3", "3-6"), ("3-4-7",)])
def test_the_fit_finds_the_printed_constant(group):
    rows = np.isin(FIELD.section, group)
    local = SECTIONS.local_share[OF_SECTION][rows]
    a2 = f.hydro_fit_ageing(FIELD.age[rows], FIELD.ks[rows], FIELD.bore[rows], local)[0]
    assert a2 == pytest.approx(SECTIONS.a2[OF_SECTION][rows][0], abs=0.02)


def test_the_fit_of_all_three_constants_equals_scipys():
    def law(age, a2, a1, local):
        return 1 + a2 * (1 + 25.54 / 300) * np.log10(1 + a1 * age) + local

    age = np.array([0, 1, 3, 6, 10, 20, 35, 48.0])
    ks = law(age, 1.7, 0.4, 0.5) + np.random.default_rng(0).normal(0, 0.03, len(age))
    theirs = curve_fit(law, age, ks, (1, 1, 0.1), bounds=(0, 10), ftol=1e-14)[0]
    ours = f.hydro_fit_ageing([*age, None], [*ks, None], 300, unknowns="all")
    assert_allclose(ours, [*theirs, np.abs(law(age, *theirs) - ks).max()], rtol=1e-4)


def test_a_share_that_is_zero_but_for_round_off_is_not_refused():
    fit = f.hydro_fit_ageing([0, 9, 99], [1, 1.55, 2.1], 255.4, unknowns="all")
    assert_allclose(fit, [0.5, 1, 0, 0], atol=1e-5)
    assert fit.min() >= 0


def test_fitting_the_code_for_steel_gives_tkachuks_row():
    velocity, bore = (
        each.ravel() for each in np.meshgrid(np.linspace(0.5, 5.5, 11), np.linspace(100, 2000, 11))
    )
    flow = velocity * np.pi / 4000 * bore**2
    slope = f.hydro_slope(flow, bore, "steel_new")
    k, beta, m, miss = f.hydro_fit_power(flow, bore, slope)
    assert (k, beta, m) == (
        pytest.approx(0.00148, rel=0.02),
        pytest.approx(1.93, abs=0.01),
        pytest.approx(5.08, abs=0.02),
    )
    assert np.abs(f.hydro_slope_power(flow, bore, k, beta, m) / slope - 1).max() == pytest.approx(
        miss
    )


@pytest.mark.parametrize(
    ("fit", "arguments", "code"),
    [
        (f.hydro_fit_power, ([10, 20, 30], 200, [0.001, 0.004, 0.009]), "too_few_measurements"),
        (f.hydro_fit_ageing, ([0, 0], [1.2, 1.3], 200), "too_few_measurements"),
        (f.hydro_fit_ageing, ([5, 5], [1.2, 1.3], 200, None, None, "a1"), "too_few_measurements"),
        (f.hydro_fit_ageing, ([5, 9], [1.2, "high"], 200), "not_a_number"),
        (f.hydro_fit_ageing, ([[5], [9]], [[1.2, 1.3]], 200), "range_sizes"),
        (f.hydro_fit_price, ([100, 200], [5, 9]), "too_few_measurements"),
        (
            f.hydro_fit_ageing,
            ([5, 10, 30], [1.3, 1.8, 2.6], 300, None, None, "local_share"),
            "negative_constant",
        ),
        (f.hydro_fit_ageing, ([5, 10], [1.2, 1.3], 300, 0.5), "negative_constant"),
        (f.hydro_fit_price, ([100, 200, 300], [9, 7, 5], 1), "negative_constant"),
        (
            f.hydro_fit_power,
            ([10, 20, 20], [200, 200, 300], [0.004, 0.001, 2e-4]),
            "negative_constant",
        ),
    ],
)
def test_a_fit_that_the_data_cannot_fix_is_refused(fit, arguments, code):
    with pytest.raises(HydroError) as raised:
        fit(*arguments)
    assert raised.value.code == code
