"""Workbooks on disk, with no spreadsheet program.

A user's file is changed by replacing parts of its zip. Loading and saving it with a library would
lose buttons, text boxes, sparklines and the saved values of formulas.
"""

from xlhydro.hosts.file.commands import FileResult, convert_file, new_file, run_on_file
from xlhydro.hosts.file.disk import write_whole

__all__ = ["FileResult", "convert_file", "new_file", "run_on_file", "write_whole"]
