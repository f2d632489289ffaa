"""SQLite databases, opened read-only. The column names count as row 1, as they would in a CSV."""

import re
import sqlite3
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path, PurePath

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, damaged_on
from spectrum_audit.ingest.stored import with_typed_decimals
from spectrum_audit.ingest.table import RAW, ForeignKey, Row, Scan, Skipped, Table, as_damaged, cell_column
from spectrum_audit.wording.sentences import say

_FETCHED_ROWS = 50_000
_COLLATION = re.compile(r"""COLLATE\s+["'`\[]?(\w+)""")
# How the names end of the tables in which full-text and R-tree indexes keep their data.
_SHADOWS = "data idx content docsize config segments segdir stat node rowid parent"
_OWN_COLLATIONS = {"BINARY", "NOCASE", "RTRIM"}


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def address_of(path: PurePath) -> str:
    """A path as SQLite takes it. It allows no host in a URI, so a network share's goes into the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri())


@contextmanager
def _connect(path: Path, name: str) -> Iterator[sqlite3.Connection]:
    # Even read-only, SQLite may leave files beside a database, unless it is told that nothing can change.
    address = f"{address_of(path.resolve())}?mode=ro&immutable=1"
    with (
        damaged_on(name, sqlite3.Error),
        closing(sqlite3.connect(address, uri=True, check_same_thread=False)) as connection,
    ):
        connection.text_factory = partial(str, encoding="utf-8", errors="replace")
        connection.execute("PRAGMA trusted_schema = OFF")
        # An application's own collation only sorts, and nothing is sorted here.
        for (definition,) in connection.execute("SELECT sql FROM sqlite_master").fetchall():
            for collation in set(_COLLATION.findall((definition or "").upper())) - _OWN_COLLATIONS:
                connection.create_collation(collation, lambda a, b: (a > b) - (a < b))
        yield connection


def _committed_copy(blob: Blob, scratch: Path) -> Path:
    """The database with all that is committed. Changes that wait beside it are applied to a copy."""
    pending = {ending: side for ending in ("-wal", "-journal") if (side := blob.beside(ending)) and side.size}
    if not pending:
        return blob.on_disk(scratch)
    copy = replace(blob, path=None).on_disk(scratch)
    for ending, side in pending.items():
        replace(side, path=None).on_disk(scratch).rename(f"{copy}{ending}")
    with damaged_on(blob.name, sqlite3.Error), closing(sqlite3.connect(copy)) as connection:
        connection.execute("PRAGMA trusted_schema = OFF")
        connection.execute("PRAGMA journal_mode = DELETE")
    return copy


def open_sqlite(blob: Blob, scratch: Path) -> Iterator[Table | Skipped]:
    path = _committed_copy(blob, scratch)
    name = blob.name
    with _connect(path, name) as connection:
        listing = (
            "SELECT name, sql FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
        )
        definitions = dict(connection.execute(listing).fetchall())
        # A view repeats other tables' rows, and either kind can run without end.
        virtual = [
            title
            for title, sql in definitions.items()
            if re.match(r"(?i)\s*CREATE\s+(?:VIEW|VIRTUAL)", sql or "")
        ]
        shadows = {
            f"{title}_{ending}"
            for title in virtual
            if "VIRTUAL" in definitions[title].upper()
            for ending in _SHADOWS.split()
        }
        stored = [title for title in definitions if title not in (*virtual, *shadows)]
        yield from (Skipped(f"{name} [{title}]", say("is a view, not a stored table")) for title in virtual)
        # A full-text index repeats a table's rows, unless there is nothing else.
        for title in stored or [
            title for title in definitions if title in shadows and title.endswith("_content")
        ]:
            headers = [
                column[0]
                for column in connection.execute(f"SELECT * FROM {_quoted(title)} LIMIT 0").description
            ]
            table = SqliteTable(path, name, title, headers, list(_foreign_keys(connection, title)))
            table.primary_key = _primary_key(connection, title)
            table.text_positions = _text_positions(connection, title)
            yield table


def _text_positions(connection: sqlite3.Connection, title: str) -> set[int]:
    types = connection.execute("SELECT type FROM pragma_table_xinfo(?) WHERE hidden != 1", [title])
    return {at for at, (declared,) in enumerate(types) if re.search("(?i)CHAR|CLOB|TEXT", declared)}


def _primary_key(connection: sqlite3.Connection, title: str) -> tuple[str, ...]:
    listing = "SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk"
    return tuple(name for (name,) in connection.execute(listing, [title]))


def _foreign_keys(connection: sqlite3.Connection, title: str) -> Iterator[ForeignKey]:
    listing = 'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq'
    for (_, target), found in groupby(connection.execute(listing, [title]).fetchall(), lambda row: row[:2]):
        _, _, columns, targets = zip(*found, strict=True)
        if None in targets:
            targets = _primary_key(connection, target)
        yield ForeignKey(columns, target, targets, set(columns) in _unique_keys(connection, title))


def _unique_keys(connection: sqlite3.Connection, title: str) -> Iterator[set[str]]:
    yield set(_primary_key(connection, title))
    listing = 'SELECT name FROM pragma_index_list(?) WHERE "unique" AND NOT partial'
    for (index,) in connection.execute(listing, [title]).fetchall():
        yield {name for (name,) in connection.execute("SELECT name FROM pragma_index_info(?)", [index])}


def _as_text(header: str) -> str:
    cell = _quoted(header)
    return (
        f"CASE WHEN typeof({cell}) = 'real' AND {cell} = CAST({cell} AS INTEGER) "
        f"THEN CAST(CAST({cell} AS INTEGER) AS TEXT) "
        f"WHEN length({cell}) > {limits.RECORD_BYTES} THEN NULL "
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

    def _fetch(
        self, positions: Iterable[int], size: int
    ) -> Generator[list[tuple[str | None, ...]], None, None]:
        """The cells, and last the start of any text that is past the limit."""
        long = " ".join(
            f"WHEN typeof({cell}) = 'text' AND length(CAST({cell} AS BLOB)) > {limits.RECORD_BYTES} "
            f"THEN substr({cell}, 1, 1000)"
            for cell in map(_quoted, self._headers)
        )
        cells = ", ".join(
            [*(_as_text(self._headers[position]) for position in positions), f"CASE {long} END"]
        )
        with _connect(self._path, self.file) as connection:
            # An index would give the rows in another order.
            cursor = connection.execute(f"SELECT {cells} FROM {_quoted(self.sheet)} NOT INDEXED")
            while rows := cursor.fetchmany(size):
                yield rows

    def rows_from(self, first: int) -> list[Row]:
        with closing(self._fetch(range(len(self._headers)), limits.HEAD_ROWS)) as fetched:
            top = enumerate(next(fetched, []), 2)
        return [
            Row(1, self._headers),
            *(Row(number, [cell or "" for cell in cells[:-1]]) for number, cells in top),
        ]

    def batches(self, scan: Scan) -> Generator[pl.DataFrame, None, None]:
        schema = dict.fromkeys([*map(cell_column, scan.wanted), RAW], pl.String)
        row = 2
        for rows in self._fetch(scan.wanted, _FETCHED_ROWS):
            frame = pl.DataFrame(rows, schema, orient="row").with_columns(
                row=pl.int_range(row, row + len(rows))
            )
            row += len(rows)
            yield with_typed_decimals(as_damaged(frame.drop(RAW), frame[RAW], limits.too_long()), scan)
