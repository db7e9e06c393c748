"""Charts as plotly.js takes them: the colours, the common shapes, and labels that stay text."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from shorelink.report.blocks import Chart, Spec
from shorelink.report.wording import clipped

INK, MUTED, RULE, GREY = "#16293a", "#5a6b7a", "#e4e9ee", "#a9b5c0"
NAVY, BLUE, PALE, TEAL, AMBER, RED = "#123f63", "#2b7bb0", "#b5d5e8", "#1d8a7a", "#e0982b", "#bb3e2e"
SERIES = (NAVY, AMBER, TEAL, "#8a5fa8", "#5fb0dc", RED, "#7d8a2e", MUTED)

# Plotly reads tags, entities, %{fields} and $formulae$ in a label.
_LITERAL = str.maketrans({sign: f"&#{ord(sign)};" for sign in "&<>%$"} | {"\n": "<br>"})
_AXIS = {"gridcolor": RULE, "zerolinecolor": GREY, "linecolor": GREY, "automargin": True}


def axis(title: str = "", **more: Any) -> Spec:
    titled = {"title": {"text": title, "standoff": 10, "font": {"size": 12, "color": MUTED}}} if title else {}
    return (
        _AXIS | titled | {"exponentformat": "none", "separatethousands": True, "ticklabelstandoff": 3} | more
    )


def named_axis(names: Sequence[str], title: str = "", most: int = 28, **more: Any) -> Spec:
    """An axis whose values 0, 1, 2... stand for the names, which may thus repeat or look like numbers."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [clipped(name, most) for name in names]}
    return axis(title, showgrid=False, zeroline=False, **ticks) | more


def line(name: str, x: Sequence[Any], y: Sequence[Any], colour: str, **more: Any) -> Spec:
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y}
    return trace | {"line": {"color": colour, "width": 2}, "marker": {"color": colour}} | more


def dots(name: str, x: Sequence[Any], y: Sequence[Any], marker: Spec, **more: Any) -> Spec:
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker} | more


def bars(name: str, x: Sequence[Any], y: Sequence[Any], colour: str | Sequence[str], **more: Any) -> Spec:
    return {"type": "bar", "name": name, "x": x, "y": y, "marker": {"color": colour}} | more


def hovering(texts: Sequence[str]) -> Spec:
    return {"hovertext": texts, "hoverinfo": "text"}


def labelled(texts: Sequence[str]) -> Spec:
    """Puts the texts at the ends of bars."""
    return {"text": texts, "textposition": "outside", "cliponaxis": False, "constraintext": "none"}


def ranking(
    title: str,
    names: Sequence[str],
    values: Sequence[float | None],
    texts: Sequence[str],
    unit: str,
    colour: str | Sequence[str] = BLUE,
    caption: str = "",
    *,
    half: bool = True,
) -> Chart:
    """Horizontal bars, from the top down, each with its text."""
    places = range(len(names))
    trace = bars("", values, places, colour, orientation="h", **labelled(texts), **hovering(names))
    low, high = (end(0.0, *(value or 0.0 for value in values)) for end in (min, max))
    room = (0.35 if half and low < 0 else 0.2) * (high - low) or 1.0
    layout = {
        "xaxis": axis(unit, range=[low - room * (low < 0), high + room]),
        "yaxis": named_axis(names, most=34, autorange="reversed"),
        "bargap": 0.35 if len(names) > 3 else 0.6,
    }
    return Chart(title, [trace], layout, caption, 300 if half else 70 + 30 * len(names), half=half)


def inert(value: Any, key: str = "") -> Any:
    """Plain JSON in which no string is markup, other than our own formats and templates."""
    if isinstance(value, str):
        return value if key.endswith(("template", "format")) else value.translate(_LITERAL)
    if isinstance(value, Mapping):
        return {name: inert(entry, name) for name, entry in value.items()}
    if isinstance(value, Sequence):
        return [inert(entry, key) for entry in value]
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat(" ", "seconds")
    return float(f"{value:.9g}") if isinstance(value, float) else value


def specification(chart: Chart) -> Spec:
    legend = any(trace.get("showlegend", len(chart.traces) > 1) for trace in chart.traces)
    layout = {
        "height": chart.height,
        "margin": {"l": 8, "r": 12, "t": 30 if legend or chart.zooms else 14, "b": 8},
        "font": {"size": 12, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "separators": ".,",
        "showlegend": legend,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "font": {"color": INK}, "namelength": -1},
        "dragmode": "zoom" if chart.zooms else False,
    }
    return {"data": inert(chart.traces), "layout": inert(layout | chart.layout), "zooms": chart.zooms}
