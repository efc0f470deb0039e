"""Reading the data files."""

import csv
from functools import cache
from importlib.resources import files


@cache
def read_table(name: str) -> tuple[dict[str, str], ...]:
    """The rows of ``data/<name>.csv``, without the comment lines that give its source."""
    text = (files("xlhydro.norms") / "data" / f"{name}.csv").read_text(encoding="utf-8")
    return tuple(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


@cache
def constants(name: str, row: str) -> dict[str, float]:
    """The numbers in one named row of a table, leaving out its blanks."""
    found = next(line for line in read_table(name) if line["row"] == row)
    return {key: float(value) for key, value in found.items() if key != "row" and value}
