"""Running Solve and the other commands on files, converting files, and making new workbooks."""

from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

from xlhydro.errors import Fault
from xlhydro.exchange.exports import export_as
from xlhydro.exchange.plans.request import ChoiceMaker, PlanRequest, is_plan
from xlhydro.hosts.file.disk import read_whole, write_whole
from xlhydro.hosts.file.opening import open_workbook
from xlhydro.hosts.file.workbook import Workbook
from xlhydro.locale import Locale
from xlhydro.sheets.messages import NOWHERE, Message, verdict
from xlhydro.workbooks.outcome import Outcome, refusal
from xlhydro.workbooks.registry import KINDS, output_suffixes
from xlhydro.workbooks.runner import run_command


@dataclass(frozen=True)
class FileResult:
    """An outcome, and the file that it was written to, if any."""

    outcome: Outcome
    written: Path | None = None


def run_on_file(command: str, path: Path, output: Path | None, **options: Any) -> FileResult:
    """Run a command on a workbook or an EPANET file.

    Parameters
    ----------
    command : a key of `COMMANDS`, such as "solve".
    path : the workbook or the EPANET file.
    output : where to write the workbook with its results. With None, nothing is written.
    options : the command's options, as for `run_command`.
    """
    began, locale = perf_counter(), Locale()
    try:
        suffixes = output_suffixes(path.suffix)
        if output is not None and output.suffix.lower() not in suffixes:
            raise Fault("wrong_suffix", path=str(output), suffix=suffixes[0])
        if is_epanet(path):
            return _run_on_epanet(command, path, output, locale, options)
        workbook = open_workbook(path)
        opened = perf_counter()
        outcome = run_command(command, workbook.book, with_edits=output is not None, **options)
        solved, locale = perf_counter(), outcome.locale
        # Excel refuses an .xlsm that is named .xlsx, and the reverse. Calc opens both.
        if workbook.suffix and {path.suffix.lower(), workbook.suffix} == {".xlsx", ".xlsm"}:
            details: dict[str, object] = {"path": str(path), "suffix": workbook.suffix}
            outcome.messages.append(Message("warning", "misnamed_file", NOWHERE, details))
        # After a failure the input is rewritten only to clear old results, or to ask questions.
        keeps_input = not (outcome.solved or outcome.had_results or outcome.has_questions)
        if output is None or not outcome.edits or (keeps_input and _is_same(path, output)):
            output = None
        else:
            write_whole(output, workbook.edited(outcome.edits))
            if not workbook.book.has_formats:
                copied = Message("info", "values_copied", NOWHERE, {"path": str(output)})
                outcome.messages.append(copied)
            if workbook.is_strict:
                saved = Message("info", "strict_file", NOWHERE, {"path": str(output)})
                outcome.messages.append(saved)
    except Fault as fault:
        fault.details.setdefault("path", str(path))
        return FileResult(refusal(fault, locale))
    outcome.seconds["read"] += opened - began
    outcome.seconds["write"] += perf_counter() - solved
    return FileResult(outcome, output)


def is_epanet(path: Path) -> bool:
    """Whether a file has the suffix of an EPANET input file."""
    return path.suffix.lower() == ".inp"


def _run_on_epanet(
    command: str, path: Path, output: Path | None, locale: Locale, options: dict[str, Any]
) -> FileResult:
    """Run a command on an EPANET file.

    The workbook is written even if it cannot be solved, so that the user can correct it there.
    """
    # These load XlsxWriter, which is slow to import and which a workbook's Solve does not need.
    from xlhydro.exchange.epanet.reader import read_input_file
    from xlhydro.workbooks.template import build_template

    began = perf_counter()
    source = read_input_file(read_whole(path))
    if any(message.severity == "error" for message in source.messages):
        return FileResult(Outcome(False, locale, source.messages))
    workbook = None
    if output:
        has_button = output.suffix.lower() == ".xlsm"
        workbook = Workbook(
            build_template(
                "network", locale, is_blank=True, has_button=has_button, content=source.content
            )
        )
        book = source.content.mark_supplied(workbook.book, locale)
    else:
        book = source.content.as_book(locale)
    opened = perf_counter()
    outcome = run_command(command, book, with_edits=output is not None, **options)
    solved = perf_counter()
    if output and workbook:
        write_whole(output, workbook.edited(outcome.edits))
    outcome.messages = source.with_lines(outcome.messages)
    outcome.summary[0] = verdict(outcome.solved, outcome.messages, locale)
    outcome.seconds["read"] += opened - began
    outcome.seconds["write"] += perf_counter() - solved
    return FileResult(outcome, output)


def convert_file(
    path: Path,
    output: Path,
    locale: Locale,
    request: PlanRequest | None = None,
    ask: ChoiceMaker | None = None,
) -> FileResult:
    """Make a workbook from an EPANET file or a plan, or export a workbook. No file is replaced.

    Parameters
    ----------
    path, output : the file to read, and the new file.
    locale : the language of a new workbook.
    request, ask : a plan's options, and what asks the user for one that is lacking.
    """
    try:
        if output.exists():
            raise Fault("file_exists", path=str(output))
        if is_epanet(path):
            return _run_on_epanet("solve", path, output, locale, {})
        content: bytes | None
        if is_plan(path):
            # This loads the libraries for CAD and GIS.
            from xlhydro.exchange.plans.conversion import convert_plan

            has_button = output.suffix.lower() == ".xlsm"
            outcome, content = convert_plan(
                path, request or PlanRequest(), locale, has_button=has_button, ask=ask
            )
        else:
            outcome, content = export_as(open_workbook(path).book, output.suffix)
        if content:
            write_whole(output, content)
    except Fault as fault:
        fault.details.setdefault("path", str(path))
        return FileResult(refusal(fault, locale))
    return FileResult(outcome, output if content else None)


def new_file(template: str, path: Path, locale: Locale, *, is_blank: bool) -> None:
    """Write a template, solved unless it is blank. An existing file is refused."""
    if path.exists():
        raise Fault("file_exists", path=str(path))
    # This loads XlsxWriter, which Solve does not need.
    from xlhydro.workbooks.template import build_template

    content = build_template(
        template, locale, is_blank=is_blank, has_button=path.suffix.lower() == ".xlsm"
    )
    if KINDS[template].has_solve and not is_blank:
        workbook = Workbook(content)
        content = workbook.edited(run_command("solve", workbook.book).edits)
    write_whole(path, content)


def _is_same(path: Path, other: Path) -> bool:
    return other.exists() and path.samefile(other)
