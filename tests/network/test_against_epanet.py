"""Seeded random looped networks, solved here and by EPANET."""

import warnings

import numpy as np
import pytest
from epanet import toolkit
from numpy.testing import assert_allclose

from tests.network.made_up import network, street_plan
from xlhydro.network.steady import solve_network

LAWS = {
    "hazen_williams": (toolkit.HW, 80, 150),
    "epanet_dw": (toolkit.DW, 0.01, 2),
    "epanet_cm": (toolkit.CM, 0.009, 0.016),
}


def by_epanet(net, formula, roughness, folder):
    nodes, pipes, project = net.nodes, net.pipes, toolkit.createproject()
    toolkit.init(project, str(folder / "report"), "", toolkit.LPS, formula)
    toolkit.setoption(project, toolkit.ACCURACY, 1e-5)
    toolkit.setoption(project, toolkit.TRIALS, 500)
    for node, level in enumerate(nodes.fixed_level):
        if np.isnan(level):
            index = toolkit.addnode(project, f"n{node}", toolkit.JUNCTION)
            toolkit.setjuncdata(project, index, 0, 1000 * nodes.demand[node], "")
        else:
            index = toolkit.addnode(project, f"n{node}", toolkit.RESERVOIR)
            toolkit.setnodevalue(project, index, toolkit.ELEVATION, level)
    for at, (start, end) in enumerate(zip(pipes.start, pipes.end, strict=True)):
        index = toolkit.addlink(project, f"p{at}", toolkit.PIPE, f"n{start}", f"n{end}")
        data = pipes.length[at], 1000 * pipes.bore[at], roughness[at], pipes.zeta[at]
        toolkit.setpipedata(project, index, *data)
        toolkit.setlinkvalue(project, index, toolkit.INITSTATUS, float(pipes.is_open[at]))
    toolkit.openH(project)
    toolkit.initH(project, toolkit.NOSAVE)
    with warnings.catch_warnings():
        # EPANET warns if it has not balanced.
        warnings.simplefilter("error")
        toolkit.runH(project)
    indices = [toolkit.getnodeindex(project, f"n{node}") for node in range(len(nodes))]
    levels = [toolkit.getnodevalue(project, index, toolkit.HEAD) for index in indices]
    flows = [toolkit.getlinkvalue(project, at + 1, toolkit.FLOW) for at in range(len(pipes))]
    toolkit.closeH(project)
    toolkit.deleteproject(project)
    return levels, flows


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("method", LAWS)
def test_levels_agree_within_a_millimetre(method, seed, tmp_path):
    random, (formula, least, most) = np.random.default_rng(seed), LAWS[method]
    count = int(random.integers(10, 200))
    ends = street_plan(random, count)
    roughness = random.uniform(least, most, len(ends))
    # Every third network draws so little that many pipes are laminar or nearly so.
    total = 0.15 if seed % 3 else 0.01
    net = network(
        ends,
        random.uniform(0, 2 * total / count, count) * (random.random(count) > 0.2),
        levels={node: 500 + random.uniform(0, 3) for node in range(1 + seed % 4)},
        method=method,
        pipe=roughness,
        length=random.uniform(20, 900, len(ends)),
        bore=random.choice([0.1, 0.15, 0.2, 0.3, 0.5], len(ends)),
        zeta=random.choice([0, 0, 2.5, 10], len(ends)),
        is_open=np.arange(len(ends)) < len(ends) - 2,
    )
    solution = solve_network(net)
    levels, flows = by_epanet(net, formula, roughness, tmp_path)
    assert_allclose(solution.level, levels, rtol=0, atol=0.001)
    assert_allclose(1000 * solution.flow, flows, rtol=0, atol=0.01)
