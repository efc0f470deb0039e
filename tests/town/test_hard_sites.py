"""Sites and slips that could give a wrong design without a word."""

import pytest
from pytest import approx

from tests.books import said, with_column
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
