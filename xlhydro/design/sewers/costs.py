"""What sewers cost. Every cost is in cubic metres of shallow trench, and so needs no currency."""

import numpy as np

from xlhydro.design.sewers.model import Rules
from xlhydro.hydraulics.arrays import FloatOrArray, Floats
from xlhydro.norms.catalogues import PipeSize

# The usual least drop [m]. At that height a drop costs as much as the steepening that it saves.
_DROP_AS_DEPTH = 1.0


def trench_volume(
    rules: Rules,
    length: FloatOrArray,
    bore: FloatOrArray,
    depth_start: FloatOrArray,
    depth_end: FloatOrArray,
) -> FloatOrArray:
    """The volume [m3] of a trench down to the invert, under ground that is straight."""
    mean_square = (depth_start**2 + depth_start * depth_end + depth_end**2) / 3
    bottom = (bore + rules.trench_allowance) * (depth_start + depth_end) / 2
    return length * (bottom + rules.side_slope * mean_square)


def laying_cost(
    rules: Rules, volume: FloatOrArray, manhole_count: FloatOrArray, depth: FloatOrArray
) -> FloatOrArray:
    """The cost of a trench of some volume [m3] and mean depth [m], and of its manholes."""
    return volume * (1 + rules.price_growth * depth) + rules.manhole_price * manhole_count * depth


def drop_cost(rules: Rules, length: Floats, bore: Floats, depth: Floats) -> Floats:
    """The cost of an added drop: that of making its sewer `_DROP_AS_DEPTH` deeper at one end.

    `depth` [m] is the sewer's least depth.
    """
    deeper = trench_volume(rules, length, bore, depth, depth + _DROP_AS_DEPTH)
    return np.asarray(deeper - trench_volume(rules, length, bore, depth, depth))


def pipe_cost(rules: Rules, size: PipeSize) -> float:
    """The cost of a metre of pipe: by its price in the catalogue, or else by its bore."""
    if size.price is None or rules.trench_price is None:
        return rules.pipe_price * size.bore
    return size.price / rules.trench_price
