"""The drawings of a network workbook: a scheme of each case, and the piezometric profile."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from xlhydro.drawing.geometry import DrawingSheet
from xlhydro.drawing.schemes.model import Structure
from xlhydro.sheets.messages import NOWHERE
from xlhydro.workbooks.draw.job import Job
from xlhydro.workbooks.draw.plans import scheme_sheets
from xlhydro.workbooks.draw.water import WaterCase, water_scheme
from xlhydro.workbooks.draw.water_profile import asked_route, piezometric_sheets
from xlhydro.workbooks.network.inputs import NetworkInputs
from xlhydro.workbooks.network.results import CaseResults
from xlhydro.workbooks.network.route import Route
from xlhydro.workbooks.network.schema import BASE_CASE
from xlhydro.workbooks.network.solve import SolvedNetwork
from xlhydro.workbooks.network.solving import SolvedCase

_ROUTE_FAULTS = {"unknown_route_node": "drawing_unknown_node", "route_gap": "drawing_route_gap"}


def draw(inputs: NetworkInputs, solution: SolvedNetwork, job: Job) -> list[DrawingSheet]:
    """The sheets, or none once the faults are logged."""
    listed = [] if job.route else _listed_route(job, inputs)
    solved = [each.solved for each in solution.cases]
    cases = {each.solved.case.id: _case(job, inputs, each) for each in solution.cases}
    chosen = job.chosen(list(cases), lambda case, typed: case.casefold() == typed.casefold())
    first = cases[solved[0].case.id]
    route = asked_route(job, first) or listed
    if job.log.has_errors:
        return []

    schemes = [water_scheme(job, cases[case]) for case in chosen]
    sheets = scheme_sheets(job, inputs.nodes, first.links, schemes, inputs.vertices())
    if len(route) < 2:
        route = [inputs.node_ids[node] for node in _telling_route(solved[0])]
        if route:
            job.log.add("info", "drawing_own_route", NOWHERE, start=route[0], end=route[-1])
    return sheets + (piezometric_sheets(job, list(cases.values()), route) if route else [])


def _listed_route(job: Job, inputs: NetworkInputs) -> list[str]:
    """Solve only warns of a faulty route, but here it would leave a sheet out of the set."""
    route = inputs.route or Route(None, [], [])
    job.refuse_route(route.faults, _ROUTE_FAULTS)
    return [inputs.node_ids[node] for node in route.nodes]


def _telling_route(solved: SolvedCase) -> list[int]:
    """The shortest way to the consumer with the least head to spare, from its nearest supply."""
    network, solution = solved.case.network, solved.solution
    is_supply = solution.demand < 0
    spare = solution.free_head - np.nan_to_num(network.nodes.required_head)
    is_junction = np.isfinite(spare) & ~is_supply & np.isnan(network.nodes.fixed_level)
    is_consumer = is_junction & (solution.demand > 0)
    wanted = np.flatnonzero(is_consumer if is_consumer.any() else is_junction)
    if not (len(wanted) and is_supply.any()):
        return []
    lengths = np.append(network.pipes.length, np.full(len(network.devices), 1e-6))
    # Of parallel pipes the shortest counts, as it does on the profile.
    order = [link for link in np.argsort(-lengths).tolist() if solution.state[link]]
    steps = {tuple(sorted((network.start[k], network.end[k]))): lengths[k] for k in order}
    ends = np.array(list(steps), dtype=np.int32).T
    graph = csr_array((list(steps.values()), ends), shape=(len(spare),) * 2)
    before = dijkstra(graph, False, np.flatnonzero(is_supply), True, min_only=True)[1]
    route = [int(wanted[spare[wanted].argmin()])]
    while before[route[-1]] >= 0:
        route.append(int(before[route[-1]]))
    return route[::-1] if len(route) > 1 else []


def _case(job: Job, inputs: NetworkInputs, results: CaseResults) -> WaterCase:
    case, ids = results.solved.case, inputs.node_ids
    nodes, tanks = case.network.nodes, {tank.node for tank in case.network.tanks}
    structures = {}
    is_fixed = np.isfinite(nodes.fixed_level)
    for at in np.flatnonzero(is_fixed | nodes.takes_balance | (nodes.demand < 0)).tolist():
        symbol = "tower" if at in tanks else "reservoir" if is_fixed[at] else "source"
        structures[ids[at]] = [Structure(symbol)]
    fires = inputs.nodes.column("fire_flow", case.id)
    name = "" if [each.id for each in inputs.cases] == [BASE_CASE] else case.id
    summary, *rows = (results.tables[k].as_json() for k in ("cases", "nodes", "links", "loops"))
    return WaterCase(
        name,
        case.title or name,
        summary[0],
        rows[0],
        rows[1],
        rows[2],
        dictating=[ids[node] for node in results.solved.solution.dictating_nodes],
        structures=structures,
        remarks={
            node: [job.say("with_fire", flow=job.figure(flow, unit="L/s"))]
            for node, flow in zip(ids, fires, strict=True)
            if flow
        },
        natural_ground=dict(zip(ids, inputs.nodes.numbers("natural_ground"), strict=True)),
        beddings=dict(zip(inputs.link_ids, inputs.pipes.column("bedding"), strict=False)),
    )
