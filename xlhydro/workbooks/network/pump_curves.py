"""A pump's curve as it is typed, or else the curve through the duty that the network needs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from xlhydro.errors import Fault
from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats
from xlhydro.hydraulics.pumps import ConstantPower, Parabola, PumpCurve, curve_through
from xlhydro.network.equipment import Pump
from xlhydro.network.model import Network, Unsolvable
from xlhydro.network.pump_duties import pump_duties
from xlhydro.sheets.messages import Log
from xlhydro.sheets.read.table import TableData
from xlhydro.sheets.units import from_si, to_si
from xlhydro.workbooks.findings import LocatedInputs, report_findings

# It stands in for a curve that is not typed, until `needed_curves` has found one.
_NO_CURVE = curve_through([(1.0, 1.0)])


def typed_curve(row: Mapping[str, Any]) -> PumpCurve:
    """The curve of a row of Pumps, which holds the `points` of the curve that it names."""
    has_parabola = any(row[key] is not None for key in ("h0", "s1", "s2"))
    ways = bool(row["points"]) + has_parabola + bool(row["constant_power"])
    if not ways:
        return _NO_CURVE
    if ways > 1 or row["design_flow"] or (has_parabola and None in (row["h0"], row["s2"])):
        raise Fault("one_pump_curve")
    if has_parabola:
        return typed_parabola(row)
    if row["points"]:
        return curve_through([(to_si(flow, "L/s"), head) for flow, head in row["points"]])
    return ConstantPower(from_si(row["constant_power"], "kW"))


def typed_parabola(row: Mapping[str, Any]) -> Parabola:
    """The curve of a row's H0, S1 and S2, which are typed for a flow in L/s."""
    scale = from_si(1.0, "L/s")
    return Parabola(row["h0"], scale * (row["s1"] or 0.0), scale**2 * row["s2"])


def lacking_curves(network: Network) -> dict[int, Pump]:
    """The pumps that have no curve, by their links."""
    devices = enumerate(network.devices, len(network.pipes))
    return {link: d for link, d in devices if isinstance(d, Pump) and d.curve is _NO_CURVE}


def needed_curves(
    networks: Mapping[str, Network], pumps: TableData, inputs: LocatedInputs, log: Log
) -> dict[str, dict[int, PumpCurve]]:
    """For each case and link, the curve through the duty of a pump that has none.

    The duties are logged. In a case in which it stands, a pump has the curve of the first case in
    which it runs, since a control may start it.
    """
    found = {
        case: _curves_of_case(
            network, pumps.numbers("design_flow", case), inputs, log.in_case(case)
        )
        for case, network in networks.items()
    }
    first_found = {link: curve for each in reversed(found.values()) for link, curve in each.items()}
    network = next(iter(networks.values()))
    if not log.has_errors:
        for link in sorted(lacking_curves(network).keys() - first_found.keys()):
            log.add("error", "pump_needs_curve", pumps.place("curve", link - len(network.pipes)))
    return {case: first_found | curves for case, curves in found.items()}


def with_curves(network: Network, curves: Mapping[int, PumpCurve]) -> Network:
    """The network with other curves for the pumps of some links."""
    devices = (
        replace(each, curve=curves[link]) if isinstance(each, Pump) and link in curves else each
        for link, each in enumerate(network.devices, len(network.pipes))
    )
    return replace(network, devices=tuple(devices))


def _curves_of_case(
    network: Network, design_flows: Floats, inputs: LocatedInputs, log: Log
) -> dict[int, PumpCurve]:
    running = {link: pump for link, pump in lacking_curves(network).items() if pump.is_open}
    # Size pipes has no duty to find, because its bores are not known yet.
    if not running or np.isnan(network.pipes.bore).any():
        return {}
    first = len(network.pipes)
    try:
        duties = pump_duties(network, {link: design_flows[link - first] for link in running})
    except Unsolvable as failure:
        report_findings((replace(f, severity="error") for f in failure.findings), inputs, log)
        return {}
    curves = {}
    for link, (flow, head) in duties.items():
        pump, details = running[link], {"flow": flow, "head": head}
        if flow > 0 and head > 0:
            curves[link] = curve_through([(flow / pump.units / pump.speed, head / pump.speed**2)])
            found = Finding("pump_duty_found", links=(link,), details=details, severity="info")
        else:
            found = Finding("pump_not_needed", links=(link,), details=details, severity="error")
        report_findings([found], inputs, log)
    return curves
