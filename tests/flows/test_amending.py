"""Third parties' stages that change a table, or add a limit."""

from dataclasses import replace

import polars as pl
import pytest

from shorelink.core.errors import PluginError
from shorelink.core.limits import Limit
from shorelink.flows.plan import plan
from shorelink.flows.reproduce import reproduce
from shorelink.flows.runner import Runner
from shorelink.plugins.stage import Stage
from shorelink.schemas.codecs.valuation import with_cost
from shorelink.schemas.frames import from_rows
from shorelink.schemas.table import Column, Table
from shorelink.schemas.tables.limits import LIMITS
from shorelink.warehouse.differences import difference
from shorelink.warehouse.store import Warehouse
from shorelink.warehouse.tracing import trace
from shorelink.warehouse.verifying import verify


def amending(name, table, *changes, **declared):
    return Stage(
        name=name,
        run=lambda ctx: {table: ctx.tables[table].with_columns(*changes)},
        amends=[table],
        **declared,
    )


def limiting(name, table, column, bound):
    def run(ctx):
        limit = Limit(name, "farm", ctx.tables[table][column].max(), bound, advice="Build less.")
        return {"limits": ctx.limits([limit])}

    return Stage(name=name, run=run, reads=[table], writes=[LIMITS])


HALVED = amending("halved", "device_power", pl.col("power_kw") / 2)
LENGTH = limiting("length", "links", "length_km", 5)
BUDGET = limiting("budget", "summary", "capex", 1000)
SEVEN = ["resource", "network", "power", "rating", "thermal", "reliability", "economics"]


@pytest.fixture(scope="module")
def runner():
    return Runner()


def order(case):
    return [step.name for step in plan(case)]


def test_an_amendment_comes_between_writer_and_readers(small_case, runner):
    whole, half = runner.assess(small_case()), runner.assess(small_case(HALVED))
    assert half.summary["gross_mwh_per_year"] == pytest.approx(whole.summary["gross_mwh_per_year"] / 2)
    assert half.table("device_power")["power_kw"].max() == whole.table("device_power")["power_kw"].max() / 2


def test_amendments_apply_in_the_order_listed(small_case, runner):
    capped = amending("capped", "device_power", pl.col("power_kw").clip(0, 100))
    runs = [runner.assess(small_case(*pair), pair[1].name) for pair in ((HALVED, capped), (capped, HALVED))]
    assert [run.table("device_power")["power_kw"].max() for run in runs] == [100, 50]


def test_an_added_stage_sees_an_amendment_unless_that_needs_its_result(small_case):
    peak = Table("peak", "", (Column("kw", "float", ""),))
    finder = Stage(name="finder", run=dict, reads=["device_power"], writes=[peak])
    steps = order(small_case(finder, HALVED))
    assert steps.index("halved") < steps.index("finder")
    steps = order(small_case(finder, replace(HALVED, reads=["peak"])))
    assert steps.index("finder") < steps.index("halved") < steps.index("thermal")


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        (replace(HALVED, reads=["energy"]), "wait for each other"),
        (
            replace(HALVED, amends=["device_powr"]),
            'amends the table device_powr.*Did you mean "device_power"',
        ),
        (amending("negative", "device_power", pl.col("power_kw") * -1), "power_kw must be at least 0"),
        (amending("unnamed", "device_power", 0.9 * pl.col("power_kw")), "Name it with .alias"),
        (replace(HALVED, run=lambda ctx: {"device_power": pl.DataFrame()}), "power_kw is missing"),
        (amending("shouting", "links", pl.lit(1.0).alias("Big Name")), "cannot name a table or column"),
    ],
)
def test_a_faulty_amendment_is_named(small_case, runner, stage, words):
    with pytest.raises(PluginError, match=words) as raised:
        runner.assess(small_case(stage))
    assert stage.name in str(raised.value)


@pytest.mark.parametrize(("stage", "steps"), [(LENGTH, ["length"]), (BUDGET, ["budget", "verdict"])])
def test_a_broken_limit_reaches_the_summary_from_before_or_after_it(small_case, runner, stage, steps):
    case = small_case(stage)
    assert sorted(order(case)) == sorted(SEVEN + steps)
    run = runner.assess(case)
    assert run.summary["within_limits"] is False
    assert run.summary["binding_limit"].startswith(f"{stage.name} (farm) is ")
    assert any(text.endswith(". Build less.") for text in run.warnings)


def test_a_limit_that_is_met_changes_nothing(small_case, runner):
    run = runner.assess(small_case(limiting("length", "links", "length_km", 10)))
    assert run.table("limits").filter(name="length").select("margin", "met").row(0) == (4, True)
    assert run.table("summary").equals(runner.assess(small_case()).table("summary"))


def test_a_limit_may_be_waived_by_amending_the_table(small_case, runner):
    waiver = Stage(name="waiver", run=lambda ctx: {"limits": from_rows(LIMITS, [])}, amends=["limits"])
    run = runner.assess(small_case(waiver, LENGTH))
    assert run.summary["within_limits"] and run.table("limits").is_empty()


def test_added_cost_lines_reach_every_figure_as_the_study_s_own_do(small_case, runner):
    def insured(ctx):
        costs = with_cost(ctx.tables["costs"], "survey", 3e5, source="a quotation")
        premium = 0.01 * ctx.tables["summary"]["capex"][0]
        return {"costs": with_cost(costs, "insurance", premium, kind="yearly", source="a guess")}

    homes = amending("homes", "summary", (pl.col("npv") / 3).alias("third"))
    stage = Stage(name="insured", run=insured, reads=["summary"], amends=["costs"])
    run, capex = runner.assess(small_case(homes, stage)), runner.assess(small_case()).summary["capex"]
    stated = runner.assess(
        small_case(economics__other_capex=3e5, economics__other_opex_per_year=0.01 * capex)
    )
    for name in ("capex", "npv", "lcoe_per_mwh", "npv_p90"):
        assert run.summary[name] == pytest.approx(stated.summary[name])
    assert run.summary["third"] == pytest.approx(stated.summary["npv"] / 3)


def test_a_cost_line_that_contradicts_itself_is_refused(small_case, runner):
    with pytest.raises(PluginError, match="is not its quantity times its unit cost"):
        runner.assess(small_case(amending("dearer", "costs", pl.col("amount") * 2)))


def test_the_warehouse_shows_each_table_as_the_run_left_it(small_case, runner, tmp_path):
    figure = amending("homes", "summary", (pl.col("net_mwh_per_year") / 3).alias("homes"))
    case, warehouse = small_case(HALVED, LENGTH, BUDGET, figure), Warehouse(tmp_path / "w.duckdb")
    plain, run = runner.assess(small_case()), runner.assess(case)
    warehouse.save([plain, run])
    assert [part.split()[0] for part in run.summary["binding_limit"].split("; ")] == ["length", "budget"]
    for name in ("device_power", "limits", "summary"):
        frame = run.table(name)
        assert warehouse.run(run.run_id).table(name).equals(frame)
        seen = warehouse.query(f"FROM {name} WHERE run_id = ?", [run.run_id]).select(frame.columns)
        assert seen.sort(frame.columns).equals(frame.sort(frame.columns))
    assert warehouse.query("SELECT count(*), count(homes) FROM summary").row(0) == (2, 1)
    assert not verify(warehouse).faults
    assert reproduce(warehouse, run.run_id, registry=case.registry).reproduced
    with warehouse.reading() as connection:
        nodes = trace(connection, run.run_id, "summary.within_limits").nodes
        changed = {
            stage.stage: stage.tables for stage in difference(connection, plain.run_id, run.run_id).stages
        }
    assert nodes["device_power.power_kw"].stage == "halved"
    assert "device_power.power_kw@power" in nodes["device_power.power_kw"].sources
    assert {"limits.met@length", "limits.met@budget"} <= set(nodes["summary.within_limits"].sources)
    assert changed["power"] == {} and "delivery" in changed["thermal"]


@pytest.mark.parametrize(
    ("table", "column", "named"),
    [
        ("outages", "outage_loss_mwh_per_year", ["outages.outage_loss_mwh_per_year"]),
        ("outages", "repair_cost_per_year", ["outages.repair_cost_per_year"]),
        ("outage_years", "lost_mwh", ["outages.outage_loss_mwh_per_year", "outage_lives"]),
        ("outage_lives", "lost_mwh", ["outage_lives"]),
        ("outages", "days_per_repair", []),
    ],
)
def test_tables_of_outages_that_disagree_are_warned_of(small_case, table, column, named):
    run = Runner().assess(small_case(amending("worse", table, pl.col(column) * 10)))
    assert [text.split()[0] for text in run.warnings if "must change the other" in text] == named
