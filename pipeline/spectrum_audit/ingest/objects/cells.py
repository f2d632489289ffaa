"""One JSON object as cells."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.ingest.stored import StoredTable
from spectrum_audit.ingest.table import DAMAGE, RAW, python_number_text
from spectrum_audit.wording.sentences import say

Cells = dict[str, str | None]


class TooDeepError(ValueError):
    def __str__(self) -> str:
        return say("it is nested deeper than the limit of {limit} levels", limit=limits.JSON_DEPTH)


def parse_json(text: str) -> Any:
    """Parse JSON, or raise `ValueError`. Python's own NaN and Infinity are no value."""
    try:
        value = json.loads(text, parse_constant=lambda _: None, strict=False)
    except RecursionError as error:
        raise TooDeepError from error
    level = [value]
    for _ in range(limits.JSON_DEPTH + 1):
        holders = [item for item in level if isinstance(item, dict | list)]
        if not holders:
            return value
        level = [
            item for holder in holders for item in (holder.values() if isinstance(holder, dict) else holder)
        ]
    raise TooDeepError


def is_records(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _text(value: object) -> str | None:
    match value:
        case None:
            return None
        case bool():
            return str(value).lower()
        case float():
            return python_number_text(value)
        case list():
            return "; ".join(filter(None, map(_text, value)))
        case dict():
            return _text(list(value.values()))
    return str(value).encode("utf-8", "replace").decode()  # half a character can be escaped


def leaves(
    record: Mapping[str, Any], prefix: str = "", lists: Collection[str] = ()
) -> Iterator[tuple[str, Any]]:
    """Each value of a record that is no object, with its key.

    Inner keys are named as in `radio.deviation`. A GeoJSON feature is its properties.
    An object at one of the `lists` is given as a list of one.
    """
    if record.get("type") == "Feature" and "properties" in record and not prefix:
        own = record["properties"] if isinstance(record["properties"], dict) else {}
        record = {"id": record["id"], **own} if "id" in record else own
    for key, value in record.items():
        if isinstance(value, dict) and f"{prefix}{key}" in lists:
            yield f"{prefix}{key}", [value]
        elif isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.", lists)
        else:
            yield prefix + (_text(key) or ""), value


def as_cells(pairs: Iterable[tuple[str, Any]], table: StoredTable) -> Cells:
    return {table.column(key): _text(value) for key, value in pairs}


def damaged_cells(cause: str, raw: str) -> Cells:
    return {DAMAGE: cause, RAW: _text(raw[:1000])}


def frame_of(records: Sequence[Cells], rows: Iterable[int]) -> pl.DataFrame:
    names = dict.fromkeys(chain.from_iterable(records))
    columns = [pl.Series(name, [record.get(name) for record in records], pl.String) for name in names]
    return pl.DataFrame([pl.Series("row", rows, pl.Int64), *columns])
