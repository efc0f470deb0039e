"""Telling a column of data in words from a column of notes, in a language that we may not know."""

from collections.abc import Sequence

_MOST_WORDS, _LONGEST_TERM = 3, 32  # in one cell; characters
_MOST_KINDS = 12


def are_terms(texts: Sequence[str]) -> bool:
    """Whether a column's texts are a few short terms, such as states or materials, and not prose.

    >>> are_terms(["otwarty", "zamknięty", "otwarty"]), are_terms(["relaid by the old mill"])
    (True, False)
    """
    terms = [text.casefold() for text in texts if _is_term(text)]
    kinds = len(set(terms))
    is_repeated = 2 * kinds <= len(terms)
    if 2 * len(terms) > len(texts):
        return kinds <= _MOST_KINDS or is_repeated
    # Remarks may stand among the terms.
    return bool(terms) and is_repeated


def _is_term(text: str) -> bool:
    return len(text) <= _LONGEST_TERM and len(text.split()) <= _MOST_WORDS
