"""Giving every node and pipe a name of its own."""

import itertools
from collections import Counter
from collections.abc import Sequence

from xlhydro.exchange.plans.flaws import PlanLog
from xlhydro.exchange.plans.topology import PlanGraph
from xlhydro.sheets.messages import NOWHERE

# A line may have been drawn against the order of its From and To.
_VOTES_OF_OWN_END, _VOTES_OF_OTHER_END = 5, 3


def names_from_ends(
    graph: PlanGraph, starts: Sequence[str | None], ends: Sequence[str | None]
) -> dict[int, str]:
    """The names that the attributes From and To of the lines agree on, by node."""
    votes: Counter[tuple[int, str]] = Counter()
    pieces = zip(graph.source.tolist(), graph.ends.tolist(), strict=True)
    for line, of_line in itertools.groupby(pieces, key=lambda piece: piece[0]):
        nodes = [node for _, pair in of_line for node in pair]
        for node, own, other in ((nodes[0], starts, ends), (nodes[-1], ends, starts)):
            for name, weight in (
                (own[line], _VOTES_OF_OWN_END),
                (other[line], _VOTES_OF_OTHER_END),
            ):
                if name:
                    votes[node, name] += weight
    names: dict[int, str] = {}
    taken = set()
    for (node, name), _ in votes.most_common():
        if node not in names and name not in taken:
            names[node] = name
            taken.add(name)
    return names


def distinct_node_ids(given: Sequence[str | None], graph: PlanGraph, notes: PlanLog) -> list[str]:
    """The given names, with N1, N2 and so on for the rest. A repeated name gets a number."""
    ids = _without_repeats(given)
    for node, (name, new) in enumerate(zip(given, ids, strict=True)):
        if name != new:
            (at,) = notes.places(graph.points[[node]])
            notes.log.add("warning", "plan_repeated_name", NOWHERE, at=at, value=name, name=new)
    taken = {name.casefold() for name in ids if name}
    free = (f"N{number}" for number in itertools.count(1) if f"n{number}" not in taken)
    if 0 < (count := ids.count(None)) < len(ids):
        notes.log.add("info", "plan_unnamed_nodes", NOWHERE, count=count)
    return [name or next(free) for name in ids]


def distinct_pipe_ids(names: Sequence[str | None]) -> list[str | None]:
    """The given names. The pieces of a line P7 are P7.1, P7.2 and so on."""
    given = list(names)
    pieces, passed = Counter(given), Counter[str]()
    for pipe, name in enumerate(given):
        if name and pieces[name] > 1:
            passed[name] += 1
            given[pipe] = f"{name}.{passed[name]}"
    return _without_repeats(given)


def _without_repeats(names: Sequence[str | None]) -> list[str | None]:
    taken = {name.casefold() for name in names if name}
    uses: Counter[str] = Counter()
    distinct: list[str | None] = []
    for name in names:
        new, key = name, (name or "").casefold()
        uses[key] += 1
        while name and uses[key] > 1 and (new := f"{name} ({uses[key]})").casefold() in taken:
            uses[key] += 1
        distinct.append(new)
    return distinct
