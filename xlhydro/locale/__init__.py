"""Every text that a user reads or types, one catalogue a language.

A catalogue is a folder of TOML files, whose tables of the same name are joined. One with a
``[message]`` table is a language that xlhydro writes. One with names alone, such as Russian, is
only understood. Where a written language lacks a text or a name, the English one stands in.
"""

import difflib
import re
import string
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from xlhydro.locale.catalogue import Catalogue, CatalogueWithFallback, split_sections

DEFAULT_LANGUAGE = "en"
# A cell rounds 2.5 and 2.675 up, and Python rounds both down. This factor makes a text agree.
ROUNDING_UP = 1 + 1e-13

_LONGEST_LIST = 30
_NOT_SIGNIFICANT = re.compile(r"[\W_]+")
# Cyrillic letters that look Latin in one case or the other are typed for them, and the reverse.
_LOOK_ALIKES = str.maketrans("авеёкмнорстухі∑", "abeekmhopctyxiσ", "ʼ")


@cache
def own_catalogues() -> dict[str, Catalogue]:
    """What each language's own files hold, by its code. The default language is first."""
    found: dict[str, Catalogue] = {}
    for folder in files("xlhydro.locale").iterdir():
        entries = folder.iterdir() if folder.is_dir() else ()
        texts = [each.read_text("utf-8") for each in entries if each.name.endswith(".toml")]
        if texts:
            found[folder.name] = Catalogue(part for text in texts for part in split_sections(text))
    return {code: found[code] for code in sorted(found, key=lambda c: (c != DEFAULT_LANGUAGE, c))}


@cache
def catalogues() -> dict[str, Mapping[str, Any]]:
    """Every catalogue by its language code. The written ones take what they lack from English."""
    own = own_catalogues()
    found: dict[str, Mapping[str, Any]] = dict(own)
    for code in languages()[1:]:
        found[code] = CatalogueWithFallback(own[code], own[DEFAULT_LANGUAGE])
    return found


def languages() -> list[str]:
    """The languages that xlhydro writes."""
    return [code for code, catalogue in own_catalogues().items() if "message" in catalogue]


def has_message(code: str) -> bool:
    """Whether the catalogues have a message of this code."""
    return code in catalogues()[DEFAULT_LANGUAGE]["message"]


def fold(text: str) -> str:
    """The form in which names are compared: no case, spaces, punctuation or look-alikes."""
    plain = unicodedata.normalize("NFKC", text.replace("№", "")).casefold()
    return _NOT_SIGNIFICANT.sub("", plain.translate(_LOOK_ALIKES))


@cache
def spellings(group: str, key: str) -> dict[str, str]:
    """Each folded name of one thing, with the first language that has it. Its key is a name too."""
    found = {fold(key): DEFAULT_LANGUAGE}
    for code, catalogue in own_catalogues().items():
        for name in catalogue.get("names", {}).get(group, {}).get(key, ()):
            found.setdefault(fold(name), code)
    return found


@cache
def _keys_by_spelling(group: str, keys: tuple[str, ...]) -> dict[str, str]:
    return {spelling: key for key in keys for spelling in spellings(group, key)}


@lru_cache(maxsize=1024)
def identify(group: str, keys: tuple[str, ...], typed: str) -> str | None:
    """Which of `keys` the user means, in any language.

    >>> identify("material", ("steel", "cast_iron"), " Чавун ")
    'cast_iron'
    """
    return _keys_by_spelling(group, keys).get(fold(typed))


def is_word(typed: object, word: str) -> bool:
    """Whether a cell is one of the words that mean something by themselves, such as Total."""
    return isinstance(typed, str) and identify("word", (word,), typed) is not None


def resemble(group: str, keys: tuple[str, ...], typed: str) -> str | None:
    """Which of `keys` the text could be a misspelling of. It serves hints, never a reading."""
    known = _keys_by_spelling(group, keys)
    close = difflib.get_close_matches(fold(typed), known, n=1, cutoff=0.8)
    return known[close[0]] if close else None


class Locale(string.Formatter):
    """Texts in one language, with metric units. `UsLocale` has US units.

    In a text, ``{x:material}`` shows the name of a key, a list is joined, and a number takes the
    language's decimal mark.
    """

    def __init__(self, language: str = DEFAULT_LANGUAGE) -> None:
        self.language = language
        self._catalogue = catalogues()[language]

    def name(self, group: str, key: str) -> str:
        """The name that is shown for a key: the first listed, or else the key."""
        return str(self._catalogue["names"].get(group, {}).get(key, [key])[0])

    def text(self, table: str, key: str, /, **details: object) -> str:
        """One entry of the catalogue, filled in."""
        return self.vformat(self._catalogue[table][key], (), details)

    def in_language(self, language: str) -> "Locale":
        """The same system of units in another language."""
        return type(self)(language)

    def unit(self, unit: str, term: str = "") -> str:
        """The unit in which a metric `unit` is shown. `term` says what it measures."""
        return unit

    def convert(self, amount: float, unit: str, term: str = "") -> float:
        """An amount in a metric `unit`, as it is shown."""
        return amount

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list | tuple):
            shown = [self.format_field(item, format_spec) for item in value[:_LONGEST_LIST]]
            separator = "; " if value and isinstance(value[0], float) else ", "
            return separator.join(shown + ["…"] * (len(value) > _LONGEST_LIST))
        if format_spec in catalogues()[DEFAULT_LANGUAGE]["names"]:
            return self.name(format_spec, value)
        if isinstance(value, float):
            if format_spec.endswith("f"):
                value *= ROUNDING_UP
            return format(value, format_spec or ".7g").replace(".", self._catalogue["decimal"])
        return format(value, format_spec)
