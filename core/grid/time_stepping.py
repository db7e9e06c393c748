"""The kernel that takes a farm through its record."""

import math
from typing import NamedTuple

from shorelink.core.compiled import entry, part
from shorelink.core.grid.accounts import blame, take_sample, tally
from shorelink.core.grid.available_power import DevicePower, set_available_power
from shorelink.core.grid.backward_forward import MOST_ITERATIONS, backward_forward, damping, restart
from shorelink.core.grid.curtailment import curtail
from shorelink.core.grid.expectation import Outages, expect
from shorelink.core.grid.heating import Soil, begin_step, end_step, heat, set_gains
from shorelink.core.grid.passive_array import PassiveArray, follow, match_losses, set_array_gains
from shorelink.core.grid.state import UNLIMITED, Records, Rules
from shorelink.core.units import Floats, Ints

_TOLERANCE = 1e-4
"""On the last correction, which bounds the relative error of a loss; voltages are far closer."""
_ITERATIONS_TO_COMPLY = 15
"""A link that is still beyond its limit after these, with the powers at rest, has nothing more to curtail."""

WARMING, SETTLING, RECORDING = range(3)


class Calendar(NamedTuple):
    """What changes with the step or the month. Months count from 0."""

    hours_per_year: Floats
    ambient_c: Floats
    """By step and by a spot's `ambient`."""
    month: Ints
    allowed2: Floats
    """The square of the rated current, by month and branch."""
    availability: Floats
    """By month and link."""


class Log(NamedTuple):
    """What is kept of each step."""

    farm: Records
    watched: Ints
    """The links that have a row in `samples`."""
    samples: Records


@entry
def run_steps(
    branches: Records,
    links: Records,
    spots: Records,
    rules: Rules,
    output: DevicePower,
    calendar: Calendar,
    soil: Soil,
    outages: Outages,
    array: PassiveArray | None,
    log: Log,
    steps: Ints,
    step_s: float,
    mode: int,
) -> int:
    """Go through `steps`. Returns the first that has no load flow while recording, or -1.

    While settling, a mode that is slower than the time gone by takes the mean of all the heat so far.
    `array` holds the links for which equivalent feeders stand in, if any do.
    """
    # A literal False here would have numba compile `_balance` twice.
    limited, month = links[0].at_limit > 0, calendar.month[0] - 12
    for count in range(len(steps)):
        step = steps[count]
        if mode == SETTLING or count == 0:
            set_gains(spots, soil, step_s, 1 / (count + 1) if mode == SETTLING else 0.0)
            if array is not None:
                set_array_gains(array, soil.weights)
        if calendar.month[step] != month:
            month = calendar.month[step]
            for i in range(len(branches)):
                branches[i].allowed2 = calendar.allowed2[month, i]
            for i in range(len(links)):
                links[i].availability = calendar.availability[month, i]
        set_available_power(links, output, step)
        if array is not None:
            match_losses(array, branches, links, output, step)
        begin_step(spots, soil, calendar.ambient_c, step)
        solved, limited = _balance(branches, links, spots, rules, limited)
        if not solved:
            if mode == RECORDING:
                return int(step)
            restart(branches, links, rules.held_v2)
        cut = limited
        if rules.outages:
            cut = expect(branches, links, spots, rules, soil, outages, month, limited)
        end_step(branches, spots, soil)
        if mode == RECORDING:
            tally(
                branches, links, spots, rules, outages.expected, log.farm[step], calendar.hours_per_year[step]
            )
            if cut:
                blame(links, outages.expected, rules, calendar.hours_per_year[step])
            for row in range(len(log.watched)):
                take_sample(branches, links[log.watched[row]], spots, log.samples[row, step])
        if array is not None:
            hours, recording = calendar.hours_per_year[step], mode == RECORDING
            hottest_c = follow(array, branches, links, calendar.ambient_c[step], hours, recording)
            if recording:
                log.farm[step].array_conductor_c = hottest_c
    return -1


@part
def _balance(
    branches: Records, links: Records, spots: Records, rules: Rules, curtailing: bool
) -> tuple[bool, bool]:
    """Iterate curtailment, load flow and temperature. Returns whether they agree, and whether a limit acts."""
    limited = restarted = False
    for count in range(MOST_ITERATIONS):
        moved = 0.0
        if curtailing:
            moved, limited = curtail(branches, links, spots, rules, count)
        change = backward_forward(branches, links, rules, damping(count))
        if change == math.inf:
            if restarted:
                break
            restart(branches, links, rules.held_v2)
            restarted = curtailing = True
            for i in range(1, len(links)):
                links[i].near |= rules.limit != UNLIMITED
            continue
        warmed, beyond = heat(branches, links, spots, rules, damping(count))
        exhausted = count > _ITERATIONS_TO_COMPLY and moved < _TOLERANCE / 100
        if beyond and not curtailing:
            curtailing = True
        elif max(moved, change, warmed) < _TOLERANCE and (exhausted or not beyond):
            return True, limited
    return False, limited
