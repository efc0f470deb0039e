"""Cell functions for a pipe that runs full."""

import numpy as np

from xlhydro.errors import Fault
from xlhydro.functions.registry import cell_function
from xlhydro.hydraulics.arrays import Numbers, require
from xlhydro.hydraulics.head_loss import Law
from xlhydro.norms.methods import (
    LARGEST_RELATIVE_ROUGHNESS,
    REYNOLDS_FORMULAS,
    check_roughness,
    full_pipe_law,
)


@cell_function
def hydro_lambda(
    flow: Numbers,
    bore: Numbers,
    pipe: Numbers,
    method: Numbers = None,
    temperature: Numbers = None,
) -> Numbers:
    """Darcy friction factor at `flow` [L/s] in `bore` [mm]; for a slope law, the equivalent one.

    >>> round(hydro_lambda(100, 300, "steel"), 4)
    0.0301
    """
    law = _law(pipe, method, temperature, bore)
    require(flow != 0, "zero_flow")
    return law.friction_factor(np.abs(flow), bore)


@cell_function
def hydro_slope(
    flow: Numbers,
    bore: Numbers,
    pipe: Numbers,
    method: Numbers = None,
    temperature: Numbers = None,
) -> Numbers:
    """Hydraulic slope [m/m] at `flow` [L/s] in `bore` [mm], with the sign of the flow.

    >>> round(hydro_slope(0.09, 16, "plastic"), 4)
    0.0262
    """
    law = _law(pipe, method, temperature, bore)
    return np.sign(flow) * law.slope(_size(flow), bore)


@cell_function
def hydro_flow(
    slope: Numbers,
    bore: Numbers,
    pipe: Numbers,
    method: Numbers = None,
    temperature: Numbers = None,
) -> Numbers:
    """Flow [L/s] that loses `slope` [m/m] in `bore` [mm], with the sign of the slope.

    >>> round(hydro_flow(0.0262, 16, "plastic"), 3)
    0.09
    """
    law = _law(pipe, method, temperature, bore)
    return 1000 * np.sign(slope) * law.flow(_size(slope), bore)


@cell_function
def hydro_diameter(
    flow: Numbers,
    slope: Numbers,
    pipe: Numbers,
    method: Numbers = None,
    temperature: Numbers = None,
) -> Numbers:
    """Bore [mm] in which `flow` [L/s] loses `slope` [m/m]; not rounded to a standard size.

    >>> round(hydro_diameter(0.09, 0.0262, "plastic"), 1)
    16.0
    """
    law = full_pipe_law(pipe, method, temperature)
    require(np.sign(flow) * np.sign(slope) > 0, "flow_against_slope")
    bore = law.bore(np.abs(flow), np.abs(slope))
    check_roughness(law, bore)
    return 1000 * bore


@cell_function
def hydro_lambda_re(
    reynolds: Numbers, relative_roughness: Numbers, method: Numbers = None
) -> Numbers:
    """Darcy friction factor from the Reynolds number and roughness over bore.

    >>> round(hydro_lambda_re(1e5, 1e-4), 6)
    0.018514
    """
    formula = REYNOLDS_FORMULAS.get(method or "colebrook")
    if formula is None:
        raise Fault("not_a_reynolds_method", method=method, known=list(REYNOLDS_FORMULAS))
    limit = LARGEST_RELATIVE_ROUGHNESS
    is_possible = (relative_roughness >= 0) & (relative_roughness <= limit)
    require(is_possible, "impossible_relative_roughness", limit=limit)
    return formula(reynolds, relative_roughness)


def _law(pipe: Numbers, method: str | None, temperature: Numbers, bore: Numbers) -> Law:
    law = full_pipe_law(pipe, method, temperature)
    check_roughness(law, bore)
    return law


def _size(signed: Numbers) -> Numbers:
    """The magnitude, with a harmless stand-in for zero, whose sign then cancels the result."""
    return np.where(signed == 0, 1e-3, np.abs(signed))
