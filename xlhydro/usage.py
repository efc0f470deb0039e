"""The checks on arguments that the command line and Python share. They raise `WrongUsage`."""

from collections.abc import Collection, Sequence
from pathlib import Path

from xlhydro.exchange.exports import EXPORT_SUFFIXES
from xlhydro.locale import Locale, languages
from xlhydro.options import WrongUsage
from xlhydro.workbooks.registry import DRAWING_SUFFIXES, KINDS, NOTE_SUFFIXES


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
    """Convert makes a workbook from an EPANET file, and an EPANET file from a workbook."""
    suffixes = KINDS["network"].suffixes if file.suffix.lower() == ".inp" else EXPORT_SUFFIXES
    _require("output", output.suffix.lower(), suffixes)


def _require(name: str, value: str, known: Collection[str]) -> None:
    if not isinstance(value, str) or value not in known:
        raise WrongUsage(name, f"'{value}' is not one of: {', '.join(known)}")
