"""The yield as a lender asks for it: P50 to P99, and the parts of its uncertainty."""

import math
from collections.abc import Iterator

from shorelink.report.blocks import Block, Cell, Listing
from shorelink.report.run.results import Results
from shorelink.report.wording import capitalised, energy_scale, money_scale, number, percent

_PERCENTS = (50, 75, 90, 99)
_PARTS = {
    "record": "Length of the record",
    "correction": "Correction to the long term",
    "filled": "Filled data",
    "measurement": "Measurement",
    "device_power": "The devices' power",
    "interaction": "Wakes and shadowing",
    "years": "Variation between years",
    "faults": "Faults in the network",
}


def levels(results: Results) -> Iterator[Block]:
    quantiles = results.table("value_quantiles", "percent net_mwh_per_year npv lcoe_per_mwh")
    known = results.available("value_quantiles").filter(quantiles["percent"].is_in(_PERCENTS)).sort("percent")
    if known.is_empty():
        return
    energy, money = energy_scale(known["net_mwh_per_year"]), money_scale(known["npv"], results.currency)
    rows = [
        [f"{title}, {scale.unit}", *map(scale.text, known[column])]
        for column, title, scale in (
            ("net_one_year_mwh", "Net energy of any one year", energy),
            ("net_mwh_per_year", "Net energy, lifetime mean", energy),
            ("npv", "NPV", money),
        )
        if column in known.columns
    ]
    rows.append([f"LCOE, {results.currency}/MWh", *map(number, known["lcoe_per_mwh"])])
    yield Listing(
        "Levels of confidence",
        ["Figure", *(f"P{level}" for level in known["percent"])],
        "<" + ">" * len(known),
        rows,
        "P90 is the value that 90% of outcomes match or better.",
    )


def parts(results: Results) -> Iterator[Block]:
    """Nothing for a run from before the parts were kept."""
    if "uncertainty" not in results.run.tables:
        return
    found, spans = (
        results.rows("uncertainty", "part one_year_std life_std defaulted source"),
        ("one_year_std", "life_std"),
    )
    rows: list[list[str | Cell]] = [
        [
            _PARTS.get(row["part"], capitalised(row["part"])),
            *(percent(row[span]) for span in spans),
            Cell(row["source"], "default" * row["defaulted"], "quiet"),
        ]
        for row in found
    ]
    yield Listing(
        "Uncertainty of the net energy",
        ["Cause", "One year", "Lifetime mean", "Source"],
        "<>><",
        rows,
        "Each is one standard deviation as a share of the energy. They add in squares.",
        total=["Together", *(percent(math.hypot(*(row[span] for row in found))) for span in spans), ""],
    )
