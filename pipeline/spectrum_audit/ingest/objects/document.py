"""A JSON document. Each array of objects is a table, whose keys count as row 1."""

import re
from collections.abc import Iterator
from pathlib import Path

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, damaged, whole_document
from spectrum_audit.ingest.objects.cells import (
    TooDeepError,
    is_records,
    leaves,
    parsed,
)
from spectrum_audit.ingest.objects.records import Records
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.unread import export_advice
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import RESEMBLANCE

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
    for name, items in arrays.items():
        records = Records(blob.name, name, "json", scratch)
        for start in range(0, len(items), _BATCH_ROWS):
            records.add(enumerate(items[start : start + _BATCH_ROWS], start))
        for table in records.tables(is_alone=len(arrays) == 1):
            table.finish(decoder)
            yield table
