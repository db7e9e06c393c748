"""Finds the best point of a discrete space while scoring few of its points."""

import math
import random
from collections.abc import Iterable, Mapping, Sequence

from shorelink.core.search.lattice import Judge, Lattice, Point, Score, differing, moved
from shorelink.core.search.parts import composed

Losses = dict[tuple[int, int, int], float]
"""By an axis, the option that was left and the one that was taken: the share of the capital that the leader lost."""

_SCATTERED = 200
_FINALISTS = 3
_WHOLE_PART = 120
"""A part with no more forms than this is tried in all of them."""
_CHECKED = 6
_MOST_COMPOSED = 50_000
_CLEAR_LOSS, _HEAVY_LOSS = 0.002, 0.01
"""Shares of the capital. A move that lost the first is tried again only in the last, wide look; one that lost the
second is not, and nor is a longer move in its direction."""


class Descent:
    """A search that scores at most `allowance` points. `scores` holds them.

    `losses` are those of an earlier search on the same axes.
    """

    def __init__(self, lattice: Lattice, judge: Judge, allowance: int, losses: Losses | None = None) -> None:
        self.lattice, self._judge, self._allowance = lattice, judge, allowance
        self.scores: dict[Point, Score] = {}
        self.bounded: set[Point] = set()
        """Rivals that were dropped because their ceiling lay below the leader's merit."""
        self.promising: list[Mapping[int, int]] = []
        """The rivals that did best, of each kind."""
        self.cut_short = False
        self.losses = dict(losses or {})

    @property
    def leader(self) -> Point:
        return max(self.scores, key=lambda point: self.scores[point].rank)

    def search(self) -> Point:
        """Races the rivals, climbs from the best, and ends where no move and no combination of parts gains."""
        lattice = self.lattice
        if self.scores[self.best(lattice.starts)].shortfall == math.inf:
            draw = random.Random(0)
            for _ in range(_SCATTERED // 10):
                points = [tuple(draw.randrange(axis.size) for axis in lattice.axes) for _ in range(10)]
                if self.scores[self.best([self.leader, *points])].shortfall < math.inf:
                    break
        self.climb(self.leader, [n for n, axis in enumerate(lattice.axes) if axis.major], passes=1)
        rivals = self._race(lattice.rivals)
        while True:
            self.improve_leader()
            before = self.leader
            for attempt in (lambda: self._race(rivals), self._widely, self._combine):
                attempt()
                if self.scores[self.leader].rank[:2] > self.scores[before].rank[:2]:
                    break
            else:
                return self.leader

    def best(self, points: Sequence[Point]) -> Point:
        """The best of these that the allowance reaches, and of equals the first."""
        fresh = [point for point in dict.fromkeys(points) if point not in self.scores]
        room = max(self._allowance - len(self.scores), 0)
        self.cut_short |= len(fresh) > room
        if fresh := fresh[:room]:
            self.scores.update(zip(fresh, self._judge(fresh), strict=True))
        scored = [point for point in points if point in self.scores] or [self.leader]
        return max(scored, key=lambda point: self.scores[point].rank)

    def improve_leader(self) -> None:
        self.climb(self.leader, range(len(self.lattice.axes)), losses=self.losses)

    def climb(
        self, point: Point, axes: Iterable[int], passes: int = 99, losses: Losses | None = None
    ) -> Point:
        """Moves along one axis at a time while that gains. Outside the limits it looks along the whole axis.

        Moves that clearly lost in `losses` are passed over, and the others are entered there.
        """
        axes = list(axes)
        for _ in range(passes):
            start = point
            for axis in axes:
                before = None
                while point != before:
                    before, point = point, self._step(point, axis, {} if losses is None else losses)
            if point == start:
                break
        return point

    def _step(self, point: Point, axis: int, losses: Losses) -> Point:
        if (own := self.scores[point]).shortfall:
            return self.best([point, *self.lattice.around(point, [axis])])
        moves = {(axis, point[axis], other[axis]): other for other in self.lattice.around(point, [axis], 1)}
        hopeful = {move: other for move, other in moves.items() if losses.get(move, 0.0) < _CLEAR_LOSS}
        best = self.best([point, *hopeful.values()])
        for move, other in hopeful.items():
            if own.scale and math.isfinite(merit := self.scores.get(other, own).merit):
                losses[move] = (own.merit - merit) / own.scale
        return best

    def rescore(self) -> None:
        """For when the judge has learnt something."""
        before = self.scores[self.leader]
        self.scores.update(zip(list(self.scores), self._judge(list(self.scores)), strict=True))
        if self.scores[self.leader].rank[:2] < before.rank[:2]:
            self.losses.clear()

    def estimates(self) -> dict[Point, float | None]:
        """Of every combination of the named parts' tried forms, best first."""
        if self.scores[leader := self.leader].shortfall:
            return {}
        parts = dict.fromkeys(axis.part for axis in self.lattice.axes if axis.part)
        return composed(self.scores, [self.lattice.part(name) for name in parts], leader, _MOST_COMPOSED)

    def _race(self, rivals: Sequence[Mapping[int, int]]) -> list[Mapping[int, int]]:
        """Gives each rival its major axes, and the best few of each part all their axes. Returns those few."""
        axes, leader = self.lattice.axes, self.leader
        self.best([leader, *(starts := [moved(leader, rival) for rival in rivals])])
        heats: dict[frozenset[str], list[tuple[Point, list[int], Mapping[int, int]]]] = {}
        entered = [pair for pair in zip(starts, rivals, strict=True) if pair[0] in self.scores]
        for start, rival in sorted(entered, key=lambda pair: self.scores[pair[0]].rank, reverse=True):
            best = self.scores[self.leader]
            if not best.shortfall and self.scores[start].ceiling < best.merit:
                self.bounded.add(start)
            elif start != leader:
                parts = frozenset(axes[axis].part for axis in rival)
                free = [
                    n for n, axis in enumerate(axes) if n not in rival and (axis.part in parts or "" in parts)
                ]
                adapted = self.climb(start, [n for n in free if axes[n].major], passes=1)
                heats.setdefault(parts, []).append((adapted, free, rival))
        finalists: list[Mapping[int, int]] = []
        for heat in heats.values():
            heat.sort(key=lambda entry: self.scores[entry[0]].rank, reverse=True)
            self.promising += [rival for *_, rival in heat[: _FINALISTS + 1] if rivals is self.lattice.rivals]
            for point, free, rival in heat[:_FINALISTS]:
                end = self.climb(point, free, passes=1)
                finalists.append({axis: end[axis] for axis in (*free, *rival)})
        self._combine()
        return finalists

    def _widely(self) -> None:
        """Whole axes, pairs of axes, and small parts whole, which see past a dip or along a ridge."""
        lattice, leader = self.lattice, self.leader
        points = [point for axis in range(len(leader)) for point in lattice.around(leader, [axis])]
        points += [point for pair in lattice.pairs for point in lattice.around(leader, pair, 1)]
        for axes in map(lattice.part, dict.fromkeys(axis.part for axis in lattice.axes)):
            if math.prod(lattice.axes[axis].size for axis in axes) <= _WHOLE_PART:
                points += lattice.around(leader, axes) if lattice.axes[axes[0]].part else []
        self.best([leader, *(point for point in points if not self._is_hopeless(leader, point))])

    def _is_hopeless(self, leader: Point, point: Point) -> bool:
        if self.scores[leader].shortfall or len(axes := differing(leader, point)) != 1:
            return False
        own, other = leader[axes[0]], point[axes[0]]
        first = own + (other > own) - (other < own) if self.lattice.axes[axes[0]].ordered else other
        return self.losses.get((axes[0], own, first), 0.0) > _HEAVY_LOSS

    def _combine(self) -> None:
        """Runs the best estimates, as parts only nearly add up."""
        estimates = [point for point, merit in self.estimates().items() if merit is not None]
        self.best([self.leader, *estimates[:_CHECKED]])
