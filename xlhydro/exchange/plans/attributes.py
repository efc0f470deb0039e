"""The attributes of a plan's features, and which input each of them is."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from xlhydro.cells import as_text
from xlhydro.errors import Fault
from xlhydro.exchange.plans.features import MOST_ATTRIBUTES, AttributeValue, number_in
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.grid import Book, Sheet
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.read.headings import ColumnHeading, read_heading
from xlhydro.sheets.read.layouts import reading_of
from xlhydro.sheets.schema import Table
from xlhydro.sheets.units import convert
from xlhydro.workbooks.layouts.declared import use_layouts

# The inputs that have further names in GIS and CAD, under the term ``gis_KEY``.
_GIS_NAMES = (
    "id",
    "from",
    "to",
    "length",
    "dn",
    "material",
    "ground",
    "demand",
    "persons",
    "inflow",
)
_SIZES = ("dn", "bore", "diameter", "outer")
# Sizes that are all below the first number are in metres, and all below the second in inches. In
# a plan in feet, so are those below the third.
_LARGEST_IN_METRES, _LARGEST_IN_INCHES, _LARGEST_US_SIZE = 2.0, 20.0, 150.0
# Names tell features apart if at least this share of them differ.
_LEAST_DISTINCT = 0.8


class Attributes:
    """The attributes of some features, which may be the inputs of a `table`.

    Parameters
    ----------
    table : the table whose rows the features become.
    records : each feature's values.
    is_in_feet : their file is in feet, so its levels and sizes are likely to be in US units.
    """

    def __init__(
        self, table: Table, records: Sequence[Mapping[str, AttributeValue]], *, is_in_feet: bool
    ) -> None:
        self.table, self.records, self._is_in_feet = table, records, is_in_feet
        self.names = list(dict.fromkeys(name for record in records for name in record))
        if len(self.names) > MOST_ATTRIBUTES:
            raise Fault("plan_too_many_attributes", limit=MOST_ATTRIBUTES)
        headings = ((name, _read_name(name, table)) for name in self.names)
        self.headings = {name: each for name, each in headings if each and not each.case}

    def values(self, name: str) -> list[AttributeValue | None]:
        """One attribute of every feature."""
        return [record.get(name) for record in self.records]

    def named(self, key: str) -> list[str]:
        """The attributes whose names say that they are this input. Its own names come first."""
        found = [n for n, h in self.headings.items() if h.column.key == key and not h.odd_suffix]
        return sorted(found, key=lambda name: self.headings[name].column.is_alias)

    def texts(self, key: str) -> list[str | None]:
        """The first attribute that is this input, as texts. With none, all are None."""
        return self.as_texts(next(iter(self.named(key)), None))

    def ids(self) -> list[str | None]:
        """The attribute that names the features. Words are preferred to a program's numbers."""

        def is_telling(name: str) -> bool:
            # The parts of one feature share their record.
            filled = {id(record): record[name] for record in self.records if name in record}
            return len(set(filled.values())) >= _LEAST_DISTINCT * len(filled)

        def is_numbers(name: str) -> bool:
            return not any(isinstance(value, str) for value in self.values(name))

        ids: list[str | None] = [None] * len(self.records)
        for name in sorted(filter(is_telling, self.named("id")), key=is_numbers):
            ids = [one or other for one, other in zip(ids, self.as_texts(name), strict=True)]
        return ids

    def numbers(self, key: str, log: Log) -> Floats:
        """The first attribute that is this input, in the input's own unit. NaN is no number."""
        name = next(iter(self.named(key)), None)
        if name is None:
            return np.full(len(self.records), np.nan)
        numbers = np.array(list(map(number_in, self.values(name))), dtype=float)
        own = self.headings[name].column.unit
        numbers *= convert(1.0, self.unit(name, log) or own, own)
        return numbers

    def unit(self, name: str, log: Log) -> str | None:
        """The unit that an attribute's name states, or else the likely one, which is logged."""
        heading = self.headings[name]
        column = heading.column
        if heading.unit or not (column.unit and column.shows_unit):
            return heading.unit
        unit = self._likely_unit(name, heading)
        is_usual = unit == column.unit and column.quantity == "length" and not self._is_in_feet
        log.add(
            "info" if is_usual else "warning", "plan_attribute_unit", NOWHERE, name=name, unit=unit
        )
        return unit

    def _likely_unit(self, name: str, heading: ColumnHeading) -> str:
        if heading.column.key in _SIZES:
            largest = max(filter(None, map(number_in, self.values(name))), default=np.inf)
            if largest < _LARGEST_IN_METRES:
                return "m"
            limit = _LARGEST_US_SIZE if self._is_in_feet else _LARGEST_IN_INCHES
            return "in" if largest < limit else "mm"
        return "ft" if self._is_in_feet and heading.column.unit == "m" else heading.column.unit

    def as_texts(self, name: str | None) -> list[str | None]:
        """One attribute of every feature, as texts."""
        values = (record.get(name or "") for record in self.records)
        return [None if value is None else as_text(value) or None for value in values]


@lru_cache(maxsize=1024)
def _read_name(name: str, table: Table) -> ColumnHeading | None:
    """The input that a name means to Solve, or else in GIS and CAD."""
    book = Book([], Sheet)
    use_layouts(book)
    known = read_heading(name, reading_of(book).layout(table.key).widen(table).inputs)
    if known and not known.odd_suffix:
        return known
    own = (column for column in table.inputs if column.key in _GIS_NAMES)
    return (
        read_heading(name, [replace(c, term=f"gis_{c.key}", is_alias=True) for c in own]) or known
    )
