"""Time and memory of the solver by size: ``python -m benchmarks.solver_scaling``.

Each size runs in a fresh process, whose peak memory includes Python and the libraries.
"""

import multiprocessing
import resource
import sys
import timeit
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tests.network.made_up import network, street_plan
from xlhydro.network.model import Network
from xlhydro.network.steady import solve_network

SIZES = (1_000, 10_000, 100_000)


def made_up(kind: str, pipe_count: int) -> Network:
    """A street plan with 1.4 pipes a node, or a square grid, which is the worst case."""
    random = np.random.default_rng(0)
    if kind == "streets":
        ends = street_plan(random, round(pipe_count / 1.4))
    else:
        side = round((pipe_count / 2) ** 0.5 + 0.5)
        nodes = np.arange(side**2).reshape(side, side)
        pairs = [(nodes[:, :-1], nodes[:, 1:]), (nodes[:-1], nodes[1:])]
        ends = np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
    count = ends.max() + 1
    return network(
        ends,
        random.uniform(0, 5e-4, count),
        levels=dict.fromkeys(range(0, count, 500), 100.0),
        length=random.uniform(50, 500, len(ends)),
        bore=random.choice([0.1, 0.15, 0.2, 0.3], len(ends)),
    )


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(net: Network) -> tuple[float, int, float]:
    iterations = solve_network(net).iterations
    seconds = min(timeit.repeat(lambda: solve_network(net), number=1, repeat=5))
    return seconds, iterations, peak_megabytes()


def main() -> None:
    # A forked child would inherit the peak of the process that makes the networks.
    context = multiprocessing.get_context("forkserver")
    print("kind       pipes   seconds  iterations  time a pipe, to the first  peak MB")
    for kind in ("streets", "grid"):
        first = None
        for size in SIZES:
            net = made_up(kind, size)
            with ProcessPoolExecutor(1, context) as process:
                seconds, iterations, peak = process.submit(measure, net).result()
            each = seconds / len(net.pipes)
            first = first or each
            print(
                f"{kind:8}{len(net.pipes):8}{seconds:10.4f}{iterations:12}"
                f"{each / first:27.2f}{peak:9.0f}"
            )


if __name__ == "__main__":
    main()
