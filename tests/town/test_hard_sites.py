"""Sites and slips that could give a wrong design without a word."""

import pytest
from pytest import approx

import xlhydro
from tests.books import column_of, said, with_column, write_book
from tests.town import made_up
from tests.town.example import Example, column, one


def village(ground=None, choices=None, **facts):
    sheets = made_up.village(**facts) | {"Choices": made_up.named(choices or {})}
    for node, level in (ground or {}).items():
        sheets["Nodes"][1 + node] = [node, level]
    return sheets


def in_zones(population, storeys, *names):
    """The village's street, with its first pipe in zone A and the others in zone B."""
    sheets = village()
    sheets["Zones"][1:] = [[name, population, storeys, 4] for name in names]
    sheets["Pipes"] = with_column(sheets["Pipes"], "Zone", *"ABBBB")
    return sheets


def test_of_zones_with_equal_fires_the_worst_burns_whatever_their_order():
    one_zone = made_up.solve(village())
    for names in ("AB", "BA"):
        result = made_up.solve(in_zones(1200, 1, *names))
        assert {row["id"]: row["taken"] for row in result["tables"]["fires"]} == {"A": 0, "B": 1}
        burning = [column(each, "draws", "fire_flow", "fire") for each in (result, one_zone)]
        assert burning[0].argmax() in (3, 4)
        assert burning[0].sum() == approx(burning[1].sum())


def test_a_town_whose_zones_lessen_its_fire_is_told_so():
    # Appendix 6.1 gives 25 L/s for 30 000 persons and 35 for 60 000.
    messages = made_up.solve(in_zones(30_000, 5, "A", "B"))["messages"]
    (text,) = (each["text"] for each in messages if each["code"] == "fires_by_zone")
    assert "25 L/s" in text
    assert "35 L/s" in text
    assert "fires_by_zone" not in dict(said(Example().solve()))


def codes(sheets):
    return dict(said(made_up.solve(sheets)))


def test_reservoirs_on_a_hill_need_no_pumps():
    assert codes(village(**{"Ground at the reservoirs, m": 190}))["no_pumping"] == "Town!B5"


@pytest.mark.parametrize(("material", "is_warned"), [("plastic", True), ("steel", False)])
def test_mains_from_a_deep_valley_must_be_of_steel(material, is_warned):
    sheets = village(
        None, {"Material of the mains": material}, **{"Ground at the reservoirs, m": -50}
    )
    assert ("steel_needed" in codes(sheets)) == is_warned


def test_steel_mains_age_as_steel_pipes_do():
    example = Example()
    example.named("Choices", "Material of the mains", "steel")
    example.named("Choices", "DN of the mains", 500)
    result = example.solve()
    flow, bore = one(result, "duty_pumps")["flow"] / 2000, column(result, "bill", "bore")[0] / 1000
    # Eq. 3.14 with the row of steel in table 3.3, and the example's Ks.
    by_hand = 0.00148 * 1.2 * 2850 * flow**1.93 / bore**5.08
    assert one(result, "duty_pumps")["mains_loss"] == approx(by_hand)


def test_the_greatest_head_fills_the_tank_from_low_reservoirs():
    # The book's transit level at node 1, its mains' loss and its lowest level in the reservoirs.
    duty = one(Example().solve(), "duty_pumps")
    assert duty["greatest_head"] == approx(97.11 + 4.62 + 2 - 50.16, abs=0.06)
    result = made_up.solve(village(**{"Tower node": "0"}))
    duty, tank, water = (one(result, key) for key in ("duty_pumps", "tower", "reservoirs"))
    lift = tank["highest_level"] - water["lowest_level"]
    assert duty["greatest_head"] == approx(lift + 2 + duty["mains_loss"])


def test_a_ridge_with_no_houses_is_passed_under_pressure():
    sheets = village({1: 125})
    sheets["Pipes"] = with_column(sheets["Pipes"], "Sides built up", 0, 0, 2, 2, 0)
    result = made_up.solve(sheets)
    assert said(result, "warning") == []
    assert column(result, "nodes", "free_head", "peak")[1] == approx(0, abs=1e-6)


def test_a_tower_on_a_hill_is_a_reservoir():
    assert "ground_tank" in codes(
        village(None, {"Ground at the tower": 135}, **{"Tower node": "4"})
    )


def test_a_standard_shaft_does_not_hide_the_dictating_node():
    result = made_up.solve(village(**{"Tower node": "0"}))
    assert one(result, "tower")["shaft"] > one(result, "tower")["needed_shaft"]
    assert column(result, "cases", "dictating_node")[0] == "4"


def test_the_feed_is_no_dead_end_while_the_pumps_stand():
    messages = made_up.solve(village(**{"Tower node": "4"}))["messages"]
    assert [each["text"] for each in messages if "to node 0" in each["text"]] == []


def test_the_overflow_passes_its_flow():
    # Nearly even pumping leaves the tower's pipes small, but on a quiet night much may overflow.
    example = Example()
    example.column("Zones", "Kday min", [0.1, 0.1])
    tower = one(example.solve(), "tower")
    flow, bore = tower["overflow"] / 1000, (tower["overflow_size"] + 10) / 1000
    # Shevelev's slope for used steel at over 1.2 m/s; an upright pipe has a slope of 1.
    assert 0.001736 * flow**2 / bore**5.3 < 1
    assert tower["overflow_size"] == 150


@pytest.mark.parametrize(
    ("sheet", "heading", "value", "code"),
    [
        ("Zones", "Population", 56, "few_persons"),
        ("Pipes", "Sides built up", 0.5, "not_whole"),
        ("Pipes", "DN, mm", 80, "under_least_size"),
    ],
)
def test_a_slip_is_named_at_its_cell(sheet, heading, value, code):
    example = Example()
    place = example.cell(sheet, heading, 0, value)
    assert (code, place) in said(example.solve(), "warning", "error")


def test_a_tank_like_a_chimney_and_thin_mains_are_remarked():
    choices = {"Diameter of the tank": 1, "DN of the mains": 63}
    found = codes(village(None, choices, **{"Tower node": "0"}))
    assert (found["outside_advice"], found["under_least_size"]) == ("Choices!B2", "Choices!B3")


def test_what_is_typed_but_not_used_is_remarked():
    sheets = village(**{"Days of irrigation": 100})
    sheets["Districts"] = [["Zone", "Node", "Population"], ["Village", 2, 1400]]
    sheets["Irrigation"] = [
        ["Land", "Zone", "Area, ha", "Waterings a day"],
        ["lawns", "Village", 1, 2],
        ["per_person", "Village", None, 2],
    ]
    found = codes(sheets)
    assert "districts_unused" in found
    assert found["choice_unused"] == "Irrigation!D3"


@pytest.mark.parametrize("route", ["0-1-2", "0 1 2", "0; 1; 2"])
def test_a_route_is_read_as_people_write_it(route):
    result = made_up.solve(village(None, {"Route of the chart": route}))
    assert column(result, "route", "id", "peak").tolist() == ["0", "1", "2"]


def test_the_bill_does_not_pass_a_bore_off_as_a_dn():
    sheets = village(None, {"Material of the network": "steel"})
    sheets["Pipes"] = with_column(sheets["Pipes"], "Bore, mm", *[150] * 5)
    row = made_up.solve(sheets)["tables"]["bill"][-1]
    assert (row["dn"], row["bore"], row["length"], row["mass"]) == (None, 150, 1270, None)


def test_choices_that_are_left_from_the_example_are_doubted():
    example = Example()
    example.column("Zones", "Population", [9000, 3000])
    example.column("Nodes", "Ground, m", [150] * 17)
    example.named("Choices", "DN of the mains", 600)
    places = [
        example.named("Choices", label, value)
        for label, value in (
            ("Mean supply in the first year", 221),
            ("Specific resistance A", 0.06323),
            ("Ground at the tower", 53.9),
        )
    ]
    codes = ("far_from_proposal", "far_from_proposal", "tall_shaft")
    assert set(zip(codes, places, strict=True)) <= set(said(example.solve(), "warning"))


def test_the_table_of_diameters_says_what_set_each(tmp_path):
    sheets = village()
    sheets["Pipes"] = with_column(sheets["Pipes"], "DN, mm", 160)
    xlhydro.solve(path := write_book(tmp_path / "village.xlsx", **sheets), path)
    reasons = column_of(path, "Diameters", "Set by")
    # The second pipe has 15 L/s in a fire, which is 3 m/s in the least size.
    assert (reasons[0], reasons[1], reasons[4]) == ("typed", "velocity", "least DN")
