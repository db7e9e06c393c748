"""`[devices.NAME]`: the settings that every device model shares."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shorelink.schemas.study.section import Section

Share = Annotated[float, Field(gt=0, le=1)]
MonthlyShares = Annotated[tuple[Share, ...], Field(min_length=12, max_length=12)]

COST_KEYS = (
    "capex_per_kw",
    "opex_per_kw_year",
    "structure_cost_per_kw",
    "generator_cost_per_kw",
    "mooring_cost_per_kw",
    "installation_cost_per_kw",
    "development_cost_per_kw",
    "other_cost_per_kw",
    "decommissioning_cost_per_kw",
    "degradation_per_year",
)
"""The keys that only `economics` sees."""
FAULT_KEYS = ("fault_source", "fault_current_pu")
"""The keys that only the short circuit needs."""


class FluctuationSettings(Section):
    """How one device's power varies inside a step."""

    std_ratio: float | None = Field(None, ge=0, le=5)
    """Standard deviation over mean; it replaces the model's own fluctuation. It is reduced where the rating
    leaves no room for it."""
    peak_ratio: float | None = Field(None, ge=1, le=100)
    """Peak over mean. Left out: the 99.9th percentile of a gamma distribution, a guess."""
    correlation: float = Field(0.0, ge=0, le=1)
    """Between any two devices: 0 is independent, 1 is in unison. 0 is a guess that suits devices a wavelength
    or more apart. A point absorber's own fluctuation comes from positions instead."""

    @model_validator(mode="after")
    def _peak_fits(self) -> Self:
        if self.peak_ratio is None:
            return self
        if self.std_ratio is None:
            raise ValueError("peak_ratio needs std_ratio. Add it")
        if self.peak_ratio < (lowest := 1 + self.std_ratio**2) - 1e-9:
            raise ValueError(
                f"no power with this std_ratio peaks so low. Raise peak_ratio to {lowest:g} or more"
            )
        return self


class DeviceSettings(Section):
    """A device type. Each model extends this with settings of its own."""

    model: str
    """The device model; `shorelink plugins` lists them."""
    rated_kw: float | None = Field(None, gt=0, le=1e6)
    """Nameplate power. Left out, the model takes it from its own data where it can."""
    availability: Share | MonthlyShares = 1.0
    """Share of its energy that the device is available to make: one number, or twelve from January. Limits are
    checked with every device running."""
    floating: bool | None = None
    """Whether cables reach it by risers. Left out: wave devices float, and wind turbines in over 70 m of water."""
    power_scale: float = Field(1.0, ge=0.1, le=3)
    """A factor on the model's power, up to the rating, for sensitivity or a known shortfall."""
    fluctuation: FluctuationSettings = Field(default_factory=FluctuationSettings)
    """How its power varies inside a step. Left out: as the model computes it, or else not at all."""
    fault_source: Literal["converter", "induction"] | None = None
    """What feeds a short circuit: a converter, or an induction machine that is connected directly. Left out: a
    converter, except for an `owc` with no `fault_current_pu`."""
    fault_current_pu: float | None = Field(None, ge=0, le=20)
    """Its current into a short circuit, over its rated current. Left out: 1.2 for a converter, a guess, and for
    an induction machine the locked-rotor current that follows from Keysan and Mueller's parameters."""
    capex_per_kw: float | None = Field(None, ge=0)
    """Replaces every capital item that is not the network."""
    opex_per_kw_year: float | None = Field(None, ge=0)
    """Replaces every upkeep item that is not the network."""
    structure_cost_per_kw: float | None = Field(None, ge=0)
    """The device without its generator. This and the next six, left out, are the technology's defaults."""
    generator_cost_per_kw: float | None = Field(None, ge=0)
    """The power take-off, per kW of generator. Beside `capex_per_kw`, what a smaller `generator_kw` saves."""
    mooring_cost_per_kw: float | None = Field(None, ge=0)
    """Moorings or foundation."""
    installation_cost_per_kw: float | None = Field(None, ge=0)
    """Installation, without the cables'. The default falls with the number of devices."""
    development_cost_per_kw: float | None = Field(None, ge=0)
    """Surveys, permits and design."""
    other_cost_per_kw: float | None = Field(None, ge=0)
    """Integration, vessels and contingency."""
    decommissioning_cost_per_kw: float | None = Field(None, ge=0)
    """Paid at the end of the last year. Beside `capex_per_kw` the default is a share of that."""
    degradation_per_year: float = Field(0.0, ge=0, le=0.2)
    """The fraction by which its energy falls each year after the first."""
