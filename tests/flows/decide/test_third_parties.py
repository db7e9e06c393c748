"""Searches, alerts and reports on studies with third parties' stages."""

from dataclasses import replace

import polars as pl
import pytest

import shorelink
from shorelink.cli.findings import optimum_text, sweep_text
from shorelink.core.errors import InputError
from shorelink.flows.engines import run_case
from shorelink.plugins.stage import Stage
from shorelink.plugins.stages.economics import STAGE as ECONOMICS
from shorelink.schemas.table import Column, Table
from shorelink.schemas.tables.economics import SUMMARY
from shorelink.warehouse.store import Warehouse
from shorelink.warehouse.tracing import trace

SEABED = Stage(
    name="seabed",
    run=lambda ctx: {"seabed": ctx.tables["links"].select(disturbed_ha=pl.col("length_km").sum() / 2)},
    reads=["links"],
    writes=[Table("seabed", "The footprint.", (Column("disturbed_ha", "float", "A 5 m strip", "ha"),))],
)
HOMES = Stage(
    name="homes",
    run=lambda ctx: {"summary": ctx.tables["summary"].with_columns(homes=pl.col("net_mwh_per_year") / 3)},
    amends=["summary"],
)
LEAST = replace(SUMMARY, columns=SUMMARY.columns[: SUMMARY.names.index("currency")])
BARE = replace(
    ECONOMICS,
    name="bare",
    run=lambda ctx: {"summary": ECONOMICS.run(ctx)["summary"].select(LEAST.names)},
    writes=[LEAST],
    feeds={},
)
THIN = {"cables__thin": {"r_ohm_per_km": 3, "rating_a": 30, "cost_per_m": 1}, "rating__policy": "none"}


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("objective", "count"),
    [("min:seabed.disturbed_ha", 2), ("max:summary.homes", 6), ("min:energy.delivered_mwh_per_year", 2)],
)
def test_any_figure_can_be_optimised_resumed_and_reported(small_case, objective, count):
    case, figure = small_case(SEABED, HOMES), objective[4:].removeprefix("summary.")
    found, again = (shorelink.optimise(case, {"array.count": [2, 6]}, objective=objective) for _ in range(2))
    assert found["winner"]["devices"] == count and again["winner"] == found["winner"]
    assert (
        found["conventional"]["devices"] == count and found["winner"][figure] != found["as_written"][figure]
    )
    assert figure in optimum_text(found)
    assert f"The best design for {figure}" in shorelink.sweep_report(found).read_text()


def test_added_figures_are_swept_alerted_on_and_reported(small_case):
    rules = [{"figure": "seabed.disturbed_ha", "above": 1}, {"figure": "homes", "below": 1e6}]
    case = small_case(SEABED, HOMES, alerts=rules)
    short, long = outcomes = shorelink.sweep(case, {"export.length_km": [4, 8]})
    assert long["seabed.disturbed_ha"] - short["seabed.disturbed_ha"] == pytest.approx(2)
    assert "seabed.disturbed_ha" in sweep_text(outcomes) and "homes" in sweep_text(outcomes)
    run = run_case(case, warehouse := Warehouse())
    assert (
        dict(warehouse.query("SELECT figure, value FROM alerts").rows())
        == run.figures
        == warehouse.run(run).figures
    )
    assert "seabed.disturbed_ha" in shorelink.run_report(run).read_text()


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ("seabed.disturbed", 'Did you mean "disturbed_ha"'),
        ("links.length_km", "of one row"),
        ("currency", "not a figure"),
    ],
)
def test_a_figure_that_no_stage_gives_is_refused_before_any_work(small_case, tmp_path, figure, words):
    with pytest.raises(InputError, match=words):
        shorelink.optimise(small_case(SEABED), objective=f"min:{figure}")
    with pytest.raises(InputError, match=words):
        small_case(SEABED, alerts=[{"figure": figure, "above": 1}])
    assert not list(tmp_path.iterdir())


def test_the_barest_economics_keeps_the_limits_and_can_be_optimised(small_case):
    case = small_case(BARE, stages__economics="bare", **THIN)
    hot, cool = outcomes = shorelink.sweep(case, vary := {"export.cable": ["thin", "auto"]})
    assert (hot["within_limits"], cool["within_limits"]) == (False, True) and hot["npv"] > cool["npv"]
    assert f"It is run {cool['run_id']}" in shorelink.sweep_report(outcomes).read_text()
    found = shorelink.optimise(case, vary)
    assert found["winner"]["varied"] == {"export.cable": "auto"} and "EUR" in optimum_text(found)
    assert shorelink.sweep_report(found).exists()


def test_a_command_that_needs_more_of_a_replacement_refuses_before_any_work(small_case, tmp_path):
    case = small_case(BARE, stages__economics="bare")
    with pytest.raises(InputError, match="`sensitivity` needs costs"):
        shorelink.sensitivity(case)
    with pytest.raises(InputError, match=r"`marginal` needs .*cash_flows"):
        shorelink.marginal(case, {"array.count": 5})
    assert not list(tmp_path.iterdir())


def test_a_search_that_looks_before_it_stores_leaves_a_whole_lineage(small_case):
    shorelink.sensitivity(small_case(), {"economics.price_per_mwh": []})
    with Warehouse().reading() as connection:
        stages = trace(connection, "latest", "summary.npv").stages
    assert len(stages) == 7 and all(stage["origin_run_id"] for stage in stages.values())
