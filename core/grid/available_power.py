"""The power that the devices behind each link could send in a step."""

import math
from typing import NamedTuple

from shorelink.core.compiled import part
from shorelink.core.grid.state import Records
from shorelink.core.units import Floats, Ints


class DevicePower(NamedTuple):
    """What the device types make. They fluctuate independently of one another."""

    power_kw: Floats
    """Of one device, by step and type."""
    state: Ints
    """By step and type: a row of the two tables of ratios."""
    std_ratio: Floats
    """By state and line, for the devices of one type behind the line. A last column is for one device."""
    peak_ratio: Floats
    behind: Floats
    """How many devices are behind a line, by type and line."""
    rated_kw: Floats
    bin: Ints
    """By step and type: a row of `factor`."""
    factor: Floats
    """By bin and line: the power of the device at its far end over its type's, as among its neighbours' wakes."""


@part
def fluctuation(mean: float, rated: float, std_ratio: float, peak_ratio: float) -> tuple[float, float]:
    """Variance and peak. No power between zero and that peak has a greater variance than the bound here."""
    peak = max(mean, min(mean * peak_ratio, rated))
    variance = min((mean * std_ratio) ** 2, mean * (peak - mean))
    return variance, peak if variance > 0 else mean


@part
def set_available_power(links: Records, output: DevicePower, step: int) -> None:
    """Set every link to carry all that is offered."""
    one = output.std_ratio.shape[1] - 1
    for i in range(len(links)):
        link = links[i]
        link.mean = link.sd = link.peak = link.of_type = link.cut = 0.0
        link.share, link.at_limit, link.heated2 = 1.0, 0, -1.0
    for kind in range(len(output.rated_kw)):
        power, state, rated = output.power_kw[step, kind], output.state[step, kind], output.rated_kw[kind]
        factors, stds, peaks = (
            output.factor[output.bin[step, kind]],
            output.std_ratio[state],
            output.peak_ratio[state],
        )
        for i in range(len(links) - 1, 0, -1):
            link = links[i]
            total, link.of_type = link.of_type, 0.0
            if link.device == kind:
                link.own_mean = power * factors[link.line]
                variance, link.own_peak = fluctuation(link.own_mean, rated, stds[one], peaks[one])
                link.own_sd = math.sqrt(variance)
                total += link.own_mean
            links[link.parent].of_type += link.copies * total
            most = output.behind[kind, link.line] * rated
            variance, peak = fluctuation(total, most, stds[link.line], peaks[link.line])
            link.mean += total
            link.sd += variance
            link.peak += peak
    grid = links[0]
    for i in range(len(links) - 1, -1, -1):
        link = links[i]
        if i == 0:
            grid.peak = grid.mean + math.sqrt(grid.peak)
        elif link.parent == 0:
            # Hubs are independent, so the squares of their deviations add, and of their peaks' heights.
            grid.mean += link.copies * link.mean
            grid.sd += link.copies * link.sd
            grid.peak += link.copies * (link.peak - link.mean) ** 2
        link.sd = math.sqrt(link.sd) if link.sd > 0 else 0.0
        link.offered_mean, link.offered_sd, link.offered_peak = link.mean, link.sd, link.peak


@part
def std_of_square(mean: float, sd: float, peak: float) -> float:
    """Standard deviation of the power's square: as for a normal variable, within what the peak allows."""
    square = mean * mean + sd * sd
    return math.sqrt(
        max(0.0, min(sd * sd * (4 * mean * mean + 2 * sd * sd), square * (peak * peak - square)))
    )
