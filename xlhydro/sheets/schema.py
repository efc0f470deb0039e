"""Columns and tables, declared once. Templates, reading, results and JSON follow from them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlhydro.cells import Cell, as_chainage, as_number, as_text
from xlhydro.errors import Fault
from xlhydro.locale import Locale
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.edits import Value
from xlhydro.sheets.styles import Style
from xlhydro.sheets.units import UNITS, convert, from_si, suitable_units, to_si, units_like

Values: TypeAlias = Sequence[Any] | NDArray[Any]

# The row of a table's headings in our own templates, counted from 0.
HEADER_ROW = 4

# A cell that shows 70% holds 0.7, and a slope of 0.7 was meant in per cent.
_USUAL_RATIOS = {"%": (1.0, math.inf), "fraction": (3e-4, 0.2)}


@dataclass(frozen=True)
class Column:
    """A column of inputs or results, or one row of a sheet of settings.

    Attributes
    ----------
    key : its name in JSON and in the code.
    kind : "id" and "text" differ in that a date is refused as an ID.
    unit : the unit on the sheet, one of `UNITS`.
    term : the key of its heading under ``[names.column]``, where that is not `key`.
    topic : the key of its help under ``[help]``, where that is not `term`.
    names : the names that it may hold.
    owner : what its heading starts with, where each case or element has a column of its own.

    is_required : the sheet must have the column, and every row must fill it.
    is_expected : most rows fill it, so a row that leaves it blank may be a note.
    is_amount : a row of totals would add it up, as it would any flow, area or volume.
    takes_chainage : a cell may hold a picket, such as PK 3+50.
    default : the value of a blank cell, in `unit`.
    above, least, most : limits in `unit`; `above` is exclusive.
    usual : values that are all below the first or all above the second suggest another unit.
    is_alias : it is a heading of other people's tables, and gives way to the table's own.
    by_case : a case may override it.
    row_units : where the rows measure different things, the unit that is held for each thing.
        The column then has no `unit`.
    displaces : the key of a column whose value is ignored where a case overrides this column.

    keeps_unit : the calculation holds it in `unit` and not in SI, as it does a nominal size.
    json_unit : the unit in JSON, where that is not `unit`.
    decimals : the decimal places of results. Rounding removes noise such as -0.00.
    is_count : JSON gives it as a whole number.
    width : its width among inputs. On a result sheet, text wraps at this width.
    least_width : on a result sheet, its minimum width.
    """

    key: str
    kind: Literal["number", "id", "text"] = "number"
    unit: str = ""
    term: str = ""
    topic: str = ""
    names: Vocabulary | None = None
    owner: str | None = None

    is_required: bool = False
    is_expected: bool = False
    is_amount: bool = False
    takes_chainage: bool = False
    default: Any = None
    above: float = -math.inf
    least: float = -1e9
    most: float = 1e9
    usual: tuple[float, float] | None = None
    is_alias: bool = False
    by_case: bool = False
    row_units: tuple[str, ...] = ()
    displaces: str = ""

    keeps_unit: bool = False
    json_unit: str | None = None
    decimals: int | None = 9
    is_count: bool = False
    shows_unit: bool = True
    number_format: str = "General"
    width: float = 12
    least_width: float = 0
    is_centred: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "term", self.term or self.key)

    @property
    def quantity(self) -> str:
        """What its unit measures. A bare number of at most 1, such as an efficiency, is a ratio."""
        return UNITS[self.unit].quantity or ("ratio" if self.most == 1 else "")

    @property
    def suitable_units(self) -> tuple[str, ...]:
        """The units that it may be typed or shown in."""
        if self.row_units:
            return tuple(each for u in self.row_units for each in units_like(u, is_head=True))
        return suitable_units(self.quantity, self.term)

    @property
    def is_additive(self) -> bool:
        """Whether its values are amounts, which a row of totals would add up."""
        return self.is_amount or self.quantity in ("flow", "area", "volume")

    def owned_by(self, owner: str, tag: object = None) -> "Column":
        """A copy of the column for one case or element. Its key ends with `tag` or the owner."""
        return replace(self, key=f"{self.key} {owner if tag is None else tag}", owner=owner)

    def is_unusual(self, values: Sequence[float]) -> bool:
        """Whether values look typed in another unit."""
        least, most = self.usual or _USUAL_RATIOS.get(self.unit, (0.0, math.inf))
        sizes = [abs(value) for value in values if value]
        return bool(sizes) and (max(sizes) < least or min(sizes) > most)

    def header(self, locale: Locale, case: str | None = None) -> str:
        """The heading that xlhydro writes, such as ``fire: Demand, L/s``."""
        name = locale.name("column", self.term)
        if self.unit and self.shows_unit:
            name = f"{name}, {locale.name('unit', self.unit)}"
        return f"{prefix}: {name}" if (prefix := case or self.owner) else name

    def help(self, locale: Locale) -> str:
        """The help text that says what to type."""
        return locale.text("help", self.topic or self.term)

    def read(self, cell: Cell, unit: str | None = None) -> float | str:
        """Check a cell that is not blank, and return its value. A faulty cell raises `Fault`.

        Parameters
        ----------
        cell : what the cell holds.
        unit : the unit that the heading states. The default is this column's unit.

        Returns
        -------
        A number in this column's unit, an ID, a text, or the key of one of `names`.
        """
        if self.kind != "number":
            text = as_text(cell)
            return self.names.read(text) if self.names else text
        if self.takes_chainage and (chainage := as_chainage(cell)) is not None:
            cell, unit = chainage, "m"
        ratio = convert(1.0, unit or self.unit, self.unit)
        typed = as_number(cell)
        # A cell that shows 70% holds 0.7.
        if unit == "%" and not self.unit and 0 < typed <= 1:
            raise Fault("per_cent_or_fraction", value=typed)
        if typed * ratio <= self.above:
            raise Fault("not_above", value=typed, limit=self.above / ratio)
        if typed * ratio < self.least:
            raise Fault("too_small", value=typed, limit=self.least / ratio)
        if typed * ratio > self.most:
            if self.most <= 1 < typed and ratio == 1 and self.quantity in ("", "ratio"):
                raise Fault("not_a_fraction", value=typed, limit=float(self.most))
            raise Fault("too_large", value=typed, limit=self.most / ratio)
        return typed if ratio == 1 else float(f"{typed * ratio:.14g}")

    def to_si(self, typed: Any) -> Any:
        """Convert a number or an array in this column's unit to SI. Text and None stay."""
        is_converted = isinstance(typed, float | np.ndarray) and not self.keeps_unit
        return to_si(typed, self.unit) if is_converted else typed

    def from_si(self, values: Values, *, for_json: bool = False) -> list[Any]:
        """Convert results to the unit of the sheet or of JSON, with None for NaN. Text stays."""
        if self.kind != "number" or self.is_count:
            return values.tolist() if isinstance(values, np.ndarray) else list(values)
        if not isinstance(values, np.ndarray) and str in set(map(type, values)):
            return [v if isinstance(v, str) else self.from_si([v])[0] for v in values]
        numbers = np.array(values, dtype=np.float64)
        if not self.keeps_unit:
            numbers = from_si(numbers, (for_json and self.json_unit) or self.unit)
        if self.decimals is not None:
            numbers = np.round(numbers, self.decimals) + 0.0
        return [None if math.isnan(number) else number for number in numbers.tolist()]

    def show(self, value: Any, locale: Locale) -> Value:
        """What the cell holds for a value that is in this column's unit."""
        if value is None:
            return None
        if self.kind == "number" and not isinstance(value, str):
            # Twelve digits come back unchanged from any program, and 18 decimals from an .ods.
            return float(f"{value if abs(value) > 1e-6 else round(value, 18) + 0.0:.12g}")
        items = value if isinstance(value, list | tuple) else [value]
        if self.names:
            return "; ".join(locale.name(self.names.group, item) for item in items) or None
        return ", ".join(items) or None

    def show_all(self, values: Sequence[Any], locale: Locale) -> list[Value]:
        """`show` for a whole column. Each value is worked out once, since most are repeated."""
        keys = [tuple(value) if isinstance(value, list) else value for value in values]
        shown = {key: self.show(key, locale) for key in set(keys)}
        return list(map(shown.get, keys))

    def style(self, base: Style) -> Style:
        """The look of its cells. IDs are text, so that 1-2 does not turn into a date."""
        if self.kind == "number":
            align = "center" if self.is_centred else base.align
            return replace(base, number_format=self.number_format, align=align)
        if self.kind == "id":
            return replace(base, number_format="@", align="center")
        return replace(base, align="center" if self.names else "left", wrap=True)


@dataclass(frozen=True)
class Table:
    """A sheet of inputs, with the results that stand beside them.

    Attributes
    ----------
    key : the key of the sheet's name under ``[names.sheet]``.
    inputs, results : its columns.
    stand_in : two sheet keys. If the workbook has the first sheet, this table may use the name of
        the second. For example, beside Manholes the sheet of sewers may be called Pipes.
    """

    key: str
    inputs: tuple[Column, ...]
    results: tuple[Column, ...] = ()
    stand_in: tuple[str, str] | None = None

    def column(self, key: str) -> Column:
        """An input column by its key."""
        return next(column for column in self.inputs if column.key == key)

    def without(self, *keys: str) -> list[Column]:
        """The input columns, except those with these keys."""
        return [column for column in self.inputs if column.key not in keys]

    def lenient(self) -> "Table":
        """The table without the limits that only catch a wrong unit. Signs are still checked."""
        inputs = []
        for column in self.inputs:
            if column.least > 0:
                relaxed = replace(column, above=0.0, least=0.0)
            elif column.least < 0:
                relaxed = replace(column, least=-1e12)
            else:
                relaxed = column
            inputs.append(replace(relaxed, most=1e12, usual=(0, math.inf)))
        return replace(self, inputs=tuple(inputs))


def column_maker(prefix: str, width: float = 12) -> Callable[..., Column]:
    """A short way to declare the columns whose headings in the catalogues start with `prefix`.

    The maker takes the key, the unit, the digits to show after the point, and any other attribute.

    >>> depth = column_maker("sewer")("drop", "m", 2)
    >>> depth.term, depth.number_format
    ('sewer_drop', '0.00')
    """

    def make(key: str, unit: str = "", digits: int | None = None, **attributes: Any) -> Column:
        usual: dict[str, Any] = {"term": f"{prefix}_{key}", "width": width}
        if digits is not None:
            usual["number_format"] = f"0.{'0' * digits}".rstrip(".")
        return Column(key, unit=unit, **usual | attributes)

    return make
