"""What a kind of workbook declares for each of its commands: read, calculate and present."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

from xlhydro.locale import Locale
from xlhydro.norms.catalogues import STANDARD_CATALOGUE, PipeCatalogue
from xlhydro.norms.sewer_limits import PRINTED_SEWER_LIMITS, SewerLimits
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import SETTINGS, Settings, read_settings, read_title_block
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Table
from xlhydro.sheets.us_units import UNIT_SYSTEM, UsLocale, are_us_units
from xlhydro.sheets.write.blocks import BesideInputs, Block, ResultSheet
from xlhydro.workbooks.catalogue_sheet import read_catalogue
from xlhydro.workbooks.layouts.declared import use_layouts


@dataclass
class Context:
    """One run of a command: the workbook, its language, the options given, and the messages.

    Every kind takes its pipe sizes from `catalogue`, and the limits of gravity pipes from
    `sewer_limits`. The workbook's sheet Catalogue is read into `catalogue` at once.
    `shared_tables` are the other tables that were read for several kinds alike, by key.

    A calculation sets `solver_seconds` if only a part of its time is to count as solving.
    """

    book: Book
    locale: Locale
    options: Mapping[str, Any] = field(default_factory=dict)
    log: Log = field(default_factory=Log)
    solver_seconds: float | None = None
    catalogue: PipeCatalogue = STANDARD_CATALOGUE
    sewer_limits: SewerLimits = PRINTED_SEWER_LIMITS
    catalogue_sheet: TableData | None = field(init=False)
    shared_tables: dict[str, TableData] = field(default_factory=dict)

    def __post_init__(self) -> None:
        use_layouts(self.book)
        self.catalogue, self.catalogue_sheet = read_catalogue(
            self.book, self.catalogue, self.log, self.locale
        )

    @property
    def tables_read(self) -> list[TableData]:
        """The tables that every kind shares. Their change makes any results stale."""
        return [*filter(None, [self.catalogue_sheet]), *self.shared_tables.values()]

    @cached_property
    def title_block(self) -> dict[str, str]:
        """The project's name, the author and so on."""
        return read_title_block(self.book)

    def follow_us_inputs(self, tables: Sequence[TableData]) -> None:
        """Show results in US units if the inputs are all in them and the setting Units is blank."""
        if not are_us_units({each.unit for data in tables for each in data.headings.values()}):
            return
        if not any(
            read_settings(self.book, (UNIT_SYSTEM,), Log(), self.locale, sheet).places
            for sheet in (SETTINGS.key, "main")
        ):
            self.locale = UsLocale(self.locale.language)

    def text(self, key: str, /, **details: object) -> str:
        """An entry of the locale's table ``[text]``, filled in."""
        return self.locale.text("text", key, **details)


@dataclass(frozen=True)
class Results:
    """What a command shows. Cells and sheets may be generators, which run only if they are written.

    Attributes
    ----------
    tables : the tables of the JSON, by key.
    summary : the lines that follow the verdict on the screen.
    beside_inputs, sheets : the result columns and the result sheets.
    report : what follows the messages on the Report sheet.
    more_tables : makes further tables of the JSON. It is called only if JSON is asked for.
    """

    tables: Mapping[str, ResultTable]
    summary: Sequence[str] = ()
    beside_inputs: Iterable[BesideInputs] = ()
    sheets: Iterable[ResultSheet] = ()
    report: Iterable[Block] = ()
    more_tables: Callable[[], Mapping[str, ResultTable]] = dict


class CheckedInputs(Protocol):
    """Inputs that are free of faults."""

    @property
    def tables_read(self) -> Sequence[TableData]:
        """The tables whose change makes the results stale."""


Inputs = TypeVar("Inputs", bound=CheckedInputs)
Solved = TypeVar("Solved")


@dataclass(frozen=True)
class Calculation(Generic[Inputs, Solved]):
    """One command on one kind of workbook. A step that fails logs why, and returns None.

    Attributes
    ----------
    tables : the main tables of inputs. Their headings tell the workbook's language.
    json_keys : the keys of the JSON's tables, which are there even after a failure.
    read : from cells to checked inputs.
    calculate : from the inputs to a solution. It also logs what it finds.
    present : from both to result tables and sheets.
    find_inputs : finds the settings and the tables even where they have faults. Solve needs it
        only if another command works on inputs that Solve refuses, as Size pipes does.
    drawn_tables : those of its result sheets that Draw adds to the drawings.
    """

    tables: Sequence[Table]
    json_keys: Sequence[str]
    read: Callable[[Context], Inputs | None]
    calculate: Callable[[Inputs, Context], Solved | None]
    present: Callable[[Inputs, Solved, Context], Results]
    find_inputs: Callable[[Context], tuple[Settings, list[TableData]]] | None = None
    drawn_tables: Callable[[Inputs, Solved, Context], Iterable[ResultSheet]] | None = None
