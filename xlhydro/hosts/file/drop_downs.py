"""Drop-down lists in a worksheet's XML."""

from collections.abc import Iterator, Sequence

from xlhydro.hosts.file.limits import Element
from xlhydro.hosts.file.package import add, child, tag
from xlhydro.hosts.file.references import parse_area
from xlhydro.hosts.file.sheet_order import SHEET_ORDER
from xlhydro.sheets.edits import DropDown
from xlhydro.sheets.grid import Area


def set_drop_downs(worksheet: Element, drop_downs: Sequence[DropDown]) -> None:
    """Add the lists. Excel allows a cell one rule, so other rules give up those cells."""
    rules = child(worksheet, "dataValidations", SHEET_ORDER)
    for drop_down in drop_downs:
        for rule in rules.findall(tag("dataValidation")):
            areas = filter(None, map(parse_area, rule.get("sqref", "").split()))
            kept = [part for area in areas for part in _without(area, drop_down.area)]
            rule.set("sqref", " ".join(map(str, kept)))
            if not kept:
                rules.remove(rule)
        rule = add(rules, "dataValidation", type="list", allowBlank=1, sqref=drop_down.area)
        source = drop_down.source()
        if isinstance(drop_down.choices, Area):
            add(rule, "formula1").text = source.removeprefix("=")
        else:
            add(rule, "formula1").text = '"' + source.replace('"', '""') + '"'
    rules.set("count", str(len(rules.findall(tag("dataValidation")))))


def _without(area: Area, other: Area) -> Iterator[Area]:
    """The parts of an area that lie above, below, left and right of another."""
    shared = area.overlap(other)
    if shared is None:
        yield area
        return
    parts = (
        area._replace(bottom=shared.top - 1),
        area._replace(top=shared.bottom + 1),
        shared._replace(left=area.left, right=shared.left - 1),
        shared._replace(left=shared.right + 1, right=area.right),
    )
    yield from (part for part in parts if part.top <= part.bottom and part.left <= part.right)
