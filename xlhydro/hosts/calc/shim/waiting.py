"""Waiting for the worker behind a dialog with a Cancel button."""

from __future__ import annotations

import threading
import time
from concurrent import futures
from typing import TYPE_CHECKING, Any

from .link import Worker, WorkerLost
from .office import service, text

if TYPE_CHECKING:
    from collections.abc import Callable

_SECONDS_WITHOUT_DIALOG = 1.5
_QUICKEST_CLICK = 0.1  # s
_CANCEL_BUTTON = 2


def wait_for(worker: Worker, send: Callable[[object], Any], message: object, window: Any) -> Any:
    """Give what `send` returns for the message. Cancel ends the worker."""
    with futures.ThreadPoolExecutor(1) as pool:
        answer = pool.submit(send, message)
        is_quick = futures.wait([answer], _SECONDS_WITHOUT_DIALOG).done
        if not is_quick and not _sit_out(answer, window):
            worker.stop("cancelled")
            raise WorkerLost("cancelled")
        return answer.result()


def _sit_out(answer: futures.Future[Any], window: Any) -> bool:
    """Show the dialog until the answer comes; say whether to go on."""
    dialog, closed = _dialog(window), threading.Event()
    is_ended = False

    def close_when_answered() -> None:
        nonlocal is_ended
        # It asks again and again, because a dialog that has not opened yet takes no notice.
        while not closed.wait(0.05):
            if answer.done():
                is_ended = True
                dialog.endExecute()

    threading.Thread(target=close_when_answered, daemon=True).start()
    try:
        opened = time.monotonic()
        dialog.execute()
        # Without a screen, LibreOffice dismisses every dialog at once.
        return is_ended or time.monotonic() - opened < _QUICKEST_CLICK
    finally:
        closed.set()
        dialog.dispose()


def _dialog(window: Any) -> Any:
    model = service("awt.UnoControlDialogModel")
    model.Title, model.Width, model.Height = "xlhydro", 150, 52
    for kind, area, values in (
        ("FixedText", (10, 10, 130, 12), {"Label": text("working")}),
        ("Button", (45, 30, 60, 14), {"Label": text("cancel"), "PushButtonType": _CANCEL_BUTTON}),
    ):
        control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
        control.PositionX, control.PositionY, control.Width, control.Height = area
        for name, value in values.items():
            setattr(control, name, value)
        model.insertByName(kind, control)
    dialog = service("awt.UnoControlDialog")
    dialog.setModel(model)
    dialog.createPeer(window.Toolkit, window)
    return dialog
