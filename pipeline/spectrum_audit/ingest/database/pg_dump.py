"""The COPY blocks of a plain PostgreSQL dump. No SQL is run."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import polars as pl

from spectrum_audit.ingest.blob import Blob, damaged
from spectrum_audit.ingest.stored import StoredTable
from spectrum_audit.ingest.table import DAMAGE, RAW, ForeignKey, Skipped, Table, cell_column
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.text.lines import numbered_lines
from spectrum_audit.wording.sentences import say

SIGNATURE = re.compile(
    r"\A(?:\s*(?:--.*|/\*(?s:.*?)\*/;?|\\\w+ .*)\n)*+\s*"
    r"(?i:SET \w+ ?=|CREATE (?:\w+ )?(?:TABLE|SCHEMA|DATABASE) |DROP TABLE "
    r"|INSERT INTO |COPY \S+ \(|BEGIN[ \w]*;|PRAGMA \w+=)"
    r"|\A\s*(?:--\s*)+(?:PostgreSQL database|MySQL|MariaDB) "
)
_NAME = r'(?:"(?:[^"]|"")+"|[^\s".,();]+)'
_TABLE = rf"((?:{_NAME}\.)?{_NAME})"
_COLUMNS = rf"\(((?:\s*{_NAME}\s*,?)++)\)"
_COPY = rf"^COPY {_TABLE} (?:\((.*)\))? ?FROM stdin;$"
_FOREIGN_KEY = re.compile(
    rf"ALTER TABLE (?:ONLY )?{_TABLE}\s+ADD (?:CONSTRAINT {_NAME} )?FOREIGN KEY {_COLUMNS} "
    rf"REFERENCES {_TABLE} ?{_COLUMNS}"
)
_UNIQUE_KEY = re.compile(
    rf"ALTER TABLE (?:ONLY )?{_TABLE}\s+ADD (?:CONSTRAINT {_NAME} )?(?:PRIMARY KEY|UNIQUE) {_COLUMNS}"
)
_PARTITIONS = (
    re.compile(rf"ALTER TABLE (?:ONLY )?(?P<whole>{_TABLE}) ATTACH PARTITION (?P<part>{_TABLE})"),
    re.compile(rf"CREATE TABLE (?P<part>{_TABLE}) PARTITION OF (?P<whole>{_TABLE})"),
)
_ENCODING = re.compile(rb"(?m)^(SET client_encoding = '(\w+)';)")
# PostgreSQL's names that Python lacks, or gives to a narrower set of characters.
_CODECS = {
    "SJIS": "cp932",
    "BIG5": "cp950",
    "UHC": "cp949",
    "EUC_CN": "gbk",
    "KOI8R": "koi8-r",
    "KOI8U": "koi8-u",
}
_CONNECT = r"^\\connect (.+)"
_END = "\\."
_ESCAPES = {f"\\{letter}": meant for letter, meant in zip("\\tnrbfv", "\\\t\n\r\b\f\v", strict=True)}
_TEXT = pl.col("text")
_TEXT_COLUMN = rf"    ({_NAME}) (?:text|character|varchar)\b"
_TABLE_WITH_TEXT = re.compile(rf"CREATE TABLE {_TABLE} \(((?:\n{_TEXT_COLUMN}.*)+)")
_IS_NEEDED_SQL = _TEXT.str.contains(
    rf"^\s*(?:ALTER TABLE|ADD |CREATE TABLE |-- Dumped by|-- PostgreSQL)|^{_TEXT_COLUMN}"
)


def _names(text: str) -> tuple[str, ...]:
    return tuple(
        name[1:-1].replace('""', '"') if name[0] == '"' else name for name in re.findall(_NAME, text)
    )


def _table_name(text: str) -> str:
    return ".".join(_names(text)).removeprefix("public.")


class _Database:
    """One of a dump's databases, as its lines go by."""

    def __init__(self, file: str, name: str, scratch: Path) -> None:
        self.tables: dict[str, StoredTable] = {}
        self.statements: list[str] = []
        self._file = file
        self._name = name
        self._scratch = scratch
        self._wholes: dict[str, str] = {}  # by partition

    def see(self, lines: pl.DataFrame) -> None:
        new = lines.filter(_IS_NEEDED_SQL)["text"].head(100_000).to_list()
        self.statements += new
        for match in (m for pattern in _PARTITIONS for m in pattern.finditer("\n".join(new))):
            self._wholes[_table_name(match["part"])] = _table_name(match["whole"])

    def _whole(self, text: str) -> str:
        name = _table_name(text)
        for _ in self._wholes:  # a partition may have partitions
            name = self._wholes.get(name, name)
        return name

    def table(self, text: str, row: int) -> StoredTable:
        name = self._whole(text)
        table = self.tables.setdefault(name, StoredTable(self._file, name, "pg_dump", row, self._scratch))
        table.database = self._name
        table.schema = name.rpartition(".")[0] or "public"
        if _table_name(text) != name:
            table.other_names += (_table_name(text),)
        return table

    def with_keys(self) -> Iterator[StoredTable]:
        sql = "\n".join(self.statements)
        unique = {(self._whole(key[1]), frozenset(_names(key[2]))) for key in _UNIQUE_KEY.finditer(sql)}
        keys = defaultdict(list)
        for key in _FOREIGN_KEY.finditer(sql):
            owner = self._whole(key[1])
            columns = _names(key[2])
            is_unique = (owner, frozenset(columns)) in unique
            keys[owner].append(ForeignKey(columns, self._whole(key[3]), _names(key[4]), is_unique))
        primary = (key for key in _UNIQUE_KEY.finditer(sql) if " PRIMARY KEY " in key[0])
        primary_keys = {self._whole(key[1]): _names(key[2]) for key in primary}
        texts = {self._whole(found[1]): found[2] for found in _TABLE_WITH_TEXT.finditer(sql)}
        for name, table in self.tables.items():
            headers = _names(" ".join(re.findall(_TEXT_COLUMN, texts.get(name, ""))))
            table.text_positions = {at for header, at in table.positions.items() if header in headers}
            table.primary_key = primary_keys.get(name, ())
            table.foreign_keys = keys[name]
            yield table


class _DumpDecoder(Decoder):
    """Each database of a dump declares its encoding."""

    def to_utf8(self, lines: bytes) -> bytes:
        parts = [lines] if self.is_chosen or self.is_wide else _ENCODING.split(lines)
        decoded = [super().to_utf8(parts[0])]
        for statement, name, text in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            with suppress(LookupError):  # SQL_ASCII says nothing
                self.encoding = codecs.lookup(
                    re.sub("^WIN", "cp", _CODECS.get(name.decode(), name.decode()))
                ).name
            decoded += [statement, super().to_utf8(text)]
        return b"".join(decoded)


def open_sql(blob: Blob, encoding: str | None, scratch: Path) -> Iterator[Table | Skipped]:
    decoder = _DumpDecoder(blob, encoding, ())
    databases = [_Database(blob.name, "", scratch)]
    current: StoredTable | None = None
    columns: list[str] = []
    for lines in numbered_lines(decoder):
        marks = (
            lines.select((_TEXT == _END) | _TEXT.str.contains(f"{_COPY}|{_CONNECT}")).to_series().arg_true()
        )
        start = 0
        for at in (*marks, lines.height):
            mark = lines["text"][at] if at < lines.height else ""
            if current is None:
                databases[-1].see(lines[start:at])
                if copy := re.match(_COPY, mark):
                    current = databases[-1].table(copy[1], lines["row"][at])
                    columns = list(map(current.column, _names(copy[2] or "")))
                elif connect := re.match(_CONNECT, mark):
                    databases.append(_Database(blob.name, connect[1], scratch))
            elif mark in (_END, ""):
                current.append(_cells(lines[start:at], columns))
                current = None if mark else current
            else:
                continue  # a record that only looks like a statement
            start = at + 1
    sql = "\n".join(statement for database in databases for statement in database.statements)
    is_cut = sql.count("Dumped by pg_dump") > sql.count("database dump complete")
    if current or is_cut or ("database cluster dump" in sql and "cluster dump complete" not in sql):
        raise damaged(blob.name, say("the dump has no end"))
    if not any(database.tables for database in databases):
        remedy = say("Dump it with pg_dump's usual COPY blocks, or export the register as CSV or SQLite")
        yield Skipped(blob.name, say("is an SQL dump of INSERT statements, or has no data"), remedy=remedy)
    for database in databases:
        for table in database.with_keys():
            table.finish(decoder)
            yield table


def _cells(lines: pl.DataFrame, columns: list[str]) -> pl.DataFrame:
    width = len(columns)
    names = columns or [cell_column(0)]
    is_whole = _TEXT.str.count_matches("\t", literal=True) == width - 1
    split = _TEXT.str.split_exact("\t", len(names) - 1).struct.rename_fields(names).struct.unnest()
    frame = lines.select("row", split).with_columns(_unescaped(pl.col(name)).alias(name) for name in names)
    if lines.select(is_whole.all()).item():
        return frame
    cause = say("The line does not have the {count:,} fields that its COPY statement names.", count=width)
    return frame.hstack(
        lines.select(pl.when(~is_whole).then(pl.lit(cause)).alias(DAMAGE), _TEXT.str.head(1000).alias(RAW))
    )


def _unescaped(cell: pl.Expr) -> pl.Expr:
    text = pl.when(cell != "\\N").then(cell.str.replace_many(_ESCAPES))
    is_array = text.str.contains(r"^\{[A-Za-z0-9.,-]*\}$")
    return (
        pl.when(is_array)
        .then(text.str.strip_chars("{}").str.replace_all(",", "; ", literal=True))
        .otherwise(text)
    )
