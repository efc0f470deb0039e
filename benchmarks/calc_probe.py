"""Runs inside Calc, so that no time of the link from outside is counted."""

import queue
import time

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.task import XJob
from xlhydro_shim import commands, office
from xlhydro_shim.reading import cells


class Probe(unohelper.Base, XJob, XCallback):
    def __init__(self, _context):
        self.read, self.written, self.times = [], [], queue.Queue()
        self.main_thread = office.service("awt.AsyncCallback")

    def execute(self, arguments):
        self.main_thread.addCallback(self, arguments)
        return self.times.get()

    def notify(self, arguments):
        given = {each.Name: each.Value for each in arguments}
        began = time.perf_counter()
        getattr(self, given["what"])(given["document"])
        self.times.put(time.perf_counter() - began)

    def click(self, document):
        buttons = commands.Commands(None)
        buttons.initialize([document.CurrentController.Frame])
        buttons.trigger("solve")

    def record(self, document):
        """Click, and note which blocks of cells were read and written."""
        read_sheet, apply_edits = commands.read_sheet, commands.apply_edits
        self.read = []

        def noting_reads(document, name):
            content = read_sheet(document, name)
            for top, left, rows in content["blocks"]:
                self.read.append((name, (top, left, top + len(rows) - 1, left + len(rows[0]) - 1)))
            return content

        def noting_writes(document, edits, title):
            self.written = [(e["name"], *block[:2]) for e in edits for block in e["blocks"]]
            apply_edits(document, edits, title)

        commands.read_sheet, commands.apply_edits = noting_reads, noting_writes
        self.click(document)
        commands.read_sheet, commands.apply_edits = read_sheet, apply_edits

    def read_and_write(self, document):
        """The recorded blocks and nothing else: no formats, no worker."""
        sheets = document.Sheets
        for name, area in self.read:
            cells(sheets.getByName(name), area).getDataArray()
        for name, area, rows in self.written:
            if not sheets.hasByName(name):
                sheets.insertNewByName(name, sheets.Count)
            cells(sheets.getByName(name), area).setDataArray(rows)

    def recalculate(self, document):
        document.calculateAll()

    def recalculate_with_empty_calls(self, document):
        """The same formulas, each with a round trip on which the worker calculates nothing."""
        link = office.worker("functions")
        ask = link.ask
        link.ask = lambda request: ask(("function", "", request[2]))
        document.calculateAll()
        del link.ask


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Probe, "org.xlhydro.Probe", ("org.xlhydro.Probe",))
