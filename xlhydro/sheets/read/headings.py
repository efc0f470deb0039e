"""Reading a heading: ``fire: Demand, L/s`` is a case, a column and a unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from xlhydro.locale import fold, identify, is_word, resemble, spellings
from xlhydro.sheets.grid import Answer
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import UNITS

LONGEST_HEADING = 255

# Such as the "(+, -)" that printed tables put after a unit.
_SIGNS_IN_BRACKETS = re.compile(r"\([^\w%‰]*\)")
_BEFORE_UNIT = re.compile(r"[,(\[]")
_BEFORE_LONE_UNIT = re.compile(r"(?i)^\W*(in|в|у)\s+")
_LONGEST_SYMBOL = 4
_UNIT_KEYS = tuple(UNITS)
# `fold` drops these marks, so inches would be read as millimetres.
_MARKED_UNITS = {
    "inches": re.compile(r"""(?<=[,(\[])\s*("|″|”|'')(?=[\s)\]]*$)"""),
    "feet": re.compile(r"(?<=[,(\[])\s*['′’](?=[\s)\]]*$)"),
}
# `fold` turns m/m into mm, and drops the signs % and ‰.
_RATIOS = {
    "‰": re.compile(r"(?i)\W*(‰|%[%0oо]|[0oо]/[0oо]{2}|[mм]{2}/[mм]|[mм]/[kк][mм])\W*"),
    "%": re.compile(r"(?i)\W*(%|pct|per ?cent)\W*"),
    "fraction": re.compile(r"(?i)\W*([mм]/[mм]|ft/ft)\W*"),
}
_ONE_IN = re.compile(r"(?i)\W*1\s*(:|in)\s*[nx]?\W*")
_THOUSAND_SLOPES = re.compile(r"(?i)(1000\W*[iі]|\b[iі]\W*[x×·*]\s*1000)\W*$")
# The colon in "Gradient (1:X)" does not mark a case.
_CASE_AND_TITLE = re.compile(r"(?s)(?:(.*):(?![^(]*\)|(?<=1:)[nxNX]$))?(.*)")


@dataclass(frozen=True)
class ColumnHeading:
    """A heading that names a known column.

    Attributes
    ----------
    column : the column that it names.
    name : the name as it was typed.
    case : the case before the colon, if any.
    unit : the unit that it states, if any.
    odd_suffix : text after the name that is not a unit of this column.
    group : a heading above it that may change its meaning, such as "Outer" over "diameter".
    is_reciprocal : the cells hold the run of a slope, as under "Gradient (1:X)".
    answer : the row of the sheet Columns that says what the column is.
    """

    column: Column
    name: str
    case: str | None = None
    unit: str | None = None
    odd_suffix: str | None = None
    group: str | None = None
    is_reciprocal: bool = False
    answer: Answer | None = None


def read_heading(text: str, columns: Sequence[Column]) -> ColumnHeading | None:
    """The column that a heading names, if any."""
    if len(text) > LONGEST_HEADING:
        return None
    own = _read_among(text, [column for column in columns if not column.is_alias])
    if own and not own.odd_suffix:
        return own
    alias = _read_among(text, [column for column in columns if column.is_alias])
    return alias if alias and not alias.odd_suffix else own


def _read_among(text: str, columns: Sequence[Column]) -> ColumnHeading | None:
    if not columns:
        return None
    by_term = {column.term: column for column in columns}
    case, title = split_case(text)
    for name, suffix, is_punctuated in _name_and_unit_splits(title):
        named = _name_and_term(name, tuple(by_term))
        if named is None:
            continue
        heading = with_unit(ColumnHeading(by_term[named[1]], named[0], case), suffix)
        if is_punctuated or not heading.odd_suffix:
            return heading
    return None


def read_unit(text: str, column: Column | None = None) -> str | None:
    """The unit that a text names, if it suits the `column`."""
    if len(text) > LONGEST_HEADING:
        return None
    text = _BEFORE_LONE_UNIT.sub("", text)
    ratios = (unit for unit, form in _RATIOS.items() if form.fullmatch(text))
    unit = next(ratios, identify("unit", _UNIT_KEYS, text) if fold(text) else None)
    is_suitable = unit and (not column or unit in column.suitable_units)
    return unit if is_suitable else None


def with_unit(heading: ColumnHeading, text: str) -> ColumnHeading:
    """The heading with the unit in `text`. Any other text becomes its `odd_suffix`."""
    if heading.odd_suffix or not (fold(text) or read_unit(text)):
        return heading
    if not heading.column.unit and is_word(text, "counted"):
        return heading
    if heading.column.unit == "fraction" and not heading.unit and _ONE_IN.fullmatch(text):
        return replace(heading, unit="fraction", is_reciprocal=True)
    unit = read_unit(text, heading.column)
    if unit and heading.unit in (None, unit):
        return replace(heading, unit=unit)
    return replace(heading, odd_suffix=text.strip(" ()[]"))


def split_unit(text: str) -> tuple[str, str]:
    """A heading without its unit, and the unit. Either may be one that xlhydro does not know."""
    readings = list(_name_and_unit_splits(_without_signs(text)))
    known = (each for each in readings if read_unit(each[1]))
    name, unit, _ = next(known, next((each for each in readings if each[2]), readings[0]))
    return name.strip(), unit.strip()


def misspelt_column(text: str, columns: Sequence[Column]) -> Column | None:
    """The column that an unknown heading may have been meant for."""
    by_term = {column.term: column for column in columns}
    name = _BEFORE_UNIT.split(split_case(text)[1])[0]
    return by_term.get(resemble("column", tuple(by_term), name) or "")


def reworded_column(text: str, columns: Sequence[Column]) -> Column | None:
    """The numeric column whose name a heading has with extra words, as in ``Max demand``."""
    by_term = {column.term: column for column in columns if column.kind == "number"}
    words = _BEFORE_UNIT.split(split_case(text)[1])[0].replace("_", " ").split()
    parts = (words[:-1], words[1:], words[:-2], words[2:])
    names = (name for name in map(" ".join, parts) if len(name) > _LONGEST_SYMBOL)
    terms = (identify("column", tuple(by_term), name) for name in names)
    return next((by_term[term] for term in terms if term), None)


def misplaced_case(
    text: str, columns: Sequence[Column], cases: Sequence[str], stacked: ColumnHeading | None
) -> ColumnHeading | None:
    """The override meant by a heading that names a case without the colon: ``Demand (fire)``.

    `stacked` is the heading that all rows of the header give to the same column.
    """
    if split_case(text)[0]:
        return None
    for case in cases:
        rest, count = re.subn(rf"(?i)(?<![^\W_]){re.escape(case)}(?![^\W_])", "", text)
        heading = (read_heading(rest.strip(" ,-_"), columns) or stacked) if count else None
        if heading and heading.column.by_case:
            return replace(heading, case=case)
    return None


def _without_signs(text: str) -> str:
    for unit, mark in _MARKED_UNITS.items():
        text = mark.sub(unit, text)
    return _SIGNS_IN_BRACKETS.sub("", text).strip()


def split_case(text: str) -> tuple[str | None, str]:
    """The case before a heading's colon, if any, and the rest of the heading."""
    found = _CASE_AND_TITLE.fullmatch(_without_signs(text).rstrip(":"))
    assert found is not None
    return (found[1] or "").strip() or None, found[2].strip()


def _name_and_unit_splits(title: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to split a title into name and unit, and whether punctuation separates them."""
    if sign := re.search(r"[\s,(\[]*(%%?|‰)[\s)\]]*$", title):
        yield title[: sign.start()], sign[1], True
        return
    yield title, "", False
    if slopes := _THOUSAND_SLOPES.search(title):
        yield title[: slopes.start()].strip() or "i", "‰", True
    for mark in reversed(list(_BEFORE_UNIT.finditer(title))):
        yield title[: mark.start()], title[mark.end() :], True
    if len(words := title.replace("_", " ").split()) > 1:
        for count in range(1, min(3, len(words))):
            yield " ".join(words[:-count]), " ".join(words[-count:]), False


def _name_and_term(name: str, terms: tuple[str, ...]) -> tuple[str, str] | None:
    """The name and the term that it means. A symbol may follow the name, as in ``Length L``."""
    if term := identify("column", terms, name):
        # ID could name a table's node as well as its pipe.
        is_shared = sum(fold(name) in spellings("column", each) for each in terms) > 1
        return None if is_shared else (name, term)
    first, _, symbol = " ".join(name.replace(",", " ").split()).rpartition(" ")
    term = identify("column", terms, first) if first else None
    return (first, term) if term and identify("column", terms, symbol) == term else None
