"""The pipe size that balances laying cost against pumping cost."""

from xlhydro.hydraulics.arrays import Numbers


def economic_diameter(
    flow: Numbers, factor: Numbers, alpha: float, beta: float, m: float
) -> Numbers:
    """Economic bore [m] of one pumped line with a steady `flow` [m3/s].

    d = factor q^((beta + 1)/(alpha + m))   (Tkachuk and Shadura 2010, eq. 3.7, with k_qt = 1)

    `alpha` is the exponent of the bore in the cost of a metre of pipe, and `beta` and `m` are
    those of the head-loss power law. The factor was 0.8-1.1 in Ukraine in 2010.

    >>> round(economic_diameter(0.1, 1.003, 1.1, 1.93, 5.08), 3)
    0.337
    """
    return factor * flow ** ((beta + 1) / (alpha + m))
