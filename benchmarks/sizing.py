"""Least-cost sizes from blank diameters, at the default settings: ``python -m benchmarks.sizing``.

The seconds are the clock's, from reading the file to the result. EPANET solves each design again.
"""

import resource
import sys
import tempfile
from pathlib import Path
from time import perf_counter

from tests.decisions.made_up import PUBLISHED, blank_problem, price_file, town_file
from tests.decisions.peer import Peer, run
from tests.epanet_files.peer import opened

MADE_UP = (60, 3), (270, 4)  # nodes and reservoirs
HEAD, VELOCITY = 20.0, 2.0


def report(
    name: str, path: Path, prices: Path, head: float, record: float = 0.0, **limit: float
) -> None:
    """Print one row."""
    began = perf_counter()
    result = run("size", path, prices=prices, required_head=head, **limit)
    seconds, sizes = perf_counter() - began, result["tables"]["sizes"]
    if not result["solved"]:
        print(f"{name:22}{result['messages'][0]['text']}")
        return
    with opened(path) as project:
        lowest, fastest = Peer(project).with_sizes(sizes)
    (found,) = result["tables"]["sizing"]
    above = f"{found['cost'] / record - 1:+.2%}" if record else ""
    print(
        f"{name:22}{len(sizes):6}{found['cost']:13,.0f}{above:>9}{seconds:9.1f}"
        f"{found['ending']:>11}{lowest:10.4f}{fastest:9.3f}"
    )


def main() -> None:
    """Size the published problems, then made-up ones with several sources and a velocity limit."""
    print(f"{'':22} pipes         cost   record  seconds     ending   head, m   v, m/s")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for problem, (head, record) in PUBLISHED.items():
            report(problem, *blank_problem(problem, folder), head, record)
        for count, sources in MADE_UP:
            files = town_file(folder, count, count, sources), price_file(folder)
            report(f"{count} nodes, {sources} sources", *files, HEAD, max_velocity=VELOCITY)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"peak memory {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB")


if __name__ == "__main__":
    main()
