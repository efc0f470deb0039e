"""The head that a pump must give, whatever its curve. Units are SI."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlhydro.findings import Finding
from xlhydro.network.equipment import Pump
from xlhydro.network.model import Network, Unsolvable
from xlhydro.network.steady import solve_network


def pump_duties(network: Network, flows: Mapping[int, float]) -> dict[int, tuple[float, float]]:
    """The flow [m3/s] and the head [m] that some pumps must give, or raise `Unsolvable`.

    Each pump is replaced by a draw at its start and a supply at its end. Where no fixed level lies
    beyond a pump, its head is the least that gives every node there its required head.

    Parameters
    ----------
    network
        The network with its pumps.
    flows
        The flow of each pump, by its link. With NaN, the pump gives all that is drawn beyond it.
    """
    first, devices = len(network.pipes), list(network.devices)
    for link in flows:
        pump = devices[link - first]
        assert isinstance(pump, Pump)
        devices[link - first] = replace(pump, is_on=False)
    links = np.array(list(flows), dtype=np.intp)
    start, end, given = network.start[links], network.end[links], np.array(list(flows.values()))
    is_free, takes_balance = np.isnan(given), network.nodes.takes_balance.copy()
    takes_balance[end[is_free]] = True
    flow = np.nan_to_num(given)
    # Pumps may follow each other. Each round passes the flow one pump further upstream.
    for _ in range(int(is_free.sum()) + 1):
        demand = network.nodes.demand.copy()
        np.add.at(demand, start, flow)
        np.subtract.at(demand, end[~is_free], flow[~is_free])
        nodes = replace(network.nodes, demand=demand, takes_balance=takes_balance)
        solution = solve_network(replace(network, nodes=nodes, devices=tuple(devices)))
        for at in np.flatnonzero(is_free).tolist():
            if end[at] not in solution.floating_sources or (end == end[at]).sum() > 1:
                raise Unsolvable([Finding("pump_needs_flow", links=(int(links[at]),))])
            flow[at] = demand[end[at]] - solution.demand[end[at]]
    head = solution.level[end] - solution.level[start]
    for link, node, lift in zip(links.tolist(), start.tolist(), head.tolist(), strict=True):
        if math.isnan(lift) or node in set(solution.floating_sources) - set(end.tolist()):
            raise Unsolvable([Finding("pump_needs_level", links=(link,))])
    return dict(zip(flows, zip(flow.tolist(), head.tolist(), strict=True), strict=True))
