"""The curves of the pumps and of the system that they work into, with their chart."""

import contextlib
from dataclasses import replace

import numpy as np

from xlhydro.design.town.joint_cases import JointCase
from xlhydro.hydraulics.arrays import Floats
from xlhydro.locale import Locale
from xlhydro.network.model import Network, Unsolvable
from xlhydro.network.pump_duties import pump_duties
from xlhydro.sheets.charts import Chart, ChartSheet, Series, SeriesStyle
from xlhydro.sheets.results import ResultTable
from xlhydro.sheets.schema import Column
from xlhydro.workbooks.columns import CASE, FLOW
from xlhydro.workbooks.network.charts import CASE_STYLES
from xlhydro.workbooks.network.system_schema import PUMP_HEAD
from xlhydro.workbooks.town.joint_operation import JointResult
from xlhydro.workbooks.town.pump_schema import pump_column
from xlhydro.workbooks.town.schema import case_name
from xlhydro.workbooks.town.town_network import TownNetwork

_CHARTED_CASES = ("peak", "fire", "transit", "minimum")
_STEPS = 12
# The chart runs to this multiple of the greatest working flow, and of the shut-off head.
_FLOW_ROOM, _HEAD_ROOM = 1.3, 1.1

_POINT = pump_column("working_point", "m", 2)
_OF_PUMPS, _OF_SYSTEM = pump_column("pumps_head", "m", 2), pump_column("system_head", "m", 2)


def _chart() -> ChartSheet:
    """For each case, a full line for the pumps and a dashed line for the system."""
    dot = SeriesStyle("222222", has_line=False, marker="circle", marker_size=8, sign="●")
    series = [Series(_POINT, dot)]
    for number, style in enumerate(CASE_STYLES[: len(_CHARTED_CASES)]):
        series += [
            Series(_OF_PUMPS.owned_by("", number), SeriesStyle(style.colour, 1.75, sign="▬▬")),
            Series(
                _OF_SYSTEM.owned_by("", number),
                SeriesStyle(style.colour, 1.5, "dash", sign="– – –"),
            ),
        ]
    rows = _STEPS + 1 + len(_CHARTED_CASES)
    chart = Chart("town_curves_chart", FLOW, PUMP_HEAD, series, row_count=rows, width=930)
    columns = [FLOW, *(each.y for each in series)]
    return ChartSheet(
        "system_curves", columns, [chart], caption_rows=1, landscape=False, column_width=13
    )


CURVES_CHART = _chart()


def pump_and_system_curves(network: TownNetwork, results: dict[str, JointResult]) -> ResultTable:
    """For each charted case, the pumps' head and the head that the system needs, by flow.

    The flows are the same for every case, and include each case's working flow.
    """
    keys = [key for key in _CHARTED_CASES if key in results and results[key].flow > 0]
    working = [results[key].flow for key in keys]
    steps = np.linspace(0, _FLOW_ROOM * max(working, default=0.0), _STEPS + 1)
    flows = np.sort(np.append(steps, working))
    networks = dict(zip(network.cases, network.inputs.cases, strict=True))
    rows = []
    for key in keys:
        joint = results[key].case
        assert joint.running
        running = joint.running
        least, most = (running.units * running.speed * q for q in running.pump.flow_range)
        for flow in flows.tolist():
            is_known = least <= flow <= most
            given = running.pump.head(flow, running.units, running.speed) if is_known else None
            rows.append((key, flow, given, _system_head(networks[key].network, joint, flow)))
    return ResultTable.from_rows([CASE, FLOW, _OF_PUMPS, _OF_SYSTEM], rows)


def charted_curves(
    curves: ResultTable, results: dict[str, JointResult], locale: Locale
) -> ResultTable:
    """The same as the chart reads it. A system curve is cut at zero, and above the pumps' heads."""
    keys = list(dict.fromkeys(curves.values["case"]))
    flows, given, needed = (
        np.array(curves.values[column.key], dtype=float).reshape(len(keys), -1)
        for column in (FLOW, _OF_PUMPS, _OF_SYSTEM)
    )
    needed[(needed < 0) | (needed > _HEAD_ROOM * np.nanmax(given, initial=0.0))] = np.nan
    points = np.full(flows.shape[1], np.nan)
    for key in keys:
        row = np.flatnonzero((flows[0] == results[key].flow) & np.isnan(points))[0]
        points[row] = results[key].head
    pairs: list[tuple[Column, Floats]] = [(FLOW, flows[0]), (_POINT, points)]
    for number, key in enumerate(keys):
        name = case_name(key, locale)
        pairs += [
            (_OF_PUMPS.owned_by(name, number), given[number]),
            (_OF_SYSTEM.owned_by(name, number), needed[number]),
        ]
    return ResultTable.of(pairs)


def _system_head(network: Network, joint: JointCase, flow: float) -> float | None:
    """The head [m] that the pumps would need to give a `flow` [m3/s].

    With a tank, the draws stay and the tank takes the difference. With none, the draws grow with
    the flow, and the dictating node keeps its required head.
    """
    assert joint.running
    first = len(network.pipes)
    links = (first + np.flatnonzero(network.is_open[first:]))[: joint.running.units].tolist()
    shares = dict.fromkeys(links, flow / len(links))
    if joint.tank_level is None:
        demand = network.nodes.demand * flow / joint.load.total
        takes_balance = np.arange(len(demand)) == network.end[links[0]]
        nodes = replace(network.nodes, demand=demand, takes_balance=takes_balance)
        network = replace(network, nodes=nodes)
    with contextlib.suppress(Unsolvable):
        return pump_duties(network, shares)[links[0]][1]
    return None
