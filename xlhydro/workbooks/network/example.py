"""The worked example: the town of Tkachuk and Shadura 2010, tables 3.1 and 3.5-3.6.

Pumps feed node 1, and a tower stands at node 3. In the peak hour it gives 48 L/s, in the fire it
is shut off, and in transit it fills. The book does not print the draws in transit; they follow by
continuity from its table 3.4.
"""

from typing import Any

from xlhydro.locale import Locale

Record = dict[tuple[str, str | None], Any]

METHOD = "tkachuk"
ROUTE = ("1", "2", "3", "4", "5")

# Node, ground [m], required head [m], draw in the peak hour and in transit [L/s].
_NODES = (
    ("1", 50.0, 26, 44.3, 35.4),
    ("2", 54.1, 26, 31.3, 23.7),
    ("3", 53.8, 26, 16.4, 12.0),
    ("4", 52.0, 26, 42.5, 32.9),
    ("5", 50.5, 26, 22.6, 17.5),
    ("6", 49.0, 26, 34.0, 26.2),
    ("7", 45.8, 26, 12.6, 9.8),
    ("8", 46.5, 26, 25.7, 19.9),
    ("9", 45.5, 26, 2.8, 2.2),
    ("10", 45.8, 14, 1.2, 1.2),
    ("11", 46.4, 22, 8.2, 2.4),
    ("12", 48.7, 22, 19.2, 13.1),
    ("13", 47.1, 14, 14.3, 14.0),
    ("14", 45.6, 14, 2.1, 2.1),
    ("15", 46.0, 14, 5.3, 5.3),
    ("16", 50.8, 26, 37.9, 29.4),
    ("17", 51.5, 26, 42.5, 32.9),
)
# From, to, length [m], DN, material. The pipes are numbered in this order.
_PIPES = (
    ("1", "16", 540, 300, "cast_iron"),
    ("8", "16", 700, 150, "cast_iron"),
    ("8", "9", 110, 250, "cast_iron"),
    ("9", "10", 120, 250, "steel"),
    ("10", "11", 170, 250, "cast_iron"),
    ("11", "12", 160, 250, "cast_iron"),
    ("12", "13", 840, 300, "cast_iron"),
    ("13", "14", 290, 300, "cast_iron"),
    ("14", "15", 160, 300, "steel"),
    ("1", "15", 370, 300, "cast_iron"),
    ("1", "2", 990, 300, "cast_iron"),
    ("2", "3", 420, 300, "cast_iron"),
    ("3", "4", 400, 300, "cast_iron"),
    ("4", "17", 820, 200, "cast_iron"),
    ("16", "17", 250, 250, "cast_iron"),
    ("4", "5", 450, 200, "cast_iron"),
    ("5", "6", 880, 200, "cast_iron"),
    ("6", "17", 600, 200, "cast_iron"),
    ("6", "7", 590, 250, "cast_iron"),
    ("7", "8", 200, 250, "cast_iron"),
)
_KS = {"cast_iron": 1.15, "steel": 1.2}
# Made up, to try sizing with: the price of a metre by DN.
_PRICES = {
    "cast_iron": {100: 650, 150: 860, 200: 1120, 250: 1400, 300: 1710, 350: 2060, 400: 2420},
    "steel": {100: 690, 150: 890, 200: 1100, 250: 1320, 300: 1550, 350: 1780, 400: 2020},
}
_PUMPS, _TOWER = "1", "3"
_TOWER_SUPPLY = 48.0
_PUMPS_IN_TRANSIT = 314.9
_TOWER_LEVEL_IN_TRANSIT = 86.05
_FIRES = {"3": 35.0, "5": 35.0}
_FIRE_HEAD = 10.0


def case_ids(locale: Locale) -> tuple[str, str, str]:
    """The names of the peak, fire and transit cases."""
    peak, fire, transit = (locale.text("example", key) for key in ("peak", "fire", "transit"))
    return peak, fire, transit


def cases(locale: Locale) -> list[Record]:
    """The rows of the sheet of cases."""
    return [
        {
            ("id", None): locale.text("example", key),
            ("title", None): locale.text("example", f"{key}_title"),
            ("demand_factor", None): 1.0,
            ("required_head", None): _FIRE_HEAD if key == "fire" else None,
        }
        for key in ("peak", "fire", "transit")
    ]


def nodes(locale: Locale) -> list[Record]:
    """The rows of the sheet of nodes."""
    _, fire, transit = case_ids(locale)
    records: dict[str, Record] = {
        node: {
            ("id", None): node,
            ("ground", None): ground,
            ("demand", None): peak_draw,
            ("required_head", None): required_head,
            ("fire_flow", fire): _FIRES.get(node),
            ("demand", transit): transit_draw,
        }
        for node, ground, required_head, peak_draw, transit_draw in _NODES
    }
    pumps, tower = records[_PUMPS], records[_TOWER]
    pumps["type", None] = "source"
    pumps["demand", transit] -= _PUMPS_IN_TRANSIT
    tower["demand", fire] = tower["demand", None]
    tower["demand", None] -= _TOWER_SUPPLY
    tower["fixed_level", transit] = _TOWER_LEVEL_IN_TRANSIT
    return list(records.values())


def prices() -> list[Record]:
    """The rows of the sheet of prices."""
    return [
        {("material", None): material, ("dn", None): dn, ("cost_per_m", None): price}
        for material, by_size in _PRICES.items()
        for dn, price in by_size.items()
    ]


def pipes() -> list[Record]:
    """The rows of the sheet of pipes."""
    keys = [(key, None) for key in ("id", "from", "to", "length", "dn", "material", "ks")]
    return [
        dict(zip(keys, (str(number), *pipe, _KS[pipe[-1]]), strict=True))
        for number, pipe in enumerate(_PIPES, start=1)
    ]
