"""What is given about a town. Zones, nodes and pipes are known by their positions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlhydro.hydraulics.arrays import Floats
from xlhydro.hydraulics.head_loss import Law
from xlhydro.network.checks import Limits
from xlhydro.network.model import Pipes
from xlhydro.norms.catalogues import PipeCatalogue, PipeSize
from xlhydro.norms.materials import EconomicConstants

HOURS = 24
HOUR = 3600.0  # s
DAY = HOURS * HOUR
# The category of system whose supply is the least assured.
LOWEST_CATEGORY = 3


@dataclass(frozen=True)
class Zone:
    """A residential zone. `amenity` names a row of the norm of domestic demand."""

    population: float
    storeys: float
    amenity: str | None


@dataclass(frozen=True)
class Enterprise:
    """An enterprise. `output` is in units a day. `volume` [m3] is that of its largest building.

    `showers` [m3] is the part of its demand that is drawn after each shift of the maximum day.
    """

    industry: str | None
    output: float
    shifts: float
    largest_shift: float | None
    volume: float
    hazard: str
    resistance: str
    is_wide: bool
    site_area: float | None
    required_head: float | None
    nodes: tuple[int, ...]
    showers: float | None


@dataclass(frozen=True)
class Irrigation:
    """Land that is watered from a `node`, or else from all the pipes of a `zone`."""

    use: str
    area: float | None
    zone: int | None
    node: int | None


@dataclass(frozen=True)
class Building:
    """A dwelling or a public building that may need more water in a fire than its zone."""

    kind: str
    storeys: float
    volume: float
    corridor: float | None
    node: int | None


@dataclass(frozen=True)
class Frontage:
    """The part of a zone that a `pipe` or a `node` serves: a design length, persons or an area."""

    zone: int
    amount: float
    pipe: int | None = None
    node: int | None = None


@dataclass(frozen=True)
class PipeSeries:
    """What a pipe is made of.

    Attributes
    ----------
    sizes : the sizes that it comes in, from the smallest up. Empty if its size must be typed.
    price_row : the material's name in the norm table of prices. Empty if it has no price.
    economics : the constants of its economic diameter, by service.
    """

    material: str
    sizes: tuple[PipeSize, ...]
    is_steel: bool
    price_row: str
    economics: Mapping[str, EconomicConstants]


@dataclass(frozen=True)
class Street:
    """The zones along a pipe. Its `draw_off` is uniform, rising or falling from start to end."""

    zones: tuple[int, ...]
    is_built: bool
    draw_off: str


@dataclass(frozen=True)
class Mains:
    """The transmission mains from the pump station to the network. `ks` multiplies their loss."""

    length: float
    line: PipeSeries
    law: Law
    ks: float
    pipe_class: str | None = None


@dataclass(frozen=True)
class Boreholes:
    """Equal boreholes at one site, with their levels [m].

    `pumping_level` is the level of the water while the pump runs. `safe_yield` [m3/s] is the most
    that one borehole may give, if that is known.
    """

    ground: float
    pumping_level: float
    pump_level: float
    safe_yield: float | None

    @property
    def riser_length(self) -> float:
        """From the pump up to the ground [m]."""
        return self.ground - self.pump_level

    @property
    def submergence(self) -> float:
        """The depth [m] of the running pump under the water."""
        return self.pumping_level - self.pump_level


@dataclass(frozen=True)
class Town:
    """The facts about a town, in SI. The designer's choices are in `Choices`.

    Attributes
    ----------
    pipes : the network's pipes. A bore of NaN is to be chosen.
    lines, streets : for each pipe, what it is made of and which zones it serves.
    feed : the node where the mains enter the network.
    tower : the tower's node, if any. A tower that is not at the feed is a counter-reservoir.
    boreholes : the source, if it pumps straight to the tower. If None, the pumps draw from
        clean-water reservoirs.
    source_ground : the ground level at the reservoirs, or at the boreholes.
    peaks_by_flow : whether a zone's peak factor comes from eq. 2.10, and not from eq. 2.9.
    fits_patterns : whether a zone's hourly pattern is always fitted to its own peak factor.
    laying_depth : from the ground to the bottom of the pipes [m] (eq. 5.3).
    is_eccentric : whether a pipe's draw-off is split between its ends by the direction of flow.
    season : the number of days of irrigation in a year.
    tower_link : the length [m] of the pipe between the network and the tank.
    catalogue : gives the bore of the mains' size, and the sizes of the tower's steel pipes.
    tower_law : the head-loss law of the tower's pipes.
    """

    zones: Sequence[Zone]
    enterprises: Sequence[Enterprise]
    irrigation: Sequence[Irrigation]
    buildings: Sequence[Building]
    frontages: Sequence[Frontage]
    ground: Floats
    pipes: Pipes
    lines: Sequence[PipeSeries]
    streets: Sequence[Street]
    mains: Mains
    feed: int
    tower: int | None
    is_village: bool
    is_eccentric: bool
    peaks_by_flow: bool
    fits_patterns: bool
    category: float
    season: float
    laying_depth: float
    boreholes: Boreholes | None
    source_ground: float
    tower_link: float
    limits: Limits
    catalogue: PipeCatalogue
    tower_law: Law

    @property
    def population(self) -> float:
        """The population of all the zones together."""
        return sum(zone.population for zone in self.zones)

    @property
    def has_counter_reservoir(self) -> bool:
        """Whether the tower fills through the network."""
        return self.tower not in (None, self.feed)
