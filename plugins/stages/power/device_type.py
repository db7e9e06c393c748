"""Runs one device type's model, and lays its output out as rows of the stage's tables."""

from dataclasses import replace

import numpy as np
import polars as pl

from shorelink.core.devices.fluctuation import DeviceTree, Fluctuation, correlated_fluctuation
from shorelink.core.devices.production import PowerProfile
from shorelink.core.errors import InputError
from shorelink.core.units import HOURS_PER_YEAR, Floats
from shorelink.plugins.device import Conditions, Output, guarded_output
from shorelink.plugins.interaction import DeviceType
from shorelink.plugins.reader import QUANTITIES
from shorelink.plugins.stage import StageContext
from shorelink.plugins.stages.power.neighbours import Factors, named_model
from shorelink.plugins.stages.power.sizing import sizing_rows
from shorelink.schemas.codecs.production import encode_profile
from shorelink.schemas.frames import from_rows, months_of
from shorelink.schemas.study.devices import FluctuationSettings
from shorelink.schemas.tables.power import DEVICE_TYPES, GENERATOR_SIZING
from shorelink.schemas.tables.resource import RESOURCE

_COVERAGE = {"wave": "wave_coverage", "wind": "wind_coverage", "tidal": "current_coverage"}


def run_device(ctx: StageContext, name: str, count: int) -> DeviceType:
    """Runs the type's model, for one device in the open sea."""
    settings, conditions = ctx.study.devices[name], _conditions(ctx, name, count)
    model = ctx.registry.device(settings.model)
    who = f"the device model {model.name} of {ctx.registry.package(model)}"
    if getattr(settings, "wake_loss", None) and named_model(ctx, model.technology):
        conditions.warn(f'its wake_loss is not used, as wakes.model is "{ctx.study.wakes.model}".')
        settings = settings.model_copy(update={"wake_loss": 0.0})

    def output_in(met: Conditions) -> Output:
        try:
            return guarded_output(model, settings, met, who)
        except InputError as error:
            # A model does not know its name in the study, so its keys are relative to its own table.
            if not (error.key or "").startswith(("devices.", "resource.", "site.")):
                error.key = ".".join(filter(None, ("devices", name, (error.key or "").lstrip("."))))
            raise

    return DeviceType(name, settings, conditions, output_in(conditions), output_in)


def device_type_tables(
    ctx: StageContext, kind: DeviceType, nodes: pl.DataFrame, factors: Factors | None
) -> dict[str, pl.DataFrame]:
    """`nodes` has each row after its parent's."""
    name, settings, conditions, output = kind.name, kind.settings, kind.conditions, kind.output
    model, farm = ctx.registry.device(settings.model), _farm(nodes, name)
    assert output.rated_kw is not None
    structure_kw, generator = output.rated_kw, output._generator
    rated_kw = min(structure_kw, generator.rating_kw) if generator else structure_kw
    source, fluctuation = _fluctuation(replace(output, rated_kw=rated_kw), settings.fluctuation, farm)
    links, by_link = _on_links(fluctuation, nodes["link"], farm)
    profile = PowerProfile(rated_kw, 1.0, output.power_kw, by_link, links, *factors or ())
    hours = conditions.hours_per_year
    mean_kw = profile.summed_kw(list(profile.factors)) / conditions.count if factors else output.power_kw
    profile = _available(profile, settings.availability, ctx.tables["resource"]["time"], mean_kw * hours)
    alone_kw = output.power_kw
    if output.rotor and getattr(settings, "wake_loss", None):
        alone_kw = output.rotor.power(output.rotor.speed_m_per_s)
    row = {
        "device": name,
        "model": model.name,
        "technology": model.technology,
        "count": conditions.count,
        "rated_kw": rated_kw,
        "structure_kw": structure_kw,
        "generator_kw": generator.rating_kw if generator else None,
        "availability": profile.availability,
        "mean_kw": float((mean_kw * hours).sum()) / HOURS_PER_YEAR,
        "interaction_loss_mwh_per_year": conditions.count
        * float(((alone_kw - mean_kw) * hours).sum())
        / 1000,
        "coverage": _coverage(ctx, model.technology, output),
        "outside_hours_per_year": 0.0 if output.outside is None else float(hours[output.outside].sum()),
        "fluctuation": source,
    }
    if outside_hours := row["outside_hours_per_year"]:
        conditions.warn(
            f"the sea is off its matrix, where power is zero, for {outside_hours:,.1f} hours a year."
        )
    if not output.power_kw.any():
        conditions.warn("it makes no power anywhere in the record.")
    if source == "none" and model.technology == "wave" and settings.fluctuation.std_ratio is None:
        conditions.warn(
            "no fluctuation inside a step is assumed, so heating and peak currents are on the low side. "
            "Give fluctuation.std_ratio if you know it."
        )
    sizing = sizing_rows(name, generator, structure_kw, hours) if generator else []
    return encode_profile(name, profile, ctx.tables["resource"]["time"]) | {
        DEVICE_TYPES.name: from_rows(DEVICE_TYPES, [row]),
        GENERATOR_SIZING.name: from_rows(GENERATOR_SIZING, sizing),
    }


def _available(
    profile: PowerProfile, shares: float | tuple[float, ...], time: pl.Series, kwh: Floats
) -> PowerProfile:
    """With one availability or twelve. `kwh` is each step's part of a year's energy."""
    if not isinstance(shares, tuple):
        return replace(profile, availability=shares)
    by_month = np.array(shares)
    yearly = np.average(by_month[months_of(time)], weights=kwh if kwh.any() else None)
    return replace(profile, availability=min(float(yearly), 1.0), monthly_availability=by_month)


def _farm(nodes: pl.DataFrame, name: str) -> DeviceTree:
    index = {node: place for place, node in enumerate(nodes["node"])}
    return DeviceTree(
        parent=np.array([index.get(parent, -1) for parent in nodes["parent"]], dtype=np.int64),
        has_device=nodes["device"].eq_missing(name).to_numpy(),
        x_m=nodes["x_m"].fill_null(np.nan).to_numpy(),
        y_m=nodes["y_m"].fill_null(np.nan).to_numpy(),
    )


def _conditions(ctx: StageContext, name: str, count: int) -> Conditions:
    resource, summary = ctx.tables["resource"], ctx.tables["resource_summary"].row(0, named=True)
    declared = [name for name in resource.columns if name not in RESOURCE.names]
    return Conditions(
        time=resource["time"].to_numpy(),
        step_s=summary["step_s"],
        hours_per_year=resource["hours_per_year"].to_numpy(),
        quantities={
            q: resource[q].to_numpy() for q in (*QUANTITIES, *declared) if not resource[q].has_nulls()
        },
        wind_height_m=summary["wind_height_m"],
        shear_exponent=summary.get("shear_exponent"),
        water_depth_m=ctx.study.site.water_depth_m,
        gamma=ctx.study.resource.gamma,
        count=count,
        file=ctx.file,
        warn=lambda text: ctx.warn(f"Device {name}: {text}"),
    )


def _coverage(ctx: StageContext, technology: str, output: Output) -> float:
    if output._coverage is not None:
        return output._coverage
    summary = ctx.tables["resource_summary"].row(0, named=True)
    columns = [_COVERAGE[technology]] if technology in _COVERAGE else _COVERAGE.values()
    return float(min((summary[c] for c in columns if summary[c] is not None), default=1.0))


def _fluctuation(
    output: Output, given: FluctuationSettings, farm: DeviceTree
) -> tuple[str, Fluctuation | None]:
    assert output.rated_kw is not None
    source, power_kw, std_kw, peak_kw = "model", output.power_kw, output.std_kw, output.peak_kw
    if given.std_ratio is not None:
        source, std_kw = "study", given.std_ratio * power_kw
        peak_kw = None if given.peak_ratio is None else given.peak_ratio * power_kw
    elif output._phased:
        return source, output._phased(farm)
    if std_kw is None or not std_kw.any():
        return "none", None
    return source, correlated_fluctuation(farm, power_kw, std_kw, peak_kw, output.rated_kw, given.correlation)


def _on_links(
    by_node: Fluctuation | None, links: pl.Series, farm: DeviceTree
) -> tuple[tuple[str, ...], Fluctuation | None]:
    """The links that carry any of these devices, and the fluctuation with a row for each."""
    if by_node is None:
        return (), None
    loaded = np.flatnonzero((farm.devices_behind() > 0) & links.is_not_null().to_numpy())
    by_link = Fluctuation(by_node.state, by_node.std_ratio[loaded], by_node.peak_ratio[loaded])
    return tuple(links.gather(loaded)), by_link
