"""A `Network` as the tables `nodes`, `links` and `sections`."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from shorelink.core.errors import InputError, PluginError
from shorelink.core.network.graph import SHORE, Edge, walk
from shorelink.core.network.layout import Layout, Point, listed
from shorelink.core.network.model import Link, LinkSection, Network
from shorelink.core.remembering import remembering
from shorelink.schemas.codecs.laying import decode_laying, encode_surroundings
from shorelink.schemas.frames import from_rows
from shorelink.schemas.tables.network import LINKS, NODES, ROUTE_CORNERS, SECTIONS

Row = dict[str, Any]
NETWORK_TABLES = (NODES, LINKS, SECTIONS)
_LAYING = {"kind": "laying", **{n: n for n in ("burial_depth_m", "soil_k_m_per_w", "circuit_spacing_m")}}
"""Each field of a `Laying` that is stored, and its column."""


def encode_network(network: Network) -> dict[str, pl.DataFrame]:
    nodes: list[Row] = [{"node": SHORE}]
    for node, point in network.nodes.items():
        link, (x, y) = network.feeding[node], point.position_m or (None, None)
        place = {"parent": link.from_node, "link": link.id, "x_m": x, "y_m": y}
        nodes.append({"node": node, "device": point.device} | place)
    links = (
        {"link": link.id, "position": position} | {name: getattr(link, name) for name in LINKS.required[1:]}
        for position, link in enumerate(network.links.values(), 1)
    )
    sections = (
        {
            "link": link.id,
            "section": s.name,
            "length_km": s.length_km,
            "position": position,
            "on_land": s.on_land,
            "end_kind": s.end,
            "surroundings": encode_surroundings(s.laying),
        }
        | {column: getattr(s.laying, field) for field, column in _LAYING.items()}
        for link in network.links.values()
        for position, s in enumerate(link.sections, 1)
    )
    return {t.name: from_rows(t, rows) for t, rows in ((NODES, nodes), (LINKS, links), (SECTIONS, sections))}


def encode_corners(layout: Layout) -> dict[str, pl.DataFrame]:
    """The table `route_corners`, which is for maps: a link's length already follows its route."""
    corners = (
        {"link": span.id, "position": position, "x_m": x, "y_m": y}
        for span in layout.spans
        for position, (x, y) in enumerate(span.via_m, 1)
    )
    return {ROUTE_CORNERS.name: from_rows(ROUTE_CORNERS, corners)}


def decode_network(
    tables: Mapping[str, pl.DataFrame], warn: Callable[[str], None] = lambda _: None
) -> Network:
    """If a link and its sections disagree about its length, the greater length holds."""
    network, odd = _decoded(*(tables[table.name] for table in NETWORK_TABLES))
    if odd:
        warn(f"The tables links and sections differ in the length of {listed(odd)}. The greater is used.")
    return Network(dict(network.nodes), dict(network.links), dict(network.feeding))


@remembering(2)
def _decoded(
    node_rows: pl.DataFrame, links: pl.DataFrame, sections: pl.DataFrame
) -> tuple[Network, list[str]]:
    """With the links whose lengths are in dispute. Each stage of a run asks for the same network."""
    routes: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(sections.to_dicts(), key=lambda row: row.get("position") or math.inf):
        routes[row["link"]].append(row)
    rows = links.to_dicts()
    rows.sort(
        key=lambda row: (row["position"], "") if row.get("position") else (math.inf, _natural(row["link"]))
    )
    odd = [row["link"] for row in rows if abs(_stretch(row, routes[row["link"]]) - 1) > 1e-6]
    nodes = [row for row in node_rows.to_dicts() if row["node"] != SHORE]
    try:
        network = Network.of(map(_point, nodes), (_link(row, routes[row["link"]]) for row in rows))
    except InputError as error:
        raise PluginError(f"in the table links, {error.message}", "stages") from None
    faults = [row["link"] for row in rows if row["role"] != network.links[row["link"]].role]
    if faults:
        raise PluginError(
            f"in the table links, {listed(faults)}: export links are those from shore.", "stages"
        )
    for row in nodes:
        link, own = network.feeding[row["node"]], network.links.get(row["link"])
        if row["parent"] != link.from_node or not own or own.edge[1:] != link.edge[1:]:
            raise PluginError(
                f'the table links feeds "{row["node"]}" from "{link.from_node}" through "{link.id}", '
                "but the table nodes gives it another parent or link. Change both tables.",
                "stages",
            )
    return network, odd


def nodes_outward(nodes: pl.DataFrame) -> pl.DataFrame:
    """The table `nodes` with each row after its parent's, in an order that the given one does not affect."""
    names, parents = nodes["node"].to_list(), nodes["parent"].to_list()
    row_of = {name: row for row, name in enumerate(names)}
    edges = [Edge(name, parents[row_of[name]] or "", name) for name in sorted(names, key=_natural)]
    order = [row_of[edge.to_node] for edge in walk(edges, "")]
    if len(order) < len(names):
        raise PluginError("in the table nodes, the parents run in a circle.", "stages")
    return nodes if order == list(range(len(order))) else nodes[order]


def _natural(name: str) -> str:
    """Sorts `a2` before `a10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name) + name


def _point(row: Row) -> Point:
    position = None if row["x_m"] is None or row["y_m"] is None else (row["x_m"], row["y_m"])
    return Point(row["node"], row["device"], position)


def _stretch(link: Row, route: list[Row]) -> float:
    """The link's stated length over that of its sections."""
    sections_km = sum(row["length_km"] for row in route)
    return float(link["length_km"] / sections_km) if sections_km else 1.0


def _link(row: Row, route: list[Row]) -> Link:
    stretch = _stretch(row, route)
    sections = (
        LinkSection(
            s["length_km"] * (stretch if stretch > 1 + 1e-6 else 1),
            decode_laying(*(s[column] for column in _LAYING.values()), s.get("surroundings")),
            s["section"],
            bool(s.get("on_land")),
            s.get("end_kind"),
        )
        for s in route
    )
    ends = row["link"], row["from_node"], row["to_node"]
    return Link(
        *ends, row["voltage_kv"], tuple(sections), row["dc"], row["normally_open"], row["named_cable"]
    )
