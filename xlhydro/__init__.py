"""Water-supply and sewer hydraulics in a spreadsheet."""

from os import PathLike
from typing import Any

from xlhydro.errors import HydroError
from xlhydro.version import __version__

__all__ = ["HydroError", "__version__", "solve"]


def solve(path: str | PathLike[str], output: str | PathLike[str] | None = None) -> dict[str, Any]:
    """Solve a workbook and return what ``xlhydro solve --json`` prints.

    The solved workbook is written only if `output` is given. Bad input raises nothing:
    ``"solved"`` is false and ``"messages"`` say why.
    """
    # Imported here so that `import xlhydro` loads no numerical library.
    from pathlib import Path

    from xlhydro.hosts.file import run_on_file

    target = None if output is None else Path(output)
    return run_on_file("solve", Path(path), target).outcome.as_json()
