"""Fittings, joints, and draw-off along a pipe."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from xlhydro import HydroError
from xlhydro import functions as f


@pytest.mark.parametrize(
    ("bore", "spacing", "joint", "fittings", "factor", "ratio"),
    [(500, 8, 0.006, 1.255, 0.01415, 1.071), (200, 6, 0.026, 42.1, 0.01741, 1.533)],
)
def test_the_two_examples_with_joints(bore, spacing, joint, fittings, factor, ratio):
    # Tkachuk 2022, chapter 1.
    pipe = "steel_new", "shevelev_rough"
    assert f.hydro_lambda(100, bore, *pipe) == pytest.approx(factor, abs=5e-6)
    assert f.hydro_zeta("weld", 3 / bore) == pytest.approx(joint, abs=7e-4)
    with_all = f.hydro_head_loss(100, bore, 1000, *pipe, zeta=joint * 1000 / spacing + fittings)
    assert with_all / f.hydro_head_loss(100, bore, 1000, *pipe) == pytest.approx(ratio, abs=5e-4)


def test_the_fittings_of_the_printed_section():
    # Tkachuk 2022, table 3.5, whose 14.07 includes 0.2 of valves and 0.27 of a reducer.
    counts = {"tee": 12, "tee_welded": 5, "cross": 2, "hydrant": 2, "gate_valve": 2}
    total = f.hydro_zeta(list(counts)) @ list(counts.values()) + f.hydro_zeta("reducer", 1.5)
    assert total == pytest.approx(14.07, abs=0.005)


def test_smooth_bends_follow_weisbach():
    ratio = np.linspace(0.2, 2, 10)
    assert_allclose(
        f.hydro_zeta("smooth_bend", ratio), 0.131 + 1.847 * (ratio / 2) ** 3.5, atol=0.01
    )


@pytest.mark.parametrize(
    ("arguments", "zeta"),
    [
        (("expansion", 0.25), 0.5625),
        (("contraction", 0.3), 0.35),
        (("smooth_bend", 1, 45), 0.145),
        (("коліно", 60), 0.55),
        (("sharp_bend", None, 60), 0.55),
        (("check_valve",), 6),
        (("check_valve", None, None, "high"), 6.5),
        (("tee", None, None, None, 250), 2.1),
    ],
)
def test_coefficients_by_hand(arguments, zeta):
    assert f.hydro_zeta(*arguments) == pytest.approx(zeta)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("gate_valve", 1), "outside_table"),
        (("reducer", 1.02), "outside_table"),
        (("sharp_bend", 20), "outside_table"),
        (("expansion",), "missing_argument"),
        (("tee", 3), "unused_argument"),
    ],
)
def test_no_coefficient_is_made_up(arguments, code):
    with pytest.raises(HydroError) as raised:
        f.hydro_zeta(*arguments)
    assert raised.value.code == code


@pytest.mark.parametrize(
    ("pattern", "beta", "taps", "share", "digits"),
    [
        ("uniform", 1.774, None, 0.5626, 4),
        ("uniform", 1.93, None, 0.5729, 4),
        ("uniform", 1.81, None, 0.565, 3),
        ("uniform", 1.81, 1, 0.682, 3),
        ("rising", 2, None, 0.73, 2),
        ("falling", 2, None, 0.45, 2),
    ],
)
def test_printed_shares_at_a_dead_end(pattern, beta, taps, share, digits):
    # Tkachuk 2022, section 4.2.
    assert round(f.hydro_draw_off("share", 0, 10, pattern, beta, taps), digits) == share


def test_shares_equal_the_closed_forms_and_their_limits():
    c = np.array([0, 0.1, 1, 30])
    exact = {
        "uniform": ((c + 1) ** 3 / 3 - c**3 / 3) ** 0.5 - c,
        "rising": (c**2 + 4 * c / 3 + 8 / 15) ** 0.5 - c,
        "falling": (c**2 + 2 * c / 3 + 1 / 5) ** 0.5 - c,
    }
    for pattern, share in exact.items():
        assert_allclose(f.hydro_draw_off("flow", 10 * c, 10, pattern), 10 * (c + share), rtol=1e-12)
    assert_allclose(f.hydro_draw_off("share", 10, 0, list(exact)), [1 / 2, 2 / 3, 1 / 3], rtol=1e-9)


@pytest.mark.parametrize(
    ("pattern", "least", "most"),
    [("uniform", 0.43, 0.5), ("rising", 0.52, 0.57), ("falling", 0.33, 0.42)],
)
def test_printed_boundaries(pattern, least, most):
    # Tkachuk 2022, table 4.1, which mixes rounded and limiting shares.
    assert_allclose(f.hydro_draw_off("boundary", [0, 1e6], 1, pattern), [least, most], atol=0.02)


def test_loss_with_draw_off_is_the_integral_of_the_slope():
    def slope(way):
        return f.hydro_slope(5 + 40 * (1 - way**2), 200, 0.5)

    loss = f.hydro_draw_off_loss(5, 40, 200, 300, 0.5, ks=1.2, pattern="rising")
    assert loss == pytest.approx(1.2 * 300 * quad(slope, 0, 1)[0], rel=1e-7)


def test_loss_with_taps_is_the_sum_over_the_lengths_between():
    by_lengths = [
        f.hydro_head_loss(np.linspace(0, 30, n + 1), 200, 600 / (n + 1), "steel").sum()
        for n in (1, 5)
    ]
    assert_allclose(f.hydro_draw_off_loss(0, 30, 200, 600, "steel", taps=[1, 5]), by_lengths)
