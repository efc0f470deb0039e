"""The sheets' texts as a signed report needs them."""

import re

from xlhydro.locale import Locale

_SENTENCE_END = re.compile(r"(?<=[.!?]) (?=[^\W\d_a-zа-яіїєґ])")


def as_sentence(text: str) -> str:
    """A text with a capital first letter, unless it starts with a symbol, as in ``ke = 1 mm``."""
    first, *others = text.split()
    is_symbol = len(first) == 1 or others[:1] == ["="]
    return text if is_symbol else text[0].upper() + text[1:]


def without_instructions(text: str, locale: Locale) -> str:
    """Leave out the sentences that tell the user what to type. A reviewer has no workbook.

    The text ``instruction`` under ``[note]`` is the pattern with which such a sentence starts.

    >>> without_instructions("The wall is not known. Give it in the column Wall.", Locale())
    'The wall is not known.'
    """
    instruction = re.compile(locale.text("note", "instruction"), re.IGNORECASE)
    return " ".join(each for each in _SENTENCE_END.split(text) if not instruction.match(each))
