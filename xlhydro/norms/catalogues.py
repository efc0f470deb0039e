"""Standard pipe sizes."""

from dataclasses import dataclass
from functools import cache

from xlhydro.errors import Fault
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.tables import read_table

PIPE_CLASSES = tuple(dict.fromkeys(row["class"] for row in read_table("pipe_sizes")))
# Concrete and ceramic pipes have no catalogue, and take the series of Tkachuk 2022, table 5.2.
_SEWER_SERIES = (150, 200, 250, 300, 400, 500, 600, 800, 1000, 1200, 1400, 1600, 2000, 2400)


@dataclass(frozen=True)
class PipeSize:
    """A size DN, its class (empty where the bore equals DN) and its bore [m]."""

    dn: float
    pipe_class: str
    bore: float


@cache
def pipe_size(material: str, dn: float, pipe_class: str | None = None) -> PipeSize:
    """Look a size up. With no class, the material's usual one for that size is taken.

    >>> pipe_size("cast_iron", 300).pipe_class, pipe_size("cast_iron", 350).pipe_class
    ('LA', 'A')
    """
    catalogue = MATERIALS[material].catalogue
    if not catalogue:
        raise Fault("no_catalogue", material=material)
    if catalogue == "nominal":
        return PipeSize(dn, "", dn / 1000)
    rows = _rows(material, pipe_class)
    for row in rows:
        if float(row["dn"]) == dn:
            return PipeSize(dn, row["class"], float(row["bore"]) / 1000)
    raise Fault(
        "unknown_size",
        dn=dn,
        material=material,
        classes=list(dict.fromkeys(row["class"] for row in rows)),
        sizes=[row["dn"] for row in rows],
    )


@cache
def standard_sizes(material: str, pipe_class: str | None = None) -> tuple[PipeSize, ...]:
    """A material's sizes, from the smallest bore up."""
    found = MATERIALS[material]
    if found.catalogue == "nominal" and found.fedorov:
        return tuple(pipe_size(material, float(dn)) for dn in _SEWER_SERIES)
    if found.catalogue in ("", "nominal"):
        raise Fault("no_size_series", material=material)
    rows = _rows(material, pipe_class)
    sizes = (PipeSize(float(row["dn"]), row["class"], float(row["bore"]) / 1000) for row in rows)
    return tuple(sorted(sizes, key=lambda size: size.bore))


def has_own_sizes(material: str | None) -> bool:
    """Whether a catalogue lists the material's sizes with their bores."""
    return material is not None and MATERIALS[material].catalogue not in ("", "nominal")


def sewer_sizes(material: str | None, pipe_class: str | None) -> tuple[PipeSize, ...]:
    """A material's own sizes, or the usual series of sewers where it has none."""
    if not has_own_sizes(material):
        return standard_sizes("concrete")
    return standard_sizes(material, pipe_class)


def _rows(material: str, pipe_class: str | None) -> list[dict[str, str]]:
    catalogue = MATERIALS[material].catalogue
    rows = [row for row in read_table("pipe_sizes") if row["catalogue"] == catalogue]
    classes = list(dict.fromkeys(row["class"] for row in rows))
    if pipe_class and pipe_class not in classes:
        raise Fault("unknown_class", value=pipe_class, material=material, classes=classes)
    return [r for r in rows if (r["class"] == pipe_class if pipe_class else r["default"] == "1")]
