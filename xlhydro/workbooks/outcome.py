"""What one Solve comes to, for a host to write and show."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from xlhydro.errors import Fault
from xlhydro.locale import Locale
from xlhydro.norms.materials import MATERIALS
from xlhydro.sheets.edits import SheetEdit
from xlhydro.sheets.messages import NOWHERE, Message, Place
from xlhydro.sheets.results import ResultTable


@dataclass
class Outcome:
    """The verdict, the result tables and the edits that put them into the workbook.

    `had_results` says whether the workbook held results of an earlier Solve, and `has_questions`
    whether the edits add rows to the sheet Columns. `more_tables` makes the tables that only the
    JSON needs.
    """

    solved: bool
    locale: Locale
    messages: list[Message]
    tables: dict[str, ResultTable] = field(default_factory=dict)
    summary: list[str] = field(default_factory=list)
    edits: list[SheetEdit] = field(default_factory=list)
    seconds: dict[str, float] = field(
        default_factory=lambda: dict.fromkeys(("read", "solve", "write"), 0.0)
    )
    report_sheet: str | None = None
    had_results: bool = False
    has_questions: bool = False
    more_tables: Callable[[], Mapping[str, ResultTable]] = dict

    def as_json(self) -> dict[str, Any]:
        """The public form: stable English keys, and the units of the cell functions."""
        messages = [
            {
                "severity": message.severity,
                "code": message.code,
                "sheet": message.place.sheet,
                "cell": message.place.cell,
                "case": message.case,
                "text": message.text(self.locale),
            }
            for message in self.messages
        ]
        every = {**self.tables, **self.more_tables()}
        tables = {key: _with_plastics_as_one(table).as_json() for key, table in every.items()}
        return {"solved": self.solved, "messages": messages, "tables": tables}


def _with_plastics_as_one(table: ResultTable) -> ResultTable:
    """Programs rely on the `material` of every plastic being "plastic", so a key is added."""
    if "material" not in table:
        return table
    column, exact = table.column("material"), table.values["material"]
    plastics = {key for key, material in MATERIALS.items() if material.is_plastic}
    return table.showing(
        [*table.columns, replace(column, key="exact_material")],
        material=["plastic" if each in plastics else each for each in exact],
        exact_material=exact,
    )


def refusal(fault: Fault, locale: Locale | None = None, place: Place = NOWHERE) -> Outcome:
    """The outcome for a workbook that cannot be read or written at all."""
    return Outcome(False, locale or Locale(), [Message("error", fault.code, place, fault.details)])
