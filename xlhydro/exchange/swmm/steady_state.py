"""What makes SWMM carry a design's flows at the design's levels. All is in SI."""

import math

import numpy as np

from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.hydraulics.part_full import section

# A pipe with no flow is fitted half full, at this velocity [m/s].
_IDLE_FILL, _IDLE_VELOCITY = 0.5, 1.0
# The run lasts this many times the water's longest journey, within these whole hours.
_JOURNEYS, _LEAST_HOURS, _MOST_HOURS = 3, 2, 23
_HOUR = 3600.0
# A trickle is taken to be this fast [m/s]. It holds too little water to delay a steady state.
_SLOWEST = 0.3


def manning_coefficients(laid: LaidSewers, is_full: Mask) -> Floats:
    """Manning's n with which each pipe needs the slope that its own law gives at its design flow.

    n = A R^(2/3) I^(1/2) / Q, with the area A and the hydraulic radius R at the design fill.
    """
    sized, is_idle = laid.sized, laid.flows.flow <= 0
    fill = np.where(is_idle, _IDLE_FILL, np.where(is_full, 1.0, laid.fill))
    area, radius = section(fill, sized.bore)
    flow = np.where(is_idle, _IDLE_VELOCITY * area, laid.flows.flow)
    fitted = area * radius ** (2 / 3) * np.sqrt(sized.slope(flow, fill)) / flow
    # SWMM surcharges a pipe at more than its full flow, although Manning's flow peaks higher.
    area, radius = section(np.ones_like(fill), sized.bore)
    slope = np.maximum(laid.slope, sized.slope(flow, 1.0))
    greatest = area * radius ** (2 / 3) * np.sqrt(slope) / flow
    return np.where(is_idle, fitted, np.minimum(fitted, greatest))


def balancing_inflows(laid: LaidSewers) -> Floats:
    """For each pipe, the flow that must enter at its start for it to carry its design flow.

    Design flows do not add up, because peaks do not coincide. An inflow may therefore be negative.
    """
    network, flow = laid.sized.network, laid.flows.flow
    arriving = np.bincount(network.pipes.end, flow, minlength=len(network.manholes.ground))
    return np.asarray(flow - arriving[network.pipes.start])


def hours_to_settle(laid: LaidSewers) -> int:
    """How long SWMM is to run."""
    network = laid.sized.network
    travel = (network.pipes.length / np.maximum(laid.velocity, _SLOWEST)).tolist()
    tree = network.tree
    longest = sum(travel[pipe] for pipe in tree.route(tree.farthest(travel, tree.order)))
    return min(max(math.ceil(_JOURNEYS * longest / _HOUR), _LEAST_HOURS), _MOST_HOURS)
