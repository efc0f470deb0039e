"""Expressions as Word's own equations (Office Math, ECMA-376 part 1, section 22.1)."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from xlhydro.exchange.word.markup import escaped
from xlhydro.hydraulics.expressions import NUMBER, VARIABLE, Expression
from xlhydro.locale import Locale
from xlhydro.sheets.units import UNITS
from xlhydro.workbooks.note.figures import with_decimal_mark
from xlhydro.workbooks.note.printed_steps import Figure, PrintedStep
from xlhydro.workbooks.note.steps import PI

# How tightly a part holds together. It is bracketed where a higher rank is needed.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SIGNS = {"add": "+", "subtract": "−"}
_FUNCTIONS = {"log10": "lg", "log": "ln"}
_FENCES = {"absolute": "||", "ceil": "⌈⌉"}
# A smaller or a larger number is written with a power of ten.
_PLAIN_RANGE = (Decimal("0.00001"), Decimal("1e9"))

_Ranked = tuple[str, int]


def in_symbols(printed: PrintedStep, locale: Locale) -> str:
    """A step's formula, as the content of an equation."""
    step = printed.step
    formula = _written(step.formula, lambda n: (symbol(step.quantities[n].symbol), _ATOM), locale)
    return symbol(step.result.symbol) + _plain("=") + formula[0]


def in_numbers(printed: PrintedStep, locale: Locale) -> str:
    """The same formula with its numbers put in, and its result."""
    step, values = printed.step, printed.values
    formula = _written(step.formula, lambda name: _number(values[name][0].digits, locale), locale)
    sides = [symbol(step.result.symbol), formula[0]]
    for result in printed.results:
        unit = unit_name(result.unit, locale)
        sides.append(_number(result.digits, locale)[0] + (_text(f"\u00a0{unit}") if unit else ""))
    return _plain("=").join(sides)


def figures_in_words(figures: Sequence[Figure], locale: Locale) -> str:
    """A value for a line of text, such as ``0.05 m³/s = 50 L/s``."""
    shown = []
    for digits, unit in figures:
        mantissa, power = _scientific(digits)
        number = with_decimal_mark(mantissa, locale).replace("-", "−")
        if power:
            number += "·10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        shown.append(f"{number}\u00a0{unit_name(unit, locale)}".strip())
    return " = ".join(shown)


def unit_name(unit: str, locale: Locale) -> str:
    """The name of a quantity's unit."""
    return locale.name("unit", unit) if unit in UNITS else locale.text("note_unit", unit)


def symbol(name: str) -> str:
    """A symbol such as ``Q_max``. A single letter is italic, and a word or subscript is upright."""
    letter, _, subscript = name.partition("_")
    base = f"<m:r><m:t>{escaped(letter)}</m:t></m:r>" if len(letter) == 1 else _text(letter)
    if not subscript:
        return base
    return f"<m:sSub><m:e>{base}</m:e><m:sub>{_text(subscript)}</m:sub></m:sSub>"


def displayed(content: str) -> str:
    """An equation on a line of its own."""
    return f"<m:oMathPara><m:oMath>{content}</m:oMath></m:oMathPara>"


def _written(part: Expression, leaf: Callable[[str], _Ranked], locale: Locale) -> _Ranked:
    """The markup of an expression, and its rank. `leaf` gives those of a variable."""

    def operand(position: int, least_rank: int = _SUM) -> str:
        markup, rank = _written(part.operands[position], leaf, locale)
        return markup if rank >= least_rank else _fenced(markup)

    operation = part.operation
    if part == PI:
        return symbol("π"), _ATOM
    if operation == VARIABLE:
        return leaf(part.name)
    if operation == NUMBER:
        return _number(f"{Decimal(f'{part.value:.7g}'):f}", locale)
    if operation in _SIGNS:
        return operand(0) + _plain(_SIGNS[operation]) + operand(1, _PRODUCT), _SUM
    if operation == "negative":
        return _plain("−") + operand(0, _PRODUCT), _SUM
    if operation == "multiply":
        return operand(0, _PRODUCT) + _plain("⋅") + operand(1, _PRODUCT), _PRODUCT
    if operation == "divide":
        return f"<m:f><m:num>{operand(0)}</m:num><m:den>{operand(1)}</m:den></m:f>", _POWER
    if operation == "sqrt" or (operation == "power" and part.operands[1].name == "0.5"):
        hidden = '<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>'
        return f"<m:rad>{hidden}<m:e>{operand(0)}</m:e></m:rad>", _POWER
    if operation == "power":
        return _raised(operand(0, _ATOM), operand(1)), _POWER
    if operation in _FENCES:
        return _fenced(operand(0), _FENCES[operation]), _ATOM
    name = f"<m:fName>{_text(_FUNCTIONS.get(operation, operation))}</m:fName>"
    return f"<m:func>{name}<m:e>{_fenced(operand(0))}</m:e></m:func>", _POWER


def _number(digits: str, locale: Locale) -> _Ranked:
    mantissa, power = _scientific(digits)
    markup = _plain(with_decimal_mark(mantissa.lstrip("-"), locale))
    if power:
        exponent = _number(str(power), locale)[0]
        markup += _plain("⋅") + _raised(_plain("10"), exponent)
    if mantissa.startswith("-"):
        return _plain("−") + markup, _SUM
    return markup, _PRODUCT if power else _ATOM


def _scientific(digits: str) -> tuple[str, int]:
    """The digits of a number and its power of ten, which is 0 for a number of ordinary size."""
    number = Decimal(digits)
    if not number or _PLAIN_RANGE[0] <= abs(number) < _PLAIN_RANGE[1]:
        return digits, 0
    return f"{number.scaleb(-number.adjusted()).normalize():f}", number.adjusted()


def _raised(base: str, exponent: str) -> str:
    return f"<m:sSup><m:e>{base}</m:e><m:sup>{exponent}</m:sup></m:sSup>"


def _fenced(content: str, fences: str = "()") -> str:
    ends = f'<m:begChr m:val="{fences[0]}"/><m:endChr m:val="{fences[1]}"/>'
    return f"<m:d><m:dPr>{ends}</m:dPr><m:e>{content}</m:e></m:d>"


def _plain(signs: str) -> str:
    return f"<m:r><m:t>{signs}</m:t></m:r>"


def _text(text: str) -> str:
    """A word or a unit, which is not set as a product of letters."""
    return f'<m:r><m:rPr><m:nor/></m:rPr><m:t xml:space="preserve">{escaped(text)}</m:t></m:r>'
