"""Making sure that each line of a block is one whole record, without parsing its cells."""

import polars as pl

from spectrum_audit.ingest.text.lines import lines_of
from spectrum_audit.ingest.text.splitting import Dialect


def is_rectangular(block: bytes, dialect: Dialect, width: int) -> bool:
    """Whether each line has exactly so many cells. False also where quotes are too many to check cheaply."""
    marks = f"{dialect.delimiter}\n".encode() + b'"' * dialect.quoted
    # With nothing but their separators and quotes left, nearly all lines are alike.
    bare = block.translate(None, bytes(set(range(256)) - set(marks)))
    if bare.count(b'"') * 4 > len(bare):
        return False
    cell = dialect.cell_pattern(multiline=False)
    shapes = lines_of(bare)["text"].unique().str.replace_all('"[^"]*"', '""')
    is_sound = shapes.str.contains(f"^{cell}(?:{dialect.separator}{cell})*$")
    if not (is_sound & (shapes.str.count_matches(dialect.delimiter, literal=True) == width - 1)).all():
        return False
    return b'"' not in bare or _quotes_enclose_cells(block, dialect.delimiter)


def _quotes_enclose_cells(block: bytes, delimiter: str) -> bool:
    """Whether every quote stands at the edge of its cell, or is doubled."""
    outside = pl.Series([b"\n" + block]).cast(pl.String).str.split('"').explode().gather_every(2)
    starts, ends = (outside.cast(pl.Binary).bin.get(at, null_on_oob=True).drop_nulls() for at in (0, -1))
    return {*starts.unique(), *ends.unique()} <= set(f"{delimiter}\r\n".encode())
