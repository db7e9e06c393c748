"""What an optimisation's winner risks and gives up: the best few over a range of sites, and the fronts."""

from collections.abc import Iterator

from shorelink.report import charts
from shorelink.report.blocks import Block, Cell, Chart, Listing, Notice, Prose
from shorelink.report.charts import axis, hovering, line
from shorelink.report.figures import FIGURES, Row
from shorelink.report.search.designs import described
from shorelink.report.search.stored import StoredSearch
from shorelink.report.wording import NOTHING


def robustness(search: StoredSearch, found: Row) -> Iterator[Block]:
    weighed, goal = found["robustness"], search.goal
    soil, ambient, resource = (weighed["ranges"][name] for name in ("soil", "ambient", "resource"))
    yield Prose(
        f"Each design is built as planned. The soil's resistivity then turns out {soil[0]:g} to {soil[1]:g} times "
        f"the study's, the ambient {ambient[0]:+g} to {ambient[1]:+g} K from it, and the resource "
        f"{resource[0]:g} to {resource[1]:g} times as strong."
    )
    if weighed["advice"]:
        yield Notice("Another design is nearly as good and much safer", [weighed["advice"]])
    scale = goal.scale([row["value"] for row in weighed["designs"]], found["winner"]["currency"])
    rows: list[list[str | Cell]] = [
        [
            Cell(row["run_id"], code=True),
            *(scale.text(row[name]) for name in ("value", "worst", "best", "regret")),
            NOTHING if row["thermal_margin_k"] is None else str(round(row["thermal_margin_k"])),
            row["breach"] or "none",
        ]
        for row in weighed["designs"]
    ]
    heading = [
        "Run",
        "As planned",
        "At worst",
        "At best",
        "Largest regret",
        "Least margin, K",
        "Limit broken",
    ]
    caption = "Regret is how far a design trails the best finalist under the same conditions."
    yield Listing(f"{goal.label} of the best few, {scale.unit}", heading, "<>>>>><", rows, caption)


def fronts(search: StoredSearch, found: Row) -> Iterator[Block]:
    goal, currency = search.goal, found["winner"]["currency"]
    for name, column in (("capital", "capex"), ("thermal_margin", "thermal_margin_k")):
        if len(rows := found["fronts"][name]) < 2:
            continue
        xs, across = [row[column] for row in rows], "Thermal margin, K"
        if name == "capital":
            capital = FIGURES["capex"].scale(xs, currency)
            xs, across = capital.all(xs), f"Capital cost, {capital.unit}"
        scale = goal.scale(values := [row["value"] for row in rows], currency)
        texts = [
            described(search, {"study": search.record.study, "varied": row["varied"]}, "\n") for row in rows
        ]
        trace = line("Front", xs, scale.all(values), charts.NAVY, **hovering(texts)) | {
            "mode": "lines+markers"
        }
        title = f"The best {goal.label} for each {name.replace('_', ' ').replace('capital', 'capital cost')}"
        layout = {"xaxis": axis(across, zeroline=False), "yaxis": axis(f"{goal.label}, {scale.unit}")}
        yield Chart(title + ", as screened" * bool(found["screened"]), [trace], layout, half=True)
