"""What a run's page says, against the run's own tables."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from shorelink.flows.runner import unsuccessful
from shorelink.plugins.stage import Stage
from shorelink.report.blocks import Chart, Facts, Listing, Notice, Prose, Tiles
from shorelink.report.rendering import html
from shorelink.report.run.lineage import Lineage
from shorelink.report.run.loading import MOST_POINTS
from shorelink.schemas.frames import from_rows
from shorelink.schemas.table import Column, Table
from shorelink.schemas.tables.economics import SUMMARY

BUOY = {"model": "owc", "width_m": 20, "rated_kw": 500}


def value(text):
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


def tiles_of(page, blocks):
    return {tile.label: tile for group in blocks(page, Tiles) for tile in group.tiles}


@pytest.fixture(scope="module")
def mixed(farm):
    """Waves and tide, on a ring, behind an export that is too small."""
    overrides = {
        "devices.buoy": BUOY,
        "array.device": ["mill", "mill", "buoy"],
        "array.count": 12,
        "array.layout": "ring",
        "export.cable": "20kV-3x35-Cu",
        "export.spares": 1,
        "economics.price_per_mwh": 900,
    }
    run = farm.assessed(overrides)
    return run, farm.page(run)


def test_the_answer_is_the_summary(mixed, blocks):
    run, page = mixed
    tiles, summary = tiles_of(page, blocks), run.summary
    assert (tiles["NPV"].unit, tiles["Net energy"].unit) == ("million EUR", "GWh/year")
    assert value(tiles["NPV"].value) == pytest.approx(summary["npv"] / 1e6, rel=5e-3)
    assert value(tiles["NPV"].note.split()[1]) == pytest.approx(summary["npv_p90"] / 1e6, abs=0.5)
    assert value(tiles["Net energy"].value) == pytest.approx(summary["net_mwh_per_year"] / 1e3, rel=5e-4)
    assert value(tiles["LCOE"].value) == pytest.approx(summary["lcoe_per_mwh"], rel=5e-3)
    assert value(tiles["IRR"].value) == pytest.approx(100 * summary["irr"], abs=0.05)
    limit, warnings = blocks(page, Notice)
    assert summary["binding_limit"][1:] in limit.lines[0] and warnings.lines == run.warnings
    facts = blocks(page, Facts, "Design")[0].facts
    assert "1 open tie" in facts["Array"] and "1 circuit and 1 spare of 20kV-3x35-Cu" in facts["Export"]


def test_each_distribution_holds_a_year(mixed, blocks):
    run, page = mixed
    scatter = blocks(page, Chart, "Scatter")[0].traces[0]
    hours = np.nan_to_num(np.array(scatter["z"], float))
    assert hours.sum() == pytest.approx(8760)
    within = run.table("resource").filter(
        pl.col("hs_m").is_between(2, 2.5, "left"), pl.col("te_s").floor() == 8
    )
    assert hours[scatter["y"].index(2.25), scatter["x"].index(8.5)] == pytest.approx(
        within["hours_per_year"].sum()
    )
    (tide,) = blocks(page, Chart, "How often")
    assert "current" in tide.title and sum(tide.traces[0]["y"]) == pytest.approx(8760)


def test_energy_and_money_add_up(mixed, blocks):
    run, page = mixed
    *steps, net = blocks(page, Chart, "Gross to net")[0].traces[0]["y"]
    assert sum(steps) == pytest.approx(net) and steps[2] < 0
    months = blocks(page, Chart, "Energy by month")[0].traces
    assert sum(sum(trace["y"]) for trace in months) == pytest.approx(steps[0])
    flows = blocks(page, Chart, "Cash flow")[0].traces
    stacked = np.sum([trace["y"] for trace in flows if trace["type"] == "bar"], axis=0)
    assert stacked == pytest.approx(run.table("cash_flows")["cash_flow"].to_numpy() / 1e6)
    costs = sum(blocks(page, Chart, "Lifetime costs")[0].traces[0]["x"])
    revenue = (run.table("cash_flows")["revenue"] * run.table("cash_flows")["discount_factor"]).sum()
    assert revenue - 1e6 * costs == pytest.approx(run.summary["npv"])
    lost = sum(blocks(page, Chart, "Expected loss")[0].traces[0]["x"])
    assert lost == pytest.approx(run.summary["outage_loss_mwh_per_year"])


def test_every_link_is_listed_and_drawn(mixed, blocks):
    run, page = mixed
    listed = {row[0].text: row[1] for row in blocks(page, Listing, "Links")[0].rows}
    assert listed == dict(run.table("cables").select("link", "cable").rows())
    volts = {row[0].text: row[-2] for row in blocks(page, Listing, "Links")[0].rows}
    for link, pu in run.table("link_loading").select("link", "max_voltage_pu").rows():
        assert volts[link] == ("\N{EN DASH}" if pu is None else f"{pu:.3f}")
    strokes = [
        t for t in blocks(page, Chart, "Cables")[0].traces if t["mode"] == "lines" and not t["showlegend"]
    ]
    assert sum(stroke["x"].count(None) for stroke in strokes) == len(listed)
    assert {"over 100%", "normally open"} <= {stroke["name"] for stroke in strokes}


def test_defaults_are_marked(mixed, blocks):
    (assumptions, _) = next(section for section in mixed[1].sections if section.name == "assumptions").blocks
    rows = {row[0].text: row[1:] for row in assumptions.rows if len(row) > 1}
    assert (rows["discount_rate"][0].text, rows["discount_rate"][0].tag) == ("0.08", "default")
    assert "guess" in rows["discount_rate"][1].text
    assert rows["price_per_mwh"][0].tag == "" and "EquiMar" not in rows["price_per_mwh"][1].text
    assert "Nameplate" in rows["rated_kw"][1].text


def test_lineage_tells_the_figures_apart(mixed, blocks):
    (lineage,) = blocks(mixed[1], Lineage)
    assert {tile.link for tile in tiles_of(mixed[1], blocks).values()} == {
        f"trace-{origin.column}" for origin in lineage.origins
    }
    stated = {origin.column: origin.settings["Stated settings"] for origin in lineage.origins}
    assert "economics.price_per_mwh" in stated["npv"]
    assert "economics.price_per_mwh" not in stated["net_mwh_per_year"]
    feeds = {box.text: box.feeds for box in lineage.graph.boxes if box.kind == "stage"}
    assert "npv" in feeds["reliability"] and "max_conductor_c" not in feeds["reliability"]


def test_twenty_years_are_thinned_with_their_peaks(farm, blocks):
    alone = {"array.count": 1, "array.strings": 1, "economics.price_per_mwh": 1}
    run = farm.assessed({"resource.synthetic.years": 20, **alone})
    page = farm.page(run)
    traces = {trace["name"]: trace for trace in blocks(page, Chart, "Power and")[0].traces}
    drawn, steps = traces["Export conductor"], run.table("delivery")
    assert len(drawn["y"]) <= MOST_POINTS < len(steps)
    thinned = pl.DataFrame({"time": drawn["x"], "export_conductor_c": drawn["y"]})
    ours, true = (
        frame.group_by(pl.col("time").dt.year()).agg(pl.col("export_conductor_c").max()).sort("time")
        for frame in (thinned, steps)
    )
    assert ours["export_conductor_c"].to_numpy() == pytest.approx(
        true["export_conductor_c"].to_numpy(), abs=0.006
    )
    irr = tiles_of(page, blocks)["IRR"]
    assert run.summary["irr"] is None and irr.value == "None" and run.summary["irr_reason"][1:] in irr.note
    assert len(html(page)) < 10e6


def test_hvdc_has_its_converters_and_its_own_limit(farm, blocks):
    page = farm.page(farm.assessed({"export.kind": "hvdc_vsc", "export.voltage_kv": 80}))
    assert [row[0] for row in blocks(page, Listing, "Equipment")[0].rows] == ["VSC converter"] * 2
    labels = {note["text"] for note in blocks(page, Chart, "Power and")[0].layout["annotations"]}
    assert labels == {"export limit 70 °C", "array limit 90 °C"}


def test_a_failed_run_gives_its_cause_and_no_figures(farm, blocks):
    page = farm.page(unsuccessful(farm.case(), ValueError("the download timed out"), "failed"))
    assert blocks(page, Notice)[0].lines == ["the download timed out"] and not blocks(page, Tiles)
    assert "Plotly.newPlot" in (text := html(page)) and len(text) < 200_000


def test_third_parties_may_add_tables_and_leave_out_ours(farm, blocks):
    names = SUMMARY.names[: SUMMARY.names.index("lcoe_per_mwh") + 1]
    columns = (*(Column(name, "float", "") for name in names), Column("currency", "int", "Not ours"))
    summary, birds = (
        Table("summary", "", columns),
        Table("birds", "Seen.", (Column("terns", "int", "Count"),)),
    )

    def run(ctx):
        row = dict.fromkeys(names, 1.0) | {"npv": 2.5e6, "currency": 978}
        return {
            "summary": from_rows(summary, [row]),
            "birds": from_rows(birds, [{"terns": n} for n in range(999)]),
        }

    stage = Stage(name="bare", run=run, writes=[summary, birds])
    whole = farm.assessed({"stages.economics": "bare"}, [stage])
    page = farm.page(whole)
    assert tiles_of(page, blocks)["NPV"].value == "2.50" and blocks(page, Chart, "Power and")
    assert "999 rows" in blocks(page, Listing, "birds")[0].caption
    assert blocks(page, Listing, "summary")[0].rows[0][:2] == ["currency", "978"]
    assert any("costs, value_quantiles, cash_flows" in prose.text for prose in blocks(page, Prose))
    assert not any("discount rate" in prose.text for prose in blocks(page, Prose))
    # With every built-in stage replaced, the summary is all that can be counted on.
    page = farm.page(replace(whole, run_id="alone", results=whole.results[-1:]))
    assert [chart.title for chart in blocks(page, Chart)] == ["Gross to net"] and "bare" in html(page)


def test_mean_powers_that_a_plugin_has_outdated_are_pointed_out(farm, blocks):
    def halved(ctx):
        return {"device_power": ctx.tables["device_power"].with_columns(pl.col("power_kw") / 2)}

    stage = Stage(name="halved", run=halved, amends=["device_power"])
    runs = farm.assessed(), farm.assessed({"stages.extra": ["halved"]}, [stage])
    plain, amended = (blocks(farm.page(run), Listing, "Devices")[0].caption for run in runs)
    assert not plain and "gross energy is 50.0% of" in amended
