"""Other people's tables give the same results as their twins under our own headings."""

import pytest

import xlhydro
from tests.books import SAMPLES, column_of, said, with_cell, with_column, write_book

_ = None
NODES = [
    ["Node", "Ground, m", "Demand, L/s", "Fixed level, m"],
    ["R", 50, _, 90],
    ["A", 48, 10],
    ["B", 47, 20],
]
PIPES = [
    ["From", "To", "Length, m", "Bore, mm", "Material"],
    ["R", "A", 400, 200, "cast iron"],
    ["A", "B", 300, 150, "cast iron"],
    ["R", "B", 800, 150, "cast iron"],
]
MANHOLES = [["Manhole", "Ground, m"], ["1", 101.5], ["2", 101.1], ["3", 100.6]]
SEWERS = [
    ["From", "To", "Length, m", "Flow, L/s", "Material", "Cover, m"],
    ["1", "2", 60, 20, "concrete", 1.2],
    ["2", "3", 70, 20, "concrete", 1.2],
]


def filled(rows, **columns):
    """A table with more columns, each with one value or with a tuple of them."""
    for heading, value in columns.items():
        values = value if isinstance(value, tuple) else [value] * (len(rows) - 1)
        rows = with_column(rows, heading, *values)
    return rows


def network(nodes=NODES, pipes=PIPES, **others):
    return {"Nodes": nodes, "Pipes": pipes, **others}


def sewer(manholes=MANHOLES, sewers=SEWERS, **others):
    return {"Nodes": _, "Pipes": _, "Manholes": manholes, "Sewers": sewers, **others}


def figures(result):
    """The numbers of each node and link, by its ID or its ends."""
    assert result["solved"], result["messages"]
    return {
        (table, row.get("from"), row.get("to") or row["id"], key): value
        for table in ("nodes", "links", "pipes", "manholes", "sewers")
        for row in result["tables"].get(table, ())
        for key, value in row.items()
        if isinstance(value, float)
    }


def assert_twins(one, other, tolerance=1e-6):
    assert len(figures(other)) > 15
    assert figures(one) == pytest.approx(figures(other), abs=tolerance)
    assert {code for code, _ in said(one, "warning")} <= {c for c, _ in said(other, "warning")}


BARE = [row[:3] for row in PIPES]
HAZEN_WILLIAMS = network(pipes=filled(PIPES, Roughness=80, Method="hazen_williams"))
INVERTS = filled(MANHOLES, Invert=(98.5, 98.1, 97.6))
LOOPS = [
    *PIPES[:3],
    ["B", "R", 800, 150, "cast iron"],
    ["A", "C", 500, 100, "cast iron"],
    ["C", "B", 400, 100, "cast iron"],
]
TWINS = {
    "diameter-with-sdr": network(pipes=filled(BARE, DN=160, Material="PE100", Class="SDR 11")),
    "flextable": network(with_cell(NODES, "B2", _), HAZEN_WILLIAMS["Pipes"]),
    "hardy-cross-shared-pipe": network([*NODES, ["C", 46, 15]], LOOPS),
    "hazen-williams-c-ignored": HAZEN_WILLIAMS,
    "one-sheet-sewer": sewer(),
    "percent-cell": sewer(sewers=filled(SEWERS, Slope=0.008)),
    "required-pressure-mpa": network(filled(NODES, Hmin=(_, 450 / 9.81, 450 / 9.81))),
    "sewer-inverts-ignored": sewer(INVERTS, filled(SEWERS, Diameter=250)),
    "sewer-size-and-grade-ignored": sewer(sewers=filled(SEWERS, Diameter=400, Slope=0.02)),
    "size-as-written": network(
        pipes=filled(
            BARE,
            DN=(200, _, 160),
            Bore=(_, 141, _),
            Material=("steel", "PE", "PE"),
            Class=(_, _, "SDR 17"),
        )
    ),
    "source-head-ignored": network(filled(NODES, Hmin=(_, 26, 26), Type=("source",))),
    "units-under-numbers": network(with_cell(NODES, "C1", "Demand, m³/h")),
    # 40 psi is 275.79 kPa.
    "us-units": network(filled(NODES, Hmin=(_, 275.79 / 9.81, 275.79 / 9.81))),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_sample_equals_its_twin(solve, name):
    sample = xlhydro.solve(SAMPLES / "tables" / f"{name}.xlsx")
    # The feet of this sample are typed to three decimals.
    assert_twins(sample, solve(**TWINS[name]), 1e-3 if name == "us-units" else 1e-6)


@pytest.mark.parametrize(
    ("name", "severity", "code", "place"),
    [
        ("ks-is-roughness", "error", "doubtful_ks", "Pipes!F1"),
        ("thousands-point", "error", "ambiguous_number", "Pipes!C4"),
        ("second-pipes-sheet", "warning", "column_unread", "Pipes 2!A1"),
    ],
)
def test_a_doubtful_sample_names_its_cell(name, severity, code, place):
    assert said(xlhydro.solve(SAMPLES / "tables" / f"{name}.xlsx"), severity) == [(code, place)]


def test_both_columns_of_a_side_table_are_named():
    result = xlhydro.solve(SAMPLES / "tables" / "side-table-roughness.xlsx")
    expected = [("column_past_gap", "Pipes!G1"), ("column_unread", "Pipes!H1")]
    assert said(result, "warning") == expected


TANK_TWIN = network(
    [*with_cell(NODES, "B2", _), ["T", 80, _, 84]],
    [*PIPES, ["B", "T", 100, 100, "cast iron"]],
    Tanks=[["Node", "Lowest level", "Highest level", "Diameter"], ["T", 81, 86, 10]],
)
TANK_LEVELS = ("Base", "Minimum", "Initial", "Maximum")
CONDUIT_HEADINGS = (
    "Start Node;Invert (Start) (m);Stop Node;Invert (Stop) (m);Length (Scaled) (m);"
    "Slope (Calculated) (m/m);Diameter (mm);Manning's n;Flow (L/s);Cover"
)
LAYOUTS = {
    "EPANET's tables": (
        network(
            _,
            TANK_TWIN["Pipes"],
            Junctions=[[";ID", "Elev", "Demand"], *NODES[2:]],
            Reservoirs=[[";ID", "Head"], ["R", 90]],
            Tanks=[
                [";ID", "Elevation", "InitLevel", "MinLevel", "MaxLevel", "Diameter"],
                ["T", 80, 4, 1, 6, 10],
            ],
        ),
        TANK_TWIN,
    ),
    "WaterGEMS' tanks": (
        network(
            _,
            TANK_TWIN["Pipes"],
            Junction=[["Label", "Elevation (m)", "Demand (L/s)"], *NODES[2:]],
            Reservoir=[["ID", "Label", "Elevation (m)"], [7, "R", 90]],
            Tank=[
                ["ID", "Label", "Diameter (m)", *(f"Elevation ({of}) (m)" for of in TANK_LEVELS)],
                [8, "T", 10, 80, 81, 84, 86],
            ],
        ),
        TANK_TWIN,
    ),
    "SewerGEMS' tables with a drop": (
        sewer(
            _,
            _,
            Manhole=[["ID", "Label", "Elevation (Ground) (m)"], [31, "M1", 101.5], [32, "M2", 101]],
            Outfall=[["ID", "Label", "Elevation (Ground) (m)"], [33, "O", 100.6]],
            Conduit=[
                CONDUIT_HEADINGS.split(";"),
                ["M1", 98.5, "M2", 98.2, 45, 0.007, 250, 0.013, 20, 1.2],
                ["M2", 97.9, "O", 97.5, 40, 0.01, 250, 0.013, 20, 1.2],
            ],
        ),
        sewer(
            [
                ["Manhole", "Ground", "Invert", "Type"],
                ["M1", 101.5, 98.5],
                ["M2", 101, 97.9],
                ["O", 100.6, _, "outfall"],
            ],
            [
                ["From", "To", "Length", "Slope", "Diameter", "Roughness", "Flow", "Cover"],
                ["M1", "M2", 45, 0.3 / 45, 250, 0.013, 20, 1.2],
                ["M2", "O", 40, 0.01, 250, 0.013, 20, 1.2],
            ],
        ),
    ),
    "names in snake case": (
        network(
            [
                ["node_id", "elev_m", "demand_m3_h", "fixed_head_m"],
                NODES[1],
                ["A", 48, 36],
                ["B", 47, 72],
            ],
            filled(
                [["us_node", "ds_node", "length_m", "diam_mm", "material"], *PIPES[1:]], hw_c=80
            ),
        ),
        HAZEN_WILLIAMS,
    ),
    "ks in millimetres": (
        network(pipes=filled(PIPES, **{"ks (mm)": 0.15})),
        network(pipes=filled(PIPES, Roughness=0.15)),
    ),
    "a named roughness beside a template's empty one": (
        network(pipes=filled(PIPES, Roughness=_, **{"Roughness (Hazen-Williams)": 80})),
        HAZEN_WILLIAMS,
    ),
    "numbers with units": (
        network(
            with_cell(NODES, "C3", "36 m³/h"),
            with_cell(with_cell(PIPES, "C2", "0,4 км"), "D3", "150mm"),
        ),
        network(),
    ),
    "inches by their mark": (
        network(pipes=filled(BARE, **{'Diameter (")': 6, "Material": "steel"})),
        network(pipes=filled(BARE, Bore=152.4, Material="steel")),
    ),
    "an outer diameter and a wall": (
        network(pipes=filled(BARE, OD=159, Wall=4.5, Material="steel")),
        network(pipes=filled(BARE, Bore=150, Material="steel")),
    ),
    "slopes as one in so many": (
        sewer(sewers=filled(SEWERS, Slope=("1:125", "1 in 100"))),
        sewer(sewers=filled(SEWERS, Slope=(0.008, 0.01))),
    ),
    "a heading of one in so many": (
        sewer(sewers=filled(SEWERS, **{"Gradient (1:X)": (125, 100)})),
        sewer(sewers=filled(SEWERS, Slope=(0.008, 0.01))),
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_equals_its_twin(solve, name):
    foreign, twin = LAYOUTS[name]
    assert_twins(solve(**foreign), solve(**twin))


ONE_SHEET = filled(SEWERS, **{"Start ground": (101.5, 101.1), "End ground": (101.1, 100.6)})
NAMED = [["Loop", "Pipe", *PIPES[0][2:]], ["I", "R-A", 400, 200, "steel"]]
NAMED += [[_, "A-B", 300, 150, "steel"], ["II", "B-A", 300, 150, "steel"]]
TYPED_INVERTS = {"Start invert": (98.5, 98.1), "End invert": (98.1, 97.6)}


@pytest.mark.parametrize(
    ("sheets", "code", "place"),
    [
        (sewer(_, with_cell(ONE_SHEET, "G3", 101.3)), "levels_disagree", "Sewers!H2"),
        (sewer(_, with_cell(ONE_SHEET, "H3", _)), "missing_value", "Sewers!H3"),
        (
            sewer(sewers=filled(SEWERS, Slope=(0.02,), **TYPED_INVERTS)),
            "slope_disagrees",
            "Sewers!G2",
        ),
        (network(pipes=with_cell(NAMED, "C4", 310)), "shared_pipe_differs", "Pipes!B4"),
        (network(pipes=[row[1:] for row in NAMED]), "listed_twice", "Pipes!A4"),
        (network(pipes=filled(PIPES, HW=80, Method=("manning",))), "method_disagrees", "Pipes!G2"),
        (network(pipes=with_cell(PIPES, "C2", "400 L/s")), "not_a_number", "Pipes!C2"),
        (network(pipes=with_cell(PIPES, "D2", "600x400")), "not_a_number", "Pipes!D2"),
        (
            network(pipes=filled(BARE, DN=160, Material="PE SDR17", Class=(17, 17, 11))),
            "cells_disagree",
            "Pipes!E4",
        ),
    ],
)
def test_what_disagrees_stops_solve(solve, sheets, code, place):
    assert said(solve(**sheets), "error")[0] == (code, place)


def test_a_shared_pipe_under_two_names_is_not_doubled_in_silence(solve):
    pipes = filled([*PIPES, ["B", "A", *PIPES[2][2:]]], Loop=(1, 1, 1, 2))
    assert_twins(
        solve(**network(pipes=filled(pipes, Pipe=("RA", "AB", "RB", "BA")))), solve(**network())
    )
    numbered = solve(**network(pipes=filled(pipes, Pipe=(11, 12, 13, 21))))
    assert said(numbered, "warning") == [("shared_or_parallel", "Pipes!A5")]


def test_a_calculated_head_at_every_node_is_no_fixed_level(solve):
    result = solve(**network(filled([row[:3] for row in NODES], HGL=(90, 88, 87))))
    assert ("column_unread", "Nodes!D1") in said(result, "warning")


def test_results_stand_beside_each_sheet_of_nodes(tmp_path):
    solved = tmp_path / "solved.xlsx"
    first = xlhydro.solve(SAMPLES / "tables" / "flextable.xlsx", solved)
    assert column_of(solved, "Junctions", "Free head, m") == pytest.approx([39.56, 38.38], abs=5e-3)
    assert column_of(solved, "Reservoirs", "Level, m") == [90]
    assert xlhydro.solve(solved) == first


def test_written_inverts_are_not_read_as_inputs_but_typed_ones_are(tmp_path):
    solved = tmp_path / "solved.xlsx"
    for sheets in (sewer(), sewer(sewers=filled(SEWERS, **TYPED_INVERTS))):
        first = xlhydro.solve(write_book(tmp_path / "book.xlsx", **sheets), solved)
        assert figures(xlhydro.solve(solved)) == figures(first)
    assert figures(first)["sewers", "2", "3", "invert_end"] == pytest.approx(97.6)
