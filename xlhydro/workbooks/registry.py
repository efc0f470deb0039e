"""The one list of the kinds of workbook, and the one list of commands.

The buttons, the menus and the command line are made from these lists. Entries name their code as
``module:name``, so that listing them loads no numerical library.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from xlhydro.options import (
    CASE,
    FLOW,
    HOURS,
    LINKS,
    MAX_VELOCITY,
    NODES,
    PRICES,
    REQUIRED_HEAD,
    SECONDS,
    Option,
)
from xlhydro.sheets.grid import Book
from xlhydro.sheets.read.sheet_names import sheets_named

# The settings have the same limits as the options.
LONGEST_RUN = HOURS.most  # h
LONGEST_SEARCH = SECONDS.most  # s
# Files that are not edited in place. Their values and the results go into a new workbook.
COPIED_SUFFIXES = (".xls", ".ods")
# The files that Draw writes, the usual one first.
DRAWING_SUFFIXES = (".pdf", ".dxf", ".svg", ".png")
NOTE_SUFFIXES = (".docx",)
# The buttons that write a document about a workbook, with the kinds of file that they offer.
DOCUMENTS = {
    "draw": DRAWING_SUFFIXES,
    "note": NOTE_SUFFIXES,
    "export": (".inp", ".gpkg", ".geojson"),
}
# The buttons that ask for a file and change no workbook, with their icons. On the command line,
# the last two are `convert`.
EXCHANGES = {
    "draw": "ShapesInsertGallery",
    "note": "ExportWord",
    "import": "ImportTextFile",
    "export": "ExportTextFile",
}
# Beside Manholes, the sheet of sewers may be called Pipes; and the reverse. See `Table.stand_in`.
STAND_INS = {"sewers": ("manholes", "pipes"), "manholes": ("sewers", "nodes")}


@dataclass(frozen=True)
class Kind:
    """A kind of workbook.

    Attributes
    ----------
    template : the function that adds its sheets to a `Template`.
    sheets : the keys of the sheets by which such a workbook is recognised.
    commands : the `Calculation` of each command that works on it. A kind with no Solve calculates
        by its own formulas, and has no button and no blank template.
    draw : the function that makes its drawings from the inputs and the solution of Solve.
    note : the function that gives its own part of the calculation note, from the same.
    is_gravity : its pipes run part full, so its template lists the methods for sewers.
    """

    template: str
    sheets: tuple[str, ...] = ()
    commands: Mapping[str, str] = field(default_factory=dict)
    draw: str | None = None
    note: str | None = None
    is_gravity: bool = False

    @property
    def has_solve(self) -> bool:
        """Whether Solve works on it."""
        return "solve" in self.commands

    @property
    def suffixes(self) -> tuple[str, ...]:
        """The kinds of file that its template comes as."""
        return (".xlsx", ".xlsm") if self.has_solve else (".xlsx",)


@dataclass(frozen=True)
class ResultOwnership:
    """Which results a command owns, and which inputs make only those results stale.

    Solve owns every result that no other command claims. An input that no command claims makes
    all results stale.

    Attributes
    ----------
    sheets : the purposes of its result sheets. It also owns its report.
    columns : the terms of its result columns beside the inputs.
    inputs : the keys of tables, columns and settings that not every command reads.
    """

    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Command:
    """Something done to a workbook. Its label and tip are in the catalogues, under its name.

    Attributes
    ----------
    icon : the name of one of Office's own images.
    owns : its results. A command that owns none changes inputs instead. Each kind then names a
        function for it, which takes the workbook and `with_edits` and returns the `Outcome`.
    also_solves : it writes the results and the report of Solve too.
    is_long : it shows its progress and can be stopped.
    options : the options that it takes on the command line and in Python.
    """

    icon: str
    owns: ResultOwnership | None
    also_solves: bool = False
    is_long: bool = False
    options: tuple[Option, ...] = ()


COMMANDS = {
    "solve": Command("CalculateNow", ResultOwnership(inputs=("route",))),
    "simulate": Command(
        "ChartInsert",
        ResultOwnership(
            sheets=("day", "day of pumps", "day_totals", "day_heads", "day_nodes", "day_links"),
            inputs=(
                "duration",
                "rules",
                "rule_step",
                "rule_tolerance",
                "energy_price",
                "price_pattern",
                "followed_nodes",
                "followed_links",
            ),
        ),
        also_solves=True,
        is_long=True,
        options=(HOURS, NODES, LINKS),
    ),
    "size": Command(
        "GoalSeek",
        ResultOwnership(
            sheets=("size",),
            columns=("proposed_dn", "proposed_bore", "proposed_class"),
            inputs=("prices", "existing", "size_least", "size_to_head"),
        ),
        is_long=True,
        options=(PRICES, REQUIRED_HEAD, MAX_VELOCITY, SECONDS),
    ),
    "adopt": Command("PasteValues", owns=None),
    "fireflow": Command(
        "ErrorChecking",
        ResultOwnership(
            sheets=("fireflow",), inputs=("sweep_case", "sweep_fire_flow", "sweep_fire_head")
        ),
        is_long=True,
        options=(FLOW, CASE),
    ),
    "outages": Command(
        "Cut",
        ResultOwnership(sheets=("outages",), inputs=("sweep_case", "sweep_least_share")),
        is_long=True,
        options=(REQUIRED_HEAD, CASE),
    ),
}

KINDS = {
    "network": Kind(
        "xlhydro.workbooks.network.template:add_sheets",
        sheets=("nodes", "pipes"),
        commands={
            "solve": "xlhydro.workbooks.network.solve:SOLVE",
            "simulate": "xlhydro.workbooks.network.solve:SIMULATE",
            "size": "xlhydro.workbooks.network.studies.size:SIZE",
            "adopt": "xlhydro.workbooks.network.studies.adopt:adopt_sizes",
            "fireflow": "xlhydro.workbooks.network.studies.fireflow:FIREFLOW",
            "outages": "xlhydro.workbooks.network.studies.outages:OUTAGES",
        },
        note="xlhydro.workbooks.network.note:outline",
        draw="xlhydro.workbooks.network.drawings:draw",
    ),
    "town": Kind(
        "xlhydro.workbooks.town.template:add_sheets",
        sheets=("nodes", "pipes", "zones", "town"),
        commands={
            "solve": "xlhydro.workbooks.town.solve:SOLVE",
            "simulate": "xlhydro.workbooks.town.commands:SIMULATE",
            "fireflow": "xlhydro.workbooks.town.commands:FIREFLOW",
            "outages": "xlhydro.workbooks.town.commands:OUTAGES",
        },
        note="xlhydro.workbooks.town.note:outline",
        draw="xlhydro.workbooks.town.drawings:draw",
    ),
    "calculator": Kind("xlhydro.workbooks.calculator.template:add_sheets"),
    "sewer": Kind(
        "xlhydro.workbooks.sewers.template:add_sanitary_sheets",
        sheets=("manholes", "sewers"),
        commands={"solve": "xlhydro.workbooks.sewers.solve:SOLVE"},
        note="xlhydro.workbooks.sewers.note:outline",
        draw="xlhydro.workbooks.sewers.drawings:draw",
        is_gravity=True,
    ),
    "storm": Kind(
        "xlhydro.workbooks.sewers.template:add_storm_sheets",
        sheets=("manholes", "sewers", "rain"),
        commands={"solve": "xlhydro.workbooks.sewers.solve:SOLVE"},
        note="xlhydro.workbooks.sewers.note:outline",
        draw="xlhydro.workbooks.sewers.drawings:draw",
        is_gravity=True,
    ),
    "main": Kind(
        "xlhydro.workbooks.transmission.template:add_sheets",
        sheets=("main", "profile", "candidates"),
        commands={"solve": "xlhydro.workbooks.transmission.solve:SOLVE"},
        note="xlhydro.workbooks.transmission.note:outline",
        draw="xlhydro.workbooks.transmission.drawings:draw",
    ),
}

# The entries of the menu New from template: the kind, and whether it is blank.
STARTERS = {
    f"new_{name}{suffix}": (name, is_blank)
    for name, kind in KINDS.items()
    for suffix, is_blank in (("", False), ("_blank", True))
    if kind.has_solve or not is_blank
}


def load(entry: str) -> Any:
    """Import the code that an entry names."""
    return pkgutil.resolve_name(entry)


def kinds_with(command: str) -> list[str]:
    """The kinds of workbook that a command works on."""
    return [name for name, kind in KINDS.items() if command in kind.commands]


def output_suffixes(suffix: str) -> tuple[str, ...]:
    """What the results of a file with this suffix can be written as; the first is the default."""
    if suffix.lower() == ".inp":
        return KINDS["network"].suffixes
    return (".xlsx",) if suffix.lower() in COPIED_SUFFIXES else (suffix.lower(),)


def kind_of(book: Book) -> str:
    """The kind that has the greatest share of its sheets in the workbook, and then the most."""

    def fit(kind: str) -> tuple[float, int]:
        wanted = KINDS[kind].sheets
        found = sum(bool(sheets_named(book, key, STAND_INS.get(key))) for key in wanted)
        return found / (len(wanted) or 1), found

    return max(KINDS, key=fit)
