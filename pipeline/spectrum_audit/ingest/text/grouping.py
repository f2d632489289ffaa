"""Which lines make up one record."""

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.text.lines import lines_of
from spectrum_audit.ingest.text.splitting import Dialect
from spectrum_schemas.designator import RESEMBLANCE

_TEXT = pl.col("text")


def group_lines(block: bytes, dialect: Dialect, width: int | None, first_row: int) -> pl.DataFrame:
    """The block's records as `text` and `row`. A quoted cell may span lines, but never rows."""
    row = pl.int_range(first_row, first_row + pl.len())
    if not dialect.quoted or b'"' not in block:
        return lines_of(block).with_columns(row=row)
    lines = lines_of(block)
    with_quote = lines.filter(_TEXT.str.contains('"', literal=True))
    if not with_quote.select(_TEXT.str.contains(dialect.opening_pattern).any()).item():
        return lines.with_columns(row=row)
    ended = block if block.endswith(b"\n") else block + b"\n"
    padded_cell = f" *{dialect.cell_pattern(multiline=True)}"
    pattern = rf'(?:{padded_cell}|[^"{dialect.separator}\n][^{dialect.separator}\n]*)'
    pattern = rf"{pattern}(?:{dialect.separator}{pattern})*\r?\n|[^\n]*\n"
    found = pl.Series("text", [ended]).cast(pl.String).str.extract_all(pattern).explode()
    records = found.str.strip_suffix("\n").str.strip_suffix("\r").to_frame().with_row_index()
    spanning = records.filter(_TEXT.str.contains("\n", literal=True))
    is_too_long = _TEXT.str.len_bytes() > limits.RECORD_BYTES
    doubtful = spanning.filter(
        is_too_long
        | (_TEXT.str.count_matches(RESEMBLANCE) > 1)
        | (_TEXT.str.count_matches(dialect.delimiter, literal=True) >= 2 * ((width or 1) - 1))
    ).with_columns(too_long=is_too_long)
    if joined := [i for i, text, long in doubtful.iter_rows() if long or dialect.joins_rows(text, width)]:
        apart = pl.when(pl.col("index").is_in(joined)).then(_TEXT.str.split("\n")).otherwise(pl.list(_TEXT))
        records = records.select(apart.explode().str.strip_suffix("\r"))
    breaks = _TEXT.str.count_matches("\n", literal=True)
    return records.select(_TEXT, row=row + breaks.cum_sum() - breaks)
