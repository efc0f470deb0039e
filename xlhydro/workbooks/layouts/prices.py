"""Prices of a foot of pipe."""

import re

from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table_data import TableData
from xlhydro.sheets.units import from_si

VARIANTS = {"cost_per_ft": "cost_per_m"}

_FEET = re.compile(r"(?i)(?<![^\W\d_])(ft|foot|feet|lf|pie|фут\w*)(?![^\W\d_])")


def per_metre(data: TableData, log: Log) -> None:
    """Convert the prices of a foot. A heading in feet must not be read as the price of a metre."""
    slot = "cost_per_m", None
    if (heading := data.headings.get(slot)) is None:
        return
    if heading.column.term in VARIANTS:
        feet = from_si(1.0, "ft")
        data.values[slot] = [v * feet if isinstance(v, float) else v for v in data.values[slot]]
    elif heading.answer and _FEET.search(heading.answer.heading):
        log.add("error", "price_per_foot", data.header_place(data.positions[slot]))
