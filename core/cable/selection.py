"""Chooses each link's cable, from the far ends of the array toward the shore."""

from collections import defaultdict
from collections.abc import Mapping

from shorelink.core.cable.charging import amperes_per_kw
from shorelink.core.cable.choice import Choice as Choice
from shorelink.core.cable.choice import SizingRules as SizingRules
from shorelink.core.cable.least_cost import cheapest_set
from shorelink.core.cable.link_sizing import Admits, LinkSizing
from shorelink.core.cable.types import CableType
from shorelink.core.network.model import Link, Network
from shorelink.core.network.sizing import design_power

_MOST_ROUNDS = 5
Sized = dict[str, tuple[LinkSizing, Choice]]


def size_link(
    link: Link, power_kw: float, rules: SizingRules | None = None, beyond_kvar: float = 0.0
) -> Choice:
    """The cheapest cable for a link that carries `power_kw` without pause, and the charging of those beyond it.

    A cable suffices if its IEC 60287 rating, in the worst section and hottest month, covers the current at the
    link's worse end at nominal voltage. Raises `InfeasibleError` if none does.
    """
    return LinkSizing(link, power_kw, rules or SizingRules(), beyond_kvar).cheapest()


def choose_cables(
    network: Network, rated_kw: Mapping[str, float], rules: SizingRules | None = None
) -> dict[str, Choice]:
    """By link, for the nameplate power `rated_kw` of each device type, after the worst single fault."""
    rules = rules or SizingRules()
    return FarmSizing(network, rated_kw, rules).choose(rules.admits)


class FarmSizing:
    """Chooses a farm's cables, and can do so again under another condition at less cost."""

    def __init__(self, network: Network, rated_kw: Mapping[str, float], rules: SizingRules) -> None:
        nameplate_kw = {node: rated_kw[device] for node, device in network.devices.items()}
        self._network, self._rules = network, rules
        self._design_kw = design_power([link.edge for link in network.links.values()], nameplate_kw)
        closed = reversed([link for link in network.feeding.values() if link.role == "array"])
        self._array = (*closed, *(k for k in network.links.values() if k.role == "array" and k.normally_open))
        self._sizings: dict[str, LinkSizing] = {}

    def choose(self, admits: Admits) -> dict[str, Choice]:
        """By link, with `admits` in place of that of the rules.

        A link also carries the charging current of those beyond it in normal running. Keeping to `max_sizes` raises
        that current, so the set of sizes is checked against it, and found anew if it no longer serves.
        """
        network, rules = self._network, self._rules
        sets: dict[float, frozenset[CableType]] = {}
        for _ in range(_MOST_ROUNDS):
            sized, kvar_at = self._size_array(admits, sets)
            if not rules.max_sizes or not (smaller := _smaller_sets(sized, rules, rules.max_sizes)):
                break
            sets |= smaller
        return {
            name: sized[name][1]
            if name in sized
            else self._sizing(
                link, kvar_at[link.to_node] / len(network.circuits(link.to_node)), admits
            ).cheapest()
            for name, link in network.links.items()
        }

    def _sizing(self, link: Link, beyond_kvar: float, admits: Admits) -> LinkSizing:
        if link.id not in self._sizings:
            self._sizings[link.id] = LinkSizing(link, self._design_kw[link.id], self._rules, beyond_kvar)
        self._sizings[link.id].begin_round(beyond_kvar, admits)
        return self._sizings[link.id]

    def _size_array(
        self, admits: Admits, sets: Mapping[float, frozenset[CableType]]
    ) -> tuple[Sized, dict[str, float]]:
        """The array's links, each from the set of its voltage if there is one; and the charging beyond each node."""
        kvar_at: dict[str, float] = defaultdict(float)
        sized: Sized = {}
        for link in self._array:
            beyond_kvar = 0.0 if link.normally_open else kvar_at[link.to_node]
            sizing = self._sizing(link, beyond_kvar, admits)
            sized[link.id] = sizing, (choice := sizing.cheapest(sets.get(link.voltage_kv)))
            if not link.normally_open:
                own_kvar = choice.cable.charging_a / amperes_per_kw(link.voltage_kv, False)
                kvar_at[link.from_node] += beyond_kvar + own_kvar
        return sized, kvar_at


def _smaller_sets(sized: Sized, rules: SizingRules, most: int) -> dict[float, frozenset[CableType]]:
    """For each voltage that has more than `most` chosen types, the cheapest set of so many."""
    by_voltage: dict[float, list[tuple[LinkSizing, CableType]]] = defaultdict(list)
    for sizing, choice in sized.values():
        if sizing.free:
            by_voltage[sizing.link.voltage_kv].append((sizing, choice.cable.sections[sizing.free[0]].kind))
    found = {}
    for voltage_kv, links in by_voltage.items():
        if len(taken := {kind for _, kind in links}) <= most:
            continue
        kinds = taken.union(*(sizing.smallest() for sizing, _ in links))
        lengths_km: dict[frozenset[CableType], float] = defaultdict(float)
        for sizing, kind in links:
            lengths_km[frozenset(filter(sizing.serves, kinds)) or frozenset([kind])] += sizing.link.length_km
        prices = {kind: rules.cost_per_m(kind) for kind in sorted(kinds, key=lambda kind: kind.name)}
        if cheapest := cheapest_set(lengths_km, prices, most):
            found[voltage_kv] = cheapest
    return found
