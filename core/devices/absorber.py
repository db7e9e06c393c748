"""A heaving point absorber with a passive damper, and the power chain of Sharkey et al. (2013).

A JONSWAP sea drives linear heave. The absorbed power is averaged over half the peak period, multiplied by an
efficiency and clipped at the rating.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from shorelink.core.devices.matrix import bilinear
from shorelink.core.remembering import remembering
from shorelink.core.sea.spectrum import jonswap
from shorelink.core.units import Floats

SAMPLES_PER_PERIOD = 8
PERIODS_S = (1.0, 40.0)
"""Peak periods outside these give no power."""
_BAND = (0.55, 3.5)  # Multiples of the peak frequency; they hold over 99% of the sea's variance.
_PERIOD_NODES_S = np.geomspace(*PERIODS_S, 186)
_LEVELS = np.geomspace(1e-3, 40, 160)
_WAVES_FOR_CLIPPING = 2048
_NODES_PER_CLIPPING = 5


@dataclass(frozen=True)
class Body:
    """Heave coefficients by ascending frequency. Tuples, so that a body can be a cache's key."""

    mass_kg: float
    stiffness_n_per_m: float
    omega_rad_per_s: tuple[float, ...]
    added_mass_kg: tuple[float, ...]
    damping_n_s_per_m: tuple[float, ...]
    force_n_per_m: tuple[float, ...]
    """Excitation for each metre of wave amplitude. It is zero above the last frequency."""

    def at(self, omega: Floats) -> tuple[Floats, Floats, Floats]:
        """Excitation in N/m, and radiation damping and reactance in N s/m, at frequencies in rad/s."""
        added = np.interp(omega, self.omega_rad_per_s, self.added_mass_kg)
        return (
            np.interp(omega, self.omega_rad_per_s, self.force_n_per_m, right=0.0),
            np.interp(omega, self.omega_rad_per_s, self.damping_n_s_per_m),
            omega * (self.mass_kg + added) - self.stiffness_n_per_m / omega,
        )


@dataclass(frozen=True)
class Absorber:
    body: Body
    rated_kw: float
    efficiency: float = 0.7
    damping_n_s_per_m: float | None = None
    """None tunes it to absorb the most in each sea state."""
    gamma: float = 3.3


@dataclass(frozen=True)
class Motion:
    """The harmonics of heave in a sea of Hs 1 m, which repeats after `waves` peak periods."""

    waves: int
    harmonic: NDArray[np.int64]
    frequency_hz: Floats
    amplitude: Floats
    """Of velocity, scaled so that the square of their sum in time is the power in kW after the efficiency."""
    damping_n_s_per_m: float

    @property
    def mean_kw(self) -> float:
        return float((self.amplitude**2).sum()) / 2


def heave_motion(absorber: Absorber, tp_s: float, waves: int) -> Motion:
    """Linear heave at Hs 1 m: each harmonic's velocity is a F / |B + b + i X|. No drag or end stops."""
    harmonic = np.arange(int(_BAND[0] * waves), int(_BAND[1] * waves))
    frequency_hz = harmonic / (waves * tp_s)
    force, radiation, reactance = absorber.body.at(2 * np.pi * frequency_hz)
    force = force * np.sqrt(2 * jonswap(frequency_hz, 1.0, tp_s, absorber.gamma) / (waves * tp_s))
    damping = absorber.damping_n_s_per_m or tuned_damping(force, radiation, reactance)
    velocity = force / np.hypot(radiation + damping, reactance)
    amplitude = velocity * np.sqrt(absorber.efficiency * damping / 1000)
    return Motion(waves, harmonic, frequency_hz, amplitude, damping)


def tuned_damping(force: Floats, radiation: Floats, reactance: Floats) -> float:
    """The damper that absorbs most from these harmonics. In a linear sea it does not depend on the height."""
    stride = max(len(force) // 400, 1)
    force, radiation, reactance = force[::stride], radiation[::stride], reactance[::stride]
    # Each harmonic alone would want its own impedance, so the best lies among those.
    impedance = np.hypot(radiation, reactance)
    low, high = max(float(impedance.min()), 1e-4 * float(impedance.max())), float(impedance.max())
    for _ in range(2):
        trial = np.geomspace(low, high, 25)[:, None]
        best = int((trial * force**2 / ((radiation + trial) ** 2 + reactance**2)).sum(axis=1).argmax())
        low, high = float(trial[max(best - 1, 0), 0]), float(trial[min(best + 1, 24), 0])
    return float(trial[best, 0])


def smoothed_power_kw(motion: Motion, phase: Floats) -> NDArray[np.float32]:
    """Power in time at Hs 1 m, before clipping, for each row of phases. It grows with the square of Hs.

    Heave is linear, so the sum of its harmonics is the exact periodic solution of the equation of motion.
    """
    samples = motion.waves * SAMPLES_PER_PERIOD
    # Single precision is several times faster, and far finer than the scatter between random seas.
    angle, amplitude = phase.astype(np.float32), (motion.amplitude * samples / 2).astype(np.float32)
    spectrum = np.zeros((len(phase), samples // 2 + 1), dtype=np.complex64)
    band = slice(motion.harmonic[0], motion.harmonic[-1] + 1)
    spectrum.real[:, band], spectrum.imag[:, band] = amplitude * np.cos(angle), amplitude * np.sin(angle)
    power = np.fft.irfft(spectrum, samples) ** 2
    # Half a peak period is four samples: two sums of neighbours.
    power = np.concatenate([power[:, -3:], power], axis=1, dtype=np.float32)
    power = power[:, 1:] + power[:, :-1]
    power = power[:, 2:] + power[:, :-2]
    return np.asarray(power / 4, np.float32)


def random_phases(motion: Motion, seed: int) -> Floats:
    """A seeded phase in radians for each harmonic of the motion."""
    return np.random.default_rng(seed).uniform(0, 2 * np.pi, len(motion.harmonic))


@lru_cache(maxsize=4096)
def _unit_power_kw(absorber: Absorber, node: int) -> float:
    return heave_motion(absorber, float(_PERIOD_NODES_S[node]), 128).mean_kw


@lru_cache(maxsize=1024)
def _kept_shares(absorber: Absorber, node: int) -> Floats:
    """The share of the energy that is left after clipping at each of `_LEVELS` times the mean."""
    motion = heave_motion(absorber, float(_PERIOD_NODES_S[node]), _WAVES_FOR_CLIPPING)
    if motion.mean_kw < 1e-20:
        return np.minimum(_LEVELS, 1.0)
    power = np.sort(smoothed_power_kw(motion, random_phases(motion, 0)[None])[0]).astype(np.float64)
    power /= power.mean()
    below = np.searchsorted(power, _LEVELS)
    return np.asarray((np.append(0, power.cumsum())[below] + _LEVELS * (len(power) - below)) / len(power))


def _nodes_around(tp_s: Floats, stride: int) -> list[int]:
    nodes = np.arange(0, len(_PERIOD_NODES_S), stride)
    first, last = np.searchsorted(_PERIOD_NODES_S[nodes], [tp_s.min(), tp_s.max()])
    return [int(node) for node in nodes[np.clip(first - 1, 0, len(nodes) - 2) : max(last, 1) + 1]]


def unclipped_power_kw(absorber: Absorber, hs_m: Floats, tp_s: Floats) -> Floats:
    """Mean power with no limit on the generator: efficiency x b x mean(v^2), which grows as Hs^2."""
    nodes = _nodes_around(tp_s, 1)
    unit_kw = np.interp(tp_s, _PERIOD_NODES_S[nodes], [_unit_power_kw(absorber, node) for node in nodes])
    return np.where((tp_s >= PERIODS_S[0]) & (tp_s <= PERIODS_S[1]), unit_kw * hs_m**2, 0.0)


def mean_power_kw(absorber: Absorber, hs_m: Floats, tp_s: Floats) -> Floats:
    """Mean electrical power in each sea state, clipped at the rating wave by wave. Zero off `PERIODS_S`."""
    return _clipped_power_kw(absorber, hs_m, tp_s).copy()


@remembering(6)
def _clipped_power_kw(absorber: Absorber, hs_m: Floats, tp_s: Floats) -> Floats:
    unclipped = unclipped_power_kw(absorber, hs_m, tp_s)
    nodes = _nodes_around(tp_s, _NODES_PER_CLIPPING)
    shares = np.array([_kept_shares(absorber, node) for node in nodes])
    level = absorber.rated_kw / np.maximum(unclipped, 1e-12)
    kept = np.exp(bilinear(_PERIOD_NODES_S[nodes], np.log(_LEVELS), np.log(shares), tp_s, np.log(level)))
    return np.minimum(unclipped * kept, absorber.rated_kw)


def absorber_matrix(absorber: Absorber, heights_m: Floats, peak_periods_s: Floats) -> Floats:
    """Its power matrix in kW, with a row for each height."""
    hs_m, tp_s = np.meshgrid(heights_m, peak_periods_s, indexing="ij")
    return mean_power_kw(absorber, hs_m.ravel(), tp_s.ravel()).reshape(hs_m.shape)
