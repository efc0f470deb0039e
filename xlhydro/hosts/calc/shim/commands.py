"""What the menu, the toolbar and a sheet's button do."""

from __future__ import annotations

import contextlib
import tempfile
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.frame import FeatureStateEvent, InfobarType, XDispatch, XDispatchProvider
from com.sun.star.lang import XInitialization
from com.sun.star.task import XJobExecutor
from com.sun.star.ui.dialogs.ExtendedFilePickerElementIds import CHECKBOX_AUTOEXTENSION
from com.sun.star.ui.dialogs.TemplateDescription import (
    FILEOPEN_SIMPLE,
    FILESAVE_AUTOEXTENSION,
)
from com.sun.star.uno import RuntimeException

from .dialogs import choose
from .link import WorkerLost
from .office import SETTINGS, language, properties, service, text, worker
from .reading import describe, read_sheet
from .waiting import on_main_thread, wait_for
from .writing import apply_edits

_PROTOCOL = "org.xlhydro:"
_BAR = "xlhydro"
_BAR_COLOURS = {
    "info": InfobarType.SUCCESS,
    "warning": InfobarType.WARNING,
    "error": InfobarType.DANGER,
}


class Commands(unohelper.Base, XInitialization, XJobExecutor, XDispatchProvider, XDispatch):
    """Handles addresses such as ``org.xlhydro:solve``, and `trigger` from a macro."""

    def __init__(self, _context: Any) -> None:
        self._frame = None

    def initialize(self, arguments: Any) -> None:
        self._frame = arguments[0] if arguments else None

    def queryDispatch(self, url: Any, _target: str, _flags: int) -> Commands | None:
        return self if url.Protocol == _PROTOCOL else None

    def queryDispatches(self, requests: Any) -> tuple[Commands | None, ...]:
        return tuple(self.queryDispatch(each.FeatureURL, "", 0) for each in requests)

    def addStatusListener(self, listener: Any, url: Any) -> None:
        is_on = self._frame is None or _shows_cells(self._frame)
        listener.statusChanged(FeatureStateEvent(Source=self, FeatureURL=url, IsEnabled=is_on))

    def removeStatusListener(self, _listener: Any, _url: Any) -> None:
        """A view never changes whether the buttons are enabled, so no listener was kept."""

    def dispatch(self, url: Any, arguments: Any) -> None:
        # A script may name the file, as it does for Calc's own commands.
        self.trigger(url.Path, next((each.Value for each in arguments if each.Name == "URL"), ""))

    def trigger(self, key: str, file_url: str = "") -> None:
        frame = self._frame or service("frame.Desktop").CurrentComponent.CurrentController.Frame
        if _shows_cells(frame):
            on_main_thread(lambda: _press(key, frame, file_url))


def _shows_cells(frame: Any) -> bool:
    """Whether the frame shows a sheet. Print preview, for example, does not."""
    return hasattr(frame.Controller, "ActiveSheet")


def _press(key: str, frame: Any, file_url: str) -> None:
    view = frame.Controller
    if view.hasInfobar(_BAR):
        view.removeInfobar(_BAR)
    try:
        if key in SETTINGS["starters"]:
            _open_template(key, frame)
        elif key in SETTINGS["commands"]:
            _run(key, frame)
        elif key in ("import", *SETTINGS["documents"]):
            chosen = file_url or _choose_file(key)
            if chosen and key == "import":
                _import(uno.fileUrlToSystemPath(chosen), frame)
            elif chosen:
                _write_file(key, uno.fileUrlToSystemPath(chosen), frame)
        else:
            _report_outcome(view, "error", text("nothing_written"), [text("unknown_command")])
    except WorkerLost as lost:
        link = worker("commands")
        cause = text(lost.code, log=link.log, seconds=link.time_limit)
        severity = "warning" if lost.code == "cancelled" else "error"
        _report_outcome(view, severity, text("nothing_written"), [cause])


def _ask_about_document(name: str, detail: str, frame: Any) -> Any:
    """Send the worker a request about the document, and the sheets that it asks for."""
    link, document, window = worker("commands"), frame.Controller.Model, frame.ContainerWindow
    # A value that is still being typed would otherwise be left out.
    service("frame.DispatchHelper").executeDispatch(frame, ".uno:AcceptFormula", "", 0, ())
    response = wait_for(link, link.ask, (name, detail, describe(document)), window)
    try:
        while "read" in response:
            response = wait_for(link, link.reply, read_sheet(document, response["read"]), window)
    finally:
        # A worker that still waits for a sheet would misread the next request.
        if "read" in response:
            link.stop("worker_died")
    return response


def _run(command: str, frame: Any) -> None:
    view, response = frame.Controller, _ask_about_document("command", command, frame)
    document = view.Model
    try:
        apply_edits(document, response["edits"], f"xlhydro: {text(command)}")
    except RuntimeException:
        _report_outcome(view, "error", text("nothing_written"), [text("refused")])
        return
    name, cell = response["focus"]
    if cell and (sheet := document.Sheets.getByName(name)).IsVisible:
        view.setActiveSheet(sheet)
        view.select(sheet.getCellRangeByName(cell))
    _report_outcome(view, response["severity"], response["headline"], response["lines"])


def _choose_file(key: str, title: str = "") -> str:
    """The address of the file that the user picks for a button, or nothing."""
    picker = service("ui.dialogs.FilePicker")
    if key in SETTINGS["documents"]:
        # The dialog adds the suffix of the chosen kind, and asks before a file is replaced.
        picker.initialize((FILESAVE_AUTOEXTENSION,))
        for suffix in SETTINGS["documents"][key]:
            picker.appendFilter(f"{suffix[1:].upper()} (*{suffix})", f"*{suffix}")
        picker.setValue(CHECKBOX_AUTOEXTENSION, 0, True)
    else:
        picker.initialize((FILEOPEN_SIMPLE,))
        picker.setTitle(title or text(key))
        patterns = (f"*{each};*{each.upper()}" for each in SETTINGS["import_suffixes"])
        picker.appendFilter(text("import_files"), ";".join(patterns))
    chosen = picker.getSelectedFiles() if picker.execute() else ()
    picker.dispose()
    return chosen[0] if chosen else ""


def _import(path: str, frame: Any) -> None:
    link, view = worker("commands"), frame.Controller
    window = frame.ContainerWindow
    response = wait_for(link, link.ask, ("import", path, language()), window)
    try:
        while response and "ask" in response:
            response = wait_for(link, link.reply, _answer(window, *response["ask"]), window)
    finally:
        # A worker that still waits for an answer would misread the next request.
        if response and "ask" in response:
            link.stop("worker_died")
    if response is None:
        return
    if response["written"]:
        address, desktop = Path(response["written"]).as_uri(), service("frame.Desktop")
        view = desktop.loadComponentFromURL(address, "_blank", 0, ()).CurrentController
    _report_outcome(view, response["severity"], response["headline"], response["lines"])


def _answer(window: Any, question: str, names: list[str] | None, is_multiple: bool) -> object:
    """The user's choice among the names. With no names, the path of a file."""
    if names is not None:
        return choose(window, question, names, is_multiple)
    chosen = _choose_file("import", question)
    return chosen and uno.fileUrlToSystemPath(chosen)


def _write_file(key: str, path: str, frame: Any) -> None:
    response = _ask_about_document(key, path, frame)
    _report_outcome(frame.Controller, response["severity"], response["headline"], response["lines"])


def _open_template(starter: str, frame: Any) -> None:
    link = worker("commands")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{starter}.xlsx")
        wait_for(link, link.ask, ("new", starter, str(path), language()), frame.ContainerWindow)
        # As a template it opens untitled, and Save asks where to put it.
        options = properties(AsTemplate=True)
        service("frame.Desktop").loadComponentFromURL(path.as_uri(), "_blank", 0, options)


def _report_outcome(view: Any, severity: str, headline: str, lines: list[str]) -> None:
    """Show an outcome above the sheet, where it stays in sight while the user edits a cell."""
    # A document that a script has opened hidden has no place for it.
    with contextlib.suppress(RuntimeException):
        view.appendInfobar(_BAR, headline, "\n".join(lines), _BAR_COLOURS[severity], (), True)
