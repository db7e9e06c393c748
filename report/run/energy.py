"""From the energy that the devices could make to the energy that is sold."""

from collections.abc import Iterator

import numpy as np

from shorelink.core.units import HOURS_PER_YEAR
from shorelink.report import charts
from shorelink.report.blocks import Block, Chart, Listing
from shorelink.report.charts import axis, bars, labelled, named_axis
from shorelink.report.run.results import Results
from shorelink.report.wording import MONTHS, brief, energy_scale, fixed, percent

_STEPS = {
    "gross": "Gross",
    "downtime": "Device\ndowntime",
    "curtailed": "Curtailed",
    "electrical_loss": "Electrical\nloss",
    "outage_loss": "Network\noutages",
    "degradation": "Ageing",
    "net": "Net",
}


def waterfall(results: Results) -> Iterator[Block]:
    ages = results.summary.get("degradation_mwh_per_year")
    steps = {step: name for step, name in _STEPS.items() if ages or step != "degradation"}
    gross, *losses, net = results.table("summary", " ".join(f"{s}_mwh_per_year" for s in steps)).row(0)
    values = [gross, *(-loss for loss in losses), net]
    scale = energy_scale(values)
    texts = [scale.text(value) + (f"\n{percent(value / gross)}" if gross else "") for value in values]
    trace = {
        "type": "waterfall",
        "x": range(len(values)),
        "y": scale.all(values),
        "measure": ["absolute", *["relative"] * len(losses), "absolute"],
        "totals": {"marker": {"color": charts.NAVY}},
        "decreasing": {"marker": {"color": charts.AMBER}},
        "increasing": {"marker": {"color": charts.TEAL}},
        "connector": {"mode": "spanning", "line": {"color": charts.GREY, "width": 1}},
        "hoverinfo": "skip",
    }
    layout = {
        "xaxis": named_axis(list(steps.values()), tickangle=0, tickfont={"size": 11}),
        "yaxis": axis(scale.unit, showgrid=False),
        "margin": {"l": 8, "r": 8, "t": 30, "b": 8},
    }
    caption = "Shares are of the gross."
    if round(wakes_mwh := results.summary.get("interaction_loss_mwh_per_year") or 0, 1):
        caption += f" Wakes and shadowing take {scale.worded(wakes_mwh)} before it."
    yield Chart("Gross to net", [trace | labelled(texts)], layout, caption, 320, half=True)


def months(results: Results) -> Iterator[Block]:
    parts = {"Delivered": charts.NAVY, "Electrical loss": charts.AMBER, "Curtailed": charts.RED}
    powers = "delivered_kw loss_kw curtailed_kw"
    steps = results.table("delivery", f"time {powers}").join(
        results.table("resource", "time hours_per_year"), "time"
    )
    month, hours = steps["time"].dt.month().to_numpy() - 1, steps["hours_per_year"].to_numpy()
    energies = [
        np.bincount(month, steps[name].to_numpy() * hours / 1000, 12).tolist() for name in powers.split()
    ]
    scale = energy_scale(energies[0], "")
    traces = [
        bars(name, range(12), scale.all(mwh), colour, yhoverformat=",.4r", showlegend=True)
        for (name, colour), mwh in zip(parts.items(), energies, strict=True)
        if any(mwh)
    ]
    layout = {
        "xaxis": named_axis(MONTHS),
        "yaxis": axis(scale.unit),
        "barmode": "relative",
        "hovermode": "x unified",
    }
    yield Chart(
        "Energy by month", traces, layout, "Before device downtime and network outages.", 320, half=True
    )


def devices(results: Results) -> Iterator[Block]:
    types = results.rows("device_types", "device model count rated_kw mean_kw availability")
    rows = [
        [
            row["device"],
            row["model"],
            fixed(row["count"]),
            brief(row["rated_kw"]),
            fixed(row["mean_kw"], 1),
            percent(row["mean_kw"] / row["rated_kw"] if row["rated_kw"] else None),
            percent(row["availability"]),
        ]
        for row in types
    ]
    headings = [
        "Device",
        "Model",
        "Count",
        "Rating\nkW",
        "Mean power\nkW",
        "Capacity factor\ngross",
        "Availability",
    ]
    listed_mwh = sum(row["count"] * row["mean_kw"] for row in types) * HOURS_PER_YEAR / 1000
    gross_mwh, caption = results.summary.get("gross_mwh_per_year"), ""
    if listed_mwh and gross_mwh is not None and abs(gross_mwh / listed_mwh - 1) > 0.001:
        caption = (
            f"The farm's gross energy is {percent(gross_mwh / listed_mwh)} of what these mean powers give, because "
            "a plugin's stage changed the power and left this table as it was."
        )
    yield Listing("Devices", headings, "<<>>>>>", rows, caption)
