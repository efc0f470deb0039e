"""Taking away the saved values of formulas that read a changed cell.

Calc trusts a saved value and would show the old one. With none it calculates the formula, as
Excel does. Every other formula keeps its value, which the next Solve may need as an input.
"""

import bisect
from collections import defaultdict
from dataclasses import dataclass

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError

from xlhydro.hosts.file.package import Element
from xlhydro.hosts.file.references import Reference, Scope, parse_area
from xlhydro.hosts.file.sheet_editor import set_saved_value
from xlhydro.hosts.file.sheet_reader import FORMULA, numbered_cells, numbered_rows
from xlhydro.workbooks.edits import Value
from xlhydro.workbooks.grids import Area, address

Changes = dict[str, dict[tuple[int, int], Value]]


@dataclass(frozen=True)
class _Dependent:
    """A formula: the cells that it fills, and those that it reads."""

    sheet: str
    area: Area
    elements: list[Element]
    text: str
    reads: list[Reference]


class _ChangedCells:
    """The changed rows of each column, sorted."""

    def __init__(self, changes: Changes) -> None:
        self._rows: defaultdict[str, defaultdict[int, list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for sheet, cells in changes.items():
            for row, column in sorted(cells):
                self._rows[sheet][column].append(row)

    def add(self, sheet: str, area: Area) -> None:
        for column in range(area.left, area.right + 1):
            for row in range(area.top, area.bottom + 1):
                bisect.insort(self._rows[sheet][column], row)

    def touch(self, sheet: str, area: Area) -> bool:
        return any(
            bisect.bisect_left(rows, area.top) < bisect.bisect_right(rows, area.bottom)
            for column, rows in self._rows[sheet].items()
            if area.left <= column <= area.right
        )


def refresh_formulas(sheets: dict[str, Element], changes: Changes, scope: Scope) -> set[str]:
    """Deal with every formula that depends on the changes; give the sheets that were altered.

    Sheets are keyed by their names in lower case.
    """
    changed = _ChangedCells(changes)
    waiting = [each for name, root in sheets.items() for each in _formulas(name, root, scope)]
    altered: set[str] = set()
    while True:
        unaffected = []
        for each in waiting:
            if not any(changed.touch(*reference) for reference in each.reads):
                unaffected.append(each)
                continue
            for element in each.elements:
                set_saved_value(element, _linked_value(each, changes))
            changed.add(each.sheet, each.area)
            altered.add(each.sheet)
        if len(unaffected) == len(waiting):
            return altered
        # Chains of formulas run up a sheet as well as down.
        waiting = unaffected[::-1]


def _linked_value(formula: _Dependent, changes: Changes) -> Value:
    """The new value of a formula that only links to a cell just written, or else None."""
    if len(formula.reads) != 1:
        return None
    (sheet, area), (prefix, _, cell) = formula.reads[0], formula.text.rpartition("!")
    is_link = prefix.strip("'").lower() in ("", sheet) and ":" not in cell and parse_area(cell)
    if not is_link or (area.top, area.left) not in changes.get(sheet, {}):
        return None
    value = changes[sheet][area.top, area.left]
    return 0.0 if value is None else value


def _formulas(sheet: str, root: Element, scope: Scope) -> list[_Dependent]:
    if next(root.iter(FORMULA), None) is None:
        return []
    cells = {(r, c): cell for r, row in numbered_rows(root) for c, cell in numbered_cells(row)}
    shared: dict[str | None, Translator] = {}
    found = []
    for (row, column), cell in cells.items():
        formula = cell.find(FORMULA)
        if formula is None:
            continue
        text, area, elements = formula.text or "", Area(row, column, row, column), [cell]
        if formula.get("t") == "shared":
            text = _shared_text(formula, address(row, column), shared)
        elif filled := parse_area(formula.get("ref", "")):
            area = filled
            rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
            elements = [cells[r, c] for r in rows for c in columns if (r, c) in cells]
        found.append(_Dependent(sheet, area, elements, text, scope.references(text, sheet)))
    return found


def _shared_text(formula: Element, cell: str, shared: dict[str | None, Translator]) -> str:
    """A filled-down formula is stored once; each other cell has it shifted."""
    group = formula.get("si")
    try:
        if formula.text:
            shared[group] = Translator(f"={formula.text}", cell)
        return str(shared[group].translate_formula(cell)).removeprefix("=")
    except (KeyError, TokenizerError, TranslatorError):
        return formula.text or ""
