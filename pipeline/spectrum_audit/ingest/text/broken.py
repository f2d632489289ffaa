"""Records that a bare line break has cut in pieces, or that are wrapped whole in quotes.

Read as they stand, they would pass for rows with no parameters or no designator.
"""

import re
from collections.abc import Sequence
from itertools import takewhile

import polars as pl

from spectrum_audit.ingest.table import DAMAGE, RAW, Scan, cell_column
from spectrum_audit.ingest.text.splitting import Dialect
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import RESEMBLANCE

_TEXT = pl.col("text")
_MOST_PIECES = 8
_BROKEN = pl.Schema({"row": pl.Int64, cell_column(0): pl.String, DAMAGE: pl.String, RAW: pl.String})


def unfinished_lines(records: pl.DataFrame, scan: Scan) -> int:
    """How many of the last lines may be the first pieces of a record."""
    if not scan.is_rectangular or scan.record_type:
        return 0
    is_piece = (pl.col("separators") < scan.width - 1) & ~_TEXT.str.contains("\n", literal=True)
    pieces = records.tail(2 * _MOST_PIECES).select(is_piece.reverse()).to_series()
    count = len(list(takewhile(bool, pieces)))
    return count if count < 2 * _MOST_PIECES else 0


def without_broken_records(
    records: pl.DataFrame, dialect: Dialect, scan: Scan
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The other lines, and one damaged row for each broken record."""
    if scan.key is None or scan.width < 2:
        return records, pl.DataFrame(schema=_BROKEN)
    short = records.filter(pl.col("separators") < scan.width - 1).select("text", "row", count="separators")
    found = []
    taken = []
    for text, row, _ in (
        short.filter(_TEXT.str.contains('^".*"$'), count=0).iter_rows() if dialect.quoted else ()
    ):
        if _is_whole_record(cells := dialect.texts(text[1:-1].replace('""', '"')), scan):
            cause = say(
                "The whole record is wrapped in quotes, so it is one cell. Export it again, or take them off."
            )
            found.append((row, cells[0], cause, text[:1000]))
            taken.append(row)
    lines = (
        short.filter(~pl.col("row").is_in(taken)).rows()
        if scan.is_rectangular and not scan.record_type
        else []
    )
    start = 0
    while start < len(lines):
        pieces = _pieces(lines[start : start + _MOST_PIECES], scan)
        text = "\n".join(piece for piece, _, _ in pieces)
        if (
            pieces
            and len(re.findall(RESEMBLANCE, text)) < 2
            and _is_whole_record(cells := dialect.texts(text), scan)
        ):
            cause = say(
                "A line break that is not in quotes cuts this record in {count} lines. "
                "Quote the cell that holds it.",
                count=len(pieces),
            )
            found.append((pieces[0][1], cells[0], cause, text[:1000]))
            taken += [row for _, row, _ in pieces]
            start += len(pieces)
        else:
            start += 1
    kept = records.filter(~pl.col("row").is_in(taken)) if taken else records
    return kept, pl.DataFrame(found, _BROKEN, orient="row")


def _pieces(lines: Sequence[tuple[str, int, int]], scan: Scan) -> Sequence[tuple[str, int, int]]:
    """The first of these short lines, if they follow one another and their cells make up exactly one row."""
    separators = 0
    for at, (_, row, count) in enumerate(lines):
        separators += count
        if row != lines[0][1] + at or not separators or separators > scan.width - 1:
            break
        if separators == scan.width - 1:
            return lines[: at + 1]
    return ()


def _is_whole_record(cells: Sequence[str], scan: Scan) -> bool:
    return (
        scan.key is not None
        and scan.named_width <= len(cells) <= scan.width
        and bool(re.search(RESEMBLANCE, cells[scan.key]))
    )
