"""The Darcy friction factor from the Reynolds number and the relative roughness ke/d.

The named formulas hold for turbulent flow, Re >= 4000. `any_regime` extends one to all flows.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from xlhydro.hydraulics.arrays import Numbers, anywhere

FrictionFormula: TypeAlias = Callable[[Numbers, Numbers], Numbers]

LAMINAR_LIMIT = 2320.0
TURBULENT_LIMIT = 4000.0

_TWO_OVER_LN_10 = 2 / np.log(10)


def colebrook(reynolds: Numbers, relative_roughness: Numbers) -> Numbers:
    """Colebrook-White, for all turbulent flow (Tkachuk 2022, eq. 1.58, with 1/3.7 for 0.27).

    1/sqrt(lambda) = -2 lg(2.51/(Re sqrt(lambda)) + ke/(3.7 d))

    Parameters
    ----------
    reynolds
        Reynolds number [-].
    relative_roughness
        Equivalent roughness divided by the bore, ke/d [-].

    Examples
    --------
    >>> float(colebrook(1e5, 1e-4).round(6))
    0.018514
    """
    rough, viscous = _colebrook_terms(reynolds, relative_roughness)
    inverse_root: Numbers = -_TWO_OVER_LN_10 * np.log(rough + 7 * viscous)
    # Three Newton steps from this start reach machine precision.
    for _ in range(3):
        argument = rough + viscous * inverse_root
        residual = inverse_root + _TWO_OVER_LN_10 * np.log(argument)
        inverse_root = inverse_root - residual * argument / (argument + _TWO_OVER_LN_10 * viscous)
    return 1 / inverse_root**2


def colebrook_equation(
    friction: Numbers, reynolds: Numbers, relative_roughness: Numbers
) -> Numbers:
    """The right side of Colebrook-White, written for lambda. The root gives itself again.

    >>> float(colebrook_equation(0.018514, 1e5, 1e-4).round(6))
    0.018514
    """
    rough, viscous = _colebrook_terms(reynolds, relative_roughness)
    right_side: Numbers = 0.25 / np.log10(viscous / np.sqrt(friction) + rough) ** 2
    return right_side


def _colebrook_terms(reynolds: Numbers, relative_roughness: Numbers) -> tuple[Numbers, Numbers]:
    return relative_roughness / 3.7, 2.51 / reynolds


def swamee_jain(reynolds: Numbers, relative_roughness: Numbers) -> Numbers:
    """Swamee and Jain 1976, within 3.3 % of Colebrook-White (Abdulameer 2023, eq. 1.5).

    lambda = 0.25/lg(ke/(3.7 d) + 5.74/Re^0.9)^2

    Parameters
    ----------
    reynolds
        Reynolds number [-].
    relative_roughness
        Equivalent roughness divided by the bore, ke/d [-].

    Examples
    --------
    >>> float(swamee_jain(1e5, 1e-4).round(5))
    0.01845
    """
    logarithm: Numbers = np.log10(relative_roughness / 3.7 + 5.74 / reynolds**0.9)
    return 0.25 / logarithm**2


def altshul(reynolds: Numbers, relative_roughness: Numbers) -> Numbers:
    """Altshul 1952 (Tkachuk 2022, eq. 1.68), for Re 1e4 to 1e7 and ke/d >= 1e-4.

    lambda = 0.11 (68/Re + ke/d)^0.25

    It runs up to 47 % below Colebrook-White in large smooth pipes.

    Parameters
    ----------
    reynolds
        Reynolds number [-].
    relative_roughness
        Equivalent roughness divided by the bore, ke/d [-].

    Examples
    --------
    >>> round(altshul(1e5, 1e-4), 6)
    0.018383
    """
    return 0.11 * (68 / reynolds + relative_roughness) ** 0.25


def dstu(reynolds: Numbers, relative_roughness: Numbers) -> Numbers:
    """Plastic pipes with ke >= 0.01 mm, by DSTU-N B V.2.5-40:2009 (Tkachuk 2022, eq. 2.4-2.6).

    sqrt(lambda) = 0.5/X (b/2 + 1.312 (2 - b) X/(lg Re - 1)),
    X = lg(3.7 d/ke),  b = min(2, 1 + lg Re/lg(500 d/ke))

    Parameters
    ----------
    reynolds
        Reynolds number [-].
    relative_roughness
        Equivalent roughness divided by the bore, ke/d [-].

    Examples
    --------
    >>> float(dstu(1e5, 1e-4).round(3))
    0.019
    """
    rough = np.log10(3.7 / relative_roughness)
    log_reynolds = np.log10(reynolds)
    # The curve has a kink where the rough zone starts. The lower limit of 5000 keeps that kink
    # away from Re 4000, where `any_regime` takes the derivative.
    rough_reynolds = np.maximum(500 / relative_roughness, 5000)
    regime = np.minimum(2, 1 + log_reynolds / np.log10(rough_reynolds))
    root: Numbers = 0.5 / rough * (regime / 2 + 1.312 * (2 - regime) * rough / (log_reynolds - 1))
    return root**2


def fedorov(reynolds: Numbers, relative_roughness: Numbers, a2: Numbers) -> Numbers:
    """Fedorov, for sewers (Tkachuk 2022, eq. 1.71; eq. 1.72 with 4R for d).

    1/sqrt(lambda) = -2 lg(a2/Re + ke/(3.42 d))

    Parameters
    ----------
    reynolds
        Reynolds number [-].
    relative_roughness
        Equivalent roughness divided by the bore, ke/d [-].
    a2
        Constant of the material [-].

    Examples
    --------
    >>> float(fedorov(1e6, 0.002, 100).round(3))
    0.025
    """
    logarithm: Numbers = np.log10(a2 / reynolds + relative_roughness / 3.42)
    return 0.25 / logarithm**2


def any_regime(
    turbulent: FrictionFormula,
    reynolds: Numbers,
    relative_roughness: Numbers,
    laminar_limit: float = LAMINAR_LIMIT,
) -> Numbers:
    """The friction factor at any Re > 0.

    It is 64/Re up to `laminar_limit` (Tkachuk 2022, eq. 1.23) and `turbulent` from Re 4000.
    No source has a formula for the range between. As in EPANET, a cubic joins the two laws and
    matches their values and slopes. Head loss then rises steadily with flow.

    Parameters
    ----------
    turbulent
        The formula for turbulent flow.
    reynolds
        Reynolds number [-].
    relative_roughness
        Equivalent roughness divided by the bore, ke/d [-].
    laminar_limit
        The Reynolds number up to which the flow is laminar.

    Examples
    --------
    >>> float(any_regime(colebrook, 1000.0, 1e-4))
    0.064
    """
    factor = turbulent(np.maximum(reynolds, TURBULENT_LIMIT), relative_roughness)
    below = reynolds < TURBULENT_LIMIT
    if not anywhere(below):
        return factor
    span, step = TURBULENT_LIMIT - laminar_limit, 0.01
    start, start_slope = 64 / laminar_limit, -64 / laminar_limit**2 * span
    after = turbulent(TURBULENT_LIMIT + step, relative_roughness)
    before = turbulent(TURBULENT_LIMIT - step, relative_roughness)
    end_slope = (after - before) / (2 * step) * span
    position = np.clip((reynolds - laminar_limit) / span, 0, 1)
    # Cubic Hermite interpolation.
    from_start = (1 - position) ** 2 * ((1 + 2 * position) * start + position * start_slope)
    from_end = position**2 * ((3 - 2 * position) * factor - (1 - position) * end_slope)
    low_reynolds_factor = np.where(reynolds <= laminar_limit, 64 / reynolds, from_start + from_end)
    return np.where(below, low_reynolds_factor, factor)
