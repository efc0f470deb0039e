"""Running a SWMM file as it is, and reading the engine's own view of it."""

import re
from types import SimpleNamespace

from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkResult, NodeProperty, NodeResult, ObjectType


def run_swmm(path):
    """The last state of each node and link by its name, the greatest flows, and the report."""
    report = path.with_suffix(".rpt")
    solver.swmm_open(str(path), str(report), str(path.with_suffix(".out")))
    try:
        solver.swmm_start(0)
        while solver.swmm_step():
            pass
        node_names, link_names = map(_names, (ObjectType.NODE, ObjectType.LINK))
        nodes = {name: _node(at) for at, name in enumerate(node_names)}
        links = {name: _link(at, node_names) for at, name in enumerate(link_names)}
        solver.swmm_end()
        solver.swmm_report()
    finally:
        solver.swmm_close()
    text = report.read_text(encoding="utf-8", errors="replace")
    (error,) = re.findall(r"Continuity Error \(%\) \.+ +(\S+)", text)
    return SimpleNamespace(nodes=nodes, links=links, report=text, continuity_error=float(error))


def _names(kind):
    return [solver.project_get_id(kind, at) for at in range(solver.project_get_count(kind))]


def _node(at):
    return SimpleNamespace(
        kind=solver.node_get_type(at).name,
        invert=solver.node_get_parameter(at, NodeProperty.INVERT_ELEVATION),
        depth=solver.node_get_parameter(at, NodeProperty.FULL_DEPTH),
        level=solver.node_get_result(at, NodeResult.HEAD),
        volume=solver.node_get_result(at, NodeResult.VOLUME),
        flooding=solver.node_get_result(at, NodeResult.FLOOD),
    )


def _link(at, node_names):
    ends = [node_names[node] for node in solver.link_get_connections(at)]
    return SimpleNamespace(
        kind=solver.link_get_type(at).name,
        # SWMM turns a rising conduit round.
        ends=ends[:: int(solver.link_get_direction(at))],
        flow=solver.link_get_result(at, LinkResult.FLOW),
        greatest_flow=abs(solver.link_get_stats(at).maxFlow),
    )
