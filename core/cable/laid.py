"""A link's cable as it is laid: for each section a type, its surroundings, and the ratings that follow."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from shorelink.core.cable.ambient import Ambient
from shorelink.core.cable.charging import charging_a
from shorelink.core.cable.construction import Installation
from shorelink.core.cable.laying import Laying
from shorelink.core.cable.model import Electrical, Modes, electrical, thermal_models
from shorelink.core.cable.rating import rate
from shorelink.core.cable.types import CableType


@dataclass(frozen=True, eq=False)
class LaidSection:
    name: str
    length_km: float
    kind: CableType
    laying: Laying
    ambient: Ambient
    stated_ratings_a: tuple[float, ...] | None = None
    """Twelve ratings that replace the computed ones. If they are lower, the cable heats up to match them."""

    @property
    def installation(self) -> Installation:
        """In the hottest month."""
        return _installation(self.kind, self.laying, max(self.ambient.months_c))

    @cached_property
    def computed_rating_a(self) -> float:
        """The continuous rating by IEC 60287 in the hottest month."""
        return continuous_rating_a(self.kind, self.laying, max(self.ambient.months_c))

    @cached_property
    def rating_a(self) -> float:
        return min(self.stated_ratings_a) if self.stated_ratings_a else self.computed_rating_a

    @property
    def monthly_ratings_a(self) -> tuple[float, ...]:
        return self.stated_ratings_a or _monthly_ratings_a(self.kind, self.laying, self.ambient.months_c)

    def elsewhere(self, laying: Laying, ambient: Ambient) -> "LaidSection":
        """The same cable in other surroundings. Stated ratings keep their share of the computed ones."""
        moved = replace(self, laying=laying, ambient=ambient, stated_ratings_a=None)
        share = self.rating_a / (self.computed_rating_a or 1.0)
        if math.isclose(share, 1) or not self.computed_rating_a:
            return moved
        return replace(
            moved, stated_ratings_a=tuple(share * rating_a for rating_a in moved.monthly_ratings_a)
        )

    def modes(self, step_s: float) -> tuple[Modes, ...]:
        """The conductor's linear thermal models, of which the hottest holds."""
        heat = max(1.0, self.computed_rating_a / max(self.rating_a, 1e-3)) ** 2
        return _modes(self.kind, self.laying, max(self.ambient.months_c), step_s, heat)


@dataclass(frozen=True, eq=False)
class LaidCable:
    sections: tuple[LaidSection, ...]
    """From the far end toward the shore."""

    @cached_property
    def longest(self) -> LaidSection:
        """Its cable is the one by which the link is known."""
        return max(self.sections, key=lambda section: section.length_km)

    @cached_property
    def governing(self) -> LaidSection:
        """The section with the lowest rating."""
        return min(self.sections, key=lambda section: section.rating_a)

    @property
    def rating_a(self) -> float:
        return self.governing.rating_a

    def electrical(self, section: LaidSection | None = None) -> Electrical:
        """The line constants of a section's cable, or else of the link's, where most of that cable lies."""
        return self._lines[(section or self.longest).kind]

    @cached_property
    def _lines(self) -> dict[CableType, Electrical]:
        longest = {s.kind: s for s in sorted(self.sections, key=lambda s: -s.length_km)[::-1]}
        return {kind: _electrical(kind, s.laying, max(s.ambient.months_c)) for kind, s in longest.items()}

    @cached_property
    def impedance_ohm(self) -> complex:
        """The whole link's, with its conductors at 20 C."""
        lines = ((self.electrical(section), section.length_km) for section in self.sections)
        return sum((complex(line.r20_ohm_per_m, line.x_ohm_per_m) * 1000 * km for line, km in lines), 0j)

    @cached_property
    def charging_a(self) -> float:
        """The whole link's charging current at nominal voltage."""
        return sum(
            charging_a(
                self.electrical(s).c_f_per_m, s.length_km, s.kind.cable.voltage_kv, s.kind.cable.frequency_hz
            )
            for s in self.sections
        )


# Links and designs share a few pairs of type and laying, which are quicker to look up than whole cables.


def _installation(kind: CableType, laying: Laying, ambient_c: float) -> Installation:
    return laying.installation(kind.arrangement, ambient_c)


@lru_cache(maxsize=16384)
def continuous_rating_a(kind: CableType, laying: Laying, ambient_c: float) -> float:
    """By IEC 60287. Raises `InputError` if the cable cannot lie so."""
    return rate(kind.cable, _installation(kind, laying, ambient_c)).rating_a


@lru_cache(maxsize=1024)
def _monthly_ratings_a(kind: CableType, laying: Laying, months_c: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(continuous_rating_a(kind, laying, ambient_c) for ambient_c in months_c)


@lru_cache(maxsize=1024)
def _electrical(kind: CableType, laying: Laying, ambient_c: float) -> Electrical:
    line = electrical(kind.cable, _installation(kind, laying, ambient_c))
    return line if kind.x_ohm_per_m is None else replace(line, x_ohm_per_m=kind.x_ohm_per_m)


@lru_cache(maxsize=1024)
def _modes(
    kind: CableType, laying: Laying, ambient_c: float, step_s: float, heat: float
) -> tuple[Modes, ...]:
    models = (
        by["conductor"] for by in thermal_models(kind.cable, _installation(kind, laying, ambient_c), step_s)
    )
    return tuple(replace(m, gain20=m.gain20 * heat, gain_per_k=m.gain_per_k * heat) for m in models)
