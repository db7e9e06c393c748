"""`[rating]`: how the cables are protected."""

from typing import Literal

from pydantic import Field

from shorelink.schemas.study.route import Name
from shorelink.schemas.study.section import Section


class Sediment(Section):
    """A limit on how much buried cables warm the seabed. The defaults are the rule in German waters."""

    depth_m: float = Field(0.2, gt=0, le=10)
    """Depth of the point below the seabed."""
    rise_k: float = Field(2.0, gt=0, le=100)
    """The most that it may warm."""


class LaidCableName(Section):
    """The cable that lies along one link, or along one of its sections."""

    link: Name
    """An id of the table `links`."""
    section: Name | None = None
    """A section or end, as the table `sections` names it. Left out: all those that have no entry."""
    cable: Name
    """A catalogue name, or a key of `[cables]`."""


class Rating(Section):
    """How the cables are protected."""

    policy: Literal["none", "static", "seasonal", "dynamic"] = "dynamic"
    """`none` only reports. `static` holds each link's current to its rating in the hottest month, `seasonal`
    to each month's, and `dynamic` holds the conductor's temperature to its limit."""
    limit_c: float | None = Field(None, ge=30, le=200)
    """Highest conductor temperature. Left out: each cable's own, which is 90 C for XLPE."""
    shedding: Literal["smooth", "devices"] = "smooth"
    """Whether power is turned down just as far as needed, or whole devices are stopped for a step."""
    outages: Literal["independent", "together"] = "independent"
    """Whether devices are down independently, so that curtailment and losses are expectations over how many run,
    or all at once, so that both are merely scaled by availability."""
    outage_days: float = Field(3.0, gt=0, le=365)
    """How long a device stays down on average, which matters under `dynamic`. The default is a guess."""
    warm_up: bool = True
    """Whether the soil starts as warm as years of such a record would leave it. If not, it starts at ambient."""
    ripple_time_s: float = Field(5.0, ge=0, le=60)
    """Integral time scale of the power's fluctuation, which sets the conductor's ripple from wave to wave;
    0 leaves the ripple out. The default is 0.4 Tp, which a JONSWAP sea gives, at a guessed Tp of 12.5 s."""
    equivalent_feeders: bool | Literal["auto"] = "auto"
    """Whether an array that stays within its limits is replaced by equivalent feeders while each step is iterated.
    That is several times faster, and moves the energy by under 0.01%. `auto` does so when the number of links times
    the number of steps reaches a million."""
    laid: tuple[LaidCableName, ...] = Field((), max_length=100_000)
    """Cables that are laid already, in any layout. They take the place of `auto`."""
    margins: bool = False
    """Whether to find how much worse the governing section's soil, depth and ambient may be, for the table
    `margins`. The farm is run through its record some 15 times more."""
    series: Literal["all"] | tuple[Name, ...] = ()
    """The links whose every step is stored in `link_series`: a list of ids, or `all`."""
    sediment: Sediment | None = None
    """Left out: the sediment's warming is not checked."""
