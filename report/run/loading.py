"""Power, and conductor temperature against its limit, through the record."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import polars as pl

from shorelink.report import charts
from shorelink.report.blocks import Block, Chart, Spec
from shorelink.report.charts import axis
from shorelink.report.run.cables import link_rows
from shorelink.report.run.results import Results
from shorelink.report.thinning import kept
from shorelink.report.wording import Scale, brief, day, places_for

MOST_POINTS = 27_000
"""Three hourly years are drawn whole."""
_AROUND = timedelta(days=7)
_TEMPERATURES = {
    "export_conductor_c": ("Export conductor", charts.AMBER),
    "array_conductor_c": ("Hottest array conductor", charts.TEAL),
}


def _series(results: Results) -> pl.DataFrame:
    columns = "time gross_kw delivered_kw export_conductor_c"
    array = results.available("delivery").get_column("array_conductor_c", default=None)
    known = array is not None and not array.has_nulls()
    return results.table("delivery", columns + " array_conductor_c" * known).sort("time")


def record(results: Results) -> Iterator[Block]:
    series = _series(results)
    caption = "With every device running and no cable fault. Times are UTC."
    if len(series) > MOST_POINTS:
        caption += f" The {len(series):,} steps are thinned, keeping the highest and lowest of every few."
    yield Chart("Power and conductor temperature", *_panels(results, series, 0.8), caption, 440, zooms=True)


def hottest_days(results: Results) -> Iterator[Block]:
    series = _series(results)
    hottest = series.select(pl.max_horizontal(c for c in _TEMPERATURES if c in series.columns)).to_series()
    peak = series["time"][int(hottest.to_numpy().argmax())]
    near = series.filter(pl.col("time").is_between(peak - _AROUND, peak + _AROUND))
    if len(near) < len(series) / 2:
        yield Chart(
            f"The days around the hottest moment, {day(peak)}", *_panels(results, near, 1.6), height=340
        )


def _trace(series: pl.DataFrame, column: str, name: str, style: Spec, divisor: float = 1.0) -> Spec:
    values = series[column].to_numpy() / divisor
    chosen = kept(values, MOST_POINTS)
    places = places_for(float(np.abs(values).max()), 4)
    trace = {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "line": style,
        "y": values[chosen].round(places).tolist(),
    }
    times = series["time"].gather(chosen)
    steps = times.diff().drop_nulls().unique()
    if len(steps) == 1:
        return trace | {"x0": times[0], "dx": steps[0].total_seconds() * 1000}
    return trace | {"x": times.to_list()}


def _limits(results: Results) -> dict[float, str]:
    """Each temperature limit, with its label."""
    roles: dict[float, set[str]] = {}
    for link in link_rows(results):
        if "limit_c" in link:
            roles.setdefault(link["limit_c"], set()).add(link["role"])
    return {
        limit: f"{' and '.join(sorted(whose)) + ' ' if len(roles) > 1 else ''}limit {brief(limit)} °C".lstrip()
        for limit, whose in roles.items()
    }


def _panels(results: Results, series: pl.DataFrame, width: float) -> tuple[list[Spec], Spec]:
    scale = Scale.fitting([series["gross_kw"].to_numpy().max()], {1: "kW", 1e3: "MW"})
    traces = [
        _trace(series, column, name, {"color": colour, "width": width}, scale.divisor)
        for column, name, colour in (
            ("gross_kw", "Gross", charts.PALE),
            ("delivered_kw", "Delivered", charts.NAVY),
        )
    ]
    temperatures: list[Spec] = [
        _trace(series, column, name, {"color": colour, "width": width}) | {"yaxis": "y2"}
        for column, (name, colour) in _TEMPERATURES.items()
        if column in series.columns
    ]
    # Drawn last, the hotter would cover the other.
    traces += sorted(temperatures, key=lambda trace: -max(trace["y"]))
    limits = _limits(results)
    across = {"xref": "paper", "yref": "y2"}
    dashed = {
        "type": "line",
        "x0": 0,
        "x1": 1,
        "line": {"color": charts.RED, "width": 1.2, "dash": "6px,4px"},
    }
    label = {
        "x": 1,
        "xanchor": "right",
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"color": charts.RED},
    }
    layout = {
        "xaxis": axis(
            type="date", anchor="y2", showgrid=False, ticks="outside", hoverformat="%e %b %Y, %H:%M"
        ),
        "yaxis": axis(f"Power, {scale.unit}", domain=[0.56, 1], rangemode="tozero", fixedrange=True),
        "yaxis2": axis("Temperature, °C", domain=[0, 0.5], rangemode="tozero", fixedrange=True),
        "shapes": [dashed | across | {"y0": limit, "y1": limit} for limit in limits],
        "annotations": [label | across | {"y": limit, "text": text} for limit, text in limits.items()],
        "hovermode": "x unified",
        "hoversubplots": "axis",
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "itemsizing": "constant"},
    }
    return traces, layout
