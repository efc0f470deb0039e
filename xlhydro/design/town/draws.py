"""Where each consumer's water leaves the network (eq. 3.1-3.5), and the head needed there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhydro.design.town.choices import Choices
from xlhydro.design.town.demand import Consumer
from xlhydro.design.town.model import Town
from xlhydro.findings import InputRef
from xlhydro.hydraulics.arrays import Floats
from xlhydro.hydraulics.supply import required_head

# The share of a pipe's draw-off that goes to its downstream node (Tkachuk 2022, section 4.2 and
# table 4.3), by how the draw-off goes along the flow.
_SYMMETRIC = {"uniform": 0.5, "rising": 0.75, "falling": 0.25}
_ECCENTRIC = {"uniform": 0.53, "rising": 0.70, "falling": 0.39}
_REVERSED = {"uniform": "uniform", "rising": "falling", "falling": "rising"}


@dataclass(frozen=True)
class Spread:
    """How the consumers are shared among the nodes. Both arrays have a column for each node.

    Attributes
    ----------
    served : how much of each zone the node serves, as a length, persons or an area.
    shares : the share of each consumer's flow that is drawn at the node.
    """

    served: Floats
    shares: Floats

    def draws(self, flows: Floats) -> Floats:
        """Each node's draw, from each consumer's flow."""
        draws: Floats = flows @ self.shares
        return draws


def spread_over_nodes(
    town: Town, consumers: Sequence[Consumer], flow: Floats | None = None
) -> Spread:
    """Share the consumers among the nodes.

    If each pipe's `flow` [m3/s] is given, the draw-off is split by the eccentric shares, which
    depend on the direction of flow.
    """
    served = np.zeros((len(town.zones), len(town.ground)))
    for part in town.frontages:
        if part.pipe is None:
            served[part.zone, part.node] += part.amount
        else:
            direction = 0.0 if flow is None else float(flow[part.pipe])
            at_end = _share_at_end(town.streets[part.pipe].draw_off, direction)
            served[part.zone, town.pipes.end[part.pipe]] += at_end * part.amount
            served[part.zone, town.pipes.start[part.pipe]] += (1 - at_end) * part.amount

    shares = np.zeros((len(consumers), len(town.ground)))
    for row, consumer in zip(shares, consumers, strict=True):
        if consumer.table == "enterprises":
            row[list(town.enterprises[consumer.at].nodes)] = 1
        elif (zone := zone_of(town, consumer)) is None:
            row[town.irrigation[consumer.at].node] = 1
        else:
            row[:] = served[zone]
    return Spread(served, shares / shares.sum(axis=1, keepdims=True))


def zone_of(town: Town, consumer: Consumer) -> int | None:
    """The zone over which a consumer is spread; None for one that draws at its own nodes."""
    if consumer.table == "irrigation" and town.irrigation[consumer.at].node is None:
        return town.irrigation[consumer.at].zone
    return consumer.at if consumer.table == "zones" else None


def required_heads(town: Town, spread: Spread, choices: Choices) -> Floats:
    """The free head [m] that each node needs: the highest of its zones and enterprises, or 0."""
    heads = np.zeros(len(town.ground))
    first, further = map(choices.norms.middle, ("first_storey_head", "storey_head"))
    for zone, served in zip(town.zones, spread.served, strict=True):
        needed = required_head(zone.storeys, first, further)
        heads = np.fmax(heads, np.where(served > 0, needed, np.nan))
    for works in town.enterprises:
        nodes = list(works.nodes)
        heads[nodes] = np.fmax(heads[nodes], works.required_head or np.nan)
    return choices.take_all("required_head", "nodes", heads)


def with_typed_draws(draws: Floats, case: str, choices: Choices) -> Floats:
    """A case's draws [m3/s] with the typed ones put in. Warn if that changes their sum."""
    key = f"{case} demand"
    taken = choices.take_all(key, "nodes", draws)
    if not np.isclose(taken.sum(), draws.sum(), rtol=0.005):
        ref = InputRef(key, "nodes", int(np.argmax(np.abs(taken - draws))))
        choices.report("warning", "draws_differ", ref, value=taken.sum(), least=draws.sum())
    return taken


def _share_at_end(draw_off: str, flow: float) -> float:
    if flow == 0:
        return _SYMMETRIC[draw_off]
    return _ECCENTRIC[draw_off] if flow > 0 else 1 - _ECCENTRIC[_REVERSED[draw_off]]
