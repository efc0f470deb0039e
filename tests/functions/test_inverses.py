"""Each inverse undoes its function, for every material and method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from xlhydro.functions import hydro_diameter, hydro_fill, hydro_flow, hydro_sewer_flow, hydro_slope
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.methods import METHODS, methods_of

NUMBERS = {"roughness": [0.6, 2.0], "hazen_williams_c": [80, 150], "manning_n": [0.009, 0.017]}
NUMBERS["bazin_gamma"] = [0.27]


def pipes_of(method, *, gravity=False):
    coefficient = METHODS[method].coefficient
    materials = [each for each in MATERIALS if method in methods_of(each, gravity=gravity)]
    numbers = (
        np.minimum(NUMBERS[coefficient.name], coefficient.most).tolist() if coefficient else []
    )
    return np.array(materials + numbers, dtype=object)


def spread(least, most):
    return st.floats(np.log(least), np.log(most)).map(np.exp)


# Used metal has a step at 1.2 m/s, next to which two flows share a slope.
velocities = spread(1e-4, 10).filter(lambda velocity: abs(velocity / 1.2 - 1) > 0.003)


@pytest.mark.parametrize("method", METHODS)
@given(velocity=velocities, bore=spread(15, 3000), sign=st.sampled_from([1, -1]))
def test_flow_and_diameter_undo_slope(method, velocity, bore, sign):
    pipes, flow = pipes_of(method), sign * velocity * np.pi / 4000 * bore**2
    slope = hydro_slope(flow, bore, pipes, method)
    assert (np.sign(slope) == sign).all()
    assert_allclose(hydro_flow(slope, bore, pipes, method), flow, rtol=1e-9)
    assert_allclose(hydro_diameter(flow, slope, pipes, method), bore, rtol=1e-9)


@given(velocity=st.floats(1.195, 1.205))
def test_next_to_the_step_the_inverse_gives_a_flow_with_that_slope(velocity):
    slope = hydro_slope(velocity * np.pi * 10, 200, "steel")
    assert hydro_slope(hydro_flow(slope, 200, "steel"), 200, "steel") == pytest.approx(slope)


@pytest.mark.parametrize("method", METHODS)
@given(fill=st.floats(0.02, 0.85), bore=spread(100, 3000), slope=spread(2e-4, 0.2))
def test_fill_undoes_sewer_flow(method, fill, bore, slope):
    pipes = pipes_of(method, gravity=True)
    flow = hydro_sewer_flow(fill, bore, slope, pipes, method)
    found = hydro_fill(flow, bore, slope, pipes, method)
    has_step = np.isin(pipes, ["steel", "cast_iron"]) & (method in ("dbn", "shevelev"))
    assert_allclose(found[~has_step], fill, rtol=1e-8)
    # The step is 0.34 % of the slope, so 0.17 % of the flow.
    assert_allclose(hydro_sewer_flow(found, bore, slope, pipes, method), flow, rtol=0.002)
