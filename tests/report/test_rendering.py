"""Runs' reports in headless Chromium. `opened` checks the console and the network for each."""

import re
from datetime import datetime

import pytest

from shorelink.flows.examples import EXAMPLES, write_example
from shorelink.report.reports import run_report

SERIES = "#loading .chart[aria-label^='Power and']"


@pytest.fixture
def shown(farm, opened):
    def show(run):
        farm.warehouse.save([run])
        return opened(run_report(run.run_id, farm.folder, warehouse=farm.warehouse.path))

    return show


@pytest.mark.parametrize("example", [name for name in EXAMPLES if name != "wave"])
def test_the_other_examples_are_whole(example, shown, assess, tmp_path):
    study = write_example(tmp_path, example)[0]
    tab = shown(assess(study, {"resource.synthetic.years": 1, "reliability.lives": 500}))
    assert {"wind": "wind speed", "tidal": "current speed"}[example] in tab.inner_text("#site")
    assert "section is left out" not in tab.inner_text("main")


def test_the_wave_example_zooms_traces_and_prints(example, shown, assess):
    tab = shown(assess(example))
    assert tab.locator(".chart").count() == 17

    def span():
        ends = tab.locator(SERIES).evaluate("chart => chart.layout.xaxis.range")
        return [datetime.fromisoformat(end) for end in ends]

    first, last = span()
    assert (first, last) == (datetime(2001, 1, 1), datetime(2001, 12, 31, 23))
    tab.locator(SERIES).scroll_into_view_if_needed()
    box = tab.locator(f"{SERIES} >> .nsewdrag, .ewdrag >> nth=0").bounding_box()
    tab.mouse.move(box["x"] + 200, box["y"] + 50)
    tab.mouse.down()
    tab.mouse.move(box["x"] + 280, box["y"] + 50, steps=2)
    tab.mouse.up()
    start, end = span()
    assert first < start and end - start < (last - first) / 8
    assert not tab.locator(
        ".modebar-btn[data-title*='loud'], .modebar-btn[data-title*='hare'], a[href^='http']"
    ).count()

    assert "economics.price_per_mwh" not in tab.inner_text("#lineage")
    tab.click("a.tile:has-text('NPV')")
    tab.wait_for_selector("#trace-npv.chosen")
    assert "economics.price_per_mwh" in tab.inner_text("#lineage")
    assert 0 < tab.locator(".lineage svg").bounding_box()["y"] < 400

    assert 6 <= len(re.findall(rb"/Type /Page\b", tab.pdf(format="A4"))) <= 18
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": 690, "height": 900})
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")

    tab.emulate_media(media="screen")
    tab.set_viewport_size({"width": 390, "height": 800})
    tab.wait_for_function("() => document.querySelector('#energy .chart').layout.width < 390")
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert tab.locator("#layout .nsewdrag").bounding_box()["width"] > 390
    assert tab.locator("#layout tbody tr").first.bounding_box()["height"] < 40


def test_users_text_stays_text(farm, shown, markup):
    short = "<b>%{y}&lt;"
    overrides = {
        "name": markup,
        "devices": {short: farm.case().written["devices"]["mill"]},
        "array": {
            "layout": "custom",
            "voltage_kv": 20,
            "nodes": [{"id": "hub"}, {"id": markup, "device": short}, {"id": short, "device": short}],
            "links": [{"id": name, "from": "hub", "to": name, "length_km": 1} for name in (markup, short)],
        },
        "export.sections": [{"name": short}, {"name": markup, "length_km": 1}],
        "economics.currency": "<I>$&",
        "economics.exchange_rates": {"EUR": 2.0},
    }
    tab = shown(farm.assessed(overrides))
    assert tab.inner_text("h1") == markup and tab.title().startswith(markup)
    assert markup in tab.inner_text("#layout table")
    assert not tab.locator("img, b, i, .chart tspan[style*='bold'], .chart tspan[style*='italic']").count()
    assert tab.locator("#layout .chart text").all_text_contents().count(short) == 2
    assert short in tab.locator("#outages .chart text").all_text_contents()
    assert "NPV, million <I>$&" in tab.locator("#money .chart text").all_text_contents()
    hover = "chart => Plotly.Fx.hover(chart, [{curveNumber: chart.data.length - 1, pointNumber: 0}])"
    tab.locator("#layout .chart").evaluate(hover)
    assert tab.text_content("#layout .hovertext") == markup


def test_a_thousand_devices_are_drawn_and_their_links_unfold(farm, shown):
    overrides = {
        "resource": {"synthetic": {"years": 1}, "step_minutes": 180},
        "devices.mill": {"model": "owc", "width_m": 5, "rated_kw": 20},
        "array.count": 1000,
        "array.strings": 25,
        "array.spacing_m": 50,
        "rating.policy": "none",
        "reliability.lives": 100,
    }
    tab = shown(farm.assessed(overrides))
    assert tab.locator("#layout .scatterlayer .point").count() == 1002 + 1001
    assert not tab.locator("#layout .listing").first.locator("tbody tr").last.is_visible()
    tab.click("#layout summary")
    assert tab.locator("#layout .listing").first.locator("tbody tr:visible").count() == 1001
