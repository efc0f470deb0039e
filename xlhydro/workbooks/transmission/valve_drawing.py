"""The section valves, air valves and washouts of a main, on its profile."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from xlhydro.drawing.profiles.model import Profile, Station
from xlhydro.sheets.results import Record
from xlhydro.workbooks.draw.job import Job

# What stands at one place: for each symbol, the sizes [mm] in the direction of flow.
ValveGroup: TypeAlias = dict[str, list[float | None]]

# The level of the pipe that each symbol stands on.
_LEVELS = {"section_valve": "crown", "air_valve": "crown", "washout": "invert"}


def valves_along(tables: Mapping[str, Sequence[Record]]) -> dict[float, ValveGroup]:
    """The valves that the specification lists, by distance [m], from the `tables` of one scheme."""
    groups: dict[float, ValveGroup] = {}
    for one, other in itertools.pairwise(tables["sections"]):
        if one["end"] == other["start"]:
            groups[one["end"]] = {"section_valve": []}
    for symbol in ("air_valve", "washout"):
        for row in tables[f"{symbol}s"]:
            groups.setdefault(row["distance"], {}).setdefault(symbol, []).append(row["size"])
    return groups


def is_paired(group: ValveGroup) -> bool:
    """Whether there is an air valve, or a washout, on both sides of a section valve."""
    return any(len(sizes) > 1 for sizes in group.values())


def with_valves(
    profile: Profile, groups: Mapping[float, ValveGroup], points: Sequence[Record], job: Job
) -> Profile:
    """The profile of these `points` with its valves, which may stand between the points."""
    laid = [point for point in points if point["invert"] is not None]
    distances = [point["distance"] for point in laid]
    stations, fittings = {station.distance: station for station in profile.stations}, []
    for distance, group in sorted(groups.items()):
        levels = {
            symbol: float(np.interp(distance, distances, [each[_LEVELS[symbol]] for each in laid]))
            for symbol in group
        }
        if distance in stations:
            stations[distance] = _with_group(stations[distance], group, levels, job)
        else:
            place = Station("", distance, (job.say("main_at", distance=job.short(distance)),))
            fittings.append(_with_group(place, group, levels, job))
    return replace(profile, stations=list(stations.values()), fittings=fittings)


def _with_group(
    station: Station, group: ValveGroup, levels: Mapping[str, float], job: Job
) -> Station:
    """A summit or a hollow has its valve already, but with no size."""
    names = {symbol: job.locale.text("legend", symbol) for symbol in group}
    remarks = [remark for remark in station.remarks if remark not in names.values()]
    for symbol, sizes in group.items():
        known = ", ".join(f"DN{job.short(size, unit='')}" for size in sizes if size)
        remarks.append(f"{names[symbol]} {known}".strip())
    symbols = dict(levels) | dict(station.symbols)
    return replace(station, remarks=tuple(remarks), symbols=tuple(symbols.items()))
