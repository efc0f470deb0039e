"""Single formulas of a town's supply. Equations are those of Tkachuk and Shadura 2010."""

import numpy as np

from xlhydro.hydraulics.arrays import FloatOrArray, Floats, Numbers

# The peak factors of a pipe over which `growth_allowance` was fitted.
FITTED_PEAKING = (1.36, 2.02)

_HIGHEST_POWER, _BISECTIONS = 100.0, 60


def required_head(storeys: Numbers, first: float = 10, further: float = 4) -> Numbers:
    """The free head [m] that a building needs: `first`, and `further` for each storey above that.

    The defaults are those of SNiP 2.04.02-84, 2.26.

    >>> required_head(5)
    26
    """
    return first + further * (storeys - 1)


def regulating_volume(supply: Floats, demand: Floats) -> float:
    """The storage that balances `supply` and `demand`, both volumes per time step (eq. 4.8).

    >>> regulating_volume(np.array([2.0, 2, 2]), np.array([1.0, 4, 1]))
    2.0
    """
    return float(np.ptp(np.cumsum(np.append(0.0, supply - demand))))


def switching_volume(flow: float, starts: float) -> float:
    """The volume [m3] between the levels at which a pump starts and stops (eq. 4.10).

    The pump gives `flow` [m3/s] and may make `starts` [1/s]. It starts most often when half of its
    flow is drawn.

    >>> round(switching_volume(16 / 3600, 4 / 3600), 6)
    1.0
    """
    return flow / (4 * starts)


def tank_depth(volume: float, area: float, cone: float = 0.0) -> float:
    """The depth [m] of a `volume` [m3] in a tank of cross-section `area` [m2] (eq. 4.12, 4.13).

    The tank's bottom is a cone of height `cone` [m], and the depth is measured from its tip.
    Eq. 4.12 holds only for water that rises above the cone; less water forms a similar cone.

    >>> tank_depth(30.0, 10.0), tank_depth(30.0, 10.0, 1.5), tank_depth(0.625, 10.0, 1.5)
    (3.0, 4.0, 0.75)
    """
    in_cone = area * cone / 3
    if volume < in_cone:
        return float(cone * (volume / in_cone) ** (1 / 3))
    return cone + (volume - in_cone) / area


def tank_volume(depth: float, area: float, cone: float = 0.0) -> float:
    """The volume [m3] up to a `depth` [m]. It is the inverse of `tank_depth`.

    >>> tank_volume(4.0, 10.0, 1.5), tank_volume(0.75, 10.0, 1.5)
    (30.0, 0.625)
    """
    in_cone = area * cone / 3
    return in_cone * (depth / cone) ** 3 if depth < cone else in_cone + area * (depth - cone)


def hourly_peaking(flow: float, a: float, b: float) -> float:
    """The hourly peak factor of a zone that draws `flow` [m3/s] on its maximum day (eq. 2.10).

    `a` and `b` are for a daily flow in m3. The equation holds from 200 m3 a day.

    >>> round(hourly_peaking(400 / 86400, 1.16, 16.3), 3)
    1.975
    """
    return float(a + b / (86400 * flow) ** 0.5)


def with_peak_factor(pattern: Floats, factor: float) -> Floats | None:
    """The shares of a `pattern`, changed so that the greatest is `factor` times their mean.

    Every share is raised to one power, and the sum is then brought back to 1. The hours keep their
    order, and no share becomes negative. This is our own method. It gives None if no power will do.

    >>> with_peak_factor(np.array([0.25, 0.5, 0.25]), 2.0).round(4).tolist()
    [0.1667, 0.6667, 0.1667]
    """
    ratios, low, high = pattern / pattern.max(), 0.0, _HIGHEST_POWER
    # Bisection, since the peak grows with the power.
    for _ in range(_BISECTIONS):
        power = (low + high) / 2
        shares: Floats = ratios**power / (ratios**power).sum()
        low, high = (power, high) if len(shares) * shares.max() < factor else (low, power)
    return shares if np.isclose(len(shares) * shares.max(), factor) else None


def pipe_peaking(
    flow: FloatOrArray, hours: float, station_peaking: float, a: float, b: float
) -> FloatOrArray:
    """The peak factor of a pipe (eq. 3.13).

    Parameters
    ----------
    flow
        Design flow of the pipe [m3/s].
    hours
        Pumping hours a day.
    station_peaking
        Peak factor of the pumping station.
    a, b
        Constants of the equation, for a daily flow in m3.

    Examples
    --------
    >>> round(pipe_peaking(0.0902, 24, 1.14, 1.18, 20.1), 2)
    1.42
    """
    peaking: FloatOrArray = a + b / (3600 * hours * flow / station_peaking) ** 0.5
    return peaking


def growth_allowance(peaking: Numbers) -> Numbers:
    """The allowance k' for growing demand (eq. 3.9). `peaking` is clipped to `FITTED_PEAKING`.

    The book does not give its formula. This is a fit to the ten results of its appendix 10, and
    holds for their economics only: a rate of 16 %, 25 years, and a demand that grows by 25 %.
    """
    clipped: Numbers = np.clip(peaking, *FITTED_PEAKING)
    return 1.0485 * clipped**0.183


def loading_factor(share: Numbers, lines: Numbers, alpha: float, beta: float, m: float) -> Numbers:
    """k_qt/k' of one of `lines` parallel pipes, which carries a `share` of the supply (eq. 3.8).

    The book misprints the exponents as a factor and a power. As printed, the equation gives bores
    of a few millimetres.
    """
    return (share**beta / lines) ** (1 / (alpha + m))


def repair_sections(mains: float, station: float, lines: int, share: float) -> float:
    """The number of repair sections that parallel mains need, not rounded (eq. 4.5).

    With one section of one line shut, the mains must still pass `share` of the design flow.

    Parameters
    ----------
    mains
        Resistance of all the lines together [s2/m5].
    station
        Resistance of the pump curve and the station's pipework [s2/m5].
    lines
        Number of parallel lines, at least 2.
    share
        Share of the flow that must pass during a repair, below 1.

    Examples
    --------
    >>> round(repair_sections(45.05, 96 + 10, 2, 0.7), 2)
    0.86
    """
    return (
        share**2 * (2 * lines - 1) * mains / ((1 - share**2) * (lines - 1) ** 2 * (station + mains))
    )


def hydrant_reach(storeys: float, hose: float, bends: float, jet: float) -> float:
    """The radius [m] that a hydrant serves (eq. 5.1, 5.2).

    Parameters
    ----------
    storeys
        Number of storeys of the buildings.
    hose
        Length of the hose [m].
    bends
        Factor by which bends shorten the hose's reach.
    jet
        Reach of the jet [m].

    Examples
    --------
    >>> hydrant_reach(5, 200, 0.85, 14)
    166.0
    """
    return bends * hose + jet - 3 * (storeys + 1)
