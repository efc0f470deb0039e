"""The drawings of a transmission main: the profile of each scheme that keeps the limits."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlhydro.design.transmission.model import GRAVITY, PUMPED, ROUND_OFF, MainLimits
from xlhydro.drawing import pens
from xlhydro.drawing.geometry import DrawingSheet
from xlhydro.drawing.profiles.model import BandRow, Profile, Station, Trace
from xlhydro.drawing.profiles.sheets import profile_sheets
from xlhydro.locale import identify
from xlhydro.sheets.messages import NOWHERE
from xlhydro.sheets.results import Record
from xlhydro.workbooks.draw.crossings import crossed
from xlhydro.workbooks.draw.job import Job
from xlhydro.workbooks.draw.laid_pipe import both_ends, level_row, pipe_rows, pipe_traces, with_site
from xlhydro.workbooks.transmission.inputs import MainInputs
from xlhydro.workbooks.transmission.results import SolvedMain
from xlhydro.workbooks.transmission.specification import built_scheme
from xlhydro.workbooks.transmission.valve_drawing import is_paired, valves_along, with_valves

_COARSEST_SCALE = 0.5
_DETAILS = ("sections", "washouts", "air_valves", "classes", "crossings")
_NOT_CHECKED = ("no_rating", "no_surge")
_LEVELS = ("ground", "invert", "crown", "depth", "level", "pressure")
# A fitting's symbol, and the level that it stands on.
_SYMBOLS = {
    "pumping_station": ("station", "crown"),
    "air_valve": ("air_valve", "crown"),
    "washout": ("washout", "invert"),
}


def draw(inputs: MainInputs, solved: SolvedMain, job: Job) -> list[DrawingSheet]:
    """The sheets, or none once the faults are logged."""
    if job.route:
        job.log.add("error", "drawing_no_routes", NOWHERE)
        return []
    tables = {key: table.as_json() for key, table in solved.tables.items()}
    names = {each.label(): each.designation(job.locale) for each in inputs.candidates}
    sheets = []
    for key in _schemes_to_draw(solved, job):
        reaches = {row["reach"]: row for row in tables["reaches"] if row["scheme"] == key}
        points = [row for row in tables["profile"] if row["scheme"] == key]
        scheme = next(row for row in tables["schemes"] if row["id"] == key)
        title = job.say(f"main_{key}")
        notes = [job.say("main_flow", flow=job.short(tables["summary"][0]["flow"], unit="L/s"))]
        if key == PUMPED and inputs.main.pump_head:
            notes.append(job.say("main_head", height=job.figure(inputs.main.pump_head)))
        own = {name: [row for row in tables[name] if row["scheme"] == key] for name in _DETAILS}
        valves = valves_along(own)
        if any(map(is_paired, valves.values())):
            notes.append(job.say("main_two_valves"))
        if key != (built := built_scheme(solved)):
            notes.append(job.say("main_compared", scheme=built))
        if scheme["best"] and solved.study.break_even_station_price is None:
            notes.append(job.say("main_best"))
        notes.append(job.credit)
        profile = _profile(job, title, points, reaches, names, inputs)
        profile = replace(
            with_valves(profile, valves, points, job),
            crossings=[crossed(job, row) for row in own["crossings"]],
            warning=_warning(scheme, own["classes"], names, job),
        )
        sheets += profile_sheets([profile], title, notes, _COARSEST_SCALE, job.format, job.locale)
    return sheets


def _schemes_to_draw(solved: SolvedMain, job: Job) -> list[str]:
    """The scheme that is asked for, or else those that pass.

    The pumped scheme is drawn though it fails if its pipe was chosen, or if no scheme passes.
    """
    designs = {key: design for key, design in solved.study.schemes.items() if design}
    found = job.chosen(
        list(designs), lambda key, typed: bool(identify("main_scheme", (key,), typed))
    )
    if job.case is not None:
        return found
    is_pumped_wanted = solved.inputs.chosen or solved.study.best_scheme is None
    drawn = [
        key for key in found if not designs[key].failures or (key == PUMPED and is_pumped_wanted)
    ]
    if rejected := [key for key in found if key not in drawn]:
        job.log.add("info", "main_not_drawn", NOWHERE, schemes=rejected, first=rejected[0])
    return drawn


def _warning(scheme: Record, classes: Sequence[Record], names: Mapping[str, str], job: Job) -> str:
    """What the scheme fails. If it passes, the surge may still endanger one of its pipes."""
    if failures := job.failures("main_check", scheme["check"]):
        return job.say("main_fails", failures=failures)
    lines = []
    for row in classes:
        codes = [code for code in row["check"] if code not in _NOT_CHECKED]
        if failures := job.failures("main_detail_check", codes):
            name = names[row["candidate"]]
            lines.append(job.say("main_pipe_fails", name=name, failures=failures))
    return " ".join(dict.fromkeys(lines))


def _profile(
    job: Job,
    title: str,
    points: Sequence[Record],
    reaches: Mapping[int, Record],
    names: Mapping[str, str],
    inputs: MainInputs,
) -> Profile:
    # A point comes twice at a drop, and where two reaches meet.
    groups = [list(rows) for _, rows in itertools.groupby(points, lambda row: row["distance"])]
    pipes = [
        {f"{key}_start": before[-1][key] for key in _LEVELS}
        | {f"{key}_end": after[0][key] for key in _LEVELS}
        | {key: after[0][key] for key in ("regime", "candidate")}
        | {"length": after[0]["distance"] - before[-1]["distance"]}
        for before, after in itertools.pairwise(groups)
    ]
    for pipe in pipes:
        pipe["slope"] = (pipe["invert_start"] - pipe["invert_end"]) / pipe["length"]
    pipes = _with_site(pipes, [group[0]["distance"] for group in groups], inputs)
    traces = pipe_traces(job, pipes)
    regimes = np.array([[pipe["regime"]] for pipe in pipes])
    for regime, pen, key in ((PUMPED, pens.LEVELS[0], "grade"), (GRAVITY, pens.WATER, "water")):
        if regime in regimes:
            levels = np.where(regimes == regime, both_ends(pipes, "level"), np.nan)
            traces.append(Trace(levels, pen, job.locale.text("legend", key)))

    kinds = [f"{names[p['candidate']]}, {job.say(p['regime'])}" for p in pipes]
    marks = [job.short(group[0]["distance"]) for group in groups]
    has_names = any(point["id"] for point in points)
    surface = level_row(job, pipes, "level", 2, may_lie=True)
    rows = [
        *pipe_rows(job, pipes, kinds, digits=2),
        BandRow("heads", (job.say("row_chainage"),), list(itertools.pairwise(marks))),
        *([BandRow("names", (job.say("row_point"),), ())] if has_names else []),
        level_row(job, pipes, "depth", 2, may_lie=True),
        surface if PUMPED in regimes else replace(surface, title=(job.say("row_water"),)),
    ]
    if PUMPED in regimes:
        rows.append(level_row(job, pipes, "pressure", 2, may_lie=True))
    stations = [_station(job, group, reaches, inputs.main.limits) for group in groups]
    return Profile(title, stations, traces, rows, job.short)


def _with_site(
    pipes: Sequence[Record], distances: Sequence[float], inputs: MainInputs
) -> list[Record]:
    """A point's bedding holds as far as the next point. The natural ground is straight between."""
    points, typed = inputs.main.route.distance, inputs.profile.column("bedding")
    natural = inputs.profile.numbers("natural_ground")[inputs.order]
    before = np.searchsorted(points, np.add(distances[:-1], ROUND_OFF)) - 1
    beddings = [typed[inputs.order[point]] for point in before.tolist()]
    # Results are rounded, and a point that misses by a hair would take a blank neighbour's NaN.
    levels = np.interp(np.round(distances, 6), np.round(points, 6), natural)
    return with_site(pipes, levels.tolist(), beddings)


def _station(
    job: Job, rows: Sequence[Record], reaches: Mapping[int, Record], limits: MainLimits
) -> Station:
    laid = [row for row in rows if row["invert"] is not None]
    lowest = min(laid, key=lambda row: row["invert"])
    remarks, symbols, has_shaft = list[str](), [], False
    for before, row in itertools.pairwise([rows[0], *rows]):
        for fitting in row["fittings"]:
            if fitting in _SYMBOLS:
                symbol, level = _SYMBOLS[fitting]
                symbols.append((symbol, lowest[level]))
            has_shaft |= fitting not in _SYMBOLS
            if fitting == "pumping_station":
                head = reaches[row["reach"]]["head_needed"]
                remarks += [
                    job.locale.text("legend", "station"),
                    job.say("head", height=job.figure(head)),
                ]
            elif fitting == "drop":
                remarks.append(job.say("drop", height=job.figure(before["invert"] - row["invert"])))
            else:
                remarks.append(job.locale.text("legend", fitting))
    broken = {
        "negative_pressure": any((row["pressure"] or 0) < -ROUND_OFF for row in rows),
        "deep_trench": lowest["depth"] > limits.maximum_depth + ROUND_OFF,
    }
    return Station(
        lowest["id"] or "",
        lowest["distance"],
        tuple(remarks),
        job.failures("main_check", [code for code, is_broken in broken.items() if is_broken]),
        shaft=(lowest["invert"], lowest["ground"]) if has_shaft else None,
        symbols=tuple(symbols),
    )
