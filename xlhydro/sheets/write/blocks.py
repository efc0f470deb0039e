"""What goes into a workbook: result sheets as lists of blocks, and results beside the inputs."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from xlhydro.sheets import styles
from xlhydro.sheets.charts import ChartSheet
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.styles import Style


@dataclass(frozen=True)
class Heading:
    """The heading of a section, with an empty line above it."""

    text: str


@dataclass(frozen=True)
class Note:
    """A line of text, by default in small print."""

    text: str | None
    style: Style = styles.REMARK


GAP = Note(None, styles.PLAIN)


@dataclass(frozen=True)
class Facts:
    """Single values in SI, one under another. A blank value is left out."""

    values: Sequence[tuple[Column, Any]]


@dataclass(frozen=True)
class ChartedTable:
    """A table, placed under its `charts` and their `notes` if the workbook has the charts."""

    table: ResultTable
    charts: ChartSheet
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class FormulaTable:
    """A table in which some values come from formulas. Its first column holds plain text.

    `formulas` gives their texts by column key and row. They name cells as `formula_cells` does, and
    this table by its `key`.
    """

    key: str
    table: ResultTable
    formulas: Mapping[str, Mapping[int, str]]


@dataclass(frozen=True)
class Verdict:
    """The outcome in a few words. Its count includes the warnings added while writing."""

    is_solved: bool = True


class Messages:
    """The section that lists every message so far, if there are any."""


Block: TypeAlias = (
    Heading | Note | ResultTable | Facts | ChartedTable | FormulaTable | Verdict | Messages
)


@dataclass(frozen=True)
class ResultSheet:
    """A sheet that a command writes whole: its title, the title block, and then the `blocks`.

    Attributes
    ----------
    purpose : its key in the ledger. Unless it has a `name`, this is also the key of its name.
    landscape : how A4 lies if the tables fit it. Wider ones get other paper.
    repeats_header : every page repeats the header of the last table, even if that is short now.
    is_frozen : that header also stays in view on the screen.
    column_width : the width of every column, where they must not follow their content.
    needs_charts : it is written only into a workbook that has its charts.
    """

    purpose: str
    title: str
    blocks: Sequence[Block]
    name: str | None = None
    landscape: bool = True
    repeats_header: bool = False
    is_frozen: bool = False
    column_width: float | None = None
    needs_charts: bool = False


@dataclass(frozen=True)
class BesideInputs:
    """Results with a row for each row of a table of inputs.

    A column whose key is `optional` is filled if the sheet has it, but is never added.
    """

    data: TableData
    table: ResultTable
    optional: Collection[str] = ()


def beside(data: TableData, table: ResultTable, optional: Collection[str] = ()) -> BesideInputs:
    """The result columns that the table of inputs declares, with their values from `table`."""
    return BesideInputs(data, table.showing(data.table.results), optional)
