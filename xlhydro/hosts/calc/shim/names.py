"""Keeping the functions' plain names in Excel files, which LibreOffice does itself from 25.2.

Version 7.4 does not recognise ``HYDRO_SLOPE`` in a file, and saves it under a longer name.
"""

from __future__ import annotations

import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.sheet.CellFlags import FORMULA
from com.sun.star.task import XJob

from .office import SETTINGS, configured

_FIRST_VERSION_WITHOUT_NEED = (25, 2)
_PREFIX = re.compile(rb"ORG\.XLHYDRO\.FUNCTIONS\.(?=HYDRO_\w+\()")
_PARTS_WITH_FORMULAS = re.compile(r"xl/(workbook|worksheets/[^/]+|tables/[^/]+)\.xml")
# Calc keeps an unknown name in lower case. An even number of quotes after it shows it is no text.
_UNKNOWN = r'(?<![\w.])hydro_(?=(?:{})\((?:[^"]*"[^"]*")*[^"]*$)'.format(
    "|".join(name.lower()[len("hydro_") :] for name in SETTINGS["functions"])
)


class Events(unohelper.Base, XJob):
    """Called after a document has been loaded or saved."""

    def __init__(self, _context: Any) -> None:
        version = configured("Product", "ooSetupVersion")
        self._is_needed = tuple(map(int, version.split("."))) < _FIRST_VERSION_WITHOUT_NEED

    def execute(self, arguments: Any) -> None:
        groups = {group.Name: group.Value for group in arguments}
        event = {each.Name: each.Value for each in groups["Environment"]}
        document: Any = event.get("Model")
        if not self._is_needed or not hasattr(document, "Sheets"):
            return
        if event["EventName"] == "OnLoadFinished":
            _recognise_names(document)
        elif document.URL.startswith("file:") and document.URL.lower().endswith((".xlsx", ".xlsm")):
            _shorten_names(Path(uno.fileUrlToSystemPath(document.URL)))


def _recognise_names(document: Any) -> None:
    was_modified = document.isModified()
    document.UndoManager.lock()
    document.addActionLock()
    try:
        for sheet in document.Sheets:
            _enter_again(sheet)
        for owner in (document, *document.Sheets):
            for name in owner.NamedRanges:
                if re.search(_UNKNOWN, name.Content):
                    name.Content = _with_full_names(name.Content)
    finally:
        document.removeActionLock()
        document.UndoManager.unlock()
        if document.isModified() and not was_modified:
            document.setModified(False)


def _enter_again(sheet: Any) -> None:
    formulas = sheet.queryContentCells(FORMULA)
    if not formulas.Count:
        return
    search = formulas.createReplaceDescriptor()
    search.SearchRegularExpression = search.SearchCaseSensitive = True
    search.SearchString, search.ReplaceString = _UNKNOWN, "HYDRO_"
    if not formulas.findFirst(search):
        return
    formulas.replaceAll(search)
    # Replacing passes over array formulas.
    done = set()
    while (cell := formulas.findFirst(search)) and cell.AbsoluteName not in done:
        done.add(cell.AbsoluteName)
        if cell.Formula.startswith("{"):
            array = sheet.createCursorByRange(cell)
            array.collapseToCurrentArray()
            array.setArrayFormula(_with_full_names(cell.Formula[1:-1]))


def _with_full_names(formula: str) -> str:
    return re.sub(_UNKNOWN, "HYDRO_", formula)


def _shorten_names(path: Path) -> None:
    # A workbook with a password is no zip.
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    shortened = {
        name: _PREFIX.sub(b"", content)
        for name, content in parts.items()
        if _PARTS_WITH_FORMULAS.fullmatch(name) and _PREFIX.search(content)
    }
    if not shortened:
        return
    path = path.resolve()
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in parts.items():
                archive.writestr(name, shortened.get(name, content))
        # With the same time of change, Calc does not take it for someone else's edit.
        shutil.copystat(path, draft)
        draft.replace(path)
