"""What a scheme shows. Its figures come as text, so that it serves water and sewers alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlhydro.drawing.legend import Key
from xlhydro.hydraulics.arrays import Floats, Indices


@dataclass(frozen=True)
class Structure:
    """Something that stands at a node: a key of `symbols.SYMBOLS`, and the lines beside it."""

    symbol: str
    caption: tuple[str, ...] = ()


@dataclass(frozen=True)
class Node:
    """A node. Its `figures` are the rows of a small table; `value` colours it on a map."""

    name: str
    figures: tuple[tuple[str, ...], ...]
    value: float | None = None
    remarks: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()
    structures: tuple[Structure, ...] = ()
    is_dictating: bool = False


@dataclass(frozen=True)
class Link:
    """A pipe, or a device if it has a `symbol`, with the texts `above` and `below` it.

    `direction` is 1 if the flow runs from start to end, -1 if it runs back, and 0 for no flow.
    """

    above: str
    below: str
    direction: int
    value: float | None = None
    failures: tuple[str, ...] = ()
    symbol: str | None = None
    is_closed: bool = False


@dataclass(frozen=True)
class LineManhole:
    """A manhole with no figures of its own, at a `share` of the length of a `link`."""

    name: str
    link: int
    share: float


@dataclass(frozen=True)
class DrawnLoop:
    """A loop's nodes in order, and the link that leads on from each."""

    name: str
    nodes: Sequence[int]
    links: Sequence[int]


@dataclass(frozen=True)
class Classes:
    """The name of the quantity that colours a map, and the values where the colour changes.

    The values are in the metric `unit`. `term` marks a pressure.
    """

    name: str
    limits: tuple[float, ...]
    unit: str = ""
    term: str = ""


@dataclass(frozen=True)
class Scheme:
    """One case of a network. `keys` explain the figures."""

    title: str
    map_title: str
    nodes: Sequence[Node]
    links: Sequence[Link]
    keys: Sequence[Key]
    notes: Sequence[str]
    node_classes: Classes
    link_classes: Classes
    loops: Sequence[DrawnLoop] = ()
    line_manholes: Sequence[LineManhole] = ()

    @property
    def has_failures(self) -> bool:
        """Whether any check fails."""
        return any(node.failures for node in self.nodes) or any(k.failures for k in self.links)


@dataclass(frozen=True)
class Plan:
    """Where the nodes are, and the two `ends` and the length [m] of each link.

    A plan that `is_given` is in the user's X and Y. Any other may be stretched to suit the paper.
    `bends` has the points between the ends of each link that is not straight.
    `line_manholes` has the place of each of the scheme's line manholes.
    """

    places: Floats
    ends: Indices
    lengths: Floats
    is_given: bool
    bends: Mapping[int, Floats] = field(default_factory=dict)
    line_manholes: Floats = field(default_factory=lambda: np.empty((0, 2)))

    def transformed(self, zoom: Floats | float, shift: Floats | float = 0.0) -> "Plan":
        """The plan with each point multiplied by `zoom`, and then moved by `shift`."""
        bends = {link: points * zoom + shift for link, points in self.bends.items()}
        places, line_manholes = self.places * zoom + shift, self.line_manholes * zoom + shift
        return replace(self, places=places, bends=bends, line_manholes=line_manholes)

    def path(self, link: int) -> Floats:
        """The points of a link, from its start to its end."""
        start, end = self.places[self.ends[link]]
        return np.array([start, *self.bends.get(link, ()), end])

    @property
    def spans(self) -> Floats:
        """The length of each link on the plan."""
        spans: Floats = np.hypot(*(self.places[self.ends[:, 0]] - self.places[self.ends[:, 1]]).T)
        for link in self.bends:
            spans[link] = np.hypot(*np.diff(self.path(link), axis=0).T).sum()
        return spans

    @property
    def is_to_scale(self) -> bool:
        """Whether X and Y are metres, as the pipes' lengths show. Bends make a pipe longer."""
        spans, is_pipe = self.spans, self.lengths > 0
        return (
            self.is_given and 0.8 < float(np.median(spans[is_pipe] / self.lengths[is_pipe])) < 1.05
        )
