"""The process that calculates for Calc. It reads and writes one line of JSON at a time.

A request is a list: the name of one of `_SERVICES`, then its arguments.
"""

import gc
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from xlhydro.cells import CellError
from xlhydro.functions.registry import FUNCTIONS

# Calc's own numbers for errors. Every true number travels as a float.
_ERROR_NUMBERS = {"#NUM!": 503, "#VALUE!": 519, "#N/A": 32767}


class Channel:
    """The pipes to the shim."""

    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(1), "wb", buffering=1 << 16)
        # A stray print must not corrupt the protocol.
        os.dup2(2, 1)

    def exchange(self, message: object) -> Any:
        """Send a message and give the next one. The process ends when Calc does."""
        self._output.write(json.dumps(message).encode() + b"\n")
        self._output.flush()
        line = sys.stdin.buffer.readline()
        return json.loads(line.decode()) if line else sys.exit()


def _function(_: Channel, name: str, arguments: list[Any]) -> list[list[Any]]:
    if name not in FUNCTIONS:
        return [[_ERROR_NUMBERS["#N/A"]]]
    grids = [each if each is None or isinstance(each, list) else [[each]] for each in arguments]
    return [
        [
            _ERROR_NUMBERS[cell.text]
            if isinstance(cell, CellError)
            else ""
            if cell is None
            else cell
            for cell in row
        ]
        for row in FUNCTIONS[name].in_cells(grids)
    ]


def _command(channel: Channel, command: str, document: dict[str, Any]) -> dict[str, Any]:
    # Imported here so that the first formula does not wait for the solver's libraries.
    from xlhydro.hosts.calc.translation import run_command

    # A workbook is many small objects and no cycles, which the collector would only walk over.
    gc.disable()
    try:
        return run_command(command, document, lambda name: channel.exchange({"read": name}))
    finally:
        gc.enable()


def _new(_: Channel, starter: str, path: str, language: str) -> None:
    from xlhydro.hosts.file import new_file
    from xlhydro.locale import Locale
    from xlhydro.workbooks.commands import STARTERS

    template, is_blank = STARTERS[starter]
    new_file(template, Path(path), Locale(language), is_blank=is_blank)


_SERVICES: dict[str, Callable[..., object]] = {
    "function": _function,
    "command": _command,
    "new": _new,
}


def main() -> None:
    """Say that the worker is ready, then answer requests."""
    channel = Channel()
    reply: object = "ready"
    while True:
        service, *arguments = channel.exchange(reply)
        reply = _SERVICES[service](channel, *arguments)


if __name__ == "__main__":
    main()
