"""Worked examples. Each step is one expression, which is printed in symbols and then in numbers.

>>> from xlhydro.locale import Locale
>>> example = WorkedExample(Locale(), sheet="results", title="Free head")
>>> level, ground = example.given("level", 124.0, "m"), example.given("ground", 104.0, "m")
>>> example.derive("free_head", level - ground, "m", solved=20.0, source="definition").value
20.0
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlhydro.hydraulics.arrays import Numbers
from xlhydro.hydraulics.expressions import (
    NUMBER,
    Expression,
    apply,
    as_expression,
    case_that_applies,
    substitute,
    variable,
)
from xlhydro.hydraulics.water import GRAVITY
from xlhydro.locale import Locale
from xlhydro.sheets.units import UNITS, from_si

PI: Expression = variable("pi", np.pi)
# A sum of more terms does not fit on a line, and its table shows it better.
MOST_TERMS = 7

_ONE = as_expression(1)


@dataclass(frozen=True)
class Quantity:
    """A value in a formula.

    Attributes
    ----------
    key : its key under ``[note_quantity]``. It also tells a pressure from a length in US units.
    symbol : its letter, with any subscript after an underscore.
    amount, unit : as the formula takes it. The unit is one of `UNITS`, or under ``[note_unit]``.
    decimals : the decimal places in `table_unit`, or None for four significant digits.
    table_unit : the unit in which the tables show it.
    """

    key: str
    symbol: str
    meaning: str
    amount: float
    unit: str
    decimals: int | None
    table_unit: str


@dataclass(frozen=True)
class WorkedStep:
    """A formula, the quantity of each of its variables by name, and its result as solved."""

    result: Quantity
    formula: Expression
    quantities: dict[str, Quantity]
    source: str


@dataclass
class WorkedExample:
    """The steps for one element, such as a pipe, which a table repeats for all.

    Attributes
    ----------
    sheet : the purpose of the result sheet in whose chapter it stands.
    title : its heading. If the sheet has a section of this name, the steps open that section.
    remarks : the sentences that go before the steps.
    """

    locale: Locale
    sheet: str
    title: str
    remarks: list[str] = field(default_factory=list)
    steps: list[WorkedStep] = field(default_factory=list)
    _known: dict[str, Quantity] = field(default_factory=dict)

    def say(self, key: str, /, **details: object) -> None:
        """Add a remark from the table ``[note]``."""
        self.remarks.append(self.locale.text("note", key, **details))

    def given(
        self,
        key: str,
        value: float,
        unit: str = "",
        decimals: int | None = None,
        *,
        table_unit: str | None = None,
        number: int | None = None,
        **details: object,
    ) -> Any:
        """A variable for a known value.

        Parameters
        ----------
        key : its symbol and meaning under ``[note_quantity]``, which `details` fill in.
        value : in SI, if `unit` is one of `UNITS`.
        unit, decimals, table_unit : as for `Quantity`.
        number : its subscript, where it is one of several terms.
        """
        symbol, _, meaning = self.locale.text("note_quantity", key, **details).partition(" | ")
        amount = from_si(float(value), unit) if unit in UNITS else float(value)
        name = key
        if number is not None:
            name, symbol = f"{key} {number}", f"{symbol}{'.' if '_' in symbol else '_'}{number}"
        quantity = Quantity(key, symbol, meaning, amount, unit, decimals, table_unit or unit)
        self._known[name] = quantity
        return variable(name, amount)

    def derive(
        self,
        key: str,
        formula: Expression | Numbers,
        unit: str = "",
        decimals: int | None = None,
        *,
        source: str,
        equation: str = "",
        solved: float | None = None,
        table_unit: str | None = None,
        number: int | None = None,
    ) -> Any:
        """Add a step, and return its result as a variable.

        Parameters
        ----------
        key, unit, decimals, table_unit, number : of the result, as for `given`.
        formula : an expression, as any of our formulas returns for variables. It gives `unit`.
        source, equation : a key under ``[note_source]``, and what its text calls `equation`.
        solved : the result in SI, as the calculation found it. The note prints this value, and
            leaves out a formula that does not give it. An auxiliary value has none.
        """
        formula = _as_in_print(case_that_applies(as_expression(formula)), self)
        names = [each.name for each in formula.variables() if each != PI]
        quantities = {name: self._known[name] for name in names}
        if solved is None:
            solved = formula.value / (from_si(1.0, unit) if unit in UNITS else 1.0)
        result = self.given(key, solved, unit, decimals, table_unit=table_unit, number=number)
        cited = self.locale.text("note_source", source, equation=equation)
        self.steps.append(WorkedStep(self._known[result.name], formula, quantities, cited))
        return result


def total(terms: list[Any]) -> Any:
    """The sum of some expressions, with no zero in front."""
    return sum(terms[1:], terms[0])


def _as_in_print(formula: Expression, example: WorkedExample) -> Expression:
    """The same formula with pi and g by name, no factor of 1, and no fraction under a fraction."""
    gravity = example.given("gravity", GRAVITY, "m/s2")
    named = {np.pi: PI, np.pi / 4: PI / 4, GRAVITY: gravity, 2 * GRAVITY: 2 * gravity}
    formula = substitute(formula, {as_expression(n): symbol for n, symbol in named.items()})
    tidied: dict[Expression, Expression] = {}
    for part in formula.parts():
        operands = [tidied[operand] for operand in part.operands]
        tidied[part] = _tidied(part.operation, operands) if operands else part
    return tidied[formula]


def _tidied(operation: str, operands: list[Expression]) -> Expression:
    left, right = operands[0], operands[-1]
    if operation == "add" and right == as_expression(0):
        return left
    if operation == "multiply" and _ONE in operands:
        return right if left == _ONE else left
    if operation == "multiply" and left == PI / 4:
        return apply("divide", PI * right, 4)
    if operation == "multiply" and right.operation == "divide" and PI in right.variables():
        return apply("divide", left * right.operands[0], right.operands[1])
    if operation == "divide" and right.operation == "divide":
        return apply("divide", _product(left, right.operands[1]), right.operands[0])
    if operation == "divide" and left.operation == "divide":
        return apply("divide", left.operands[0], _product(left.operands[1], right))
    return apply(operation, *operands)


def _product(left: Expression, right: Expression) -> Expression:
    """A product in which a plain number comes first."""
    return _tidied("multiply", [right, left] if right.operation == NUMBER else [left, right])
