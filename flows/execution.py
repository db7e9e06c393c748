"""One stage on one case: what its key is made of, and its computation."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import polars as pl

from shorelink.core.errors import InputError, PluginError
from shorelink.core.remembering import remembering
from shorelink.flows.case import Case
from shorelink.flows.column_lineage import expand_lineage
from shorelink.flows.one_thread import one_thread
from shorelink.flows.plan import Step
from shorelink.plugins.failure import failure
from shorelink.plugins.fingerprint import Package, numerical_libraries
from shorelink.plugins.opened_files import file_hash, noting_reads
from shorelink.plugins.reach import own_hash
from shorelink.plugins.registry import Plugin
from shorelink.plugins.stage import Stage, StageContext
from shorelink.schemas.frames import (
    FrameError,
    content_hash,
    from_rows,
    with_columns_of,
    with_optional_columns,
)
from shorelink.schemas.records import Code, Content, Execution, FileUse, StageResult
from shorelink.schemas.study import Study
from shorelink.schemas.study.keys import file_references, flatten, prune
from shorelink.schemas.study.section import redact
from shorelink.schemas.table import Table
from shorelink.schemas.tables import built_in_tables
from shorelink.schemas.tables.resource import RESOURCE
from shorelink.schemas.validation import check_references, validated

_LONG_ROWS = 5000


def _plugins_used(case: Case, stage: Stage) -> list[Plugin]:
    plugins: list[Plugin] = [stage]
    if "readers" in stage.uses:
        plugins += case.registry.readers.values()
    if "devices" in stage.uses:
        plugins += [case.registry.device(device.model) for device in case.study.devices.values()]
        if interaction := case.registry.interactions.get(case.study.wakes.model):
            plugins.append(interaction)
    return plugins


def third_parties(case: Case, stage: Stage) -> list[Package]:
    """The packages other than Shorelink whose code the stage may run."""
    sources = map(case.registry.source, _plugins_used(case, stage))
    return list({(it.name, it.loaded_sha256): it for it in sources if it.name != "shorelink"}.values())


def own_code(case: Case, stage: Stage) -> Code:
    """The part of Shorelink that the stage can reach, directly or through the plugins that it uses."""
    roots = {"shorelink.schemas.validation"}
    for plugin in _plugins_used(case, stage):
        functions = (value for value in vars(plugin).values() if callable(value))
        roots |= {getattr(it, "__module__", "shorelink") for it in functions} | case.registry.source(
            plugin
        ).reaches
    version = case.registry.source(case.registry.stages["resource"]).version
    return Code("shorelink", version, own_hash(frozenset(roots)))


def still_holds(execution: Execution) -> bool:
    """Whether the files that its plugins opened outside their packages, which no key can foresee, are the same."""
    files = ((Path(name), sha256) for code in execution.code for name, sha256 in code.files.items())
    return all(file_hash(path) == sha256 for path, sha256 in files if path.is_absolute())


def _as_read(content: Content) -> pl.DataFrame:
    """A clone, which is free and keeps a stage from editing what is stored, with every optional column."""
    table = built_in_tables().get(content.table.name, content.table)
    return with_optional_columns(table, content.frame.clone())


def _content(table: Table, frame: pl.DataFrame, built_in: bool) -> Content:
    frame = validated(table, frame, built_in=built_in)
    return Content(table, frame, content_hash(frame))


@cache
def _recent_contents(table: str) -> Callable[[Table, pl.DataFrame, bool], Content]:
    """Designs share most of their long tables, and to compare one is far quicker than to check and hash it."""
    return remembering(2)(_content)


@dataclass(frozen=True)
class Job:
    """A step with everything that it depends on."""

    case: Case
    step: Step
    inputs: Mapping[str, Content]
    code: tuple[Code, ...]

    @cached_property
    def study(self) -> Study:
        stage = self.step.stage
        own_options = [f"plugins.{stage.name}"] if stage.options else []
        pruned: Study = prune(self.case.study, [*stage.settings, *own_options], stage.ignores)
        return pruned

    @cached_property
    def ingredients(self) -> dict[str, Any]:
        """The fields of the `Execution` that its key hashes."""
        libraries = dict(numerical_libraries())
        for package in third_parties(self.case, self.step.stage):
            libraries |= package.libraries
        return {
            "stage": self.step.name,
            "plugin": self.step.stage.name,
            "code": self.code,
            "libraries": libraries,
            "settings": flatten(self.study.model_dump(mode="json", warnings=False)),
            "files": tuple(
                FileUse(key, redact(str(reference)), file.name, file.sha256, len(file.data))
                for key, reference in file_references(self.study)
                for file in self.case.files[redact(reference)]
            ),
            "inputs": {name: content.hash for name, content in self.inputs.items()},
        }

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.ingredients, default=asdict).encode()).hexdigest()

    def compute(self) -> StageResult:
        started = time.perf_counter()
        warnings: list[str] = []
        references = {redact(str(reference)) for _, reference in file_references(self.study)}
        context = StageContext(
            study=self.study,
            tables={name: _as_read(content) for name, content in self.inputs.items()},
            registry=self.case.registry,
            input_files={reference: self.case.files[reference] for reference in references},
            warn=warnings.append,
        )
        self._check_references(self.inputs)
        with noting_reads(len(self.code) > 1) as read:
            frames = self._call(context)
        contents = self._validated(frames)
        self._check_references({**self.inputs, **contents})
        execution = Execution(
            key=self.key,
            **self.ingredients,
            outputs={name: content.hash for name, content in contents.items()},
            feeds=self._feeds(contents),
            warnings=tuple(dict.fromkeys(redact(str(text)) for text in warnings)),
            seconds=time.perf_counter() - started,
        )
        return StageResult(replace(execution, code=self._code_with(read)), contents)

    def _code_with(self, read: list[Path]) -> tuple[Code, ...]:
        *others, last = self.code
        known = {sha256 for code in self.code for sha256 in code.files.values()}
        found = {str(path): sha256 for path in read if (sha256 := file_hash(path)) not in known}
        return *others, replace(last, files=last.files | found)

    def _fault(self, cause: str) -> PluginError:
        stage = self.step.stage
        return PluginError(f"the stage {stage.name} of {self.case.registry.package(stage)} {cause}")

    def _call(self, context: StageContext) -> Any:
        try:
            with one_thread():
                return self.step.stage.run(context)
        except InputError:
            raise
        except Exception as error:
            if self._own:
                self._blame_replacement()
                raise
            cause = failure(error, "run(ctx)")
            if isinstance(error, AttributeError | KeyError):
                cause += " A stage sees only the settings and tables that it declares."
            raise self._fault(cause) from error

    def _blame_replacement(self) -> None:
        """A replacement may leave columns out of a built-in table, until a later stage turns out to need them."""
        registry = self.case.registry
        for step, name in self.case.study.stages.chosen().items():
            for table in registry.stages[step].writes if step != name else ():
                given = self.inputs[table.name].table.names if table.name in self.inputs else table.names
                if lost := [column for column in table.required if column not in given]:
                    cause = f"the stage {name} leaves {', '.join(lost)} out of the table {table.name}"
                    raise PluginError(f"{cause}, and {self.step.name} fails without.", f"stages.{step}")

    def _validated(self, frames: Any) -> dict[str, Content]:
        stage = self.step.stage
        if isinstance(frames, Mapping):
            left_out = [t for t in stage.writes if t.optional and t.name not in (*frames, *stage.amends)]
            frames = {table.name: from_rows(table, []) for table in left_out} | dict(frames)
        if not isinstance(frames, Mapping) or frames.keys() != set(stage.outputs):
            returned = list(frames) if isinstance(frames, Mapping) else type(frames).__name__
            raise self._fault(f"must return a dict of the tables {stage.outputs}, and returned {returned}.")
        contents, declared = {}, {table.name: table for table in stage.writes}
        try:
            for name in stage.outputs:
                table, frame = declared.get(name) or self.inputs[name].table, frames[name]
                if name in stage.amends and isinstance(frame, pl.DataFrame):
                    table, frame = self._amended(table, frame)
                elif name == RESOURCE.name and isinstance(frame, pl.DataFrame):
                    readers = self.case.registry.readers.values()
                    known = [quantity.column() for reader in readers for quantity in reader.quantities]
                    table = with_columns_of(table, frame, known, f"Added by the stage {stage.name}")
                long = self._own and isinstance(frame, pl.DataFrame) and len(frame) >= _LONG_ROWS
                contents[name] = (_recent_contents(name) if long else _content)(table, frame, self._own)
        except ValueError as error:
            raise self._fault(f"broke its schema: {error}") from None
        return contents

    def _amended(self, table: Table, frame: pl.DataFrame) -> tuple[Table, pl.DataFrame]:
        """An amendment may add columns without defining them. One row keeps the figures that others added."""
        before = self.inputs[table.name]
        if "literal" in frame.columns:
            mend = 'polars gives that name to a result such as 0.9 * pl.col("x"). Name it with .alias("x")'
            raise FrameError(f"table {table.name} has a column called literal: {mend}.")
        if table.one_row and len(frame) == 1:
            frame = frame.hstack([column for column in before.frame if column.name not in frame.columns])
        frame = frame.cast({pl.Int32: pl.Int64, pl.UInt32: pl.Int64, pl.Float32: pl.Float64})
        known = (*built_in_tables().get(table.name, table).columns, *before.table.columns)
        return with_columns_of(table, frame, known, f"Added by the stage {self.step.stage.name}"), frame

    @property
    def _own(self) -> bool:
        return self.case.registry.package(self.step.stage) == "shorelink"

    def _check_references(self, contents: Mapping[str, Content]) -> None:
        """Only where a third party has a stage in the study: the tests vouch for Shorelink's own."""
        registry, names = self.case.registry, self.case.study.stages.chosen().values()
        try:
            if any(registry.package(registry.stage(name)) != "shorelink" for name in names):
                check_references(contents)
        except FrameError as error:
            raise PluginError(
                f"the tables at the stage {self.step.name} disagree: {error}.", "stages"
            ) from None

    def _feeds(self, outputs: Mapping[str, Content]) -> dict[str, tuple[str, ...]]:
        stage = self.step.stage
        declared = tuple((target, tuple(sources)) for target, sources in stage.feeds.items())
        reads, writes = (tuple(content.table for content in side.values()) for side in (self.inputs, outputs))
        try:
            return expand_lineage(declared, reads, writes, tuple(self.ingredients["settings"]))
        except KeyError as error:
            raise self._fault(f"declares the source {error}, which it neither reads nor writes.") from None
