"""Telling this tool's reports from registers, where both lie in one folder."""

import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import polars as pl

from spectrum_audit.ingest import limits
from spectrum_audit.version import NAME
from spectrum_audit.wording.sentences import in_every_language, translatable

_START = re.compile(
    rb"\xef\xbb\xbf(?:rule,severity,file,|file,row,licence_id,designator,verdict|value,folder,findings,)"
    rb'|\{\s*"format_version": [0-9]+,\s*"tool": \{\s*"name": "spectrum-audit"'
    rb"|\s*<!doctype html>(?s:.{0,300})content=\"default-src 'none'; style-src 'sha256-"
    rb"|<\?xml[^>]*>\s*<testsuites [^>]*name=\"spectrum-audit\""
)
_PARQUET_COLUMNS = ({"rule", "fingerprint"}, {"verdict", "stated_hz"})
# Every release has ended its Markdown report with this, so it is the mark by which one is known.
REVIEW_NOTE = translatable(
    "A mismatch is a matter for review, not proof of a breach: the standard also allows a measured bandwidth."
)
UNREAD = "-unread-"  # in the name of a workbook that was set aside


def is_own_report(path: Path) -> bool:
    if re.search(rf"{UNREAD}[0-9]{{8}}-[0-9]{{6}}\.xlsx$", path.name):
        return True
    if path.suffix == ".md":
        return _ends_as_own_summary(path)
    with path.open("rb") as file:
        start = file.read(1024)
    with suppress(OSError, KeyError, zipfile.BadZipFile, zlib.error, pl.exceptions.PolarsError):
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as archive, archive.open("xl/sharedStrings.xml") as strings:
                return bool(re.search(rf"<t>{NAME} [0-9.]+, ".encode(), strings.read(limits.MIB)))
        if path.suffix == ".parquet":
            return any(own <= set(pl.read_parquet_schema(path)) for own in _PARQUET_COLUMNS)
    return bool(_START.match(start))


def _ends_as_own_summary(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 1024, 0))
        ending = file.read().decode(errors="replace").rstrip()
    return ending.endswith(tuple(in_every_language(REVIEW_NOTE)))
