"""The highest conductor temperature along each export and along the hottest feeder, from end to end."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from shorelink.report import charts
from shorelink.report.blocks import Block, Chart, Spec
from shorelink.report.charts import axis, bars, hovering
from shorelink.report.figures import Row
from shorelink.report.run.results import Results
from shorelink.report.run.topology import hubs_of, links_in_order
from shorelink.report.wording import brief, clipped, fixed

_SURROUNDINGS = {
    "buried": ("Buried", "#8fbfdd"),
    "seabed": ("On the seabed", charts.TEAL),
    "duct": ("In a duct", "#8a5fa8"),
    "water": ("In water", charts.BLUE),
    "air": ("In air", "#7d8a2e"),
    "j_tube": ("J-tube", charts.AMBER),
    "riser": ("Riser", charts.NAVY),
}
_MOST_EXPORTS, _MOST_TICKS = 4, 14
_LEAST_SHARE = 0.07
"""Of the route's length: the width that a shorter section is drawn with, if the route has few."""


@dataclass(frozen=True)
class _Section:
    link: Row
    row: Row
    """Of the table `sections`."""
    points: Sequence[Row]
    """Its rows of `section_loading`, from the far end."""

    @property
    def excess_k(self) -> float:
        return float(max(point["max_conductor_c"] - point["limit_c"] for point in self.points))


def along_cables(results: Results) -> Iterator[Block]:
    """Nothing for a run from before temperatures were kept by section."""
    if results.available("section_loading").is_empty():
        return
    links = links_in_order(results)
    hubs, sections = hubs_of(links), _sections(results, links)
    excess_k = {link: max(section.excess_k for section in along) for link, along in sections.items()}
    exports = [hub.exports[0] for hub in hubs if hub.exports[0]["link"] in sections]
    exports.sort(
        key=lambda link: (-round(excess_k[link["link"]], 1), -(link.get("curtailed_mwh_per_year") or 0))
    )
    for link in exports[:_MOST_EXPORTS]:
        whose = f" of {link['to_node']}" * (len(hubs) > 1)
        yield _chart(f"Temperature along the export{whose}", sections[link["link"]])
    feeders = [feeder for hub in hubs for feeder in hub.feeders if all(k["link"] in sections for k in feeder)]
    if feeders:
        hottest = max(feeders, key=lambda feeder: max(excess_k[link["link"]] for link in feeder))
        route = [
            section for link in _through_hottest(hottest, excess_k) for section in sections[link["link"]]
        ]
        yield _chart("Temperature along the hottest feeder", route)


def _sections(results: Results, links: Sequence[Row]) -> dict[str, list[_Section]]:
    """By closed link, from its far end."""
    columns = "link point section distance_km peak_current_a max_conductor_c limit_c"
    points = defaultdict(list)
    for point in results.table("section_loading", columns).sort("point").iter_rows(named=True):
        points[point["link"], point["section"]].append(point)
    results.table("sections", "link section length_km laying")
    rows = {(row["link"], row["section"]): row for row in results.available("sections").iter_rows(named=True)}
    by_id, found = {link["link"]: link for link in links}, defaultdict(list)
    for key, along in points.items():
        if key in rows and key[0] in by_id:
            found[key[0]].append(_Section(by_id[key[0]], rows[key], along))
    return dict(found)


def _through_hottest(feeder: Sequence[Row], excess_k: Mapping[str, float]) -> list[Row]:
    """From a far end to the hub, through the link nearest its limit. At a fork it takes the hotter branch."""
    path = [max(feeder, key=lambda link: excess_k[link["link"]])]
    feeding = {link["to_node"]: link for link in feeder}
    hottest_leaving = {k["from_node"]: k for k in sorted(feeder, key=lambda link: excess_k[link["link"]])}
    while path[0]["to_node"] in hottest_leaving:
        path.insert(0, hottest_leaving[path[0]["to_node"]])
    while path[-1]["from_node"] in feeding:
        path.append(feeding[path[-1]["from_node"]])
    return path


def _spans(section: _Section, left: float, right: float) -> list[tuple[float, float]]:
    """Where each point's bar begins and ends: halfway to its neighbours."""
    kms = [point["distance_km"] for point in section.points]
    stretch = (right - left) / ((kms[-1] - kms[0]) or 1.0)
    return list(pairwise([left, *(left + ((a + b) / 2 - kms[0]) * stretch for a, b in pairwise(kms)), right]))


def _chart(title: str, route: Sequence[_Section]) -> Chart:
    lengths = [section.row["length_km"] for section in route]
    least = (sum(lengths) or 1.0) * min(_LEAST_SHARE, 0.4 / len(route))
    edges = list(accumulate((max(km, least) for km in lengths), initial=0.0))
    drawn = [
        (section, point, span)
        for section, (left, right) in zip(route, pairwise(edges), strict=True)
        for point, span in zip(section.points, _spans(section, left, right), strict=True)
    ]
    traces = []
    for kind, (name, colour) in _SURROUNDINGS.items():
        if own := [bar for bar in drawn if (bar[0].row.get("end_kind") or bar[0].row["laying"]) == kind]:
            middles, heights = [sum(span) / 2 for *_, span in own], [p["max_conductor_c"] for _, p, _ in own]
            trace = bars(name, middles, heights, colour, width=[b - a for *_, (a, b) in own], showlegend=True)
            traces.append(trace | hovering([_described(section, point) for section, point, _ in own]))
    xs, limits = zip(*((x, point["limit_c"]) for _, point, span in drawn for x in span), strict=True)
    dashed = {"color": charts.RED, "width": 1.2, "dash": "6px,4px"}
    traces.append(charts.line("Limit", xs, limits, charts.RED, line=dashed, hoverinfo="skip"))
    section, peak, span = max(drawn, key=lambda bar: bar[1]["max_conductor_c"] - bar[1]["limit_c"])
    x = sum(span) / 2
    note = {
        "x": x,
        "y": peak["max_conductor_c"],
        "text": f"{fixed(peak['max_conductor_c'], 1)} °C, {clipped(section.row['section'], 30)}",
        "xanchor": "left" if x < 0.1 * edges[-1] else "right" if x > 0.9 * edges[-1] else "center",
        "yanchor": "bottom",
        "showarrow": False,
        "yshift": 2,
        "bgcolor": "white",
    }
    top = 1.15 * max(*limits, *(point["max_conductor_c"] for _, point, _ in drawn))
    layout = {
        "xaxis": _distance_axis(route, edges),
        "yaxis": axis("Highest temperature, °C", range=[0, top]),
        "annotations": [note],
        "barmode": "overlay",
        "margin": {"l": 8, "r": 36, "t": 30, "b": 8},
    }
    caption = "The highest that the conductor reaches at each place, with every device running."
    caption += " Short sections are drawn wider than they are." * (min(lengths) < least)
    return Chart(title, traces, layout, caption, 250, least_width=600)


def _described(section: _Section, point: Row) -> str:
    return (
        f"{section.link['link']}, {section.row['section']}: {brief(section.row['length_km'])} km\n"
        f"{fixed(point['max_conductor_c'], 1)} °C; peak {fixed(point['peak_current_a'])} A"
    )


def _distance_axis(route: Sequence[_Section], edges: Sequence[float]) -> Spec:
    """True distances: at each node, or for one link at the ends of each section."""
    kms = accumulate((section.row["length_km"] for section in route), initial=0.0)
    nodes = [route[0].link["to_node"]]
    nodes += [b.link["to_node"] if a.link is not b.link else "" for a, b in pairwise(route)]
    nodes.append(route[-1].link["from_node"])
    ticks = [
        (edge, f"{brief(km)}\n{clipped(node, 12)}")
        for edge, km, node in zip(edges, kms, nodes, strict=True)
        if node or route[0].link is route[-1].link
    ]
    places, texts = zip(*ticks[:: -(1 + (len(ticks) - 1) // _MOST_TICKS)], strict=True)
    style = {
        "showgrid": False,
        "ticks": "outside",
        "tickangle": 0,
        "zeroline": False,
        "ticklabeloverflow": "allow",
    }
    return axis("Distance, km", tickvals=places, ticktext=texts, range=[0, edges[-1]], **style)
