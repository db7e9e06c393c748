import os
from contextlib import closing

import pytest

from shorelink.flows.case import load_case
from shorelink.flows.decide import second_core
from shorelink.flows.decide.batches import Batch, assess_batch
from shorelink.flows.decide.designs import Design
from shorelink.flows.decide.screen import Screen
from shorelink.flows.decide.workers import fingerprint
from shorelink.flows.runner import Runner

pytestmark = pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="needs two cores")


@pytest.fixture
def screened(study, monkeypatch):
    """Screens six lengths. Gives the NPV by length, and how many designs were left to this process."""
    monkeypatch.setattr(second_core, "_WORTH_IT_AFTER_S", -1)
    case, runner = load_case(study), Runner()
    batch = Batch(case, [Design("farm", {"export.length_km": km}) for km in range(2, 8)], Screen())

    def screen(core):
        mine = []

        def own(batches):
            mine.extend(batches[0].designs)
            yield assess_batch(runner, batches[0], "local")

        runs = [run for runs in core.share(batch, own) for run in runs]
        core._warm.result()
        return sorted((run.varied["export.length_km"], run.summary["npv"]) for run in runs), len(mine)

    screen.code = fingerprint(case.registry)
    return screen


def test_the_results_are_the_same_with_the_process_and_after_its_death(screened):
    with closing(second_core.SecondCore(screened.code)) as core:
        alone, shared = screened(core), screened(core)
        core._process.kill()
        orphaned = screened(core)
    assert alone[0] == shared[0] == orphaned[0] and len(alone[0]) == 6
    assert (alone[1], orphaned[1]) == (6, 6) and shared[1] < 6


def test_a_process_with_other_plugins_gets_no_work(screened):
    with closing(second_core.SecondCore(screened.code | {"registered by hand": "1"})) as core:
        assert [screened(core)[1] for _ in range(2)] == [6, 6]
    assert core._process.returncode is not None
