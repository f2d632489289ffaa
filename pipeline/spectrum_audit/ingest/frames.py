"""Parquet files and polars frames as tables. The column names count as row 1, as they would in a CSV."""

import sys
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any, cast

import polars as pl
from polars.datatypes import DataTypeClass

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import damaged_on
from spectrum_audit.ingest.objects.records import Records
from spectrum_audit.ingest.table import (
    Row,
    Scan,
    Table,
    cell_column,
    number_text,
    python_number_text,
    with_sizes_checked,
    with_typed_mark,
)
from spectrum_audit.wording.sentences import say

_NESTED_ROWS = 20_000
_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def open_parquet(path: Path, name: str, scratch: Path) -> list[Table]:
    return frame_tables(
        pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False), name, "parquet", scratch
    )


def frame_tables(frame: pl.LazyFrame, name: str, format_name: str, scratch: Path) -> list[Table]:
    """The tables of a frame.

    Structs are opened as JSON objects are, and lists of them are tables of their own.
    """
    with damaged_on(name, *_ERRORS):
        while structs := [n for n, dtype in frame.collect_schema().items() if isinstance(dtype, pl.Struct)]:
            frame = frame.unnest(pl.selectors.by_name(structs), separator=".")
        dtypes = frame.collect_schema().dtypes()
        if not any(isinstance(dtype, pl.List) and isinstance(dtype.inner, pl.Struct) for dtype in dtypes):
            return [FrameTable(frame, name, format_name)]
        records = Records(name, "", format_name, scratch)
        for batch in frame.collect_batches(chunk_size=_NESTED_ROWS):
            records.add(enumerate(batch.iter_rows(named=True)))
        return list(records.tables(is_alone=True))


def _as_text(value: pl.Expr, dtype: pl.DataType | DataTypeClass) -> pl.Expr:
    if dtype.is_float():
        # By way of text, so that a 32-bit 1.2 does not become 1.2000000477.
        return number_text(value.cast(pl.String).cast(pl.Float64).fill_nan(None))
    if isinstance(dtype, pl.List):
        return value.list.eval(_as_text(pl.element(), dtype.inner)).list.join("; ")
    if dtype == pl.Binary:
        return value.map_elements(lambda data: data.decode("utf-8", "replace"), pl.String)
    if dtype.is_nested() or dtype in (pl.Object, pl.Duration):
        return pl.when(value.is_not_null()).then(pl.lit(f"({dtype.base_type()})"))
    return value.cast(pl.String)


def as_polars(frame: Any) -> pl.LazyFrame | None:
    """The value as a polars frame, or None if it is no kind of frame."""
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return frame.lazy()
    if (pandas := sys.modules.get("pandas")) and isinstance(frame, pandas.DataFrame):
        return _from_pandas(frame).lazy()
    if not hasattr(frame, "__arrow_c_stream__") and not hasattr(frame, "__arrow_c_array__"):
        return None
    try:
        return pl.DataFrame(frame).lazy()
    except (pl.exceptions.PolarsError, TypeError, ValueError) as error:
        raise AuditError(say("cannot read the frame: {cause}.", cause=reason(error))) from error


def _from_pandas(frame: Any) -> pl.DataFrame:
    """Convert a pandas frame column by column.

    Not by way of Arrow, which may not be installed, and refuses a column of both numbers and text.
    """

    def text(value: object) -> str:
        if isinstance(value, list | tuple) or bool(getattr(value, "shape", None)):
            return "; ".join(map(text, cast(Iterable[object], value)))
        return python_number_text(float(value)) if isinstance(value, float) else str(value)

    columns: dict[str, pl.Series] = {}
    for name, column in (
        frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
    ).items():
        header = str(name)
        while header in columns:
            header += " "
        if type(column.dtype).__module__.startswith("numpy") and column.dtype.kind in "iufb":
            columns[header] = pl.Series(column.to_numpy())
        else:
            texts = [
                None if is_empty else text(value)
                for value, is_empty in zip(column, column.isna(), strict=True)
            ]
            columns[header] = pl.Series(texts, dtype=pl.String)
    return pl.DataFrame(columns)


class FrameTable(Table):
    is_typed = True

    def __init__(self, frame: pl.LazyFrame, name: str, format_name: str) -> None:
        self.file = name
        self.format = format_name
        self._frame = frame

    def may_hold_numbers(self, position: int) -> bool:
        types = self._frame.collect_schema().dtypes()
        return position < len(types) and types[position].is_numeric()

    def _text(self, numeric: frozenset[int]) -> pl.LazyFrame:
        columns = []
        for position, dtype in enumerate(self._frame.collect_schema().dtypes()):
            text = _as_text(pl.nth(position), dtype)
            is_typed = position in numeric and (dtype.is_float() or dtype.is_decimal())
            columns.append((with_typed_mark(text) if is_typed else text).alias(cell_column(position)))
        return self._frame.select(columns)

    def rows_from(self, first: int) -> list[Row]:
        with damaged_on(self.file, *_ERRORS):
            names = self._frame.collect_schema().names()
            limits.check_columns(self.file, len(names))
            top = self._text(frozenset()).slice(max(first - 2, 0), limits.HEAD_ROWS).collect()
        rows = [
            Row(n, [cell or "" for cell in cells]) for n, cells in enumerate(top.iter_rows(), max(first, 2))
        ]
        return [Row(1, names), *rows] if names and first == 1 else rows

    def batches(self, scan: Scan) -> Generator[pl.DataFrame, None, None]:
        size = max(1, min(limits.BATCH_ROWS, limits.BATCH_CELLS // scan.width))
        with damaged_on(self.file, *_ERRORS):
            total = self._frame.select(pl.len()).collect().item()
            row = 2
            for batch in self._text(scan.numeric).collect_batches(chunk_size=size):
                numbered = batch.with_columns(row=pl.int_range(row, row + batch.height))
                row += batch.height
                self.fraction_read = (row - 2) / max(total, 1)
                yield with_sizes_checked(numbered.filter(pl.col("row") >= scan.first_row))
