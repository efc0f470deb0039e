"""Pumps that the level in the tower's tank starts and stops (eq. 4.10)."""

from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.demand import Demand
from xlhydro.design.town.loads import CaseLoad
from xlhydro.design.town.model import HOUR, HOURS, Town
from xlhydro.hydraulics.arrays import Floats
from xlhydro.hydraulics.supply import switching_volume

CONTROLS = ("schedule", "level")

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class AutomaticPumps:
    """Pumps that together give `flow` [m3/s] or nothing, with at most `starts` in an hour."""

    flow: float
    starts: float

    @property
    def switching_volume(self) -> float:
        """The volume [m3] between the levels at which they start and stop."""
        return switching_volume(self.flow, self.starts / HOUR)

    def hours_run(self, demand: Demand) -> float:
        """How many hours they run on the maximum day."""
        return HOURS * demand.maximum / self.flow

    def mean_flows(self, drawn: Floats) -> Floats:
        """Their mean flow [m3/s] in each hour of a day that repeats.

        They give what is `drawn` [m3/s] while they can. After an hour in which they fall behind,
        they run without a stop until the tank is full again.

        >>> AutomaticPumps(3.0, 4.0).mean_flows(np.array([1.0, 1.0, 1.0, 6.0])).tolist()
        [3.0, 2.0, 1.0, 3.0]
        """
        pumped, behind = np.zeros(len(drawn)), 0.0
        # The first day only finds how far behind they are at midnight.
        for hour in [*range(len(drawn))] * 2:
            pumped[hour] = min(self.flow, drawn[hour] + behind)
            behind += drawn[hour] - pumped[hour]
        return pumped

    def running(self, hourly: list[CaseLoad]) -> list[CaseLoad]:
        """Each hour's load while the pumps run."""
        return [replace(load, pumping=self.flow) for load in hourly]

    def resting(self, hourly: list[CaseLoad]) -> list[CaseLoad]:
        """The load while the pumps stand, for each hour in which they stop."""
        return [replace(load, pumping=0.0) for load in hourly if self._can_stop(load)]

    def _can_stop(self, load: CaseLoad) -> bool:
        """Whether they have caught up with the demand in this hour."""
        return load.pumped < self.flow * (1 - _ROUND_OFF) or abs(load.to_tower) < _ROUND_OFF


def automatic_pumps(town: Town, demand: Demand, choices: Choices) -> AutomaticPumps | None:
    """The pumps if the tank's level controls them, or None if they follow a schedule.

    Level control is proposed for boreholes, unless a schedule or its stages are typed.
    """
    has_schedule = any(ref.key in ("pumping", "stages") for ref in choices.typed)
    usual = "level" if town.boreholes and not has_schedule else "schedule"
    if choices.take("pump_control", usual) == "schedule":
        return None
    if town.tower is None:
        choices.report("error", "control_needs_tower", "pump_control")
    if town.boreholes:
        proposal = demand.maximum * HOURS / min(HOURS, choices.norms.middle("borehole_hours"))
    else:
        proposal = float(demand.hourly.max())
    flow = choices.take("pump_flow", proposal)
    if flow < demand.maximum * (1 - _ROUND_OFF):
        choices.report("error", "pumps_too_small", "pump_flow", value=flow, least=demand.maximum)
    choices.stop_on_errors()
    return AutomaticPumps(flow, choices.from_range("pump_starts"))
