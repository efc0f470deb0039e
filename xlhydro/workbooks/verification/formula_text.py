"""An expression as the text of a spreadsheet formula, in the file format's syntax."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from xlhydro.hydraulics.expressions import NUMBER, VARIABLE, Expression

# How tightly each kind of term binds. A spreadsheet reads -x^2 as (-x)^2 and a^b^c as (a^b)^c,
# so a negation is always bracketed, and so is a power within a power.
_NEGATION, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_SIGNS = {
    "less": ("<", _COMPARISON),
    "less_equal": ("<=", _COMPARISON),
    "greater": (">", _COMPARISON),
    "greater_equal": (">=", _COMPARISON),
    "add": ("+", _SUM),
    "subtract": ("-", _SUM),
    "multiply": ("*", _PRODUCT),
    "divide": ("/", _PRODUCT),
    "power": ("^", _POWER),
}
_FUNCTIONS = {
    "absolute": "ABS",
    "arccos": "ACOS",
    "arcsin": "ASIN",
    "log": "LN",
    "logical_and": "AND",
    "maximum": "MAX",
    "minimum": "MIN",
    "where": "IF",
    **{name: name.upper() for name in ("cos", "exp", "log10", "sign", "sin", "sqrt", "tan")},
}
# A part gets a cell of its own if it is longer than this, or would be repeated at this length.
_LONGEST_PART, _LONGEST_REPEATS = 400, 150


class _Term(NamedTuple):
    text: str
    binding: int

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def formula_text(
    expression: Expression, add_step: Callable[[Expression, str], str] | None = None
) -> str:
    """The formula, without its "=". A variable is written as its name.

    `add_step` puts the formula of a long or repeated part into a cell, and gives that cell's name.

    >>> from xlhydro.hydraulics.expressions import variable
    >>> x = variable("A1", 2.0)
    >>> formula_text(-(x**2) / (x * 3) + x**-0.5)
    '(-(A1^2))/(A1*3)+A1^(-0.5)'
    """
    uses = Counter(operand for part in expression.parts() for operand in part.operands)
    terms: dict[Expression, _Term] = {}
    for part in expression.parts():
        term = terms[part] = _term(part, terms)
        is_long = len(term.text) > _LONGEST_PART
        is_repeated = len(term.text) * (uses[part] - 1) > _LONGEST_REPEATS
        is_number = term.binding != _COMPARISON and part.operands
        if add_step and part is not expression and is_number and (is_long or is_repeated):
            terms[part] = _Term(add_step(part, term.text), _ATOM)
    return terms[expression].text


def _term(part: Expression, terms: Mapping[Expression, _Term]) -> _Term:
    if part.operation == VARIABLE:
        return _Term(part.name, _ATOM)
    if part.operation == NUMBER:
        return _number(part.value)
    operands = [terms[operand] for operand in part.operands]
    if part.operation == "negative":
        return _Term(f"-{operands[0].within(_ATOM)}", _NEGATION)
    if part.operation in _FUNCTIONS:
        return _Term(f"{_FUNCTIONS[part.operation]}({','.join(t.text for t in operands)})", _ATOM)
    (left, right), (sign, binding) = operands, _SIGNS[part.operation]
    if binding == _PRODUCT and right.text == "1":
        return left
    left_binding = _ATOM if binding == _POWER else binding
    return _Term(f"{left.within(left_binding)}{sign}{right.within(binding + 1)}", binding)


def _number(value: float) -> _Term:
    if value == math.pi / 4:
        return _Term("PI()/4", _PRODUCT)
    # Excel keeps 15 digits, and has no infinity.
    text = f"{max(min(value, 1e300), -1e300):.15G}"
    return _Term(text, _NEGATION if value < 0 else _ATOM)
