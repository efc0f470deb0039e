"""A solved case of a water network, and its calculation scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlhydro.drawing.schemes.model import Classes, DrawnLoop, Link, Node, Scheme, Structure
from xlhydro.drawing.schemes.tags import link_key, node_key
from xlhydro.sheets.results import Record
from xlhydro.workbooks.draw.job import Job

# Where a map's colours change: free heads [m] and velocities [m/s].
_HEADS, _VELOCITIES = (10.0, 26.0, 42.0, 60.0), (0.1, 0.5, 1.0, 2.0)


@dataclass(frozen=True)
class WaterCase:
    """A case's rows of Solve's tables. The only case may have no name.

    `structures`, `remarks` and `natural_ground` [m] are by node ID, and `beddings` by pipe ID.
    """

    name: str
    title: str
    summary: Record
    nodes: Sequence[Record]
    links: Sequence[Record]
    loops: Sequence[Record]
    dictating: Sequence[str]
    structures: Mapping[str, Sequence[Structure]] = field(default_factory=dict)
    remarks: Mapping[str, Sequence[str]] = field(default_factory=dict)
    natural_ground: Mapping[str, float] = field(default_factory=dict)
    beddings: Mapping[str, str | None] = field(default_factory=dict)


def size_of(job: Job, link: Record) -> str:
    """The size of a pipe or a valve."""
    return job.size(link["dn"], link["bore"])


def water_scheme(job: Job, case: WaterCase) -> Scheme:
    """The figures of every node and link."""
    index = {node["id"]: at for at, node in enumerate(case.nodes)}
    order = {link["id"]: at for at, link in enumerate(case.links)}
    keys = [
        node_key(
            (("H", job.say("free_head_sign")), ("Z", "Q")), job.locale.text("legend", "water_node")
        ),
        link_key("l – Ød", "q – h", job.locale.text("legend", "water_pipe")),
    ]
    head = job.figure(case.summary["lowest_free_head"], term="free_head")
    speed = job.figure(case.summary["highest_velocity"], unit="m/s")
    return Scheme(
        title=". ".join(filter(None, (job.say("scheme"), case.title))),
        map_title=". ".join(filter(None, (job.say("water_map"), case.title))),
        nodes=[_node(job, case, node) for node in case.nodes],
        links=[_link(job, link) for link in case.links],
        keys=keys,
        notes=[job.say("extremes", head=head, velocity=speed), job.credit],
        node_classes=Classes(job.locale.text("legend", "free_head"), _HEADS, "m", "free_head"),
        link_classes=Classes(job.locale.text("legend", "velocity"), _VELOCITIES, "m/s"),
        loops=[
            DrawnLoop(
                each["id"], [index[n] for n in each["nodes"]], [order[k] for k in each["pipes"]]
            )
            for each in case.loops
        ],
    )


def _node(job: Job, case: WaterCase, node: Record) -> Node:
    return Node(
        name=node["id"],
        figures=(
            (job.figure(node["level"]), job.figure(node["free_head"], term="free_head")),
            (job.figure(node["ground"]), job.figure(node["demand"], unit="L/s")),
        ),
        value=node["free_head"],
        remarks=tuple(case.remarks.get(node["id"], ())),
        failures=job.failures("check", node["check"]),
        structures=tuple(case.structures.get(node["id"], ())),
        is_dictating=node["id"] in case.dictating,
    )


def _link(job: Job, link: Record) -> Link:
    flow, loss = (None if link[key] is None else abs(link[key]) for key in ("flow", "head_loss"))
    shown, is_closed = job.figure(flow, unit="L/s"), link["state"] == "closed"
    if link["kind"] == "pipe":
        above = f"{job.short(link['length'], 1)} – {size_of(job, link)}"
        symbol = "check_valve" if link["status"] == "check_valve" else None
    else:
        symbol = link["kind"]
        above = job.say(link["kind"], name=link["id"])
        above += f" – {size_of(job, link)}" if link["bore"] else ""
    below = "–" if flow is None else f"{shown} – {job.figure(loss)}"
    return Link(
        above=above,
        below=job.say("closed") if is_closed else below,
        direction=0
        if flow is None or shown == job.figure(0, unit="L/s")
        else int(np.sign(link["flow"])),
        value=link["velocity"],
        failures=job.failures("check", link["check"]),
        symbol=symbol,
        is_closed=is_closed,
    )
