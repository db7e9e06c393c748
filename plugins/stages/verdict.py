"""The `verdict` stage: brings the summary up to date with limits that its writer could not see."""

import polars as pl

from shorelink.plugins.stage import Stage, StageContext
from shorelink.schemas.codecs.limits import verdict


def run(ctx: StageContext) -> dict[str, pl.DataFrame]:
    summary, economics = ctx.tables["summary"], ctx.study.economics
    earlier = [ctx.tables[name].row(0, named=True) for name in ("summary", "energy") if name in ctx.tables]
    figures = {"currency": economics.currency, "price_year": economics.price_year}
    if "device_types" in ctx.tables:
        figures["devices"] = sum(ctx.tables["device_types"]["count"])
    lacking = {name: value for name, value in figures.items() if name not in summary.columns}
    return {
        "summary": summary.with_columns(pl.DataFrame([lacking | verdict(ctx.tables["limits"], *earlier)]))
    }


STAGE = Stage(
    name="verdict",
    description="Updates the summary's limits. Added when a plugin writes the summary or checks a limit after it.",
    run=run,
    reads=("limits", "energy", "device_types"),
    amends=("summary",),
    settings=("economics.currency", "economics.price_year"),
)
