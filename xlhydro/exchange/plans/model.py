"""A plan's network on its way to a workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlhydro.exchange.plans.features import AttributeValue, Feature
from xlhydro.exchange.plans.topology import PlanGraph
from xlhydro.hydraulics.arrays import Floats
from xlhydro.sheets.schema import Table
from xlhydro.workbooks.network.schema import NODES, PIPES
from xlhydro.workbooks.sewers.schema import MANHOLES, SEWERS

# The tables of the nodes and of the pipes in each kind of workbook.
PLAN_TABLES: Mapping[str, tuple[Table, Table]] = {
    "network": (NODES, PIPES),
    "sewer": (MANHOLES, SEWERS),
    "storm": (MANHOLES, SEWERS),
}


@dataclass
class PlanNetwork:
    """The nodes and pipes of a plan, with all that is known of them so far.

    Attributes
    ----------
    kind : one of `PLAN_TABLES`.
    graph : their places and connections.
    lines : the features that `graph.source` refers to.
    node_records : the attributes of each node.
    node_ids, pipe_ids : their names. A pipe with none is named by its ends.
    node_inputs, pipe_inputs : the inputs that have been worked out, by key, in the sheets' units.
    is_turned : some pipes run against the direction in which they were drawn.
    """

    kind: str
    graph: PlanGraph
    lines: Sequence[Feature]
    node_records: Sequence[Mapping[str, AttributeValue]]
    node_ids: list[str]
    pipe_ids: list[str | None]
    node_inputs: dict[str, Any] = field(default_factory=dict)
    pipe_inputs: dict[str, Any] = field(default_factory=dict)
    is_turned: bool = False

    @property
    def shares(self) -> Floats:
        """The part of its feature that each pipe is, by length."""
        source, lengths = self.graph.source, np.nan_to_num(self.graph.lengths) + 1e-9
        of_feature = np.array([self.lines[line].share for line in source.tolist()])
        return np.asarray(of_feature * lengths / np.bincount(source, lengths)[source])

    @property
    def pipe_records(self) -> list[Mapping[str, AttributeValue]]:
        """The attributes of each pipe, which are those of its line."""
        return [self.lines[line].attributes for line in self.graph.source.tolist()]
