"""Excel: xlhydro's own add-in, and in this module what the stock xlwings add-in needs.

Name this module under "UDF Modules" and press Import Functions to get every ``HYDRO_`` function
and the macro ``hydro_solve``. From VBA, on Windows or macOS, Solve is also::

    RunPython "import xlhydro.hosts.excel as host; host.hydro_solve()"
"""

import xlwings as xw

from xlhydro.hosts.excel.live_book import run_on_open_book
from xlhydro.hosts.excel.udfs import UDFS

# xlwings imports the functions that it finds among a module's attributes.
globals().update(UDFS)


@xw.script
def hydro_solve():  # type: ignore[no-untyped-def]  # xlwings would take a hint for a converter
    """Solve the calling workbook and write the results into its cells."""
    run_on_open_book("solve", xw.Book.caller())
