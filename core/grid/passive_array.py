"""The kernel's parts for an array that no limit acts on, and that so takes no part in a step's iteration.

Before the iteration, each hub's equivalent feeder (see `equivalent`) is given the losses of the real links. After it,
those follow the hub's voltage and curtailment in one sweep. Figures are kept by column, so that the loops vectorise.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shorelink.core.cable.stepping import end_temperature
from shorelink.core.compiled import part
from shorelink.core.grid.available_power import DevicePower, fluctuation, std_of_square
from shorelink.core.grid.heating import (
    Soil,
    decay_modes,
    heat_modes,
    peak_square,
    summed_gains,
    voltage_effect,
)
from shorelink.core.grid.state import RUNAWAY_C, Records
from shorelink.core.units import Bools, Floats, Ints

Places = NDArray[np.uint64]
"""Indices that cannot count from the end, which would keep a loop from vectorising."""


class PassiveBranches(NamedTuple):
    """The branches of the array's cables. Names and units are those of `state`. Parents come first."""

    parent: Places
    """One that leaves a hub has the spare place at the end."""
    long: Floats
    copies: Floats
    alike: Floats
    """How many the farm has."""
    rated_kw: Floats
    charging: Floats
    """Of all cables behind it, at nominal voltage."""
    r20: Floats
    x: Floats
    g: Floats
    b: Floats
    path_r: Floats
    """Back to the hub."""
    path_x: Floats
    # Written in each step.
    r: Floats
    r_per_square: Floats
    """What the resistance gains within a step, for each unit of squared current."""
    mean: Floats
    variance: Floats
    peak: Floats
    square: Floats
    ripple: Floats
    p: Floats
    q: Floats
    v2: Floats
    loss: Floats
    # Over the record.
    highest2: Floats
    min_v2: Floats
    max_v2: Floats
    loss_kwh: Floats


class PassiveSpots(NamedTuple):
    """As `state.Spot`."""

    branch: Places
    last: Bools
    r_per_k: Floats
    ambient: Places
    ambient_gain: Floats
    offset_k: Floats
    ripple_gain: Floats
    # Written in each step.
    ohmic_gain: Floats
    early_gain: Floats
    late_gain: Floats
    ambient_c: Floats
    ripple: Floats
    conductor_c: Floats
    end_c: Floats
    crest_c: Floats
    # Over the record.
    hottest_c: Floats


class PassiveArray(NamedTuple):
    """The branches of each hub stand together."""

    feeder: Ints
    """By hub: the equivalent feeder's link."""
    first: Places
    """By hub, and one more: where its branches start."""
    factor: Floats
    """By bin and branch: the power of all devices behind it, over that of one undisturbed."""
    std_ratio: Floats
    """By state and branch."""
    peak_ratio: Floats
    branches: PassiveBranches
    spots: PassiveSpots
    soil: Soil
    """In single precision."""
    kept: Floats
    """By hub: the share of its power that was sent in the last step."""


@part
def set_array_gains(array: PassiveArray, weights: Floats) -> None:
    """Takes the `weights` that `heating.set_gains` has found."""
    own, spots, soil = array.branches, array.spots, array.soil
    for row in range(len(weights)):
        for m in range(len(soil.tau_s)):
            soil.weights[row, m] = weights[row, m]
    for i in range(len(own.r)):
        own.r_per_square[i] = 0.0
    for s in range(len(spots.branch)):
        spots.ohmic_gain[s], spots.early_gain[s], spots.late_gain[s] = summed_gains(soil, s)
        own.r_per_square[spots.branch[s]] += spots.r_per_k[s] * spots.ohmic_gain[s]


@part
def match_losses(
    array: PassiveArray, branches: Records, links: Records, output: DevicePower, step: int
) -> None:
    """Gives each equivalent feeder the impedance at which it loses what its real links do."""
    own, power, state = array.branches, output.power_kw[step, 0], output.state[step, 0]
    factors, stds, peaks = array.factor[output.bin[step, 0]], array.std_ratio[state], array.peak_ratio[state]
    for i in range(len(factors)):
        own.mean[i] = mean = power * factors[i]
        own.variance[i], own.peak[i] = fluctuation(mean, own.rated_kw[i], stds[i], peaks[i])
    for hub in range(len(array.feeder)):
        feeder = links[array.feeder[hub]]
        head, active, reactive = branches[feeder.head], 0.0, 0.0
        # The conductors' temperatures are foreseen with the voltage and the curtailment of the last step.
        per_kw2 = (1 + feeder.kvar_per_kw**2) * array.kept[hub] ** 2 / head.v2
        for j in range(array.first[hub], array.first[hub + 1]):
            kw2 = own.mean[j] ** 2 + own.variance[j]
            active += own.alike[j] * kw2 * (own.r[j] + own.r_per_square[j] * (kw2 * per_kw2 - own.square[j]))
            reactive += own.alike[j] * kw2 * own.x[j]
        whole = feeder.count * (feeder.mean**2 + feeder.sd**2)
        if whole > 0:
            head.r = head.r20 = active / whole
            head.x = reactive / whole


@part
def follow(
    array: PassiveArray, branches: Records, links: Records, ambient_c: Floats, hours: float, recording: bool
) -> float:
    """Takes the real links through a step that is balanced. Returns their hottest temperature."""
    for hub in range(len(array.feeder)):
        _sweep(array, branches, links, hub)
        _find_currents(array, branches, links, hub, hours, recording)
    return _heat(array, ambient_c, recording)


@part
def _sweep(array: PassiveArray, branches: Records, links: Records, hub: int) -> None:
    """Powers and voltages at the far ends. The losses that lower them are those at the feeder's voltage."""
    own, feeder = array.branches, links[array.feeder[hub]]
    first, end, spare, one = array.first[hub], array.first[hub + 1], len(own.r), np.uint64(1)
    array.kept[hub] = kept = feeder.mean / feeder.offered_mean if feeder.offered_mean > 0 else 1.0
    kept2 = (feeder.sd / feeder.offered_sd) ** 2 if feeder.offered_sd > 0 else 1.0
    excess = feeder.offered_peak - feeder.offered_mean
    kept_excess = (feeder.peak - feeder.mean) / excess if excess > 0 else 1.0
    v2, kvar_per_kw = branches[feeder.head].v2, feeder.kvar_per_kw
    for i in range(first, end):
        own.peak[i] = kept * own.mean[i] + kept_excess * (own.peak[i] - own.mean[i])
        own.mean[i] *= kept
        own.variance[i] *= kept2
        own.p[i] = own.q[i] = 0.0
    own.p[spare] = own.q[spare] = 0.0
    inverse, apparent2 = 1 / v2, 1 + kvar_per_kw**2
    for back in range(first, end):
        # Until now `p` and `q` hold what is lost behind the branch.
        i = first + end - one - back
        p, q = own.mean[i], kvar_per_kw * own.mean[i] + own.charging[i] * v2
        square = (p * p + q * q + apparent2 * own.variance[i]) * inverse
        own.p[own.parent[i]] += own.copies[i] * (own.p[i] + own.r[i] * square + own.g[i] * v2)
        own.q[own.parent[i]] += own.copies[i] * (own.q[i] + own.x[i] * square)
        own.p[i], own.q[i] = p - own.p[i], q - own.q[i]
    own.v2[spare] = branches[links[feeder.parent].bus].v2
    for i in range(first, end):
        drop = own.r[i] * own.p[i] + own.x[i] * (own.q[i] + 0.5 * own.b[i] * v2)
        own.v2[i] = own.v2[own.parent[i]] + 2 * drop


@part
def _find_currents(
    array: PassiveArray, branches: Records, links: Records, hub: int, hours: float, recording: bool
) -> None:
    """As `heating.heat` finds them."""
    own, feeder, first, end = array.branches, links[array.feeder[hub]], array.first[hub], array.first[hub + 1]
    bus, kvar_per_kw = branches[links[feeder.parent].bus], feeder.kvar_per_kw
    hub_r, hub_x, apparent2 = bus.path_r, bus.path_x, 1 + kvar_per_kw**2
    for i in range(first, end):
        p, v2, inverse, sd = own.p[i], own.v2[i], 1 / own.v2[i], math.sqrt(own.variance[i])
        far_q, near_q, excess = own.q[i], own.q[i] + own.b[i] * v2, own.peak[i] - own.mean[i]
        q = near_q if abs(near_q) > abs(far_q) else far_q
        q2 = q * q
        if own.long[i]:
            q = 0.5 * (far_q + near_q)
            q2 = q * q + (near_q - far_q) ** 2 * (1 / 12)
        path_r, path_x = hub_r + own.path_r[i], hub_x + own.path_x[i]
        softening, reach = voltage_effect(path_r, path_x, kvar_per_kw, p, excess, inverse)
        mean2, spread = (p * p + q2) * inverse, apparent2 * inverse * softening * own.variance[i]
        own.square[i] = mean2 + spread
        own.loss[i] = own.r[i] * ((p * p + 0.25 * (far_q + near_q) ** 2) * inverse + spread) + own.g[i] * v2
        own.ripple[i] = apparent2 * inverse * std_of_square(own.mean[i], sd, own.peak[i])
        own.peak[i] = peak_square(
            mean2, spread, p, q, kvar_per_kw, max(0.0, (p + excess) * reach - p), inverse
        )
    if recording:
        for i in range(first, end):
            own.highest2[i] = max(own.highest2[i], own.peak[i])
            own.min_v2[i], own.max_v2[i] = min(own.min_v2[i], own.v2[i]), max(own.max_v2[i], own.v2[i])
            own.loss_kwh[i] += hours * own.loss[i]


@part
def _heat(array: PassiveArray, ambient_c: Floats, recording: bool) -> float:
    own, spots, soil = array.branches, array.spots, array.soil
    rise_k, square, start_k, end_k = soil.total_k, soil.square, soil.start_k, soil.end_k
    decay_modes(soil)
    for s in range(len(spots.branch)):
        square[s], spots.ripple[s] = own.square[spots.branch[s]], own.ripple[spots.branch[s]]
        spots.ambient_c[s] = ambient_c[spots.ambient[s]]
    for s in range(len(spots.branch)):
        free_c = spots.ambient_gain[s] * spots.ambient_c[s] + spots.offset_k[s] + rise_k[s]
        gain = spots.ohmic_gain[s] + spots.early_gain[s] * (spots.conductor_c[s] - 20)
        rippled_c = free_c + spots.ripple_gain[s] * spots.ripple[s]
        spots.end_c[s] = min(end_temperature(free_c, square[s], gain, spots.late_gain[s]), RUNAWAY_C)
        spots.crest_c[s] = min(end_temperature(rippled_c, square[s], gain, spots.late_gain[s]), RUNAWAY_C)
    for s in range(len(spots.branch)):
        start_k[s], end_k[s] = spots.conductor_c[s] - 20, spots.end_c[s] - 20
        spots.conductor_c[s] = spots.end_c[s]
    heat_modes(soil)
    for i in range(len(own.r)):
        own.r[i] = own.r20[i]
    section_c = hottest_c = -math.inf
    for s in range(len(spots.branch)):
        section_c, hottest_c = max(section_c, spots.conductor_c[s]), max(hottest_c, spots.crest_c[s])
        if spots.last[s]:
            own.r[spots.branch[s]] += spots.r_per_k[s] * (section_c - 20)
            section_c = -math.inf
    if recording:
        for s in range(len(spots.branch)):
            spots.hottest_c[s] = max(spots.hottest_c[s], spots.crest_c[s])
    return hottest_c
