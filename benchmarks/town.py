"""How the time of a town's whole design grows with its pipes: ``python -m benchmarks.town``.

Each town has 60 000 persons in five zones and a counter-reservoir, and no choice is typed.
"""

import statistics
import tempfile
import timeit
from pathlib import Path

from tests.books import write_book
from tests.town.made_up import town
from xlhydro.hosts.file import run_on_file

SIZES, SEEDS = (100, 300, 1000), range(5)


def seconds(pipe_count: int, seed: int, folder: Path) -> tuple[float, float]:
    """The least of three, for the design alone and for the whole command."""
    nodes = round(pipe_count / 1.4)
    path = write_book(folder / "town.xlsx", **town(seed, nodes, 5, persons_a_node=60_000 / nodes))
    outcomes = []

    def press() -> None:
        outcomes.append(run_on_file("solve", path, folder / "solved.xlsx").outcome)

    whole = min(timeit.repeat(press, number=1, repeat=3))
    assert all(outcome.solved for outcome in outcomes)
    return min(outcome.seconds["solve"] for outcome in outcomes), whole


def main() -> None:
    print("pipes  design, s  to the first  whole command, s  to the first")
    first = None
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            runs = [seconds(size, seed, Path(folder)) for seed in SEEDS]
            design, whole = map(statistics.median, zip(*runs, strict=True))
            first = first or (design, whole)
            print(
                f"{size:5}{design:11.2f}{design / first[0]:14.1f}"
                f"{whole:18.2f}{whole / first[1]:14.1f}"
            )


if __name__ == "__main__":
    main()
