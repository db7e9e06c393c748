"""A run's tables as the report may rely on them: a third party's stage need not write the built-in ones."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import polars as pl

from shorelink.report.blocks import Block, Prose, Section
from shorelink.schemas.table import Column
from shorelink.schemas.tables import built_in_tables
from shorelink.warehouse.stored_run import StoredRun

Part = Callable[["Results"], Iterable[Block]]


class AbsentError(Exception):
    """Names the table or column that the run lacks."""


def _conforms(values: pl.Series, column: Column) -> bool:
    kinds = {
        "float": values.dtype.is_numeric(),
        "int": values.dtype.is_integer(),
        "text": values.dtype == pl.String,
        "bool": values.dtype == pl.Boolean,
        "time": values.dtype == pl.Datetime,
    }
    if not kinds[column.type] or (values.has_nulls() and not column.nullable):
        return False
    return not column.choices or set(values.drop_nulls().unique()) <= set(column.choices)


class Results:
    def __init__(self, run: StoredRun) -> None:
        self.run = run
        self.settings = run.settings
        self._frames: dict[str, pl.DataFrame] = {}

    def available(self, name: str) -> pl.DataFrame:
        """The columns of a built-in table that the run has, of the built-in kind. There may be none."""
        if name not in self._frames:
            frame = self.run.table(name) if name in self.run.tables else pl.DataFrame()
            known = built_in_tables()[name].columns
            self._frames[name] = frame.select(
                c.name for c in known if c.name in frame.columns and _conforms(frame[c.name], c)
            )
        return self._frames[name]

    def table(self, name: str, columns: str) -> pl.DataFrame:
        """The columns, named with spaces between, of a table that has rows."""
        frame = self.available(name)
        if frame.is_empty():
            raise AbsentError(name)
        for column in columns.split():
            if column not in frame.columns:
                raise AbsentError(f"{name}.{column}")
        return frame.select(columns.split())

    def rows(self, name: str, columns: str) -> list[dict[str, Any]]:
        return self.table(name, columns).rows(named=True)

    def row(self, name: str) -> dict[str, Any]:
        """Whatever the run has of a table of one row."""
        return next(self.available(name).iter_rows(named=True), {})

    @cached_property
    def summary(self) -> dict[str, Any]:
        return {"currency": self.settings.get("economics.currency", "")} | self.row("summary")

    @property
    def currency(self) -> str:
        return str(self.summary["currency"])

    def section(self, name: str, title: str, *parts: Part) -> Section:
        """Whichever parts the run has the tables for, and a note of what the others need."""
        blocks: list[Block] = []
        lacking = []
        for part in parts:
            try:
                blocks += part(self)
            except AbsentError as absent:
                lacking.append(str(absent))
        if lacking:
            names = ", ".join(dict.fromkeys(lacking))
            why = "which the stages of this run do not write"
            if self.run.record.omitted.intersection(lacking):
                why = f"which its sweep did not keep. To rebuild that: shorelink reproduce {self.run.run_id}"
            blocks.append(Prose(f"Part of this section is left out. It needs {names}, {why}.", "quiet"))
        return Section(name, title, blocks)
