"""Excel for the tests: pyOpenVBA's model of it, reached as pywin32 reaches the real one.

The model types values, calculates formulas and keeps formats. This adds the few members that it
lacks, and what is reported of real Excel under COM. A name that Excel does not have is an error.
"""

import datetime
import functools
import io
import time
from collections import defaultdict
from decimal import Decimal
from itertools import product
from pathlib import Path

from pyopenvba._a1 import column_letter
from pyopenvba.apps.excel import ExcelApplication, Range
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, VBAArray, VBAErrorValue, VBAInt, VBAObject
from pyopenvba.interpreter._inventory import member_exists
from pyopenvba.interpreter._values import MISSING, NOTHING, NULL, VBADate

ERROR_CODES = {"#DIV/0!": -2146826281, "#N/A": -2146826246, "#SPILL!": -2146826243}
ERROR_CODES |= {"#NUM!": -2146826252, "#VALUE!": -2146826273}
US_ENGLISH = 1033
SETTINGS = ("ScreenUpdating", "EnableEvents", "Calculation", "DisplayAlerts", "PrintCommunication")
# The members that set how a cell looks.
LOOKS = {"Bold", "Size", "Color", "ColorIndex", "NumberFormat", "WrapText", "LineStyle", "Weight"}
LOOKS |= {"HorizontalAlignment", "VerticalAlignment", "ColumnWidth"}
# A cell with these settings looks like one whose formats have been cleared.
_PLAIN_LOOKS = {
    ("Font", "Bold"): False,
    ("Font", "Color"): 0,
    ("Interior", "ColorIndex"): -4142,
    ("Range", "HorizontalAlignment"): 1,
    ("Range", "WrapText"): False,
}

_ERROR_BASE = -2146828288
_DIALOGS = ("GetOpenFilename", "GetSaveAsFilename")
_CHART_LISTS = ("ChartObjects", "Axes")
_WRITING_METHODS = (
    "Add",
    "Activate",
    "AutoFit",
    "ClearFormats",
    "Delete",
    "Goto",
    "Move",
    "Select",
)
_LONGEST_FORMULA, _LONGEST_ADDRESS = 8221, 255

_MANUAL_BREAK = -4135


class ComError(Exception):
    """pywin32's error for a call that Excel refuses."""

    hresult = -2147352567

    def __init__(self, text):
        super().__init__(self.hresult, "Exception occurred.", (0, "", text, "", 0, 1004), None)


class PageSetup(VBAObject):
    vba_library = "Excel"

    def __init__(self, saved=None):
        """`saved` is the sheet as openpyxl reads it. `settings` holds only what has been set."""
        self.settings, self.breaks = {}, set()
        self.saved = {"PrintArea": "", "PrintTitleRows": "", "PaperSize": 1, "Zoom": 100}
        if saved:
            page, options = saved.page_setup, saved.sheet_properties.pageSetUpPr
            self.breaks = {each.id for each in saved.row_breaks.brk}
            self.saved |= {
                "PrintArea": (saved.print_area or "").rpartition("!")[2],
                "PrintTitleRows": saved.print_title_rows or "",
                "PaperSize": page.paperSize,
                "Zoom": False if options and options.fitToPage else 100,
                "Orientation": 2 if page.orientation == "landscape" else 1,
                "FitToPagesWide": 1 if page.fitToWidth is None else page.fitToWidth,
                "FitToPagesTall": 1 if page.fitToHeight is None else page.fitToHeight,
            }


class Plain(VBAObject):
    """One of Excel's objects that the model lacks, with its `members` and the `items` in it."""

    vba_library = "Excel"

    def vba_iterate(self):
        return iter(self.items)


def plain(type_name, items=(), **members):
    made = type(type_name, (Plain,), {})()
    made.items, made.members = items, members
    return made


class Excel:
    """One running Excel, with a workbook open if there is a `path`.

    It counts the `calls` from Python and its own `seconds`, and lists the `writes` by member.
    A write is refused if `refuses` says so of its number and its member. A file dialog gives
    `chosen`. The model is slow with formats. If `models_looks` is off, they are only noted in
    `looks`, by sheet and cell.
    """

    def __init__(self, path=None, *, has_decimal_comma=False, has_printer=True, models_looks=True):
        self.model = ExcelApplication.open(path, with_vba=False) if path else ExcelApplication()
        self.application = self.model.application
        self._saved = path and io.BytesIO(Path(path).read_bytes())
        self.has_decimal_comma, self.has_printer = has_decimal_comma, has_printer
        self.models_looks, self.looks = models_looks, defaultdict(dict)
        self.calls, self.seconds, self.writes = 0, 0.0, []
        self.prompts, self.typed = [], []
        self.refuses, self.chosen = lambda number, member: False, False
        self.added = {"Hwnd": 1, "PrintCommunication": True}
        self.pages, self.selected_sheets, self.charts = {}, 1, defaultdict(list)

    @property
    def api(self):
        return Dispatch(self, self.application)

    @property
    def sheets(self):
        return list(self.application.vba_get("Worksheets").vba_iterate())

    def range(self, sheet, address):
        return self.model.sheet(sheet).sheet.vba_get("Range", [address])

    def type_in(self, sheet, **cells):
        for address, value in cells.items():
            self.range(sheet, address).vba_set("Value", _from_com(value))

    def add_chart(self, sheet, *titles):
        """Give a sheet a chart with these titles of axes. Return the titles' members."""
        texts = [plain("AxisTitle", Text=title) for title in titles]
        axes = plain("Axes", [plain("Axis", HasTitle=True, AxisTitle=text) for text in texts])
        self.charts[sheet].append(plain("ChartObject", Chart=plain("Chart", Axes=axes)))
        return [text.members for text in texts]

    def page_of(self, sheet):
        """A sheet's set-up for print, which the model lacks."""
        if sheet not in self.pages:
            self.pages[sheet] = PageSetup(self._saved_sheets.get(sheet.name))
        return self.pages[sheet]

    @functools.cached_property
    def _saved_sheets(self):
        # The benchmark counts the time of this import as the product's.
        import openpyxl

        return (
            {each.title: each for each in openpyxl.load_workbook(self._saved)}
            if self._saved
            else {}
        )

    def settings(self):
        return {name: self._get(self.application, name, (), {}) for name in SETTINGS}

    def selected(self):
        sheet, cells = (self.application.vba_get(name) for name in ("ActiveSheet", "Selection"))
        return f"{sheet.name}!{cells.vba_get('Address').replace('$', '')}"

    def view(self, sheet):
        """Whether a sheet shows its grid, and how many rows are frozen. Nothing if it is hidden."""
        if sheet.vba_get("Visible") != -1:
            return None
        shown = self.application.vba_get("ActiveSheet")
        sheet.vba_get("Activate")
        window = self.application.vba_get("ActiveWindow")
        view = [window.vba_get(name) for name in ("DisplayGridlines", "FreezePanes", "SplitRow")]
        shown.vba_get("Activate")
        return view

    def cells(self):
        """Every formula or else value, by sheet and address."""
        return {
            sheet.name: {
                f"{column_letter(column)}{row}": cell.formula or _as_cell(cell.value)
                for (row, column), cell in sheet.cells_.items()
                if cell.formula or cell.value is not EMPTY
            }
            for sheet in self.sheets
        }

    def is_method(self, target, name):
        """Whether pywin32 would give a function for this member."""
        spec = target.vba_member(name)
        if (target.vba_type_name, name) == ("ListObject", "Range"):
            return False
        takes_arguments = name in (
            "Range",
            "Item",
            "AutoFit",
            "CountA",
            "InputBox",
            *_DIALOGS,
            *_CHART_LISTS,
        )
        return takes_arguments or (spec is not None and spec.kind == "method")

    def get(self, target, name, arguments=(), named=None):
        """A property's value or a method's result, as COM gives it."""
        is_write = name in _WRITING_METHODS
        return self._call(self._get, target, name, arguments, named or {}, is_write=is_write)

    def put(self, target, name, value, locale=0):
        self._call(self._put, target, name, value, locale, is_write=True)

    def _call(self, action, target, name, *arguments, is_write):
        began = time.process_time()
        self.calls += 1
        try:
            if not (target.vba_member(name) or member_exists(target.vba_type_name, name, "Excel")):
                raise NameError(f"Excel's {target.vba_type_name} has no member {name}")
            if is_write:
                self.writes.append(name)
                if self.refuses(len(self.writes) - 1, name):
                    raise ComError(f"{name} is refused")
            return _to_com(action(target, name, *arguments))
        except VBARuntimeError as error:
            raise ComError(str(error)) from error
        finally:
            self.seconds += time.process_time() - began

    def _get(self, target, name, arguments, named):
        if name in self.added:
            return self.added[name]
        if name == "InputBox":
            self.prompts.append(named["Prompt"])
            return self.typed.pop(0)
        if name in _DIALOGS:
            return self.chosen.pop(0) if isinstance(self.chosen, list) else self.chosen
        if isinstance(target, Plain):
            return target.members[name]
        if name == "ChartObjects":
            return plain("ChartObjects", self.charts[target.name])
        if name == "PageSetup":
            return self.page_of(target)
        if isinstance(target, PageSetup):
            if not self.has_printer:
                raise ComError("there is no printer")
            return (target.saved | target.settings)[name]
        if name == "Range" and isinstance(arguments[0], str):
            arguments = [self._address(arguments[0])]
        if name == "Add" and len(arguments) < 3:
            # With no count, Excel adds as many sheets as are selected.
            for _ in range(self.selected_sheets - 1):
                target.vba_get("Add")
        if name == "AutoFit":
            # The model cannot measure every text.
            return EMPTY
        if name == "ClearFormats":
            for place in _places(target):
                self.looks[target.sheet].pop(place, None)
        arguments = [MISSING if each is None else each for each in arguments]
        result = target.vba_get(name, arguments, named)
        texts = result.items if name == "Formula" and isinstance(result, VBAArray) else []
        if any(len(str(text)) > _LONGEST_FORMULA for text in texts):
            raise ComError("a cell is too long")
        return result

    def _address(self, text):
        separator, other = ";," if self.has_decimal_comma else ",;"
        if other in text or len(text) > _LONGEST_ADDRESS:
            raise ComError(f"{text} is no address")
        return text.replace(separator, ",")

    def _put(self, target, name, value, locale):
        if isinstance(target, PageSetup):
            if not self.has_printer:
                raise ComError("there is no printer")
            target.settings[name] = value
        elif name == "PageBreak":
            breaks = self.page_of(target.sheet).breaks
            (breaks.add if value == _MANUAL_BREAK else breaks.discard)(target.vba_get("Row") - 1)
        elif isinstance(target, Plain):
            target.members[name] = value
        elif name in self.added:
            self.added[name] = value
        elif name in LOOKS and not self.models_looks:
            self._note_look(target, name, value)
        else:
            if self.has_decimal_comma and locale != US_ENGLISH and isinstance(target, Range):
                value = _as_misread(name, value)
            target.vba_set(name, _from_com(value))

    def _note_look(self, target, name, value):
        cells = target if isinstance(target, Range) else target.target
        # Color and ColorIndex set the same thing.
        look = target.vba_type_name, name.removesuffix("Index")
        places = [cells.first.left] if name == "ColumnWidth" else _places(cells)
        for place in places:
            looks = self.looks[cells.sheet].setdefault(place, {})
            looks[look] = value
            if _PLAIN_LOOKS.get((target.vba_type_name, name), ...) == value:
                del looks[look]


class Dispatch:
    """One of Excel's objects, as pywin32 shows it."""

    def __init__(self, excel, target):
        vars(self).update(_excel=excel, _target=target, _oleobj_=_Interface(excel, target))

    def __getattr__(self, name):
        if not name[0].isupper():
            raise AttributeError(name)
        if self._excel.is_method(self._target, name):
            return lambda *arguments, **named: self._get(name, *arguments, **named)
        return self._get(name)

    def __setattr__(self, name, value):
        self._excel.put(self._target, name, value)

    def __call__(self, *arguments):
        return self._get("Item", *arguments)

    def __iter__(self):
        for each in self._target.vba_iterate():
            self._excel.calls += 1
            yield Dispatch(self._excel, each)

    def _get(self, name, /, *arguments, **named):
        def bare(value):
            return value._target if isinstance(value, Dispatch) else value

        named = {key: bare(value) for key, value in named.items()}
        result = self._excel.get(self._target, name, list(map(bare, arguments)), named)
        return Dispatch(self._excel, result) if isinstance(result, VBAObject) else result


class _Interface:
    """The IDispatch under an object, as far as setting a property."""

    def __init__(self, excel, target):
        self._excel, self._target = excel, target

    def GetIDsOfNames(self, name):
        self._excel.calls += 1
        return name

    def Invoke(self, name, locale, flags, wants_result, value):
        assert flags == 4
        self._excel.put(self._target, name, value, locale)


def _places(cells):
    for area in cells.areas:
        yield from product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))


def _as_misread(name, value):
    """Under a decimal comma, a point in a format is a plain sign and a formula needs semicolons."""
    if name == "NumberFormat":
        return value.replace(".", "\\.")
    rows = value if isinstance(value, list | tuple) else [[value]]
    if any(str(cell).startswith("=") and "," in cell for row in rows for cell in row):
        raise ComError("a formula has a comma")
    return value


def _to_com(value):
    if isinstance(value, VBAArray):
        rows, columns = (range(low, high + 1) for low, high in value.bounds)
        return tuple(tuple(_as_cell(value.get([r, c])) for c in columns) for r in rows)
    if any(value is each for each in (EMPTY, MISSING, NOTHING, NULL)):
        return None
    if isinstance(value, VBAErrorValue):
        return _ERROR_BASE + value.number
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=datetime.UTC)
    if isinstance(value, Decimal):
        return Decimal(value)
    return int(value) if isinstance(value, VBAInt) else value


def _as_cell(value):
    """A cell's number is never a whole number to COM."""
    is_whole = isinstance(value, int) and not isinstance(value, bool)
    return float(value) if is_whole else _to_com(value)


def _from_com(value):
    if not isinstance(value, list | tuple):
        return EMPTY if value is None else value
    items = [_from_com(each) for column in zip(*value, strict=True) for each in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
