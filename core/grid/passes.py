"""The order in which the kernel takes a record's steps: a warm-up, then the record, on two cores if it is long."""

import math
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from shorelink.core.grid.available_power import DevicePower
from shorelink.core.grid.expectation import Outages
from shorelink.core.grid.heating import Soil
from shorelink.core.grid.passive_array import PassiveArray
from shorelink.core.grid.state import Records, Rules
from shorelink.core.grid.time_stepping import RECORDING, SETTLING, WARMING, Calendar, Log, run_steps
from shorelink.core.units import HOURS_PER_YEAR, Floats, Ints

_YEAR_S = HOURS_PER_YEAR * 3600
_SETTLING_STEPS = 730
_WARMING_STRIDES = 20
_GOLDEN = (math.sqrt(5) - 1) / 2
_HALVED_FROM_YEARS = 8
_CATCHING_UP_STRIDES, _OVERLAP_YEARS = 2000, 0.5
_MERGED: dict[str, np.ufunc] = {
    **dict.fromkeys(("highest2", "max_v2", "most_kw", "hottest_c"), np.maximum),
    **dict.fromkeys(("loss_kwh", "limiting_h", "curtailed_kwh"), np.add),
    "min_v2": np.minimum,
}


class FarmState(NamedTuple):
    """All that the kernel changes as it goes, but for its log."""

    branches: Records
    links: Records
    spots: Records
    soil: Soil
    outages: Outages
    array: PassiveArray | None = None


class _Pass(NamedTuple):
    calendar: Calendar
    steps: Ints
    step_s: float
    mode: int


def run_record(
    state: FarmState,
    rules: Rules,
    output: DevicePower,
    calendar: Calendar,
    log: Log,
    step_s: float,
    warm_up: bool,
) -> tuple[int, Floats] | None:
    """Fills `log`, and leaves the extremes and yearly sums in `state`.

    Returns the first step that has no load flow, if any, with the power that each link's device then sent.
    Whether a record is halved depends on its length alone, so every machine gives the same result.
    """

    def run(own: FarmState, passes: list[_Pass]) -> tuple[int, Floats] | None:
        branches, links, spots, soil, outages, array = own
        for days, steps, span_s, mode in passes:
            failed = run_steps(
                branches, links, spots, rules, output, days, soil, outages, array, log, steps, span_s, mode
            )
            if failed >= 0:
                return failed, links["own_mean"] * links["share"]
        return None

    if warm_up:
        run(state, _warm_up(calendar, step_s))
    whole = _Pass(calendar, np.arange(len(calendar.month)), step_s, RECORDING)
    if len(whole.steps) * step_s < _HALVED_FROM_YEARS * _YEAR_S:
        return run(state, [whole])
    early, late = (whole._replace(steps=steps) for steps in np.array_split(whole.steps, 2))
    twin = deepcopy(state)
    with ThreadPoolExecutor(1) as other_core:
        second = other_core.submit(run, twin, [*_catch_up(early), late])
        failure = run(state, [early]) or second.result()
    _merge(state, twin)
    return failure


def _scattered(strides: int, stride: int) -> Ints:
    """A step from each stride, at a place that keeps shifting, so that it cannot fall in with a tide or a day."""
    return np.arange(strides) * stride + (np.arange(strides) * _GOLDEN % 1 * stride).astype(np.int64)


def _warm_up(calendar: Calendar, step_s: float) -> list[_Pass]:
    """Leaves the soil as if the first year, or all of a shorter record, had always repeated.

    Long strides settle the slow modes, and the last days are taken step by step.
    """
    year = max(1, round(_YEAR_S / step_s))
    span = min(len(calendar.month), year)
    stride = math.ceil(span / _SETTLING_STEPS)
    tail = min(span, _WARMING_STRIDES * stride)
    strides = math.ceil(span / stride) * max(1, _SETTLING_STEPS // span)
    settling = (_scattered(strides, stride) - strides * stride - tail) % span
    # The ambient at the span's end need not meet that at its start, and a jump would pass for overheating.
    level = calendar._replace(ambient_c=np.repeat(calendar.ambient_c[:1], span, axis=0))
    return [
        _Pass(calendar if span == year else level, settling, stride * step_s, SETTLING),
        _Pass(level, np.arange(span - tail, span), step_s, WARMING),
    ]


def _catch_up(early: _Pass) -> list[_Pass]:
    """Leaves the soil as the first half does, sooner: in long strides, and then its last months step by step."""
    overlap = math.ceil(_OVERLAP_YEARS * _YEAR_S / early.step_s)
    stride = math.ceil(len(early.steps) / _CATCHING_UP_STRIDES)
    strides = (len(early.steps) - overlap) // stride
    return [
        _Pass(early.calendar, _scattered(strides, stride), stride * early.step_s, WARMING),
        _Pass(early.calendar, early.steps[strides * stride :], early.step_s, WARMING),
    ]


def _merge(state: FarmState, twin: FarmState) -> None:
    """Takes the second half's extremes and yearly sums into the first's."""
    pairs: list[tuple[Any, Any]] = [
        (state.branches, twin.branches),
        (state.links, twin.links),
        (state.spots, twin.spots),
    ]
    if state.array and twin.array:
        pairs += [(state.array.branches._asdict(), twin.array.branches._asdict())]
        pairs += [(state.array.spots._asdict(), twin.array.spots._asdict())]
    for ours, theirs in pairs:
        for name in _MERGED.keys() & set(ours if isinstance(ours, dict) else ours.dtype.names):
            _MERGED[name](ours[name], theirs[name], out=ours[name])
