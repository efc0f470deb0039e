"""The piezometric profile, with the band of Tkachuk and Shadura 2010, appendix 19."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from xlhydro.drawing import pens
from xlhydro.drawing.geometry import DrawingSheet
from xlhydro.drawing.profiles.model import BandRow, Profile, Station, Trace
from xlhydro.drawing.profiles.sheets import profile_sheets
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.messages import NOWHERE
from xlhydro.sheets.results import Record
from xlhydro.workbooks.draw.job import Job
from xlhydro.workbooks.draw.laid_pipe import (
    bedding_row,
    ground_title,
    ground_traces,
    has_natural_ground,
    level_row,
    with_site,
)
from xlhydro.workbooks.draw.water import WaterCase, size_of

_COARSEST_SCALE = 0.5


def asked_route(job: Job, case: WaterCase) -> list[str]:
    """The nodes of the route that is asked for, with its faults in the log."""
    route, known = list(job.route or ()), {node["id"] for node in case.nodes}
    joined = _links_between(case)
    for node in route:
        if node not in known:
            job.log.add("error", "drawing_unknown_node", NOWHERE, value=node)
    for one, other in itertools.pairwise(route):
        if {one, other} <= known and frozenset((one, other)) not in joined:
            job.log.add("error", "drawing_route_gap", NOWHERE, one=one, other=other)
    return route


def piezometric_sheets(
    job: Job, cases: Sequence[WaterCase], route: Sequence[str], depth: float | None = None
) -> list[DrawingSheet]:
    """Profiles of all cases along a route, one case for each pen. `depth` is the pipe depth [m]."""
    title = job.say("water_profile", start=route[0], end=route[-1])
    notes = [job.say("water_depth", depth=job.figure(depth))] if depth else []
    sheets = []
    for first in range(0, len(cases), len(pens.LEVELS)):
        profile = _profile(job, title, cases[first : first + len(pens.LEVELS)], route, depth)
        sheets += profile_sheets(
            [profile], title, [*notes, job.credit], _COARSEST_SCALE, job.format, job.locale
        )
    return sheets


def _with_cases(text: str, cases: Sequence[str]) -> str:
    """A text with the cases that it holds for, if they have names."""
    return ": ".join(filter(None, (text, ", ".join(cases))))


def _with_cases_unless_all(text: str, names: Sequence[str], cases: Sequence[WaterCase]) -> str:
    """A text with the names of the cases that it holds for, unless it holds for all."""
    return text if len(names) == len(cases) else _with_cases(text, names)


def _links_between(case: WaterCase) -> dict[frozenset[str], list[Record]]:
    """The links that join each two nodes, the shortest first."""
    joined = defaultdict(list)
    for link in sorted(case.links, key=lambda link: link["length"] or 0):
        joined[frozenset((link["from"], link["to"]))].append(link)
    return dict(joined)


def _profile(
    job: Job, title: str, cases: Sequence[WaterCase], route: Sequence[str], depth: float | None
) -> Profile:
    joined, index = _links_between(cases[0]), {n["id"]: at for at, n in enumerate(cases[0].nodes)}
    steps = [joined[frozenset(step)] for step in itertools.pairwise(route)]
    distances = itertools.accumulate((links[0]["length"] or 0.0 for links in steps), initial=0.0)

    def along(case: WaterCase, key: str) -> Floats:
        values = np.array([case.nodes[index[node]][key] for node in route], dtype=float)
        return np.column_stack([values[:-1], values[1:]])

    def figures(levels: Floats) -> list[tuple[str, ...]]:
        return [tuple(map(job.figure, pair)) for pair in levels.tolist()]

    ground = along(cases[0], "ground")
    pipes = with_site(
        [{"ground_start": start, "ground_end": end} for start, end in ground.tolist()],
        [cases[0].natural_ground.get(node, np.nan) for node in route],
        [cases[0].beddings.get(links[0]["id"]) for links in steps],
    )
    traces = ground_traces(job, pipes)
    rows = [BandRow("heads", ground_title(job, pipes), figures(ground))]
    if depth or has_natural_ground(pipes):
        rows.append(level_row(job, pipes, "natural_ground", 2, may_lie=True))
    if depth:
        traces.append(Trace(ground - depth, pens.PIPE_WALL, job.locale.text("legend", "bottom")))
        rows.insert(0, BandRow("heads", (job.say("row_bottom"),), figures(ground - depth)))
    rows += _pipe_rows(job, cases, steps, ground, bedding_row(job, pipes), is_laid=bool(depth))
    rows.append(BandRow("names", (job.say("row_node"),), ()))

    needs: dict[bytes, list[int]] = {}
    required = [along(case, "ground") + along(case, "required_head") for case in cases]
    for at, levels in enumerate(required):
        if np.isfinite(levels).any():
            needs.setdefault(levels.tobytes(), []).append(at)
    lines = [
        (
            "required",
            [cases[at].name for at in same],
            required[same[0]],
            pens.REQUIRED_LEVELS[same[0]],
        )
        for same in needs.values()
    ]
    lines += [
        ("actual", [case.name], along(case, "level"), pen)
        for case, pen in zip(cases, pens.LEVELS, strict=False)
    ]
    for key, names, levels, pen in lines:
        traces.append(Trace(levels, pen, _with_cases(job.locale.text("legend", key), names)))
        heads = filter(None, (job.say(f"row_{key}"), ", ".join(names)))
        rows.append(BandRow("heads", tuple(heads), figures(levels)))

    stations = [
        _station(job, cases, index[node], distance)
        for node, distance in zip(route, distances, strict=True)
    ]
    return Profile(title, stations, traces, rows, job.short)


def _pipe_rows(
    job: Job,
    cases: Sequence[WaterCase],
    steps: Sequence[Sequence[Record]],
    ground: Floats,
    bedding: BandRow,
    *,
    is_laid: bool,
) -> list[BandRow]:
    """The band rows that describe the pipes. Each of `steps` lists the parallel links there."""
    closed = [{k["id"] for k in case.links if k["state"] == "closed"} for case in cases]
    names, sizes, slopes = [], [], []
    for at, (links, (start, end)) in enumerate(zip(steps, ground.tolist(), strict=True)):
        kinds = (
            job.pipe_name(link)
            if link["kind"] == "pipe"
            else job.say(link["kind"], name=link["id"])
            for link in links
        )
        name = " + ".join(dict.fromkeys(filter(None, kinds)))
        # Mark a closed stretch, because the line of heads is drawn across it too.
        own = {link["id"] for link in links}
        if shut := [case.name for case, ids in zip(cases, closed, strict=True) if own <= ids]:
            name = "; ".join(
                filter(None, (name, _with_cases_unless_all(job.say("closed"), shut, cases)))
            )
        names.append((name,))
        sizes.append((_counted(size_of(job, link) for link in links if link["bore"]),))
        length = links[0]["length"]
        slopes.append(job.slope((start - end) / length, at, 1) if length else ("", "", str(at)))
    rows = []
    if any(name for (name,) in names):
        rows.append(BandRow("runs", (job.say("row_pipe"),), names))
    if is_laid or any(text for (text,) in bedding.cells):
        rows.append(bedding)
    return [
        *rows,
        BandRow("runs", (job.say("row_size"),), sizes),
        BandRow(
            "slopes",
            (job.say("row_slope" if is_laid else "row_ground_slope"), job.say("row_length")),
            slopes,
        ),
    ]


def _counted(sizes: Iterable[str]) -> str:
    """The sizes of parallel pipes.

    >>> _counted(["Ø200", "Ø150", "Ø200"])
    '2×Ø200 + Ø150'
    """
    counts = Counter(sizes).items()
    return " + ".join(f"{count}×{size}" if count > 1 else size for size, count in counts)


def _station(job: Job, cases: Sequence[WaterCase], node: int, distance: float) -> Station:
    name = cases[0].nodes[node]["id"]
    standing, failing = defaultdict(list), defaultdict(list)
    for case in cases:
        for structure in case.structures.get(name, ()):
            standing[job.locale.text("legend", structure.symbol)].append(case.name)
        for failure in job.failures("check", case.nodes[node]["check"]):
            failing[failure].append(case.name)
    remarks = [_with_cases_unless_all(text, names, cases) for text, names in standing.items()]
    if dictated := [case.name for case in cases if name in case.dictating]:
        remarks += filter(None, (job.locale.text("legend", "dictating"), ", ".join(dictated)))
    failures = itertools.starmap(_with_cases, failing.items())
    return Station(name, distance, tuple(remarks), tuple(failures))
