"""The farm from above, with each link's cable and loading."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle

from shorelink.report import charts
from shorelink.report.blocks import Block, Chart, Spec
from shorelink.report.charts import axis, dots, hovering
from shorelink.report.figures import Row
from shorelink.report.run.cables import link_rows
from shorelink.report.run.placing import Plan, paths, placed
from shorelink.report.run.results import Results
from shorelink.report.wording import brief, clipped, fixed, percent

_BANDS = (
    (0.5, "under 50%", "#8fbfdd"),
    (0.75, "50 to 75%", charts.BLUE),
    (1.0, "75 to 100%", charts.AMBER),
    (float("inf"), "over 100%", charts.RED),
)
_OPEN, _UNKNOWN = ("normally open", charts.GREY), ("not known", charts.MUTED)
_DEVICE_COLOURS = (charts.INK, charts.TEAL, "#8a5fa8", "#7d8a2e")
_MOST_LABELS = 60


def plan(results: Results) -> Iterator[Block]:
    results.table("nodes", "node parent")
    nodes, links = results.available("nodes").rows(named=True), link_rows(results)
    places = placed(nodes)
    turned = places.to_scale and places.extent.imag > 1.2 * places.extent.real
    routes = paths(links, places, results.available("route_corners").rows(named=True))
    links = [link for link in links if link["link"] in routes]
    hubs = [node["node"] for node in nodes if node["parent"] == "shore" and node["node"] in places.points]
    traces = [
        *_lines(links, routes),
        _link_marks(links, routes, turned),
        *_ends(places, hubs),
        *_nodes(nodes, places),
    ]
    if turned:
        traces = [trace | {"x": trace["y"], "y": trace["x"]} for trace in traces]
    caption = "Colour gives peak current over continuous rating, and width the cable."
    if any(_areas(links)):
        caption += " Numbers are conductor areas in mm²."
        caption += f" Links of {usual} are not numbered." if (usual := _usual_cable(links)) else ""
    if places.to_scale:
        caption += f" {'North is to the right. ' * turned}The export's length and direction are not to scale."
    else:
        caption += " This is a diagram of connections, and is not to scale."
    legend = {"x": 1.02, "y": 1, "grouptitlefont": {"size": 12, "weight": 600}, "tracegroupgap": 12}
    layout = _axes(places, turned) | {"legend": legend | {"itemclick": False, "itemdoubleclick": False}}
    if len(hubs) > 1:
        layout["annotations"] = [_hub_label(hub, places.points[hub], turned) for hub in hubs]
    legend_height = 150 + 20 * sum(bool(trace.get("showlegend")) for trace in traces)
    height = max(_height(places, turned), legend_height)
    yield Chart("Cables and their loading", traces, layout, caption, height, zooms=True, least_width=720)


def _height(places: Plan, turned: bool) -> int:
    if not places.to_scale:
        return int(min(max(80 + 45 * places.extent.imag, 300), 700))
    across, up = (places.extent.real, places.extent.imag)[:: -1 if turned else 1]
    return int(min(max(130 + 680 * up / across, 340), 640))


def _axes(places: Plan, turned: bool) -> Spec:
    if not places.to_scale:
        return {"xaxis": {"visible": False}, "yaxis": {"visible": False}}
    east, north = (axis(f"{way}, m", zeroline=False, tickformat=",") for way in ("East", "North"))
    across, up = (north, east | {"autorange": "reversed"}) if turned else (east, north)
    return {"xaxis": across, "yaxis": up | {"scaleanchor": "x"}}


def _band(link: Row) -> tuple[str, str]:
    if link["normally_open"]:
        return _OPEN
    if link["loading"] is None:
        return _UNKNOWN
    return next((name, colour) for top, name, colour in _BANDS if link["loading"] <= top)


def _lines(links: Sequence[Row], routes: Mapping[str, list[complex]]) -> Iterator[Spec]:
    by_size = sorted(links, key=lambda link: link.get("area_mm2") or link.get("rating_a") or 0)
    cables = list(dict.fromkeys(link.get("cable", "") for link in by_size))
    thinnest = 2.0 if len(links) < 300 else 1.0
    widths = {cable: thinnest * (1 + 2 * i / max(len(cables) - 1, 2)) for i, cable in enumerate(cables)}
    groups: dict[tuple[tuple[str, str], str], list[complex | None]] = {}
    for link in links:
        groups.setdefault((_band(link), link.get("cable", "")), []).extend([*routes[link["link"]], None])
    for (band, cable), points in groups.items():
        yield _stroke(points, band, widths[cable]) | {"showlegend": False}
    used = {band for band, _ in groups}
    for band in (*((name, colour) for _, name, colour in _BANDS), _OPEN, _UNKNOWN):
        if band in used:
            yield _stroke([None], band, 3) | _in_legend("Peak loading")
    for cable in filter(None, cables[:12]):
        yield _stroke([None], (clipped(cable, 24), charts.MUTED), widths[cable]) | _in_legend("Cable")


def _in_legend(group: str) -> Spec:
    return {"legendgroup": group, "legendgrouptitle": {"text": group}, "showlegend": True}


def _coordinates(points: Sequence[complex | None]) -> tuple[list[float | None], list[float | None]]:
    return [None if p is None else p.real for p in points], [None if p is None else p.imag for p in points]


def _stroke(points: Sequence[complex | None], band: tuple[str, str], width: float) -> Spec:
    style = {"color": band[1], "width": width, "dash": "4px,3px" if band == _OPEN else "solid"}
    return charts.line(band[0], *_coordinates(points), band[1], line=style, hoverinfo="skip")


def _described(link: Row) -> str:
    lines = [f"{link['link']}: {brief(link['length_km'])} km of {link.get('cable', 'cable')}"]
    if link["loading"] is not None:
        lines.append(f"Peak {fixed(link['peak_current_a'])} A, {percent(link['loading'], 0)} of its rating")
    if "max_conductor_c" in link:
        lines.append(f"Hottest {fixed(link['max_conductor_c'], 1)} °C")
    return "\n".join(lines)


def _usual_cable(links: Sequence[Row]) -> str | None:
    """The cable that so many links have that to label each would be clutter."""
    counts = Counter(link.get("cable") for link in links).most_common(1)
    return counts[0][0] if counts and counts[0][1] > max(0.8 * len(links), 3) else None


def _areas(links: Sequence[Row]) -> list[str]:
    """Each link's label; none at all if there would be too many to read."""
    usual = _usual_cable(links)
    areas = [
        brief(link["area_mm2"]) if link.get("area_mm2") and link.get("cable") != usual else ""
        for link in links
    ]
    return areas if sum(map(bool, areas)) <= _MOST_LABELS else [""] * len(links)


def _link_marks(links: Sequence[Row], routes: Mapping[str, list[complex]], turned: bool) -> Spec:
    drawn = [routes[link["link"]] for link in links]
    middles, spans = [path[len(path) // 2] for path in drawn], [path[-1] - path[0] for path in drawn]
    upright = [(abs(span.imag) > abs(span.real)) != turned for span in spans]
    labels = {
        "mode": "markers+text",
        "text": _areas(links),
        "textposition": ["middle right" if up else "top center" for up in upright],
        "textfont": {"size": 10, "color": charts.MUTED},
    }
    marks = dots("", *_coordinates(middles), {"size": 5, "color": "rgba(0,0,0,0)"}, showlegend=False)
    return marks | labels | hovering([_described(link) for link in links])


def _ends(places: Plan, hubs: Sequence[str]) -> Iterator[Spec]:
    outline = {"size": 13, "color": "white", "line": {"color": charts.INK, "width": 2}}
    for kind, names, symbol in (("shore", ["shore"], "diamond"), ("hub", hubs, "square")):
        if names := [name for name in names if name in places.points]:
            points = _coordinates([places.points[name] for name in names])
            yield dots(kind, *points, outline | {"symbol": symbol}) | hovering(names) | _in_legend("Nodes")


def _hub_label(name: str, place: complex, turned: bool) -> Spec:
    """On a white ground, as the feeders that leave a hub would run through plain text."""
    x, y = (place.imag, place.real) if turned else (place.real, place.imag)
    box = {"bgcolor": "white", "bordercolor": charts.INK, "borderpad": 2, "yanchor": "bottom", "yshift": 9}
    return {"x": x, "y": y, "text": clipped(name, 14), "showarrow": False} | box


def _nodes(nodes: Sequence[Row], places: Plan) -> Iterator[Spec]:
    groups: dict[str | None, list[str]] = {}
    for node in nodes:
        if node["node"] in places.points and (
            node.get("device") or "shore" not in (node["node"], node["parent"])
        ):
            groups.setdefault(node.get("device"), []).append(node["node"])
    size = 9 if len(nodes) < 120 else 6 if len(nodes) < 400 else 3.5
    for (device, names), colour in zip(groups.items(), cycle(_DEVICE_COLOURS)):
        marker = {"size": size, "color": colour} if device else {"size": 6, "color": charts.GREY}
        points = _coordinates([places.points[name] for name in names])
        trace = (
            dots(clipped(device or "junction", 24), *points, marker) | hovering(names) | _in_legend("Nodes")
        )
        if not places.to_scale and len(nodes) <= _MOST_LABELS:
            texts = [clipped(name, 14) for name in names]
            trace |= {"mode": "markers+text", "text": texts, "textposition": "bottom right"}
        yield trace
