"""The energy that a state of the network loses between two times."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from shorelink.core.reliability.compiled import ZERO, entry, part
from shorelink.core.reliability.exports import switch_exports, taken_kw
from shorelink.core.reliability.farm import Graph, NormalRunning
from shorelink.core.reliability.switching import State, new_state, peak_kw, reconfigure
from shorelink.core.units import Bools, Floats, Ints

_MOST_CURVE_POINTS = 4_000_000
_SAMPLES = 32
"""Steps that stand for a span of overlapping faults."""


class CyclePower(NamedTuple):
    step_h: float
    curtails: bool
    """Whether the export ever turns power away, so that a fault in the array may cost less than its share."""
    offered_kw: Floats
    sent_kw: Floats
    worth_kw: Floats
    availability: Floats
    hub_sent_kw: Floats
    """By step and hub."""
    hub_curtails: Bools
    """By hub: whether its own export is what turns power away."""


class Curves(NamedTuple):
    """Loss accumulated through the cycle: for a weight of 1 in each column, the whole farm, and lone faults."""

    points_per_h: float
    kwh: Floats
    first_term: Ints
    """By part. The loss of a fault on it alone, once switched, is a sum of terms: a curve times a factor."""
    row: Ints
    scale: Floats
    alone_kw: Floats
    """By part: what that fault loses at peak output."""
    awaits_switching: Bools


@part
def lost_kw(graph: Graph, output: CyclePower, state: State, bottlenecks: int, step: int) -> float:
    """Loss at one step. A link takes its rating, or its normal load if more."""
    sent_kw, hubs = output.sent_kw[step], state.exports
    if sent_kw <= 0:
        return 0.0
    whole_kw = whole_available_kw = left_kw = left_available_kw = 0.0
    for hub in range(len(graph.devices)):
        own_kw = supply_kw = 0.0
        for column in range(len(graph.peak_kw)):
            all_kw = graph.devices[hub, column] * output.offered_kw[step, column]
            rest_kw = all_kw - state.cut_off[hub, column] * output.offered_kw[step, column]
            own_kw += all_kw
            supply_kw += rest_kw
            whole_available_kw += all_kw * output.availability[column]
            left_available_kw += rest_kw * output.availability[column]
        whole_kw += own_kw
        left_kw += supply_kw
        normal_kw = output.hub_sent_kw[step, hub]
        hubs.supply_kw[hub], hubs.normal_kw[hub] = supply_kw, normal_kw
        hubs.line_kw[hub] = (
            normal_kw if output.hub_curtails[hub] and normal_kw < own_kw * (1 - 1e-9) else np.inf
        )
    for bottleneck in range(bottlenecks - 1, -1, -1):
        link, load_kw, normal_kw = state.bottleneck_link[bottleneck], 0.0, 0.0
        for column in range(len(graph.peak_kw)):
            load_kw += state.bottleneck_behind[bottleneck, column] * output.offered_kw[step, column]
            normal_kw += graph.normally_behind[link, column] * output.offered_kw[step, column]
        spill_kw = max(state.bottleneck_spill[bottleneck], load_kw - max(graph.rating_kw[link], normal_kw))
        state.bottleneck_spill[bottleneck], above = 0.0, state.bottleneck_above[bottleneck]
        if above >= 0:
            state.bottleneck_spill[above] += spill_kw
        else:
            hubs.supply_kw[-1 - above] -= spill_kw
    through_kw = min(taken_kw(graph.exports, hubs), sent_kw)
    if through_kw <= 1e-9 or left_kw <= 0:
        return float(output.worth_kw[step])
    kept = through_kw * left_available_kw * whole_kw / (sent_kw * left_kw * whole_available_kw)
    return float(output.worth_kw[step] * (1 - kept)) if kept < 1 - 1e-12 else 0.0


@part
def sampled_kwh(
    graph: Graph, output: CyclePower, state: State, bottlenecks: int, from_h: float, to_h: float
) -> float:
    """Loss between two hours of the cycle: step by step if they are few, or else from evenly spread steps."""
    first, last, steps = from_h / output.step_h, to_h / output.step_h, len(output.sent_kw)
    few, stride, total = last - first <= _SAMPLES, (last - first) / _SAMPLES, 0.0
    for sample in range(int(last) + 1 - int(first) if few else _SAMPLES):
        step = int(first) + sample if few else int(first + (sample + 0.5) * stride)
        share = min(last, step + 1) - max(first, step) if few else stride
        total += share * lost_kw(graph, output, state, bottlenecks, step % steps)
    return total * output.step_h


@part
def curve_kwh(curves: Curves, row: int, from_h: float, to_h: float) -> float:
    """One curve's energy between two hours, which may lie any number of cycles apart."""
    kwh, points = curves.kwh, curves.kwh.shape[1] - 1
    first, last = from_h * curves.points_per_h, to_h * curves.points_per_h
    start = int(first) % points
    end = start + int(last) - int(first)
    laps, end = (0, end) if end < points else divmod(end, points)
    before = kwh[row, start] + (first - int(first)) * (kwh[row, start + 1] - kwh[row, start])
    after = kwh[row, end] + (last - int(last)) * (kwh[row, end + 1] - kwh[row, end])
    return float(laps * kwh[row, points] + after - before)


@entry
def settle_exports(graph: Graph, state: State) -> tuple[float, bool]:
    """Switches the exports, and cuts off all devices of a stranded hub.

    Returns what the exports may fail to take of the other devices' peak, and whether every hub is stranded.
    """
    hubs, left_kw, dead = state.exports, 0.0, True
    switch_exports(graph.exports, hubs, state.down)
    for hub in range(len(graph.devices)):
        for column in range(len(graph.peak_kw) * hubs.stranded[hub]):
            state.cut_off[hub, column] = graph.devices[hub, column]
        own_kw = peak_kw(graph, graph.devices, hub)
        hubs.supply_kw[hub] = own_kw - peak_kw(graph, state.cut_off, hub)
        hubs.normal_kw[hub], hubs.line_kw[hub] = 0.0 if hubs.impaired[hub] else own_kw, np.inf
        left_kw += hubs.supply_kw[hub]
        dead &= hubs.stranded[hub]
    short_kw = left_kw - taken_kw(graph.exports, hubs)
    return short_kw if short_kw > 1e-6 else 0.0, dead


@entry
def _series_kw(graph: Graph, output: CyclePower, state: State, bottlenecks: int, into: Floats) -> None:
    for step in range(len(into)):
        into[step] = lost_kw(graph, output, state, bottlenecks, step)


def cycle_power(running: NormalRunning, graph: Graph, hubs: list[str], step_h: float) -> CyclePower:
    """The farm's curtailment is shared among the hubs that curtail, by their output and their yearly share."""
    offered_kw, sent_kw, worth_kw, availability = (
        np.array(a, float, order="C")
        for a in (running.offered_kw, running.sent_kw, running.worth_kw, running.availability)
    )
    hub_kw = offered_kw @ graph.devices.T
    whole_kw = hub_kw.sum(axis=1)
    curtails = bool((sent_kw < whole_kw * (1 - 1e-9)).any())
    sent_kw = np.minimum(sent_kw, whole_kw) if curtails else whole_kw
    curtailed = np.array([running.curtailed_mwh.get(hub, 0.0) for hub in hubs])
    if curtails:
        share = (
            hub_kw * (1e-9 + curtailed) / np.maximum(hub_kw.mean(axis=0), 1e-9) if curtailed.any() else hub_kw
        )
        share = share / np.maximum(share.sum(axis=1, keepdims=True), 1e-300)
        hub_kw = np.maximum(hub_kw - share * (whole_kw - sent_kw)[:, None], 0.0)
    worth_kw *= sent_kw > 0
    return CyclePower(
        float(step_h), curtails, offered_kw, sent_kw, worth_kw, availability, hub_kw, curtailed > 0
    )


def _set_lone_fault(graph: Graph, state: State, faulty: int) -> tuple[int, float, bool, float]:
    """Returns the state's overloaded links, what `settle_exports` does, and the loss at peak output."""
    state.cut_off[:], state.exports.failed[:], state.down[faulty] = 0, 0, True
    bottlenecks, feeder_kw = 0, 0.0
    if (group := int(graph.group[faulty])) < graph.feeders:
        bottlenecks, feeder_kw = reconfigure(graph, state, group, True, 0)
    elif (bank := graph.exports.bank[faulty]) >= 0:
        state.exports.failed[bank] = 1
    short_kw, dead = settle_exports(graph, state)
    state.down[faulty] = False
    return bottlenecks, short_kw, dead, short_kw + max(feeder_kw, state.cut_off.sum(axis=0) @ graph.peak_kw)


def curves_of(graph: Graph, output: CyclePower, state: State) -> Curves:
    """Most faults are alone, so each part's loss is accumulated beforehand.

    Faults that cut off nearly the same mix share a curve, scaled by the energy of the devices.
    """
    parts, columns, steps = len(graph.group), len(graph.peak_kw), len(output.sent_kw)
    alone_kw, mean_kw = np.zeros(parts), output.offered_kw.mean(axis=0)
    terms: list[list[tuple[int, float]]] = []
    special: dict[bytes, tuple[int, int, float]] = {}
    for faulty in range(parts):
        bottlenecks, short_kw, dead, alone_kw[faulty] = _set_lone_fault(graph, state, faulty)
        lost = state.cut_off.sum(axis=0)
        if dead or (alone_kw[faulty] < 1e-6 and not bottlenecks):
            terms.append([(columns, 1.0)] * dead)
        elif not (bottlenecks or short_kw or output.curtails):
            terms.append([(column, weight) for column, weight in enumerate(lost) if abs(weight) > 1e-9])
        else:
            kind = faulty if bottlenecks else -2 - graph.exports.bank[faulty]
            likeness = np.append(np.rint(state.cut_off).astype(np.int64), kind).tobytes()
            row, _, like_kw = special.setdefault(
                likeness, (columns + 1 + len(special), faulty, lost @ mean_kw)
            )
            terms.append([(row, lost @ mean_kw / like_kw if like_kw > 1e-6 else 1.0)])
    rows = columns + 1 + len(special)
    kwh = np.zeros((rows, 1 + min(steps, max(1, _MOST_CURVE_POINTS // rows))))
    available_kw = output.offered_kw * output.availability
    whole_kw = available_kw @ graph.devices.sum(axis=0)
    worth = np.divide(output.worth_kw, whole_kw, out=np.zeros(steps), where=whole_kw > 0)
    for column in range(columns):
        kwh[column] = _accumulated(available_kw[:, column] * worth, kwh.shape[1])
    kwh[columns] = _accumulated(output.worth_kw, kwh.shape[1])

    def accumulate(own: State, chosen: list[tuple[int, int, float]]) -> None:
        series_kw = np.empty(steps)
        for row, faulty, _ in chosen:
            _series_kw(graph, output, own, _set_lone_fault(graph, own, faulty)[0], series_kw)
            kwh[row] = _accumulated(series_kw, kwh.shape[1])

    with ThreadPoolExecutor(2) as cores:
        halves = [list(special.values())[first::2] for first in (0, 1)]
        list(cores.map(accumulate, (state, new_state(graph)), halves))
    return Curves(
        points_per_h=(kwh.shape[1] - 1) / (steps * output.step_h),
        kwh=kwh * output.step_h,
        first_term=np.cumsum([0, *map(len, terms)]),
        row=np.array([row for own in terms for row, _ in own], dtype=np.int64),
        scale=np.array([scale for own in terms for _, scale in own], dtype=float),
        alone_kw=alone_kw,
        awaits_switching=_has_standby(graph) & ~graph.normally_open,
    )


def _has_standby(graph: Graph) -> Bools:
    """By part: whether an open link or a spare circuit may make up for it."""
    exports = graph.exports
    of_bank = (exports.spares > 0) | np.isin(exports.hub, exports.tie_hubs)
    of_feeder = np.append(np.diff(graph.first_tie) > 0, np.zeros(len(graph.devices), dtype=bool))
    return np.where(exports.bank >= 0, of_bank[exports.bank], of_feeder[graph.group])


def _accumulated(series: Floats, points: int) -> Floats:
    """Running sums at evenly spaced points, which are the steps' own ends unless memory is short."""
    sums = np.empty(points)
    _accumulate(np.ascontiguousarray(series), sums)
    return sums


@entry
def _accumulate(series: Floats, sums: Floats) -> None:
    total, step, stride = 0.0, ZERO, len(series) / (len(sums) - 1)
    for point in range(len(sums)):
        while step + 1 <= point * stride and step + 1 < len(series):
            total, step = total + series[step], step + 1
        sums[point] = total + (point * stride - step) * series[step]
