"""A short record's length and warning travel with every figure that rests on it."""

import json

import pytest

import shorelink
from shorelink.flows.decide.caveats import sweep_warnings

SHORT = "NOT A FULL YEAR"


@pytest.fixture
def december(site, arrives, loopback, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arrives("2021-12-01", hs=2)
    return site(alerts=[{"figure": "net_mwh_per_year", "above": 0, "webhook": loopback.url}])


@pytest.mark.parametrize(
    "search",
    [
        lambda study: shorelink.threshold(study, "economics.price_per_mwh", 10, 5000),
        lambda study: shorelink.threshold(study, "economics.price_per_mwh", 10, 11),
        lambda study: shorelink.sensitivity(study, {"economics.discount_rate": (0.05, 0.1)}),
        lambda study: shorelink.optimise(study, {"array.count": [2, 3]}),
        lambda study: shorelink.marginal(study, {"array.count": 3}),
        lambda study: shorelink.sweep(study, {"array.count": [2, 3]})[1],
    ],
    ids=["threshold", "no threshold", "sensitivity", "optimise", "marginal", "sweep"],
)
def test_every_search_has_them_and_so_has_its_repeat(december, search):
    found = search(december)
    assert found["record_years"] == pytest.approx(4 / 365)
    assert sum(text.startswith(SHORT) for text in found["warnings"]) == 1
    assert search(december)["warnings"] == found["warnings"]


def test_the_command_prints_them(december, cli):
    done = cli("sweep", december, "--vary", "array.count=2,3")
    assert "rest on 4 days of record" in done.stdout and done.stderr.count(SHORT) == 1


def test_a_warning_of_only_some_designs_is_counted():
    designs = [{"run_id": i, "study": "s", "status": "ok", "warnings": ["All.", *"x" * i]} for i in range(2)]
    assert sweep_warnings(designs) == [
        "All.",
        "1 of the designs have further warnings, which --json lists. Run 1: x",
    ]


def test_history_latest_and_alerts_have_them(december, loopback):
    shorelink.run(december)
    run = shorelink.run(december, overrides={"array.count": 3})
    shorelink.sweep(december, {"array.count": [4]})
    warehouse, posted = shorelink.Warehouse(), json.loads(loopback.requests[-1].body)
    (latest,) = warehouse.query("FROM latest").to_dicts()
    assert {name: latest[name] for name in run.summary} == run.summary
    for row in (latest, warehouse.query("FROM history").to_dicts()[-1], posted):
        assert row["record_years"] == pytest.approx(4 / 365) and SHORT in str(row["warnings"])
    assert f"It rests on 4 days of record. {SHORT}" in posted["text"]
