"""Build and hash the polars frame of a table.

Most methods of a polars Series run a query, at a fifth of a millisecond whatever its length. A sweep makes
thousands of small tables, so those go through numpy and plain Python.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from shorelink.core.remembering import remembering
from shorelink.core.units import Bools, Ints
from shorelink.schemas.records import Content
from shorelink.schemas.table import Column, ColumnType, Table

DTYPES: dict[ColumnType, pl.DataType] = {
    "float": pl.Float64(),
    "int": pl.Int64(),
    "text": pl.String(),
    "bool": pl.Boolean(),
    "time": pl.Datetime("us", "UTC"),
}
_KINDS = {dtype: kind for kind, dtype in DTYPES.items()}
FEW_ROWS = 1000


class Frame(pl.DataFrame):
    """A polars frame whose `to_pandas` does not need pyarrow, which is large."""

    def to_pandas(self, **options: Any) -> Any:
        try:
            return super().to_pandas(**options)
        except ModuleNotFoundError:
            import pandas as pd

        frame = pd.DataFrame({column.name: column.to_numpy() for column in self})
        for name, kind in self.schema.items():
            if isinstance(kind, pl.Datetime) and kind.time_zone:
                frame[name] = frame[name].dt.tz_localize("UTC").dt.tz_convert(kind.time_zone)
        return frame


class FrameError(ValueError):
    """A frame that does not fit its table."""


def polars_schema(table: Table) -> dict[str, pl.DataType]:
    return {column.name: DTYPES[column.type] for column in table.columns}


def from_rows(table: Table, rows: Iterable[Mapping[str, Any]]) -> pl.DataFrame:
    """A frame with the table's types. A value that a row leaves out is null."""
    listed = list(rows)
    if unknown := {name for row in listed for name in row} - set(table.names):
        raise FrameError(f"table {table.name} has no column {', '.join(sorted(unknown))}")
    return pl.DataFrame(listed, schema=polars_schema(table))


def from_columns(table: Table, **columns: Any) -> pl.DataFrame:
    """A frame with the table's types, from an array, list or series for each column but the optional ones."""
    schema = {c.name: DTYPES[c.type] for c in table.columns if c.name in columns or not c.optional}
    frame = pl.DataFrame({name: columns.pop(name) for name in schema} | columns, schema=schema)
    return with_optional_columns(table, frame)


def with_optional_columns(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with nulls for each optional column of the table that it lacks."""
    given = set(frame.columns)
    lacking = [column for column in table.columns if column.optional and column.name not in given]
    nulls = [pl.Series(c.name, [], DTYPES[c.type]).clear(len(frame)) for c in lacking]
    return frame.hstack(nulls) if nulls else frame


def joined(parts: Sequence[Content]) -> Content:
    """The rows that several stages gave to one table."""
    if len(parts) == 1:
        return parts[0]
    frame = pl.concat([part.frame for part in parts], how="diagonal_relaxed")
    return Content(parts[0].table, frame, content_hash(frame))


def with_columns_of(table: Table, frame: pl.DataFrame, known: Iterable[Column], description: str) -> Table:
    """The table with the frame's further columns: as they are `known`, or else defined by their types."""
    defined = {
        name: Column(name, _KINDS[dtype], description, nullable=True)
        for name, dtype in frame.schema.items()
        if name not in table.names and dtype in _KINDS
    }
    defined |= {column.name: column for column in known if column.name in defined}
    return replace(table, columns=(*table.columns, *defined.values()))


def validate(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """The frame in the table's column order, or a `FrameError` that names the broken rule."""
    from shorelink.schemas.validation import validated

    return validated(table, frame)


def null_mask(series: pl.Series) -> Bools:
    if series.null_count() in (0, len(series)):
        return np.full(len(series), bool(series.null_count()))
    if len(series) < FEW_ROWS:
        return np.array([value is None for value in series.to_list()])
    return series.is_null().to_numpy()


@remembering(2)
def months_of(time: pl.Series) -> Ints:
    """From 0. The array is shared, so it must not be changed."""
    return time.dt.month().to_numpy().astype(np.int64) - 1


def pandera_schema(table: Table) -> Any:
    """The table's pandera schema."""
    from shorelink.schemas import validation

    return validation.pandera_schema(table)


def content_hash(frame: pl.DataFrame) -> str:
    """SHA-256 over each column's name, type, null mask and little-endian values, in row order.

    Stored warehouses depend on these exact bytes. Polars' own hashes and file formats change between versions.
    """
    digest = hashlib.sha256()
    for series in frame.get_columns():
        kind, nulls = _KINDS[series.dtype], null_mask(series)
        digest.update(f"{len(series.name)}:{series.name}:{kind}:{len(series)}:".encode())
        digest.update(np.packbits(nulls).tobytes())
        if kind == "text" and len(series) < FEW_ROWS:
            texts = [(text or "").encode() for text in series.to_list()]
            digest.update(np.array([len(text) for text in texts], "<i8").tobytes() + b"".join(texts))
        elif kind == "text":
            filled = series.fill_null("")
            digest.update(filled.str.len_bytes().to_numpy().astype("<i8").tobytes())
            digest.update(filled.str.join("").item().encode())
        elif kind == "float":
            # Adding zero turns -0.0 into 0.0: they are equal, and a store may keep either.
            digest.update((np.where(nulls, 0.0, series.to_numpy()) + 0.0).astype("<f8", copy=False).tobytes())
        else:
            filled = series.cast(pl.Int64).fill_null(0) if series.null_count() else series
            digest.update(filled.to_numpy().astype("<i8", copy=False).tobytes())
    return digest.hexdigest()
