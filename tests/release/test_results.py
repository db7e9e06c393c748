"""With the keys that restore its assumptions, the release's studies and stored runs give its figures."""

import lzma
import runpy
from fnmatch import fnmatch

import pytest

from shorelink.cli.lineage_text import reproduction_lines
from shorelink.flows.case import load_case
from shorelink.flows.reproduce import reproduce, stored_case
from shorelink.flows.runner import Runner
from shorelink.report.rendering import html
from shorelink.report.run.page import run_page
from shorelink.schemas.study import upgrades
from shorelink.schemas.study.upgrades import Correction, Upgrade, restoring_keys
from shorelink.warehouse.store import Warehouse
from shorelink.warehouse.views.results import built_in_tables

SHARED_STUDY = {
    "gross_mwh_per_year": 21533.69292775594,
    "electrical_loss_mwh_per_year": 760.0926629881758,
    "outage_loss_mwh_per_year": 238.05672267365102,
    "net_mwh_per_year": 19458.858895706315,
    "max_conductor_c": 38.75049612766373,
    "capex": 205287874.67737272,
    "npv": -213219525.30781835,
    "lcoe_per_mwh": 1415.9742531360273,
}


@pytest.fixture(scope="module")
def frozen(repository, tmp_path_factory):
    path = tmp_path_factory.mktemp("release") / "frozen.duckdb"
    path.write_bytes(lzma.decompress((repository / "tests/warehouse/frozen/format-1.db.xz").read_bytes()))
    return Warehouse(path)


def test_the_shared_study_gives_the_releases_figures(shared):
    case = load_case(shared / "study.toml")
    run = Runner().assess(case.vary(restoring_keys(case.written, case.study.model_dump())))
    assert {name: run.summary[name] for name in SHARED_STUDY} == pytest.approx(SHARED_STUDY, rel=1e-3)
    assert run.table("cables").filter(link="export")["cable"].item() == "20kV-3x185-Cu"


@pytest.mark.parametrize("name", ["base", "design"])
def test_a_stored_run_gives_its_figures_unless_a_correction_names_them(frozen, name):
    stored = frozen.load(name)
    now = Runner().assess(stored_case(stored)).summary
    corrected = [pattern for correction in upgrades.CORRECTIONS for pattern in correction.moves]
    held = {
        column: value
        for column, value in stored.table("summary").row(0, named=True).items()
        if not any(fnmatch(f"summary.{column}", pattern) for pattern in corrected)
    }
    close = {name: pytest.approx(v, rel=1e-3) if isinstance(v, float) else v for name, v in held.items()}
    assert {column: now[column] for column in held} == close


def test_a_stored_run_still_has_its_whole_report(frozen):
    text = html(run_page(frozen, "base"))
    assert "Single-line diagram" in text and "section is left out" not in text


def test_a_stored_run_is_reproduced_or_the_correction_is_named(frozen):
    result = reproduce(frozen, "base", tolerance=1e-3)
    assert len(result.stages) == 7
    named = [pattern for c in upgrades.CORRECTIONS if c.why in result.corrections for pattern in c.moves]
    differing = [column for check in result.stages for column in check.columns]
    assert result.reproduced or differing, result.stages
    assert [column for column in differing if not any(fnmatch(column, pattern) for pattern in named)] == []


def test_a_run_without_a_price_file_is_not_told_of_their_correction(frozen):
    named = " ".join(reproduce(frozen, "base").corrections)
    assert "warming conductor" in named and "price file" not in named


def test_a_mismatch_shows_how_far_the_headline_figures_moved(frozen):
    result, stored = reproduce(frozen, "base"), frozen.run("base").summary
    assert [figure.name for figure in result.figures] == ["net_mwh_per_year", "capex", "npv", "lcoe_per_mwh"]
    for figure in result.figures:
        assert figure.before == stored[figure.name] and figure.after == pytest.approx(figure.before, rel=1e-3)
    assert result.figures[0].after != result.figures[0].before
    assert any(line.split()[0] == "npv" and line.endswith("%)") for line in reproduction_lines(result))


def test_reproduce_sets_the_keys_that_a_run_lacks_and_names_corrections(frozen, monkeypatch):
    run = frozen.load("base")
    del run.resolved["economics"]["years"]
    monkeypatch.setattr(frozen, "load", lambda name: run)
    monkeypatch.setattr(upgrades, "UPGRADES", (Upgrade("economics.years", 11, "It was 11."),))
    corrections = (
        Correction(("summary.npv",), "A sign."),
        Correction(("nodes.x_m",), "A place."),
        Correction(("summary.installed_mw",), "A size."),
    )
    monkeypatch.setattr(upgrades, "CORRECTIONS", corrections)
    result = reproduce(frozen, "base")
    assert (result.restored, result.corrections) == ({"economics.years": 11}, ["A sign."])


def test_keys_are_restored_only_where_an_older_study_gives_no_value(monkeypatch):
    keys = ("wakes.model", "devices.*.shear", "export.sections.*.ends", "economics.removal", "schedule.cron")
    monkeypatch.setattr(upgrades, "UPGRADES", tuple(Upgrade(key, "old", "") for key in keys))
    current = {
        "wakes": {"model": "auto"},
        "devices": {"a": {"shear": None}, "b": {"shear": 0.2}, "buoy": {}},
        "export": {"sections": [{"ends": "auto"}]},
        "economics": {"removal": None},
        "schedule": None,
    }
    older = {
        "devices": {"a": {}, "b": {"shear": 0.2}},
        "export": {"sections": [{}]},
        "economics": {"removal": None},
    }
    restored = ["wakes.model", "devices.a.shear", "export.sections.0.ends", "economics.removal"]
    assert restoring_keys(older, current) == dict.fromkeys(restored, "old")
    assert restoring_keys(current, current) == {}


def test_every_upgrade_names_a_key_and_every_correction_a_column(repository):
    keys = runpy.run_path(str(repository / "tests/release/surface.py"))["study_keys"]()
    known = {".".join(part.partition("[")[0] for part in key.split(".")) for key in keys}
    for upgrade in upgrades.UPGRADES:
        assert upgrade.key.replace(".*", "") in known and upgrade.old_value is not None and upgrade.why
    columns = [f"{table.name}.{name}" for table in built_in_tables().values() for name in table.names]
    for pattern in (pattern for correction in upgrades.CORRECTIONS for pattern in correction.moves):
        assert any(fnmatch(column, pattern) for column in columns), pattern
