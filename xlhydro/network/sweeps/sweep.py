"""Solves every trial: in batches if pumps and valves keep their states, or else one by one."""

import contextlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.consistency import obeys
from xlhydro.network.equipment import Pump
from xlhydro.network.links import Links
from xlhydro.network.model import Progress, Unsolvable
from xlhydro.network.operation import has_passed, would_change
from xlhydro.network.statuses import State, Statuses
from xlhydro.network.steady import ways_open
from xlhydro.network.sweeps.baseline import Baseline, Solved, Trial
from xlhydro.network.sweeps.batches import BatchSolver
from xlhydro.network.sweeps.skeleton import Skeleton
from xlhydro.network.topology import sole_feeds

_States: TypeAlias = tuple[int, ...]

# Trials that need the same other states form a new batch, if there are at least 3 of them.
_SMALLEST_GROUP, _MOST_ROUNDS = 3, 4


class Sweep:
    """Trials on one baseline."""

    def __init__(self, baseline: Baseline) -> None:
        self._baseline, network, solution = baseline, baseline.network, baseline.solution
        self._is_cut_off = is_cut_off = np.isnan(solution.level)
        forward, backward = ways_open(network)
        cut_off_ends = is_cut_off[network.start].astype(np.intp) + is_cut_off[network.end]
        active = np.flatnonzero((forward | backward) & (cut_off_ends == 0))
        self._fed_outlets = np.flatnonzero(~is_cut_off[network.outlets.node])
        self._links = links = Links(network, active, network.outlets.at(self._fed_outlets))
        self._demand = np.append(network.nodes.demand * ~is_cut_off, 0.0)
        known_level = np.append(np.where(is_cut_off, 0.0, network.nodes.fixed_level), 0.0)
        self._is_known = ~np.isnan(known_level)
        self._statuses = Statuses(network, links, (forward, backward), known_level)
        self._switches = switches = [each.index for each in self._statuses.switches]
        self._states: _States = tuple(solution.state[active[switches]].tolist())
        self._skeleton = Skeleton(network, links, switches)
        self._controls = [each for each in baseline.controls if would_change(each, network)]
        # A trial could open a path through a cut-off part that lies between two closed links.
        self._may_batch = len(active) > 0 and ((forward | backward) & (cut_off_ends == 1)).sum() < 2
        outflow = links.outlets.flows_at(solution.level)
        level = np.append(np.nan_to_num(solution.level), 0.0)
        self._start = np.append(solution.flow[active], outflow), level

    def outages(self, pipes: Sequence[int]) -> list[Trial]:
        """A trial for each of these pipes and pumps."""
        links, is_source = self._links, self._is_known[:-1].copy()
        self._statuses.assign(self._states)
        joining = np.flatnonzero(self._statuses.conducts[: len(links.active)])
        is_source[[node for _, node in self._statuses.holding]] = True
        feeds = sole_feeds(links.start[joining], links.end[joining], is_source)
        cut_off_nodes = {int(links.active[joining[at]]): nodes for at, nodes in feeds.items()}
        return [
            Trial(shut=p, cut_off_nodes=cut_off_nodes[p]) if p in cut_off_nodes else Trial(shut=p)
            for p in pipes
        ]

    def run(self, trials: Sequence[Trial], progress: Progress | None = None) -> Iterator[Solved]:
        """The trials that have a solution, in any order."""
        left = set(range(len(trials)))

        def report() -> None:
            if progress:
                progress(1 - len(left) / len(trials))

        groups = {self._states: self._batchable(trials)}
        for _ in range(_MOST_ROUNDS):
            retries: dict[_States, list[int]] = defaultdict(list)
            for states, numbers in groups.items():
                for solved in self._solve_batch(states, trials, sorted(numbers), retries):
                    left.difference_update(solved.trials)
                    report()
                    yield solved
            groups = {key: each for key, each in retries.items() if len(each) >= _SMALLEST_GROUP}
        for number in sorted(left):
            with contextlib.suppress(Unsolvable):
                yield self._baseline.solve(number, trials[number])
            left.remove(number)
            report()

    def _batchable(self, trials: Sequence[Trial]) -> list[int]:
        """The trials that leave every pump and valve joined to a source as it was."""
        links = self._links
        is_at_device_or_cut_off = self._is_cut_off.copy()
        for ends in (links.start, links.end):
            is_at_device_or_cut_off[ends[self._switches]] = True
            is_at_device_or_cut_off[ends[links.first_device : len(links.active)]] = True
        plain = set(links.active[: links.first_device].tolist())
        plain -= set(links.active[self._switches].tolist())

        def is_batchable(trial: Trial) -> bool:
            if trial.shut < 0:
                return not self._is_cut_off[trial.node]
            return trial.shut in plain and not is_at_device_or_cut_off[trial.cut_off_nodes].any()

        return [at for at, trial in enumerate(trials) if self._may_batch and is_batchable(trial)]

    def _solve_batch(
        self,
        states: _States,
        trials: Sequence[Trial],
        numbers: list[int],
        retries: dict[_States, list[int]],
    ) -> Iterator[Solved]:
        """Yield the trials that these states fit. Others go to `retries`, by the states needed."""
        if not numbers or not self._statuses.assign(states) or len(self._statuses.cut_off):
            return
        solver = BatchSolver(
            self._links, self._skeleton, self._statuses, self._start, self._demand, self._is_known
        )
        for solved, flow in solver.solve(trials, numbers):
            solved.level[self._is_cut_off] = np.nan
            wanted, fitting = self._corrected_states(states, solved.level, flow), []
            for column, number in enumerate(solved.trials):
                if column in wanted:
                    # In other states a shut pipe might cut off other nodes.
                    if trials[number].shut < 0:
                        retries[tuple(wanted[column])].append(number)
                elif not any(has_passed(c, solved.level[c.node, column]) for c in self._controls):
                    fitting.append(column)
            if len(self._fed_outlets) < len(self._baseline.network.outlets):
                outflow = np.zeros((len(self._baseline.network.outlets), len(solved.trials)))
                outflow[self._fed_outlets] = solved.outflow
                solved = replace(solved, outflow=outflow)
            if fitting:
                yield solved if len(fitting) == len(solved.trials) else solved.only(fitting)

    def _corrected_states(
        self, states: _States, level: Floats, flow: Floats
    ) -> dict[int, list[int]]:
        """For each column that `states` do not fit, the states that it needs."""
        wanted: dict[int, list[int]] = {}
        switches = self._statuses.switches
        for at, (switch, flows) in enumerate(
            zip(switches, flow[self._switches].tolist(), strict=True)
        ):
            if switch.state == State.OPEN and switch.target is None:
                # Only a small or reverse flow could close it, so most links skip the full test.
                least = switch.device.flows[0] if isinstance(switch.device, Pump) else 0.0
                if (min(flows) if switch.direction > 0 else -max(flows)) > least:
                    continue
            sides = zip(
                level[switch.start].tolist(), level[switch.end].tolist(), flows, strict=True
            )
            for column, found in enumerate(sides):
                if (state := switch.wanted(*found)) != switch.state or not obeys(switch, *found):
                    wanted.setdefault(column, list(states))[at] = int(state)
        return wanted
