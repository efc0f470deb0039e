"""Grades, added manholes, own limits and prices, on networks small enough to reason about."""

import numpy as np
import openpyxl
import pytest

import xlhydro
from tests.books import ROOT, cells_of, column_of, said, write_book
from tests.sewers.sheets import RIVNE, book_example, chain, column, sheets, solve, solve_sheets

STEP, ADD = {"Slope step": 0.0005}, {"Add manholes": "yes"}
SIZE = "Sizes up to, mm"


def sample(name, **settings):
    """The rows of each sheet of a sample workbook, with more settings."""
    book = openpyxl.load_workbook(ROOT / "tests" / "samples" / "designs" / f"{name}.xlsx")
    rows = {sheet.title: [list(row) for row in sheet.values] for sheet in book}
    if settings:
        rows["Settings"] = [["Setting", "Value"], *map(list, settings.items())]
    return rows


def by_the_code(*given, **others):
    return solve_sheets(sheets(*given, **others))


def steps_of_invert(result):
    return column(result, "invert_end")[:-1] - column(result, "invert_start")[1:]


@pytest.mark.parametrize("step", [0.0005, 0.001])
def test_a_straight_run_has_one_round_grade_and_a_continuous_invert(step):
    result = solve_sheets(sample("slopes-and-steps", **{"Slope step": step}))
    (slope,) = set(column(result, "slope"))
    assert slope / step == pytest.approx(round(slope / step))
    np.testing.assert_allclose(steps_of_invert(result), 0, atol=1e-9)
    assert column(result, "check") == [["ok"]] * 5


def test_a_grade_is_held_only_on_a_straight_run_and_for_little_depth():
    # Alone, these sewers follow the ground at 0.012, 0.010 and 0.011.
    manholes, sewers = chain([100, 99.52, 99.12, 98.68], length=40, flow=10)

    def slopes(**settings):
        return column(solve(manholes, sewers, STEP | settings), "slope").tolist()

    assert slopes() == [0.012] * 3
    assert slopes(**{"Extra depth to hold a grade": 0}) == [0.012, 0.01, 0.011]
    assert slopes(**{"Extra depth to hold a grade": 0.09})[:2] == [0.012, 0.012]
    assert slopes(**{"Depth limit": 1.25}) == [0.012, 0.01, 0.011]
    for manhole, (x, y) in zip(manholes, [(0, 0), (40, 0), (40, 40), (40, 80)], strict=True):
        manhole |= {"x": x, "y": y}
    assert slopes() == [0.012, 0.0105, 0.0105]


def test_a_tie_in_is_met_at_round_slopes_with_no_step():
    manholes, sewers = chain([100] * 4, length=43, flow=3)
    manholes[3]["invert"] = 97.612
    result = solve(manholes, sewers, STEP)
    # Three falls of 0.007 leave 0.285 m: 13 more steps on the last sewer, and 5.5 mm for all.
    assert column(result, "slope").tolist() == [0.007, 0.007, 0.0135]
    assert column(result, "invert_start")[0] == pytest.approx(98.8 - 0.0055)
    assert column(result, "invert_end")[2] == pytest.approx(97.612)
    np.testing.assert_allclose(steps_of_invert(result), 0, atol=1e-9)

    manholes[0]["invert"] = 98.8
    result = solve(manholes, sewers, STEP)
    assert column(result, "invert_end")[2] == pytest.approx(97.612)
    assert ("sewer_off_step", "Sewers!H4") in said(result, "info")


def test_the_sample_of_a_looser_limit_is_no_worse_than_the_stricter():
    looser = solve_sheets(sample("looser-limit"))
    stricter = solve_sheets(sample("looser-limit", **{"Steepest cleansing slope": 0.01}))
    assert column(stricter, "depth_end").max() == pytest.approx(5.36, abs=0.005)
    assert column(looser, "depth_end").max() <= column(stricter, "depth_end").max()
    assert column(looser, "excavation").sum() <= column(stricter, "excavation").sum()


def test_a_smaller_least_size_is_no_duty():
    # On flat ground 200 mm at 0.007 needs less trench and fewer manholes than 150 mm at 0.008.
    network, settings = chain([100] * 5, length=100, flow=1), STEP | ADD
    settings["Price of manhole in m3 of trench"] = 10
    assert column(by_the_code(*network, settings | {"Least size": 150}), "dn").tolist() == [200] * 4


def test_a_rising_sewer_is_flagged_and_the_others_are_checked():
    result = solve_sheets(sample("adverse-sewer"))
    assert result["solved"]
    np.testing.assert_allclose(column(result, "slope"), [0.008, -0.001, 0.011])
    assert [("no_fall" in each) for each in column(result, "check")] == [False, True, False]
    assert ("sewer_no_fall", "Manholes!D4") in said(result, "warning")
    assert np.isnan(column(result, "capacity")).tolist() == [False, True, False]


@pytest.mark.parametrize("rain", [None, RIVNE])
@pytest.mark.parametrize("slope", [0, -0.002])
def test_a_typed_slope_with_no_fall_is_flagged(slope, rain):
    network = chain([100, 100, 99], flow=20, diameter=300, slope=[slope, 0.01])
    result = solve(*network, None, rain)
    assert ("sewer_no_fall", "Sewers!H2") in said(result, "warning")
    assert column(result, "check") == [["no_fall"], ["ok"]]


def test_the_sample_of_a_rising_main_meets_its_tie_in_only_as_one():
    rows = sample("rising-main")
    result = solve_sheets(rows)
    assert "long_reach" in column(result, "check")[1]
    assert ("sewer_long_after_station", "Sewers!C3") in said(result, "warning")
    assert ("sewer_tie_in_station", "Manholes!D4") in said(result, "warning")

    for row, kind in zip(rows["Sewers"], ["Type", None, "rising main", None], strict=True):
        row.append(kind)
    result = solve_sheets(rows)
    assert [column(result, "check")[at] for at in (0, 2)] == [["ok"]] * 2
    assert "long_reach" not in column(result, "check")[1]
    assert column(result, "cover_start").tolist() == pytest.approx([1, 1, 1], abs=1e-6)
    assert column(result, "invert_end")[2] == pytest.approx(98, abs=1e-6)


def test_the_suggested_station_meets_the_tie_in():
    manholes, sewers = chain([100] * 4, flow=3)
    manholes[3]["invert"] = 98
    assert ("sewer_tie_in_station", "Manholes!F4") in said(solve(manholes, sewers), "warning")
    manholes[2]["type"] = "pumping station"
    assert said(solve(manholes, sewers), "warning") == []


@pytest.mark.parametrize(
    ("size", "most"), [(150, 35), (200, 50), (450, 50), (600, 75), (1000, 150)]
)
def test_the_spacing_of_manholes_is_always_checked(size, most):
    network = chain([100, 99, 98], length=[most, most + 1], flow=10, diameter=size)
    result = by_the_code(*network)
    assert [("long_reach" in each) for each in column(result, "check")] == [False, True]
    assert ("sewer_long_reach", "Sewers!C3") in said(result, "warning")
    assert column(by_the_code(*network, ADD), "added_manholes").tolist() == [0, 1]


@pytest.mark.parametrize(
    ("system", "expected"),
    [("sanitary", [3, 3, 3, 2, 2, 3, 2, 2, 3, 2]), ("storm", [2, 2, 2, 1, 2, 2, 1, 1, 3, 1])],
)
def test_line_manholes_of_the_books_examples_change_no_level_and_no_flow(system, expected):
    rain, method = RIVNE if system == "storm" else None, {"Method": "tkachuk"}
    plain = by_the_code(*book_example(system), method, rain)
    added = by_the_code(*book_example(system), method | ADD, rain)
    assert column(added, "added_manholes").tolist() == expected
    assert column(added, "added_manholes", "quantities").sum() == sum(expected)
    for key in ("flow", "invert_start", "invert_end", "excavation"):
        np.testing.assert_allclose(column(added, key), column(plain, key))


def test_added_manholes_are_named_and_shown_and_the_typed_rows_stay(tmp_path):
    manholes, sewers = chain([100, 98.8, 98], length=[120, 40], flow=10)
    manholes[2]["id"] = sewers[1]["end"] = "0.2"
    rows = sheets(manholes, sewers, ADD)
    path = write_book(tmp_path / "book.xlsx", Nodes=None, Pipes=None, **rows)
    result = xlhydro.solve(path, solved := tmp_path / "solved.xlsx")
    assert column_of(solved, "Added manholes", "Manhole") == ["0.1", "0.2'"]
    assert column_of(solved, "Added manholes", "Invert, m") == pytest.approx([98.4, 98.0])
    names = ["0", "0.1", "0.1", "0.2'", "0.2'", "1", "1", "0.2"]
    assert column(result, "manhole", "profile") == names
    assert column(result, "distance", "profile")[1::2].tolist() == [40, 80, 120, 160]
    assert column(result, "ground", "profile")[1::2].tolist() == [99.6, 99.2, 98.8, 98]
    for sheet, cells in cells_of(path).items():
        assert cells.items() <= cells_of(solved)[sheet].items()
    assert column_of(solved, "Manholes", "Manhole") == ["0", "1", "0.2"]


def test_a_drop_that_would_be_too_deep_is_divided():
    # The ground falls 30 m and the sewer 15 m. A drop may be 2.8 m, so there are six of 2.5 m.
    network = chain([130, 100], length=100, flow=10)
    result = by_the_code(*network, ADD | {"Greatest slope": 0.15, "Depth limit": 4})
    assert said(result, "warning") == []
    assert column(result, "drop", "added_manholes") == pytest.approx([2.5] * 5)
    assert column(result, "depth", "profile").tolist() == pytest.approx([3.7, 1.2] * 6)
    assert column(result, "excavation")[0] == pytest.approx(100 * (0.8 * 2.45 + 19.57 / 6))


def test_a_drop_is_divided_where_that_costs_less():
    # Four, five and six drops need 777, 618 and 522 m3 of trench. Each further drop costs
    # as much as 1 m more at one end, 116.7 m3.
    network = chain([130, 100], length=100, flow=10)
    settings = {"Greatest slope": 0.15, "Depth limit": 20, "Price of 1 m3 of trench": 1}
    result = by_the_code(*network, ADD | settings)
    assert column(result, "drop", "added_manholes") == pytest.approx([3] * 4)
    assert column(result, "cost") == pytest.approx(100 * 5 * 0.2 + 618 + 4 * 350 / 3)


def test_the_frost_rule_may_be_measured_to_the_invert():
    settings = {"Frost depth": 1.4, "Frost rule to": "invert"}
    result = solve(*chain([100, 99], flow=20, diameter=300, cover=None), settings)
    assert column(result, "depth_start").tolist() == [1.1]
    result = solve(*chain([100, 99], flow=20, diameter=500, cover=None), settings)
    assert column(result, "cover_start").tolist() == [0.7]


def test_the_least_size_holds_in_a_block_too_unless_that_has_its_own():
    network = chain([100, 99, 98], flow=1, location=["block", "street"])
    assert column(solve(*network, {"Least size, mm": 250}), "dn").tolist() == [250, 250]
    both = {"Least size, mm": 250, "Least size in a block, mm": 200}
    assert column(solve(*network, both), "dn").tolist() == [200, 250]


def test_prices_of_the_catalogue_and_of_depth_decide_the_size():
    catalogue = [["Material", "DN", "Cost per m"], ["concrete", 200, 100], ["concrete", 250, 260]]

    def solved(**settings):
        return solve(*chain([100, 100], length=400, flow=12), settings, Catalogue=catalogue)

    assert ("sewer_prices_unused", "") in said(solved())
    price = {"Price of 1 m3 of trench": 50}
    (pipe,) = solved(**price)["tables"]["sewers"]
    assert (pipe["dn"], pipe["cost"]) == (200, pytest.approx(40_000 + 50 * pipe["excavation"]))
    (pipe,) = solved(**price, **{"Growth of price with depth": 1})["tables"]["sewers"]
    rate = 50 * (1 + (pipe["depth_start"] + pipe["depth_end"]) / 2)
    assert (pipe["dn"], pipe["cost"]) == (250, pytest.approx(104_000 + rate * pipe["excavation"]))


@pytest.mark.parametrize(
    ("limits", "settings", "expected"),
    [
        ([[SIZE, "Least velocity"], [300, 5]], {}, ("sewer_velocities_cross", "Limits!B2")),
        ([[SIZE, "Greatest velocity"], [300, 0.5]], {}, ("sewer_velocities_cross", "Limits!B2")),
        ([[SIZE, "Greatest fill"], [300, 70]], {}, ("not_a_fraction", "Limits!B2")),
        ([[SIZE, "Greatest fill"], [300, 0.7], [300, 0.8]], {}, ("duplicate_id", "Limits!A3")),
        (
            [[SIZE, "Least slope"], [300, 0.1]],
            {"Greatest slope": 0.05},
            ("sewer_slopes_cross", "Limits!B2"),
        ),
        (
            [],
            {"Least size": 150, "Least size in a block": 200},
            ("sewer_settings_cross", "Settings!B3"),
        ),
        ([], {"Least cover": 4, "Depth limit": 3}, ("sewer_settings_cross", "Settings!B2")),
        ([], {"Slope step": 0.5}, ("too_large", "Settings!B2")),
        ([], {"Frost rule to": "top"}, ("unknown_sewer_frost", "Settings!B2")),
    ],
)
def test_limits_that_cannot_hold_name_their_cell(limits, settings, expected):
    assert said(solve(*chain([100, 99], flow=10), settings, Limits=limits), "error") == [expected]


def test_a_sheet_of_notes_that_is_called_limits_does_not_stop_the_design():
    notes = [["Agreed with the client"], ["No work on Sundays", 7]]
    result = solve(*chain([100, 99], length=40, flow=10), Limits=notes)
    assert (result["solved"], said(result)) == (True, [("sewer_limits_unread", "Limits!A1")])


@pytest.mark.parametrize(("fill", "heading"), [(0.6, "Limits of DBN"), (0.5, "The designer's own")])
def test_the_report_says_whose_the_limits_are(fill, heading, tmp_path):
    rows = sheets(*chain([100, 99], flow=10), Limits=[[SIZE, "Greatest fill"], [250, fill]])
    path = write_book(tmp_path / "book.xlsx", Nodes=None, Pipes=None, **rows)
    xlhydro.solve(path, path)
    assert any(str(each).startswith(heading) for each in cells_of(path)["Report"].values())
