"""Equivalent feeders against the whole farm, whose every link takes part in each step's iteration."""

import numpy as np
import pytest

from shorelink.core.grid import passes
from shorelink.core.grid.operation import NoLoadFlow
from shorelink.core.grid.state import CURRENT, TEMPERATURE, UNLIMITED
from shorelink.core.grid.system import System

STEPS, RATED_KW = 1500, 1000.0
CABLE = {"r_ohm_per_km": 0.25, "x_ohm_per_km": 0.13, "c_nf_per_km": 220, "alpha": 0.00393, "tan_delta": 0.004}


@pytest.fixture
def farm(line, run):
    """Two hubs, with 14 and 6 devices. Some links branch, one has no device, and one is cut into pieces."""

    def operate(equivalent, *, array_a=170.0, export_a=120.0, wakes=True, most_kw=RATED_KW, **more):
        draw = np.random.default_rng(3)
        parents = [0, 2, 3, 3, 5, 6, 0, 8, 9, 10, 0, 12, 13, 14, 0, 1, 17, 18, 1, 20, 21]
        lines = [line(-1, 33, 12, **CABLE, rating_a=export_a), line(-1, 33, 7, **CABLE, rating_a=150)]
        lines += [
            line(p, 33, (0.1, 9.0 if n == 0 else 0.9), **CABLE, rating_a=array_a)
            for n, p in enumerate(parents)
        ]
        gusts = np.convolve(draw.normal(size=STEPS + 11), np.ones(12) / 3, "valid")
        if wakes:
            more |= {
                "bin": draw.integers(6, size=(STEPS, 1)),
                "factor": draw.uniform(0.6, 1, (6, len(lines))),
            }
        return run(
            System(tuple(lines), kvar_per_kw=more.pop("kvar_per_kw", 0.0)),
            np.clip(gusts**2, 0, 1) * most_kw,
            [-1, -1, -1] + [0] * 20,
            rated_kw=[RATED_KW],
            ambient_c=12 + 5 * np.sin(np.arange(STEPS) / 200),
            equivalent_feeders=equivalent,
            **{"watched": [0]} | more,
        )

    return operate


def same(one, other):
    return one.steps.tobytes() == other.steps.tobytes() and one.loss_kwh == other.loss_kwh


@pytest.mark.parametrize(
    "case",
    [
        {"limit": TEMPERATURE, "std": 0.5, "peak": 2.5, "independent": True, "ripple_time_s": 5.0},
        {"limit": TEMPERATURE, "availability": [0.9], "wakes": False},
        {"limit": CURRENT, "std": 0.3, "peak": 1.8, "kvar_per_kw": -0.3},
        {"limit": UNLIMITED, "export_a": 250.0, "export_limit_kw": 14e3, "availability": [0.95]},
    ],
)
def test_equivalent_feeders_give_what_the_whole_array_does(farm, case):
    fast, whole = farm(True, **case), farm(False, **case)
    gross_kwh = 8760 * whole.steps["gross_kw"].mean()
    assert not same(fast, whole) and whole.curtailed_kwh > 1e-3 * gross_kwh
    assert (fast.loss_kwh, fast.curtailed_kwh) == pytest.approx(
        (whole.loss_kwh, whole.curtailed_kwh), abs=3e-4 * gross_kwh
    )
    assert fast.loss_kwh == pytest.approx(
        8760 * fast.steps["gross_kw"].mean()
        - fast.curtailed_kwh
        - 8760 * (fast.steps["expected_kw"] + fast.steps["downtime_kw"]).mean(),
        rel=1e-3,
    )
    for name in ("export_conductor_c", "array_conductor_c"):
        assert fast.steps[name] == pytest.approx(whole.steps[name], abs=0.2)
    for line in range(23):
        assert np.array(fast.points(line)) == pytest.approx(np.array(whole.points(line)), rel=0.01)
        assert fast.voltages_pu(line) == pytest.approx(whole.voltages_pu(line), abs=2e-4)
        assert fast.cable_loss_kwh(line) == pytest.approx(whole.cable_loss_kwh(line), rel=0.03)


def test_both_halves_of_a_long_record_count(farm, monkeypatch):
    whole = farm(True)
    monkeypatch.setattr(passes, "_HALVED_FROM_YEARS", 0)
    monkeypatch.setattr(passes, "_OVERLAP_YEARS", 0.01)
    halved = farm(True)
    for line in (2, 7, 22):
        assert np.array(halved.points(line)) == pytest.approx(np.array(whole.points(line)), rel=1e-3)
        assert halved.cable_loss_kwh(line) == pytest.approx(whole.cable_loss_kwh(line), rel=1e-3)


@pytest.mark.parametrize(
    "case",
    [
        {"array_a": 80.0},  # below the nameplate of five devices
        {
            "array_a": 88.0,
            "export_a": 900.0,
            "most_kw": 1600.0,
            "limit": CURRENT,
        },  # above it, but the devices make more
        {"array_a": 88.0, "export_a": 900.0, "most_kw": 2000.0, "limit": TEMPERATURE, "step_s": 86400.0},
        {"whole_devices": True},
        {"watched": [5]},
    ],
)
def test_an_array_that_they_cannot_stand_for_is_solved_whole(farm, case):
    assert same(farm(True, **case), farm(False, **case))


def test_a_collapse_names_the_real_devices(farm):
    with pytest.raises(NoLoadFlow) as failure:
        farm(True, most_kw=1e6, limit=UNLIMITED)
    assert (failure.value.power_kw > 0).sum() == 20
