"""Short feeders from positions alone: a capacitated spanning forest with no crossings.

Finding the shortest is NP-hard. Each point starts at its nearest hub. There, trees that cannot cross are built, of
wedges about the hub and of spokes. Each is shortened by moving branches, which from spokes is Esau and Williams's
method (1966). Then branches move between hubs, and neighbouring feeders exchange points.

Points are complex numbers, with the hubs first. A tree is each point's parent, and a hub is its own.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from shorelink.core.errors import InputError
from shorelink.core.network.graph import HUB
from shorelink.core.network.layout import Layout, Point, between, check_points, listed

Places = NDArray[np.complex128]
_NEIGHBOURS = 12
_WEDGE_SIZES = 10
_NEAREST_FOR_EXCHANGE = 6
_LARGEST_FOR_EXCHANGE = 20
_MOST_FOR_EXCHANGE = 500
_TOUCHING_M = 1e-3


@lru_cache(maxsize=64)
def short_tree(points: tuple[Point, ...], capacity: int, quick: bool = False) -> Layout:
    """The points joined to the hubs by feeders of at most `capacity` points each.

    `quick` leaves out the exchanges between feeders, as do long feeders and large farms, where they are slow.
    """
    points, places = hubs_first(points)
    hubs = sum(point.is_hub for point in points)
    nearest = np.abs(places[hubs:, None] - places[:hubs]).argmin(axis=1)
    parents = np.arange(len(points))
    for hub in range(hubs):
        members = np.append(hub, hubs + np.flatnonzero(nearest == hub))
        parents[members] = members[_about_one_hub(places[members] - places[hub], capacity)]
    found = _shortened(places, parents.tolist(), capacity) if hubs > 1 else parents.tolist()
    if not quick and 1 < capacity <= _LARGEST_FOR_EXCHANGE and len(points) <= _MOST_FOR_EXCHANGE:
        found = _exchanged(places, found, capacity)
    spans = [between(points[parent].id, point.id) for parent, point in zip(found, points, strict=True)]
    return Layout(points, tuple(spans[hubs:]))


def hubs_first(points: tuple[Point, ...]) -> tuple[tuple[Point, ...], Places]:
    """The points with the hubs first, and their places from the first hub. Refuses a point with no position."""
    check_points(points)
    if unplaced := [point.id for point in points if point.position_m is None]:
        raise InputError(
            f"a tree needs positions, and there is none for {listed(unplaced)}. Add x_m and y_m."
        )
    points = tuple(sorted(points, key=lambda point: (not point.is_hub, point.id != HUB)))
    places = np.array([complex(*point.position_m) for point in points if point.position_m])
    return points, places - places[0]


def _about_one_hub(places: Places, capacity: int) -> list[int]:
    """The hub is point 0, at the origin."""
    trees = [_shortened(places, start, capacity) for start in (_wedges(places, capacity), [0] * len(places))]
    return min(trees, key=lambda tree: float(np.abs(places - places[tree]).sum()))


def _spanning(places: Places, members: list[int]) -> tuple[float, list[int]]:
    """Length and parents of the minimum spanning tree of the members and the hub (Prim). It never crosses."""
    chosen = places[members]
    gap, parent = np.abs(chosen), np.zeros(len(members), dtype=np.int64)
    waiting, length = np.ones(len(members), dtype=bool), 0.0
    for _ in members:
        joined = int(gap.argmin())
        length += gap[joined]
        waiting[joined], gap[joined] = False, np.inf
        reach = np.abs(chosen - chosen[joined])
        nearer = waiting & (reach < gap)
        gap[nearer], parent[nearer] = reach[nearer], members[joined]
    return length, parent.tolist()


def _wedges(places: Places, capacity: int) -> list[int]:
    """The best cut of the points, in order of angle, into wedges. Wedges under 180 degrees cannot overlap."""
    count = len(places) - 1
    if count <= capacity:
        return [0, *_spanning(places, list(range(1, count + 1)))[1]]
    angles = np.angle(places).round(9)
    order = sorted(range(1, count + 1), key=lambda point: (angles[point], abs(places[point])))
    sizes = sorted({*np.linspace(1, capacity, _WEDGE_SIZES).round().astype(int).tolist()})

    @cache
    def wedge(first: int, size: int) -> tuple[float, dict[int, int]]:
        members = [order[(first + step) % count] for step in range(size)]
        turn = angles[members[-1]] - angles[members[0]] + 2 * math.pi * (first + size > count)
        length, parents = _spanning(places, members)
        return (length if turn < math.pi else math.inf), dict(zip(members, parents, strict=True))

    def cut_from(start: int) -> tuple[float, list[tuple[int, int]]]:
        best: list[tuple[float, list[tuple[int, int]]]] = [(0.0, [])]
        for end in range(1, count + 1):
            last = [((start + end - size) % count, size) for size in sizes if size <= end]
            length, cut = min((best[end - size][0] + wedge(at, size)[0], (at, size)) for at, size in last)
            best.append((length, [*best[end - cut[1]][1], cut]))
        return best[-1]

    cuts = min(cut_from(size - 1) for size in sizes)[1]
    parents = {point: parent for cut in cuts for point, parent in wedge(*cut)[1].items()}
    return [0, *(parents[point] for point in range(1, count + 1))]


class _Tree:
    def __init__(self, places: Places, parents: list[int], capacity: int) -> None:
        self.places, self.parents, self.capacity = places, np.array(parents), capacity
        self.children: list[list[int]] = [[] for _ in parents]
        self.hubs = sum(point == parent for point, parent in enumerate(parents))
        for point, parent in enumerate(parents[self.hubs :], self.hubs):
            self.children[parent].append(point)

    def branch(self, top: int) -> list[int]:
        found = [top]
        for point in found:
            found += self.children[point]
        return found

    def feeder(self, point: int) -> int:
        while self.parents[point] >= self.hubs:
            point = int(self.parents[point])
        return point

    def saving(self, top: int, inner: int, outer: int) -> float:
        """Length saved by cutting above `top` and hanging its branch from `outer` by its point `inner`."""
        places = self.places
        return float(abs(places[top] - places[self.parents[top]]) - abs(places[inner] - places[outer]))

    def allows(self, top: int, inner: int, outer: int) -> bool:
        branch = self.branch(top)
        if inner not in branch or outer in branch:
            return False
        joins = outer >= self.hubs and self.feeder(outer) != self.feeder(top)
        load = len(branch) + (len(self.branch(self.feeder(outer))) if joins else 0)
        return load <= self.capacity and not self.obstructed(top, inner, outer)

    def obstructed(self, cut: int, inner: int, outer: int) -> bool:
        """Whether the new cable would cross another or run through a point."""
        heading = self.places[outer] - self.places[inner]
        length = abs(heading)
        if length == 0:
            return False
        # Seen along the new cable, it runs from 0 to `length` on the real axis.
        starts = (self.places - self.places[inner]) * (length / heading)
        ends = starts[self.parents]
        on_axis = np.abs(starts.imag) < _TOUCHING_M
        straddles = (starts.imag * ends.imag < 0) & ~on_axis & ~on_axis[self.parents]
        straddles[cut] = False
        starts_across, ends_across = starts[straddles], ends[straddles]
        share = starts_across.imag / (starts_across.imag - ends_across.imag)
        met = np.append((starts_across + share * (ends_across - starts_across)).real, starts.real[on_axis])
        return bool(((met > _TOUCHING_M) & (met < length - _TOUCHING_M)).any())

    def move(self, top: int, inner: int, outer: int) -> None:
        while outer != top:
            above = int(self.parents[inner])
            self.children[above].remove(inner)
            self.children[outer].append(inner)
            self.parents[inner] = outer
            inner, outer = above, inner


def _shortened(places: Places, parents: list[int], capacity: int) -> list[int]:
    tree = _Tree(places, parents, capacity)
    nearest = [
        [*range(tree.hubs), *np.argsort(np.abs(places - p), kind="stable")[1 : _NEIGHBOURS + 1].tolist()]
        for p in places
    ]
    moved = True
    while moved:
        moved = False
        for top in np.argsort(-np.abs(places - places[tree.parents]), kind="stable").tolist():
            moves = [(top, inner, outer) for inner in tree.branch(top)[:50] for outer in nearest[inner]]
            for loss, move in sorted((-tree.saving(*move), move) for move in moves if top >= tree.hubs):
                if loss > -_TOUCHING_M:
                    break
                if tree.allows(*move):
                    tree.move(*move)
                    moved = True
                    break
    return [int(parent) for parent in tree.parents]


def _exchanged(places: Places, parents: list[int], capacity: int) -> list[int]:
    """Neighbouring feeders pass or swap a point, and each is spanned anew. Full feeders can gain in no other way."""
    tree = _Tree(places, parents, capacity)
    devices = range(tree.hubs, len(places))
    near = {
        p: np.argsort(np.abs(places - places[p]), kind="stable")[1 : _NEAREST_FOR_EXCHANGE + 1]
        for p in devices
    }

    @cache
    def spanned(hub: int, members: frozenset[int]) -> tuple[float, dict[int, int]]:
        chosen = [hub, *sorted(members)]
        length, above = _spanning(places[chosen] - places[hub], list(range(1, len(chosen))))
        return length, {point: chosen[parent] for point, parent in zip(chosen[1:], above, strict=True)}

    def exchange(one: int, other: int, borders: Mapping[tuple[int, int], set[int]]) -> _Tree | None:
        """The tree after the best exchange between two feeders, each known by its first point."""
        ours, theirs = frozenset(tree.branch(one)), frozenset(tree.branch(other))
        both, options = [*ours, *theirs], []
        length = np.abs(places[both] - places[tree.parents[both]]).sum()
        for pair in product((None, *borders[one, other]), (None, *borders[other, one])):
            moved = {point for point in pair if point is not None}
            if max(len(ours ^ moved), len(theirs ^ moved)) <= capacity:
                first, second = (
                    spanned(int(tree.parents[one]), ours ^ moved),
                    spanned(int(tree.parents[other]), theirs ^ moved),
                )
                options.append((first[0] + second[0], first[1] | second[1]))
        for new_length, changes in sorted(options, key=lambda option: option[0]):
            if new_length > length - _TOUCHING_M:
                break
            new = _Tree(places, [changes.get(*entry) for entry in enumerate(tree.parents.tolist())], capacity)
            if not any(new.obstructed(point, point, parent) for point, parent in changes.items()):
                return new
        return None

    gained = True
    while gained:
        feeder = {point: tree.feeder(point) for point in devices}
        borders: dict[tuple[int, int], set[int]] = defaultdict(set)
        for point in devices:
            for neighbour in near[point].tolist():
                if feeder.get(neighbour, feeder[point]) != feeder[point]:
                    borders[feeder[point], feeder[neighbour]].add(point)
                    borders[feeder[neighbour], feeder[point]].add(neighbour)
        changed: set[int] = set()
        for one, other in sorted(borders):
            if one < other and not changed & {one, other} and (new := exchange(one, other, borders)):
                tree, changed = new, changed | {one, other}
        gained = bool(changed)
    return _shortened(places, tree.parents.tolist(), capacity)
