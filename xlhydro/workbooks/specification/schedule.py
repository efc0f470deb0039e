"""What the schedules of sewer manholes and of water manholes share: the parts, and the sheet."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from xlhydro.design.manholes import Manhole
from xlhydro.locale import Locale
from xlhydro.norms.manholes import manhole_norms
from xlhydro.sheets.results import PASSED, Record, ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import from_si
from xlhydro.sheets.write.blocks import GAP, Block, Note, ResultSheet
from xlhydro.workbooks.columns import checks_of
from xlhydro.workbooks.specification.items import Purchase, counted
from xlhydro.workbooks.specification.schema import manhole_column

MANHOLE = Column("id", "id", term="sewer_manhole")
SIZE_COLUMNS = (
    # As a size, it stays the metric name of its rings in any units.
    manhole_column("diameter", "mm", 0, term="manhole_size"),
    manhole_column("chamber_length", "mm", 0),
    manhole_column("chamber_width", "mm", 0),
)
PART_COLUMNS = (
    manhole_column("working_height", "m", 1),
    manhole_column("base", kind="id"),
    manhole_column("rings", kind="text", width=20),
    manhole_column("slab", kind="id"),
    manhole_column("neck_rings", digits=0, is_count=True),
    manhole_column("support_rings", digits=0, is_count=True),
    manhole_column("make_up", "mm", 0),
    manhole_column("cover", kind="id"),
)
CHECK = checks_of(
    "manhole_check", ("too_shallow", "no_room_for_slab", "beyond_table", "hydrant_on_large_pipe")
)


def manhole_record(manhole: Manhole) -> Record:
    """The values of `SIZE_COLUMNS`, `PART_COLUMNS` and `CHECK`."""
    length, width = manhole.chamber or (None, None)
    record: Record = {
        "diameter": manhole.diameter,
        "chamber_length": length,
        "chamber_width": width,
        # With no parts, nothing has shown that the manhole fits under the ground.
        "check": list(manhole.checks) or ([PASSED] if manhole.stack else []),
    }
    if (stack := manhole.stack) is None:
        return record

    def marks(kind: str) -> list[str]:
        return [part.mark for part in stack.parts if part.kind == kind]

    return record | {
        "working_height": stack.working_height,
        "base": marks("base")[0],
        "rings": marks("ring"),
        "slab": marks("slab")[0],
        "neck_rings": len(marks("neck_ring")),
        "support_rings": len(marks("support_ring")),
        "make_up": stack.make_up,
        "cover": stack.parts[-1].mark,
    }


def manhole_items(manholes: Mapping[str, Manhole], locale: Locale) -> Iterator[Purchase]:
    """The parts of the `manholes`, which are by name. One with no parts is listed whole."""
    counts = Counter(part for each in manholes.values() if each.stack for part in each.stack.parts)
    for part in filter(counts.__contains__, manhole_norms().parts):
        sizes = {"diameter": from_si(part.diameter, "mm"), "height": from_si(part.height, "mm")}
        name = locale.text("specification", part.kind, **sizes)
        if part.kind.endswith("cover"):
            yield Purchase("other", "cover", name, counts[part], part.mark, mass=part.mass)
        else:
            yield Purchase("precast", part.kind, name, counts[part], part.mark, mass=part.mass)
    for name, manhole in manholes.items():
        if manhole.stack is None:
            yield Purchase("other", "manhole", _whole_name(manhole, locale), 1, places=(name,))


def _whole_name(manhole: Manhole, locale: Locale) -> str:
    if manhole.diameter:
        return locale.text("specification", "own_manhole", diameter=from_si(manhole.diameter, "mm"))
    if manhole.chamber:
        length, width = (from_si(side, "mm") for side in manhole.chamber)
        return locale.text("specification", "own_chamber", length=length, width=width)
    return locale.text("specification", "unsized_chamber")


def schedule_sheet(table: ResultTable, remarks: Sequence[str], locale: Locale) -> ResultSheet:
    """The schedule without the columns that are empty, or whose checks all pass."""
    blank: tuple[object, ...] = (None, [], [PASSED])
    used = (c for c in table.columns if any(value not in blank for value in table[c.key]))
    shown = table.showing(
        (replace(column, is_centred=True) for column in used),
        rings=[counted(marks or ()) for marks in table.values["rings"]],
    )
    blocks: list[Block] = [GAP, shown, *map(Note, remarks)]
    title = locale.name("sheet", "manhole_schedule")
    return ResultSheet("manhole_schedule", title, blocks, repeats_header=True, is_frozen=True)
