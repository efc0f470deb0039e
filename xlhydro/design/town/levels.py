"""The level that the tower, or else the pump station, fixes in each case (section 3.6.2)."""

from dataclasses import dataclass

from xlhydro.design.town.balancing import Balanced, lifted
from xlhydro.design.town.choices import Choices
from xlhydro.design.town.loads import level_node
from xlhydro.design.town.mains import MainsDesign
from xlhydro.design.town.model import Town
from xlhydro.design.town.tower import Pipework, Tower, TowerTank, raise_tower

Cases = dict[str, Balanced]


@dataclass(frozen=True)
class Levels:
    """Raises solved cases to the levels that the tower or the pumps hold.

    With fire pumps, the fire case is not raised: its dictating node sets its levels. A tower that
    feeds the fire must give the required heads until its tank is empty.
    """

    town: Town
    mains: MainsDesign
    storage: tuple[TowerTank, Pipework] | None
    choices: Choices

    def least(self, cases: Cases) -> Cases:
        """The cases with the tower at its typed height, or else at the least height needed."""
        return self._lift(cases, room=0.0)[0]

    def final(self, cases: Cases) -> tuple[Cases, Tower | None]:
        """The cases and the tower, which has a standard shaft if the free heads allow."""
        highest = max(case.highest_head for key, case in self.least(cases).items() if key != "fire")
        return self._lift(cases, self.town.limits.maximum_free_head - highest)

    def needs(self, cases: Cases) -> dict[str, float]:
        """The level [m] that each case calls for at the `level_node`, with the tank at its lowest.

        Only the cases that may set the height of the tower, or the head of the duty pumps, are in.
        """
        node = level_node(self.town)
        keys: list[str] = [key for key in ("peak", "worst") if key in cases]
        needs = {key: float(cases[key].solution.level[node]) for key in keys}
        if self.storage and (loss := self.storage[1].loss_in_fire) is not None:
            tank, pipework = self.storage
            floor = float(cases["fire"].solution.level[node]) + loss
            needs["fire"] = floor + tank.fire_layer - pipework.loss_out
        return needs

    def _lift(self, cases: Cases, room: float) -> tuple[Cases, Tower | None]:
        town, tower, needed = self.town, None, max(self.needs(cases).values())
        if self.storage:
            tower = raise_tower(town, *self.storage, needed, room, self.choices)
            low = tower.lowest_level - tower.pipework.loss_out
            # Eq. 3.25.
            high = tower.highest_level + tower.pipework.loss_in
        else:
            # The pumps keep their head, so what the mains no longer lose reaches the network.
            busy, quiet = (self.mains.loss(cases[key].load.pumped) for key in ("peak", "minimum"))
            low, high = needed, needed + busy - quiet
        levels = {"peak": low, "worst": low, "transit": high, "minimum": high}
        if tower and tower.pipework.loss_in_fire is not None:
            levels["fire"] = tower.floor_level - tower.pipework.loss_in_fire
        return {
            key: lifted(town, case, levels[key]) if key in levels else case
            for key, case in cases.items()
        }, tower
