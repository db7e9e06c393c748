"""Finds the cheapest cables that carry one link's current, section by section."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, pairwise, product

from shorelink.core.cable import catalogue
from shorelink.core.cable.charging import Duty, amperes_per_kw, charging_a, design_current_a
from shorelink.core.cable.choice import Choice, SizingRules
from shorelink.core.cable.conductor import dielectric
from shorelink.core.cable.laid import LaidCable, LaidSection, continuous_rating_a
from shorelink.core.cable.least_cost import cheapest_sequence
from shorelink.core.cable.types import CableType, Service, from_catalogue
from shorelink.core.errors import InfeasibleError, InputError
from shorelink.core.network.model import Link

Kinds = tuple[CableType, ...]
Admits = Callable[[Link, CableType], bool]
_SLACK = 1 - 1e-9
_OF_THE_CABLE = (None, "spacing_mm", "formation", "bonding")
"""The keys of an installation that come with the cable, and not from its route."""


class LinkSizing:
    """A link that carries `power_kw` without pause, and the charging of the cables beyond it.

    A cable suffices in a section if its IEC 60287 rating there, in the hottest month, covers the current at the
    link's worse end at nominal voltage.
    """

    def __init__(self, link: Link, power_kw: float, rules: SizingRules, beyond_kvar: float = 0.0) -> None:
        self.link, self._rules = link, rules
        service = Service(link.voltage_kv, 0.0 if link.dc else rules.frequency_hz, rules.limit_c)
        self._power_kw, self._beyond_kvar = power_kw, math.nan
        self._compensation = rules.compensation(link)
        self._ambients = [rules.ambient(link, section) for section in link.sections]
        self._hottest_c = [max(ambient.months_c) for ambient in self._ambients]
        self._named = [rules.named(link, section, service) for section in link.sections]
        self.free = sorted(
            (index for index, kind in enumerate(self._named) if kind is None),
            key=lambda index: (link.sections[index].end is not None, -link.sections[index].length_km),
        )
        """The sections whose cable is to be chosen, the longest first and the ends last."""
        self._ladders = [_ladder(service, metal) for metal in rules.metals(link)]
        self._misfits: dict[int, InputError] = {}
        self._laid: dict[Kinds, LaidCable] = {}
        self.begin_round(beyond_kvar, rules.admits)

    def begin_round(self, beyond_kvar: float, admits: Admits) -> None:
        """A farm is sized in rounds, between which only these two change. `admits` replaces that of the rules."""
        link, rules, self._admits = self.link, self._rules, admits
        self._most_asked_a: dict[int, float] = {}
        if beyond_kvar != self._beyond_kvar:
            self._beyond_kvar = beyond_kvar
            self._duty = _duty(link, self._power_kw, rules.kvar_per_kw, beyond_kvar)
            self._sized_for = _duty(link, self._power_kw * rules.load(link), rules.kvar_per_kw, beyond_kvar)
            self._carried: dict[CableType, bool] = {}

    def cheapest(self, among: frozenset[CableType] | None = None) -> Choice:
        """One of `among` throughout, if any suffices. Raises `InfeasibleError` if the route allows no cable.

        An end that no cable can serve takes the best there is, and the choice then does not suffice.
        """
        if not self.free:
            return self._usable(self._choice(self._throughout(None)))
        if among and (kind := next(filter(self.serves, sorted(among, key=self._by_price)), None)):
            return self._usable(self._choice(self._throughout(kind)))
        for _ in self._easing_the_ends():
            for admitted_only in (True, False):
                if found := self._candidates(admitted_only):
                    return self._usable(self._choice(min(found, key=self._cost) if found[1:] else found[0]))
        raise next(iter(self._misfits.values()), None) or self._none_suffices()

    def smallest(self) -> list[CableType]:
        """Of each metal, the smallest type that `serves`."""
        found = (next(filter(self.serves, ladder), None) for ladder in self._ladders)
        return [kind for kind in found if kind]

    def serves(self, kind: CableType) -> bool:
        """Whether the type is admitted, and suffices in every section that is free."""
        if not self._admits(self.link, kind):
            return False
        if self._most_asked_a:
            return self._carries(self._throughout(kind))
        if kind not in self._carried:
            self._carried[kind] = self._carries(self._throughout(kind))
        return self._carried[kind]

    def _by_price(self, kind: CableType) -> tuple[float, str]:
        return self._rules.cost_per_m(kind), kind.name

    def _easing_the_ends(self) -> Iterator[None]:
        """Asks the ends for the whole current, then for the best rating there is, and then for nothing."""
        yield
        ends, kinds = [i for i in self.free if self.link.sections[i].end], sum(self._ladders, ())
        for index in sorted(self._misfits.keys() & ends):
            raise self._misfits[index]
        self._most_asked_a = {i: max((self._rating_a(i, kind) for kind in kinds), default=0.0) for i in ends}
        yield
        self._most_asked_a = dict.fromkeys(ends, 0.0)
        yield

    def _candidates(self, admitted_only: bool) -> list[Kinds]:
        """Without the further condition the largest types are taken, which come nearest to meeting it."""
        if not admitted_only:
            uniform = ([self._throughout(kind) for kind in reversed(ladder)] for ladder in self._ladders)
            largest = [kinds for each in uniform if (kinds := next(filter(self._carries, each), None))]
            return largest[:1]
        found = [self._throughout(kind) for kind in self.smallest()]
        if len(self.link.sections) > 1 and (joint_cost := self._rules.joint_cost(self.link)) is not None:
            admitted = [[k for k in ladder if self._admits(self.link, k)] for ladder in self._ladders]
            for main in (kind for ladder in admitted for kind in ladder):
                dearer = found and self._section_cost(self.free[0], main) >= min(map(self._cost, found))
                if not dearer and (kinds := self._mixed(main, admitted, joint_cost)):
                    found.append(kinds)
        return found

    def _mixed(
        self, main: CableType, ladders: Sequence[Sequence[CableType]], joint_cost: float
    ) -> Kinds | None:
        """The cheapest with `main` in the longest section. Larger cables add charging current, so it repeats."""
        kinds = self._throughout(main)
        while self._covers(self.free[0], main, asked_a := self._current_a(kinds)):
            options = self._worth_trying(main, ladders, asked_a)
            costs = [
                self._costs(index, [main] if index == self.free[0] else options, asked_a)
                for index in range(len(kinds))
            ]
            if not all(costs):
                break
            if self._carries(kinds := cheapest_sequence(costs, joint_cost)):
                return kinds
        return None

    def _worth_trying(
        self, main: CableType, ladders: Sequence[Sequence[CableType]], asked_a: float
    ) -> list[CableType]:
        """Each section's smallest type, and those that may spare a joint: the main one and any that is named."""
        found = [main, *(kind for ladder in ladders for kind in ladder if kind in self._named)]
        for index, ladder in product(self.free[1:], ladders):
            found += islice((kind for kind in ladder if self._covers(index, kind, asked_a)), 1)
        return found

    def _costs(self, index: int, kinds: Sequence[CableType], asked_a: float) -> dict[CableType, float]:
        """Of a section with each of those types that suffices there. A named cable is its only choice."""
        if named := self._named[index]:
            return {named: 0.0}
        return {kind: self._section_cost(index, kind) for kind in kinds if self._covers(index, kind, asked_a)}

    def _throughout(self, kind: CableType | None) -> Kinds:
        return tuple(each for named in self._named if (each := named or kind))

    def _section_cost(self, index: int, kind: CableType) -> float:
        section, rules = self.link.sections[index], self._rules
        return (
            1000 * section.length_km * rules.cost_per_m(kind) * (rules.land_share if section.on_land else 1.0)
        )

    def _cost(self, kinds: Kinds) -> float:
        joints = sum(one is not other for one, other in pairwise(kinds))
        joints_cost = joints and joints * (self._rules.joint_cost(self.link) or 0.0)
        return joints_cost + sum(self._section_cost(index, kinds[index]) for index in self.free)

    def _current_a(self, kinds: Kinds) -> float:
        own_a = sum(
            _charging_a_per_km(k) * s.length_km for k, s in zip(kinds, self.link.sections, strict=True)
        )
        return design_current_a(self._sized_for, own_a, self._compensation)

    def _carries(self, kinds: Kinds) -> bool:
        asked_a = self._current_a(kinds)
        return all(self._covers(index, kinds[index], asked_a) for index in self.free)

    def _covers(self, index: int, kind: CableType, asked_a: float) -> bool:
        if index in self._most_asked_a:
            return self._rating_a(index, kind) >= _SLACK * min(asked_a, self._most_asked_a[index])
        return self._rating_a(index, kind) >= max(_SLACK * asked_a, 1e-9)

    def _rating_a(self, index: int, kind: CableType) -> float:
        """Zero for a cable that cannot lie so. The first such fault is kept, to be raised if no other will do."""
        try:
            return continuous_rating_a(kind, self.link.sections[index].laying, self._hottest_c[index])
        except InputError as error:
            self._misfits.setdefault(index, self._blamed(error, index))
            return 0.0

    def _blamed(self, error: InputError, index: int) -> InputError:
        link, section = self.link, self.link.sections[index]
        where = f' in the section "{section.name}"' * (len(link.sections) > 1)
        key = self._rules.key(link, section, "cable" if error.key in _OF_THE_CABLE else str(error.key))
        return type(error)(f'on link "{link.id}"{where}, {error.message}', key)

    def _choice(self, kinds: Kinds) -> Choice:
        if kinds not in self._laid:
            self._laid[kinds] = self._lay(kinds)
        return Choice(self.link, self._laid[kinds], self._duty, self._compensation)

    def _lay(self, kinds: Kinds) -> LaidCable:
        laid = []
        for index, (section, kind) in enumerate(zip(self.link.sections, kinds, strict=True)):
            laid.append(
                LaidSection(section.name, section.length_km, kind, section.laying, self._ambients[index])
            )
            try:
                continuous_rating_a(kind, section.laying, self._hottest_c[index])
            except InputError as error:
                raise self._blamed(error, index) from None
        return LaidCable(tuple(laid))

    def _usable(self, choice: Choice) -> Choice:
        """Refuses a route that can carry nothing. An end that cannot is left for the limits to report."""
        for section, laid in zip(self.link.sections, choice.cable.sections, strict=True):
            if not section.end and laid.rating_a <= 0:
                raise InfeasibleError(
                    f'"{laid.kind.name}" is at its limit of {laid.kind.cable.limit_c:g} C with no current, in '
                    f'the section "{laid.name}" of link "{self.link.id}", whose ambient reaches '
                    f"{max(laid.ambient.months_c):.1f} C. Raise the limit, or lay the cable where it is cooler.",
                    "rating.limit_c",
                )
        return choice

    def _none_suffices(self) -> InfeasibleError:
        link, route = self.link, [i for i in self.free if not self.link.sections[i].end] or self.free
        role, voltage = link.role, f"{link.voltage_kv:g} kV{' DC' if link.dc else ''}"
        if not (tried := [self._throughout(kind) for ladder in self._ladders for kind in ladder]):
            return InfeasibleError(
                f"the catalogue has no cable for {voltage}. Lower {role}.voltage_kv, "
                "or describe one under [cables].",
                self._rules.key(link, link.sections[route[0]], "cable"),
            )
        best = max(
            tried,
            key=lambda ks: min(self._rating_a(i, ks[i]) for i in route) / max(self._current_a(ks), 1e-9),
        )
        self._usable(self._choice(best))
        index, asked_a = min(route, key=lambda i: self._rating_a(i, best[i])), self._current_a(best)
        if role == "array":
            mend = "Raise array.voltage_kv, or put fewer devices on a feeder (array.strings)"
        elif asked_a > 1.1 * math.hypot(self._sized_for.active_a, self._sized_for.reactive_a):
            mend = "Much of that is charging current: change export.compensation, or export.kind to HVDC"
        else:
            mend = "Raise export.voltage_kv or export.circuits"
        where = f' in the section "{link.sections[index].name}"' * (sum(not s.end for s in link.sections) > 1)
        return InfeasibleError(
            f'no {voltage} cable carries the {asked_a:,.0f} A of link "{link.id}": the best, '
            f"{best[index].name}, is rated {self._rating_a(index, best[index]):,.0f} A{where}. {mend}; "
            "or name a cable and accept curtailment.",
            self._rules.key(link, link.sections[index], "cable"),
        )


def _duty(link: Link, power_kw: float, kvar_per_kw: float, beyond_kvar: float) -> Duty:
    per_kw = amperes_per_kw(link.voltage_kv, link.dc)
    reactive_kvar = (0.0, 0.0) if link.dc else (power_kw * kvar_per_kw, beyond_kvar)
    return Duty(power_kw * per_kw, *(kvar * per_kw for kvar in reactive_kvar))


@lru_cache(maxsize=256)
def _ladder(service: Service, metal: str) -> Kinds:
    """The catalogue's types of one metal, smallest first."""
    entries = catalogue.suited(service.voltage_kv, service.dc, metal)
    return tuple(from_catalogue(entry, service) for entry in entries)


@lru_cache(maxsize=1024)
def _charging_a_per_km(kind: CableType) -> float:
    return charging_a(dielectric(kind.cable)[0], 1.0, kind.cable.voltage_kv, kind.cable.frequency_hz)
