"""A figure is a number in a table of one row. It is named `TABLE.COLUMN`, or in `summary` by its column alone."""

from collections.abc import Collection, Mapping
from html import escape
from typing import Any

from shorelink.schemas.tables import built_in_tables

_KEY_FIGURES = {
    "installed_mw": ("Installed", "{:,.4g} MW"),
    "net_mwh_per_year": ("Net energy", "{:,.0f} MWh a year"),
    "net_p90_mwh_per_year": ("P90 net energy", "{:,.0f} MWh a year"),
    "capacity_factor": ("Capacity factor", "{:.1%}"),
    "max_conductor_c": ("Hottest conductor", "{:.1f} C"),
    "capex": ("Capital cost", "{:,.0f} {currency}"),
    "npv": ("NPV", "{:,.0f} {currency}"),
    "irr": ("IRR", "{:.1%}"),
    "lcoe_per_mwh": ("LCOE", "{:,.1f} {currency}/MWh"),
}


def split_objective(objective: str) -> tuple[int | None, str]:
    """1 for `max:FIGURE`, -1 for `min:FIGURE` and None without either; and the figure's shortest name."""
    sense, _, figure = objective.strip().lower().rpartition(":")
    sign = {"max": 1, "min": -1}.get(sense.strip())
    return sign, (figure if sign else objective).strip().removeprefix("summary.")


def figures_in(table: str, row: Mapping[str, Any], also: Collection[str] = ()) -> dict[str, Any]:
    """The figures that third parties added to a table's only row, and any that `also` names."""
    known = built_in_tables().get(table)
    built_in = () if known is None else known.names if known.one_row else row
    named = ((column, f"{table}.{column}".removeprefix("summary."), value) for column, value in row.items())
    return {
        name: value
        for column, name, value in named
        if (column not in built_in or name in also)
        and not isinstance(value, bool)
        and isinstance(value, int | float | None)
    }


def key_figures_html(run: Any) -> str:
    """The run's main figures, its limits and its warnings, as an HTML table."""
    summary = run.summary
    rows = [
        (
            label,
            "none"
            if summary[name] is None
            else form.format(summary[name], currency=summary.get("currency", "")),
        )
        for name, (label, form) in _KEY_FIGURES.items()
        if name in summary
    ]
    rows += [(name, f"{value:,.6g}") for name, value in run.figures.items() if value is not None]
    if limit := summary.get("binding_limit"):
        within = summary.get("within_limits")
        rows.append(("Within its limits", f"yes: {limit}") if within else ("BREAKS A LIMIT", limit))
    rows += [("Error", run.error)] if run.error else [("Warning", text) for text in run.warnings]
    left = 'style="text-align: left"'
    body = "".join(f"<tr><th {left}>{escape(a)}</th><td {left}>{escape(b)}</td></tr>" for a, b in rows)
    return f"<table><caption>{escape(repr(run)[1:-1])}</caption>{body}</table>"
