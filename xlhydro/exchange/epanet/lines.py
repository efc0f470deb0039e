"""An input file as sections of numbered lines."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from xlhydro.errors import Fault
from xlhydro.exchange.code_pages import decode
from xlhydro.sheets.messages import Log, Place

SECTIONS = (
    "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "EMITTERS",
    "STATUS", "PATTERNS", "CURVES", "CONTROLS", "OPTIONS", "TIMES", "COORDINATES", "TITLE",
    "ENERGY", "RULES", "LEAKAGE", "TAGS", "END",
    # These do not affect heads and flows.
    "QUALITY", "SOURCES", "REACTIONS", "MIXING", "REPORT", "ROUGHNESS",
    "VERTICES", "LABELS", "BACKDROP",
)  # fmt: skip
_WORD = re.compile(r'"([^"]*)"?|([^ \t]+)')
_HOURS_IN = {"SEC": 1 / 3600, "MIN": 1 / 60, "HOU": 1.0, "DAY": 24.0}

_Element = TypeVar("_Element")


def line_place(number: int) -> Place:
    """A line of the file, as the place of a message."""
    return Place(None, f"line {number}")


@dataclass
class InputLine:
    """A line: its `words` before any `comment`, and its whole `text`."""

    number: int
    words: list[str]
    comment: str = ""
    text: str = ""

    def word(self, at: int) -> str:
        """A word that must be there."""
        if not (word := self.optional(at)):
            raise Fault("line_too_short")
        return word

    def optional(self, at: int) -> str | None:
        """A word that may be missing."""
        return self.words[at] if at < len(self.words) else None

    def matches(self, at: int, prefixes: Iterable[str]) -> str | None:
        """The keyword that a word begins with, if any."""
        word = (self.optional(at) or "").upper()
        return next((prefix for prefix in prefixes if word.startswith(prefix)), None)

    def keyword(self, at: int, prefixes: Iterable[str]) -> str:
        """The keyword that a word must begin with."""
        if not (prefix := self.matches(at, prefixes)):
            raise Fault("unknown_keyword", value=self.word(at))
        return prefix

    def look_up(self, at: int, known: Mapping[str, _Element]) -> _Element:
        """The element whose ID must be there."""
        if (name := self.word(at)) not in known:
            raise Fault("not_defined", value=name)
        return known[name]

    def end_at(self, count: int) -> None:
        """Refuse any further words."""
        if len(self.words) > count:
            raise Fault("unknown_keyword", value=self.words[count])

    def value(self, at: int, default: float | None = None) -> float:
        """A number. Without a `default` it must be there."""
        if at >= len(self.words) and default is not None:
            return default
        return _number(self.word(at))

    def hours(self, at: int) -> float:
        """A time [h]. The file has decimal hours or h:mm:ss, and may add a unit, AM or PM."""
        parts = self.word(at).split(":")[:3]
        hours: float = sum(_number(part) / 60**place for place, part in enumerate(parts))
        unit = self.keyword(at + 1, (*_HOURS_IN, "AM", "PM")) if self.optional(at + 1) else "HOU"
        if unit in _HOURS_IN:
            return hours * _HOURS_IN[unit]
        return hours % 12 + (12 if unit == "PM" else 0)


@dataclass
class Sections:
    """The lines of each section: those with words, and those with only a comment."""

    data: dict[str, list[InputLine]] = field(default_factory=lambda: defaultdict(list))
    comments: dict[str, list[InputLine]] = field(default_factory=lambda: defaultdict(list))


def clock_text(seconds: float) -> str:
    """A time as the file has it: h:mm:ss."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def split_line(number: int, text: str) -> InputLine:
    """Divide a line into its words and its comment."""
    data, _, comment = text.partition(";")
    words = [quoted or plain for quoted, plain in _WORD.findall(data)]
    return InputLine(number, words, " ".join(comment.split()), " ".join(text.split()))


def _number(word: str) -> float:
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or abs(number) > 1e30:
        raise Fault("line_needs_number", value=word)
    return number


def read_sections(content: bytes, log: Log) -> Sections:
    """The lines of each section. Text that is not Unicode is Windows-1251 or Windows-1252."""
    sections, text = Sections(), re.sub("[\0\x1a]", " ", decode(content, log))
    section: str | None = None
    for number, line_text in enumerate(re.split(r"\r*\n|\r", text), start=1):
        line = split_line(number, line_text)
        words = line.words
        if words and words[0].startswith("["):
            section = next((s for s in SECTIONS if line.matches(0, [f"[{s[:4]}"])), "")
            if section == "END":
                break
            if not section:
                log.add("error", "unknown_keyword", line_place(number), value=words[0])
        elif words and section is None:
            log.add("warning", "outside_sections", line_place(number))
            section = ""
        elif words:
            sections.data[section or ""].append(line)
        elif line.comment:
            sections.comments[section or "TITLE"].append(line)
    return sections
