"""The specification as a table and as a sheet, in form 1 of GOST 21.110-2013."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from xlhydro.locale import Locale
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.sheets.results import Record, ResultTable
from xlhydro.sheets.schema import Column, column_maker
from xlhydro.sheets.write.blocks import GAP, Block, Note, ResultSheet
from xlhydro.workbooks.specification.items import GROUPS, Purchase

_column = column_maker("specification")

FORM = (
    _column("position", digits=0, is_count=True, is_centred=True),
    _column("name", kind="text", width=50, least_width=40),
    _column("mark", kind="text", width=22, least_width=16),
    _column("code", kind="text"),
    _column("supplier", kind="text", least_width=14),
    _column("unit", kind="id", names=Vocabulary("specification_unit", ("pcs", "m"))),
    _column("quantity", decimals=2),
    _column("mass", decimals=2),
    _column("note", kind="text", width=28),
)
_FOR_PROGRAMS = (Column("group", "id"), Column("item", "id"), Column("dn", keeps_unit=True))


def specification_table(items: Iterable[Purchase], locale: Locale) -> ResultTable:
    """The items added up and numbered. In each group, the kinds keep their order and sizes rise."""
    sums: dict[Purchase, Purchase] = {}
    for item in items:
        key = replace(item, quantity=0, places=())
        before = sums.get(key, key)
        sums[key] = replace(
            item, quantity=before.quantity + item.quantity, places=before.places + item.places
        )
    kinds = list(dict.fromkeys(item.kind for item in sums))
    bought = sorted(
        (item for item in sums.values() if item.quantity),
        key=lambda item: (GROUPS.index(item.group), kinds.index(item.kind), item.dn or 0),
    )
    records = (
        vars(item)
        | {
            "position": position,
            "item": item.kind,
            "unit": "m" if item.group == "pipes" else "pcs",
            "note": item.full_note(locale),
        }
        for position, item in enumerate(bought, start=1)
    )
    return ResultTable.from_records([*FORM, *_FOR_PROGRAMS], records)


def specification_sheet(table: ResultTable, remarks: Sequence[str], locale: Locale) -> ResultSheet:
    """The form, with a heading above each group."""
    rows: list[Record] = []
    headings = []
    for group, members in itertools.groupby(table.rows_in_si(), lambda row: row["group"]):
        headings.append(len(rows))
        rows += [{"name": locale.text("specification", group)}, *members]
    form = replace(ResultTable.from_records(FORM, rows), bold_rows=headings)
    blocks: list[Block] = [GAP, form, *map(Note, remarks)]
    title = locale.text("specification", "title")
    return ResultSheet("specification", title, blocks, repeats_header=True)
