"""Findings and emissions as CSV."""

import codecs
from collections.abc import Collection, Iterable
from contextlib import closing
from typing import BinaryIO

import polars as pl

from spectrum_audit.report.inert import for_csv
from spectrum_audit.report.views import Views, emission_columns, every_finding
from spectrum_audit.threads import prefetch

# The columns of text that only the product fills, and that so need not be made inert.
_OWN_WORDS = (
    "rule",
    "severity",
    "suggestion",
    "cause",
    "formula",
    "fingerprint",
    "cell",
    "status",
    "verdict",
)


def write_frames(parts: Iterable[pl.DataFrame], file: BinaryIO, own_words: Collection[str] = ()) -> None:
    """Write one table, with its header and all its text made inert, but for the columns in `own_words`."""

    def made_inert(part: pl.DataFrame) -> pl.DataFrame:
        texts = [name for name, dtype in part.schema.items() if dtype == pl.String and name not in own_words]
        return for_csv(part, *texts)

    def write_rows(rows: pl.DataFrame) -> None:
        rows.write_csv(file, include_header=False, line_terminator="\r\n", float_scientific=False)

    file.write(codecs.BOM_UTF8)  # without it Excel takes the file for a legacy code page
    with closing(prefetch(map(made_inert, parts))) as ready:
        for index, part in enumerate(ready):
            if index == 0:  # a kept column's header is the register's text too
                write_rows(for_csv(pl.DataFrame({"name": part.columns}), "name").transpose())
            write_rows(part)


def write(views: Views, file: BinaryIO) -> None:
    write_frames(every_finding(views.result), file, _OWN_WORDS)


def write_emissions(views: Views, file: BinaryIO) -> None:
    columns = emission_columns(views.result.settings)
    parts = (part.rename(columns) for part in views.result.emissions.parts(*columns))
    write_frames(parts, file, ("verdict", "formula", "missing", "evidence"))
