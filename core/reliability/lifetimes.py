"""Project lives, event by event."""

from typing import NamedTuple

import numpy as np

from shorelink.core.reliability.compiled import ZERO, entry, part
from shorelink.core.reliability.failures import Faults
from shorelink.core.reliability.farm import Graph
from shorelink.core.reliability.losses import Curves, CyclePower, curve_kwh, sampled_kwh, settle_exports
from shorelink.core.reliability.switching import State, peak_kw, reconfigure
from shorelink.core.units import HOURS_PER_YEAR, Floats, Ints

LOST, LOST_SQUARED, REPAIRS, COST, DOWN, _RUNNING, _LIFE, _COLUMNS = range(8)
_LONGEST_PARTED_RUN = 1000


class OutageModel(NamedTuple):
    graph: Graph
    output: CyclePower
    curves: Curves
    state: State
    switching_h: float


class Tally(NamedTuple):
    """The faults of a batch of lives, and what they lose."""

    faults: Faults
    order: Ints
    links: Floats
    """By part: sums over the lives, in the columns `LOST`, `LOST_SQUARED`, `REPAIRS`, `COST` and `DOWN`."""
    years: Floats
    lost_kwh: Floats
    """A row for each life, and a column for each year or one for all."""
    repairs: Floats
    cost: Floats
    active: Ints
    """The faults that are open, and the blame that each takes."""
    blame: Floats
    group_blame: Floats
    """By feeder group, and then by hub."""
    group_kw: Floats
    group_waits: Ints


@part
def _post(sums: Floats, row: int, life: int, lost_kwh: float) -> None:
    """Lives come in order, so the sum of their squares needs only the running total of the latest."""
    before_kwh = sums[row, _RUNNING] * (sums[row, _LIFE] == life)
    sums[row, LOST] += lost_kwh
    sums[row, LOST_SQUARED] += lost_kwh * (2 * before_kwh + lost_kwh)
    sums[row, _RUNNING], sums[row, _LIFE] = before_kwh + lost_kwh, life


@part
def _post_year(tally: Tally, year: int, life: int, lost_kwh: float) -> None:
    _post(tally.years, year, life, lost_kwh)
    tally.lost_kwh[life, year * (tally.lost_kwh.shape[1] > 1)] += lost_kwh


@part
def _is_switching(model: OutageModel, faults: Faults, fault: int, now_h: float) -> bool:
    recent = model.switching_h > 0 and now_h < faults.start_h[fault] + model.switching_h
    return bool(recent and model.curves.awaits_switching[faults.link[fault]])


@part
def _book_lone(curves: Curves, tally: Tally, fault: int, from_h: float, to_h: float) -> None:
    life, link, year = tally.faults.life[fault], tally.faults.link[fault], int(from_h / HOURS_PER_YEAR)
    offset_h, total = tally.faults.offset_h[life], 0.0
    while year * HOURS_PER_YEAR < to_h:
        first_h = offset_h + max(from_h, year * HOURS_PER_YEAR)
        last_h = offset_h + min(to_h, (year + 1) * HOURS_PER_YEAR)
        lost_kwh = 0.0
        for term in range(curves.first_term[link], curves.first_term[link + 1]):
            lost_kwh += curves.scale[term] * curve_kwh(curves, curves.row[term], first_h, last_h)
        lost_kwh = max(lost_kwh, 0.0)
        _post_year(tally, year, life, lost_kwh)
        total += lost_kwh
        year += 1
    _post(tally.links, link, life, total)


@part
def _assess(model: OutageModel, tally: Tally, active: int, now_h: float) -> tuple[int, float, bool]:
    """Sets the state and each feeder group's loss at peak output.

    Returns the number of bottlenecks, and what `settle_exports` does.
    """
    graph, state, faults, banks = model.graph, model.state, tally.faults, model.state.exports
    for bank in range(len(banks.failed)):
        banks.failed[bank] = banks.waiting[bank] = 0
    for hub in range(len(graph.devices)):
        for column in range(len(graph.peak_kw)):
            state.cut_off[hub, column] = 0.0
    for place in range(active):
        group = graph.group[faults.link[tally.active[place]]]
        tally.group_kw[group], tally.group_blame[group], tally.group_waits[group] = -1.0, 0.0, 0
    for place in range(active):
        link = faults.link[tally.active[place]]
        # A circuit may have one fault at sea and another on land.
        if not state.down[link]:
            state.down[link], bank = True, graph.exports.bank[link]
            waits = _is_switching(model, faults, tally.active[place], now_h)
            tally.group_waits[graph.group[link]] += waits
            if bank >= 0:
                banks.failed[bank] += 1
                banks.waiting[bank] += waits
    bottlenecks = ZERO
    for place in range(active):
        group = graph.group[faults.link[tally.active[place]]]
        if group < graph.feeders and tally.group_kw[group] < 0:
            bottlenecks, tally.group_kw[group] = reconfigure(
                graph, state, group, tally.group_waits[group] == 0, bottlenecks
            )
    short_kw, dead = settle_exports(graph, state)
    for place in range(active):
        state.down[faults.link[tally.active[place]]] = False
    return bottlenecks, short_kw, dead


@part
def _stake_kw(model: OutageModel, tally: Tally, group: int, short_kw: float) -> float:
    """What a group loses at peak output. A stranded hub takes all: a fault behind it costs nothing more."""
    graph, hubs, hub = model.graph, model.state.exports, group - model.graph.feeders
    if hub < 0:
        return 0.0 if hubs.stranded[graph.root_hub[graph.first_root[group]]] else tally.group_kw[group]
    if hubs.stranded[hub]:
        return peak_kw(graph, graph.devices, hub)
    return short_kw if hubs.impaired[hub] else 0.0


@part
def _share_out(model: OutageModel, tally: Tally, active: int, short_kw: float, lost_kwh: float) -> None:
    """Between feeder groups and hubs by what each loses, and within one by what each fault would lose alone."""
    graph, links, total = model.graph, tally.faults.link, 0.0
    for place in range(active):
        link = links[tally.active[place]]
        tally.blame[place] = model.curves.alone_kw[link] + 1e-6
        tally.group_blame[graph.group[link]] += tally.blame[place]
    for place in range(active):
        group = graph.group[links[tally.active[place]]]
        tally.blame[place] *= (_stake_kw(model, tally, group, short_kw) + 1e-12) / tally.group_blame[group]
        total += tally.blame[place]
    for place in range(active):
        fault = tally.active[place]
        _post(tally.links, links[fault], tally.faults.life[fault], lost_kwh * tally.blame[place] / total)


@part
def _book_span(model: OutageModel, tally: Tally, active: int, from_h: float, to_h: float) -> None:
    graph, curves, state, fault = model.graph, model.curves, model.state, tally.active[0]
    if active == 1 and not _is_switching(model, tally.faults, fault, from_h):
        _book_lone(curves, tally, fault, from_h, to_h)
        return
    life = tally.faults.life[fault]
    offset_h = tally.faults.offset_h[life]
    bottlenecks, short_kw, dead = _assess(model, tally, active, from_h)
    columns, total = len(graph.peak_kw), 0.0
    limited = bottlenecks > 0 or short_kw > 0 or model.output.curtails
    year = int(from_h / HOURS_PER_YEAR)
    while year * HOURS_PER_YEAR < to_h:
        first_h = offset_h + max(from_h, year * HOURS_PER_YEAR)
        last_h = offset_h + min(to_h, (year + 1) * HOURS_PER_YEAR)
        lost_kwh = 0.0
        if dead:
            lost_kwh = curve_kwh(curves, columns, first_h, last_h)
        elif limited:
            lost_kwh = sampled_kwh(graph, model.output, state, bottlenecks, first_h, last_h)
        else:
            for column in range(columns):
                weight = 0.0
                for hub in range(len(graph.devices)):
                    weight += state.cut_off[hub, column]
                lost_kwh += weight * curve_kwh(curves, column, first_h, last_h)
        lost_kwh = max(lost_kwh, 0.0)
        _post_year(tally, year, life, lost_kwh)
        total += lost_kwh
        year += 1
    if total > 0:
        _share_out(model, tally, active, short_kw, total)


@part
def _book_overlap(model: OutageModel, tally: Tally, first: int, last: int) -> None:
    """A run of faults with no gap between them, one span of unchanged network at a time."""
    faults, coming, active = tally.faults, first, ZERO
    now_h = faults.start_h[tally.order[first]]
    while coming < last or active:
        if coming < last and faults.start_h[tally.order[coming]] <= now_h:
            tally.active[active] = tally.order[coming]
            coming, active = coming + 1, active + 1
        until_h = max(now_h, faults.start_h[tally.order[coming]]) if coming < last else np.inf
        for place in range(active):
            fault = tally.active[place]
            until_h = min(until_h, faults.end_h[fault])
            if _is_switching(model, faults, fault, now_h):
                until_h = min(until_h, faults.start_h[fault] + model.switching_h)
        if active and until_h > now_h:
            _book_span(model, tally, active, now_h, until_h)
        now_h, still = until_h, ZERO
        for place in range(active):
            tally.active[still] = tally.active[place]
            still += faults.end_h[tally.active[place]] > now_h
        active = still


@part
def _part_by_group(model: OutageModel, tally: Tally, first: int, last: int) -> bool:
    """Orders a run of faults by feeder group, if the export lets each be booked on its own."""
    order, links, groups = tally.order, tally.faults.link, model.graph.group
    if model.output.curtails or model.graph.feeders_join_hubs or last - first > _LONGEST_PARTED_RUN:
        return False
    for place in range(first, last):
        if groups[links[order[place]]] >= model.graph.feeders:
            return False
    for place in range(first + 1, last):
        fault, at = order[place], place
        while at > first and groups[links[order[at - 1]]] > groups[links[fault]]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = fault
    return True


@entry
def _book_all(model: OutageModel, tally: Tally, cost: Floats) -> None:
    faults, order, groups = tally.faults, tally.order, model.graph.group
    first = parted_until = ZERO
    while first < len(order):
        fault, last, parted = order[first], first + 1, first < parted_until
        until_h = faults.end_h[fault]
        # Both halves of this test are hard to predict, and the two together easy.
        while last < (parted_until if parted else len(order)) and (
            (faults.life[order[last]] == faults.life[fault]) & (faults.start_h[order[last]] < until_h)
        ):
            if parted and groups[faults.link[order[last]]] != groups[faults.link[fault]]:
                break
            until_h = max(until_h, faults.end_h[order[last]])
            last += 1
        if last > first + 1 and not parted and _part_by_group(model, tally, first, last):
            parted_until = last
            continue
        if last > first + 1 or _is_switching(model, faults, fault, faults.start_h[fault]):
            _book_overlap(model, tally, first, last)
        else:
            _book_lone(model.curves, tally, fault, faults.start_h[fault], until_h)
        first = last
    for fault in range(len(order)):
        link, year = faults.link[fault], int(faults.start_h[fault] / HOURS_PER_YEAR)
        life, column = faults.life[fault], year * (tally.repairs.shape[1] > 1)
        tally.links[link, DOWN] += faults.end_h[fault] - faults.start_h[fault]
        tally.links[link, REPAIRS] += 1
        tally.years[year, REPAIRS] += 1
        tally.repairs[life, column] += 1
        tally.links[link, COST] += cost[fault]
        tally.years[year, COST] += cost[fault]
        tally.cost[life, column] += cost[fault]


def book(
    model: OutageModel, faults: Faults, order: Ints, cost: Floats, years: int, by_year: bool = False
) -> Tally:
    """The loss and repairs of a batch of lives, whose faults `order` ranks by life and then by start."""
    graph, by_life = model.graph, (len(faults.offset_h), years if by_year else 1)
    groups = graph.feeders + len(graph.devices)
    tally = Tally(
        faults=faults,
        order=order.copy(),
        links=np.zeros((len(graph.group), _COLUMNS)),
        years=np.zeros((years, _COLUMNS)),
        lost_kwh=np.zeros(by_life),
        repairs=np.zeros(by_life),
        cost=np.zeros(by_life),
        active=np.zeros(len(faults.link), dtype=np.int64),
        blame=np.zeros(len(faults.link)),
        group_blame=np.zeros(groups),
        group_kw=np.zeros(groups),
        group_waits=np.zeros(groups, dtype=np.int64),
    )
    _book_all(model, tally, cost)
    return tally
