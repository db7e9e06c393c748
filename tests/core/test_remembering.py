from dataclasses import dataclass

import numpy as np
import polars as pl
import pytest

from shorelink.core.remembering import remembering


@dataclass(frozen=True)
class Series:
    values: np.ndarray


@pytest.fixture
def counted():
    """Gives the number of the call that computed its result."""
    calls = iter(range(99))
    return remembering(2)(lambda *arguments: next(calls))


def test_equal_contents_are_computed_once_and_the_stalest_is_dropped(counted):
    def ask(size):
        return counted([Series(np.arange(size))], pl.DataFrame({"a": ["x"]}), None)

    assert [ask(size) for size in (3, 4, 3, 5, 3, 4)] == [0, 1, 0, 2, 0, 3]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (np.zeros(4), np.zeros((2, 2))),
        (np.zeros(4), np.zeros(4, np.int64)),
        (np.zeros(4), None),
        ([1, 2], [1, 2, 3]),
        (pl.Series([1, 2]), pl.Series([1.0, 2.0])),
        (pl.Series([1, None]), pl.Series([1, 0])),
        (pl.DataFrame({"a": [1]}), pl.DataFrame({"b": [1]})),
        (pl.DataFrame({"a": [1, 2]}), pl.DataFrame({"a": [2, 1]})),
    ],
)
def test_look_alikes_are_told_apart(counted, one, other):
    assert (counted(one), counted(other), counted(one)) == (0, 1, 0)


def test_an_argument_that_is_changed_in_place_is_a_new_question(counted):
    series = Series(np.zeros(3))
    counted(series)
    series.values[1] = 1
    assert counted(series) == 1
