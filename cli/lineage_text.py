"""Traces, differences and reproductions in words."""

import json
import math
import textwrap
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from shorelink.cli.rows import shown, some
from shorelink.report.wording import counted

if TYPE_CHECKING:
    from shorelink.flows.reproduce import Reproduction
    from shorelink.warehouse.differences import Change, RunDifference
    from shorelink.warehouse.tracing import Node, Trace

_WIDTH = 110


def _value(value: Any) -> str:
    text = "(not set)" if value is None else json.dumps(value, ensure_ascii=False)
    return f"{text[:116]} ..." if len(text) > 120 else text


def _label(name: str, node: "Node") -> str:
    if node.kind == "file":
        return f"file {name.removeprefix('file:')}  sha256 {node.sha256}"
    if node.kind == "setting":
        return f"setting {name.removeprefix('study:')} = {_value(node.value)}{' (default)' * node.defaulted}"
    if node.kind == "table":
        return f"{name}  [{node.stage}, hash {node.sha256!s:.12}]"
    figure = "" if node.value is None else f" = {shown(node.value)} {node.unit}".rstrip()
    return f"{name}{figure}  [{node.stage}]"


def _briefly(names: Iterable[str]) -> str:
    """Columns of one table together, and settings of one section."""
    groups: dict[str, list[str]] = defaultdict(list)
    for name in names:
        head, dot, rest = name.removeprefix("study:").rpartition(".")
        groups[head + dot].append(rest)
    return "; ".join(
        head + (rest[0] if len(rest) == 1 else f"({', '.join(rest)})" if head else "; ".join(rest))
        for head, rest in groups.items()
    )


def _elsewhere(names: list[str]) -> str:
    settings = [name for name in names if name.startswith("study:")]
    files = [name.removeprefix("file:") for name in names if name.startswith("file:")]
    parts = [
        _briefly(name for name in names if ":" not in name),
        _briefly(settings) if len(settings) <= 4 else f"{len(settings)} settings",
        ", ".join(files) if len(files) <= 2 else f"{len(files)} files",
    ]
    return f"shown elsewhere: {'; '.join(filter(None, parts))}"


def _branches(trace: "Trace") -> dict[str, list[str]]:
    """Each node hangs where it is nearest to the target, and appears once."""
    branches: dict[str, list[str]] = {trace.target: []}
    pending = deque([trace.target])
    while pending:
        name = pending.popleft()
        for source in trace.nodes[name].sources:
            if source not in branches:
                branches[name].append(source)
                branches[source] = []
                pending.append(source)
    return branches


def _below(
    trace: "Trace", branches: dict[str, list[str]], name: str, indent: str, depth: float
) -> Iterator[str]:
    nodes, own = trace.nodes, branches[name]
    if nodes[name].sources and depth < 1:
        yield f"{indent}`- ... {counted(len(nodes[name].sources), 'source')}"
        return
    unset = [s for s in own if nodes[s].kind == "setting" and nodes[s].value in (None, [], {})]
    others = [source for source in nodes[name].sources if source not in own]
    leaves = [
        _label(source, nodes[source]) for source in own if not nodes[source].stage and source not in unset
    ]
    leaves += [f"not set: {_briefly(unset)}"] if unset else []
    leaves += [_elsewhere(others)] if others else []
    entries = [(text, None) for text in leaves] + [(_label(s, nodes[s]), s) for s in own if nodes[s].stage]
    for entry in entries:
        text, source = entry
        first, rest = (indent + mark for mark in (("`- ", "   ") if entry is entries[-1] else ("|- ", "|  ")))
        if text.startswith(("not set", "shown")):
            width = max(_WIDTH, len(indent) + 60)
            yield from textwrap.wrap(
                text, width, initial_indent=first, subsequent_indent=rest, break_long_words=False
            )
        else:
            yield first + text
        if source:
            yield from _below(trace, branches, source, rest, depth - 1)


def trace_lines(trace: "Trace", depth: int | None) -> Iterator[str]:
    yield f"Run {trace.run_id} of {trace.study}"
    yield _label(trace.target, trace.nodes[trace.target])
    yield from _below(trace, _branches(trace), trace.target, "", depth or math.inf)
    yield from _section(
        "Files", (_label(n, node)[5:] for n, node in trace.nodes.items() if node.kind == "file")
    )
    yield from _section("Stages", (_stage(name, stage) for name, stage in trace.stages.items()))
    libraries = {
        f"{n} {version}": None for s in trace.stages.values() for n, version in s["libraries"].items()
    }
    yield from _section("Libraries", [", ".join(libraries)])


def _stage(name: str, stage: dict[str, Any]) -> str:
    code = ", ".join(f"{c['package']} {c['version']} (source {c['sha256'][:12]})" for c in stage["code"])
    origin = f"run {stage['origin_run_id']}" if stage["origin_run_id"] else "a run that is not stored"
    return f"{name:<12} plugin {stage['plugin']}; {code}; " + (
        f"reused from {origin}" if stage["reused"] else "ran"
    )


def _section(title: str, lines: Iterable[str]) -> list[str]:
    listed = [f"  {line}" for line in lines]
    return ["", title, *listed] if listed else []


def _file(change: "Change") -> str:
    if change.before and change.after:
        return f"changed  {change.name}  {change.before[:12]} -> {change.after[:12]}"
    return (
        f"{'added' if change.after else 'removed':<8} {change.name}  {(change.after or change.before)[:12]}"
    )


def _moved(change: "Change") -> str:
    before, after = change.before, change.after
    numbers = isinstance(before, float) and isinstance(after, float) and before != 0
    share = f"  ({100 * (after - before) / abs(before):+.3g}%)" if numbers else ""
    return f"{change.name:<30} {shown(before) or '(none)'} -> {shown(after) or '(none)'}{share}"


def _stage_changes(difference: "RunDifference") -> Iterator[str]:
    for stage in difference.stages:
        if stage.causes:
            why = f"differs in {some(stage.causes)}"
        else:
            why = "same inputs but other results" if stage.tables else "same inputs"
        yield f"{stage.stage:<12} {stage.state:<7} {why}"
        yield from (f"    {table}: {how}" for table, how in stage.tables.items())


def difference_lines(difference: "RunDifference") -> Iterator[str]:
    for word, run in (("From", difference.before), ("to  ", difference.after)):
        outcome = f", {run['status']}: {run['error']}" if run["error"] else ""
        yield f"{word} {run['run_id']} ({run['study']}, {shown(run['started'])}, {run['platform']}){outcome}"
    inputs = [
        *_section(
            "Settings", (f"{c.name}: {_value(c.before)} -> {_value(c.after)}" for c in difference.settings)
        ),
        *_section("Files", map(_file, difference.files)),
        *_section(
            "Code",
            (f"{c.name}: {c.before or 'absent'} -> {c.after or 'absent'}" for c in difference.software),
        ),
    ]
    if not difference.stages:
        yield from [*inputs, "", "A run without results has only its settings to compare."]
        return
    yield from inputs or ["", "The settings, files and code are the same."]
    yield from _section("Stages", _stage_changes(difference))
    yield from _section("Results", map(_moved, difference.summary)) or ["", "The summary is the same."]
    if any(change.name in ("currency", "price_year") for change in difference.summary):
        yield "  The amounts are not like for like, as the currency or the price year differs."
    yield from _section(
        "Warnings", (f"{'new: ' if c.after else 'gone:'} {c.name}" for c in difference.warnings)
    )


def reproduction_lines(result: "Reproduction") -> Iterator[str]:
    for check in result.stages:
        yield f"{check.stage:<12} {check.outcome}"
        yield from (f"    {table}: {how}" for table, how in check.tables.items())
        if check.outcome == "not rerun":
            yield f"    {some(check.causes)}, so later stages start from what was read"
        elif check.outcome != "identical" and check.causes:
            yield f"    changed since the run: {some(check.causes)}"
    if result.rebuilt:
        yield f"Rebuilt and stored: {', '.join(result.rebuilt)}."
    if result.restored:
        keys = ", ".join(f"{key} = {json.dumps(value)}" for key, value in result.restored.items())
        yield f"An earlier release made the run, so its assumptions were restored: {keys}."
    yield from (f"Corrected since that release: {text}" for text in result.corrections)
    if result.stored_platform != result.platform:
        yield f"The run was made on {result.stored_platform}, and this is {result.platform}."
    if result.figures:
        yield "The headline figures, as stored and now:"
        yield from (f"    {_moved(change)}" for change in result.figures)
    outcomes = {check.outcome for check in result.stages}
    how = f"to within a relative {result.tolerance:g}" if "within tolerance" in outcomes else "exactly"
    scope = ", as far as it could be rerun" if "not rerun" in outcomes else ""
    yield f"Run {result.run_id} " + (
        f"is reproduced {how}{scope}." if result.reproduced else "is NOT reproduced."
    )
