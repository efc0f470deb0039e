"""Workbooks that ask for the sheet Verification, and reading its tables."""

import itertools

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple

import xlhydro
from tests.books import ROOT, write_book
from xlhydro.norms.materials import MATERIALS
from xlhydro.norms.methods import METHODS, methods_of

SHEET = "Verification"

_WALL = ("Material", "Roughness", "Method")
_COEFFICIENTS = {"roughness": 0.03, "hazen_williams_c": 120, "manning_n": 0.012, "bazin_gamma": 0.3}


def settings(**more):
    return [["Setting", "Value"], ["Live formulas", "yes"], *map(list, more.items())]


def walls(*, gravity):
    """Each method with one of its materials, and with a number of its own."""
    for name, method in METHODS.items():
        materials = (each for each in MATERIALS if name in methods_of(each, gravity=gravity))
        for material in itertools.islice(materials, 1):
            yield material, None, name
        if method.coefficient:
            yield None, 2.0 if name == "fedorov" else _COEFFICIENTS[method.coefficient.name], name


def every_method_network(path):
    """Branches from one reservoir: turbulent, reversed, between the regimes, and laminar."""
    nodes = [["Node", "Ground, m", "Demand, L/s", "Fixed level, m"], ["R", 0, None, 90]]
    pipes = [["Pipe", "From", "To", "Length, m", "Bore, mm", *_WALL, "Ks", "Zeta"]]
    for number, (wall, flow) in enumerate(
        itertools.product(walls(gravity=False), (30, 9, 0.45, 0.1))
    ):
        node, ends = f"N{number}", ["R", f"N{number}"]
        nodes.append([node, 0, flow])
        ends, ks, zeta = (ends[::-1], 1.3, 4) if flow == 9 else (ends, None, None)
        pipes.append([f"{wall[2]} {number}", *ends, 500, 150, *wall, ks, zeta])
    return write_book(path, Nodes=nodes, Pipes=pipes, Settings=settings())


def every_method_sewers(path):
    """Separate sewers, each with a fast flow and with a trickle."""
    manholes = [["Manhole", "Ground, m"]]
    sewers = [["From", "To", "Length, m", "Cover, m", "Diameter, mm", "Slope", "Flow, L/s", *_WALL]]
    for number, (wall, flow) in enumerate(itertools.product(walls(gravity=True), (25, 0.05))):
        manholes += [[f"A{number}", 100], [f"B{number}", 99.8]]
        sewers.append([f"A{number}", f"B{number}", 40, 1.5, 300, 0.006, flow, *wall])
    sheets = {"Nodes": None, "Pipes": None, "Manholes": manholes, "Sewers": sewers}
    return write_book(path, Settings=settings(), **sheets)


def sewers_with_a_station(path):
    """A rising main that climbs in two stretches to a summit, and then runs down from it."""
    manholes = [["Manhole", "Ground, m", "Inflow, L/s", "Type"], ["K1", 100, 4]]
    manholes += [
        ["PS", 99, 0, "pumping station"],
        ["M", 101],
        ["top", 112],
        ["K2", 104],
        ["O", 103],
    ]
    sewers = [
        ["From", "To", "Length, m", "Cover, m", "Material", "Type"],
        ["K1", "PS", 35, 1.4, "PVC"],
        ["PS", "M", 150, 1.4, "PE100", "rising main"],
        ["M", "top", 250, 1.4, "PE100", "rising main"],
        ["top", "K2", 100, 1.4, "PE100", "rising main"],
        ["K2", "O", 30, 1.4, "PVC"],
    ]
    sheets = {"Nodes": None, "Pipes": None, "Manholes": manholes, "Sewers": sewers}
    return write_book(path, Settings=settings(), **sheets)


def example_with_verification(kind, path, **more):
    """A template's example, solved with Live formulas and any `more` settings."""
    wanted = {"Live formulas": "yes"} | more
    book = openpyxl.load_workbook(ROOT / "templates" / "en" / f"{kind}.xlsx")
    for row in book["Main" if kind == "main" else "Settings"].iter_rows():
        if row[0].value in wanted:
            row[1].value = wanted.pop(row[0].value)
    assert not wanted
    book.save(path)
    assert xlhydro.solve(path, path)["solved"]
    return path


def tables_on(cells):
    """The tables among a sheet's cells by address, each as its rows by heading."""
    rows = {}
    for address, value in cells.items():
        row, column = coordinate_to_tuple(address)
        rows.setdefault(row, {})[column] = value
    tables, headings = [], None
    for _, row in sorted(rows.items()):
        if "Check" in row.values():
            tables.append([])
            headings = row
        elif headings and len(row) > 1:
            tables[-1].append({headings[column]: value for column, value in row.items()})
    return tables
