"""Sections, Chezy coefficients, the code's limits and standard sizes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.printed import printed
from xlhydro import HydroError
from xlhydro import functions as f

BOOK = "concrete", "tkachuk"


def test_the_laboratory_section():
    rows = printed("laboratory_section")
    assert_allclose(f.hydro_section("area", rows.fill, 100), rows.area, rtol=0.004)
    for quantity in ("perimeter", "radius"):
        assert_allclose(
            f.hydro_section(quantity, rows.fill, 100), getattr(rows, quantity), rtol=0.012
        )


def test_a_half_full_section_and_a_dry_one():
    quantities = ["width", "depth", "angle", "radius"]
    assert_allclose(f.hydro_section(quantities, 0.5, 400), [0.4, 0.2, np.pi, 0.1])
    assert not f.hydro_section(quantities, 0, 400).any()


def test_laboratory_velocities_by_sewercad_and_by_hand():
    rows = printed("laboratory_sewercad")
    ours = f.hydro_sewer_velocity(1000 * rows.flow, 100, rows.slope, 0.009)
    allowed = np.select([rows.label >= 0.3, rows.label >= 0.15], [0.003, 0.005], 0.012)
    assert (np.abs(ours / rows.sewercad - 1) <= allowed).all()
    at_fill = f.hydro_velocity(
        f.hydro_sewer_flow(rows.fill, 100, rows.slope, 0.009), 100, rows.fill
    )
    assert_allclose(at_fill, rows.by_hand, rtol=0.01)


@pytest.mark.parametrize(
    ("method", "chezy"),
    [
        *[("pavlovsky_short", 47.47), ("pavlovsky", 49.25), ("manning", 48.66)],
        *[("forchheimer", 45.07), ("agroskin", 53.71), ("bazin", 46.93), ("altshul_chezy", 47.95)],
    ],
)
def test_chezy_by_hand_at_a_radius_of_a_tenth(method, chezy):
    wall = 0.27 if method == "bazin" else 0.014
    assert f.hydro_chezy(0.5, 400, 0.005, wall, method) == pytest.approx(chezy, abs=0.005)


def test_the_geometric_form_has_the_printed_factor():
    angle = 2 * np.arccos(1 - 2 * 0.3)
    factor = (2 * np.pi) ** 1.96 * angle**1.31 / (angle - np.sin(angle)) ** 3.27
    slope = f.hydro_sewer_slope(20, 0.3, 300, "concrete", "tkachuk_geometric")
    assert slope == pytest.approx(0.002087 * 0.02**1.96 / 0.3**5.23 * factor)


@pytest.mark.parametrize("law", [BOOK, ("concrete", None), ("plastic", None), (0.013, None)])
def test_slope_and_diameter_undo_flow(law):
    fill = np.array([0.1, 0.5, 0.97])
    flow = f.hydro_sewer_flow(fill, 400, 0.004, *law)
    assert_allclose(f.hydro_sewer_slope(flow, fill, 400, *law), 0.004)
    assert_allclose(f.hydro_sewer_diameter(flow, fill, 0.004, *law), 400)


def test_the_printed_limiting_slopes_and_their_flows():
    rows = printed("sewer_slopes")
    least = f.hydro_sewer_limit("recommended_slope", rows.bore)
    assert_allclose(least, rows.least, atol=5e-6, rtol=0)
    fill = f.hydro_sewer_limit("max_fill", rows.bore)
    assert_allclose(
        f.hydro_sewer_flow(fill, rows.bore, least, *BOOK), rows.sanitary_at_least, atol=0.05, rtol=0
    )
    # The table has no storm sewer of 150 mm.
    for system, first in (("sanitary", 0), ("storm", 1)):
        bore = rows.bore[first:]
        most = f.hydro_sewer_limit("max_slope", bore, system, *BOOK)
        # The book rounds the constant of the velocity form to 0.0013.
        most *= 0.0013 / (0.002087 * (np.pi / 4) ** 1.96)
        assert_allclose(most, getattr(rows, system)[first:], atol=5e-6, rtol=0)
        flow = f.hydro_sewer_flow(f.hydro_sewer_limit("max_fill", bore, system), bore, most, *BOOK)
        assert_allclose(flow, getattr(rows, f"{system}_at_most")[first:], atol=0.05, rtol=0)


@pytest.mark.parametrize(
    ("arguments", "limit"),
    [
        *[
            (("min_velocity", d), v)
            for d, v in ((250, 0.7), (400, 0.8), (450, 0.9), (600, 1), (900, 1.15))
        ],
        *[
            (("min_velocity", d), v)
            for d, v in ((1200, 1.2), (1400, 1.3), (1500, 1.3), (1600, 1.5))
        ],
        (("max_velocity", 300, None, "cast_iron"), 8),
        (("max_velocity", 300, "дощова"), 7),
        (("min_slope", 150), 0.008),
        (("exceptional_slope", 200), 0.005),
        (("exceptional_slope", 150, None, "plastic"), 0.006),
        (("street_size", 300, "storm"), 250),
        (("block_size", 300), 150),
    ],
)
def test_printed_limits(arguments, limit):
    assert f.hydro_sewer_limit(*arguments) == limit


def test_the_least_slope_gives_the_least_velocity_at_the_greatest_fill():
    slope = f.hydro_sewer_limit("min_slope", [200, 500])
    assert slope[0] == 0.007
    flow = f.hydro_sewer_flow(0.75, 500, slope[1], "concrete")
    assert f.hydro_velocity(flow, 500, 0.75) == pytest.approx(0.9)


def test_a_size_is_taken_up_to_its_printed_capacity():
    rows = printed("sewer_slopes")
    slope = f.hydro_sewer_limit("recommended_slope", rows.bore)
    sizes = [
        f.hydro_sewer_size(rows.sanitary_at_least[:-1] + step, slope[:-1], *BOOK, None, "block")
        for step in (-0.1, 0.1)
    ]
    assert (sizes[0].tolist(), sizes[1].tolist()) == (
        rows.bore[:-1].tolist(),
        rows.bore[1:].tolist(),
    )


def test_sizes_obey_the_least_size_and_the_catalogue():
    assert f.hydro_sewer_size([0, 1], 0.01, "concrete", None, ["sanitary", "storm"]).tolist() == [
        200,
        250,
    ]
    assert f.hydro_sewer_size(1, 0.01, "plastic", None, None, "block") == 160
    with pytest.raises(HydroError, match="No size up to 2400"):
        f.hydro_sewer_size(1e5, 0.001, "concrete")


def test_the_first_guess_has_its_other_printed_form():
    flows = np.array([20, 200, 2000])
    assert_allclose(f.hydro_sewer_guess(flows), (flows / 0.000041) ** (1 / 2.42), rtol=0.03)
    assert_allclose(
        f.hydro_sewer_guess(flows, "storm"), (flows / 0.00013) ** (1 / 2.282), rtol=0.02
    )


def test_bores_and_sizes():
    assert f.hydro_bore([110, 110, 300], ["ПЕ", "HDPE", "steel"], [11, None, None]).tolist() == [
        90,
        96.8,
        311,
    ]
    rounded = [
        f.hydro_size([311, 320, 350], "steel", None, way).tolist()
        for way in ("up", "nearest", "down")
    ]
    assert rounded == [[300, 350, 350], [300, 300, 350], [300, 300, 300]]
    for arguments in ((5000, "steel"), (20, "steel", None, "down"), (300, "grp")):
        with pytest.raises(HydroError):
            f.hydro_size(*arguments)


def test_limits_go_by_the_nominal_size_whatever_the_bore():
    # The bores of these cast-iron pipes are 203.6 and 254 mm.
    assert f.hydro_sewer_limit("min_slope", dn=200, pipe="cast_iron") == 0.007
    assert f.hydro_sewer_limit("max_fill", dn=250, pipe="cast_iron", bore=254) == 0.6
    with pytest.raises(HydroError, match=r"no size 203\.6"):
        f.hydro_sewer_limit("min_slope", 203.6, None, "cast_iron")


@pytest.mark.parametrize(("given", "bore"), [(None, 0.2468), (229.2, 0.2292)])
def test_a_computed_slope_takes_the_limits_of_the_size_and_the_true_bore(given, bore):
    # Manning by hand, at 0.8 m/s and a fill of 0.7, where R = 0.2962 d.
    slope = f.hydro_sewer_limit("min_slope", 280, None, "plastic", "manning", given)
    assert slope == pytest.approx((0.8 * 0.009) ** 2 / (0.2962 * bore) ** (4 / 3), rel=1e-3)


def test_a_number_may_be_tried_on_the_sizes_of_a_material():
    assert f.hydro_sewer_size(1, 0.01, 0.009, location="block", material="plastic") == 160


@pytest.mark.parametrize(("outer", "least"), [(160, 0.008), (225, 0.007)])
def test_plastic_takes_the_least_slope_of_the_size_it_stands_for(outer, least):
    assert f.hydro_sewer_limit("min_slope", outer, None, "plastic") == least
