"""The study's settings, as the system, the clock and the policy of a run."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from shorelink.core.cable.laid import LaidCable
from shorelink.core.errors import InputError, suggest
from shorelink.core.grid.compensation import compensated
from shorelink.core.grid.farm_run import Tree, lines_of
from shorelink.core.grid.operation import Clock, Devices, Policy
from shorelink.core.grid.state import CURRENT, TEMPERATURE, UNLIMITED
from shorelink.core.grid.system import Plant, PlantKind, System
from shorelink.core.network.model import Network
from shorelink.plugins.stage import StageContext
from shorelink.schemas.frames import months_of
from shorelink.schemas.study import Study
from shorelink.schemas.study.grid import Converter, Grid, Transformer

_LIMITS = {"none": UNLIMITED, "static": CURRENT, "seasonal": CURRENT, "dynamic": TEMPERATURE}
_LARGE_LINK_STEPS = 1_000_000
_CONVERTER_LOSSES = {"lcc_converter": (0.001, 0.0065), "vsc_converter": (0.002, 0.0205)}


def system_of(study: Study, tree: Tree, cables: Mapping[str, LaidCable], farm: Devices) -> System:
    """The lines, with the plant of each export."""
    grid, nameplate_kw = study.grid, farm.nameplate_kw
    lines, kvar_per_kw = lines_of(tree, cables), grid.kvar_per_kw
    if grid.reactive == "voltage":
        holding_kvar, kvar_per_kw = (abs(kvar_per_kw) * nameplate_kw).tolist(), 0.0
        lines = tuple(
            replace(line, holding_kvar=kvar) for line, kvar in zip(lines, holding_kvar, strict=True)
        )
    system = System(
        lines, grid.frequency_hz, kvar_per_kw, grid.held == "hub", grid.held_voltage_pu, grid.droop
    )
    for line in system.exports:
        link = tree.links[line]
        export = study.export_of(link.to_node)
        nameplate_kva = float(farm.output.rated_kw @ farm.output.behind[:, line]) / grid.power_factor
        if link.dc:
            plant = _converters(grid.converter, export.kind, nameplate_kva)
        else:
            array_kv = next((it.voltage_kv for it in lines if it.parent == line), study.array.voltage_kv)
            plant = _transformers(grid, link.voltage_kv, array_kv, nameplate_kva)
        # A hub with no device behind it needs no plant.
        system = system.with_plant(line, *(item for item in plant if item.rating_kva))
        hot_c = cables[link.id].longest.kind.cable.limit_c
        system = compensated(system, line, export.compensation, nameplate_kw, hot_c, grid.reactor_loss)
    return system


def _converters(converter: Converter, export_kind: str, nameplate_kva: float) -> list[Plant]:
    kind: PlantKind = "lcc_converter" if export_kind == "hvdc_lcc" else "vsc_converter"
    no_load, load = _CONVERTER_LOSSES[kind]
    station = (
        1000 * converter.rating_mva if converter.rating_mva else nameplate_kva,
        no_load if converter.no_load_loss is None else converter.no_load_loss,
        load if converter.load_loss is None else converter.load_loss,
    )
    return [Plant(kind, "shore", *station), Plant(kind, "offshore", *station)]


def _transformers(grid: Grid, export_kv: float, array_kv: float, nameplate_kva: float) -> list[Plant]:
    def plant(place: Literal["shore", "offshore"], unit: Transformer) -> Plant:
        rating_kva = 1000 * unit.rating_mva if unit.rating_mva else nameplate_kva
        impedance = unit.no_load_loss, unit.load_loss, unit.reactance_pu
        return Plant("transformer", place, rating_kva, *impedance, unit.tap_range, unit.tap_voltage_pu)

    on_shore = [plant("shore", grid.shore_transformer)] if grid.voltage_kv not in (None, export_kv) else []
    return on_shore + ([plant("offshore", grid.transformer)] if array_kv != export_kv else [])


def clock_of(ctx: StageContext) -> Clock:
    resource = ctx.tables["resource"]
    return Clock(
        step_s=ctx.tables["resource_summary"]["step_s"][0],
        hours_per_year=resource["hours_per_year"].to_numpy().copy(),
        month=months_of(resource["time"]),
    )


def policy_of(ctx: StageContext) -> Policy:
    study, rating, record = ctx.study, ctx.study.rating, ctx.tables["resource_summary"].row(0, named=True)
    # The record's span, and not its rows, so that a search's sample is solved as the whole would be.
    steps = (record["last_time"] - record["first_time"]).total_seconds() / record["step_s"]
    large = steps * len(ctx.tables["links"]) >= _LARGE_LINK_STEPS
    return Policy(
        limit=_LIMITS[rating.policy],
        whole_devices=rating.shedding == "devices",
        warm_up=rating.warm_up,
        ripple_time_s=rating.ripple_time_s,
        export_limit_kw=1000 * (study.grid.export_limit_mw or math.inf),
        independent_outages=rating.outages == "independent",
        outage_s=86400 * rating.outage_days,
        equivalent_feeders=large if rating.equivalent_feeders == "auto" else rating.equivalent_feeders,
    )


def watched_links(study: Study, network: Network) -> list[str]:
    asked, links = study.rating.series, network.links
    for link in () if asked == "all" else asked:
        if link not in links:
            raise InputError(f'there is no link "{link}". {suggest(link, links)}', "rating.series")
        if links[link].normally_open:
            raise InputError(
                f'"{link}" is normally open, so it carries nothing. Leave it out.', "rating.series"
            )
    return [link for link in links if not links[link].normally_open and (asked == "all" or link in asked)]
