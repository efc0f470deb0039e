"""The layout of each table. The terms are in the catalogues, in layouts.toml."""

from dataclasses import replace

from xlhydro.sheets.grid import Book
from xlhydro.sheets.read.layouts import ExtraSheet, IdColumn, TableLayout, reading_of
from xlhydro.workbooks.layouts import prices, roughness, sewer_ends, sizes, storage
from xlhydro.workbooks.layouts.doubtful_names import accepts
from xlhydro.workbooks.layouts.shared_pipes import LOOP, merge_shared_pipes

_NODE_IDS = (
    *(IdColumn(key, ("node", "also_id", "label")) for key in ("nodes", "reservoir_nodes")),
    *(
        IdColumn(key, ("sewer_manhole", "also_id", "label"))
        for key in ("manholes", "outfall_nodes")
    ),
)
_LINK_ENDS = tuple(
    IdColumn(key, ("from", "to", "also_from", "also_to"))
    for key in ("pipes", "pumps", "valves", "sewers", "conduit")
)
_COMMON = TableLayout(
    accepts=accepts,
    refers_to={
        **dict.fromkeys(("from", "to", "node", "sewer_manhole"), _NODE_IDS),
        "curve": (IdColumn("curves", ("curve",)),),
        "pattern": (IdColumn("patterns", ("pattern",)),),
    },
)
_NODE_NAMES = {"id": "also_id", "ground": "also_ground", "x": "also_x", "y": "also_y"}
_LINK_NAMES = {
    "id": "also_id",
    "from": "also_from",
    "to": "also_to",
    "length": "also_length",
    "dn": "also_dn",
    "zeta": "also_zeta",
    "status": "also_status",
}
_LINKS = replace(_COMMON, synonyms=_LINK_NAMES, label="label")
_PIPES = replace(
    _LINKS,
    variants=roughness.VARIANTS,
    columns=(roughness.METHOD_COLUMN, *sizes.COLUMNS),
    split=sizes.split_designation,
    convert=(roughness.select_method, sizes.bore_from_outside, sizes.diameter_with_class),
)

_LAYOUTS = {
    "nodes": replace(
        _COMMON,
        synonyms=_NODE_NAMES
        | {
            "demand": "also_demand",
            "required_head": "also_required_head",
            "fixed_level": "also_fixed_level",
        },
        label="label",
        parts=(storage.RESERVOIRS, storage.TANK_NODES),
        named_by=_LINK_ENDS,
    ),
    "pipes": replace(
        _PIPES,
        columns=(*_PIPES.columns, LOOP),
        convert=(*_PIPES.convert, roughness.check_ks, merge_shared_pipes),
    ),
    "pumps": _LINKS,
    "valves": _LINKS,
    "tanks": replace(
        _COMMON,
        synonyms={
            "id": "also_id",
            "lowest_level": "also_lowest_level",
            "highest_level": "also_highest_level",
        },
        label="label",
        variants=storage.DEPTH_VARIANTS,
        columns=(storage.BOTTOM,),
        convert=(storage.levels_from_depths,),
    ),
    **dict.fromkeys(("curves", "patterns", "rules", "vertices"), replace(_COMMON, is_series=True)),
    **dict.fromkeys(
        ("prices", "catalogue", "candidates"),
        replace(_COMMON, variants=prices.VARIANTS, convert=(prices.per_metre,)),
    ),
    "pump_candidates": replace(
        _COMMON,
        synonyms={
            "pump": "also_pump",
            "flow": "also_pump_flow",
            "head": "also_pump_head",
            "efficiency": "also_efficiency",
        },
    ),
    "manholes": replace(
        _COMMON,
        synonyms=_NODE_NAMES | {"fixed_invert": "also_invert"},
        label="label",
        parts=(ExtraSheet("outfall_nodes", convert=sewer_ends.mark_outfalls),),
        complete=sewer_ends.complete_manholes,
        named_by=_LINK_ENDS,
    ),
    "sewers": replace(
        _PIPES,
        synonyms=_LINK_NAMES | {"slope": "also_slope"},
        columns=(*_PIPES.columns, *sewer_ends.COLUMNS),
        parts=(ExtraSheet("conduit"),),
        convert=(*_PIPES.convert, sewer_ends.slope_from_inverts),
    ),
}


def use_layouts(book: Book) -> None:
    """Let the tables of this workbook be read in any of the layouts."""
    reading = reading_of(book)
    reading.layouts, reading.usual_layout = _LAYOUTS, _COMMON
