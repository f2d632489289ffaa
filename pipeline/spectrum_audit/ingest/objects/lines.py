"""JSON Lines. polars parses the lines that are flat and have only known keys; Python parses the rest."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob
from spectrum_audit.ingest.limits import too_long
from spectrum_audit.ingest.objects.cells import parse_json
from spectrum_audit.ingest.objects.records import Damage, Records, tables_of
from spectrum_audit.ingest.table import Table
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.text.lines import numbered_lines
from spectrum_audit.wording.sentences import say
from spectrum_schemas.vocabulary import any_word

_TEXT = pl.col("text")
_SCALAR = (
    r'(?:"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-cA-CeEfF][0-9a-fA-F]{3})*"'
    r"|-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{1,20})?|null|true|false)"
)
_FIRST_LINES = 100  # of a block, from which its keys are learnt
_MOST_QUICK_KEYS = 200


def is_json_lines(start: str) -> bool:
    def is_object(line: str) -> bool:
        with suppress(ValueError):
            return line.startswith("{") and isinstance(parse_json(line), dict)
        return False

    lines = [line for line in start.split("\n", 50)[:50] if line.strip()]
    if len(lines) < 2 or lines[0].strip() in ("[", "{") or lines[0].rstrip().endswith("["):
        return False
    return is_object(lines[0]) or 2 * sum(map(is_object, lines)) >= len(lines)


def open_json_lines(blob: Blob, decoder: Decoder, scratch: Path) -> Iterator[Table]:
    for table in tables_of(Records(blob.name, "", "jsonl", scratch), partial(_add, decoder), is_alone=True):
        table.finish(decoder)
        yield table


def _add(decoder: Decoder, records: Records) -> None:
    table = records.table
    for block in numbered_lines(decoder):
        lines = block.filter(_TEXT.str.strip_chars() != "")
        first = _parse_line(lines.head(_FIRST_LINES), records)
        rest = lines.slice(_FIRST_LINES)
        keys = [key for key in table.positions if re.fullmatch(r'[^"\\\x00-\x1f]+', key)][:_MOST_QUICK_KEYS]
        pair = rf'"{any_word(keys)}" ?: ?{_SCALAR}'
        is_flat = _TEXT.str.contains(rf"^\{{{pair}(?:, ?{pair})*\}}$") & (
            _TEXT.str.len_bytes() <= limits.RECORD_BYTES
        )
        rest = rest.with_columns(is_flat=is_flat & bool(keys))
        frames = [first, _parse_line(rest.filter(~pl.col("is_flat")), records)]
        if (flat := rest.filter("is_flat")).height:
            data = flat.select(_TEXT.str.join("\n").cast(pl.Binary)).item()
            cells = pl.read_ndjson(data, schema=dict.fromkeys(keys, pl.String))
            cells.columns = list(map(table.column, keys))
            frames.append(cells.with_columns(flat["row"]))
        table.append(pl.concat(frames, how="diagonal").sort("row"))


def _parse_line(lines: pl.DataFrame, records: Records) -> pl.DataFrame:
    return records.cells((row, _record(text)) for text, row in lines[["text", "row"]].iter_rows())


def _record(text: str) -> Any:
    if len(text.encode()) > limits.RECORD_BYTES:
        return Damage(too_long(), text)
    try:
        record = parse_json(text)
    except ValueError as error:
        cause = error.msg if isinstance(error, json.JSONDecodeError) else error
        return Damage(say("The line is not valid JSON: {cause}.", cause=cause), text)
    return record if isinstance(record, dict) else Damage(say("The record is not a JSON object."), text)
