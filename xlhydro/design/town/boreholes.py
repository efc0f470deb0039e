"""Boreholes that pump straight to the tower: how many run, and the riser pipe in each."""

import math
from dataclasses import dataclass

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.diameters import bore_for, next_size
from xlhydro.design.town.mains import MainsDesign
from xlhydro.design.town.model import Boreholes, Mains, Town
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.checks import MARGIN
from xlhydro.norms.catalogues import PipeSize

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Wells:
    """`count` equal boreholes on duty. Each has one pump, and a `riser` made like the `mains`."""

    given: Boreholes
    count: int
    riser: PipeSize
    mains: Mains

    def riser_loss(self, flow: float) -> float:
        """The head [m] that is lost in a riser when all the boreholes give `flow` [m3/s]."""
        slope = self.mains.law.slope(flow / self.count, self.riser.bore) if flow > 0 else 0.0
        return self.mains.ks * float(slope) * self.given.riser_length

    def riser_velocity(self, flow: float) -> float:
        """The velocity [m/s] in a riser at that flow."""
        return float(flow / self.count / bore_area(self.riser.bore))


def design_wells(town: Town, flow: float, mains: MainsDesign, choices: Choices) -> Wells:
    """The boreholes that give `flow` [m3/s]: one, or as many as their yield calls for."""
    given = town.boreholes
    assert given is not None
    needed = math.ceil(flow / given.safe_yield - _ROUND_OFF) if given.safe_yield else 1
    count = int(choices.take("duty_pumps", float(needed)))
    if count < needed:
        choices.report("warning", "over_yield", "duty_pumps", flow=flow / count, needed=needed)
    sizes = town.mains.line.sizes or (mains.size,)
    narrowest = bore_for(flow / count, choices.norms.middle("riser_velocity"))
    with choices.reporting_faults("riser_size"):
        dn = choices.take("riser_size", sizes[next_size(sizes, narrowest)].dn)
        riser = town.catalogue.size(town.mains.line.material, dn, town.mains.pipe_class)
    choices.stop_on_errors()
    wells = Wells(given, count, riser, town.mains)
    velocity, limit = wells.riser_velocity(flow), town.limits.maximum_velocity
    if velocity > limit + MARGIN:
        choices.report("warning", "riser_too_fast", "riser_size", velocity=velocity, limit=limit)
    return wells


def check_riser_rating(wells: Wells, head: float, choices: Choices) -> None:
    """Warn if the pumps' greatest `head` [m] takes the risers above their rating.

    The wall at a riser's foot bears just that head, because the borehole's water is around it.
    """
    rating = wells.riser.rating
    if rating is not None and head > rating + MARGIN:
        choices.report("warning", "riser_over_rating", "main_class", pressure=head, rating=rating)
