"""Making sense of a heading: ``fire: Demand, L/s`` is a case, a column and a unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from xlhydro.locale import fold, identify, resemble
from xlhydro.workbooks.tables import UNITS, Column

# Such as the "(+, -)" that printed tables put after a unit.
_SIGNS_IN_BRACKETS = re.compile(r"\([^\w]*\)")
_BEFORE_UNIT = re.compile(r"[,(\[]")
_WORDED_UNITS = tuple(unit for unit in UNITS if fold(unit))


@dataclass(frozen=True)
class Heading:
    """A heading that names a known column.

    `unit` is None where it states none. `odd_suffix` is what follows the name where that is no
    unit of the column.
    """

    column: Column
    name: str
    case: str | None = None
    unit: str | None = None
    odd_suffix: str | None = None


def read_heading(text: str, columns: Sequence[Column]) -> Heading | None:
    """The column that a heading names, if any."""
    by_term = {column.term: column for column in columns}
    case, title = _split_case(text)
    for name, suffix, is_set_off in _readings(title):
        term = identify("column", tuple(by_term), name)
        if term is None:
            continue
        column = by_term[term]
        # Folding would drop these signs.
        sign = next((each for each in "%‰" if each in suffix), None)
        if not (fold(suffix) or sign):
            return Heading(column, name, case)
        unit = identify("unit", _WORDED_UNITS, suffix) if fold(suffix) else sign
        if unit and UNITS[unit].quantity == UNITS[column.unit].quantity:
            return Heading(column, name, case, unit)
        if is_set_off:
            return Heading(column, name, case, odd_suffix=suffix.strip(" )]"))
    return None


def misspelt_column(text: str, columns: Sequence[Column]) -> Column | None:
    """The column that an unknown heading may have been meant for."""
    by_term = {column.term: column for column in columns}
    name = _BEFORE_UNIT.split(_split_case(text)[1])[0]
    return by_term.get(resemble("column", tuple(by_term), name) or "")


def misplaced_case(text: str, columns: Sequence[Column], cases: Sequence[str]) -> Heading | None:
    """The override meant by a heading that names a case without the colon: ``Demand (fire)``."""
    for case in () if _split_case(text)[0] else cases:
        rest, count = re.subn(rf"(?i)(?<![^\W_]){re.escape(case)}(?![^\W_])", "", text)
        heading = read_heading(rest.strip(" ,-_"), columns) if count else None
        if heading and heading.column.by_case:
            return replace(heading, case=case)
    return None


def _split_case(text: str) -> tuple[str | None, str]:
    case, _, title = _SIGNS_IN_BRACKETS.sub("", text).strip().rstrip(":").rpartition(":")
    return case.strip() or None, title.strip()


def _readings(title: str) -> Iterator[tuple[str, str, bool]]:
    """Ways to part a name from a unit, and whether a comma or a bracket sets the unit off."""
    if sign := re.search(r"[\s,(\[]*([%‰])[\s)\]]*$", title):
        yield title[: sign.start()], sign[1], True
        return
    yield title, "", False
    for mark in reversed(list(_BEFORE_UNIT.finditer(title))):
        yield title[: mark.start()], title[mark.end() :], True
    if len(words := title.replace("_", " ").split()) > 1:
        yield " ".join(words[:-1]), words[-1], False
