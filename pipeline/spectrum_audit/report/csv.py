"""Findings and emissions as CSV."""

import codecs
from collections.abc import Iterable
from contextlib import closing
from typing import BinaryIO

import polars as pl

from spectrum_audit.ingest.prefetch import prefetched
from spectrum_audit.report.inert import for_csv
from spectrum_audit.report.views import Views, every_finding, shown_columns
from spectrum_audit.results.spool import EMISSIONS, FINDINGS

# The columns that can hold a register's text.
REGISTER_TEXT = ("file", "sheet", "column", "licence_id", "value", "message", "designator", "licensee")


def write_frames(
    parts: Iterable[pl.DataFrame], file: BinaryIO, text_columns: Iterable[str] = REGISTER_TEXT
) -> None:
    file.write(codecs.BOM_UTF8)  # without it Excel takes the file for a legacy code page
    inert = (for_csv(part, *(name for name in text_columns if name in part.columns)) for part in parts)
    with closing(prefetched(inert)) as ready:
        for index, part in enumerate(ready):
            part.write_csv(file, include_header=index == 0, line_terminator="\r\n", float_scientific=False)


def write(views: Views, file: BinaryIO) -> None:
    added = list(shown_columns(views.result.settings).values())[len(FINDINGS) :]
    write_frames(every_finding(views.result), file, (*REGISTER_TEXT, *added))


def write_emissions(views: Views, file: BinaryIO) -> None:
    write_frames(views.result.emissions.parts(*EMISSIONS), file)
