"""A farm's fault levels, the duty that they put on each link, and cables that meet it."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shorelink.core.cable.laid import LaidCable
from shorelink.core.cable.selection import Choice, FarmSizing, SizingRules
from shorelink.core.cable.types import CableType
from shorelink.core.cable.withstand import FaultDuty
from shorelink.core.devices.generator import FITTED_KW, leakage_inductance_pu, stator_resistance_pu
from shorelink.core.network.graph import SHORE
from shorelink.core.network.model import Link, Network
from shorelink.core.network.short_circuit import (
    Bus,
    FaultLevel,
    fault_levels,
    grid_pu,
    source_pu,
    transformer_pu,
)

CONVERTER_PU = 1.2
"""A converter's fault current over its rated current: a guess at the top of the usual 1.1 to 1.2."""
_USUAL_KA = {11: 13.1, 33: 17.5, 66: 21.9, 132: 21.9, 220: 31.5, 400: 50.0}
_MACHINE_R_OVER_X = 0.1
_SOLIDLY_EARTHED_KV = 100.0
_EARTHING_LIMIT_KA = 1.0
_BUSBAR_KA = 2.5
_MOST_ROUNDS = 20


def usual_fault_level_mva(voltage_kv: float) -> float:
    """A guess at what networks of this voltage are designed for: 250 MVA at 11 kV, 1,000 at 33 and 5,000 at 132."""
    return math.sqrt(3) * voltage_kv * float(np.interp(voltage_kv, list(_USUAL_KA), list(_USUAL_KA.values())))


@dataclass(frozen=True)
class DeviceInfeed:
    """What one device feeds into a fault. Its own transformer is neglected, which is cautious."""

    rated_mva: float
    induction: bool = False
    current_pu: float | None = None
    """Over the rated current. For an induction machine it is the locked-rotor current."""

    @property
    def converter_mva(self) -> float:
        return (
            0.0
            if self.induction
            else self.rated_mva * (CONVERTER_PU if self.current_pu is None else self.current_pu)
        )

    @property
    def sources_pu(self) -> tuple[complex, ...]:
        """With no stated current, a machine has Keysan and Mueller's stator, and a rotor like it."""
        if not self.induction or self.current_pu == 0:
            return ()
        if self.current_pu:
            return (source_pu(self.rated_mva * self.current_pu, _MACHINE_R_OVER_X),)
        size_kw = min(max(1000 * self.rated_mva, FITTED_KW[0]), FITTED_KW[1])
        return (2 * complex(stator_resistance_pu(size_kw), leakage_inductance_pu(size_kw)) / self.rated_mva,)


@dataclass(frozen=True)
class FaultSources:
    """All that a fault study needs beside the network and its cables. Exports of one voltage meet on shore."""

    devices: Mapping[str, DeviceInfeed]
    """By device type."""
    grid_mva: float | None = None
    """Left out, the usual level for the export's voltage."""
    r_over_x: float = 0.1
    duration_s: float = 1.0
    frequency_hz: float = 50.0
    earth_fault_ka: float | None = None
    """Left out, the three-phase current from 100 kV, where neutrals are earthed solidly, and 1 kA below."""
    station_mva: Callable[[bool], float | None] = lambda dc: None
    """The rating of a hub's converter, or of its transformer. None is the nameplate of its devices."""
    transformer_pu: complex = 0.004 + 0.1j
    busbar_sections: int | None = None
    """Into how many parts a hub's transformer and array busbar are split. Left out, each carries up to 2,500 A."""


@dataclass(frozen=True)
class FarmFaults:
    levels: Mapping[str, FaultLevel]
    """By node, on the array's side of a hub; and for the shore, if an export is AC."""
    voltages_kv: Mapping[str, float]
    duties: Mapping[str, FaultDuty]
    """By AC link: the higher level of its two ends."""


def farm_faults(network: Network, cables: Mapping[str, LaidCable], sources: FaultSources) -> FarmFaults:
    """The fault levels in normal running, with every device connected."""
    buses, of_node, of_export, fed_from = _buses(network, cables, sources)
    found = fault_levels(buses, sources.duration_s, sources.frequency_hz)
    worst = {node: max(indices, key=lambda i: found[i].ikss_ka) for node, indices in of_node.items()}

    def bus_at(node: str, link: Link) -> int:
        """A link between hubs may join them on the export's side of their transformers."""
        return (
            worst[node]
            if buses[worst[node]].voltage_kv == link.voltage_kv
            else of_export.get(node, worst[node])
        )

    duties = {}
    for link in (link for link in network.links.values() if not link.dc):
        if link.role == "export":
            ends = of_export[link.to_node], buses[of_export[link.to_node]].parent or 0
        else:
            ends = fed_from.get(link.id, bus_at(link.from_node, link)), bus_at(link.to_node, link)
        ith_ka = max(found[i].ith_ka for i in ends)
        usual_ka = ith_ka if link.voltage_kv >= _SOLIDLY_EARTHED_KV else min(_EARTHING_LIMIT_KA, ith_ka)
        earth_ka = usual_ka if sources.earth_fault_ka is None else sources.earth_fault_ka
        duties[link.id] = FaultDuty(ith_ka, earth_ka, sources.duration_s)
    levels = {node: found[i] for node, i in worst.items()}
    return FarmFaults(levels, {node: buses[i].voltage_kv for node, i in worst.items()}, duties)


def choose_withstanding(
    network: Network, rated_kw: Mapping[str, float], rules: SizingRules, sources: FaultSources
) -> tuple[dict[str, Choice], FarmFaults]:
    """As `choose_cables`, with cables that withstand their faults wherever the catalogue has any.

    A larger cable raises the fault levels beyond it, so the choice is repeated until it holds.
    """
    duties: dict[str, FaultDuty] = {}
    sizing, before = FarmSizing(network, rated_kw, rules), None
    for _ in range(_MOST_ROUNDS):
        choices = sizing.choose(partial(_withstands, duties))
        faults = farm_faults(network, {name: choice.cable for name, choice in choices.items()}, sources)
        kinds = {
            name: [section.kind for section in choice.cable.sections] for name, choice in choices.items()
        }
        if kinds == before or all(
            duty.met_by(kind) for name, duty in faults.duties.items() for kind in kinds[name]
        ):
            break
        before = kinds
        for name, duty in faults.duties.items():
            duties[name] = max(duty, duties.get(name, duty), key=lambda each: each.conductor_ka)
    return choices, faults


def _withstands(duties: Mapping[str, FaultDuty], link: Link, kind: CableType) -> bool:
    return link.id not in duties or duties[link.id].met_by(kind)


def _impedance_pu(link: Link, cable: LaidCable) -> complex:
    return cable.impedance_ohm / link.voltage_kv**2


def _buses(
    network: Network, cables: Mapping[str, LaidCable], sources: FaultSources
) -> tuple[list[Bus], dict[str, list[int]], dict[str, int], dict[str, int]]:
    """The buses; those of each node; the one at which each hub's export ends; and each feeder's busbar section."""
    infeeds = {node: sources.devices[device] for node, device in network.devices.items()}
    behind_mva = {node: infeeds[node].rated_mva if node in infeeds else 0.0 for node in network.nodes}
    feeders: dict[str, list[Link]] = defaultdict(list)
    for link in reversed([link for link in network.feeding.values() if link.role == "array"]):
        behind_mva[link.from_node] += behind_mva[link.to_node]
        feeders[link.from_node].append(link)
    shore_kv = sorted(
        {network.feeding[hub].voltage_kv for hub in network.hubs if not network.feeding[hub].dc}
    )
    buses = [
        Bus(kv, sources_pu=(grid_pu(sources.grid_mva or usual_fault_level_mva(kv), sources.r_over_x),))
        for kv in shore_kv
    ]
    of_node: dict[str, list[int]] = {SHORE: list(range(len(buses)))} if buses else {}
    of_export: dict[str, int] = {}
    fed_from: dict[str, int] = {}

    def add(bus: Bus, node: str | None = None) -> int:
        if node in infeeds:
            infeed = infeeds[node]
            bus = replace(
                bus, sources_pu=infeed.sources_pu, converters_mva=bus.converters_mva + infeed.converter_mva
            )
        buses.append(bus)
        return len(buses) - 1

    for node, link in network.feeding.items():
        if link.role == "array":
            parent = fed_from.get(link.id, of_node[link.from_node][0])
            of_node[node] = [add(Bus(link.voltage_kv, parent, _impedance_pu(link, cables[link.id])), node)]
            continue
        array_kv = feeders[node][0].voltage_kv if feeders[node] else link.voltage_kv
        station_mva = sources.station_mva(link.dc) or behind_mva[node] or 1.0
        if link.dc:
            of_node[node] = [add(Bus(array_kv, converters_mva=CONVERTER_PU * station_mva), node)]
            continue
        export_pu = 1 / sum(1 / (_impedance_pu(c, cables[c.id]) or 1e-12j) for c in network.circuits(node))
        is_direct = array_kv == link.voltage_kv
        of_export[node] = add(
            Bus(link.voltage_kv, shore_kv.index(link.voltage_kv), export_pu), node if is_direct else None
        )
        if is_direct:
            of_node[node] = [of_export[node]]
            continue
        usual_parts = math.ceil(behind_mva[node] / (math.sqrt(3) * array_kv * _BUSBAR_KA))
        parts, own_pu = (
            sources.busbar_sections or min(usual_parts, len(feeders[node])) or 1,
            sources.transformer_pu,
        )
        winding = Bus(
            array_kv, of_export[node], transformer_pu(station_mva / parts, own_pu.real, own_pu.imag)
        )
        of_node[node] = [add(winding, node if part == 0 else None) for part in range(parts)]
        load_mva = dict.fromkeys(of_node[node], 0.0)
        for feeder in sorted(feeders[node], key=lambda each: (-behind_mva[each.to_node], each.id)):
            fed_from[feeder.id] = min(load_mva, key=load_mva.__getitem__)
            load_mva[fed_from[feeder.id]] += behind_mva[feeder.to_node]
    return buses, of_node, of_export, fed_from
