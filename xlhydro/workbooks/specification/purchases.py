"""What a kind of workbook says about the things that it builds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.specification.items import Purchase


class ManholeSchedule(NamedTuple):
    """The table of manholes, the items that build them, and the remarks under the table."""

    table: ResultTable
    items: Sequence[Purchase]
    remarks: Sequence[str]


@dataclass(frozen=True)
class Purchases:
    """A job's items besides those of its `schedule`, and the remarks under the specification."""

    items: Sequence[Purchase]
    remarks: Sequence[str] = ()
    schedule: ManholeSchedule | None = None
