"""What each device loses to its neighbours' wakes or shadows."""

from collections.abc import Iterator

import polars as pl

from shorelink.report import charts
from shorelink.report.blocks import Block, Chart, Listing
from shorelink.report.charts import axis, dots, hovering
from shorelink.report.run.results import Results
from shorelink.report.wording import energy_scale, fixed, percent

_ROWS_SHOWN = 5


def losses(results: Results) -> pl.DataFrame:
    """By node with a device, the greatest loss first: MWh a year `alone` and `lost`, and the `share` lost."""
    steps = results.table("device_power", "device time power_kw bin").join(
        results.table("resource", "time hours_per_year"), "time"
    )
    bins = steps.group_by("device", pl.col("bin").fill_null(0)).agg(
        mwh=(pl.col("power_kw") * pl.col("hours_per_year")).sum() / 1000
    )
    nodes = results.table("nodes", "node device")
    factors = results.table("node_power", "node bin factor").join(nodes, "node").join(bins, ["device", "bin"])
    lost = factors.group_by("node").agg(lost=(pl.col("mwh") * (1 - pl.col("factor"))).sum())
    return (
        nodes.join(bins.group_by("device").agg(alone=pl.col("mwh").sum()), "device")
        .join(lost, "node", "left")
        .with_columns(pl.col("lost").fill_null(0.0))
        .with_columns(share=(pl.col("lost") / pl.col("alone")).fill_nan(0.0))
        .sort("share", "node", descending=[True, False])
    )


def by_device(results: Results) -> Iterator[Block]:
    """Nothing for a run whose devices do not disturb each other."""
    if results.available("node_power").is_empty():
        return
    found = losses(results)
    alone, lost = float(found["alone"].sum()), float(found["lost"].sum())
    if not alone:
        return
    yield from _map(results, found)
    scale = energy_scale(found["alone"])
    yield Listing(
        "Devices that lose most",
        ["Node", f"Alone\n{scale.unit}", f"In the farm\n{scale.unit}", "Loss"],
        "<>>>",
        [
            [node, scale.text(own), scale.text(own - loss), percent(share)]
            for node, own, loss, share in found.select("node", "alone", "lost", "share").rows()
        ],
        "Before downtime. The total in the farm is the gross energy.",
        _ROWS_SHOWN,
        ["All devices", scale.text(alone), scale.text(alone - lost), percent(lost / alone)],
        half=True,
    )


def _map(results: Results, found: pl.DataFrame) -> Iterator[Block]:
    placed = found.join(results.table("nodes", "node x_m y_m"), "node").drop_nulls()
    if placed.is_empty():
        return
    marker = {
        "size": 14 if len(placed) <= 50 else 9 if len(placed) <= 200 else 5,
        "color": (100 * placed["share"]).to_list(),
        "colorscale": [[0, charts.PALE], [0.5, charts.AMBER], [1, charts.RED]],
        "colorbar": {"title": {"text": "Loss, %"}, "thickness": 10, "outlinewidth": 0},
        "line": {"color": charts.MUTED, "width": 0.5},
    }
    texts = [f"{node}: {fixed(100 * share, 1)}%" for node, share in placed.select("node", "share").rows()]
    trace = dots("", placed["x_m"].to_list(), placed["y_m"].to_list(), marker) | hovering(texts)
    east, north = (axis(f"{way}, m", zeroline=False, tickformat=",") for way in ("East", "North"))
    layout = {"xaxis": east, "yaxis": north | {"scaleanchor": "x"}}
    yield Chart("Wakes and shadowing by device", [trace], layout, height=320, half=True)
