"""Each link's cable and loading, the plant beside the cables, and the monthly ratings."""

from collections.abc import Iterator
from typing import Any

from shorelink.report import charts
from shorelink.report.blocks import Block, Cell, Chart, Listing
from shorelink.report.charts import axis, line, named_axis
from shorelink.report.figures import Row
from shorelink.report.run.results import Results
from shorelink.report.run.topology import links_in_order, section_cables, serves_all
from shorelink.report.wording import MONTHS, NOTHING, brief, clipped, fixed, number, percent

_LINKS_SHOWN = 12
_MARGIN_K = 0.1
_PLANT = {
    "lcc_converter": "LCC converter",
    "vsc_converter": "VSC converter",
    "switched_reactor": "Switched reactor",
}


def link_rows(results: Results) -> list[dict[str, Any]]:
    """Each link with whatever is known of it: the export, then by `loading`, its peak current over its rating."""
    rows = [
        {**row, "loading": row["peak_current_a"] / row["rating_a"] if _is_rated(row) else None}
        for row in links_in_order(results)
    ]
    return sorted(rows, key=lambda row: (row["role"] != "export", -(row["loading"] or 0)))


def _is_rated(link: Row) -> bool:
    return bool(link.get("rating_a")) and "peak_current_a" in link


def links(results: Results) -> Iterator[Block]:
    rows = link_rows(results)
    headings = ["Link", "Cable", "Length\nkm", "Rating\nA", "Peak\nA", "Loading", "Hottest\n°C", "Limit\n°C"]
    headings += ["At its limit\nh/year", "Voltage\nhighest, pu", "Loss\nMWh/year"]
    caption = (
        "The export, and then the most loaded first. The rating is continuous, in the hottest month. The peak "
        "includes surges within a time step, such as single waves. It may exceed the rating, since a cable takes "
        "time to heat: the temperature is what must stay within its limit."
    )
    shown = _LINKS_SHOWN if len(rows) > _LINKS_SHOWN + 4 else None
    yield Listing("Links", headings, "<<>>>>>>>>>", list(map(_link_cells, rows)), caption, shown)


def _link_cells(row: Row) -> list[str | Cell]:
    hottest, limit = row.get("max_conductor_c"), row.get("limit_c")
    too_hot = hottest is not None and limit is not None and hottest > limit + _MARGIN_K
    return [
        Cell(row["link"], "open" * row["normally_open"]),
        row.get("cable", NOTHING),
        fixed(row["length_km"], 2),
        fixed(row.get("rating_a")),
        fixed(row.get("peak_current_a")),
        percent(row["loading"], 0),
        Cell(fixed(hottest, 1), tone="bad" if too_hot else ""),
        fixed(limit),
        fixed(row.get("limiting_hours_per_year")),
        fixed(row.get("max_voltage_pu"), 3),
        fixed(row.get("loss_mwh_per_year"), 1),
    ]


def sections(results: Results) -> Iterator[Block]:
    if rows := [[*place, cable] for place, cable in section_cables(results).items()]:
        caption = "A link's rating is that of its weakest section, whichever cable that has."
        yield Listing(
            "Sections with a cable of their own", ["Link", "Section", "Cable"], "<<<", rows, caption, 6
        )


def equipment(results: Results) -> Iterator[Block]:
    if results.available("equipment").is_empty():
        return
    plant = results.table("equipment", "kind place rating_mva voltage_kv loss_mwh_per_year").rows()
    hubs = results.available("equipment").get_column("node", default=None)
    whose = [f", {hub}" for hub in hubs] if hubs is not None and hubs.n_unique() > 1 else [""] * len(plant)
    rows = [
        [
            _PLANT.get(kind, kind.capitalize()),
            place + hub * (not serves_all(kind)),
            number(mva),
            brief(kv),
            fixed(loss, 1),
        ]
        for (kind, place, mva, kv, loss), hub in zip(plant, whose, strict=True)
    ]
    headings = ["Plant", "Place", "Rating\nMVA or Mvar", "Voltage\nkV", "Loss\nMWh/year"]
    ideal = any(kind == "reactor" and not loss for kind, *_, loss in plant)
    caption = "The reactors are taken as lossless. Set grid.reactor_loss to count their loss." * ideal
    yield Listing("Equipment", headings, "<<>>>", rows, caption)


def _curves(results: Results) -> list[tuple[str, dict[int, float]]]:
    """Ratings by month, named. The most loaded link stands for each hub's export, and each cable of the array.

    Sections with the same cable and ratings are given once, such as a link's two ends, or the exports of two hubs.
    One that only some of the hubs have is followed by their names.
    """
    monthly = results.table("ratings", "link section month rating_a")
    typical: dict[tuple[str, str | None], Row] = {}
    for row in link_rows(results):
        typical.setdefault((row["to_node"] if row["role"] == "export" else "", row.get("cable")), row)
    own = section_cables(results)
    hub_count = len({hub for hub, _ in typical if hub})
    alike: dict[tuple[str, tuple[tuple[int, float], ...]], tuple[str, list[str]]] = {}
    for (hub, _), link in typical.items():
        sections = monthly.filter(link=link["link"]).sort("month", "section").partition_by("section")
        for section in sorted(sections, key=lambda section: min(section["rating_a"])):
            place = section["section"][0]
            name = f"{link['role'].capitalize()} {own.get((link['link'], place), link.get('cable', ''))}"
            amps = tuple(section.select("month", "rating_a").rows())
            _, hubs = alike.setdefault((name, amps), (place * (len(sections) > 1), []))
            if hub and hub not in hubs:
                hubs.append(hub)
    return [
        (
            name + f", {place}" * bool(place) + f" ({', '.join(hubs)})" * (0 < len(hubs) < hub_count),
            dict(amps),
        )
        for (name, amps), (place, hubs) in alike.items()
    ]


def ratings(results: Results) -> Iterator[Block]:
    curves = [(name, [amps.get(month + 1) for month in range(12)]) for name, amps in _curves(results)]
    traces = [
        line(
            clipped(name, 48),
            range(12),
            amps,
            colour,
            mode="lines+markers",
            showlegend=True,
            yhoverformat=",.0f",
        )
        for (name, amps), colour in zip(curves, charts.SERIES, strict=False)
    ]
    caption = "Each export and the most loaded link of each array cable, with the sections of their routes."
    caption += " Sections that are rated alike are given once."
    caption += f" The first {len(traces)} are drawn." * (len(curves) > len(traces))
    layout = {"xaxis": named_axis(MONTHS), "yaxis": axis("Continuous rating, A", rangemode="tozero")}
    yield Chart("Monthly ratings", traces, layout, caption, 260)
    rows = [[name, *map(fixed, amps)] for name, amps in curves]
    yield Listing("", ["Rating, A", *MONTHS], "<" + ">" * 12, rows, shown=_LINKS_SHOWN)
