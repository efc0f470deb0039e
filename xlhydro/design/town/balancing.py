"""Choosing the sizes that are not given, and balancing every case (sections 3.5 and 3.6).

The flows of the pumps and the tower are known in each case, so the pipes' flows do not depend on
the levels. Each case is first solved so that its dictating node has just its required head. All its
levels are then raised together to the level that the tower or the pumps hold.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlhydro.design.town.diameters import bore_for, next_size
from xlhydro.design.town.loads import CaseLoad, level_node
from xlhydro.design.town.model import Town
from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.model import Solution
from xlhydro.network.steady import solve_network
from xlhydro.norms.catalogues import PipeSize

SIZE_REASONS = ("typed", "economic", "least", "velocity", "head")

# Heads are shown to 0.01 m.
_SHOWN = 0.005
_MOST_STEPS = 40
# To lower a head, every pipe with at least this share of the steepest friction slope is widened.
_STEEP_SHARE = 0.6
# A pipe with a smaller friction slope than this is not widened, because it would gain too little.
_GENTLE_SLOPE = 0.002


@dataclass(frozen=True)
class Balanced:
    """A solved case.

    In `solution` the dictating node has just its required head. `lift` [m] is added to every level.
    """

    load: CaseLoad
    solution: Solution
    lift: float = 0.0

    def level(self, node: int) -> float:
        """A node's piezometric level."""
        return float(self.solution.level[node]) + self.lift

    @property
    def highest_head(self) -> float:
        """The highest free head."""
        return float(self.solution.free_head.max()) + self.lift

    def fixed_level(self, town: Town) -> float | None:
        """The level [m] at the `level_node`, or None if the dictating node sets the levels."""
        return self.level(level_node(town)) if abs(self.lift) > 1e-9 else None


@dataclass
class TownSizes:
    """The sizes of the town's pipes while they are being chosen.

    Attributes
    ----------
    sizes : the sizes that each pipe may take, from the smallest up.
    steps : the position of each pipe's proposal in its sizes.
    reasons : why each size was proposed, as one of `SIZE_REASONS`.
    given : the typed bores [m], with NaN for a blank. They override the proposals.
    """

    sizes: list[list[PipeSize]]
    steps: list[int]
    reasons: list[str]
    given: Floats

    @property
    def proposals(self) -> list[PipeSize | None]:
        """The proposed size of each pipe, or None for a pipe with no series of sizes."""
        pairs = zip(self.sizes, self.steps, strict=True)
        return [sizes[step] if sizes else None for sizes, step in pairs]

    @property
    def bores(self) -> Floats:
        """The bores that are used."""
        proposed = [size.bore if size else np.nan for size in self.proposals]
        return np.where(np.isnan(self.given), proposed, self.given)

    def widen(self, needed: Floats, reason: str) -> bool:
        """Raise each proposal to the bore `needed` [m]. Return whether a bore in use changed."""
        before = self.bores
        for pipe, size in enumerate(self.proposals):
            if size and size.bore < needed[pipe]:
                self.steps[pipe] = next_size(self.sizes[pipe], needed[pipe])
                self.reasons[pipe] = reason
        return bool((self.bores != before).any())


def balance(town: Town, loads: dict[str, CaseLoad], bores: Floats) -> dict[str, Balanced]:
    """Solve each load with these bores [m], so that its dictating node has the required head."""
    return {
        key: Balanced(load, solve_network(load.network(town, bores))) for key, load in loads.items()
    }


def lifted(town: Town, case: Balanced, level: float) -> Balanced:
    """The case with all levels moved, so that the `level_node` is at `level` [m]."""
    return Balanced(case.load, case.solution, level - float(case.solution.level[level_node(town)]))


def worst_hour(
    town: Town, hourly: list[CaseLoad], peak: CaseLoad, bores: Floats
) -> CaseLoad | None:
    """The hour that needs the highest level at the `level_node`, or None if it is the peak hour."""
    others = (load for load in hourly if (load.hour, load.pumping) != (peak.hour, peak.pumping))
    loads = [peak, *others]
    levels = [solve_network(load.network(town, bores)).level[level_node(town)] for load in loads]
    return loads[int(np.argmax(levels))] if max(levels) > levels[0] + _SHOWN else None


def enlarge(
    town: Town,
    sizing: TownSizes,
    loads: dict[str, CaseLoad],
    set_levels: Callable[[dict[str, Balanced]], dict[str, Balanced]],
) -> None:
    """Widen pipes until no velocity is too high and friction makes no free head too high."""
    limits = town.limits
    for _ in range(_MOST_STEPS):
        cases = set_levels(balance(town, loads, sizing.bores))
        greatest = np.abs([case.solution.flow for case in cases.values()]).max(axis=0)
        if sizing.widen(bore_for(greatest, limits.maximum_velocity), "velocity"):
            continue
        too_high = [key for key, case in cases.items() if _friction_raises_head(town, case)]
        governing = set(too_high)
        if governing - {"fire"}:
            # The losses at the peak set the tower's height, and so the levels of these cases.
            governing |= {"peak", "worst"} & set(cases)
        if governing and town.boreholes:
            governing.add("fire")
        if not governing:
            break
        slopes = np.abs([cases[key].solution.friction_slope for key in governing]).max(axis=0)
        slopes = np.where(np.isnan(sizing.given), slopes, 0.0)
        is_steep = slopes >= max(_STEEP_SHARE * slopes.max(), _GENTLE_SLOPE)
        if not sizing.widen(np.where(is_steep, sizing.bores + 1e-6, 0.0), "head"):
            break


def _friction_raises_head(town: Town, case: Balanced) -> bool:
    """Whether a free head exceeds the maximum for a reason other than low ground."""
    without_friction = np.nanmax(town.ground + case.load.required_head) - town.ground.min()
    return bool(without_friction < town.limits.maximum_free_head < case.highest_head - _SHOWN)
