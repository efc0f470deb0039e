"""The bill of pipes (the book's appendix 16), and the hydrants and valves of its chapter 5."""

from collections import defaultdict

from xlhydro.design.town import detailing
from xlhydro.design.town.chain import TownDesign
from xlhydro.locale.pipe_names import MATERIAL, SERVICE
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.town import TownNorms
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.workbooks.columns import BORE, PIPE_CLASS_SHOWN, YES_OR_NO
from xlhydro.workbooks.network import schema as network
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.schema import town_column

_DN, _LENGTH = network.PIPES.column("dn"), Column("length", unit="m", number_format="0")
_MATERIAL = Column("material", "id", names=MATERIAL)
_SPACING = schema.ZONES.column("spacing")


def bill_tables(
    design: TownDesign, inputs: TownInputs, links: ResultTable
) -> dict[str, ResultTable]:
    """The bill, and what each zone and each of the `links` has."""
    sizes = [dn or bore for dn, bore in zip(links["dn"], links["bore"], strict=True)]
    zones = zip(inputs.ids["zones"], design.town.zones, design.hydrants, strict=True)
    columns = [schema.ZONES.column("id"), schema.STOREYS, town_column("reach", "m", 0), _SPACING]
    return {
        "bill": _bill(design, inputs, links),
        "hydrants": ResultTable.from_rows(
            columns, [(id, zone.storeys, *found) for id, zone, found in zones]
        ),
        "fittings": _fittings(design, links, sizes, inputs.choices.norms),
    }


def _bill(design: TownDesign, inputs: TownInputs, links: ResultTable) -> ResultTable:
    mains = design.mains
    lengths: defaultdict[tuple[str, str, float, float, str], float] = defaultdict(float)
    if mains.given.length:
        size, material = mains.size, mains.given.line.material
        key = "main", material, size.bore, size.dn, size.pipe_class
        lengths[key] = mains.lines * mains.given.length
    listed = (links.values[key] for key in ("material", "bore", "dn", "class", "length"))
    for material, bore, dn, pipe_class, length in zip(*listed, strict=True):
        lengths["network", material, bore, dn or 0.0, pipe_class or ""] += length
    masses = {(r["material"], r["dn"]): r["mass"] for r in inputs.choices.norms.tables["masses"]}
    rows = []
    for (service, material, bore, dn, pipe_class), length in sorted(lengths.items()):
        is_weighed = _has_printed_mass(material, pipe_class)
        mass = masses.get((MATERIALS[material].economic, dn)) if is_weighed else None
        pipe = service, material, pipe_class or None, dn or None, bore
        rows.append((*pipe, length, mass, mass and mass * length))
    names = town_column("service", kind="id", names=SERVICE), _MATERIAL, PIPE_CLASS_SHOWN
    weights = town_column("mass", "kg/m", 1, term="norm_mass"), town_column("total_mass", "t", 1)
    return ResultTable.from_rows([*names, _DN, BORE, _LENGTH, *weights], rows).with_totals(
        [_LENGTH]
    )


def _has_printed_mass(material: str, pipe_class: str) -> bool:
    """The printed masses of plastic pipe are those of polyethylene in SDR 17."""
    if MATERIALS[material].is_plastic:
        return material in ("plastic", "pe80") and pipe_class in ("", "SDR 17")
    return material != "ductile_iron"


def _fittings(
    design: TownDesign, links: ResultTable, sizes: list[float], norms: TownNorms
) -> ResultTable:
    town = design.town
    found = detailing.pipe_fittings(town, sizes, [spacing for _, spacing in design.hydrants], norms)
    rows = [
        (
            *(*pipe, town.laying_depth, each.spacing, "yes" if each.duplicate else None),
            *(each.hydrants, each.sections, each.valves, each.washouts),
        )
        for *pipe, each in zip(links["id"], links["dn"], links["length"], found, strict=True)
    ]
    pipe_columns = network.PIPES.column("id"), _DN, _LENGTH, town_column("laying_depth", "m", 2)
    duplicate = town_column("duplicate", kind="id", names=YES_OR_NO)
    counts = [town_column(key) for key in ("hydrants", "sections", "valves", "washouts")]
    return ResultTable.from_rows([*pipe_columns, _SPACING, duplicate, *counts], rows).with_totals(
        [_LENGTH, *counts]
    )
