"""`[grid]`: the electrical system around the cables."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from shorelink.schemas.study.section import Section

FAULT_SETTINGS = tuple(
    f"grid.{key}"
    for key in ("fault_level_mva", "fault_r_over_x", "fault_duration_s", "earth_fault_ka", "busbar_sections")
)
"""The keys that only the short circuit needs."""


class Transformer(Section):
    """A transformer at one end of an AC export. It exists where the voltages on its two sides differ."""

    rating_mva: float | None = Field(None, gt=0, le=100000)
    """The base of its losses and reactance. Left out: its hub's nameplate over the power factor."""
    no_load_loss: float = Field(0.0005, ge=0, le=0.1)
    """Iron loss at nominal voltage, as a share of the rating. The default is a guess."""
    load_loss: float = Field(0.004, ge=0, le=0.1)
    """Copper loss at rated current, as a share of the rating. The default is a guess."""
    reactance_pu: float = Field(0.1, ge=0, le=0.5)
    """Short-circuit reactance. The default is a guess."""
    tap_range: float = Field(0.0, ge=0, le=0.3)
    """How far an on-load tap changer moves the ratio either way, such as 0.1. With 0 there is none."""
    tap_voltage_pu: float = Field(1.0, ge=0.8, le=1.2)
    """The voltage at which the tap changer holds the side away from the grid."""


class Converter(Section):
    """Each of the two stations of an HVDC export, its transformer included."""

    rating_mva: float | None = Field(None, gt=0, le=100000)
    """The base of its losses. Left out: its hub's nameplate over the power factor."""
    no_load_loss: float | None = Field(None, ge=0, le=0.1)
    """Standing loss of one station, as a share of the rating. Left out: 0.001 for LCC and 0.002 for VSC, a guess."""
    load_loss: float | None = Field(None, ge=0, le=0.2)
    """Further loss of one station at its rating; it goes with the square of the load. Left out: 0.0065 for LCC
    and 0.0205 for VSC, which put a pair in the middle of EquiMar's 1-2% and 4-5%."""


class Grid(Section):
    """The electrical system around the cables."""

    frequency_hz: float = Field(50.0, ge=10, le=100)
    """Frequency of the AC network."""
    power_factor: float = Field(1.0, ge=0.5, le=1)
    """Power factor of every device."""
    reactive: Literal["supply", "absorb", "voltage"] = "supply"
    """Whether devices below unity power factor supply reactive power, as the cables do, or absorb it. With
    `voltage` they do either, up to that factor at rated power, to hold the voltage where the export leaves the hub."""
    droop: float = Field(0.04, ge=0, le=0.2)
    """How far that voltage moves, in per unit, before such devices use all their reactive capability. The default is
    a guess."""
    held: Literal["shore", "hub"] = "shore"
    """The end of the export whose voltage is held."""
    held_voltage_pu: float = Field(1.0, ge=0.8, le=1.2)
    """The voltage there."""
    min_voltage_pu: float = Field(0.9, ge=0, le=1.2)
    """Lowest voltage allowed anywhere; a lower one gives a warning."""
    max_voltage_pu: float = Field(1.1, ge=0.8, le=2)
    """Highest voltage allowed anywhere; a higher one gives a warning."""
    reactor_loss: float = Field(0.0, ge=0, le=0.05)
    """Loss of a shunt reactor, as a share of its reactive power. The default is an ideal reactor."""
    fault_level_mva: float | None = Field(None, ge=0, le=1e6)
    """The grid's three-phase fault level at the export's shore end; 0 leaves the short circuit out. Left out: a
    guess at what is usual for the voltage, such as 250 MVA at 11 kV, 1,000 at 33 kV and 5,000 at 132 kV."""
    fault_r_over_x: float = Field(0.1, ge=0, le=10)
    """Resistance over reactance of that grid. The default is IEC 60909's for a grid of which no more is known."""
    fault_duration_s: float = Field(1.0, ge=0.01, le=5)
    """Time until a fault is cleared. The default is a guess at backup protection."""
    earth_fault_ka: float | None = Field(None, ge=0, le=200)
    """Current that every AC cable's screens must carry for that time. Left out, a guess: the three-phase current
    from 100 kV, where neutrals are earthed solidly, and 1 kA below."""
    busbar_sections: int | None = Field(None, ge=1, le=100)
    """Into how many parts a hub's transformer and array busbar are split, which lowers the array's fault level.
    Left out: enough to keep each within 2,500 A, a guess at the switchgear."""
    transformer: Transformer = Field(default_factory=Transformer)
    """The hub's transformer, where there is one."""
    voltage_kv: float | None = Field(None, ge=0.4, le=1100)
    """Of the grid. If an AC export's differs, a transformer stands on shore. Left out: the export's."""
    shore_transformer: Transformer = Field(default_factory=Transformer)
    """The transformer on shore, where there is one."""
    export_limit_mw: float | None = Field(None, gt=0, le=100000)
    """The most power that the grid takes from all hubs together, peaks inside a step included."""
    shore_power_factor: float = Field(0.95, ge=0, le=1)
    """The reactive power at the shore must stay within this power factor at the farm's rated power, either way;
    0 allows any. The default is the range of FERC Order 827."""
    reactive_plant: bool = True
    """Whether switched reactors and capacitors are built on shore, as far as that range needs them."""
    converter: Converter = Field(default_factory=Converter)
    """The stations of an HVDC export."""

    @property
    def kvar_per_kw(self) -> float:
        """The devices' reactive power: positive if they supply it. To hold a voltage, they mostly absorb it."""
        return math.tan(math.acos(self.power_factor)) * (1 if self.reactive == "supply" else -1)

    @model_validator(mode="after")
    def _limits_are_ordered(self) -> Self:
        if self.min_voltage_pu >= self.max_voltage_pu:
            raise ValueError("min_voltage_pu is not below max_voltage_pu. Lower the one or raise the other.")
        return self

    @model_validator(mode="after")
    def _controls_can_act(self) -> Self:
        if self.reactive == "voltage" and self.power_factor == 1:
            raise ValueError(
                'devices at a power factor of 1 cannot hold the voltage, as reactive = "voltage" asks. Set '
                "power_factor to their lowest, such as 0.95."
            )
        tapped = self.transformer.tap_range or self.shore_transformer.tap_range
        if self.held == "hub" and (tapped or self.reactive == "voltage"):
            control = "a tap changer" if tapped else 'reactive = "voltage"'
            raise ValueError(f'held = "hub" leaves {control} no voltage to control. Set held = "shore".')
        if self.voltage_kv is None and self.shore_transformer != Transformer():
            raise ValueError("shore_transformer needs the grid's voltage. Add voltage_kv.")
        return self
