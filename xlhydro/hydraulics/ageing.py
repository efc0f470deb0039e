"""The growth of a pipe's resistance with age: Ks = 1 + Kst + k_local (Tkachuk 2022, eq. 3.11).

The measurements behind it are of steel and cast iron up to 48 years old.
"""

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Numbers
from xlhydro.hydraulics.head_loss import LOCAL_LOSS, Law

OLDEST_MEASURED = 48.0  # years


def size_factor(bore: Numbers) -> Numbers:
    """1 + 25.54/d_mm: deposits add more resistance in a small `bore` [m] (eq. 3.4)."""
    return 1 + 0.02554 / bore


def time_share(age: Numbers, bore: Numbers, a1: Numbers, a2: Numbers) -> Numbers:
    """Kst = a2 (1 + 25.54/d_mm) lg(1 + a1 T), the part of Ks that is due to age (eq. 3.3).

    Parameters
    ----------
    age
        Age T of the pipe [years]; measured up to 48.
    bore
        Inner diameter [m].
    a1
        Constant of time [1/year].
    a2
        Constant of growth [-].

    Examples
    --------
    >>> float(time_share(25, 0.2, 1, 0.86).round(2))
    1.37
    """
    return a2 * size_factor(bore) * np.log10(1 + a1 * age)


def fit_growth(age: Floats, bore: Floats, share: Floats, a1: float) -> float:
    """The a2 that best gives measured values of Kst, by least squares (eq. 3.21-3.22).

    It is never below zero. It is NaN if no pipe has any age.

    Parameters
    ----------
    age
        Age of the pipe at each measurement [years].
    bore
        Inner diameter [m].
    share
        The measured Ks, less 1 and less the local share [-].
    a1
        Constant of time [1/year].

    Examples
    --------
    >>> round(fit_growth(np.array([25.0]), np.array([0.2]), np.array([1.372]), 1), 2)
    0.86
    """
    x, y = np.log10(1 + a1 * age), share / size_factor(bore)
    return float(np.maximum(x @ y / (x @ x), 0.0)) if x.any() else np.nan


def local_share(zeta: Numbers, flow: Numbers, bore: Numbers, length: Numbers, law: Law) -> Numbers:
    """k_local: the local losses divided by the friction loss of the new pipe (eq. 3.18).

    Parameters
    ----------
    zeta
        Sum of the local loss coefficients [-].
    flow
        Flow [m3/s], above zero.
    bore
        Inner diameter [m].
    length
        Length [m].
    law
        Head-loss law of the new pipe.
    """
    return LOCAL_LOSS * zeta * flow**2 / bore**4 / (law.slope(flow, bore) * length)
