"""The network's shape, from the table `links`: its hubs, their exports and their feeders."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from shorelink.report.figures import Row
from shorelink.report.run.results import Results


@dataclass(frozen=True)
class Hub:
    name: str
    exports: Sequence[Row]
    """Its circuits, those in service first."""
    feeders: Sequence[Sequence[Row]]
    """The closed links of each feeder. The first leaves the hub, and each other follows the one that feeds it."""


def links_in_order(results: Results) -> list[Row]:
    """Each link with what the run knows of its cable and its loading."""
    results.table("links", "link role from_node to_node length_km voltage_kv normally_open")
    rows = {row["link"]: row for row in results.available("links").iter_rows(named=True)}
    for table in ("cables", "link_loading"):
        for more in results.available(table).iter_rows(named=True):
            rows.get(more.get("link"), {}).update(more)
    return sorted(rows.values(), key=lambda row: row.get("position") or 0)


def hubs_of(links: Sequence[Row]) -> list[Hub]:
    exports: dict[str, list[Row]] = defaultdict(list)
    leaving: dict[str, list[Row]] = defaultdict(list)
    for link in links:
        if link["role"] == "export":
            exports[link["to_node"]].append(link)
        elif not link["normally_open"]:
            leaving[link["from_node"]].append(link)
    hubs = []
    for name, circuits in exports.items():
        feeders = [[first] for first in leaving.pop(name, [])]
        for feeder in feeders:
            for link in feeder:  # The list grows as the walk goes outward.
                feeder.extend(leaving.pop(link["to_node"], []))
        hubs.append(Hub(name, sorted(circuits, key=lambda link: link["normally_open"]), feeders))
    return hubs


def ties_of(links: Sequence[Row]) -> list[Row]:
    """The normally open links between feeders or between hubs."""
    return [link for link in links if link["role"] != "export" and link["normally_open"]]


def section_cables(results: Results) -> dict[tuple[str, str], str]:
    """By link and section: the cables that are not their link's."""
    if results.available("section_cables").is_empty():
        return {}
    rows = results.table("section_cables", "link section cable").rows()
    return {(link, section): cable for link, section, cable in sorted(rows)}


def cable_names(results: Results, links: Sequence[Row]) -> list[str]:
    """The links' main cables, and then those that only some of their sections have."""
    ids = {link["link"] for link in links}
    own = [cable for (link, _), cable in section_cables(results).items() if link in ids]
    return list(dict.fromkeys([link["cable"] for link in links if "cable" in link] + own))


def serves_all(kind: str) -> bool:
    """Whether such plant keeps the reactive range of the whole connection, and so belongs to no one export."""
    return kind not in ("transformer", "lcc_converter", "vsc_converter", "reactor")
