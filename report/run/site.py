"""The site: how often each condition occurs, and how much of the record was measured."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from shorelink.core.units import Floats
from shorelink.report import charts
from shorelink.report.blocks import Block, Chart, Prose
from shorelink.report.charts import axis, bars, hovering, named_axis
from shorelink.report.run.results import Results
from shorelink.report.wording import MONTHS, brief, fixed, number, percent


@dataclass(frozen=True)
class _Driver:
    """`group` begins the names of its origin and coverage, and `mean` is its column in `resource_months`."""

    technology: str
    group: str
    column: str
    label: str
    mean: str
    mean_label: str
    unit: str


_DRIVERS = (
    _Driver("wave", "wave", "hs_m", "sea state", "flux_kw_per_m", "wave power", "kW/m"),
    _Driver("wind", "wind", "wind_m_per_s", "wind speed", "wind_m_per_s", "wind speed", "m/s"),
    _Driver(
        "tidal", "current", "current_m_per_s", "current speed", "current_m_per_s", "current speed", "m/s"
    ),
)
_ORIGINS = {
    "measured": charts.BLUE,
    "interpolated": charts.PALE,
    "predicted": charts.TEAL,
    "filled": charts.AMBER,
    "synthetic": charts.GREY,
    "assumed": charts.MUTED,
}
_BLUES = [[0, "#f0f6fa"], [0.3, charts.PALE], [1, "#4a9bcf"]]


def _has(results: Results, column: str) -> bool:
    frame = results.available("resource")
    return column in frame.columns and not frame.is_empty() and not frame[column].has_nulls()


def _drivers(results: Results) -> list[_Driver]:
    """Those that the devices use, or else all that the record has."""
    held = [driver for driver in _DRIVERS if _has(results, driver.column)]
    used = {row.get("technology") for row in results.available("device_types").rows(named=True)}
    return [driver for driver in held if driver.technology in used] or held


def record(results: Results) -> Iterator[Block]:
    series = results.table("resource", "hours_per_year")
    step_s = results.rows("resource_summary", "step_s")[0]["step_s"]
    step = f"{brief(step_s / 3600)} h" if step_s >= 3600 else f"{brief(step_s / 60)} min"
    text = f"The record has {len(series):,} steps of {step}, weighted to stand for one typical year."
    hours = series["hours_per_year"].to_numpy()
    for driver in _drivers(results):
        if _has(results, driver.mean) and hours.any():
            mean = np.average(results.table("resource", driver.mean).to_series().to_numpy(), weights=hours)
            text += f" The mean {driver.mean_label} is {number(float(mean))} {driver.unit}{_height(results, driver)}."
    yield Prose(text)


def _height(results: Results, driver: _Driver) -> str:
    height_m = results.row("resource_summary").get("wind_height_m")
    return f" at {brief(height_m)} m" if driver.group == "wind" and height_m else ""


def _edges(values: Floats, width: float, most: int) -> Floats:
    """Bins of that width, or of a multiple where there would be too many. Each holds its lower edge."""
    width *= max(math.ceil(float(np.ptp(values)) / width / most), 1)
    return np.arange(math.floor(values.min() / width), math.floor(values.max() / width) + 2) * width


def _spans(edges: Floats) -> list[str]:
    return [f"{low:g} to {high:g}" for low, high in pairwise(edges)]


def _centres(edges: Floats) -> list[float]:
    return [float(centre) for centre in (edges[:-1] + edges[1:]) / 2]


def distributions(results: Results) -> Iterator[Block]:
    for driver in _drivers(results):
        if driver.group == "wave" and _has(results, "te_s"):
            yield _scatter(results.table("resource", "hs_m te_s hours_per_year"))
        else:
            yield _histogram(results, driver)


def _hours_text(hours: float) -> str:
    return "" if not hours else "<0.1" if hours < 0.05 else fixed(hours, int(hours < 0.95))


def _scatter(series: pl.DataFrame) -> Chart:
    hs_m, te_s, weights = (column.to_numpy() for column in series)
    heights, periods = _edges(hs_m, 0.5, 22), _edges(te_s, 1.0, 24)
    hours = np.histogram2d(hs_m, te_s, [heights, periods], weights=weights)[0].tolist()
    trace = {
        "type": "heatmap",
        "x": _centres(periods),
        "y": _centres(heights),
        "z": [[cell or None for cell in row] for row in hours],
        "text": [list(map(_hours_text, row)) for row in hours],
        "texttemplate": "%{text}",
        "textfont": {"size": 11, "color": charts.INK},
        "colorscale": _BLUES,
        "zmin": 0,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
        "hoverongaps": False,
        "hovertemplate": "Hs %{y} m, Te %{x} s: %{z:,.1f} h a year<extra></extra>",
    }
    plain = {
        "showgrid": False,
        "zeroline": False,
        "showline": True,
        "ticks": "outside",
        "tickcolor": charts.GREY,
    }
    layout = {
        "xaxis": axis("Energy period Te, s", dtick=float(periods[1] - periods[0]), **plain),
        "yaxis": axis("Significant wave height Hs, m", dtick=2 * float(heights[1] - heights[0]), **plain),
    }
    height = max(70 + 18 * len(hours), 260)
    caption = "Filled steps count too. Where the record has another kind of period, Te is converted from it."
    return Chart("Scatter diagram: hours a year in each sea state", [trace], layout, caption, height)


def _histogram(results: Results, driver: _Driver) -> Chart:
    values, weights = (c.to_numpy() for c in results.table("resource", f"{driver.column} hours_per_year"))
    name, unit, width = {
        "wave": ("Significant wave height", "m", 0.25),
        "wind": (f"Wind speed{_height(results, driver)}", "m/s", 1.0),
        "current": ("Current speed", "m/s", 0.125),
    }[driver.group]
    edges = _edges(values, width, 45)
    hours = np.histogram(values, edges, weights=weights)[0].tolist()
    texts = [f"{span} {unit}: {number(h)} h a year" for span, h in zip(_spans(edges), hours, strict=True)]
    layout = {"xaxis": axis(f"{name}, {unit}", showgrid=False), "yaxis": axis("Hours a year"), "bargap": 0.08}
    trace = bars("", _centres(edges), hours, charts.BLUE, **hovering(texts))
    return Chart(f"How often each {driver.label} occurs", [trace], layout, height=280)


def coverage(results: Results) -> Iterator[Block]:
    for driver in _drivers(results):
        origin = f"{driver.group}_origin"
        series = results.table("resource", f"time {origin}")
        shares = {name: pl.col(origin).eq_missing(name).mean() * 100 for name in _ORIGINS}
        months = series.group_by(pl.col("time").dt.truncate("1mo")).agg(**shares).sort("time")
        overall = {
            name: share / 100 for name, share in series.select(**shares).row(0, named=True).items() if share
        }
        by_month = {"xperiod": "M1", "xhoverformat": "%b %Y", "yhoverformat": ".1f", "showlegend": True}
        traces = [
            bars(
                name.capitalize(),
                months["time"].to_list(),
                months[name].to_list(),
                _ORIGINS[name],
                **by_month,
            )
            for name in overall
        ]
        layout = {
            "xaxis": axis(type="date", showgrid=False, tickformat="%b %Y", nticks=6)
            | ({"dtick": "M1"} if len(months) < 6 else {}),
            "yaxis": axis("Share of each month", range=[0, 100], ticksuffix="%"),
            "barmode": "stack",
            "bargap": 0.12 if len(months) < 80 else 0,
        }
        caption = "In all: " + ", ".join(f"{percent(share)} {name}" for name, share in overall.items()) + "."
        yield Chart(f"Data coverage: {driver.label}", traces, layout, caption, 240, half=True)


def seasons(results: Results) -> Iterator[Block]:
    for driver in _drivers(results):
        months, means = (c.to_list() for c in results.table("resource_months", f"month {driver.mean}"))
        if any(mean is not None for mean in means):
            texts = [f"{number(mean)} {driver.unit}" for mean in means]
            trace = bars("", [month - 1 for month in months], means, charts.BLUE, **hovering(texts))
            layout = {"xaxis": named_axis(MONTHS, range=[-0.5, 11.5]), "yaxis": axis(driver.unit)}
            yield Chart(f"Mean {driver.mean_label} by month", [trace], layout, height=240, half=True)
