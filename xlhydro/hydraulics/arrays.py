"""Array types, the check on a formula's range, and searches for a root or a minimum."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from xlhydro.errors import NumberFault

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
# A formula takes one value or an array of values, and works element by element.
Numbers: TypeAlias = float | Floats
# For a formula that returns a float for floats, and an array for arrays.
FloatOrArray = TypeVar("FloatOrArray", float, Floats, Numbers)
# The result of comparing `Numbers`.
Condition: TypeAlias = bool | np.bool_ | Mask

_ROOT_TOLERANCE = 1e-13
_MOST_ROOT_STEPS = 100
_GOLDEN, _GOLDEN_STEPS = (5**0.5 - 1) / 2, 44
# For a single value `abs` is quicker than `np.abs`, but mypy cannot infer its type for `Numbers`.
_abs: Callable[[Any], Numbers] = abs


def require(condition: Condition, code: str, /, **details: object) -> None:
    """Raise a `NumberFault` that marks the elements for which `condition` is false."""
    if condition is np.False_ or (condition is not np.True_ and not np.all(condition)):
        raise NumberFault(code, np.logical_not(condition), **details)


def anywhere(condition: Condition) -> bool:
    """``np.any``, but ten times as quick for a single value."""
    return bool(condition if isinstance(condition, (np.bool_, bool)) else condition.any())


def choose(condition: Condition, if_true: Numbers, if_false: Numbers) -> Numbers:
    """``np.where``, but a single condition returns `if_true` or `if_false` unchanged.

    `np.where` would turn a single value into an array, which slows every later operation.
    """
    if isinstance(condition, np.ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def zero_unless(condition: Condition, values: Numbers) -> Numbers:
    """The values where `condition` is true, and zero elsewhere. NaN stays NaN."""
    return cast(Numbers, condition * values)


def invert(
    function: Callable[[Numbers], Numbers],
    target: Numbers,
    low: Numbers,
    high: Numbers,
    guess: Numbers | None = None,
) -> Numbers:
    """Find x between `low` and `high` with ``function(x) == target``, element by element.

    All quantities are positive. Hydraulic laws are nearly straight on logarithmic axes, so
    false position there (Anderson and Björck 1973) needs under ten steps. scipy's array root
    finder costs milliseconds a call, which is too slow for one cell. A `guess` within 10 %
    of the root saves half the steps. A worse guess costs two extra steps.

    >>> float(invert(lambda x: x**3 + x, 10.0, 0.1, 100.0).round(9))
    2.0
    """

    def log_error(log_x: Numbers) -> Numbers:
        return np.log(function(np.exp(log_x)) / target)

    lowest, highest = np.log(low), np.log(high)
    # The root lies between the `last` trial and an end `kept` from an earlier step.
    kept: Numbers = lowest
    last: Numbers = highest
    if guess is not None:
        kept = np.minimum(np.maximum(np.log(guess) - 0.1, lowest), highest)
        last = np.minimum(np.maximum(np.log(guess) + 0.1, lowest), highest)
    kept_error, last_error = log_error(kept), log_error(last)
    if guess is not None and anywhere(is_outside := kept_error * last_error > 0):
        kept, last = choose(is_outside, lowest, kept), choose(is_outside, highest, last)
        kept_error, last_error = log_error(kept), log_error(last)
    require(kept_error * last_error <= 0, "no_root")
    for _ in range(_MOST_ROOT_STEPS):
        is_searching = (_abs(last_error) > _ROOT_TOLERANCE) & (_abs(last - kept) > _ROOT_TOLERANCE)
        if not anywhere(is_searching):
            break
        step_share = choose(is_searching, last_error, 0.0) / choose(
            is_searching, last_error - kept_error, 1.0
        )
        trial = last - step_share * (last - kept)
        trial_error = log_error(trial)
        crossed = trial_error * last_error < 0
        # If the same end is kept again, reduce its weight. Otherwise convergence is very slow.
        weight = 1 - trial_error / choose(is_searching, last_error, 1.0)
        kept_error = choose(crossed, last_error, kept_error * choose(weight > 0, weight, 0.5))
        kept = choose(crossed, last, kept)
        last, last_error = trial, trial_error
    require(np.logical_not(is_searching), "no_root")
    return np.exp(last)


def minimise(function: Callable[[Numbers], Numbers], low: float, high: float) -> Numbers:
    """Find the x of a function's only minimum between `low` and `high`, which are positive.

    It is a golden-section search on a logarithmic axis, element by element. A minimum at
    either end is refused.

    >>> float(minimise(lambda x: x + 4 / x, 0.1, 100.0).round(6))
    2.0
    """
    near_end: Numbers = np.log(low)
    far_end: Numbers = np.log(high)
    best = far_end + _GOLDEN * (near_end - far_end)
    least = function(np.exp(best))
    for _ in range(_GOLDEN_STEPS):
        # The best point so far is always nearer to `near_end` than to `far_end`.
        trial = near_end + _GOLDEN * (far_end - near_end)
        value = function(np.exp(trial))
        is_better = value < least
        far_end = np.where(is_better, far_end, near_end)
        near_end = np.where(is_better, best, trial)
        best, least = np.where(is_better, trial, best), np.where(is_better, value, least)
    found = np.exp(best)
    require((found > 1.001 * low) & (found < high / 1.001), "no_least")
    return found
