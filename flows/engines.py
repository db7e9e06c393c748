"""Assesses one case on the chosen engine and stores the run."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

import polars as pl

from shorelink.flows.case import Case, case_of
from shorelink.flows.plan import Step
from shorelink.flows.prefect_setup import choose_engine
from shorelink.flows.runner import Runner
from shorelink.schemas.records import Run, StageResult
from shorelink.warehouse.store import Warehouse

Tell = Callable[[str], None]


def silently(text: str) -> None:
    """Progress that nobody watches."""


def run(
    study: str | PathLike[str] | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    warehouse: str | PathLike[str] = "shorelink.duckdb",
    engine: str = "auto",
    force: bool = False,
    tell: Tell = silently,
) -> Run:
    """Assesses a study file, or its tables as a dict with paths from the current folder, and stores the run.

    `overrides` maps dotted keys to values, and `tell` is given each line of progress.
    """
    store = Warehouse(warehouse)
    done = run_case(case_of(study, overrides, store.path), store, engine, force=force, tell=tell)
    return replace(done, stored_table=partial(_stored_table, store, done.run_id))


def _stored_table(warehouse: Warehouse, run_id: str, name: str) -> pl.DataFrame:
    return warehouse.run(run_id).table(name)


def run_case(
    case: Case, warehouse: Warehouse, engine: str = "auto", *, force: bool = False, tell: Tell = silently
) -> Run:
    engine = choose_engine(engine)
    warehouse.check()
    runner = Runner(warehouse, force=force)
    told: set[str] = set()

    def with_progress(step: Step, work: Callable[[], StageResult]) -> StageResult:
        result = work()
        if step.name not in told:
            told.add(step.name)
            tell(
                f"{step.name:<12} "
                + ("reused" if result.reused else f"ran in {result.execution.seconds:.2f} s")
                + f" ({step.stage.name})" * (not step.name.startswith(step.stage.name))
            )
        return result

    if engine == "prefect":
        runner.check(case, with_progress)
        tell("starting Prefect")
        from shorelink.flows.assessment import assess_as_flow

        done = assess_as_flow(runner, case, with_progress, tell)
    else:
        done = runner.assess(case, call=with_progress)
    if not warehouse.save([done]):
        tell(
            f"{warehouse.path} is held by another program. The run is safe beside it; the next command merges it."
        )
    if case.study.alerts:
        from shorelink.flows.schedule.alerts import raise_alerts

        raise_alerts(case.study, warehouse, tell)
    return done
