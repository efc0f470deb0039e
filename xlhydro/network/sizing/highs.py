"""Calling HiGHS (Huangfu and Hall 2018) through scipy, quietly, and so that it can be cancelled."""

import contextlib
import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from pathlib import Path
from threading import Thread
from typing import Any

from scipy.optimize import milp

_C_LIBRARY = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
_INTERVAL = 0.2  # s


def minimise(meanwhile: Callable[[], object] | None, **arguments: object) -> Any:
    """The result of scipy's `milp`. `meanwhile` is called now and then, and may raise.

    HiGHS cannot be stopped, so it then runs on unheeded until its time limit or Python's exit.
    """
    with _quiet():
        if meanwhile is None:
            return milp(**arguments)
        result = Future[Any]()

        def work() -> None:
            try:
                result.set_result(milp(**arguments))
            except Exception as error:
                result.set_exception(error)

        Thread(target=work, daemon=True).start()
        while not wait([result], _INTERVAL).done:
            meanwhile()
        return result.result()


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """HiGHS prints a stray line now and then, which would spoil the JSON on standard output."""
    try:
        output = os.dup(1)
    except OSError:  # A windowed Python has none.
        yield
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        _C_LIBRARY.fflush(None)
        os.dup2(output, 1)
        os.close(output)
