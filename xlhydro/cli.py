"""The command line. Numerical libraries load only once a command runs."""

import io
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.text import Text

from xlhydro.errors import Fault
from xlhydro.locale import DEFAULT_LANGUAGE, Locale, languages
from xlhydro.version import __version__

if TYPE_CHECKING:
    from xlhydro.hosts.file import FileResult

TEMPLATES = ("network",)

_MOST_MESSAGES_SHOWN = 40
_COLOURS = {"error": "bold red", "warning": "yellow", "info": "dim"}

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
    # A console in a legacy code page must not turn a message into a traceback.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


@app.command()
def new(
    template: Annotated[str, typer.Argument(help=f"One of: {', '.join(TEMPLATES)}.")],
    file: Annotated[Path | None, typer.Argument(help="By default TEMPLATE.xlsx.")] = None,
    lang: Annotated[
        str, typer.Option(help=f"One of: {', '.join(languages())}.")
    ] = DEFAULT_LANGUAGE,
    blank: Annotated[bool, typer.Option("--blank", help="Leave the worked example out.")] = False,
) -> None:
    """Write a template that holds a solved example."""
    file = file or Path(f"{template}.xlsx")
    for name, value, known in (
        ("TEMPLATE", template, TEMPLATES),
        ("--lang", lang, languages()),
        ("FILE", file.suffix.lower(), (".xlsx",)),
    ):
        if value not in known:
            raise typer.BadParameter(
                f"'{value}' is not one of: {', '.join(known)}", param_hint=name
            )

    from xlhydro.hosts.file import new_file

    locale = Locale(lang)
    try:
        new_file(file, locale, is_blank=blank)
    except Fault as fault:
        typer.echo(locale.text("message", fault.code, **fault.details), err=True)
        raise typer.Exit(1) from None
    typer.echo(locale.text("text", "written", path=str(file)))


@app.command()
def solve(
    file: Annotated[Path, typer.Argument(help="An .xlsx or .xlsm workbook.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default NAME-solved beside FILE.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print only JSON, and write a workbook only with -o.")
    ] = False,
    timings: Annotated[bool, typer.Option("--timings", help="Add the seconds taken.")] = False,
) -> None:
    """Solve a workbook. Exit status: 0 solved, 1 not solved, 2 wrong usage."""
    if output is not None and output.suffix.lower() != file.suffix.lower():
        raise typer.BadParameter(f"it must end in '{file.suffix}', like FILE", param_hint="-o")
    if output is None and not as_json:
        output = file.parent / f"{file.stem}-solved{file.suffix}"

    from xlhydro.hosts.file import solve_file

    result = solve_file(file, output)
    if as_json:
        seconds = {"seconds": result.outcome.seconds} if timings else {}
        typer.echo(json.dumps(result.outcome.as_json() | seconds, allow_nan=False))
    else:
        _print_summary(result, with_timings=timings)
    raise typer.Exit(0 if result.outcome.solved else 1)


def _print_summary(result: "FileResult", *, with_timings: bool) -> None:
    outcome, locale = result.outcome, result.outcome.locale
    lines = [Text(line) for line in outcome.summary]
    for message in outcome.messages[:_MOST_MESSAGES_SHOWN]:
        place = "!".join(filter(None, message.place))
        where = "".join(
            f" {each}" for each in (place, message.case and f"({message.case})") if each
        )
        label = f"{locale.name('severity', message.severity)}{where}: "
        lines.append(Text.assemble((label, _COLOURS[message.severity]), message.text(locale)))
    if (hidden := len(outcome.messages) - _MOST_MESSAGES_SHOWN) > 0:
        lines.append(Text(locale.text("text", "more_messages", count=hidden)))
    if result.written:
        lines.append(Text(locale.text("text", "written", path=str(result.written))))
    if with_timings:
        lines.append(Text(locale.text("text", "timings", **outcome.seconds)))
    console = Console(soft_wrap=True)
    for line in lines:
        # A workbook's text must not reach the terminal as control codes.
        line.plain = "".join(each if each.isprintable() else " " for each in line.plain)
        console.print(line)
