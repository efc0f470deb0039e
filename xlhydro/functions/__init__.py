"""The cell functions, for use from Python.

They take the cells' arguments and units, as scalars or as arrays that broadcast, and raise
`xlhydro.HydroError` where a cell would show an error. A None in an array is a blank row, and
gives NaN.
"""

from xlhydro.functions.economics import hydro_econ_diameter
from xlhydro.functions.full_pipes import (
    hydro_diameter,
    hydro_flow,
    hydro_lambda,
    hydro_lambda_re,
    hydro_slope,
)
from xlhydro.functions.gravity_pipes import hydro_fill, hydro_sewer_flow

__all__ = [
    "hydro_diameter",
    "hydro_econ_diameter",
    "hydro_fill",
    "hydro_flow",
    "hydro_lambda",
    "hydro_lambda_re",
    "hydro_sewer_flow",
    "hydro_slope",
]
