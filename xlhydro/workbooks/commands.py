"""The one list of commands and templates, from which the buttons and the command line are made.

Entries name their code as ``module:function``, so that listing them loads no numerical library.
Their labels are in the catalogues, under ``[button]`` and ``[tip]``.
"""

import pkgutil
from dataclasses import dataclass
from typing import TYPE_CHECKING

from xlhydro.locale import Locale

if TYPE_CHECKING:
    from xlhydro.workbooks.grids import Book
    from xlhydro.workbooks.outcome import Outcome


@dataclass(frozen=True)
class Command:
    """Something done to a workbook. `icon` is the name of one of Office's own images.

    One that `is_long` takes the option `progress`, and `hours`.
    """

    entry: str
    icon: str
    is_long: bool = False

    def run(self, book: "Book", *, with_edits: bool = True, **options: object) -> "Outcome":
        """Read the workbook and calculate. The host makes the edits."""
        outcome: Outcome = pkgutil.resolve_name(self.entry)(book, with_edits=with_edits, **options)
        return outcome


@dataclass(frozen=True)
class TemplateKind:
    """A workbook to start from. `command` fills in its example, and is what its button runs.

    One with no command calculates by its own formulas. It has no button and no blank starter.
    """

    entry: str
    command: str | None = None

    @property
    def suffixes(self) -> tuple[str, ...]:
        """The kinds of file that it comes as."""
        return (".xlsx", ".xlsm") if self.command else (".xlsx",)

    def build(self, locale: Locale, *, is_blank: bool, has_button: bool) -> bytes:
        """The file, before `command` has run."""
        button = self.command if has_button else None
        content: bytes = pkgutil.resolve_name(self.entry)(locale, button, is_blank=is_blank)
        return content


LONGEST_RUN = 100_000  # h

COMMANDS = {
    "solve": Command("xlhydro.workbooks.network.command:solve_book", icon="CalculateNow"),
    "simulate": Command(
        "xlhydro.workbooks.network.command:simulate_book", icon="ChartInsert", is_long=True
    ),
}

# The buttons that ask for an EPANET file, and their icons. On the command line they are `convert`.
EXCHANGES = {"import": "ImportTextFile", "export": "ExportTextFile"}

TEMPLATES = {
    "network": TemplateKind("xlhydro.workbooks.network.template:build", command="solve"),
    "calculator": TemplateKind("xlhydro.workbooks.calculator.template:build"),
}

# The entries of the menu New from template: the template, and whether it is blank.
STARTERS = {
    f"new_{template}{suffix}": (template, is_blank)
    for template, kind in TEMPLATES.items()
    for suffix, is_blank in (("", False), ("_blank", True))
    if kind.command or not is_blank
}
