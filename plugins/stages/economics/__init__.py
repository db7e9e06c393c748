"""The `economics` stage: costs, cash flows, and what the project is worth."""

from collections.abc import Mapping

import polars as pl

from shorelink.core.money.valuation import Valuation
from shorelink.plugins.stage import Stage, StageContext
from shorelink.plugins.stages.economics.agreement import warn_of_disagreement
from shorelink.plugins.stages.economics.costs import cost_items
from shorelink.plugins.stages.economics.lineage import FEEDS
from shorelink.plugins.stages.economics.results import tables
from shorelink.plugins.stages.economics.sales import yearly_sales
from shorelink.plugins.stages.plausibility import warn_of_unusual
from shorelink.schemas.codecs.valuation import decode_items
from shorelink.schemas.study.devices import COST_KEYS
from shorelink.schemas.tables.economics import CASH_FLOWS, COSTS, SUMMARY, UNCERTAINTY, VALUE_QUANTILES


def run(ctx: StageContext) -> Mapping[str, pl.DataFrame]:
    warn_of_unusual(ctx, "economics")
    warn_of_disagreement(ctx)
    economics, sales = ctx.study.economics, yearly_sales(ctx)
    items = decode_items(ctx.tables["costs"]) if "costs" in ctx.tables else tuple(cost_items(ctx))
    repairs = ctx.tables["outage_years"].sort("year")["repair_cost"].to_numpy()
    valuation = Valuation.of(
        items, sales.net_mwh, sales.prices, economics.discount_rate, repairs, economics.spending
    )
    return tables(ctx, valuation, sales)


STAGE = Stage(
    name="economics",
    description="Costs the design, and finds its cash flows, NPV, IRR and cost of energy.",
    run=run,
    reads=(
        "resource",
        "resource_summary",
        "resource_basis",
        "nodes",
        "links",
        "sections",
        "device_types",
        "cables",
        "section_cables",
        "delivery",
        "equipment",
        "energy",
        "outages",
        "outage_years",
        "outage_lives",
        "limits",
    ),
    writes=(SUMMARY, COSTS, CASH_FLOWS, VALUE_QUANTILES, UNCERTAINTY),
    resumes_from=("costs",),
    settings=(
        "economics",
        *(f"devices.*.{key}" for key in COST_KEYS),
        "cables.*.cost_per_m",
        "reliability.repair_cost",
        "reliability.repair_cost_scale",
        "rating.policy",
    ),
    feeds=FEEDS,
)
