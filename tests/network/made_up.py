"""Networks for tests and benchmarks, in SI units."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from xlhydro.network.model import LawGroup, Network, Nodes, Pipes
from xlhydro.norms.methods import METHODS, full_pipe_law


def network(ends, demand, *, levels=None, method="dbn", pipe="steel", **given):
    """Pipes between numbered nodes. `levels` are fixed, and `given` replaces any default."""
    start, end = np.array(ends).T

    def spread(key, default, count):
        return np.broadcast_to(given.get(key, default), count).astype(type(default))

    fixed_level = np.full(len(demand), np.nan)
    for node, level in ({0: 100.0} if levels is None else levels).items():
        fixed_level[node] = level
    nodes = Nodes(
        ground=spread("ground", 0.0, len(demand)),
        demand=np.array(demand, dtype=float),
        required_head=spread("required_head", np.nan, len(demand)),
        fixed_level=fixed_level,
        takes_balance=spread("takes_balance", False, len(demand)),
    )
    group = LawGroup(np.arange(len(start)), full_pipe_law(pipe, method), METHODS[method].local_loss)
    pipes = Pipes(
        start=start,
        end=end,
        length=spread("length", 500.0, len(start)),
        bore=spread("bore", 0.2, len(start)),
        resistance_factor=spread("ks", 1.0, len(start)),
        zeta=spread("zeta", 0.0, len(start)),
        is_open=spread("is_open", True, len(start)),
        laws=given.get("laws", (group,)),
    )
    return Network(nodes, pipes)


def street_plan(random, node_count, pipes_per_node=1.4):
    """The ends of the pipes of a connected plan with no crossings; the shortest make a tree."""
    points = random.random((node_count, 2))
    corners = Delaunay(points).simplices
    sides = np.concatenate([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [0, 2]]])
    sides = np.unique(np.sort(sides), axis=0)
    lengths = np.linalg.norm(points[sides[:, 0]] - points[sides[:, 1]], axis=1)
    tree = minimum_spanning_tree(coo_matrix((lengths, sides.T), (node_count,) * 2)).tocsr()
    in_tree = np.asarray(tree[sides[:, 0], sides[:, 1]]).ravel() > 0
    extra = random.permutation(sides[~in_tree])[: round((pipes_per_node - 1) * node_count) + 1]
    return random.permuted(np.concatenate([sides[in_tree], extra]), axis=1)


def street_sheets(node_count):
    """The sheets of such a plan as a user would type them, with a reservoir to 500 nodes."""
    random = np.random.default_rng(0)
    nodes = [["Node", "Ground, m", "Demand, L/s", "Required head, m", "Fixed level, m"]]
    for node in range(node_count):
        ground, demand = round(random.uniform(40, 50), 1), round(random.uniform(0, 0.3), 2)
        nodes.append([f"N{node}", ground, demand, 26, None if node % 500 else 95])
    pipes = [["Pipe", "From", "To", "Length, m", "DN, mm", "Material"]]
    for number, (start, end) in enumerate(street_plan(random, node_count).tolist()):
        pipes.append([f"P{number}", f"N{start}", f"N{end}", random.integers(50, 300), 300, "steel"])
    return {"Nodes": nodes, "Pipes": pipes}
