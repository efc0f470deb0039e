"""Pipe materials, and their economic constants."""

from dataclasses import dataclass

from xlhydro.errors import Fault
from xlhydro.norms.tables import read_table

SERVICES = ("main", "network")


@dataclass(frozen=True)
class Material:
    """A line of ``data/materials.csv``. An empty field is a value that the sources lack."""

    material: str
    dbn: str
    tkachuk: str
    tkachuk_sewer: str
    fedorov: str
    roughness: str
    hazen_williams: str
    dstu: str
    manning: str
    economic: str
    catalogue: str


MATERIALS = {row["material"]: Material(**row) for row in read_table("materials")}


@dataclass(frozen=True)
class EconomicConstants:
    """The exponents of the economic diameter, and its factor at the prices of 2010."""

    alpha: float
    beta: float
    m: float
    factor: float


def economic_constants(material: str, service: str) -> EconomicConstants:
    """The constants for a transmission main or a network pipe."""
    for row in read_table("economic"):
        if (row["row"], row["service"]) == (MATERIALS[material].economic, service):
            return EconomicConstants(*(float(row[key]) for key in ("alpha", "beta", "m", "factor")))
    having = [name for name, other in MATERIALS.items() if other.economic]
    raise Fault("no_economic_row", material=material, materials=having)
