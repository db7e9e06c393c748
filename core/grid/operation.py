"""A farm's run through its record: what it takes, and what it gives."""

import math
from collections.abc import Hashable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from shorelink.core.grid.available_power import DevicePower
from shorelink.core.grid.circuit import Circuit, assemble
from shorelink.core.grid.equivalent import equivalent
from shorelink.core.grid.heating import cold_soil
from shorelink.core.grid.outages import outages_of
from shorelink.core.grid.passes import FarmState, run_record
from shorelink.core.grid.passive_array import PassiveArray
from shorelink.core.grid.sections import SectionThermal, Spots, place_spots
from shorelink.core.grid.state import SAMPLE, STEP, TEMPERATURE, Records, Rules
from shorelink.core.grid.symmetry import fold
from shorelink.core.grid.system import System
from shorelink.core.grid.time_stepping import RECORDING, Calendar, Log, run_steps
from shorelink.core.units import Floats, Ints

_EQUIVALENT_FROM_LINKS = 8
"""An array of fewer distinct links gains nothing from equivalent feeders."""


@dataclass(frozen=True)
class Devices:
    """`device` is the type at each line's far end, or -1. `availability` is by type, or by month and type."""

    output: DevicePower
    device: Ints
    availability: Floats

    @property
    def nameplate_kw(self) -> Floats:
        """By line: the rating of the device at its far end."""
        return np.asarray(np.append(self.output.rated_kw, 0.0)[self.device])


@dataclass(frozen=True)
class Clock:
    """The record's steps. `month` counts from 0."""

    step_s: float
    hours_per_year: Floats
    month: Ints


@dataclass(frozen=True)
class Policy:
    """`limit` is UNLIMITED, CURRENT or TEMPERATURE."""

    limit: int = TEMPERATURE
    whole_devices: bool = False
    warm_up: bool = True
    ripple_time_s: float = 0.0
    export_limit_kw: float = math.inf
    independent_outages: bool = True
    """If not, the devices are taken to be all running or all down."""
    outage_s: float = 3 * 86400.0
    """How long a device stays down, on average."""
    equivalent_feeders: bool = False
    """Whether those of `equivalent` stand in for the array, where they can."""


class Point(NamedTuple):
    """A place along a line, with its extremes over the record."""

    section: int
    km: float
    """From the far end."""
    hottest_c: float
    peak_a: float


@dataclass(frozen=True)
class Operation:
    """What a farm went through. Extremes are with every device running, and yearly sums are expectations."""

    circuit: Circuit
    spots: Spots
    index: list[int]
    """For each line, the one that was solved in its place."""
    steps: Records
    samples: Records
    idle_kvar: float
    """Into the grid, with no device running."""

    def link(self, line: int) -> Any:
        """A line's `state.Link`. Line -1 is the connection to the grid."""
        return self.circuit.links[self.index[line] + 1 if line >= 0 else 0]

    def points(self, line: int) -> list[Point]:
        """From the far end toward the shore."""
        link, hottest_c = self.link(line), self.spots.records["hottest_c"]
        return [
            Point(
                piece.section,
                piece.km,
                float(hottest_c[self.spots.of_piece[branch, piece.section]].max()),
                math.sqrt(self.circuit.branches["highest2"][branch]) * float(link["amperes"]),
            )
            for branch in range(link["head"], link["first"] - 1, -1)
            for piece in self.circuit.pieces[branch]
        ]

    def voltages_pu(self, line: int) -> tuple[float, float]:
        """The lowest and the highest along a line's cable, its ends included."""
        link, branches = self.link(line), self.circuit.branches
        along = [branches["parent"][link["first"]], *range(link["first"], link["head"] + 1)]
        return math.sqrt(branches["min_v2"][along].min()), math.sqrt(branches["max_v2"][along].max())

    def cable_loss_kwh(self, line: int) -> float:
        """Of all its circuits."""
        link, loss_kwh = self.link(line), self.circuit.branches["loss_kwh"]
        return float(
            sum(loss_kwh[j] for j in range(link["first"], link["head"] + 1) if self.circuit.pieces[j])
        )

    def plant_loss_kwh(self, line: int, item: int) -> float:
        return float(self.circuit.branches["loss_kwh"][self.circuit.plant[self.index[line], item]])

    @property
    def curtailed_kwh(self) -> float:
        return float((self.circuit.links["curtailed_kwh"] * self.circuit.links["count"]).sum())

    @property
    def loss_kwh(self) -> float:
        links = self.circuit.links
        return float(
            (np.add.reduceat(self.circuit.branches["loss_kwh"], links["start"]) * links["count"]).sum()
        )


class NoLoadFlow(ArithmeticError):
    """A step, or the idle farm if `step` is None, has no solution. `power_kw` is what each node then sent."""

    def __init__(self, step: int | None, power_kw: Floats) -> None:
        self.step, self.power_kw = step, power_kw
        super().__init__(f"the load flow has no solution at {power_kw.sum():.0f} kW")


def operate(
    system: System,
    thermal: Sequence[Sequence[SectionThermal]],
    farm: Devices,
    clock: Clock,
    policy: Policy,
    watched: Sequence[int] = (),
) -> Operation:
    """`thermal` is by line and section. The lines in `watched` have every step kept in `samples`."""
    # Stopping whole devices treats equal feeders unequally.
    folded = fold(system, range(len(system.lines)) if policy.whole_devices else _traits(thermal, farm))
    circuit, kept, output = assemble(folded.system, folded.copies), folded.kept, farm.output
    spots = place_spots(folded.system, circuit, [thermal[line] for line in kept], policy.ripple_time_s)
    branches, links = circuit.branches, circuit.links
    links["line"][1:], links["device"][1:] = kept, farm.device[kept]
    links["near"][0] = math.isfinite(policy.export_limit_kw)
    rules = circuit.rules._replace(
        limit=policy.limit,
        whole_devices=policy.whole_devices,
        export_limit_kw=float(policy.export_limit_kw),
        outages=policy.independent_outages and bool((farm.availability < 1).any()),
    )
    circuit = Circuit(branches, links, rules, circuit.pieces, circuit.plant)
    records, count = spots.records, len(clock.hours_per_year)
    records["conductor_c"] = (
        records["ambient_gain"] * spots.ambient_c[0, records["ambient"]] + records["offset_k"]
    )
    records["hottest_c"], branches["min_v2"] = -math.inf, math.inf
    rows = np.array([folded.index[line] + 1 for line in watched], np.int64)
    log = Log(np.zeros(count, STEP), rows, np.zeros((len(rows), count), SAMPLE))
    state, calendar = _prepared(circuit, spots, farm, clock, policy)
    if (idle_kvar := _idle(state, rules, output, calendar)) is None:
        raise NoLoadFlow(None, np.zeros(len(system.lines)))
    done = Operation(circuit, spots, folded.index, log.farm, log.samples, idle_kvar)
    if _ran_on_equivalent(circuit, spots, farm, clock, policy, log):
        return done
    if failure := run_record(state, rules, output, calendar, log, float(clock.step_s), policy.warm_up):
        step, power_kw = failure
        raise NoLoadFlow(step, power_kw[1:][folded.index])
    return done


def _prepared(
    circuit: Circuit,
    spots: Spots,
    farm: Devices,
    clock: Clock,
    policy: Policy,
    array: PassiveArray | None = None,
) -> tuple[FarmState, Calendar]:
    links, output = circuit.links, farm.output
    availability = np.broadcast_to(farm.availability, (12, len(output.rated_kw)))
    behind = output.behind[:, links["line"]].T
    behind[0] = links["copies"][links["parent"] == 0] @ behind[links["parent"] == 0]
    dynamic = policy.limit == TEMPERATURE
    outages = outages_of(behind, output.rated_kw, availability, dynamic, spots, policy.outage_s)
    by_link = np.column_stack([availability, np.ones(12)])[:, links["device"]].copy()
    soil = cold_soil(spots.tau_s, spots.gain20, spots.gain_per_k)
    return (
        FarmState(circuit.branches, links, spots.records, soil, outages, array),
        Calendar(clock.hours_per_year, spots.ambient_c, clock.month, spots.allowed2, by_link),
    )


def _ran_on_equivalent(
    circuit: Circuit, spots: Spots, farm: Devices, clock: Clock, policy: Policy, log: Log
) -> bool:
    """Takes the farm through its record with equivalent feeders, or else leaves it as it was."""
    in_array = circuit.links["parent"] > 0
    if (
        not policy.equivalent_feeders
        or in_array.sum() < _EQUIVALENT_FROM_LINKS
        or in_array[log.watched].any()
    ):
        return False
    if not (small := equivalent(circuit, spots, farm.output)):
        return False
    rules, output = circuit.rules, small.output
    state, calendar = _prepared(
        small.circuit, small.spots, replace(farm, output=output), clock, policy, small.array
    )
    if (
        _idle(state, rules, output, calendar) is None
        or run_record(state, rules, output, calendar, log, float(clock.step_s), policy.warm_up)
        or not small.kept_limits
    ):
        return False
    small.report(float(farm.availability.mean()))
    return True


def _traits(thermal: Sequence[Sequence[SectionThermal]], farm: Devices) -> list[Hashable]:
    """All that tells one line from another, beside its cables."""
    tables = (farm.output.std_ratio, farm.output.peak_ratio, farm.output.factor)
    return [
        (tuple(section.key for section in sections), device, *(table[:, line].tobytes() for table in tables))
        for line, (sections, device) in enumerate(zip(thermal, farm.device.tolist(), strict=True))
    ]


def _idle(state: FarmState, rules: Rules, output: DevicePower, calendar: Calendar) -> float | None:
    """Tell each branch its state with the farm idle, once its temperature has settled at the mean ambient.

    Returns the reactive power into the grid, or None if there is no load flow.
    """
    branches, links, spots, soil = deepcopy(state[:4])
    rules, still = rules._replace(outages=False), output._replace(power_kw=0 * output.power_kw[:1])
    mean = calendar._replace(ambient_c=np.array([[column.mean() for column in calendar.ambient_c.T]]))
    log, steps = (
        Log(np.zeros(1, STEP), np.zeros(0, np.int64), np.zeros((0, 1), SAMPLE)),
        np.zeros(2, np.int64),
    )
    arguments = branches, links, spots, rules, still, mean, soil, state.outages, None, log, steps
    if run_steps(*arguments, math.inf, RECORDING) >= 0:
        return None
    for name in ("loss", "r", "v2"):
        state.branches[f"idle_{name}"] = branches[name]
    # The grid's own branch holds the whole farm's.
    state.branches["idle_loss"][0] = log.farm["loss_kw"][0]
    return float(log.farm["delivered_kvar"][0])
