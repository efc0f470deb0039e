"""The worked examples and the checks in the calculation note of sanitary or storm sewers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from xlhydro.design.sewers.checks import check
from xlhydro.design.sewers.costs import trench_volume
from xlhydro.design.sewers.loads import Rain, Sewage
from xlhydro.design.sewers.stations import working_volume
from xlhydro.hydraulics import runoff
from xlhydro.hydraulics.expressions import Expression, substitute
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.settings import read_settings
from xlhydro.sheets.results import Record
from xlhydro.sheets.schema import Column
from xlhydro.sheets.units import convert, to_si
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import BORE, DEPTH, DISTANCE, DN, FLOW, VELOCITY
from xlhydro.workbooks.note.head_loss_steps import full_pipe_steps, part_full_steps
from xlhydro.workbooks.note.outline import LimitCheck, Outline, crossing_check, typed_settings
from xlhydro.workbooks.note.steps import WorkedExample, total
from xlhydro.workbooks.sewers import schema
from xlhydro.workbooks.sewers.inputs import SewerInputs
from xlhydro.workbooks.sewers.report import describe_sewer
from xlhydro.workbooks.sewers.solve import SolvedSewers

_STEP = replace(DEPTH, number_format="0.000")
# The checks that compare one value with one limit: their column, and whether the limit is a most.
_LIMITS: dict[str, tuple[Column, bool]] = {
    "surcharged": (FLOW, True),
    "overfull": (schema.FILL, True),
    "low_velocity": (VELOCITY, False),
    "high_velocity": (VELOCITY, True),
    "low_slope": (schema.SLOPE, False),
    "no_fall": (schema.SLOPE, False),
    "high_slope": (schema.SLOPE, True),
    "small_size": (DN, False),
    "shrinks": (BORE, False),
    "low_cover": (DEPTH, False),
    "too_deep": (DEPTH, True),
    "invert_rises": (_STEP, True),
    "water_rises": (_STEP, True),
    "long_reach": (DISTANCE, True),
}
_OF_ALL_PIPES = ("low_cover", "too_deep", "invert_rises")
# A pipe that has one of these marks is not held to the limit, and its own message says why.
_EXEMPTIONS = {
    "surcharged": ("no_fall",),
    "overfull": ("no_fall", "surcharged"),
    "low_velocity": ("no_fall", "small_flow"),
    "low_slope": ("no_fall",),
}


def outline(inputs: SewerInputs, solution: SolvedSewers, context: Context) -> Outline:
    """The sewers' own part of their note."""
    locale, checks = context.locale, check(solution.profile)
    settings = {"settings": typed_settings(inputs.settings)}
    if isinstance(inputs.network.load, Rain):
        rain = read_settings(context.book, schema.RAIN_ROWS, Log(), locale, sheet=schema.RAIN)
        settings[schema.RAIN] = typed_settings(rain)
    not_checked = [locale.text("note_scope", key) for key in ("uniform", "sewer_norms", "strength")]
    if not inputs.crossings.crossings:
        not_checked.append(locale.text("note_scope", "crossings"))
    if count := int(checks["small_flow"].fails.sum()):
        not_checked.insert(0, locale.text("note_scope", "small_flows", count=count))

    limits = []
    for key, (column, is_greatest) in _LIMITS.items():
        fails, values, allowed = checks[key]
        is_exempt = solution.profile.sized.is_rising & (key not in _OF_ALL_PIPES)
        for reason in _EXEMPTIONS.get(key, ()):
            is_exempt |= checks[reason].fails
        values = np.where(is_exempt, np.nan, values)
        limits.append(LimitCheck(key, column, inputs.link_ids, values, allowed, fails, is_greatest))
    if crossed := [inputs.link_ids[each.pipe] for each in inputs.crossings.crossings]:
        limits.append(crossing_check(solution.tables["crossings"], crossed))
    return Outline(
        examples=list(_examples(inputs, solution, locale)),
        checks=limits,
        not_checked=not_checked,
        settings=settings,
        # The final design has replaced the first pass.
        left_out=("sewer_steps",),
        charts_only=("sewer_profile",),
        # A large network has no printable table of its sewers.
        shown_elsewhere=("sewers",) if "step_1" in solution.tables else (),
    )


def _examples(
    inputs: SewerInputs, solution: SolvedSewers, locale: Locale
) -> Iterator[WorkedExample]:
    """The sewer of each kind with the greatest flow. The first is worked from flow to trench."""
    laid, kinds = solution.profile, inputs.kinds
    is_part_full = ~laid.sized.is_rising & (laid.fill > 0) & (laid.fill < 1) & (laid.slope > 0)
    by_flow = np.argsort(-laid.flows.flow, kind="stable")
    chosen: dict[int, int] = {}
    for pipe in by_flow[is_part_full[by_flow]].tolist():
        chosen.setdefault(kinds.of_pipe[pipe], pipe)

    def example(key: str, pipe: int) -> WorkedExample:
        return WorkedExample(
            locale, "results", locale.text("note_example", key, pipe=inputs.link_ids[pipe])
        )

    for number, (kind, pipe) in enumerate(chosen.items()):
        (row,) = solution.tables["sewers"].take([pipe]).rows_in_si()
        if number == 0 and np.isnan(inputs.network.pipes.flow[pipe]):
            load, flows = inputs.network.load, example("sewer_flow", pipe)
            if isinstance(load, Sewage):
                _sewage_flow(flows, row, load)
            elif row["area"] > 0:
                _storm_flow(flows, row, load, inputs.load.typed)
            if flows.steps:
                yield flows
        hydraulics, law = example("sewer", pipe), kinds.kinds[kind].law
        part_full_steps(
            hydraulics,
            law,
            describe_sewer(kinds.walls[kind], law, locale),
            flow=row["flow"],
            bore=row["diameter"],
            fill=row["fill"],
            velocity=row["velocity"],
            slope=row["slope"],
        )
        yield hydraulics
        if number == 0:
            yield _levels(example("sewer_levels", pipe), row, laid.inner_drop[pipe], inputs)
    for station in solution.tables["stations"].rows_in_si()[:1]:
        yield _station(station, inputs, solution, locale)


def _litres(example: WorkedExample, key: str, flow: float) -> Any:
    return example.given(key, flow, "L/s", 2)


def _sewage_flow(example: WorkedExample, row: Record, sewage: Sewage) -> None:
    terms = []
    if row["mean_flow"]:
        mean = _litres(example, "mean_flow", row["mean_flow"])
        if row.get("persons") and np.isclose(row["persons"] * sewage.person_flow, row["mean_flow"]):
            rate = example.given("person_flow", sewage.person_flow, "L/(person day)")
            daily = rate * example.given("population", row["persons"], "persons")
            formula, solved = daily / convert(1.0, "L/s", "L/day"), row["mean_flow"]
            mean = example.derive(
                "mean_flow", formula, "L/s", 2, solved=solved, source="definition"
            )
        terms.append(example.given("peaking", row["peaking"], decimals=2) * mean)
    terms += [_litres(example, key, row[key]) for key in ("added_flow", "infiltration") if row[key]]
    if row["mean_flow"] or len(terms) > 1:
        example.derive("sewer_flow", total(terms), "L/s", 2, solved=row["flow"], source="sewage")


def _storm_flow(example: WorkedExample, row: Record, rain: Rain, typed: dict[str, Any]) -> None:
    given = example.given
    area, duration = (
        given("catchment", row["area"], "ha"),
        given("rain_time", row["rain_time"], "min", 2),
    )
    factors = {"area_factor": row["area_factor"], "storage_factor": rain.storage_factor}
    if rain.curve:
        intensity = given("intensity", row["intensity"], "L/(s ha)")
        flow = given("runoff_coefficient", row["runoff_coefficient"]) * intensity * area
        source, equation = "rational", ""
    else:
        exponent = given("rain_exponent", rain.exponent)
        parameter = _rain_parameter(example, rain, exponent, typed)
        cover = given("cover_coefficient", row["cover_coefficient"])
        in_si = runoff.storm_flow(area, cover, duration, parameter, exponent)
        # The variables are in the formula's own units already, so its conversions are taken out.
        flow = substitute(_dividend(_dividend(in_si)), {duration / runoff.MINUTE: duration})
        source, equation = "pipes", "5.27"
        if row["rain_time"] < rain.short_rain_time:
            factors["short_rain_factor"] = rain.short_rain_factor
    for key, factor in factors.items():
        if factor != 1:
            flow *= given(key, factor)
    if row["added_flow"]:
        flow += _litres(example, "added_flow", row["added_flow"])
    solved = row["flow"]
    if rain.holds_flow and convert(flow.value, "L/s", "m3/s") < solved * (1 - 1e-9):
        example.say("held_flow")
        solved = None
    example.derive("sewer_flow", flow, "L/s", 1, solved=solved, source=source, equation=equation)
    travel = given("length", row["length"], "m") / given("velocity", row["velocity"], "m/s", 2)
    if rain.travel_factor != 1:
        travel = given("travel_factor", rain.travel_factor) * travel
    in_minutes, solved = travel / runoff.MINUTE, row["pipe_time"]
    example.derive("pipe_time", in_minutes, "min", 2, solved=solved, source="travel")


def _dividend(quotient: Any) -> Expression:
    dividend: Expression = quotient.operands[0]
    return dividend


def _rain_parameter(
    example: WorkedExample, rain: Rain, exponent: Any, typed: dict[str, Any]
) -> Any:
    if typed.get("rain_parameter") is not None:
        return example.given("rain_parameter", rain.parameter)
    q20 = example.given("q20", to_si(typed["q20"], "L/(s ha)"), "L/(s ha)")
    keys = ("return_period", "rains", "period_exponent")
    if typed["return_period"] == 1:
        # At a period of one year, the other two values drop out.
        rarity: list[Any] = [1.0, 10.0, 1.0]
    else:
        rarity = [example.given(key, typed[key]) for key in keys]
    formula = runoff.rain_parameter(q20, exponent, *rarity)
    return example.derive("rain_parameter", formula, "", 1, solved=rain.parameter, source="rain")


def _levels(
    example: WorkedExample, row: Record, inner_drop: float, inputs: SewerInputs
) -> WorkedExample:
    given = example.given
    derive = partial(example.derive, source="pipes")
    length, bore = given("length", row["length"], "m"), given("bore", row["diameter"], "m")
    formula = given("invert_start", row["invert_start"], "m", 3)
    formula -= given("pipe_slope", row["slope"]) * length
    if inner_drop:
        formula -= given("inner_drop", inner_drop, "m", 3)
    invert = derive("invert_end", formula, "m", 3, solved=row["invert_end"], equation="5.22, 5.23")
    water = invert + given("fill", row["fill"], decimals=2) * bore
    derive("water_end", water, "m", 3, solved=row["water_end"], equation="5.24")
    formula = given("ground", row["ground_end"], "m", 2) - invert
    depth = derive("depth_end", formula, "m", 2, solved=row["depth_end"], equation="5.25")
    if not inner_drop and min(row["depth_start"], row["depth_end"]) > 0:
        rules = inputs.network.rules
        allowance = given("trench_allowance", rules.trench_allowance, "m")
        rules = replace(
            rules, trench_allowance=allowance, side_slope=given("side_slope", rules.side_slope)
        )
        volume = trench_volume(
            rules, length, bore, given("depth_start", row["depth_start"], "m", 2), depth
        )
        example.derive("excavation", volume, "m3", 0, solved=row["excavation"], source="geometry")
    return example


def _station(
    station: Record, inputs: SewerInputs, solution: SolvedSewers, locale: Locale
) -> WorkedExample:
    title = locale.text("note_example", "station", station=station["id"])
    example, rules = WorkedExample(locale, "stations", title), inputs.network.load.pumping
    if station["head"]:
        head = example.given("lift", station["lift"], "m", 2)
        head += _rising_main_loss(example, station, inputs, solution)
        head += example.given("station_loss", rules.station_loss, "m", 2)
        example.derive("pump_head", head, "m", 2, solved=station["head"], source="definition")
    flow = example.given("pump_flow", station["flow"], "m3/s", 2, table_unit="L/s")
    volume: Any = working_volume(flow, example.given("starts", rules.pump_starts))
    solved = station["working_volume"]
    example.derive("working_volume", volume, "m3", 2, solved=solved, source="cycle")
    return example


def _rising_main_loss(
    example: WorkedExample, station: Record, inputs: SewerInputs, solution: SolvedSewers
) -> Any:
    """The friction is worked if the whole main sets the head, and is of one kind of pipe."""
    friction, flow, bore = station["friction"], station["flow"], station["bore"]
    if friction:
        first = solution.tables["sewers"]["from"].index(station["id"])
        kind = inputs.kinds.of_pipe[first]
        wall, law = inputs.kinds.walls[kind], inputs.kinds.kinds[kind].law.law
        slope = float(law.slope(flow, bore))
        if np.isclose(slope * station["length"], friction, rtol=1e-9, atol=0):
            description = describe_law(wall.method, wall.given, law, example.locale)
            _, i = full_pipe_steps(
                example,
                law,
                description,
                flow=flow,
                bore=bore,
                velocity=station["velocity"],
                slope=slope,
            )
            loss = i * example.given("length", station["length"], "m")
            return example.derive("mains_loss", loss, "m", 2, solved=friction, source="definition")
    return example.given("mains_loss", friction, "m", 2)
