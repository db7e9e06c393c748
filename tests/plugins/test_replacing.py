"""Each built-in stage gives way to a stranger's, and `check_stage` tells its author what is wrong with one."""

import ast
import random
import runpy
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest

import shorelink
from shorelink.cli.findings import optimum_text, sweep_text
from shorelink.cli.summary import summary_text
from shorelink.core.errors import PluginError
from shorelink.flows.engines import run_case
from shorelink.flows.runner import Runner
from shorelink.plugins.stage import Stage, check_stage
from shorelink.plugins.stages.power import STAGE as POWER
from shorelink.schemas.table import Column, Table

SOURCE = Path(__file__).with_name("stand_ins.py")
STAND_INS = runpy.run_path(str(SOURCE))["STAND_INS"]


def test_the_stand_ins_import_only_what_the_guide_does(repository):
    guide = (repository / "docs/plugins.md").read_text(encoding="utf-8")
    imports = [node for node in ast.walk(ast.parse(SOURCE.read_text())) if isinstance(node, ast.ImportFrom)]
    ours = [ast.unparse(node) for node in imports if node.module.startswith("shorelink")]
    assert ours and [line for line in ours if line not in guide] == []


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    return shorelink.Warehouse(tmp_path_factory.mktemp("replaced") / "w.duckdb")


@pytest.mark.parametrize("step", STAND_INS)
def test_every_command_works_with_one_stage_replaced(small_case, warehouse, tmp_path, step):
    case = small_case(STAND_INS[step], **{f"stages.{step}": f"my_{step}", "wakes.model": "none"})
    run = run_case(case, warehouse)
    assert f"my_{step}" in [result.execution.plugin for result in run.results]
    assert run.summary["within_limits"] and "net" in summary_text(run)
    few, many = outcomes = shorelink.sweep(case, {"array.count": [2, 4]}, warehouse=warehouse)
    assert many["gross_mwh_per_year"] == pytest.approx(2 * few["gross_mwh_per_year"]) and sweep_text(outcomes)
    knows_cables = step in ("network", "rating", "thermal")
    keep = (
        ["array.count", "array.spacing_m"] if knows_cables else ["export", "array.voltage_kv", "array.layout"]
    )
    found = shorelink.optimise(case, keep=keep, budget=1, warehouse=warehouse)
    assert found["winner"]["npv"] >= run.summary["npv"] and optimum_text(found)
    assert "Net energy" in shorelink.run_report(run, tmp_path, warehouse=warehouse).read_text(
        encoding="utf-8"
    )


def test_all_seven_may_be_replaced_at_once(small_case):
    case = small_case(*STAND_INS.values(), **{f"stages.{step}": f"my_{step}" for step in STAND_INS})
    summary = Runner().assess(case).summary
    assert summary["net_mwh_per_year"] == pytest.approx(0.98 * 0.99 * summary["gross_mwh_per_year"])


def test_check_stage_finds_a_replacement_s_place_and_returns_its_tables():
    tables = check_stage(replace(POWER, name="mine"))
    assert sorted(tables["device_types"].select("device", "count").rows()) == [("mill", 2), ("turbine", 1)]


@pytest.mark.parametrize(
    ("value", "declared", "words"),
    [
        (lambda links: random.random(), {}, "Seed its random numbers"),
        (lambda links: links["length_km"][0], {}, "when the rows of links come in another order"),
        (lambda links: -1.0, {}, "km must be at least 0"),
        (lambda links: 1.0, {"settings": ["export.lenght_km"]}, 'Did you mean "length_km"'),
    ],
)
def test_check_stage_names_a_fault(value, declared, words):
    table = Table("longest", "", (Column("km", "float", "", low=0),))

    def run(ctx):
        return {"longest": pl.DataFrame({"km": [value(ctx.tables["links"])]})}

    with pytest.raises(PluginError, match=words):
        check_stage(Stage(name="longest", run=run, reads=["links"], writes=[table], **declared))
