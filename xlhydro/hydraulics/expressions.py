"""A calculation as a tree, recorded by running the formula itself on `variable`s.

The calculation note prints such a tree as an equation, and the sheet Verification as a spreadsheet
formula. No formula is typed a second time.

>>> from xlhydro.hydraulics.head_loss import bore_area
>>> velocity = variable("q", 0.1) / bore_area(variable("d", 0.3))
>>> velocity.operation, [leaf.name for leaf in velocity.variables()], round(velocity.value, 3)
('divide', ['q', 'd'], 1.415)
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

NUMBER, VARIABLE = "number", "variable"
# Every other operation has the name of the numpy function that carries it out.
OPERATIONS = frozenset(
    {
        *("add", "subtract", "multiply", "divide", "power", "negative", "absolute", "sign"),
        *("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "arcsin", "arccos", "ceil"),
        *("less", "less_equal", "greater", "greater_equal", "logical_and"),
        *("minimum", "maximum", "where"),
    }
)


def _operator(operation: str) -> Callable[..., "Expression"]:
    return lambda *operands: apply(operation, *operands)


def _reflected(operation: str) -> Callable[..., "Expression"]:
    return lambda right, left: apply(operation, left, right)


@dataclass(frozen=True)
class Expression:
    """A number, a variable, or an operation on expressions. Equal formulas compare as equal.

    Attributes
    ----------
    operation : `NUMBER`, `VARIABLE` or one of `OPERATIONS`.
    operands : what the operation works on.
    name : of a variable; for a number, its digits.
    value : what the expression comes to: one number, or an array with one for each element.
    """

    operation: str
    operands: tuple["Expression", ...] = ()
    name: str = ""
    value: Any = field(default=None, compare=False)

    __add__, __radd__ = _operator("add"), _reflected("add")
    __sub__, __rsub__ = _operator("subtract"), _reflected("subtract")
    __mul__, __rmul__ = _operator("multiply"), _reflected("multiply")
    __truediv__, __rtruediv__ = _operator("divide"), _reflected("divide")
    __pow__, __rpow__ = _operator("power"), _reflected("power")
    __neg__, __abs__ = _operator("negative"), _operator("absolute")
    __lt__, __le__ = _operator("less"), _operator("less_equal")
    __gt__, __ge__ = _operator("greater"), _operator("greater_equal")
    __and__ = _operator("logical_and")

    def __array_ufunc__(self, ufunc: np.ufunc, _method: str, *operands: Any) -> "Expression":
        return apply(ufunc.__name__, *operands)

    def __array_function__(
        self, function: Callable[..., Any], _types: object, operands: tuple[Any, ...], _: object
    ) -> Any:
        if function is np.all:
            # A check of the formula's range is made now, and is no part of the formula.
            return np.all(self.value)
        if function is np.clip:
            value, least, most = operands
            return apply("minimum", apply("maximum", value, least), most)
        return apply(function.__name__, *operands)

    def any(self) -> bool:
        """Whether a condition holds for any element. A formula may skip a case that none needs."""
        return bool(np.any(self.value))

    def __bool__(self) -> bool:
        raise TypeError("An `if` would leave no trace in the expression. Use np.where.")

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Parts are shared, so hashing the tree anew each time would take exponential time.
        return hash((self.operation, self.operands, self.name))

    def parts(self) -> Iterator["Expression"]:
        """Each different part once, after its operands. The expression itself comes last."""
        seen: set[Expression] = set()

        def visit(part: Expression) -> Iterator[Expression]:
            if part not in seen:
                seen.add(part)
                for operand in part.operands:
                    yield from visit(operand)
                yield part

        return visit(self)

    def variables(self) -> list["Expression"]:
        """The variables, in the order in which they are first used."""
        return [part for part in self.parts() if part.operation == VARIABLE]


def variable(name: str, value: Any) -> Any:
    """A named value. It is typed as `Any`, because it stands in for a formula's `Numbers`."""
    return Expression(VARIABLE, name=name, value=value)


def as_expression(value: Any) -> Expression:
    """An expression unchanged, or a plain number as an expression."""
    if isinstance(value, Expression):
        return value
    return Expression(NUMBER, name=repr(float(value)), value=float(value))


def apply(operation: str, *operands: Any) -> Expression:
    """Record an operation on expressions and numbers, and calculate its value."""
    if operation not in OPERATIONS:
        raise TypeError(f"np.{operation} cannot be recorded")
    recorded = tuple(as_expression(operand) for operand in operands)
    # Both sides of a choice are calculated, also where one of them has no value.
    with np.errstate(all="ignore"):
        value = getattr(np, operation)(*(operand.value for operand in recorded))
    return Expression(operation, recorded, value=value.item() if value.ndim == 0 else value)


def substitute(expression: Expression, others: Mapping[Expression, Expression]) -> Expression:
    """The expression with some of its parts replaced, such as q/(pi d^2/4) by a variable V.

    >>> q, d = variable("q", 0.1), variable("d", 0.5)
    >>> short = substitute((q / d) ** 2, {q / d: variable("V", 0.2)})
    >>> [leaf.name for leaf in short.variables()], round(short.value, 2)
    (['V'], 0.04)
    """
    rebuilt = dict(others)
    for part in expression.parts():
        if part not in rebuilt:
            operands = [rebuilt[operand] for operand in part.operands]
            rebuilt[part] = apply(part.operation, *operands) if operands else part
    return rebuilt[expression]


def case_that_applies(expression: Expression) -> Expression:
    """The expression of one element with each choice made, so with no where, minimum or maximum.

    >>> v = variable("V", 2.0)
    >>> case_that_applies(np.where(v < 1.2, v, 3 * v)) == 3 * v
    True
    """
    chosen: dict[Expression, Expression] = {}
    for part in expression.parts():
        operands = [chosen[operand] for operand in part.operands]
        if part.operation == "where":
            chosen[part] = operands[1] if operands[0].value else operands[2]
        elif part.operation in ("minimum", "maximum"):
            chosen[part] = operands[0] if part.operands[0].value == part.value else operands[1]
        else:
            chosen[part] = apply(part.operation, *operands) if operands else part
    return chosen[expression]
