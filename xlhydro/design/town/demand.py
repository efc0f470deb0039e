"""Daily, annual and hourly demand (sections 2.1 and 2.2), each day's as a mean flow in m3/s."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.model import DAY, HOURS, Enterprise, Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics.arrays import Floats
from xlhydro.hydraulics.supply import hourly_peaking, with_peak_factor
from xlhydro.norms.town import TownNorms

_LITRES_A_DAY = 1e-3 / DAY
_FIRST_SHIFT = 8.0
# The highest printed pattern still serves a peak factor that exceeds its own by this much.
_PATTERN_REACH = 0.1
# A printed pattern whose peak is under this share of the zone's own gets a note.
_UNDERSTATED = 0.95
# The book lists its zones in thousands, and its table of beta starts here.
_FEWEST_PERSONS = 100


@dataclass(frozen=True)
class Consumer:
    """The flows [m3/s] of one row of a `table` on the mean, maximum and minimum days.

    `pattern` is the share of a day's water that it takes in each hour. A zone also has the
    `peak_factor` by which its pattern was chosen.
    """

    table: str
    at: int
    mean: float
    maximum: float
    minimum: float
    pattern: Floats
    peak_factor: float | None = None

    @property
    def hourly(self) -> Floats:
        """Its flow in each hour of the maximum day."""
        return HOURS * self.maximum * self.pattern


@dataclass(frozen=True)
class Demand:
    """The consumers, and their sums. `annual` is in m3."""

    consumers: list[Consumer]
    mean: float
    maximum: float
    minimum: float
    annual: float
    hourly: Floats

    @property
    def peak_hour(self) -> int:
        """The hour of the greatest demand."""
        return int(np.argmax(self.hourly))


def town_demand(town: Town, choices: Choices) -> Demand:
    """The demand of every consumer. A consumer that no norm covers is left out, with an error."""
    consumers = []
    for at in range(len(town.zones)):
        with choices.reporting_faults(InputRef("id", "zones", at)):
            consumers.append(_residents(town, at, choices))
    for at, enterprise in enumerate(town.enterprises):
        with choices.reporting_faults(InputRef("id", "enterprises", at)):
            consumers.append(_enterprise(enterprise, at, choices))
    others, watered = sum((each.hourly for each in consumers), np.zeros(HOURS)), {}
    for at in range(len(town.irrigation)):
        with choices.reporting_faults(InputRef("id", "irrigation", at)):
            watered[at] = _watering_flow(town, at, choices)
    hours = _quiet_hours(others, sum(watered.values()), choices.norms)
    for at, flow in watered.items():
        ref, pattern = InputRef("hours", "irrigation", at), np.zeros(HOURS)
        pattern[list(choices.take(ref, hours))] = 1
        if pattern[np.argmax(others)]:
            choices.report("warning", "watering_in_peak", ref, hour=int(np.argmax(others)))
        consumers.append(Consumer("irrigation", at, flow, flow, 0.0, pattern / pattern.sum()))

    mean, maximum, minimum = (
        sum(getattr(each, day) for each in consumers) for day in ("mean", "maximum", "minimum")
    )
    # Eq. 2.6-2.8.
    annual = DAY * (365 * mean - (365 - town.season) * sum(watered.values()))
    hourly = sum((each.hourly for each in consumers), np.zeros(HOURS))
    return Demand(consumers, mean, maximum, minimum, annual, hourly)


def shift_outputs(enterprise: Enterprise) -> Floats:
    """The output of each shift. The largest comes first, and the others share the rest."""
    count = int(enterprise.shifts)
    first = enterprise.largest_shift or enterprise.output / count
    return np.array([first, *[(enterprise.output - first) / max(1, count - 1)] * (count - 1)])


def _residents(town: Town, at: int, choices: Choices) -> Consumer:
    """The demand of a zone's residents (eq. 2.1-2.3)."""
    zone, ref = town.zones[at], partial(InputRef, table="zones", at=at)
    local, high, low = (
        choices.from_range(ref(key)) for key in ("local_factor", "day_maximum", "day_minimum")
    )
    if zone.amenity:
        row = choices.norms.row("domestic", "amenity", zone.amenity)
        limits = (_LITRES_A_DAY * row[end] for end in ("least", "most"))
        specific = choices.from_norm(ref("specific_demand"), "domestic", *limits)
    else:
        specific = choices.take(ref("specific_demand"), np.nan)
    if zone.population < _FEWEST_PERSONS:
        choices.report("warning", "few_persons", ref("population"), value=zone.population)
    mean = specific * zone.population * local
    peaking = _peak_factor(town, at, mean * high, choices)
    pattern = _hourly_pattern(peaking, ref("pattern"), choices, is_fitted=town.fits_patterns)
    return Consumer("zones", at, mean, mean * high, mean * low, pattern, peaking)


def _peak_factor(town: Town, at: int, maximum: float, choices: Choices) -> float:
    """A zone's hourly peak factor: by eq. 2.9, or by eq. 2.10 from its `maximum` day [m3/s]."""
    ref, norms = partial(InputRef, table="zones", at=at), choices.norms
    if town.peaks_by_flow:
        least = norms.middle("least_peaking_day")
        if maximum * DAY >= least:
            with choices.reporting_faults(InputRef("category", "town")):
                row = norms.row("peaking", "category", town.category)
                return hourly_peaking(maximum, row["a"], row["b"])
        else:
            details = {"volume": maximum * DAY, "limit": least}
            choices.report("warning", "too_small_for_peaking", ref("id"), **details)
    beta = float(norms.beta(town.zones[at].population))
    return choices.from_range(ref("alpha")) * choices.take(ref("beta"), beta)


def _hourly_pattern(peaking: float, ref: InputRef, choices: Choices, *, is_fitted: bool) -> Floats:
    """The share of the day in each hour, from the printed pattern that is nearest to `peaking`.

    The pattern is fitted to that factor if `is_fitted`, or if the factor is beyond all the printed
    patterns. A typed factor that is a printed pattern's gives that pattern as it is printed.
    """
    patterns = choices.norms.patterns()

    def nearest(factor: float) -> float:
        # If two patterns are equally near, the higher peak is the safer choice.
        return min(patterns, key=lambda each: (round(abs(each - factor), 9), -each))

    is_own = is_fitted or peaking > max(patterns) + _PATTERN_REACH
    chosen = choices.take(ref, peaking if is_own else nearest(peaking))
    shares: Floats = patterns[nearest(chosen)] / patterns[nearest(chosen)].sum()
    if chosen in patterns and (ref in choices.typed or not is_own):
        if ref not in choices.typed and HOURS * shares.max() < _UNDERSTATED * peaking:
            choices.report("info", "peak_understated", ref, value=peaking, least=chosen)
        return shares
    fitted = with_peak_factor(shares, chosen) if is_fitted or chosen > max(patterns) else None
    if fitted is None:
        choices.report("error", "norm_lacks_row", ref, norm="patterns", known=list(patterns))
        return shares
    if chosen > max(patterns):
        limits = {"least": min(patterns), "most": max(patterns)}
        choices.report("info", "beyond_patterns", ref, value=chosen, **limits)
    return fitted


def _enterprise(enterprise: Enterprise, at: int, choices: Choices) -> Consumer:
    """The demand of an enterprise on a combined system (eq. 2.5). Each shift draws evenly.

    Showers take their part of the day's water in the hour after each shift.
    """
    ref = partial(InputRef, table="enterprises", at=at)
    seasons = ("summer_factor", "winter_factor")
    row = enterprise.industry and choices.norms.row("industry", "industry", enterprise.industry)
    if row:
        uses = ("technical", "process", "domestic")
        limits = (sum(row[f"{use}_{end}"] for use in uses) for end in ("least", "most"))
        for_a_unit = choices.from_norm(ref("unit_demand"), "industry", *limits)
    else:
        for_a_unit = choices.take(ref("unit_demand"), np.nan)
    summer, winter = (choices.take(ref(key), row[key] if row else 1.0) for key in seasons)
    mean = for_a_unit * enterprise.output / DAY

    shift_hours = choices.norms.count("shift_hours")
    pattern, by_hour = np.zeros(HOURS), np.repeat(shift_outputs(enterprise), shift_hours)
    if len(by_hour) > HOURS:
        choices.report("error", "shifts_over_day", ref("shifts"), hours=shift_hours)
        by_hour = by_hour[:HOURS]
    pattern[: len(by_hour)] = by_hour / by_hour.sum()
    if enterprise.showers:
        ends = shift_hours * np.arange(1, int(enterprise.shifts) + 1) % HOURS
        share = enterprise.showers / (DAY * mean * summer)
        if share * len(ends) > 1:
            details = {"value": enterprise.showers, "most": DAY * mean * summer / len(ends)}
            choices.report("error", "showers_over_demand", ref("showers"), **details)
        pattern *= 1 - share * len(ends)
        pattern[ends] += share
    pattern = np.roll(pattern, int(choices.take(ref("first_shift"), _FIRST_SHIFT)))
    return Consumer("enterprises", at, mean, mean * summer, mean * winter, pattern)


def _watering_flow(town: Town, at: int, choices: Choices) -> float:
    """The flow [m3/s] for watering: by area (eq. 2.4), or by population (eq. 2.1) with no area."""
    land, ref = town.irrigation[at], partial(InputRef, table="irrigation", at=at)
    row = choices.norms.row("watering", "use", land.use)
    rate = _LITRES_A_DAY * choices.from_norm(ref("rate"), "watering", row["least"], row["most"])
    if land.area is not None:
        return rate * land.area * choices.take(ref("waterings"), 1.0)
    assert land.zone is not None
    local: float = choices.taken(InputRef("local_factor", "zones", land.zone))
    return rate * town.zones[land.zone].population * local


def _quiet_hours(others: Floats, flow: float, norms: TownNorms) -> tuple[int, ...]:
    """The daytime hours in which to water.

    They are the hours when the `others` draw least. Their number is the smallest that gives the day
    its lowest peak.
    """
    hours, (first, last) = np.arange(HOURS), norms.range("watering_time")
    daytime = hours[(hours >= first) & (hours < last) & (hours != np.argmax(others))]
    if not len(daytime):
        return (int(np.argmax(others)),)
    order = daytime[np.argsort(others[daytime], kind="stable")]
    counts = np.arange(min(norms.count("watering_hours"), len(order)), len(order) + 1)
    peaks = np.maximum(others[order[counts - 1]] + HOURS * flow / counts, others.max())
    return tuple(sorted(order[: counts[np.argmin(peaks)]].tolist()))
