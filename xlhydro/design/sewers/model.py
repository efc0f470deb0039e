"""A network of gravity sewers as it is given, in SI. NaN marks what was left blank."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlhydro.design.crossings import Crossing
from xlhydro.design.sewers.loads import Rain, Sewage
from xlhydro.design.sewers.tree import Tree
from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.part_full import Sewer
from xlhydro.norms.catalogues import PipeSize
from xlhydro.norms.sewer_limits import SewerLimits

SLOPE_RULES = ("code", "tkachuk")
FROST_LEVELS = ("crown", "invert")
JOINT_LEVELS = ("crown", "water")
# With no slope step, designed slopes are whole multiples of this: three significant digits.
FINEST_STEP = 1e-5
# With a slope step, the water may rise by this much [m] in a manhole. It is customary.
_USUAL_RISE = 0.01


@dataclass(frozen=True)
class Manholes:
    """The manholes, with levels in m and flows in m3/s.

    Attributes
    ----------
    invert : the typed invert of the pipe that leaves. At an outfall, of the pipes that arrive.
    inflow : a mean flow, which a sanitary network multiplies by the peaking factor.
    concentrated_inflow : a design flow, which is added as it is.
    is_pumped : marks a pumping station. The pipe that leaves it starts again at its least cover.
    persons : how many people's sewage enters here.
    outfall_level : the level of the water into which an outfall discharges.
    x, y : the coordinates [m] in plan.
    """

    ground: Floats
    invert: Floats
    inflow: Floats
    concentrated_inflow: Floats
    is_pumped: Mask
    persons: Floats
    outfall_level: Floats
    x: Floats
    y: Floats


@dataclass(frozen=True)
class PipeKind:
    """What pipes of one material and class share: a law, and sizes from the smallest up."""

    law: Sewer
    material: str | None
    sizes: tuple[PipeSize, ...]


@dataclass(frozen=True)
class SewerPipes:
    """The pipes, each running from the manhole `start` to the manhole `end`.

    Attributes
    ----------
    cover_start, cover_end : the least depth [m] to the crown. A blank start is found from the frost
        depth, and a blank end equals the start.
    kind : an index into the network's kinds.
    size, slope : as typed; None or NaN where they are to be designed.
    flow : a typed design flow [m3/s]. It replaces all inflows upstream, and is passed on unchanged.
    area, total_area : the pipe's own catchment [m2], or the whole area that drains through it.
    cover_coefficient : the surface coefficient z of whichever area is given.
    runoff_coefficient : the share of the rain that runs off that area, for the rational method.
    inlet_time : the time [s] that rain takes to reach the pipe from its own catchment.
    is_rising : marks a rising main, which runs full under a pump and follows the ground.
    """

    start: Indices
    end: Indices
    length: Floats
    cover_start: Floats
    cover_end: Floats
    kind: Indices
    is_in_block: Mask
    size: list[PipeSize | None]
    slope: Floats
    flow: Floats
    area: Floats
    total_area: Floats
    cover_coefficient: Floats
    runoff_coefficient: Floats
    inlet_time: Floats
    is_rising: Mask


@dataclass(frozen=True)
class Rules:
    """What the code leaves to the designer. No default here is a norm value.

    Attributes
    ----------
    slope_rule : "code", or "tkachuk" to use eq. 5.12 instead of the least slope and velocity.
    frost_depth : sets the cover [m] of pipes that have none typed.
    frost_level : whether the frost rule is measured to the "crown" or to the "invert".
    depth_limit : the greatest depth [m] from the ground to the invert.
    cleansing_slope : a flow counts as small if it needs a steeper slope than this [m/m] to reach
        the least velocity.
    small_flow : if given, a flow [m3/s] up to this counts as small, whatever slope it needs.
    small_flow_slope : if given, the least slope [m/m] for a small flow, in a pipe of any size.
    greatest_slope : if given, it replaces the cap [m/m] of eq. 5.13.
    slope_step : if given, slopes are whole multiples of it [m/m], and are held over straight runs.
    depth_for_grade : how much deeper [m] a sewer may lie in order to hold a grade.
    water_rise : how far [m] the water may rise in a manhole before the invert must step down.
    adds_manholes : whether line manholes and drops are added between the typed manholes.
    joint_level : pipes join by their "crown" unless the water would rise, or by "water" alone.
    least_drop : the lowest drop manhole [m]. A smaller gap is closed by making the pipe steeper.
    trench_allowance : how much wider [m] the trench's bottom is than the bore.
    side_slope : the horizontal run of the trench's sides for each metre of depth.
    pipe_price : the price of a metre of pipe of 1 m bore, in cubic metres of trench.
    manhole_price : the price of a metre of a manhole's depth, in cubic metres of trench.
    trench_price : if given, the price of a cubic metre of trench, in the catalogue's currency.
    price_growth : the share by which a cubic metre costs more for each metre of the trench's depth.
    """

    slope_rule: str = "code"
    frost_depth: float | None = None
    frost_level: str = "crown"
    depth_limit: float = 6.0
    cleansing_slope: float = 0.01
    small_flow: float | None = None
    small_flow_slope: float | None = None
    greatest_slope: float | None = None
    slope_step: float | None = None
    depth_for_grade: float = 0.15
    water_rise: float | None = None
    adds_manholes: bool = False
    joint_level: str = "crown"
    least_drop: float = 1.0
    trench_allowance: float = 0.6
    side_slope: float = 0.5
    pipe_price: float = 5.0
    manhole_price: float = 0.0
    trench_price: float | None = None
    price_growth: float = 0.0

    @property
    def grade_step(self) -> float:
        """The step [m/m] of designed slopes."""
        return self.slope_step or FINEST_STEP

    @property
    def allowed_rise(self) -> float:
        """The typed `water_rise` [m]. If it is blank, only a slope step allows any rise."""
        if self.water_rise is not None:
            return self.water_rise
        return _USUAL_RISE if self.slope_step else 0.0


@dataclass(frozen=True)
class SewerNetwork:
    """One or more trees of pipes with no fork and no loop, and the `limits` that they must keep.

    `code_limits` are those limits without the designer's changes.
    """

    manholes: Manholes
    pipes: SewerPipes
    kinds: tuple[PipeKind, ...]
    load: Sewage | Rain
    rules: Rules
    limits: SewerLimits
    code_limits: SewerLimits
    crossings: tuple[Crossing, ...] = ()

    @property
    def system(self) -> str:
        """The kind of sewer, "storm" or "sanitary", which decides the limits that apply."""
        return "storm" if isinstance(self.load, Rain) else "sanitary"

    @cached_property
    def tree(self) -> Tree:
        """Which pipes feed which."""
        starts, ends = self.pipes.start.tolist(), self.pipes.end.tolist()
        return Tree.of(starts, ends, len(self.manholes.ground))

    @cached_property
    def gravity_tree(self) -> Tree:
        """Which pipes must meet which in level and size. A rising main meets none."""
        rising = set(np.flatnonzero(self.pipes.is_rising).tolist())
        return self.tree.without(rising) if rising else self.tree

    @cached_property
    def ends_at_outfall(self) -> Mask:
        """Which pipes no other pipe continues."""
        return np.array([below is None for below in self.tree.below])

    @cached_property
    def fixed_end(self) -> Floats:
        """The typed invert [m] that each pipe must meet at its end, or NaN.

        At a pumping station and at the outlet of a rising main, the typed invert is only that of
        the pipe that leaves.
        """
        pipes, manholes = self.pipes, self.manholes
        is_outlet = pipes.is_rising & ~np.isin(pipes.end, pipes.start[pipes.is_rising])
        is_apart = (manholes.is_pumped[pipes.end] | is_outlet) & ~self.ends_at_outfall
        return np.where(is_apart, np.nan, manholes.invert[pipes.end])

    @cached_property
    def is_crossed(self) -> Mask:
        """Which pipes have a crossing."""
        return np.isin(np.arange(len(self.pipes.length)), [each.pipe for each in self.crossings])
