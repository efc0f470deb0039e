"""The 79 pipes of Li and Matthew 1990, entered through Limits, Settings and Catalogue."""

import numpy as np
import pytest

from tests.printed import printed
from tests.sewers.checker import examine
from tests.sewers.sheets import column, solve

SIZES = (200, 250, 300, 350, 380, 400, 450, 500, 530, 600, 700, 800, 900, 1000)
LIMITS = [
    [
        "Sizes up to, mm",
        "Greatest fill",
        "Least velocity, m/s",
        "Least slope",
        "Manhole spacing, m",
    ],
    *([300, 0.6, 0.7, 0, 1000], [450, 0.7, 0.7, 0, 1000], [500, 0.75, 0.7, 0, 1000]),
    *([900, 0.75, 0.8, 0, 1000], [1000, 0.8, 0.8, 0, 1000]),
]
# Their metre of shallow pipe costs 4.27 + 93.59 D^2 for the pipe, and 2.86 D h + 2.39 h^2 to lay.
CATALOGUE = [["Material", "DN", "Cost per m"]]
CATALOGUE += [["concrete", size, 4.27 + 93.59 * (size / 1000) ** 2] for size in SIZES]
SETTINGS = {
    "Method": "manning",
    "Small flow up to": 15,
    "Slope for a small flow": 0.003,
    "Depth limit": 20,
    "Least drop": 0,
    "Price of 1 m3 of trench": 2.86,
    "Trench allowance": 0,
    "Trench side slope": 2.39 / 2.86,
}


def network():
    table = printed("li_matthew")
    names = [f"{pipe:g}" for pipe in table.pipe]
    manholes = [{"id": a, "ground": b} for a, b in zip(names, table.ground_start, strict=True)]
    rows = zip(names, table.below, table.length, table.flow, strict=True)
    sewers = [
        {"start": name, "end": below, "length": length, "flow": flow}
        | {"cover": 1, "material": "concrete"}
        for name, below, length, flow in rows
    ]
    return [*manholes, {"id": "outfall", "ground": 2.2}], sewers


def published_cost(result):
    """The cost of the pipes and of their upper manholes, by the paper's formulas."""
    d, top = column(result, "diameter") / 1000, column(result, "depth_start")
    h = (top + column(result, "depth_end")) / 2
    pipes = np.where(
        h <= 3,
        4.27 + 93.59 * d**2 + 2.86 * d * h + 2.39 * h**2,
        36.47 + 88.96 * d**2 + 8.7 * d * h + 1.78 * h**2,
    )
    manholes = np.where(
        top <= 3,
        136.67 + 166.19 * d**2 + 3.5 * d * top + 16.22 * top**2,
        132.67 + 790.94 * d**2 - 280.23 * d * top + 34.97 * top**2,
    )
    return np.sum(pipes * column(result, "length") + manholes)


# The published cost is 1.84 million. A separate dynamic programme found 1.60 million.
@pytest.mark.parametrize(("joints", "most"), [("crown", 1.84e6), ("water level", 1.605e6)])
def test_the_design_keeps_their_rules_and_costs_less_than_theirs(joints, most):
    manholes, sewers = network()
    settings = SETTINGS | {"Sewers join by": joints}
    result = solve(manholes, sewers, settings, Limits=LIMITS, Catalogue=CATALOGUE)
    pipes = examine(manholes, sewers, SETTINGS, None, result, LIMITS)
    assert len(pipes) == 79
    assert set().union(*(pipe.breaks for pipe in pipes.values())) <= {"small_flow"}
    assert column(result, "check") == [["ok"]] * 79
    assert set(column(result, "dn")) <= set(SIZES)
    assert published_cost(result) <= most
