"""Faults: what to expect, how bad a project's lifetime can be, and which links matter."""

from collections.abc import Iterator
from contextlib import suppress

from shorelink.report.blocks import Block, Chart, Prose
from shorelink.report.charts import ranking
from shorelink.report.run.results import AbsentError, Results
from shorelink.report.run.spread import exceedance
from shorelink.report.wording import Scale, fixed, money, number, percent, places_for

_MOST_BARS = 8


def expected(results: Results) -> Iterator[Block]:
    columns = "outage_loss_mwh_per_year standard_error_mwh_per_year availability repairs_per_year repair_cost_per_year"
    lives, lost, error, availability, repairs, cost = results.table("outages", f"lives {columns}").row(0)
    if not repairs and not lost:
        yield Prose("No fault is expected at the study's failure rates.")
        return
    text = (
        f"Over {lives:,} simulated project lifetimes, faults cost {number(lost)} MWh a year (standard error "
        f"{number(error, 2)}) and leave {percent(availability, 2)} of the deliverable energy. Expect "
        f"{number(repairs, 2)} repairs a year, for {money(cost, results.currency)} a year."
    )
    if days := results.row("outages").get("days_per_repair"):
        text += f" A repair takes {number(days, 2)} days on average, waiting included."
    yield Prose(text)


def distribution(results: Results) -> Iterator[Block]:
    percents, lost = (
        column.to_list() for column in results.table("outage_quantiles", "percent lost_mwh_per_year")
    )
    if any(lost):
        curve = exceedance(
            percents, lost, Scale.fitting(lost, {1: "MWh/year"}), "Energy lost", "Chance of at most this"
        )
        caption = f"The yearly mean of each simulated lifetime, from P{min(percents)} to P{max(percents)}."
        yield Chart("Outage distribution", *curve, caption, half=True)


def by_link(results: Results) -> Iterator[Block]:
    rows = results.table("outage_links", "link lost_mwh_per_year").rows()
    with suppress(AbsentError):
        plant = results.table("outage_equipment", "node place kind unit lost_mwh_per_year").rows()
        rows += [
            (f"{hub}: {place} {kind.replace('_', ' ')} {unit}", mwh) for hub, place, kind, unit, mwh in plant
        ]
    rows.sort(key=lambda row: -row[1])
    if len(rows) > _MOST_BARS + 1:
        rows[_MOST_BARS:] = [
            (f"{len(rows) - _MOST_BARS:,} others", sum(lost for _, lost in rows[_MOST_BARS:]))
        ]
    names, lost = zip(*rows, strict=True)
    if any(lost):
        yield ranking(
            "Expected loss by link and plant",
            names,
            lost,
            [fixed(value, places_for(max(lost), 4)) for value in lost],
            "MWh/year",
        )
