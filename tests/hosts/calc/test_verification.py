"""The sheet Verification, recalculated by real Calc from wrong saved values."""

import re

import pytest

import xlhydro
from tests.books import (
    PIPES,
    assert_excel_would_open,
    cells_of,
    parts_of,
    with_column,
    write_book,
    write_parts,
)
from tests.hosts.calc.documents import cell, cells_in, open_copy
from tests.verification import (
    SHEET,
    every_method_network,
    every_method_sewers,
    example_with_verification,
    settings,
    sewers_with_a_station,
    tables_on,
)


def recalculated(office, path, folder):
    """The document, opened with 7 as the saved value of each formula, and then calculated."""
    parts = parts_of(path)
    for name in filter(re.compile(r"xl/worksheets/[^/]+\.xml").fullmatch, parts):
        parts[name] = re.sub(rb"</f><v>[^<]*</v>", b"</f><v>7</v>", parts[name])
    spoilt = write_parts(folder / "spoilt.xlsx", parts)
    assert tables_on(cells_of(spoilt)[SHEET])[0][0]["Passed"] == 7
    document = open_copy(office, spoilt, folder)
    document.calculateAll()
    return document


def tables_in(document):
    return tables_on(cells_in(document)[SHEET])


def as_saved(path):
    """The saved cells of the sheet. A number is saved to twelve digits."""
    return {
        address: value if isinstance(value, str) else pytest.approx(value, rel=1e-11, abs=1e-8)
        for address, value in cells_of(path)[SHEET].items()
    }


def test_every_method_gives_the_solvers_velocities_losses_and_balance(office, tmp_path):
    result = xlhydro.solve(every_method_network(tmp_path / "in.xlsx"), out := tmp_path / "out.xlsx")
    assert_excel_would_open(out)
    assert not any("HYDRO" in str(each) for each in cells_of(out, formulas=True)[SHEET].values())
    (verdict,), pipes, nodes = tables_in(recalculated(office, out, tmp_path))
    assert len(pipes) > 200
    for row, link in zip(pipes, result["tables"]["links"], strict=True):
        assert row["Velocity, m/s"] == pytest.approx(link["velocity"], abs=1e-8)
        assert row["Head loss, m"] == pytest.approx(link["head_loss"], abs=1e-8), link["id"]
        assert row["Level difference, m"] == pytest.approx(link["head_loss"], abs=1e-6)
    for row, node in zip(nodes, result["tables"]["nodes"], strict=True):
        assert row["In minus out, L/s"] == pytest.approx(node["demand"], abs=1e-6)
    assert (verdict["Passed"], verdict["Check"]) == (len(pipes) + len(nodes), "OK")


def test_every_method_gives_the_slope_of_each_sewer(office, tmp_path):
    result = xlhydro.solve(every_method_sewers(tmp_path / "in.xlsx"), out := tmp_path / "out.xlsx")
    (verdict,), sewers = tables_in(recalculated(office, out, tmp_path))
    for row, sewer in zip(sewers, result["tables"]["sewers"], strict=True):
        assert row["Slope needed, ‰"] == pytest.approx(1000 * sewer["slope"], abs=1e-8)
        assert row["Velocity, m/s"] == pytest.approx(sewer["velocity"], abs=1e-8)
    assert (verdict["Passed"], verdict["Check"]) == (len(sewers), "OK")


def test_a_rising_main_gives_the_friction_of_its_station(office, tmp_path):
    result = xlhydro.solve(path := sewers_with_a_station(tmp_path / "in.xlsx"), path)
    document = recalculated(office, path, tmp_path)
    _, sewers, mains = tables_in(document)
    assert [row["Check"] for row in sewers + mains] == ["OK"] * 4 + ["not checked"]
    (station,) = result["tables"]["stations"]
    assert sum(row["Head loss, m"] for row in mains[:2]) == pytest.approx(station["friction"])
    cell(document, "Sewers!C4").Value = 260
    _, sewers, mains = tables_in(document)
    assert [row["Sewer"] for row in sewers + mains if row["Check"] == "FAILS"] == ["M-top"]


@pytest.mark.parametrize("place", ["Pipes!G3", "Pipes!H3"])
def test_a_changed_ks_or_roughness_fails_its_check(office, tmp_path, place):
    pipes = with_column(with_column(PIPES, "Roughness", 1, 1, 0.1), "Ks", None, 1.5)
    path = write_book(tmp_path / "in.xlsx", Pipes=pipes, Settings=settings(Method="colebrook"))
    xlhydro.solve(path, path)
    document = open_copy(office, path, tmp_path)
    cell(document, place).Value = 2
    assert [row["Check"] for row in tables_in(document)[1]] == ["OK", "FAILS", "OK"]


@pytest.mark.parametrize("units", ["SI", "US"])
@pytest.mark.parametrize("kind", ["network", "town", "sewer", "storm", "main"])
def test_each_example_passes_and_is_saved_with_true_values(office, tmp_path, kind, units):
    path = example_with_verification(kind, tmp_path / "solved.xlsx", Units=units)
    calculated = cells_in(recalculated(office, path, tmp_path))[SHEET]
    assert calculated == as_saved(path)
    (verdict,), *_ = tables_on(calculated)
    assert verdict["Check"] == "OK" and verdict["Passed"] > 1


@pytest.mark.parametrize("place", ["Pipes!E3", f"{SHEET}!E12"])
def test_a_changed_diameter_fails_its_check(office, tmp_path, place):
    xlhydro.solve(path := write_book(tmp_path / "in.xlsx", Settings=settings()), path)
    document = open_copy(office, path, tmp_path)
    assert cell(document, place).Value == 150
    cell(document, place).Value = 160
    (verdict,), pipes, _ = tables_in(document)
    assert [row["Check"] for row in pipes] == ["OK", "FAILS", "OK"]
    assert (verdict["Failed"], verdict["Check"]) == (1, "FAILS")


def test_the_button_writes_what_the_command_does_and_renews_it(office, tmp_path):
    document = open_copy(office, write_book(tmp_path / "in.xlsx", Settings=settings()), tmp_path)
    office.dispatch(document, "org.xlhydro:solve")
    names = document.Sheets.ElementNames
    cell(document, "Pipes!E3").Value = 160
    xlhydro.solve(office.save(document, tmp_path / "changed.xlsx"), solved := tmp_path / "out.xlsx")
    office.dispatch(document, "org.xlhydro:solve")
    assert document.Sheets.ElementNames == names
    assert cells_in(document)[SHEET] == as_saved(solved)
    assert cell(document, f"{SHEET}!E12").Formula == "=$Pipes.E3"
