import math

import numpy as np
import pytest

from shorelink.core.search.contenders import _doubts, assess_contenders
from shorelink.core.search.descent import Descent
from shorelink.core.search.fronts import front
from shorelink.core.search.lattice import Axis, Lattice, Score
from shorelink.core.search.sampling import representative_steps


def judge(height, **more):
    return lambda points: [Score(0.0, height(*point), **more) for point in points]


def searched(height, axes, allowance=1000, **more):
    descent = Descent(Lattice(axes, [(0,) * len(axes)], **more), judge(height), allowance)
    descent.search()
    return descent


def test_descent_leaves_a_ridge_by_moving_two_axes_at_once():
    def ridge(x, y, z, w):
        return x - 10 * abs(x - y) - math.hypot(z - 3, w - 7)

    found = searched(ridge, axes := [Axis(10, ordered=True)] * 4, pairs=[(0, 1)])
    assert found.leader == (9, 9, 3, 7) and len(found.scores) < 500 and not found.cut_short
    short = searched(ridge, axes, 30, pairs=[(0, 1)])
    assert short.cut_short and len(short.scores) == 30


def test_descent_finds_a_rival_that_wins_only_after_two_other_axes_adapt():
    def height(system, cable, reactor, free):
        return (3 - abs(cable - 8) - abs(reactor - 6) if system == 4 else -system - cable - reactor) + free

    assert searched(height, [Axis(10)] * 4).leader == (0, 0, 0, 9)
    assert searched(height, [Axis(10)] * 4, rivals=[{0: 2}, {0: 4}]).leader == (4, 8, 6, 9)


def test_a_rival_whose_ceiling_is_too_low_is_not_adapted():
    def score(points):
        return [Score(0.0, -10 * system - cable, ceiling=5 - 10 * system) for system, cable in points]

    descent = Descent(Lattice([Axis(2), Axis(9)], [(0, 0)], rivals=[{0: 1}]), score, 100)
    assert descent.search() == (0, 0) and descent.bounded == {(1, 0)} and (1, 1) not in descent.scores


def test_parts_that_add_up_are_estimated_exactly_from_few_runs():
    export, array = np.random.default_rng(1).normal(size=(2, 100))
    found = searched(lambda e, a: export[e] + array[a], [Axis(100, "export"), Axis(100, "array")])
    estimates = found.estimates()
    assert len(estimates) == 10_000 and len(found.scores) < 400
    assert list(estimates.values()) == pytest.approx([export[e] + array[a] for e, a in estimates])


@pytest.mark.parametrize(("bias", "most"), [(0.0, 1), (3.0, 40)])
def test_contenders_widen_as_far_as_the_screen_errs(bias, most):
    """The screen is too kind to small cables."""

    def truth(cable, other):
        return -0.2 * (cable - 14) ** 2 - abs(other - 2)

    screen = searched(
        lambda cable, other: truth(cable, other) + bias * (20 - cable), [Axis(20, ordered=True)] * 2
    )
    assert (screen.leader == (14, 2)) == (not bias)
    final = assess_contenders(screen, judge(truth, scale=100.0), 100)
    assert final.winner == (14, 2) and final.settled and len(final.scores) <= most


def test_a_front_holds_what_nothing_cheaper_beats():
    assert front([5, 3, 4, 4, 6], [2, 1, 3, 2, 9]) == [1, 0, 4]


@pytest.mark.parametrize("seed", range(4))
def test_a_sample_keeps_the_records_energy_and_heating(seed):
    speed = np.abs(np.convolve(np.random.default_rng(seed).normal(size=50_000), np.ones(40) / 6, "same"))
    power, hours = np.minimum(speed**3, 2.0) * (speed > 0.3), np.full(50_000, 8760 / 50_000)
    steps, weights = representative_steps(power, hours, np.arange(50_000) // 730 % 12, 12, 96)
    assert len(set(steps)) == 12 * 96 and weights.sum() == pytest.approx(8760)
    assert weights @ power[steps] == pytest.approx(hours @ power)
    assert weights @ power[steps] ** 2 == pytest.approx(hours @ power**2, rel=0.005)


def test_an_error_of_one_axis_casts_no_doubt_on_another_that_moved_with_it():
    errors = {(0, 0, 0): -1.0, (0, 1, 0): -1.01, (1, 2, 0): -0.51, (0, 1, 1): -1.11}
    assert _doubts(errors) == pytest.approx({0: 0.98, 1: 0.02, 2: 0.2})


def test_a_move_that_lost_heavily_is_not_tried_from_each_new_leader():
    def height(system, x, y):
        return -50 * system - abs(x - y) * 0.1 + 0.06 * (x + y)

    axes = [Axis(12, major=False), *[Axis(9, ordered=True, major=False)] * 2]
    lattice = Lattice(axes, [(0, 0, 0)], pairs=[(1, 2)])
    descent = Descent(lattice, judge(height, scale=100.0), 1000)
    assert descent.search() == (0, 8, 8)
    assert sum(point[0] > 0 for point in descent.scores) == 11
