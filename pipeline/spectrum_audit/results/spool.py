"""Frames kept in order on disk, so that memory does not grow with the number of findings."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from spectrum_audit.files.frames import parked
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.results.inventory import LISTED
from spectrum_audit.results.tally import TALLIED
from spectrum_audit.settings import Settings
from spectrum_schemas.findings import Emissions, Findings, dtypes

FINDINGS = dtypes(Findings)
# `audit fix` needs the `position` of the column at fault, its `group`, and a parameter's mending `factor`.
# `is_removed` is for a resolved finding whose licence is gone.
SPOOLED_FINDINGS = pl.Schema(
    [
        *FINDINGS.items(),
        ("position", pl.UInt32),
        ("group", pl.UInt16),
        ("reason", pl.String),
        ("factor", pl.Float64),
        ("is_removed", pl.Boolean),
    ]
)
FINDING_DETAILS = pl.Schema({"well_formed": pl.String(), "frequency": pl.Float64()})
PLAIN_MESSAGE = "plain_message"  # without what it says of tables and rows, for a reader who has neither
EMISSIONS = dtypes(Emissions)
PART = "part"  # the column that --split-by names
CARRIED = pl.col(f"^(licence_id|licensee|{PART}|kept [0-9]+)$")  # a row's cells that go with its findings

PART_ROWS = 30_000


def kept_column(number: int) -> str:
    """Holds one of the columns that --keep names."""
    return f"kept {number}"


class _Part(NamedTuple):
    path: Path
    height: int
    constants: Mapping[str, Any]  # the columns that are not in the file


@cache
def _no_rows(columns: tuple[tuple[str, pl.DataType], ...]) -> pl.DataFrame:
    return pl.DataFrame(schema=columns)


class Spool:
    def __init__(self, folder: Path, schema: pl.Schema) -> None:
        self.schema = schema
        self._folder = folder
        self._written: list[_Part] = []
        self._pending = _no_rows(tuple(schema.items()))
        self.height = 0

    def empty_like(self) -> "Spool":
        return Spool(self._folder, self.schema)

    def filtered(self, condition: pl.Expr) -> "Spool":
        kept = self.empty_like()
        for part in self.parts():
            kept.append(part.filter(condition))
        return kept

    def append(self, frame: pl.DataFrame, constants: Mapping[str, object] | None = None) -> None:
        """A column that the frame lacks is filled from `constants`, or else with nulls."""
        self.height += frame.height
        absent = {name: dtype for name, dtype in self.schema.items() if name not in frame.columns}
        frame = frame.with_columns(
            pl.lit((constants or {}).get(n), dtype).alias(n) for n, dtype in absent.items()
        )
        rows = frame[self.schema.names()].with_columns(copied(CARRIED))
        self._pending = pl.concat([self._pending, rows])
        while self._pending.height >= PART_ROWS:
            self._write(self._pending.head(PART_ROWS))
            self._pending = self._pending.slice(PART_ROWS)

    def _write(self, frame: pl.DataFrame) -> None:
        # Many columns, such as the file's name, are the same all the way down.
        same = [column.name for column in frame if _is_constant(column)]
        constants = {name: frame[name][0] for name in same}
        self._written.append(_Part(parked(frame.drop(same), self._folder), frame.height, constants))

    def extend(self, other: "Spool") -> None:
        if not other.height:
            return
        if other._written and not self._pending.is_empty():
            self._write(self._pending)
            self._pending = self._pending.clear()
        self._written += other._written
        self._pending = pl.concat([self._pending, other._pending])
        self.height += other.height

    def parts(self, *columns: str) -> Iterator[pl.DataFrame]:
        """The rows in order, a part at a time. There is always one, if only an empty one."""
        wanted = list(columns) or self.schema.names()
        for part in self._written:
            stored = [name for name in wanted if name not in part.constants]
            with part.path.open("rb") as file:
                found = pl.read_ipc(file, columns=stored).to_dict() if stored else {}
            for name in part.constants.keys() & wanted:
                found[name] = pl.repeat(
                    part.constants[name], part.height, dtype=self.schema[name], eager=True
                )
            yield pl.DataFrame({name: found[name] for name in wanted})
        yield self._pending[wanted]

    def scan(self) -> pl.LazyFrame:
        on_disk = (
            pl.scan_ipc(part.path, glob=False)
            .with_columns(
                pl.lit(value, self.schema[name]).alias(name) for name, value in part.constants.items()
            )
            .select(self.schema.names())
            for part in self._written
        )
        return pl.concat([*on_disk, self._pending.lazy()])


def findings_spool(folder: Path, settings: Settings, *, has_details: bool) -> Spool:
    carried = [*map(kept_column, range(len(settings.keep))), *[PART, PLAIN_MESSAGE] * bool(settings.split_by)]
    if settings.waivers:
        carried.append("former")
    details = FINDING_DETAILS if has_details else {}
    return Spool(folder, pl.Schema({**SPOOLED_FINDINGS, **details, **dict.fromkeys(carried, pl.String())}))


def emissions_spool(folder: Path, settings: Settings) -> Spool:
    of_parts = {PART: pl.String(), **TALLIED, **LISTED} if settings.split_by else {}
    return Spool(folder, pl.Schema({**EMISSIONS, **of_parts}))


def _is_constant(column: pl.Series) -> bool:
    if column.name == "row":  # one column must be stored
        return False
    if column.has_nulls():
        return column.null_count() == len(column)
    return column.dtype == pl.String and column[0] == column[-1] and bool((column == column[0]).all())
