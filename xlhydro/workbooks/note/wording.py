"""The sheets' texts as a signed report needs them."""

import re
from collections.abc import Iterator
from functools import cache

from xlhydro.locale import DEFAULT_LANGUAGE, Locale, catalogues

_SENTENCE_END = re.compile(r"(?<=[.!?]) (?=[^\W\d_a-zа-яіїєґ])|\n")
# The tables of the catalogue whose texts a note takes over from the sheets.
_SHARED_TABLES = ("message", "text", "town_section", "town_basis", "main_basis")
# Advice to the builder, such as "Provide for flushing", belongs in a report and is not listed.
_IMPERATIVE = re.compile(
    r"((To|Once|On|If|For) [^,]*, |Otherwise )?(add|ask|change|check|choose|clear|confirm|connect"
    r"|consider|copy|correct|delete|enlarge|fill|give|justify|keep fewer|list|look|lower|mark|move"
    r"|name|press|put|raise|remove|rename|run|say|see|set|take|type|use|write) .*\.$",
    re.IGNORECASE,
)
# With the word after it, which may be a unit that US units replace.
_PLACEHOLDER = re.compile(r"\{[^}]*\}(?: \S+)?")


def as_sentence(text: str) -> str:
    """A text with a capital first letter, unless it starts with a symbol, as in ``ke = 1 mm``."""
    first, *others = text.split()
    is_symbol = len(first) == 1 or others[:1] == ["="]
    return text if is_symbol else text[0].upper() + text[1:]


def without_instructions(text: str, locale: Locale) -> str:
    """Leave out our own sentences that tell the user what to do. A reviewer has no workbook.

    >>> without_instructions("The wall is not known. Give it in the column Wall.", Locale())
    'The wall is not known.'
    >>> without_instructions("Add a hydrant in Mill Lane.", Locale())
    'Add a hydrant in Mill Lane.'
    """
    instruction = _instructions(locale.language)
    return " ".join(each for each in _SENTENCE_END.split(text) if not instruction.fullmatch(each))


@cache
def _instructions(language: str) -> re.Pattern[str]:
    """Matches each instruction of the catalogue, whatever is filled into it."""
    fixed_parts = (_PLACEHOLDER.split(each) for each in _instruction_sentences(language))
    return re.compile("|".join(".*".join(map(re.escape, parts)) for parts in fixed_parts))


def _instruction_sentences(language: str) -> Iterator[str]:
    """The English sentence decides, so every language leaves out the same sentences."""
    for table in _SHARED_TABLES:
        for key, text in catalogues()[DEFAULT_LANGUAGE][table].items():
            english = _SENTENCE_END.split(text)
            own = _SENTENCE_END.split(catalogues()[language][table][key])
            if len(own) == len(english):
                yield from (b for a, b in zip(english, own, strict=True) if _IMPERATIVE.match(a))
