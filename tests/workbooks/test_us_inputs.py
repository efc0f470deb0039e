"""A job that is typed in US units gives the same JSON as in SI."""

import pytest

import xlhydro
from tests.books import ROOT, cells_of, retype, said, with_cell, write_book
from xlhydro.hosts.file.workbook import Workbook
from xlhydro.sheets.grid import Book, Sheet
from xlhydro.sheets.read.layouts import reading_of
from xlhydro.workbooks.runner import run_command

_ = None
# Sizes from NIST SP 811, in metres and litres, and the head of water that gives 1 psi.
FOOT, GALLON, PSI = 0.3048, 3.785411784, 6894.757293168 / 9810
ACRE = 43_560 * FOOT**2 / 10_000  # ha
# A metric unit as a heading has it, with a US unit and its size in the metric one.
US_UNITS = {
    "m": ("ft", FOOT),
    "mm": ("in", 25.4),
    "km": ("mi", 5.28 * FOOT),
    "m/s": ("ft/s", FOOT),
    "L/s": ("gpm", GALLON / 60),
    "m³/h": ("cfs", 3600 * FOOT**3),
    "m³/s": ("cfs", FOOT**3),
    "m³/day": ("MGD", 1000 * GALLON),
    "m²": ("ft²", FOOT**2),
    "ha": ("acres", ACRE),
    "m³": ("gal", GALLON / 1000),
    "1000 m³": ("ft³", FOOT**3 / 1000),
    "MPa": ("psi", 0.006894757293168),
    "kW": ("hp", 0.74569987158227),
    "kg/m": ("lb/ft", 0.45359237 / FOOT),
    "L/(person·day)": ("gpcd", GALLON),
    "L/(s·ha)": ("in/h", 25.4 * 10_000 / 3600),
}
HEADS = ("Required head", "Free head", "Greatest free head", "Rating")
# Curves, rules and S2 have no unit in their headings. They are not retyped, and Solve says so.
STILL_METRIC = {
    "network": ["value_is_metric", "rule_value_is_metric"],
    "town": ["pump_constants_metric"],
}


def in_us_units(heading):
    """The heading in US units and the size of its unit, or None if it has no metric unit."""
    name, _, unit = str(heading).rpartition(", ")
    if unit == "m" and any(head in name for head in HEADS):
        return f"{name}, psi", PSI
    return (f"{name}, {US_UNITS[unit][0]}", US_UNITS[unit][1]) if unit in US_UNITS else None


def retyped(book):
    """The workbook with each input in US units, and how many numbers that changed."""
    rows = {
        name: {r: dict(c) for r, c in book.sheet(name).rows.items()} for name in book.sheet_names
    }
    changed = 0
    for data in (found.data for found in reading_of(book).found.values()):
        if ("setting", None) in data.positions and ("value", None) in data.positions:
            label, value = data.positions["setting", None], data.positions["value", None]
            groups = [((row, label), [(row, value)]) for row in data.rows]
        else:
            columns = data.positions.values()
            groups = [((data.header_row, at), [(row, at) for row in data.rows]) for at in columns]
        sheet = rows[data.sheet.name]
        for (top, position), cells in groups:
            if converted := in_us_units(data.sheet.cell(top, position)):
                sheet[top][position] = converted[0]
                for row, column in cells:
                    if isinstance(number := data.sheet.cell(row, column), float):
                        sheet[row][column] = number / converted[1]
                        changed += 1

    def read(name):
        old = book.sheet(name)
        return Sheet(name, rows[name], old.formulas, merged=old.merged)

    return Book(book.sheet_names, read), changed


def near(value):
    return pytest.approx(value, rel=1e-7, abs=1e-8) if isinstance(value, float) else value


def assert_same_tables(found, expected):
    assert found.keys() == expected.keys()
    for key, rows in expected.items():
        assert found[key] == [{name: near(each) for name, each in r.items()} for r in rows], key


@pytest.mark.parametrize("kind", ["network", "town", "sewer", "storm", "main"])
def test_a_template_retyped_in_us_units_gives_the_same_json(kind):
    book = Workbook((ROOT / "templates" / "en" / f"{kind}.xlsx").read_bytes()).book
    metric = run_command("solve", book, with_edits=False).as_json()
    us_book, changed = retyped(book)
    result = run_command("solve", us_book, with_edits=False).as_json()
    assert changed > 30
    assert metric["solved"]
    still_metric = [each for each in said(result) if each[0] in STILL_METRIC.get(kind, ())]
    assert {code for code, _ in still_metric} == set(STILL_METRIC.get(kind, ()))
    assert [each for each in said(result) if each not in still_metric] == said(metric)
    assert_same_tables(result["tables"], metric["tables"])


def system(length=lambda m: m, flow=lambda q: q, head=lambda m: m, volume=lambda v: v):
    """A pump, a tank and three valves. Each argument types a metric number of its kind."""
    nodes = [
        ["Node", "Ground, m", "Demand, L/s", "Fixed level, m"],
        ["R", 0, 0, 10],
        ["T", 30, 0, 42],
    ]
    nodes += [[name, 0, demand] for name, demand in zip("ABCDE", (5, 0, 6, 0, 9), strict=True)]
    ends = ("AT", "AB", "AD", "AE")
    return {
        "Nodes": nodes,
        "Pipes": [
            ["Pipe", "From", "To", "Length, m", "Bore, mm", "Material"],
            *([a + b, a, b, 500, 150, "steel"] for a, b in ends),
        ],
        "Pumps": [["Pump", "From", "To", "Curve"], ["P", "R", "A", "lift"]],
        "Valves": [
            ["Valve", "From", "To", "Type", "Bore, mm", "Setting"],
            ["V", "B", "C", "PRV", 100, head(20)],
            ["F", "D", "E", "FCV", 100, flow(3)],
            ["K", "B", "D", "TCV", 100, 50],
        ],
        "Tanks": [["Node", "Lowest level, m", "Highest level, m", "Curve"], ["T", 40, 48, "cone"]],
        "Curves": [
            ["Curve", "X", "Y"],
            ["lift", flow(35), length(40)],
            *(["cone", length(x), volume(y)] for x, y in ((40, 0), (44, 150), (48, 500))),
        ],
        "Controls": [
            ["Link", "Setting", "When", "Node", "Value"],
            ["V", head(25), "time", _, 2],
            ["P", 0.9, "above", "T", length(44)],
        ],
        "Rules": [
            ["Clause", "Element", "Quantity", "Relation", "Value"],
            ["IF", "C", "pressure", "above", head(23)],
            ["THEN", "F", "setting", "is", flow(5)],
        ],
    }


def typed_in(unit, size):
    return lambda number: f"{number / size:.13f} {unit}"


US_SYSTEM = system(
    typed_in("ft", FOOT),
    typed_in("gpm", GALLON / 60),
    typed_in("psi", PSI),
    typed_in("gal", GALLON / 1000),
)


@pytest.fixture
def simulate(tmp_path):

    return lambda sheets: xlhydro.simulate(write_book(tmp_path / "book.xlsx", **sheets))


def test_curves_settings_controls_and_rules_take_us_units(simulate):
    metric = simulate(system())
    assert metric["solved"], metric["messages"]
    result = simulate(US_SYSTEM | {"Settings": [["Setting", "Value"], ["Units", "US"]]})
    assert said(result) == said(metric)
    assert_same_tables(result["tables"], metric["tables"])
    # Each of these sheets has a bearing on the day.
    for sheet in ("Controls", "Rules"):
        assert simulate(system() | {sheet: _})["tables"] != metric["tables"]


def test_a_heading_gives_its_unit_to_the_rows_that_it_suits(simulate):
    sheets = system(
        lambda m: m / FOOT, typed_in("gpm", GALLON / 60), lambda m: m / PSI, typed_in("m³", 1)
    )
    for sheet, cell, heading in (
        ("Valves", "F1", "Setting, psi"),
        ("Curves", "B1", "X, ft"),
        ("Curves", "C1", "Y (ft)"),
        ("Controls", "B1", "Setting, psi"),
        ("Controls", "E1", "Value, ft"),
        ("Rules", "E1", "Value, psi"),
    ):
        sheets[sheet] = with_cell(sheets[sheet], cell, heading)
    assert_same_tables(simulate(sheets)["tables"], simulate(system())["tables"])


@pytest.mark.parametrize(
    ("sheet", "cell", "text", "code", "place"),
    [
        ("Valves", "F2", "150 gpm", "unit_unsuited", "F2"),
        ("Valves", "F1", "Setting, psi", "unit_unsuited", "F3"),
        ("Valves", "F4", "50 psi", "unit_unwanted", "F4"),
        ("Curves", "B3", "40 psi", "unit_unsuited", "B3"),
        ("Curves", "C2", "40 gal", "unit_unsuited", "C2"),
        ("Controls", "E3", "20 psi", "unit_unsuited", "E3"),
        ("Controls", "B3", "1 ft", "unit_unwanted", "B3"),
        ("Rules", "E2", "5 gpm", "unit_unsuited", "E2"),
    ],
)
def test_a_unit_that_does_not_suit_its_row_is_refused(simulate, sheet, cell, text, code, place):
    sheets = system()
    result = simulate(sheets | {sheet: with_cell(sheets[sheet], cell, text)})
    assert not result["solved"]
    assert (code, f"{sheet}!{place}") in said(result, "error")


def test_a_choice_is_proposed_in_the_unit_of_its_name(tmp_path):
    xlhydro.new("town", path := tmp_path / "book.xlsx")
    (place,) = (at for at, text in cells_of(path)["Choices"].items() if text == "Hose length, m")
    retype(path, "Choices", **{place: "Hose length, ft"})
    xlhydro.solve(path, path)
    assert cells_of(path)["Choices"][f"C{place[1:]}"] == pytest.approx(200 / FOOT, abs=0.5)
