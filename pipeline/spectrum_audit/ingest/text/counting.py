"""Making sure that each line of a block is one whole record, without parsing its cells."""

import polars as pl

from spectrum_audit.ingest.text.lines import guarded, lines_of
from spectrum_audit.ingest.text.splitting import Dialect


def is_rectangular(block: bytes, dialect: Dialect, width: int) -> bool:
    """Whether each line has exactly so many cells. False also where quotes are too many to check cheaply."""
    marks = f"{dialect.delimiter}\n".encode() + b'"' * dialect.quoted
    # With nothing but their separators and quotes left, nearly all lines are alike.
    bare = block.translate(None, bytes(set(range(256)) - set(marks)))
    if (quotes := bare.count(b'"')) * 4 > len(bare):
        return False
    cell = dialect.cell_pattern(multiline=False)
    shapes = lines_of(bare)["text"].unique().str.replace_all('"[^"]*"', '""')
    is_sound = shapes.str.contains(f"^{cell}(?:{dialect.separator}{cell})*$")
    if not (is_sound & (shapes.str.count_matches(dialect.delimiter, literal=True) == width - 1)).all():
        return False
    return not quotes or _quotes_enclose_cells(block, dialect.delimiter, quotes)


def _quotes_enclose_cells(block: bytes, delimiter: str, quotes: int) -> bool:
    """Whether every quote stands at the edge of its cell, or is doubled."""
    # With a quote for its line end, the parser cuts the block at its quotes, and does so on every core.
    pieces = pl.read_csv(
        guarded(block)[0],
        has_header=False,
        schema={"t": pl.String},
        separator="\0",
        eol_char='"',
        quote_char=None,
    ).to_series()
    outside = pieces.gather_every(2).cast(pl.Binary)
    edges = pl.concat([outside[1:].bin.get(0, null_on_oob=True), outside.bin.get(-1, null_on_oob=True)])
    return len(pieces) == quotes + 1 and edges.drop_nulls().is_in(list(f"{delimiter}\r\n".encode())).all()
