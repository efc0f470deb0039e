"""Perforated pipes and radial drains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from xlhydro import functions as f

EXAMPLE = 100, 200, 20, 0.75, 5, 0.03


def test_the_example_of_tugai():
    # It states 300 m3/day and a fall of 0.004 m.
    assert 86.4 * f.hydro_drain("flow", *EXAMPLE) == pytest.approx(299.95, abs=0.005)
    assert f.hydro_drain("head", *EXAMPLE, 100) == pytest.approx(0.00436, abs=5e-6)


@pytest.mark.parametrize(("conductivity", "length"), [(0.75, 100), (60, 150), (300, 230)])
def test_a_drain_equals_scipys_integration(conductivity, length):
    intake, area = conductivity / 86400 / 0.5, np.pi * 0.05**2

    def rates(_, state):
        gain = intake * state[1] / area
        return gain, 0.04 / 0.1 * state[0] ** 2 / 19.62 + 2 * state[0] / 9.81 * gain

    places = np.linspace(0, length, 7)
    start = 1e-5 if conductivity > 100 else 0.002
    velocity, drawdown = solve_ivp(
        rates, (0, length), (0, start), t_eval=places, rtol=1e-12, atol=1e-18, method="DOP853"
    ).y
    drain = length, 100, drawdown[-1], conductivity, 0.5, 0.04, length - places
    assert_allclose(f.hydro_drain("velocity", *drain), velocity, atol=1e-5 * velocity[-1])
    assert_allclose(
        f.hydro_drain("head", *drain), drawdown[-1] - drawdown, atol=1e-5 * (drawdown[-1] - start)
    )
    assert_allclose(f.hydro_drain("inflow", *drain), 1000 * intake * drawdown, rtol=1e-4)


def test_perforated_pipes_by_hand():
    assert f.hydro_perforated_loss(-np.pi * 20, 200, 0.5) == pytest.approx(-9.8 * 4 / 19.62)
    assert_allclose(f.hydro_inflow_factor([0.5, 0.75, 1.5, 2]), [1.5, 1.4, 1.1, 1])
    assert f.hydro_inflow_factor_re(10**5.2, 1) == pytest.approx(0.96)
