"""Seeded input files with every kind of element, in any units and under any law."""

import numpy as np

from tests.network.made_up import street_plan

# One cubic foot a second, from EPANET's manual.
FLOWS = {"CFS": 1, "GPM": 448.831, "MGD": 0.64632, "IMGD": 0.5382, "AFD": 1.9837, "LPS": 28.317}
FLOWS |= {"LPM": 1699.0, "MLD": 2.4466, "CMH": 101.94, "CMD": 2446.6, "CMS": 0.028317}
ROUGHNESS = {"H-W": (90, 140), "D-W": (0.05, 1.5), "C-M": (0.009, 0.014)}


def made_up_file(seed, count=40):
    random = np.random.default_rng(seed)
    units, law, between = list(FLOWS)[seed % 11], list(ROUGHNESS)[seed % 3], random.uniform
    is_us = seed % 11 < 5
    flow, metre = FLOWS[units] / 28.317, 1 / 0.3048 if is_us else 1
    bore, pressure = (1 / 25.4, 1.42) if is_us else (1, 1)
    sections = {}

    def put(section, *words):
        shown = (f"{word:.8g}" if isinstance(word, float) else str(word) for word in words)
        sections.setdefault(section, []).append(" ".join(shown))

    def pipe(name, start, end, status="Open"):
        sizes = between(100, 500) * metre, random.choice([150.0, 200.0, 300.0]) * bore
        put("PIPES", name, start, end, *sizes, between(*ROUGHNESS[law]), between(0, 3), status)

    def curve(name, *points):
        for x, y in points:
            put("CURVES", name, x * flow, y * metre)

    ends = street_plan(random, count)
    nodes = [f"n{node}" for node in range(ends.max() + 1)]
    for node in nodes:
        put("JUNCTIONS", node, between(0, 20) * metre, between(0, 5) * flow)
    for at, (start, end) in enumerate(ends):
        pipe(f"p{at}", nodes[start], nodes[end])

    def some(number):
        return random.choice(nodes, number, replace=False)

    # Each device stands on a bypass, so that no state of it leaves a node dry.
    curve("loss", (0, 0), (10, 1), (50, 12))
    settings = {"PRV": between(30, 70) * pressure, "PSV": between(30, 70) * pressure, "GPV": "loss"}
    settings |= {
        "FCV": between(1, 10) * flow,
        "TCV": between(1, 50),
        "PBV": between(0, 1) * pressure,
    }
    for kind, setting in settings.items():
        for side, node in zip("ab", some(2), strict=True):
            put("JUNCTIONS", kind + side, between(0, 20) * metre)
            # Between two nodes of one network a pressure valve would seldom have to regulate.
            outside = {"PRVa": "peak", "PSVb": "well"} if seed % 4 else {}
            pipe(f"to{kind}{side}", outside.get(kind + side, node), kind + side)
        put("VALVES", kind, f"{kind}a", f"{kind}b", 150.0 * bore, kind, setting, between(0, 2))
    pipe("check", *some(2), "CV")
    pipe("shut", *some(2), "Closed")

    put("RESERVOIRS", "well", 10.0 * metre, "tide")
    put("RESERVOIRS", "peak", 90.0 * metre)
    pipe("frompeak", "peak", *some(1), "Closed")
    put("RESERVOIRS", "hill", between(55, 70) * metre)
    put("TANKS", "tower", *(np.array([between(55, 70), 3, 0.5, 6, 15, 0]) * metre))
    for name in ("hill", "tower"):
        pipe(f"from{name}", name, *some(1))
    curve("one", (30, between(40, 70)))
    curve("three", (0, 80), (30, between(55, 65)), (60, 25))
    curve("many", (0, 85), (20, 75), (40, 55), (70, 10))
    put("PUMPS", "one", "well", *some(1), "HEAD one")
    put("PUMPS", "three", "well", *some(1), "HEAD three SPEED", between(0.8, 1.1))
    put("PUMPS", "many", "well", *some(1), "HEAD many")
    if is_us:  # EPANET 2.3.5 misreads kilowatts.
        put("PUMPS", "booster", *some(2), "POWER", between(0.5, 3))
    for node in some(3):
        put("EMITTERS", node, between(0.1, 0.5) * flow)
        put("DEMANDS", node, between(0, 3) * flow, "tide")
        put("DEMANDS", node, between(-1, 2) * flow)
    put("PATTERNS", "1", *between(0.5, 1.5, 5))
    put("PATTERNS", "tide", *between(0.9, 1.1, 3))
    put("CONTROLS", "LINK many CLOSED IF NODE tower ABOVE", between(2, 5) * metre)
    put("CONTROLS", "LINK many OPEN IF NODE tower BELOW", 1.5 * metre)
    put("CONTROLS", "LINK shut OPEN AT TIME 2:30")
    put("CONTROLS", "LINK three 0.95 AT CLOCKTIME 1 PM")
    put("CONTROLS", "LINK TCV 80 IF NODE", *some(1), "BELOW", between(30, 60) * pressure)
    put("TIMES", "START CLOCKTIME 9 AM\nPATTERN START 2:00")
    put("OPTIONS", "UNITS", units, "\nHEADLOSS", law, "\nDEMAND MULTIPLIER", between(0.8, 1.2))
    put("OPTIONS", "VISCOSITY", between(0.8, 1.4), "\nEMITTER EXPONENT", between(0.5, 1))
    if seed % 2:
        put("OPTIONS", "DEMAND MODEL PDA\nMINIMUM PRESSURE 5\nREQUIRED PRESSURE", 55 * pressure)
    order = ["JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES"]
    order += [name for name in sections if name not in order]
    return "".join("\n".join([f"[{name}]", *sections[name], ""]) for name in order)
