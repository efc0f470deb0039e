"""How a solved case answers to other sizes, as linear equations. Units are SI.

Each link keeps its tangent, fall = loss + gradient * change of flow, and a new size adds a fixed
loss to it. That loss is chosen so that the pipe, with its own nonlinear law, balances against the
rest of the network taken as linear (Thevenin's theorem). For a pipe with a set flow it is simply
the new loss less the old, and the equations are exact.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.sparse.linalg import splu

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.equipment import Valve
from xlhydro.network.links import Links
from xlhydro.network.losses import PipeLosses
from xlhydro.network.model import Network, Solution
from xlhydro.network.statuses import State

# A still pipe has no gradient, and would seem to take any flow for nothing.
_SLOW = 0.03  # m/s
_NEWTON_STEPS, _COLUMNS_AT_ONCE = 6, 500


@dataclass(frozen=True)
class Response:
    """The links that conduct, outlets included, and the nodes whose level is `free`.

    Attributes
    ----------
    links : their numbers in the network; an outlet has -1.
    fall : links by free nodes; 1 at a link's start and -1 at its end.
    holding : the same for the valves that hold a node, and `held` those nodes' places.
    gradient : of each link [m per m3/s].
    added : for each choice and each sized pipe, the loss that the choice adds [m].
    """

    free: Indices
    links: Indices
    fall: csr_matrix
    holding: csr_matrix
    held: Indices
    gradient: Floats
    added: Floats


def respond(
    network: Network, solution: Solution, has_set_flow: Mask, pipes: Indices, bores: Floats
) -> Response:
    """`bores` has a row for each choice and a column for each of `pipes`."""
    is_wet = ~np.isnan(solution.level)
    active = np.flatnonzero((solution.state == State.OPEN) & is_wet[network.start])
    outlets = network.outlets
    outflow = outlets.flows_at(solution.level)
    varying = np.flatnonzero(
        (outlets.least < outflow) & (outflow < outlets.most) & is_wet[outlets.node]
    )
    links = Links(network, active, outlets.at(varying))
    flow, conduits = np.append(solution.flow[active], outflow[varying]), slice(links.first_device)
    flow[conduits] = np.maximum(
        np.abs(flow[conduits]), _SLOW * bore_area(network.bore[active[conduits]])
    )
    loss, gradient = links(flow)

    free = np.flatnonzero(is_wet & np.isnan(network.nodes.fixed_level))
    valves = [
        (valve.start, valve.end, valve.held_node)
        for at, valve in enumerate(network.devices, len(network.pipes))
        if isinstance(valve, Valve) and valve.held_node is not None
        if solution.state[at] == State.ACTIVE and is_wet[valve.start]
    ]
    start, end, held = np.array(valves, dtype=np.intp).reshape(-1, 3).T
    count, held = len(is_wet) + 1, np.searchsorted(free, held)
    fall, holding = _falls(links.start, links.end, count), _falls(start, end, count)
    fall, holding = fall[:, free], holding[:, free]

    is_active = np.isin(pipes, active)
    sized, rows = pipes[is_active], np.searchsorted(active, pipes[is_active])
    losses = np.array([_losses(network, sized, row, solution.flow) for row in bores[:, is_active]])
    present = _losses(network, sized, network.bore[sized], solution.flow)
    added = losses - present
    looped = np.flatnonzero(~has_set_flow[sized] & (present != 0))
    if len(looped):
        at = rows[looped]
        own = _resistances(fall, gradient, held, at)
        bypass = np.maximum(1 / np.maximum(own, 1e-12) - 1 / gradient[at], 0.0)
        exponent = gradient[at] * flow[at] / loss[at]
        old, before = present[looped], solution.flow[sized[looped]]
        ratio = np.maximum(losses[:, looped] / old, 1e-30)
        share = _flow_share(ratio, bypass * old / before, exponent)
        added[:, looped] = old * (ratio * share**exponent - 1) - gradient[at] * before * (share - 1)
    all_added = np.zeros(bores.shape)
    all_added[:, is_active] = added
    numbers = np.append(active, np.full(len(varying), -1))
    return Response(free, numbers, fall, holding, held, gradient, all_added)


def _falls(start: Indices, end: Indices, node_count: int) -> csr_matrix:
    signs, ends = np.tile([1.0, -1.0], len(start)), np.column_stack([start, end]).ravel()
    return csr_matrix((signs, ends, 2 * np.arange(len(start) + 1)), (len(start), node_count))


def _losses(network: Network, pipes: Indices, bores: Floats, flow: Floats) -> Floats:
    bore = network.pipes.bore.copy()
    bore[pipes] = bores
    return PipeLosses(replace(network.pipes, bore=bore), pipes)(flow[pipes])[0]


def _resistances(fall: csr_matrix, gradient: Floats, held: Indices, links: Indices) -> Floats:
    """The resistance between the ends of each of `links`, by every way including its own."""
    if not fall.shape[1]:
        return np.zeros(len(links))
    ties = np.full(fall.shape[1], 1e-12)
    ties[held] = 1e6
    factors = splu((fall.T @ diags(1 / gradient) @ fall + diags(ties)).tocsc())
    found = []
    for first in range(0, len(links), _COLUMNS_AT_ONCE):
        ends = fall[links[first : first + _COLUMNS_AT_ONCE]].toarray().T
        found.append((ends * factors.solve(ends)).sum(axis=0))
    return np.concatenate(found)


def _flow_share(ratio: Floats, bypass: Floats, exponent: Floats) -> Floats:
    """The new flow over the old, y, of a pipe whose resistance is multiplied by `ratio`.

    It solves y - 1 = bypass (1 - ratio y^exponent), from above, where Newton cannot overshoot.
    """
    share = np.minimum(1 + bypass, ((1 + 1 / np.maximum(bypass, 1e-30)) / ratio) ** (1 / exponent))
    for _ in range(_NEWTON_STEPS):
        pull = bypass * ratio * share**exponent
        share = share - (share - 1 - bypass + pull) / (1 + exponent * pull / share)
    return share
