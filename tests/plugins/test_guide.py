import re
import sys
from dataclasses import fields
from importlib import import_module

import pytest

from shorelink.cli.summary import summary_text
from shorelink.flows.case import make_case
from shorelink.flows.runner import Runner
from shorelink.plugins import hooks
from shorelink.plugins.device import Conditions, Output
from shorelink.plugins.registry import Registry
from shorelink.plugins.stage import Stage
from shorelink.schemas.frames import from_rows


@pytest.fixture
def guide(repository):
    return (repository / "docs/plugins.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("hook", [name for name, it in vars(hooks).items() if hasattr(it, "shorelink_spec")])
def test_every_hook_has_a_section_with_an_example(guide, hook):
    assert f"def {hook}():" in guide.partition(f"\n## {hook}\n")[2].partition("\n## ")[0]


@pytest.mark.parametrize("kind", [Conditions, Output, Stage])
def test_every_public_field_is_described(guide, kind):
    public = [field.name for field in fields(kind) if field.name[0] != "_"]
    assert [name for name in public if not re.search(rf"`{name}\b", guide)] == []


def test_the_guides_short_summary_is_enough_to_replace_economics(guide, small_case):
    (code,) = (code for code in re.findall(r"```python\n(.*?)```", guide, re.S) if "SHORT_SUMMARY =" in code)
    exec(code, names := {})
    table = names["SHORT_SUMMARY"]
    row = dict.fromkeys(table.names, 1.0) | {"capex": 2e6, "irr": None}
    stage = Stage(name="short", run=lambda ctx: {"summary": from_rows(table, [row])}, writes=[table])
    run = Runner().assess(small_case(stage, stages__economics="short"))
    assert run.summary["within_limits"] and run.summary["currency"] == "EUR"
    printed = [line.split() for line in summary_text(run).splitlines()]
    assert ["Cables"] in printed and ["capital", "2,000,000"] in printed and ["IRR", "none"] in printed


def test_the_guides_device_reader_and_stage_work_together(guide, tmp_path, monkeypatch):
    (tmp_path / "guide_plugin.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", guide, re.S)))
    log = tmp_path / "sea.log"
    log.write_text("MYLOG\n" + "".join(f"{1_600_000_200 + 1800 * step},2.0,10.0\n" for step in range(96)))
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry.discover(import_module("guide_plugin"))
    study = {
        "resource": {"files": [str(log)]},
        "devices": {"flap": {"model": "my_flap", "width_m": 26, "rated_kw": 800}},
        "array": {"device": "flap", "count": 2, "voltage_kv": 20},
        "export": {"length_km": 3},
        "economics": {"price_per_mwh": 300},
        "stages": {"extra": ["homes", "icing", "survey", "drum"], "reliability": "flat_outages"},
    }
    run = Runner().assess(make_case(study, registry=registry))
    sys.modules.pop("guide_plugin").test_icing()
    assert run.table("outages")["availability"][0] == 0.98 and "drum length" in run.table("limits")["name"]
    assert run.table("costs").filter(item="survey")["present_value"][0] > 6000
    assert run.summary["gross_mwh_per_year"] == pytest.approx(2 * 8.76 * 0.3 * 26 * 0.49 * 40)
    assert run.table("homes")["homes"][0] == pytest.approx(run.summary["net_mwh_per_year"] / 3)
