"""Cell functions for the cheapest pipe size."""

from xlhydro.functions.registry import cell_function
from xlhydro.hydraulics.arrays import Numbers, require
from xlhydro.hydraulics.economics import economic_diameter
from xlhydro.norms.materials import economic_constants


@cell_function
def hydro_econ_diameter(
    flow: Numbers, material: Numbers, factor: Numbers = None, service: Numbers = None
) -> Numbers:
    """Economic bore [mm] for `flow` [L/s], not rounded. The default `factor` is that of 2010.

    >>> round(hydro_econ_diameter(100, "steel"))
    337
    """
    row = economic_constants(material, service or "main")
    require(flow >= 0, "negative_flow")
    factor = row.factor if factor is None else factor
    return 1000 * economic_diameter(flow, factor, row.alpha, row.beta, row.m)
