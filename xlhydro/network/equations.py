"""A network's equations: set up once, and solved for any demands, levels and settings."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.hydraulics.head_loss import bore_area
from xlhydro.network.equipment import Outlets, Pump
from xlhydro.network.links import Links
from xlhydro.network.model import Network, Nodes, Solution, Unsolvable
from xlhydro.network.solver import Balance, Loads, Solver, Tolerances
from xlhydro.network.sources import cut_off
from xlhydro.network.state_search import find_states
from xlhydro.network.statuses import State, Statuses, Switch

_WORST_LINKS_NAMED = 5
# No real pipe loses so much head [m]. The cause is a placeholder size or a wrong unit.
ABSURD_LOSS = 1e4
_EXACT = Tolerances()


@dataclass(frozen=True)
class Snapshot:
    """The outcome of one solve, in the few arrays that are cheap to make. See `Solution`.

    Where a part is cut off, `level` is NaN, but `demand` and `flow` are zero. `outflow` is the flow
    of each outlet. `solver` stands at this solution until it solves again.
    """

    level: Floats
    demand: Floats
    flow: Floats
    outflow: Floats
    state: Indices
    findings: tuple[Finding, ...]
    iterations: int
    links: Links
    balance: Balance
    solver: Solver
    dictating_nodes: tuple[int, ...] = ()
    floating_sources: tuple[int, ...] = ()

    def solution(self, network: Network) -> Solution:
        """The whole solution of the network that was solved."""
        links, level, is_open = self.links, self.level, self.state != int(State.CLOSED)
        is_fed = ~np.isnan(level)
        # NaN for an open link that is cut off, 0 for a closed link, and otherwise 1.
        factor = np.where(is_open & ~is_fed[network.start], np.nan, is_open)

        def for_all_links(values: Floats) -> Floats:
            spread = np.zeros(len(factor))
            spread[links.active[: len(values)]] = values[: len(links.active)]
            return spread * factor

        flow, fall = self.flow * factor, level[network.start] - level[network.end]
        pipe_flow = self.balance.flow[: links.first_device]
        outflow = np.bincount(network.outlets.node, self.outflow, len(level))
        return Solution(
            level=level,
            free_head=level - network.nodes.ground,
            demand=np.where(is_fed, self.demand, np.nan),
            flow=flow,
            velocity=np.abs(flow) / bore_area(network.bore),
            head_loss=np.where(
                self.state == int(State.ACTIVE), fall, for_all_links(self.balance.head_loss)
            ),
            friction_slope=for_all_links(links.pipe_losses.friction_slope(pipe_flow)),
            state=self.state,
            flow_residual=self.balance.inflow[:-1] + outflow - self.demand,
            head_residual=for_all_links(self.balance.head_residual),
            iterations=self.iterations,
            dictating_nodes=self.dictating_nodes,
            findings=causes_first(self.findings),
            floating_sources=self.floating_sources,
        )


def causes_first(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """A stalled pump is why the nodes beyond it are cut off."""
    return tuple(sorted(findings, key=lambda finding: finding.code != "pump_stalled"))


class Equations:
    """The equations of the links that `may_open` among the nodes that are fed.

    Parameters
    ----------
    ways
        The links that may pass flow forward, and backward.
    fixed_level
        NaN for the nodes whose level is unknown.
    changing
        The links whose ways or settings may differ between solves.
    """

    def __init__(
        self,
        network: Network,
        ways: tuple[Mask, Mask],
        may_open: Mask,
        is_fed: Mask,
        fixed_level: Floats,
        changing: Collection[int] = (),
        tolerances: Tolerances = _EXACT,
    ) -> None:
        active = np.flatnonzero(may_open & is_fed[network.start])
        self._unfed, self._is_open = np.flatnonzero(~is_fed), ways[0] | ways[1]
        self._outlet_count = len(network.outlets)
        self._fed_outlets = np.flatnonzero(is_fed[network.outlets.node])
        self._links = links = Links(network, active, network.outlets.at(self._fed_outlets))
        known_level = self._known_level(fixed_level)
        self._fixed = np.flatnonzero(~np.isnan(fixed_level))
        switching = np.flatnonzero(np.isin(active, list(changing))).tolist() if changing else []
        self._statuses = Statuses(network, links, ways, known_level, switching)
        self.solver = Solver(links, self._statuses, np.isnan(known_level), tolerances)
        self._states: tuple[Indices | None, Indices] = None, active

    def set_links(self, network: Network, ways: tuple[Mask, Mask]) -> None:
        """Follow a change in the settings of the `changing` links, or in their ways."""
        links, first = self._links, len(network.pipes)
        numbers, reset = links.active[links.first_device :].tolist(), []
        for at, (link, old) in enumerate(zip(numbers, links.devices, strict=True)):
            if (device := network.devices[link - first]) is not old:
                links.set_device(links.first_device + at, device)
                reset.append(links.first_device + at)
        self._statuses.set_ways(ways, reset)
        self._is_open = ways[0] | ways[1]

    def set_outlets(self, outlets: Outlets) -> None:
        """Follow a change in the flows that the same outlets ask for."""
        links, outlets = self._links, outlets.at(self._fed_outlets)
        if self.solver.flow is not None:
            flow = self.solver.flow = self.solver.flow.copy()
            flow[links.outlet_part] /= links.outlets.flow
            flow[links.outlet_part] *= outlets.flow
        links.outlets, links.typical_flow[links.outlet_part] = outlets, outlets.flow

    def solve(self, nodes: Nodes, storage: Mapping[int, float] | None = None) -> Snapshot:
        """Solve for these demands and fixed levels, or raise `Unsolvable`. See `Loads`."""
        links, statuses, before = self._links, self._statuses, self.solver.iterations
        demand = np.concatenate([nodes.demand, [0.0]])
        loads = Loads(demand, self._known_level(nodes.fixed_level), storage or {})
        with np.errstate(all="ignore"):
            balance, wrong = find_states(self.solver, loads)
        self._raise_if_failed(balance, wrong, nodes)

        findings = self._equipment_findings(balance, wrong)
        level, drawn = balance.level[:-1].copy(), nodes.demand.copy()
        drawn[self._fixed] = balance.inflow[self._fixed]
        flow, outflow = np.zeros(len(self._is_open)), np.zeros(self._outlet_count)
        flow[links.active] = balance.flow[: len(links.active)]
        if links.outlets:
            outflow[self._fed_outlets] = balance.flow[links.outlet_part]
            drawn += np.bincount(links.outlets.node, balance.flow[links.outlet_part], len(drawn))
        for dry in (self._unfed, statuses.cut_off):
            if len(dry):
                level[dry], drawn[dry] = np.nan, 0.0
        if len(statuses.cut_off):
            findings.insert(0, cut_off(nodes, statuses.cut_off))
        return Snapshot(
            level=level,
            demand=drawn,
            flow=flow,
            outflow=outflow,
            state=self._all_states(),
            findings=tuple(findings),
            iterations=self.solver.iterations - before,
            links=links,
            balance=balance,
            solver=self.solver,
        )

    def _known_level(self, fixed_level: Floats) -> Floats:
        """A part that is not fed is left out, at level zero. So is the outlets' datum."""
        known_level = np.concatenate([fixed_level, [0.0]])
        known_level[self._unfed] = 0.0
        return known_level

    def _all_states(self) -> Indices:
        """The state of every link of the network. It is kept until a state changes."""
        if self._states[0] is not self._statuses.state:
            state, active = self._is_open.astype(np.intp), self._links.active
            state[active] = self._statuses.state[: len(active)]
            self._states = self._statuses.state, state
        return self._states[1]

    def _equipment_findings(self, balance: Balance, wrong: list[Switch]) -> list[Finding]:
        findings = []
        for switch in self._statuses.automatic:
            link, pump = (self._links.active.item(switch.index),), switch.device
            if switch in wrong:
                findings.append(Finding("no_steady_state", links=link))
            elif not isinstance(pump, Pump) or self._statuses.is_stranded(switch):
                continue
            elif switch.state:
                flow, (least, _, most) = balance.flow.item(switch.index), pump.flows
                if not least - 1e-7 <= flow <= most:
                    details = {"flow": flow}
                    findings.append(Finding("pump_beyond_curve", links=link, details=details))
            elif switch.stalls_below:
                findings.append(Finding("pump_stalled", links=link))
            else:
                details = {"head": pump.shut_off}
                findings.append(Finding("pump_above_shut_off", links=link, details=details))
        return findings

    def _raise_if_failed(self, balance: Balance, wrong: list[Switch], nodes: Nodes) -> None:
        active = self._links.active

        def worst(sizes: Floats) -> tuple[tuple[int, ...], float]:
            sizes = np.nan_to_num(np.abs(sizes[: len(active)]), nan=np.inf, posinf=np.inf)
            order: Indices = np.argsort(-sizes, kind="stable")[:_WORST_LINKS_NAMED]
            return tuple(active[order].tolist()), float(sizes[order[0]])

        losses = (balance.head_loss * self._statuses.conducts)[: len(active)]
        if np.abs(losses).max(initial=0.0) > ABSURD_LOSS:
            named, size = worst(losses)
            # The nodes that are left under their ground, lowest first.
            head = balance.level[: len(nodes)] - nodes.ground
            drained = np.argsort(head, kind="stable")[: (head < 0).sum()].tolist()
            raise Unsolvable([Finding("absurd_loss", tuple(drained), named, {"head": size})])
        if not balance.converged:
            named, size = worst(balance.head_residual)
            details = {"iterations": float(balance.iterations), "head": size}
            raise Unsolvable([Finding("no_convergence", links=named, details=details)])
        if valves := [each for each in wrong if each.target is not None]:
            raise Unsolvable(
                [
                    Finding(
                        "valve_cannot_hold" if each.is_forced_open else "no_steady_state",
                        links=(active.item(each.index),),
                    )
                    for each in valves
                ]
            )
