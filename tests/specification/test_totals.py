"""The specification's totals equal the model's, for every kind of workbook."""

import functools
import shutil
from collections import Counter
from unittest.mock import Mock

import pytest

import xlhydro
from tests.books import PIPES, ROOT, assert_excel_would_open, cells_of, with_column, write_book
from tests.drawings.reading import drawn
from tests.sewers.estate import write_estate
from tests.sewers.sheets import chain, sheets, solve_sheets
from tests.town import village_job
from tests.town.made_up import town
from tests.transmission import made_up as main
from xlhydro.hosts.file.opening import open_workbook
from xlhydro.workbooks.runner import run_command
from xlhydro.workbooks.sewers import manhole_schedule

RELEASED = ROOT / "tests" / "released" / "0.1.0"


@functools.cache
def example(kind):
    return xlhydro.solve(RELEASED / f"{kind}.xlsx")["tables"]


def total(rows, key, by=None, **wanted):
    """The sum of a column over some rows; or its sums `by` another column."""
    sums = Counter()
    for row in rows:
        if wanted.items() <= row.items():
            sums[by and row[by]] += row[key]
    return dict(sums) if by else sums[None]


def amount(tables, item, by=None):
    return total(tables["specification"], "quantity", by, item=item)


@pytest.mark.parametrize("kind", ["network", "town", "sewer", "storm", "main"])
def test_the_rows_are_numbered_in_the_order_of_the_standard(kind):
    rows = example(kind)["specification"]
    assert [row["position"] for row in rows] == list(range(1, len(rows) + 1))
    order = ["equipment", "precast", "valves", "other", "pipes"]
    groups = [row["group"] for row in rows]
    assert groups == sorted(groups, key=order.index)
    sizes = [row["dn"] or 0 for row in rows if row["item"] == "pipe"]
    assert sizes == sorted(sizes)
    assert len({row["name"] for row in rows}) == len(rows)


def test_a_network_buys_each_pipe_once_whatever_its_cases():
    tables = xlhydro.solve(ROOT / "templates" / "en" / "network.xlsx")["tables"]
    first = tables["cases"][0]["id"]
    lengths = total(tables["links"], "length", "dn", case=first, kind="pipe")
    assert amount(tables, "pipe", "dn") == pytest.approx(lengths)
    assert amount(tables, "pump") == len({row["id"] for row in tables["pumps"]}) == 2


@pytest.mark.parametrize("kind", ["sewer", "storm"])
def test_sewers_buy_their_pipes_and_the_parts_of_their_schedule(kind):
    tables = example(kind)
    assert amount(tables, "pipe", "dn") == pytest.approx(total(tables["sewers"], "length", "dn"))
    marks = Counter()
    for row in (each for each in tables["manhole_schedule"] if each["base"]):
        marks.update([row["base"], *row["rings"], row["slab"], row["cover"]])
        marks.update({"КС7.3": row["neck_rings"], "КО6": row["support_rings"]})
    parts = [row for row in tables["specification"] if row["mass"]]
    assert {row["mark"]: row["quantity"] for row in parts} == +marks
    assert amount(tables, "base") + amount(tables, "manhole") == len(tables["manholes"])


def test_a_town_buys_its_bill_its_fittings_and_its_structures():
    tables = example("town")
    assert amount(tables, "pipe", "dn") == pytest.approx(total(tables["bill"], "length", "dn"))
    assert amount(tables, "valve", "dn") == total(tables["fittings"], "valves", "dn")
    for item in ("hydrant", "washout"):
        assert amount(tables, item) == total(tables["fittings"], f"{item}s") > 0
    # The book has four pumps on duty, two on standby, and two reservoirs.
    assert (amount(tables, "pump"), amount(tables, "reservoir")) == (6, 2)
    (iron,) = (row for row in tables["specification"] if row["name"].endswith("LA DN300"))
    assert (iron["mark"], iron["mass"]) == ("GOST 9583-75", 85.2)


def test_a_village_buys_its_chosen_pump_and_its_riser(tmp_path):
    tables = xlhydro.solve(village_job.build(tmp_path / "a.xlsx"))["tables"]
    (chosen,) = (row["id"] for row in tables["pump_candidates"] if row["chosen"] == "yes")
    assert amount(tables, "borehole_pump", "mark") == {chosen: 1}
    # The ground is at 110 m, and the pump at 62 m.
    assert amount(tables, "borehole_pipe") == 48
    assert amount(tables, "pipe") == pytest.approx(total(tables["bill"], "length"))
    assert amount(tables, "reservoir") == 0


def test_a_main_buys_each_class_and_the_valves_of_its_sections(tmp_path):
    pipes = [["Material", "DN", "Class", "Cost per m"]]
    pipes += [["PE100", 355, "SDR 26", 60], ["PE100", 355, "SDR 11", 130]]
    profile = [
        ["Distance, m", "Ground, m"],
        [0, 50],
        [900, 60],
        [1800, 55],
        [2700, 90],
        [3600, 125],
    ]
    terms = {"class_step": 100, "section_length": 1500}
    # A cheap second station wins, and then that scheme is bought.
    tables = main.solve(tmp_path, profile, pipes, **terms)["tables"]
    best = main.one({"tables": tables}, "schemes", id="combined", best=True)
    assert (amount(tables, "pumps"), amount(tables, "pipe")) == (best["stations"], 3600)

    tables = main.solve(tmp_path, profile, pipes, station_price=1e7, **terms)["tables"]
    pipe_rows = [row for row in tables["specification"] if row["item"] == "pipe"]
    lengths = total(tables["classes"], "length", "designation", scheme="pumped")
    assert len(lengths) == 2
    assert {r["name"].removeprefix("Pipe, "): r["quantity"] for r in pipe_rows} == pytest.approx(
        lengths, abs=0.005
    )
    assert amount(tables, "valve") == len(tables["sections"]) - 1 > 0
    for item in ("washout", "air_valve"):
        assert amount(tables, item) == len(tables[f"{item}s"])
    assert amount(tables, "pumps") == 1


def test_the_estate_buys_no_manhole_for_its_station_or_its_outfall(tmp_path):
    tables = xlhydro.solve(write_estate(tmp_path / "a.xlsx"))["tables"]
    kinds = {row["id"]: row["kind"] for row in tables["manhole_schedule"] if not row["base"]}
    assert kinds == {"LS": "station", "EX": "outfall"}
    assert amount(tables, "base") == 23 + len(tables["added_manholes"])
    assert amount(tables, "sewage_pumps") == 1
    assert amount(tables, "pipe", "mark")["EN 12201-2"] == 320


def test_existing_pipes_and_valves_are_not_bought(tmp_path):
    pipes = with_column(PIPES, "Existing", "yes")
    pipes = with_column(pipes, "Status", "check valve", "check valve")
    valves = [["Valve", "From", "To", "Valve type", "Bore, mm", "Setting", "Existing"]]
    valves += [["V1", "A", "B", "throttle", 100, 50, "yes"], ["V2", "A", "B", "throttle", 80, 50]]
    tables = xlhydro.solve(write_book(tmp_path / "a.xlsx", Pipes=pipes, Valves=valves))["tables"]
    assert (amount(tables, "pipe"), amount(tables, "check_valve")) == (300 + 800, 1)
    assert amount(tables, "tcv", "dn") == {80: 1}


def test_an_existing_sewer_is_not_bought():
    typed = sheets(*chain([100, 99.5, 99], [30, 45], flow=10, dn=200))
    typed["Sewers"] = with_column(typed["Sewers"], "Existing", "yes")
    assert amount(solve_sheets(typed)["tables"], "pipe") == 45


def test_an_existing_pipe_of_a_town_brings_no_hydrants(tmp_path):
    typed = town(0, 8, 1)
    typed["Pipes"] = with_column(typed["Pipes"], "Existing", "yes", "yes")
    tables = xlhydro.solve(write_book(tmp_path / "a.xlsx", **typed))["tables"]
    old, new = tables["fittings"][:2], tables["fittings"][2:]
    assert amount(tables, "hydrant") == total(new, "hydrants")
    assert amount(tables, "valve") == total(new, "valves")
    whole = total(tables["bill"], "length")
    assert amount(tables, "pipe") == pytest.approx(whole - total(old, "length"))


def test_the_sheets_appear_only_when_asked_for(tmp_path):
    shutil.copy(RELEASED / "sewer.xlsx", old := tmp_path / "old.xlsx")
    xlhydro.solve(old, old)
    assert {"Specification", "Manhole schedule"}.isdisjoint(cells_of(old))

    settings = [["Setting", "Value"], ["Specification", "yes"], ["Language", "uk"]]
    xlhydro.solve(write_book(tmp_path / "a.xlsx", Settings=settings), new := tmp_path / "b.xlsx")
    assert_excel_would_open(new)
    cells = cells_of(new)["Специфікація обладнання"]
    (top,) = (address[1:] for address, text in cells.items() if text == "Поз.")
    assert [address[0] for address in cells if address[1:] == top] == list("ABCDEFGHI")
    lengths = [cells[f"G{at[1:]}"] for at, text in cells.items() if (at[0], text) == ("F", "м")]
    assert sorted(lengths) == [300, 400, 800]
    assert "Труба, сталь, внутрішній діаметр 200 мм" in cells.values()


def test_a_solve_with_no_specification_builds_no_manholes_until_json_is_asked_for(monkeypatch):
    built = Mock(wraps=manhole_schedule.sewer_manhole)
    monkeypatch.setattr(manhole_schedule, "sewer_manhole", built)
    outcome = run_command("solve", open_workbook(RELEASED / "sewer.xlsx").book)
    assert outcome.solved
    assert built.call_count == 0
    assert len(outcome.as_json()["tables"]["manhole_schedule"]) == 11
    assert built.call_count > 0


def test_the_remarks_say_whether_manholes_are_listed(tmp_path):
    def remarks(path):
        xlhydro.solve(path, path)
        return " ".join(map(str, cells_of(path)["Specification"].values()))

    left_out = "Manholes and chambers for valves and hydrants are not listed."
    assert left_out in remarks(village_job.build(tmp_path / "village.xlsx"))
    of_sewers = remarks(write_estate(tmp_path / "estate.xlsx"))
    assert "GOST 8020" in of_sewers
    assert left_out not in of_sewers


def test_an_existing_sewer_buys_no_manholes_along_it(tmp_path):
    rows = sheets(*chain([50, 49, 48], length=120, flow=30), {"Add manholes": "yes"})
    for row, answer in zip(rows["Sewers"], ("Existing", "yes", "no"), strict=True):
        row.append(answer)
    tables = solve_sheets(rows)["tables"]
    # At most 50 m apart, each sewer has two manholes between its ends.
    kinds = [row["kind"] for row in tables["manhole_schedule"]]
    assert kinds == ["manhole", "existing", "existing", "manhole", "added", "added", "manhole"]
    assert amount(tables, "base") == 5
    path = write_book(tmp_path / "sewer.xlsx", Nodes=None, Pipes=None, **rows)
    (_, profile), _ = drawn(path, tmp_path)
    assert len([text for text in profile.texts() if text.endswith(", existing")]) == 1
