"""The figures of a step as they are printed: in which units, and with how many digits.

A reviewer who repeats a step on a calculator must get the printed result, to its last digit.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlhydro.hydraulics.expressions import Expression, substitute, variable
from xlhydro.locale import Locale
from xlhydro.sheets.units import UNITS, convert
from xlhydro.sheets.us_units import decimals_in
from xlhydro.workbooks.note.figures import decimals_for, fixed
from xlhydro.workbooks.note.steps import Quantity, WorkedStep

_SIGNIFICANT_DIGITS = 4
_MOST_EXTRA_DIGITS = 8
# A solver's tolerance may put a result just across a rounding boundary. In units of the last digit.
_NEAR_ENOUGH = 0.505


class Figure(NamedTuple):
    """A number with a decimal point, and its unit."""

    digits: str
    unit: str


@dataclass(frozen=True)
class PrintedStep:
    """A step with its figures.

    Attributes
    ----------
    values : for each variable by name, the figure that is put into the formula, and then the same
        value as the tables show it, if their unit differs.
    results : the result in the same two forms.
    """

    step: WorkedStep
    values: dict[str, list[Figure]]
    results: list[Figure]


def printed(step: WorkedStep, locale: Locale) -> PrintedStep | None:
    """Round a step's values as far as its result allows. None if the formula gives another result.

    A formula whose constants were fitted in metric units keeps those units in any workbook.
    """
    if not all(math.isfinite(each.amount) for each in (step.result, *step.quantities.values())):
        return None
    units = {name: each.unit for name, each in step.quantities.items()}
    result_unit = step.result.unit
    if _holds_in_units_of(locale, step):
        units = {name: locale.unit(unit) for name, unit in units.items()}
        result_unit = locale.unit(result_unit)
    result = _figure(step.result, result_unit)

    def figures(extra: int) -> dict[str, Figure]:
        return {n: _figure(each, units[n], extra) for n, each in step.quantities.items()}

    def miss(extra: int) -> float:
        """How far the rounded values put the result off, in units of its last digit."""
        amounts = {name: float(each.digits) for name, each in figures(extra).items()}
        found, decimals = _evaluate(step.formula, amounts), _decimals(step.result, result_unit)
        if float(fixed(found, decimals)) == float(result.digits):
            return 0.0
        return abs(found - float(result.digits)) * 10.0**decimals

    allowed = 0.0 if miss(_MOST_EXTRA_DIGITS) == 0 else _NEAR_ENOUGH
    if not miss(_MOST_EXTRA_DIGITS) <= allowed:
        return None
    extra = next(count for count in range(_MOST_EXTRA_DIGITS + 1) if miss(count) <= allowed)
    values = {n: _with_table_unit(step.quantities[n], f, locale) for n, f in figures(extra).items()}
    return PrintedStep(step, values, _with_table_unit(step.result, result, locale))


def _holds_in_units_of(locale: Locale, step: WorkedStep) -> bool:
    """Whether a formula stays true when its values and its result are all converted."""
    # Arbitrary values, because a term that happens to be zero would hide its units.
    trial = {
        name: replace(each, amount=(each.amount or 1.0) * (1 + at / 97))
        for at, (name, each) in enumerate(step.quantities.items(), start=1)
    }
    metric = _evaluate(step.formula, {name: each.amount for name, each in trial.items()})
    converted = {name: locale.convert(each.amount, each.unit) for name, each in trial.items()}
    expected = locale.convert(metric, step.result.unit)
    return abs(_evaluate(step.formula, converted) - expected) <= 1e-9 * abs(expected)


def _evaluate(formula: Expression, amounts: dict[str, float]) -> float:
    variables = (variable(name, amount) for name, amount in amounts.items())
    return float(substitute(formula, {each: each for each in variables}).value)


def _with_table_unit(quantity: Quantity, figure: Figure, locale: Locale) -> list[Figure]:
    unit = locale.unit(quantity.table_unit, quantity.key)
    return [figure] if unit == figure.unit else [figure, _figure(quantity, unit)]


def _figure(quantity: Quantity, unit: str, extra: int = 0) -> Figure:
    decimals = _decimals(quantity, unit)
    # A bore of 1000.0 mm goes into a formula as 1 m, and not as 1.0000 m.
    is_rescaled = unit == quantity.unit != quantity.table_unit
    keeps_zeros = quantity.decimals is not None and not is_rescaled
    amount = convert(quantity.amount, quantity.unit, unit)
    return Figure(fixed(amount, decimals + extra, least=decimals if keeps_zeros else 0), unit)


def _decimals(quantity: Quantity, unit: str) -> int:
    if quantity.decimals is None:
        return decimals_for(convert(quantity.amount, quantity.unit, unit), _SIGNIFICANT_DIGITS)
    if unit not in UNITS:
        return quantity.decimals
    return decimals_in(unit, quantity.decimals, quantity.table_unit)
