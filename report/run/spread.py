"""A quantity's spread over simulated project lifetimes."""

from collections.abc import Sequence

from shorelink.report import charts
from shorelink.report.blocks import Spec
from shorelink.report.charts import axis, dots, hovering, line
from shorelink.report.wording import Scale, number


def exceedance(
    percents: Sequence[int], values: Sequence[float], scale: Scale, name: str, chance: str
) -> tuple[list[Spec], Spec]:
    """The curve with P50 and P90 marked, and its layout. `chance` is the title of the percentage axis."""
    points = dict(sorted(zip(percents, values, strict=True)))
    texts = [f"P{share}: {scale.worded(value)}" for share, value in points.items()]
    marked = {share: points[share] for share in (50, 90) if share in points}
    rises = len(points) > 1 and points[max(points)] >= points[min(points)]
    labels = {
        "mode": "markers+text",
        "text": [f" P{share}: {number(scale.of(value))} " for share, value in marked.items()],
        "textposition": "bottom right" if rises else "top right",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    traces = [
        line("", scale.all(points.values()), list(points), charts.BLUE, showlegend=False, **hovering(texts)),
        dots(
            "", scale.all(marked.values()), list(marked), {"size": 8, "color": charts.NAVY}, showlegend=False
        )
        | labels,
    ]
    return traces, {
        "xaxis": axis(f"{name}, {scale.unit}"),
        "yaxis": axis(chance, range=[0, 101], ticksuffix="%"),
    }
