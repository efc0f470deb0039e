"""The sheet of norms: its tables stand one under another, and an office may change them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlhydro.cells import as_number
from xlhydro.design.town.model import HOURS
from xlhydro.errors import Fault
from xlhydro.locale import Locale, identify
from xlhydro.locale.pipe_names import MATERIAL, SERVICE
from xlhydro.locale.vocabulary import Vocabulary
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.town import LISTS, NORMS, NormRow, TownNorms, printed_norms
from xlhydro.sheets.grid import Book, Sheet
from xlhydro.sheets.messages import Log, Place
from xlhydro.sheets.read.sheet_names import sheets_named
from xlhydro.sheets.read.table import TableData, read_table
from xlhydro.sheets.schema import Column, Table
from xlhydro.workbooks.columns import YES_OR_NO
from xlhydro.workbooks.town import schema
from xlhydro.workbooks.town.schema import town_column

SHARE = town_column("share", "%", least=0, most=100, by_case=True)


class _NormMaterials(Vocabulary):
    """The norms have one row for all plastics, so the name of any plastic means that row."""

    def read(self, typed: str) -> str:
        key = identify(MATERIAL.group, MATERIAL.keys, typed)
        return "plastic" if key and MATERIALS[key].is_plastic else super().read(typed)


_MATERIAL = _NormMaterials("material", ("steel", "cast_iron", "concrete", "plastic"))
_KIND = Vocabulary("town_kind", (*schema.BUILDING_KIND.keys, "industrial"))
_IN_LISTS = {"resistances": schema.RESISTANCE, "hazards": schema.HAZARD}
_LATER_DEGREES = {"IIIа", "IIIб", "IVа"}
_UNITS = {"volume": "1000 m3", "corridor": "m", "dn": "mm"}


def _named(key: str, names: Vocabulary, term: str = "") -> Column:
    return town_column(key, kind="text", names=names, is_required=True, term=term or f"town_{key}")


def _needed(*keys: str, unit: str = "") -> tuple[Column, ...]:
    return tuple(
        town_column(key, unit, is_required=True, above=0, term=f"norm_{key}") for key in keys
    )


def _bands(*keys: str) -> tuple[Column, ...]:
    return tuple(
        town_column(f"{key}_{end}", _UNITS.get(key, ""), least=0, term=f"norm_{key}_{end}")
        for key in keys
        for end in ("over", "to")
    )


def _may_lack(key: str) -> Column:
    return town_column(key, "L/s", above=0, term=f"norm_{key}")


def _from_zero(*keys: str) -> tuple[Column, ...]:
    return tuple(replace(each, above=-1, least=0) for each in _needed(*keys))


def _listing(*keys: str) -> tuple[Column, ...]:
    return tuple(town_column(key, kind="id", term=f"norm_{key}") for key in keys)


_USES = (
    f"{use}_{end}" for use in ("technical", "process", "domestic") for end in ("least", "most")
)
NORM_COLUMNS: dict[str, tuple[Column, ...]] = {
    "ranges": (_named("row", schema.RANGE, "quantity"), *_needed("least", "most")),
    "domestic": (
        _named("amenity", schema.AMENITY),
        *_needed("least", "most", unit="L/(person day)"),
    ),
    "watering": (_named("use", schema.LAND_USE), *_needed("least", "most")),
    "industry": (
        _named("industry", schema.INDUSTRY),
        *_from_zero(*_USES),
        *(replace(each, is_required=True) for each in schema.SEASONS),
    ),
    "beta": (
        replace(schema.POPULATION, is_required=True),
        replace(schema.ZONES.column("beta"), is_required=True),
    ),
    "peaking": (schema.COLUMNS["town"]["category"], *_needed("a", "b")),
    "patterns": (schema.SCHEDULE.column("hour"), SHARE),
    "town_fires": (
        *_bands("population"),
        *_needed("fires"),
        *map(_may_lack, ("low_flow", "high_flow")),
    ),
    "building_fires": (
        _named("kind", schema.BUILDING_KIND),
        *_bands("storeys", "volume"),
        *_needed("flow", unit="L/s"),
        _may_lack("rural_flow"),
    ),
    "works_fires": (
        _named("is_wide", YES_OR_NO),
        *_listing(*_IN_LISTS),
        *_bands("volume"),
        *_needed("flow", unit="L/s"),
    ),
    "indoor_fires": (
        _named("kind", _KIND),
        *_bands("storeys", "volume", "corridor"),
        *_listing(*_IN_LISTS),
        *_needed("jets"),
        *_needed("jet_flow", unit="L/s"),
    ),
    "prices": (
        _named("material", _MATERIAL, "material"),
        _named("service", replace(SERVICE, keys=SERVICE.keys[:2])),
        *_needed("price"),
        *_from_zero("charge"),
    ),
    "towers": (
        *_needed("volume", unit="m3"),
        *_needed("diameter", "height", unit="m"),
        *_listing("shafts"),
    ),
    "reservoirs": (
        *_needed("volume", "useful_volume", unit="m3"),
        *_needed("length", "width", "depth", unit="m"),
    ),
    "repair_times": (*_bands("dn"), *_needed("shallow_time", "deep_time", unit="h")),
    "dampers": (*_needed("dn_from", "dn_to", "damper_size", unit="mm"), *_needed("damper_count")),
    "masses": (
        _named("material", _MATERIAL, "material"),
        *_needed("dn", unit="mm"),
        *_needed("mass", unit="kg/m"),
    ),
}


@dataclass(frozen=True)
class WorkbookNorms:
    """The norms in force, those of them that the workbook has `changed`, and its cells."""

    norms: TownNorms
    changed: list[str]
    data: TableData | None = None


def norm_columns(norm: str, rows: Sequence[NormRow], locale: Locale) -> list[Column]:
    """The columns in which a table is shown. Each hourly pattern is headed by its peak factor."""
    columns = list(NORM_COLUMNS[norm])
    if norm == "patterns":
        factors = [key for key in rows[0] if key != "hour"]
        columns[1:] = [
            replace(SHARE, key=key, owner=locale.format_field(float(key), "")) for key in factors
        ]
    return columns


def read_norms(book: Book, log: Log, locale: Locale) -> WorkbookNorms:
    """The tables on the sheet of norms, and the printed one for any that is not there."""
    printed = printed_norms().tables
    sheet = next(map(book.sheet, sheets_named(book, "norms")), Sheet(""))
    titles = [
        (row, norm)
        for row in sorted(sheet.rows)
        if isinstance(cell := sheet.cell(row, 0), str)
        and (norm := identify("town_norm", NORMS, cell))
    ]
    tables = dict(printed)
    for (top, norm), (bottom, _) in zip(
        titles, [*titles[1:], (max(sheet.rows, default=0) + 1, "")], strict=False
    ):
        part = Sheet(
            sheet.name, {row: cells for row, cells in sheet.rows.items() if top <= row < bottom}
        )
        if rows := _read_norm(norm, part, log, locale):
            tables[norm] = rows
    if sheet.rows:
        for norm in sorted(set(NORMS) - {norm for _, norm in titles}):
            log.add("warning", "norm_not_found", Place(sheet.name, "A1"), norm=norm)
    # An older workbook lacks the quantities and the degrees of fire resistance that came later.
    listed = {row["row"] for row in tables["ranges"]}
    tables["ranges"] = [
        *tables["ranges"],
        *(r for r in printed["ranges"] if r["row"] not in listed),
    ]
    degrees = {each for row in tables["works_fires"] for each in row["resistances"] or ()}
    later = (r for r in printed["works_fires"] if set(r["resistances"]) <= _LATER_DEGREES - degrees)
    tables["works_fires"] = [*tables["works_fires"], *later]
    changed = [norm for norm in NORMS if list(tables[norm]) != list(printed[norm])]
    return WorkbookNorms(
        TownNorms(tables), changed, _whole(sheet, titles[0][0]) if titles else None
    )


def _whole(sheet: Sheet, top: int) -> TableData:
    """All the tables as one, so that a change in any cell shows the results as stale."""
    used = sorted({column for row, column, _ in sheet.cells() if row >= top})
    return TableData(Table("norms", ()), sheet, top, top, {(str(at), None): at for at in used})


def _read_norm(norm: str, part: Sheet, log: Log, locale: Locale) -> list[NormRow] | None:
    texts = (cell for _, _, cell in part.cells() if isinstance(cell, str) and ":" in cell)
    prefixes = [text.rpartition(":")[0].strip() for text in texts] if norm == "patterns" else []
    factors = {text: float(text.replace(",", ".")) for text in prefixes if _is_number(text)}
    errors = len(log.messages)
    table = Table("norms", NORM_COLUMNS[norm])
    data = read_table(Book([part.name], lambda _: part), table, log, locale, cases=list(factors))
    if data and not data.rows:
        log.add("error", "empty_table", data.header_place())
    if not data or any(each.severity == "error" for each in log.messages[errors:]):
        return None
    if norm == "patterns":
        return _patterns(data, factors, log)
    keys = [column.key for column in table.inputs]
    rows = [
        dict(zip(keys, values, strict=True)) for values in zip(*map(data.column, keys), strict=True)
    ]
    for at, row in enumerate(rows):
        for key in row:
            try:
                row[key] = _checked(norm, row, key)
            except Fault as fault:
                name = table.column(key).header(locale)
                log.add("error", fault.code, data.place(key, at), **fault.details, column=name)
    return list(rows)


def _is_number(text: str) -> bool:
    return text.replace(",", ".").replace(".", "", 1).isdecimal()


def _checked(norm: str, row: dict[str, Any], key: str) -> Any:
    value = row[key]
    if key in LISTS and value:
        read = _IN_LISTS[key].read if key in _IN_LISTS else as_number
        return tuple(read(each.strip(",;")) for each in value.split())
    if key.endswith("most") and value < (least := row[f"{key[:-4]}least"]):
        raise Fault("too_small", value=value, limit=least)
    if norm == "ranges" and key != "row":
        name = "regulation" if row["row"].endswith("regulation") else row["row"]
        if column := (schema.COLUMNS["zones"] | schema.COLUMNS["choices"]).get(name):
            column.read(value)
    return value


def _patterns(data: TableData, factors: dict[str, float], log: Log) -> list[NormRow] | None:
    hours = data.column("hour")
    columns = {f"{factor:g}": data.column("share", text) for text, factor in factors.items()}
    if sorted(hours) != list(range(HOURS)) or not columns:
        log.add("error", "pattern_hours", data.header_place())
        return None
    for (text, factor), shares in zip(factors.items(), columns.values(), strict=False):
        place = data.header_place(data.positions.get(("share", text)))
        if None in shares or abs(sum(shares) - 100) > 1:
            log.add(
                "error", "pattern_sum", place, factor=factor, total=sum(filter(None, shares), 0.0)
            )
        elif abs(sum(shares) - 100) > 1e-6:
            log.add("warning", "pattern_scaled", place, factor=factor, total=sum(shares))
    return [
        {"hour": hour, **{factor: shares[at] for factor, shares in columns.items()}}
        for at, hour in enumerate(hours)
    ]
