"""The single-line diagram: the grid on the left, and a band for each hub with its export and its feeders."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from shorelink.report.blocks import Block, Drawing
from shorelink.report.figures import Row
from shorelink.report.run.results import AbsentError, Results
from shorelink.report.run.symbols import Sheet
from shorelink.report.run.topology import Hub, cable_names, hubs_of, links_in_order, serves_all, ties_of
from shorelink.report.wording import brief, clipped, counted, number

# Pixels from the left: the busbars of the grid, of the export's two ends and of the array, and the devices.
_GRID, _LANDING, _SENDING, _HUB, _DEVICES = 70.0, 200.0, 430.0, 570.0, 900.0
_WIDTH = 960
_FEEDER_STEP, _CIRCUIT_STEP, _SHUNT_ROOM, _TITLE_ROOM = 42, 16, 70, 44
_MOST_FEEDERS = 12
"""Rows for one hub."""
_IN_SERIES = {"transformer": "", "lcc_converter": "LCC ", "vsc_converter": "VSC "}


@dataclass(frozen=True)
class _Feeders:
    """One row of the diagram: a feeder, or several that are drawn as one."""

    cables: str
    load: str
    nodes: frozenset[str]


def diagram(results: Results) -> Iterator[Block]:
    links = links_in_order(results)
    if not (hubs := hubs_of(links)):
        return
    drawing = _Diagram(results, hubs, ties_of(links))
    caption = "A filled square is a closed breaker; a dashed line with an empty square is normally open."
    if drawing.plant:
        caption += " Ratings of plant are for all its units together."
    if drawing.fault_ka:
        caption += " Currents are three-phase fault levels."
    if names := cable_names(results, drawing.ties):
        caption += f" The open ties are of {', '.join(names)}."
    height = drawing.draw()
    yield Drawing("Single-line diagram", _WIDTH, height, drawing.sheet.strokes, drawing.sheet.labels, caption)


class _Diagram:
    def __init__(self, results: Results, hubs: Sequence[Hub], ties: Sequence[Row]) -> None:
        self.results, self.hubs, self.ties, self.sheet = results, hubs, ties, Sheet()
        self.plant: list[Row] = []
        self.fault_ka: dict[str, float] = {}
        self.shore_kv: float | None = None
        """The voltage at which the shore's fault level is given."""
        self.rated_kw: dict[str, float] = {}
        self.devices: dict[str, str | None] = {}
        with suppress(AbsentError):
            results.table("equipment", "kind place rating_mva")
            rows = results.available("equipment").iter_rows(named=True)
            self.plant = [row | {"node": row.get("node") or hubs[0].name} for row in rows]
        with suppress(AbsentError):
            self.fault_ka = dict(results.table("fault_levels", "node ikss_ka").rows())
            self.shore_kv = dict(results.table("fault_levels", "node voltage_kv").rows()).get("shore")
        with suppress(AbsentError):
            self.devices = dict(results.table("nodes", "node device").rows())
            self.rated_kw = dict(results.table("device_types", "device rated_kw").rows())
        self.row_y: dict[str, float] = {}
        """By node of a feeder: the height of its row."""
        self.busbars: dict[str, tuple[float, float]] = {}
        """By hub: the top and bottom of its array busbar."""
        self.export_y: dict[str, float] = {}

    def draw(self) -> int:
        """Returns the height."""
        bottom = 0.0
        for hub in self.hubs:
            bottom = self._band(hub, bottom + _TITLE_ROOM)
        bottom = max(bottom, self._grid())
        self._ties()
        return int(bottom) + 8

    def _band(self, hub: Hub, top: float) -> float:
        rows = self._feeders(hub)
        half = max(len(rows) * _FEEDER_STEP, len(hub.exports) * _CIRCUIT_STEP + 30) / 2 + 6
        middle = self.export_y[hub.name] = top + half
        self.busbars[hub.name] = top, middle + half
        below = self._export(hub, middle)
        self.sheet.busbar(_HUB, top, middle + half)
        kv = [f"{brief(feeder[0]['voltage_kv'])} kV" for feeder in hub.feeders[:1]]
        self.sheet.text(_HUB, top - 21, clipped(hub.name, 30), "middle strong")
        self.sheet.text(_HUB, top - 7, ", ".join(kv + self._fault(hub.name)), "middle quiet")
        for index, row in enumerate(rows):
            y = middle + (index - (len(rows) - 1) / 2) * _FEEDER_STEP
            self.row_y |= dict.fromkeys(row.nodes, y)
            self.sheet.line((_HUB, y), (_DEVICES, y), title=f"{row.cables}\n{row.load}")
            self.sheet.breaker(_HUB + 14, y, closed=True)
            self.sheet.generator(_DEVICES, y)
            self.sheet.text(_HUB + 26, y - 5, clipped(row.cables, 50))
            self.sheet.text(_HUB + 26, y + 13, clipped(row.load, 54), "quiet")
        return max(middle + half, below)

    def _fault(self, node: str) -> list[str]:
        return [f"{number(self.fault_ka[node])} kA"] if node in self.fault_ka else []

    def _feeders(self, hub: Hub) -> list[_Feeders]:
        """Feeders that are alike share a row, unless a tie tells them apart and there is room to show it."""
        tied = {tie[end] for tie in self.ties for end in ("from_node", "to_node")}
        alike: dict[object, list[Sequence[Row]]] = {}
        for index, feeder in enumerate(hub.feeders):
            apart = len(hub.feeders) <= _MOST_FEEDERS and any(link["to_node"] in tied for link in feeder)
            key = (
                index
                if apart or len(hub.feeders) <= 4
                else self._row([feeder], "").cables + self._load(feeder)
            )
            alike.setdefault(key, []).append(feeder)
        groups = list(alike.values())
        shown = groups if len(groups) <= _MOST_FEEDERS else groups[: _MOST_FEEDERS - 1]
        rows = [
            self._row(group, f"{len(group)} feeders, each " * (len(group) > 1) + self._load(group[0]))
            for group in shown
        ]
        if rest := [feeder for group in groups[len(shown) :] for feeder in group]:
            load = self._load([link for feeder in rest for link in feeder])
            rows.append(self._row(rest, f"{len(rest)} more feeders, in all {load}"))
        return rows

    def _row(self, feeders: Sequence[Sequence[Row]], load: str) -> _Feeders:
        links = [link for feeder in feeders for link in feeder]
        cables = ", ".join(cable_names(self.results, links))
        return _Feeders(cables, load, frozenset(link["to_node"] for link in links))

    def _load(self, links: Sequence[Row]) -> str:
        counts = Counter(filter(None, (self.devices.get(link["to_node"]) for link in links)))
        parts = [counted(counts.total(), "device")] * bool(self.devices)
        if counts and counts.keys() <= self.rated_kw.keys():
            parts.append(f"{brief(sum(self.rated_kw[name] * n for name, n in counts.items()) / 1000)} MW")
        return ", ".join([*parts, f"{number(sum(link['length_km'] for link in links), 2)} km"])

    def _export(self, hub: Hub, middle: float) -> float:
        """Draws the circuits and their plant, and returns how far down they reach."""
        sheet, first = self.sheet, hub.exports[0]
        reach = (len(hub.exports) - 1) * _CIRCUIT_STEP / 2
        plant = [row for row in self.plant if row["node"] == hub.name and not serves_all(row["kind"])]
        ends = []
        for place, outer, inner in (("shore", _GRID, _LANDING), ("offshore", _HUB, _SENDING)):
            here = [row for row in plant if row["place"] == place]
            # A lone circuit with no plant at this end runs straight to the grid's busbar, or the array's.
            ends.append(inner if here or reach else outer)
            if here or reach:
                sheet.line((outer, middle), (inner, middle))
                self._in_series([row for row in here if row["kind"] in _IN_SERIES], outer, inner, middle)
                sheet.busbar(inner, middle - reach - 12, middle + reach + 12)
        for index, circuit in enumerate(hub.exports):
            y, spare = middle - reach + index * _CIRCUIT_STEP, circuit["normally_open"]
            sheet.line((ends[0], y), (ends[1], y), style="open" if spare else "export", title=circuit["link"])
            for x in (ends[0] + 14, ends[1] - 14):
                sheet.breaker(x, y, closed=not spare)
        if not first.get("dc") and first["voltage_kv"] == self.shore_kv:
            x = max(ends[0], _GRID + 28)
            sheet.text(x, middle - reach - 18, "".join(self._fault("shore")), "middle quiet")
        centre, kind = (_LANDING + _SENDING) / 2, "DC" if first.get("dc") else "AC"
        route = f"{brief(first['length_km'])} km, {brief(first['voltage_kv'])} kV {kind}"
        texts = [route, *(clipped(name, 34) for name in cable_names(self.results, hub.exports)[:3])]
        for index, text in enumerate(reversed(texts)):
            sheet.text(centre, middle - reach - 9 - 13 * index, text, "middle" + " quiet" * (text == route))
        shunts = [row for row in plant if row["kind"] not in _IN_SERIES]
        for item in shunts:
            x, y = {"shore": _LANDING, "offshore": _SENDING}.get(item["place"], centre), middle + reach + 12
            if x == centre:
                for index in range(sum(not circuit["normally_open"] for circuit in hub.exports)):
                    sheet.junction(x, middle - reach + index * _CIRCUIT_STEP)
                sheet.line((x, middle - reach), (x, y))
            self._shunt(item, x, y)
        return middle + reach + _SHUNT_ROOM * bool(shunts)

    def _in_series(self, items: Sequence[Row], outer: float, inner: float, y: float) -> None:
        """Between two busbars. A converter stands next to `inner`, which is the export's."""
        for index, item in enumerate(sorted(items, key=lambda row: row["kind"] != "transformer")):
            x = outer + (inner - outer) * (index + 0.5) / len(items)
            self.sheet.in_series(item["kind"], x, y, dc_right=inner > outer)
            self.sheet.text(
                x, y - 18, f"{_IN_SERIES[item['kind']]}{number(item['rating_mva'])} MVA", "middle"
            )
            if taps := item.get("tap_range"):
                self.sheet.text(x, y + 25, f"taps ±{brief(100 * taps)}%", "middle quiet")

    def _shunt(self, item: Row, x: float, y: float) -> None:
        self.sheet.to_earth(item["kind"], x, y)
        self.sheet.text(x, y + 54, f"{number(item['rating_mva'])} Mvar", "middle")

    def _grid(self) -> float:
        """Draws the point of connection, with the plant that keeps its reactive range. Returns its bottom."""
        top, bottom = min(self.export_y.values()), max(self.export_y.values())
        self.sheet.line((22, top), (_GRID, top))
        self.sheet.grid(22, top)
        self.sheet.text(22, top - 19, "Grid", "middle strong")
        if kv := self.results.settings.get("grid.voltage_kv"):
            self.sheet.text(22, top + 27, f"{brief(kv)} kV", "middle quiet")
        end, plant = bottom + 8, [row for row in self.plant if serves_all(row["kind"])]
        for index, item in enumerate(plant):
            end = bottom + 40 + 66 * index
            self.sheet.line((_GRID, end), (_GRID + 36, end))
            self._shunt(item, _GRID + 36, end)
        self.sheet.busbar(_GRID, top - 12, end + 4)
        return end + 56 * bool(plant)

    def _ties(self) -> None:
        """Ties of feeders run down the right edge, and those of hubs beside their busbars."""
        exports = {hub.name: hub.exports[0] for hub in self.hubs}
        arrays = {hub.name: hub.feeders[0][0]["voltage_kv"] for hub in self.hubs if hub.feeders}
        paths: dict[tuple[tuple[float, float], ...], str] = {}
        for tie in self.ties:
            ends = [tie["from_node"], tie["to_node"]]
            if set(ends) <= exports.keys():
                upper, lower = sorted(ends, key=self.export_y.__getitem__)
                kv = tie["voltage_kv"]
                if kv == exports[upper]["voltage_kv"] != arrays.get(upper):
                    x, lane, y0, y1 = _SENDING, 32.0, self.export_y[upper] + 8, self.export_y[lower] - 8
                else:
                    x, lane, y0, y1 = _HUB, -42, self.busbars[upper][1] - 4, self.busbars[lower][0] + 4
                paths[(x, y0), (x + lane, y0), (x + lane, y1), (x, y1)] = tie["link"]
            elif set(ends) <= exports.keys() | self.row_y.keys():
                (x0, y0), (x1, y1) = sorted((self._anchor(node) for node in ends), key=lambda end: end[1])
                spread = 7 if y0 == y1 else -3
                y0, y1 = y0 - spread, y1 + spread
                beside = _DEVICES + 26
                paths[(x0, y0), (beside, y0), (beside, y1), (x1, y1)] = tie["link"]
        taken: list[tuple[float, float, float]] = []
        for (start, (x, y0), (_, y1), end), name in sorted(
            paths.items(), key=lambda it: it[0][2][1] - it[0][1][1]
        ):
            # The shortest go first, and a longer one that overlaps them moves outward.
            for _ in range(3):
                if any(lane == x and top <= y1 and y0 <= bottom for lane, top, bottom in taken):
                    x += 9 if x > start[0] else -9
            taken.append((x, y0, y1))
            self.sheet.line(start, (x, y0), (x, y1), end, style="open", title=name)
            self.sheet.breaker(x, min((y0 + y1) / 2, y0 + 20), closed=False)

    def _anchor(self, node: str) -> tuple[float, float]:
        return (_DEVICES + 10, self.row_y[node]) if node in self.row_y else (_HUB, self.busbars[node][1] - 1)
