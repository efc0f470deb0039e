"""Standard pipe sizes."""

from dataclasses import dataclass
from functools import cache

from xlhydro.errors import Fault
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.tables import read_table

PIPE_CLASSES = tuple(dict.fromkeys(row["class"] for row in read_table("pipe_sizes")))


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
    rows = [row for row in read_table("pipe_sizes") if row["catalogue"] == catalogue]
    classes = list(dict.fromkeys(row["class"] for row in rows))
    if pipe_class and pipe_class not in classes:
        raise Fault("unknown_class", value=pipe_class, material=material, classes=classes)
    rows = [r for r in rows if (r["class"] == pipe_class if pipe_class else r["default"] == "1")]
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
