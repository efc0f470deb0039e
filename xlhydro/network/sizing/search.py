"""The search for the cheapest design: exact for set flows, and over spanning trees for loops."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from xlhydro.hydraulics.arrays import Floats, Indices, Mask
from xlhydro.network.equipment import Valve
from xlhydro.network.model import Progress
from xlhydro.network.sizing.problem import Design, Problem
from xlhydro.network.sizing.steps import OutOfTime, Steps

# A round tries so many trees, and the search ends after so many rounds that gain nothing.
_TREES_IN_ROUND, _IDLE_ROUNDS = 6, 8
# Split-pipe designs that differ by less than this share of the cost count as one.
_ALIKE = 2e-4


@dataclass(frozen=True)
class Sizing:
    """The best design found, which may miss its limits if none met them.

    It ended "exact" if no other design can be better, "settled" when the search found nothing
    more, and "timed_out" at the time limit. Only then may another run give another design.
    """

    design: Design
    ending: Literal["exact", "settled", "timed_out"]


def size_pipes(
    problem: Problem, seconds: float, start: Floats | None = None, progress: Progress | None = None
) -> Sizing:
    """The result is no worse than a `start`. Raises `Unsolvable` if the largest sizes do."""
    steps = Steps(problem, seconds, progress)
    if start is not None:
        steps.attempt(start)
    try:
        if _is_linear(problem, steps) and steps.solve_exactly():
            return Sizing(steps.best, "exact")
        _search(problem, steps)
    except OutOfTime:
        return Sizing(steps.best, "timed_out")
    return Sizing(steps.best, "settled")


def _is_linear(problem: Problem, steps: Steps) -> bool:
    """Whether no size changes any flow, nor what a valve or a control does."""
    return not steps.is_looped.any() and not any(
        each.controls
        or any(isinstance(d, Valve) and d.held_node is not None for d in each.network.devices)
        for each in problem.loadings
    )


def _search(problem: Problem, steps: Steps) -> None:
    """Each tree sends the water another way, and so leads to another local optimum."""
    random, downward = steps.random, max(problem.last.max() / 3, 2.0)
    leader = steps.relax(problem.judge(problem.last), downward)
    waiting, known, idle = [leader], [leader.merit], 0
    # A small network's rounds are quick, and its optima differ more.
    while idle < _IDLE_ROUNDS + 120 // len(problem.pipes):
        before = steps.best.rank
        # The best whole design may lie by another optimum than the best split one.
        parents = leader, steps.best
        for number in range(_TREES_IN_ROUND * steps.is_looped.any()):
            is_fresh = number % 3 == 0
            if is_fresh:
                start = np.where(_random_tree(problem, random), problem.last, steps.least)
            else:
                start = _rerouted(problem, steps, parents[number % 2], random)
            if design := steps.attempt(start):
                design = steps.relax(design, downward if is_fresh else 2.0)
                if not any(math.isclose(design.merit, each, rel_tol=_ALIKE) for each in known):
                    known.append(design.merit)
                    waiting.append(design)
                    leader = min(leader, design, key=lambda each: each.merit)
        # Whole sizes cost more than split pipes, so a dearer split design has no hope.
        waiting = [each for each in waiting if each.merit < steps.best.merit]
        waiting.sort(key=lambda each: -each.merit)
        if waiting:
            steps.settle(waiting.pop())
        if shaken := steps.attempt(_shaken(problem, steps, random)):
            steps.settle(shaken)
        idle = 0 if steps.best.rank < before else idle + 1


def _shaken(problem: Problem, steps: Steps, random: np.random.Generator) -> Floats:
    """The best design with a few pipes on loops a size or two off."""
    chosen = random.permutation(np.flatnonzero(steps.is_looped))[:3]
    position = steps.best.position.copy()
    position[chosen] += random.choice([-2, -1, 1, 2], len(chosen))
    return np.clip(position, steps.least, problem.last)


def _graph(problem: Problem, weight: Floats) -> coo_matrix:
    """The open links between the nodes, with all the sources as one last node.

    Each link has a node of its own at its middle, after the others, so parallel links differ.
    """
    network = problem.loadings[0].network
    count, links = len(network.nodes), np.flatnonzero(network.is_open)
    merged = np.where(np.isnan(network.nodes.fixed_level), np.arange(count), count)
    ends = np.append(merged[network.start[links]], merged[network.end[links]])
    size = count + 1 + len(network.start)
    return coo_matrix(
        (np.tile(weight[links], 2), (np.tile(count + 1 + links, 2), ends)), (size,) * 2
    )


def _in_tree(problem: Problem, ends: Indices) -> Mask:
    """The sized pipes both of whose halves are among a tree's `ends`."""
    network = problem.loadings[0].network
    first = len(network.nodes) + 1
    halves = np.bincount(ends[ends >= first] - first, minlength=len(network.start))
    return np.equal(halves[problem.pipes], 2)


def _random_tree(problem: Problem, random: np.random.Generator) -> Mask:
    """The shortest ways from the sources, over lengths that are shaken at random."""
    network = problem.loadings[0].network
    length = np.append(network.pipes.length, np.full(len(network.devices), 1e-3))
    length *= random.lognormal(0.0, random.uniform(0.1, 1.5), len(length))
    before = dijkstra(_graph(problem, length), False, len(network.nodes), True)[1]
    return _in_tree(problem, np.append(before, np.flatnonzero(before >= 0)))


def _rerouted(
    problem: Problem, steps: Steps, design: Design, random: np.random.Generator
) -> Floats:
    """The design with one of its mains cut down, and the ways round it widened."""
    position = design.position.copy()
    spare = (position - steps.least) * steps.is_looped
    if not spare.any():
        return position
    cut = random.choice(np.flatnonzero(spare))
    position[cut] = steps.least[cut]
    _, solution = design.solved[0]
    flow = np.abs(np.nan_to_num(solution.flow))
    weight = 1 / (flow + 1e-9) * random.lognormal(0.0, 0.5, len(flow))
    tree = minimum_spanning_tree(_graph(problem, weight)).tocoo()
    weight[problem.pipes[cut]] = 1e12
    other = minimum_spanning_tree(_graph(problem, weight)).tocoo()
    opened = _in_tree(problem, np.append(other.row, other.col))
    opened &= ~_in_tree(problem, np.append(tree.row, tree.col))
    # Beside an existing pipe there is no way round to open, so another pipe is tried instead.
    if not opened.any():
        opened[random.choice(np.flatnonzero(steps.is_looped))] = True
    position[opened] = np.maximum(position[opened], design.position[cut])
    return np.clip(position, steps.least, problem.last)
