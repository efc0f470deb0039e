"""Calibration against known factors, with the gauges read from EPANET."""

from dataclasses import replace

import numpy as np
import pytest
from epanet import toolkit
from numpy.testing import assert_allclose

from tests.network.gauged import C, gauged_network
from tests.network.made_up import network
from tests.network.test_against_epanet import by_epanet
from xlhydro.network.calibration import GaugedCase, Gauges, calibrate
from xlhydro.network.outflows import DemandLaw


@pytest.mark.parametrize("seed", range(10))
def test_known_factors_are_recovered_within_two_per_cent(seed, tmp_path):
    cases, gauges, groups, factors = gauged_network(seed, tmp_path, cases=1 + seed % 3)
    # EPANET's readings are exact. To 0.1 m, one case alone leaves some groups undetermined.
    fit = calibrate(cases, replace(gauges, accuracy=gauges.accuracy / 10), groups)
    assert_allclose(fit.factor, factors, rtol=0.02)
    assert np.abs((fit.after - gauges.value) / gauges.accuracy).max() < 0.1
    assert np.abs((fit.before - gauges.value) / gauges.accuracy).max() > 10


@pytest.mark.parametrize("noise", [1, 4])
def test_with_noisy_gauges_the_standard_errors_are_true(noise, tmp_path):
    """At 4 the gauges are far worse than they claim, which the residuals must reveal."""
    misses, scatters = [], []
    for seed in range(20):
        cases, gauges, groups, factors = gauged_network(seed, tmp_path, noise=noise)
        fit = calibrate(cases, gauges, groups)
        misses += ((fit.factor - factors) / (fit.error * fit.factor)).tolist()
        scatters.append(fit.scatter)
    misses = np.array(misses)[~np.isnan(misses)]
    assert len(misses) > 40
    assert np.abs(misses).max() < 4
    assert 0.7 < misses.std() < 1.3
    assert np.mean(scatters) == pytest.approx(noise, rel=0.1)


def line(factors, gauged, folder, demands=(0.02, 0.03), accuracy=0.1):
    """Pipes in series, each a group, with a draw at the end and heads from EPANET."""
    count, cases, readings = len(factors), [], []
    for case, demand in enumerate(demands):
        ends = [(at, at + 1) for at in range(count)]
        walls = {"method": "hazen_williams", "pipe": np.full(count, C)}
        net = network(ends, [0] * count + [demand], **walls)
        levels, _ = by_epanet(net, toolkit.HW, C * np.array(factors) ** (-1 / 1.852), folder)
        cases.append(GaugedCase(net, DemandLaw()))
        readings += [(case, node, False, levels[node], accuracy) for node in gauged]
    gauges = Gauges(*map(np.array, zip(*readings, strict=True)))
    return cases, gauges, list(np.eye(count, dtype=bool))


def test_a_group_beyond_the_last_gauge_gets_no_number(tmp_path):
    fit = calibrate(*line([2.0, 3.0, 1.5], [1, 2], tmp_path))
    assert fit.outcomes == ["determined", "determined", "unseen"]
    assert_allclose(fit.factor, [2, 3, np.nan], rtol=0.02)


@pytest.mark.parametrize("pair", [(3.0, 1.5), (0.1, 0.2), (15.0, 18.0)])
def test_two_groups_with_no_gauge_between_them_get_no_number(pair, tmp_path):
    fit = calibrate(*line([2.0, *pair, 2.5], [1, 3, 4], tmp_path, accuracy=0.01))
    assert fit.outcomes == ["determined", "together", "together", "determined"]
    assert fit.partners == [[], [2], [1], []]
    assert_allclose(fit.factor, [2, np.nan, np.nan, 2.5], rtol=0.02)


def test_losses_that_drown_in_the_accuracy_of_the_gauges_determine_nothing(tmp_path):
    fit = calibrate(*line([2.0, 3.0], [1, 2], tmp_path, demands=(0.002, 0.003)))
    assert fit.outcomes == ["unseen", "unseen"]


def test_a_nearly_closed_valve_is_not_passed_off_as_roughness(tmp_path):
    fit = calibrate(*line([2.0, 21.0], [1, 2], tmp_path))
    assert fit.outcomes[1] == "beyond_range"
    assert np.isnan(fit.factor[1])


def test_pressures_in_bar_that_pass_for_metres_give_no_factor(tmp_path):
    cases, gauges, groups, _ = gauged_network(1, tmp_path, groups=1, flows=0)
    ground = 490
    fit = calibrate(cases, replace(gauges, value=ground + (gauges.value - ground) / 10.2), groups)
    assert fit.outcomes == ["misfit"]
    assert np.isnan(fit.factor).all()


def test_one_wrong_reading_is_not_blamed_on_the_places_of_the_gauges(tmp_path):
    cases, gauges, groups = line([2.0, 3.0], [1, 2], tmp_path, demands=(0.02, 0.025, 0.03))
    assert calibrate(cases, gauges, groups).outcomes == ["determined", "determined"]
    gauges.value[1] -= 20
    assert calibrate(cases, gauges, groups).outcomes == ["misfit", "misfit"]


def test_a_head_above_the_source_gives_no_factor(tmp_path):
    cases, gauges, groups = line([2.0], [1], tmp_path)
    fit = calibrate(cases, replace(gauges, value=np.array([100.1, 100.1])), groups)
    assert fit.outcomes == ["beyond_range"]


@pytest.mark.parametrize("seed", range(12))
def test_too_few_gauges_for_many_groups_give_no_wrong_number(seed, tmp_path):
    options = {"groups": 12, "heads": 3 + seed, "flows": seed % 3, "cases": 1 + seed % 2}
    cases, gauges, groups, factors = gauged_network(seed, tmp_path, noise=1, **options)
    fit = calibrate(cases, gauges, groups)
    assert set(fit.outcomes) - {"determined"} == {"unseen", "together"}
    assert not (np.abs(fit.factor - factors) > 3 * fit.error * fit.factor).any()
