"""An .xlsx or .xlsm file: its sheets to read, and the same file with edits made."""

import contextlib
from collections.abc import Iterator

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from xlhydro.errors import Fault
from xlhydro.hosts.file.cell_formats import CellFormats
from xlhydro.hosts.file.package import RELATIONSHIPS, Package, add, child, tag
from xlhydro.hosts.file.references import ExcelTable, Scope, parse_area
from xlhydro.hosts.file.sheet_editor import edit_sheet, new_sheet
from xlhydro.hosts.file.sheet_reader import Lookups, read_sheet, rich_text, unescape
from xlhydro.hosts.file.stale_values import Changes, refresh_formulas
from xlhydro.workbooks.edits import SheetEdit
from xlhydro.workbooks.grids import Book, Sheet, quoted
from xlhydro.workbooks.ledger import LEDGER_SHEET

_ORDER = ("sheets", "functionGroups", "externalReferences", "definedNames", "calcPr")
_LINK_ID = f"{{{RELATIONSHIPS}}}id"
_PRINT_TITLES = "_xlnm.Print_Titles"


@contextlib.contextmanager
def _reading(part: str) -> Iterator[None]:
    """Report XML that is well formed but makes no sense as a damaged file."""
    try:
        yield
    except (ValueError, IndexError, KeyError, OverflowError) as error:
        raise Fault("damaged_file", part=part) from error


class Workbook:
    """A workbook file, of which only the parts that are needed are parsed."""

    def __init__(self, content: bytes) -> None:
        self._package = package = Package(content)
        self._part = next(iter(package.targets("", "officeDocument")), "")
        if not self._part.endswith(".xml") or package.xml(self._part).tag != tag("workbook"):
            raise Fault("not_a_workbook")
        root = package.xml(self._part)
        links = {link_id: (kind, part) for link_id, kind, part in package.related(self._part)}
        with _reading(self._part):
            self._links = {
                unescape(entry.attrib["name"]): links[entry.attrib[_LINK_ID]]
                for entry in root.iterfind(f"{tag('sheets')}/{tag('sheet')}")
            }
        self._formats = CellFormats(package, self._part)
        options = root.find(tag("workbookPr"))
        is_1904 = options is not None and options.get("date1904") in ("1", "true")
        texts = [
            rich_text(item)
            for part in package.targets(self._part, "sharedStrings")
            for item in package.xml(part).iterfind(tag("si"))
        ]
        self._lookups = Lookups(
            texts, self._formats.dates(), MAC_EPOCH if is_1904 else WINDOWS_EPOCH
        )
        self.book = Book(list(self._links), self._read_sheet)

    def edited(self, edits: list[SheetEdit]) -> bytes:
        """The file with the edits made. Parts that they do not concern stay as they are."""
        changes: Changes = {}
        with _reading(self._part):
            # A template's ledger copies every input. It goes first, to free its memory for the rest.
            for edit in sorted(
                edits, key=lambda e: e.name != LEDGER_SHEET or e.name not in self._links
            ):
                old = self.book.sheet(edit.name)
                if edit.name not in self._links:
                    self._add_sheet(edit)
                root = self._package.change(self._links[edit.name][1])
                changes[edit.name.lower()] = edit_sheet(root, old, edit, self._formats.index)
                if edit.page:
                    self._repeat_row(edit.name, edit.page.header_row)
                if edit.name == LEDGER_SHEET:
                    self._package.seal(self._links[edit.name][1])
            # The order of calculation lists formula cells, and Excel rebuilds it when it is gone.
            if self.book.sheet(LEDGER_SHEET).formulas:
                self._package.remove_parts(self._part, "calcChain")
            self._refresh(changes)
        return self._package.save()

    def _read_sheet(self, name: str) -> Sheet:
        kind, part = self._links[name]
        if kind != "worksheet":
            return Sheet(name)
        with _reading(part):
            sheet = read_sheet(name, self._package.xml(part), self._lookups)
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

    def _repeat_row(self, sheet: str, row: int | None) -> None:
        if row is None:
            return
        names = child(self._package.change(self._part), "definedNames", _ORDER)
        position = str(list(self._links).index(sheet))
        wanted = _PRINT_TITLES, position
        entry = next((e for e in names if (e.get("name"), e.get("localSheetId")) == wanted), None)
        if entry is None:
            entry = add(names, "definedName", name=_PRINT_TITLES, localSheetId=position)
        entry.text = f"{quoted(sheet)}!${row + 1}:${row + 1}"

    def _refresh(self, changes: Changes) -> None:
        """See that no formula keeps a value that the changes have made wrong."""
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
        # The ledger's formulas have just been written, with their values.
        sheets = {
            name: self._package.xml(part) for name, part in parts.items() if name != LEDGER_SHEET
        }
        for name in refresh_formulas(sheets, changes, scope):
            self._package.change(parts[name])
            child(self._package.change(self._part), "calcPr", _ORDER).set("fullCalcOnLoad", "1")

    def _table(self, sheet: str, part: str) -> ExcelTable:
        root = self._package.xml(part)
        area = parse_area(root.attrib["ref"])
        if area is None:
            raise Fault("damaged_file", part=part)
        columns = root.iter(tag("tableColumn"))
        return ExcelTable(sheet, area, [unescape(each.get("name", "")).lower() for each in columns])
