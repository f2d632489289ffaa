"""A JSON document. Each array of objects is a table, whose keys count as row 1."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, damaged, whole_document
from spectrum_audit.ingest.objects.cells import (
    TooDeepError,
    as_cells,
    damaged_cells,
    frame_of,
    is_records,
    leaves,
    parsed,
)
from spectrum_audit.ingest.stored import StoredTable
from spectrum_audit.ingest.table import ForeignKey, Skipped, Table
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.unread import export_advice
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import RESEMBLANCE

_NUMBER = "(record)"  # the column that ties the objects inside a record to it
_BATCH_ROWS = 20_000


def open_json(blob: Blob, decoder: Decoder, scratch: Path) -> Iterator[Table | Skipped]:
    text = decoder.to_utf8(whole_document(blob.name, decoder.chunks(limits.MIB))).decode()
    try:
        document = parsed(text)
    except TooDeepError as error:
        raise AuditError(
            say("cannot read {file}: {cause}. Export it flat.", file=blob.name, cause=error)
        ) from error
    except ValueError as error:
        raise damaged(blob.name, say("not valid JSON: {cause}", cause=reason(error))) from error
    pairs = list(leaves(document)) if isinstance(document, dict) else [("", document)]
    arrays = {name: value for name, value in pairs if is_records(value)}
    is_record = isinstance(document, dict) and any(
        isinstance(value, str) and re.match(RESEMBLANCE, value) for _, value in pairs
    )
    if not arrays and not is_record and any(value == [] for _, value in pairs):
        yield Skipped(blob.name, say("is empty"), is_empty_register=True)
        return
    if not arrays and not isinstance(document, dict):
        yield Skipped(blob.name, say("is JSON with no array of objects"), remedy=export_advice())
        return
    if is_record or not arrays:
        arrays = {"": [document]}
    for name, records in arrays.items():
        for table in _tables(blob.name, name, records, scratch):
            table.finish(decoder)
            if len(arrays) == 1 and table.sheet == name:
                table.sheet = None
            yield table


def _tables(file: str, name: str, records: Sequence[Any], scratch: Path) -> list[StoredTable]:
    """The records' table, and one for each key under which they list further objects."""
    table = StoredTable(file, name, "json", 1, scratch)
    inner: dict[str, list[Any]] = {}
    own_number = f"{name} {_NUMBER}".strip()
    for start in range(0, len(records), _BATCH_ROWS):
        rows = []
        for number, record in enumerate(records[start : start + _BATCH_ROWS], start + 2):
            if not isinstance(record, dict):
                rows.append(damaged_cells(say("The record is not a JSON object."), json.dumps(record)))
                continue
            pairs = dict(leaves(record))
            for key in [key for key, value in pairs.items() if is_records(value)]:
                items = pairs.pop(key)
                inner.setdefault(key, []).extend(
                    {**item, own_number: number} if isinstance(item, dict) else item for item in items
                )
                pairs[own_number] = number
            rows.append(as_cells(((key, value) for key, value in pairs.items() if value != []), table))
        table.append(frame_of(rows, range(start + 2, start + 2 + len(rows))))
    tables = [table]
    for key, items in inner.items():
        found = _tables(file, f"{name}.{key}".lstrip("."), items, scratch)
        found[0].foreign_keys = [ForeignKey((own_number,), "", (own_number,))]
        tables += found
    return tables
