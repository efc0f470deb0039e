"""Bad input names its cell, and a norm's range."""

import pytest
from pytest import approx

from tests.books import said
from tests.town import made_up
from tests.town.example import Example, column, one

VOLUME = "Building volume, 1000 m³"


def text_of(result, code):
    return next(each["text"] for each in result["messages"] if each["code"] == code)


@pytest.mark.parametrize(
    ("sheet", "heading", "value", "code", "words"),
    [
        ("Enterprises", VOLUME, 250, "outside_norm", "over 0 and up to 200"),
        ("Enterprises", "Fire hazard category", "А", "norm_lacks_row", "Г, Д, В"),
        ("Buildings", VOLUME, 3, "outside_norm", "over 5 and up to 150"),
        ("Buildings", "Storeys", 20, "outside_norm", "over 0 and up to 16"),
        ("Zones", "Storeys", 30, "outside_norm", "over 11 and up to 25"),
        ("Zones", "Population", 2e6, "outside_norm", "up to 1000000"),
        ("Zones", "Pattern K", 1.6, "norm_lacks_row", "1.5; 1.7"),
        ("Zones", "Amenity class", 7, "unknown_name", "hot_water"),
        ("Zones", "Storeys", 2.5, "not_whole", "2.5"),
        ("Enterprises", "Nodes", "2, 99", "not_listed", "99"),
        ("Enterprises", "Output of the largest shift", 5, "largest_shift", "12.5"),
        ("Irrigation", "Hours", "morning", "not_hours", "morning"),
        ("Irrigation", "Area, ha", None, "town_needs", "Area"),
        ("Pipes", "Zone", None, "town_needs", "several zones"),
        ("Pipes", "Zone", "3", "not_listed", "Zones"),
        ("Pipes", "DN, mm", 310, "unknown_size", "300"),
        ("Pipes", "Status", "closed", "not_in_town", "Status"),
        ("Pump schedule", "Pumping, %", 5, "schedule_sum", "102.02"),
    ],
)
def test_an_error_names_its_cell(sheet, heading, value, code, words):
    example = Example()
    place = example.cell(sheet, heading, 0, value)
    result = example.solve()
    assert set(said(result, "error")) == {(code, place)}
    assert words in text_of(result, code)
    assert not result["solved"]
    assert not any(result["tables"].values())


@pytest.mark.parametrize(
    ("sheet", "label", "value", "code"),
    [
        ("Town", "Feed node", None, "town_value_needed"),
        ("Town", "Tower node", "30", "not_listed"),
        ("Town", "Days of irrigation", None, "town_needs"),
        ("Choices", "Volume of a reservoir", 2400, "norm_lacks_row"),
        ("Choices", "Route of the chart", "1, 3", "route_gap"),
        ("Choices", "Material of the mains", "ceramic", "material_lacks_method"),
        ("Norms", "Pump efficiency", 0, "not_above"),
    ],
)
def test_an_error_in_a_named_value_names_its_cell(sheet, label, value, code):
    example = Example()
    place = example.named(sheet, label, value)
    assert said(example.solve(), "error") == [(code, place)]


@pytest.mark.parametrize(
    ("sheet", "heading", "value", "code", "words"),
    [
        ("Zones", "q, L/(person·day)", 200, "typed_outside_norm", "230-350"),
        ("Irrigation", "Rate", 9, "typed_outside_norm", "4-6"),
        ("Irrigation", "Hours", "8-12", "watering_in_peak", "9:00"),
        ("Zones", "Hydrant spacing, m", 200, "hydrant_spacing", "85.5-171"),
        ("Nodes", "peak: Demand, L/s", 10, "draws_differ", "362.3"),
    ],
)
def test_a_doubtful_choice_is_used_with_a_warning(sheet, heading, value, code, words):
    example = Example()
    place = example.cell(sheet, heading, 0, value)
    result = example.solve()
    assert result["solved"]
    assert (code, place) in said(result, "warning")
    assert words in text_of(result, code)


def test_faults_on_several_sheets_come_in_one_pass():
    example = Example()
    places = {
        example.cell("Enterprises", VOLUME, 1, 90),
        example.cell("Buildings", "Storeys", 0, 17),
    }
    assert {place for _, place in said(example.solve(), "error")} == places


def test_other_economics_need_their_own_allowance_and_prices():
    example = Example().without_pumps()
    example.named("Choices", "Discount rate", 0.08)
    assert [code for code, _ in said(example.solve(), "error")] == ["allowance_needed"]
    example.named("Choices", "Factor k′", 1.13)
    example.named("Choices", "Specific resistance A", None)
    tariff = example.named("Choices", "Price of a kWh", 6)
    assert said(example.solve(), "warning") == [("mixed_prices", tariff)]


def test_a_material_with_no_price_needs_a_typed_size():
    example = Example()
    example.cell("Pipes", "Material", 1, "asbestos cement")
    assert example.solve()["solved"]
    place = example.cell("Pipes", "DN, mm", 1, None)
    assert said(example.solve(), "error") == [("size_needed", place)]


def test_a_node_apart_and_a_zone_with_no_pipes():
    sheets = made_up.village()
    sheets["Nodes"].append(["x", 100])
    sheets["Pipes"] = [
        [*row, "Sides built up" if row[0] == "From" else 0] for row in sheets["Pipes"]
    ]
    assert said(made_up.solve(sheets)) == [
        ("not_joined", "Nodes!A8"),
        ("zone_not_served", "Zones!A2"),
    ]


def test_a_hamlet_is_beyond_the_patterns():
    sheets = made_up.village()
    sheets["Zones"][1][1] = 300
    assert "3.9" in text_of(made_up.solve(sheets), "beyond_patterns")


def test_first_flows_that_do_not_balance():
    example = Example()
    example.cell("Pipes", "peak: First flow, L/s", 0, 9.02)
    assert [code for code, _ in said(example.solve(), "warning")] == ["first_flows_differ"]


def test_a_single_main_needs_storage_for_its_repair():
    example = Example()
    example.named("Choices", "Lines of the mains", 1)
    mains = one(example.solve(), "mains")
    # Eq. 3.8 makes one line 2^(2.85/6.94) times as wide as each of two, of 441 mm.
    assert (mains["dn"], mains["sections"]) == (600, None)
    assert mains["emergency_volume"] == approx(0.7 * 23816.5 / 24 * 12)


def test_an_office_overrides_a_norm():
    example = Example()
    example.named("Norms", "Fires in a settlement", 45, down=3 + 5, right=4)
    example.named("Norms", "6: baths", 400, right=2)
    example.cell("Zones", "q, L/(person·day)", 0, None)
    result = example.solve()
    assert column(result, "fires", "outdoor")[0] == 45
    assert column(result, "consumers", "mean")[0] == approx(56000 * 1.1 * (230 + 400) / 2000)
    assert "fires_too_small" in dict(said(result, "warning"))


def test_a_norm_whose_title_is_lost_is_not_passed_over():
    example = Example()
    example.named("Norms", "Masses of pipe", "Weights", right=0)
    assert ("norm_not_found", "Norms!A1") in said(example.solve(), "warning")


def test_a_choice_that_has_no_use_is_noted():
    sheets = made_up.village() | {"Choices": made_up.named({"Towers": 2})}
    assert ("choice_unused", "Choices!B2") in said(made_up.solve(sheets), "info")


def test_mains_typed_in_kilometres_are_doubted():
    example = Example()
    place = example.named("Town", "Length of the mains, m", 2.5)
    assert ("unusual_unit", place) in said(example.solve(), "warning")
