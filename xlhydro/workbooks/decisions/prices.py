"""The price list, from its sheet or a CSV file, and the sizes that it offers each pipe."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

from xlhydro.cells import Cell
from xlhydro.errors import Fault
from xlhydro.locale import Locale, identify
from xlhydro.locale.vocabulary import PIPE_CLASS
from xlhydro.network.sizing.problem import NO_PIPE
from xlhydro.norms.catalogues import PipeSize, pipe_size
from xlhydro.workbooks.grids import Book, Sheet
from xlhydro.workbooks.messages import NOWHERE, Log, Place
from xlhydro.workbooks.network.schema import PRICES
from xlhydro.workbooks.reader import TableData, read_table

_IN_FILE = replace(
    PRICES, inputs=(replace(PRICES.column("bore"), is_required=True), PRICES.column("cost_per_m"))
)


@dataclass(frozen=True)
class Offer:
    """A size at its price. The `bore` is in m, and 0 for no pipe. `size` is a catalogue's entry."""

    bore: float
    cost_per_m: float
    dn: float | None
    size: PipeSize | None


def read_prices(book: Book, path: Path | None, log: Log, locale: Locale) -> TableData | None:
    """The list in the file, or with none the workbook's."""
    if path is not None:
        return _read_file(path, log, locale)
    data = read_table(book, PRICES, log, locale, is_optional=True)
    if data is None or not data.rows:
        log.add("error", "no_prices", data.header_place() if data else NOWHERE)
        return None
    for at, sizes in enumerate(zip(data.column("dn"), data.column("bore"), strict=True)):
        if sizes == (None, None):
            log.add("error", "price_needs_size", data.place("dn", at))
    return data


def _read_file(path: Path, log: Log, locale: Locale) -> TableData | None:
    try:
        # Only two columns of ASCII are read, so the encoding of the others does not matter.
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
        delimiter = max(",;\t", key="".join(lines[:1]).count)
        rows = list(csv.reader(lines, delimiter=delimiter))
    except (OSError, csv.Error) as error:
        reason = getattr(error, "strerror", error)
        log.add("error", "cannot_read", NOWHERE, path=str(path), reason=reason)
        return None
    sheet = Sheet(path.name)
    for at, row in enumerate(rows):
        if cells := {column: _cell(text) for column, text in enumerate(row) if text.strip()}:
            sheet.rows[at] = cells
    data = read_table(Book([PRICES.key], lambda _: sheet), _IN_FILE, own := Log(), locale)
    if data is None or len(data.positions) < len(_IN_FILE.inputs) or not data.rows:
        log.add("error", "bad_price_file", Place(path.name), path=str(path))
        return None
    log.messages += own.messages
    return replace(data, table=PRICES)


def _cell(text: str) -> Cell:
    try:
        return float(text) if any(map(str.isdigit, text)) else text
    except ValueError:
        return text


def offers(prices: TableData, pipes: TableData, sized: list[int], log: Log) -> list[list[Offer]]:
    """For each sized pipe, the rows of its own material or else those of none, by rising bore."""
    kinds = list(zip(pipes.column("material"), pipes.column("class"), strict=True))
    listed = prices.column("material")
    found: dict[tuple[str | None, str | None], list[Offer]] = {}
    for pipe in sized:
        if (kind := kinds[pipe]) not in found:
            wanted = kind[0] if kind[0] in listed else None
            rows = [at for at, material in enumerate(listed) if material == wanted]
            if not rows:
                log.add("error", "pipe_not_priced", pipes.place("material", pipe))
            found[kind] = _offers(prices, rows, kind, pipes.place("material", pipe), log)
    return [found[kinds[pipe]] for pipe in sized]


def _offers(
    prices: TableData, rows: list[int], kind: tuple[str | None, str | None], pipe: Place, log: Log
) -> list[Offer]:
    (material, typed), by_bore = kind, dict[float, tuple[int, Offer]]()
    pipe_class = typed and (identify(PIPE_CLASS.group, PIPE_CLASS.keys, typed) or typed)
    for at in rows:
        dn, bore, cost = (prices.column(key)[at] for key in ("dn", "bore", "cost_per_m"))
        place, size = prices.place("dn" if bore is None else "bore", at), None
        try:
            if bore is None and material is None:
                log.add("error", "size_needs_material", pipe)
                continue
            if bore is None:
                size = pipe_size(material, dn, pipe_class)
        except Fault as fault:
            log.refuse(fault, place)
            continue
        metres = size.bore if size else bore / 1000
        offer = Offer(metres if metres > NO_PIPE else 0.0, cost, dn, size)
        first, _ = by_bore.setdefault(offer.bore, (at, offer))
        if first != at:
            other = prices.place("cost_per_m", first).cell
            log.add("error", "price_repeated", place, other=other)
    if list(by_bore) == [0.0]:
        log.add("error", "pipe_not_priced", pipe)
    return [by_bore[bore][1] for bore in sorted(by_bore)]
