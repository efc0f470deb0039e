"""Checking the fires that the design leaves out because their flows are smaller."""

from dataclasses import replace

from xlhydro.design.town.balancing import Balanced
from xlhydro.design.town.choices import Choices
from xlhydro.design.town.draws import Spread
from xlhydro.design.town.fire import Fires
from xlhydro.design.town.fire_nodes import worst_fires
from xlhydro.design.town.loads import CaseLoad, fire_source
from xlhydro.design.town.mains import MainsDesign
from xlhydro.design.town.model import Town
from xlhydro.design.town.tower import Tower
from xlhydro.findings import InputRef
from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.checks import MARGIN
from xlhydro.network.steady import solve_network


def check_lesser_fires(
    town: Town,
    fires: Fires,
    designed: Balanced,
    choices: Choices,
    *,
    spread: Spread,
    bores: Floats,
    mains: MainsDesign,
    tower: Tower | None,
) -> None:
    """Warn if one fire of a smaller flow needs more head than the `designed` fire case has.

    A house at the end of a narrow street may need more head than a factory beside the feed.
    """
    source, no_fire = fire_source(town), replace(designed.load, fires=0.0)

    def loss_to_source(load: CaseLoad) -> float:
        """The loss [m] from the tank, if it feeds the fire, or else from the pumps."""
        if tower is None or tower.pipework.loss_in_fire is None:
            return mains.loss(load.pumped)
        if load.to_tower >= 0:
            return 0.0
        return tower.pipework.loss_in_fire * (load.to_tower / designed.load.to_tower) ** 2

    given = designed.level(source) + loss_to_source(designed.load)
    by_flow = {round(place.flow, 9): place for place in fires.places}
    least_taken = round(fires.chosen[-1].flow, 9)
    for place in (place for flow, place in by_flow.items() if flow < least_taken):
        placed, _ = worst_fires(town, Fires(fires.places, [place]), no_fire, spread, bores)
        load = replace(no_fire, fires=placed)
        needed = solve_network(load.network(town, bores)).level[source] + loss_to_source(load)
        if needed > given + MARGIN:
            node = InputRef("id", "nodes", int(placed.argmax()))
            details = {"flow": place.flow, "head": float(needed - given)}
            choices.report("warning", "lesser_fire_short", node, **details)
