"""Cell functions for a circular pipe that runs part full."""

import numpy as np

from xlhydro.functions.registry import cell_function
from xlhydro.hydraulics.arrays import Numbers, require
from xlhydro.hydraulics.part_full import Sewer
from xlhydro.norms.methods import check_roughness, sewer_law


@cell_function
def hydro_fill(
    flow: Numbers, bore: Numbers, slope: Numbers, pipe: Numbers, method: Numbers = None
) -> Numbers:
    """Fill h/d at `flow` [L/s] in `bore` [mm] laid at `slope` [m/m]; the lower of two.

    >>> round(hydro_fill(8.85, 200, 0.007, "concrete", "tkachuk"), 3)
    0.43
    """
    sewer = _sewer(pipe, method, bore, slope)
    require(flow >= 0, "negative_flow")
    # A dry pipe is solved for a trickle that any sewer carries, and its result dropped.
    trickle = 1e-4 * bore**3 * slope
    return (flow > 0) * sewer.fill(np.where(flow > 0, flow, trickle), bore, slope)


@cell_function
def hydro_sewer_flow(
    fill: Numbers, bore: Numbers, slope: Numbers, pipe: Numbers, method: Numbers = None
) -> Numbers:
    """Flow [L/s] at `fill` h/d in `bore` [mm] laid at `slope` [m/m].

    >>> round(hydro_sewer_flow(0.5, 200, 0.02, "concrete", "tkachuk"), 1)
    19.7
    """
    sewer = _sewer(pipe, method, bore, slope)
    require((fill >= 0) & (fill <= 1), "impossible_fill")
    return 1000 * (fill > 0) * sewer.flow(np.where(fill > 0, fill, 1.0), bore, slope)


def _sewer(pipe: Numbers, method: str | None, bore: Numbers, slope: Numbers) -> Sewer:
    sewer = sewer_law(pipe, method)
    check_roughness(sewer.law, bore)
    require(slope > 0, "no_fall")
    require(slope < 1, "slope_in_per_mille")
    return sewer
