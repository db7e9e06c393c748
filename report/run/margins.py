"""The hottest places more closely: worse surroundings, a finer model of the cross-section, and wear."""

from collections.abc import Iterator

from shorelink.report.blocks import Block, Cell, Listing, Prose
from shorelink.report.run.results import Results
from shorelink.report.run.topology import links_in_order
from shorelink.report.wording import capitalised, fixed, percent
from shorelink.schemas.tables.ageing import CYCLE_RANGES_K

_QUANTITIES = {
    "soil_k_m_per_w": ("Soil resistivity", "K·m/W", 2),
    "burial_depth_m": ("Burial depth", "m", 1),
    "ambient_c": ("Warmest month's ambient", "°C", 1),
}
"""Each with its unit and its decimal places."""


def surroundings(results: Results) -> Iterator[Block]:
    if results.available("margins").is_empty():
        if results.settings.get("rating.margins") is False:
            yield Prose(
                "Set rating.margins = true to see how much worse the soil, depth or ambient may be.", "quiet"
            )
        return
    rows = []
    for link, section, quantity, value, critical, outcome in results.table(
        "margins", "link section quantity value critical_value outcome"
    ).rows():
        name, unit, places = _QUANTITIES[quantity]
        worst = "Beyond any likely value" if critical is None else f"{fixed(critical, places)} {unit}"
        rows.append(
            [f"{link}, {section}", name, f"{fixed(value, places)} {unit}", worst, capitalised(outcome)]
        )
    yield Listing(
        "How much worse the surroundings may be",
        ["Section", "Quantity", "In this run", "Critical value", "What happens there"],
        "<<>><",
        rows,
        "For the link that is most curtailed, or else nearest its limit. One quantity worsens at a time.",
    )


def cross_section(results: Results) -> Iterator[Block]:
    if results.available("field_check").is_empty():
        return
    limits_c = {link["link"]: link.get("limit_c") for link in links_in_order(results)}
    for row in results.rows(
        "field_check", "link section iec_conductor_c field_conductor_c iec_rating_a field_rating_a"
    ):
        limit_c = limits_c.get(row["link"])
        rows: list[list[str | Cell]] = []
        for method, name in (("iec", "IEC 60287"), ("field", "Field of the real cross-section")):
            peak_c = row[f"{method}_conductor_c"]
            tag = "above its limit" * (limit_c is not None and round(peak_c, 1) > limit_c + 0.1)
            rows.append([Cell(name, tag), fixed(peak_c, 1), fixed(row[f"{method}_rating_a"])])
        yield Listing(
            f"The hottest section by two methods: {row['link']}, {row['section']}",
            ["Method", "Peak conductor\n°C", "Continuous rating\nA"],
            "<>>",
            rows,
            "IEC 60287 assumes one temperature around each core, so it underestimates the conductor temperature of a "
            "three-core cable. Contracts cite the standard, so limits are checked by it unless the study sets "
            'internal = "field".',
        )


def wear(results: Results) -> Iterator[Block]:
    if results.available("ageing").is_empty():
        return
    cycles = " ".join(f"cycles_{k}k_per_year" for k in CYCLE_RANGES_K)
    rows = [
        [role.capitalize(), percent(ageing, 2), fixed(largest_k), *map(fixed, counts)]
        for role, ageing, largest_k, *counts in results.table(
            "ageing", f"role relative_ageing largest_cycle_k {cycles}"
        ).rows()
    ]
    headings = ["Hottest place of", "Insulation ageing\nof that at a steady 90 °C", "Largest cycle\nK"]
    headings += [f"Cycles of {k} K or more\nper year" for k in CYCLE_RANGES_K]
    caption = "Indicative only: use these to compare designs, and not to predict a cable's life."
    yield Listing("Thermal wear", headings, "<" + ">" * (len(headings) - 1), rows, caption)
