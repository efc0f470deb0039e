"""Draw, from a host's grids to the content of a file. The workbook is only read."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlhydro.drawing.frame import framed
from xlhydro.drawing.geometry import DrawingSheet, Text
from xlhydro.drawing.lettering import has_glyph
from xlhydro.drawing.scales import USUAL_PAPERS, Format
from xlhydro.errors import Fault
from xlhydro.locale import Locale
from xlhydro.sheets.grid import Book
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.read.settings import SETTINGS, read_settings
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.calculation import Calculation, Context
from xlhydro.workbooks.draw.job import Job
from xlhydro.workbooks.draw.schema import DRAWING_ROWS
from xlhydro.workbooks.draw.tables import drawn_tables
from xlhydro.workbooks.layouts.declared import use_layouts
from xlhydro.workbooks.outcome import Outcome
from xlhydro.workbooks.registry import KINDS, kind_of, load
from xlhydro.workbooks.runner import book_locale, read_workbook

_LEAST_LEGIBLE = 90  # dots an inch


def draw_book(
    book: Book,
    suffix: str,
    *,
    locale: Locale | None = None,
    case: str | None = None,
    route: Sequence[str] | None = None,
    sheet: int | None = None,
    project: str | None = None,
    **chosen: Any,
) -> tuple[Outcome, bytes | None]:
    """Solve a workbook and draw it. Returns the outcome, and the file's content or None.

    Parameters
    ----------
    book
        The workbook, which is only read.
    suffix
        The file format: one of `DRAWING_SUFFIXES`.
    locale
        The language; by default, that of the workbook.
    case
        The one case to draw; by default, all.
    route
        The IDs of the nodes along the profile.
    sheet
        The number of the one sheet to draw, from 1; by default, all.
    project
        A project name to use instead of the name in the title block.
    chosen
        `paper`, `scale`, `profile_scale` and `vertical_scale`, in place of the workbook's settings.
    """
    own = book_locale(book)
    typed = _typed_settings(book, own) | {key: value for key, value in chosen.items() if value}
    locale = own.in_language(locale.language) if locale else own
    job = Job(book, locale, case, route, _format(typed), typed.get("bedding"))
    try:
        sheets = dict(enumerate(draw_sheets(job, project), start=1))
        if sheets and sheet is not None:
            if sheet not in sheets:
                raise Fault("drawing_no_sheet", number=sheet, count=len(sheets))
            sheets = {sheet: sheets[sheet]}
    except Fault as fault:
        job.log.refuse(fault, NOWHERE)
        sheets = {}
    if not sheets:
        messages = Log(job.solve_log.digest() + job.log.messages).digest()
        # With no solution, Solve's warnings may hold the cause.
        is_unsolved = job.solve_log.has_errors
        return Outcome(False, job.locale, messages if is_unsolved else job.log.digest()), None

    if count := sum(each.severity == "warning" for each in job.solve_log.digest()):
        job.log.add("warning", "drawing_warnings", NOWHERE, count=count)
    content = _write(job, list(sheets.values()), suffix)
    summary = [job.say("drawn", count=len(sheets))]
    summary += [f"{number}. {each.title} ({each.paper.name})" for number, each in sheets.items()]
    return Outcome(True, job.locale, job.log.digest(), summary=summary), content


def _typed_settings(book: Book, locale: Locale) -> dict[str, Any]:
    """The settings of drawings that are sound. Solve reports the others, and nothing is drawn."""
    use_layouts(book)
    found = (
        read_settings(book, DRAWING_ROWS, Log(), locale, key) for key in (SETTINGS.key, "main")
    )
    return {
        key: value
        for settings in found
        for key, value in settings.values.items()
        if isinstance(value, str | float)
    }


def _format(typed: Mapping[str, Any]) -> Format:
    """At 1:500, a millimetre of paper stands for 500 mm."""
    scale, along, vertical = (
        to_si(float(typed[key]), "mm") if key in typed else None
        for key in ("scale", "profile_scale", "vertical_scale")
    )
    paper = next((each for each in USUAL_PAPERS if each.name == typed.get("paper")), None)
    return Format(paper, scale, along or scale, vertical)


def draw_sheets(job: Job, project: str | None = None) -> list[DrawingSheet]:
    """The usual sheets of a workbook in their frames, or none once the faults are logged."""
    kind = kind_of(job.book)
    if (draw := KINDS[kind].draw) is None:
        raise Fault("other_kind")
    solve: Calculation[Any, Any] = load(KINDS[kind].commands["solve"])
    context = Context(job.book, job.locale, log=job.solve_log)
    inputs, _ = read_workbook(solve, context)
    solution = (
        None if inputs is None or context.log.has_errors else solve.calculate(inputs, context)
    )
    if solution is None:
        return []
    sheets: list[DrawingSheet] = load(draw)(inputs, solution, job)
    # The tables are those of the whole job, and would mislead beside one case or one route.
    if sheets and solve.drawn_tables and job.case is None and not job.route:
        sheets += drawn_tables(job, solve.drawn_tables(inputs, solution, context))
    block = context.title_block | ({"project": project} if project else {})
    return framed(sheets, job.subject or job.say(f"subject_{kind}"), block, job.locale)


def _write(job: Job, sheets: list[DrawingSheet], suffix: str) -> bytes:
    # Each library takes a while to load, and a file needs only one.
    if suffix == ".dxf":
        from xlhydro.drawing.writers.dxf import write_dxf

        return write_dxf(sheets, job.locale)

    texts = (item.text for sheet in sheets for item in sheet.items if isinstance(item, Text))
    lacking = sorted(letter for letter in set("".join(texts)) if not has_glyph(letter))
    if lacking and suffix != ".svg":
        job.log.add("warning", "drawing_letters", NOWHERE, letters=lacking)
    if suffix == ".pdf":
        from xlhydro.drawing.writers.pdf import write_pdf

        return write_pdf(sheets)

    from xlhydro.drawing.writers import pictures

    if suffix == ".png" and (dots := pictures.resolution(sheets)) < _LEAST_LEGIBLE:
        job.log.add("warning", "drawing_coarse", NOWHERE, dots=dots)
    return pictures.write_picture(sheets, suffix.lstrip("."))
