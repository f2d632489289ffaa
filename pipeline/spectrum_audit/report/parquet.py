"""Findings and emissions as Parquet, with the register's text exactly as it is."""

from typing import BinaryIO

import polars as pl

from spectrum_audit.errors import reason
from spectrum_audit.report.views import Views, emission_columns, shown_columns

_ROW_GROUP = 50_000


def _sink(frame: pl.LazyFrame, file: BinaryIO) -> None:
    try:
        frame.sink_parquet(file, row_group_size=_ROW_GROUP)
    except pl.exceptions.ComputeError as error:  # how polars reports a full disk here
        raise OSError(f"the write failed ({reason(error)})") from error


def write(views: Views, file: BinaryIO) -> None:
    spools = filter(None, (views.result.findings, views.result.resolved))
    columns = shown_columns(views.result.settings)
    _sink(pl.concat(spool.scan() for spool in spools).select(list(columns)).rename(columns), file)


def write_emissions(views: Views, file: BinaryIO) -> None:
    columns = emission_columns(views.result.settings)
    _sink(views.result.emissions.scan().select(list(columns)).rename(columns), file)
