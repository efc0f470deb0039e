"""A made-up utility's job, typed into the blank network template.

A district of cast iron from the 1970s and steel from the 1980s has a new plastic branch. The
utility has tested four pipes, and has read gauges at the peak hour and with a hydrant open.
"""

import openpyxl

import xlhydro
from xlhydro.locale import Locale
from xlhydro.workbooks.network.schema import CASES, NODES, PIPES, SETTING_ROWS
from xlhydro.workbooks.network.survey.schema import GROUPS, MEASUREMENTS

NAMES = {
    "en": ("peak", "hydrant", "old town", "estate"),
    "uk": ("максимум", "гідрант", "старе місто", "масив"),
}
# The constants from which the readings of the gauges are made.
TRUE_A2 = (0.95, 0.5)


def type_rows(book, locale, table, keys, rows):
    sheet = book[locale.name("sheet", table.key)]
    headings = [cell.value for cell in sheet[5]]
    for key, values in zip(keys, zip(*rows, strict=True), strict=True):
        key, _, case = key.partition(" ")
        column = table.column(key)
        if (heading := column.header(locale, case or None)) not in headings:
            headings.append(heading)
            sheet.cell(5, len(headings), heading)
        for row, value in enumerate(values, 6):
            sheet.cell(row, headings.index(heading) + 1).value = column.show(value, locale)


def write_job(path, language, *, a2=(None, None), gauges=()):
    """`gauges` are rows of a case, a node, a free head, a pipe and a flow."""
    locale, (peak, hydrant, old, estate) = Locale(language), NAMES[language]
    xlhydro.new("network", path, blank=True, lang=language)
    book = openpyxl.load_workbook(path)
    grounds = (212, 210.5, 209, 211.2, 213.4, 214, 215.5, 208)
    nodes = [["0", 214, None, None, 256, None]]
    nodes += [[str(n), z, 5.5, 26, None, 12 if n == 7 else None] for n, z in enumerate(grounds, 1)]
    nodes[-1][2] = 0.5
    keys = ("id", "ground", "demand", "required_head", "fixed_level", f"fire_flow {hydrant}")
    type_rows(book, locale, NODES, keys, nodes)
    pipes = [
        ("0", "1", 900, 300, "cast_iron", 1972, old, 6),
        ("1", "2", 620, 200, "cast_iron", 1972, old, None),
        ("2", "3", 540, 150, "cast_iron", 1975, old, None),
        ("1", "4", 580, 200, "cast_iron", 1974, old, None),
        ("4", "3", 600, 150, "cast_iron", 1978, old, None),
        ("4", "5", 700, 200, "steel", 1986, estate, None),
        ("3", "6", 650, 150, "steel", 1988, estate, None),
        ("5", "6", 560, 150, "steel", 1988, estate, None),
        ("5", "7", 420, 150, "steel", 1991, estate, None),
        ("2", "8", 150, 110, "plastic", 2018, None, None),
    ]
    keys = ("from", "to", "length", "dn", "material", "year_laid", "ageing_group", "zeta")
    type_rows(book, locale, PIPES, keys, pipes)
    cases = [(peak, None, 2026), (hydrant, 10, 2026)]
    type_rows(book, locale, CASES, ("id", "required_head", "year"), cases)
    type_rows(book, locale, GROUPS, ("id", "a2"), list(zip((old, estate), a2, strict=True)))
    tests = [("0-1", 1995, 70, 9.9), ("1-2", 2008, 20, 5.1), ("0-1", 2021, 60, 8.1)]
    tests += [("4-5", 2003, 18, 2.5), ("4-5", 2021, 20, 3.3)]
    rows = [(None, None, None, pipe, flow, year, loss) for pipe, year, flow, loss in tests]
    rows += [(*each, None, None) for each in gauges]
    keys = ("case", "node", "free_head", "pipe", "flow", "year", "head_loss")
    type_rows(book, locale, MEASUREMENTS, keys, rows)
    settings = book[locale.name("sheet", "settings")]
    (method,) = (row for row in settings if row[0].value == SETTING_ROWS[0].header(locale))
    method[1].value = "tkachuk"
    book.save(path)
    return path


def gauge_readings(path, language):
    """What gauges that show decimetres and tenths of L/s would read in the true network."""
    tables = xlhydro.solve(write_job(path, language, a2=TRUE_A2))["tables"]
    nodes = (row for row in tables["nodes"] if row["id"] in "1357")
    links = (row for row in tables["links"] if row["id"] == "1-2")
    rows = [(row["case"], row["id"], round(row["free_head"], 1), None, None) for row in nodes]
    return rows + [(row["case"], None, None, row["id"], round(row["flow"], 1)) for row in links]
