"""Colebrook over a million values, against fluids in a loop: ``python -m benchmarks.colebrook``."""

import timeit

import fluids
import numpy as np

from xlhydro.functions import hydro_lambda_re

COUNT = 1_000_000
TARGET = 20


def main() -> None:
    random = np.random.default_rng(0)
    reynolds, roughness = 10 ** random.uniform(3.7, 8, COUNT), 10 ** random.uniform(-6, -1.5, COUNT)
    points = list(zip(reynolds.tolist(), roughness.tolist(), strict=True))
    ours = min(timeit.repeat(lambda: hydro_lambda_re(reynolds, roughness), number=1, repeat=5))
    peer = min(timeit.repeat(lambda: [fluids.Colebrook(*p) for p in points], number=1, repeat=2))
    print(f"xlhydro {ours:.3f} s, fluids {peer:.2f} s: {peer / ours:.0f} times (target {TARGET})")


if __name__ == "__main__":
    main()
