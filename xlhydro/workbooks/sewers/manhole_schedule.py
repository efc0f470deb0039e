"""The schedule of sewer manholes, typed and added: each with its size, its drop and its parts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlhydro.design.manholes import Manhole, drop_kind, sewer_manhole
from xlhydro.design.sewers.checks import LEVEL_TOLERANCE
from xlhydro.design.sewers.profile import LaidSewers
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.manholes import manhole_norms
from xlhydro.sheets.results import Record, ResultTable
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import DEPTH, GROUND
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.specification import schedule
from xlhydro.workbooks.specification.items import Purchase, metric
from xlhydro.workbooks.specification.purchases import ManholeSchedule
from xlhydro.workbooks.specification.schema import SURFACE, WANTS_SPECIFICATION, manhole_column

_KINDS = ("manhole", "added", "existing", "station", "outfall")
_DROPS = ("riser", "weir", "special")
_COLUMNS = (
    schedule.MANHOLE,
    manhole_column("kind", kind="id", names=Vocabulary("manhole_kind", _KINDS)),
    replace(SURFACE, kind="id"),
    GROUND,
    manhole_column("top", "m", 2),
    manhole_column("invert", "m", 3),
    DEPTH,
    manhole_column("dn", "mm", keeps_unit=True),
    manhole_column("drop", "m", 2),
    manhole_column("drop_kind", kind="text", names=Vocabulary("manhole_drop", _DROPS)),
    *schedule.SIZE_COLUMNS,
    *schedule.PART_COLUMNS,
    schedule.CHECK,
)


@dataclass
class _Site:
    """A manhole's row of results, its gravity pipes, and the fall [m] of each that drops there."""

    row: Record
    kind: str
    surface: str | None = None
    pipes: list[int] = field(default_factory=list)
    drops: dict[int, float] = field(default_factory=dict)


def sewer_schedule(
    inputs: SewerInputs, laid: LaidSewers, tables: Mapping[str, ResultTable], context: Context
) -> ManholeSchedule:
    """Each typed manhole is followed by those that were added below it."""
    settings, locale, norms = inputs.settings, metric(context.locale), manhole_norms()
    # A plastic pipe goes by its outer diameter, and a steel one may be wider than its DN.
    diameters = np.minimum(laid.sized.bore, to_si(laid.sized.dn, "mm")).tolist()
    is_existing = [answer == "yes" for answer in inputs.sewers.column("existing")]
    records, bought, structures = [], dict[str, Manhole](), []
    for site in _sites(inputs, laid, tables, is_existing):
        row, largest = site.row, max(site.pipes, key=diameters.__getitem__)
        drops = [drop_kind(norms, diameters[pipe], fall) for pipe, fall in site.drops.items()]
        record = {key: row[key] for key in ("id", "ground", "invert", "depth")} | {
            "kind": site.kind,
            "dn": laid.sized.dn[largest],
            "drop": max(site.drops.values(), default=None),
            "drop_kind": [kind for kind in _DROPS if kind in drops],
        }
        if site.kind in ("manhole", "added"):
            surface = site.surface or settings.values["usual_surface"]
            bought[row["id"]] = manhole = sewer_manhole(
                norms, diameters[largest], row["depth"], surface, settings.values["deepest_narrow"]
            )
            record |= {"surface": surface, "top": row["ground"] + norms.cover_rise(surface)}
            record |= schedule.manhole_record(manhole)
        records.append(record)
        structures += [
            Purchase("other", kind, locale.text("specification", kind), 1, places=(row["id"],))
            for pipe, kind in zip(site.drops, drops, strict=True)
            if kind and not is_existing[pipe]
        ]
    shallow = [name for name, manhole in bought.items() if manhole.checks]
    if shallow and settings.values[WANTS_SPECIFICATION.key] == "yes":
        place = settings.place(WANTS_SPECIFICATION.key)
        context.log.add("warning", "manholes_too_shallow", place, names=shallow)
    remarks = [
        context.locale.text("manhole_remark", key, depth=settings.values["deepest_narrow"])
        for key in ("sewer_rules", "sewer_size", "sewer_rings", "parts", "make_up")
    ]
    items = [*schedule.manhole_items(bought, locale), *structures]
    return ManholeSchedule(ResultTable.from_records(_COLUMNS, records), items, remarks)


def _sites(
    inputs: SewerInputs,
    laid: LaidSewers,
    tables: Mapping[str, ResultTable],
    is_existing: Sequence[bool],
) -> Iterator[_Site]:
    """A point where only rising mains meet has no manhole. An existing sewer gets no new ones."""
    pipes, data = inputs.network.pipes, inputs.manholes
    typed = zip(data.column("type"), data.column("surface"), data.column("existing"), strict=True)
    sites = []
    for row, (kind, surface, existing) in zip(tables["manholes"].rows_in_si(), typed, strict=True):
        kind = "existing" if existing == "yes" else "station" if kind == "pump" else kind
        sites.append(_Site(row, kind, surface))
    # Pipes that are joined by their crowns or their water levels differ in invert with no drop.
    is_drop = (np.fmin.reduce(laid.steps) > LEVEL_TOLERANCE) | np.isfinite(laid.drop)
    gravity = np.flatnonzero(~laid.sized.is_rising).tolist()
    for pipe in gravity:
        sites[pipes.start[pipe]].pipes.append(pipe)
        sites[pipes.end[pipe]].pipes.append(pipe)
        if is_drop[pipe]:
            sites[pipes.end[pipe]].drops[pipe] = float(laid.steps[2, pipe])

    index = {name: at for at, name in enumerate(inputs.link_ids)}
    below: list[list[_Site]] = [[] for _ in sites]
    for row in tables["added_manholes"].rows_in_si():
        pipe = index[row["sewer"]]
        start = pipes.start[pipe]
        drops = {pipe: row["drop"]} if np.isfinite(row["drop"]) else {}
        kind = "existing" if is_existing[pipe] else "added"
        below[start].append(_Site(row, kind, sites[start].surface, [pipe], drops))
    for site, added in zip(sites, below, strict=True):
        if site.pipes:
            yield site
        yield from added
