"""Which of a drawing's texts name a node or a pipe. All lengths are in metres.

A drawing also has levels, sizes and streets' names. So texts are judged in families, which share
a layer and their letters, as K1 and K2 do.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from xlhydro.exchange.plans.features import ARC_STEP
from xlhydro.exchange.plans.topology import PlanGraph
from xlhydro.hydraulics.arrays import Floats, Indices, Mask

_LONGEST_NAME = 20  # characters
_NAME = re.compile(r"[\w№#][\w.'/№#-]*( [\w.'/№#-]+)?")
# A level, a length, a size or a material, such as 101.25, DN 200, 40 m or PE100.
_FIGURE = re.compile(
    r"(?i)\d+\.\d+|([Øø]|d[ny]|д[уy]|sdr|sn|pe|пе|пэ) ?[1-9]\d{1,3}([xх×].*)?|[\d.]+ ?(mm?|мм?)"
)
# Along a pipe, d160 and 160 are sizes. At a node they may be names.
_BEFORE_SIZES = ("", "d", "д", "ф", "l")
# A name stands within this distance of its node, or within this many heights of its text.
_LEAST_REACH, _REACH_IN_HEIGHTS = 5.0, 3.0
_LETTER_WIDTH = 0.7  # of a text's height
_CANDIDATES = 3


@dataclass(frozen=True)
class PlanText:
    """A text of a drawing, with its X and Y and its height."""

    text: str
    layer: str
    x: float
    y: float
    height: float

    @property
    def reach(self) -> float:
        """How far it may stand from what it describes."""
        width = _LETTER_WIDTH * len(self.text) * self.height
        return max(_LEAST_REACH, _REACH_IN_HEIGHTS * self.height + width)


def letters_of(name: str) -> str:
    """A name without its number."""
    return re.sub(r"[\d\W_]+", "", name).casefold()


def is_name(text: str) -> bool:
    """Whether a text could be a name.

    >>> [is_name(text) for text in ("K1", "ПГ-2", "17", "101.25", "Ø160", "L=40")]
    [True, True, True, False, False, False]
    """
    return (
        len(text) <= _LONGEST_NAME and bool(_NAME.fullmatch(text)) and not _FIGURE.fullmatch(text)
    )


def corners_of(graph: PlanGraph) -> Floats:
    """The vertices between the ends of pipes, without those that only stand in for an arc."""
    points, pipe = shapely.get_coordinates(graph.shapes, return_index=True)
    steps = np.diff(points[:, 0] + 1j * points[:, 1])
    before, after = steps[:-1], steps[1:]
    turn = np.abs(np.angle(after * before.conj()))
    is_even = np.isclose(np.abs(before), np.abs(after), rtol=1e-3)
    is_on_arc = is_even & (turn > ARC_STEP / 4) & (turn < 1.01 * ARC_STEP)
    corners: Floats = points[1:-1][(pipe[:-2] == pipe[2:]) & ~is_on_arc]
    return corners


def read_names(
    texts: Sequence[PlanText], graph: PlanGraph, places: Floats
) -> tuple[dict[int, str], dict[int, str]]:
    """The names of some of the `places`, and of some pipes. The first places are the nodes."""
    names = [text for text in texts if is_name(text.text)]
    if not names:
        return {}, {}
    points, reach = np.array([(t.x, t.y) for t in names]), np.array([t.reach for t in names])
    middles = shapely.line_interpolate_point(graph.shapes, 0.5, normalized=True)
    gaps, nearest = KDTree(places).query(points, k=_CANDIDATES)
    to_middle, pipe = KDTree(shapely.get_coordinates(middles)).query(points, k=[1])
    is_at_place = (gaps[:, 0] <= reach) & (gaps[:, 0] <= to_middle[:, 0] + 1e-6)
    is_at_node = is_at_place & (nearest[:, 0] < len(graph.points))
    to_pipe = shapely.distance(shapely.points(points), graph.shapes[pipe[:, 0]])
    is_at_pipe = ~is_at_place & (to_pipe <= reach)

    of_places, of_pipes = _sort_families(names, is_at_node, is_at_place, is_at_pipe)

    # A numbered name goes before a word, and a node before a bend that is about as close.
    order = np.where(gaps <= reach[:, None], gaps, np.inf)
    order = order * np.where(nearest < len(graph.points), 1, 2) * np.arange(1, 1 + _CANDIDATES)
    order += np.array([[0.0 if re.search(r"\d", t.text) else _LEAST_REACH] for t in names])
    # Only a node may be a text's second choice, so that a doubled text splits no pipe.
    order[:, 1:][nearest[:, 1:] >= len(graph.points)] = np.inf
    to_middle = np.where(to_pipe[:, None] <= reach[:, None], to_middle, np.inf)
    return _match(names, of_places, nearest, order), _match(names, of_pipes, pipe, to_middle)


def _sort_families(
    names: Sequence[PlanText], is_at_node: Mask, is_at_place: Mask, is_at_pipe: Mask
) -> tuple[list[int], list[int]]:
    """The texts whose families name nodes, and those whose families name pipes."""
    layers, alike = defaultdict(list), defaultdict(list)
    for at, name in enumerate(names):
        layers[name.layer].append(at)
        alike[name.layer, name.text].append(at)
    families: dict[tuple[str, str], list[int]] = defaultdict(list)
    for (layer, text), members in alike.items():
        # A size or a length, such as 160, is repeated along the pipes.
        if len(members) == 1 or 2 * is_at_place[members].sum() >= len(members):
            families[layer, letters_of(text)] += members
    has_node = {layer: is_at_node[members].any() for layer, members in layers.items()}
    is_near = is_at_place | is_at_pipe
    is_of_network = {key: 2 * is_near[each].sum() >= len(each) for key, each in layers.items()}
    of_places, of_pipes = [], []
    for (layer, letters), members in families.items():
        count, distinct = len(members), len({names[at].text for at in members})
        at_places, at_pipes = is_at_place[members].sum(), is_at_pipe[members].sum()
        is_numbered = any(character.isdigit() for character in names[members[0]].text)
        if not is_numbered:
            # A word that is repeated says what a node is, and not which.
            is_for_nodes = is_of_network[layer] and at_places == count <= 2
        elif letters:
            # Other networks' manholes may share the family, but they do not stand by our pipes.
            is_for_nodes = at_places > 2 * at_pipes + 1 or (
                is_of_network[layer] and 2 * at_places >= count
            )
        else:
            is_for_nodes = 3 * at_places > count and (is_of_network[layer] or at_places > 2)
        if is_for_nodes and has_node[layer] and 3 * distinct > count:
            of_places += [at for at in members if letters or is_at_place[at]]
        elif is_numbered and letters not in _BEFORE_SIZES and 2 * at_pipes > count == distinct:
            of_pipes += members
    return of_places, of_pipes


def _match(
    names: Sequence[PlanText], members: Sequence[int], candidates: Indices, costs: Floats
) -> dict[int, str]:
    """Give each text to one candidate, and each candidate one text. The cheapest pairs go first."""
    pairs = (
        (cost, at, candidate)
        for at in members
        for cost, candidate in zip(costs[at].tolist(), candidates[at].tolist(), strict=True)
    )
    matched: dict[int, str] = {}
    used = set()
    for cost, at, candidate in sorted(pairs):
        text = names[at].text
        is_doubled = matched.get(int(candidates[at, 0])) == text
        if cost < np.inf and at not in used and candidate not in matched and not is_doubled:
            matched[candidate] = text
            used.add(at)
    return matched
