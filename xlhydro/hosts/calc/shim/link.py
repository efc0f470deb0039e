"""A worker process that starts when it is needed, and again after it has died or hung."""

from __future__ import annotations

import contextlib
import json
import math
import os
import subprocess
import threading
import time
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from collections.abc import Callable

# LibreOffice points these at its own Python and libraries.
_FOREIGN_VARIABLES = ("PYTHON", "UNO_", "URE_", "LD_LIBRARY_PATH", "DYLD_")
_WATCH_INTERVAL = 0.2  # s


class WorkerLost(Exception):
    """No answer came. `code` names the text that says why."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.code = code


class Worker:
    """One process, asked one thing at a time. It may be silent for `time_limit` seconds."""

    def __init__(self, command: list[str], log: Path, time_limit: float) -> None:
        self.log, self.time_limit = log, time_limit
        self._command = command
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._deadline = math.inf
        self._reason = ""
        self.on_progress: Callable[[float], object] = lambda _: None

    def ask(self, request: object) -> Any:
        """Send a request, starting the process if need be, and give the answer."""
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._start()
            return self._exchange(request, "worker_died")

    def reply(self, message: object) -> Any:
        """Answer the worker's own question. A new process would not understand it."""
        with self._lock:
            return self._exchange(message, "worker_died")

    def stop(self, reason: str) -> None:
        """End the process, from any thread. Whoever waits gets `WorkerLost` with this reason."""
        self._reason = reason
        if self._process is not None:
            self._process.kill()

    def _start(self) -> None:
        self._reason = ""
        environment = {k: v for k, v in os.environ.items() if not k.startswith(_FOREIGN_VARIABLES)}
        try:
            with self.log.open("wb") as log:
                self._process = subprocess.Popen(
                    self._command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    cwd=self.log.parent,
                    env=environment,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError as error:
            raise WorkerLost("worker_not_started") from error
        threading.Thread(target=self._watch, args=(self._process,), daemon=True).start()
        self._exchange(None, "worker_not_started")

    def _exchange(self, message: object, failure: str) -> Any:
        process = cast("subprocess.Popen[bytes]", self._process)
        to_worker, from_worker = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
        self._deadline = time.monotonic() + self.time_limit
        try:
            if message is not None:
                to_worker.write(json.dumps(message).encode() + b"\n")
                to_worker.flush()
            while True:
                answer = json.loads(from_worker.readline().decode())
                if not (isinstance(answer, dict) and "progress" in answer):
                    return answer
                self._deadline = time.monotonic() + self.time_limit
                self.on_progress(answer["progress"])
        except (OSError, ValueError) as error:
            # Leaving the block closes the pipes and waits for the end.
            with contextlib.suppress(OSError), process:
                process.kill()
            process.wait()
            raise WorkerLost(self._reason or failure) from error
        finally:
            self._deadline = math.inf

    def _watch(self, process: subprocess.Popen[bytes]) -> None:
        """Keep the time limit. Windows cannot wait on a pipe with a timeout."""
        while process.poll() is None:
            if time.monotonic() > self._deadline:
                self.stop("worker_timed_out")
            time.sleep(_WATCH_INTERVAL)
