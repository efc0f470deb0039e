"""The main's report: the values used, and what was computed how."""

from collections.abc import Iterator

from xlhydro.hydraulics.water import DESIGN_TEMPERATURE
from xlhydro.locale.laws import describe_law
from xlhydro.sheets.write.blocks import Block, Facts, Heading
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.report import (
    basis_section,
    describe_gravity_law,
    formula_section,
    size_section,
)
from xlhydro.workbooks.specification.schema import DOCUMENT_ROWS
from xlhydro.workbooks.transmission import schema
from xlhydro.workbooks.transmission.inputs import MainInputs

_BASIS = (
    *("route", "losses", "head", "pressures", "capital", "energy", "trench", "gravity"),
    *("combined", "ratings", "surge", "classes", "test", "fittings", "washouts", "omitted"),
)


def main_report(inputs: MainInputs, context: Context) -> Iterator[Block]:
    """What follows the messages."""
    settings = inputs.settings
    used = {column.key: settings.in_si(column.key) for column in schema.SETTING_ROWS}
    # With no temperature, EPANET's law has a viscosity of its own, which its formula's line gives.
    if used["temperature"] is None and used["method"] != "epanet_dw":
        used["temperature"] = DESIGN_TEMPERATURE
    yield Heading(context.text("main_values"))
    yield Facts(
        [
            (column, used[column.key])
            for column in schema.SETTING_ROWS
            if column not in DOCUMENT_ROWS
        ]
    )
    yield from formula_section(dict.fromkeys(_formulas(inputs, context)), context)
    sizes = ((each.pipe.material, each.catalogue_size) for each in inputs.candidates)
    yield from size_section(((material, size) for material, size in sizes if size), context)
    lines = [context.locale.text("main_basis", key) for key in _BASIS]
    yield from basis_section(lines, inputs.tables_read, context)


def _formulas(inputs: MainInputs, context: Context) -> Iterator[tuple[str, str]]:
    """Each law's description and method. A law from a row's own number names its pipes."""
    locale = context.locale
    pipes: dict[tuple[str, str, str], list[str]] = {}
    for role in ("darcy", schema.HAZEN_WILLIAMS, "gravity"):
        for candidate in (each for each in inputs.candidates if role in each.laws):
            wall, law = candidate.laws[role]
            if role == "gravity":
                text = describe_gravity_law(wall, law, locale)
            else:
                text = describe_law(wall.method, wall.given, law, locale)
            labels = pipes.setdefault((role, text, wall.method), [])
            if wall.material is None:
                labels.append(candidate.label(locale))
    for (role, text, method), labels in pipes.items():
        named = f" {locale.format_field(labels, '')}:" if labels else ""
        yield f"{context.text(f'main_law_{role}')}{named} {text}", method
