"""What the links carry, and what their limits take, as an expectation over how many devices are running.

It follows each step of the farm with every device running, and extrapolates currents from that load flow. From the
far ends toward the shore, the power that reaches a link takes a few levels: the binomial distribution of the
devices behind it, set to the mean and variance that the links behind let through. Each level meets the link's limit.

A temperature limit has a memory, so each level has its own temperature. A mode that is fast beside an outage feels
that level's heat, and a slow one feels the mean heat of all levels.
"""

import math
from typing import NamedTuple

from shorelink.core.cable.stepping import end_temperature, mode_gain
from shorelink.core.compiled import part
from shorelink.core.grid.available_power import std_of_square
from shorelink.core.grid.clipping import clipped
from shorelink.core.grid.curtailment import grid_cap, is_protected, spot_cap
from shorelink.core.grid.heating import Soil
from shorelink.core.grid.state import RUNAWAY_C, TEMPERATURE, Branch, Expected, Link, Records, Rules
from shorelink.core.units import Floats

THERMAL_LEVELS, MOST_LEVELS = 16, 64
FREE, START, END, SQUARE, WORKING_ROWS = range(5)
_MEAN, _SD, _PEAK = range(3)


class Outages(NamedTuple):
    """The levels of each link, and their state."""

    deviation: Floats
    """By month, shape and level: its distance from the mean, in standard deviations."""
    chance: Floats
    persistence: Floats
    """By spot and mode: the share of a level's departure from the mean heat that it feels."""
    expected: Records
    levels: Floats
    """By link: the mean, standard deviation and peak of each level's power."""
    rise_k: Floats
    """By spot, row and level. The first rows are working values of the step, and the rest are the modes."""


@part
def expect(
    branches: Records,
    links: Records,
    spots: Records,
    rules: Rules,
    soil: Soil,
    outages: Outages,
    month: int,
    limited: bool,
) -> bool:
    """Fill `outages.expected`, and return whether any limit may act.

    The step is balanced, and its heat is not yet added to the soil.
    """
    expected, cut = outages.expected, False
    for i in range(len(links)):
        link, own = links[i], expected[i]
        own.mean, own.most = link.availability * link.own_mean, link.own_mean
        own.variance, own.own_variances = own.mean * (own.most - own.mean), link.own_sd**2
        own.own_peaks, own.cut, own.chance, own.keep = link.own_peak, 0.0, 0.0, 1.0
    for i in range(len(links) - 1, -1, -1):
        link, own = links[i], expected[i]
        thermal = i > 0 and rules.limit == TEMPERATURE
        if is_protected(link, rules) and (thermal or limited):
            if not limited:
                link.arriving_mean, link.arriving_sd, link.arriving_peak = link.mean, link.sd, link.peak
            levels, chance = outages.levels[i], outages.chance[month, own.shape]
            _spread_levels(link, own, outages.deviation[month, own.shape], levels)
            if thermal:
                _cool_levels(branches, link, own, spots, soil, outages, levels, chance)
            cap = grid_cap(link, branches[0], rules.export_limit_kw) if i == 0 else link.cap
            _limit_levels(branches, link, own, spots, rules, outages.rise_k, levels, chance, thermal, cap)
            cut |= own.cut > 0
        if i > 0:
            parent = expected[link.parent]
            parent.mean += link.copies * own.mean
            parent.variance += link.copies * own.variance
            parent.most += link.copies * own.most
            parent.own_peaks += link.copies * own.own_peaks
            parent.own_variances += link.copies * own.own_variances
    for i in range(1, len(links)):
        link, own = links[i], expected[i]
        keep = expected[link.parent].keep
        own.keep *= keep
        own.mean *= keep
        own.variance *= keep * keep
        if rules.limit == TEMPERATURE and link.near:
            chance = outages.chance[month, own.shape]
            _heat_levels(branches, link, own, spots, soil, outages, outages.levels[i], chance, keep)
    return cut


@part
def variance_share(link: Link, own: Expected, share: float, square: float) -> float:
    """What is left of the variance inside the step, with a `share` of the devices running, whose mean square is
    `square`. The devices' own variances go with the first, and their covariances with the second."""
    alone = min(own.own_variances / link.offered_sd**2, 1.0) if link.offered_sd > 0 else 1.0
    return alone * share + (1 - alone) * square


@part
def _spread_levels(link: Link, own: Expected, deviation: Floats, levels: Floats) -> None:
    between = math.sqrt(own.variance)
    for k in range(own.levels):
        mean = max(0.0, min(own.mean + deviation[k] * between, own.most))
        levels[_MEAN, k], levels[_SD, k], levels[_PEAK, k] = mean, 0.0, mean
        if link.arriving_sd > 0:
            share = mean / link.arriving_mean
            rough = math.sqrt(variance_share(link, own, share, share * share))
            # Fewer devices are rougher, but each one's peak is as it was.
            most = mean * own.own_peaks / link.offered_mean
            excess = max(0.0, min(rough * (link.arriving_peak - link.arriving_mean), most - mean))
            levels[_SD, k] = min(rough * link.arriving_sd, math.sqrt(mean * excess))
            levels[_PEAK, k] = mean + excess


@part
def _stretch(link: Link, head: Branch) -> float:
    """The voltage rises with the power, so a change of power moves the current by this share of its due."""
    sag = (head.path_r**2 + head.path_x**2) * head.p / head.v2
    return max(0.5, min(1 - (head.path_r + head.path_x * link.kvar_per_kw - sag) * head.p / head.v2, 1.5))


@part
def _square(branch: Branch, head: Branch, link: Link, mean: float, sd: float) -> float:
    """A branch's mean square current at another power of its link."""
    change = (mean - link.flowing) * _stretch(link, head)
    linear = 2 * (head.p + link.kvar_per_kw * branch.reactive) * change
    bent = (1 + link.kvar_per_kw**2) * (change * change + link.softening * sd * sd)
    return max(0.0, branch.i2 + (linear + bent) / head.v2)


@part
def _cool_levels(
    branches: Records,
    link: Link,
    own: Expected,
    spots: Records,
    soil: Soil,
    outages: Outages,
    levels: Floats,
    chance: Floats,
) -> None:
    """As `heating.begin_step`, for each level of the spots that have come near their limit."""
    head = branches[link.head]
    for s in range(branches[link.first].first_spot, head.end_spot):
        spot, rise = spots[s], outages.rise_k[s]
        if not spot.near:
            continue
        mean = 0.0
        for k in range(THERMAL_LEVELS):
            rise[FREE, k], rise[START, k] = spot.idle_c, rise[END, k] if spot.followed else spot.start_k
        if not spot.followed:
            # No limit has acted yet, so the levels start from the state with all running, scaled by their heat.
            full = _square(branches[spot.branch], head, link, link.arriving_mean, link.arriving_sd) + 1e-12
            for k in range(own.levels):
                rise[SQUARE, k] = (
                    _square(branches[spot.branch], head, link, levels[_MEAN, k], levels[_SD, k]) / full
                )
                mean += chance[k] * rise[SQUARE, k]
        for m in range(len(soil.tau_s)):
            row, decay = rise[WORKING_ROWS + m], soil.weights[2, m]
            if not spot.followed:
                decay = 1.0
                for k in range(own.levels):
                    row[k] = soil.rise_k[m, s] * (mean + outages.persistence[s, m] * (rise[SQUARE, k] - mean))
            for k in range(len(row)):
                row[k] *= decay
                rise[FREE, k] += row[k]
        spot.followed = 1


@part
def _limit_levels(
    branches: Records,
    link: Link,
    own: Expected,
    spots: Records,
    rules: Rules,
    rise_k: Floats,
    levels: Floats,
    chance: Floats,
    thermal: bool,
    peak_cap: float,
) -> None:
    """Turn each level down to the link's limit, and take the moments of what is left."""
    head = branches[link.head]
    stretch, first, second, most = _stretch(link, head), 0.0, 0.0, 0.0
    for k in range(own.levels):
        mean, sd, peak = levels[_MEAN, k], levels[_SD, k], levels[_PEAK, k]
        sent = mean
        if thermal:
            if k and not own.chance:
                # Lower levels carry less and are cooler, so the highest is the first to be limited.
                return
            cap, felt = math.inf, link.flowing + (mean - link.flowing) * stretch
            ripple = std_of_square(mean, sd, peak) if sd > 0 else 0.0
            for s in range(branches[link.first].first_spot, head.end_spot):
                if spots[s].followed:
                    free_c, start_k = rise_k[s, FREE, k], rise_k[s, START, k]
                    cap = min(cap, spot_cap(branches, link, spots[s], free_c, start_k, felt, sd, ripple))
            sent = max(0.0, min(mean, link.flowing + (cap - link.flowing) / stretch)) if cap > 0 else 0.0
            if rules.whole_devices and sent < mean:
                unit = link.offered_mean / own.devices
                sent = unit * math.floor(sent / unit)
            levels[_MEAN, k], levels[_SD, k] = sent, sd * sent / mean if mean > 0 else 0.0
        elif rules.whole_devices:
            sent = min(mean, link.arriving_mean - link.cut) if link.at_limit else mean
        elif peak > peak_cap:
            sent = clipped(mean, sd, peak, peak_cap)[0]
        if sent < mean * (1 - 1e-9):
            own.cut += chance[k] * (mean - sent)
            own.chance += chance[k]
        first, second, most = first + chance[k] * sent, second + chance[k] * sent * sent, max(most, sent)
    if own.cut > 0:
        own.cut = min(own.cut, own.mean)
        own.keep = 1 - own.cut / own.mean
        own.mean, own.variance, own.most = own.mean - own.cut, max(0.0, second - first * first), most


@part
def _heat_levels(
    branches: Records,
    link: Link,
    own: Expected,
    spots: Records,
    soil: Soil,
    outages: Outages,
    levels: Floats,
    chance: Floats,
    keep: float,
) -> None:
    """As `heating.end_step`, for each level. `keep` is the share that the links nearer the shore let through."""
    head = branches[link.head]
    for s in range(branches[link.first].first_spot, head.end_spot):
        spot, rise, mean = spots[s], outages.rise_k[s], 0.0
        if not spot.followed:
            continue
        for k in range(own.levels):
            square = _square(
                branches[spot.branch], head, link, keep * levels[_MEAN, k], keep * levels[_SD, k]
            )
            gain = spot.ohmic_gain + spot.early_gain * rise[START, k]
            rise[END, k] = min(end_temperature(rise[FREE, k], square, gain, spot.late_gain), RUNAWAY_C) - 20
            rise[SQUARE, k] = square
            mean += chance[k] * square
        for m in range(len(soil.tau_s)):
            row, gain20, gain_per_k = rise[WORKING_ROWS + m], soil.gain20[m, s], soil.gain_per_k[m, s]
            risen, late, persistence = soil.weights[0, m], soil.weights[1, m], outages.persistence[s, m]
            for k in range(len(row)):
                gain = mode_gain(gain20, gain_per_k, risen, late, rise[START, k], rise[END, k])
                row[k] += gain * (mean + persistence * (rise[SQUARE, k] - mean))
