"""The result tables of each case of a network."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.energy import water_power
from xlhydro.network.equipment import Pump
from xlhydro.network.loops import Loop, find_loops
from xlhydro.network.statuses import State
from xlhydro.network.wells import is_in_well
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.results import PASSED, ResultTable, check_column
from xlhydro.sheets.schema import Column, Values
from xlhydro.sheets.units import to_si
from xlhydro.workbooks.columns import (
    FLOW,
    FREE_HEAD,
    GROUND,
    HEAD_LOSS,
    LEVEL,
    PIPE_CLASS_SHOWN,
    SLOPE,
    VELOCITY,
    with_case,
)
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.route import Route
from xlhydro.workbooks.network.schema import CASES, CHECK, FAILURES, MISCLOSURE, NODES, PIPES, ROUTE
from xlhydro.workbooks.network.solving import SolvedCase
from xlhydro.workbooks.network.system_schema import PUMPS, STATE, STATES, VALVES
from xlhydro.workbooks.report import RATING_SHOWN

TABLE_KEYS = ("nodes", "links", "pumps", "valves", "loops", "cases", "route")
LOOP = Column("id", "id", term="loop", width=9)
LOOP_PIPES = Column("pipes", "text", term="loop_pipes", width=70)


@dataclass(frozen=True)
class CaseResults:
    """A solved case, its loops, and its rows of each table in `TABLE_KEYS`."""

    solved: SolvedCase
    loops: list[Loop]
    tables: dict[str, ResultTable]


def tabulate(inputs: NetworkInputs, solved: list[SolvedCase]) -> list[CaseResults]:
    """The results of every case."""
    plan = inputs.nodes.numbers("x"), inputs.nodes.numbers("y")
    loops_by_status: dict[bytes, list[Loop]] = {}
    results = []
    for each in solved:
        is_open = each.solution.state != State.CLOSED
        status = is_open.tobytes()
        if status not in loops_by_status:
            loops_by_status[status] = find_loops(each.case.network, plan, is_open)
        is_fed = ~np.isnan(each.solution.level)
        loops = [loop for loop in loops_by_status[status] if is_fed[loop.nodes[0]]]
        links = _links(inputs, each)
        tables = {
            "nodes": _nodes(inputs, each),
            "links": links,
            "pumps": _pumps(inputs, each, links),
            "valves": links_of(links, "valve").showing((*VALVES.inputs[:3], *VALVES.results)),
            "loops": _loops(inputs, each, loops),
            "cases": _summary(inputs, each),
            "route": _route(inputs, each),
        }
        results.append(CaseResults(each, loops, tables))
    return results


def all_cases(results: Iterable[CaseResults], key: str) -> ResultTable:
    """One table for all cases, with a first column that tells them apart."""
    return ResultTable.stacked([with_case(r.tables[key], r.solved.case.id) for r in results])


def links_of(links: ResultTable, kind: str) -> ResultTable:
    """The rows of the pipes, the pumps or the valves."""
    rows = [row for row, each in enumerate(links.values["kind"]) if each == kind]
    return links if len(rows) == len(links) else links.take(rows)


def _checks(solved: SolvedCase, count: int, elements: str) -> list[list[str]]:
    failures: list[list[str]] = [[] for _ in range(count)]
    for finding in solved.findings:
        if finding.code in FAILURES:
            for index in getattr(finding, elements):
                failures[index].append(finding.code)
    return check_column(failures)


def _nodes(inputs: NetworkInputs, solved: SolvedCase) -> ResultTable:
    nodes, solution = solved.case.network.nodes, solved.solution
    return ResultTable.of(
        [
            (NODES.column("id"), inputs.node_ids),
            (GROUND, nodes.ground),
            (replace(NODES.column("required_head"), number_format="0.00"), nodes.required_head),
            (LEVEL, solution.level),
            (FREE_HEAD, solution.free_head),
            (replace(NODES.column("demand"), number_format="0.00"), solution.demand),
            (CHECK, _checks(solved, len(nodes), "nodes")),
        ]
    )


def _links(inputs: NetworkInputs, solved: SolvedCase) -> ResultTable:
    """The pipes come first, so a column that only pipes have is blank for the other links."""
    case, solution, pipes = solved.case, solved.solution, solved.case.network.pipes
    checks = _checks(solved, len(inputs.link_ids), "links")
    for index in np.flatnonzero(np.isnan(solution.flow)).tolist():
        checks[index] = ["cut_off"]
    tables = inputs.link_tables()

    def typed(key: str, tables: Iterable[TableData] = (inputs.pipes,)) -> tuple[Column, Values]:
        return PIPES.column(key), [each for data in tables for each in data.column(key, case.id)]

    return ResultTable.of(
        [
            (PIPES.column("id"), inputs.link_ids),
            (Column("kind", "id"), [d.table.column("id").term for d in tables for _ in d.rows]),
            typed("from", tables),
            typed("to", tables),
            (PIPES.column("length"), pipes.length),
            typed("dn"),
            (PIPE_CLASS_SHOWN, [(size and size.pipe_class) or None for size in case.sizes]),
            (PIPES.column("bore"), case.network.bore),
            (RATING_SHOWN, case.ratings),
            typed("material"),
            typed("roughness"),
            (PIPES.column("ks"), pipes.resistance_factor),
            (PIPES.column("zeta"), pipes.zeta),
            (FLOW, solution.flow),
            (VELOCITY, solution.velocity),
            (HEAD_LOSS, solution.head_loss),
            (SLOPE, solution.friction_slope[: len(pipes)]),
            typed("status", tables),
            (STATE, [STATES[state] for state in solution.state.tolist()]),
            (CHECK, checks),
        ]
    )


def _pumps(inputs: NetworkInputs, solved: SolvedCase, links: ResultTable) -> ResultTable:
    """A pump in which the water loses head has no known power."""
    pumps, case = links_of(links, "pump"), solved.case
    flow, loss = (np.array(pumps.values[key], dtype=float) for key in ("flow", "head_loss"))
    gravity = inputs.settings.values.get("specific_gravity", 1.0)
    useful = to_si(water_power(flow, -loss, gravity), "kW")
    useful[(loss > 0) & (flow > 0)] = np.nan
    drawn = np.full(len(pumps), np.nan)
    for at, (drive, pump) in enumerate(zip(case.drives, case.network.devices, strict=False)):
        if isinstance(pump, Pump) and not drive.is_assumed:
            drawn[at] = useful[at] / drive.efficiency_at(flow[at], pump.speed or 1.0)
    flow_column, head, useful_column, drawn_column, state, check = PUMPS.results
    return pumps.showing(
        (*PUMPS.inputs[:3], flow_column, state, check, head, useful_column, drawn_column),
        head=-loss,
        water_power=useful,
        power=drawn,
    )


def _loops(inputs: NetworkInputs, solved: SolvedCase, loops: list[Loop]) -> ResultTable:
    # The losses come from the flows. Differences of level would close any loop by construction.
    return ResultTable.of(
        [
            (LOOP, [str(number) for number in range(1, len(loops) + 1)]),
            (Column("nodes", "text"), [[inputs.node_ids[n] for n in loop.nodes] for loop in loops]),
            (LOOP_PIPES, [[inputs.link_ids[pipe] for pipe in loop.pipes] for loop in loops]),
            (MISCLOSURE, [loop.signed(solved.solution.head_loss).sum() for loop in loops]),
        ]
    )


def _summary(inputs: NetworkInputs, solved: SolvedCase) -> ResultTable:
    case, solution, nodes = solved.case, solved.solution, solved.case.network.nodes
    failures = [code for code in FAILURES if any(each.code == code for each in solved.findings)]
    # A reservoir's depth is no free head of the network.
    is_counted = np.isnan(nodes.fixed_level) | ~np.isnan(nodes.required_head)
    heads = solution.free_head[is_counted & ~is_in_well(case.network)]
    is_source = ~np.isnan(nodes.fixed_level) | nodes.takes_balance
    demand = np.where(is_source, nodes.demand, solution.demand)
    drawn = np.where(np.isnan(solution.level), 0.0, np.maximum(demand, 0.0))
    total, dictating, lowest, highest, fastest, check = CASES.results
    return ResultTable.one_row(
        [
            (CASES.column("id"), case.id),
            (CASES.column("title"), case.title),
            (total, drawn.sum()),
            (dictating, ", ".join(inputs.node_ids[n] for n in solution.dictating_nodes) or None),
            (lowest, _extreme(np.min, heads)),
            (highest, _extreme(np.max, heads)),
            (fastest, _extreme(np.max, solution.velocity)),
            (Column("iterations", is_count=True), solution.iterations),
            (Column("flow_residual", unit="L/s", decimals=None), abs(solution.flow_residual).max()),
            (
                Column("head_residual", decimals=None),
                abs(np.nan_to_num(solution.head_residual)).max(),
            ),
            (check, failures or [PASSED]),
        ]
    )


def _extreme(pick: Callable[[Floats], np.float64], values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return float(pick(known)) if len(known) else None


def _route(inputs: NetworkInputs, solved: SolvedCase) -> ResultTable:
    nodes, route = solved.case.network.nodes, inputs.route or Route(None, [], [])
    distance, ground, required_level = ROUTE.results
    return ResultTable.of(
        [
            (ROUTE.column("id"), [inputs.node_ids[node] for node in route.nodes]),
            (distance, route.distances),
            (ground, nodes.ground[route.nodes]),
            (required_level, (nodes.ground + nodes.required_head)[route.nodes]),
            (LEVEL, solved.solution.level[route.nodes]),
        ]
    )


def route_levels(results: Sequence[CaseResults], *more: tuple[Column, Values]) -> ResultTable:
    """The route as its chart reads it: any `more` columns, and then the levels of each case."""
    route = results[0].tables["route"]
    pairs = [(column, route.values[column.key]) for column in route.columns if column != LEVEL]
    levels = [
        (LEVEL.owned_by(each.solved.case.id, number), each.tables["route"].values["level"])
        for number, each in enumerate(results)
    ]
    return ResultTable.of([*pairs, *more, *levels])
