"""report.json. One finding a line, so that it can be written, and read as a baseline, in flat memory."""

import io
import json
import re
from dataclasses import asdict
from typing import Any, BinaryIO

from spectrum_audit.report.phrases import settings_record
from spectrum_audit.report.views import Views, shown_columns
from spectrum_audit.results.result import Input, Result
from spectrum_audit.results.spool import Spool, kept_column
from spectrum_audit.review.baseline import (
    FINDINGS_CLOSING,
    FINDINGS_OPENING,
    FORMAT_VERSION,
    NOT_RECHECKED_OPENING,
)
from spectrum_audit.settings import Settings
from spectrum_audit.version import NAME, VERSION
from spectrum_audit.wording.printable import HIDDEN
from spectrum_schemas.findings import LAST_FINDING_COLUMNS

# JSON escapes the ASCII controls by itself. These would still act in a terminal or a CI log.
_ACTIVE = re.compile("[" + "".join(chr(code) for code in HIDDEN if code >= 0x20) + "]|#(?=#)")
_ACTIVE_STARTS = (b"\x7f", b"\xc2", b"\xd8\x9c", b"\xe2\x80", b"\xe2\x81", b"\xef\xbf", b"##")


def made_inert(data: bytes) -> bytes:
    """Escape the characters of a JSON text that would act in a terminal or a log."""
    if not any(start[:1] in data and start in data for start in _ACTIVE_STARTS):
        return data
    return _ACTIVE.sub(lambda match: f"\\u{ord(match[0]):04x}", data.decode()).encode()


def _input(item: Input) -> dict[str, Any]:
    names = ("path", "file", "sheet", "sha256", "format", "profile", "encoding", "delimiter", "records")
    return {
        name: getattr(item, name)
        for name in (
            *names,
            "columns",
            "units",
            "unused_columns",
            "notes",
            "left_out",
            "lost_columns",
            "empty_columns",
            "expected_records",
            "licences",
        )
    }


def _top(result: Result) -> dict[str, Any]:
    summary = asdict(result.summary)
    summary["unchecked"] = [
        {"class": symbols, "missing": kind.missing.split(), "emissions": count}
        for kind in result.unchecked
        for symbols, count in kind.classes
    ]
    return {
        "format_version": FORMAT_VERSION,
        "tool": {"name": NAME, "version": VERSION},
        "time": result.time.isoformat(),
        "settings": settings_record(result),
        "inputs": [_input(item) for item in result.inputs],
        "summary": summary,
    }


def _write_items(findings: Spool | None, settings: Settings, file: BinaryIO) -> None:
    separator = b""
    columns = shown_columns(settings)
    kept = {kept_column(number): header for number, header in enumerate(settings.keep)}
    for part in findings.parts(*columns) if findings else ():
        if not part.is_empty():
            lines = io.BytesIO()
            context = [part[list(kept)].rename(kept).to_struct("context")] if kept else []
            last = part[list(LAST_FINDING_COLUMNS)].get_columns()
            part.drop(*kept, *LAST_FINDING_COLUMNS).hstack([*context, *last]).write_ndjson(lines)
            file.write(separator)
            file.write(memoryview(made_inert(lines.getvalue()).replace(b"\n", b",\n"))[:-2])
            separator = b",\n"
    file.write(b"\n" + FINDINGS_CLOSING if separator else FINDINGS_CLOSING)


def write(views: Views, file: BinaryIO) -> None:
    top = json.dumps(_top(views.result), indent=1, ensure_ascii=False).removesuffix("\n}")
    listed = ",".join(f"\n  {json.dumps(row, ensure_ascii=False)}" for row in views.inventory)
    top += f',\n "inventory": [{listed}\n ]'
    file.write(made_inert(top.encode("utf-8", "replace")) + b",\n" + FINDINGS_OPENING)
    result = views.result
    _write_items(result.findings, result.settings, file)
    file.write(b',\n"resolved": [\n')
    _write_items(result.resolved, result.settings, file)
    if result.not_rechecked and result.not_rechecked.height:
        file.write(b",\n" + NOT_RECHECKED_OPENING)
        _write_items(result.not_rechecked, result.settings, file)
    file.write(b"}\n")
