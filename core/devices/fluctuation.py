"""How the summed power of the devices behind each link varies inside a step."""

from dataclasses import dataclass

import numpy as np

from shorelink.core.units import Bools, Floats, Ints

_PEAK_SIGMAS = 3.0902  # The normal distribution's 99.9th percentile.


@dataclass(frozen=True)
class DeviceTree:
    """The devices of one type on a tree of nodes. A node comes after its parent; a root's parent is -1."""

    parent: Ints
    has_device: Bools
    x_m: Floats
    """East; NaN where unknown."""
    y_m: Floats

    def devices_behind(self) -> Ints:
        """The devices at or beyond each node."""
        counts = self.has_device.astype(np.int64)
        for node in np.flatnonzero(self.parent >= 0)[::-1]:
            counts[self.parent[node]] += counts[node]
        return counts


@dataclass(frozen=True)
class Fluctuation:
    """Each step's state; and ratios to the mean power at or beyond a node, by node and then state."""

    state: Ints
    std_ratio: Floats
    peak_ratio: Floats


def number_states(*bins: Ints) -> Ints:
    """Numbers the combinations of bins that occur, from 0."""
    code = np.zeros(len(bins[0]), dtype=np.int64)
    for index in bins:
        code = code * (np.ptp(index) + 1) + (index - index.min())
    if code.max() > 4 * len(code):
        return np.unique(code, return_inverse=True)[1].astype(np.int64)
    return np.asarray((np.cumsum(np.bincount(code) > 0) - 1)[code], np.int64)


def state_means(state: Ints, values: Floats, weights: Floats) -> Floats:
    """The weighted mean in each state, or the plain mean where its weights are all zero."""
    weights = np.where(np.bincount(state, weights)[state] > 0, weights, 1.0)
    means: Floats = np.bincount(state, values * weights) / np.bincount(state, weights)
    return means


def gamma_peak_ratio(std_ratio: Floats) -> Floats:
    """The 99.9th percentile over the mean of a gamma distribution, by Wilson and Hilferty's cube root."""
    spread = np.minimum(std_ratio, 4.5) / 3
    peak: Floats = (1 - spread**2 + _PEAK_SIGMAS * spread) ** 3
    return peak


def correlated_fluctuation(
    farm: DeviceTree,
    mean_kw: Floats,
    std_kw: Floats,
    peak_kw: Floats | None,
    rated_kw: float,
    correlation: float,
) -> Fluctuation:
    """Each link's fluctuation from one device's: n devices have std_ratio x sqrt(rho + (1 - rho) / n)."""
    running = mean_kw > 0
    divisor = np.where(running, mean_kw, 1.0)
    ceiling = np.where(running, np.clip(rated_kw if peak_kw is None else peak_kw, mean_kw, rated_kw), 1.0)
    top = np.minimum(ceiling / divisor, 1e6)
    # Power between zero and a ceiling can vary no more than by switching between the two (Bhatia and Davis).
    variance = np.minimum(np.minimum(std_kw / divisor, 1e3) ** 2, top - 1)
    state = number_states(
        np.minimum(np.floor(np.log(top) / 0.15), 20 if peak_kw is None else 60).astype(np.int64),
        np.floor(np.log1p(variance) / 0.1).astype(np.int64),
    )
    # Weighting by the square of power keeps the record's ohmic loss.
    own_std = np.sqrt(state_means(state, variance, mean_kw**2))
    own_top = np.ones(len(own_std))
    np.maximum.at(own_top, state, top)
    smoothing = np.sqrt(correlation + (1 - correlation) / np.maximum(farm.devices_behind(), 1))[:, None]
    std_ratio = smoothing * own_std
    if peak_kw is None:
        peak_ratio = np.minimum(gamma_peak_ratio(std_ratio), own_top)
    else:
        # A device that clips has a low peak, but several of them still reach theirs together.
        own_peak = 1 + smoothing * (own_top - 1)
        peak_ratio = np.maximum(own_peak, np.minimum(gamma_peak_ratio(std_ratio), own_top))
    return Fluctuation(state, std_ratio, np.maximum(peak_ratio, 1 + std_ratio**2))
