"""`[reliability]`: faults and their repair."""

from typing import Any

from pydantic import Field, model_validator

from shorelink.schemas.study.section import Section


class ClosedSeason(Section):
    """Days of each year in which no repair begins."""

    first_day: int = Field(ge=1, le=365)
    """Day of the year; 1 is 1 January."""
    days: float = Field(ge=0, le=364)
    """Its length. It may run over the new year."""


class ExportRepair(Section):
    """The repair of an export cable at sea. What this leaves out is as `[reliability]` states it, if it does."""

    mobilisation_days: float = Field(77.0, ge=0, le=3650)
    """From the fault until work could begin. The two defaults add up to the 107 days that CIGRE finds for
    submarine cables (as PEAK Wind cites it, 2024); the split is a guess."""
    repair_days: float = Field(30.0, ge=0, le=3650)
    """Working time."""
    repair_cost: float | None = Field(None, ge=0, le=1e13)
    """Cost of each fault. Left out: as for the array, from these days."""


class LandRepair(Section):
    """The repair of a section that is `on_land`. It waits for neither weather nor season."""

    mobilisation_days: float = Field(14.0, ge=0, le=3650)
    """From the fault until work begins. The default is a guess."""
    repair_days: float = Field(7.0, ge=0, le=3650)
    """Working time. The default is a guess."""
    repair_cost: float | None = Field(None, ge=0, le=1e13)
    """Cost of each fault. Left out: 200,000 USD, a guess."""


class PlantFaults(Section):
    """Faults of a hub's offshore transformers. The defaults are the assumptions of Hardy (2019)."""

    failures_per_year: float = Field(0.03, ge=0, le=100)
    """Of each unit."""
    outage_days: float = Field(182.5, ge=0, le=3650)
    """From the fault until the unit runs again, all waiting included."""
    repair_cost: float | None = Field(None, ge=0, le=1e13)
    """Cost of each fault. Left out: 10,000 USD for each MVA of a transformer and 1,000 for a converter, guesses."""
    units: int | None = Field(None, ge=1, le=12)
    """Equal units that share the rating. Left out: one for each export circuit in service."""


class ShoreTransformerFaults(PlantFaults):
    """Faults of the transformers on shore. The defaults are the assumptions of Hardy (2019)."""

    outage_days: float = Field(61.0, ge=0, le=3650)
    """From the fault until the unit runs again."""


class ConverterFaults(PlantFaults):
    """Faults of each station of an HVDC export. The defaults are the assumptions of Hardy (2019)."""

    failures_per_year: float = Field(0.12, ge=0, le=100)
    """Of each unit."""
    outage_days: float = Field(30.5, ge=0, le=3650)
    """From the fault until the unit runs again, all waiting included."""


class Reliability(Section):
    """Faults and their repair. The failure rates of cables are set under `[array]` and `[export]`.

    The first three keys are the array's. Where the study states one, it also applies to the export.
    """

    mobilisation_days: float = Field(28.0, ge=0, le=3650)
    """From the fault until work could begin. The default makes a repair last 38 days, a guess."""
    repair_days: float = Field(10.0, ge=0, le=3650)
    """Working time. The default is the major array repair of WOMBAT 0.13."""
    repair_cost: float | None = Field(None, ge=0, le=1e13)
    """Cost of each fault. Left out: WOMBAT 0.13's materials, and its cable vessel for the working time and up
    to 14 days of mobilisation."""
    repair_cost_scale: float = Field(1.0, ge=0, le=100)
    """A factor on the cost of every repair, whether stated or by default."""
    max_hs_m: float | None = Field(None, gt=0, le=30)
    """Work on a cable at sea stops while the significant wave height is above this. Left out: no limit."""
    unbroken_window: bool = False
    """Whether the work needs one calm spell of its whole length, and cannot pause."""
    closed_season: ClosedSeason | None = None
    """A repair that would begin in these days waits for their end."""
    switching_hours: float = Field(0.0, ge=0, le=8760)
    """From the fault until open links and spare circuits have closed. The default takes remote switching."""
    weibull_shape: float = Field(1.0, ge=0.2, le=10)
    """1 is a constant failure rate; above it cables wear out, and below it they fail young. The stated rates
    stay the mean over the project's life."""
    lives: int = Field(100_000, ge=2, le=100_000_000)
    """Project lifetimes to simulate. The standard error falls with the square root of their number."""
    seed: int = Field(1, ge=0, lt=2**63)
    """Designs with the same seed meet the same faults on the links that they share."""
    export: ExportRepair = ExportRepair()
    """The repair of an export cable at sea."""
    land: LandRepair = LandRepair()
    """The repair of a cable on land."""
    transformer: PlantFaults = PlantFaults()
    """Faults of offshore transformers."""
    shore_transformer: ShoreTransformerFaults = ShoreTransformerFaults()
    """Faults of transformers on shore."""
    converter: ConverterFaults = ConverterFaults()
    """Faults of HVDC converters."""

    @model_validator(mode="wrap")
    @classmethod
    def _stated_keys_serve_the_export(cls, given: Any, handler: Any) -> Any:
        found = handler(given)
        stated = (found.model_fields_set & ExportRepair.model_fields.keys()) - found.export.model_fields_set
        export = found.export.model_copy(update={key: getattr(found, key) for key in stated})
        return found.model_copy(update={"export": export}) if stated else found
