"""A slope that is typed as per cent in Calc, in each format that Calc saves."""

import pytest

import xlhydro
from tests.books import write_book
from tests.hosts.calc.documents import cell

MANHOLES = [["Manhole", "Ground, m"], ["A", 100], ["B", 99.5]]
SEWERS = [
    ["From", "To", "Length, m", "Flow, L/s", "DN", "Slope, ‰", "Material", "Cover, m"],
    ["A", "B", 40, 9, 200, None, "concrete", 1.2],
]
FILTERS = {"xlsx": "Calc MS Excel 2007 XML", "xls": "MS Excel 97", "ods": "calc8"}


@pytest.mark.parametrize("suffix", FILTERS)
def test_the_per_cent_sign_wins_over_the_heading(office, tmp_path, suffix):
    sheets = {"Nodes": None, "Pipes": None, "Manholes": MANHOLES, "Sewers": SEWERS}
    document = office.open(write_book(tmp_path / "book.xlsx", **sheets))
    # As when it is typed, Calc holds 0.008 and chooses the format.
    cell(document, "Sewers!F2").FormulaLocal = "0.8%"
    assert cell(document, "Sewers!F2").Value == pytest.approx(0.008)
    saved = tmp_path / f"saved.{suffix}"
    document.storeToURL(saved.as_uri(), office.properties(FilterName=FILTERS[suffix]))
    result = xlhydro.solve(saved)
    assert result["solved"], result["messages"]
    (sewer,) = result["tables"]["sewers"]
    assert sewer["slope"] == pytest.approx(0.008)
