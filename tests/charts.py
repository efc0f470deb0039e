"""Reading a template's charts as a reader of the page would."""

import re

import openpyxl
from openpyxl.utils.cell import range_boundaries


def datum_of(sheet):
    """The level that a sheet names as its chart's datum, or 0."""
    found = (re.fullmatch(r"Datum of the chart: (\S+) m", str(cell.value)) for cell in sheet["A"])
    return next((float(each[1]) for each in found if each), 0.0)


def drawn(path, name):
    """The points of each line of a sheet's chart, by its name, with the datum added."""
    book = openpyxl.load_workbook(path)

    def values(reference):
        title, _, cells = reference.rpartition("!")
        left, top, _, bottom = range_boundaries(cells.replace("$", ""))
        sheet = book[title.strip("'")]
        return [sheet.cell(row, left).value for row in range(top, min(bottom, top + 60) + 1)]

    (chart,) = book[name]._charts
    lines, datum = {}, datum_of(book[name])
    for series in chart.series:
        across, up = values(series.xVal.numRef.f), values(series.yVal.numRef.f)
        # One text among them would make Excel number the points instead.
        assert not any(isinstance(each, str) for each in across)
        points = [
            (x, round(y + datum, 9)) for x, y in zip(across, up, strict=True) if y is not None
        ]
        lines[series.tx.v or values(series.tx.strRef.f)[0]] = points
    return lines
