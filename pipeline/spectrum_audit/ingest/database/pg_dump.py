"""The COPY blocks of a plain PostgreSQL dump. No SQL is run."""

import re
from collections.abc import Iterator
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
_END = "\\."
_ESCAPES = {f"\\{letter}": meant for letter, meant in zip("\\tnrbfv", "\\\t\n\r\b\f\v", strict=True)}
_TEXT = pl.col("text")
_IS_NEEDED_SQL = _TEXT.str.contains(r"^\s*(?:ALTER TABLE|ADD |-- Dumped by|-- PostgreSQL)")


def _names(text: str) -> tuple[str, ...]:
    return tuple(
        name[1:-1].replace('""', '"') if name[0] == '"' else name for name in re.findall(_NAME, text)
    )


def _table_name(text: str) -> str:
    return ".".join(_names(text)).removeprefix("public.")


def open_sql(blob: Blob, decoder: Decoder, scratch: Path) -> Iterator[Table | Skipped]:
    tables: list[StoredTable] = []
    statements, current = [], None
    for lines in numbered_lines(decoder):
        marks = lines.select((_TEXT == _END) | _TEXT.str.contains(_COPY)).to_series().arg_true()
        start = 0
        for at in (*marks, lines.height):
            mark = lines["text"][at] if at < lines.height else ""
            if current is None:
                statements += lines[start:at].filter(_IS_NEEDED_SQL)["text"].head(100_000).to_list()
                if copy := re.match(_COPY, mark):
                    current = StoredTable(
                        blob.name, _table_name(copy[1]), "pg_dump", lines["row"][at], scratch
                    )
                    current.positions = {
                        name: position for position, name in enumerate(_names(copy[2] or ""))
                    }
                    tables.append(current)
            elif mark in (_END, ""):
                current.append(_cells(lines[start:at], len(current.positions)))
                current = None if mark else current
            else:
                continue  # a record that only looks like a statement
            start = at + 1
    sql = "\n".join(statements)
    if current or ("Dumped by pg_dump" in sql and "dump complete" not in sql):
        raise damaged(blob.name, say("the dump has no end"))
    if not tables:
        remedy = say("Dump it with pg_dump's usual COPY blocks, or export the register as CSV or SQLite")
        yield Skipped(blob.name, say("is an SQL dump of INSERT statements, or has no data"), remedy=remedy)
    keys = [
        (_table_name(key[1]), ForeignKey(_names(key[2]), _table_name(key[3]), _names(key[4])))
        for key in _FOREIGN_KEY.finditer(sql)
    ]
    for table in tables:
        table.foreign_keys = [key for owner, key in keys if owner == table.sheet]
        table.finish(decoder)
        yield table


def _cells(lines: pl.DataFrame, width: int) -> pl.DataFrame:
    is_whole = _TEXT.str.count_matches("\t", literal=True) == width - 1
    names = [cell_column(position) for position in range(max(width, 1))]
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
