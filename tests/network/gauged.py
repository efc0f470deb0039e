"""Seeded networks whose groups of pipes have known factors, with gauges read from EPANET."""

import numpy as np
from epanet import toolkit

from tests.network.made_up import network, street_plan
from tests.network.test_against_epanet import by_epanet
from xlhydro.network.calibration import GaugedCase, Gauges
from xlhydro.network.outflows import DemandLaw

C = 130.0


def gauged_network(seed, folder, *, nodes=60, groups=4, heads=20, flows=3, cases=2, noise=0.0):
    """The cases with Ks = 1, the gauges, the groups and their true factors.

    EPANET has no Ks, so it gets the Hazen-Williams C that gives the same loss. The second case and
    the later ones have a hydrant open. `noise` is in units of the gauges' accuracy.
    """
    random = np.random.default_rng(seed)
    ends = street_plan(random, nodes)
    factors, group_of = random.uniform(0.9, 4, groups), random.integers(groups, size=len(ends))
    sizes = {"length": random.uniform(100, 500, len(ends))}
    sizes["bore"] = random.choice([0.15, 0.2, 0.25], len(ends))
    levels = dict.fromkeys(range(1 + nodes // 200), 500.0)
    usual = random.uniform(0, 0.08 * len(levels) / nodes, nodes)
    made, readings = [], []
    for case in range(cases):
        demand = usual.copy()
        if case:
            demand[random.integers(len(levels), nodes)] += 0.03
        net = network(
            ends,
            demand,
            levels=levels,
            method="hazen_williams",
            pipe=np.full(len(ends), C),
            **sizes,
        )
        made.append(GaugedCase(net, DemandLaw()))
        level, flow = by_epanet(net, toolkit.HW, C * factors[group_of] ** (-1 / 1.852), folder)
        for node in random.choice(nodes, heads, replace=False):
            readings.append((case, node, False, level[node], 0.1))
        for pipe in random.choice(len(ends), flows, replace=False):
            readings.append((case, pipe, True, flow[pipe] / 1000, 2e-4))
    case, element, is_flow, value, accuracy = map(np.array, zip(*readings, strict=True))
    value = value + noise * accuracy * random.standard_normal(len(value))
    members = [group_of == group for group in range(groups)]
    return made, Gauges(case, element, is_flow, value, accuracy), members, factors
