"""The time and the memory of a command."""

import multiprocessing
import resource
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

from tests.books import ROOT


def measure(*command: object) -> tuple[float, float]:
    """The processor's seconds and the peak megabytes, start-up included."""
    # A child of this process would inherit the peak of making the workbooks.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
        return process.submit(_run, list(map(str, command))).result()


def _run(command: list[str]) -> tuple[float, float]:
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=ROOT)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / megabyte
