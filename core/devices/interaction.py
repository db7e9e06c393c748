"""How neighbours change each device's power. Steps that are alike share a bin, so that long records stay small."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shorelink.core.devices.fluctuation import number_states
from shorelink.core.units import Floats, Ints


@dataclass(frozen=True)
class Interaction:
    """A device's power at a step is its power alone times `factor[bin[step], device]`."""

    bin: Ints
    factor: Floats
    """By bin and device; 1 is undisturbed."""

    def compacted(self) -> "Interaction":
        """The same to five decimals, with equal bins joined and unused ones dropped."""
        used, bins = np.flatnonzero(np.bincount(self.bin)), number_states(self.bin)
        rows = np.round(self.factor[used], 5)
        # Comparing rows as bytes is far quicker than comparing them number by number.
        numbers: dict[bytes, int] = {}
        joined = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows], dtype=np.int64)
        return Interaction(joined[bins], rows[np.unique(joined, return_index=True)[1]])


@dataclass(frozen=True)
class Positions:
    """Where the devices stand, and which type each is."""

    x_m: Floats
    """East."""
    y_m: Floats
    """North."""
    kind: Ints
    """Place in the list of types that goes with it."""


def sectors(direction_deg: Floats, width_deg: float) -> Ints:
    """The sector of each direction, numbered from the one centred on north. The width divides 360."""
    return np.asarray(np.floor(direction_deg / width_deg + 0.5).astype(np.int64) % round(360 / width_deg))


def mean_direction_deg(group: Ints, direction_deg: Floats) -> Floats:
    """The direction of the summed unit vectors in each group."""
    east, north = (np.bincount(group, part(np.radians(direction_deg))) for part in (np.sin, np.cos))
    return np.asarray(np.degrees(np.arctan2(east, north)) % 360)


def finest_bins(choices: Sequence[tuple[Ints, ...]], devices: int, most_factors: int = 100_000) -> Ints:
    """The first way of binning whose table has at most `most_factors` entries, or else the last."""
    for indexes in choices:
        bins = number_states(*indexes)
        if (bins.max() + 1) * devices <= most_factors:
            break
    return bins


def undisturbed_elsewhere(steps: int, chosen: Ints, bins: Ints, factor: Floats) -> Interaction:
    """The interaction of the chosen steps, with a bin of ones for all the others."""
    every = np.full(steps, len(factor), dtype=np.int64)
    every[chosen] = bins
    return Interaction(every, np.vstack([factor, np.ones(factor.shape[1])])).compacted()
