"""What a reader wants first: the figures, the limit, the warnings and the design."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from shorelink.report.blocks import Block, Facts, Notice, Prose, Tile, Tiles
from shorelink.report.figures import FIGURES, HEADLINES, Row, limit_notice
from shorelink.report.run.results import AbsentError, Results
from shorelink.report.run.topology import Hub, cable_names, hubs_of, links_in_order, ties_of
from shorelink.report.wording import brief, counted, day, number, percent

_FURTHER = tuple(FIGURES[name] for name in ("capex", "payback_years", "capacity_factor", "max_conductor_c"))
TRACED = (*HEADLINES, *_FURTHER)

_KINDS = {"ac": "AC", "hvdc_lcc": "HVDC (LCC)", "hvdc_vsc": "HVDC (VSC)"}
_POLICIES = {
    "none": "None: power is never curtailed",
    "static": "Static: current is held to the hottest month's rating",
    "seasonal": "Seasonal: current is held to each month's rating",
    "dynamic": "Dynamic: power is curtailed only when a conductor is at its temperature limit",
}
_MOST_NAMED = 6


def headlines(results: Results) -> Iterator[Block]:
    summary = results.summary
    for figures in (HEADLINES, _FURTHER):
        tiles = [f.tile(summary, f"trace-{f.column}") for f in figures if f.column in summary]
        yield Tiles(tiles, small=figures is _FURTHER)
    if added := list(results.run.figures.items())[:_MOST_NAMED]:
        yield Tiles([_added_tile(results, name, value) for name, value in added], small=True)


def _added_tile(results: Results, name: str, value: float | None) -> Tile:
    table, _, column = name.rpartition(".")
    (defined,) = (c for c in results.run.tables[table or "summary"].columns if c.name == column)
    text = "None" if value is None else number(value, 4)
    return Tile(name, text, results.run.record.unit(defined), defined.description)


def limit(results: Results) -> Iterator[Block]:
    yield from limit_notice(results.summary)


def warnings(results: Results) -> Iterator[Block]:
    if texts := list(dict.fromkeys(results.run.warnings)):
        yield Notice(counted(len(texts), "warning"), texts)


def design(results: Results) -> Iterator[Block]:
    facts: dict[str, str] = {}
    describers = {
        "Devices": _devices,
        "Array": _array,
        "Export": _exports,
        "Protection": _policy,
        "Record": _record,
    }
    for name, describe in describers.items():
        with suppress(AbsentError):
            found = describe(results)
            facts |= found if isinstance(found, dict) else {name: str(found)}
    yield Facts("Design", {name: text for name, text in facts.items() if text})


def terms(results: Results) -> Iterator[Block]:
    summary, settings = results.summary, results.settings
    if _replaced(results, "economics") or "npv_p90" not in summary:
        return
    price = summary.get("price_per_mwh")
    sold = (
        "" if price is None else f", with energy sold at a levelised {number(price)} {results.currency}/MWh"
    )
    covered = (
        "faults, the variation between years and the errors of the yield, and not those of costs or prices"
        if "uncertainty" in results.run.tables
        else "cable faults and the variation between years, and not the errors of costs, prices or the yield"
    )
    yield Prose(
        f"Money is real and before tax, over {counted(settings['economics.years'], 'year')} at a discount rate of "
        f"{brief(100 * settings['economics.discount_rate'])}%{sold}. Figures are means over simulated lifetimes. "
        f"P90 is the adverse value that nine lifetimes in ten match or beat. It covers {covered}.",
        "quiet",
    )


def _replaced(results: Results, step: str) -> bool:
    """Whether a third party's stage did the step, which then need not have heeded the study's settings."""
    return bool(results.settings.get(f"stages.{step}", step) != step)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(islice(names, _MOST_NAMED)) + (f" and {more} more" if more > 0 else "")


def _devices(results: Results) -> str:
    installed = f"{brief(results.rows('summary', 'installed_mw')[0]['installed_mw'])} MW"
    columns = "device technology count rated_kw"
    with suppress(AbsentError):
        types = [
            f"{count:,} \N{MULTIPLICATION SIGN} {device} ({technology}, {brief(kw)} kW)"
            for device, technology, count, kw in results.table("device_types", columns).rows()
        ]
        return f"{installed}: {_listed(types)}"
    return installed


def _array(results: Results) -> str:
    links = links_in_order(results)
    if not (array := [link for link in links if link["role"] == "array"]):
        return ""
    hubs, ties = hubs_of(links), len(ties_of(links))
    shape = counted(sum(len(hub.feeders) for hub in hubs), "feeder")
    shape += f" on {len(hubs)} hubs" * (len(hubs) > 1) + f" and {counted(ties, 'open tie')}" * bool(ties)
    voltages = " and ".join(map(brief, sorted({link["voltage_kv"] for link in array})))
    length_km = sum(link["length_km"] for link in array)
    return f"{shape} at {voltages} kV; {number(length_km)} km of {_cables(results, array)}"


def _cables(results: Results, links: Sequence[Row]) -> str:
    main = list(dict.fromkeys(link["cable"] for link in links if "cable" in link))
    others = [name for name in cable_names(results, links) if name not in main]
    return (_listed(main) or "cable") + f", with {_listed(others)} in some sections" * bool(others)


def _exports(results: Results) -> dict[str, str]:
    """By title. Hubs whose exports are alike share one."""
    hubs = hubs_of(links_in_order(results))
    alike: dict[str, list[str]] = {}
    for hub in hubs:
        alike.setdefault(_export(results, hub), []).append(hub.name)
    if len(alike) == 1:
        return {"Export" if len(hubs) == 1 else "Each hub's export": next(iter(alike))}
    return {f"Export of {_listed(names)}": text for text, names in alike.items()}


def _export(results: Results, hub: Hub) -> str:
    first, spares = hub.exports[0], sum(link["normally_open"] for link in hub.exports)
    circuits = counted(len(hub.exports) - spares, "circuit") + f" and {counted(spares, 'spare')}" * bool(
        spares
    )
    stated = results.settings.get(f"hubs.{hub.name}.kind") or results.settings["export.kind"]
    kind = "" if _replaced(results, "network") else " " + _KINDS.get(stated, "")
    route = f"{brief(first['length_km'])} km at {brief(first['voltage_kv'])} kV{kind}"
    return f"{route}; {circuits} of {_cables(results, hub.exports)}"


def _policy(results: Results) -> str:
    return "" if _replaced(results, "thermal") else _POLICIES.get(results.settings["rating.policy"], "")


def _record(results: Results) -> str:
    (span,) = results.rows("resource_summary", "first_time last_time")[:1]
    coverage = results.summary.get("coverage")
    measured = f"{percent(coverage)} measured" if coverage else "none of it measured"
    return f"{day(span['first_time'])} to {day(span['last_time'])}" + (
        "" if coverage is None else f"; {measured}"
    )
