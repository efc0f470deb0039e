"""The design cases (section 2.5): what is drawn and pumped in each, and its network."""

from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town.demand import Demand
from xlhydro.design.town.draws import Spread
from xlhydro.design.town.model import HOURS, Town
from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.model import Network, Nodes

# "worst" is an hour that needs more head than the peak, if there is one.
CASES = ("peak", "fire", "transit", "minimum", "worst")


@dataclass(frozen=True)
class CaseLoad:
    """The `draws` and the `fires` [m3/s] at each node in an `hour`.

    `pumping` is the pumps' flow [m3/s]. If it is None, the pumps supply exactly what is drawn.
    """

    hour: int
    draws: Floats
    required_head: Floats
    pumping: float | None
    fires: Floats | float = 0.0

    @property
    def total(self) -> float:
        """All that is drawn."""
        return float((self.draws + self.fires).sum())

    @property
    def pumped(self) -> float:
        """What the pumps give."""
        return self.total if self.pumping is None else self.pumping

    @property
    def to_tower(self) -> float:
        """What flows into the tower; it is negative when the tower gives water."""
        return self.pumped - self.total

    def net_draws(self, town: Town) -> Floats:
        """What leaves the pipes at each node, with the pumps and the tower. It sums to zero."""
        net: Floats = self.draws + self.fires
        net[town.feed] -= self.pumped
        net[town.feed if town.tower is None else town.tower] += self.to_tower
        return net

    def network(self, town: Town, bores: Floats, level: float | None = None) -> Network:
        """The network of this case with these bores [m].

        `level` [m] is fixed at the `level_node`. If it is None, the dictating node sets the levels.
        """
        fixed, takes_balance = np.full(len(town.ground), np.nan), np.zeros(len(town.ground), bool)
        if level is None:
            takes_balance[town.feed] = True
        else:
            fixed[level_node(town)] = level
        nodes = Nodes(town.ground, self.net_draws(town), self.required_head, fixed, takes_balance)
        return Network(nodes, replace(town.pipes, bore=bores))


def level_node(town: Town) -> int:
    """The node whose level is held: the tower's node, or the feed if there is no tower."""
    return town.feed if town.tower is None else town.tower


def hourly_loads(
    town: Town, demand: Demand, schedule: Floats, spread: Spread, heads: Floats
) -> list[CaseLoad]:
    """The load of each hour of the maximum day."""
    flows = np.array([each.hourly for each in demand.consumers]).T
    pumped = (HOURS * demand.maximum * schedule).tolist()
    return [
        CaseLoad(
            hour, spread.draws(flows[hour]), heads, None if town.tower is None else pumped[hour]
        )
        for hour in range(HOURS)
    ]


def design_loads(
    town: Town, demand: Demand, hourly: list[CaseLoad], spread: Spread
) -> dict[str, CaseLoad]:
    """The peak hour, the greatest transit to a counter-reservoir, and the quietest hour of all."""
    loads = {"peak": hourly[demand.peak_hour]}
    if town.has_counter_reservoir:
        top = max(load.pumped for load in hourly)
        at_top = (load for load in hourly if np.isclose(load.pumped, top))
        if (transit := max(at_top, key=lambda load: load.to_tower)).to_tower > 0:
            loads["transit"] = transit
    flows = np.array([HOURS * each.minimum * each.pattern for each in demand.consumers]).T
    hour = int(np.argmin(flows.sum(axis=1)))
    return loads | {"minimum": replace(hourly[hour], draws=spread.draws(flows[hour]))}


def fire_load(peak: CaseLoad, head: float, pumping: float | None) -> CaseLoad:
    """The peak hour in a fire, before the fires are placed. Every node needs the same `head` [m].

    If `pumping` is None, the tower is shut off. Otherwise it gives what the pumps' flow leaves.
    """
    return replace(peak, required_head=np.full(len(peak.draws), head), pumping=pumping)


def fire_source(town: Town) -> int:
    """The node from which a fire is fed: the tower's if there are no reservoirs, else the feed."""
    return level_node(town) if town.boreholes else town.feed
