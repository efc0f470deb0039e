"""Pumps, valves, tanks and demand models as they are typed into a workbook."""

import math

import pytest
from scipy.optimize import brentq

import xlhydro
from tests.books import cells_of, column_of, write_book
from tests.epanet_files.peer import levels_by_epanet, worst_miss
from xlhydro.hosts.file import convert_file, run_on_file
from xlhydro.hydraulics.leakage import demand_exponents
from xlhydro.locale import Locale

PARABOLA = ["Pump", "From", "To", "H0", "S1", "S2", "Units", "Speed", "Efficiency"]
TANK = ["Node", "Lowest level", "Highest level", "Diameter"]
VALVE = ["Valve", "From", "To", "Type", "Bore", "Setting"]


def loss(flow):
    """Hazen-Williams for the one pipe, with the flow in L/s."""
    return 10.667 * 1000 * (flow / 1000 / 120) ** 1.852 / 0.3**4.871


def station(folder, *, tower=40, draw=0, settings=(), **sheets):
    """A well, a node J, and a pipe from J to a tower."""
    nodes = [["Node", "Ground", "Demand", "Fixed level", "Required head"]]
    nodes += [
        ["well", None, None, 0, None],
        ["J", 0, draw, None, 30],
        ["tower", 0, None, tower, None],
    ]
    pipes = [["From", "To", "Length", "Bore", "Roughness"], ["J", "tower", 1000, 300, 120]]
    rows = [["Setting", "Value"], ["Method", "hazen_williams"], *settings]
    write_book(folder / "x.xlsx", Nodes=nodes, Pipes=pipes, Settings=rows, **sheets)
    return folder / "x.xlsx"


def codes(result):
    return [(each["code"], each["sheet"], each["cell"]) for each in result["messages"]]


def test_the_duty_point_of_parallel_units_at_reduced_speed(tmp_path):
    path = station(tmp_path, Pumps=[PARABOLA, ["P", "well", "J", 60, 0.05, 0.004, 2, 0.95, 0.8]])

    def head(flow):
        return 60 * 0.95**2 + 0.05 * 0.95 * flow / 2 - 0.004 * (flow / 2) ** 2

    flow = brentq(lambda q: head(q) - 40 - loss(q), 20, 200)
    result = xlhydro.solve(path, tmp_path / "out.xlsx")
    (pump,) = result["tables"]["pumps"]
    assert (pump["flow"], pump["head"]) == pytest.approx((flow, head(flow)), abs=2e-3)
    assert pump["power"] == pytest.approx(9.81 * flow / 1000 * head(flow) / 0.8, rel=1e-3)
    assert column_of(tmp_path / "out.xlsx", "Pumps", "Flow, L/s") == pytest.approx([flow], abs=2e-3)
    assert "duty point" in str(cells_of(tmp_path / "out.xlsx"))
    convert_file(path, tmp_path / "x.inp", Locale())
    assert worst_miss(result, levels_by_epanet(tmp_path / "x.inp"))[0] < 0.01


@pytest.mark.parametrize(
    ("tower", "code"), [(70, "pump_above_shut_off"), (-30, "pump_beyond_curve")]
)
def test_a_pump_off_its_curve_is_named(tower, code, tmp_path):
    pumps = [PARABOLA[:6], ["P", "well", "J", 60, None, 0.004]]
    result = xlhydro.solve(station(tmp_path, tower=tower, Pumps=pumps))
    assert (code, "Pumps", "A2") in codes(result)
    assert result["tables"]["pumps"][0]["check"] == [code]


def test_a_tower_runs_empty_and_its_node_is_cut_off(tmp_path):
    path = station(tmp_path, draw=10, Tanks=[TANK, ["tower", 38, 42, 10]])
    result = run_on_file("simulate", path, None, hours=6).outcome.as_json()
    drop = 0.01 * 3600 / (math.pi * 25)
    levels = [row["level"] for row in result["tables"]["tanks"]]
    assert levels == pytest.approx([max(40 - drop * hour, 38) for hour in range(7)])
    at_the_end = {each["code"] for each in result["messages"] if "From 4:21" in each["text"]}
    assert at_the_end == {"tank_empty", "cut_off"}
    assert result["tables"]["hours"][-1]["lowest_free_head"] is None


def test_a_run_tells_its_progress_and_can_be_stopped(tmp_path):
    path, shares = station(tmp_path, draw=1, Tanks=[TANK, ["tower", 30, 42, 10]]), []

    def stop_halfway(share):
        shares.append(share)
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_on_file("simulate", path, tmp_path / "out.xlsx", hours=4, progress=stop_halfway)
    assert shares == [0, 0.25, 0.5]
    assert not (tmp_path / "out.xlsx").exists()


@pytest.mark.parametrize(
    ("peaking", "printed"), [(1.15 * 1.3, (1.23, 0.81)), (0.9 * 0.75, (1.54, 1.41))]
)
def test_the_exponents_of_tkachuk_2022(peaking, printed):
    assert demand_exponents(0.35, 0.4, peaking) == pytest.approx(printed, abs=0.01)


@pytest.mark.parametrize(("tower", "side"), [(20, 0), (50, 1)])
def test_a_draw_follows_the_head_by_tkachuk(tower, side, tmp_path):
    settings = [
        ["Demand model", "tkachuk"],
        ["Share of losses", 0.35],
        ["Share lost on premises", 0.4],
    ]
    cases = [["Case", "Peaking factor"], ["peak", 1.15 * 1.3]]
    path = station(tmp_path, tower=tower, draw=80, settings=settings, Cases=cases)
    exponent = demand_exponents(0.35, 0.4, 1.15 * 1.3)[side]
    flow = brentq(lambda q: q - 80 * ((tower - loss(q)) / 30) ** exponent, 1, 150)
    result = xlhydro.solve(path)
    assert result["tables"]["nodes"][1]["demand"] == pytest.approx(flow, abs=2e-3)
    convert_file(path, tmp_path / "x.inp", Locale())
    assert worst_miss(result, levels_by_epanet(tmp_path / "x.inp"))[0] < 1e-3


@pytest.mark.parametrize(
    ("sheet", "rows", "code", "cell"),
    [
        ("Pumps", [PARABOLA[:4], ["P", "well", "J", 60]], "one_pump_curve", "A2"),
        ("Pumps", [[*PARABOLA[:3], "Curve"], ["P", "well", "J", "c"]], "not_listed", "D2"),
        ("Pumps", [PARABOLA[:6], ["J-tower", "well", "J", 60, 0, 1]], "duplicate_id", "A2"),
        ("Pumps", [PARABOLA[:7], ["P", "well", "J", 60, 0, 1, 1.5]], "whole_units", "G2"),
        ("Valves", [VALVE, ["V", "J", "well", "PRV", 100, 5]], "valve_at_fixed_level", "F2"),
        ("Valves", [VALVE, ["V", "J", "well", "throttle", 100, None]], "missing_setting", "F2"),
        ("Tanks", [TANK, ["tower", 41, 45, 10]], "tank_start", "A2"),
        ("Tanks", [TANK, ["tower", 30, 45, None]], "bad_tank_shape", "D2"),
        ("Controls", [["Link", "When", "Value"], ["J-tower", "at hour", 1]], "one_action", "A2"),
    ],
)
def test_faulty_equipment_is_refused_at_its_cell(sheet, rows, code, cell, tmp_path):
    result = xlhydro.solve(station(tmp_path, **{sheet: rows}))
    assert (result["solved"], codes(result)) == (False, [(code, sheet, cell)])
