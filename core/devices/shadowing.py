"""Wave shadowing: a device meets the energy flux that those up-wave of it have left.

A device that absorbs P takes that much from the flux behind it. At x down-wave and y to the side, the flux is lower by

    P exp(-y^2 / 2 s^2) / (s sqrt(2 pi)),  with s = c / sqrt(2 pi) + x tan(spread)

where c is its capture width, P over the flux. The shadow widens and fades as waves from other directions fill it, but
its integral across the crest stays P: energy is conserved. Radiated and reflected waves, which can also raise a
neighbour's power, are left out, and so are changes of period and the wind's input. It suits devices that stand
several capture widths apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shorelink.core.devices.interaction import (
    Interaction,
    Positions,
    finest_bins,
    mean_direction_deg,
    sectors,
    undisturbed_elsewhere,
)
from shorelink.core.remembering import remembering
from shorelink.core.units import Floats, Ints

FLUX_SHARES = np.array([0.0, 0.25, 0.5, 0.75, 0.9, 1.0])
"""The shares of the open sea's flux at which a device's power must be known."""


@dataclass(frozen=True)
class WaveResponse:
    """One type of device through a record."""

    power_kw: Floats
    """By each of `FLUX_SHARES`, and step."""
    efficiency: float
    """Electrical over absorbed power."""


def shadowed_flux(
    farm: Positions, direction_deg: Floats, capture_m: Floats, response: Floats, spread_deg: float
) -> tuple[Floats, Floats]:
    """Each device's share of the open sea's flux, and of its power there, by sea state and device.

    `direction_deg[state]` is where the waves come from, `capture_m[state, type]` the capture width in the open sea,
    and `response[state, type]` the share of that power at each of `FLUX_SHARES`.
    """
    # It loads numba, which a study with no shadowing should not wait for.
    from shorelink.core.devices.shadow_kernel import solve_sea_state

    flux, power = np.ones((2, len(direction_deg), len(farm.kind)))
    growth = float(np.tan(np.radians(spread_deg)))
    for state, angle in enumerate(np.radians(direction_deg)):
        east, north = np.sin(angle), np.cos(angle)
        along, across = -farm.x_m * east - farm.y_m * north, farm.x_m * north - farm.y_m * east
        order = np.argsort(along, kind="stable")
        devices = (
            along[order],
            across[order],
            capture_m[state][farm.kind[order]],
            response[state][farm.kind[order]],
        )
        flux[state, order], power[state, order] = solve_sea_state(*devices, FLUX_SHARES, growth)
    return flux, power


def shadow_interaction(
    farm: Positions,
    types: Sequence[WaveResponse],
    flux_kw_per_m: Floats,
    direction_deg: Floats,
    hours_per_year: Floats,
    spread_deg: float,
) -> Interaction:
    """Each device's share of its power alone, through a record.

    Steps are binned by direction, by capture width, and by how much power a fall in flux costs: a device at its
    rating loses none. Each bin is solved once, at its means.
    """
    counts = np.bincount(farm.kind, minlength=len(types))
    if (seas := _binned(list(types), counts, flux_kw_per_m, direction_deg, hours_per_year)) is None:
        return Interaction(np.zeros(len(hours_per_year), dtype=np.int64), np.ones((1, len(farm.kind))))
    factor = shadowed_flux(farm, seas.direction_deg, seas.capture_m, seas.response, spread_deg)[1]
    return undisturbed_elsewhere(len(hours_per_year), seas.steps, seas.bins, factor)


class _Binned(NamedTuple):
    """The steps that have power, the bin of each, and the bins as `shadowed_flux` takes them."""

    steps: Ints
    bins: Ints
    direction_deg: Floats
    capture_m: Floats
    response: Floats


@remembering(3)
def _binned(
    types: Sequence[WaveResponse],
    counts: Ints,
    flux_kw_per_m: Floats,
    direction_deg: Floats,
    hours_per_year: Floats,
) -> _Binned | None:
    # A step in which a device makes nothing, as in a storm, stays so in the shadow.
    power_kw = np.array([np.minimum(kind.power_kw, kind.power_kw[-1]) for kind in types])
    steps = np.flatnonzero(power_kw[:, -1].any(axis=0) & (flux_kw_per_m > 0))
    if not len(steps):
        return None
    power_kw, flux, direction = power_kw[:, :, steps], flux_kw_per_m[steps], direction_deg[steps]
    efficiency = np.array([kind.efficiency for kind in types])
    whole = np.tensordot(counts, power_kw, 1)
    # Captures that are tiny beside the widest all cast next to no shadow, and share a class.
    capture = np.log2(np.maximum(whole[-1] / flux / (whole[-1].sum() / flux.sum()), 0.25))
    loaded = (whole[-3] > 0.9 * whole[-1]).astype(np.int64)
    choices = [
        (sectors(direction, d), np.floor(capture * c).astype(np.int64), loaded) for d, c in ((10, 2), (20, 1))
    ]
    bins = finest_bins(choices, int(counts.sum()), 20_000)
    hours = hours_per_year[steps]
    energy = np.array([[np.bincount(bins, kw * hours) for kw in kind] for kind in power_kw]).transpose(
        2, 0, 1
    )
    # The shadow that matters is that of the steps with most power, so they weigh most in the capture width.
    weight = whole[-1] * hours
    widths = np.array([np.bincount(bins, weight * kw / flux) for kw in power_kw[:, -1]]).T / efficiency
    capture_m = widths / np.maximum(np.bincount(bins, weight), 1e-300)[:, None]
    response = np.where(energy[:, :, -1:] > 0, energy / np.maximum(energy[:, :, -1:], 1e-300), 1.0)
    return _Binned(steps, bins, mean_direction_deg(bins, direction), capture_m, response)
