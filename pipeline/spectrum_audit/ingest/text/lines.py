"""A text's lines as a frame."""

from collections.abc import Generator
from contextlib import closing

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.text.blocks import line_blocks, skip_lines
from spectrum_audit.ingest.text.encoding import Decoder

# polars takes a block that starts with one of these for compressed data or a byte-order mark.
_MAGIC_STARTS = (b"x", b"\x1f", b"(", b"\xef")


def guard_start(block: bytes) -> tuple[bytes, int]:
    """The block, after a blank line if it needs one, and the number of lines added."""
    return (b"\n" + block, 1) if block.startswith(_MAGIC_STARTS) else (block, 0)


def lines_of(block: bytes) -> pl.DataFrame:
    block, added = guard_start(block)
    return pl.read_lines(block, name="text").slice(added)


def as_block(lines: pl.Series) -> bytes:
    block: bytes = lines.extend_constant("", 1).str.join("\n").cast(pl.Binary).item()
    return block


def numbered_lines(
    decoder: Decoder, size: int | None = None, first_row: int = 1
) -> Generator[pl.DataFrame, None, None]:
    """A file's lines, as frames of `text` and `row`."""
    row = first_row
    with closing(decoder.chunks(size or limits.BLOCK_BYTES)) as chunks:
        for block in skip_lines(line_blocks(chunks), first_row - 1):
            lines = lines_of(decoder.to_utf8(block))
            yield lines.with_columns(row=pl.int_range(row, row + lines.height))
            row += lines.height
