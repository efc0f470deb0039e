"""Hard networks under every law. Balance is checked anew from the cell functions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.network.made_up import network, street_plan
from xlhydro.functions import hydro_slope
from xlhydro.hydraulics.head_loss import PowerLaw
from xlhydro.network import solver
from xlhydro.network.checks import Limits, check_design
from xlhydro.network.model import LawGroup, Unsolvable
from xlhydro.network.steady import solve_network
from xlhydro.norms.methods import METHODS, full_pipe_law, methods_of

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
every_law = pytest.mark.parametrize("method", METHODS)


def material_for(method):
    """A material that the method has constants for. Bazin's takes only a number."""
    materials = ("steel", "concrete", "plastic", "steel_new")
    return next((each for each in materials if method in methods_of(each)), 0.27)


def balanced(ends, demand, method, **given):
    """Solve, and see that flows meet the demands and levels fall by the cell function's loss."""
    net = network(ends, demand, method=method, pipe=material_for(method), **given)
    solution, pipes = solve_network(net), net.pipes
    slope = hydro_slope(1000 * solution.flow, 1000 * pipes.bore, material_for(method), method)
    fall = solution.level[pipes.start] - solution.level[pipes.end]
    assert_allclose(fall, slope * pipes.length, rtol=0, atol=1e-5)
    inflow = np.zeros(len(demand))
    np.add.at(inflow, pipes.end, solution.flow)
    np.add.at(inflow, pipes.start, -solution.flow)
    is_free = np.isnan(net.nodes.fixed_level)
    assert_allclose(inflow[is_free], net.nodes.demand[is_free], rtol=0, atol=1e-8)
    return solution


def test_hardy_cross_example():
    # The classic two loops with h = r q^2: the flows are 20/3 and 10/3, and 100 is lost.
    law = LawGroup(np.arange(5), PowerLaw(np.array([1.0, 5, 1, 5, 1]), 2, 0))
    ends = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    solution = solve_network(network(ends, [0, 0, 0, 10], length=1, laws=(law,)))
    assert_allclose(solution.flow, np.array([20, 10, 10, 10, 20]) / 3)
    assert solution.level[3] == pytest.approx(0, abs=1e-6)


@every_law
def test_zero_flow_across_a_symmetric_ring_and_in_an_idle_branch(method):
    solution = balanced([*RING, (1, 3), (2, 4)], [0, 0, 0.05, 0, 0], method)
    assert_allclose(solution.flow, [0.025, 0.025, -0.025, -0.025, 0, 0], atol=1e-8)


@every_law
@pytest.mark.parametrize("levels", [{0: 100.0}, {0: 100.0, 2: 100.0}, {}])
def test_all_demands_zero(method, levels):
    net = network(RING, [0] * 4, levels=levels, method=method, pipe=material_for(method))
    solution = solve_network(net)
    assert_allclose(solution.flow, 0, atol=1e-8)
    assert_allclose(solution.level, 100 if levels else 0, atol=1e-6)


@every_law
def test_parallel_pipes(method):
    solution = balanced([(0, 1), (1, 0), (0, 1)], [0, 0.09], method, bore=[0.2, 0.2, 0.05])
    assert solution.flow[0] == pytest.approx(-solution.flow[1])


@every_law
def test_flows_between_laminar_and_turbulent(method):
    for reynolds in np.linspace(1500, 9000, 31):
        draw = reynolds * 1.31e-6 * np.pi / 4 * 0.05
        balanced([(0, 1), (0, 1)], [0, draw], method, bore=[0.05, 0.04], length=[3000, 700])


@every_law
def test_across_the_step_at_1_2_metres_a_second(method):
    for velocity in np.linspace(1.19, 1.21, 41):
        draw = 2 * velocity * np.pi / 4 * 0.2**2
        balanced([(0, 1), (0, 1)], [0, draw], method, length=[500, 501])


@every_law
def test_random_networks_with_extreme_pipes(method):
    for seed in range(5):
        random = np.random.default_rng(seed)
        ends = street_plan(random, 80)
        bore = random.choice([0.025, 0.1, 0.3, 2.0], len(ends))
        length = np.exp(random.uniform(np.log(0.1), np.log(5000), len(ends)))
        demand = random.uniform(0, 1e-4, 80)
        balanced(ends, demand, method, levels={0: 100, 1: 95}, bore=bore, length=length)


def test_mixed_laws_with_ks_and_local_losses():
    laws = (
        LawGroup(np.array([0]), full_pipe_law("cast_iron", "tkachuk")),
        LawGroup(np.array([1]), full_pipe_law(0.1, "colebrook")),
    )
    net = network([(0, 1), (1, 2)], [0, 0, 0.03], laws=laws, ks=[1.5, 1], zeta=[0, 4])
    first = 1.5 * 500 * 0.00163 * 0.03**1.81 / 0.2**4.9
    second = 500 * hydro_slope(30, 200, 0.1) + 4 * (0.03 / (np.pi * 0.01)) ** 2 / (2 * 9.81)
    assert_allclose(solve_network(net).level, [100, 100 - first, 100 - first - second])


def test_with_no_fixed_level_the_worst_node_has_just_its_required_head():
    net = network(
        RING,
        [-0.06, 0.02, 0.02, 0.02],
        levels={},
        ground=[10, 30, 12, 10],
        required_head=[20, 14, 26, 26],
    )
    solution = solve_network(net)
    assert solution.dictating_nodes == (1,)
    assert solution.free_head[1] == pytest.approx(14)
    assert (solution.free_head >= net.nodes.required_head - 1e-9).all()


def test_a_part_behind_a_closed_pipe_is_named_and_gets_no_levels():
    net = network([(0, 1), (1, 2), (2, 3)], [0, 0.01, 0.002, 0.003], is_open=[True, False, True])
    solution = solve_network(net)
    (finding,) = solution.findings
    assert (finding.code, finding.nodes, finding.details) == ("cut_off", (2, 3), {"flow": 0.005})
    assert np.isnan(solution.level).tolist() == [False, False, True, True]
    assert_allclose(solution.flow, [0.01, 0, np.nan])


@pytest.mark.parametrize(
    ("demand", "sources", "code"),
    [
        ([0, 0.01, 0, 0], False, "no_source"),
        ([-0.01, 0.02, 0, 0], False, "demand_exceeds_supply"),
        ([-0.03, 0.02, 0, 0], False, "supply_exceeds_demand"),
        ([0, 0.01, 0, 0], [True, False, True, False], "several_sources"),
    ],
)
def test_a_network_that_cannot_be_fed_is_refused(demand, sources, code):
    with pytest.raises(Unsolvable) as raised:
        solve_network(network(RING, demand, levels={}, takes_balance=sources))
    assert [finding.code for finding in raised.value.findings] == [code]


def test_no_convergence_is_a_failure_that_names_the_worst_pipe_first(monkeypatch):
    monkeypatch.setattr(solver, "MOST_ITERATIONS", 1)
    with pytest.raises(Unsolvable) as raised:
        solve_network(network([(0, 1), (1, 2)], [0, 0, 0.02], bore=[0.3, 0.05]))
    (finding,) = raised.value.findings
    assert (finding.code, finding.links) == ("no_convergence", (1, 0))


def test_design_checks():
    ends = [*RING, (2, 4), (4, 5), (3, 6)]
    net = network(
        ends,
        [0, 0, 0, 0, 0, 0, 0.006],
        ground=[50, 30, 80, 50, 50, 110, 50],
        required_head=26,
        length=[100, 100, 100, 100, 150, 60, 1],
        bore=[0.3] * 6 + [0.05],
    )
    findings = check_design(net, solve_network(net), Limits(60, 2.5, 200))
    assert [(each.code, each.nodes, each.links) for each in findings] == [
        ("negative_head", (5,), ()),
        ("low_head", (2,), ()),
        ("high_head", (1,), ()),
        ("high_velocity", (), (6,)),
        ("long_dead_end", (2, 5), (4,)),
    ]
    assert findings[0].details["head"] == pytest.approx(-10, abs=0.01)
    assert findings[-1].details["length"] == 210
