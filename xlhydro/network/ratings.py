"""The greatest pressure in each pipe, with the water flowing and at rest, against its rating."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.hydraulics.pumps import ConstantPower
from xlhydro.network.checks import MARGIN
from xlhydro.network.equipment import Pump
from xlhydro.network.model import Network, Solution
from xlhydro.network.topology import components
from xlhydro.network.wells import submergence


@dataclass(frozen=True)
class Pressures:
    """Each pipe's pressure at its worse end [m of water], or NaN where no water reaches it."""

    flowing: Floats
    at_rest: Floats

    @property
    def greatest(self) -> Floats:
        """The greater of the two."""
        greatest: Floats = np.fmax(self.flowing, self.at_rest)
        return greatest


@dataclass(frozen=True)
class _Passage:
    """A way for pressure from one node to another. It adds `gain` [m], up to a level of `cap`."""

    start: int
    end: int
    gain: float = 0.0
    cap: float = np.inf


def pipe_pressures(
    network: Network, solution: Solution, switched: Collection[int] = ()
) -> Pressures:
    """The pressures of one case. The `switched` links count as open, since controls act on them."""
    pipes, outside = network.pipes, submergence(network)
    ground, head = network.nodes.ground + outside, solution.free_head - outside
    flowing = np.fmax(head[pipes.start], head[pipes.end])
    level = levels_at_rest(network, solution, switched)
    # A pipe that is shut at a full tank holds the level of its other end.
    highest = np.fmax(level[pipes.start], level[pipes.end])
    return Pressures(flowing, highest - np.fmin(ground[pipes.start], ground[pipes.end]))


def check_ratings(pressures: Pressures, ratings: Floats) -> Iterator[Finding]:
    """A finding for each pipe whose pressure is above its rating [m]. NaN is not checked."""
    greatest = pressures.greatest
    for pipe in np.flatnonzero(greatest > ratings + MARGIN).tolist():
        is_flowing = pressures.flowing[pipe] > pressures.at_rest[pipe] + MARGIN
        details = {
            "pressure": greatest[pipe],
            "rating": ratings[pipe],
            "state": "flowing" if is_flowing else "at_rest",
        }
        yield Finding("over_rating", links=(pipe,), details=details)


def levels_at_rest(network: Network, solution: Solution, switched: Collection[int] = ()) -> Floats:
    """Each node's level [m] when nothing is drawn, or NaN where no water reaches it.

    Tanks are full, pumps give their shut-off head, and reducing valves hold their settings. A node
    takes the highest level that can reach it, and no level passes through a reservoir or a tank.
    A source with no fixed level, and a pump of constant power, keep their level of the `solution`.
    """
    known = network.nodes.fixed_level.copy()
    for tank in network.tanks:
        known[tank.node] = tank.highest
    is_fixed, is_open = ~np.isnan(known), network.is_open.copy()
    is_open[list(switched)] = True
    passages, is_two_way = _one_way_passages(network, solution, is_open)

    start, end = network.start[is_two_way], network.end[is_two_way]
    is_inner = ~is_fixed[start] & ~is_fixed[end]
    zone = components(start[is_inner], end[is_inner], len(known))
    floating = list(solution.floating_sources)
    known[floating] = solution.level[floating]
    level = np.full(zone.max() + 1, np.nan)
    np.fmax.at(level, zone, known)
    for one, other in zip(start[~is_inner].tolist(), end[~is_inner].tolist(), strict=True):
        passages += [_Passage(one, other), _Passage(other, one)]
    between_zones = [
        replace(each, start=int(zone[each.start]), end=int(zone[each.end]))
        for each in passages
        if not is_fixed[each.end]
    ]
    _spread(level, between_zones)
    return level[zone]


def _one_way_passages(
    network: Network, solution: Solution, is_open: Mask
) -> tuple[list[_Passage], Mask]:
    """The open links that pass pressure forward only, and a mask of the other open links."""
    pipes = network.pipes
    by_link = {
        pipe: _Passage(int(pipes.start[pipe]), int(pipes.end[pipe]))
        for pipe in pipes.with_check_valve
    }
    for link, device in enumerate(network.devices, len(pipes)):
        passage = _Passage(device.start, device.end)
        if isinstance(device, Pump):
            gain = (device.speed or 1.0) ** 2 * device.curve.shut_off
            is_endless = isinstance(device.curve, ConstantPower)
            cap = solution.level[device.end] if is_endless else np.inf
            by_link[link] = replace(passage, gain=gain, cap=cap)
        elif device.kind == "prv" and device.setting is not None:
            by_link[link] = replace(passage, cap=network.nodes.ground[device.end] + device.setting)
        elif device.kind == "psv" and device.setting is not None:
            by_link[link] = passage
    is_two_way = is_open.copy()
    is_two_way[list(by_link)] = False
    return [passage for link, passage in by_link.items() if is_open[link]], is_two_way


def _spread(level: Floats, passages: list[_Passage]) -> None:
    """Raise each zone's level until no passage can raise any."""
    # A pump must not raise the level that feeds it, or the levels would rise without end.
    upstream: dict[int, frozenset[int]] = {}
    has_risen = True
    while has_risen:
        has_risen = False
        for passage in passages:
            path = upstream.get(passage.start, frozenset()) | {passage.start}
            reached = np.minimum(level[passage.start] + passage.gain, passage.cap)
            if passage.end in path or np.isnan(reached) or reached <= level[passage.end]:
                continue
            level[passage.end], upstream[passage.end], has_risen = reached, path, True
