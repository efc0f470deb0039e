"""Fires and outages against EPANET."""

import numpy as np
import pytest

import xlhydro
from tests.books import NODES, PIPES, said, values_of, with_cell, with_column, write_book
from tests.decisions.made_up import town_file
from tests.decisions.peer import Peer, run
from tests.epanet_files.made_up import made_up_file
from tests.epanet_files.peer import needs_public, opened, public_network
from xlhydro.network.sweeps import batches

WITHIN = 0.01  # m
SAMPLED = 20
# Odd seeds have demands that follow the head, and EPANET would cut the fire flow with them.
FILES = [0, 6, 8, *(pytest.param(n, marks=needs_public) for n in ("net3", "c-town", "ky4"))]


def file_of(which, folder):
    if isinstance(which, str):
        return public_network(which, folder)
    (path := folder / "all.inp").write_text(made_up_file(which))
    return path


def sample(rows):
    """Rows from the worst to the best."""
    assert len(rows) >= SAMPLED
    return [rows[at] for at in np.linspace(0, len(rows) - 1, SAMPLED).astype(int)]


@pytest.mark.parametrize("which", FILES)
def test_fires_agree_with_epanet(which, tmp_path):
    rows = run("fireflow", path := file_of(which, tmp_path), flow=40.0)["tables"]["fire"]
    heads = [row["free_head"] for row in rows]
    assert heads == sorted(heads)
    with opened(path) as project:
        peer = Peer(project)
        assert sorted(row["id"] for row in rows) == sorted(peer.junctions())
        served = peer.drawing()
        for row in sample(rows):
            node, expected = row["id"], peer.with_fire(row["id"], 40.0)
            worst = min(expected[each] for each in served if each != node)
            assert row["free_head"] == pytest.approx(expected[node], abs=WITHIN)
            assert row["worst_head"] == pytest.approx(worst, abs=WITHIN)
            assert expected[row["worst_node"]] == pytest.approx(worst, abs=WITHIN)
            left = peer.with_fire(node, row["available_flow"])[node]
            assert left == pytest.approx(10, abs=WITHIN) or (
                left < 10 and not row["available_flow"]
            )


@pytest.mark.parametrize("which", [1, *FILES])
def test_outages_agree_with_epanet(which, tmp_path):
    rows = run("outages", path := file_of(which, tmp_path))["tables"]["outages"]
    with opened(path) as project:
        peer = Peer(project)
        served = peer.drawing()
        # EPANET still draws through a shut pipe what lies beyond it, and cannot shut a check valve.
        whole = [r for r in rows if not r["cut_off"] and not peer.has_check_valve(r["id"])]
        for row in sample(whole):
            expected = peer.without(row["id"])
            lowest = min(map(expected.get, served))
            assert row["lowest_free_head"] == pytest.approx(lowest, abs=WITHIN)
            assert expected[row["lowest_node"]] == pytest.approx(lowest, abs=WITHIN)


def test_the_demand_delivered_is_that_of_epanet_when_it_follows_the_head(tmp_path):
    path = town_file(tmp_path, 1, 30, bore=200)
    result = run("outages", path, required_head=25.0)
    rows = result["tables"]["outages"]
    with opened(path) as project:
        peer = Peer(project)
        expected = [peer.drawn_without(row["id"], 25.0) for row in rows]
    assert [row["delivered_share"] for row in rows] == pytest.approx(expected, abs=1e-4)
    assert [row["check"] for row in rows] == [["low_supply" if s < 0.7 else "ok"] for s in expected]
    assert expected[0] < 0.7 < expected[-1]
    assert any(row["cut_off"] for row in rows)


def test_a_shut_pipe_cuts_off_what_it_alone_feeds(tmp_path):
    nodes = [*NODES, ["C", 40, 12, 26], ["D", 40, 8, 26]]
    pipes = [*PIPES, ["4", "B", "C", 50, 200, "steel"], ["5", "D", "C", 50, 200, "steel"]]
    result = run("outages", write_book(tmp_path / "book.xlsx", Nodes=nodes, Pipes=pipes))
    cut_off = values_of(result, "outages", "cut_off")
    assert cut_off == {"1": [], "2": [], "3": [], "4": ["C", "D"], "5": ["D"]}
    shares = values_of(result, "outages", "delivered_share")
    assert (shares["4"], shares["5"]) == pytest.approx((30 / 50, 42 / 50))
    assert result["tables"]["outages"][0]["id"] == "4"
    assert ("outage_low_supply", "Pipes!A5") in said(result, "warning")

    closed = with_column(pipes, "Status", None, None, None, "closed")
    solved = xlhydro.solve(write_book(tmp_path / "closed.xlsx", Nodes=nodes, Pipes=closed))
    lowest = min(map(values_of(solved, "nodes", "free_head").get, "AB"))
    assert values_of(result, "outages", "lowest_free_head")["4"] == pytest.approx(lowest, abs=1e-3)


def test_a_node_with_no_source_is_listed_first_with_no_head(tmp_path):
    path = write_book(tmp_path / "book.xlsx", Nodes=[*NODES, ["C", 40, 5, 26]])
    first = run("fireflow", path, flow=10.0)["tables"]["fire"][0]
    assert (first["id"], first["free_head"], first["check"]) == ("C", None, ["cut_off"])


def test_the_general_solver_takes_the_trials_that_the_fast_one_gives_up(tmp_path, monkeypatch):
    path = town_file(tmp_path, 2, 15, bore=150)
    fast = run("fireflow", path, flow=30.0)
    monkeypatch.setattr(batches, "_MOST_ITERATIONS", 1)
    slow = run("fireflow", path, flow=30.0)
    for key, within in (("free_head", 1e-3), ("available_flow", 0.01)):
        expected = pytest.approx(values_of(fast, "fire", key), abs=within)
        assert values_of(slow, "fire", key) == expected


# When B falls, one control opens pipe 3. That lifts B so far that the other closes it again.
HUNTING = """[JUNCTIONS]\nA 0 5\nB 0 5\n[RESERVOIRS]\nR 40\n[PIPES]
1 R A 100 300 130\n2 A B 500 100 130\n3 R B 100 300 130 0 Closed\n4 A B 500 100 130
[CONTROLS]\nLINK 3 OPEN IF NODE B BELOW 38.5\nLINK 3 CLOSED IF NODE B ABOVE 39\n[OPTIONS]\nUNITS LPS
"""


def test_a_case_with_no_solution_is_reported_and_the_sweep_goes_on(tmp_path):
    (path := tmp_path / "hunting.inp").write_text(HUNTING)
    fires, outages = run("fireflow", path, flow=20.0), run("outages", path)
    assert fires["solved"]
    assert values_of(fires, "fire", "free_head")["B"] is None
    assert values_of(fires, "fire", "free_head")["A"] > 39
    assert "no_solution" in values_of(fires, "fire", "check")["B"]
    assert ("fire_no_solution", "line 3") in said(fires, "warning")
    checks = values_of(outages, "outages", "check")
    assert (checks["2"], checks["4"]) == (["no_solution"], ["no_solution"])
    assert "outage_no_solution" in dict(said(outages, "warning"))


def test_the_fire_flow_is_the_option_then_the_setting_then_the_largest_typed(tmp_path):
    def tried(flow=None, **sheets):
        result = run("fireflow", write_book(tmp_path / "book.xlsx", **sheets), flow=flow)
        return result["tables"]["fire"][0]["fire_flow"], [code for code, _ in said(result)]

    nodes = with_column(NODES, "Fire flow, L/s", None, 15, 5)
    settings = [["Setting", "Value"], ["Fire flow to try, L/s", 12]]
    assert tried(7.0, Nodes=nodes, Settings=settings) == (7, [])
    assert tried(Nodes=nodes, Settings=settings) == (12, [])
    assert tried(Nodes=nodes) == (15, ["fire_flow_taken"])
    assert tried() == (10, ["fire_flow_assumed"])


@pytest.mark.parametrize("command", ["fireflow", "outages"])
def test_a_sweep_starts_from_the_case_named(command, tmp_path):
    cases = [["Case", "Demand factor"], ["day", 1], ["night", 0.5]]
    path = write_book(tmp_path / "book.xlsx", Cases=cases)
    halved = write_book(
        tmp_path / "half.xlsx", Nodes=with_cell(with_cell(NODES, "C3", 5), "C4", 10)
    )
    table = "fire" if command == "fireflow" else "outages"
    night = run(command, path, case="Night")["tables"][table]
    expected = run(command, halved)["tables"][table]
    assert night == [row | {"case": "night"} for row in expected]
    assert said(run(command, path, case="dusk"), "error") == [("sweep_no_case", "")]
