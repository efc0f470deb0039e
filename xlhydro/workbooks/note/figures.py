"""Numbers as text, rounded as a cell shows them."""

import math
import re
from functools import cache

from xlhydro.locale import ROUNDING_UP, Locale, catalogues

_GENERAL_DIGITS, _GENERAL_DECIMALS = 7, 3
_NO_BREAK_SPACE = "\u00a0"


def fixed(number: float, decimals: int, least: int | None = None) -> str:
    """A number with a decimal point. Zeros after the `least` decimal places are left out.

    >>> fixed(2.675, 2), fixed(-0.001, 2), fixed(1.5, 4, least=2), fixed(250.0, 3, least=0)
    ('2.68', '0.00', '1.50', '250')
    """
    text = f"{number * ROUNDING_UP:z.{max(decimals, 0)}f}"
    if least is None or least >= decimals or decimals <= 0:
        return text
    whole, _, fraction = text.partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(least, '0')}".rstrip(".")


def decimals_for(number: float, digits: int) -> int:
    """The decimal places that show so many significant digits."""
    return max(0, digits - 1 - math.floor(math.log10(abs(number)))) if number else 0


def as_in_cell(number: float, number_format: str, locale: Locale) -> str:
    """A number in one of the formats of our sheets.

    >>> [as_in_cell(1234.5, each, Locale("uk")) for each in ("0.00", "0.0##", "0.0E+00", "General")]
    ['1234,50', '1234,5', '1,2E+03', '1234,5']
    """
    least, most = decimals_of(number_format)
    if not math.isfinite(number):
        return "∞" if number > 0 else "-∞"
    if "E+" in number_format:
        text = f"{number:.{least}E}"
    elif number_format in ("General", "@"):
        text = fixed(number, max(_GENERAL_DECIMALS, decimals_for(number, _GENERAL_DIGITS)), least=0)
    else:
        text = fixed(number, most, least)
    if "," in number_format:
        text = re.sub(r"^(-?)(\d+)", lambda found: f"{found[1]}{int(found[2]):_}", text)
    return with_decimal_mark(text, locale).replace("_", _NO_BREAK_SPACE)


def with_decimal_mark(text: str, locale: Locale) -> str:
    """A number's text with the decimal mark of the language."""
    return text.replace(".", _decimal_mark(locale.language))


@cache
def decimals_of(number_format: str) -> tuple[int, int]:
    """The least and the most decimal places that a format shows."""
    found = re.search(r"\.(0*)(#*)", number_format)
    return (len(found[1]), len(found[1] + found[2])) if found else (0, 0)


@cache
def _decimal_mark(language: str) -> str:
    return str(catalogues()[language]["decimal"])
