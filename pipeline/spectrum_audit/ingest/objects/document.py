"""A JSON document. Each array of objects is a table, whose keys count as row 1."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from spectrum_audit.errors import AuditError, reason
from spectrum_audit.ingest import limits
from spectrum_audit.ingest.blob import Blob, damaged, whole_document
from spectrum_audit.ingest.objects.cells import TooDeepError, leaves, parse_json
from spectrum_audit.ingest.objects.lines import is_json_lines, open_json_lines
from spectrum_audit.ingest.objects.pages import page_doubts
from spectrum_audit.ingest.objects.records import Records, tables_of
from spectrum_audit.ingest.objects.shapes import arrays_in, lists_fields, with_rows_named
from spectrum_audit.ingest.table import Skipped, Table
from spectrum_audit.ingest.text.encoding import Decoder
from spectrum_audit.ingest.unread import export_advice
from spectrum_audit.wording.sentences import say
from spectrum_schemas.designator import RESEMBLANCE

_LICENCE_KEY = re.compile("(?i)licen[cs]e[ _]?(?:id|no|number)|call[ _]?sign|執照號碼")
_BATCH_ROWS = 20_000


def open_json(blob: Blob, decoder: Decoder, scratch: Path) -> Iterator[Table | Skipped]:
    text = decoder.to_utf8(whole_document(blob.name, decoder.chunks(limits.MIB))).decode()
    try:
        document = parse_json(text)
    except TooDeepError as error:
        raise AuditError(
            say("cannot read {file}: {cause}. Export it flat.", file=blob.name, cause=error)
        ) from error
    except ValueError as error:
        if is_json_lines(text):  # whose first line was too long for that to show
            yield from open_json_lines(blob, decoder, scratch)
            return
        raise damaged(blob.name, say("not valid JSON: {cause}", cause=reason(error))) from error
    document = with_rows_named(document)
    pairs = list(leaves(document)) if isinstance(document, dict) else [("", document)]
    is_feature = isinstance(document, dict) and document.get("type") == "Feature"
    arrays = (
        {}
        if is_feature
        else {name: items for name, items in arrays_in(document) if not lists_fields(name, items)}
    )
    # It is one record if it has a designator or a licence of its own, beside any that it lists.
    own = [(key, str(value)) for key, value in pairs if isinstance(value, str | int)]
    is_record = not any(not name or key.startswith(f"{name}.") for key, _ in own for name in arrays) and any(
        re.match(RESEMBLANCE, text)
        or (_LICENCE_KEY.fullmatch(key) and not re.match("(?i)cc|od[bc]|ogl|other", text))
        for key, text in own
    )
    if not arrays and not is_record and any(value == [] for _, value in pairs):
        yield Skipped(blob.name, say("is empty"), is_empty_register=True)
        return
    if not arrays and not isinstance(document, dict):
        yield Skipped(blob.name, say("is JSON with no array of objects"), remedy=export_advice())
        return
    doubts = []
    if is_record or not arrays:
        arrays = {"": [document]}
    else:
        doubts = list(page_doubts(blob.name, dict(pairs), arrays))
    for name, items in arrays.items():
        for table in tables_of(
            Records(blob.name, name, "json", scratch), partial(_add, items), is_alone=len(arrays) == 1
        ):
            table.finish(decoder)
            table.doubts = doubts
            yield table


def _add(items: list[Any], records: Records) -> None:
    for start in range(0, len(items), _BATCH_ROWS):
        records.add(enumerate(items[start : start + _BATCH_ROWS], start))
