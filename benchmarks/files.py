"""``xlhydro solve`` on large workbooks beside openpyxl: ``python -m benchmarks.files``.

Each run is a fresh process, from its start to its end. openpyxl only loads and saves the solved
file, and is left out on the largest, where it needs several gigabytes.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.processes import measure
from tests.books import write_book
from tests.network.made_up import street_sheets

SIZES, LARGEST_FOR_PEER = (1_000, 10_000, 100_000), 10_000
PEER = "import openpyxl, sys; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"


def main() -> None:
    print("  nodes  workbook  seconds  peak MB  openpyxl, s  ratio")
    with tempfile.TemporaryDirectory() as folder:
        typed, solved, copy = (Path(folder, f"{name}.xlsx") for name in ("typed", "solved", "copy"))
        for size in SIZES:
            write_book(typed, **street_sheets(size))
            for source in (typed, solved):
                seconds, peak = measure(
                    sys.executable, "-m", "xlhydro", "solve", source, "-o", solved
                )
                line = f"{size:7}{source.stem:>10}{seconds:9.2f}{peak:9.0f}"
                if size <= LARGEST_FOR_PEER:
                    theirs = measure(sys.executable, "-c", PEER, solved, copy)[0]
                    line += f"{theirs:13.2f}{seconds / theirs:7.2f}"
                print(line, flush=True)


if __name__ == "__main__":
    main()
