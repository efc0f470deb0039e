"""The proposed schedules, against a linear programme for every arrangement of the stages."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import block_diag

from xlhydro.design.town.schedule import covering_schedule, least_tank_schedule
from xlhydro.norms.town import printed_norms

PATTERNS = printed_norms().patterns()


def spans(hour, step=1):
    starts, lengths = range(0, 24, step), range(step, 24, step)
    found = ({(start + n) % 24 for n in range(length)} for start in starts for length in lengths)
    return [span for span in found if hour in span]


def least_range(shares, arrangements):
    """The unknowns are each stage's extra rate, and the tank's lowest and highest."""
    sums, ones = [], np.ones((24, 1))
    for stages in arrangements:
        sums.append(
            np.array([[h in span for span in (range(24), *stages)] for h in range(24)]).cumsum(0)
        )
    drawn, count, width = shares.cumsum(), len(sums), sums[0].shape[1]
    found = linprog(
        np.tile([0] * width + [-1, 1], count),
        block_diag([np.block([[s, 0 * ones, -ones], [-s, ones, 0 * ones]]) for s in sums]),
        np.tile(np.append(drawn, -drawn), count),
        block_diag([[[*s[-1], 0, 0]] for s in sums]),
        np.ones(count),
        bounds=([(0, None)] * width + [(None, None)] * 2) * count,
    )
    lowest, highest = found.x.reshape(count, -1).T[-2:]
    return (highest - lowest).min()


def tank(schedule, shares):
    assert schedule.sum() == pytest.approx(1)
    assert schedule.min() >= 0
    assert schedule[shares.argmax()] == schedule.max()
    return np.ptp(np.cumsum(schedule - shares))


@pytest.mark.parametrize("factor", [1.2, 1.35, 1.5, 2.0, 2.5])
def test_two_stages_need_the_least_tank(factor):
    shares = PATTERNS[factor]
    schedule = least_tank_schedule(shares, 2)
    assert np.count_nonzero(schedule != np.roll(schedule, 1)) == 2
    best = least_range(shares, [[span] for span in spans(shares.argmax())])
    # The balance is printed to 0.01 %.
    assert tank(schedule, shares) == pytest.approx(best, abs=5e-5)


def test_three_stages_do_no_worse_than_any_that_switch_at_every_third_hour():
    shares = PATTERNS[1.4]
    pairs = itertools.permutations(spans(shares.argmax(), 3), 2)
    best = least_range(shares, [(outer, inner) for outer, inner in pairs if inner < outer])
    schedule = least_tank_schedule(shares, 3)
    assert len(np.unique(schedule.round(9))) == 3
    assert tank(schedule, shares) <= best


def test_one_stage_runs_for_the_best_hours():
    shares = PATTERNS[2.0]
    tanks = [
        np.ptp(np.cumsum([(h in span) / len(span) for h in range(24)] - shares))
        for span in spans(11)
    ]
    assert tank(least_tank_schedule(shares, 1), shares) == pytest.approx(min(tanks))


def test_with_no_tower_the_stages_cover_the_demand_with_the_least_to_spare():
    shares = PATTERNS[1.7]
    schedule = covering_schedule(shares, 2)
    sums = [
        len(span) * shares.max() + (24 - len(span)) * np.delete(shares, list(span)).max()
        for span in spans(shares.argmax())
    ]
    assert (schedule >= shares).all()
    assert schedule.sum() == pytest.approx(min(sums))
