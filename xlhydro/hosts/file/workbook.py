"""An .xlsx or .xlsm file: its sheets to read, and the same file with edits made."""

import contextlib
from collections.abc import Iterator

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from xlhydro.errors import Fault
from xlhydro.hosts.file import print_xml
from xlhydro.hosts.file.batches import Batches
from xlhydro.hosts.file.cell_formats import CellFormats
from xlhydro.hosts.file.limits import (
    LARGEST_FILE,
    MOST_FORMULAS,
    Element,
    check_cells,
    check_merged,
)
from xlhydro.hosts.file.package import RELATIONSHIPS, Package, add, child, tag
from xlhydro.hosts.file.references import ExcelTable, Scope, parse_area
from xlhydro.hosts.file.row_editor import SavedValues
from xlhydro.hosts.file.sheet_editor import edit_sheet, new_sheet
from xlhydro.hosts.file.sheet_reader import Lookups, estimate_size, read_sheet, read_texts, unescape
from xlhydro.hosts.file.stale_values import find_formulas, stale_values
from xlhydro.hosts.file.tables import update_table
from xlhydro.sheets.edits import SheetEdit
from xlhydro.sheets.grid import Area, Book, Pages, Sheet
from xlhydro.sheets.paper import Paper
from xlhydro.sheets.print_set_up import PrintChange
from xlhydro.sheets.write.ledger import LEDGER_SHEET

_ORDER = ("sheets", "functionGroups", "externalReferences", "definedNames", "calcPr")
_LINK_ID = f"{{{RELATIONSHIPS}}}id"
_SUFFIXES = {
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml": ".xlsx",
    "application/vnd.ms-excel.sheet.macroEnabled.main+xml": ".xlsm",
}


@contextlib.contextmanager
def _reading(part: str) -> Iterator[None]:
    """Report XML that is well formed but makes no sense as a damaged file."""
    try:
        yield
    except (ValueError, IndexError, KeyError, OverflowError) as error:
        raise Fault("damaged_file", part=part) from error


class Workbook(Pages):
    """A workbook file, of which only the parts that are needed are parsed."""

    def __init__(self, content: bytes) -> None:
        self._package = package = Package(content)
        self._part = next(iter(package.targets("", "officeDocument")), "")
        if not self._part.endswith(".xml"):
            raise Fault("not_a_workbook")
        root = package.xml(self._part)
        if root.tag != tag("workbook"):
            raise Fault("not_a_workbook")
        links = {link_id: (kind, part) for link_id, kind, part in package.related(self._part)}
        with _reading(self._part):
            self._links = {
                unescape(entry.attrib["name"]): links[entry.attrib[_LINK_ID]]
                for entry in root.iterfind(f"{tag('sheets')}/{tag('sheet')}")
            }
        self._formats = CellFormats(package, self._part)
        options = root.find(tag("workbookPr"))
        is_1904 = options is not None and options.get("date1904") in ("1", "true")
        on_load = [each.get("fullCalcOnLoad") for each in root.iterfind(tag("calcPr"))]
        self._awaits_calculation = bool({"1", "true"}.intersection(on_load))
        texts = []
        for part in package.targets(self._part, "sharedStrings"):
            if package.size(part) > LARGEST_FILE:
                raise Fault("too_large_part", part=part)
            texts += read_texts(Batches(package.chunks(part), part, "sst", "si"))
        epoch = MAC_EPOCH if is_1904 else WINDOWS_EPOCH
        self._lookups = Lookups(texts, self._formats.dates(), self._formats.per_cents(), epoch)
        self._cell_count = 0
        self.suffix = _SUFFIXES.get(package.content_type(self._part))
        self.is_strict = package.is_strict
        self._papers: dict[str, Paper | None] = {}
        self.book = Book(list(self._links), self._read_sheet)
        self.book.pages = self

    def edited(self, edits: list[SheetEdit]) -> bytes:
        """The file with the edits made. Parts that they do not concern stay as they are."""
        changes = {edit.name.lower(): (self.book.sheet(edit.name), edit) for edit in edits}
        with _reading(self._part):
            saved = self._stale_values(changes)
            if saved:
                calculation = child(self._package.change(self._part), "calcPr", _ORDER)
                calculation.set("fullCalcOnLoad", "1")
            for edit in edits:
                if edit.name not in self._links:
                    self._add_sheet(edit)
                if edit.print_change:
                    self._name_print_ranges(edit.name, edit.print_change)
                for table in self._package.targets(self._links[edit.name][1], "table"):
                    update_table(self._package, table, self.book.sheet(edit.name), edit)
                if edit.axis_titles:
                    self._title_axes(edit)
            for name, (_, part) in self._links.items():
                if (key := name.lower()) in changes or key in saved:
                    old, edit = changes.get(key) or (Sheet(name), SheetEdit(name))
                    rows, values = self._rows(part), saved.get(key, {})
                    content = edit_sheet(rows, old, edit, values, self._formats.index)
                    self._package.rewrite(part, content)
            # The order of calculation lists formula cells, and Excel rebuilds it when it is gone.
            if any(self.book.sheet(edit.name).formulas for edit in edits):
                self._package.remove_parts(self._part, "calcChain")
            return self._package.save()

    def _rows(self, part: str) -> Batches:
        return Batches(self._package.chunks(part), part, "sheetData", "row")

    def _read_sheet(self, name: str) -> Sheet:
        kind, part = self._links[name]
        if kind != "worksheet":
            return Sheet(name)
        with _reading(part):
            cell_count, row_count = estimate_size(self._rows(part))
            self._cell_count += cell_count
            check_cells(self._cell_count, row_count, name)
            sheet = read_sheet(name, rows := self._rows(part), self._lookups)
            self._papers[name] = print_xml.paper_of(rows.frame())
            sheet.awaits_calculation = self._awaits_calculation
            check_merged(sheet)
            tables = self._package.targets(part, "table")
            sheet.tables = [self._table(name, table).area for table in tables]
        return sheet

    def _add_sheet(self, edit: SheetEdit) -> None:
        part, link_id = self._package.add_part(
            self._part, "worksheet", "worksheets/sheet{}.xml", new_sheet(edit.page)
        )
        sheets = child(self._package.change(self._part), "sheets", _ORDER)
        number = 1 + max(int(entry.get("sheetId", 0)) for entry in sheets)
        entry = add(sheets, "sheet", name=edit.name, sheetId=number)
        if edit.is_hidden:
            entry.set("state", "hidden")
        entry.set(_LINK_ID, link_id)
        self._links[edit.name] = "worksheet", part

    def _title_axes(self, edit: SheetEdit) -> None:
        package = self._package
        drawings = package.targets(self._links[edit.name][1], "drawing")
        for chart in (part for each in drawings for part in package.targets(each, "chart")):
            for title in package.xml(chart).iterfind(".//{*}plotArea/*/{*}title"):
                runs = title.findall(".//{*}t")
                if wanted := edit.axis_titles.get("".join(run.text or "" for run in runs)):
                    package.change(chart)
                    for run in runs:
                        run.text = wanted if run is runs[0] else ""

    def paper(self, name: str) -> Paper | None:
        # The paper is found as the sheet is read.
        self.book.sheet(name)
        return self._papers.get(name)

    def area(self, name: str) -> Area | None:
        return print_xml.area_in(self._name_text(name, print_xml.PRINT_AREA))

    def title_rows(self, name: str) -> range:
        return print_xml.title_rows_in(self._name_text(name, print_xml.PRINT_TITLES))

    def _defined_name(self, sheet: str, name: str) -> Element | None:
        wanted = name, str(list(self._links).index(sheet))
        entries = self._package.xml(self._part).iter(tag("definedName"))
        return next((e for e in entries if (e.get("name"), e.get("localSheetId")) == wanted), None)

    def _name_text(self, sheet: str, name: str) -> str:
        entry = self._defined_name(sheet, name)
        return "" if entry is None else entry.text or ""

    def _name_print_ranges(self, sheet: str, change: PrintChange) -> None:
        if change.area:
            self._define(sheet, print_xml.PRINT_AREA, print_xml.area_text(sheet, change.area))
        if change.titles:
            self._define(sheet, print_xml.PRINT_TITLES, print_xml.titles_text(sheet, change.titles))

    def _define(self, sheet: str, name: str, text: str) -> None:
        """Set a sheet's defined name. An empty text removes it."""
        root = self._package.change(self._part)
        names, entry = child(root, "definedNames", _ORDER), self._defined_name(sheet, name)
        if entry is None:
            entry = add(
                names, "definedName", name=name, localSheetId=list(self._links).index(sheet)
            )
        entry.text = text
        if not text:
            names.remove(entry)
        if not len(names):
            root.remove(names)

    def _stale_values(self, changes: dict[str, tuple[Sheet, SheetEdit]]) -> dict[str, SavedValues]:
        parts = {
            name.lower(): part for name, (kind, part) in self._links.items() if kind == "worksheet"
        }
        names: dict[str, list[str]] = {}
        for entry in self._package.xml(self._part).iter(tag("definedName")):
            names.setdefault(entry.get("name", "").lower(), []).append(entry.text or "")
        tables = {
            self._package.xml(table).get("displayName", "").lower(): self._table(sheet, table)
            for sheet, part in parts.items()
            for table in self._package.targets(part, "table")
        }
        scope = Scope([name.lower() for name in self._links], names, tables)
        # The ledger's formulas are written anew, with their values.
        searched = {
            name: part
            for name, part in parts.items()
            if name != LEDGER_SHEET and (name not in changes or changes[name][0].formulas)
        }
        count = sum(
            rows.count(batch, "f") for rows in map(self._rows, searched.values()) for batch in rows
        )
        if count > MOST_FORMULAS:
            raise Fault("too_many_formulas", limit=MOST_FORMULAS)
        formulas = [
            formula
            for name, part in searched.items()
            for formula in find_formulas(name, self._rows(part), scope)
        ]
        return stale_values(formulas, changes) if formulas else {}

    def _table(self, sheet: str, part: str) -> ExcelTable:
        root = self._package.xml(part)
        area = parse_area(root.attrib["ref"])
        if area is None:
            raise Fault("damaged_file", part=part)
        columns = root.iter(tag("tableColumn"))
        return ExcelTable(sheet, area, [unescape(each.get("name", "")).lower() for each in columns])
