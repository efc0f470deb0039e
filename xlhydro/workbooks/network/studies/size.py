"""Size: from a workbook and its prices to the cheapest design, checked by an ordinary solve."""

from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from xlhydro.errors import Severity
from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.checks import MARGIN
from xlhydro.network.model import Progress, Unsolvable
from xlhydro.network.operation import solve_controlled
from xlhydro.network.sizing.greatest_heads import size_below_heads
from xlhydro.network.sizing.problem import Problem, SizingCase
from xlhydro.network.sizing.search import SizingResult
from xlhydro.network.sources import hold_sources
from xlhydro.network.wells import is_in_well
from xlhydro.sheets.messages import NOWHERE, Log
from xlhydro.sheets.read.settings import Settings
from xlhydro.sheets.read.table import TableData
from xlhydro.workbooks.calculation import Calculation, Context, Results
from xlhydro.workbooks.findings import report_findings
from xlhydro.workbooks.network import schema
from xlhydro.workbooks.network.inputs import Case, NetworkInputs, read_inputs, sized_pipes
from xlhydro.workbooks.network.ratings import case_pressures
from xlhydro.workbooks.network.solving import SolvedCase, report_failure, solve_cases
from xlhydro.workbooks.network.studies.common import (
    at_its_time,
    is_consumer,
    raised_heads,
    report_held,
    solve_quietly,
)
from xlhydro.workbooks.network.studies.offers import (
    bearing,
    catalogue_offers,
    from_least_size,
    with_ratings,
    without_failed,
)
from xlhydro.workbooks.network.studies.prices import SAME_BORE, Offer, offers, read_prices
from xlhydro.workbooks.network.studies.proposal import TABLE_KEYS, Proposal
from xlhydro.workbooks.pipes import PipeLookup

_ROUND_OFF = 1e-5  # m, and m/s


@dataclass(frozen=True)
class SizingInputs:
    """A network whose sizes may be blank, and the sizes that are `offered` to each pipe."""

    network: NetworkInputs
    offered: dict[int, list[Offer]]

    @property
    def tables_read(self) -> list[TableData]:
        """The tables of the network."""
        return self.network.tables_read


def _read(context: Context) -> SizingInputs | None:
    """The options `prices` and `required_head` override the workbook."""
    log, options, of_prices = context.log, context.options, Log()
    inputs = read_inputs(context, is_sizing=True)
    has_catalogue = bool(context.catalogue.own_rows)
    prices = read_prices(
        context.book, options.get("prices"), of_prices, context.locale, is_optional=has_catalogue
    )
    log.messages += of_prices.messages
    sized = _sized_pipes(inputs, options.get("required_head"), log) if inputs else []
    if inputs is None or of_prices.has_errors:
        return None
    if has_catalogue:
        listed = catalogue_offers(prices, inputs.pipes, sized, context)
    elif prices:
        listed = offers(prices, inputs.pipes, sized, PipeLookup(context.catalogue), log)
    else:
        return None
    offered = with_ratings(dict(zip(sized, listed, strict=True)), inputs.pipes, context)
    if least := inputs.settings.values["size_least"]:
        offered = from_least_size(offered, least, inputs.pipes, log)
    return None if log.has_errors else SizingInputs(inputs, offered)


def _calculate(sizing: SizingInputs, context: Context) -> Proposal | None:
    """The options `max_velocity` and `seconds` override the settings."""
    inputs, options = sizing.network, context.options
    max_velocity = options.get("max_velocity")
    # The default limit is only a check, which mains of many a real system exceed.
    if max_velocity is None and "maximum_velocity" in inputs.settings.places:
        max_velocity = inputs.settings.values["maximum_velocity"]
    if max_velocity is not None:
        inputs = replace(inputs, limits=replace(inputs.limits, maximum_velocity=max_velocity))
    search = _Sizer(context, inputs, sizing.offered, options.get("required_head"), max_velocity)
    seconds = options.get("seconds") or inputs.settings.values["size_seconds"]
    return search.propose(seconds, options.get("progress"))


def _present(_: SizingInputs, proposal: Proposal, context: Context) -> Results:
    return proposal.present(context)


def _sized_pipes(inputs: NetworkInputs, required_head: float | None, log: Log) -> list[int]:
    """The pipes that are not existing. What would make their sizing meaningless is logged."""
    pipes = inputs.pipes
    sized = sized_pipes(pipes)
    if not sized:
        log.add("error", "nothing_to_size", pipes.place("existing", 0))
    for (key, case), values in pipes.values.items():
        if case is not None and key in ("bore", "dn", "class", "material", "length"):
            for at in sized:
                if values[at] is not None:
                    log.add("error", "size_by_case", pipes.place(key, at, case))
    heads = [case.network.nodes.required_head for case in inputs.cases]
    if required_head is None and np.isnan(heads).all():
        log.add("error", "size_needs_heads", inputs.nodes.header_place())
    return sized


def _head_to_keep(settings: Settings) -> float | None:
    """The maximum free head [m] if it limits the sizes, or None if it is only checked."""
    head: float = settings.values["maximum_free_head"]
    # Every template fills in the default, so only another value shows that the user chose a limit.
    is_changed = head != settings.columns["maximum_free_head"].default
    answer = settings.values["size_to_head"]
    return head if answer == "yes" or (answer is None and is_changed) else None


class _Sizer:
    """The sizes `offered` to each pipe, and the limits that a design must meet."""

    def __init__(
        self,
        context: Context,
        inputs: NetworkInputs,
        offered: dict[int, list[Offer]],
        required_head: float | None,
        max_velocity: float | None,
    ) -> None:
        self._context, self._inputs, self._offered = context, inputs, offered
        self._required_head, self._max_velocity = required_head, max_velocity
        self._max_head = _head_to_keep(inputs.settings)
        self._held: list[str] = []
        self._at_rest = np.zeros(len(inputs.pipes.rows))

    def propose(self, seconds: float, progress: Progress | None) -> Proposal | None:
        """The best design found, or None once the log says why there is none."""
        inputs, log = self._inputs, self._context.log
        cases = [case for each in inputs.cases if (case := self._prepared(each))]
        if log.has_errors:
            return None
        end, offered = monotonic() + seconds, self._offered
        left = seconds
        while left > 0:
            usable = {at: bearing(each, self._at_rest[at]) for at, each in offered.items()}
            problem, sizing, chosen = self._search(cases, usable, left, progress)
            checked = Log(cases=log.cases)
            solved = solve_cases(replace(inputs, cases=[_built(c, chosen) for c in cases]), checked)
            pressure = self._at_rest
            for each in solved or ():
                pressure = np.fmax(pressure, case_pressures(each.case, each.solution).greatest)
            # Water that is forced in at a node can raise a pressure above that at rest.
            rest = offered | {
                at: without_failed(offered[at], offer, pressure[at])
                for at, offer in chosen.items()
                if pressure[at] > self._at_rest[at] + MARGIN
            }
            if rest == offered:
                break
            offered, left = rest, end - monotonic()

        for loading, each in zip(problem.cases, solved or (), strict=False):
            self._refuse_misses(problem, loading, each)
        if sizing.ending == "timed_out":
            log.add("info", "size_timed_out", NOWHERE, seconds=float(seconds))
        if not log.has_errors:
            # No size shortens a dead end.
            log.messages += [each for each in checked.messages if each.code != "long_dead_end"]
        if log.has_errors or not solved:
            return None
        self._warn_of_closed(chosen, solved)
        self._warn_of_ratings(chosen, pressure, cases[0])
        limits = self._required_head, self._max_velocity, self._max_head
        return Proposal(inputs, self._offered, chosen, solved, sizing.ending, self._held, *limits)

    def _search(
        self,
        cases: list[Case],
        usable: dict[int, list[Offer]],
        seconds: float,
        progress: Progress | None,
    ) -> tuple[Problem, SizingResult, dict[int, Offer]]:
        """The problem of choosing among the `usable` offers, its result, and the offers chosen."""
        length = cases[0].network.pipes.length
        problem = Problem(
            [_loading(case) for case in cases],
            np.array(list(usable)),
            [[(o.bore, o.cost_per_m * length[at]) for o in each] for at, each in usable.items()],
            self._max_velocity or np.inf,
        )
        heads = [self._greatest_heads(case) for case in cases]
        sizing = size_below_heads(problem, heads, seconds, self._typed_positions(usable), progress)
        positions = zip(usable.items(), sizing.design.position.tolist(), strict=True)
        return problem, sizing, {pipe: each[int(at)] for (pipe, each), at in positions}

    def _greatest_heads(self, case: Case) -> Floats:
        """The free head [m] that the settings and the strongest pipes allow at each junction."""
        network, pipes = case.network, case.network.pipes
        heads, ratings = np.full(len(network.nodes), np.nan), case.ratings.copy()
        if self._max_head is not None:
            heads[~is_in_well(case.network)] = self._max_head
        for pipe, each in self._offered.items():
            ratings[pipe] = np.max([np.nan if o.rating is None else o.rating for o in each])
        # No size lowers the pressure at rest.
        ratings[self._at_rest > ratings] = np.nan
        for ends in (pipes.start, pipes.end):
            np.fmin.at(heads, ends, ratings)
        return np.where(np.isnan(network.nodes.fixed_level), heads, np.nan)

    def _prepared(self, case: Case) -> Case | None:
        """The case with its required heads, and with a fixed level wherever it had none."""
        inputs, log, network = self._inputs, self._context.log, case.network
        largest = _loading(_built(case, {pipe: each[-1] for pipe, each in self._offered.items()}))
        try:
            _, solution = solve_controlled(largest.network, largest.law, largest.controls)
        except Unsolvable as failure:
            report_failure(failure, inputs, case, log)
            for found in failure.findings:
                if found.code == "absurd_loss":
                    self._report(Finding("size_far_short", found.nodes), case)
            return None
        is_dry = np.isnan(solution.level) & is_consumer(network) & (network.nodes.demand > 0)
        self._report(Finding("size_cut_off", tuple(np.flatnonzero(is_dry).tolist())), case)
        # Where no head is required, it must still not be negative.
        heads = raised_heads(network, self._required_head or 0.0)
        if solution.floating_sources:
            if np.isnan(network.pipes.bore).any():
                self._report(Finding("size_needs_level", solution.floating_sources), case)
                return None
            if not (ordinary := solve_quietly(inputs, case, log)):
                return None
            self._held += report_held(inputs, ordinary, self._context)
            network, _ = hold_sources(network, ordinary.solution)
            solution = ordinary.solution
        at_rest = case_pressures(replace(case, network=largest.network), solution).at_rest
        self._at_rest = np.fmax(self._at_rest, at_rest)
        return replace(
            case, network=replace(network, nodes=replace(network.nodes, required_head=heads))
        )

    def _warn_of_closed(self, chosen: dict[int, Offer], solved: list[SolvedCase]) -> None:
        """No limit binds a pipe that every case has closed, so its size is merely the cheapest."""
        is_used = np.any([each.case.network.pipes.is_open for each in solved], axis=0)
        idle = tuple(pipe for pipe, offer in chosen.items() if offer.bore and not is_used[pipe])
        for each in solved:
            self._report(Finding("size_closed", links=idle), each.case, "warning")

    def _warn_of_ratings(self, chosen: dict[int, Offer], pressure: Floats, case: Case) -> None:
        weak = tuple(
            pipe
            for pipe, offer in chosen.items()
            if offer.bore and offer.rating is not None and pressure[pipe] > offer.rating + MARGIN
        )
        self._report(Finding("size_over_rating", links=weak), case, "warning")

    def _report(self, finding: Finding, case: Case, severity: Severity = "error") -> None:
        """Log a finding, unless it is about nothing."""
        if count := len(finding.nodes + finding.links):
            counted = replace(
                finding, severity=severity, details=finding.details | {"count": count}
            )
            report_findings([counted], self._inputs, self._context.log.in_case(case.id))

    def _typed_positions(self, usable: dict[int, list[Offer]]) -> Floats | None:
        """The present design, in the nearest listed sizes that are no smaller."""
        typed = self._inputs.cases[0].network.pipes.bore[list(usable)]
        if np.isnan(typed).any():
            return None
        pairs = zip(typed.tolist(), usable.values(), strict=True)
        return np.array(
            [sum(o.bore < bore - SAME_BORE for o in each[:-1]) for bore, each in pairs], float
        )

    def _refuse_misses(self, problem: Problem, loading: SizingCase, solved: SolvedCase) -> None:
        """Name the nodes and pipes that miss their limits, worst first."""
        short, fast = problem.misses(loading, solved.solution)
        nodes, pipes = (
            tuple(np.argsort(-miss, kind="stable")[: (miss > _ROUND_OFF).sum()].tolist())
            for miss in (short, fast)
        )
        speeds = {
            "velocity": problem.maximum_velocity + fast.max(),
            "limit": problem.maximum_velocity,
        }
        for finding in (
            Finding("size_unserved", nodes, details={"head": short.max()}),
            Finding("size_too_fast", links=pipes, details=speeds),
        ):
            self._report(finding, solved.case)


def _loading(case: Case) -> SizingCase:
    network, controls = at_its_time(case)
    return SizingCase(network, case.demand_law, controls)


def _built(case: Case, chosen: dict[int, Offer]) -> Case:
    """The case with these sizes. A pipe that is not laid is closed, and its bore means nothing."""
    pipes, sizes = case.network.pipes, list(case.sizes)
    bore, is_open = pipes.bore.copy(), pipes.is_open.copy()
    ratings = case.ratings.copy()
    for pipe, offer in chosen.items():
        ratings[pipe] = offer.rating if offer.bore and offer.rating is not None else np.nan
        bore[pipe], sizes[pipe] = offer.bore or 1.0, offer.size
        is_open[pipe] &= offer.bore > 0
    network = replace(case.network, pipes=replace(pipes.with_bores(bore), is_open=is_open))
    return replace(case, network=network, sizes=sizes, ratings=ratings)


SIZE = Calculation(schema.MAIN_TABLES, TABLE_KEYS, _read, _calculate, _present)
