"""Follows a result back to the files, settings and code that made it."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from shorelink.core.errors import InputError, suggest
from shorelink.schemas.records import FileUse, givers
from shorelink.warehouse import loading
from shorelink.warehouse.contents import layout_of
from shorelink.warehouse.index import settings_of
from shorelink.warehouse.statements import AMONG, Connection, as_list, records


@dataclass(frozen=True)
class Node:
    """A table, a column, a setting (`study:KEY`) or a file (`file:NAME`). `sources` are other nodes' names."""

    kind: str
    sources: tuple[str, ...] = ()
    stage: str | None = None
    sha256: str | None = None
    value: Any = None
    """Of a setting, or of a column in a table of one row."""
    unit: str = ""
    defaulted: bool = False


@dataclass(frozen=True)
class Trace:
    run_id: str
    study: str
    target: str
    nodes: dict[str, Node]
    stages: dict[str, dict[str, Any]]
    """What computed each stage that the target depends on."""


def named_by(use: FileUse, key: str) -> bool:
    """Whether the setting names the file. A list is one setting, so the file's own key may lie inside it."""
    return f"{use.setting}.".startswith(f"{key}.")


class _Graph:
    """A table that several stages touched has a node for each one's part, named `TABLE@STAGE`."""

    def __init__(self, connection: Connection, record: loading.RunRecord) -> None:
        self._connection = connection
        self._record = record
        self._stages = {stage.execution.stage: stage for stage in record.stages}
        self._rows: dict[tuple[str, str], dict[str, Any]] = {}
        self._settings = {
            key: (value, defaulted)
            for key, value, defaulted in settings_of(record.run.resolved, record.run.written)
        }
        self._files = {f"file:{use.name}": use for stage in record.stages for use in stage.execution.files}

    def node(self, name: str, user: str | None = None) -> Node:
        if name.startswith("file:") and user:
            return Node("file", sha256=self._files[name].sha256)
        if name.startswith("study:") and user:
            key = name.removeprefix("study:")
            given = self._stages[user].execution.settings.get(key)
            value, defaulted = self._settings.get(key, (given, False))
            return Node("setting", value=value, defaulted=defaulted)
        plain, _, step = name.partition("@")
        table, _, column = plain.partition(".")
        writers = self._record.writers(table)
        if step in self._stages and table in self._stages[step].tables:
            writers = [self._stages[step]]
        stage, execution = writers[-1], writers[-1].execution
        units = {c.name: self._record.unit(c) for c in stage.tables[table].columns}
        if plain != table and column not in units:
            raise InputError(f'the table {table} has no column "{column}". {suggest(column, units)}')
        fed = execution.feeds.get(plain, ()) if column else [f"study:{key}" for key in execution.settings]
        keys = [source.removeprefix("study:") for source in fed if source.startswith("study:")]
        files = dict.fromkeys(f"file:{u.name}" for u in execution.files if any(named_by(u, k) for k in keys))
        sources = [
            found
            for source in (*fed, *([] if column else execution.inputs))
            for found in self._parts(source, stage)
        ]
        others = [f"{plain}@{other.execution.stage}" for other in writers[:-1]]
        if not column:
            return Node("table", (*files, *sources, *others), execution.stage, execution.outputs[table])
        value = None if others else self._only_row(stage, table).get(column)
        return Node("column", (*files, *sources, *others), execution.stage, value=value, unit=units[column])

    def _parts(self, source: str, user: loading.StoredStage) -> list[str]:
        """The nodes for a table or column as one stage saw it."""
        if source.startswith("study:"):
            return [source]
        table, _, column = source.partition(".")
        before = self._record.stages[: list(self._stages).index(user.execution.stage)]
        seen = givers(before, table) if table in user.execution.inputs else [user]
        seen = [stage for stage in seen if not column or column in stage.tables[table].names]
        whole = len(seen) == 1 and seen == self._record.writers(table)
        return [source] if whole else [f"{source}@{stage.execution.stage}" for stage in seen]

    def _only_row(self, stage: loading.StoredStage, name: str) -> dict[str, Any]:
        if (key := (name, stage.execution.outputs[name])) not in self._rows:
            query = (
                "SELECT content_id FROM _store.contents WHERE table_name = ? AND hash = ? AND row_count = 1"
            )
            self._rows[key] = {}
            for (number,) in self._connection.execute(query, key).fetchall():
                query = f"FROM _content.{layout_of(stage.tables[name])} WHERE _content = ?"
                self._rows[key] = next(iter(records(self._connection, query, number)), {})
        return self._rows[key]


def _origins(connection: Connection, record: loading.RunRecord) -> dict[str, str]:
    query = f"""SELECT execution_id, min(run_id) FROM _store.run_stages
        WHERE NOT reused AND execution_id {AMONG} GROUP BY execution_id"""
    return dict(connection.execute(query, [as_list(s.execution_id for s in record.stages)]).fetchall())


def trace(connection: Connection, run: str, target: str) -> Trace:
    """`target` is TABLE or TABLE.COLUMN. The nodes come nearest first."""
    return traces(connection, loading.record(connection, run), [target])[0]


def traces(connection: Connection, record: loading.RunRecord, targets: Iterable[str]) -> list[Trace]:
    """Several targets of one run, which is read only once."""
    record.require_results()
    graph, origins = _Graph(connection, record), _origins(connection, record)
    return [_followed(graph, record, origins, target) for target in targets]


def _followed(graph: _Graph, record: loading.RunRecord, origins: Mapping[str, str], target: str) -> Trace:
    nodes = {target: graph.node(target)}
    pending = deque([nodes[target]])
    while pending:
        node = pending.popleft()
        for source in node.sources:
            if source not in nodes and node.stage:
                nodes[source] = graph.node(source, node.stage)
                pending.append(nodes[source])
    used = {node.stage for node in nodes.values()}
    stages = {
        stage.execution.stage: {
            "plugin": stage.execution.plugin,
            "key": stage.execution.key,
            "reused": stage.reused,
            "origin_run_id": origins.get(stage.execution_id),
            "code": [vars(code) for code in stage.execution.code],
            "libraries": stage.execution.libraries,
        }
        for stage in record.stages
        if stage.execution.stage in used
    }
    return Trace(record.run.run_id, record.run.study, target, nodes, stages)
