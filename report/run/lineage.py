"""Where each headline figure comes from: files, settings, stages and code."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from shorelink.report.blocks import Block, Cell, Facts, Listing, Section
from shorelink.report.run.answer import TRACED
from shorelink.report.run.graph import Graph, drawn
from shorelink.report.run.results import Results
from shorelink.report.wording import brief, clipped, counted, file_name, fixed, setting
from shorelink.warehouse import tracing
from shorelink.warehouse.statements import Connection
from shorelink.warehouse.tracing import Node, Trace

_HASH_DIGITS = 16
_MOST_SOURCES = 12


@dataclass(frozen=True)
class Origin:
    column: str
    label: str
    facts: Mapping[str, str]
    settings: Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Lineage(Block):
    graph: Graph
    origins: Sequence[Origin]


def section(results: Results, connection: Connection) -> Section:
    run = results.run
    figures = [figure for figure in TRACED if figure.column in results.summary]
    found = tracing.traces(connection, run.record, [f"summary.{figure.column}" for figure in figures])
    traces = {figure.column: trace for figure, trace in zip(figures, found, strict=True)}
    origins = [_origin(figure.column, figure.label, traces[figure.column]) for figure in figures]
    graph = drawn([stage.execution for stage in run.record.stages], traces)
    return Section(
        "lineage", "Lineage", [Lineage(graph, origins), *_files(results), _stages(results), _run(results)]
    )


def _source(name: str, node: Node) -> str:
    if node.kind == "file":
        return file_name(name.removeprefix("file:"))
    name = name.removeprefix("study:")
    if node.value is None:
        return name
    value = brief(node.value) if isinstance(node.value, float) and node.stage else setting(node.value)
    return f"{name} ({clipped(value, 40)} {node.unit}".rstrip() + ")"


def _origin(column: str, label: str, found: Trace) -> Origin:
    sources = [_source(name, found.nodes[name]) for name in found.nodes[found.target].sources]
    if len(sources) > _MOST_SOURCES:
        sources[_MOST_SOURCES:] = [f"and {len(sources) - _MOST_SOURCES} more"]
    kinds = [node.kind for node in found.nodes.values()]
    counts = [counted(len(found.stages), "stage"), *(counted(kinds.count(k), k) for k in ("file", "setting"))]
    settings = {
        name.removeprefix("study:"): node for name, node in found.nodes.items() if node.kind == "setting"
    }
    return Origin(
        column,
        label,
        {
            "Made from": ", ".join(sources) or "Nothing that its stage declares",
            "Depends on": ", ".join(counts),
        },
        {
            title: sorted(
                k
                for k, node in settings.items()
                if node.defaulted == wanted and node.value not in (None, [], {})
            )
            for title, wanted in (("Stated settings", False), ("Defaults", True))
        },
    )


def _files(results: Results) -> Iterator[Block]:
    uses = {
        (use.name, use.sha256): use for stage in results.run.record.stages for use in stage.execution.files
    }
    rows: list[list[str | Cell]] = [
        [file_name(use.name), use.setting, fixed(use.size_bytes), Cell(use.sha256[:_HASH_DIGITS], code=True)]
        for use in uses.values()
    ]
    if rows:
        yield Listing("Input files", ["File", "Setting", "Bytes", "SHA-256 begins"], "<<>>", rows, shown=25)


def _stages(results: Results) -> Block:
    rows: list[list[str | Cell]] = [
        [
            stage.execution.stage,
            ", ".join(f"{code.package} {code.version} ({code.sha256[:8]})" for code in stage.execution.code),
            "reused" if stage.reused else "computed",
            Cell(stage.execution.key[:_HASH_DIGITS], code=True),
        ]
        for stage in results.run.record.stages
    ]
    caption = "A key is the hash of all that a stage was given: code, settings, files and tables."
    return Listing("Stages", ["Stage", "Code", "Result", "Key begins"], "<<<>", rows, caption)


def _run(results: Results) -> Block:
    run = results.run.record.run
    libraries = {
        name: v for stage in results.run.record.stages for name, v in stage.execution.libraries.items()
    }
    facts = {
        "Study file": file_name(run.source),
        "Software": ", ".join(f"{name} {v}" for name, v in ({"Shorelink": run.version} | libraries).items()),
        "Platform": f"{run.platform}; {run.engine} engine",
        "To check it": f"With the warehouse at hand: shorelink reproduce {run.run_id}",
    }
    return Facts("This run", facts)
