"""Calibrating ten groups on 1,000 pipes, in single solves: ``python -m benchmarks.calibration``.

A single solve is one case from rest. The time to import SciPy is left out. The readings come from
EPANET, with and without noise of the gauges' accuracy.
"""

import resource
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.sweeps import timed
from tests.network.gauged import gauged_network
from xlhydro.network.calibration import calibrate
from xlhydro.network.steady import solve_network

NODES, GROUPS, ROUNDS = 714, 10, 5
MOST_SOLVES, MOST_MEGABYTES = 200, 500


def main() -> None:
    """Print the median of interleaved rounds, and fail beyond the limits."""
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for count, noise in ((1, 0), (3, 0), (3, 1)):
            cases, gauges, groups, factors = gauged_network(
                0, Path(folder), nodes=NODES, groups=GROUPS, heads=60, cases=count, noise=noise
            )
            fit = partial(calibrate, cases, gauges, groups)
            solve, found = partial(solve_network, cases[0].network), fit().factor
            rounds = [(timed(fit), timed(solve)) for _ in range(ROUNDS)]
            own, single = (statistics.median(each) for each in zip(*rounds, strict=True))
            ratios.append(own / single)
            print(
                f"{len(groups[0])} pipes, cases {count}, noise {noise}: {own:.2f} s, or "
                f"{own / single:.0f} solves; {np.isfinite(found).sum()} of {GROUPS} determined, "
                f"worst factor off by {np.nanmax(np.abs(found / factors - 1)):.2%}"
            )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory {megabytes:.0f} MB")
    if max(ratios) > MOST_SOLVES or megabytes > MOST_MEGABYTES:
        sys.exit(f"over {MOST_SOLVES} solves or {MOST_MEGABYTES} MB")


if __name__ == "__main__":
    main()
