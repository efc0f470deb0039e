"""The options of the commands, declared once for the command line and for Python."""

import numbers
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from xlhydro.errors import HydroError


class WrongUsage(HydroError):
    """A wrong argument or option. The command line ends with exit status 2 for it."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(f"{name}: {reason}", "wrong_usage")
        self.name, self.reason = name, reason


@dataclass(frozen=True)
class Option:
    """An option of a command. If it is not given, its value is None.

    Attributes
    ----------
    name : its keyword in Python. The flag of ``max_velocity`` is ``--max-velocity``.
    help : what it means, its unit, and what holds without it.
    value_type : `float`, `int`, `str` or `Path`.
    least, most, may_be_zero : the limits of a number, which is never negative.
    choices : the texts that it may be, in any case of letters.
    """

    name: str
    help: str
    value_type: type = float
    most: float = 1_000_000
    may_be_zero: bool = False
    least: float = 0
    choices: tuple[str, ...] = ()

    def checked(self, value: Any) -> Any:
        """The value as the option's type. Raises `WrongUsage` if the option cannot have it."""
        if value is None:
            return None
        accepted, description = _ACCEPTED[self.value_type]
        if isinstance(value, bool) or not isinstance(value, accepted):
            raise WrongUsage(self.name, f"it must be {description}")
        if self.choices:
            known = {each.casefold(): each for each in self.choices}
            if value.casefold() not in known:
                raise WrongUsage(self.name, f"it must be one of {', '.join(self.choices)}")
            return known[value.casefold()]
        is_number = self.value_type in (float, int)
        if self.least and not self.least <= value <= self.most:
            raise WrongUsage(self.name, f"it must be from {self.least} up to {self.most}")
        if is_number and not (0 < value <= self.most or (value == 0 and self.may_be_zero)):
            start = "from" if self.may_be_zero else "above"
            raise WrongUsage(self.name, f"it must be {start} 0, up to {self.most}")
        return self.value_type(value)


_ACCEPTED: dict[type, tuple[Any, str]] = {
    float: (numbers.Real, "a number"),
    int: (numbers.Integral, "a whole number"),
    str: (str, "a text"),
    Path: (str | PathLike, "the path of a file"),
}

HOURS = Option(
    "hours", "The duration, h. By default the file's, or 24.", most=100_000, may_be_zero=True
)
NODES = Option("nodes", "The nodes whose levels are listed through time: A,B or all.", str)
LINKS = Option("links", "The links whose flows are listed through time: 1,2 or all.", str)
PRICES = Option(
    "prices", "A CSV file with diameter_mm and cost_per_m. By default the sheet Prices.", Path
)
REQUIRED_HEAD = Option(
    "required_head",
    "The least free head at every junction, m. A higher typed head stays.",
    most=1000,
    may_be_zero=True,
)
MAX_VELOCITY = Option(
    "max_velocity",
    "The highest velocity, m/s. By default as typed in Settings, or none.",
    most=1000,
)
SECONDS = Option("seconds", "The longest search, s. By default the file's, or 30.", most=86_400)
FLOW = Option("flow", "The fire flow, L/s. By default the file's.")
CASE = Option("case", "The ID of a case. By default the file's, or its first case.", str)

DRAWN_CASE = Option("case", "The one case, or scheme of a main. By default each.", str)
SHEET = Option("sheet", "Only the sheet of this number, counted from 1.", int)
PAPER = Option(
    "paper",
    "A3, A2, A1 or A0. By default the file's, or the smallest that reads well.",
    str,
    choices=("A3", "A2", "A1", "A0"),
)
SCALE = Option("scale", "2000 for 1:2000, on schemes and along profiles.", int, least=100)
PROFILE_SCALE = Option("profile_scale", "The scale along profiles, if it differs.", int, least=100)
VERTICAL_SCALE = Option(
    "vertical_scale", "100 for heights at 1:100 on profiles.", int, least=10, most=100_000
)

DEFAULT_SNAP = 0.5  # m
PLAN_KIND = Option(
    "kind",
    "The workbook to make from a plan: network, sewer or storm. By default network.",
    str,
    choices=("network", "sewer", "storm"),
)
LAYER = Option("layer", "The layers with the pipes, as in B1,B2.", str)
PLAN_NODES = Option("nodes", "A file with the nodes, their names and their attributes.", Path)
NODES_LAYER = Option("nodes_layer", "The layers with the nodes, in that file or the plan.", str)
GROUND = Option("ground", "A survey, from whose points the ground is interpolated.", Path)
GROUND_LAYER = Option("ground_layer", "The layers with the survey, in that file or the plan.", str)
DEMANDS = Option("demands", "A file of points or areas with demands, persons or catchments.", Path)
DEMANDS_LAYER = Option("demands_layer", "The layers with those, in that file or the plan.", str)
SNAP = Option(
    "snap",
    f"Ends that are this close join, m. By default {DEFAULT_SNAP}.",
    most=100,
    may_be_zero=True,
)
LENGTH_UNIT = Option(
    "length_unit",
    "The unit of the plan's coordinates: m, mm, cm, ft or in. By default the file's.",
    str,
    choices=("m", "mm", "cm", "ft", "in"),
)
CRS = Option("crs", "The plan's coordinate system, such as EPSG:5564. By default the file's.", str)
OUTFALL = Option("outfall", "The manholes at which the sewers end, as in K25,K40.", str)
PLAN_OPTIONS = (
    PLAN_KIND,
    LAYER,
    PLAN_NODES,
    NODES_LAYER,
    GROUND,
    GROUND_LAYER,
    DEMANDS,
    DEMANDS_LAYER,
    SNAP,
    LENGTH_UNIT,
    CRS,
    OUTFALL,
)
# These take several names: a list in Python, and a repeated flag on the command line.
LISTING_OPTIONS = (LAYER, NODES_LAYER, GROUND_LAYER, DEMANDS_LAYER, OUTFALL)
