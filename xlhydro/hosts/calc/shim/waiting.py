"""Waiting for the main thread, and for the worker behind a dialog with a Cancel button."""

from __future__ import annotations

import time
from concurrent import futures
from typing import TYPE_CHECKING, Any

import unohelper
from com.sun.star.awt import XCallback

from .dialogs import CANCEL_BUTTON, new_dialog
from .link import Worker, WorkerLost
from .office import service, text

if TYPE_CHECKING:
    from collections.abc import Callable

_SECONDS_WITHOUT_DIALOG = 1.5
_QUICKEST_CLICK = 0.1  # s


class _Task(unohelper.Base, XCallback):
    """Work for LibreOffice's main thread."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work = work
        self.result: futures.Future[None] = futures.Future()

    def notify(self, _data: Any) -> None:
        if self.result.set_running_or_notify_cancel():
            try:
                self.result.set_result(self._work())
            except Exception as error:
                self.result.set_exception(error)


def on_main_thread(work: Callable[[], None]) -> None:
    """Do something on the main thread, and wait for it.

    A script may call from another thread. There Python would free Calc's objects while it holds
    its own lock and not Calc's, and the two would deadlock.
    """
    task, toolkit = _Task(work), service("awt.Toolkit")
    service("awt.AsyncCallback").addCallback(task, None)
    while not (task.result.running() or task.result.done()):
        toolkit.reschedule()
    task.result.result()


def wait_for(worker: Worker, send: Callable[[object], Any], message: object, window: Any) -> Any:
    """Give what `send` returns for the message. Cancel ends the worker."""
    with futures.ThreadPoolExecutor(1) as pool:
        answer = pool.submit(send, message)
        is_quick = futures.wait([answer], _SECONDS_WITHOUT_DIALOG).done
        if not is_quick and not _wait_in_dialog(worker, answer, window):
            worker.stop("cancelled")
            raise WorkerLost("cancelled")
        return answer.result()


def _wait_in_dialog(worker: Worker, answer: futures.Future[Any], window: Any) -> bool:
    """Show the dialog until the answer comes. Return False if the user cancelled."""
    dialog, main_thread = _dialog(window), service("awt.AsyncCallback")
    closer = _Task(dialog.endExecute)
    answer.add_done_callback(lambda _: main_thread.addCallback(closer, None))
    label = dialog.Model.getByName("FixedText")

    def show(share: float) -> None:
        if not closer.result.done():
            label.Label = f"{text('working')} {share:.0%}"

    worker.on_progress = lambda share: main_thread.addCallback(_Task(lambda: show(share)), None)
    opened = time.monotonic()
    dialog.execute()
    worker.on_progress = lambda _: None
    is_answered = not closer.result.cancel()
    dialog.dispose()
    # Without a screen, LibreOffice dismisses every dialog at once.
    return is_answered or time.monotonic() - opened < _QUICKEST_CLICK


def _dialog(window: Any) -> Any:
    cancel = {"Label": text("cancel"), "PushButtonType": CANCEL_BUTTON}
    controls = {
        "FixedText": ("FixedText", (10, 10, 130, 12), {"Label": text("working")}),
        "Button": ("Button", (45, 30, 60, 14), cancel),
    }
    return new_dialog(window, 150, 52, controls)
