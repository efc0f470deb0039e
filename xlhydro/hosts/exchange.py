"""What the buttons Import and Export do, once the user has chosen a file."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from xlhydro.errors import Fault
from xlhydro.exchange.exports import EXPORT_SUFFIXES, export_as
from xlhydro.exchange.plans.request import READERS, OpenChoice, PlanRequest, is_plan
from xlhydro.hosts.file import convert_file
from xlhydro.hosts.file.disk import with_suffix, write_chosen
from xlhydro.hosts.live import Response, respond
from xlhydro.locale import Locale
from xlhydro.options import PLAN_KIND
from xlhydro.sheets.grid import Book
from xlhydro.workbooks.outcome import refusal
from xlhydro.workbooks.registry import KINDS

_FURTHER_FILES = ("nodes", "ground", "demands")


class Dialogs(NamedTuple):
    """How a spreadsheet program asks the user. Both give nothing after Cancel.

    Attributes
    ----------
    choose : takes a question, the names to choose from, and whether several may be chosen. It
        gives the positions of the chosen names.
    open_file : takes a title, and gives a file with one of `IMPORT_SUFFIXES`.
    """

    choose: Callable[[str, Sequence[str], bool], Sequence[int]]
    open_file: Callable[[str], Path | None]


class _Cancelled(Exception):
    """The user has closed a dialog."""


def import_file(
    path: Path, locale: Locale, dialogs: Dialogs
) -> tuple[Response | None, Path | None]:
    """Make a workbook beside an EPANET file or a plan, under an unused name.

    Returns
    -------
    What to show, and the workbook's path if it was written. After Cancel both are None.
    """
    if not (path.suffix.lower() == ".inp" or is_plan(path)):
        return respond(refusal(Fault("not_epanet", path=str(path)), locale)), None
    names = (f"{path.stem}{f' ({n})' if n > 1 else ''}.xlsx" for n in itertools.count(1))
    target = next(each for each in map(path.with_name, names) if not each.exists())
    try:
        if path.suffix.lower() in READERS:
            request, ask = _ask_for_request(dialogs, locale), partial(_settle, dialogs, locale)
            result = convert_file(path, target, locale, request, ask)
        else:
            result = convert_file(path, target, locale)
    except _Cancelled:
        return None, None
    return respond(result.outcome), result.written


def _ask_for_request(dialogs: Dialogs, locale: Locale) -> PlanRequest:
    """Ask for the kind of workbook, and for the further files."""
    kinds = {kind: locale.text("text", f"plan_kind_{kind}") for kind in PLAN_KIND.choices}
    (kind,) = _choose(dialogs, locale.text("text", "plan_ask_kind"), kinds)
    titles = {key: locale.text("text", f"plan_file_{key}") for key in ("none", *_FURTHER_FILES)}
    files: dict[str, Any] = {}
    for key in _choose(dialogs, locale.text("text", "plan_ask_files"), titles, is_multiple=True):
        if key in _FURTHER_FILES:
            files[key] = dialogs.open_file(titles[key])
            if files[key] is None:
                raise _Cancelled
    return PlanRequest(kind, **files)


def _settle(dialogs: Dialogs, locale: Locale, choice: OpenChoice) -> str | float | list[str]:
    """Ask for the option that a plan leaves open."""
    file = Path(str(choice.details["path"])).name
    question = locale.text("text", f"plan_ask_{choice.option}", path=file)
    if choice.option == "snap":
        gaps = {gap: locale.text("text", "plan_gap", gap=float(gap)) for gap in choice.choices}
        return float(_choose(dialogs, question, gaps)[0])
    if choice.option == "length_unit":
        return _choose(dialogs, question, {u: locale.name("unit", u) for u in choice.choices})[0]
    names = {name: name or locale.text("text", "plan_no_layer") for name in choice.choices}
    if choice.option == "crs":
        return _choose(dialogs, question, names)[0]
    chosen = _choose(dialogs, question, names, is_multiple=True)
    return [name for name in chosen if name] or chosen


def _choose(
    dialogs: Dialogs, question: str, names: Mapping[str, str], *, is_multiple: bool = False
) -> list[str]:
    """The keys of the chosen names."""
    chosen = dialogs.choose(question, list(names.values()), is_multiple)
    if not chosen:
        raise _Cancelled
    return [list(names)[at] for at in chosen]


def export_file(book: Book, path: Path) -> Response:
    """Export a workbook. A file is replaced only if the user chose it, and it is no workbook."""
    target = with_suffix(path, EXPORT_SUFFIXES)
    outcome, content = export_as(book, target.suffix)
    try:
        # The name may be that of the town's own workbook.
        if target.suffix.lower() in KINDS["network"].suffixes and target.exists():
            raise Fault("file_exists", path=str(target))
        write_chosen(path, target, content)
    except Fault as fault:
        return respond(refusal(fault, outcome.locale))
    return respond(outcome)
