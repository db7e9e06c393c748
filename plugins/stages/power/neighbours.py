"""Chooses an interaction model for each technology in the farm, and runs it."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from shorelink.core.devices.interaction import Interaction, Positions
from shorelink.core.errors import InputError, PluginError
from shorelink.core.units import Floats, Ints
from shorelink.plugins.device import Technology
from shorelink.plugins.devices.interactions import JENSEN, SHADOWING
from shorelink.plugins.interaction import DeviceType, InteractionModel, Neighbours, guarded_interaction
from shorelink.plugins.stage import StageContext

Factors = tuple[Ints, dict[str, Floats]]
"""One type's bin at each step, and each of its nodes' factor in each bin."""

_AUTO = {"wind": JENSEN, "tidal": JENSEN, "wave": SHADOWING}
_LOSSES = {"wind": "wake loss", "tidal": "wake loss", "wave": "shadowing"}


def named_model(ctx: StageContext, technology: Technology) -> InteractionModel | None:
    """The model that `wakes.model` names, if it covers the technology."""
    if (name := ctx.study.wakes.model) in ("auto", "none"):
        return None
    model = ctx.registry.interaction(name, "wakes.model")
    return model if technology in model.technologies else None


def node_factors(
    ctx: StageContext, types: Mapping[str, DeviceType], nodes: pl.DataFrame
) -> dict[str, Factors]:
    """By the name of each type that has neighbours. Devices of different technologies do not disturb each other."""
    groups: dict[Technology, list[DeviceType]] = {}
    for name in sorted(types):
        groups.setdefault(ctx.registry.device(types[name].settings.model).technology, []).append(types[name])
    if (name := ctx.study.wakes.model) not in ("auto", "none") and not any(
        named_model(ctx, t) for t in groups
    ):
        ctx.warn(f'wakes.model is "{name}", which covers none of the devices. They are treated as by "auto".')
    found = {}
    for technology, kinds in groups.items():
        names = [kind.name for kind in kinds]
        rows = sorted(row for row in nodes.select("node", "device", "x_m", "y_m").rows() if row[1] in names)
        ids, devices, x_m, y_m = zip(*rows, strict=True)
        places = np.array([x_m, y_m], dtype=float)
        positions = Positions(places[0], places[1], np.array([names.index(device) for device in devices]))
        farm = Neighbours(technology, positions, kinds, ctx.study.wakes, ctx.warn)
        if len(ids) > 1 and name != "none" and (result := _interaction(ctx, farm, ids)):
            for own in names:
                factors = zip(ids, devices, result.factor.T, strict=True)
                found[own] = result.bin, {node: factor for node, device, factor in factors if device == own}
    return found


def _interaction(ctx: StageContext, farm: Neighbours, ids: tuple[str, ...]) -> Interaction | None:
    """A named model must run. One chosen by `auto` gives way, with a warning, to a study that lacks what it needs."""
    if model := named_model(ctx, farm.technology):
        return _run(ctx, model, farm, ids)
    if farm.technology not in _AUTO:
        return None
    unstated = [kind.name for kind in farm.types if getattr(kind.settings, "wake_loss", None) is None]
    if len(unstated) < len(farm.types):
        if unstated:
            ctx.warn(
                f"Device {unstated[0]}: no wake loss is assumed, as another type has a wake_loss. Give it one."
            )
        return None
    try:
        return _run(ctx, _AUTO[farm.technology], farm, ids)
    except PluginError:
        raise
    except InputError as error:
        cause = error.message if error.key == "resource.files" else str(error)
        other = "" if farm.technology == "wave" else " Or set wake_loss."
        farm.types[0].conditions.warn(
            f"no {_LOSSES[farm.technology]} is assumed among {len(ids)} devices: {cause}{other}"
        )
        return None


def _run(ctx: StageContext, model: InteractionModel, farm: Neighbours, ids: tuple[str, ...]) -> Interaction:
    if (unplaced := np.isnan(farm.positions.x_m + farm.positions.y_m)).any():
        raise InputError(
            f"{unplaced.sum()} devices have no position, the first at node {ids[unplaced.argmax()]}. "
            "Give them x_m and y_m.",
            "array.nodes",
        )
    return guarded_interaction(
        model, farm, f"the interaction model {model.name} of {ctx.registry.package(model)}"
    )
