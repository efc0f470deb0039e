"""The cheapest sizes over the whole tree, by dynamic programming from upstream to downstream.

A small pipe is cheap but steep, so it makes every pipe downstream deeper. Each pipe therefore keeps
a few partial designs of itself and all pipes upstream: those that no other beats in size, end level
and cost together. The choice among them is made at the outfall.

Costs are in cubic metres of trench. A feeder of a pipe is a pipe that arrives at its start.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from xlhydro.design.sewers.costs import drop_cost, laying_cost, pipe_cost, trench_volume
from xlhydro.design.sewers.laying import ROUND_OFF, Laid, PipeToLay, pipes_to_lay
from xlhydro.design.sewers.line_manholes import reach_counts
from xlhydro.design.sewers.model import SewerNetwork
from xlhydro.design.sewers.sized_pipes import SizedPipes, allowed_sizes
from xlhydro.design.sewers.slope_ranges import FlowBand, slope_ranges
from xlhydro.hydraulics.arrays import Floats
from xlhydro.norms.catalogues import PipeSize

# Penalties. Passing the depth limit outweighs any saving, and any other breach outweighs that.
_TOO_DEEP, _BREACH = 1e5, 1e12
# How many designs are kept for each size, and how many starts are tried. The narrow search gives
# the designs of version 0.1.0, whose workbooks have neither a slope step nor real prices.
_NARROW_SEARCH, _WIDE_SEARCH = (4, 12), (12, 36)
_TABLE_POINTS = 7

_Item = TypeVar("_Item")


class _Choice(NamedTuple):
    """A size that a pipe may take.

    Attributes
    ----------
    manhole_count : its manholes, if it has no added drops.
    in_flights : its manholes and the cost of its added drops, if it has some.
    penalty : for the limits that it breaks.
    """

    size: PipeSize
    to_lay: PipeToLay
    manhole_count: int
    in_flights: tuple[int, float]
    penalty: float


class _PartialDesign(NamedTuple):
    """A design of one pipe and all pipes upstream of it.

    Attributes
    ----------
    invert, surface : the levels [m] of the invert and the water at the pipe's end.
    crown : the level [m] of the crown there, or of the invert if crowns need not meet.
    steepening : the terms a and b. Lowering the end by x [m] adds x (a + b x) to the cost.
    above : the partial design that is used for each feeder.
    """

    cost: float
    bore: float
    invert: float
    surface: float
    crown: float
    steepening: tuple[float, float]
    size: PipeSize
    above: tuple["_PartialDesign", ...]

    def lowered(self, height: float) -> float:
        """The cost if the pipe's end is lowered by `height` [m]."""
        return self.cost + height * (self.steepening[0] + height * self.steepening[1])


def choose_sizes(network: SewerNetwork, band: FlowBand) -> list[PipeSize]:
    """The size of each pipe in the cheapest design that was found for the flows in `band`."""
    tree, choices = network.gravity_tree, _choices(network, band)
    designs: dict[int, list[_PartialDesign]] = {}
    for pipe in tree.order:
        feeding = [designs.pop(feeder) for feeder in tree.feeders[pipe]]
        designs[pipe] = _partial_designs(network, pipe, choices[pipe], feeding)

    chosen = {
        pipe: _at_outfall(found, float(network.fixed_end[pipe])) for pipe, found in designs.items()
    }
    for pipe in reversed(tree.order):
        chosen.update(zip(tree.feeders[pipe], chosen[pipe].above, strict=True))
    return [chosen[pipe].size for pipe in range(len(choices))]


def _rows(network: SewerNetwork, series: Sequence[Sequence[PipeSize]]) -> SizedPipes:
    pipe = np.repeat(np.arange(len(series)), [len(sizes) for sizes in series])
    return SizedPipes(network, pipe, [size for sizes in series for size in sizes])


def _choices(network: SewerNetwork, band: FlowBand) -> list[list[_Choice]]:
    """The sizes worth trying for each pipe.

    They run from the smallest size that breaks the fewest limits to the largest of these: the size
    with the flattest least slope, the widest size of a feeder, and with a slope step the size that
    is cheapest at its least cover. A larger size can be cheaper because it needs fewer manholes.
    """
    series, tree = allowed_sizes(network), network.gravity_tree
    every = _rows(network, series)
    ranges = slope_ranges(every, band)
    # If every size is overfull, prefer the largest.
    faults = (ranges.is_faulty + ranges.is_overfull * (1 + 1 / every.bore)).tolist()
    # The fitted slope always falls with size, so stop at the first size that has room for the flow.
    is_fitted = network.rules.slope_rule == "tkachuk"
    flatness = np.where(is_fitted & ranges.has_room, 0.0, ranges.least).tolist()
    # A small flow takes the least size that will do. With a slope step, or a slope for small flows,
    # it takes the cheapest size in which it is excused from the least velocity.
    is_least = network.rules.slope_step is None and network.rules.small_flow_slope is None
    is_slow = (ranges.is_slow & is_least).tolist()
    bores, firsts = every.bore.tolist(), np.searchsorted(every.pipe, range(len(series))).tolist()
    shallow_costs = _shallow_costs(every).tolist()

    kept: list[range] = [range(0)] * len(series)
    for pipe in tree.order:
        rows = range(firsts[pipe], firsts[pipe] + len(series[pipe]))
        of_feeders = [kept[feeder] for feeder in tree.feeders[pipe]]
        least_bore = max((bores[each[0]] for each in of_feeders), default=0.0)
        widest_feeder = max((bores[each[-1]] for each in of_feeders), default=0.0)
        wide = [row for row in rows if bores[row] >= least_bore] or [rows[-1]]
        first = min(wide, key=faults.__getitem__)
        sound = [row for row in wide if faults[row] == faults[first]]
        sound = [row for row in sound if row == first or not is_slow[row]]
        flattest = min(sound, key=flatness.__getitem__)
        widest = next((row for row in rows if bores[row] >= widest_feeder), rows[-1])
        cheapest = min(sound, key=shallow_costs.__getitem__) if network.rules.slope_step else first
        kept[pipe] = range(first, max(flattest, widest, cheapest) + 1)

    sized = _rows(network, [[every.sizes[row] for row in rows] for rows in kept])
    prepared = pipes_to_lay(sized, slope_ranges(sized, band), band.likely, _TABLE_POINTS)
    flights, length = (
        np.array([each.flights for each in prepared]),
        network.pipes.length[sized.pipe],
    )
    drops = (flights - 1) * drop_cost(network.rules, length, sized.bore, sized.least_depth)
    in_flights = zip(reach_counts(sized, flights).tolist(), drops.tolist(), strict=True)
    layings = zip(prepared, reach_counts(sized).tolist(), in_flights, strict=True)
    return [
        [
            _Choice(
                every.sizes[row],
                *next(layings),
                _BREACH * (faults[row] - faults[rows[0]] + (is_slow[row] and row > rows[0])),
            )
            for row in rows
        ]
        for rows in kept
    ]


def _shallow_costs(sized: SizedPipes) -> Floats:
    """The cost of each row at its least cover."""
    rules, length = sized.network.rules, sized.network.pipes.length[sized.pipe]
    depth = sized.least_depth
    volume = trench_volume(rules, length, sized.bore, depth, depth)
    per_metre = np.array([pipe_cost(rules, size) for size in sized.sizes])
    manhole_count = reach_counts(sized).astype(np.float64)
    return np.asarray(laying_cost(rules, volume, manhole_count, depth) + per_metre * length)


def _partial_designs(
    network: SewerNetwork, pipe: int, choices: list[_Choice], feeding: list[list[_PartialDesign]]
) -> list[_PartialDesign]:
    """The partial designs worth keeping for a pipe. `feeding` holds those of each feeder."""
    rules, manholes, start = network.rules, network.manholes, network.pipes.start[pipe]
    ground_start = float(manholes.ground[start])
    ground_end = float(manholes.ground[network.pipes.end[pipe]])
    is_pumped = bool(manholes.is_pumped[start])
    is_wide = rules.slope_step is not None or rules.trench_price is not None
    most_designs, most_starts = _WIDE_SEARCH if is_wide else _NARROW_SEARCH
    kept: list[_PartialDesign] = []
    for size, to_lay, straight_count, in_flights, penalty in choices:
        bore, length = to_lay.bore, to_lay.length
        # If every design of a feeder is wider than this pipe, they are kept with a penalty.
        fitting = [
            [design for design in designs if design.bore <= bore] or designs for designs in feeding
        ]
        penalty += _BREACH * sum(designs[0].bore > bore for designs in fitting)
        bottom, sides = length * (bore + rules.trench_allowance) / 2, length * rules.side_slope / 3
        highest_drop = rules.least_drop if math.isnan(to_lay.fixed) else math.inf
        own_cost = penalty + pipe_cost(rules, size) * length
        found = []
        for laid in _placements(to_lay, [] if is_pumped else fitting, most_starts):
            depth_start, depth_end = ground_start - laid.start, ground_end - laid.end
            volume = trench_volume(rules, length, bore, depth_start, depth_end)
            depth = (depth_start + depth_end) / 2
            manhole_count, drops = straight_count, 0.0
            if to_lay.flights > 1 and laid.start - laid.slope * length > laid.end + ROUND_OFF:
                manhole_count, drops = in_flights
            cost = own_cost + drops + laying_cost(rules, volume, manhole_count, depth)
            if max(depth_start, depth_end) > rules.depth_limit:
                cost += _TOO_DEEP
            if max(laid.start - to_lay.top_start, laid.end - to_lay.top_end) > ROUND_OFF:
                cost += _BREACH
            if to_lay.bands and to_lay.blocking_band(laid.start, laid.slope):
                cost += _BREACH
            above = []
            for designs in fitting:
                joined, design = _join(designs, to_lay, None if is_pumped else laid, highest_drop)
                cost += joined
                above.append(design)
            levels = laid.end, laid.end + laid.water, laid.end + to_lay.joint_height
            rate = 1 + rules.price_growth * depth
            first_metre = rate * (bottom + sides * (depth_start + 2 * depth_end))
            first_metre += (rules.price_growth * volume + rules.manhole_price * manhole_count) / 2
            steepening = first_metre, rate * sides
            found.append(_PartialDesign(cost, bore, *levels, steepening, size, tuple(above)))
        kept += _evenly_spaced(_pareto_front(found, kept), most_designs)
    # Only differences matter, and they would be lost in round-off if penalties kept adding up.
    least = min(design.cost for design in kept)
    return (
        [_PartialDesign(design.cost - least, *design[1:]) for design in kept]
        if least > _BREACH
        else kept
    )


def _placements(to_lay: PipeToLay, feeding: list[list[_PartialDesign]], most: int) -> list[Laid]:
    """At most `most` distinct slopes and levels that a pipe takes below its feeders' designs."""
    if not feeding or not math.isnan(to_lay.fixed):
        return [to_lay.lay(math.inf, math.inf)]
    bore, height, top = to_lay.bore, to_lay.joint_height, to_lay.top_start
    ceilings = [
        [(min(design.invert, design.crown - height, top), design.surface) for design in designs]
        for designs in feeding
    ]
    # The pipe can lie no higher than the highest design of its lowest feeder allows.
    invert, surface = map(min, zip(*map(max, ceilings), strict=True))
    surface = min(surface, invert + bore) if len(feeding) > 1 else invert + bore
    distinct = {(min(a, invert), min(b, surface)) for each in ceilings for a, b in each}
    starts = _evenly_spaced(sorted(distinct), most)
    return list({to_lay.lay(*start): None for start in starts})


def _join(
    designs: list[_PartialDesign], to_lay: PipeToLay, laid: Laid | None, highest_drop: float
) -> tuple[float, _PartialDesign]:
    """The cheapest design of a feeder once it is joined to the pipe `laid`, and its cost.

    `laid` is None at a pumping station, where the levels need not meet.
    """
    best, chosen = math.inf, designs[0]
    for design in designs:
        cost = design.cost
        if laid and cost < best:
            gap = min(design.invert, design.surface + to_lay.water_rise - laid.water) - laid.start
            crown_gap = design.crown - to_lay.joint_height - laid.start
            # The crown may step up at a joint only if the next pipe has a typed invert.
            if gap < -ROUND_OFF or (crown_gap < -ROUND_OFF and highest_drop < math.inf):
                cost += _BREACH
            else:
                # A drop manhole is priced as the steepening that it saves.
                cost = design.lowered(max(0.0, min(gap, crown_gap, highest_drop)))
        if cost < best:
            best, chosen = cost, design
    return best, chosen


def _pareto_front(
    designs: list[_PartialDesign], smaller: list[_PartialDesign]
) -> list[_PartialDesign]:
    """Keep the Pareto front of cost, end level and diameter.

    `designs` are all of one size. `smaller` holds the designs that were kept for smaller sizes.
    """
    front: list[_PartialDesign] = []
    for design in sorted(designs, key=lambda design: (design.cost, -design.invert)):
        if front and design.invert <= front[-1].invert + ROUND_OFF:
            continue
        if not any(
            other.cost <= design.cost
            and other.surface >= design.surface
            and other.crown >= design.crown
            for other in smaller
        ):
            front.append(design)
    return front


def _evenly_spaced(items: list[_Item], most: int) -> list[_Item]:
    """At most `most` of the items, evenly spaced, including the first and the last."""
    if len(items) <= most:
        return items
    return [items[round(at * (len(items) - 1) / (most - 1))] for at in range(most)]


def _at_outfall(designs: list[_PartialDesign], fixed: float) -> _PartialDesign:
    """The cheapest design once its end is lowered to the typed invert `fixed` [m], if any."""

    def cost(design: _PartialDesign) -> float:
        gap = 0.0 if math.isnan(fixed) else design.invert - fixed
        return design.cost + _BREACH if gap < -ROUND_OFF else design.lowered(gap)

    return min(designs, key=cost)
