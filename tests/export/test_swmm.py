"""SWMM runs each exported sewer as it is, and confirms its flows."""

import itertools
import re

import numpy as np
import pytest

import xlhydro
from tests.books import SAMPLES, said, write_book
from tests.export.swmm_run import run_swmm
from tests.sewers.estate import TIE_IN, write_estate
from tests.sewers.made_up import NEW_RULES, TERRAINS, meddle, random_network
from tests.sewers.records import manhole, sewer, sheets_of
from tests.sewers.sheets import sheets

INFLOW = "Concentrated inflow, L/s"
# The project's tolerance for levels against SWMM.
LEVEL = 0.03


def exported(path, folder):
    """Convert's answer, Solve's tables and SWMM's run, which has no error and no warning."""
    answer = xlhydro.convert(path, folder / "design.inp")
    run = run_swmm(folder / "design.inp")
    assert "ERROR" not in run.report
    return answer, xlhydro.solve(path, folder / "solved.xlsx")["tables"], run


def exported_rows(rows, folder):
    write_book(folder / "book.xlsx", Nodes=None, Pipes=None, **rows)
    return exported(folder / "book.xlsx", folder)


def conduits_of(pipe, run):
    later = (f"{pipe['id']}.{number + 1}" for number in range(pipe["added_manholes"]))
    return [run.links[name] for name in (pipe["id"], *later)]


def assert_flows_are_confirmed(tables, run):
    for pipe in tables["sewers"]:
        for conduit in conduits_of(pipe, run):
            assert conduit.flow == pytest.approx(pipe["flow"], rel=1e-3, abs=1e-6), pipe["id"]
    assert not any(node.flooding for node in run.nodes.values())
    assert abs(run.continuity_error) < 2


def level_misses(tables, run):
    """How far SWMM's level is below ours, at the start of each gravity sewer."""
    pipes = (pipe for pipe in tables["sewers"] if pipe["type"] != "rising")
    return np.array([p["grade_start"] - run.nodes[run.links[p["id"]].ends[0]].level for p in pipes])


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("kind", ["sewer", "storm"])
def test_the_examples_run_with_their_added_manholes(kind, language, tmp_path):
    path = xlhydro.new(kind, tmp_path / "example.xlsx", lang=language)
    answer, tables, run = exported(path, tmp_path)
    assert (answer["messages"], "WARNING" in run.report) == ([], False)
    assert_flows_are_confirmed(tables, run)
    manholes = [*tables["manholes"], *tables["added_manholes"]]
    assert len(manholes) == len(run.nodes) > 20
    for each in manholes:
        node = run.nodes[each["id"]]
        assert node.invert == pytest.approx(each["invert"], abs=1e-5)
        assert node.kind == "OUTFALL" or node.depth == pytest.approx(each["depth"], abs=1e-5)
    if kind == "sewer":
        assert np.abs(level_misses(tables, run)).max() <= LEVEL


@pytest.mark.parametrize(
    "name", ["adverse-sewer", "pvc-sewer", "storm-surfaces", "storm-typed-flows"]
)
def test_the_samples_run(name, tmp_path):
    assert_flows_are_confirmed(*exported(SAMPLES / "designs" / f"{name}.xlsx", tmp_path)[1:])


def test_the_estate_runs_with_its_station(tmp_path):
    answer, tables, run = exported(write_estate(tmp_path / "estate.xlsx"), tmp_path)
    assert (answer["messages"], "WARNING" in run.report) == ([], False)
    assert_flows_are_confirmed(tables, run)
    assert np.abs(level_misses(tables, run)).max() <= LEVEL
    (station,), well, pump = tables["stations"], run.nodes["LS"], run.links["LS.pump"]
    assert (well.kind, pump.kind, pump.ends) == ("STORAGE", "PUMP", ["LS", "LS.out"])
    assert pump.flow == pytest.approx(3 * 200_000 / 86_400, rel=1e-3)
    assert well.level == pytest.approx(station["start_level"], abs=LEVEL)
    area = well.volume / (well.level - well.invert)
    between = station["start_level"] - station["stop_level"]
    assert area * between == pytest.approx(station["working_volume"], rel=1e-3)
    assert run.nodes["EX"].invert == pytest.approx(TIE_IN)


@pytest.mark.parametrize("system", ["sanitary", "storm"])
@pytest.mark.parametrize("terrain", TERRAINS)
def test_random_trees_with_stations_run(terrain, system, tmp_path):
    manholes, sewers, _, rain = random_network(7, 25, terrain, system, outfalls=2)
    by_name = {each["id"]: each for each in manholes}
    for each in sewers:
        if (number := int(each["start"][1:])) % 7 == 0:
            each |= {"type": "rising main", "material": "plastic"}
        # These stations have no rising main.
        if number % 7 == 0 or number % 11 == 0:
            by_name[each["start"]]["type"] = "pumping station"
    _, tables, run = exported_rows(sheets(manholes, sewers, NEW_RULES, rain), tmp_path)
    assert_flows_are_confirmed(tables, run)
    pumps = [run.links[f"{station['id']}.pump"].flow for station in tables["stations"]]
    assert pumps == pytest.approx([station["flow"] for station in tables["stations"]], rel=1e-3)
    assert len(pumps) == 5


@pytest.mark.parametrize("seed", range(4))
def test_a_faulty_design_still_runs_and_its_warnings_are_counted(seed, tmp_path):
    manholes, sewers, _, rain = random_network(seed, 25, "rolling", ("sanitary", "storm")[seed % 2])
    meddle(seed, manholes, sewers)
    answer, *_ = exported_rows(sheets(manholes, sewers, NEW_RULES, rain), tmp_path)
    assert said(answer, "warning") == [("export_design_warned", "")]


def test_a_main_over_a_summit_needs_the_head_that_solve_gives(tmp_path):
    grounds = {"A": 100, "S": 100, "P": 106, "Top": 115, "B": 108, "Out": 107}
    manholes = [manhole(*each) for each in grounds.items()]
    manholes[0][INFLOW], manholes[1]["Type"] = 20, "pumping station"
    sewers = [sewer(a, b, 50) for a, b in itertools.pairwise(grounds)]
    for each in sewers[1:4]:
        each |= {"Type": "rising main", "Material": "PE100", "Length, m": 300}
    _, tables, run = exported_rows(sheets_of(manholes, sewers), tmp_path)
    assert_flows_are_confirmed(tables, run)
    (station,) = tables["stations"]
    # From the pump to P the main is full in SWMM too, so the friction must agree there.
    friction = run.nodes["S.out"].level - run.nodes["P"].level
    assert friction == pytest.approx(station["friction"] / 2, rel=0.01)
    assert run.nodes["P"].level > 115 - 1.2


def test_each_sewer_into_an_outfall_meets_its_level(tmp_path):
    manholes = [manhole(name, 101, {INFLOW: 30}) for name in "AB"]
    manholes.append(manhole("O", 100.8, {"Outfall level, m": 100.3}))
    sewers = [sewer("A", "O", 40), sewer("B", "O", 45)]
    _, tables, run = exported_rows(sheets_of(manholes, sewers), tmp_path)
    assert_flows_are_confirmed(tables, run)
    assert [run.nodes[name].level for name in ("O", "O~2")] == pytest.approx([100.3] * 2)
    assert all("surcharged" in pipe["check"] for pipe in tables["sewers"])
    assert np.abs(level_misses(tables, run)).max() <= LEVEL


def test_ids_that_swmm_cannot_hold_are_renamed_with_their_cells(tmp_path):
    names = ["K 1", "K_1", "k_1", "[a];b", "КК-1", "x" * 300, '"']
    manholes = [manhole(name, 100 - at, {INFLOW: 5}) for at, name in enumerate(names)]
    sewers = [sewer(a, b, 60) | {"Sewer": f"s{len(a)}{a[0]}"} for a, b in itertools.pairwise(names)]
    sewers[0]["Sewer"] = "first"
    answer, _, run = exported_rows(sheets_of(manholes, sewers), tmp_path)
    cells = [cell for code, cell in said(answer) if code == "swmm_id_renamed"]
    assert cells == [*(f"Manholes!A{row}" for row in (2, 4, 5, 7, 8)), "Sewers!F4"]
    assert {"K_1", "K_1~2", "k_1~3", "_a]_b", "КК-1"} <= set(run.nodes)
    flows = sorted(link.flow for link in run.links.values())
    assert flows == pytest.approx(np.repeat([5, 10, 15, 20, 25, 30], 2), rel=1e-3)


def test_bends_are_shared_among_the_reaches(tmp_path):
    manholes = [
        manhole("A", 100, {INFLOW: 10, "X": 0, "Y": 0}),
        manhole("B", 99, {"X": 60, "Y": 20}),
    ]
    rows = sheets_of(manholes, [sewer("A", "B", 80)], Vertices=[["Link", "X", "Y"], ["A-B", 60, 0]])
    exported_rows(rows, tmp_path)
    text = (tmp_path / "design.inp").read_text(encoding="utf-8")
    places = re.findall(r"^(\S+) +(\d+) +(\d+)$", text[text.index("[COORDINATES]") :], re.M)
    expected = [("A", "0", "0"), ("A.1", "40", "0"), ("B", "60", "20"), ("A-B.1", "60", "0")]
    assert sorted(places) == sorted(expected)


def test_a_dry_sewer_and_a_dry_station_run(tmp_path):
    manholes = [manhole("A", 101), manhole("S", 100, {"Type": "pumping station"})]
    manholes += [manhole("B", 100, {INFLOW: 10}), manhole("O", 99), manhole("Lone", 99)]
    sewers = [sewer(a, b, 30) for a, b in itertools.pairwise("ASBO")]
    assert_flows_are_confirmed(*exported_rows(sheets_of(manholes, sewers), tmp_path)[1:])


def test_bad_input_names_its_cell_and_nothing_is_written_or_replaced(tmp_path):
    book, target = tmp_path / "book.xlsx", tmp_path / "design.inp"
    manholes = [manhole("A", 100, {INFLOW: 10}), manhole("B", 99)]
    write_book(book, Nodes=None, Pipes=None, **sheets_of(manholes, [sewer("A", "B", -5)]))
    assert said(xlhydro.convert(book, target), "error") == [("not_above", "Sewers!C2")]
    assert not target.exists()
    target.write_text("mine")
    answer = xlhydro.convert(xlhydro.new("sewer", tmp_path / "good.xlsx"), target)
    assert (said(answer), target.read_text()) == ([("file_exists", "")], "mine")
