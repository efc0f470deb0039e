"""The links that open, close or regulate by themselves, by EPANET's rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from xlhydro.hydraulics.arrays import Floats, Indices
from xlhydro.hydraulics.pumps import ConstantPower
from xlhydro.network.equipment import Pump, Valve
from xlhydro.network.links import Links, open_loss
from xlhydro.network.model import Network
from xlhydro.network.zones import Zones

# EPANET's 0.0005 ft, and a flow well below its 0.0001 cfs.
_HEAD_MARGIN, _FLOW_MARGIN = 1.524e-4, 1e-7
# A link that has changed so often is cycling with others. Then links change one at a time.
_RESTLESS, _HOPELESS = 4, 14


class State(IntEnum):
    """An ACTIVE valve holds its level or its flow."""

    CLOSED = 0
    OPEN = 1
    ACTIVE = 2


@dataclass
class Switch:
    """One such link, at `index` among the open links.

    `direction` is 1 or -1 if it passes flow one way only. `target` is a valve's level or flow.
    """

    index: int
    start: int
    end: int
    direction: int
    device: Pump | Valve | None
    state: State = State.OPEN
    target: float | None = None
    changes: int = 0
    is_forced_open: bool = False

    @cached_property
    def stalls_below(self) -> float | None:
        """The least flow of a pump of constant power, which no lift can stop."""
        pump = self.device
        if isinstance(pump, Pump) and isinstance(pump.curve, ConstantPower):
            return pump.flows[0]
        return None

    def wanted(self, before: float, after: float, flow: float) -> State:
        """The state that the levels at its ends and its flow call for."""
        device, is_closed = self.device, self.state == State.CLOSED
        if self.stalls_below is not None:
            is_stalled = self.changes > 2 if is_closed else flow < self.stalls_below
            return State.CLOSED if is_stalled else State.OPEN
        if isinstance(device, Pump):
            is_beaten = after - before > device.shut_off + _HEAD_MARGIN or flow < -_FLOW_MARGIN
            return State.CLOSED if is_beaten else State.OPEN
        if self.direction and not is_closed and self.direction * flow < -_FLOW_MARGIN:
            return State.CLOSED
        if is_closed and self.direction * (before - after) <= _HEAD_MARGIN:
            return State.CLOSED
        if device is None or self.target is None:
            return State.OPEN

        # By how much the valve must throttle, were it open and were it active.
        spare = before - after - open_loss(device, flow)[0]
        if device.kind == "fcv":
            excess, margin = flow - self.target, _FLOW_MARGIN
        else:
            is_reducing, margin = device.kind == "prv", _HEAD_MARGIN
            excess = after - self.target if is_reducing else self.target - before
            if is_closed:
                has_room = before > self.target if is_reducing else after < self.target
                return (
                    State.CLOSED if excess > -margin else State.ACTIVE if has_room else State.OPEN
                )
        if self.state == State.ACTIVE:
            return State.OPEN if spare < -_HEAD_MARGIN else State.ACTIVE
        return State.ACTIVE if excess > margin else State.OPEN


class Statuses:
    """What the states mean for the equations.

    A link `conducts` if its flow follows from its loss. Of the others, each of `holding` keeps
    its node at its target. A node `is_dry` if closed links part it from every source.
    """

    def __init__(
        self,
        network: Network,
        links: Links,
        direction: Indices,
        demand: Floats,
        known_level: Floats,
    ) -> None:
        self._links = links
        devices = dict(enumerate(links.devices, links.first_device))
        self.switches = []
        for index in sorted({*np.flatnonzero(direction).tolist(), *devices}):
            ends = int(links.start[index]), int(links.end[index])
            switch = Switch(index, *ends, int(direction[index]), device := devices.get(index))
            if isinstance(device, Valve) and device.setting is not None:
                if (node := device.held_node) is not None:
                    switch.target = float(network.nodes.ground[node]) + device.setting
                elif device.kind == "fcv":
                    switch.target = device.setting
            if switch.target is not None:
                switch.state = State.ACTIVE
            if switch.direction or switch.target is not None:
                self.switches.append(switch)
        self.conducts = np.ones(len(links.start), dtype=bool)
        self.is_dry = np.zeros(len(demand), dtype=bool)
        self.holding: list[tuple[Switch, int]] = []
        if self.switches:
            self._zones = Zones(links, [each.index for each in self.switches], demand, known_level)
            self._settle()

    def review(self, level: Floats, flow: Floats) -> bool:
        """Change the states that do not fit; say whether any did."""
        if not self.switches:
            return False
        if self.is_dry.any():
            closed = [
                (each.start, each.end) for each in self.switches if each.state == State.CLOSED
            ]
            level = self._zones.with_dry_levels(level, closed)
        old = [each.state for each in self.switches]
        is_careful = max(each.changes for each in self.switches) >= _RESTLESS
        misfits = []
        for switch in self.switches:
            switch.is_forced_open = False
            if self.is_dry[switch.start] and self.is_dry[switch.end] and switch.state:
                continue
            wanted = switch.wanted(level[switch.start], level[switch.end], flow[switch.index])
            if wanted != switch.state and (switch.changes < _HOPELESS or switch.state):
                misfits.append((switch, wanted))
        # A stalled pump may be about to force a valve open, so it is the last to be closed.
        misfits = [(s, wanted) for s, wanted in misfits if wanted or not s.stalls_below] or misfits
        for switch, wanted in sorted(misfits, key=lambda misfit: misfit[0].changes):
            was, switch.state = switch.state, wanted
            if is_careful:
                self._settle()
                if switch.state != was:
                    break
        if misfits and not is_careful:
            self._settle()
        changed = [(s, was) for s, was in zip(self.switches, old, strict=True) if s.state != was]
        for switch, was in changed:
            switch.changes += 1
            if was == State.CLOSED:
                flow[switch.index] = switch.direction * self._links.typical_flow[switch.index]
        return bool(changed)

    def has_stalled(self, flow: Floats) -> bool:
        """Whether a running pump of constant power has nowhere to send its water."""
        return any(
            each.stalls_below and self.conducts[each.index] and flow[each.index] < each.stalls_below
            for each in self.switches
        )

    def impose(self, flow: Floats) -> None:
        """Set the flows that the states dictate."""
        kept = {switch.index: flow[switch.index] for switch, _ in self.holding}
        flow[~self.conducts] = 0.0
        for switch in self.switches:
            if switch.state == State.ACTIVE and not self.is_dry[switch.start]:
                flow[switch.index] = kept.get(switch.index, switch.target)

    def adopt(self, states: Sequence[int]) -> bool:
        """Put the switches into these states; say whether they hold, with no node left dry."""
        for switch, state in zip(self.switches, states, strict=True):
            switch.state = State(state)
        if self.switches:
            self._settle()
        return not self.is_dry.any() and [each.state for each in self.switches] == list(states)

    def hopeless(self) -> list[Switch]:
        """The links that were left closed because neither state fitted."""
        return [each for each in self.switches if each.changes >= _HOPELESS and not each.state]

    def _settle(self) -> None:
        """Open the valves that cannot regulate, and work out what follows from the states."""
        while True:
            active = [each for each in self.switches if each.state == State.ACTIVE]
            held = [
                (s, n)
                for s in active
                if isinstance(s.device, Valve) and (n := s.device.held_node) is not None
            ]
            joined = [(each.start, each.end) for each in self.switches if each.state == State.OPEN]
            adrift = self._zones.adrift(
                joined, [node for _, node in held], [(s.start, s.end) for s in active]
            )
            if adrift is None:
                break
            # Nothing sets the levels on one side of it, so its flow is what is drawn there.
            active[adrift].state, active[adrift].is_forced_open = State.OPEN, True

        self.is_dry = self._zones.dry(joined + [(each.start, each.end) for each in active])
        self.holding = [(switch, node) for switch, node in held if not self.is_dry[node]]
        self.conducts = ~self.is_dry[self._links.start]
        self.conducts[[each.index for each in self.switches if each.state != State.OPEN]] = False
