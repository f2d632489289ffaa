"""SQLite databases, opened read-only. The column names count as row 1, as they would in a CSV."""

import re
import sqlite3
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from itertools import groupby
from pathlib import Path

import polars as pl

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import damaged
from spectrum_audit.ingest.stored import with_typed_decimals
from spectrum_audit.ingest.table import ForeignKey, ReadPlan, Row, Skipped, Table, cell_column
from spectrum_audit.wording.sentences import say

_FETCHED_ROWS = 50_000


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def _opened(path: Path, name: str) -> Iterator[sqlite3.Connection]:
    # Even read-only, SQLite may leave files beside a database, unless it is told that nothing is pending.
    is_pending = any(path.with_name(path.name + ending).exists() for ending in ("-wal", "-journal"))
    address = f"{path.resolve().as_uri()}?mode=ro{'' if is_pending else '&immutable=1'}"
    try:
        with closing(sqlite3.connect(address, uri=True, check_same_thread=False)) as connection:
            connection.text_factory = partial(str, encoding="utf-8", errors="replace")
            connection.execute("PRAGMA trusted_schema = OFF")
            yield connection
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise AuditError(
                say("{file} is locked by a program that is writing to it. Audit a copy.", file=name)
            ) from error
        raise damaged(name, reason(error)) from error


def open_sqlite(path: Path, name: str) -> Iterator[Table | Skipped]:
    with _opened(path, name) as connection:
        listing = (
            "SELECT name, sql FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
        )
        for title, definition in connection.execute(listing).fetchall():
            # A view repeats other tables' rows, and either kind can run without end.
            if re.match(r"(?i)\s*CREATE\s+(?:VIEW|VIRTUAL)", definition or ""):
                yield Skipped(f"{name} [{title}]", say("is a view, not a stored table"))
                continue
            headers = [
                column[0]
                for column in connection.execute(f"SELECT * FROM {_quoted(title)} LIMIT 0").description
            ]
            yield SqliteTable(path, name, title, headers, list(_foreign_keys(connection, title)))


def _foreign_keys(connection: sqlite3.Connection, title: str) -> Iterator[ForeignKey]:
    listing = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq'
    for (_, target), found in groupby(connection.execute(listing, [title]).fetchall(), lambda row: row[:2]):
        _, _, columns, targets = zip(*found, strict=True)
        if None in targets:
            primary = connection.execute(
                "SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", [target]
            )
            targets = tuple(name for (name,) in primary)
        yield ForeignKey(columns, target, targets, set(columns) in _unique_keys(connection, title))


def _unique_keys(connection: sqlite3.Connection, title: str) -> Iterator[set[str]]:
    yield {name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [title])}
    listing = 'SELECT name FROM pragma_index_list(?) WHERE "unique" AND NOT partial'
    for (index,) in connection.execute(listing, [title]).fetchall():
        yield {name for (name,) in connection.execute("SELECT name FROM pragma_index_info(?)", [index])}


def _as_text(header: str) -> str:
    cell = _quoted(header)
    return (
        f"CASE WHEN typeof({cell}) = 'real' AND {cell} = CAST({cell} AS INTEGER) "
        f"THEN CAST(CAST({cell} AS INTEGER) AS TEXT) "
        f"WHEN length({cell}) > {limits.RECORD_BYTES} THEN substr(CAST({cell} AS TEXT), 1, 1000) "
        f"ELSE CAST({cell} AS TEXT) END"
    )


class SqliteTable(Table):
    format = "sqlite"
    sheet: str
    has_only_records = True
    is_typed = True

    def __init__(
        self, path: Path, file: str, title: str, headers: list[str], keys: Sequence[ForeignKey]
    ) -> None:
        self.file = file
        self.sheet = title
        self.foreign_keys = keys
        self._path = path
        self._headers = headers

    def _fetched(
        self, positions: Iterable[int], size: int
    ) -> Generator[list[tuple[str | None, ...]], None, None]:
        cells = ", ".join(_as_text(self._headers[position]) for position in positions)
        with _opened(self._path, self.file) as connection:
            # An index would give the rows in another order.
            cursor = connection.execute(f"SELECT {cells} FROM {_quoted(self.sheet)} NOT INDEXED")
            while rows := cursor.fetchmany(size):
                yield rows

    def rows_from(self, first: int) -> list[Row]:
        with closing(self._fetched(range(len(self._headers)), limits.HEAD_ROWS)) as fetched:
            top = enumerate(next(fetched, []), 2)
        return [
            Row(1, self._headers),
            *(Row(number, [cell or "" for cell in cells]) for number, cells in top),
        ]

    def batches(self, plan: ReadPlan) -> Generator[pl.DataFrame, None, None]:
        schema, row = dict.fromkeys(map(cell_column, plan.wanted), pl.String), 2
        for rows in self._fetched(plan.wanted, _FETCHED_ROWS):
            frame = pl.DataFrame(rows, schema, orient="row").with_columns(
                row=pl.int_range(row, row + len(rows))
            )
            row += len(rows)
            yield with_typed_decimals(frame, plan)
