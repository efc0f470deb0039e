"""Seeded networks of streets, and drawings of them that are as untidy as people's."""

import itertools
import random
from dataclasses import dataclass

import numpy as np

from tests.plans.files import new_drawing

PIPES, NAMES = "В1 проєктний", "Підписи"
LARGEST_SLIP = 0.2  # m


@dataclass
class Streets:
    """`runs` are rows of nodes. Each is drawn as one polyline, on which other runs may end."""

    places: dict
    runs: list

    @property
    def pipes(self):
        return [pair for run in self.runs for pair in itertools.pairwise(run)]

    def length(self, start, end):
        return float(np.hypot(*self.places[end] - self.places[start]))


def streets(size, seed):
    """A crooked grid of `size` by `size` nodes, in the coordinates of a national grid."""
    rng = random.Random(seed)
    names = [[f"В{row * size + column + 1}" for column in range(size)] for row in range(size)]
    places = {
        name: np.array(
            [
                6_320_000 + 90 * at + rng.uniform(-20, 20),
                5_590_000 + 70 * row + rng.uniform(-15, 15),
            ]
        )
        for row, street in enumerate(names)
        for at, name in enumerate(street)
    }
    runs = []
    for street in names:
        cuts = sorted({0, size - 1, *(at for at in range(size) if rng.random() < 0.5)})
        runs += [street[start : end + 1] for start, end in itertools.pairwise(cuts)]
    for upper, lower in itertools.pairwise(names):
        pairs = enumerate(zip(upper, lower, strict=True))
        runs += [list(pair) for at, pair in pairs if at in (0, size - 1) or rng.random() < 0.7]
    return Streets(places, runs)


def untidy_lines(network, seed):
    """The runs, with gaps and overshoots. Some are reversed, and some are drawn twice."""
    rng, lines = random.Random(seed), []
    for run in network.runs:
        for _ in range(2 if rng.random() < 0.1 else 1):
            points = np.array([network.places[name] for name in run])
            for tip, inner in ((0, 1), (-1, -2)):
                outward = points[tip] - points[inner]
                points[tip] += outward / np.hypot(*outward) * rng.uniform(-1, 1) * LARGEST_SLIP
            lines.append(points[::-1] if rng.random() < 0.5 else points)
    rng.shuffle(lines)
    return lines


def untidy_drawing(path, network, seed):
    """A drawing in millimetres and in Windows-1251, with a frame and with notes on sizes."""
    document, space = new_drawing("R2000", units=4)
    document.encoding = "cp1251"
    for points in untidy_lines(network, seed):
        if len(points) == 2:
            space.add_line(*1000 * points, dxfattribs={"layer": PIPES})
        else:
            space.add_lwpolyline(1000 * points, dxfattribs={"layer": PIPES})
    for name, place in network.places.items():
        space.add_text(name, height=2000, dxfattribs={"layer": NAMES}).set_placement(
            1000 * (place + 1.5)
        )
    for start, end in network.pipes[::5]:
        middle = 500 * (network.places[start] + network.places[end])
        space.add_text("%%c160 ПЕ100", height=2000, dxfattribs={"layer": NAMES}).set_placement(
            middle
        )
    space.add_line((0, 0), (7e9, 6e9), dxfattribs={"layer": "Рамка"})
    document.saveas(path)
    return path
