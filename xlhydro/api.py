"""The commands as Python functions. The package exports them, as in ``xlhydro.solve``.

Each function imports what it needs, so that ``import xlhydro`` stays quick.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from xlhydro import options
from xlhydro.errors import Fault, HydroError

if TYPE_CHECKING:
    from xlhydro.hosts.file import FileResult

FilePath: TypeAlias = str | PathLike[str]
Ids: TypeAlias = str | Sequence[str | int]
_Function = TypeVar("_Function", bound=Callable[..., Any])

_COMMAND_HELP = """

Parameters
----------
path : an .xlsx, .xlsm, .xls, .ods or EPANET .inp file.
output : the workbook to write the results to. Without it, nothing is written.
{options}
Returns
-------
What the command prints with ``--json``. A fault in the file raises nothing: ``"solved"`` is
false and ``"messages"`` say why. A wrong argument raises `HydroError`.
"""


def _with_help(*described: options.Option, ending: str = "") -> Callable[[_Function], _Function]:
    """Add an `ending` to a docstring, and put the help of options where it says ``{options}``."""

    def add(function: _Function) -> _Function:
        lines = "".join(f"{option.name} : {option.help}\n" for option in described)
        function.__doc__ = (inspect.cleandoc(function.__doc__ or "") + ending).format(options=lines)
        return function

    return add


def _with_command_help(*described: options.Option) -> Callable[[_Function], _Function]:
    return _with_help(*described, ending=_COMMAND_HELP)


@_with_command_help()
def solve(path: FilePath, output: FilePath | None = None) -> dict[str, Any]:
    """Solve a workbook of any kind."""
    return _run("solve", path, output)


@_with_command_help(options.HOURS, options.NODES, options.LINKS)
def simulate(
    path: FilePath,
    output: FilePath | None = None,
    *,
    hours: float | None = None,
    nodes: Ids | None = None,
    links: Ids | None = None,
) -> dict[str, Any]:
    """Solve a network, and follow one case through time. `nodes` and `links` may be lists."""
    return _run("simulate", path, output, hours=hours, nodes=_as_text(nodes), links=_as_text(links))


@_with_command_help(options.PRICES, options.REQUIRED_HEAD, options.MAX_VELOCITY, options.SECONDS)
def size(
    path: FilePath,
    output: FilePath | None = None,
    *,
    prices: FilePath | None = None,
    required_head: float | None = None,
    max_velocity: float | None = None,
    seconds: float | None = None,
) -> dict[str, Any]:
    """Propose the cheapest sizes for a network's pipes."""
    limits = {"required_head": required_head, "max_velocity": max_velocity}
    return _run("size", path, output, prices=prices, seconds=seconds, **limits)


@_with_command_help(options.FLOW, options.CASE)
def fireflow(
    path: FilePath,
    output: FilePath | None = None,
    *,
    flow: float | None = None,
    case: str | None = None,
) -> dict[str, Any]:
    """Put a fire at each node of a network in turn."""
    return _run("fireflow", path, output, flow=flow, case=case)


@_with_command_help(options.REQUIRED_HEAD, options.CASE)
def outages(
    path: FilePath,
    output: FilePath | None = None,
    *,
    required_head: float | None = None,
    case: str | None = None,
) -> dict[str, Any]:
    """Shut each pipe of a network in turn."""
    return _run("outages", path, output, required_head=required_head, case=case)


@_with_help(
    options.DRAWN_CASE,
    options.SHEET,
    options.PAPER,
    options.SCALE,
    options.PROFILE_SCALE,
    options.VERTICAL_SCALE,
)
def draw(
    path: FilePath,
    output: FilePath | None = None,
    *,
    case: str | None = None,
    route: Ids | None = None,
    sheet: int | None = None,
    lang: str | None = None,
    paper: str | None = None,
    scale: int | None = None,
    profile_scale: int | None = None,
    vertical_scale: int | None = None,
) -> dict[str, Any]:
    """Write the drawings of a workbook or an EPANET file.

    Parameters
    ----------
    path : an .xlsx, .xlsm, .xls, .ods or EPANET .inp file.
    output : a .pdf, .dxf, .svg or .png file. By default NAME-drawings.pdf beside `path`.
    route : the IDs of the profile's nodes. For a sewer, give its two ends.
    lang : the code of a language, such as "uk". By default the file's.
    {options}
    Returns
    -------
    The keys of `solve`, and ``"written"``: the file's path, or None if ``"messages"`` say why
    nothing was written. A wrong option raises `HydroError`.
    """
    from xlhydro import usage
    from xlhydro.hosts.drawings import draw_file

    file = _path("path", path)
    result = draw_file(
        file,
        usage.drawing_path(file, _optional_path("output", output)),
        None if lang is None else usage.named_locale(lang),
        case=options.DRAWN_CASE.checked(case),
        route=usage.route_nodes(route),
        sheet=options.SHEET.checked(sheet),
        paper=options.PAPER.checked(paper),
        scale=options.SCALE.checked(scale),
        profile_scale=options.PROFILE_SCALE.checked(profile_scale),
        vertical_scale=options.VERTICAL_SCALE.checked(vertical_scale),
    )
    return _with_written(result)


def note(
    path: FilePath, output: FilePath | None = None, *, lang: str | None = None
) -> dict[str, Any]:
    """Write the calculation note of a workbook or an EPANET file.

    Parameters
    ----------
    path : an .xlsx, .xlsm, .xls, .ods or EPANET .inp file.
    output : a .docx file. By default NAME-note.docx beside `path`, which must not exist yet.
    lang : the code of a language, such as "uk". By default the file's.

    Returns
    -------
    The keys of `solve`, and ``"written"``: the file's path, or None if ``"messages"`` say why
    nothing was written. A wrong suffix or language raises `HydroError`.
    """
    from xlhydro import usage
    from xlhydro.hosts.note import note_file

    file, target = _path("path", path), _optional_path("output", output)
    usage.check_note_path(target)
    return _with_written(
        note_file(file, target, None if lang is None else usage.named_locale(lang))
    )


@_with_help(*options.PLAN_OPTIONS)
def convert(
    path: FilePath,
    output: FilePath,
    *,
    lang: str = "en",
    kind: str | None = None,
    layer: Ids | None = None,
    nodes: FilePath | None = None,
    nodes_layer: Ids | None = None,
    ground: FilePath | None = None,
    ground_layer: Ids | None = None,
    demands: FilePath | None = None,
    demands_layer: Ids | None = None,
    snap: float | None = None,
    length_unit: str | None = None,
    crs: str | None = None,
    outfall: Ids | None = None,
) -> dict[str, Any]:
    """Make a workbook from a plan or an EPANET file, or export one for EPANET, SWMM or GIS.

    Parameters
    ----------
    path : a workbook, an EPANET .inp file, or a plan: .dxf, .shp, .gpkg, .geojson or .csv.
    output : a new workbook; or from a workbook, an .inp, GeoJSON or GeoPackage file. An existing
        file is never replaced.
    lang : the code of a new workbook's language, such as "uk".
    {options}
    Returns
    -------
    The keys of `solve`, and ``"written"``: the file's path, or None if ``"messages"`` say why
    nothing was written. A plan's workbook is not yet solved. A wrong option raises `HydroError`.
    """
    from xlhydro import usage
    from xlhydro.hosts.file import convert_file

    file, target = _path("path", path), _path("output", output)
    usage.check_conversion(file, target)
    given = {
        "kind": kind,
        "layer": layer,
        "nodes": nodes,
        "nodes_layer": nodes_layer,
        "ground": ground,
        "ground_layer": ground_layer,
        "demands": demands,
        "demands_layer": demands_layer,
        "snap": snap,
        "length_unit": length_unit,
        "crs": crs,
        "outfall": outfall,
    }
    request = usage.plan_request(file, given)
    return _with_written(convert_file(file, target, usage.named_locale(lang), request))


def new(
    template: str, path: FilePath | None = None, *, lang: str = "en", blank: bool = False
) -> Path:
    """Write a template that holds a solved example.

    Parameters
    ----------
    template : the kind of workbook, such as "network", "town", "sewer", "storm" or "main".
    path : by default TEMPLATE.xlsx. An .xlsm file has a Solve button.
    lang : the code of the workbook's language, such as "uk".
    blank : whether to leave the example out.

    Returns
    -------
    The file's path. `HydroError` is raised for a wrong argument, or if the file exists or cannot
    be written.
    """
    from xlhydro import usage
    from xlhydro.hosts.file import new_file

    target = usage.template_path(template, _optional_path("path", path))
    locale = usage.named_locale(lang)
    try:
        new_file(template, target, locale, is_blank=blank)
    except Fault as fault:
        raise HydroError(locale.text("message", fault.code, **fault.details), fault.code) from None
    return target


def _run(command: str, path: FilePath, output: FilePath | None, **given: object) -> dict[str, Any]:
    from xlhydro.hosts.file import run_on_file
    from xlhydro.workbooks.registry import COMMANDS

    checked = {each.name: each.checked(given[each.name]) for each in COMMANDS[command].options}
    file, target = _path("path", path), _optional_path("output", output)
    return run_on_file(command, file, target, **checked).outcome.as_json()


def _path(name: str, given: FilePath) -> Path:
    if not isinstance(given, str | PathLike):
        raise options.WrongUsage(name, "it must be the path of a file")
    return Path(given)


def _optional_path(name: str, given: FilePath | None) -> Path | None:
    return None if given is None else _path(name, given)


def _as_text(ids: Ids | None) -> str | None:
    """A list of IDs as it would be typed. A semicolon ends each, since an ID may hold a comma."""
    if isinstance(ids, Iterable) and not isinstance(ids, str):
        return "".join(f"{each};" for each in ids)
    return ids


def _with_written(result: "FileResult") -> dict[str, Any]:
    return result.outcome.as_json() | {"written": str(result.written) if result.written else None}
