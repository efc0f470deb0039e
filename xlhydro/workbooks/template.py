"""The one builder of templates, with the lists of materials and methods that they all have."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xlhydro.locale import Locale
from xlhydro.locale.pipe_names import MATERIAL, METHOD
from xlhydro.norms.design_methods import DESIGN_METHODS
from xlhydro.norms.methods import methods_of
from xlhydro.sheets import styles
from xlhydro.sheets.build.template import SPARE_COLUMN, Template
from xlhydro.sheets.write.layout import text_height
from xlhydro.workbooks.catalogue_sheet import CATALOGUE
from xlhydro.workbooks.registry import KINDS, load

# These lists are too long for a drop-down to hold itself, so each stands under a header row.
# The textbook methods are left out of the list, though they may be typed.
_LISTS = {MATERIAL: (2, MATERIAL.keys), METHOD: (len(MATERIAL.keys) + 4, tuple(DESIGN_METHODS))}


def build_template(
    name: str,
    locale: Locale,
    *,
    is_blank: bool,
    has_button: bool,
    add_more: Callable[[Template], None] | None = None,
    **content: Any,
) -> bytes:
    """The template of one of `KINDS`, not yet solved.

    `content` goes to the kind's own function. `add_more` adds sheets after the kind's own.
    """
    kind = KINDS[name]
    template = Template(locale, "solve" if has_button and kind.has_solve else None)
    for names, (header, keys) in _LISTS.items():
        template.lists[names] = template.list_range("lists", header + 1, len(keys))
    load(kind.template)(template, is_blank=is_blank, **content)
    if add_more:
        add_more(template)
    if kind.has_solve:
        template.table(CATALOGUE)
    _add_lists(template, is_gravity=kind.is_gravity)
    return template.finish()


def numbered_steps(locale: Locale, prefix: str, count: int) -> list[str]:
    """The instructions of a title page, from the keys ``PREFIX_1`` and on under ``[text]``."""
    return [locale.text("text", f"{prefix}_{number}") for number in range(1, count + 1)]


def _add_lists(template: Template, *, is_gravity: bool) -> None:
    sheet, locale = template.add_sheet("lists", landscape=False), template.locale
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 80)
    sheet.write(0, 0, locale.name("sheet", "lists"), template.format(styles.TITLE))
    if template.spare_names:
        sheet.set_column(SPARE_COLUMN, SPARE_COLUMN, options={"hidden": True})
        sheet.write_column(0, SPARE_COLUMN, template.spare_names)
    usable = (methods_of(key, gravity=is_gravity) for key in MATERIAL.keys)
    having = [[each for each in methods if each in DESIGN_METHODS] for methods in usable]
    formulas = {key: locale.text("method", key) for key in DESIGN_METHODS}
    if is_gravity:
        formulas |= {key: locale.text("text", f"sewer_{key}") for key in ("dbn", "tkachuk")}
    meanings = {
        MATERIAL: ("methods", [", ".join(methods) for methods in having]),
        METHOD: ("formula", list(formulas.values())),
    }
    body = template.format(replace(styles.BODY, wrap=True))
    for names, (term, texts) in meanings.items():
        header, keys = _LISTS[names]
        headings = [locale.name("column", names.group), locale.name("column", term)]
        sheet.write_row(header, 0, headings, template.format(styles.HEADER))
        for row, (key, text) in enumerate(zip(keys, texts, strict=True), start=header + 1):
            sheet.write_row(row, 0, [locale.name(names.group, key), text], body)
            sheet.set_row(row, text_height(text, 80) + 2)
