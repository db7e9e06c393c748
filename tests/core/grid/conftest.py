from functools import cache

import numpy as np
import pytest

from shorelink.core.cable.model import Electrical, Modes
from shorelink.core.grid.available_power import DevicePower
from shorelink.core.grid.operation import Clock, Devices, Policy, operate
from shorelink.core.grid.sections import SectionThermal
from shorelink.core.grid.system import Line

TAU_S = np.array([600.0, 4 * 3600, 3 * 86400, 60 * 86400, 1000 * 86400])
SHARES = np.array([0.3, 0.2, 0.25, 0.2, 0.05])
ALPHA = 0.00393


def _line(parent, kv, km, r_ohm_per_km=0.1, x_ohm_per_km=0.0, c_nf_per_km=0.0, **more):
    r, alpha, tan_delta = r_ohm_per_km / 1e3, more.pop("alpha", 0.0), more.pop("tan_delta", 0.0)
    conductors = more.pop("conductors", 3)
    cable = Electrical(
        conductors, r, r * alpha, 0, 0, x_ohm_per_km / 1e3, c_nf_per_km / 1e12, tan_delta, 500.0
    )
    sections_km = tuple(np.atleast_1d(km).tolist())
    return Line(parent, kv, (cable,) * len(sections_km), sections_km, more.pop("rating_a", 500.0), **more)


@cache
def _modes(rating_a):
    """Settles at 90 C under `rating_a` when the ambient is 15 C."""
    gain20 = SHARES * 75 / rating_a**2 / (1 + 70 * ALPHA)
    return Modes(TAU_S, gain20, gain20 * ALPHA, 0 * SHARES)


def _run(system, power_kw, device=None, *, std=0.0, peak=1.0, ambient_c=15.0, step_s=3600.0, **more):
    """`power_kw` is by step and type; like devices fluctuate as one unless `independent`. Every line is `watched`.

    `models` is by line and section.
    """
    power_kw = np.array(power_kw, float).reshape(len(power_kw), -1)
    (steps, kinds), count = power_kw.shape, len(system.lines)
    device = np.zeros(count, np.int64) if device is None else np.array(device)
    behind = (device == np.arange(kinds)[:, None]).astype(float)
    for index in range(count - 1, 0, -1):
        if system.lines[index].parent >= 0:
            behind[:, system.lines[index].parent] += behind[:, index]
    smoothing = np.column_stack([behind.clip(1), np.ones(kinds)]) ** (
        -0.5 if more.pop("independent", False) else 0
    )
    ratios = std * smoothing, 1 + (peak - 1) * smoothing
    zeros = np.zeros((steps, kinds), np.int64)
    wakes = more.pop("bin", zeros), more.pop("factor", np.ones((1, count)))
    output = DevicePower(
        power_kw,
        zeros + np.arange(kinds),
        *ratios,
        behind,
        np.array(more.pop("rated_kw", [1e9] * kinds)),
        *wakes,
    )
    farm = Devices(output, device, np.array(more.pop("availability", [1.0] * kinds)))
    ambient = np.zeros(steps) + ambient_c
    models = more.pop("models", None) or [
        [(_modes(line.rating_a),)] * len(line.sections_km) for line in system.lines
    ]
    thermal = [
        [SectionThermal(modes, ambient, 90.0, [line.rating_a] * 12) for modes in sections]
        for line, sections in zip(system.lines, models, strict=True)
    ]
    clock = Clock(step_s, np.full(steps, 8760 / steps), more.pop("month", np.zeros(steps, np.int64)))
    watched = more.pop("watched", range(count))
    return operate(system, thermal, farm, clock, Policy(**more), watched)


@pytest.fixture(scope="session")
def line():
    return _line


@pytest.fixture(scope="session")
def run():
    return _run


@pytest.fixture(scope="session")
def rated():
    return _modes
