"""What moves the results of a study written for release 0.1.0, and the keys that restore its assumptions.

`reproduce` applies the keys to a run of that release, and `make docs` lists both tables in docs/upgrading.md.
"""

import fnmatch
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Upgrade:
    """A default that moves results."""

    key: str
    """Dotted. `*` stands for each entry of a table or list that has the key."""
    old_value: Any
    """What the release assumed, as a study can write it, and so never None."""
    why: str


@dataclass(frozen=True)
class Correction:
    """A wrong result that has been put right, and that no key brings back."""

    moves: tuple[str, ...]
    """Each is `table.column`, where the column may hold a `*`."""
    why: str


UPGRADES: tuple[Upgrade, ...] = (
    # The resource
    Upgrade(
        "resource.tide", "measured", "A tidal survey is extended, and its gaps filled, by harmonic analysis."
    ),
    # Devices and wakes
    Upgrade("wakes.model", "none", "Devices lose power in the wakes and shadows of their neighbours."),
    Upgrade(
        "devices.*.wave_std_ratio",
        0.0,
        "A water column's power varies wave by wave, and its generator clips it.",
    ),
    Upgrade(
        "devices.*.shear_exponent", 0.14, "Wind measured below 30 m rises to the hub by a marine log profile."
    ),
    # The network
    Upgrade("array.router", "quick", "Neighbouring feeders of a tree exchange devices, which saves cable."),
    # Cables and their rating
    Upgrade(
        "array.ends", "none", "Array cables end in J-tubes or risers, which are rated, priced and can fail."
    ),
    Upgrade("export.ends", "none", "The export cable reaches its hub by a J-tube or riser."),
    Upgrade("cables.*.sheath_armour_loss", 0, "A cable given by its datasheet has sheath and armour losses."),
    Upgrade("array.max_sizes", 99, "`auto` keeps an array to three cable sizes."),
    Upgrade("export.mixed_sizes", False, "`auto` upsizes a landfall or J-tube alone where that is cheaper."),
    # The grid
    Upgrade(
        "grid.fault_level_mva", 0, "Cables must withstand a short circuit, and `auto` picks ones that do."
    ),
    Upgrade(
        "rating.outages",
        "together",
        "Curtailment and losses are averaged over the number of devices that may be running.",
    ),
    Upgrade(
        "rating.equivalent_feeders",
        False,
        "A large array on a long record is solved faster, within 0.01% of its energy.",
    ),
    Upgrade(
        "grid.shore_power_factor",
        0,
        "Switched plant keeps the reactive power at the shore within the grid's range.",
    ),
    # Reliability
    Upgrade(
        "reliability.mobilisation_days", 14.0, "A repair takes 38 days in the array, and 107 on the export."
    ),
    Upgrade("reliability.repair_days", 10.0, "The work on an export cable takes 30 days."),
    *(
        Upgrade(f"reliability.{plant}.failures_per_year", 0.0, f"{name} fail.")
        for plant, name in (
            ("transformer", "Offshore transformers"),
            ("shore_transformer", "Transformers on shore"),
            ("converter", "Converters"),
        )
    ),
    # Economics
    Upgrade(
        "economics.network_prices",
        "literature",
        "The network is priced from contracts and guides, with its ends, shore station and development.",
    ),
    Upgrade("economics.network_decommissioning_cost", 0, "Removing the network costs 15% of its capital."),
    Upgrade("economics.decommissioning_share", 0, "A device with a `capex_per_kw` is removed at a cost."),
    Upgrade(
        "economics.uncertainty",
        dict.fromkeys(("record", "correction", "filled", "measurement", "device_power", "interaction"), 0),
        "P90 includes the errors of the long-term mean.",
    ),
    Upgrade(
        "economics.price_file.match",
        "dates",
        "All years of a price forecast are used, even where they overlap the record.",
    ),
)

CORRECTIONS: tuple[Correction, ...] = (
    # Files and the resource
    Correction(
        ("resource.hours_per_year",),
        "A few days stood for a whole month in a record shorter than a year, and tides were weighted by season.",
    ),
    Correction(
        ("resource.wind_m_per_s",),
        "Wind from files at different heights was joined by a power law that overstates the shear near the sea.",
    ),
    Correction(
        ("cash_flows.price_per_mwh",),
        "A price file's currency, unit, sentinels, zones, settlement periods or later years could be ignored.",
    ),
    Correction(("device_power.power_kw",), "A column of energy in each step was read as power."),
    Correction(
        ("nodes.device", "links.length_km"),
        "A layout file's met mast was taken as a device, and its stated cable lengths could be ignored.",
    ),
    # Cables and the grid
    Correction(
        ("delivery.*_conductor_c", "link_loading.max_conductor_c"),
        "A study read a warming conductor up to 2.4 K hotter than `cable heat` did. "
        "Losses, and curtailment by the dynamic policy, move slightly with it.",
    ),
    # Economics
    Correction(
        ("costs.source",), "The source of the default repair cost is reworded. No amount moves with it."
    ),
)

_ABSENT = object()


def _entries(value: Any) -> Mapping[str, Any]:
    if isinstance(value, list | tuple):
        return {str(index): entry for index, entry in enumerate(value)}
    return value if isinstance(value, Mapping) else {}


def _matches(pattern: list[str], given: Any, current: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each key of `current` that fits the pattern, with its value in `given`."""
    if not pattern:
        yield key[1:], given
        return
    for name, entry in _entries(current).items():
        if pattern[0] in (name, "*"):
            yield from _matches(pattern[1:], _entries(given).get(name, _ABSENT), entry, f"{key}.{name}")


def restoring_keys(given: Mapping[str, Any], current: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides that make a study assume what the release did, wherever it gives no value of its own.

    `given` is the study as written or as stored, and `current` is the same with all of today's defaults.
    A stored study that has every key was made since the release, and needs none.
    """
    found = [
        (key, value, upgrade.old_value)
        for upgrade in UPGRADES
        for key, value in _matches(upgrade.key.split("."), given, current)
    ]
    if not any(value is _ABSENT for _, value, _ in found):
        return {}
    return {key: old_value for key, value, old_value in found if value is _ABSENT or value is None}


def corrections_to(columns: Collection[str]) -> list[str]:
    """The corrections that move any `table.column` of these, in words."""
    return [c.why for c in CORRECTIONS if any(fnmatch.filter(columns, pattern) for pattern in c.moves)]
