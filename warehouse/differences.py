"""What differs between two runs, two executions of a stage, or two frames."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from shorelink.schemas.records import Execution
from shorelink.warehouse import loading
from shorelink.warehouse.statements import Connection

if TYPE_CHECKING:
    import polars as pl

# A value this small beside its column's largest is rounding error around zero.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class Change:
    """`before` or `after` is None where the thing was absent."""

    name: str
    before: Any
    after: Any


@dataclass(frozen=True)
class StageDifference:
    stage: str
    state: str
    """In the second run: ran, reused or absent."""
    causes: list[str]
    """What differs in the stage's key. Empty if the keys are equal."""
    tables: dict[str, str]
    """Each table that differs, with how."""


@dataclass(frozen=True)
class RunDifference:
    before: dict[str, Any]
    after: dict[str, Any]
    settings: list[Change]
    files: list[Change]
    software: list[Change]
    stages: list[StageDifference]
    summary: list[Change]
    warnings: list[Change]


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    names = {**before, **after}
    return [Change(n, before.get(n), after.get(n)) for n in names if before.get(n) != after.get(n)]


def setting_changes(before: Any, after: Any, key: str = "") -> Iterator[Change]:
    """Down to the single value, inside lists of equal length too."""
    if before == after:
        return
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        before, after = dict(enumerate(before)), dict(enumerate(after))
    if isinstance(before, dict | None) and isinstance(after, dict | None) and (before or after):
        before, after = before or {}, after or {}
        for name in {**before, **after}:
            yield from setting_changes(before.get(name), after.get(name), f"{key}.{name}" if key else name)
    else:
        yield Change(key, before, after)


def _files(executions: Iterable[Execution]) -> dict[str, str]:
    """The study's files, and the plugins' own."""
    found: dict[str, str] = {}
    for execution in executions:
        found |= {use.name: use.sha256 for use in execution.files}
        found |= {name: sha256 for code in execution.code for name, sha256 in code.files.items()}
    return found


def _software(executions: Iterable[Execution]) -> dict[str, str]:
    found: dict[str, str] = {}
    for execution in executions:
        found |= {code.package: f"{code.version} (source {code.sha256[:12]})" for code in execution.code}
        found |= execution.libraries
    return found


def causes(before: Execution, after: Execution) -> list[str]:
    """Why two executions of a stage have different keys."""
    found = [f"plugin {before.plugin} replaced by {after.plugin}"] if before.plugin != after.plugin else []
    found += [f"setting {change.name}" for change in setting_changes(before.settings, after.settings)]
    found += [f"file {change.name}" for change in changes(_files([before]), _files([after]))]
    for change in changes(_software([before]), _software([after])):
        found.append(
            f"{'library' if change.name in before.libraries | after.libraries else 'code of'} {change.name}"
        )
    found += [f"table {change.name}" for change in changes(before.inputs, after.inputs)]
    return found or ([] if before.key == after.key else ["the order or spelling of its settings or files"])


def frame_difference(before: "pl.DataFrame", after: "pl.DataFrame") -> tuple[float | None, str]:
    """The largest relative difference, or None where more than floats' values differ; and that in words."""
    if list(before.schema.items()) != list(after.schema.items()):
        odd = [change.name for change in changes(before.schema, after.schema)]
        return None, f"other columns: {', '.join(odd) or 'the same in another order'}"
    if len(before) != len(after):
        return None, f"{len(before):,} rows became {len(after):,}"
    shares = {
        old.name: _share(old, new) for old, new in zip(before, after, strict=True) if not old.equals(new)
    }
    if unlike := [name for name, share in shares.items() if share is None]:
        others = len(shares) - len(unlike)
        return None, f"other values of {', '.join(unlike)}" + (
            f", and numbers in {others} more" if others else ""
        )
    if not shares:
        return 0.0, "equal"
    name = max(shares, key=lambda name: shares[name] or 0)
    count = "1 column" if len(shares) == 1 else f"{len(shares)} columns"
    return shares[name], f"numbers in {count}, by up to {100 * (shares[name] or 0):.3g}% in {name}"


def moved_columns(before: "pl.DataFrame", after: "pl.DataFrame", tolerance: float) -> list[str]:
    """The columns of `before` that differ by more than the relative `tolerance`: all of them, if the rows do."""
    shares = (
        frame_difference(before.select(name), after.select(name))[0] if name in after else None
        for name in before.columns
    )
    return [
        name for name, share in zip(before.columns, shares, strict=True) if share is None or share > tolerance
    ]


def _share(before: "pl.Series", after: "pl.Series") -> float | None:
    import numpy as np

    if not before.dtype.is_float() or not before.is_null().equals(after.is_null()):
        return None
    old, new = (series.fill_null(0.0).to_numpy() for series in (before, after))
    size = np.maximum(np.abs(old), np.abs(new))
    return float((np.abs(new - old) / np.maximum(size, _NEGLIGIBLE * size.max())).max())


def _stage(
    connection: Connection, name: str, runs: tuple[loading.RunRecord, loading.RunRecord]
) -> StageDifference:
    old, new = ({stage.execution.stage: stage for stage in run.stages}.get(name) for run in runs)
    state = "absent" if new is None else "reused" if new.reused else "ran"
    if old is None or new is None:
        return StageDifference(
            name, state, [f"only the {'first' if old else 'second'} run has this stage"], {}
        )
    tables = {}
    for change in changes(old.execution.outputs, new.execution.outputs):
        if change.before and change.after and any(change.name in run.omitted for run in runs):
            tables[change.name] = "other values, which were not kept"
        elif change.before and change.after:
            frames = [loading.table(connection, [stage], change.name) for stage in (old, new)]
            tables[change.name] = frame_difference(*frames)[1]
        else:
            tables[change.name] = "added" if change.after else "removed"
    return StageDifference(name, state, causes(old.execution, new.execution), tables)


def _summary(connection: Connection, run: loading.RunRecord) -> dict[str, Any]:
    if "summary" not in run.tables:
        return {}
    return loading.table(connection, run.writers("summary"), "summary").row(0, named=True)


def difference(connection: Connection, first: str, second: str) -> RunDifference:
    """A run without results has only its settings to compare."""
    runs = loading.record(connection, first), loading.record(connection, second)
    comparable = all(run.stages for run in runs)
    old, new = ([stage.execution for stage in run.stages] if comparable else [] for run in runs)
    before, after = (
        {
            name: getattr(record.run, name)
            for name in ("run_id", "study", "started", "status", "error", "platform")
        }
        for record in runs
    )
    warned = ({text: e.stage for e in executions for text in e.warnings} for executions in (old, new))
    settings = setting_changes(runs[0].run.resolved, runs[1].run.resolved)
    return RunDifference(
        before,
        after,
        list(settings) if all(record.run.written for record in runs) else [],
        changes(_files(old), _files(new)),
        changes(_software(old), _software(new)),
        [_stage(connection, name, runs) for name in dict.fromkeys(e.stage for e in new + old)],
        changes(*(_summary(connection, run) for run in runs)) if comparable else [],
        changes(*warned),
    )
