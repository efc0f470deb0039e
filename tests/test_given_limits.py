"""Limits and catalogues are arguments: the design follows the ones that it is given."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import xlhydro
from tests.sewers.sheets import chain, sheets
from tests.town.example import Example
from tests.transmission.made_up import pipe_of, task
from xlhydro.design.town.chain import design_town
from xlhydro.design.transmission.gravity import grades_of
from xlhydro.locale import Locale
from xlhydro.norms.catalogues import STANDARD_CATALOGUE, CatalogueRow, PipeSize
from xlhydro.norms.sewer_limits import PRINTED_SEWER_LIMITS, SizeLimits
from xlhydro.sheets.grid import Book, Sheet
from xlhydro.sheets.results import ResultTable
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network.inputs import read_inputs
from xlhydro.workbooks.sewers.solve import SOLVE as SOLVE_SEWERS
from xlhydro.workbooks.town.solve import SOLVE as SOLVE_TOWN

# Types, and formulas that read no table.
MAY_BE_IMPORTED = {
    "xlhydro.norms.catalogues": {"PipeCatalogue", "PipeSize"},
    "xlhydro.norms.manholes": {"ManholeNorms", "ManholePart"},
    "xlhydro.norms.materials": {"EconomicConstants"},
    "xlhydro.norms.sewer_flows": {"Curve", "peaking_factor", "uneven_rain_factor"},
    "xlhydro.norms.sewer_limits": {"SewerLimits", "fitted_slope"},
    "xlhydro.norms.town": {"NormRow", "OutsideNorm", "TownNorms"},
}
HALF_FULL = replace(PRINTED_SEWER_LIMITS, by_size=(SizeLimits(np.inf, 0.7, 0.5),))


def context_of(rows_by_name, **given):
    def sheet(name):
        rows = {}
        for at, row in enumerate(rows_by_name[name]):
            typed = {column: value for column, value in enumerate(row) if value is not None}
            rows[at] = {c: v if isinstance(v, str) else float(v) for c, v in typed.items()}
        return Sheet(name, rows)

    return Context(Book(list(rows_by_name), sheet), Locale(), **given)


def laid_sewers(flow, **given):
    """The design of two sewers on flat ground, and the lines of its report."""
    context = context_of(sheets(*chain([100, 100, 100], flow=flow)), **given)
    inputs = SOLVE_SEWERS.read(context)
    solved = SOLVE_SEWERS.calculate(inputs, context)
    report = SOLVE_SEWERS.present(inputs, solved, context).report
    tables = [block.as_json() for block in report if isinstance(block, ResultTable)]
    return solved.profile, str(tables), context.log


@pytest.mark.parametrize("package", ["design", "network"])
def test_the_core_imports_no_table(package):
    files = list((Path(xlhydro.__file__).parent / package).rglob("*.py"))
    assert files
    imported = []
    for path in files:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                allowed = MAY_BE_IMPORTED.get(node.module, ())
                names = [alias.name for alias in node.names if alias.name not in allowed]
                imported += [f"{node.module}.{name}" for name in names]
    assert [name for name in imported if name.startswith("xlhydro.norms")] == []


def test_sewers_keep_the_given_fill():
    assert laid_sewers(80)[0].fill.max() > 0.55
    assert laid_sewers(80, sewer_limits=HALF_FULL)[0].fill.max() <= 0.5 + 1e-9


def test_sewers_keep_and_quote_the_given_least_size_and_cover():
    systems = PRINTED_SEWER_LIMITS.systems
    sanitary = replace(systems["sanitary"], street=300.0)
    limits = replace(PRINTED_SEWER_LIMITS, systems={"sanitary": sanitary}, least_cover=1.2)
    laid, report, log = laid_sewers(5, sewer_limits=limits)
    assert laid.sized.dn.tolist() == [300, 300]
    assert "at least 300 mm in a street, 150 mm in a block, and 1.2 m of cover" in report
    assert "sewer_low_cover" in [message.code for message in log.messages]


def test_sewers_take_sizes_from_the_given_catalogue():
    catalogue = replace(STANDARD_CATALOGUE, sewer_dns=(225, 375, 525))
    assert laid_sewers(5, catalogue=catalogue)[0].sized.dn.tolist() == [225, 225]


def test_a_gravity_main_keeps_the_given_fill():
    main, pipe = task([0, 1000], [100, 90]), pipe_of(0.4)
    assert grades_of(main, pipe).fill == pytest.approx(0.7, abs=1e-4)
    stricter = replace(main, sewer_limits=HALF_FULL)
    assert grades_of(stricter, pipe).fill == pytest.approx(0.5, abs=1e-4)


def test_a_network_takes_bores_from_the_given_catalogue():
    row = CatalogueRow("steel", PipeSize(123.0, "own", 0.117), is_default=True)
    rows = {
        "Nodes": [
            ["ID", "Ground, m", "Demand, L/s", "Fixed level, m"],
            ["A", 0, 0, 30],
            ["B", 0, 5],
        ],
        "Pipes": [["From", "To", "Length, m", "DN", "Material"], ["A", "B", 100, 123, "steel"]],
    }
    inputs = read_inputs(context_of(rows, catalogue=replace(STANDARD_CATALOGUE, rows=(row,))))
    assert inputs.cases[0].network.pipes.bore.tolist() == [0.117]


def test_a_town_takes_sizes_from_the_given_catalogue():
    def shifted(row):
        return replace(row, size=replace(row.size, bore=row.size.bore + 0.001))

    def designed(catalogue):
        cells = Example().sheets
        context = Context(Book(list(cells), cells.__getitem__), Locale(), catalogue=catalogue)
        inputs = SOLVE_TOWN.read(context)
        return design_town(inputs.town, inputs.choices)

    wider = replace(STANDARD_CATALOGUE, rows=tuple(map(shifted, STANDARD_CATALOGUE.rows)))
    before, after = designed(STANDARD_CATALOGUE), designed(wider)
    assert set(after.sizing.bores) <= {row.size.bore for row in wider.rows}
    assert after.tower.pipework.velocity < before.tower.pipework.velocity
