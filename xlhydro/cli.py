"""The command line. Numerical libraries load only once a command runs."""

import contextlib
import inspect
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from xlhydro import usage
from xlhydro.errors import Fault
from xlhydro.exchange.exports import EXPORT_SUFFIXES
from xlhydro.exchange.plans.request import READERS
from xlhydro.hosts.machine import Machine
from xlhydro.hosts.start_up import tune_for_one_command
from xlhydro.locale import DEFAULT_LANGUAGE, Locale, languages
from xlhydro.options import (
    DRAWN_CASE,
    LISTING_OPTIONS,
    PAPER,
    PLAN_OPTIONS,
    PROFILE_SCALE,
    SCALE,
    SHEET,
    VERTICAL_SCALE,
    Option,
    WrongUsage,
)
from xlhydro.sheets.messages import Log, Message
from xlhydro.version import __version__
from xlhydro.workbooks.registry import COMMANDS, KINDS, output_suffixes

if TYPE_CHECKING:
    from xlhydro.hosts.file import FileResult

_MOST_MESSAGES_SHOWN = 40
_STYLES: dict[str, dict[str, Any]] = {
    "error": {"fg": "red", "bold": True},
    "warning": {"fg": "yellow"},
    "info": {"dim": True},
}
_EXIT_STATUS = "Exit status: 0 solved, 1 not solved, 2 wrong usage."
_WRITTEN_STATUS = "Exit status: 0 written, 1 not written, 2 wrong usage."
_LANGUAGES = f"One of: {', '.join(languages())}."
_SystemLanguage = Annotated[str | None, typer.Option(help=f"{_LANGUAGES} By default the system's.")]
_File = Annotated[Path, typer.Argument(help="An .xlsx, .xlsm, .xls, .ods or EPANET .inp file.")]
_Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="By default NAME-solved beside FILE.")
]
_Json = Annotated[
    bool, typer.Option("--json", help="Print only JSON, and write a workbook only with -o.")
]
_Timings = Annotated[bool, typer.Option("--timings", help="Add the seconds taken.")]


@contextlib.contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except WrongUsage as wrong:
        raise typer.BadParameter(wrong.reason, param_hint=wrong.name) from None


def _flag(option: Option) -> Any:
    """Typer's form of an option."""

    def check(value: Any) -> Any:
        try:
            return option.checked(value)
        except WrongUsage as wrong:
            raise typer.BadParameter(wrong.reason) from None

    return typer.Option(help=option.help, callback=check)


def _declare_options(command: Callable[..., None], options: Iterable[Option]) -> None:
    """Put options in place of a command's last parameter. Typer reads them from its signature."""
    *common, _ = inspect.signature(command).parameters.values()
    own = [
        inspect.Parameter(
            option.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[list[str] | None, typer.Option(help=option.help)]
            if option in LISTING_OPTIONS
            else Annotated[option.value_type | None, _flag(option)],
        )
        for option in options
    ]
    vars(command)["__signature__"] = inspect.Signature(common + own)


app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        typer.echo(f"xlhydro {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Water-supply and sewer hydraulics in a spreadsheet."""
    tune_for_one_command()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a pipe or a file a code page that lacks signs such as ³. A terminal
            # keeps its encoding, but a sign that it lacks must not cause a traceback.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace")


@app.command()
def new(
    template: Annotated[str, typer.Argument(help=f"One of: {', '.join(KINDS)}.")],
    file: Annotated[
        Path | None, typer.Argument(help="By default TEMPLATE.xlsx. An .xlsm has a button.")
    ] = None,
    lang: Annotated[str, typer.Option(help=_LANGUAGES)] = DEFAULT_LANGUAGE,
    blank: Annotated[bool, typer.Option("--blank", help="Leave the worked example out.")] = False,
) -> None:
    """Write a template that holds a solved example."""
    with _as_usage_error():
        file, locale = usage.template_path(template, file), usage.named_locale(lang)

    from xlhydro.hosts.file import new_file

    try:
        new_file(template, file, locale, is_blank=blank)
    except Fault as fault:
        typer.echo(locale.text("message", fault.code, **fault.details), err=True)
        raise typer.Exit(1) from None
    typer.echo(locale.text("text", "written", path=str(file)))


def _add_workbook_command(command: str) -> None:
    def run(
        file: _File,
        output: _Output = None,
        as_json: _Json = False,
        timings: _Timings = False,
        **options: object,
    ) -> None:
        _run(command, file, output, as_json=as_json, timings=timings, **options)

    _declare_options(run, COMMANDS[command].options)
    app.command(command, help=Locale().text("tip", command), epilog=_EXIT_STATUS)(run)


def _run(
    command: str,
    file: Path,
    output: Path | None,
    *,
    as_json: bool,
    timings: bool,
    **options: object,
) -> None:
    suffixes = output_suffixes(file.suffix)
    if output is not None and output.suffix.lower() not in suffixes:
        raise typer.BadParameter(f"it must end in '{suffixes[0]}'", param_hint="-o")
    if output is None and not as_json:
        output = file.parent / f"{file.stem}-solved{suffixes[0]}"

    from xlhydro.hosts.file import run_on_file

    if COMMANDS[command].is_long:
        with _progress_bar() as progress:
            result = run_on_file(command, file, output, progress=progress, **options)
    else:
        result = run_on_file(command, file, output, **options)
    if as_json:
        seconds = {"seconds": result.outcome.seconds} if timings else {}
        typer.echo(json.dumps(result.outcome.as_json() | seconds, allow_nan=False))
    else:
        _print_summary(result, with_timings=timings)
    raise typer.Exit(0 if result.outcome.solved else 1)


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    """A function that shows the share done, if there is a terminal to show it in."""
    # Rich is slow to import, and only long commands need it.
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(Locale().text("add_in", "working"), total=1)
        yield lambda share: bar.update(task, completed=share)


for _command in COMMANDS:
    _add_workbook_command(_command)


@app.command(help=Locale().text("tip", "draw"), epilog=_WRITTEN_STATUS)
def draw(
    file: _File,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default NAME-drawings.pdf.")
    ] = None,
    case: Annotated[str | None, _flag(DRAWN_CASE)] = None,
    route: Annotated[
        str | None, typer.Option(help="The profile's nodes, as in 1,2,3; of a sewer, its ends.")
    ] = None,
    sheet: Annotated[int | None, _flag(SHEET)] = None,
    paper: Annotated[str | None, _flag(PAPER)] = None,
    scale: Annotated[int | None, _flag(SCALE)] = None,
    profile_scale: Annotated[int | None, _flag(PROFILE_SCALE)] = None,
    vertical_scale: Annotated[int | None, _flag(VERTICAL_SCALE)] = None,
    lang: Annotated[str | None, typer.Option(help=f"{_LANGUAGES} By default the file's.")] = None,
) -> None:
    with _as_usage_error():
        output, nodes = usage.drawing_path(file, output), usage.route_nodes(route)
    locale = None if lang is None else _locale(lang)

    from xlhydro.hosts.drawings import draw_file

    result = draw_file(
        file,
        output,
        locale,
        case=case,
        route=nodes,
        sheet=sheet,
        paper=paper,
        scale=scale,
        profile_scale=profile_scale,
        vertical_scale=vertical_scale,
    )
    _print_summary(result, with_timings=False, is_whole=True)
    raise typer.Exit(0 if result.written else 1)


@app.command(help=Locale().text("tip", "note"), epilog=_WRITTEN_STATUS)
def note(
    file: _File,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default NAME-note.docx, if it is new.")
    ] = None,
    lang: Annotated[str | None, typer.Option(help=f"{_LANGUAGES} By default the file's.")] = None,
) -> None:
    with _as_usage_error():
        usage.check_note_path(output)
    locale = None if lang is None else _locale(lang)

    from xlhydro.hosts.note import note_file

    result = note_file(file, output, locale)
    _print_summary(result, with_timings=False)
    raise typer.Exit(0 if result.written else 1)


def convert(
    file: Annotated[
        Path, typer.Argument(help=f"A workbook, an EPANET file, or a plan: {', '.join(READERS)}.")
    ],
    output: Annotated[
        Path,
        typer.Argument(help=f"A new workbook, or from a workbook: {', '.join(EXPORT_SUFFIXES)}."),
    ],
    lang: Annotated[str, typer.Option(help=f"Of a new workbook. {_LANGUAGES}")] = DEFAULT_LANGUAGE,
    **options: object,
) -> None:
    """Make a workbook from a plan or an EPANET file, or export one for EPANET, SWMM or GIS."""
    with _as_usage_error():
        usage.check_conversion(file, output)
        request = usage.plan_request(file, options)
    locale = _locale(lang)

    from xlhydro.hosts.file import convert_file

    result = convert_file(file, output, locale, request)
    # Export writes no Report sheet, so its list of renamed IDs must be whole.
    is_export = output.suffix.lower() not in KINDS["network"].suffixes
    _print_summary(result, with_timings=False, is_whole=is_export)
    raise typer.Exit(0 if result.written else 1)


_declare_options(convert, PLAN_OPTIONS)
app.command(epilog=_WRITTEN_STATUS)(convert)


@app.command()
def install(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Build both add-ins in this folder; install nothing."),
    ] = None,
    lang: _SystemLanguage = None,
) -> None:
    """Install the add-in for Excel and for LibreOffice Calc, whichever is found."""
    from xlhydro.hosts import add_ins

    machine, locale = Machine(), _locale(lang)
    if output is None:
        _report(add_ins.install(machine, locale), locale)
    else:
        _report(add_ins.write_packages(machine, locale, output), locale)


@app.command()
def uninstall(lang: _SystemLanguage = None) -> None:
    """Remove the add-ins."""
    from xlhydro.hosts import add_ins

    locale = _locale(lang)
    _report(add_ins.uninstall(Machine()), locale)


@app.command()
def doctor(lang: _SystemLanguage = None) -> None:
    """Check why an add-in may not work, and say what to do."""
    from xlhydro.hosts import add_ins

    locale = _locale(lang)
    _report(add_ins.diagnose(Machine()), locale)


def _locale(language: str | None) -> Locale:
    if language is None:
        language = Machine().language()
        return Locale(language if language in languages() else DEFAULT_LANGUAGE)
    with _as_usage_error():
        return usage.named_locale(language)


def _report(log: Log, locale: Locale) -> None:
    _print(
        _printable(each.text(locale)) if each.severity == "info" else _line(each, locale)
        for each in log.messages
    )
    raise typer.Exit(1 if log.has_errors else 0)


def _print_summary(result: "FileResult", *, with_timings: bool, is_whole: bool = False) -> None:
    outcome, locale = result.outcome, result.outcome.locale
    lines = [_printable(line) for line in outcome.summary]
    shown = outcome.messages if is_whole else outcome.messages[:_MOST_MESSAGES_SHOWN]
    lines += [_line(message, locale) for message in shown]
    if hidden := len(outcome.messages) - len(shown):
        lines.append(locale.text("text", "more_messages", count=hidden))
    if result.written:
        lines.append(_printable(locale.text("text", "written", path=str(result.written))))
    if with_timings:
        lines.append(locale.text("text", "timings", **outcome.seconds))
    _print(lines)


def _line(message: Message, locale: Locale) -> str:
    label = typer.style(_printable(message.label(locale)), **_STYLES[message.severity])
    return label + _printable(message.text(locale))


def _printable(text: str) -> str:
    """A workbook's text must not reach the terminal as control codes."""
    return "".join(each if each.isprintable() else " " for each in text)


def _print(lines: Iterable[str]) -> None:
    for line in lines:
        typer.echo(line, color=False if os.environ.get("NO_COLOR") else None)
