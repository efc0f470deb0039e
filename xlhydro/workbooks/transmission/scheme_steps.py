"""The worked examples of a main: its pumped scheme, and the best scheme if that is another."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from xlhydro.design.transmission import costs, model
from xlhydro.design.transmission.duty import dictating_distance
from xlhydro.design.transmission.model import Main
from xlhydro.design.transmission.pressure import (
    end_pressure,
    friction_slope,
    surge_of,
    wave_speed_in,
)
from xlhydro.design.transmission.reach import Reach
from xlhydro.design.transmission.study import MainDesign, Study
from xlhydro.hydraulics import surge
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.hydraulics.water import GRAVITY
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.workbooks.note.head_loss_steps import full_pipe_steps, part_full_steps
from xlhydro.workbooks.note.steps import MOST_TERMS, WorkedExample, total
from xlhydro.workbooks.note.surge_steps import surge_steps
from xlhydro.workbooks.report import describe_gravity_law
from xlhydro.workbooks.transmission.inputs import MainInputs


def scheme_examples(inputs: MainInputs, study: Study, locale: Locale) -> Iterator[WorkedExample]:
    """The hydraulics and the yearly cost of each of the two schemes."""
    pumped = study.adopted
    pipe = inputs.label(pumped.reaches[0].pipes, locale)
    example = WorkedExample(locale, "main_design", locale.text("note_example", "main", pipe=pipe))
    yield _pumped_reach(example, inputs, pumped, 0)
    yield from _surge(inputs, pumped, locale)
    title = locale.text("note_example", "costs", pipe=pipe)
    yield _costs(WorkedExample(locale, "main_comparison", title), inputs, pumped)

    if (scheme := study.best_scheme) and scheme != model.PUMPED and (best := study.schemes[scheme]):
        examples = list(_reaches(inputs, best, locale))
        examples[0].remarks.insert(0, locale.text("note", "best_scheme", scheme=scheme))
        yield from examples
        title = locale.text("note_example", "scheme_costs", scheme=scheme)
        yield _costs(WorkedExample(locale, "main_schemes", title), inputs, best)


def _reaches(inputs: MainInputs, design: MainDesign, locale: Locale) -> Iterator[WorkedExample]:
    """The longest gravity reach and the reach with the greatest head, in the order of the flow."""
    by_gravity = design.reaches_in(model.GRAVITY)
    pumped = [reach for reach in design.reaches if reach.regime == model.PUMPED]
    longest = max(by_gravity, key=lambda reach: reach.length, default=None)
    highest = max(pumped, key=lambda reach: reach.head, default=None)
    for number, reach in enumerate(design.reaches):
        title = locale.text(
            "note_example",
            f"{reach.regime}_reach" if reach.length else "last_lift",
            start=float(reach.distance[0]),
            end=float(reach.distance[-1]),
            pipe=inputs.label(reach.pipes, locale),
        )
        example = WorkedExample(locale, "main_schemes", title)
        if reach is longest:
            yield _gravity_reach(example, inputs, reach)
        elif reach is highest:
            yield _pumped_reach(example, inputs, design, number)


def _gravity_reach(example: WorkedExample, inputs: MainInputs, reach: Reach) -> WorkedExample:
    pipe, at = reach.pipe, 1 + int(reach.slope[1:].argmin())
    assert pipe.sewer
    wall, law = inputs.by_pipe[pipe].laws["gravity"]
    example.say("least_slope", distance=float(reach.distance[at]))
    part_full_steps(
        example,
        pipe.sewer,
        describe_gravity_law(wall, law, example.locale),
        flow=inputs.main.flow,
        bore=pipe.bore,
        fill=reach.fill[at],
        ks=pipe.ks,
        velocity=reach.velocity[at],
        slope=reach.slope[at],
    )
    return example


def _pumped_reach(
    example: WorkedExample, inputs: MainInputs, design: MainDesign, number: int
) -> WorkedExample:
    """The loss, head, power and end pressure of the reach with this index."""
    main, reach, given = inputs.main, design.reaches[number], example.given
    loss = _head_loss(example, inputs, reach) if reach.length else None
    intake = design.reaches[number - 1].invert[-1] if number else main.source_level
    start = source = given("source_level", intake, "m", 2)
    if reach.head:
        head = _head_needed(example, main, reach, loss, source)
        _power(example, main, head, reach.head)
        start = source + head
    if main.pump_head is not None and len(design.reaches) == 1:
        start = source + given("given_head", main.pump_head, "m", 2)
    if loss is not None and reach is design.reaches[-1]:
        formula = start - loss - given("end_ground", reach.ground[-1], "m", 2)
        solved = end_pressure(reach)
        example.derive("end_pressure", formula, "m", 2, solved=solved, source="energy")
    return example


def _head_loss(example: WorkedExample, inputs: MainInputs, reach: Reach) -> Any:
    main, pipe, given, locale = inputs.main, reach.pipe, example.given, example.locale
    assert pipe.friction
    deciding = pipe.friction.deciding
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
    solved = reach.head_loss
    return example.derive("head_loss", total(terms), "m", 2, solved=solved, source="definition")


def _head_needed(
    example: WorkedExample, main: Main, reach: Reach, whole_loss: Any, source: Any
) -> Any:
    """The head that keeps the least pressure at the point which dictates it.

    A lift at the end of the main has no pipe, and its `whole_loss` is None.
    """
    limits, is_last = main.limits, reach.points[-1] == main.route.last

    def given(key: str, metres: float) -> Any:
        return example.given(key, metres, "m", 2)

    at = int(reach.pressure.argmin())
    if is_last:
        at = int(np.searchsorted(reach.distance, dictating_distance(main, reach)))
    is_end = is_last and at == len(reach.distance) - 1
    if is_end and main.delivery_level >= reach.crown[at] + limits.minimum_pressure:
        level = given("end_ground", reach.ground[-1])
        level += given("least_end_pressure", limits.minimum_end_pressure)
        loss = whole_loss
    else:
        example.say("dictating_point", distance=float(reach.distance[at]))
        level = given("summit_crown", reach.crown[at])
        level += given("least_pressure", limits.minimum_pressure)
        loss = given("loss_to_summit", reach.level[0] - reach.level[at])
    formula = (level if whole_loss is None else level + loss) - source
    return example.derive("pump_head", formula, "m", 2, solved=reach.head, source="energy")


def _power(example: WorkedExample, main: Main, head: Any, solved_head: float) -> Any:
    flow = example.given("flow", main.flow, "m3/s", 2, table_unit="L/s")
    weight = example.given("specific_weight", GRAVITY, "kN/m3")
    power = weight * flow * head / example.given("efficiency", main.economy.efficiency)
    solved = costs.power_drawn(main, solved_head)
    return example.derive("power", power, "kW", 1, solved=solved, source="costs", equation="2.7")


def _all_heads(example: WorkedExample, design: MainDesign) -> Any:
    stations = [reach for reach in design.reaches if reach.head]
    solved = sum(reach.head for reach in stations)
    if not 1 < len(stations) <= MOST_TERMS:
        return example.given("all_heads", solved, "m", 2)
    heads = [
        example.given(
            "station_head", reach.head, "m", 2, number=number, distance=float(reach.distance[0])
        )
        for number, reach in enumerate(stations, start=1)
    ]
    return example.derive("all_heads", total(heads), "m", 2, solved=solved, source="definition")


def _surge(inputs: MainInputs, design: MainDesign, locale: Locale) -> Iterator[WorkedExample]:
    """The surge of the class in which it is greatest, if the walls are known."""
    main, reach = inputs.main, design.reaches[0]
    if (solved := surge_of(reach, main)) is None:
        return

    def own_surge(pipe: Any) -> float:
        velocity, speed = main.flow / bore_area(pipe.bore), wave_speed_in(pipe) or 0.0
        return float(surge.surge_head(velocity, speed, reach.length, main.closing_time))

    pipe: Any = max(reach.pipes, key=own_surge)
    example = WorkedExample(
        locale,
        "main_design",
        locale.text("note_example", "surge", pipe=inputs.label(reach.pipes, locale)),
    )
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


def _costs(example: WorkedExample, inputs: MainInputs, design: MainDesign) -> WorkedExample:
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
    if head := sum(reach.head for reach in design.reaches):
        power = given("power", costs.power_drawn(inputs.main, head), "kW", 1)
        if design.stations > 1:
            power = _power(example, inputs.main, _all_heads(example, design), head)
        formula = (
            power * given("yearly_hours", economy.hours, "hours") * given("tariff", economy.tariff)
        )
        yearly += money("energy_cost", formula, found.friction_energy + found.lift_energy, "2.5")
    money("yearly_cost", yearly, found.yearly, "2.1")
    return example
