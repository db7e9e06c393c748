"""A year of conductor temperatures at hourly steps, beside Alliander's cable-thermal-model.

Both are timed from the file that describes the cable to the temperatures. Shorelink's caches are emptied for
each repeat; its kernel is compiled.
"""

import sys
import time
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import numpy as np
from figure import Figure

from shorelink.core.cable.heating import heat
from shorelink.core.units import Floats
from shorelink.plugins.cables.documents import load_cable

HOURS = 8760


class Case(NamedTuple):
    """One cable as each tool knows it, 1 m deep in soil of 1 K.m/W at 20 C."""

    name: str
    file: Path
    peer_file: str
    peer_id: str
    peer_formation: str
    peak_a: float


def _load_pu() -> Floats:
    """Storms of a few days, with noise from hour to hour."""
    random = np.random.default_rng(1)
    storms = np.convolve(random.normal(size=HOURS + 71), np.hanning(72), "valid")
    return np.clip(0.5 + 0.35 * storms / storms.std() + random.normal(0, 0.05, HOURS), 0, 1)


@cache
def _cache_clearers() -> set[Callable[[], None]]:
    modules = (module for name, module in sys.modules.items() if name.startswith("shorelink.core.cable"))
    values = (value for module in modules for value in vars(module).values())
    return {value.cache_clear for value in values if hasattr(value, "cache_clear")}


def _ours(case: Case, current_a: Floats) -> Floats:
    for clear in _cache_clearers():
        clear()
    return heat(*load_cable(str(case.file)), 3600.0 * np.arange(len(current_a)), current_a)


def _theirs(case: Case, current_a: Floats, step_s: int = 3600) -> Floats:
    import cable_thermal_model as peer
    import pandas as pd
    from cable_thermal_model.cable.schemas.circuit_schemas import CircuitInSoilFromCableIdInputSchema

    ground = peer.StaticEnvSoil()
    ground.add_circuit_from_cable_id(
        CircuitInSoilFromCableIdInputSchema(
            x=0.0,
            y=-1.0,
            circuit_name="c",
            cable_id=case.peer_id,
            cable_source_file_path=Path(str(files("data") / case.peer_file)),
            circuit_type=peer.CircuitType(case.peer_formation),
            bonding_type=peer.BondingType.TwoSided,
        )
    )
    # Its rows hold the current of the step that ends there; ours hold that of the step that begins.
    scenario = pd.DataFrame(
        {
            "load_c": np.r_[0.0, current_a[:-1]],
            "ambient_temperature": 20.0,
            "soil_thermal_resistivity": 1.0,
            "soil_thermal_capacity": 2e6,
        },
        index=pd.date_range("2001-01-01", periods=len(current_a), freq=f"{step_s}s"),
    )
    result = peer.ModelFactory.create_model(ground).run(scenario).result
    return np.asarray(result.xs(peer.CableLayer.Conductor, axis=1, level=2).max(axis=1))


def _timed(work: Callable[[], Floats], repeats: int) -> tuple[float, Floats]:
    """The median CPU time."""
    spent = []
    for _ in range(repeats):
        start, found = time.process_time(), work()
        spent.append(time.process_time() - start)
    return float(np.median(spent)), found


def _compared(case: Case) -> list[Figure]:
    current_a = case.peak_a * _load_pu()
    # The peer's steps are implicit and of first order, so at an hour they lag. Short ones show what is left.
    fine_c = _theirs(case, np.repeat(current_a[:48], 30), step_s=120)[::30]
    fine_k = float(np.abs(_ours(case, current_a[:48]) - fine_c).max())
    ours_s, ours_c = _timed(lambda: _ours(case, current_a), 1001)
    theirs_s, theirs_c = _timed(lambda: _theirs(case, current_a), 3)
    apart_k = ours_c - theirs_c
    times = f"{ours_s * 1000:.2f} ms and {theirs_s:.1f} s"
    peaks = f"peaks {ours_c.max():.1f} and {theirs_c.max():.1f} C; most apart {np.abs(apart_k).max():.2f} K"
    return [
        Figure(
            f"{case.name}: a year, beside cable-thermal-model", theirs_s / ours_s, "x", 1000, detail=times
        ),
        Figure(
            f"{case.name}: temperatures apart, rms",
            float(np.sqrt((apart_k**2).mean())),
            "K",
            detail=f"{peaks}, or {fine_k:.2f} K over two days with the peer at 2-minute steps",
        ),
    ]


def measure(shared: Path) -> list[Figure]:
    three_core = Path(__file__).with_name("cable-three-core.toml")
    trefoil = shared / "reference/cables/tb880-0-trefoil.toml"
    cases = (
        Case(
            "Three-core cable",
            three_core,
            "example_cables.csv",
            "YMeKrvaslqwd 12/20kV 3x240 Alrm + as50",
            "single",
            430,
        ),
        Case(
            "TB 880 trefoil", trefoil, "cable_specs_TB880.csv", "XLPE 76/132kV 1x630 mm2 Cu", "trefoil", 900
        ),
    )
    return [figure for case in cases for figure in _compared(case)]
