"""The design cases, solved, checked and tabulated as those of a network workbook."""

from xlhydro.design.town.chain import TownDesign
from xlhydro.findings import InputRef
from xlhydro.locale import Locale
from xlhydro.sheets.messages import Log
from xlhydro.sheets.schema import Values
from xlhydro.workbooks.network import schema as network
from xlhydro.workbooks.network.inputs import Case, NetworkInputs
from xlhydro.workbooks.network.results import CaseResults, tabulate
from xlhydro.workbooks.network.route import Route, route_distances
from xlhydro.workbooks.network.solving import solve_cases
from xlhydro.workbooks.pipes import read_bores, read_ratings
from xlhydro.workbooks.town.inputs import TownInputs
from xlhydro.workbooks.town.pipework import as_network_table, network_settings
from xlhydro.workbooks.town.schema import case_name


def as_network(design: TownDesign, inputs: TownInputs, locale: Locale) -> NetworkInputs:
    """The network that the design has come to, with a case for each of its loads."""
    town, cells = design.town, inputs.cells
    taken = (inputs.choices.taken(InputRef("dn", "pipes", at)) for at in range(len(town.pipes)))
    labels = zip(taken, cells.column("pipes", "dn"), cells.column("pipes", "bore"), strict=True)
    sizes = [typed if bore else dn for dn, typed, bore in labels]
    pipes = as_network_table(inputs.pipes, network.PIPES, dn=sizes)
    bores, entries = read_bores(pipes, "", town.catalogue, Log())
    ratings = read_ratings(pipes, "", entries, town.catalogue)
    cases = [
        Case(
            case_name(key, locale),
            locale.text("town_case_title", key),
            case.load.network(town, bores, case.fixed_level(town)),
            entries,
            inputs.laws,
            ratings,
        )
        for key, case in design.cases.items()
    ]
    nodes, ids = as_network_table(cells.tables["nodes"], network.NODES), inputs.ids
    settings = network_settings(cells)
    route = Route(None, list(design.route), route_distances(cases[0].network, design.route))
    return NetworkInputs(
        nodes=nodes,
        pipes=pipes,
        case_table=None,
        system={},
        settings=settings,
        node_ids=ids["nodes"],
        link_ids=ids["pipes"],
        cases=cases,
        limits=town.limits,
        route=route,
    )


def case_results(
    design: TownDesign, inputs: NetworkInputs, log: Log
) -> dict[str, CaseResults] | None:
    """The results of each case by its key, or None if one has no solution."""
    solved = solve_cases(inputs, log)
    if solved is None:
        return None
    # While the pumps stand, a feed with no tower would itself pass for a dead end.
    resting = [
        each.id
        for each, case in zip(inputs.cases, design.cases.values(), strict=True)
        if design.town.has_counter_reservoir
        and case.load.pumped < case.load.draws[design.town.feed] + 1e-12
    ]
    log.messages[:] = [
        each for each in log.messages if each.code != "long_dead_end" or each.case not in resting
    ]
    results = dict(zip(design.cases, tabulate(inputs, solved), strict=True))
    for key, each in results.items():
        # The network's own sum would take the tower's flow off the draw of its node.
        case, summary = design.cases[key], each.tables["cases"]
        own: dict[str, Values] = {"demand": [case.load.total]}
        # A tower that is higher than it must be fixes the levels, but this node set its height.
        if key in ("peak", "worst", "fire") and not summary["dictating_node"][0]:
            own["dictating_node"] = [inputs.node_ids[case.solution.dictating_nodes[0]]]
        each.tables["cases"] = summary.showing(summary.columns, **own)
    return results
