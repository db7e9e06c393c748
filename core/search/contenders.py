"""Chooses the screened designs that are assessed in full, by how far the screen is seen to err."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from shorelink.core.search.descent import Descent
from shorelink.core.search.lattice import Judge, Point, Score, differing, moved

TOLERANCE = 5e-4
"""The share of the capital that is not worth another full run: half of the 0.1% that a winner may be behind."""
_LEAST_DOUBT = 5e-4
_SAFETY = 2.0
_AT_ONCE = 4


@dataclass(frozen=True)
class Final:
    """The full scores of the contenders, and whether the budget let every one of them be assessed."""

    scores: dict[Point, Score]
    settled: bool

    @property
    def winner(self) -> Point:
        return max(self.scores, key=lambda point: self.scores[point].rank)


def assess_contenders(screen: Descent, judge: Judge, budget: int) -> Final:
    """Assesses the screen's leader, and then whatever could beat the best so far if the screen has erred."""
    full: dict[Point, Score] = {}
    batch = [first := screen.leader]
    while batch and len(full) < budget:
        batch = batch[: budget - len(full)]
        full.update(zip(batch, judge(batch), strict=True))
        screen.rescore()
        best = Final(full, False).winner
        screen.improve_leader()
        # What gained on the first contender may gain on the best too.
        gained = [point for point in full if full[point].rank > full[first].rank]
        merged = [moved(best, {axis: point[axis] for axis in differing(point, first)}) for point in gained]
        onward = [
            point for axis in differing(best, first) for point in screen.lattice.around(best, [axis], 2)
        ]
        screen.best([best, *merged, *onward])
        batch = _next(screen.scores, full, best)
    return Final(full, not batch)


def errors(screened: Mapping[Point, Score], full: Mapping[Point, Score]) -> dict[Point, float]:
    """The full merit less the screen's, where both are known."""
    found = {point: score.merit - screened[point].merit for point, score in full.items()}
    return {point: error for point, error in found.items() if math.isfinite(error)}


def _next(screened: Mapping[Point, Score], full: Mapping[Point, Score], best: Point) -> list[Point]:
    """A design is expected to err as the most similar assessed one did, give or take the doubt on the axes
    in which they differ. Designs of equal merit on the screen are taken to be one."""
    erred, seen = errors(screened, full), {screened[point].merit for point in full}
    anchors = sorted(erred, key=lambda point: full[point].rank, reverse=True)
    doubts, scale = _doubts(erred), full[best].scale
    unprobed = max((abs(error) for error in erred.values()), default=0.0)
    unprobed = unprobed and max(unprobed, _LEAST_DOUBT * scale)
    to_beat = -math.inf if full[best].shortfall else full[best].merit + TOLERANCE * scale
    hopes = []
    for point, score in screened.items():
        if not score.shortfall and score.merit not in seen:
            anchor = min(anchors, key=lambda other: len(differing(point, other)), default=point)
            axes, expected = differing(point, anchor), score.merit + erred.get(anchor, 0.0)
            if expected + max((doubts.get(axis, unprobed) for axis in axes), default=0.0) > to_beat:
                hopes.append(((expected, -score.changes), point, axes))
    batch: list[Point] = []
    probed: set[int] = set()
    for _, point, axes in sorted(hopes, reverse=True):
        if len(batch) < _AT_ONCE and probed.isdisjoint(axes) and screened[point].merit not in seen:
            batch.append(point)
            probed.update(axes)
            seen.add(screened[point].merit)
    return batch


def _doubts(erred: Mapping[Point, float]) -> dict[int, float]:
    """By axis: a multiple of the most that the error has changed between a design and its nearest forerunner.

    Where two designs differ on several axes, one that has been seen to move with far less change is not blamed.
    """
    points, changes = list(erred), []
    for number, point in enumerate(points[1:], 1):
        nearest = min(points[:number], key=lambda other: len(differing(point, other)))
        changes.append((differing(point, nearest), _SAFETY * abs(erred[point] - erred[nearest])))
    least: dict[int, float] = {}
    for axes, change in changes:
        least |= {axis: min(least.get(axis, change), change) for axis in axes}
    doubts = dict(least)
    for axes, change in changes:
        likeliest = max(least[axis] for axis in axes)
        doubts |= {axis: max(doubts[axis], change) for axis in axes if 2 * least[axis] >= likeliest}
    return doubts
