"""How long Draw takes, beside Solve and beside version 0.1.0: ``python -m benchmarks.drawing``.

Each figure is the processor time of the whole command, start-up included, and the least of two.
``--towns`` runs only the comparison with 0.1.0.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.released import WORKING_TREE, environment, released_tree
from tests.books import ROOT, write_book
from tests.epanet_files.peer import public_network
from tests.town.made_up import town
from xlhydro.workbooks.registry import DRAWING_SUFFIXES

# A made-up town of this many nodes has 200 pipes, and no X and Y.
TOWN_NODES, TOWN_SEEDS = 143, range(3)


def seconds(*arguments: object, tree: Path = WORKING_TREE) -> float:
    """The processor time of a command of the xlhydro in `tree`."""

    def once() -> float:
        before = os.times()
        command = [sys.executable, "-m", "xlhydro", *map(str, arguments)]
        subprocess.run(command, check=True, capture_output=True, env=environment(tree))
        after = os.times()
        return (
            after.children_user
            + after.children_system
            - before.children_user
            - before.children_system
        )

    return min(once() for _ in range(2))


def compare_towns(folder: Path) -> None:
    print("town  pipes  0.1.0, s  now, s  ratio")
    for seed in TOWN_SEEDS:
        sheets = town(seed, TOWN_NODES, 5, persons_a_node=60_000 / TOWN_NODES)
        command = "draw", write_book(folder / "town.xlsx", **sheets), "-o", folder / "town.pdf"
        old, new = seconds(*command, tree=released_tree()), seconds(*command)
        print(
            f"{seed:4}{len(sheets['Pipes']) - 1:7}{old:10.1f}{new:8.1f}{new / old:7.2f}", flush=True
        )


def compare_formats(folder: Path) -> None:
    print(
        f"{'file':10}{'solve, s':>9}{'--json, s':>10}",
        *(f"{each:>6}, s" for each in DRAWING_SUFFIXES),
        " worst to solve",
    )
    for source in (ROOT / "templates" / "en" / "town.xlsx", public_network("net6", folder)):
        solve = seconds("solve", source, "-o", folder / "solved.xlsx")
        bare = seconds("solve", source, "--json")
        draws = [seconds("draw", source, "-o", folder / f"a{each}") for each in DRAWING_SUFFIXES]
        print(
            f"{source.name:10}{solve:9.1f}{bare:10.1f}",
            *(f"{each:9.1f}" for each in draws),
            f"{max(draws) / solve:15.1f}",
        )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        compare_towns(Path(folder))
        if "--towns" not in sys.argv:
            compare_formats(Path(folder))


if __name__ == "__main__":
    main()
