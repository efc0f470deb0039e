"""Units, sheets and cells of other offices, which must not be misread in silence."""

import datetime

import openpyxl
import pytest

import xlhydro
from tests.books import (
    NODES,
    PIPES,
    column_of,
    retype,
    said,
    values_of,
    with_cell,
    with_column,
    write_book,
)

_ = None
HEADER = ["Sheet", "Heading", "Read as", "Unit"]
FOOT = 0.3048
ECONOMY = [
    ["Tariff per kWh", 0.1],
    ["Minimum end pressure", 5],
    ["Efficiency", 0.8],
    ["Interest rate", 0.1],
    ["Service life", 25],
]
SEWERS = {
    "Nodes": None,
    "Pipes": None,
    "Manholes": [["Manhole", "Ground"], ["K1", 100], ["K2", 99.5]],
    "Sewers": [
        ["From", "To", "Length", "Material", "Cover", "Flow"],
        ["K1", "K2", 40, "concrete", 1.5, 20],
    ],
}


def with_values(rows, letter, *values):
    for row, value in enumerate(values, start=1):
        rows = with_cell(rows, f"{letter}{row}", value)
    return rows


def heads(result):
    assert result["solved"], said(result)
    return pytest.approx(values_of(result, "nodes", "free_head"), abs=1e-6)


def guess(result):
    return next(each["text"] for each in result["messages"] if each["code"] == "column_unread")


@pytest.mark.parametrize("heading", ["Longitud (pies)", "Länge in Fuß", "Długość, stopy"])
def test_an_answer_does_not_hide_an_unknown_unit(solve, heading):
    pipes = with_values(PIPES, "D", heading, 400 / FOOT, 300 / FOOT, 800 / FOOT)
    result = solve(Pipes=pipes, Columns=[HEADER, ["Pipes", heading, "Length"]])
    assert said(result, "error") == [("unknown_unit", "Pipes!D1")]
    result = solve(Pipes=pipes, Columns=[HEADER, ["Pipes", heading, "Length", "ft"]])
    assert values_of(result, "nodes", "free_head") == heads(solve())


@pytest.mark.parametrize(
    ("heading", "read_as", "letter", "values"),
    [
        ("Höhe [m ü. NN]", "Ground", "B", (50, 48, 47)),
        ("Rozbiór (2030)", "Demand", "C", (_, 10, 20)),
        ("Entnahme m3/a", "Demand", "C", (_, 315_360, 630_720)),
        ("Entnahme (m³/h) gesamt", "Demand", "C", (_, 36, 72)),
        ("VerbrauchCmh", "Demand", "C", (_, 36, 72)),
    ],
)
def test_an_answer_takes_the_unit_wherever_it_stands(solve, heading, read_as, letter, values):
    nodes = with_values(NODES, letter, heading, *values)
    result = solve(Nodes=nodes, Columns=[HEADER, ["Nodes", heading, read_as]])
    assert values_of(result, "nodes", "free_head") == heads(solve())


def test_a_coefficient_needs_no_unit(solve):
    twin = solve(Pipes=with_column(PIPES, "Hazen-Williams C", 120, 110, 140))
    result = solve(
        Pipes=with_column(PIPES, "Coef. (adim.)", 120, 110, 140),
        Columns=[HEADER, ["Pipes", "Coef. (adim.)", "Hazen-Williams C"]],
    )
    assert values_of(result, "nodes", "free_head") == heads(twin)


@pytest.mark.parametrize("ends", [("Od", "Do"), ("Ks", "Kf")])
def test_a_heading_that_is_a_symbol_elsewhere_is_asked_about(tmp_path, ends):
    pipes = with_cell(with_cell(PIPES, "B1", ends[0]), "C1", ends[1])
    path = write_book(tmp_path / "book.xlsx", Pipes=pipes)
    xlhydro.solve(path, path)
    assert column_of(path, "Columns", "Heading") == list(ends)
    assert "From" in column_of(path, "Columns", "What to do")[1]
    assert "Outer" not in column_of(path, "Columns", "What to do")[0]
    retype(path, "Columns", C2="From", C3="To")
    assert xlhydro.solve(path)["solved"]


def test_lengths_are_not_guessed_to_be_years(solve):
    assert "Year" not in guess(solve(Pipes=with_cell(PIPES, "D1", "Długość")))


def test_a_pressure_in_technical_atmospheres(solve):
    nodes = with_values(NODES, "D", "Required head, кгс/см²", _, 4.5, 2)
    low = [each["text"] for each in solve(Nodes=nodes)["messages"] if each["code"] == "low_head"]
    assert len(low) == 1
    assert "44.98" in low[0]  # 4.5 · 98 066.5 Pa / 9810 N/m³


def test_an_answered_slope_may_be_one_in_n(solve):
    sewers = SEWERS | {"Sewers": with_column(SEWERS["Sewers"], "Gefälle 1:n", 125)}
    result = solve(**sewers, Columns=[HEADER, ["Sewers", "Gefälle 1:n", "Slope"]])
    assert result["tables"]["sewers"][0]["slope"] == pytest.approx(0.008)


@pytest.mark.parametrize(
    "rows",
    [
        [["Knoten", "Entnahme [l/s]"], ["A", 2], ["B", 3]],
        [["Zawór", "Od", "Do", "Typ", "Nastawa"], ["Z1", "A", "B", "PRV", 30]],
        [["Pipe", "Status"], ["3", "closed"]],
    ],
)
def test_a_sheet_of_data_for_our_records_is_named(solve, rows):
    assert said(solve(Xyz=rows), "warning") == [("column_unread", "Xyz!A1")]
    assert not said(solve(Xyz=rows, Columns=[HEADER, ["Xyz", _, "not input"]]), "warning")


@pytest.mark.parametrize(
    "rows",
    [
        [["Knoten", "Druck"], ["A", "=Nodes!G3/10"], ["B", "=Nodes!G4/10"]],
        [["Knoten", "Lage"], ["A", "by the mill"], ["B", "school"]],
        [["Nr", "Kosten"], [1, 5000], [2, 700]],
    ],
)
def test_a_sheet_of_formulas_notes_or_other_matters_is_left_alone(solve, rows):
    assert not said(solve(Xyz=rows), "warning")


def test_an_open_question_about_a_sheet_keeps_its_warning(solve):
    result = solve(Xyz=[["Typ", "Menge"], ["Wilo", 30]], Columns=[HEADER, ["Xyz"]])
    assert said(result, "warning") == [("column_unread", "Xyz!A1")]


def test_a_sheet_of_another_kind_of_workbook_is_named(solve):
    result = solve(**SEWERS, Pumps=[["Pump", "Design flow"], ["P", 30]])
    assert ("column_unread", "Pumps!A1") in said(result, "warning")


def test_a_bare_heading_among_us_headings_gets_a_warning(solve):
    pipes = with_cell(with_values(PIPES, "E", "Diameter (in)", 8, 6, 6), "D1", "Length")
    assert said(solve(Pipes=pipes), "warning") == [("unit_not_stated", "Pipes!D1")]


def test_pump_constants_beside_a_head_in_feet_get_a_warning(solve):
    pumps = [["Pump", "From", "To", "H0, ft", "S2"], ["P", "A", "B", 10, 0.01]]
    assert ("pump_constants_metric", "Pumps!E2") in said(solve(Pumps=pumps), "warning")


def test_a_point_among_whole_hundreds_may_mark_thousands(solve):
    result = solve(Pipes=with_cell(PIPES, "D4", "1.200"))
    assert said(result, "error") == [("ambiguous_number", "Pipes!D4")]


@pytest.mark.parametrize(
    ("heading", "cells", "plain"),
    [
        ("Diameter (in)", (8, 6, "Ø150 mm"), (203.2, 152.4, 150)),
        ("Diameter", ('Ø8"', "Ø6 in", 150), (203.2, 152.4, 150)),
        ("Diameter, cm", (20, 15, "DN 160"), (200, 150, "DN 160")),
    ],
)
def test_the_unit_of_a_size_wins_over_the_heading(solve, heading, cells, plain):
    result = solve(Pipes=with_values(PIPES, "E", heading, *cells))
    twin = solve(Pipes=with_values(PIPES, "E", "Bore, mm", *plain))
    assert values_of(result, "nodes", "free_head") == heads(twin)


def test_a_date_of_laying_counts_as_its_year(solve):
    def aged(*years):
        return solve(
            Pipes=with_column(PIPES, "Year laid", *years),
            Cases=[["Case", "Year"], ["now", 2025]],
            Settings=[["Setting", "Value"], ["Method", "tkachuk"]],
            **{"Ageing groups": [["Ageing group", "a2"], ["steel", 0.5]]},
        )

    result = aged(datetime.datetime(1975, 6, 1), 1990, 2000)
    assert values_of(result, "nodes", "free_head") == heads(aged(1975, 1990, 2000))
    # The number 1975 in a cell that is formatted as a date.
    assert said(aged(datetime.datetime(1905, 5, 28), 1990, 2000), "error") == [("date", "Pipes!G2")]


@pytest.mark.parametrize("heading", ["Baujahr", "Year"])
def test_years_are_guessed_from_their_values(solve, heading):
    assert "be: Year laid" in guess(solve(Pipes=with_column(PIPES, heading, 1970, 1985, 2001)))


def test_levels_are_guessed_from_the_ground(solve):
    sewers = SEWERS | {"Sewers": with_column(SEWERS["Sewers"], "Sohle oben", 97.9)}
    assert "Start invert" in guess(solve(**sewers))


def main(profile, heading, price):
    return {
        "Nodes": None,
        "Pipes": None,
        "Main": [
            ["Setting", "Value"],
            ["Flow", 30],
            ["Source level", 15],
            ["Cover", 1.5],
            *ECONOMY,
        ],
        "Profile": profile,
        "Candidates": [["Material", "Bore, mm", heading], ["plastic", 200, price]],
    }


def test_a_main_in_stations_and_prices_of_a_foot(solve):
    metric = [["Distance, m", "Ground, m"], [0, 17], [1640 * FOOT, 20]]
    stations = [["Distance, ft", "Ground, m"], ["0+00", 17], ["16+40", 20]]
    (twin,) = solve(**main(metric, "Cost per m", 100))["tables"]["candidates"]
    (found,) = solve(**main(stations, "Cost per ft", 100 * FOOT))["tables"]["candidates"]
    for key in ("head_loss", "capital_cost"):
        assert found[key] == pytest.approx(twin[key])
    answer = [HEADER, ["Candidates", "Price ($/LF)", "Cost per m"]]
    result = solve(**main(metric, "Price ($/LF)", 30), Columns=answer)
    assert said(result, "error") == [("price_per_foot", "Candidates!C1")]


@pytest.mark.parametrize(
    "header",
    [
        ["Model", "Q, m³/h", "H, m", "η, %"],
        ["Марка насоса", "Подача, м³/год", "Напір, м", "ККД, %"],
    ],
)
def test_pump_candidates_under_a_makers_headings(tmp_path, header):
    def candidates(name, header, per_litre):
        path = xlhydro.new("town", tmp_path / name)
        book = openpyxl.load_workbook(path)
        del book["Pump candidates"]
        sheet = book.create_sheet("Pump candidates")
        sheet.append(header)
        for flow, head in ((100, 75), (150, 68), (200, 55)):
            sheet.append(["A", flow * per_litre, head, 80])
        book.save(path)
        return xlhydro.solve(path)["tables"]["pump_candidates"]

    (twin,) = candidates("own.xlsx", ["Pump", "Flow, L/s", "Head, m", "Efficiency, %"], 1)
    assert candidates("other.xlsx", header, 3.6) == [pytest.approx(twin)]


def test_a_bare_curve_among_us_headings_gets_a_warning(solve):
    nodes = [["Node", "Ground, ft", "Demand, gpm", "Fixed level, ft"], ["R", 160, _, 300]]
    result = solve(
        Nodes=[*nodes, ["A", 150, 100], ["B", 140, 100]],
        Pipes=[["From", "To", "Length, ft", "Bore, in", "Material"], ["R", "A", 900, 8, "steel"]],
        Pumps=[["Pump", "From", "To", "Curve"], ["P", "A", "B", "C1"]],
        Curves=[["Curve", "X", "Y"], ["C1", 100, 50]],
    )
    assert ("value_is_metric", "Curves!B2") in said(result, "warning")


@pytest.mark.parametrize("name", ["Sewers", "Crossings", "Pump candidates"])
def test_a_network_names_a_sheet_that_only_other_kinds_read(solve, name):
    result = solve(**{name: [["Name", "Size"], ["X1", 30]]})
    assert said(result, "warning") == [("column_unread", f"{name}!A1")]
