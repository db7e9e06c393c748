"""Every limit that the run checked, with its margin; and the fault levels behind those of short circuit."""

from collections.abc import Iterator, Sequence

from shorelink.report.blocks import Block, Cell, Listing
from shorelink.report.figures import Row
from shorelink.report.run.results import Results
from shorelink.report.run.topology import hubs_of, links_in_order
from shorelink.report.wording import brief, capitalised, fixed, places_for

_PLACES = {"C": 1, "pu": 3}
_UNITS = {"C": ("°C", "K")}
"""For a value and for a margin, where they are not as the table has them."""


def limits(results: Results) -> Iterator[Block]:
    """Nothing for a run from before limits were kept."""
    if results.available("limits").is_empty():
        return
    rows = [*results.rows("limits", "name subject value side bound margin unit met"), *_grid_limit(results)]
    links = {row.get("link"): row for row in results.available("links").iter_rows(named=True)}
    groups: dict[str, list[Row]] = {}
    for row in rows:
        role = links.get(row["subject"], {}).get("role")
        groups.setdefault(capitalised(row["name"]) + (f", {role}" if role else ""), []).append(row)
    lines = [_line(results, title, group) for title, group in sorted(groups.items(), key=_broken_first)]
    caption = "Where a limit is checked in several places, the row gives the one with the least margin."
    if skipped := _not_checked(results, rows):
        caption += f" Not checked in this run: {'; '.join(skipped)}."
    headings = ["Status", "Limit", "Where", "Reaches", "Allowed", "Margin"]
    yield Listing("Limits and margins", headings, "=<<>>>", lines, caption)


def _grid_limit(results: Results) -> list[Row]:
    """The farm is curtailed to the grid's limit, so no stage checks it."""
    bound, curtailed = (
        results.settings.get("grid.export_limit_mw"),
        results.row("energy").get("grid_curtailed_mwh_per_year"),
    )
    delivered_kw = results.available("delivery").get_column("delivered_kw", default=None)
    if bound is None or curtailed is None or delivered_kw is None:
        return []
    value = bound if curtailed else float(delivered_kw.to_numpy().max()) / 1000
    row = {"name": "power at the shore", "subject": "farm", "side": "max", "unit": "MW", "met": True}
    return [row | {"value": value, "bound": bound, "margin": bound - value}]


def _broken_first(group: tuple[str, list[Row]]) -> tuple[bool, str, str]:
    """After those that are broken, limits of one unit stand together."""
    title, rows = group
    return all(row["met"] for row in rows), rows[0]["unit"].lower(), title


def _tightest(results: Results, group: Sequence[Row]) -> Row:
    """The limit with the least margin. Of links held at their limit, the most curtailed, as in the binding limit."""
    links = results.available("link_loading").iter_rows(named=True)
    curtailed = {link.get("link"): link.get("curtailed_mwh_per_year") for link in links}

    def rank(row: Row) -> tuple[bool, float, float, float]:
        held = row["unit"] == "C" and row["met"] and round(row["margin"], _PLACES["C"]) <= 0
        if held:
            return True, 0.0, -(curtailed.get(row["subject"]) or 0.0), row["margin"]
        return row["met"], row["margin"], 0.0, 0.0

    return min(group, key=rank)


def _line(results: Results, title: str, group: Sequence[Row]) -> list[str | Cell]:
    worst = _tightest(results, group)
    places = _PLACES.get(worst["unit"], places_for(worst["bound"]))
    unit, margin_unit = _UNITS.get(worst["unit"], (worst["unit"], worst["unit"]))
    margin = worst["margin"]
    if not worst["met"]:
        status = Cell("\N{BALLOT X} Broken", tone="bad")
    elif round(margin, places) <= 0:
        status, margin = Cell("\N{CHECK MARK} At the limit", tone="caution"), 0.0
    else:
        status = Cell("\N{CHECK MARK} Met", tone="good")
    broken = sum(not row["met"] for row in group)
    return [
        status,
        title,
        Cell(_place(results, worst), f"and {broken - 1:,} more" * (broken > 1)),
        f"{fixed(worst['value'], places)} {unit}",
        f"{'≤' if worst['side'] == 'max' else '≥'} {fixed(worst['bound'], places)} {unit}",
        Cell(f"{fixed(margin, places)} {margin_unit}", tone="strong" if worst["met"] else "bad"),
    ]


def _place(results: Results, limit: Row) -> str:
    """The subject, and for a temperature the section of the link that reaches it."""
    points = results.available("section_loading")
    if limit["unit"] == "C" and {"link", "section", "max_conductor_c"} <= set(points.columns):
        along = points.filter(link=limit["subject"])
        at = along.filter(max_conductor_c=limit["value"])
        if along["section"].n_unique() > 1 and len(at):
            return f"{limit['subject']}, {at['section'][0]}"
    return str(limit["subject"])


def _not_checked(results: Results, rows: Sequence[Row]) -> list[str]:
    """What the study switched off, or a replacement stage leaves out."""
    names = " ".join(row["name"] for row in rows)
    ends = results.available("sections").get_column("end_kind", default=None)
    checked = {
        "conductor temperature": "conductor temperature" in names,
        "J-tubes and risers": ends is not None and ends.null_count() < len(ends),
        "short circuit": "short circuit" in names,
        "reactive power at the shore": "reactive power" in names,
    }
    return [name for name, done in checked.items() if not done]


def fault_levels(results: Results) -> Iterator[Block]:
    if results.available("fault_levels").is_empty():
        return
    busbars = {"shore", *(hub.name for hub in hubs_of(links_in_order(results)))}
    levels = results.table("fault_levels", "node voltage_kv ikss_ka ip_ka ith_ka").rows()
    levels.sort(key=lambda row: (row[0] != "shore", row[0] not in busbars, -row[2]))
    yield Listing(
        "Fault levels",
        ["Node", "Voltage\nkV", "Initial current Ik″\nkA", "Peak ip\nkA", "Thermal equivalent Ith\nkA"],
        "<>>>>",
        [[node, brief(kv), *(fixed(ka, 2) for ka in currents)] for node, kv, *currents in levels],
        "The largest three-phase fault by IEC 60909, with every device connected. A hub's is at its array busbar.",
        sum(row[0] in busbars for row in levels) + 2,
    )
