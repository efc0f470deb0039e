"""The sheet Verification in a file: what it leaves unchecked, and whose its cells are."""

import openpyxl
import pytest

import xlhydro
from tests.books import (
    NODES,
    PIPES,
    cells_of,
    parts_of,
    retype,
    said,
    with_column,
    write_book,
    write_parts,
)
from tests.epanet_files.peer import needs_public, public_network
from tests.verification import SHEET, settings, tables_on
from xlhydro.workbooks.verification import sheet

_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def solved(path, **sheets):
    assert xlhydro.solve(write_book(path, Settings=settings(), **sheets), path)["solved"]
    return path


def test_it_is_written_only_on_request(tmp_path):
    xlhydro.solve(path := write_book(tmp_path / "in.xlsx"), path)
    assert SHEET not in cells_of(path)


def test_a_closed_pipe_is_not_called_ok_and_a_still_one_is_checked(tmp_path):
    nodes, pipes = [*NODES, ["C", 47]], [*PIPES, ["4", "B", "C", 50, 100, "steel"]]
    pipes = with_column(pipes, "Status", None, "closed")
    path = solved(tmp_path / "in.xlsx", Nodes=nodes, Pipes=pipes)
    (verdict,), pipes, _ = tables_on(cells_of(path)[SHEET])
    assert [row["Check"] for row in pipes] == ["OK", "not checked", "OK", "OK"]
    assert (verdict["Passed"], verdict["Not made"]) == (7, 1)


def test_the_formula_of_used_steel_is_the_printed_one(tmp_path):
    # DBN V.2.5-74:2013: below 1.2 m/s, 0.0179 (1 + 0.867/V)^0.3/d^0.3; above, 0.021/d^0.3.
    formulas = cells_of(solved(tmp_path / "in.xlsx"), formulas=True)[SHEET]
    assert formulas["H12"] == (
        "=SIGN(F12/1000)*(IF(G12<1.2,0.0179*(1+0.867/G12)^0.3,0.021)"
        "/(E12/1000)^0.3*G12^2/(19.62*(E12/1000)))*1000"
    )


def test_a_bore_follows_its_nominal_size_on_a_sheet_of_any_name(tmp_path):
    pipes = [[*PIPES[0][:4], "DN", "Material", "Class"]]
    pipes += [[*row[:4], 160, "plastic", "SDR 17"] for row in PIPES[1:]]
    answers = [["Sheet", "Heading", "Read as", "Unit"], ["Ann's {mains}", None, "Pipes"]]
    path = solved(
        tmp_path / "in.xlsx", **{"Pipes": None, "Ann's {mains}": pipes, "Columns": answers}
    )
    # EN 12201-2: the wall of 160 mm in SDR 17 is 9.5 mm.
    link = f"='Ann''s {{mains}}'!E3*{(160 - 2 * 9.5) / 160}"
    assert cells_of(path, formulas=True)[SHEET]["E12"] == link


def test_a_smaller_network_leaves_no_old_formula(tmp_path):
    nodes, pipes = [*NODES, ["C", 47, 3]], [*PIPES, ["4", "B", "C", 50, 100, "steel"]]
    path = solved(tmp_path / "in.xlsx", Nodes=nodes, Pipes=pipes)
    book = openpyxl.load_workbook(path)
    for name in ("Nodes", "Pipes"):
        book[name].delete_rows(5)
    book.save(path)
    assert said(xlhydro.solve(path, path), "warning") == []
    fresh = solved(tmp_path / "fresh.xlsx")
    assert cells_of(path, formulas=True)[SHEET] == cells_of(fresh, formulas=True)[SHEET]


@pytest.mark.parametrize("own", [{"P12": "=G12*2"}, {"A40": "1", "E40": "=G12*2"}])
def test_a_reviewers_formula_beside_or_under_the_tables_stays(tmp_path, own):
    retype(path := solved(tmp_path / "in.xlsx"), SHEET, **own)
    assert said(xlhydro.solve(path, path), "warning") == []
    assert cells_of(path, formulas=True)[SHEET].items() >= own.items()


def test_a_number_typed_over_a_formula_is_kept(tmp_path):
    retype(path := solved(tmp_path / "in.xlsx"), SHEET, E13=175)
    assert said(xlhydro.solve(path, path), "warning") == [("sheet_kept", f"{SHEET}!E13")]
    assert cells_of(path, formulas=True)[SHEET] == {"E13": 175}


def test_turning_it_off_takes_the_formulas_away(tmp_path):
    retype(path := solved(tmp_path / "in.xlsx"), "Settings", B2="no")
    xlhydro.solve(path, path)
    assert list(cells_of(path, formulas=True)[SHEET]) == ["A1"]


def test_too_many_formulas_get_a_warning_and_no_table(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "MOST_FORMULAS", 10)
    result = xlhydro.solve(path := write_book(tmp_path / "in.xlsx", Settings=settings()), path)
    assert said(result, "warning") == [("verification_too_large", "")]
    assert tables_on(cells_of(path)[SHEET]) == []


def test_excels_order_of_calculation_goes_with_the_old_formulas(tmp_path):
    # Excel asks to repair a file whose calcChain lists a cell that has no formula.
    parts = parts_of(path := solved(tmp_path / "in.xlsx"))
    link = f'<Relationship Id="chain" Type="{_RELATION}/calcChain" Target="calcChain.xml"/>'
    links = "xl/_rels/workbook.xml.rels"
    parts[links] = parts[links].replace(b"</Relationships>", f"{link}</Relationships>".encode())
    xlhydro.solve(write_parts(path, parts | {"xl/calcChain.xml": b"<calcChain/>"}), path)
    assert "xl/calcChain.xml" not in parts_of(path)


@needs_public
@pytest.mark.parametrize("name", ["net3", "c-town", "net1-emitter", "cheung-pda", "balerma"])
def test_no_check_fails_on_a_public_network(tmp_path, name):
    xlhydro.convert(public_network(name, tmp_path), path := tmp_path / "in.xlsx")
    book = openpyxl.load_workbook(path)
    next(r for r in book["Settings"].iter_rows() if r[0].value == "Live formulas")[1].value = "yes"
    book.save(path)
    xlhydro.solve(path, path)
    (verdict,), pipes, nodes = tables_on(cells_of(path)[SHEET])
    assert verdict["Failed"] == 0
    assert verdict["Passed"] > 0.95 * (len(pipes) + len(nodes))
