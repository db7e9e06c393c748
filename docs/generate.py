"""Writes the reference pages of the manual from the program's own definitions."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from shorelink.plugins.registry import installed
from shorelink.schemas.study import Study
from shorelink.schemas.study.devices import DeviceSettings
from shorelink.schemas.study.hubs import Hub
from shorelink.schemas.study.reading import TableOptions
from shorelink.schemas.study.section import FileRef, Section, UrlRef
from shorelink.schemas.study.stages import Stages
from shorelink.schemas.study.upgrades import CORRECTIONS, UPGRADES
from shorelink.schemas.table import Table
from shorelink.schemas.tables import built_in_tables
from shorelink.warehouse.layout import SQL_TYPES
from shorelink.warehouse.views.dictionary import own_views_markdown

WORDS = {float: "number", int: "integer", str: "text", bool: "true, false", FileRef: "path", UrlRef: "URL"}
BOUNDS = {"gt": "above", "ge": "from", "lt": "below", "le": "to"}

STUDY = """# Study reference

A study is a TOML file, and `shorelink init` writes an example. Paths are relative to the study. The
[glossary](glossary.md) explains the terms used here.

On the command line, `--set KEY=VALUE` overrides a key by its dotted name. Entries of a list are numbered from 0, as in
`export.sections.1.length_km`. An empty value restores the default. `make docs` generates this page.
"""
STAGES = """# What each stage reads and writes

A stage learns what earlier stages decided from their tables alone. So a [plugin](plugins.md#replace-a-stage) that
writes the same tables can take its place. `make docs` generates this page.
"""
DICTIONARY = """# Data dictionary

Each table is a view in the [warehouse](warehouse.md), with a `run_id` column before those listed; `summary` also
has `study`. Times are UTC and a year is 8,760 hours. `make docs` generates this page.
"""


def row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"


def heading(*names: str) -> list[str]:
    return [row(*names), "|" + "---|" * len(names)]


def sections_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in get_args(annotation) for model in sections_in(inner)]


def kind(annotation: Any) -> str:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return kind(inner[0])
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in inner)
    if origin in (tuple, list):
        return "list"
    if origin is dict or (origin is None and sections_in(annotation)):
        return "table"
    if inner:
        return " or ".join(dict.fromkeys(kind(member) for member in inner if member is not NoneType))
    return WORDS.get(annotation, annotation.__name__.lower())


def key_row(name: str, field: FieldInfo) -> str:
    limits = [f"{w} {getattr(m, b):g}" for b, w in BOUNDS.items() for m in field.metadata if hasattr(m, b)]
    default = "required" if field.is_required() else ""
    if not (
        default
        or field.default_factory
        or field.default in (None, ())
        or isinstance(field.default, BaseModel)
    ):
        default = f"`{json.dumps(to_jsonable_python(field.default))}`"
    return row(
        f"`{field.alias or name}`",
        " ".join([kind(field.annotation), *limits]),
        default,
        field.description or "",
    )


def section(
    title: str, key: str, model: type[BaseModel], seen: set[type], base: type[BaseModel] = Section
) -> Iterator[str]:
    """The model's keys that its base lacks or defines otherwise, then those of the tables inside it."""
    seen.add(model)
    rows = {name: key_row(name, field) for name, field in model.model_fields.items()}
    inherited = {key_row(name, field) for name, field in base.model_fields.items()}
    if base is DeviceSettings and issubclass(model, TableOptions):
        inherited |= {key_row(name, field) for name, field in TableOptions.model_fields.items()}
        title += "\n\nIt also takes the reading keys of `[resource]`, from `columns` to `sheet`."
    yield from ("", title, "", " ".join((model.__doc__ or "").split()))
    if model is Hub:  # Its keys are those of [export], which has described them.
        return
    if own := [line for line in rows.values() if line not in inherited]:
        yield from ("", *heading("Key", "Value", "Default", "Meaning"), *own)
    for name, field in model.model_fields.items():
        for inner in sections_in(field.annotation):
            if inner not in seen:
                shared = (
                    model if field.annotation != inner and issubclass(model, inner.__bases__[0]) else Section
                )
                yield from section(f"### `{key}.{name}`", f"{key}.{name}", inner, seen, shared)


def study_reference() -> str:
    lines = [STUDY, *heading("Key", "Value", "Default", "Meaning")]
    lines += [key_row(name, Study.model_fields[name]).replace("required", "") for name in ("name", "plugins")]
    seen: set[type] = set()
    registry = installed()
    for name, field in Study.model_fields.items():
        for model in sections_in(field.annotation) if name != "plugins" else ():
            key = f"{name}.NAME" if get_origin(field.annotation) is dict else name
            brackets = f"[[{key}]]" if get_origin(field.annotation) is tuple else f"[{key}]"
            lines += section(f"## `{brackets}`", key, model, seen)
            for device in registry.devices.values() if model is DeviceSettings else ():
                if registry.package(device) == "shorelink":
                    lines += section(f'### `model = "{device.name}"`', key, device.settings, seen, model)
    return "\n".join(lines) + "\n"


def rules(table: Table) -> list[str]:
    """The table's key and references, as sentences."""

    found = [f"Key: {listed(table.key)}."] if table.key else []
    for reference in table.references:
        target = f"every row of `{reference.table}`" if reference.complete else f"`{reference.table}`"
        found.append(f"Refers to {target} by {listed(reference.columns)}.")
    if optional := [column.name for column in table.columns if column.optional]:
        found.append(f"A replacement may leave out {listed(optional)}.")
    if table.name == "summary":
        found.append("It may also [declare a shorter table](plugins.md#replace-a-stage).")
    return [*found, "A replacement may leave the table out."] if table.optional else found


def data_dictionary() -> str:
    lines, groups = [DICTIONARY], {}
    registry = installed()
    for stage in registry.stages.values():
        if registry.package(stage) == "shorelink" and stage.writes:
            groups[f"The `{stage.name}` stage"] = [table for table in stage.writes if not table.shared]
    groups["Tables to which any stage may add rows"] = [t for t in built_in_tables().values() if t.shared]
    for title, tables in groups.items():
        lines += [f"## {title}", ""]
        for table in tables:
            lines += [
                f"### `{table.name}`",
                "",
                " ".join([table.description, *rules(table)]),
                "",
                *heading("Column", "Type", "Unit", "Meaning"),
            ]
            for c in table.columns:
                choices = f": {', '.join(c.choices)}" if c.choices else ""
                unit = "UTC" if c.type == "time" else c.unit
                lines.append(
                    row(
                        f"`{c.name}`",
                        SQL_TYPES[c.type] + " or null" * c.nullable,
                        unit,
                        c.description + choices,
                    )
                )
            lines.append("")
    return "\n".join([*lines, "## Runs and lineage", "", own_views_markdown()])


def upgrading() -> str:
    """The page as it stands, with its first two tables made anew."""
    keys = [row(f"`{u.key}`", f"`{json.dumps(u.old_value)}`", u.why) for u in UPGRADES]
    corrected = [row(", ".join(f"`{name}`" for name in c.moves), c.why) for c in CORRECTIONS]
    tables = [
        [*heading("Key", "Value that restores the old result", "What has changed"), *keys],
        [*heading("Results that move", "What was corrected"), *corrected],
    ]
    page = Path(__file__).with_name("upgrading.md").read_text(encoding="utf-8")
    return re.sub(r"(^\|.*\n)+", lambda _: "\n".join(tables.pop(0)) + "\n", page, count=2, flags=re.M)


def listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def study_keys(used: Sequence[str], ignored: Sequence[str]) -> list[str]:
    """A table of the keys that a stage uses, with a row for each section of the study."""

    def within(section: str, keys: Sequence[str]) -> list[str]:
        return [key.removeprefix(f"{section}.") for key in keys if key.startswith(f"{section}.")]

    def section_of(key: str) -> str:
        return re.match(r"\w+(\.\*)?", key).group()

    lines = heading("Section of the study", "Keys that it uses")
    for section in dict.fromkeys(map(section_of, used)):
        whole, left_out = section in used, listed(within(section, ignored))
        keys = "All" if whole else listed(within(section, used))
        lines.append(row(f"`{section}`", keys + f", except {left_out}" * bool(left_out)))
    return lines


def stage_page() -> str:
    stages = [installed().stages[name] for name in Stages().chosen()]
    lines = [STAGES]
    for stage in stages:
        reads = f"It reads the tables {listed(stage.reads)}." if stage.reads else "It reads no tables."
        lines += [f"## `{stage.name}`", "", stage.description, "", reads, ""]
        lines += heading("Writes", "Read by", "A replacement")
        for table in stage.writes:
            readers = [other.name for other in stages if table.name in other.reads]
            needed = table.name == "summary" or (readers and not table.optional)
            link = f"[`{table.name}`](dictionary.md#{table.name})"
            lines.append(
                row(
                    link,
                    listed(readers) if readers else "",
                    "must write it" if needed else "may leave it out",
                )
            )
        lines += ["", *study_keys(stage.settings, stage.ignores), ""]
    return "\n".join(lines)


PAGES = {
    "stages.md": stage_page,
    "study.md": study_reference,
    "dictionary.md": data_dictionary,
    "upgrading.md": upgrading,
}

if __name__ == "__main__":
    for page, text in PAGES.items():
        Path(__file__).with_name(page).write_text(text(), encoding="utf-8")
