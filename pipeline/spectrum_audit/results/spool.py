"""Frames kept in order on disk, so that memory does not grow with the number of findings."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import polars as pl

from spectrum_audit.files.frames import park
from spectrum_audit.normalise.distinct import copied
from spectrum_audit.results.inventory import LISTED
from spectrum_audit.results.tally import TALLIED
from spectrum_audit.settings import Settings
from spectrum_schemas.findings import Emissions, Findings, dtypes

FINDINGS = dtypes(Findings)
# What tells one assignment of a licence from another.
ASSIGNMENT = pl.Schema(
    {
        "assignment_key": pl.String(),  # its id, unless that only counts the rows
        "frequency_hz": pl.Float64(),
        "shares_id": pl.Boolean(),  # its row has another frequency under that id
        "has_bare_id": pl.Boolean(),  # the id may count the rows all the same, with gaps
    }
)
SPOOLED_FINDINGS = pl.Schema(
    {
        **FINDINGS,
        **ASSIGNMENT,
        "position": pl.UInt32(),  # of the column at fault
        "group": pl.UInt16(),
        "frequencies": pl.List(pl.Float64),
        "range_hz": pl.Float64(),
        "reason": pl.String(),
        "basis": pl.String(),
        "was_carried": pl.Boolean(),  # of a baseline's: its own run could not check it either
        "is_removed": pl.Boolean(),  # it is resolved only because its licence is gone
    }
)
FINDING_DETAILS = pl.Schema({"well_formed": pl.String(), "frequency": pl.Float64()})
FORMER_NAMES = pl.Schema({"identity": pl.String(), "former": pl.String()})
BORROWED_CELL = pl.Struct(
    {"position": pl.UInt32, "lender": pl.UInt32, "lender_position": pl.UInt32, "lender_row": pl.Int64}
)
CELL_TRACES = pl.Schema(
    {"agreeing_width": pl.Float64(), "width_position": pl.UInt32(), "borrowed": pl.List(BORROWED_CELL)}
)
LETTER_TEXT = "letter_text"  # the message as a licensee is to read it; a struck-out row has none
EMISSIONS = dtypes(Emissions)
PART = "part"  # the column that --split-by names
# A row's cells that go with its findings.
CARRIED = pl.col(f"^(licence_id|licensee|address|assignment_id|{PART}|kept [0-9]+)$")

PART_ROWS = 30_000


def kept_column(number: int) -> str:
    """The spool's name for one of the columns that --keep names."""
    return f"kept {number}"


@cache
def _no_rows(columns: tuple[tuple[str, pl.DataType], ...]) -> pl.DataFrame:
    return pl.DataFrame(schema=columns)


class Spool:
    """Rows that are appended, and then read in order as often as need be."""

    def __init__(self, folder: Path, schema: pl.Schema) -> None:
        self.schema = schema
        self._folder = folder
        self._written: list[Path] = []
        self._pending = _no_rows(tuple(schema.items()))
        self.height = 0

    def empty_like(self) -> "Spool":
        return Spool(self._folder, self.schema)

    def filtered(self, condition: pl.Expr) -> "Spool":
        """A new spool with the rows that meet the condition."""
        kept = self.empty_like()
        for part in self.parts():
            kept.append(part.filter(condition))
        return kept

    def append(self, frame: pl.DataFrame, constants: Mapping[str, object] | None = None) -> None:
        """Add rows. A column that the frame lacks is filled from `constants`, or else with nulls."""
        self.height += frame.height
        present = set(frame.columns)
        frame = frame.with_columns(
            pl.lit((constants or {}).get(name), dtype).alias(name)
            for name, dtype in self.schema.items()
            if name not in present
        )
        rows = frame[self.schema.names()].with_columns(copied(CARRIED))
        self._pending = pl.concat([self._pending, rows])
        while self._pending.height >= PART_ROWS:
            self._written.append(park(self._pending.head(PART_ROWS), self._folder))
            self._pending = self._pending.slice(PART_ROWS)

    def extend(self, other: "Spool") -> None:
        """Add all of another spool's rows, without reading those that are on disk."""
        if not other.height:
            return
        if other._written and not self._pending.is_empty():
            self._written.append(park(self._pending, self._folder))
            self._pending = self._pending.clear()
        self._written += other._written
        self._pending = pl.concat([self._pending, other._pending])
        self.height += other.height

    def parts(self, *columns: str) -> Iterator[pl.DataFrame]:
        """The rows in order, a part at a time. There is always one, if only an empty one."""
        wanted = list(dict.fromkeys(columns)) or self.schema.names()
        for path in self._written:
            with path.open("rb") as file:
                part = pl.read_ipc(file, columns=wanted)
            yield part[wanted]
        yield self._pending[wanted]

    def scan(self) -> pl.LazyFrame:
        on_disk = (pl.scan_ipc(path, glob=False) for path in self._written)
        return pl.concat([*on_disk, self._pending.lazy()])


def findings_spool(folder: Path, settings: Settings, *extras: pl.Schema) -> Spool:
    """An empty spool for findings, with these further columns and those that the settings need."""
    columns = {**SPOOLED_FINDINGS, **_kept_columns(settings)}
    if settings.split_by:
        columns |= {PART: pl.String(), LETTER_TEXT: pl.String(), "address": pl.String()}
    for extra in extras:
        columns |= extra
    return Spool(folder, pl.Schema(columns))


def emissions_spool(folder: Path, settings: Settings) -> Spool:
    of_parts = {}
    if settings.split_by:
        of_parts = {**dict.fromkeys((PART, "licensee", "address"), pl.String()), **TALLIED, **LISTED}
    return Spool(folder, pl.Schema({**EMISSIONS, **ASSIGNMENT, **_kept_columns(settings), **of_parts}))


def _kept_columns(settings: Settings) -> dict[str, pl.DataType]:
    return {kept_column(number): pl.String() for number in range(len(settings.keep))}
