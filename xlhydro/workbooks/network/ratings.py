"""The check of a network's or a town's pipes against their ratings."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlhydro.findings import Finding
from xlhydro.hydraulics.arrays import Floats
from xlhydro.network.checks import MARGIN
from xlhydro.network.model import Solution
from xlhydro.network.ratings import Pressures, check_ratings, pipe_pressures
from xlhydro.network.rules import RuleSet
from xlhydro.network.wells import submergence
from xlhydro.workbooks.network.inputs import Case


def case_pressures(case: Case, solution: Solution) -> Pressures:
    """The pressures in a case's pipes."""
    switched = [control.link for control in case.schedule.controls]
    if isinstance(rules := case.schedule.rules, RuleSet):
        switched += [link for rule in rules.rules for link, _ in (*rule.then, *rule.otherwise)]
    return pipe_pressures(case.network, solution, switched)


def rating_findings(case: Case, solution: Solution) -> list[Finding]:
    """The pipes of a case that are above their ratings."""
    if np.isnan(case.ratings).all():
        return []
    return list(check_ratings(case_pressures(case, solution), case.ratings))


def run_rating_findings(
    case: Case, highest_heads: Floats, known: Sequence[Finding]
) -> Iterator[Finding]:
    """The pipes that a run through time takes above their ratings, and above a `known` pressure.

    `highest_heads` are each node's highest free head [m] in the run.
    """
    pipes, reported = case.network.pipes, case.ratings.copy()
    for finding in known:
        if finding.code == "over_rating":
            reported[list(finding.links)] = finding.details["pressure"]
    heads = highest_heads - submergence(case.network)
    pressure = np.fmax(heads[pipes.start], heads[pipes.end])
    for pipe in np.flatnonzero(pressure > reported + MARGIN).tolist():
        details = {"pressure": pressure[pipe], "rating": case.ratings[pipe], "state": "in_run"}
        yield Finding("over_rating", links=(pipe,), details=details)
