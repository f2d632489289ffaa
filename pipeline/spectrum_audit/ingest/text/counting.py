"""Making sure that each line of a block is one whole record, without parsing its cells."""

import polars as pl

from spectrum_audit.ingest.text.lines import guard_start

END_MARK = "\0"  # no regular block holds one


def _cut_at(block: bytes, character: str) -> pl.LazyFrame:
    """Cut a block at each such character. The CSV parser does that many times faster than Python."""
    text = guard_start(block)[0]
    schema = {"piece": pl.String}
    return pl.scan_csv(
        text, has_header=False, schema=schema, separator="\0", eol_char=character, quote_char=None
    )


def count_in(block: bytes, character: str) -> int:
    """How often the character occurs in a block that ends with a line end."""
    pieces: int = _cut_at(block, character).select(pl.len()).collect().item()
    return pieces - (guard_start(block)[1] if character == "\n" else 1)


def with_end_marks(block: bytes, delimiter: str) -> bytes:
    """Add a marker cell to each line. A line had the right number of cells if it lands next to them."""
    # The CR of a CRLF is left at the end of a cell, where polars drops it.
    return block.replace(b"\n", f"{delimiter}{END_MARK}\n".encode())


def quotes_enclose_cells(block: bytes, delimiter: str) -> bool:
    """Whether every quote stands at the edge of its cell, or is doubled. False also where they abound."""
    if (quotes := count_in(block, '"')) % 2 or quotes * 3 > count_in(block, delimiter):
        return False
    pieces = _cut_at(block, '"').collect().to_series()
    outside = pieces.gather_every(2).cast(pl.Binary)
    edges = pl.concat([outside[1:].bin.get(0, null_on_oob=True), outside.bin.get(-1, null_on_oob=True)])
    return len(pieces) == quotes + 1 and edges.drop_nulls().is_in(list(f"{delimiter}\r\n".encode())).all()
