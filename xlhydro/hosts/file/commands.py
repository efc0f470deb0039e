"""The commands and New, on files."""

import contextlib
import os
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

from xlhydro.errors import Fault
from xlhydro.hosts.file.workbook import Workbook
from xlhydro.locale import Locale
from xlhydro.workbooks.commands import COMMANDS, TEMPLATES
from xlhydro.workbooks.outcome import Outcome, refusal


@dataclass(frozen=True)
class FileResult:
    """An outcome, and the file that it was written to, if any."""

    outcome: Outcome
    written: Path | None = None


def run_on_file(command: str, path: Path, output: Path | None) -> FileResult:
    """Run a command on a workbook, and write it to `output` if that is given."""
    began, locale = perf_counter(), Locale()
    try:
        if output is not None and output.suffix.lower() != path.suffix.lower():
            raise Fault("wrong_suffix", path=str(output), suffix=path.suffix)
        workbook = Workbook(_read(path))
        opened = perf_counter()
        outcome = COMMANDS[command].run(workbook.book, with_edits=output is not None)
        solved, locale = perf_counter(), outcome.locale
        # After a failure the input is rewritten only to take away results that look current.
        is_spared = not (outcome.solved or outcome.had_results)
        if output is None or not outcome.edits or (is_spared and _is_same(path, output)):
            output = None
        else:
            write_whole(output, workbook.edited(outcome.edits))
    except Fault as fault:
        fault.details.setdefault("path", str(path))
        return FileResult(refusal(fault, locale))
    outcome.seconds["read"] += opened - began
    outcome.seconds["write"] += perf_counter() - solved
    return FileResult(outcome, output)


def new_file(template: str, path: Path, locale: Locale, *, is_blank: bool) -> None:
    """Write a template, solved unless it is blank. An existing file is refused."""
    if path.exists():
        raise Fault("file_exists", path=str(path))
    kind = TEMPLATES[template]
    content = kind.build(locale, is_blank=is_blank, has_button=path.suffix.lower() == ".xlsm")
    if kind.command and not is_blank:
        workbook = Workbook(content)
        content = workbook.edited(COMMANDS[kind.command].run(workbook.book).edits)
    write_whole(path, content)


def _is_same(path: Path, other: Path) -> bool:
    return other.exists() and path.samefile(other)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Fault("cannot_read", reason=error.strerror) from error


def write_whole(path: Path, content: bytes, *, with_folders: bool = False) -> None:
    """Put the whole file in place at once, so that a failure leaves the old one as it was."""
    target = path.resolve()
    # Made beside the target, it gets that folder's permissions and can be renamed over it.
    draft = target.parent / f".xlhydro-{uuid.uuid4().hex}.tmp"
    try:
        if with_folders:
            target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            # A rename alone would get round a read-only flag.
            target.open("r+b").close()
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise Fault("cannot_write", path=str(path), reason=error.strerror) from error
