"""The transmission mains and their repair sections (section 4.1)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.demand import Demand
from xlhydro.design.town.diameters import (
    EconomicFactors,
    allowed_sizes,
    bore_for,
    check_least_size,
    next_size,
)
from xlhydro.design.town.model import LOWEST_CATEGORY, Mains, Town
from xlhydro.errors import Fault, Severity
from xlhydro.findings import InputRef
from xlhydro.hydraulics import supply
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.norms.catalogues import PipeSize


@dataclass(frozen=True)
class MainsDesign:
    """Equal parallel lines from the pump station to the network. `resistance` is in s2/m5.

    Two or more lines are divided into repair `sections`; `raw_sections` is that number before
    rounding. A single line needs an `emergency_volume` [m3] stored in the town instead.
    """

    given: Mains
    lines: int
    size: PipeSize
    economic_bore: float
    resistance: float
    raw_sections: float | None = None
    sections: int | None = None
    emergency_volume: float | None = None

    def loss(self, flow: float) -> float:
        """The head [m] that is lost when all the lines together carry `flow` [m3/s]."""
        slope = self.given.law.slope(flow / self.lines, self.size.bore) if flow > 0 else 0.0
        return self.given.ks * float(slope) * self.given.length

    def velocity(self, flow: float) -> float:
        """The velocity [m/s] at that flow."""
        return float(flow / self.lines / bore_area(self.size.bore))


def design_mains(
    town: Town,
    demand: Demand,
    flows: tuple[float, float],
    economy: EconomicFactors,
    choices: Choices,
) -> MainsDesign:
    """Size the mains for the `flows` [m3/s] of the top pump stage and of the fire."""
    given, (duty, fire) = town.mains, flows
    lines = int(choices.take("main_lines", 1.0 if town.boreholes else 2.0))
    found = economy.bores(np.array([duty / lines]), duty, np.array([lines]), [given.line], "main")
    economic, limit = float(found.bore[0]), town.limits.maximum_velocity
    with choices.reporting_faults("main_size"):
        sizes = allowed_sizes(given.line, choices.taken("least_size")) if economic > 0 else []
        greatest = max(flows) / lines
        # At the velocity limit alone, a village's mains would lose 45 m/km in a fire.
        gentle = float(given.law.bore(greatest, choices.norms.middle("mains_slope") / given.ks))
        needed = max(economic, bore_for(greatest, limit), gentle)
        dn = choices.take("main_size", sizes[next_size(sizes, needed)].dn if sizes else None)
        if dn is None:
            raise Fault("size_needed")
        size = town.catalogue.size(given.line.material, dn, given.pipe_class)
    choices.stop_on_errors()
    if not town.boreholes:
        check_least_size(size.bore, InputRef("main_size"), choices)
    if (velocity := max(duty, fire) / lines / bore_area(size.bore)) > limit:
        choices.report("warning", "mains_too_fast", "main_size", velocity=velocity, limit=limit)

    at_duty = given.ks * float(given.law.slope(duty / lines, size.bore)) / (duty / lines) ** 2
    # Eq. 4.1.
    resistance = choices.near("specific_resistance", at_duty) * given.length / lines**2
    share = choices.from_range("emergency_share")
    mains = MainsDesign(given, lines, size, economic, resistance)
    if lines > 1:
        return with_sections(mains, duty, 0.0, choices)
    volume = None
    with choices.reporting_faults("main_size"):
        volume = share * demand.maximum * choices.norms.repair_time(size.dn, town.laying_depth)
        is_usual = town.boreholes and town.category == LOWEST_CATEGORY
        severity: Severity = "info" if is_usual else "warning"
        choices.report(severity, "single_main", "main_lines", volume=volume)
    return replace(mains, emergency_volume=volume)


def with_sections(
    mains: MainsDesign, flow: float, pump_resistance: float, choices: Choices
) -> MainsDesign:
    """Parallel mains with their repair sections at the duty's `flow` [m3/s] (eq. 4.5).

    `pump_resistance` [s2/m5] is proposed for the curve of all the duty pumps.
    """
    loss = choices.from_range("station_loss")
    pipework = choices.take("station_resistance", loss / flow**2)
    station, raw = pipework + choices.take("pump_resistance", pump_resistance), 0.0
    if mains.resistance:
        share = choices.taken("emergency_share")
        raw = supply.repair_sections(mains.resistance, station, mains.lines, share)
    return replace(mains, raw_sections=raw, sections=max(1, math.ceil(raw)))
