"""How fast a pipe ages where nothing has been measured (Tkachuk 2022, chapter 3)."""

import numpy as np

from xlhydro.hydraulics.arrays import Numbers, require
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.tables import estimated

COATINGS = ("bare", "bitumen")
# With no data on its fittings, a new pipe has a Ks of 1.1 to 1.2 (section 3.3). This is the middle.
USUAL_LOCAL_SHARE = 0.15

_CORRODING = ("steel", "cast_iron")
_WORST_WATER, _WORST_WATER_FOR_BITUMEN = 5, 3


def corrodes(material: str) -> bool:
    """Whether the resistance of a material grows with age. That of plastic and linings does not."""
    return MATERIALS[material].tkachuk in _CORRODING


def ageing_factors(
    material: str, coating: str, water: Numbers, service: str, estimate: str
) -> tuple[Numbers, Numbers, float]:
    """The three factors of the ageing rate a2: for the water, the material and the service.

    Parameters
    ----------
    material, coating : a key of `MATERIALS`, and one of `COATINGS`.
    water : the water's class of corrosivity, from 1 to 5.
    service : one of `SERVICES`.
    estimate : which value of each printed range to take, as one of `ESTIMATES`.
    """
    classes = range(1, _WORST_WATER + 1)
    require(np.isin(water, classes), "impossible_water")
    kind = MATERIALS[material].tkachuk
    of_material: Numbers = float(corrodes(material))
    if kind == "cast_iron" and coating == "bitumen":
        coated = estimated("ageing", "bitumen", estimate)
        of_material = np.where(water <= _WORST_WATER_FOR_BITUMEN, coated, of_material)
    by_class = np.array([estimated("ageing", f"water {number}", estimate) for number in classes])
    of_water = by_class[np.asarray(water, dtype=int) - 1]
    require(np.isfinite(of_water) | (of_material == 0), "water_unbounded")
    return np.nan_to_num(of_water), of_material, estimated("ageing", service, estimate)
