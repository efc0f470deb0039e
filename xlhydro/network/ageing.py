"""A network's pipes in a given year, by the ageing law of Tkachuk 2022, eq. 3.11 and 3.13."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlhydro.hydraulics.ageing import local_share, time_share
from xlhydro.hydraulics.arrays import Floats, Mask
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.model import Pipes


@dataclass(frozen=True)
class AgeingPipes:
    """Pipes with the constants of their ageing. A pipe with no `laid` or no `a2` keeps its own Ks.

    Attributes
    ----------
    typed
        The pipes before ageing.
    laid
        The year in which each pipe was laid, or NaN.
    a1, a2
        The constants of time [1/year] and of growth [-].
    local_share
        The share of Ks for the fittings that `typed.zeta` does not count [-].
    """

    typed: Pipes
    laid: Floats
    a1: Floats
    a2: Floats
    local_share: Floats

    @property
    def is_aged(self) -> Mask:
        """The pipes whose Ks follows the law."""
        return ~np.isnan(self.laid + self.a2)

    def ks(self, year: float, bore: Floats) -> Floats:
        """Each pipe's Ks in a year, with this `bore` [m]. A pipe not yet laid counts as new."""
        age = np.maximum(year - self.laid, 0.0)
        fittings = self.local_share + zeta_share(self.typed, bore)
        by_law = 1 + fittings + time_share(age, bore, self.a1, self.a2)
        return np.where(self.is_aged, by_law, self.typed.resistance_factor)

    def in_year(self, year: float) -> Pipes:
        """The pipes in a year. An aged pipe's fittings are in its Ks, so it has no local losses."""
        return replace(
            self.typed,
            resistance_factor=self.ks(year, self.typed.bore),
            zeta=np.where(self.is_aged, 0.0, self.typed.zeta),
            factor_of_bore=partial(self.ks, year),
        )


def new_pipe_slopes(pipes: Pipes, flow: Floats) -> Floats:
    """The friction slope [m/m] with Ks = 1, at a `flow` [m3/s] above zero in each pipe."""
    slope = np.empty(len(pipes))
    for group in pipes.laws:
        slope[group.pipes] = group.law.slope(flow[group.pipes], pipes.bore[group.pipes])
    return slope


def zeta_share(pipes: Pipes, bore: Floats) -> Floats:
    """The share of Ks that stands for each pipe's local losses, at 1 m/s (eq. 3.19)."""
    share = np.zeros(len(pipes))
    if not pipes.zeta.any():
        return share
    # A pipe that is yet to be sized has no bore.
    bore = np.nan_to_num(bore, nan=1.0)
    for group in pipes.laws:
        at = group.pipes
        flow = bore_area(bore[at])
        share[at] = local_share(pipes.zeta[at], flow, bore[at], pipes.length[at], group.law)
    return share
