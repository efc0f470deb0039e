"""The sweeps beside a warm-started EPANET loop: ``python -m benchmarks.sweeps``.

Ours includes its set-up, the ordinary solve and the search for the worst other node. EPANET's
loop is timed after its first solve, stops at an accuracy of 1e-5, and reads one head a fire.
"""

import resource
import statistics
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np
from epanet import toolkit

from tests.decisions.peer import Peer, model_of
from tests.epanet_files.peer import opened, public_network
from xlhydro.network.outflows import DemandLaw
from xlhydro.network.sweeps.fire import available_flows, residual_heads
from xlhydro.network.sweeps.outages import pipe_outages

NETWORKS = ("ky4", "net6")
FLOW = 63.0  # L/s
HEAD = 10.0  # m
ROUNDS = 3


def timed(work: Callable[[], object]) -> float:
    """The processor's seconds."""
    began = process_time()
    work()
    return process_time() - began


def epanets(path: Path, junctions: list[str]) -> tuple[float, list[float]]:
    """The seconds of the loop, in which each fire starts from the last one's flows; its heads."""
    with opened(path) as project:
        peer = Peer(project)
        toolkit.setoption(project, toolkit.HEADERROR, 0)
        slots = []
        for at in map(peer.nodes.get, junctions):
            toolkit.adddemand(project, at, 0.0, "steady", "fire")
            slots.append((at, toolkit.getnumdemands(project, at)))
        peer.free_heads()
        began, levels = process_time(), []
        for slot in slots:
            toolkit.setbasedemand(project, *slot, FLOW * peer.litre)
            toolkit.initH(project, toolkit.NOSAVE)
            toolkit.runH(project)
            levels.append(toolkit.getnodevalue(project, slot[0], toolkit.HEAD) / peer.metre)
            toolkit.setbasedemand(project, *slot, 0.0)
        return process_time() - began, levels


def main() -> None:
    """Print the median of interleaved rounds, and the worst difference over all junctions."""
    with tempfile.TemporaryDirectory() as folder:
        for name in NETWORKS:
            inputs, network, controls = model_of(path := public_network(name, Path(folder)))
            at = np.flatnonzero(np.isnan(network.nodes.fixed_level))
            junctions = [inputs.node_ids[node] for node in at]
            sweep = partial(residual_heads, network, FLOW / 1000, controls)
            rounds = [(timed(sweep), *epanets(path, junctions)) for _ in range(ROUNDS)]
            own, peer = (statistics.median(each[side] for each in rounds) for side in (0, 1))
            miss = np.abs((sweep().free_head + network.nodes.ground)[at] - rounds[0][2]).max()
            print(
                f"{name}: {len(at)} fires in {own:.2f} s, EPANET {peer:.2f} s, "
                f"ratio {own / peer:.2f}; heads differ by at most {miss:.4f} m"
            )
            flows = timed(partial(available_flows, network, HEAD, controls))
            full_head = np.full(len(network.nodes), HEAD)
            outages = timed(partial(pipe_outages, network, DemandLaw(), full_head, controls))
            print(f"  available flows {flows:.2f} s; {len(network.pipes)} outages {outages:.2f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"peak memory {peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB")


if __name__ == "__main__":
    main()
