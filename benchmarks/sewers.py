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

import openpyxl

from benchmarks.solver_scaling import peak_megabytes
from tests.books import ROOT, write_book
from tests.sewers.made_up import random_network
from tests.sewers.sheets import sheets
from xlhydro.hosts.file.commands import run_on_file
from xlhydro.workbooks.sewers.command import MOST_PRINTED_PIPES
from xlhydro.workbooks.template import HEADER_ROW

TEMPLATES = {"sanitary": "sewer", "storm": "storm"}
# The shape, the number of pipes, and the setting Printable tables.
RUNS = (
    *(("tree", count, "no") for count in (1_000, 3_000, 10_000)),
    ("chain", 5_000, "no"),
    ("template", 10_000, "no"),
    ("tree", MOST_PRINTED_PIPES, "yes"),
)


def write(path: Path, system: str, shape: str, count: int, printable: str) -> Path:
    branching = 0.0 if shape == "chain" else 0.3
    manholes, sewers, _, rain = random_network(0, count, "rolling", system, branching=branching)
    rows = sheets(manholes, sewers, {"Printable tables": printable}, rain)
    write_book(path, Nodes=None, Pipes=None, **rows)
    return into_template(path, system) if shape == "template" else path


def into_template(path: Path, system: str) -> Path:
    """Move a workbook's network into the template, which also keeps a copy of every input."""
    typed = openpyxl.load_workbook(path)
    book = openpyxl.load_workbook(ROOT / "templates" / "en" / f"{TEMPLATES[system]}.xlsx")
    for name in ("Manholes", "Sewers"):
        (header, *rows), example_end = typed[name].values, book[name].max_row
        for cell in (cell for cell in book[name][HEADER_ROW + 1] if cell.value in header):
            for at, row in enumerate(rows, cell.row + 1):
                value = row[header.index(cell.value)]
                if value is not None or at <= example_end:
                    book[name].cell(at, cell.column).value = value
    book.save(path)
    return path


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
    print("system    shape     pipes  printable  seconds  design  ms a pipe  peak MB  solved again")
    with tempfile.TemporaryDirectory() as folder:
        for system in TEMPLATES:
            small = write(Path(folder, "small.xlsx"), system, "tree", 10, "yes")
            for shape, count, printable in RUNS:
                path = write(Path(folder, "book.xlsx"), system, shape, count, printable)
                seconds, design, peak = in_fresh_process(small, path)
                again = in_fresh_process(small, path)[2]
                print(
                    f"{system:10}{shape:8}{count:7}{printable:>11}"
                    f"{seconds:9.2f}{design:8.2f}{1000 * seconds / count:11.2f}"
                    f"{peak:9.0f}{again:14.0f}"
                )


if __name__ == "__main__":
    main()
