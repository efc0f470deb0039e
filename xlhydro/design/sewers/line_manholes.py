"""The manholes that are added along a sewer, and the reaches between them.

A sewer on ground that is steeper than it may be starts below a drop. If that drop would pass the
depth limit, or several drops cost less, the sewer is laid in equal flights, each below a drop of
its own. Each flight is then divided evenly, so that no reach is longer than the greatest spacing of
manholes. A manhole that would stand on a crossing is moved clear of it.
"""

from dataclasses import dataclass

import numpy as np

from xlhydro.design.sewers.costs import drop_cost, laying_cost, trench_volume
from xlhydro.design.sewers.manhole_places import places_clear_of
from xlhydro.design.sewers.sized_pipes import SizedPipes
from xlhydro.hydraulics.arrays import Floats, Indices

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Reaches:
    """The pieces of all pipes, pipe after pipe. Values in m have two rows: starts and ends.

    Attributes
    ----------
    number : counts the reaches of a pipe from 0. Each but the first starts at an added manhole.
    distance : from the start of the pipe.
    """

    pipe: Indices
    number: Indices
    distance: Floats
    ground: Floats
    invert: Floats

    @property
    def length(self) -> Floats:
        """The length [m] of each reach."""
        return np.asarray(self.distance[1] - self.distance[0])


def flights_of(sized: SizedPipes, slope: Floats) -> tuple[Floats, Floats]:
    """How many flights each row has at a slope [m/m], and the drop [m] before each flight.

    The count is the cheapest that keeps the depth limit.
    """
    top_start, top_end = sized.highest_invert
    excess = top_start - top_end - slope * sized.network.pipes.length[sized.pipe]
    flights = np.maximum(np.ceil(excess / sized.highest_drop), 1.0)
    rows = np.flatnonzero(np.isfinite(sized.highest_drop) & (excess > 0))
    if len(rows):
        sizes = [sized.sizes[row] for row in rows.tolist()]
        steep = SizedPipes(sized.network, sized.pipe[rows], sizes)
        # Drops of under a metre never pay for themselves.
        counts = flights[rows] + np.arange(np.ceil(excess[rows].max()) + 1)[:, np.newaxis]
        flights[rows] += np.argmin(_cost_in_flights(steep, excess[rows], counts), axis=0)
    return flights, excess / flights


def _cost_in_flights(sized: SizedPipes, excess: Floats, flights: Floats) -> Floats:
    """The cost of laying each row, if the ground falls by `excess` [m] more than it does."""
    rules, length = sized.network.rules, sized.network.pipes.length[sized.pipe]
    depth, drop = sized.least_depth, excess / flights
    volume = trench_volume(rules, length, sized.bore, depth + drop, depth)
    laying = laying_cost(rules, volume, _even_counts(sized, flights), depth + drop / 2)
    return np.asarray(laying + (flights - 1) * drop_cost(rules, length, sized.bore, depth))


def _even_counts(sized: SizedPipes, flights: Floats | float) -> Floats:
    length = sized.network.pipes.length[sized.pipe]
    in_flight = np.maximum(np.ceil(length / flights / sized.max_spacing - _ROUND_OFF), 1)
    return np.asarray(flights * in_flight)


def _places_on_crossed(sized: SizedPipes) -> dict[int, list[float]]:
    """The distances [m] of the manholes of each row that has crossings, with both its ends."""
    network = sized.network
    barred: dict[int, list[tuple[float, float]]] = {}
    for crossing in network.crossings if network.rules.adds_manholes else ():
        at, clear = crossing.distance, crossing.manhole_distance
        barred.setdefault(crossing.pipe, []).append((at - clear, at + clear))
    return {
        row: places_clear_of(stretches, network.pipes.length[pipe], sized.max_spacing[row])
        for pipe, stretches in barred.items()
        for row in range(*np.searchsorted(sized.pipe, [pipe, pipe + 1]))
    }


def reach_counts(sized: SizedPipes, flights: Floats | float = 1.0) -> Indices:
    """How many reaches each row has: one, unless manholes are added."""
    if not sized.network.rules.adds_manholes:
        return np.ones_like(sized.pipe)
    counts = _even_counts(sized, flights).astype(np.intp)
    for row, places in _places_on_crossed(sized).items():
        counts[row] = len(places) - 1
    return counts


def divide(sized: SizedPipes, slope: Floats, invert_start: Floats, flights: Floats) -> Reaches:
    """The reaches of laid pipes. The ground is straight between the typed manholes."""
    pipes, ground = sized.network.pipes, sized.network.manholes.ground
    counts = reach_counts(sized, flights)
    pipe, firsts = np.repeat(sized.pipe, counts), np.cumsum(counts) - counts
    number = np.arange(len(pipe)) - firsts[pipe]
    share = np.array([number, number + 1]) / counts[pipe]
    for row, places in _places_on_crossed(sized).items():
        reaches = slice(firsts[row], firsts[row] + counts[row])
        share[:, reaches] = np.array([places[:-1], places[1:]]) / pipes.length[row]
    fall, flights = (slope * pipes.length)[pipe], flights[pipe]
    invert = invert_start[pipe] - fall * share

    # Each flight ends at its least cover, unless the pipe already lies deeper.
    flight_end = (number * flights // counts[pipe] + 1) / flights
    top_start, top_end = (each[pipe] for each in sized.highest_invert)
    covered = top_start + (top_end - top_start) * flight_end + fall * (flight_end - share)
    ground_start, ground_end = ground[pipes.start[pipe]], ground[pipes.end[pipe]]
    return Reaches(
        pipe=pipe,
        number=number,
        distance=pipes.length[pipe] * share,
        ground=ground_start * (1 - share) + ground_end * share,
        invert=np.where(flights > 1, np.minimum(invert, covered), invert),
    )
