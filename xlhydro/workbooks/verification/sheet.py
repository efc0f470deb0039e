"""The sheet itself: a verdict that counts the failed checks, and the tables under headings."""

from collections.abc import Sequence

from xlhydro.sheets.messages import NOWHERE
from xlhydro.sheets.read.settings import Settings
from xlhydro.sheets.results import PASSED, ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.sheets.write.blocks import GAP, Block, FormulaTable, Heading, Note, ResultSheet
from xlhydro.sheets.write.formula_cells import column_cells, own_cell
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import LIVE_FORMULAS
from xlhydro.workbooks.verification.live_table import CHECK, FAILED, NOT_CHECKED, LiveTable

VERIFICATION = "verification"
# Half of what a file may hold, so that the next Solve can still open the workbook.
MOST_FORMULAS = 500_000

_SCOPE = Column("scope", "id", term="checks")
_COUNTS = {
    verdict: Column(verdict, term=f"count_{verdict}", number_format="0", is_centred=True)
    for verdict in (PASSED, FAILED, NOT_CHECKED)
}


def wants_verification(settings: Settings) -> bool:
    """Whether the setting Live formulas is on."""
    return bool(settings.values[LIVE_FORMULAS.key] == "yes")


def verification_sheet(
    sections: Sequence[tuple[str, LiveTable]], remarks: Sequence[str], context: Context
) -> ResultSheet:
    """The sheet of some tables, each with its heading. `remarks` are keys of further notes."""
    keys = ["verification_basis", *remarks, "verification_renewed"]
    if any(table.has_steps for _, table in sections):
        keys.append("verification_steps")
    blocks: list[Block] = [*(Note(context.text(key)) for key in keys), GAP]
    title, shown = context.text("verification_title"), [t.as_block() for _, t in sections]
    count = sum(len(by_row) for each in shown for by_row in each.formulas.values())
    if count > MOST_FORMULAS:
        context.log.add(
            "warning", "verification_too_large", NOWHERE, count=count, limit=MOST_FORMULAS
        )
        return ResultSheet(VERIFICATION, title, [Note(context.text("not_calculated"))])
    blocks.append(_verdict([table for _, table in sections], context))
    for (heading, _), table in zip(sections, shown, strict=True):
        blocks += [Heading(heading), table]
    return ResultSheet(VERIFICATION, title, blocks)


def _verdict(tables: Sequence[LiveTable], context: Context) -> FormulaTable:
    words = {verdict: context.locale.name("verification", verdict) for verdict in _COUNTS}
    counts = {key: sum(table.verdicts.count(key) for table in tables) for key in _COUNTS}
    checks = [column_cells(table.key, CHECK.key) for table in tables]
    formulas = {
        verdict: {0: "+".join(f'COUNTIF({cells},"{word}")' for cells in checks)}
        for verdict, word in words.items()
    }
    if_none_fails = PASSED if counts[PASSED] else NOT_CHECKED
    verdict = f'IF({own_cell(FAILED)}>0,"{words[FAILED]}","{words[if_none_fails]}")'
    table = ResultTable.one_row(
        [
            (_SCOPE, context.locale.name("word", "total")),
            *((column, counts[key]) for key, column in _COUNTS.items()),
            (CHECK, [FAILED if counts[FAILED] else if_none_fails]),
        ]
    )
    return FormulaTable("verdict", table, formulas | {CHECK.key: {0: verdict}})
