"""Time and memory of a sewer workbook's Solve by size: ``python -m benchmarks.sewers``.

Each workbook is read, designed and written in a fresh process, whose peak memory includes Python
and the libraries; then the solved file is solved again in another. Times are of the processor,
so that other work on the machine counts for less.
"""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.solver_scaling import peak_megabytes
from tests.books import write_book
from tests.sewers.made_up import random_network
from tests.sewers.sheets import sheets
from xlhydro.hosts.file.commands import run_on_file
from xlhydro.workbooks.sewers.command import MOST_PRINTED_PIPES

# The chance that a pipe starts a branch, the number of pipes, and the setting Printable tables.
RUNS = (
    *((0.3, count, "no") for count in (1_000, 3_000, 10_000)),
    (0.0, 5_000, "no"),
    (0.3, MOST_PRINTED_PIPES, "yes"),
)


def write(path: Path, system: str, branching: float, count: int, printable: str) -> Path:
    manholes, sewers, _, rain = random_network(0, count, "rolling", system, branching=branching)
    rows = sheets(manholes, sewers, {"Printable tables": printable}, rain)
    return write_book(path, Nodes=None, Pipes=None, **rows)


def measure(small: Path, path: Path) -> tuple[float, float, float]:
    """The seconds in all, those of the design, and the peak memory. `small` loads the code."""
    run_on_file("solve", small, small.with_stem("warm"))
    began = time.process_time()
    outcome = run_on_file("solve", path, path).outcome
    seconds = time.process_time() - began
    assert outcome.solved
    share = outcome.seconds["solve"] / sum(outcome.seconds.values())
    return seconds, share * seconds, peak_megabytes()


def in_fresh_process(small: Path, path: Path) -> tuple[float, float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(measure, small, path).result()


def main() -> None:
    print("system    shape  pipes  printable  seconds  design  ms a pipe  peak MB  solved again")
    with tempfile.TemporaryDirectory() as folder:
        for system in ("sanitary", "storm"):
            small = write(Path(folder, "small.xlsx"), system, 0.3, 10, "yes")
            for branching, count, printable in RUNS:
                path = write(Path(folder, "book.xlsx"), system, branching, count, printable)
                seconds, design, peak = in_fresh_process(small, path)
                again = in_fresh_process(small, path)[2]
                print(
                    f"{system:10}{'tree' if branching else 'chain':5}{count:7}{printable:>11}"
                    f"{seconds:9.2f}{design:8.2f}{1000 * seconds / count:11.2f}"
                    f"{peak:9.0f}{again:14.0f}"
                )


if __name__ == "__main__":
    main()
