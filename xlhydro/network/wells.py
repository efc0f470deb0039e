"""Wells in a network, where a head above the ground has no meaning.

A well is a fixed level under the ground that only pumps draw from. The outlet of a submersible pump
is a node that lies under the well's water.
"""

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.network.equipment import Pump
from xlhydro.network.model import Network


def is_well(network: Network) -> Mask:
    """For each node, whether it is a well."""
    nodes, count = network.nodes, len(network.nodes)
    inlets = np.array([each.start for each in network.devices if isinstance(each, Pump)], np.intp)
    pumps = np.bincount(inlets, minlength=count)
    links = np.bincount(np.append(network.start, network.end), minlength=count)
    found: Mask = (nodes.fixed_level < nodes.ground) & (pumps > 0) & (pumps == links)
    found[[tank.node for tank in network.tanks]] = False
    return found & ~(nodes.demand > 0)


def submergence(network: Network) -> Floats:
    """For each node, the depth [m] of a well's water around it. It is 0 for a node in no well.

    That water presses on a riser from outside.
    """
    nodes, wells = network.nodes, is_well(network)
    depth = np.zeros(len(nodes))
    for pump in (each for each in network.devices if wells[each.start]):
        if np.isnan(nodes.fixed_level[pump.end]) and nodes.demand[pump.end] == 0:
            depth[pump.end] = np.fmax(0.0, nodes.fixed_level[pump.start] - nodes.ground[pump.end])
    return depth


def is_in_well(network: Network) -> Mask:
    """The nodes that are wells, or lie under a well's water."""
    found: Mask = is_well(network) | (submergence(network) > 0)
    return found
