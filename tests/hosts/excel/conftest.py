import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

from tests.hosts.excel.windows import pretend_windows


@pytest.fixture(scope="session")
def on_windows():
    """Call a function in a process where xlwings takes itself to be on Windows."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), pretend_windows) as process:
        yield lambda function, *arguments: process.submit(function, *arguments).result(timeout=120)
