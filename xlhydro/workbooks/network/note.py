"""The worked examples and the checks in the calculation note of a network. A town shares them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlhydro.hydraulics.pumps import HEAD_FLOW_PER_KILOWATT
from xlhydro.locale import Locale
from xlhydro.locale.laws import describe_law
from xlhydro.network.wells import is_in_well
from xlhydro.sheets.write.blocks import ChartedTable, ResultSheet
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.columns import FREE_HEAD, VELOCITY, case_purpose
from xlhydro.workbooks.network.charts import ROUTE_CHART
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.pipe_laws import ChosenLaw
from xlhydro.workbooks.network.ratings import case_pressures
from xlhydro.workbooks.network.results import CaseResults, all_cases, route_levels
from xlhydro.workbooks.network.solve import SolvedNetwork
from xlhydro.workbooks.network.survey.ageing_steps import ageing_examples
from xlhydro.workbooks.note.head_loss_steps import full_pipe_steps, law_of_pipe, loss_step
from xlhydro.workbooks.note.outline import LimitCheck, Outline, failing, typed_settings
from xlhydro.workbooks.note.steps import MOST_TERMS, WorkedExample, total
from xlhydro.workbooks.report import GREATEST_PRESSURE

# A pipe that loses less [m] makes no example.
_LEAST_LOSS = 1e-4


def outline(inputs: NetworkInputs, solution: SolvedNetwork, context: Context) -> Outline:
    """The network's own part of its note."""
    locale, cases = context.locale, solution.cases
    route = ChartedTable(route_levels(cases), ROUTE_CHART)
    route_sheet = ResultSheet("route", context.text("route_chart"), [route])
    return Outline(
        examples=[*ageing_examples(inputs, locale), *network_examples(inputs, cases, locale)],
        checks=network_checks(inputs, cases),
        not_checked=[*network_not_checked(cases, locale), locale.text("note_scope", "demands")],
        settings={"settings": typed_settings(inputs.settings)},
        # The losses of the cases rest on the Ks of ageing.
        first=("ageing",),
        more_sheets=[route_sheet] if route.table else [],
        charts_only=("plan", "pump_curves", "survey_charts"),
        shown_elsewhere=("nodes", "pipes", "pumps", "valves", "route"),
    )


def network_examples(
    inputs: NetworkInputs, cases: Sequence[CaseResults], locale: Locale
) -> Iterator[WorkedExample]:
    """In the first case: a pipe of each law, the levels at its ends, a node and a loop.

    A pump is worked in the first case in which one runs.
    """
    results = cases[0]
    losses = np.nan_to_num(np.abs(results.solved.solution.head_loss))
    pipes = []
    for law in results.solved.case.laws:
        position = int(losses[law.group.pipes].argmax())
        if losses[pipe := int(law.group.pipes[position])] > _LEAST_LOSS:
            pipes.append(pipe)
            yield _pipe(inputs, results, law, position, locale)
    if pipes:
        yield _levels(inputs, results, pipes[0], locale)
    yield from _node_balance(inputs, results, locale)
    yield from _loop(inputs, results, locale)
    if running := next((each for each in cases if any(each.tables["pumps"]["flow"])), None):
        yield _pump(inputs, running, locale)


def network_checks(inputs: NetworkInputs, cases: Sequence[CaseResults]) -> list[LimitCheck]:
    """The free heads, the velocities and the pressures, over all cases."""
    nodes, links = all_cases(cases, "nodes"), all_cases(cases, "links")
    at_nodes, at_links = (
        [f"{name} ({case})" for name, case in zip(table["id"], table["case"], strict=True)]
        for table in (nodes, links)
    )
    # The water in a well stands below the ground, and has no free head to check.
    in_well = np.concatenate([is_in_well(each.solved.case.network) for each in cases])
    heads, limits = np.where(in_well, np.nan, nodes.values["free_head"]), inputs.limits
    is_pipe = np.array(links.values["kind"]) == "pipe"
    pressures = np.full(len(links), np.nan)
    solved = (each.solved for each in cases)
    pressures[is_pipe] = np.concatenate(
        [case_pressures(s.case, s.solution).greatest for s in solved]
    )
    velocities = np.where(is_pipe, np.array(links.values["velocity"], dtype=float), np.nan)
    required = np.array(nodes.values["required_head"], dtype=float)
    is_short = failing(nodes, "low_head", "negative_head") & np.isfinite(required)
    least_head = np.where(np.isfinite(required), np.nan, 0.0)
    is_negative = failing(nodes, "negative_head") & np.isnan(required)
    return [
        LimitCheck("required_head", FREE_HEAD, at_nodes, heads, required, is_short, False),
        LimitCheck("negative_head", FREE_HEAD, at_nodes, heads, least_head, is_negative, False),
        LimitCheck(
            "high_head",
            FREE_HEAD,
            at_nodes,
            heads,
            limits.maximum_free_head,
            failing(nodes, "high_head"),
            is_greatest=True,
        ),
        LimitCheck(
            "high_velocity",
            VELOCITY,
            at_links,
            velocities,
            limits.maximum_velocity,
            failing(links, "high_velocity"),
            is_greatest=True,
        ),
        LimitCheck(
            "over_rating",
            GREATEST_PRESSURE,
            at_links,
            pressures,
            links.values["rating"],
            failing(links, "over_rating"),
            is_greatest=True,
        ),
    ]


def network_not_checked(cases: Sequence[CaseResults], locale: Locale) -> Iterator[str]:
    """What a calculation of steady flows leaves open."""
    unrated = np.any([np.isnan(each.solved.case.ratings) for each in cases], axis=0)
    if unrated.any():
        yield locale.text("note_scope", "ratings", count=int(unrated.sum()))
    for key in ("steady", "surge", "quality", "strength"):
        yield locale.text("note_scope", key)


def _example(results: CaseResults, locale: Locale, key: str, **details: object) -> WorkedExample:
    title = locale.text("note_example", key, **details)
    return WorkedExample(locale, case_purpose(results.solved.case.id), title)


def _pipe(
    inputs: NetworkInputs, results: CaseResults, law: ChosenLaw, position: int, locale: Locale
) -> WorkedExample:
    case, solution, pipe = results.solved.case, results.solved.solution, law.group.pipes[position]
    pipes, own_law = case.network.pipes, law_of_pipe(law.group.law, position)
    wall = law.material or inputs.pipes.column("roughness", case.id)[pipe]
    example = _example(results, locale, "pipe", pipe=inputs.link_ids[pipe])
    example.say("greatest_loss")
    flow, bore = abs(solution.flow[pipe]), pipes.bore[pipe]
    velocity, slope = full_pipe_steps(
        example,
        own_law,
        describe_law(law.method, wall, own_law, locale),
        flow=flow,
        bore=bore,
        ks=pipes.resistance_factor[pipe],
        velocity=solution.velocity[pipe],
        slope=abs(solution.friction_slope[pipe]),
    )
    loss_step(
        example,
        slope,
        velocity,
        length=pipes.length[pipe],
        zeta=pipes.zeta[pipe],
        local_loss=law.group.local_loss,
        solved=abs(solution.head_loss[pipe]),
    )
    return example


def _levels(
    inputs: NetworkInputs, results: CaseResults, pipe: int, locale: Locale
) -> WorkedExample:
    network, solution, names = results.solved.case.network, results.solved.solution, inputs.node_ids
    upper, lower = network.start[pipe], network.end[pipe]
    if solution.flow[pipe] < 0:
        upper, lower = lower, upper
    example = _example(results, locale, "levels", node=names[lower])
    example.say("along_pipe", pipe=inputs.link_ids[pipe], start=names[upper], end=names[lower])
    before = example.given("upstream_level", solution.level[upper], "m", 2)
    loss = example.given("head_loss", abs(solution.head_loss[pipe]), "m", 2)
    level = example.derive(
        "level", before - loss, "m", 2, solved=solution.level[lower], source="town", equation="3.23"
    )
    if np.isnan(network.nodes.ground[lower]):
        return example
    head = level - example.given("ground", network.nodes.ground[lower], "m", 2)
    solved = solution.free_head[lower]
    example.derive("free_head", head, "m", 2, solved=solved, source="town", equation="3.24")
    return example


def _node_balance(
    inputs: NetworkInputs, results: CaseResults, locale: Locale
) -> Iterator[WorkedExample]:
    """The junction with a demand at which the most links meet, if they fit on a line."""
    network, solution = results.solved.case.network, results.solved.solution
    is_open = np.nan_to_num(solution.flow) != 0
    ends = np.concatenate([network.start[is_open], network.end[is_open]])
    counts = np.bincount(ends, minlength=len(network.nodes))
    counts[(counts > MOST_TERMS) | ~(solution.demand > 0)] = 0
    if not counts.any():
        return
    node = int(counts.argmax())
    example = _example(results, locale, "node", node=inputs.node_ids[node])
    links = np.flatnonzero(is_open & ((network.start == node) | (network.end == node)))
    inflows = np.where(network.end[links] == node, 1, -1) * solution.flow[links]
    names = [inputs.link_ids[link] for link in links]
    balance = _signed_sum(example, ("inflow", "outflow"), inflows, names, "L/s", decimals=2)
    solved = solution.demand[node]
    example.derive("demand", balance, "L/s", 2, solved=solved, source="town", equation="3.6")
    yield example


def _loop(inputs: NetworkInputs, results: CaseResults, locale: Locale) -> Iterator[WorkedExample]:
    """The first loop whose links fit on a line."""
    for loop, listed in zip(results.loops, results.tables["loops"].rows_in_si(), strict=True):
        if len(loop.pipes) <= MOST_TERMS:
            title = locale.text(
                "note_example", "loop", loop=listed["id"], case=results.solved.case.id
            )
            example, losses = (
                WorkedExample(locale, "loops", title),
                results.solved.solution.head_loss,
            )
            keys = "loss_along", "loss_against"
            formula = _signed_sum(example, keys, loop.signed(losses), listed["pipes"], "m", 3)
            solved = listed["misclosure"]
            example.derive(
                "misclosure", formula, "m", 3, solved=solved, source="town", equation="3.16"
            )
            yield example
            return


def _signed_sum(
    example: WorkedExample,
    keys: tuple[str, str],
    values: Any,
    links: Sequence[str],
    unit: str,
    decimals: int,
) -> Any:
    """The positive values less the negative ones. `keys` name a term of each sign."""
    pairs = sorted(zip(values.tolist(), links, strict=True), key=lambda pair: pair[0] < 0)
    terms: list[Any] = []
    for number, (value, link) in enumerate(pairs, start=1):
        key = keys[1] if value < 0 else keys[0]
        term = example.given(key, abs(value), unit, decimals, number=number, link=link)
        if value < 0:
            terms = [total(terms) - term if terms else -term]
        else:
            terms.append(term)
    return total(terms)


def _pump(inputs: NetworkInputs, results: CaseResults, locale: Locale) -> WorkedExample:
    pumps, levels = results.tables["pumps"], results.solved.solution.level
    pump = next(row for row, flow in zip(pumps.rows_in_si(), pumps["flow"], strict=True) if flow)
    example = _example(results, locale, "pump", pump=pump["id"])
    link, network = inputs.link_ids.index(pump["id"]), results.solved.case.network
    outlet = example.given("outlet_level", levels[network.end[link]], "m", 2)
    inlet = example.given("inlet_level", levels[network.start[link]], "m", 2)
    head = example.derive(
        "pump_head", outlet - inlet, "m", 2, solved=pump["head"], source="definition"
    )
    if pump["water_power"] > 0:
        flow = example.given("pump_flow", pump["flow"], "m3/s", 2, table_unit="L/s")
        density = inputs.settings.values.get("specific_gravity", 1.0)
        factor = density / HEAD_FLOW_PER_KILOWATT
        power = example.given("specific_weight", factor, "kN/m3") * flow * head
        example.derive(
            "water_power", power, "kW", 2, solved=pump["water_power"], source="definition"
        )
    return example
