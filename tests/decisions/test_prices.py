"""Price lists, on a sheet and in a file."""

import pytest

from tests.books import PIPES, said, with_cell, write_book
from tests.decisions.made_up import town_file
from tests.decisions.peer import run

BRANCHED = PIPES[:3]


def with_file(content, folder, path=None):
    (prices := folder / "prices.csv").write_bytes(content)
    path = path or write_book(folder / "book.xlsx", Pipes=BRANCHED)
    return run("size", path, prices=prices, required_head=20.0)


@pytest.mark.parametrize(
    "content",
    [
        b"diameter_mm,cost_per_m\n304.8,45.5\n",
        b'diameter_in,bore,cost_per_m,source,diameter_mm\r\n12,x,45.5,"a, b",304.8\r\n\r\n',
        "Diameter_MM;нотатка;Cost_per_m\n304,8;чавун;45,5\n".encode("cp1251"),
        "diameter_mm\tcost_per_m\n304.8\t45.5\n".encode("utf-16"),
        "# Our list\n\ndiameter_mm, cost_per_m\n304.8, 45.5".encode("utf-8-sig"),
    ],
)
def test_a_file_is_read_as_programs_save_it(content, tmp_path):
    rows = with_file(content, tmp_path)["tables"]["sizes"]
    assert [(row["bore"], row["cost"]) for row in rows] == [(304.8, 18200), (304.8, 13650)]


@pytest.mark.parametrize(
    ("rows", "code", "cell"),
    [
        (b"abc,7", "not_a_number", "A3"),
        (b"200,nan", "not_a_number", "B3"),
        (b"200,-1", "too_small", "B3"),
        (b"200,", "missing_value", "B3"),
        (b"300,6", "price_repeated", "A3"),
        (b"0.2,6", "price_bore_too_small", "A3"),
        (b"203,2,6", "price_row_too_long", "C3"),
    ],
)
def test_a_faulty_row_is_named(rows, code, cell, tmp_path):
    content = b"diameter_mm,cost_per_m\n300,5\n" + rows
    for path in (None, town_file(tmp_path, 0, 4)):
        assert said(with_file(content, tmp_path, path), "error") == [(code, f"prices.csv!{cell}")]


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2", b"diameter_mm,cost_per_m\n", b"PK\x03\xff"])
def test_a_file_that_is_no_price_list_is_refused(content, tmp_path):
    assert said(with_file(content, tmp_path), "error") == [("bad_price_file", "prices.csv")]


def test_missing_prices_are_asked_for(tmp_path):
    path = write_book(tmp_path / "book.xlsx")
    assert said(run("size", path), "error") == [("no_prices", "")]
    absent = run("size", path, prices=tmp_path / "absent.csv")
    assert said(absent, "error") == [("cannot_read", "absent.csv")]


def test_each_pipe_takes_the_rows_of_its_material_and_the_bore_of_its_catalogue(tmp_path):
    prices = [["Material", "DN, mm", "Cost per m"], ["plastic", 225, 30], [None, 200, 50]]
    pipes = with_cell(BRANCHED, "F3", "plastic")
    path = write_book(tmp_path / "book.xlsx", Pipes=pipes, Prices=prices)
    rows = run("size", path)["tables"]["sizes"]
    # Steel 219 x 4.5 of GOST 10704, and polyethylene 225 x 13.4 of SDR 17.
    assert [(r["dn"], r["bore"], r["cost"]) for r in rows] == [
        (200, 210, 20000),
        (225, 198.2, 9000),
    ]

    write_book(path, Pipes=pipes, Prices=prices[:2])
    assert said(run("size", path), "error") == [("pipe_not_priced", "Pipes!F2")]
