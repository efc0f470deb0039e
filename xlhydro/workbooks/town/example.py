"""The worked example of Tkachuk and Shadura 2010, with its authors' choices.

The fire layer of the tower is left to the rule, since the book finds it from too small a flow.
"""

from typing import Any

from xlhydro.locale import Locale
from xlhydro.workbooks.network import example as network
from xlhydro.workbooks.network.example import Record
from xlhydro.workbooks.town.terms import case_name

TOWN = {
    "category": 1.0,
    "feed": "1",
    "tower": "3",
    "main_length": 2850.0,
    "reservoir_ground": 51.0,
    "frost_depth": 1.4,
    "season": 160.0,
    "standby_pumps": 2.0,
    "corrections": "andriyashev",
    "corrected_case": "transit",
}
CHOICES = {
    "duty_pumps": 4.0,
    "network_material": "cast_iron",
    "first_supply": 221.0,
    "main_material": "concrete",
    "specific_resistance": 0.06323,
    "station_resistance": 10.0,
    "pump_resistance": 96.0,
    "tank_regulating_layer": 4.0,
    "tower_ground": 53.9,
    "link_loss_out": 0.25,
    "link_loss_in": 0.14,
    "own_use_share": 0.01,
    "top_water": 2.5,
    "route": "1, 2, 3, 4, 5",
}

_ZONES = (
    "id population storeys amenity specific_demand local_factor day_maximum day_minimum "
    "alpha beta spacing",
    ("1", 56000, 5, "hot_water", 300, 1.1, 1.1, 0.9, 1.2, 1.1, 160),
    ("2", 10000, 2, "gas_heaters", 200, 1.2, 1.2, 0.8, 1.3, 1.3, 180),
)
_ENTERPRISES = (
    "shifts output largest_shift volume hazard resistance required_head nodes "
    "unit_demand summer_factor winter_factor",
    (2, 25, 15, 20, "В", "III", 18, "2, 3", 3, 1.1, 0.9),
    (1, 10, None, 15, "Г", "V", 22, "11, 12", 32, 1.05, 0.95),
)
_IRRIGATION = (
    "use zone area rate hours",
    ("lawns", "1", 1.4, 5, "5-9, 16-22"),
    ("vegetables", "2", 1.2, 10, "5-9, 16-22"),
)
_HOTEL = ("kind storeys volume", ("public", 9, 36))
# For the pipes of the network's example: zone, sides built, and the first flows of table 3.4.
_STREETS = (
    ("1", 2, 90.2, 93.2, 129.5),
    ("1", 2, -10.8, -9.9, -11.6),
    ("1", 2, -37.1, -52.8, -76.4),
    (None, 0, -39.9, -55.0, -79.2),
    ("2", 1, -41.1, -56.2, -80.4),
    ("2", 1, -49.3, -58.6, -88.6),
    ("2", 2, -68.5, -71.7, -107.8),
    ("2", 1, -82.8, -85.7, -122.1),
    (None, 0, -84.9, -87.8, -124.2),
    ("2", 2, 90.2, 93.1, 129.5),
    ("1", 2, 90.2, 93.2, 129.6),
    ("1", 1, 58.9, 69.5, 98.3),
    ("1", 2, 90.5, 22.6, 46.9),
    ("1", 2, 24.0, -17.8, -26.0),
    ("1", 2, 41.5, 53.9, 80.0),
    ("1", 2, 24.0, 7.5, 30.4),
    ("1", 1, 1.4, -10.0, -27.2),
    ("1", 2, -23.0, -3.2, -11.5),
    ("1", 1, -9.6, -33.0, -49.7),
    ("1", 2, -22.2, -42.8, -62.3),
)
_TOP_STAGE, _RATES = range(6, 22), (2.98, 4.76)


def records(locale: Locale) -> dict[str, list[Record]]:
    """The rows of each table."""
    found = {
        key: [_record(keys.split(), row) for row in rows]
        for key, (keys, *rows) in dict[str, Any](
            zones=_ZONES, enterprises=_ENTERPRISES, irrigation=_IRRIGATION, buildings=_HOTEL
        ).items()
    }
    for works, key in zip(found["enterprises"], ("town_butter", "town_knitwear"), strict=True):
        works |= _record(["id", "name"], locale.text("example", key).split(" ", 1))
    found["buildings"][0]["id", None] = locale.text("example", "town_hotel")
    fire = network.case_ids(locale)[1]
    found["nodes"] = [
        _record(
            ["id", "ground", "fire_flow"], (n["id", None], n["ground", None], n["fire_flow", fire])
        )
        for n in network.nodes(locale)
    ]
    cases = [("first_flow", case_name(key, locale)) for key in ("peak", "transit", "fire")]
    found["pipes"] = [
        pipe
        | _record(["zone", "sides", "abreast"], (zone, sides, 4 if pipe["id", None] == "2" else 3))
        | dict(zip(cases, flows, strict=True))
        for pipe, (zone, sides, *flows) in zip(network.pipes(), _STREETS, strict=True)
    ]
    found["schedule"] = [
        _record(["hour", "pumping"], (hour, _RATES[hour in _TOP_STAGE])) for hour in range(24)
    ]
    return found


def _record(keys: list[str], values: Any) -> Record:
    return {(key, None): value for key, value in zip(keys, values, strict=True)}
