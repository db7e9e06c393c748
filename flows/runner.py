"""The one runner behind both engines: equal key, stored result."""

import platform
import re
import secrets
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, Protocol

from shorelink.flows.case import Case, blamed_on
from shorelink.flows.execution import Job, own_code, still_holds, third_parties
from shorelink.flows.plan import Step, plan
from shorelink.plugins.registry import installed
from shorelink.schemas.frames import content_hash, from_rows, joined
from shorelink.schemas.records import Code, Content, Run, StageResult, givers
from shorelink.schemas.study.section import redact
from shorelink.schemas.table import Table
from shorelink.schemas.tables import built_in_tables

Call = Callable[[Step, Callable[[], StageResult]], StageResult]
"""How an engine does a step: it calls the second argument, as a task or directly."""
Shown = Callable[[Step, Content], Content]
"""What a step is given in place of a table."""

_MEMORY_BYTES = 200 * 2**20
_RESULT_OVERHEAD_BYTES = 200_000


class Store(Protocol):
    def recall(self, key: str) -> StageResult | None: ...


def directly(step: Step, work: Callable[[], StageResult]) -> StageResult:
    return work()


class _Memory:
    """The latest results, as far as room allows. A frame that several share is counted once."""

    def __init__(self, most_bytes: int) -> None:
        self.results: dict[str, StageResult] = {}
        self._holders: Counter[int] = Counter()
        self._bytes, self._most_bytes = 0.0, most_bytes

    def keep(self, result: StageResult) -> None:
        self._count(result, 1)
        if earlier := self.results.pop(result.execution.key, None):
            self._count(earlier, -1)
        self.results[result.execution.key] = result
        while len(self.results) > 16 and self._bytes > self._most_bytes:
            self._count(self.results.pop(next(iter(self.results))), -1)

    def _count(self, result: StageResult, change: int) -> None:
        self._bytes += change * _RESULT_OVERHEAD_BYTES
        for frame in (content.frame for content in result.contents.values()):
            before = self._holders.pop(id(frame), 0)
            if before + change:
                self._holders[id(frame)] = before + change
            if not (before and before + change):
                self._bytes += change * frame.estimated_size()


class Runner:
    """Assesses cases, reusing the warehouse's results and its own recent ones. It stores nothing."""

    def __init__(
        self, warehouse: Store | None = None, *, force: bool = False, memory_bytes: int = _MEMORY_BYTES
    ) -> None:
        self._warehouse = None if force else warehouse
        self._memory = _Memory(memory_bytes)
        self._code: dict[tuple[str, str], Code] = {}

    def check(self, case: Case, call: Call = directly) -> None:
        """Runs the stages that can refuse a study, and keeps their results for `assess`."""
        with blamed_on(case.source):
            self._results(case, [step.name for step in plan(case) if step.stage.checks_input], call)

    def assess(
        self,
        case: Case,
        until: str | None = None,
        *,
        call: Call = directly,
        engine: str = "local",
        stored: bool = True,
        shown: Shown | None = None,
    ) -> Run:
        """`stored` is false for a run that the caller only looks at, and that so cannot be a result's origin."""
        started = datetime.now(UTC)
        with blamed_on(case.source):
            results = self._results(case, [until] if until else None, call, shown)
        # A result counts as having run in the first stored run that holds it.
        for result in results if stored else ():
            self._memory.keep(replace(result, reused=True))
        files = {file.sha256: file for found in case.files.values() for file in found}
        return replace(
            _record(case, started, "ok", engine), results=tuple(results), files=tuple(files.values())
        )

    def job(self, case: Case, step: Step, earlier: Iterable[StageResult]) -> Job:
        """The step with its inputs, taken from the results before it."""
        results = list(earlier)
        code = [own_code(case, step.stage)]
        for package in third_parties(case, step.stage):
            identity = (package.name, package.loaded_sha256)
            if identity not in self._code:
                package.check_unedited()
                self._code[identity] = package.code()
            code.append(self._code[identity])
        return Job(case, step, {name: _given(name, results) for name in step.stage.inputs}, tuple(code))

    def _results(
        self, case: Case, until: list[str] | None, call: Call, shown: Shown | None = None
    ) -> list[StageResult]:
        results: list[StageResult] = []
        for step in plan(case, until):
            job = self.job(case, step, results)
            if shown:
                job = replace(job, inputs={name: shown(step, given) for name, given in job.inputs.items()})
            results.append(call(step, partial(self._result, job)))
        return results

    def _result(self, job: Job) -> StageResult:
        if job.key in self._memory.results:
            result = self._memory.results[job.key]
        elif (
            self._warehouse and (stored := self._warehouse.recall(job.key)) and still_holds(stored.execution)
        ):
            result = replace(stored, reused=True)
        else:
            result = job.compute()
        self._memory.keep(result)
        return result


def _given(table: str, results: list[StageResult]) -> Content:
    """The table as the stages so far have left it. A shared one may have no writer yet."""
    if found := givers(results, table):
        return joined([result.contents[table] for result in found])
    empty = from_rows(definition := built_in_tables().get(table, Table(table, "", ())), [])
    return Content(definition, empty, content_hash(empty))


def unsuccessful(
    case: Case, error: BaseException, status: Literal["infeasible", "failed"], engine: str = "local"
) -> Run:
    """The record of a case that gave no result."""
    return replace(_record(case, datetime.now(UTC), status, engine), error=redact(str(error) or repr(error)))


def unloaded(name: str, source: str, error: BaseException, engine: str) -> Run:
    """The record of a study that could not be loaded."""
    return replace(_blank(name, source, datetime.now(UTC), engine), error=redact(str(error) or repr(error)))


@cache
def this_platform() -> str:
    """System and processor: numpy and numba choose their instructions, and so their rounding, by the processor."""
    model = None
    with suppress(OSError):
        model = re.search(r"^(?:model name|CPU part)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return f"{platform.system()} {platform.machine()} {model[1] if model else platform.processor()}".strip()


def _blank(name: str, source: str, started: datetime, engine: str) -> Run:
    registry = installed()
    return Run(
        run_id=secrets.token_hex(6),
        study=name,
        source=source,
        started=started,
        finished=datetime.now(UTC),
        status="failed",
        engine=engine,
        version=registry.source(registry.stages["resource"]).version,
        platform=this_platform(),
        written={},
        resolved={},
    )


def _record(case: Case, started: datetime, status: Literal["ok", "infeasible", "failed"], engine: str) -> Run:
    resolved = _redacted(case.study.model_dump(mode="json"))
    blank = _blank(case.study.name, case.source, started, engine)
    return replace(blank, status=status, written=_as_stored(case.written, resolved), resolved=resolved)


def _redacted(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _redacted(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_redacted(entry) for entry in value]
    return redact(value) if isinstance(value, str) else value


def _as_stored(written: Any, resolved: Any) -> Any:
    """The keys that the user gave, with their values as the study serialises them: secrets are hidden there."""
    if isinstance(written, Mapping) and isinstance(resolved, dict):
        return {
            name: _as_stored(entry, resolved[name]) for name, entry in written.items() if name in resolved
        }
    if isinstance(written, list | tuple) and isinstance(resolved, list) and len(written) == len(resolved):
        return [_as_stored(*pair) for pair in zip(written, resolved, strict=True)]
    return resolved
