"""The worked examples and the checks in the calculation note of a transmission main."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from xlhydro.design.transmission import costs
from xlhydro.design.transmission.duty import dictating_distance
from xlhydro.design.transmission.pressure import (
    checked_pressures,
    end_pressure,
    friction_slope,
    surge_of,
    wave_speed_in,
)
from xlhydro.design.transmission.study import MainDesign
from xlhydro.hydraulics import surge
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.hydraulics.water import GRAVITY
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.sheets.write.blocks import Heading
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import DEPTH, VELOCITY
from xlhydro.workbooks.note.head_loss_steps import full_pipe_steps
from xlhydro.workbooks.note.outline import LimitCheck, Outline
from xlhydro.workbooks.note.steps import MOST_TERMS, WorkedExample, total
from xlhydro.workbooks.note.surge_steps import surge_steps
from xlhydro.workbooks.transmission import schema
from xlhydro.workbooks.transmission.inputs import MainInputs
from xlhydro.workbooks.transmission.report import main_report
from xlhydro.workbooks.transmission.results import SolvedMain


def outline(inputs: MainInputs, solved: SolvedMain, context: Context) -> Outline:
    """The main's own part of its note. The examples and the checks are of its pumped scheme."""
    locale, design = context.locale, solved.study.adopted
    not_checked = [locale.text("note_scope", key) for key in ("transients", "strength", "prices")]
    if not inputs.crossings.crossings:
        not_checked.append(locale.text("note_scope", "crossings"))
    if inputs.main.shut_off_head is None and design.reaches[0].has_station:
        not_checked.insert(0, locale.text("note_scope", "shut_off"))
    # The report opens with the values that were used, typed or not. They are the note's inputs.
    heading, values, *_ = main_report(inputs, context)
    assert isinstance(heading, Heading)
    return Outline(
        examples=[
            _hydraulics(inputs, design, locale),
            *_surge(inputs, design, locale),
            _costs(inputs, design, locale),
        ],
        checks=list(_checks(inputs, design, locale)),
        not_checked=not_checked,
        settings={"main": [values]},
        left_out=(heading.text,),
        charts_only=("main_cost_chart",),
        shown_elsewhere=("candidates", "profile"),
    )


def _example(
    sheet: str, key: str, inputs: MainInputs, design: MainDesign, locale: Locale
) -> WorkedExample:
    pipe = inputs.label(design.reaches[0].pipes, locale)
    return WorkedExample(locale, sheet, locale.text("note_example", key, pipe=pipe))


def _hydraulics(inputs: MainInputs, design: MainDesign, locale: Locale) -> WorkedExample:
    main, reach = inputs.main, design.reaches[0]
    example, pipe = _example("main_design", "main", inputs, design, locale), reach.pipe
    assert pipe.friction
    given, deciding = example.given, pipe.friction.deciding
    wall = next(wall for wall, law in inputs.by_pipe[pipe].laws.values() if law is deciding)
    if len(reach.pipes) > 1:
        example.say("heaviest_class")
    _, slope = full_pipe_steps(
        example,
        deciding,
        describe_law(wall.method, wall.given, deciding, locale),
        flow=main.flow,
        bore=pipe.bore,
        ks=pipe.ks,
        velocity=main.flow / bore_area(pipe.bore),
        slope=friction_slope(main, pipe),
    )
    terms = []
    for number, each in enumerate(reach.pipes[:MOST_TERMS]):
        length = sum(reach.length_of(part) for part in reach.parts if part.pipe is each)
        if number == 0:
            terms.append(slope * given("length", length, "m"))
        else:
            of_class = partial(given, number=number, pipe=inputs.by_pipe[each].label(locale))
            own_slope = of_class("class_slope", friction_slope(main, each), "", 5)
            terms.append(own_slope * of_class("class_length", length, "m"))
    loss = example.derive(
        "head_loss", total(terms), "m", 2, solved=reach.head_loss, source="definition"
    )
    source = given("source_level", main.source_level, "m", 2)
    start = source
    if reach.head:
        head = _head_needed(example, inputs, design, loss, source)
        flow = given("flow", main.flow, "m3/s", 2, table_unit="L/s")
        weight = given("specific_weight", GRAVITY, "kN/m3")
        power = weight * flow * head / given("efficiency", main.economy.efficiency)
        solved = costs.power_drawn(main, reach.head)
        example.derive("power", power, "kW", 1, solved=solved, source="costs", equation="2.7")
        start = source + head
    if main.pump_head is not None:
        start = source + given("given_head", main.pump_head, "m", 2)
    free_head = start - loss - given("end_ground", reach.ground[-1], "m", 2)
    example.derive("end_pressure", free_head, "m", 2, solved=end_pressure(reach), source="energy")
    return example


def _head_needed(
    example: WorkedExample, inputs: MainInputs, design: MainDesign, whole_loss: Any, source: Any
) -> Any:
    """The head that keeps the least pressure at the point which dictates it."""
    main, reach, limits = inputs.main, design.reaches[0], inputs.main.limits

    def given(key: str, metres: float) -> Any:
        return example.given(key, metres, "m", 2)

    at = int(np.searchsorted(reach.distance, dictating_distance(main, reach)))
    at_crown = reach.crown[at] + limits.minimum_pressure
    if at == len(reach.distance) - 1 and main.delivery_level >= at_crown:
        level = given("end_ground", reach.ground[-1])
        level += given("least_end_pressure", limits.minimum_end_pressure)
        loss = whole_loss
    else:
        example.say("dictating_point", distance=float(reach.distance[at]))
        level = given("summit_crown", reach.crown[at])
        level += given("least_pressure", limits.minimum_pressure)
        loss = given("loss_to_summit", reach.level[0] - reach.level[at])
    formula = level + loss - source
    return example.derive("pump_head", formula, "m", 2, solved=reach.head, source="energy")


def _surge(inputs: MainInputs, design: MainDesign, locale: Locale) -> Iterator[WorkedExample]:
    """The surge of the class in which it is greatest, if the walls are known."""
    main, reach = inputs.main, design.reaches[0]
    if (solved := surge_of(reach, main)) is None:
        return

    def own_surge(pipe: Any) -> float:
        velocity, speed = main.flow / bore_area(pipe.bore), wave_speed_in(pipe) or 0.0
        return float(surge.surge_head(velocity, speed, reach.length, main.closing_time))

    pipe: Any = max(reach.pipes, key=own_surge)
    example = _example("main_design", "surge", inputs, design, locale)
    surge_steps(
        example,
        bore=pipe.bore,
        wall=pipe.wall,
        modulus=pipe.modulus,
        velocity=main.flow / bore_area(pipe.bore),
        length=reach.length,
        closing_time=main.closing_time,
        solved=solved,
    )
    yield example


def _costs(inputs: MainInputs, design: MainDesign, locale: Locale) -> WorkedExample:
    example = _example("main_comparison", "costs", inputs, design, locale)
    given, found, economy = example.given, design.costs, inputs.main.economy

    def money(key: str, formula: Any, solved: float, equation: str) -> Any:
        return example.derive(key, formula, "", 0, solved=solved, source="costs", equation=equation)

    parts = {"pipe_cost": found.pipes, "earthworks_cost": found.earthworks}
    parts["station_cost"] = found.stations
    capital = given("capital", found.capital, "", 0)
    if len(terms := [given(key, cost, "", 0) for key, cost in parts.items() if cost]) > 1:
        capital = example.derive(
            "capital", total(terms), "", 0, solved=found.capital, source="definition"
        )
    life = given("life", economy.life, "whole years")
    formula = 1 / life
    if economy.rate:
        rate = given("rate", economy.rate)
        formula = rate * (1 + rate) ** life / ((1 + rate) ** life - 1)
    solved = costs.recovery_factor(economy.rate, economy.life)
    charge = example.derive(
        "recovery_factor", formula, solved=solved, source="costs", equation="2.3"
    )
    if economy.upkeep:
        charge += given("upkeep", economy.upkeep)
    yearly = capital * charge
    if head := design.reaches[0].head:
        power = given("power", costs.power_drawn(inputs.main, head), "kW", 1)
        formula = (
            power * given("yearly_hours", economy.hours, "hours") * given("tariff", economy.tariff)
        )
        yearly += money("energy_cost", formula, found.friction_energy + found.lift_energy, "2.5")
    money("yearly_cost", yearly, found.yearly, "2.1")
    return example


def _checks(inputs: MainInputs, design: MainDesign, locale: Locale) -> Iterator[LimitCheck]:
    main, reach, limits = inputs.main, design.reaches[0], inputs.main.limits
    places = [locale.text("note", "at_distance", distance=at) for at in reach.distance.tolist()]
    pressure, failed = schema.metres("pressure"), {each.code for each in design.failures}
    at_end = np.append(np.full(len(places) - 1, np.nan), end_pressure(reach))
    rating = (
        "surge_over_rating" if main.allows_for_surge and surge_of(reach, main) else "over_rating"
    )
    # The calculation reports only the graver of two failures.
    graver = {"negative_pressure": "low_pressure", "over_rating": rating}
    failed |= {milder for code, milder in graver.items() if code in failed}
    for key, column, values, limit, is_greatest in (
        ("low_velocity", VELOCITY, reach.velocity, limits.minimum_velocity, False),
        ("high_velocity", VELOCITY, reach.velocity, limits.maximum_velocity, True),
        ("low_pressure", pressure, reach.pressure, limits.minimum_pressure, False),
        ("low_end_pressure", pressure, at_end, limits.minimum_end_pressure, False),
        ("high_end_pressure", pressure, at_end, limits.maximum_end_pressure, True),
        (rating, pressure, checked_pressures(reach, main), reach.rating, True),
        ("deep_trench", DEPTH, reach.depth, limits.maximum_depth, True),
    ):
        is_beyond = values > limit if is_greatest else values < limit
        yield LimitCheck(
            key, column, places, values, limit, is_beyond & (key in failed), is_greatest
        )
