"""The checks on arguments that the command line and Python share. They raise `WrongUsage`."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from xlhydro.errors import Fault
from xlhydro.exchange.exports import EXPORT_SUFFIXES
from xlhydro.exchange.plans.request import READERS, PlanRequest, is_plan
from xlhydro.locale import Locale, languages
from xlhydro.options import LISTING_OPTIONS, PLAN_OPTIONS, WrongUsage
from xlhydro.workbooks.registry import DRAWING_SUFFIXES, KINDS, NOTE_SUFFIXES, kind_of


def named_locale(lang: str) -> Locale:
    """The texts of the language with this code."""
    _require("lang", lang, languages())
    return Locale(lang)


def template_path(template: str, file: Path | None) -> Path:
    """Where New writes a template."""
    _require("template", template, KINDS)
    file = file or Path(f"{template}.xlsx")
    _require("file", file.suffix.lower(), KINDS[template].suffixes)
    return file


def drawing_path(file: Path, output: Path | None) -> Path:
    """Where Draw writes the drawings of a file."""
    output = output or file.parent / f"{file.stem}-drawings{DRAWING_SUFFIXES[0]}"
    _require("output", output.suffix.lower(), DRAWING_SUFFIXES)
    return output


def check_note_path(output: Path | None) -> None:
    """A calculation note is a Word file."""
    if output is not None:
        _require("output", output.suffix.lower(), NOTE_SUFFIXES)


def route_nodes(route: str | Sequence[str | int] | None) -> list[str] | None:
    """The IDs along a route, from a list or from a text with commas."""
    if route is None:
        return None
    nodes = route.split(",") if isinstance(route, str) else route
    if not isinstance(nodes, Collection) or len(nodes) < 2:
        raise WrongUsage("route", "it needs two nodes or more")
    return [str(node).strip() for node in nodes]


def check_conversion(file: Path, output: Path) -> None:
    """Convert makes a workbook from an EPANET file or a plan, and exports a workbook."""
    is_import = file.suffix.lower() == ".inp" or is_plan(file)
    suffixes = KINDS["network"].suffixes if is_import else EXPORT_SUFFIXES
    _require("output", output.suffix.lower(), suffixes)
    if not is_import and output.suffix.lower() in KINDS["network"].suffixes and not _is_town(file):
        others = ", ".join(each for each in suffixes if each not in KINDS["network"].suffixes)
        raise WrongUsage("output", f"only a town becomes another workbook. Give one of: {others}")


def _is_town(file: Path) -> bool:
    # Imported here so that `--help` stays quick.
    from xlhydro.hosts.file.opening import open_workbook

    try:
        return kind_of(open_workbook(file).book) == "town"
    except Fault as fault:
        reason = Locale().text("message", fault.code, **({"path": str(file)} | fault.details))
        raise WrongUsage("file", reason) from None


def plan_request(file: Path, given: Mapping[str, Any]) -> PlanRequest:
    """The checked values of `PLAN_OPTIONS`, which only a plan may be given."""
    values: dict[str, Any] = {}
    for option in PLAN_OPTIONS:
        if (value := given[option.name]) is None:
            continue
        if not is_plan(file):
            raise WrongUsage(option.name, f"it is only for a plan: {', '.join(READERS)}")
        if option in LISTING_OPTIONS:
            names = value if isinstance(value, list | tuple) else [value]
            values[option.name] = [option.checked(str(n) if type(n) is int else n) for n in names]
        else:
            values[option.name] = option.checked(value)
    request = PlanRequest(**values)
    if request.outfall and request.kind == "network":
        raise WrongUsage("outfall", "it needs the kind sewer or storm")
    return request


def _require(name: str, value: str, known: Collection[str]) -> None:
    if not isinstance(value, str) or value not in known:
        raise WrongUsage(name, f"'{value}' is not one of: {', '.join(known)}")
