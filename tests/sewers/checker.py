"""A second opinion on a design, which shares no code with xlhydro.

It takes only the sizes, slopes and start inverts from the result, and the places and inverts of the
added manholes. Flows, fills, velocities and
the other levels it works out pipe by pipe, with the formulas and limits of Tkachuk 2022 (chapters
2 and 5) and the peaking factors of KMK 2.04.03-19. Its gravity pipes are of concrete alone.
"""

import math
from graphlib import TopologicalSorter
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

from tests.sewers.sheets import ANY_SPACING

# Up to this size: the least velocity, and the greatest fill of a sanitary sewer.
BY_SIZE = [
    *[(250, 0.7, 0.6), (400, 0.8, 0.7), (500, 0.9, 0.75), (800, 1.0, 0.75), (900, 1.15, 0.75)],
    *[(1200, 1.2, 0.8), (1500, 1.3, 0.8), (math.inf, 1.5, 0.8)],
]
# Up to this size: the greatest spacing of manholes (SN RK 4.01-03-2013, 7.4.1).
SPACING = [(150, 35), (450, 50), (600, 75), (900, 100), (1400, 150), (2000, 200), (math.inf, 250)]
PEAKING = (
    (5, 10, 20, 50, 100, 300, 500, 1000, 5000),
    (2.5, 2.1, 1.9, 1.7, 1.6, 1.55, 1.5, 1.47, 1.44),
)
VISCOSITY = 1.30786e-6  # m2/s at 10 °C
TINY = 1e-7


def geometry(fill, bore):
    angle = 2 * math.acos(1 - 2 * fill)
    area = bore**2 * (angle - math.sin(angle)) / 8
    return area, 2 * area / (angle * bore)


def needed_slope(method, flow, fill, bore):
    area, radius = geometry(fill, bore)
    if method == "tkachuk":
        return 0.002087 * flow**1.96 * (0.74 + 0.26 * fill**-3.92) / bore**5.23
    if method == "manning":
        return (0.014 * flow / area) ** 2 / radius ** (4 / 3)
    reynolds = flow / area * 4 * radius / VISCOSITY
    friction = (2 * math.log10(0.002 / (13.68 * radius) + 100 / reynolds)) ** -2
    return friction * (flow / area) ** 2 / (8 * 9.81 * radius)


def fill_of(method, flow, bore, slope):
    top = 1.0 if method == "tkachuk" else 0.938
    if needed_slope(method, flow, top, bore) >= slope:
        return 1.0
    return brentq(lambda y: needed_slope(method, flow, y, bore) - slope, 1e-3, top, xtol=1e-13)


def examine(manholes, sewers, settings, rain, result, limits=ANY_SPACING):
    """Each pipe as worked out here, with the set of limits that it `breaks`, by its ID.

    `limits` holds the rows of the sheet Limits.
    """
    own = [dict(zip(limits[0], row, strict=True)) for row in sorted(limits[1:])]
    added = {}
    for row in result["tables"]["added_manholes"]:
        added.setdefault(row["sewer"], []).append(row)
    nodes = {each["id"]: each for each in manholes}
    method, solved = (
        settings.get("Method"),
        {row["from"]: row for row in result["tables"]["sewers"]},
    )
    given = {each["start"]: each for each in sewers}
    feeding = {start: [] for start in nodes}
    for each in sewers:
        feeding[each["end"]].append(each["start"])
    pipes = {}
    for start in TopologicalSorter(feeding).static_order():
        if start in given:
            above = [pipes[each] for each in feeding[start]]
            pipe = pipes[start] = _flow(nodes[start], given[start], above, rain)
            _run(pipe, given[start], solved[start], method)
            _levels(pipe, given[start], solved[start], nodes, added.get(solved[start]["id"], []))
            pipe.breaks = _level_limits(pipe, given[start], nodes, settings)
            if pipe.is_rising:
                continue
            row = next((row for row in own if pipe.size <= row["Sizes up to, mm"]), {})
            row = {key: value for key, value in row.items() if value is not None}
            pipe.breaks |= _flow_limits(pipe, given[start], settings, row, is_storm=bool(rain))
            if any(other.bore > pipe.bore + TINY for other in above if not other.is_rising):
                pipe.breaks.add("shrinks")
    for start, pipe in pipes.items():
        end, below = nodes[given[start]["end"]], pipes.get(given[start]["end"])
        if below is None:
            pipe.steps = {"invert": pipe.invert[1] - end["invert"]} if "invert" in end else {}
        elif "type" in end or pipe.is_rising:
            pipe.steps = {}
        else:
            step = pipe.invert[1] - below.invert[0]
            water = step + pipe.fill * pipe.bore - below.fill * below.bore
            pipe.steps = {"invert": step, "water": water, "crown": step + pipe.bore - below.bore}
        # A typed level is allowed its last digit.
        allowed = 1.001e-3 if "invert" in end else 1e-6
        rise = settings.get("Allowed rise of water", 0.01 if "Slope step" in settings else 0)
        if pipe.steps.get("invert", 0) < -allowed:
            pipe.breaks.add("invert_rises")
        if pipe.steps.get("water", 0) < -allowed - rise:
            pipe.breaks.add("water_rises")
    return {solved[start]["id"]: pipe for start, pipe in pipes.items()}


def _flow(manhole, sewer, above, rain):
    pipe = SimpleNamespace()
    if rain:
        if "total_area" in sewer:
            pipe.covered = sewer["total_area"] * sewer["z"]
        else:
            pipe.covered = sewer["area"] * sewer["z"] + sum(each.covered for each in above)
        pipe.time = max((each.time + each.travel for each in above), default=rain["Inlet time"])
        parameter = rain["q20"] * 20 ** rain["n"]
        pipe.flow = pipe.covered * parameter**1.2 / pipe.time ** (1.2 * rain["n"] - 0.1) / 1000
    elif "flow" in sewer:
        pipe.flow = sewer["flow"] / 1000
    else:
        pipe.mean = manhole["inflow"] + sum(each.mean for each in above)
        pipe.pumped = sum(each.pumped for each in above)
        pipe.flow = pipe.mean * np.interp(pipe.mean, *PEAKING, left=3.0) / 1000 + pipe.pumped
    return pipe


def _run(pipe, sewer, row, method):
    pipe.size, pipe.bore, pipe.slope = row["diameter"], row["diameter"] / 1000, row["slope"]
    pipe.is_rising = sewer.get("type") == "rising main"
    if pipe.is_rising:
        pipe.flow = max(pipe.flow, 0.75 * geometry(1, pipe.bore)[0])
        pipe.mean, pipe.pumped = 0, pipe.flow
    pipe.fill = 1.0 if pipe.is_rising else fill_of(method, pipe.flow, pipe.bore, pipe.slope)
    pipe.velocity = pipe.flow / geometry(pipe.fill, pipe.bore)[0]
    pipe.travel = sewer["length"] / pipe.velocity / 60


def _levels(pipe, sewer, row, nodes, added):
    """Walk down the pipe from manhole to manhole."""
    first, last = (nodes[sewer[key]]["ground"] for key in ("start", "end"))
    places = [0, *(each["distance"] for each in added), sewer["length"]]
    starts = [row["invert_start"], *(each["invert"] for each in added)]
    ends = starts - pipe.slope * np.diff(places)
    pipe.invert, pipe.reaches = (starts[0], ends[-1]), np.diff(places)
    pipe.drops = ends[:-1] - starts[1:]
    pipe.shares = np.array([places[:-1], places[1:]]) / sewer["length"]
    pipe.depths = first + (last - first) * pipe.shares - [starts, ends]


def _level_limits(pipe, sewer, nodes, settings):
    cover = sewer.get("cover")
    if cover is None:
        cover = settings["Frost depth"] - (0.3 if pipe.size <= 500 else 0.5)
        cover = max(cover - pipe.bore if settings.get("Frost rule to") == "invert" else cover, 0.7)
    covers = cover + (sewer.get("end_cover", cover) - cover) * pipe.shares
    allowed = 1.001e-3 if "invert" in nodes[sewer["start"]] else 1e-6
    limits = {
        "low_cover": np.min(pipe.depths - covers) - pipe.bore < -allowed,
        "too_deep": pipe.depths.max() > settings.get("Depth limit", 6) + TINY,
        "invert_rises": np.any(pipe.drops < -1e-6),
    }
    return {name for name, is_broken in limits.items() if is_broken}


def _flow_limits(pipe, sewer, settings, own, *, is_storm):
    method = settings.get("Method")
    least_velocity, most_fill = next(row[1:] for row in BY_SIZE if pipe.size <= row[0])
    code_velocity, code_fill = least_velocity, 1.0 if is_storm else most_fill
    least_velocity = own.get("Least velocity, m/s", code_velocity)
    most_fill = own.get("Greatest fill", code_fill)
    code_street = 250 if is_storm else 200
    code_size = code_street - 50 * (sewer.get("location") == "block")
    least_size = settings.get("Least size", code_size)
    if "Small flow up to" in settings:
        is_small = 1000 * pipe.flow <= settings["Small flow up to"]
    else:
        # A flow is small if the code's least size at a slope of 0.01 would not make it fast enough.
        bore = min(code_size, pipe.size) / 1000
        is_small = pipe.flow / geometry(fill_of(method, pipe.flow, bore, 0.01), bore)[0] < 0.7
    listed = own.get("Least slope", {150: 0.008, 200: 0.007}.get(pipe.size))
    least_slope = listed
    if listed is None:
        at_limit = least_velocity * geometry(code_fill, pipe.bore)[0]
        least_slope = needed_slope(method, at_limit, code_fill, pipe.bore)
    is_least = pipe.size <= max(least_size, code_street)
    is_excused = is_small and is_least
    if pipe.size > code_street and listed is None:
        # A larger least size lies no flatter than the code's. No test changes that size's limits.
        in_250 = needed_slope(method, 0.7 * geometry(1, 0.25)[0], 1, 0.25)
        is_excused &= pipe.slope >= (in_250 if is_storm else 0.007) * (1 - TINY)
    is_stricter = pipe.size > code_street or least_velocity > code_velocity
    if is_least and is_stricter and "Small flow up to" not in settings:
        is_excused |= pipe.slope >= 0.01 * (1 - TINY)
    if is_small and "Slope for a small flow" in settings:
        is_excused, least_slope = True, settings["Slope for a small flow"]
    spacing = own.get("Manhole spacing, m", next(row[1] for row in SPACING if pipe.size <= row[0]))
    is_surcharged = needed_slope(method, pipe.flow, 1.0, pipe.bore) > pipe.slope * (1 + TINY)
    most_velocity = own.get("Greatest velocity, m/s", 7 if is_storm else 4)
    limits = {
        "surcharged": is_surcharged,
        "overfull": pipe.fill > most_fill + TINY and not is_surcharged,
        "high_velocity": pipe.velocity > most_velocity + TINY,
        "small_flow" if is_excused else "low_velocity": pipe.velocity < least_velocity - TINY,
        "low_slope": pipe.slope < least_slope * (1 - TINY),
        "high_slope": pipe.slope > settings.get("Greatest slope", 1) + TINY,
        "small_size": pipe.size < least_size,
        "long_reach": pipe.reaches.max() > spacing + TINY,
    }
    pipe.spacing = spacing
    return {name for name, is_broken in limits.items() if is_broken}
