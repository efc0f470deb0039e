"""Placing the fires at the nodes where they need the most head."""

from dataclasses import replace

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.draws import Spread
from xlhydro.design.town.fire import FirePlace, Fires
from xlhydro.design.town.first_flows import shortest_paths
from xlhydro.design.town.loads import CaseLoad, fire_source
from xlhydro.design.town.model import Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.network.losses import PipeLosses
from xlhydro.network.steady import solve_network

# Each of two estimates picks this many nodes for a full solve, which keeps the time linear.
_MOST_TRIED = 12


def worst_fires(
    town: Town, fires: Fires, load: CaseLoad, spread: Spread, bores: Floats
) -> tuple[Floats, Fires]:
    """The fire flow [m3/s] at each node, and the fires with the places that they were given.

    The fires are placed one by one. Each goes to the node where it needs the highest level at the
    `fire_source`. It may go to any place that has the same fire flow. `load` is the fire case
    without its fires.
    """
    placed, chosen = np.zeros(len(town.ground)), list[FirePlace]()
    for fire in fires.chosen:
        alike = {
            place: _nodes_of(town, place, spread)
            for place in fires.places
            if np.isclose(place.flow, fire.flow) and chosen.count(place) < place.count
        }
        nodes = np.unique(np.concatenate(list(alike.values())))
        if (placed[nodes] == 0).any():
            nodes = nodes[placed[nodes] == 0]
        if len(nodes) > 2 * _MOST_TRIED:
            nodes = _likely_worst_nodes(town, replace(load, fires=placed), bores, nodes, fire.flow)
        trials = [placed + fire.flow * (np.arange(len(placed)) == node) for node in nodes]
        networks = (replace(load, fires=trial).network(town, bores) for trial in trials)
        worst = int(np.argmax([solve_network(each).level[fire_source(town)] for each in networks]))
        placed = trials[worst]
        # Count the fire against the place with the fewest nodes, to leave most for the next fire.
        having = (place for place in alike if nodes[worst] in alike[place])
        chosen.append(min(having, key=lambda place: len(alike[place])))
    return placed, Fires(fires.places, chosen)


def typed_fires(town: Town, fires: Fires, choices: Choices) -> Floats | None:
    """The fire flows [m3/s] typed at nodes, or None. They replace all the proposed fires."""
    typed = choices.typed_in("fire_flow", "nodes", len(town.ground))
    if np.isnan(typed).all():
        return None
    if (total := np.nansum(typed)) < fires.flow * (1 - 1e-9):
        ref = InputRef("fire_flow", "nodes", int(np.nanargmax(typed)))
        choices.report("warning", "fires_too_small", ref, value=total, least=fires.flow)
    return np.nan_to_num(typed)


def _nodes_of(town: Town, fire: FirePlace, spread: Spread) -> Indices:
    if fire.table == "enterprises":
        return np.array(town.enterprises[fire.at].nodes)
    if fire.table == "zones":
        return np.flatnonzero(spread.served[fire.at])
    node = town.buildings[fire.at].node
    return np.flatnonzero(spread.served.any(axis=0)) if node is None else np.array([node])


def _likely_worst_nodes(
    town: Town, load: CaseLoad, bores: Floats, nodes: Indices, flow: float
) -> Indices:
    """The nodes with the least free head, by two estimates.

    The first is the head before this fire. The second subtracts the extra loss if the whole fire
    flow took a single route.
    """
    network = load.network(town, bores)
    solution, losses = solve_network(network), PipeLosses(network.pipes, np.arange(len(bores)))
    carried = np.abs(solution.flow)
    more = losses(carried + flow)[0] - losses(carried)[0]
    added, _ = shortest_paths(town, more, fire_source(town))
    estimates = solution.free_head, solution.free_head - added
    return np.unique([nodes[np.argsort(each[nodes])[:_MOST_TRIED]] for each in estimates])
