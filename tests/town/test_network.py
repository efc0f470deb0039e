"""The network that is built from a town: Convert, Export, Simulate, Fire flow and Outages."""

import numpy as np
import openpyxl
import pytest

import xlhydro
from tests.books import (
    assert_excel_would_open,
    cells_of,
    column_of,
    retype,
    said,
    values_of,
    write_book,
)
from tests.charts import drawn
from tests.epanet_files.peer import day_by_epanet
from tests.printed import printed
from tests.town import made_up
from tests.town.example import column, one
from tests.town.with_pumps import on_borehole, with_candidates
from xlhydro.locale import Locale
from xlhydro.workbooks.town.schema import case_name

TABLE = printed("town_joint_operation")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "town.xlsx"
    xlhydro.new("town", path)
    return path


@pytest.fixture(scope="module")
def network(example):
    """The example as a network workbook."""
    path = example.with_name("network.xlsx")
    assert xlhydro.convert(example, path)["written"]
    return path


def set_cells(sheet, key, **by_heading):
    """In each row whose first cell starts with `key`, the cells under headings that start so."""
    headings = {cell.value: cell.column for cell in sheet[5] if cell.value}
    for row in (row[0].row for row in sheet.iter_rows(6) if str(row[0].value).startswith(key)):
        for start, value in by_heading.items():
            sheet.cell(row, next(at for h, at in headings.items() if h.startswith(start)), value)


@pytest.mark.parametrize("row", range(len(TABLE.case)))
def test_the_table_of_joint_operation_here_and_in_epanet(network, tmp_path, row):
    book, case = openpyxl.load_workbook(network), case_name(TABLE.case[row], Locale())
    set_cells(book["Pipes"], "TowerPipe", Length=100, DN=200, Material="cast iron", Ks=1.15)
    # The table starts from levels that are rounded to 0.01 m.
    levels = {"Fixed level": 81.87, "transit: Fixed": 85.87, "minimum: Fixed": 85.87}
    set_cells(book["Nodes"], "Tank", **levels)
    if TABLE.units[row] == 4:
        set_cells(book["Pumps"], "Pump5", **{"fire: Status": "closed"})
    # Export takes the first case.
    other = next(cell for cell in book["Cases"]["A"] if cell.value == case)
    other.value, book["Cases"]["A6"] = "peak", case
    book.save(path := tmp_path / "network.xlsx")
    result = xlhydro.solve(path)
    exported = tmp_path / "case.inp"
    assert xlhydro.convert(path, exported)["written"]
    levels, flows, _ = day_by_epanet(exported, 0)

    nodes = [each for each in result["tables"]["nodes"] if each["case"] == case][:17]
    ours = values_of(result, "nodes", "level", case), values_of(result, "links", "flow", case)
    theirs = [{name: value for (_, name), value in each.items()} for each in (levels, flows)]
    for level, flow in (ours, theirs):
        pumped = [q for name, q in flow.items() if name.startswith("Pump") and q]
        assert len(pumped) == TABLE.units[row]
        assert sum(pumped) == pytest.approx(TABLE.flow[row], abs=0.05)
        from_tower = flow["TowerPipe1"] + flow["TowerPipe2"]
        assert from_tower == pytest.approx(TABLE.from_tower[row], abs=0.05)
        assert level["Header"] - level["Reservoir"] == pytest.approx(TABLE.head[row], abs=0.005)
        margin, node = min(
            (level[n["id"]] - n["ground"] - n["required_head"], n["id"]) for n in nodes
        )
        assert (margin, float(node)) == (
            pytest.approx(TABLE.margin[row], abs=0.005),
            TABLE.node[row],
        )


def test_the_converted_workbook_solves_to_the_towns_joint_operation(example, network):
    assert_excel_would_open(network)
    result = xlhydro.solve(network)
    assert list(values_of(result, "route", "level", "peak")) == list("12345")
    for joint in xlhydro.solve(example)["tables"]["joint_operation"]:
        flows = values_of(result, "pumps", "flow", case_name(joint["case"], Locale()))
        assert sum(flows.values()) == pytest.approx(joint["flow"], abs=1e-5)
    levels = [column(xlhydro.simulate(each), "tanks", "level") for each in (example, network)]
    assert levels[0] == pytest.approx(levels[1], abs=1e-6)


TOWNS = {
    "borehole": on_borehole,
    "two boreholes": lambda: on_borehole(choices={"Duty pumps": 2}),
    "cone": lambda: on_borehole(choices={"Height of the tank’s conical bottom, m": 2}),
    "counter-reservoir": lambda: made_up.town(3, 14, 2),
    "head tower": lambda: made_up.town(4, 14, 2, "head", {"Length of the tower’s link, m": 80}),
    "no tower": made_up.village,
    "no mains": lambda: made_up.village(**{"Length of the mains, m": 0, "Tower node": "4"}),
}


@pytest.mark.parametrize("name", TOWNS)
def test_water_is_conserved_through_the_maximum_day(tmp_path, name):
    result = xlhydro.simulate(write_book(tmp_path / "town.xlsx", **TOWNS[name]()))
    assert result["solved"], result["messages"]
    water, maximum = one(result, "water_balance"), one(result, "demand")["maximum"]
    assert water["delivered"] == pytest.approx(maximum, rel=1e-6)
    drawn_by_hour = column(result, "tank_balance", "drawn") / 100 * maximum / 3.6
    assert column(result, "hours", "delivered")[1:].tolist() == pytest.approx(drawn_by_hour, 1e-6)
    stored = 0.0
    for tower in result["tables"]["tower"]:
        first, *_, last = column(result, "tanks", "level")
        stored = tower["count"] * np.pi / 4 * tower["diameter"] ** 2 * (last - first)
    pumped = column(result, "energy", "volume").sum()
    # A step ends on a whole second, so a tank may reach its limit a second early.
    assert pumped - maximum == pytest.approx(stored, abs=1e-4 * maximum)


@pytest.mark.parametrize("name", ["borehole", "counter-reservoir"])
def test_the_exported_day_fills_the_tank_in_epanet_as_here(tmp_path, name):
    settings = {"Case to export": "day", "Method": "hazen_williams"}
    path = write_book(tmp_path / "town.xlsx", **TOWNS[name](), Settings=made_up.named(settings))
    exported = tmp_path / "day.inp"
    assert xlhydro.convert(path, exported)["written"]
    levels, _, _ = day_by_epanet(exported, 24)
    ours = column(xlhydro.simulate(path), "tanks", "level")
    assert ours == pytest.approx([levels[hour, "Tank"] for hour in range(25)], abs=0.02)


def test_export_of_a_town_gives_its_peak_hour(example, tmp_path):
    exported = tmp_path / "town.inp"
    assert xlhydro.convert(example, exported)["written"]
    _, flows, _ = day_by_epanet(exported, 0)
    peak = xlhydro.solve(example)["tables"]["joint_operation"][0]
    assert flows[0, "Station"] == pytest.approx(peak["flow"], abs=0.01)


def test_the_day_shows_the_tank_beside_its_designed_balance(example, tmp_path):
    result = xlhydro.simulate(example, path := tmp_path / "day.xlsx")
    tower, designed = one(result, "tower"), column(result, "tanks", "designed_level")
    balance = np.append(0, column(result, "tank_balance", "in_tank"))
    share = (balance - balance.min()) / np.ptp(balance)
    assert designed == pytest.approx(tower["lowest_level"] + tower["regulating_depth"] * share)
    assert column_of(path, "Day", "Designed level, m")[:25] == pytest.approx(designed)
    lines, peak = drawn(path, "System curves"), result["tables"]["joint_operation"][0]
    assert pytest.approx((peak["flow"], peak["head"])) in lines["Working point, m"]
    assert lines["peak: Pumps, m"][0] == (0, 57.8)
    # Each command leaves the results of the others.
    rows = {label: cell for cell, label in cells_of(path)["Settings"].items()}
    retype(path, "Settings", **{rows["Fire flow to try, L/s"].replace("A", "B"): 50})
    assert set(column(xlhydro.fireflow(path, path), "fire", "fire_flow")) == {50}
    assert column_of(path, "Joint operation", "Units running")[0] == 3
    xlhydro.solve(path, path)
    assert column_of(path, "Day", "Designed level, m")[:25] == pytest.approx(designed)
    assert cells_of(path)["Fire flow"]["A1"] == "A fire at each node: fire"
    retype(path, "Zones", B6=57000)
    xlhydro.solve(path, path)
    assert cells_of(path)["Day"]["A1"] == "Press Simulate to fill this sheet."


def test_pumps_that_fall_behind_draw_on_the_fire_reserve(tmp_path):
    weak = [["A", 0, 92], ["A", 3, 72], ["A", 4, 50]]
    path = write_book(tmp_path / "town.xlsx", **on_borehole(*weak, choices={"Chosen pump": "A"}))
    assert "fire_reserve_used" in [code for code, _ in said(xlhydro.simulate(path), "warning")]


def test_a_fire_at_the_designs_node_leaves_the_designs_head(tmp_path):
    path = write_book(tmp_path / "town.xlsx", **on_borehole())
    solved, heads = xlhydro.solve(path), values_of(xlhydro.fireflow(path), "fire", "free_head")
    designed = values_of(solved, "nodes", "free_head", "fire")
    assert heads.keys() == designed.keys()
    assert values_of(xlhydro.fireflow(path), "fire", "available_flow")["T"] is None
    assert min(heads.values()) == pytest.approx(min(designed.values()), abs=0.005)


def test_outages_of_a_town_agree_with_its_emergency_cases(example):
    solved, result = xlhydro.solve(example), xlhydro.outages(example, case="peak")
    cases = {row["case"]: row for row in solved["tables"]["joint_operation"]}
    heads, pumps = (values_of(result, t, "lowest_free_head") for t in ("outages", "pump_outages"))
    assert sorted(pumps) == ["Pump1", "Pump2", "Pump3"]
    assert heads.keys().isdisjoint(pumps)
    assert pumps["Pump1"] == pytest.approx(26 + cases["pump_out"]["least_margin"], abs=0.002)
    assert heads["Main2.1"] == pytest.approx(26 + cases["main_out"]["least_margin"], abs=0.002)
    assert said(xlhydro.outages(example, case="other")) == [("sweep_no_case", "")]


def test_messages_of_the_network_point_at_the_towns_own_cells(tmp_path):
    path = write_book(tmp_path / "town.xlsx", **on_borehole())
    assert said(xlhydro.outages(path), "warning") == [("outage_low_supply", "Pipes!A2")]


def test_with_no_candidates_the_pump_is_assumed_and_with_none_that_fits_nothing_runs(tmp_path):
    path = write_book(tmp_path / "town.xlsx", **made_up.village())
    assert "pumps_assumed" in [code for code, _ in said(xlhydro.fireflow(path), "warning")]
    weak = with_candidates(made_up.village(), ["A", 0, 9], ["A", 3, 7], ["A", 4, 5])
    result = xlhydro.convert(write_book(path, **weak), tmp_path / "network.xlsx")
    assert [code for code, _ in said(result)] == ["network_needs_pumps", "no_pump_fits"]
    assert result["written"] is None


def test_a_town_may_use_the_names_of_the_works(tmp_path):
    sheets = made_up.village(**{"Tower node": "Tank"})
    sheets["Nodes"][5], sheets["Pipes"][4] = ["Tank", 104.5], [2, "Tank", 180]
    result = xlhydro.simulate(write_book(tmp_path / "town.xlsx", **sheets))
    assert set(column(result, "tanks", "id")) == {"Tank_"}
