"""The checklist, the diagram, the profiles and the wakes of a farm with three hubs, against its tables."""

import polars as pl
import pytest

from shorelink.report.blocks import Chart, Drawing, Facts, Listing, Prose
from shorelink.report.run import checklist
from shorelink.report.run.results import Results

HUBS = {"west": 0, "centre": 3000, "east": 6000}
TURBINE = {"model": "wind_turbine", "rated_kw": 8000, "rotor_diameter_m": 160, "hub_height_m": 110}


def value(text):
    return float(text.lstrip("≤≥ ").split()[0].replace(",", "").replace("\N{MINUS SIGN}", "-"))


def labels_of(page, blocks):
    return [label.text for label in blocks(page, Drawing)[0].labels]


@pytest.fixture(scope="module")
def three(farm):
    """Each hub has two feeders of two turbines. West's are tied, and east exports direct current."""
    nodes, links = [], [{"from": "west-a2", "to": "west-b2", "normally_open": True}]
    for hub, x_m in HUBS.items():
        nodes.append({"id": hub, "x_m": x_m, "y_m": 0})
        for feeder, across_m in (("a", -500), ("b", 500)):
            for place, before in ((1, hub), (2, f"{hub}-{feeder}1")):
                name = f"{hub}-{feeder}{place}"
                nodes.append({"id": name, "device": "mill", "x_m": x_m + across_m, "y_m": 900 * place})
                links.append({"from": before, "to": name})
    array = {"layout": "custom", "voltage_kv": 66, "nodes": nodes, "links": links}
    landfall = {"name": "landfall", "length_km": 1, "burial_depth_m": 8, "cable": "132kV-3x800-Cu"}
    run = farm.assessed(
        {
            "devices.mill": TURBINE,
            "resource.wind_height_m": 110,
            "array": array | {"hub_links": [{"from": "west", "to": "centre"}]},
            "export": {"length_km": 40, "voltage_kv": 132},
            "hubs.west": {"compensation": "mid", "sections": [{"name": "sea"}, landfall]},
            "hubs.centre": {"spares": 1},
            "hubs.east": {"kind": "hvdc_vsc", "voltage_kv": 80},
            "grid.export_limit_mw": 80,
            "grid.max_voltage_pu": 1.001,
        }
    )
    return run, farm.page(run)


def test_the_page_opens_with_every_limit_and_its_least_margin(three, blocks):
    run, page = three
    opening = [block for block in page.sections[0].blocks if isinstance(block, Listing | Drawing | Facts)]
    assert [block.title for block in opening] == ["Limits and margins", "Single-line diagram", "Design"]
    rows, limits = {row[1]: row for row in opening[0].rows}, run.table("limits")
    for (name,), group in limits.group_by("name"):
        margins = [value(row[-1].text) for title, row in rows.items() if title.lower().split(",")[0] == name]
        assert min(margins) == pytest.approx(group["margin"].min(), abs=0.051), name
    status, title, _, reached, allowed, _ = opening[0].rows[0]
    assert (status.tone, title, allowed) == ("bad", "Highest voltage", "≤ 1.001 pu")
    assert value(reached) == pytest.approx(run.table("energy")["max_voltage_pu"][0], abs=5e-4)
    assert "j_tube" in rows["Conductor temperature, array"][2].text
    assert "At the limit" in rows["Power at the shore"][0].text and "Not checked" not in opening[0].caption


def test_the_checklist_says_what_was_switched_off(farm, blocks):
    run = farm.assessed({"array.ends": "none", "export.ends": "none", "grid.shore_power_factor": 0})
    caption = blocks(farm.page(run), Listing, "Limits")[0].caption
    assert caption.endswith("Not checked in this run: J-tubes and risers; reactive power at the shore.")


def test_the_diagram_has_each_hub_circuit_tie_and_item_of_plant(three, blocks):
    run, page = three
    (drawing,), labels = blocks(page, Drawing), labels_of(page, blocks)
    titles, links = [stroke.title for stroke in drawing.strokes], run.table("links")
    assert set(HUBS) <= set(labels) and "132kV-3x800-Cu" in labels and "40 km, 80 kV DC" in labels
    assert set(links.filter(role="export")["link"]) <= set(titles)
    assert {s.title for s in drawing.strokes if s.style == "open"} == set(
        links.filter("normally_open")["link"]
    )
    for kind, count in run.table("equipment")["kind"].value_counts().rows():
        assert titles.count(kind) == count
    assert sum(label.startswith("2 devices, 16 MW") for label in labels) == 6
    assert all(0 <= label.x < drawing.width and 0 < label.y < drawing.height for label in drawing.labels)


def test_feeders_that_are_alike_share_a_row(farm, blocks):
    page = farm.page(farm.assessed({"array.layout": "cluster", "array.count": 6, "array.strings": 6}))
    rows = [label for label in labels_of(page, blocks) if "device" in label]
    assert len(rows) < 6 and sum(int(row.split()[0]) if "feeders" in row else 1 for row in rows) == 6


def test_each_hub_has_its_export_in_words_and_its_mark_on_the_plan(three, blocks):
    facts = blocks(three[1], Facts, "Design")[0].facts
    assert facts["Array"].startswith("6 feeders on 3 hubs and 2 open ties at 66 kV")
    assert "80 kV HVDC (VSC)" in facts["Export of east"] and "1 spare" in facts["Export of centre"]
    assert facts["Export of west"].endswith(", with 132kV-3x800-Cu in some sections")
    plan = blocks(three[1], Chart, "Cables")[0]
    assert {label["text"]: label["x"] for label in plan.layout["annotations"]} == HUBS
    assert "junction" not in [trace["name"] for trace in plan.traces]


def profile(chart):
    """Each bar's left edge, right edge and height, from the left."""
    bars = (trace for trace in chart.traces if trace["type"] == "bar")
    return sorted(
        (x - w / 2, x + w / 2, y) for t in bars for x, w, y in zip(t["x"], t["width"], t["y"], strict=True)
    )


def test_temperature_is_drawn_from_end_to_end(three, blocks):
    run, page = three
    (west,) = blocks(page, Chart, "Temperature along the export of west")
    lefts, rights, heights = zip(*profile(west), strict=True)
    points = run.table("section_loading")
    assert list(heights) == points.filter(link="export").sort("point")["max_conductor_c"].to_list()
    assert lefts[1:] == pytest.approx(rights[:-1]) and rights[0] > 0.05 * rights[-1]
    assert {"0\nwest", "40\nshore"} <= set(west.layout["xaxis"]["ticktext"])
    (feeder,) = blocks(page, Chart, "Temperature along the hottest feeder")
    array = points.filter(~pl.col("link").str.starts_with("export"))
    assert max(height for *_, height in profile(feeder)) == array["max_conductor_c"].max()
    hub, first, last = (text.split("\n")[1] for text in feeder.layout["xaxis"]["ticktext"])
    assert hub in HUBS and first.endswith("1") and last.endswith("2")


def test_a_sections_own_cable_is_named_with_its_rating(three, blocks):
    assert ["export", "landfall", "132kV-3x800-Cu"] in blocks(three[1], Listing, "Sections with")[0].rows
    names = [
        row[0] for listing in blocks(three[1], Listing) if "Jan" in listing.headings for row in listing.rows
    ]
    assert [name for name in names if "landfall" in name] == ["Export 132kV-3x800-Cu, landfall (west)"]
    assert len(set(names)) == len(names)


def test_lossless_reactors_are_pointed_out(three, blocks):
    assert "grid.reactor_loss" in blocks(three[1], Listing, "Equipment")[0].caption


@pytest.mark.parametrize("most_curtailed", ["export", "export-centre"])
def test_of_links_held_at_their_limit_the_most_curtailed_is_named(farm, three, most_curtailed):
    """Their margins differ only by the solver's tolerance."""
    held = ["export", "export-centre"]
    limits = pl.DataFrame(
        {
            "name": "conductor temperature",
            "subject": held,
            "value": [89.9995, 89.9994],
            "margin": [5e-4, 6e-4],
        }
    ).with_columns(side=pl.lit("max"), bound=90.0, unit=pl.lit("C"), met=True)
    loading = (
        three[0]
        .table("link_loading")
        .with_columns(curtailed_mwh_per_year=pl.when(link=most_curtailed).then(20.0).otherwise(10.0))
    )
    results = Results(farm.warehouse.run(three[0].run_id))
    results._frames |= {"limits": limits, "link_loading": loading}
    (listing,) = checklist.limits(results)
    (row,) = (row for row in listing.rows if row[1] == "Conductor temperature, export")
    assert row[2].text == most_curtailed


def test_the_devices_losses_add_up_to_the_farms(three, blocks):
    run, page = three
    (listing,) = blocks(page, Listing, "Devices that lose")
    lost_mwh = sum(1000 * (value(alone) - value(waked)) for _, alone, waked, _ in listing.rows)
    assert len(listing.rows) == 12
    assert lost_mwh == pytest.approx(run.summary["interaction_loss_mwh_per_year"], rel=0.01)
    assert 1000 * value(listing.total[2]) == pytest.approx(run.summary["gross_mwh_per_year"], rel=1e-4)


def test_fault_levels_begin_with_the_busbars(three, blocks):
    run, page = three
    rows = blocks(page, Listing, "Fault levels")[0].rows
    assert {row[0] for row in rows[:4]} == {"shore", *HUBS}
    levels = dict(run.table("fault_levels").select("node", "ikss_ka").rows())
    assert {row[0]: value(row[2]) for row in rows} == pytest.approx(levels, abs=0.006)


def test_the_governing_section_has_its_margins_and_both_temperatures(farm, three, blocks):
    assert any("rating.margins = true" in prose.text for prose in blocks(three[1], Prose))
    run = farm.assessed(
        {"rating.margins": True, "array.count": 6, "export.cable": "20kV-3x35-Cu", "export.ends": "none"}
    )
    page, soil = farm.page(run), run.table("margins").filter(quantity="soil_k_m_per_w")
    (row,) = (row for row in blocks(page, Listing, "How much worse")[0].rows if row[1] == "Soil resistivity")
    assert [value(text) for text in row[2:4]] == pytest.approx(
        soil.select("value", "critical_value").row(0), abs=0.006
    )
    drawn = [value(row[1]) for row in blocks(page, Listing, "The hottest section")[0].rows]
    stored = run.table("field_check").select("iec_conductor_c", "field_conductor_c").row(0)
    assert drawn == pytest.approx(stored, abs=0.051)
    wear = {row[0].lower(): value(row[2]) for row in blocks(page, Listing, "Thermal wear")[0].rows}
    assert wear == pytest.approx(dict(run.table("ageing").select("role", "largest_cycle_k").rows()), abs=0.51)
