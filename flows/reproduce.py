"""Reruns a stored run from the warehouse alone, and compares the results."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from shorelink.core.errors import InputError
from shorelink.flows.case import Case, make_case, validate_study
from shorelink.flows.plan import plan
from shorelink.flows.runner import Runner, this_platform
from shorelink.plugins.registry import Registry, installed
from shorelink.schemas.records import InputFile, Run, StageResult
from shorelink.schemas.study.keys import file_references
from shorelink.schemas.study.section import redact
from shorelink.schemas.study.upgrades import corrections_to, restoring_keys
from shorelink.warehouse.differences import Change, causes, frame_difference, moved_columns
from shorelink.warehouse.files import MAX_STORED_BYTES
from shorelink.warehouse.loading import RunRecord
from shorelink.warehouse.store import Warehouse

TOLERANCE = 1e-6
"""The relative difference that is put down to rounding on another platform or with other libraries."""

_HEADLINES = ("net_mwh_per_year", "capex", "npv", "lcoe_per_mwh")

Outcome = Literal["identical", "within tolerance", "not rerun", "differs"]


@dataclass(frozen=True)
class StageCheck:
    stage: str
    outcome: Outcome
    tables: dict[str, str]
    """Each table whose hash differs, with how."""
    causes: list[str]
    """What has changed since the run, or else why the stage has this outcome."""
    columns: list[str] = field(default_factory=list)
    """Each `table.column` that differs by more than the tolerance, or that could not be compared."""


@dataclass(frozen=True)
class Reproduction:
    run_id: str
    reproduced: bool
    stored_platform: str
    platform: str
    tolerance: float
    stages: list[StageCheck]
    restored: dict[str, Any] = field(default_factory=dict)
    """The keys that were set to the assumptions of the release that made the run."""
    corrections: list[str] = field(default_factory=list)
    """What has been corrected since that release, in the columns that differ."""
    rebuilt: list[str] = field(default_factory=list)
    """The tables that a search had left out, and that are now stored."""
    figures: list[Change] = field(default_factory=list)
    """For a run that is not reproduced: its headline figures, as stored and as they come out now."""


def _too_large(run: Run, result: StageResult) -> list[str]:
    kept = {file.sha256 for file in run.files}
    return [use.name for use in result.execution.files if use.sha256 not in kept]


def _absent_plugins(run: Run, registry: Registry) -> str:
    """The mend for a study that no longer loads or runs, if a package that made the run is gone."""
    here = {registry.package(plugin) for kind in registry.kinds().values() for plugin in kind.values()}
    used = (code for result in run.results for code in result.execution.code)
    names = ", ".join(
        sorted({f"{code.package} {code.version}".strip() for code in used if code.package not in here})
    )
    return f" The run used {names}: install that." if names else ""


def _case(run: Run, registry: Registry) -> tuple[Case, dict[str, Any]]:
    """The run's case, and the keys that restore its release's assumptions. A file too large to keep is empty."""
    data = {file.sha256: file.data for file in run.files}
    found: dict[str, dict[str, InputFile]] = {}
    for use in (use for result in run.results for use in result.execution.files):
        # Release 0.1.0 hid less of an address, and left its spaces.
        reference = redact(use.reference.replace(" ", "%20")) if "://" in use.reference else use.reference
        found.setdefault(reference, {})[use.name] = InputFile(use.name, data.get(use.sha256, b""))
    source = f"the study of run {run.run_id}"
    try:
        study = validate_study(run.resolved, registry)
    except InputError as error:
        error.message += _absent_plugins(run, registry)
        error.file = source
        raise
    references = [redact(str(reference)) for _, reference in file_references(study)]
    # A file that the study names but no stage read stands for nothing, so that the disk is never looked at.
    files = {reference: tuple(found.get(reference, {}).values()) for reference in references}
    restored = restoring_keys(run.resolved, study.model_dump())
    folder = Path(run.source).parent
    return make_case(run.resolved, folder, restored, source=source, registry=registry, files=files), restored


def stored_case(run: Run, registry: Registry | None = None) -> Case:
    """The case of a run from `Warehouse.load`, with the stored files in place of the originals."""
    RunRecord(run, ()).require_results()
    if missing := [name for result in run.results for name in _too_large(run, result)]:
        cause = (
            f"run {run.run_id} read {missing[0]}, and files over {MAX_STORED_BYTES >> 20} MiB are not kept."
        )
        raise InputError(f"{cause} Start from its study file.")
    return _case(run, registry or installed())[0]


def _compared(stored: StageResult, fresh: StageResult, tolerance: float) -> StageCheck:
    tables, close = {}, True
    columns: list[str] = []
    for name, content in stored.contents.items():
        moved = list(content.table.names)
        if name not in fresh.contents:
            tables[name], close = "no longer written", False
        elif fresh.contents[name].hash != content.hash and not content.kept:
            tables[name], close = "another hash; its rows were not kept", close and tolerance > 0
        elif fresh.contents[name].hash != content.hash:
            frame = fresh.contents[name].frame
            # A later version may add columns; those that the run had are what it is held to.
            if set(frame.columns) >= set(content.frame.columns):
                frame = frame.select(content.frame.columns)
            by = content.table.key or [c.name for c in content.table.columns if c.type == "text"]
            old, new = (f.sort(by) if by and set(by) <= set(f.columns) else f for f in (content.frame, frame))
            (share, words), moved = frame_difference(old, new), moved_columns(old, new, tolerance)
            if share != 0:
                tables[name], close = words, close and share is not None and share <= tolerance
        if name in tables:
            columns += [f"{name}.{column}" for column in moved]
    outcome: Outcome = "identical" if not tables else "within tolerance" if close else "differs"
    changed = causes(stored.execution, fresh.execution)
    if outcome == "differs" and not changed:
        changed = [
            "nothing on record: the stage is not a pure function of its inputs, or the processor differs"
        ]
    return StageCheck(stored.execution.stage, outcome, tables, changed, columns)


def _rebuild(warehouse: Warehouse, run: Run, fresh: list[StageResult]) -> list[str]:
    """Stores each table that the run lacks, if it came out with the hash that is on record."""
    frames = {content.hash: content.frame for result in fresh for content in result.contents.values()}
    rebuilt: list[str] = []
    for result in run.results:
        for name, content in result.contents.items():
            if not content.kept and content.hash in frames:
                result.contents[name] = replace(content, frame=frames[content.hash], kept=True)
                rebuilt.append(name)
    if rebuilt:
        warehouse.save([run])
    return list(dict.fromkeys(rebuilt))


def _headlines(run: Run, fresh: list[StageResult]) -> list[Change]:
    """Nothing if the rerun stopped before it had a summary."""
    if not any("summary" in result.contents for result in fresh):
        return []
    then, now = run.summary, replace(run, results=tuple(fresh)).summary
    return [Change(name, then.get(name), now.get(name)) for name in _HEADLINES]


def reproduce(
    warehouse: Warehouse, name: str, tolerance: float | None = None, registry: Registry | None = None
) -> Reproduction:
    """With no `tolerance`, hashes must match unless the platform, libraries or release differ.

    It stores nothing but the series that a search left out.
    """
    run = warehouse.load(name)
    RunRecord(run, ()).require_results()
    (case, restored), runner = _case(run, registry or installed()), Runner()
    stored = {result.execution.stage: result for result in run.results}
    platform = this_platform()
    may_round = platform != run.platform or bool(restored)
    allowed = tolerance if tolerance is not None else TOLERANCE if may_round else 0.0
    results: list[StageResult] = []
    checks: list[StageCheck] = []
    for step in plan(case):
        old = stored.pop(step.name, None)
        if old and (large := _too_large(run, old)):
            if not all(content.kept for content in old.contents.values()):
                cause = f"run {run.run_id} kept neither {large[0]}, which is too large, nor the series read from it."
                raise InputError(f"{cause} Run its study again.")
            results.append(old)
            checks.append(
                StageCheck(step.name, "not rerun", {}, [f"{n} was too large to keep" for n in large])
            )
            continue
        try:
            results.append(runner.job(case, step, results).compute())
        except InputError as error:
            cause = f"it now stops: {error}{_absent_plugins(run, case.registry)}"
            checks.append(StageCheck(step.name, "differs", {}, [cause]))
            break
        if old:
            if tolerance is None and old.execution.libraries != results[-1].execution.libraries:
                allowed = TOLERANCE
            checks.append(_compared(old, results[-1], allowed))
    else:
        checks += [StageCheck(stage, "differs", {}, ["it is no longer in the plan"]) for stage in stored]
    reproduced = all(check.outcome != "differs" for check in checks)
    differing = {column for check in checks if check.outcome == "differs" for column in check.columns}
    corrections = corrections_to(differing) if restored else []
    return Reproduction(
        run.run_id,
        reproduced,
        run.platform,
        platform,
        allowed,
        checks,
        restored,
        corrections,
        _rebuild(warehouse, run, results),
        [] if reproduced else _headlines(run, results),
    )
