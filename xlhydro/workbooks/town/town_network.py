"""The one network of a designed town, read as any network workbook is."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from xlhydro.design.town.joint_cases import JointCase
from xlhydro.locale import Locale
from xlhydro.sheets.messages import NOWHERE, Log, Place
from xlhydro.workbooks.calculation import Context
from xlhydro.workbooks.network.inputs import NetworkInputs, read_inputs
from xlhydro.workbooks.town.network_content import DesignedTown, TownContent, network_content


@dataclass(frozen=True)
class TownNetwork:
    """The town with its works as a network. `inputs` has a case for each of `cases`, in order."""

    town: DesignedTown
    cases: Mapping[str, JointCase]
    records: TownContent
    inputs: NetworkInputs

    @property
    def node_count(self) -> int:
        """How many of the nodes are the town's own. The nodes of the works follow them."""
        return len(self.town.inputs.node_ids)

    def without_heads_at_works(self) -> NetworkInputs:
        """The inputs with no ground at the works, where the limits of free head do not apply."""
        cases = []
        for case in self.inputs.cases:
            ground = case.network.nodes.ground.copy()
            ground[self.node_count :] = np.nan
            nodes = replace(case.network.nodes, ground=ground)
            cases.append(replace(case, network=replace(case.network, nodes=nodes)))
        return replace(self.inputs, cases=cases)

    @contextmanager
    def reporting_to(self, context: Context) -> Iterator[Context]:
        """A context for a network's command. Its messages come to point at the town's own cells."""
        own = copy.copy(context)
        own.log = Log()
        yield own
        _pass_on(own.log, self.records, self.town, context.log)


def build_network(
    town: DesignedTown, cases: Mapping[str, JointCase], context: Context
) -> TownNetwork | None:
    """The network with these cases, or None once the log says why it cannot be read."""
    locale = Locale(context.locale.language)
    records = network_content(town, cases, locale, context.title_block.get("project"))
    own = Context(records.content.as_book(locale), locale)
    inputs = read_inputs(own)
    # The town has already warned of whatever the network would warn of.
    errors = [message for message in own.log.messages if message.severity == "error"]
    _pass_on(Log(errors), records, town, context.log)
    return TownNetwork(town, cases, records, inputs) if inputs else None


def _pass_on(found: Log, records: TownContent, town: DesignedTown, log: Log) -> None:
    def town_place(place: Place) -> Place:
        table, at = records.content.locate(place)
        cells = town.inputs.cells
        if isinstance(at, str):
            return cells.named["settings"].place(at)
        return NOWHERE if at is None else cells.place(records.origins[table][at])

    log.messages += [replace(each, place=town_place(each.place)) for each in found.messages]
