"""From a command's results to the edits that put them in place of its old ones."""

from collections.abc import Sequence

from xlhydro.sheets.charts import ChartSheet
from xlhydro.sheets.edits import SheetEdit
from xlhydro.sheets.read.answers import Answers
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.write.blocks import Block, Messages, Note, ResultSheet, Verdict
from xlhydro.sheets.write.columns import ColumnWriter
from xlhydro.sheets.write.contents import list_results
from xlhydro.sheets.write.help_texts import renew_help_texts
from xlhydro.sheets.write.ledger import Ledger
from xlhydro.sheets.write.lost_ledger import mend_lost_ledger
from xlhydro.sheets.write.pending_edits import PendingEdits
from xlhydro.sheets.write.printing import set_up_input_sheets
from xlhydro.sheets.write.sheets import SheetWriter
from xlhydro.version import __version__
from xlhydro.workbooks.calculation import Context, Results
from xlhydro.workbooks.columns import case_purpose
from xlhydro.workbooks.ownership import SharedResults, report_purpose
from xlhydro.workbooks.registry import COMMANDS, Kind, load

# The charts that may stand empty, by the purpose of their sheet. Their axes still follow the units.
_IDLE_CHARTS = {
    "day": "xlhydro.workbooks.network.charts:DAY_CHARTS",
    "pump_curves": "xlhydro.workbooks.network.charts:PUMP_CHART",
}


class ResultWriter:
    """Writes the results of one command. Other commands' results stay while they are current."""

    def __init__(self, context: Context, kind: Kind, command: str, keeps: Sequence[str]) -> None:
        self._context, self._keeps = context, keeps
        # The first of these has the report.
        self._renews = ("solve", command) if COMMANDS[command].also_solves else (command,)
        shared = SharedResults(kind)
        self._shared = shared if len(shared.owners) > 1 else None

    def replace(
        self,
        old: Ledger,
        results: Results | None,
        watched: Sequence[TableData] | None,
        answers: Answers,
    ) -> tuple[str, list[SheetEdit]]:
        """The name of the report's sheet, and the edits. With no `results`, they clear the old.

        `watched` are the tables whose change makes the new results stale, as does a change
        in the `answers` on the sheet Columns.
        """
        context = self._context
        if watched:
            context.follow_us_inputs(watched)
        ledger, state = Ledger(shows_state=old.shows_state), "state_current"
        generated = {name for name, _ in old.sheets}
        pages = {name: page for name, page in old.pages.items() if name in context.book.sheet_names}
        if shared := self._shared:
            marks, tables = shared.survey(context.book, context.locale)
            kept = {name for name, mark in old.inputs.items() if marks.get(name) == mark}
            kept = kept.union(self._keeps).difference(self._renews)
            ledger, old = old.split(lambda name: shared.owner(name) in kept)
            current = kept.union(self._renews if results else ())
            ledger.inputs = {name: marks[name] for name in current}
            watched = tables if current else None
            if "solve" not in current:
                state = "state_failed" if "solve" in self._renews else "state_unbalanced"
        ledger.pages = pages
        pending = PendingEdits(context.book, ledger, context.log, context.locale)
        state = "state_failed" if watched is None else state
        old.is_lost = mend_lost_ledger(pending, state)
        report = self._write(pending, old, results)
        set_up_input_sheets(pending)
        list_results(pending, generated)
        return report, pending.finish(watched, answers, state)

    def _write(self, pending: PendingEdits, old: Ledger, results: Results | None) -> str:
        columns = ColumnWriter(pending, old)
        sheets = SheetWriter(pending, old, self._context.title_block, _idle_charts)
        if results:
            for beside_inputs in results.beside_inputs:
                columns.put(beside_inputs)
            for sheet in results.sheets:
                if sheets.has_charts(sheet.purpose) or not sheet.needs_charts:
                    sheets.put(sheet)
            sheets.put_heights()
            renew_help_texts(pending)
        report = self._report(results)
        sheets.void_rest(lambda purpose: self._remark(purpose, results), but=report.purpose)
        return sheets.put(report)

    def _report(self, results: Results | None) -> ResultSheet:
        command, context = self._renews[0], self._context
        purpose = report_purpose(command)
        if command == "solve":
            title = context.text("report_title")
        else:
            title = context.locale.name("sheet", purpose)
        head: list[Block] = [Note(f"xlhydro {__version__}"), Verdict(bool(results)), Messages()]
        blocks = [*head, *(results.report if results else ())]
        return ResultSheet(purpose, title, blocks, landscape=False)

    def _remark(self, purpose: str, results: Results | None) -> str:
        """The text that is left on an old result sheet that is not written again."""
        if self._shared and (owner := self._shared.owner(purpose)) not in self._renews:
            return self._context.text(f"press_{owner}")
        if results is None:
            return self._context.text("state_failed")
        is_case = self._shared and purpose.startswith(case_purpose(""))
        return self._context.text("case_gone" if is_case else "not_calculated")


def _idle_charts(purpose: str) -> list[ChartSheet]:
    return [load(_IDLE_CHARTS[purpose])] if purpose in _IDLE_CHARTS else []
