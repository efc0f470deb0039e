"""Bad input names its cells, all in one pass."""

import pytest

from tests.books import said
from tests.sewers.sheets import RIVNE, chain, column, sheets, solve, solve_sheets

GROUND = [100, 99, 98, 97]
FLOODED = ("sewer_flooded", "Manholes!B2")


def errors(*given, **others):
    result = solve(*given, **others)
    assert not result["solved"]
    assert result["tables"]["sewers"] == []
    return said(result, "error")


def test_a_loop_names_the_cells_of_its_pipes_and_no_others():
    manholes, sewers = chain(GROUND, flow=10)
    sewers.append(sewers[0] | {"start": "3", "end": "1"})
    assert errors(manholes, sewers) == [("sewer_loop", f"Sewers!B{row}") for row in (3, 4, 5)]


def test_a_fork_names_both_cells():
    manholes, sewers = chain(GROUND, flow=10)
    sewers.append(sewers[0] | {"start": "1", "end": "3"})
    assert errors(manholes, sewers) == [("sewer_fork", "Sewers!A3"), ("sewer_fork", "Sewers!A5")]


@pytest.mark.parametrize(
    ("change", "code", "cell"),
    [
        ({"end": "X9"}, "unknown_node", "B4"),
        ({"end": "2"}, "same_ends", "B4"),
        ({"length": 0}, "not_above", "C4"),
        ({"length": None}, "missing_value", "C4"),
        ({"cover": None}, "sewer_missing_cover", "D4"),
        ({"material": None}, "missing_material", "E4"),
        ({"material": "plastic"}, "material_lacks_method", "E4"),
        ({"flow": -1}, "too_small", "F4"),
        ({"diameter": 0.3}, "too_small", "G4"),
        ({"slope": 7}, "not_a_fraction", "H4"),
        ({"slope": 0}, "sewer_designed_no_fall", "H4"),
        ({"location": "yard"}, "unknown_name", "M4"),
        ({"material": None, "roughness": 2}, "method_needs_material", "P4"),
    ],
)
def test_a_faulty_cell_is_named(change, code, cell):
    manholes, sewers = chain(GROUND, flow=10)
    sewers[2] |= change
    assert errors(manholes, sewers, {"Method": "tkachuk"}) == [(code, f"Sewers!{cell}")]


def test_an_unknown_size_or_class_is_named():
    network = chain(GROUND, flow=10, material="plastic", dn=[201, 200, 200])
    network[1][1]["pipe_class"] = "SDR 5"
    assert errors(*network) == [("unknown_size", "Sewers!N2"), ("unknown_class", "Sewers!O3")]


@pytest.mark.parametrize(
    ("typed", "code", "cell"),
    [
        ({"diameter": 200, "slope": 0.007, "flow": 60}, "sewer_surcharged", "G2"),
        ({"dn": 200, "slope": 0.007, "flow": 60}, "sewer_surcharged", "N2"),
        ({"diameter": 200, "flow": 300}, "sewer_surcharged", "G2"),
        ({"diameter": 200, "slope": 0.007, "flow": 22}, "sewer_overfull", "G2"),
    ],
)
def test_an_overloaded_fixed_pipe_names_its_cell(typed, code, cell):
    result = solve(*chain([100, 99], **typed))
    assert result["solved"]
    assert (code, f"Sewers!{cell}") in said(result, "warning")
    assert (column(result, "fill")[0] == 1) == (code == "sewer_surcharged")


@pytest.mark.parametrize(
    ("invert", "typed", "expected"),
    [
        (None, {"diameter": 200, "flow": 60}, [("sewer_deep_for_size", "Sewers!G2")]),
        (None, {"diameter": 200, "flow": 300}, [("sewer_surcharged", "Sewers!G2"), FLOODED]),
        (None, {"slope": 0.07}, [("sewer_needs_pump_between", "Sewers!H2")]),
        (99.5, {}, [("sewer_low_cover", "Manholes!C2")]),
        (1.5, {}, [("sewer_too_deep", "Manholes!C2")]),
        (None, {"material": "plastic", "diameter": 190}, [("sewer_small_bore", "Sewers!G2")]),
        (None, {"material": "plastic", "diameter": 190, "dn": 200}, []),
        (
            None,
            {"material": "asbestos_cement", "flow": 900},
            [("sewer_surcharged", "Sewers!G2"), ("sewer_largest_size", "Sewers!E2"), FLOODED],
        ),
    ],
)
def test_a_warning_names_the_cell_that_would_mend_it(invert, typed, expected):
    manholes, sewers = chain([100, 99], **{"flow": 12} | typed)
    manholes[0]["invert"] = invert
    assert said(solve(manholes, sewers), "warning") == expected


def test_typed_outfalls_are_checked():
    manholes, sewers = chain(GROUND, flow=10)
    manholes[3]["type"] = "outfall"
    assert said(solve(manholes, sewers)) == []
    assert said(solve(manholes, sewers[::2])) == [("sewer_dead_end", "Manholes!F3")]
    manholes[1]["type"] = "випуск"
    assert said(solve(manholes, sewers)) == [("sewer_leaves_outfall", "Manholes!F3")]


def test_every_fault_comes_in_one_pass():
    manholes, sewers = chain([100] * 8, flow=10)
    manholes[0]["ground"] = "high"
    manholes.append({"id": "3", "ground": 90, "type": "tank"})
    sewers[0] |= {"length": 0, "flow": None}
    sewers[2]["end"] = "1"
    sewers[6] |= {"start": "5", "end": "nowhere"}
    assert sorted(errors(manholes, sewers, {"Depth limit": -1})) == [
        ("duplicate_id", "Manholes!A10"),
        ("not_a_number", "Manholes!B2"),
        ("not_above", "Settings!B2"),
        ("not_above", "Sewers!C2"),
        ("sewer_fork", "Sewers!A7"),
        ("sewer_fork", "Sewers!A8"),
        ("sewer_loop", "Sewers!B3"),
        ("sewer_loop", "Sewers!B4"),
        ("sewer_no_flow", "Sewers!F2"),
        ("unknown_node", "Sewers!B8"),
        ("unknown_sewer_manhole", "Manholes!F10"),
    ]


def test_inverts_that_no_sewer_could_join_are_refused():
    manholes, sewers = chain([100, 100], flow=10, diameter=200)
    manholes[0]["invert"], manholes[1]["invert"] = 198, 98
    assert errors(manholes, sewers) == [("sewer_inverts_too_steep", "Manholes!C3")]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"q20": None}, [("sewer_missing_rain", "Rain!B2")]),
        ({"n": None, "Inlet time": None}, [("sewer_missing_rain", f"Rain!B{r}") for r in (3, 5)]),
        ({"Return period": None}, [("sewer_missing_rain", "Rain!B4")]),
        ({"Return period": 2, "gamma": 1.8}, [("sewer_missing_rain", "Rain!A1")]),
        ({"Inlet time": 5, "m": None}, [("sewer_missing_rain", "Rain!B6")]),
        ({"Return period": 0.001, "mr": 99, "gamma": 2}, [("sewer_period_too_short", "Rain!B4")]),
        ({"n": 73}, [("not_a_fraction", "Rain!B3")]),
    ],
)
def test_the_rain_has_no_silent_default(change, expected):
    assert errors(*chain(GROUND, area=1, z=0.1), rain=RIVNE | change) == expected


def test_areas_with_no_rain_are_not_taken_for_a_sanitary_network():
    assert errors(*chain(GROUND, area=1, z=0.1)) == [("sewer_needs_rain", "Sewers!I1")]


def test_the_rain_may_stand_among_the_settings():
    network = chain(GROUND, area=1, z=0.1)
    assert solve(*network, RIVNE) == solve(*network, rain=RIVNE)
    assert errors(*network, RIVNE | {"n": None}) == [("sewer_missing_rain", "Settings!B3")]


def test_a_sheet_of_rain_does_not_relax_the_limits_unnoticed():
    assert said(solve(*chain(GROUND, flow=20), rain=RIVNE)) == [("sewer_storm_limits", "")]


def test_faulty_catchments_are_named():
    network = chain(GROUND, area=[1, 1, 1], total_area=[None, 2, None], z=[None, 0.1, 0.9])
    assert sorted(errors(*network, rain=RIVNE)) == [
        ("sewer_missing_coefficient", "Sewers!K2"),
        ("sewer_two_areas", "Sewers!J3"),
        ("too_large", "Sewers!K4"),
    ]
    assert errors(*chain(GROUND), rain=RIVNE) == [("sewer_no_catchment", "Sewers!I2")]
    short = solve(*chain(GROUND, total_area=[2, 1, 3], z=0.1), rain=RIVNE)
    assert said(short, "warning") == [("sewer_total_area_short", "Sewers!J3")]


def test_faulty_tables_of_factors_are_named():
    tables = {
        "Surfaces": [["Surface", "Share, %", "z"], ["roofs", 50], ["sand", 30]],
        "Area factors": [["Area", "Factor"], [500, 0.9], [500, 0.8]],
    }
    rain = {"A": 1800, "n": 0.7, "Inlet time": 10}
    assert errors(*chain(GROUND, area=1), rain=rain, **tables) == [
        ("duplicate_id", "Area factors!A3"),
        ("sewer_shares", "Surfaces!B2"),
        ("sewer_impervious_range", "Surfaces!C2"),
        ("sewer_missing_surface", "Surfaces!C3"),
    ]


@pytest.mark.parametrize(
    ("sheet", "position"), [("Manholes", 0), ("Manholes", 1), *(("Sewers", at) for at in range(5))]
)
def test_a_missing_column_is_named_once(sheet, position):
    rows = sheets(*chain(GROUND, flow=10))
    rows[sheet] = [row[:position] + row[position + 1 : 8] for row in rows[sheet]]
    assert [place for _, place in said(solve_sheets(rows), "error")] == [f"{sheet}!A1"]


def test_what_looks_like_an_oversight_is_pointed_out():
    manholes, sewers = chain([100, 99, 98, 97, 96])
    del sewers[1]
    manholes[0] |= {"inflow": 10, "x": 0, "y": 0}
    manholes[1] |= {"inflow": 3, "x": 300, "y": 400}
    manholes.append({"id": "spare", "ground": 90})
    result = solve(manholes, sewers)
    assert said(result) == [
        ("sewer_no_flow", "Sewers!F3"),
        ("sewer_lone_manhole", "Manholes!A7"),
        ("sewer_small_flow", "Sewers!F3"),
        ("sewer_outfalls", "Manholes!A3"),
        ("sewer_inflow_at_outfall", "Manholes!D3"),
        ("sewer_shorter_than_plan", "Sewers!C2"),
    ]
    assert result["tables"]["manholes"][-1]["invert"] is None


def test_a_formula_outside_its_stated_range_is_noted():
    assert ("sewer_outside_range", "Sewers!A2") in said(
        solve(*chain([100, 99], flow=1), {"Method": "tkachuk"})
    )


@pytest.mark.parametrize(("flow", "length", "is_named"), [(700, 700, True), (3, 900, False)])
def test_a_material_that_ends_at_too_small_a_size_is_named_as_the_cause_of_depth(
    flow, length, is_named
):
    result = solve(*chain([100, 100], length, flow=flow, material="PVC"))
    assert "too_deep" in column(result, "check")[0]
    assert (("sewer_largest_size", "Sewers!E2") in said(result, "warning")) == is_named
