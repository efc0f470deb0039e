import numpy as np
import pytest

from tests.network.made_up import network, street_plan
from xlhydro.network.loops import find_loops


@pytest.mark.parametrize("seed", range(5))
def test_the_loops_of_a_grid_are_its_blocks_clockwise(seed):
    random = np.random.default_rng(seed)
    nodes = random.permutation(42).reshape(6, 7)
    across = np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])
    along = np.column_stack([nodes[:-1].ravel(), nodes[1:].ravel()])
    ends = random.permuted(random.permutation(np.concatenate([across, along])), axis=1)
    y, x = np.divmod(np.argsort(nodes.ravel()), 7)
    loops = find_loops(network(ends, [0] * 42), (x.astype(float), y.astype(float)))

    def from_least(ring):
        return tuple(np.roll(ring, -np.argmin(ring)))

    blocks = zip(
        *(
            each.ravel()
            for each in (nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:])
        ),
        strict=True,
    )
    assert sorted(from_least(loop.nodes) for loop in loops) == sorted(map(from_least, blocks))


@pytest.mark.parametrize("seed", range(10))
def test_loops_are_closed_independent_and_complete(seed):
    ends = street_plan(np.random.default_rng(seed), 60)
    loops = find_loops(network(ends, [0] * 60))
    walked = np.zeros((len(loops), len(ends)))
    for row, loop in zip(walked, loops, strict=True):
        row[list(loop.pipes)] = loop.directions
        steps = [
            ends[p, ::way].tolist() for p, way in zip(loop.pipes, loop.directions, strict=True)
        ]
        assert steps == np.column_stack([loop.nodes, np.roll(loop.nodes, -1)]).tolist()
    assert len(loops) == np.linalg.matrix_rank(walked) == len(ends) - 60 + 1


def test_parallel_pipes_make_a_loop_and_a_closed_pipe_breaks_one():
    ends = [(0, 1), (1, 0), (1, 2), (2, 0)]
    loops = find_loops(network(ends, [0] * 3, is_open=[True, True, True, False]))
    assert [loop.pipes for loop in loops] == [(0, 1)]
