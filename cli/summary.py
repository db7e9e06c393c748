"""A run in a screenful: energy, cables, money."""

from typing import Any

import polars as pl

from shorelink.cli.columns import aligned
from shorelink.core.errors import InputError
from shorelink.report.figures import basis
from shorelink.report.wording import counted
from shorelink.schemas.records import Run

_ENERGY = {
    "gross": "gross",
    "downtime": "- device downtime",
    "curtailed": "- curtailed",
    "electrical_loss": "- electrical loss",
    "outage_loss": "- network outages",
    "degradation": "- degradation",
    "net": "net",
    "price_stop": "given up at negative prices",
}


def summary_text(run: Run) -> str:
    """A third party's stage need not write all that the built-in one does. What it leaves out is not shown."""
    summary = run.summary
    record = (
        f"{summary['coverage']:.1%} of the record measured" if summary["coverage"] else "a synthetic record"
    )
    devices = f"{counted(summary['devices'], 'device')}, " if "devices" in summary else ""
    title = f"{run.study}: {devices}{summary['installed_mw']:,.4g} MW, {record} (run {run.run_id})"
    try:
        cables = [_cables(run)]
    except (InputError, KeyError, pl.exceptions.ColumnNotFoundError):
        cables = [f"limit: {summary['binding_limit']}"] if "binding_limit" in summary else []
    return "\n\n".join(["\n" + title, _energy(summary), *cables, _money(summary), *_added(run)]) + "\n"


def _added(run: Run) -> list[str]:
    rows = [[name, "none" if value is None else f"{value:,.6g}"] for name, value in run.figures.items()]
    return ["Other figures\n" + aligned(rows, "<>", "  ")] if rows else []


def _energy(summary: dict[str, Any]) -> str:
    gross = summary["gross_mwh_per_year"]
    rows = []
    if round(lost := summary.get("interaction_loss_mwh_per_year") or 0, 1):
        places = 0 if gross >= 1000 else 1
        rows.append(["undisturbed", f"{gross + lost:,.{places}f}", ""])
        rows.append(["- wakes and shadowing", f"{lost:,.{places}f}", ""])
    for name, label in _ENERGY.items():
        if not (mwh := summary.get(f"{name}_mwh_per_year") or 0) and name in ("degradation", "price_stop"):
            continue
        rows.append([label, f"{mwh:,.{0 if gross >= 1000 else 1}f}", f"{mwh / gross:.1%}" if gross else ""])
    for name, label in (
        ("net_p90_mwh_per_year", "P90, whole life"),
        ("net_p90_one_year_mwh", "P90, one year"),
    ):
        if summary.get(name) is not None:
            rows.append([label, f"{summary[name]:,.{0 if gross >= 1000 else 1}f}", ""])
    rows.append(["capacity factor", "", f"{summary['capacity_factor']:.1%}"])
    return "Energy, MWh a year\n" + aligned(rows, "<>>", "  ")


def _cables(run: Run) -> str:
    links = run.table("links").join(run.table("cables"), "link").join(run.table("link_loading"), "link")
    groups = links.group_by("role", "cable").agg(
        pl.len(),
        pl.col("length_km").sum(),
        pl.col("rating_a").min(),
        pl.col("peak_current_a", "max_conductor_c").max(),
    )
    rows = [["", "cable", "links", "km", "rating A", "peak A", "peak C"]]
    for role, cable, count, km, rating, peak, hottest in groups.sort(
        "role", "rating_a", descending=True
    ).rows():
        rows.append(
            [role, cable, str(count), f"{km:,.1f}", f"{rating:,.0f}", f"{peak:,.0f}", f"{hottest:.1f}"]
        )
    notes = [*_own_cables(run), f"limit: {run.summary['binding_limit']}"]
    return "\n  ".join([f"Cables\n{aligned(rows, '<<>>>>>', '  ')}", *notes])


def _own_cables(run: Run) -> list[str]:
    """A line for each cable that some sections have in place of their link's."""
    if not any("section_cables" in result.contents for result in run.results):
        return []
    places: dict[str, list[str]] = {}
    for link, section, cable in sorted(run.table("section_cables").select("link", "section", "cable").rows()):
        places.setdefault(cable, []).append(f"link {link}, section {section}")
    return [
        f"with {cable} in {first}" + f" and {len(others):,} more" * bool(others)
        for cable, (first, *others) in places.items()
    ]


def _money(summary: dict[str, Any]) -> str:
    def figure(label: str, name: str, style: str, remark: str) -> list[str]:
        if summary[name] is None:
            return [label, "none", summary.get(f"{name.partition('_')[0]}_reason") or ""]
        return [label, format(summary[name], style), remark]

    def beside(label: str, name: str) -> str:
        return "" if summary.get(name) is None else f"{label} {summary[name]:,.0f}"

    rows = [
        figure("capital", "capex", ",.0f", beside("network", "network_capex")),
        figure("NPV", "npv", ",.0f", beside("P90", "npv_p90")),
        figure("IRR", "irr", ".1%", ""),
        figure("LCOE", "lcoe_per_mwh", ",.1f", "per MWh"),
    ]
    return ", ".join(filter(None, ["Money", basis(summary)])) + "\n" + aligned(rows, "<><", "  ")
