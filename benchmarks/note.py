"""How long Note takes beside Solve, for about 1000 pipes: ``python -m benchmarks.note``.

Each figure is the processor time of the whole command, start-up included, and the least of three.
The exit status is 1 if a note takes more than `MOST_RATIO` times its Solve.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks import sewers
from benchmarks.drawing import seconds
from tests.books import write_book
from tests.network.made_up import street_sheets
from tests.town.made_up import town

PIPE_COUNT, MOST_RATIO = 1000, 5
# A made-up network of streets has about this many pipes for each node.
_PIPES_A_NODE = 1.4


def main() -> int:
    print(f"{'workbook':10}{'solve, s':>10}{'note, s':>9}{'ratio':>7}")
    ratios, nodes = [], round(PIPE_COUNT / _PIPES_A_NODE)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in (
            write_book(folder / "network.xlsx", **street_sheets(nodes)),
            write_book(folder / "town.xlsx", **town(0, nodes, 5, persons_a_node=60_000 / nodes)),
            sewers.write(folder / "sewer.xlsx", "sanitary", "tree", PIPE_COUNT, "yes"),
        ):
            solve = seconds("solve", path, "-o", folder / "solved.xlsx")
            note = seconds("note", path, "-o", folder / "note.docx")
            ratios.append(note / solve)
            print(f"{path.stem:10}{solve:10.2f}{note:9.2f}{ratios[-1]:7.1f}", flush=True)
    return int(max(ratios) > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
