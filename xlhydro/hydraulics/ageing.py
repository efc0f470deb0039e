"""The growth of a pipe's resistance with age: Ks = 1 + Kst + k_local (Tkachuk 2022, eq. 3.11).

The measurements behind it are of steel and cast iron up to 48 years old.
"""

import numpy as np

from xlhydro.hydraulics.arrays import Numbers
from xlhydro.hydraulics.head_loss import LOCAL_LOSS, Law

OLDEST_MEASURED = 48.0  # years


def size_factor(bore: Numbers) -> Numbers:
    """How much more deposits weigh in a small `bore` [m] (eq. 3.4)."""
    return 1 + 0.02554 / bore


def time_share(age: Numbers, bore: Numbers, a1: Numbers, a2: Numbers) -> Numbers:
    """Kst = a2 (1 + 25.54/d_mm) lg(1 + a1 T), for `age` in years and `a1` in 1/year (eq. 3.3).

    >>> float(time_share(25, 0.2, 1, 0.86).round(2))
    1.37
    """
    return a2 * size_factor(bore) * np.log10(1 + a1 * age)


def local_share(zeta: Numbers, flow: Numbers, bore: Numbers, length: Numbers, law: Law) -> Numbers:
    """k_local: the local losses over the friction loss of the new pipe, in SI (eq. 3.18)."""
    return LOCAL_LOSS * zeta * flow**2 / bore**4 / (law.slope(flow, bore) * length)
