"""Warns when the tables of outages contradict each other, as they do if a plugin amends only one of them."""

from shorelink.plugins.stage import StageContext

_ROUNDING = 1e-3
_SHARE_OF_ENERGY, _SHARE_OF_LOSS = 0.005, 0.1
"""`outage_lives` is a sample, so its mean loss may be off by the larger of these."""


def warn_of_disagreement(ctx: StageContext) -> None:
    """The energy is taken from `outages`, the cash flows from `outage_years`, and the P90 from `outage_lives`."""
    total, years = ctx.tables["outages"].row(0, named=True), ctx.tables["outage_years"]
    yearly = {column: float(years[column].to_numpy().mean()) for column in ("lost_mwh", "repair_cost")}
    for name, column in (("outage_loss_mwh_per_year", "lost_mwh"), ("repair_cost_per_year", "repair_cost")):
        stated = total.get(name)
        if stated is not None and abs(stated - yearly[column]) > _ROUNDING * max(abs(stated), 1.0):
            ctx.warn(
                f"outages.{name} is {stated:,.6g}, but outage_years.{column} averages {yearly[column]:,.6g}. NPV and "
                "LCOE follow outage_years. A stage that changes one of these tables must change the other."
            )
    lives = ctx.tables["outage_lives"]
    sampled_mwh = lives["lost_mwh"].to_numpy().sum() / (lives["life"].to_numpy().max() + 1) / len(years)
    delivered_mwh = ctx.tables["energy"]["delivered_mwh_per_year"][0]
    allowed_mwh = max(_SHARE_OF_ENERGY * delivered_mwh, _SHARE_OF_LOSS * abs(yearly["lost_mwh"]), _ROUNDING)
    if abs(sampled_mwh - yearly["lost_mwh"]) > allowed_mwh:
        ctx.warn(
            f"outage_lives loses {sampled_mwh:,.6g} MWh a year, but outage_years {yearly['lost_mwh']:,.6g}. P50 and "
            "P90 follow outage_lives. A stage that changes one of these tables must change the other."
        )
