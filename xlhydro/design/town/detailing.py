"""What can be computed of the detailing (chapter 5): hydrants, valves and surge protection."""

import math
from dataclasses import dataclass

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.model import Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics.supply import hydrant_reach
from xlhydro.norms.town import NormRow, TownNorms


@dataclass(frozen=True)
class Fittings:
    """The fittings of one pipe. The hydrants of a large pipe stand on a `duplicate` line."""

    spacing: float | None
    hydrants: int
    duplicate: bool
    sections: int
    valves: int
    washouts: int


def hydrant_spacings(town: Town, choices: Choices) -> list[tuple[float, float]]:
    """For each zone, a hydrant's reach [m] and the spacing [m] of hydrants.

    The spacing should be between half the reach and the whole reach.
    """
    hose = [choices.from_range(key) for key in ("hose_length", "hose_factor", "jet_reach")]
    step, found = choices.norms.middle("spacing_step"), []
    for at, zone in enumerate(town.zones):
        reach, ref = hydrant_reach(zone.storeys, *hose), InputRef("spacing", "zones", at)
        spacing = choices.take(ref, step * max(1, math.floor(reach / step + 1e-9)))
        if not reach / 2 <= spacing <= reach + 1e-9:
            choices.report(
                "warning", "hydrant_spacing", ref, value=spacing, least=reach / 2, most=reach
            )
        found.append((reach, spacing))
    return found


def pipe_fittings(
    town: Town, sizes: list[float], spacings: list[float], norms: TownNorms
) -> list[Fittings]:
    """Hydrants along built-up pipes, and a valve at each end of each repair section."""
    most_shut, found = norms.count("section_hydrants"), []
    for street, length, dn in zip(town.streets, town.pipes.length.tolist(), sizes, strict=True):
        spacing = min([spacings[zone] for zone in street.zones] or spacings)
        hydrants = math.ceil(length / spacing - 1e-9) if street.is_built else 0
        duplicate = hydrants > 0 and dn > norms.middle("hydrant_size")
        sections = 1 if duplicate else max(1, math.ceil(hydrants / most_shut))
        washouts = sections if dn > norms.middle("washout_size") else 0
        found.append(
            Fittings(
                spacing if hydrants else None, hydrants, duplicate, sections, sections + 1, washouts
            )
        )
    return found


def relief_valve(dn: float, norms: TownNorms) -> float | None:
    """The bore [mm] of a main's spring relief valve (eq. 5.4), if the equation covers its DN."""
    least, most = norms.range("relieved_size")
    return norms.middle("relief_share") * dn if least <= dn <= most else None


def surge_damper(dn: float, lift: float, norms: TownNorms) -> NormRow | None:
    """The dampers for a main with a static `lift` [m], if it calls for any."""
    rows = norms.tables["dampers"] if lift > norms.middle("damped_lift") else ()
    return next((row for row in rows if row["dn_from"] <= dn <= row["dn_to"]), None)
