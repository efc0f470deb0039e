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

# Calc's error numbers. They are sent as integers; every real result is sent as a float.
_ERROR_NUMBERS = {"#NUM!": 503, "#VALUE!": 519, "#N/A": 32767}


class Channel:
    """The pipes to the shim."""

    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(1), "wb", buffering=1 << 16)
        # A stray print must not corrupt the protocol.
        os.dup2(2, 1)

    def exchange(self, message: object) -> Any:
        """Send a message and give the next one. The process ends when Calc does."""
        self._send(message)
        line = sys.stdin.buffer.readline()
        return json.loads(line.decode()) if line else sys.exit()

    def read(self, sheet: str) -> Any:
        """Fetch a sheet of the document."""
        return self.exchange({"read": sheet})

    def progress(self, share: float) -> bool:
        """Report progress. Always returns True, because Cancel ends this process."""
        self._send({"progress": share})
        return True

    def _send(self, message: object) -> None:
        self._output.write(json.dumps(message).encode() + b"\n")
        self._output.flush()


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
    from xlhydro.hosts.calc.translation import answer_command

    # A workbook is many small objects and no cycles, which the collector would only walk over.
    gc.disable()
    try:
        return answer_command(command, document, channel.read, channel.progress)
    finally:
        gc.enable()


def _new(_: Channel, starter: str, path: str, language: str) -> None:
    from xlhydro.hosts.file import new_file
    from xlhydro.locale import Locale
    from xlhydro.workbooks.registry import STARTERS

    template, is_blank = STARTERS[starter]
    new_file(template, Path(path), Locale(language), is_blank=is_blank)


def _import(channel: Channel, path: str, language: str) -> dict[str, Any] | None:
    from xlhydro.hosts.exchange import Dialogs, import_file
    from xlhydro.locale import Locale

    def open_file(title: str) -> Path | None:
        chosen = channel.exchange({"ask": (title, None, False)})
        return Path(chosen) if chosen else None

    dialogs = Dialogs(lambda *question: channel.exchange({"ask": question}), open_file)
    response, written = import_file(Path(path), Locale(language), dialogs)
    if response is None:
        return None
    return vars(response) | {"edits": [], "written": written and str(written)}


def _export(channel: Channel, path: str, document: dict[str, Any]) -> dict[str, Any]:
    from xlhydro.hosts.calc.translation import as_book
    from xlhydro.hosts.exchange import export_file

    return vars(export_file(as_book(document, channel.read), Path(path)))


def _draw(channel: Channel, path: str, document: dict[str, Any]) -> dict[str, Any]:
    from xlhydro.hosts.calc.translation import as_book
    from xlhydro.hosts.drawings import draw_open_book

    return vars(draw_open_book(as_book(document, channel.read), Path(path)))


def _note(channel: Channel, path: str, document: dict[str, Any]) -> dict[str, Any]:
    from xlhydro.hosts.calc.translation import as_book
    from xlhydro.hosts.note import note_open_book

    return vars(note_open_book(as_book(document, channel.read), Path(path)))


_SERVICES: dict[str, Callable[..., object]] = {
    "function": _function,
    "command": _command,
    "new": _new,
    "import": _import,
    "export": _export,
    "draw": _draw,
    "note": _note,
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
