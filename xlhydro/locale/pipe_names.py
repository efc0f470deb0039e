"""The names of materials, methods and classes that a user may type, and of whole pipes."""

from xlhydro.locale import Locale
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms import catalogues, materials, methods

MATERIAL = Vocabulary("material", tuple(materials.MATERIALS))
METHOD = Vocabulary("method", tuple(methods.METHODS))
SERVICE = Vocabulary("service", materials.SERVICES)
PIPE_CLASS = Vocabulary("pipe_class", catalogues.PIPE_CLASSES)


def material_name(material: str, locale: Locale) -> str:
    """The material as an order or a drawing names it, with the grade of polyethylene."""
    if material == "plastic":
        return locale.text("catalogue", "pe100")
    return locale.name(MATERIAL.group, material)


def designation(material: str, size: catalogues.PipeSize, locale: Locale) -> str:
    """The pipe as an order would name it.

    >>> designation("plastic", catalogues.STANDARD_CATALOGUE.size("plastic", 160), Locale("uk"))
    'ПЕ100 SDR17 160×9,5'
    """
    if size.name:
        return size.name
    pipe_class = locale.name(PIPE_CLASS.group, size.pipe_class).replace("SDR ", "SDR")
    dimensions = locale.format_field(float(size.dn), "")
    if not materials.MATERIALS[material].is_plastic:
        dimensions = f"DN{dimensions}"
    elif size.wall:
        dimensions += "×" + locale.format_field(1000 * size.wall, ".1f")
    parts = material_name(material, locale), pipe_class, dimensions
    return " ".join(filter(None, parts))
