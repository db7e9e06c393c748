"""The `thermal` stage: load flow, conductor temperature, curtailment and delivered power, step by step."""

import math
from collections.abc import Mapping
from itertools import chain

import polars as pl

from shorelink.core.grid.connection import connect, reactive_range_kvar
from shorelink.plugins.stage import Stage, StageContext
from shorelink.schemas.codecs.cables import CABLE_TABLES, decode_cables
from shorelink.schemas.codecs.network import NETWORK_TABLES, decode_network
from shorelink.schemas.codecs.production import PRODUCTION_TABLES, decode_production
from shorelink.schemas.frames import from_rows
from shorelink.schemas.study.grid import FAULT_SETTINGS
from shorelink.schemas.tables.ageing import AGEING
from shorelink.schemas.tables.limits import LIMITS
from shorelink.schemas.tables.margins import FIELD_CHECK, MARGINS
from shorelink.schemas.tables.thermal import (
    DELIVERY,
    ENERGY,
    EQUIPMENT,
    LINK_LOADING,
    LINK_SERIES,
    SECTION_LOADING,
)


def run(ctx: StageContext) -> Mapping[str, pl.DataFrame]:
    # These import numba, which a run that reuses this stage can do without.
    from shorelink.core.grid.farm_run import Tree, devices_of, thermal_of
    from shorelink.core.grid.operation import NoLoadFlow, operate
    from shorelink.plugins.stages.thermal import collapse, findings, inputs, sediment
    from shorelink.plugins.stages.thermal.ageing import ageing
    from shorelink.plugins.stages.thermal.margins import margin_tables
    from shorelink.plugins.stages.thermal.results import Results

    study, time, network = ctx.study, ctx.tables["resource"]["time"], decode_network(ctx.tables, ctx.warn)
    tree, cables = Tree.of(network), decode_cables(ctx.tables, network, study.grid.frequency_hz, ctx.warn)
    farm, clock = devices_of(tree, decode_production(ctx.tables, network.devices)), inputs.clock_of(ctx)
    watched, policy = inputs.watched_links(study, network), inputs.policy_of(ctx)
    system = inputs.system_of(study, tree, cables, farm)
    thermal = thermal_of(tree, cables, clock.step_s, seasonal=study.rating.policy == "seasonal")
    buried = sediment.links_to_follow(tree, cables, farm) if study.rating.sediment else []
    try:
        operation = operate(
            system, thermal, farm, clock, policy, [tree.line_of[link] for link in watched + buried]
        )
    except NoLoadFlow as failure:
        hot_c = cables[tree.links[0].id].longest.kind.cable.limit_c
        raise collapse.no_load_flow(failure, system, tree, time, hot_c) from None

    grid = study.grid
    allowed_kvar = reactive_range_kvar(float(farm.nameplate_kw.sum()), grid.shore_power_factor)
    held_kvar = allowed_kvar if grid.reactive_plant else math.inf
    connection = connect(operation.steps["delivered_kvar"], operation.idle_kvar, held_kvar, grid.reactor_loss)
    results = Results(tree, cables, system, operation, connection, clock.hours_per_year)
    limits = findings.limits(study, results, allowed_kvar)
    if study.rating.sediment:
        samples = dict(zip(buried, operation.samples[len(watched) :], strict=True))
        limits += sediment.limits(study.rating.sediment, results, samples, clock.step_s)
    verdict = {
        "within_limits": all(limit.met for limit in limits),
        "binding_limit": findings.binding_limit(study, results, limits),
    }
    return {
        DELIVERY.name: (delivery := results.delivery(time)),
        AGEING.name: ageing(delivery, clock),
        LINK_LOADING.name: from_rows(LINK_LOADING, results.link_loading),
        SECTION_LOADING.name: from_rows(SECTION_LOADING, chain.from_iterable(results.points.values())),
        LINK_SERIES.name: results.link_series(time, watched),
        EQUIPMENT.name: from_rows(EQUIPMENT, results.equipment),
        ENERGY.name: from_rows(ENERGY, [results.energy | verdict]),
        LIMITS.name: ctx.limits(limits),
        **margin_tables(study.rating, results, thermal, farm, clock, policy),
    }


_NETWORK = ("nodes.node", "nodes.device", "nodes.parent", "nodes.link", "links.*", "sections.*")
_GROSS = ("device_power.power_kw", "device_power.bin", "node_power.*", "nodes.device", "device_types.device")
_FLOW = (
    *_NETWORK,
    *("resource.time", "resource_summary.step_s", "node_power.*"),
    *("device_power.*", "fluctuation.*", "device_types.device", "device_types.rated_kw"),
    *(f"cables.{name}" for name in ("cable", "area_mm2", "limit_c", "rating_a")),
    *("cables.r_ohm_per_km", "cables.x_ohm_per_km", "cables.c_nf_per_km"),
    *("ratings.*", "section_cables.*", "constructions.*", "ambients.*", "study:grid.frequency_hz"),
    *(
        f"study:rating.{key}"
        for key in ("policy", "shedding", "warm_up", "ripple_time_s", "equivalent_feeders")
    ),
    *(f"study:grid.{key}" for key in ("power_factor", "reactive", "held", "held_voltage_pu", "reactor_loss")),
    *("study:grid.transformer", "study:grid.shore_transformer", "study:grid.converter"),
    *(
        f"study:grid.{key}"
        for key in ("voltage_kv", "droop", "export_limit_mw", "shore_power_factor", "reactive_plant")
    ),
    *("study:export.kind", "study:export.compensation", "study:array.voltage_kv"),
)
_AVAILABLE = ("device_types.availability", "monthly_availability.*")
_EXPECTED = (*_FLOW, *_AVAILABLE, "study:rating.outages", "study:rating.outage_days")
_YEARLY = (*_EXPECTED, "resource.hours_per_year")
_CHECKED = (
    *_FLOW,
    *("section_loading.*", "energy.min_voltage_pu", "energy.max_voltage_pu", "equipment.rating_mva"),
    *("study:grid.min_voltage_pu", "study:grid.max_voltage_pu", "study:rating.sediment"),
)

STAGE = Stage(
    name="thermal",
    description="Runs the load flow, the conductor temperatures and the curtailment, step by step.",
    run=run,
    reads=(
        "resource",
        "resource_summary",
        *(t.name for t in NETWORK_TABLES + PRODUCTION_TABLES + CABLE_TABLES),
    ),
    writes=(
        DELIVERY,
        LINK_LOADING,
        SECTION_LOADING,
        LINK_SERIES,
        EQUIPMENT,
        ENERGY,
        AGEING,
        MARGINS,
        FIELD_CHECK,
        LIMITS,
    ),
    settings=("rating", "grid", "export.kind", "export.compensation", "array.voltage_kv"),
    ignores=("rating.limit_c", "rating.laid", *FAULT_SETTINGS),
    feeds={
        "delivery.*": _FLOW,
        "delivery.time": ("resource.time",),
        "delivery.gross_kw": _GROSS,
        "delivery.expected_kw": _EXPECTED,
        "link_loading.*": _FLOW,
        "link_loading.link": ("links.link", "links.position"),
        "link_loading.loss_mwh_per_year": _YEARLY,
        "link_loading.curtailed_mwh_per_year": _YEARLY,
        "link_loading.limiting_hours_per_year": _YEARLY,
        "section_loading.*": _FLOW,
        "link_series.*": (*_FLOW, "study:rating.series"),
        "equipment.*": _FLOW,
        "equipment.loss_mwh_per_year": _YEARLY,
        "energy.gross_mwh_per_year": ("delivery.gross_kw", "resource.hours_per_year"),
        "energy.downtime_mwh_per_year": (*_GROSS, *_AVAILABLE, "resource.hours_per_year"),
        "energy.curtailed_mwh_per_year": (
            "link_loading.curtailed_mwh_per_year",
            "energy.grid_curtailed_mwh_per_year",
        ),
        "energy.grid_curtailed_mwh_per_year": _YEARLY,
        "energy.electrical_loss_mwh_per_year": (
            "link_loading.loss_mwh_per_year",
            "equipment.loss_mwh_per_year",
        ),
        "energy.delivered_mwh_per_year": tuple(
            f"energy.{part}_mwh_per_year" for part in ("gross", "downtime", "curtailed", "electrical_loss")
        ),
        "energy.max_conductor_c": ("link_loading.max_conductor_c",),
        "energy.min_voltage_pu": _FLOW,
        "energy.max_voltage_pu": _FLOW,
        "energy.within_limits": _CHECKED,
        "energy.binding_limit": (*_CHECKED, "link_loading.*", "energy.grid_curtailed_mwh_per_year"),
        "ageing.*": (
            *("delivery.export_conductor_c", "delivery.array_conductor_c"),
            *("resource.hours_per_year", "resource_summary.step_s"),
        ),
        "margins.*": (*_YEARLY, "study:rating.margins"),
        "field_check.*": _YEARLY,
        "limits.*": _CHECKED,
    },
)
