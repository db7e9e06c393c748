"""Conductor temperatures: each spot's modes, stepped by `cable.stepping`, and the resistances that follow."""

import math
from typing import Any, NamedTuple

import numpy as np

from shorelink.core.cable.stepping import end_temperature, mode_gain, step_weights
from shorelink.core.compiled import part
from shorelink.core.grid.available_power import std_of_square
from shorelink.core.grid.curtailment import grid_cap
from shorelink.core.grid.state import CURRENT, RUNAWAY_C, TEMPERATURE, Branch, Link, Records, Rules
from shorelink.core.units import Floats

LANES = 16
"""A vectorised loop takes this many spots at a time, and would take any that are left over one by one."""
_JUMP = 0.5
"""A conductor warms fastest just after the current changes, and a farm's step is not cut into parts."""
_NEAR_K, _NEAR_SHARE = 5.0, 0.9
"""Near a limit: this close to its temperature, or above this share of the square of its current."""
_SETTLED = 2e-3
"""Far from its limit, an array link's temperatures are not found again for a smaller change of squared current."""


class Soil(NamedTuple):
    """Cable and surroundings as modes. The tables are by mode and spot, so that loops vectorise, and are padded
    with idle spots to a multiple of `LANES`."""

    tau_s: Floats
    weights: Floats
    """By mode: the two of `stepping.step_weights`, and the share that is left after a step."""
    gain20: Floats
    gain_per_k: Floats
    rise_k: Floats
    total_k: Floats
    """By spot, as the next three: what is left of the modes at the step's end."""
    square: Floats
    """The step's squared current."""
    start_k: Floats
    """The conductor at the step's start, above 20 C."""
    end_k: Floats


def cold_soil(tau_s: Floats, gain20: Floats, gain_per_k: Floats, precision: Any = np.float64) -> Soil:
    modes, lanes = gain20.shape
    total_k, square, start_k, end_k = np.zeros((4, lanes), precision)
    gain20, gain_per_k = (np.ascontiguousarray(each, precision) for each in (gain20, gain_per_k))
    weights, rise_k = np.zeros((3, modes), precision), np.zeros((modes, lanes), precision)
    return Soil(tau_s, weights, gain20, gain_per_k, rise_k, total_k, square, start_k, end_k)


@part
def set_gains(spots: Records, soil: Soil, step_s: float, least: float) -> None:
    """`least` is 0, but while the soil settles: steps are then far apart, and each mode moves at least so far."""
    for m in range(len(soil.tau_s)):
        risen, late = step_weights(step_s / soil.tau_s[m], _JUMP)
        soil.weights[0, m] = risen = max(risen, least)
        soil.weights[1, m] = risen if least else late
        soil.weights[2, m] = 1 - risen
    for i in range(len(spots)):
        spot = spots[i]
        spot.ohmic_gain, spot.early_gain, spot.late_gain = summed_gains(soil, i)


@part
def summed_gains(soil: Soil, spot: int) -> tuple[float, float, float]:
    """A spot's `ohmic_gain`, `early_gain` and `late_gain`."""
    ohmic = early = late = 0.0
    for m in range(len(soil.tau_s)):
        ohmic += soil.weights[0, m] * soil.gain20[m, spot]
        early += (soil.weights[0, m] - soil.weights[1, m]) * soil.gain_per_k[m, spot]
        late += soil.weights[1, m] * soil.gain_per_k[m, spot]
    return ohmic, early, late


@part
def decay_modes(soil: Soil) -> None:
    total = soil.total_k
    for i in range(len(total)):
        total[i] = 0.0
    for m in range(len(soil.tau_s)):
        rise, decay = soil.rise_k[m], soil.weights[2, m]
        for i in range(len(total)):
            left = rise[i] * decay
            rise[i] = left
            total[i] += left


@part
def heat_modes(soil: Soil) -> None:
    square, start_k, end_k = soil.square, soil.start_k, soil.end_k
    for m in range(len(soil.tau_s)):
        rise, gain20, gain_per_k = soil.rise_k[m], soil.gain20[m], soil.gain_per_k[m]
        risen, late = soil.weights[0, m], soil.weights[1, m]
        for i in range(len(square)):
            rise[i] += square[i] * mode_gain(gain20[i], gain_per_k[i], risen, late, start_k[i], end_k[i])


@part
def begin_step(spots: Records, soil: Soil, ambient_c: Floats, step: int) -> None:
    """Let the modes decay, and find the temperature at which the step would end with no current."""
    decay_modes(soil)
    for i in range(len(spots)):
        spot = spots[i]
        spot.start_k = spot.conductor_c - 20
        spot.idle_c = spot.ambient_gain * ambient_c[step, spot.ambient] + spot.offset_k
        spot.free_c = spot.idle_c + soil.total_k[i]


@part
def end_step(branches: Records, spots: Records, soil: Soil) -> None:
    """Add the step's heat to the modes."""
    for i in range(len(spots)):
        spot = spots[i]
        soil.square[i] = branches[spot.branch].i2 + branches[spot.branch].spread
        soil.start_k[i], soil.end_k[i] = spot.start_k, spot.conductor_c - 20
    heat_modes(soil)


@part
def voltage_effect(
    path_r: float, path_x: float, kvar_per_kw: float, power: float, excess: float, inverse: float
) -> tuple[float, float]:
    """A link's `softening` and `reach`. `excess` is its peak less its mean, and `inverse` is 1 / V^2.

    The voltage moves with the power, V^2 = V0^2 + rise P - sag P^2, so the current does not fluctuate quite as
    the power does.
    """
    rise = 2 * (path_r + path_x * kvar_per_kw)
    sag = (path_r**2 + path_x**2) * (1 + kvar_per_kw**2) * inverse
    slope = min((rise - 2 * sag * power) * power * inverse, 0.9)
    lift = excess * (rise - sag * (2 * power + excess)) * inverse
    return (1 - slope) ** 2 + sag * power * power * inverse, 1 / math.sqrt(max(1 + lift, 0.5))


@part
def peak_square(
    mean2: float, spread: float, p: float, q: float, kvar_per_kw: float, excess: float, inverse: float
) -> float:
    """The highest squared current in a step whose power rises by `excess` above its mean `p`."""
    slope = p + kvar_per_kw * q
    return mean2 + max(spread, (2 * slope + (1 + kvar_per_kw**2) * excess) * excess * inverse)


@part
def _warm(branch: Branch, spots: Records, ripple: float) -> tuple[float, float]:
    """Set a branch's temperatures. Returns its resistance, and the least room in K that is left under a limit."""
    square, resistance, hottest_c, room_k = branch.i2 + branch.spread, branch.r20, -math.inf, math.inf
    for s in range(branch.first_spot, branch.end_spot):
        spot = spots[s]
        gain = spot.ohmic_gain + spot.early_gain * spot.start_k
        spot.conductor_c = min(end_temperature(spot.free_c, square, gain, spot.late_gain), RUNAWAY_C)
        rippled_c = spot.free_c + spot.ripple_gain * ripple
        spot.crest_c = min(end_temperature(rippled_c, square, gain, spot.late_gain), RUNAWAY_C)
        spot.near |= spot.crest_c > spot.limit_c - _NEAR_K
        hottest_c, room_k = max(hottest_c, spot.conductor_c), min(room_k, spot.limit_c - spot.crest_c)
        if spot.last:
            resistance, hottest_c = resistance + spot.r_per_k * (hottest_c - 20), -math.inf
    return resistance, room_k


@part
def _is_settled(link: Link, head: Branch) -> bool:
    """Only the head's current is compared, so a link of several branches is never taken to be."""
    passive = link.parent > 0 and link.first == link.head and not link.near
    same = abs(head.i2 - link.heated2) <= _SETTLED * link.heated2
    return passive and same and abs(link.peak - link.heated_peak) <= _SETTLED * link.peak


@part
def heat(branches: Records, links: Records, spots: Records, rules: Rules, step: float) -> tuple[float, bool]:
    """Take currents, temperatures and resistances from the last sweep.

    Returns how far they moved, and whether any link is beyond its limit.
    """
    grid = links[0]
    grid.flowing, grid.flowing_sd = grid.mean, grid.sd
    moved, beyond = 0.0, grid.near > 0 and grid.peak > grid_cap(grid, branches[0], rules.export_limit_kw)
    for i in range(1, len(links)):
        link = links[i]
        head = branches[link.head]
        link.flowing = link.mean
        if step == 1 and _is_settled(link, head):
            continue
        link.heated2, link.heated_peak = head.i2, link.peak
        spread = ripple = excess = inverse = 0.0
        apparent2 = 1 + link.kvar_per_kw**2
        if link.sd > 0:
            inverse = 1 / head.v2
            link.softening, link.reach = voltage_effect(
                head.path_r, head.path_x, link.kvar_per_kw, head.p, link.peak - link.mean, inverse
            )
            spread = apparent2 * inverse * link.softening * link.sd**2
            excess = max(0.0, (head.p + link.peak - link.mean) * link.reach - head.p)
        else:
            link.softening = link.reach = 1.0
        if abs(spread - head.spread) > moved * (head.i2 + spread):
            moved = abs(spread - head.spread) / (head.i2 + spread + head.spread)
        for j in range(link.start, link.bus + 1):
            branches[j].spread = spread

        near = False
        if link.sd > 0:
            ripple = apparent2 * inverse * std_of_square(link.mean, link.sd, link.peak)
        for j in range(link.first, link.head + 1):
            branch = branches[j]
            branch.peak2 = peak_square(
                branch.i2, spread, head.p, branch.reactive, link.kvar_per_kw, excess, inverse
            )
            if rules.limit == CURRENT:
                near |= branch.peak2 > _NEAR_SHARE * branch.allowed2
                beyond |= branch.peak2 > branch.allowed2
            resistance, room_k = _warm(branch, spots, ripple)
            if abs(resistance - branch.r) > moved * branch.r:
                moved = abs(resistance - branch.r) / branch.r
            branch.r += step * (resistance - branch.r)
            near |= room_k < _NEAR_K
            beyond |= room_k < 0 and rules.limit == TEMPERATURE
        if near and not link.near:
            link.near, moved = 1, 1.0
    return moved, beyond
