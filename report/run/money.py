"""Costs, cash flow, and the spread of the project's value."""

from collections import defaultdict
from collections.abc import Iterator

from shorelink.report import charts
from shorelink.report.blocks import Block, Cell, Chart, Listing
from shorelink.report.charts import axis, bars, line, ranking
from shorelink.report.figures import Row
from shorelink.report.run.results import Results
from shorelink.report.run.spread import exceedance
from shorelink.report.wording import brief, capitalised, fixed, money_scale, number

_KINDS = {"capital": "Capital", "yearly": "Each year", "final": "At the end"}
_OUTGOINGS = {
    "capex": ("Capital", charts.NAVY),
    "upkeep": ("Upkeep", charts.GREY),
    "repairs": ("Network repairs", charts.RED),
    "decommissioning": ("Decommissioning", charts.MUTED),
}
_NAMES = {
    ("devices", "device"): "Devices",
    ("devices", "upkeep"): "Devices' upkeep",
    ("network", "upkeep"): "Stations' upkeep",
    ("network", "repairs"): "Network repairs",
}
_MOST_BARS = 9


def by_item(results: Results) -> Iterator[Block]:
    worth: dict[str, float] = defaultdict(float)
    for part, item, value in results.table("costs", "part item present_value").rows():
        worth[_NAMES.get((part, item), capitalised(item))] += value
    items = sorted(((name, value) for name, value in worth.items() if value), key=lambda item: -item[1])
    if len(items) > _MOST_BARS + 1:
        items[_MOST_BARS:] = [("All else", sum(value for _, value in items[_MOST_BARS:]))]
    if items:
        names, values = zip(*items, strict=True)
        scale = money_scale(values, results.currency)
        texts = [fixed(scale.of(value), scale.places + (scale.divisor > 1)) for value in values]
        yield ranking("Lifetime costs", names, scale.all(values), texts, f"Present value, {scale.unit}")


def spread(results: Results) -> Iterator[Block]:
    percents, values = (column.to_list() for column in results.table("value_quantiles", "percent npv"))
    curve = exceedance(
        percents, values, money_scale(values, results.currency), "NPV", "Chance of at least this"
    )
    source = {"study": "as the study states", "record": "as in the record", "guess": "a guess"}
    caption = f"From P{min(percents)} to P{max(percents)}."
    if {"yearly_variation", "yearly_variation_source"} <= results.summary.keys():
        variation, whence = results.summary["yearly_variation"], results.summary["yearly_variation_source"]
        caption += f" A year's energy varies by {number(100 * variation, 2)}%, {source[whence]}."
    yield Chart("Spread of NPV", *curve, caption, half=True)


def _flows(results: Results) -> dict[str, list[float]]:
    columns = f"year net_mwh revenue {' '.join(_OUTGOINGS)} cash_flow cumulative_npv"
    return results.table("cash_flows", columns).sort("year").to_dict(as_series=False)


def cash_flow(results: Results) -> Iterator[Block]:
    flows = _flows(results)
    years, scale = (
        flows["year"],
        money_scale([*flows["cash_flow"], *flows["cumulative_npv"]], results.currency),
    )
    traces = [bars("Revenue", years, scale.all(flows["revenue"]), charts.TEAL)]
    traces += [
        bars(name, years, scale.all(-amount for amount in flows[column]), colour)
        for column, (name, colour) in _OUTGOINGS.items()
        if any(flows[column])
    ]
    traces.append(
        line("Cumulative NPV", years, scale.all(flows["cumulative_npv"]), charts.AMBER, mode="lines+markers")
    )
    layout = {
        "xaxis": axis("Project year", showgrid=False, zeroline=False, dtick=1 if len(years) < 32 else 5)
        | {"range": [years[0] - 0.6, years[-1] + 0.6]},
        "yaxis": axis(capitalised(scale.unit), hoverformat=",.2f"),
        "barmode": "relative",
        "hovermode": "x unified",
    }
    yield Chart("Cash flow", traces, layout, "Expected values. Only the line is discounted.", 330)


def costs(results: Results) -> Iterator[Block]:
    items = results.rows(
        "costs", "kind item subject quantity unit unit_cost amount present_value defaulted source"
    )
    rows: list[list[str | Cell]] = []
    for kind, title in _KINDS.items():
        if own := [item for item in items if item["kind"] == kind]:
            sums = (fixed(sum(item[name] for item in own)) for name in ("amount", "present_value"))
            subtotal: list[str | Cell] = [
                Cell(text, tone="strong") for text in ("Together", "", "", *sums, "")
            ]
            rows += [[title], *map(_cost_cells, own), *[subtotal] * (len(own) > 1)]
    unit = results.currency
    headings = [
        "Item",
        "Quantity",
        f"Unit cost\n{unit}",
        f"Amount\n{unit}",
        f"Present value\n{unit}",
        "Source",
    ]
    total = ["All costs", "", "", "", fixed(sum(item["present_value"] for item in items)), ""]
    yield Listing("Costs", headings, "<>>>><", rows, total=total)


def _cost_cells(item: Row) -> list[str | Cell]:
    return [
        capitalised(item["item"]) + (f", {item['subject']}" if item["subject"] else ""),
        f"{brief(item['quantity'])} {item['unit']}",
        number(item["unit_cost"]),
        fixed(item["amount"]),
        fixed(item["present_value"]),
        Cell(item["source"], "default" * item["defaulted"], "quiet"),
    ]


def years(results: Results) -> Iterator[Block]:
    flows = _flows(results)
    names = {"revenue": "Revenue"} | {c: name for c, (name, _) in _OUTGOINGS.items() if any(flows[c])}
    names |= {"cash_flow": "Cash flow", "cumulative_npv": "Cumulative NPV"}
    scale = money_scale((value for column in names for value in flows[column]), results.currency, 5)
    rows = [
        [str(year), fixed(flows["net_mwh"][i]), *(scale.text(flows[column][i]) for column in names)]
        for i, year in enumerate(flows["year"])
    ]
    headings = ["Year", "Energy, MWh", *names.values()]
    yield Listing(f"Cash flow by year, in {scale.unit}", headings, "<" + ">" * (len(names) + 1), rows)
