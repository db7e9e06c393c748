"""Point absorbers in one sea: each meets the waves with the phase that its position gives.

Devices do not disturb each other's waves. Sea states are grouped, and each group is simulated in time once.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shorelink.core.compiled import kernel
from shorelink.core.devices.absorber import (
    PERIODS_S,
    Absorber,
    Motion,
    heave_motion,
    random_phases,
    smoothed_power_kw,
    unclipped_power_kw,
)
from shorelink.core.devices.fluctuation import DeviceTree, Fluctuation, number_states, state_means
from shorelink.core.remembering import remembering
from shorelink.core.sea.waves import wavenumber
from shorelink.core.units import Floats, Ints

WAVES = 256
"""Peak periods in a simulated sea, about half an hour. The peak is the highest power in that time."""
_PERIOD_RATIO = 1.3
_SECTORS = 8  # Of half the compass: waves from opposite sides give the same statistics.
_LOAD_EDGES = np.array([0.12, 0.25, 0.5, 1.0, 2.0, 5.0])  # Unclipped mean power over the rating.


@dataclass(frozen=True)
class Water:
    depth_m: float | None = None
    spread_deg: float = 0.0
    """Standard deviation of the directions within a sea state; zero is long-crested."""


def array_power_kw(
    motion: Motion, x_m: Floats, y_m: Floats, direction_deg: float, water: Water, seed: int = 0
) -> NDArray[np.float32]:
    """Each device's power in time at Hs 1 m, before clipping. Waves come from `direction_deg`."""
    scatter = np.random.default_rng([seed, 1]).standard_normal(len(motion.harmonic))
    bearing = np.radians(direction_deg + water.spread_deg * scatter)
    k = wavenumber(motion.frequency_hz, water.depth_m)
    lead = x_m[:, None] * (k * np.sin(bearing)) + y_m[:, None] * (k * np.cos(bearing))
    return smoothed_power_kw(motion, random_phases(motion, seed) + lead)


@kernel
def _tree_ratios(
    power: NDArray[np.float32], row: Ints, parent: Ints, ceiling: float, sums: NDArray[np.float32]
) -> Floats:
    """Standard deviation and peak over mean, of the clipped power at or beyond each node."""
    samples = power.shape[1]
    ratios = np.zeros((2, len(parent)))
    ratios[1] = 1.0
    sums[:] = 0
    limit = np.float32(ceiling)
    # Sixty-four running sums let the compiler use vector instructions without reordering any addition.
    lanes = np.empty((3, 64), dtype=np.float32)
    for node in range(len(parent) - 1, -1, -1):
        here = sums[node]
        if row[node] >= 0:
            own = power[row[node]]
            for i in range(samples):
                here[i] += min(own[i], limit)
        if parent[node] >= 0:
            onward = sums[parent[node]]
            for i in range(samples):
                onward[i] += here[i]
        lanes[:] = 0
        first = here[0]
        for start in range(0, samples, 64):
            block = here[start : start + 64]
            for i in range(64):
                lanes[0, i] += block[i] - first
                lanes[1, i] += (block[i] - first) ** 2
                lanes[2, i] = max(lanes[2, i], block[i])
        shift = lanes[0].sum() / samples
        mean = first + shift
        if mean > 0:
            ratios[0, node] = np.sqrt(max(lanes[1].sum() / samples - shift**2, 0.0)) / mean
            ratios[1, node] = max(lanes[2].max() / mean, 1.0)
    return ratios


def _sea_ratios(
    farm: DeviceTree, motion: Motion, direction_deg: float, water: Water, loads: Floats, seed: int
) -> Floats:
    """The two ratios, by node and load. Devices with no position are put together, so they move in unison."""
    x_m, y_m = (np.nan_to_num(axis[farm.has_device]) for axis in (farm.x_m, farm.y_m))
    power = array_power_kw(motion, x_m, y_m, direction_deg, water, seed)
    power /= np.float32(max(motion.mean_kw, 1e-20))
    row = np.where(farm.has_device, farm.has_device.cumsum() - 1, -1)
    sums = np.empty((len(row), power.shape[1]), dtype=np.float32)
    ceilings = 1 / np.clip(loads, 1e-6, 1e6)
    return np.stack([_tree_ratios(power, row, farm.parent, ceiling, sums) for ceiling in ceilings], axis=-1)


class _Sea(NamedTuple):
    """A group of sea states. `loads` are those of its `states`."""

    motion: Motion
    bearings_deg: Floats
    states: Ints
    loads: Floats


@remembering(2)
def _seas(
    absorber: Absorber, hs_m: Floats, tp_s: Floats, direction_deg: Floats | None
) -> tuple[Ints, list[_Sea]]:
    """Each step's state, and the groups of those."""
    load = unclipped_power_kw(absorber, hs_m, tp_s) / absorber.rated_kw
    tp_s = np.clip(tp_s, *PERIODS_S)
    width = 180 / _SECTORS
    axis = np.zeros(len(tp_s)) if direction_deg is None else (direction_deg + width / 2) % 180 - width / 2
    # Very short and very long seas carry little energy, so each kind shares a group.
    band = np.floor(np.log(np.clip(tp_s, 5, 18) / 5) / np.log(_PERIOD_RATIO)).astype(np.int64)
    sector = np.rint(axis / width).astype(np.int64)
    sea = number_states(band, sector)
    state = number_states(sea, np.searchsorted(_LOAD_EDGES, load))
    weight = np.minimum(load, 1) ** 2
    periods, axes = state_means(sea, tp_s, weight), state_means(sea, axis, weight)
    loads = state_means(state, load, weight)
    sea_of_state = np.zeros(len(loads), dtype=np.int64)
    sea_of_state[state] = sea
    seas = []
    for index, (period, own_axis) in enumerate(zip(periods, axes, strict=True)):
        motion, states = heave_motion(absorber, float(period), WAVES), np.flatnonzero(sea_of_state == index)
        bearings = np.arange(_SECTORS) * width if direction_deg is None else np.array([own_axis])
        seas.append(_Sea(motion, bearings.astype(np.float64), states, loads[states]))
    return state, seas


def phased_fluctuation(
    farm: DeviceTree,
    absorber: Absorber,
    hs_m: Floats,
    tp_s: Floats,
    direction_deg: Floats | None,
    water: Water,
) -> Fluctuation:
    """Each link's fluctuation, from the clipped powers summed in time. With no direction, its worst of 16."""
    state, seas = _seas(absorber, hs_m, tp_s, direction_deg)
    ratios = np.empty((2, len(farm.parent), state.max() + 1))

    def simulate(seed: int, sea: _Sea) -> None:
        trials = [
            _sea_ratios(farm, sea.motion, bearing, water, sea.loads, seed) for bearing in sea.bearings_deg
        ]
        ratios[:, :, sea.states] = np.max(trials, axis=0)

    with ThreadPoolExecutor(2) as cores:
        list(cores.map(simulate, range(len(seas)), seas))
    return Fluctuation(state, ratios[0], ratios[1])
