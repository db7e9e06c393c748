"""Stands one equivalent feeder in for each hub's array, where no limit can act on that array.

The feeder is two links: an impedance, and behind it devices of the mean power with the array's charging. It has as
many devices as give it the array's share of loss when some are down, and as many copies as make up the hub.
"""

import math
from dataclasses import dataclass

import numpy as np

from shorelink.core.grid.available_power import DevicePower
from shorelink.core.grid.circuit import Circuit
from shorelink.core.grid.heating import LANES, cold_soil
from shorelink.core.grid.passive_array import PassiveArray, PassiveBranches, PassiveSpots
from shorelink.core.grid.sections import Spots
from shorelink.core.grid.state import BRANCH, CURRENT, LINK, OUTWARD, TEMPERATURE, Records
from shorelink.core.units import HOURS_PER_YEAR, Floats, Ints

_SINGLE_LANES = 2 * LANES
_LEAST_ROOM_K = 0.5
_MOST_DROP = 0.04
"""The mean drop of voltage between a device and its hub, at nameplate. The equivalent errs by its square."""


@dataclass(frozen=True)
class Equivalent:
    """A smaller farm that starts with the `whole` one's exports. `array` holds the links that it leaves out."""

    whole: tuple[Circuit, Spots]
    circuit: Circuit
    spots: Spots
    output: DevicePower
    array: PassiveArray
    own_branches: Ints
    """For each of `array`'s branches, and then each of its spots, that of the whole farm."""
    own_spots: Ints

    @property
    def kept_limits(self) -> bool:
        """Whether the run bore out that no limit acts on the array."""
        (circuit, spots), array = self.whole, self.array
        if circuit.rules.limit == CURRENT:
            return bool((array.branches.highest2 <= spots.allowed2[:, self.own_branches]).all())
        room_k = spots.records["limit_c"][self.own_spots] - array.spots.hottest_c
        return circuit.rules.limit != TEMPERATURE or bool(room_k.min() >= _LEAST_ROOM_K)

    def report(self, availability: float) -> None:
        """Writes the run's extremes and yearly sums into the whole farm's records."""
        (circuit, spots), array, small = self.whole, self.array, self.circuit
        shared, start = int(array.feeder[0]), int(self.own_branches.min())
        for name in ("most_kw", "limiting_h", "curtailed_kwh"):
            circuit.links[name][:shared] = small.links[name][:shared]
        circuit.branches[:start] = small.branches[:start]
        spots.records[: len(self.spots.records)] = self.spots.records
        spots.records["hottest_c"][self.own_spots] = array.spots.hottest_c
        for name in ("highest2", "min_v2", "max_v2"):
            circuit.branches[name][self.own_branches] = getattr(array.branches, name)
        circuit.branches["loss_kwh"][self.own_branches] = self._loss_kwh(availability)

    def _loss_kwh(self, availability: float) -> Floats:
        """Each branch's loss, with some devices down. Those of a hub add up to what its equivalent feeders lost."""
        own, small = self.array.branches, self.circuit
        idle_kwh = self.whole[0].branches["idle_loss"][self.own_branches] * HOURS_PER_YEAR
        devices = np.maximum(own.rated_kw / self.output.rated_kw[0], 1)
        share = availability * (availability + (1 - availability) / devices)
        loaded_kwh, found = (own.loss_kwh - idle_kwh) * share, np.empty(len(share))
        for hub, feeder in enumerate(self.array.feeder.tolist()):
            span, pair = slice(*self.array.first[hub : hub + 2].tolist()), small.links[feeder : feeder + 2]
            lost_kwh = small.branches["loss_kwh"][pair["head"]] @ pair["count"]
            # Devices that run make up for those that are down while the export curtails, which raises the loaded part.
            alike, loaded = own.alike[span], loaded_kwh[span]
            raised = (lost_kwh - idle_kwh[span] @ alike) / (loaded @ alike or 1.0)
            found[span] = np.maximum(idle_kwh[span] + loaded * np.clip(raised, 0.5, 2), 0.0)
            found[span] *= lost_kwh / (found[span] @ alike or 1.0)
        return found


def equivalent(circuit: Circuit, spots: Spots, output: DevicePower) -> Equivalent | None:
    """None unless the array is plain, and each of its cables carries the nameplate of the devices behind it."""
    shared = int((circuit.links["parent"] <= 0).sum())
    if not _is_plain(circuit, output, circuit.links[shared:]):
        return None
    owner = np.repeat(np.arange(len(circuit.links)), circuit.links["bus"] - circuit.links["start"] + 1)
    order = np.flatnonzero(owner >= shared)
    order = order[np.argsort(circuit.links["hub"][owner[order]], kind="stable")]
    links = circuit.links[owner[order]]
    own, factor = _passive_branches(circuit, output, order, links)
    nameplate2 = own.rated_kw**2 * (1 + circuit.rules.kvar_per_kw**2)
    drop = (
        own.alike
        @ (np.hypot(own.r20, own.x) * nameplate2)
        / (own.alike @ (own.rated_kw * (own.parent == len(order))))
    )
    if drop > _MOST_DROP or (nameplate2 > spots.allowed2[:, order]).any():
        return None
    hubs, first = np.unique(links["hub"], return_index=True)
    own_spots, passive_spots = _passive_spots(circuit.branches[order], spots)
    lanes = np.resize(own_spots, math.ceil(len(own_spots) / _SINGLE_LANES) * _SINGLE_LANES)
    array = PassiveArray(
        shared + 2 * np.arange(len(hubs)),
        np.append(first, len(order)).astype(np.uint64),
        factor,
        np.ascontiguousarray(output.std_ratio[:, links["line"]]),
        np.ascontiguousarray(output.peak_ratio[:, links["line"]]),
        own,
        passive_spots,
        cold_soil(spots.tau_s, spots.gain20[:, lanes], spots.gain_per_k[:, lanes], np.float32),
        np.ones(len(hubs)),
    )
    small, small_output = _with_feeders(circuit, output, array, hubs, links["line"])
    return Equivalent(
        (circuit, spots), small, _export_spots(spots, small, shared), small_output, array, order, own_spots
    )


def _is_plain(circuit: Circuit, output: DevicePower, array: Records) -> bool:
    """One type of device that is turned down smoothly and holds no voltage, on cables without plant."""
    rules, loaded = circuit.rules, output.behind[0, array["line"]] > 0
    return bool(
        len(output.rated_kw) == 1
        and not (rules.whole_devices or rules.holds_voltage)
        and loaded.any()
        and set(array["hub"]) == set(array["hub"][loaded])
        and (array["parent"] > 0).all()
        and (array["kvar_per_kw"] == rules.kvar_per_kw).all()
        and all(circuit.pieces[array["start"][0] :])
    )


def _passive_branches(
    circuit: Circuit, output: DevicePower, order: Ints, links: Records
) -> tuple[PassiveBranches, Floats]:
    """`links` has a row for each of the branches in `order`. Also gives `PassiveArray.factor`."""
    branches, count = circuit.branches[order], len(order)
    place = np.full(len(circuit.branches), count)
    place[order] = np.arange(count)
    parent = place[branches["parent"]]
    factor, charging = np.zeros((count + 1, len(output.factor))), np.zeros(count + 1)
    factor[:count] = (
        output.factor[:, links["line"]].T * ((links["device"] == 0) & (links["bus"] == order))[:, None]
    )
    for i in reversed(range(count)):
        factor[parent[i]] += branches["copies"][i] * factor[i]
        charging[parent[i]] += branches["copies"][i] * (charging[i] + branches["b"][i])
    path = np.zeros(count + 1, complex)
    for i in range(count):
        path[i] = path[parent[i]] + complex(branches["r20"][i], branches["x"][i])
    given = {name: branches[name] for name in ("copies", "r20", "x", "g", "b", "r", "min_v2")} | {
        "parent": parent.astype(np.uint64),
        "long": branches["long"] * 1.0,
        "alike": links["count"],
        "rated_kw": output.behind[0, links["line"]] * output.rated_kw[0],
        "charging": charging[:count],
        "path_r": path.real[:count],
        "path_x": path.imag[:count],
    }
    given |= dict.fromkeys(("p", "q", "v2"), np.zeros(count + 1))
    columns = (np.array(given.get(name, np.zeros(count))) for name in PassiveBranches._fields)
    return PassiveBranches(*columns), factor[:count].T.copy()


def _passive_spots(branches: Records, spots: Spots) -> tuple[Ints, PassiveSpots]:
    """With their places among the whole farm's."""
    own = np.concatenate([np.arange(*span) for span in branches[["first_spot", "end_spot"]].tolist()])
    records, counts = spots.records[own], branches["end_spot"] - branches["first_spot"]
    given = {name: records[name] for name in records.dtype.names or ()} | {
        "branch": np.repeat(np.arange(len(branches), dtype=np.uint64), counts),
        "last": records["last"] > 0,
        "ambient": records["ambient"].astype(np.uint64),
    }
    return own, PassiveSpots(
        *(np.array(given.get(name, np.zeros(len(own)))) for name in PassiveSpots._fields)
    )


def _with_feeders(
    circuit: Circuit, output: DevicePower, array: PassiveArray, hubs: Ints, lines: Ints
) -> tuple[Circuit, DevicePower]:
    """The exports, and behind each hub that has an array its equivalent feeders."""
    shared, own, added = int(array.feeder[0]), array.branches, 2 * len(hubs)
    start = int(circuit.links["start"][shared])
    links = np.concatenate([circuit.links[:shared], np.zeros(added, LINK)])
    branches = np.concatenate([circuit.branches[:start], np.zeros(added, BRANCH)])
    columns = links["line"][1:shared].tolist()
    factors, behind = list(output.factor[:, columns].T), output.behind[0, columns].tolist()
    links["line"][1:] = np.arange(len(links) - 1)
    links[shared:][["share", "softening", "reach", "kvar_per_kw"]] = (1, 1, 1, circuit.rules.kvar_per_kw)
    branches[start:][["direction", "short", "v2", "min_v2"]] = (OUTWARD, 1, circuit.rules.held_v2, math.inf)
    for number, hub in enumerate(hubs.tolist()):
        span, link, branch = (
            slice(*array.first[number : number + 2].tolist()),
            shared + 2 * number,
            start + 2 * number,
        )
        alike, devices = own.alike[span] / links["count"][hub], own.rated_kw[span] / output.rated_kw[0]
        leaves_hub, weight = alike * (own.parent[span] == len(lines)), alike * own.r20[span] * devices
        typical = int(
            np.abs(devices - weight @ devices / weight.sum() + np.where(devices, 0, math.inf)).argmin()
        )
        total, each = leaves_hub @ devices, devices[typical]
        for step, (parent, copies) in enumerate(((hub, total / each), (link, each))):
            row = links[link + step]
            row["parent"], row["hub"], row["device"] = parent, hub, step - 1
            row["copies"], row["count"] = copies, copies * links["count"][parent]
            row["start"] = row["first"] = row["head"] = row["bus"] = branch + step
            branches["parent"][branch + step], branches["copies"][branch + step] = (
                links["bus"][parent],
                copies,
            )
        branches["r"][branch] = branches["r20"][branch] = weight @ devices / (total * each)
        branches["x"][branch] = alike * own.x[span] @ devices**2 / (total * each)
        # The charging is split between the two ends so that it, too, meets the resistance that it really does.
        charging = alike @ own.b[span] / total
        far = weight @ (own.charging[span] + own.b[span] / 2) / (weight @ devices)
        branches["b"][branch : branch + 2] = 2 * each * (charging - far), 2 * far - charging
        branches["g"][branch + 1] = alike @ own.g[span] / total
        columns += [int(lines[span][typical]), -1]
        factors += [array.factor[:, span] @ leaves_hub / total] * 2
        behind += [each, 1.0]
    small = output._replace(
        std_ratio=np.ascontiguousarray(output.std_ratio[:, [*columns, -1]]),
        peak_ratio=np.ascontiguousarray(output.peak_ratio[:, [*columns, -1]]),
        behind=np.array([behind]),
        factor=np.column_stack(factors),
    )
    return Circuit(branches, links, circuit.rules, (), {}), small


def _export_spots(spots: Spots, small: Circuit, shared: int) -> Spots:
    start = int(small.links["start"][shared])
    count = int((spots.records["branch"] < start).sum())
    lanes = np.resize(np.arange(count), math.ceil(count / LANES) * LANES)
    allowed2 = np.hstack([spots.allowed2[:, :start], np.full((12, len(small.branches) - start), math.inf)])
    gain20, gain_per_k = (np.ascontiguousarray(each[:, lanes]) for each in (spots.gain20, spots.gain_per_k))
    return Spots(spots.records[:count].copy(), spots.tau_s, gain20, gain_per_k, spots.ambient_c, allowed2, {})
