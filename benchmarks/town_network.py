"""How the commands on a town with pumps grow with its pipes: ``python -m benchmarks.town_network``.

Each town has 60 000 persons in five zones and a counter-reservoir. Times are seconds of CPU without
writing, and each is also given as a ratio to the same town's Solve with no pump candidates.
"""

import tempfile
import time
from pathlib import Path

from tests.books import write_book
from tests.town.made_up import town
from tests.town.with_pumps import parabola, with_candidates
from xlhydro.hosts.file import run_on_file

SIZES, SEED = (100, 300, 1000), 0
COMMANDS = ("solve", "simulate", "fireflow", "outages")


def run(command: str, path: Path) -> tuple[float, dict]:
    """The lesser time of two runs, and the tables."""
    times = []
    for _ in range(2):
        began = time.process_time()
        outcome = run_on_file(command, path, None).outcome
        times.append(time.process_time() - began)
    assert outcome.solved
    return min(times), outcome.tables


def main() -> None:
    print("pipes  no pumps" + "".join(f"{command:>16}" for command in COMMANDS))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "town.xlsx"
        for size in SIZES:
            nodes = round(size / 1.4)
            sheets = town(SEED, nodes, 5, persons_a_node=60_000 / nodes)
            plain, tables = run("solve", write_book(path, **sheets))
            (duty,) = tables["duty_pumps"].as_json()
            pump = parabola("A", 1.6 * duty["head"], duty["flow"] / 3, 1.01 * duty["head"], 0.75)
            write_book(path, **with_candidates(sheets, pump))
            times = [run(command, path)[0] for command in COMMANDS]
            shown = "".join(f"{each:9.2f} ({each / plain:4.1f})" for each in times)
            print(f"{size:5}{plain:10.2f}{shown}")


if __name__ == "__main__":
    main()
