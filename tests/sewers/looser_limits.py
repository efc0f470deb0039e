"""The cost of a random tree as one limit after another is loosened."""

import itertools

from tests.sewers.made_up import NEW_RULES, random_network
from tests.sewers.sheets import column, solve

# Each setting and each column of Limits, from strict to loose.
LOOSER_SETTINGS = {
    "Steepest cleansing slope": (0.02, 0.01, 0.005, 0.003, 0.001),
    "Depth limit": (4, 6, 12),
    "Greatest slope": (0.03, 0.06, 0.15),
    "Least size": (300, 250, 200, 150),
    "Small flow up to": (2, 5, 15, 40),
}
LOOSER = LOOSER_SETTINGS | {
    "Greatest fill": (0.5, 0.65, 0.8, 0.95),
    "Least velocity, m/s": (1.0, 0.8, 0.6),
    "Greatest velocity, m/s": (2, 3, 6),
    "Least slope": (0.008, 0.005, 0.002),
    "Manhole spacing, m": (30, 60, 120),
}
FINE_GRADES = {"Slope step": 1e-5, "Extra depth to hold a grade": 0}


def rises_of_cost(seed, terrain, system, name, rules=()):
    """By what share the cost rises at each loosening. A design that breaks a limit is no rival."""
    manholes, sewers, _, rain = random_network(seed, 20, terrain, system)
    settings = NEW_RULES | {"Method": "manning", "Price of 1 m3 of trench": 1} | dict(rules)
    settings["Printable tables"] = "no"
    costs = []
    for value in LOOSER[name]:
        limits = [["Sizes up to, mm", "Greatest fill"], [5000, None]]
        if name in LOOSER_SETTINGS:
            settings[name] = value
        else:
            limits = [["Sizes up to, mm", name], [5000, value]]
        result = solve(manholes, sewers, settings, rain, Limits=limits)
        assert result["solved"]
        if all(each == ["ok"] for each in column(result, "check")):
            costs.append(column(result, "cost").sum())
    return [looser / stricter - 1 for stricter, looser in itertools.pairwise(costs)]
