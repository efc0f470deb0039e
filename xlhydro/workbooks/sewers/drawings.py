"""The drawings of a sanitary or storm sewer: its scheme, and the profiles of its lines."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlhydro.drawing import pens
from xlhydro.drawing.geometry import DrawingSheet
from xlhydro.drawing.profiles.model import BandRow, Profile, Station, Trace
from xlhydro.drawing.profiles.sheets import profile_sheets
from xlhydro.drawing.schemes.model import Classes, LineManhole, Link, Node, Scheme, Structure
from xlhydro.drawing.schemes.tags import link_key, node_key
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.results import PASSED, Record, ResultTable
from xlhydro.sheets.units import from_si, to_si
from xlhydro.workbooks.draw.job import Job
from xlhydro.workbooks.draw.laid_pipe import both_ends, pipe_rows, pipe_traces, with_site
from xlhydro.workbooks.draw.plans import scheme_sheets
from xlhydro.workbooks.sewers.added_manholes import reach_table
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.operation_drawing import with_operation_drawn
from xlhydro.workbooks.sewers.route import choose_route
from xlhydro.workbooks.sewers.solve import SolvedSewers

MOST_PROFILED_PIPES = 300

_COARSEST_SCALE = 0.2
# Where a map's colours change: depths [m] and velocities [m/s].
_DEPTHS, _VELOCITIES = (2.0, 3.0, 4.5, 6.0), (0.7, 1.0, 2.0, 4.0)
_SYMBOLS = {"pump": "station", "outfall": "outfall"}
_ROUTE_FAULTS = {
    "sewer_route_unknown": "drawing_unknown_manhole",
    "sewer_route_gap": "drawing_dry_route",
}


def draw(inputs: SewerInputs, solution: SolvedSewers, job: Job) -> list[DrawingSheet]:
    """The sheets, or none once the faults are logged."""
    if job.case is not None:
        job.log.add("error", "drawing_no_cases", NOWHERE)
    sewers = solution.tables["sewers"].as_json()
    manholes = {row["id"]: row for row in solution.tables["manholes"].as_json()}
    routes = _routes(job, inputs, sewers)
    if job.log.has_errors:
        return []
    added = solution.tables["added_manholes"]
    schemes = [replace(_scheme(job, manholes, sewers), line_manholes=_placed(added, sewers))]
    sheets = scheme_sheets(job, inputs.manholes, sewers, schemes, inputs.vertices())
    manholes |= {row["id"]: row | {"lift": None, "check": [PASSED]} for row in added.as_json()}
    joined: dict[str, list[Record]] = {}
    for end in ("to", "from"):
        for sewer in sewers:
            joined.setdefault(sewer[end], []).append(sewer)
    profiles = []
    for route in routes:
        reaches = reach_table(solution.profile, solution.tables["sewers"], added, route)
        profile = _profile(job, _with_site(reaches.as_json(), route, inputs), manholes, joined)
        along = [sewers[pipe] for pipe in route]
        profiles.append(with_operation_drawn(profile, along, solution.tables, job))
    title, notes = job.say("sewer_profiles"), [job.say("depths"), job.credit]
    return sheets + profile_sheets(profiles, title, notes, _COARSEST_SCALE, job.format, job.locale)


def _placed(added: ResultTable, sewers: Sequence[Record]) -> list[LineManhole]:
    index = {sewer["id"]: at for at, sewer in enumerate(sewers)}
    rows = ((row["id"], index[row["sewer"]], row["distance"]) for row in added.as_json())
    return [LineManhole(name, at, distance / sewers[at]["length"]) for name, at, distance in rows]


def _routes(job: Job, inputs: SewerInputs, sewers: Sequence[Record]) -> list[list[int]]:
    """The route that is named; or else the longest, and then each branch down to its junction."""
    settings, keys = inputs.settings, ("profile_from", "profile_to")
    if job.route:
        ends = dict(zip(keys, (job.route[0], job.route[-1]), strict=True))
        places = dict.fromkeys(keys, NOWHERE)
        settings = replace(settings, values=settings.values | ends, places=places)
    faults = Log()
    route = choose_route(replace(inputs, settings=settings), faults)
    job.refuse_route(faults.messages, _ROUTE_FAULTS)
    passed = {sewers[pipe][end] for pipe in route for end in ("from", "to")}
    for name in job.route[1:-1] if job.route and route else ():
        if name not in passed:
            job.log.add("error", "drawing_off_route", NOWHERE, value=name)
    if any(settings.values[key] is not None for key in keys):
        return [route]
    if len(sewers) > MOST_PROFILED_PIPES:
        job.log.add("info", "drawing_one_profile", NOWHERE, limit=MOST_PROFILED_PIPES)
        return [route]

    tree, lengths, routes = inputs.network.tree, [each["length"] for each in sewers], [route]
    drawn = set(route)
    for last in reversed(tree.order):
        if last not in drawn:
            down = tree.route(tree.farthest(lengths, [last]))
            routes.append(down[: down.index(last) + 1])
            drawn.update(routes[-1])
    return sorted(routes, key=lambda each: (each is not route, -len(each), each))


def _with_site(
    reaches: Sequence[Record], route: Sequence[int], inputs: SewerInputs
) -> list[Record]:
    """At added manholes the natural ground is straight between typed ones, as the ground is."""
    pipes, index = inputs.network.pipes, {inputs.link_ids[pipe]: pipe for pipe in route}
    typed = inputs.manholes.numbers("natural_ground")
    natural = [typed[pipes.start[route[0]]]]
    for name, own in itertools.groupby(reaches, lambda reach: reach["id"]):
        start, end = typed[pipes.start[index[name]]], typed[pipes.end[index[name]]]
        shares = np.cumsum([reach["length"] for reach in own]) / pipes.length[index[name]]
        natural += [*(start + (end - start) * shares[:-1]), end]
    beddings, answers = inputs.sewers.column("bedding"), inputs.sewers.column("existing")
    reaches = [reach | {"is_existing": answers[index[reach["id"]]] == "yes"} for reach in reaches]
    return with_site(reaches, natural, [beddings[index[reach["id"]]] for reach in reaches])


def _size(job: Job, sewer: Record) -> str:
    return job.size(sewer["dn"], sewer["diameter"])


def _kind(job: Job, sewer: Record) -> str:
    name = f"{job.pipe_name(sewer)} {_size(job, sewer)}".strip()
    if sewer["type"] == "rising":
        name = f"{name}, {job.locale.name('sewer_pipe', 'rising')}"
    return job.say("existing_pipe", name=name) if sewer["is_existing"] else name


def _slope(job: Job, sewer: Record) -> str:
    """A rising main is named instead. Its slope would read as that of a sewer laid uphill."""
    if sewer["type"] == "rising":
        return job.locale.name("sewer_pipe", "rising")
    return job.short(from_si(sewer["slope"], "‰"), unit="‰")


def _flow_figures(job: Job, sewer: Record) -> list[str]:
    columns = (("flow", 1, "L/s"), ("fill", 2, ""), ("velocity", 2, "m/s"))
    return [job.figure(sewer[key], digits, unit=unit) for key, digits, unit in columns]


def _steps(job: Job, manhole: Record) -> list[str]:
    """A drop or a lift in words."""
    return [
        job.say(key, height=job.figure(manhole[key])) for key in ("drop", "lift") if manhole[key]
    ]


def _scheme(job: Job, manholes: Mapping[str, Record], sewers: Sequence[Record]) -> Scheme:
    nodes = [
        Node(
            name=name,
            figures=tuple(
                (job.figure(row[key], digits),)
                for key, digits in (("ground", 2), ("invert", 3), ("depth", 2))
            ),
            value=row["depth"],
            remarks=tuple(_steps(job, row)),
            failures=job.failures("sewer_check", row["check"]),
            structures=tuple(Structure(_SYMBOLS[n]) for n in row["notes"] if n in _SYMBOLS),
        )
        for name, row in manholes.items()
    ]
    links = [
        Link(
            above=" – ".join((job.short(row["length"]), _size(job, row), _slope(job, row))),
            below=" – ".join(_flow_figures(job, row)),
            direction=1,
            value=row["velocity"],
            failures=job.failures("sewer_check", row["check"]),
        )
        for row in sewers
    ]
    keys = [
        node_key(
            (("Z",), (job.say("invert_sign"),), ("H",)), job.locale.text("legend", "sewer_node")
        ),
        link_key("l – Ød – i", "q – h/d – v", job.locale.text("legend", "sewer_pipe")),
    ]
    classes = [
        Classes(job.locale.text("legend", name), limits, unit)
        for name, limits, unit in (("depth", _DEPTHS, "m"), ("velocity", _VELOCITIES, "m/s"))
    ]
    titles = job.say("scheme"), job.say("sewer_map")
    return Scheme(*titles, nodes, links, keys, [job.credit], classes[0], classes[1])


def _profile(
    job: Job,
    pipes: Sequence[Record],
    manholes: Mapping[str, Record],
    joined: Mapping[str, Sequence[Record]],
) -> Profile:
    """The profile of the reaches `pipes`. `joined` holds the sewers at each typed manhole."""
    names = [pipes[0]["from"], *(pipe["to"] for pipe in pipes)]
    distances = itertools.accumulate((pipe["length"] for pipe in pipes), initial=0.0)
    stations, own = [], {pipe["id"] for pipe in pipes}
    for name, distance, arrived in zip(names, distances, [None, *pipes], strict=True):
        # The last manhole shows the pipe that goes on from it.
        sides = [sewer for sewer in joined.get(name, ()) if sewer["id"] not in own]
        stations.append(_station(job, manholes[name], distance, sides, arrived))

    water = Trace(both_ends(pipes, "water"), pens.WATER, job.locale.text("legend", "water"))
    kinds = [_kind(job, pipe) for pipe in pipes]
    flows = [("; ".join(_flow_figures(job, pipe)),) for pipe in pipes]
    rows = [
        *pipe_rows(job, pipes, kinds, digits=3),
        BandRow("each", (job.say("row_distance"),), [(job.short(p["length"]),) for p in pipes]),
        BandRow("names", (job.say("row_manhole"),), ()),
        BandRow("tall", (job.say("row_flow"),), flows),
    ]
    title = job.say("sewer_profile", start=names[0], end=names[-1])
    return Profile(title, stations, [*pipe_traces(job, pipes), water], rows, job.short)


def _station(
    job: Job, manhole: Record, distance: float, sides: Sequence[Record], arrived: Record | None
) -> Station:
    remarks = [job.figure(manhole["depth"])]
    remarks += [job.locale.text("legend", _SYMBOLS[n]) for n in manhole["notes"] if n in _SYMBOLS]
    remarks += _steps(job, manhole)
    inlets = []
    for pipe in sides:
        key, other, end = (
            ("inlet", "from", "end") if pipe["to"] == manhole["id"] else ("outlet", "to", "start")
        )
        invert = pipe[f"invert_{end}"]
        remarks.append(
            job.say(key, name=pipe[other], size=_size(job, pipe), invert=job.figure(invert, 3))
        )
        inlets.append((invert, to_si(pipe["diameter"], "mm")))
    failures = list(job.failures("sewer_check", manhole["check"]))
    of_pipe = job.failures("sewer_check", arrived["check"]) if arrived else ()
    if arrived and (own := [failure for failure in of_pipe if failure not in failures]):
        failures.append(f"{arrived['id']}: {', '.join(own)}")
    return Station(
        manhole["id"],
        distance,
        tuple(remarks),
        tuple(failures),
        shaft=(manhole["invert"], manhole["ground"]),
        symbols=(("station", manhole["invert"]),) * ("pump" in manhole["notes"]),
        inlets=tuple(inlets),
    )
