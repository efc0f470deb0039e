"""Texts that differ with the kind of settlement, its source, or the method of design."""

from xlhydro.locale import DEFAULT_LANGUAGE, Locale, catalogues
from xlhydro.workbooks.town.inputs import TownInputs


def town_text(inputs: TownInputs, locale: Locale, table: str, key: str, **details: object) -> str:
    """An entry of the catalogue, or its variant for this town, such as ``summary village``."""
    variants = {
        "boreholes": inputs.town.boreholes is not None,
        "automatic": inputs.choices.taken("pump_control") == "level",
        "by_flow": inputs.town.peaks_by_flow,
        "village": inputs.town.is_village,
    }
    known = catalogues()[DEFAULT_LANGUAGE][table]
    fitting = (f"{key} {variant}" for variant, applies in variants.items() if applies)
    return locale.text(table, next((each for each in fitting if each in known), key), **details)
