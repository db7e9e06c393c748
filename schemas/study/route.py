"""What `[array]` and `[export]` share: how a cable lies, and how often it fails."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from shorelink.core.cable.outside.parts import LayingKind as LayingKind
from shorelink.schemas.study.section import FileRef, Section
from shorelink.schemas.study.series_files import AmbientFile
from shorelink.schemas.study.site import Celsius, MonthlyCelsius
from shorelink.schemas.study.surroundings import Resistivity as Resistivity
from shorelink.schemas.study.surroundings import Surroundings

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
Ambient = Celsius | MonthlyCelsius | FileRef
Rate = Annotated[float, Field(ge=0, le=1000)]


class UncertainRate(Section):
    """A failure rate known only roughly. Each simulated lifetime draws one value for all the cable under the key."""

    mean: float = Field(gt=0, le=1000)
    """Mean, in faults per km and year."""
    std: float = Field(ge=0, le=1000)
    """Standard deviation, in the same unit."""
    distribution: Literal["gamma", "lognormal"] = "gamma"
    """Gamma suits a rate that is estimated from a count of faults over a known length and time."""


class Route(Surroundings):
    """How cables lie, unless a section says otherwise. A surrounding goes to each section and end that it suits."""

    laying: LayingKind = "buried"
    """What the cable lies in. `duct` is a buried duct, and `water` the water column."""
    burial_depth_m: float = Field(1.0, ge=0, le=100)
    """Depth of the cable's axis; 0 lays it on the seabed. 1 m is the usual basis of makers' ratings."""
    soil_k_m_per_w: Resistivity = 1.0
    """Thermal resistivity of the soil. 1 K.m/W is the usual basis of makers' ratings."""
    ambient_c: Ambient | None = None
    """Temperature above the soil: a number, twelve months, or a series file. Left out: the sea's."""
    ambient_file: AmbientFile | None = None
    """How to read a file that this table's `ambient_c` names."""
    seabed_failures_per_km_year: Rate | UncertainRate | None = None
    """Failure rate where the cable lies unburied. Left out: `failures_per_km_year`."""
    ends: Literal["auto", "none", "j_tube", "riser"] = "auto"
    """How cables reach devices and hubs. `auto` gives a fixed structure a J-tube, and a floating one a riser
    whose bend stiffener is `sleeve`."""
    riser_length_m: float | None = Field(None, ge=1, le=30000)
    """Length of a riser. Left out: twice the water depth, a guess."""
    riser_failures_per_year: float | None = Field(None, ge=0, le=100)
    """Failure rate of one riser with its stiffener and connector. Left out: that of 0.5 km of cable, a guess."""
    material: Literal["copper", "aluminium", "cheapest"] = "copper"
    """The conductors among which `auto` chooses. `cheapest` takes either metal."""
    design_load: float = Field(1.0, ge=0.1, le=5)
    """The share of nameplate power that `auto` sizes for. Below 1 it relies on the rating policy; above 1 it
    buys lower losses."""
