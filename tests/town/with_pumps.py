"""Towns with pump candidates, as rows of cells."""

import csv

from tests.books import SAMPLES
from tests.town.made_up import named

HEADINGS = ["Pump", "Flow, L/s", "Head, m", "Efficiency", "Least speed", "H0", "S1", "S2"]
WELL_PUMP = [["deep", 0, 92, 0.62], ["deep", 4.44, 75], ["deep", 6, 58]]


def parabola(name, shut_off, flow, head, efficiency=None, least_speed=None):
    """The row of a pump that gives `flow` [L/s] at `head`."""
    return [name, None, None, efficiency, least_speed, shut_off, None, (shut_off - head) / flow**2]


def with_candidates(sheets, *rows, choices=None):
    return sheets | {"Pump candidates": [HEADINGS, *rows], "Choices": named(choices or {})}


def on_borehole(*rows, facts=None, choices=None):
    """900 persons, a tower at the head, and a borehole 120 m from it."""

    def listed(name):
        _, *records = csv.reader((SAMPLES / f"village-{name}.csv").read_text().splitlines())
        return records

    given = {
        "Settlement": "village",
        "System category": 3,
        "Feed node": "T",
        "Tower node": "T",
        "Length of the mains, m": 120,
        "Source": "boreholes",
        "Ground at the boreholes, m": 110,
        "Pumping water level, m": 72,
        "Level of the borehole pump, m": 62,
        "Frost depth, m": 1.1,
        "Days of irrigation": 120,
    }
    sheets = {
        "Town": named(given | (facts or {})),
        "Zones": [["Zone", "Population", "Storeys", "Amenity class"], ["1", 900, 2, 5]],
        "Irrigation": [["Land", "Zone"], ["per_person", "1"]],
        "Nodes": [["Node", "Ground, m"], *([row[0], float(row[1])] for row in listed("nodes"))],
        "Pipes": [["From", "To", "Length, m"], *([*r[:2], float(r[2])] for r in listed("pipes"))],
    }
    chosen = {"Material of the network": "PE100"} | (choices or {})
    return with_candidates(sheets, *(rows or WELL_PUMP), choices=chosen)
