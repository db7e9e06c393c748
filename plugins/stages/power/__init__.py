"""The `power` stage: each device's mean power in every step, and its fluctuation on every link."""

from collections import Counter

import polars as pl

from shorelink.core.errors import InputError
from shorelink.plugins.stage import Stage, StageContext
from shorelink.plugins.stages.plausibility import warn_of_unusual
from shorelink.plugins.stages.power.device_type import device_type_tables, run_device
from shorelink.plugins.stages.power.dimensions import check_dimensions
from shorelink.plugins.stages.power.neighbours import node_factors
from shorelink.schemas.codecs.network import nodes_outward
from shorelink.schemas.codecs.production import PRODUCTION_TABLES
from shorelink.schemas.study.devices import COST_KEYS, FAULT_KEYS
from shorelink.schemas.tables.power import GENERATOR_SIZING

_TABLES = (*PRODUCTION_TABLES, GENERATOR_SIZING)


def _run(ctx: StageContext) -> dict[str, pl.DataFrame]:
    warn_of_unusual(ctx, "power")
    nodes = nodes_outward(ctx.tables["nodes"])
    placed = Counter(nodes["device"].drop_nulls())
    if not placed or placed.keys() - ctx.study.devices.keys():
        raise InputError("must hold at least one device, and only devices named under [devices].", "array")
    types = {name: run_device(ctx, name, placed[name]) for name in ctx.study.devices if name in placed}
    check_dimensions(ctx, types, nodes)
    factors = node_factors(ctx, types, nodes)
    parts = [device_type_tables(ctx, kind, nodes, factors.get(name)) for name, kind in types.items()]
    return {t.name: pl.concat([part[t.name] for part in parts], rechunk=True) for t in _TABLES}


_PLACED = ("nodes.device", "study:devices")
_POWER = (
    *_PLACED,
    *(f"resource.{name}" for name in ("time", "hours_per_year", "hs_m", "te_s", "tp_s", "tz_s")),
    *(f"resource.{name}" for name in ("direction_deg", "wind_m_per_s", "current_m_per_s", "sea_c")),
    *("resource_summary.step_s", "resource_summary.wind_height_m", "resource_summary.shear_exponent"),
    *("study:site.water_depth_m", "study:resource.gamma", "study:wakes.model", "resource.air_c"),
    *("resource.wind_direction_deg", "resource.current_direction_deg"),
)
_NEIGHBOURS = (*_POWER, "nodes.node", "nodes.x_m", "nodes.y_m", "study:wakes")
_SHADED = ("device_power.power_kw", "device_power.bin", "node_power.*", "resource.hours_per_year")
_COVERAGE = tuple(f"resource_summary.{name}_coverage" for name in ("wave", "wind", "current"))

STAGE = Stage(
    name="power",
    run=_run,
    reads=("resource", "resource_summary", "nodes"),
    writes=_TABLES,
    settings=("devices", "wakes", "site.water_depth_m", "resource.gamma"),
    ignores=tuple(f"devices.*.{key}" for key in (*COST_KEYS, *FAULT_KEYS)),
    feeds={
        "device_types.*": _PLACED,
        "device_types.availability": (*_PLACED, *_SHADED),
        "monthly_availability.*": (*_PLACED, "device_types.availability"),
        "device_types.mean_kw": _SHADED,
        "device_types.interaction_loss_mwh_per_year": _SHADED,
        "device_types.coverage": (*_PLACED, *_COVERAGE, "resource.time", "resource_summary.step_s"),
        "device_types.outside_hours_per_year": _POWER,
        "device_types.fluctuation": (*_POWER, "nodes.*"),
        "device_power.device": (*_PLACED, "resource.time"),
        "device_power.time": (*_PLACED, "resource.time"),
        "device_power.power_kw": _POWER,
        "device_power.state": (*_POWER, "nodes.*"),
        "device_power.bin": _NEIGHBOURS,
        "node_power.*": _NEIGHBOURS,
        "fluctuation.*": (*_POWER, "nodes.*"),
        "generator_sizing.*": _POWER,
    },
    uses=("devices",),
    checks_input=True,
    description="Turns the resource into device power.",
)
